//! Lattice basis reduction, and the tests of what in a basis is only rounding.
//!
//! | file | job |
//! | --- | --- |
//! | [`lll`] | LLL on the vectors, for any skew. Its storage is [`rows`] on the heap, or [`in_place`] |
//! | [`factored`] | LLL on the Gram-Schmidt factors alone, which is faster where the skew is moderate |
//! | [`lanes`] | the same for many small bases at once, real or complex |
//! | [`reduced`], [`decorrelate`] | a reduced basis, and a decorrelated covariance, by those |
//! | [`generators`] | a basis from dependent vectors |
//! | [`steps`], [`change`] | the integer change of basis, as it is recorded and as it is applied |
//! | [`precise`] | vectors in twice the precision |
//! | [`independence`], [`noise`] | whether vectors are independent, and which angles are right |

pub(crate) mod change;
pub(crate) mod in_place;
pub(crate) mod independence;
pub(crate) mod lll;
pub(crate) mod noise;
mod rank;

pub(crate) use change::{Change, blame_range};
pub(crate) use in_place::Reduction;
pub(crate) use independence::check_independent;
pub(crate) use lll::Basis;
pub(crate) use noise::{DEFAULT_TOLERANCE, Digits, Rule, rounding};

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod cholesky;
        pub(crate) mod decorrelate;
        pub(crate) mod factored;
        pub(crate) mod generators;
pub(crate) mod lanes;
pub(crate) mod precise;
        pub(crate) mod reduced;
        pub(crate) mod rows;
        pub(crate) mod steps;

        pub(crate) use cholesky::factor_gram;
        pub(crate) use decorrelate::Decorrelation;
        pub(crate) use factored::Factored;
        pub(crate) use precise::{Precise, PreciseFactors};
        pub(crate) use reduced::{RIGHT_ANGLE, Reduced};
        pub(crate) use rows::Rows;
        pub(crate) use steps::Steps;
    }
}

#[cfg(test)]
#[path = "../../tests/unit/reduce.rs"]
mod tests;

/// Lovász's constant. Near 1, the vectors come out shortest.
pub(crate) const DELTA: f64 = 0.99;

/// Gram-Schmidt coefficients up to this count as size-reduced. Exactly 1/2 would let rounding flip one for ever.
const ETA: f64 = 0.51;
