//! A graph as a list of edges, which may be parallel, and its adjacency lists.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Adjacency, Arc};
use crate::error::Result;
use crate::memory::zeros;
use crate::numeric::Real;
use crate::numeric::counting::{claim, running_totals};

pub(crate) struct Edges<T> {
    pub vertices: usize,
    pub ends: Vec<[u32; 2]>,
    pub weights: Vec<T>,
}

impl<T: Real> Edges<T> {
    pub fn zeroed(vertices: usize, count: usize) -> Result<Self> {
        Ok(Self { vertices, ends: zeros(count)?, weights: zeros(count)? })
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)> + Clone {
        self.ends.iter().zip(&self.weights).map(|(&[i, j], &weight)| (i as usize, j as usize, weight))
    }

    pub fn lists(&self) -> Result<Lists<'_, T>> {
        let (mut first, mut labels) = (zeros::<u32>(self.vertices + 2)?, zeros(2 * self.ends.len())?);
        let tails = self.ends.as_flattened();
        tails.iter().for_each(|&tail| first[tail as usize + 2] += 1);
        running_totals(&mut first);
        for (label, &tail) in tails.iter().enumerate() {
            labels[claim(&mut first[tail as usize + 1])] = label as u32;
        }
        Ok(Lists { edges: self, first, labels })
    }
}

/// The arcs out of vertex `v` have the labels `labels[first[v]..first[v + 1]]`.
pub(crate) struct Lists<'a, T> {
    edges: &'a Edges<T>,
    first: Vec<u32>,
    labels: Vec<u32>,
}

impl<T: Real> Adjacency<T> for Lists<'_, T> {
    fn vertices(&self) -> usize {
        self.edges.vertices
    }

    #[inline]
    fn slots(&self, vertex: usize) -> Range<usize> {
        self.first[vertex] as usize..self.first[vertex + 1] as usize
    }

    #[inline]
    fn arc(&self, _: usize, slot: usize) -> Option<Arc<T>> {
        let label = self.labels[slot];
        let head = self.edges.ends.as_flattened()[label as usize ^ 1] as usize;
        Some(Arc { head, weight: self.edges.weights[label as usize / 2], label })
    }
}
