//! From a target to its closest lattice point.
//!
//! A [`Decoder`] is three things. Its generator relates the target's space to the Selling graph. Its blocks cut
//! that graph into orthogonal parts. Its plan holds, for each block, the engine that suits it. Nothing here
//! allocates while decoding: all state lives in a borrowed workspace.

mod bounded;
pub(crate) mod build;
pub(crate) mod conditioning;
mod decoder;
pub(crate) mod engines;
pub(crate) mod generators;
mod outputs;
pub(crate) mod placed;
pub(crate) mod placed_bounded;
pub(crate) mod placed_general;
pub(crate) mod plan;
mod solve;

pub use bounded::Bounds;
pub(crate) use build::{CompactBytes, Given, Parts, Settings};
pub(crate) use conditioning::uncertainty;
pub(crate) use decoder::{Decoder, Work};
pub use engines::Engine;
pub(crate) use engines::method::{Choice, Shape};
pub(crate) use generators::{AnyGenerator, Explicit, Generator, NO_GRAPH, View, near_limit};
pub use outputs::Outputs;
pub(crate) use placed::Placed;
pub(crate) use placed_bounded::GivenFactors;
pub(crate) use placed_general::PlacedGeneral;
pub(crate) use plan::Plan;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod batch;
        mod certificate;
        mod projection;
        mod reference;
        pub(crate) mod small;
        mod small_search;

        pub(crate) use generators::{Cosets, Incidence, ReducedBasis, Simplex, reduced::{Part, Scales}};
        pub(crate) use small::Small;
        pub(crate) use solve::all_near;
        pub(crate) use small_search::SmallSearch;
    } else {
        mod low_dimension;
    }
}
