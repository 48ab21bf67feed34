//! A weight for every pair of vertices, packed as a triangle. Zero means no edge.

use core::ops::{Index, IndexMut, Range};

use super::adjacency::{Adjacency, Arc};
use crate::error::Result;
use crate::memory::{Buffer, Memory};
use crate::numeric::Real;

pub(crate) struct Triangle<'a, T> {
    vertices: usize,
    weights: Buffer<'a, T>,
}

pub(crate) const fn pairs(vertices: usize) -> usize {
    vertices * vertices.saturating_sub(1) / 2
}

#[inline]
pub(crate) fn position(i: usize, j: usize) -> usize {
    pairs(i.max(j)) + i.min(j)
}

impl<'a, T: Real> Triangle<'a, T> {
    pub fn zeroed(vertices: usize, memory: &mut Memory<'a>) -> Result<Self> {
        Ok(Self { vertices, weights: memory.take(pairs(vertices))? })
    }

    pub fn weights(&self) -> &[T] {
        &self.weights
    }

    pub fn weights_mut(&mut self) -> &mut [T] {
        &mut self.weights
    }

    pub fn edge_count(&self) -> usize {
        self.weights.iter().filter(|&&weight| weight > T::ZERO).count()
    }

    /// Visits the edges `(i, j)` with `i < j`, ordered by `j` and then by `i`.
    pub fn for_each_edge(&self, mut visit: impl FnMut(usize, usize, T)) {
        for j in 0..self.vertices {
            for (i, &weight) in self.weights[pairs(j)..][..j].iter().enumerate() {
                if weight > T::ZERO {
                    visit(i, j, weight);
                }
            }
        }
    }
}

impl<T> Index<(usize, usize)> for Triangle<'_, T> {
    type Output = T;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.weights[position(i, j)]
    }
}

impl<T> IndexMut<(usize, usize)> for Triangle<'_, T> {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.weights[position(i, j)]
    }
}

impl<T: Real> Adjacency<T> for Triangle<'_, T> {
    fn vertices(&self) -> usize {
        self.vertices
    }

    fn slots(&self, _: usize) -> Range<usize> {
        0..self.vertices
    }

    #[inline(always)]
    fn arc(&self, vertex: usize, head: usize) -> Option<Arc<T>> {
        let weight = if head == vertex { T::ZERO } else { self[(vertex, head)] };
        let label = 2 * position(vertex, head) as u32 + u32::from(vertex > head);
        (weight > T::ZERO).then_some(Arc { head, weight, label })
    }
}
