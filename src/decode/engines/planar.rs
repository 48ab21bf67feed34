//! A planar block of a graph lattice. Its faces are kept by the generator, beside the table of the sparse flow.

use super::method::Shape;
use super::sparse;
use crate::error::Result;
use crate::flow::planar;
use crate::graph::{Adjacency, Embedding, Network};
use crate::memory::Scratch;
use crate::numeric::Real;

/// A smaller block does not repay the search for its faces.
const MIN_VERTICES: usize = 16;

/// The faces of a block, if it is planar. Its flow must fit the workspace of the sparse flow, which only a great
/// many parallel edges can prevent.
pub(crate) fn faces<T: Real>(network: Network<'_, T>) -> Result<Option<Embedding>> {
    let vertices = network.vertices();
    let edges = network.ends.len();
    let room = sparse::matching_bytes::<T>(Shape { dimension: vertices - 1, edges });
    let may_be = vertices >= MIN_VERTICES && planar::scratch_bytes::<T>(vertices, edges) <= room;
    if may_be { Embedding::find(network) } else { Ok(None) }
}

/// Finds the coordinates whose differences best match `offsets`, by the faces if there are any.
pub(crate) fn match_offsets<T: Real>(
    faces: Option<&Embedding>,
    network: Network<'_, T>,
    offsets: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let by_faces = |faces| planar::match_offsets(faces, network, offsets, coordinates, scratch.rest());
    if faces.and_then(by_faces).is_none() {
        sparse::match_offsets(network, offsets, coordinates, scratch);
    }
}
