//! A list of edges with its adjacency lists.

use alloc::vec::Vec;
use core::ops::Range;

use super::blocks::Block;
use super::edges::Edges;
use super::{Adjacency, Arc};
use crate::error::Result;
use crate::memory::{with_capacity, zeros};
use crate::numeric::Real;
use crate::numeric::counting::{claim, running_totals};

pub(crate) struct Network<T> {
    pub edges: Edges<T>,
    /// The least weight.
    pub lightest: T,
    /// The arcs out of `v` are `arcs[first[v]..first[v + 1]]`, each a head and a label.
    first: Vec<u32>,
    arcs: Vec<[u32; 2]>,
}

impl<T: Real> Network<T> {
    pub fn new(edges: Edges<T>) -> Result<Self> {
        let (mut first, mut arcs) = (zeros::<u32>(edges.vertices + 2)?, zeros(2 * edges.len())?);
        edges.ends.as_flattened().iter().for_each(|&tail| first[tail as usize + 2] += 1);
        running_totals(&mut first);
        let mut lightest = T::INFINITY;
        for (edge, (from, to, weight)) in edges.iter().enumerate() {
            arcs[claim(&mut first[from + 1])] = [to as u32, 2 * edge as u32];
            arcs[claim(&mut first[to + 1])] = [from as u32, 2 * edge as u32 + 1];
            lightest = lightest.lesser(weight);
        }
        Ok(Self { edges, lightest, first, arcs })
    }

    /// One block of a graph, and the label that each of its edges has there.
    pub fn of_block(block: &Block<'_, impl Adjacency<T>>) -> Result<(Self, Vec<u32>)> {
        let mut count = 0;
        block.for_each_edge(|_, _| count += 1);
        let (mut edges, mut labels) =
            (Edges::with_capacity(block.dimension() + 1, count)?, with_capacity(count)?);
        block.for_each_edge(|tail, arc| {
            edges.push(tail, arc.head, arc.weight);
            labels.push(arc.label);
        });
        Ok((Self::new(edges)?, labels))
    }

    /// The head and the label of each arc out of `vertex`.
    #[inline(always)]
    pub fn out_of(&self, vertex: usize) -> &[[u32; 2]] {
        &self.arcs[self.slots(vertex)]
    }
}

impl<T: Real> Adjacency<T> for Network<T> {
    #[inline(always)]
    fn vertices(&self) -> usize {
        self.edges.vertices
    }

    #[inline(always)]
    fn slots(&self, vertex: usize) -> Range<usize> {
        self.first[vertex] as usize..self.first[vertex + 1] as usize
    }

    #[inline(always)]
    fn arc(&self, _: usize, slot: usize) -> Option<Arc<T>> {
        let [head, label] = self.arcs[slot];
        Some(Arc { head: head as usize, weight: self.edges.weights[label as usize / 2], label })
    }
}
