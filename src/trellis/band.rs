//! A banded Gram matrix. Rows that repeat are found, so that a trellis builds their tables once.

use core::ops::Range;

use crate::error::Result;
use crate::memory::{Buffer, Memory};
use crate::numeric::Real;

/// The periods that are looked for in a matrix: those of a real and of a complex channel.
const PERIODS: [usize; 2] = [1, 2];

pub(crate) struct Band<'a, T> {
    pub n: usize,
    /// Vectors that are further apart than this are orthogonal.
    pub width: usize,
    /// Entry `lag` of row `i` is the product of vectors `i` and `i - lag`. Past the last, the rows repeat.
    rows: Buffer<'a, T>,
    /// For each row: how many earlier levels the state after its step holds.
    memories: Buffer<'a, u32>,
    stored: usize,
    /// Within `steady`, rows and memories repeat with this `period`.
    pub(super) period: usize,
    pub(super) steady: Range<usize>,
    /// About the greatest sum of the magnitudes in a row of the whole matrix, which scales its rounding errors.
    pub row_sum: T,
}

impl<'a, T: Real> Band<'a, T> {
    pub fn zeroed(n: usize, width: usize, memory: &mut Memory<'a>) -> Result<Self> {
        let rows = memory.take(n * (width + 1))?;
        let memories = memory.take(n)?;
        Ok(Self { n, width, rows, memories, stored: n, period: 1, steady: 0..0, row_sum: T::ZERO })
    }

    /// Sets the entries to `product(i, j)`, for `j <= i`.
    pub fn fill(&mut self, product: impl Fn(usize, usize) -> T) {
        let mut oldest_needed = self.n;
        for (i, row) in self.rows.chunks_exact_mut(self.width + 1).enumerate().rev() {
            oldest_needed = oldest_needed.min(i);
            self.memories[i] = (i - oldest_needed) as u32;
            let mut sum = T::ZERO;
            for (lag, entry) in row.iter_mut().enumerate().take(i + 1) {
                *entry = product(i, i - lag);
                sum += entry.abs();
                if *entry != T::ZERO {
                    oldest_needed = oldest_needed.min(i - lag);
                }
            }
            self.row_sum = self.row_sum.greater(T::TWO * sum - row[0]);
        }
        let middle = self.n / 2;
        for period in PERIODS.into_iter().filter(|&period| period <= middle) {
            let differs =
                |&i: &usize| self.row(i) != self.row(i - period) || self.memory(i) != self.memory(i - period);
            let start = (period..middle).rfind(differs).map_or(0, |i| i + 1 - period);
            let end = (middle..self.n).find(differs).unwrap_or(self.n);
            if end > middle + period {
                self.period = period;
                self.steady = start..end;
                break;
            }
        }
    }

    /// The rows that [`Band::repeat`] needs, if the vectors repeat with this `period` from vector `head` on.
    pub fn rows_to_repeat(head: usize, period: usize, width: usize) -> usize {
        head + 2 * (width + period)
    }

    /// Continues a band of [`Band::rows_to_repeat`] rows to `n`.
    pub fn repeat(&mut self, period: usize, n: usize) {
        // The memories of the last rows are those of a block that ends there.
        self.stored -= self.width;
        self.period = period;
        self.steady = self.stored - 2 * period..n;
        self.n = n;
    }

    #[inline]
    fn index(&self, i: usize) -> usize {
        if i < self.stored { i } else { self.stored - self.period + (i - self.stored) % self.period }
    }

    /// The products of vector `i` with itself and with those before it, nearest first.
    #[inline]
    pub fn row(&self, i: usize) -> &[T] {
        &self.rows[self.index(i) * (self.width + 1)..][..=self.width]
    }

    #[inline]
    pub(super) fn memory(&self, i: usize) -> usize {
        self.memories[self.index(i)] as usize
    }

    /// Subtracts the product of the matrix with the vector of these `values` from the matched filter's `outputs`.
    pub fn subtract(&self, values: impl Fn(usize) -> T, outputs: &mut [T]) {
        for i in 0..self.n {
            let row = self.row(i);
            let own = values(i);
            let mut sum = row[0] * own;
            for lag in 1..=self.width.min(i) {
                sum += row[lag] * values(i - lag);
                outputs[i - lag] -= row[lag] * own;
            }
            outputs[i] -= sum;
        }
    }
}
