//! Vectors in twice the precision. A skewed basis reduces to small differences of large vectors.

use alloc::vec::Vec;
use core::ops::Range;

use crate::error::{Error, Result};
use crate::memory::{copy, push, zeros};
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::kernels::{add_multiple, dot, dot_accurately, for_each_pair};
use crate::numeric::{Real, Simd};

/// Vectors of length `m`, each entry the sum of its `high` and `low` part.
pub(crate) struct Precise {
    pub m: usize,
    pub high: Vec<f64>,
    pub low: Vec<f64>,
}

/// Rows `to` and `from` of a matrix.
#[inline(always)]
pub(crate) fn pair<T>(matrix: &mut [T], width: usize, to: usize, from: usize) -> [&mut [T]; 2] {
    let rows = [to * width..(to + 1) * width, from * width..(from + 1) * width];
    matrix.get_disjoint_mut(rows).expect("two different rows")
}

#[inline(always)]
pub(crate) fn swap_rows<T>(matrix: &mut [T], width: usize, i: usize, j: usize) {
    if i != j {
        let [first, second] = pair(matrix, width, i, j);
        first.swap_with_slice(second);
    }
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

    pub fn get(&self, i: usize, axis: usize) -> DoubleDouble<f64> {
        DoubleDouble { high: self.high[i * self.m + axis], low: self.low[i * self.m + axis] }
    }

    pub fn set(&mut self, i: usize, axis: usize, entry: DoubleDouble<f64>) {
        self.high[i * self.m + axis] = entry.high;
        self.low[i * self.m + axis] = entry.low;
    }

    /// The high and the low parts of a vector.
    fn parts(&self, i: usize) -> [&[f64]; 2] {
        [self.row(i), &self.low[i * self.m..][..self.m]]
    }

    /// The inner product of the first `len` entries of two vectors, in twice the precision.
    pub fn product(&self, simd: Simd, i: usize, j: usize, len: usize) -> DoubleDouble<f64> {
        let [[a, a_low], [b, b_low]] = [i, j].map(|row| self.parts(row).map(|part| &part[..len]));
        dot_accurately(simd, a, b) + DoubleDouble::new(dot(simd, a, b_low) + dot(simd, a_low, b))
    }

    /// All inner products, as a square matrix.
    pub fn gram(&self, simd: Simd) -> Result<Vec<f64>> {
        let count = self.count();
        let mut gram = zeros(count * count)?;
        for i in 0..count {
            gram[i * count + i] = dot(simd, self.row(i), self.row(i));
        }
        for_each_pair(count, |i, j| {
            gram[i * count + j] = dot(simd, self.row(i), self.row(j));
            gram[j * count + i] = gram[i * count + j];
        });
        Ok(gram)
    }

    /// Adds a multiple of one vector to another.
    pub fn add(&mut self, simd: Simd, to: usize, times: DoubleDouble<f64>, source: usize) {
        let [high, source_high] = pair(&mut self.high, self.m, to, source);
        let [low, source_low] = pair(&mut self.low, self.m, to, source);
        add_multiple(simd, [high, low], times, [source_high, source_low]);
    }

    pub fn swap(&mut self, i: usize, j: usize) {
        swap_rows(&mut self.high, self.m, i, j);
        swap_rows(&mut self.low, self.m, i, j);
    }

    /// The same independent vectors in `n` dimensions, by Gram-Schmidt orthogonalisation in O(n² m).
    pub fn compressed(&self, simd: Simd) -> Result<Self> {
        let n = self.count();
        let mut rest = self.try_clone()?;
        let mut compressed = Self::new(zeros(n * n)?, n)?;
        for j in 0..n {
            let height_sq = rest.product(simd, j, j, self.m);
            if !height_sq.high.is_normal() {
                return Err(Error::Scale {
                    what: "the height, over the others, of vector",
                    index: j,
                    precision: f64::NAME,
                });
            }
            compressed.set(j, j, height_sq.sqrt());
            for i in j + 1..n {
                let mu = rest.product(simd, i, j, self.m).divide(height_sq);
                rest.add(simd, i, -mu, j);
                compressed.set(i, j, mu * height_sq.sqrt());
            }
        }
        Ok(compressed)
    }

    /// The vectors whose coefficients in these are `times(i, j)`.
    pub fn combined(&self, simd: Simd, times: impl Fn(usize, usize) -> f64) -> Result<Self> {
        let mut combined = Self::new(zeros(self.high.len())?, self.m)?;
        let rows = combined.high.chunks_exact_mut(self.m).zip(combined.low.chunks_exact_mut(self.m));
        for (i, (high, low)) in rows.enumerate() {
            for j in (0..self.count()).filter(|&j| times(i, j) != 0.0) {
                add_multiple(simd, [high, low], DoubleDouble::new(times(i, j)), self.parts(j));
            }
        }
        Ok(combined)
    }

    /// A copy of some of the vectors.
    pub fn select(&self, rows: Range<usize>) -> Result<Self> {
        let entries = rows.start * self.m..rows.end * self.m;
        Ok(Self { m: self.m, high: copy(&self.high[entries.clone()])?, low: copy(&self.low[entries])? })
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
            let last = (0..count).fold(DoubleDouble::new(0.0), |sum, i| sum - self.get(i, axis));
            push(&mut self.high, last.high)?;
            push(&mut self.low, last.low)?;
        }
        Ok(())
    }
}
