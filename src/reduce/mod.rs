//! Better bases for a lattice, and what in them is only noise.

pub(crate) mod change;
mod gather;
pub(crate) mod in_place;
pub(crate) mod noise;
pub(crate) mod products;
pub(crate) mod reading;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod conorms;
        pub(crate) mod decorrelate;
        pub(crate) mod factored;
        pub(crate) mod independence;
        pub(crate) mod lll;
        pub(crate) mod precise;
        mod rank;
        mod realise;
        pub(crate) mod reduced;
        pub(crate) mod rows;
        mod search;
        mod selling;
        mod signs;
        pub(crate) mod steps;
        pub(crate) mod superbasis;
        mod vonorms;
        mod walk;
    }
}
