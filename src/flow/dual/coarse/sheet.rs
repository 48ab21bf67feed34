//! What the coarse start asks of the faces of an image.

use crate::flow::Dual;
use crate::parallel::Progress;

/// The faces of a grid, row by row. Each has the number of its first corner, and one more after them all is the ground.
pub(crate) trait Sheet: Dual {
    /// The faces in a row, and in a column.
    fn lengths(&self) -> [usize; 2];
    fn is_periodic(&self, axis: usize) -> bool;
    /// The least and the greatest weight of an edge. The least is 0 if any is masked.
    fn weight_range(&self) -> [f64; 2];
    /// The residue of a face, even of one that absorbs.
    fn circulation(&self, face: usize) -> i64;
    /// Whether a face is the ground, or no edge of any weight parts it from that.
    fn is_ground(&self, face: usize) -> bool;
    /// The faces before this one along each axis, and the weights of the edges between. One that is not there weighs 0.
    fn first_edges(&self, face: usize) -> [(usize, f64); 2];
    /// Moves each edge to the integer at which neither of its arcs costs less than these `potentials` rise along it.
    /// They are equal across each weightless edge.
    fn follow(&mut self, potentials: &[f64], progress: &mut Progress<'_>);
}
