//! What a depth-first search keeps: the closest point, the shortest vector, or the `k` closest.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;

use super::depth_first::Goal;
use crate::error::Result;
use crate::memory::{with_capacity, zeros};

/// A point must cost this fraction less than the one that it replaces. That is above the rounding of a sum over a
/// thousand layers, so that ties are not searched for, and far below the promised accuracy.
const TIE: f64 = 1e-13;

pub(crate) struct Closest<'g> {
    pub integers: &'g mut [f64],
    /// Infinite until there is a point.
    pub cost: f64,
    /// Whether the origin does not count, so that the shortest vector is found.
    pub skips_zero: bool,
}

impl Goal for Closest<'_> {
    #[inline(always)]
    fn limit(&self) -> f64 {
        self.cost * (1.0 - TIE)
    }

    fn keep(&mut self, integers: &[f64], cost: f64) {
        if !self.skips_zero || integers.iter().any(|&integer| integer != 0.0) {
            self.integers.copy_from_slice(integers);
            self.cost = cost;
        }
    }
}

pub(crate) struct List {
    n: usize,
    k: usize,
    /// The bits of each point's cost, which sort as the costs do, and its place in `points`.
    heap: BinaryHeap<(u64, usize)>,
    points: Vec<f64>,
    limit: f64,
}

impl List {
    /// For `k` points of dimension `n`.
    pub fn new(n: usize, k: usize) -> Result<Self> {
        let limit = if k > 0 { f64::INFINITY } else { 0.0 };
        Ok(Self { n, k, points: zeros(k.saturating_mul(n))?, heap: with_capacity(k)?.into(), limit })
    }

    /// Each point's integers and cost, nearest first.
    pub fn sorted(&mut self) -> impl ExactSizeIterator<Item = (&[f64], f64)> {
        let order = core::mem::take(&mut self.heap).into_sorted_vec();
        order
            .into_iter()
            .map(|(cost, place)| (&self.points[place * self.n..][..self.n], f64::from_bits(cost)))
    }
}

impl Goal for List {
    #[inline(always)]
    fn limit(&self) -> f64 {
        self.limit
    }

    fn keep(&mut self, integers: &[f64], cost: f64) {
        let place = if self.heap.len() < self.k {
            self.heap.len()
        } else {
            self.heap.pop().map_or(0, |worst| worst.1)
        };
        self.points[place * self.n..][..self.n].copy_from_slice(integers);
        self.heap.push((cost.abs().to_bits(), place));
        if let Some(&(worst, _)) = self.heap.peek().filter(|_| self.heap.len() == self.k) {
            self.limit = f64::from_bits(worst) * (1.0 - TIE);
        }
    }
}
