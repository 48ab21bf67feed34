//! A graph as a list of edges, which may be parallel.

use super::network::{Network, index_length, lightest, write_index};
use crate::error::Result;
use crate::memory::{with_capacity, zeros};
use crate::numeric::Real;

pub(crate) struct Edges<T> {
    pub vertices: usize,
    pub ends: Vec<[u32; 2]>,
    pub weights: Vec<T>,
}

impl<T: Real> Edges<T> {
    /// No edges yet, and room to [`Edges::push`] `count`.
    pub fn with_capacity(vertices: usize, count: usize) -> Result<Self> {
        Ok(Self { vertices, ends: with_capacity(count)?, weights: with_capacity(count)? })
    }

    pub fn push(&mut self, from: usize, to: usize, weight: T) {
        debug_assert!(self.ends.len() < self.ends.capacity());
        self.ends.push([from as u32, to as u32]);
        self.weights.push(weight);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The adjacency lists of a [`Network`].
    pub fn index(&self) -> Result<Vec<u32>> {
        let mut index = zeros(index_length(self.vertices, self.len()))?;
        write_index(&self.ends, &mut index);
        Ok(index)
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)> + Clone {
        self.ends.iter().zip(&self.weights).map(|(&[i, j], &weight)| (i as usize, j as usize, weight))
    }
}

/// Edges with their adjacency lists: the owner of a [`Network`].
pub(crate) struct Lists<T> {
    pub edges: Edges<T>,
    index: Vec<u32>,
    lightest: T,
}

impl<T: Real> Lists<T> {
    pub fn new(edges: Edges<T>) -> Result<Self> {
        Ok(Self { lightest: lightest(&edges.weights), index: edges.index()?, edges })
    }

    pub fn network(&self) -> Network<'_, T> {
        Network::new(&self.edges.ends, &self.edges.weights, self.lightest, &self.index)
    }
}
