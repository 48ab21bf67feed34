//! The largest problems that the library takes.

use crate::error::{Error, Result, check_limit};

/// The largest dimension `n` of a lattice that is given by vectors or by a matrix.
pub const MAX_DENSE_DIMENSION: usize = 4096;

/// The most entries, `(n + 1) m`, in the superbasis of such a lattice.
pub const MAX_DENSE_ENTRIES: usize = 1 << 26;

/// The most edges in a graph lattice, and the largest `m` of a named one.
pub const MAX_EDGES: usize = if usize::BITS < 64 { 1 << 24 } else { 1 << 27 };

/// The largest dimension `n` of a lattice that is reduced for a search.
pub const MAX_GENERAL_DIMENSION: usize = 1024;

/// The largest orthogonal part, of a lattice without a superbasis, whose relevant vectors are listed. That takes 2^n searches.
pub(crate) const MAX_RELEVANT_DIMENSION: usize = 20;

/// The largest dimension of a general lattice in the caller's memory, where it has only LLL and may have only single precision.
pub(crate) const MAX_PLACED_GENERAL_DIMENSION: usize = 64;

/// The most samples to unwrap in a planar grid, and in any other.
pub(crate) const MAX_IMAGE_SAMPLES: usize = 2 * MAX_EDGES;
pub(crate) const MAX_VOLUME_SAMPLES: usize = MAX_EDGES;

/// The most streams that a detector takes.
pub const MAX_STREAMS: usize = 16;

/// The most receiving antennas that a detector takes.
pub const MAX_ANTENNAS: usize = 256;

/// Checks that `n` explicit vectors of length `m` are within the limits.
pub(crate) fn check_shape(n: usize, m: usize) -> Result<()> {
    check_limit("the dimension n", n, MAX_DENSE_DIMENSION)?;
    if n == 0 || m < n {
        return Err(Error::Dimension { n, m });
    }
    check_limit("the length m, at this n,", m, MAX_DENSE_ENTRIES / (n + 1))
}

/// Checks that a graph of this size is within the limits.
pub(crate) fn check_graph_shape(vertices: usize, edges: usize) -> Result<()> {
    check_limit("the number of edges", edges, MAX_EDGES)?;
    check_limit("the number of vertices", vertices, MAX_EDGES + 1)?;
    if vertices < 2 { Err(Error::Dimension { n: 0, m: edges }) } else { Ok(()) }
}
