//! How a lattice lies in the target's space: from a target to the graph, and from integers back.
//!
//! Firmware has only explicit vectors, so there they are all that [`AnyFrame`] can be.

mod frame;
mod vectors;

pub(crate) use frame::{Frame, Job, NO_GRAPH, View, near};
pub(crate) use vectors::Vectors;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod any;
        mod cosets;
        mod edges;
        mod explicit;
        pub(crate) mod search;
        mod simplex;

        pub(crate) use {any::AnyFrame, cosets::CosetFrame, search::SearchFrame, edges::EdgeFrame, explicit::Explicit, simplex::SimplexFrame};
    } else {
        pub(crate) use Vectors as AnyFrame;
    }
}
