//! The [`Lattice`] type: its constructors, its decoding calls and its geometry.

pub(crate) mod arrays;
mod basis;
mod batch;
pub(crate) mod bounded;
pub(crate) mod boxed;
pub(crate) mod create;
mod definition;
mod extras;
mod first_kind;
mod general;
mod geometry;
mod inspect;
mod named;
mod narrow;
pub(crate) mod pool;
mod precision;
mod proof;
mod search_frame;
pub(crate) mod searches;
pub(crate) mod share;
pub(crate) mod threads;
#[cfg(feature = "threads")]
mod unloading;
#[cfg(feature = "threads")]
mod workers;

pub use create::Options;
pub use definition::{Closest, ClosestBatch, Lattice};
pub use geometry::{Estimate, LatticeVector};
pub use inspect::SellingEdge;
pub use precision::Scalar;
pub use proof::Step;
pub use threads::release_threads;
