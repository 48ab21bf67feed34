//! What a depth-first search keeps: the closest point, or the shortest vector.

use super::depth_first::Goal;

/// A point must cost this fraction less than the one that it replaces. That is above the rounding of a sum over a
/// thousand layers, so that ties are not searched for, and far below the promised accuracy.
pub(super) const TIE: f64 = 1e-13;

pub(crate) struct Closest<'g> {
    pub integers: &'g mut [f64],
    /// Infinite until there is a point.
    pub cost: f64,
    /// Whether the origin does not count, so that the shortest vector is found.
    skips_zero: bool,
    /// A point must cost this fraction less than the one that it replaces.
    pub tie: f64,
}

impl<'g> Closest<'g> {
    pub fn new(integers: &'g mut [f64]) -> Self {
        Self { integers, cost: f64::INFINITY, skips_zero: false, tie: TIE }
    }

    /// Looks for a vector that costs less than `cost`.
    pub fn shorter_than(cost: f64, integers: &'g mut [f64]) -> Self {
        Self { integers, cost, skips_zero: true, tie: TIE }
    }
}

impl Goal for Closest<'_> {
    fn limit(&self) -> f64 {
        self.cost * (1.0 - self.tie)
    }

    #[inline]
    fn keep(&mut self, integers: &[f64], cost: f64) {
        if !self.skips_zero || integers.iter().any(|&integer| integer != 0.0) {
            self.integers.copy_from_slice(integers);
            self.cost = cost;
        }
    }
}
