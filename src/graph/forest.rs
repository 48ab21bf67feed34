//! Disjoint sets of vertices that know the integers between their members.

use crate::numeric::Real;

/// Clusters as trees of vertices, each vertex with its integer relative to its parent. Parents precede
/// their children, so one ascending pass from grandparent to grandparent hangs all from their roots.
pub(crate) struct Forest<'a, T> {
    pub parents: &'a mut [u32],
    pub heights: &'a mut [T],
}

impl<T: Real> Forest<'_, T> {
    pub fn reset(&mut self) {
        self.parents.iter_mut().zip(0..).for_each(|(parent, vertex)| *parent = vertex);
        self.heights.fill(T::ZERO);
    }

    /// The root above `vertex`, and the vertex's height over it. Halves the path.
    #[inline(always)]
    pub fn find(&mut self, vertex: u32) -> (u32, T) {
        let mut vertex = vertex as usize;
        let mut height = T::ZERO;
        while self.parents[vertex] as usize != vertex {
            self.hang_from_grandparent(vertex);
            height += self.heights[vertex];
            vertex = self.parents[vertex] as usize;
        }
        (vertex as u32, height)
    }

    pub fn hang_from_grandparent(&mut self, vertex: usize) {
        let parent = self.parents[vertex] as usize;
        self.heights[vertex] += self.heights[parent];
        self.parents[vertex] = self.parents[parent];
    }

    /// Joins the clusters of an edge's ends at the integer nearest its offset. Returns false if they are
    /// one already, at another integer.
    #[inline(always)]
    pub fn join(&mut self, [tail, head]: [u32; 2], offset: T) -> bool {
        let (tail, tail_height) = self.find(tail);
        let (head, head_height) = self.find(head);
        let height = offset.nearest() - (tail_height - head_height);
        if tail != head {
            let (child, height) = if tail > head { (tail, height) } else { (head, -height) };
            self.parents[child as usize] = tail.min(head);
            self.heights[child as usize] = height;
        }
        tail != head || height == T::ZERO
    }

    /// Hangs each of `clusters` from its root, and returns those that are roots.
    pub fn flatten<'c>(&mut self, clusters: &'c mut [u32]) -> &'c mut [u32] {
        let mut roots = 0;
        for index in 0..clusters.len() {
            let cluster = clusters[index];
            self.hang_from_grandparent(cluster as usize);
            clusters[roots] = cluster;
            roots += usize::from(self.parents[cluster as usize] == cluster);
        }
        &mut clusters[..roots]
    }
}
