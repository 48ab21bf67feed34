//! Vectors in twice the precision. A skewed basis reduces to small differences of large vectors.

use alloc::vec::Vec;

use crate::error::Result;
use crate::memory::{copy, push, zeros};
use crate::numeric::Level;
use crate::numeric::kernels::{dot, for_each_pair};
use crate::numeric::wide::Wide;

/// Vectors of length `m`, each entry the sum of its `high` and `low` part.
pub(crate) struct Precise {
    pub m: usize,
    pub high: Vec<f64>,
    pub low: Vec<f64>,
}

impl Precise {
    pub fn new(high: Vec<f64>, m: usize) -> Result<Self> {
        Ok(Self { m, low: zeros(high.len())?, high })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { m: self.m, high: copy(&self.high)?, low: copy(&self.low)? })
    }

    pub fn count(&self) -> usize {
        self.high.len() / self.m
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.high[i * self.m..][..self.m]
    }

    pub fn get(&self, i: usize, axis: usize) -> Wide<f64> {
        Wide { high: self.high[i * self.m + axis], low: self.low[i * self.m + axis] }
    }

    /// The inner product of the first `len` entries of two vectors, in twice the precision.
    pub fn product(&self, i: usize, j: usize, len: usize) -> Wide<f64> {
        (0..len).fold(Wide::new(0.0), |sum, axis| sum + self.get(i, axis) * self.get(j, axis))
    }

    /// All inner products, as a square matrix.
    pub fn gram(&self, level: Level) -> Result<Vec<f64>> {
        let count = self.count();
        let mut gram = zeros(count * count)?;
        (0..count).for_each(|i| gram[i * count + i] = dot(level, self.row(i), self.row(i)));
        for_each_pair(count, |i, j| {
            gram[i * count + j] = dot(level, self.row(i), self.row(j));
            gram[j * count + i] = gram[i * count + j];
        });
        Ok(gram)
    }

    pub fn negate(&mut self, i: usize) {
        for part in [&mut self.high, &mut self.low] {
            part[i * self.m..][..self.m].iter_mut().for_each(|entry| *entry = 0.0 - *entry);
        }
    }

    /// Appends minus the sum of the vectors.
    pub fn complete(&mut self) -> Result<()> {
        let count = self.count();
        for axis in 0..self.m {
            let last = (0..count).fold(Wide::new(0.0), |sum, i| sum - self.get(i, axis));
            push(&mut self.high, last.high)?;
            push(&mut self.low, last.low)?;
        }
        Ok(())
    }
}
