//! A graph as a list of edges, which may be parallel.

use alloc::vec::Vec;

use crate::error::Result;
use crate::memory::{copy, with_capacity};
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

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)> + Clone {
        self.ends.iter().zip(&self.weights).map(|(&[i, j], &weight)| (i as usize, j as usize, weight))
    }

    pub fn with_weights<S>(&self, weights: Vec<S>) -> Result<Edges<S>> {
        Ok(Edges { vertices: self.vertices, ends: copy(&self.ends)?, weights })
    }
}
