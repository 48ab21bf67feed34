//! The reduction of Lenstra, Lenstra and Lovász without an allocator, in either precision.
//!
//! The change of basis is kept as exact integers. Each changed vector is summed afresh from the given ones, in twice
//! the precision, so it is always right to its last digit however skewed they are.

use crate::error::{Error, Result};
use crate::graph::triangle::pairs;
use crate::memory::{Buffer, Memory};
use crate::numeric::kernels::{add_scaled, check_exact, dot};
use crate::numeric::matrix::Matrix;
use crate::numeric::{Real, Simd, padded};

/// Lovász's constant. Near 1, the vectors come out shortest.
pub(crate) const DELTA: f64 = 0.99;

/// Coefficients up to this are reduced enough. Exactly 1/2 would let rounding flip one for ever.
pub(crate) const HALF_AND_MARGIN: f64 = 0.51;

/// The steps that are allowed for each pair of vectors and each bit of precision. Skewed bases take under one.
const STEPS: usize = 8;

pub(crate) struct Reduction<'t, T> {
    simd: Simd,
    n: usize,
    m: usize,
    /// The reduced vectors, as rows.
    pub vectors: Buffer<'t, T>,
    /// Each of them in terms of the given ones.
    pub change: Buffer<'t, T>,
    /// A triangle: row `k` has the Gram-Schmidt coefficients `mu_kj`, then the squared height.
    factors: Buffer<'t, T>,
    /// One padded vector, or the products `mu_kj height_j²` of one row.
    spare: Buffer<'t, T>,
}

impl<'t, T: Real> Reduction<'t, T> {
    pub fn take(simd: Simd, n: usize, m: usize, temporary: &mut Memory<'t>) -> Result<Self> {
        Ok(Self {
            simd,
            n,
            m,
            vectors: temporary.take(n * m)?,
            change: temporary.take(n * n)?,
            factors: temporary.take(pairs(n + 1))?,
            spare: temporary.take(padded::<T>(m))?,
        })
    }

    pub fn mu(&self, k: usize, j: usize) -> T {
        self.factors[pairs(k + 1) + j]
    }

    pub fn height_sq(&self, k: usize) -> T {
        self.mu(k, k)
    }

    pub fn product(&self, k: usize, j: usize) -> T {
        dot(self.simd, &self.vectors[k * self.m..][..self.m], &self.vectors[j * self.m..][..self.m])
    }

    /// Reduces the rows of `given`. Vectors that cancel to within rounding are [`Error::Dependent`].
    pub fn reduce(&mut self, given: &Matrix<'_, T>) -> Result<()> {
        let n = self.n;
        for k in 0..n {
            self.change[k * n + k] = T::ONE;
            self.sum_vector(given, k);
            if !self.product(k, k).in_range() && self.product(k, k) > T::ZERO {
                return Err(Error::Scale { what: "vector", index: k, precision: T::NAME });
            }
        }
        let (mut k, mut reached) = (0, 0);
        for _ in 0..STEPS * n * n * T::MANTISSA_BITS as usize {
            reached = reached.max(k);
            let dependent = Error::Dependent { index: reached };
            if !self.product(k, k).in_range() {
                return Err(dependent);
            }
            self.orthogonalise(k);
            if self.shorten(k).map_err(|_| dependent)? {
                self.sum_vector(given, k);
            } else if k > 0 && self.is_too_low(k) {
                self.swap_down(k);
                k -= 1;
            } else if k + 1 < n {
                k += 1;
            } else {
                return Ok(());
            }
        }
        Err(Error::Dependent { index: reached })
    }

    fn sum_vector(&mut self, given: &Matrix<'_, T>, k: usize) {
        self.spare.fill(T::ZERO);
        given.subtract_accurately(self.simd, &self.change[k * self.n..][..self.n], &mut self.spare);
        for (entry, &negated) in self.vectors[k * self.m..][..self.m].iter_mut().zip(&*self.spare) {
            *entry = -negated;
        }
    }

    /// Fills row `k` of the factors.
    fn orthogonalise(&mut self, k: usize) {
        for j in 0..=k {
            let known = dot(self.simd, &self.factors[pairs(j + 1)..][..j], &self.spare[..j]);
            self.spare[j] = self.product(k, j) - known;
            self.factors[pairs(k + 1) + j] =
                if j < k { self.spare[j] / self.height_sq(j) } else { self.spare[j] };
        }
    }

    /// Takes whole multiples of the earlier vectors from row `k` of the change. Returns whether there were any.
    fn shorten(&mut self, k: usize) -> Result<bool> {
        let (n, length, mut has_changed) = (self.n, self.product(k, k).sqrt(), false);
        for j in (0..k).rev() {
            // Against a far shorter vector, a coefficient may be nothing but rounding.
            let noise = super::noise::rounding::<T>() * length / self.height_sq(j).sqrt();
            if self.mu(k, j).abs() > T::of(HALF_AND_MARGIN) + noise {
                let times = self.mu(k, j).nearest();
                let (earlier, own) = self.change[..(k + 1) * n].split_at_mut(k * n);
                add_scaled(self.simd, own, -times, &earlier[j * n..][..n]);
                check_exact(own)?;
                let (earlier, own) = self.factors.split_at_mut(pairs(k + 1));
                add_scaled(self.simd, &mut own[..j], -times, &earlier[pairs(j + 1)..][..j]);
                has_changed = true;
            }
        }
        Ok(has_changed)
    }

    fn is_too_low(&self, k: usize) -> bool {
        let mu = self.mu(k, k - 1);
        self.height_sq(k) <= (T::of(DELTA) - mu * mu).greater(T::ZERO) * self.height_sq(k - 1)
    }

    fn swap_down(&mut self, k: usize) {
        for (rows, width) in [(&mut *self.vectors, self.m), (&mut *self.change, self.n)] {
            let (lower, upper) = rows[(k - 1) * width..][..2 * width].split_at_mut(width);
            lower.swap_with_slice(upper);
        }
    }
}
