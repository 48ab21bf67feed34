//! How a lattice lies in the target's space: from a target to the graph, and from integers back.
//!
//! Firmware has only explicit vectors, so there they are all that [`AnyGenerator`] can be.

mod explicit;
mod generator;

pub(crate) use explicit::Explicit;
pub(crate) use generator::{Generator, Job, NO_GRAPH, View, near_limit};

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod any;
        mod cosets;
        mod incidence;
        pub(crate) mod reduced;
        mod simplex;

        pub(crate) use {any::AnyGenerator, cosets::Cosets, reduced::ReducedBasis, incidence::Incidence, simplex::Simplex};
    } else {
        pub(crate) use Explicit as AnyGenerator;
    }
}
