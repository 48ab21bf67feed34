//! A basis as its Gram-Schmidt factors, and the reduction of Lenstra, Lenstra and Lovász on those alone.
//!
//! A step costs O(n) and touches no vector, but rounding builds up. So this suits a basis of moderate skew, and
//! the factors are taken afresh from the vectors in the end. [`super::lll`] takes any skew.

use alloc::vec::Vec;

use super::precise::pair;
use super::steps::{Steps, add_row};
use crate::error::Result;
use crate::memory::zeros;
use crate::numeric::{Isa, Lane, Real, Simd, Vector, dispatch, padded};

/// Lovász's constant. Near 1, the vectors come out shortest.
pub(crate) const DELTA: f64 = 0.99;

/// A step's integers multiply the rounding of the factors, once on each side. Up to this that leaves them
/// several digits.
const LARGEST_INTEGER: f64 = 4e6;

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

    #[inline(always)]
    pub fn stride(&self) -> usize {
        padded::<f64>(self.n)
    }

    #[inline(always)]
    pub fn row(&self, j: usize) -> &[f64] {
        &self.mu[j * self.stride()..][..self.stride()]
    }

    /// The factors of `rows` of length `m`, and the padded Gram-Schmidt vectors. O(n² m).
    pub fn of_vectors(simd: Simd, rows: &[f64], m: usize) -> Result<(Self, Vec<f64>)> {
        let (n, width) = (rows.len() / m, padded::<f64>(m));
        let mut factored = Self::zeroed(n)?;
        let mut orthogonal = zeros(n * width)?;
        for (copy, row) in orthogonal.chunks_exact_mut(width).zip(rows.chunks_exact(m)) {
            copy[..m].copy_from_slice(row);
        }
        dispatch!(simd, |isa| factored.orthogonalise(isa, &mut orthogonal, width));
        Ok((factored, orthogonal))
    }

    #[inline(always)]
    fn orthogonalise<I: Isa>(&mut self, isa: I, rows: &mut [f64], width: usize) {
        let stride = self.stride();
        for j in 0..self.n {
            // The later rows have each lost the earlier directions once. Cancellation takes a second time.
            for k in 0..j {
                self.mu[j * stride + k] += remove(isa, pair(rows, width, j, k), self.heights_sq[k]);
            }
            let row = &rows[j * width..][..width];
            self.heights_sq[j] = inner(isa, row, row);
            self.mu[j * stride + j] = 1.0;
            for i in j + 1..self.n {
                self.mu[i * stride + j] = remove(isa, pair(rows, width, i, j), self.heights_sq[j]);
            }
        }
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

    /// Reduces the basis, whose vectors before `start` are reduced already, or stops once `effort` multiply-adds
    /// are spent. Returns false if the integers grew too large for the factors to be trusted.
    pub fn reduce(&mut self, simd: Simd, start: usize, steps: &mut Steps, effort: &mut usize) -> bool {
        dispatch!(simd, |isa| {
            let mut largest = isa.splat(0.0_f64);
            let mut k = start.max(1);
            while k < self.n && *effort > 0 {
                *effort = effort.saturating_sub(8 * self.n);
                largest = self.shorten(isa, k, k - 1, steps).max(largest);
                let mu = self.row(k)[k - 1];
                if self.heights_sq[k] + mu * mu * self.heights_sq[k - 1] < DELTA * self.heights_sq[k - 1] {
                    self.swap_down(isa, k, steps);
                    k = (k - 1).max(1);
                    continue;
                }
                for j in (0..k - 1).rev() {
                    if self.row(k)[j].abs() > 0.5 {
                        *effort = effort.saturating_sub(3 * self.n);
                        largest = self.shorten(isa, k, j, steps).max(largest);
                    }
                }
                k += 1;
            }
            largest.largest() <= LARGEST_INTEGER
        })
    }

    /// Takes from vector `k` the nearest multiple of the earlier vector `j`. Returns the greatest integers.
    #[inline(always)]
    fn shorten<I: Isa>(&mut self, isa: I, k: usize, j: usize, steps: &mut Steps) -> I::F64 {
        self.add(isa, k, -self.row(k)[j].nearest(), j, steps)
    }

    /// Adds a multiple of the earlier vector `j` to vector `k`. Returns the greatest integers.
    #[inline(always)]
    pub fn add<I: Isa>(&mut self, isa: I, k: usize, times: f64, j: usize, steps: &mut Steps) -> I::F64 {
        let stride = self.stride();
        let [row, other] = pair(&mut self.mu, stride, k, j);
        add_row(isa, [row, &mut other[..padded::<f64>(j + 1)]], times);
        steps.add(isa, k, times, j)
    }

    /// Swaps vector `k` with the one before it.
    #[inline(always)]
    pub fn swap_down<I: Isa>(&mut self, isa: I, k: usize, steps: &mut Steps) {
        self.shorten_and_swap(isa, k, 0.0);
        steps.swap(k - 1, k);
    }

    /// Takes from vector `k` so many `times` the one before it, and swaps the two. Returns the greatest entries of
    /// the one that moves down.
    #[inline(always)]
    pub(crate) fn shorten_and_swap<I: Isa>(&mut self, isa: I, k: usize, times: f64) -> I::F64 {
        let stride = self.stride();
        let (first, rest) = self.mu[(k - 1) * stride..].split_at_mut(stride);
        let (second, mut later) = rest.split_at_mut(stride);
        let mu = second[k - 1] - times;
        let (earlier, own) = (self.heights_sq[k - 1], self.heights_sq[k]);
        let lowered = own + mu * mu * earlier;
        let ratio = earlier / lowered;
        self.heights_sq[k - 1] = lowered;
        self.heights_sq[k] = own * ratio;
        let mut largest = isa.splat(0.0_f64);
        for (first, second) in first[..padded::<f64>(k - 1)]
            .chunks_exact_mut(f64::LANES)
            .zip(second.chunks_exact_mut(f64::LANES))
        {
            let rising = isa.load(first);
            let sinking = isa.splat(-times).mul_add(rising, isa.load(second));
            sinking.store(first);
            rising.store(second);
            largest = sinking.abs().max(largest);
        }
        (first[k - 1], first[k], second[k - 1], second[k]) = (1.0, 0.0, mu * ratio, 1.0);
        while let Some(row) = later.split_off_mut(..stride) {
            let old = row[k];
            row[k] = row[k - 1] - mu * old;
            row[k - 1] = old + mu * ratio * row[k];
        }
        largest
    }
}

#[inline(always)]
fn inner<I: Isa>(isa: I, a: &[f64], b: &[f64]) -> f64 {
    let mut sum = isa.splat(0.0_f64);
    for (a, b) in a.chunks_exact(f64::LANES).zip(b.chunks_exact(f64::LANES)) {
        sum = isa.load(a).mul_add(isa.load(b), sum);
    }
    sum.sum()
}

/// Takes from `row` its part along `direction`, and returns that as a multiple.
#[inline(always)]
fn remove<I: Isa>(isa: I, [row, direction]: [&mut [f64]; 2], norm_sq: f64) -> f64 {
    let mu = inner(isa, row, direction) / norm_sq;
    add_row(isa, [row, direction], -mu);
    mu
}
