//! A basis for [`lll`] that needs no allocator, in either precision.
//!
//! The change of basis is kept as exact integers. Each changed vector is summed afresh from the given ones, in twice
//! the precision, so it is always right to its last digit however skewed they are.

use super::lll::{self, Basis};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory};
use crate::numeric::{Matrix, Real, Simd, add_scaled, check_exact, dot, padded, swap_rows, triangle_length};

/// The steps that are allowed for each pair of vectors and each bit of precision. Skewed bases take under one.
const STEPS: usize = 8;

pub(crate) const TOO_SKEWED: Error =
    Error::Unsupported("the basis is too skewed or uneven for this precision");

pub(crate) struct Reduction<'t, T> {
    /// The reduced vectors, as rows.
    pub vectors: Buffer<'t, T>,
    /// Each of them in terms of the given ones.
    pub change: Buffer<'t, T>,
    /// Their Gram-Schmidt factors.
    pub triangle: Buffer<'t, T>,
    products: Buffer<'t, T>,
    /// One padded vector.
    sum: Buffer<'t, T>,
}

impl<'t, T: Real> Reduction<'t, T> {
    pub fn take(n: usize, m: usize, temporary: &mut Memory<'t>) -> Result<Self> {
        let [vectors, change, triangle, products, sum] = Self::lengths(n, m);
        Ok(Self {
            vectors: temporary.take(vectors)?,
            change: temporary.take(change)?,
            triangle: temporary.take(triangle)?,
            products: temporary.take(products)?,
            sum: temporary.take(sum)?,
        })
    }

    /// The lengths of its arrays.
    #[inline(always)]
    pub fn lengths(n: usize, m: usize) -> [usize; 5] {
        [n * m, n * n, triangle_length(n), n, padded::<T>(m)]
    }

    /// Reduces the rows of `given`. It also ends with [`TOO_SKEWED`] if they are dependent.
    pub fn reduce(&mut self, simd: Simd, given: &Matrix<'_, T>) -> Result<()> {
        let Self { vectors, change, triangle, products, sum } = self;
        let n = given.rows();
        let m = vectors.len() / n;
        (0..n).for_each(|k| change[k * n + k] = T::ONE);
        let steps = STEPS * n * n * T::MANTISSA_BITS as usize;
        lll::reduce(simd, &mut InPlace { simd, n, m, given, vectors, change, sum, steps }, triangle, products)
    }
}

struct InPlace<'r, T> {
    simd: Simd,
    n: usize,
    m: usize,
    given: &'r Matrix<'r, T>,
    vectors: &'r mut [T],
    change: &'r mut [T],
    sum: &'r mut [T],
    steps: usize,
}

impl<T: Real> Basis<T> for InPlace<'_, T> {
    fn product(&self, i: usize, j: usize) -> T {
        dot(self.simd, &self.vectors[i * self.m..][..self.m], &self.vectors[j * self.m..][..self.m])
    }

    fn prepare(&mut self, k: usize) -> Result<()> {
        self.steps = self.steps.checked_sub(1).ok_or(TOO_SKEWED)?;
        // A vector that is still to be summed is all zeros.
        if self.product(k, k) == T::ZERO {
            self.sum.fill(T::ZERO);
            self.given.subtract_accurately(self.simd, &self.change[k * self.n..][..self.n], self.sum);
            add_scaled(self.simd, &mut self.vectors[k * self.m..][..self.m], -T::ONE, self.sum);
        }
        if self.product(k, k).in_range() { Ok(()) } else { Err(TOO_SKEWED) }
    }

    fn subtract(&mut self, k: usize, times: T, j: usize) -> Result<()> {
        let (earlier, own) = self.change[..(k + 1) * self.n].split_at_mut(k * self.n);
        add_scaled(self.simd, own, -times, &earlier[j * self.n..][..self.n]);
        self.vectors[k * self.m..][..self.m].fill(T::ZERO);
        check_exact(own).map_err(|_| TOO_SKEWED)
    }

    fn swap(&mut self, i: usize, j: usize) {
        swap_rows(self.vectors, self.m, i, j);
        swap_rows(self.change, self.n, i, j);
    }
}
