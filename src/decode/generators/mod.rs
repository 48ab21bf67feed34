//! A lattice's generator: the map from integers to points, and from a target to the form that the engines need.
//! That form, such as its real coordinates, is the target's *view*.
//!
//! Firmware has only explicit vectors, so there they are all that [`AnyGenerator`] can be.

mod explicit;
mod generator;

pub(crate) use explicit::Explicit;
pub(crate) use generator::{Descend, Generator, Job, NO_GRAPH, View, near_limit};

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
