//! A record of the integer row operations of a reduction.

use alloc::vec::Vec;

use super::change::Change;
use super::precise::{pair, swap_rows};
use super::rows::{INTEGER_LIMIT, TOO_SKEWED};
use crate::error::Result;
use crate::memory::{Memory, copy, zeros};
use crate::numeric::{Isa, Lane, Vector, padded};

/// Both matrices have padded rows, and hold integers as `f64`.
pub(crate) struct Steps {
    pub n: usize,
    /// Row `i` is vector `i` in the first basis.
    forward: Vec<f64>,
    /// Row `i` is the coefficient of vector `i` in each vector of the first basis.
    inverse: Vec<f64>,
    width: usize,
}

impl Steps {
    /// No steps yet.
    pub fn new(n: usize) -> Result<Self> {
        let width = padded::<f64>(n);
        let mut forward = zeros(n * width)?;
        for i in 0..n {
            forward[i * width + i] = 1.0;
        }
        Ok(Self { n, inverse: copy(&forward)?, forward, width })
    }

    pub fn of(change: &Change<'_>, n: usize) -> Result<Self> {
        let mut steps = Self::new(n)?;
        for i in 0..n {
            let row = i * steps.width;
            if let Change::Matrix { forward, inverse } = change {
                for j in 0..n {
                    steps.forward[row + j] = forward[i * n + j] as f64;
                    steps.inverse[row + j] = inverse[j * n + i] as f64;
                }
            } else {
                let sign = change.signs()?(i) as f64;
                (steps.forward[row + i], steps.inverse[row + i]) = (sign, sign);
            }
        }
        Ok(steps)
    }

    pub fn to_change(&self) -> Result<Change<'static>> {
        let n = self.n;
        let mut forward = Memory::Heap.take::<i64>(n * n)?;
        let mut inverse = Memory::Heap.take::<i64>(n * n)?;
        for i in 0..n {
            for j in 0..n {
                forward[i * n + j] = self.forward_row(i)[j] as i64;
                inverse[j * n + i] = self.inverse_row(i)[j] as i64;
            }
        }
        Ok(Change::Matrix { forward, inverse })
    }

    pub fn forward_row(&self, i: usize) -> &[f64] {
        &self.forward[i * self.width..][..self.width]
    }

    pub fn inverse_row(&self, i: usize) -> &[f64] {
        &self.inverse[i * self.width..][..self.n]
    }

    /// Adds a multiple of vector `source` to vector `to`. Returns the greatest magnitudes that it wrote.
    #[inline(always)]
    pub fn add<I: Isa>(&mut self, isa: I, to: usize, times: f64, source: usize) -> I::F64 {
        let forward = add_row(isa, pair(&mut self.forward, self.width, to, source), times);
        forward.max(add_row(isa, pair(&mut self.inverse, self.width, source, to), -times))
    }

    #[inline(always)]
    pub fn swap(&mut self, i: usize, j: usize) {
        swap_rows(&mut self.forward, self.width, i, j);
        swap_rows(&mut self.inverse, self.width, i, j);
    }

    /// Appends the `later` steps, which were taken among the vectors from `first` on.
    pub fn append(&mut self, first: usize, later: &Self) -> Result<()> {
        let width = self.width;
        for (own, factors) in [(&mut self.forward, &later.forward), (&mut self.inverse, &later.inverse)] {
            let own = &mut own[first * width..][..later.n * width];
            let mut product = zeros::<f64>(own.len())?;
            let mut is_exact = true;
            for (row, factors) in product.chunks_exact_mut(width).zip(factors.chunks_exact(later.width)) {
                for (other, &times) in
                    own.chunks_exact(width).zip(factors).filter(|&(_, &times)| times != 0.0)
                {
                    for (entry, &other) in row.iter_mut().zip(other) {
                        is_exact &= entry.abs() + (times * other).abs() < INTEGER_LIMIT;
                        *entry += times * other;
                    }
                }
            }
            if !is_exact {
                return Err(TOO_SKEWED);
            }
            own.copy_from_slice(&product);
        }
        Ok(())
    }
}

/// Adds a multiple of the padded `source` to `row`. Returns the greatest magnitudes of the result.
#[inline(always)]
pub(crate) fn add_row<I: Isa>(isa: I, [row, source]: [&mut [f64]; 2], times: f64) -> I::F64 {
    let mut largest = isa.splat(0.0_f64);
    for (entries, others) in row.chunks_exact_mut(f64::LANES).zip(source.chunks_exact(f64::LANES)) {
        let sum = isa.splat(times).mul_add(isa.load(others), isa.load(entries));
        sum.store(entries);
        largest = sum.abs().max(largest);
    }
    largest
}
