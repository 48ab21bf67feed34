//! Exact closest points in lattices of Voronoi's first kind.
//!
//! Such a lattice has an *obtuse superbasis*: `n + 1` vectors that sum to zero, with no acute angle
//! between any two. That turns the search for a closest point, which is NP-hard in general, into at
//! most `n` minimum cuts (McKilliam, Grant and Clarkson, 2014).
//!
//! ```
//! use ndarray::array;
//! use vfk::Lattice;
//!
//! // The hexagonal lattice, with one vector in each row.
//! let height = 0.75_f64.sqrt();
//! let lattice = Lattice::new(array![[1.0, 0.0], [-0.5, height], [-0.5, -height]].view())?;
//! let closest = lattice.decode(array![2.4_f64, 0.9].view())?;
//! assert_eq!(closest.coefficients, array![3, 1]);
//! assert_eq!(closest.point, array![2.5, height]);
//! # Ok::<(), vfk::Error>(())
//! ```
//!
//! The C interface is declared in `include/vfk.h`. On a target without an operating system it is the
//! only interface, and the crate needs neither `std` nor an allocator.

#![no_std]

#[cfg(hosted)]
extern crate alloc;
#[cfg(hosted)]
extern crate std;

#[cfg(hosted)]
mod apps;
mod decode;
mod error;
mod ffi;
mod graph;
#[cfg(hosted)]
mod lattice;
mod memory;
mod numeric;

pub use error::{Error, Result};
#[cfg(hosted)]
pub use {
    apps::{VoronoiCode, unwrap_phase},
    decode::{Bounds, Outputs, plan::Engine},
    lattice::*,
    ndarray,
};

/// The largest dimension `n` of a lattice that is given by vectors or by a matrix.
pub const MAX_DENSE_DIMENSION: usize = 4096;

/// The most entries, `(n + 1) m`, in the superbasis of such a lattice.
pub const MAX_DENSE_ENTRIES: usize = 1 << 26;

/// The most edges in a graph lattice, and the largest `m` of a named one.
pub const MAX_EDGES: usize = if usize::BITS < 64 { 1 << 24 } else { 1 << 27 };

/// The largest cosine that passes for a right angle by default. Rounding two vectors to single
/// precision moves their cosine by up to 1.2e-7; this leaves room for a few operations in that precision.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;
