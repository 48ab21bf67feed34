//! A planar block of a graph lattice. Its faces are kept by the generator, beside the table of the sparse flow.

use super::method::Shape;
use super::sparse;
use crate::error::Result;
use crate::flow::planar;
use crate::graph::{Adjacency, Edges, Embedding, Network, Raster};
use crate::memory::Scratch;
use crate::numeric::Real;

/// A smaller block does not repay the search for its faces.
const MIN_VERTICES: usize = 16;

/// Whether a block repays its faces. Its flow must fit the workspace of the sparse flow, which programs may have set aside.
fn suits<T: Real>(shape: Shape, faces: usize) -> bool {
    let fits = planar::scratch_bytes::<T>(faces, shape.edges) <= sparse::matching_bytes::<T>(shape);
    shape.vertices() >= MIN_VERTICES && shape.edges > shape.vertices() && fits
}

/// The faces of a block, if it is planar.
pub(crate) fn faces<T: Real>(network: Network<'_, T>) -> Result<Option<Embedding>> {
    let shape = Shape { dimension: network.vertices() - 1, edges: network.ends.len() };
    let faces = (shape.edges + 1).saturating_sub(shape.dimension);
    if suits::<T>(shape, faces) { Embedding::find(network) } else { Ok(None) }
}

/// A whole graph as a raster, if it is one.
pub(crate) fn raster<T: Real>(graph: &Edges<T>) -> Result<Option<Raster>> {
    let shape = Shape { dimension: graph.vertices - 1, edges: graph.len() };
    if suits::<T>(shape, graph.vertices + 1) { Raster::find(graph.vertices, &graph.ends) } else { Ok(None) }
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
