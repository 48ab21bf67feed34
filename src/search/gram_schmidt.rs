//! The tables of a search in a reduced basis.

use core::f64::consts::TAU;
use core::ops::Range;

use super::depth_first::Tree;
use crate::error::Result;
use crate::memory::{Buffer, Memory};
use crate::numeric::{Isa, Real, Vector, padded};
use crate::reduce::Factored;

/// The first sphere that is tried holds this many points on average, so it is empty about one time in five.
const FIRST_COUNT: f64 = 1.6;

/// The next one holds this many times as many.
const COUNT_GROWTH: f64 = 4.0;

pub(crate) struct GramSchmidt<T: 'static> {
    pub n: usize,
    /// Padded rows: what one unit of each layer's integer takes from every centre, its own included.
    pub mu: Buffer<'static, T>,
    pub heights_sq: Buffer<'static, T>,
    /// For a search that starts at each layer.
    pub starts: Buffer<'static, [T; 3]>,
}

/// In [`GramSchmidt::starts`]: the first squared radius, and the factor to the next.
pub(super) const FIRST_RADIUS: usize = 0;
pub(super) const RADIUS_GROWTH: usize = 1;
/// No integer farther than this from its centre is of use. The nearest leads to a point that is closer, whatever
/// rounding the lower layers costs.
pub(super) const FARTHEST: usize = 2;

impl<T: Real> GramSchmidt<T> {
    fn zeroed(n: usize) -> Result<Self> {
        let heap = &mut Memory::Heap;
        Ok(Self { n, mu: heap.take(n * padded::<T>(n))?, heights_sq: heap.take(n)?, starts: heap.take(n)? })
    }

    /// For the vectors in `range`, which are orthogonal to all others.
    pub fn new(factored: &Factored, range: Range<usize>) -> Result<Self> {
        let n = range.len();
        let mut factors = Self::zeroed(n)?;
        // The logarithms of the volumes of the last two unit balls, and of the squared volume of a cell.
        let mut balls = [0.0, 2_f64.ln()];
        let mut log_determinant = 0.0;
        let mut lower_sum = 0.0;
        for (k, j) in range.clone().enumerate() {
            let height_sq = factored.heights_sq[j];
            let dimension = (k + 1) as f64;
            for (entry, &mu) in
                factors.mu[k * padded::<T>(n)..].iter_mut().zip(&factored.row(j)[range.start..=j])
            {
                *entry = T::of(mu);
            }
            factors.heights_sq[k] = T::of(height_sq);
            log_determinant += height_sq.ln();
            let radius_sq = ((log_determinant + 2.0 * (FIRST_COUNT.ln() - balls[1])) / dimension).exp();
            let farthest = 0.501 * (1.0 + lower_sum / height_sq).sqrt();
            factors.starts[k] = [radius_sq, COUNT_GROWTH.powf(2.0 / dimension), farthest].map(T::of);
            balls = [balls[1], balls[0] + (TAU / (dimension + 1.0)).ln()];
            lower_sum += height_sq;
        }
        Ok(factors)
    }

    #[inline]
    pub fn row(&self, layer: usize) -> &[T] {
        &self.mu[layer * padded::<T>(self.n)..][..padded::<T>(layer + 1)]
    }
}

impl GramSchmidt<f64> {
    #[inline]
    pub fn tree(&self) -> Tree<'_, f64> {
        Tree { mu: &self.mu, stride: padded::<f64>(self.n), heights_sq: &self.heights_sq, is_dual: false }
    }

    /// The same tables in single precision.
    pub fn to_single_precision(&self) -> Result<GramSchmidt<f32>> {
        let n = self.n;
        let mut single = GramSchmidt::<f32>::zeroed(n)?;
        for k in 0..n {
            for j in 0..=k {
                single.mu[k * padded::<f32>(n) + j] = self.row(k)[j] as f32;
            }
            single.heights_sq[k] = self.heights_sq[k] as f32;
            single.starts[k] = self.starts[k].map(f32::of);
        }
        Ok(single)
    }
}

/// Takes so many `times` a padded `row` from the `centres`, as far as both go.
#[inline(always)]
pub(super) fn subtract_row<T: Real, I: Isa>(isa: I, centres: &mut [T], times: T, row: &[T]) {
    for (centres, entries) in centres.chunks_exact_mut(T::LANES).zip(row.chunks_exact(T::LANES)) {
        isa.splat(-times).mul_add(isa.load(entries), isa.load(centres)).store(centres);
    }
}
