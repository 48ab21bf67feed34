//! Lattice basis reduction, and the tests of what in a basis is only rounding.

pub(crate) mod change;
pub(crate) mod in_place;
pub(crate) mod noise;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod decorrelate;
        pub(crate) mod factored;
        pub(crate) mod independence;
        pub(crate) mod lll;
        pub(crate) mod precise;
        mod rank;
        pub(crate) mod reduced;
        pub(crate) mod rows;
        pub(crate) mod steps;
    }
}

#[cfg(test)]
mod tests;
