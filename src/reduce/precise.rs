//! Vectors in twice the precision. A skewed basis reduces to small differences of large vectors.

use core::ops::Range;

use crate::error::{Error, HEIGHT, Result};
use crate::memory::{collect, copy, with_capacity, zeros};
use crate::numeric::kernels::dot_on;
use crate::numeric::{
    Array, DoubleDouble, Isa, Lane, Portable, Real, Simd, Vector, add_multiple, dispatch, dot,
    dot_accurately, for_each_pair, pair, swap_rows, two_sum,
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
        dispatch!(simd, |isa| {
            for i in 0..count {
                gram[i * count + i] = dot_on(isa, self.row(i), self.row(i));
            }
            for_each_pair(
                count,
                #[inline(always)]
                |i, j| {
                    gram[i * count + j] = dot_on(isa, self.row(i), self.row(j));
                    gram[j * count + i] = gram[i * count + j];
                },
            );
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
        let mut terms = with_capacity(self.count())?;
        let rows = combined.high.chunks_exact_mut(self.m).zip(combined.low.chunks_exact_mut(self.m));
        for (i, (highs, lows)) in rows.enumerate() {
            terms.clear();
            terms.extend((0..self.count()).map(|j| (times(i, j), j * self.m)).filter(|term| term.0 != 0.0));
            self.sum(simd, &terms, [highs, lows]);
        }
        Ok(combined)
    }

    /// Writes the high and the low parts of the sum of some `terms`, each a factor and the start of a vector.
    fn sum(&self, simd: Simd, terms: &[(f64, usize)], [highs, lows]: [&mut [f64]; 2]) {
        let whole = self.m - self.m % f64::LANES;
        dispatch!(simd, |isa| for axis in (0..whole).step_by(f64::LANES) {
            self.sum_at(isa.splat(0.0), terms, axis, [highs, lows]);
        });
        (whole..self.m)
            .for_each(|axis| self.sum_at(Array::<f64, 1>::splat(Portable, 0.0), terms, axis, [highs, lows]));
    }

    /// One register of that. Each of the three parts takes what rounding loses from the one before.
    #[inline(always)]
    fn sum_at<V: Vector<Scalar = f64>>(
        &self,
        zero: V,
        terms: &[(f64, usize)],
        axis: usize,
        [highs, lows]: [&mut [f64]; 2],
    ) {
        let isa = zero.isa();
        let [mut high, mut low, mut rest] = [zero; 3];
        for &(times, start) in terms {
            let times = V::splat(isa, times);
            let entry = V::load(isa, &self.high[start + axis..]);
            let (sum, lost) = two_sum(high, times * entry);
            high = sum;
            for term in [
                lost,
                times.product_error(entry, times * entry),
                times * V::load(isa, &self.low[start + axis..]),
            ] {
                let (sum, lost) = two_sum(low, term);
                low = sum;
                rest = rest + lost;
            }
        }
        let (high, low) = two_sum(high, low);
        let (high, low) = two_sum(high, low + rest);
        high.store(&mut highs[axis..]);
        low.store(&mut lows[axis..]);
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
    pub fn complete(&mut self, simd: Simd) -> Result<()> {
        let m = self.m;
        let terms = collect((0..self.count()).map(|i| (-1.0, i * m)))?;
        let mut high = zeros(self.high.len() + m)?;
        let mut low = zeros(high.len())?;
        let [(own_high, last_high), (own_low, last_low)] =
            [&mut high, &mut low].map(|part| part.split_at_mut(self.high.len()));
        own_high.copy_from_slice(&self.high);
        own_low.copy_from_slice(&self.low);
        self.sum(simd, &terms, [last_high, last_low]);
        *self = Self { m, high, low };
        Ok(())
    }
}
