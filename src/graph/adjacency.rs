//! What the algorithms ask of a graph, however it is stored.

use core::ops::Range;

/// One direction of an edge.
#[derive(Clone, Copy)]
pub(crate) struct Arc<T> {
    pub head: usize,
    pub weight: T,
    /// Twice the edge's number, plus 1 if the arc runs against the edge.
    pub label: u32,
}

/// A graph whose arcs can be listed vertex by vertex. A slot is a place where an arc may be.
pub(crate) trait Adjacency<T> {
    /// Whether it is stored as lists, and a target is an offset along each edge.
    const HAS_OFFSETS: bool = false;

    fn vertices(&self) -> usize;
    fn slots(&self, vertex: usize) -> Range<usize>;
    fn arc(&self, vertex: usize, slot: usize) -> Option<Arc<T>>;

    fn arcs(&self, vertex: usize) -> impl Iterator<Item = Arc<T>> {
        self.slots(vertex).filter_map(move |slot| self.arc(vertex, slot))
    }
}
