//! A basis as its Gram-Schmidt factors, and LLL on those alone.
//!
//! It is kept beside [`super::lll`] because a step costs O(n) and touches no vector, and a covariance has none. But
//! rounding builds up, so it suits a basis of moderate skew, and the factors are taken afresh from the vectors in the
//! end.

use super::DELTA;
use super::steps::{Steps, add_row};
use crate::error::Result;
use crate::memory::{Memory, copy, zeros};
use crate::numeric::orthogonalise::orthogonalise;
use crate::numeric::{Isa, Lane, Real, Simd, Vector, dispatch, padded, pair, row, take_triangle};

/// A step's integers multiply the rounding of the factors, once on each side. Up to this that leaves them
/// several digits.
const LARGEST_INTEGER: f64 = 4e6;

/// What is told of each row operation.
pub(crate) trait Record {
    /// Vector `row` lost so many `times` the earlier vector `other`. If it `is_swap`, the two then changed places.
    /// Returns false to end the reduction, which bounds its loop.
    fn step<I: Isa>(&mut self, isa: I, row: usize, times: f64, other: usize, is_swap: bool) -> Result<bool>;
}

/// Records into [`Steps`], until the multiply-adds are spent or the integers are too large to trust the factors.
struct Limited<'l> {
    steps: &'l mut Steps,
    effort: &'l mut usize,
    is_trusted: bool,
}

impl Record for Limited<'_> {
    #[inline(always)]
    fn step<I: Isa>(&mut self, isa: I, row: usize, times: f64, other: usize, is_swap: bool) -> Result<bool> {
        *self.effort = self.effort.saturating_sub(if is_swap { 16 } else { 3 } * self.steps.n);
        self.is_trusted &= times == 0.0 || self.steps.add(isa, row, -times, other, LARGEST_INTEGER);
        if is_swap {
            self.steps.swap(row, other);
        }
        Ok(self.is_trusted && *self.effort > 0)
    }
}

pub(crate) struct Factored {
    pub n: usize,
    /// Padded rows. Row `j` is vector `j` in units of the Gram-Schmidt vectors, so it ends with a 1.
    pub mu: Vec<f64>,
    pub heights_sq: Vec<f64>,
}

impl Factored {
    pub(crate) fn zeroed(n: usize) -> Result<Self> {
        Ok(Self { n, mu: zeros(n * padded::<f64>(n))?, heights_sq: zeros(n)? })
    }

    pub fn stride(&self) -> usize {
        padded::<f64>(self.n)
    }

    #[inline]
    pub fn row(&self, j: usize) -> &[f64] {
        &self.mu[j * self.stride()..][..self.stride()]
    }

    /// The factors of `rows` of length `m`, and the Gram-Schmidt vectors. O(n² m).
    pub fn of_vectors(simd: Simd, rows: &[f64], m: usize) -> Result<(Self, Vec<f64>)> {
        let mut factored = Self::zeroed(rows.len() / m)?;
        let mut orthogonal = copy(rows)?;
        let mut triangle = take_triangle(factored.n, &mut Memory::Heap)?;
        orthogonalise(simd, &mut orthogonal, m, &mut triangle);
        for (j, mu) in factored.mu.chunks_exact_mut(padded::<f64>(factored.n)).enumerate() {
            mu[..=j].copy_from_slice(&triangle[row(j)]);
            factored.heights_sq[j] = core::mem::replace(&mut mu[j], 1.0);
        }
        Ok((factored, orthogonal))
    }

    /// The inverse of `mu`, in padded rows: each Gram-Schmidt vector in terms of the basis.
    pub fn inverse(&self, simd: Simd) -> Result<Vec<f64>> {
        let stride = self.stride();
        let mut inverse = zeros(self.mu.len())?;
        dispatch!(simd, |isa| {
            for j in 0..self.n {
                inverse[j * stride + j] = 1.0;
                for k in 0..j {
                    let [row, other] = pair(&mut inverse, stride, j, k);
                    add_row(isa, [row, &mut other[..padded::<f64>(k + 1)]], -self.mu[j * stride + k]);
                }
            }
        });
        Ok(inverse)
    }

    /// The least and the greatest squared height.
    pub fn height_range(&self) -> [f64; 2] {
        self.heights_sq.iter().fold([f64::INFINITY, 0.0], |[least, most], &height_sq| {
            [least.min(height_sq), most.max(height_sq)]
        })
    }

    /// Reduces the basis, whose vectors before `start` are reduced already, or stops once `effort` multiply-adds are
    /// spent. Returns false if the integers grew too large for the factors to be trusted.
    pub fn reduce(
        &mut self,
        simd: Simd,
        start: usize,
        steps: &mut Steps,
        effort: &mut usize,
    ) -> Result<bool> {
        let record = &mut Limited { steps, effort, is_trusted: true };
        dispatch!(simd, |isa| {
            let mut k = start.max(1);
            let mut goes_on = true;
            while k < self.n && goes_on {
                if self.fails_lovasz(k, DELTA) {
                    let times = self.row(k)[k - 1].nearest();
                    self.subtract_and_swap(isa, k, times);
                    goes_on = record.step(isa, k, times, k - 1, true)?;
                    k = (k - 1).max(1);
                } else {
                    goes_on = self.size_reduce(isa, k, record)?;
                    k += 1;
                }
            }
            Ok(record.is_trusted)
        })
    }

    /// Whether vector `k`, once size-reduced, should change places with the one before it.
    #[inline(always)]
    fn fails_lovasz(&self, k: usize, delta: f64) -> bool {
        let mu = self.mu[k * self.stride() + k - 1];
        let mu = mu - mu.nearest();
        self.heights_sq[k] < (delta - mu * mu) * self.heights_sq[k - 1]
    }

    /// The same swaps for a covariance, in less time. Only swaps shrink a search, so a row is
    /// size-reduced only for one, or once it has an entry over `long` (Xie, Chang and Borno, 2013).
    ///
    /// It takes the odd and the even pairs in turn. Those of one turn do not affect each other, so they are all
    /// tested first, without a branch. Returns false if the `record` ended it.
    #[inline(always)]
    pub fn swap_until_reduced<I: Isa>(
        &mut self,
        isa: I,
        delta: f64,
        long: f64,
        record: &mut impl Record,
    ) -> Result<bool> {
        let n = self.n;
        let stride = self.stride();
        let mut chosen = zeros::<usize>(n)?;
        let mut first = 1;
        let mut idle_turns = 0;
        while idle_turns < 2 {
            let mut count = 0;
            for k in (first..n).step_by(2) {
                chosen[count] = k;
                count += usize::from(self.fails_lovasz(k, delta));
            }
            for &k in &chosen[..count] {
                let times = self.mu[k * stride + k - 1].nearest();
                let is_long = isa.splat(long).any_less(self.subtract_and_swap(isa, k, times));
                if !record.step(isa, k, times, k - 1, true)?
                    || is_long && !self.size_reduce(isa, k - 1, record)?
                {
                    return Ok(false);
                }
            }
            idle_turns = if count == 0 { idle_turns + 1 } else { 0 };
            first = 3 - first;
        }
        Ok(true)
    }

    /// Brings a row's coefficients to 1/2 at most. Returns false if the `record` would end the reduction.
    #[inline(always)]
    fn size_reduce<I: Isa>(&mut self, isa: I, k: usize, record: &mut impl Record) -> Result<bool> {
        let stride = self.stride();
        let mut goes_on = true;
        for j in (0..k).rev() {
            let times = self.mu[k * stride + j].nearest();
            if times != 0.0 {
                let [row, other] = pair(&mut self.mu, stride, k, j);
                add_row(isa, [row, &mut other[..padded::<f64>(j + 1)]], -times);
                goes_on &= record.step(isa, k, times, j, false)?;
            }
        }
        Ok(goes_on)
    }

    /// Makes vector `first` the one with these `integers` in the block from there, by Euclid's algorithm on each two
    /// neighbours. Returns false if the integers grew too large.
    pub fn insert(
        &mut self,
        simd: Simd,
        first: usize,
        integers: &mut [f64],
        steps: &mut Steps,
    ) -> Result<bool> {
        let record = &mut Limited { steps, effort: &mut 0, is_trusted: true };
        dispatch!(simd, |isa| {
            for k in (1..integers.len()).rev() {
                while integers[k] != 0.0 {
                    let times = (integers[k - 1] / integers[k]).nearest();
                    self.subtract_and_swap(isa, first + k, -times);
                    record.step(isa, first + k, -times, first + k - 1, true)?;
                    integers[k - 1] -= times * integers[k];
                    integers.swap(k - 1, k);
                }
            }
            Ok(record.is_trusted)
        })
    }

    /// Takes from vector `k` so many `times` the one before it, and swaps the two. Returns the greatest entries of
    /// the one that moves down.
    #[inline(always)]
    fn subtract_and_swap<I: Isa>(&mut self, isa: I, k: usize, times: f64) -> I::F64 {
        let stride = self.stride();
        let (first, rest) = self.mu[(k - 1) * stride..].split_at_mut(stride);
        let (second, mut later) = rest.split_at_mut(stride);
        let mu = second[k - 1] - times;
        let earlier = self.heights_sq[k - 1];
        let own = self.heights_sq[k];
        let lowered = own + mu * mu * earlier;
        let growth = earlier / lowered;
        self.heights_sq[k - 1] = lowered;
        self.heights_sq[k] = own * growth;
        let mut largest = isa.splat(0.0_f64);
        let registers = first[..padded::<f64>(k - 1)].chunks_exact_mut(f64::LANES);
        for (first, second) in registers.zip(second.chunks_exact_mut(f64::LANES)) {
            let rising = isa.load(first);
            let sinking = isa.splat(-times).mul_add(rising, isa.load(second));
            sinking.store(first);
            rising.store(second);
            largest = sinking.abs().max(largest);
        }
        first[k - 1] = 1.0;
        first[k] = 0.0;
        second[k - 1] = mu * growth;
        second[k] = 1.0;
        while let Some(row) = later.split_off_mut(..stride) {
            let old = row[k];
            row[k] = row[k - 1] - mu * old;
            row[k - 1] = old + mu * growth * row[k];
        }
        largest
    }
}
