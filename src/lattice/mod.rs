//! The [`Lattice`] type: its constructors, its decoding calls and its geometry.

pub(crate) mod arrays;
mod basis;
mod batch;
pub(crate) mod bounded;
mod create;
mod definition;
mod geometry;
mod inspect;
mod named;
mod narrow;
mod pool;
mod precision;
mod proof;
pub(crate) mod threads;

pub use create::Options;
pub use definition::{Closest, ClosestBatch, Lattice};
pub use geometry::{Estimate, LatticeVector};
pub use inspect::SellingEdge;
pub use precision::Scalar;
pub use proof::Step;
pub use threads::release_threads;
