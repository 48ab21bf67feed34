//! The reduction of Lenstra, Lenstra and Lovász, on the vectors themselves, real or complex.
//!
//! A vector's Gram-Schmidt coefficients are taken afresh from the vectors after each change to it, as Schnorr and
//! Euchner do, so rounding does not build up however skewed the basis is.

use super::{DELTA, ETA, noise};
use crate::error::Result;
use crate::numeric::{Real, Simd, add_scaled, dot, row};

/// Vectors that keep their full precision under integer row operations.
pub(crate) trait Basis<T> {
    /// 2 for a complex basis, whose vectors come in pairs `b` and `i b`. Each change to the first of a pair also changes the second.
    fn parts(&self) -> usize {
        1
    }
    fn product(&self, i: usize, j: usize) -> T;
    /// Makes vector `k` ready to be read. It fails if that is out of range, or after too many calls, which bounds the
    /// loop.
    fn prepare(&mut self, k: usize) -> Result<()>;
    /// Takes a multiple of the earlier vector `j` from vector `k`.
    fn subtract(&mut self, k: usize, times: T, j: usize) -> Result<()>;
    fn swap(&mut self, i: usize, j: usize);
}

/// Reduces `n` vectors, and leaves their factors in the `triangle`. `products` is room for `n` numbers.
#[inline]
pub(crate) fn reduce<T: Real>(
    simd: Simd,
    basis: &mut impl Basis<T>,
    triangle: &mut [T],
    products: &mut [T],
) -> Result<()> {
    let parts = basis.parts();
    let mut k = 0;
    while k < products.len() {
        basis.prepare(k)?;
        // Cholesky's step for one row: `products[j]` is `mu_kj` times the squared height of vector `j`.
        for j in 0..=k {
            let factors = &triangle[row(j)];
            products[j] = basis.product(k, j) - dot(simd, &factors[..j], &products[..j]);
            triangle[row(k).start + j] = if j < k { products[j] / factors[j] } else { products[j] };
        }
        if k % parts != 0 {
            k += 1;
            continue;
        }
        if size_reduce(simd, basis, triangle, k)? {
            continue;
        }
        // The vector moves down past every other with which it fails Lovász's condition.
        let mut place = k;
        let mut height_sq = products[k].greater(T::ZERO);
        while place > 0 {
            for j in place - parts..place {
                height_sq += triangle[row(k).start + j] * products[j];
            }
            if height_sq >= T::of(DELTA) * triangle[row(place - 1).end - 1] {
                break;
            }
            basis.swap(place, place - parts);
            place -= parts;
        }
        k = if place == k { k + 1 } else { place };
    }
    Ok(())
}

/// Takes whole multiples of the earlier vectors from vector `k`. Returns whether there were any.
fn size_reduce<T: Real>(simd: Simd, basis: &mut impl Basis<T>, triangle: &mut [T], k: usize) -> Result<bool> {
    let rounding = noise::rounding::<T>() * basis.product(k, k).sqrt();
    let (earlier, mu) = triangle.split_at_mut(row(k).start);
    let mut has_changed = false;
    for j in (0..k).rev() {
        let factors = &earlier[row(j)];
        // Against a far shorter vector, a coefficient may be nothing but rounding.
        if mu[j].abs() > T::of(ETA) + rounding / factors[j].sqrt() {
            let times = if mu[j] < T::ZERO { -(-mu[j]).nearest() } else { mu[j].nearest() };
            basis.subtract(k, times, j)?;
            add_scaled(simd, &mut mu[..j], -times, &factors[..j]);
            has_changed = true;
        }
    }
    Ok(has_changed)
}
