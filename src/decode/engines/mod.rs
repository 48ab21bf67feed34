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
pub(crate) mod subsets;
