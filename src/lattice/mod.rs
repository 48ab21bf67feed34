//! The [`Lattice`] type: its constructors, its decoding calls and its geometry.

mod basis;
mod batch;
mod bounded;
pub(crate) mod convolution;
pub(crate) mod create;
pub(crate) mod decorrelation;
pub(crate) mod definition;
pub(crate) mod each;
pub(crate) mod entry;
mod far_targets;
mod first_kind;
mod general;
pub(crate) mod geometry;
pub(crate) mod inspect;
pub(crate) mod integer_least_squares;
mod lawler;
mod list;
mod named;
mod precision;
pub(crate) mod proof;
mod reduced_decoder;
pub(crate) mod reduction;
mod relevant;
mod shortest;
mod single_precision;
pub(crate) mod unproved;
pub(crate) mod voronoi;
mod widened;

pub(crate) use create::Options;
pub(crate) use definition::{Closest, Lattice};
