//! The engines: one exact method a file. Each decodes one block of the Selling graph.
//!
//! `improve` takes what rounding left of the members' coordinates, the residual `p` (the root's is 0),
//! and adds the integers that lead to the closest point. `solve` takes an offset for each edge instead,
//! and finds the coordinates whose differences match the offsets best.

#[cfg(hosted)]
mod coarsen;
#[cfg(hosted)]
pub(crate) mod cycle;
pub(crate) mod dense;
#[cfg(hosted)]
pub(crate) mod lanes;
#[cfg(hosted)]
pub(crate) mod simplex;
#[cfg(hosted)]
pub(crate) mod sparse;
#[cfg(hosted)]
pub(crate) mod sphere;
#[cfg(hosted)]
pub(crate) mod subsets;

/// If no two entries of `p` differ by more than 1/2, then `f_ij = 2 c_ij (p_i - p_j)` is a certificate, and
/// no engine need run. Just short of that there is no tie either, so one that runs anyway agrees.
pub(crate) const FREE_RANGE: f64 = 0.49;
