//! What the flow between faces asks of a graph that is drawn without crossings.

/// Arcs `2 k` and `2 k + 1` are the two directions of an edge. Each lies on the border of one face.
pub(crate) trait Drawing {
    fn faces(&self) -> usize;
    /// Whether a face is the outside, or part of it.
    fn is_ground(&self, face: usize) -> bool;
    /// The arcs round a face that is not ground.
    fn border(&self, face: usize) -> impl ExactSizeIterator<Item = u32>;
    fn face_of(&self, arc: u32) -> usize;
    /// Twice the number of an arc's edge in the caller's list, plus 1 if the arc runs against that edge.
    fn label(&self, arc: u32) -> u32;
    /// One arc of each edge.
    fn edges(&self) -> impl Iterator<Item = u32>;
    /// The tail, the head and the label of each arc of a spanning tree from the last vertex, after the arc into its tail.
    fn tree(&self, ends: &[[u32; 2]]) -> impl Iterator<Item = (usize, usize, u32)>;
}
