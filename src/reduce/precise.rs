//! Vectors in twice the precision. A skewed basis reduces to small differences of large vectors.

use core::ops::Range;

use crate::error::{Error, HEIGHT, Result};
use crate::memory::{collect, copy, push, zeros};
use crate::numeric::{
    DoubleDouble, Real, Simd, add_multiple, dispatch, dot, dot_accurately, for_each_pair, pair,
    product_error, swap_rows, two_sum,
};

/// A squared length that falls by this factor has lost three of its 32 digits.
const CANCELLATION: f64 = 1e6;

/// Vectors of length `m`, each entry the sum of its `high` and `low` part.
pub(crate) struct Precise {
    pub m: usize,
    pub high: Vec<f64>,
    pub low: Vec<f64>,
}

/// The Gram-Schmidt factors of [`Precise`] vectors, taken in some `order`.
pub(crate) struct PreciseFactors {
    pub order: Vec<usize>,
    pub mu: Precise,
    pub heights_sq: Vec<DoubleDouble<f64>>,
    pub orthogonal: Precise,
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

    /// Gram-Schmidt orthogonalisation of independent vectors, in O(n² m). If `is_sorted`, each step takes the vector
    /// of least height next, as in a sorted QR decomposition.
    pub fn orthogonalised(&self, simd: Simd, is_sorted: bool) -> Result<PreciseFactors> {
        let n = self.count();
        let m = self.m;
        let mut orthogonal = self.try_clone()?;
        let mut order = collect(0..n)?;
        let mut mu = Self::new(zeros(n * n)?, n)?;
        let mut heights_sq = zeros::<DoubleDouble<f64>>(n)?;
        for j in 0..n {
            let norms_sq = (j..if is_sorted { n } else { j })
                .map(|i| (dot(simd, orthogonal.row(i), orthogonal.row(i)), i));
            let lowest = norms_sq.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(j, |(_, i)| i);
            orthogonal.swap(j, lowest);
            order.swap(j, lowest);
            mu.swap(j, lowest);
            // Cancellation leaves a vector less than orthogonal, and one more pass repairs that.
            let norm_sq = |vectors: &Self, i: usize| dot(simd, vectors.row(i), vectors.row(i));
            for k in 0..if CANCELLATION * norm_sq(&orthogonal, j) < norm_sq(self, order[j]) { j } else { 0 } {
                let rest = orthogonal.product(simd, j, k, m).divide(heights_sq[k]);
                orthogonal.add(simd, j, -rest, k);
                mu.set(j, k, mu.get(j, k) + rest);
            }
            heights_sq[j] = orthogonal.product(simd, j, j, m);
            if !heights_sq[j].high.in_range() {
                return Err(Error::Scale { what: HEIGHT, index: order[j], precision: f64::NAME });
            }
            mu.set(j, j, DoubleDouble::new(1.0));
            for i in j + 1..n {
                mu.set(i, j, orthogonal.product(simd, i, j, m).divide(heights_sq[j]));
                orthogonal.add(simd, i, -mu.get(i, j), j);
            }
        }
        Ok(PreciseFactors { order, mu, heights_sq, orthogonal })
    }

    /// The same independent vectors in `n` dimensions.
    pub fn compressed(&self, simd: Simd) -> Result<Self> {
        let PreciseFactors { mut mu, heights_sq, .. } = self.orthogonalised(simd, false)?;
        for (j, height_sq) in heights_sq.iter().enumerate() {
            (j..mu.m).for_each(|i| mu.set(i, j, mu.get(i, j) * height_sq.sqrt()));
        }
        Ok(mu)
    }

    /// The vectors whose coefficients in these are `times(i, j)`. The terms may cancel by more than 16 digits, so they
    /// are summed in three parts (Ogita, Rump and Oishi, 2005).
    pub fn combined(&self, simd: Simd, times: impl Fn(usize, usize) -> f64) -> Result<Self> {
        let mut combined = Self::new(zeros(self.high.len())?, self.m)?;
        let mut rests = zeros(self.m)?;
        let rows = combined.high.chunks_exact_mut(self.m).zip(combined.low.chunks_exact_mut(self.m));
        for (i, (highs, lows)) in rows.enumerate() {
            for j in (0..self.count()).filter(|&j| times(i, j) != 0.0) {
                add_in_three_parts(simd, [highs, lows, &mut rests], times(i, j), self.parts(j));
            }
            for ((high, low), rest) in highs.iter_mut().zip(lows).zip(&mut rests) {
                let sum = DoubleDouble::new(*high) + DoubleDouble::new(*low);
                [*high, *low] = (sum + DoubleDouble::new(core::mem::take(rest))).into();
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

/// `sums += times * source`. Each part of a sum takes what rounding loses from the one before.
fn add_in_three_parts(simd: Simd, [highs, lows, rests]: [&mut [f64]; 3], times: f64, source: [&[f64]; 2]) {
    let entries = highs.iter_mut().zip(lows).zip(rests).zip(source[0].iter().zip(source[1]));
    dispatch!(simd, |_isa| for (((high, low), rest), (&entry, &entry_low)) in entries {
        let (sum, lost) = two_sum(*high, times * entry);
        *high = sum;
        for term in [lost, product_error(times, entry, times * entry), times * entry_low] {
            let (sum, lost) = two_sum(*low, term);
            *low = sum;
            *rest += lost;
        }
    });
}
