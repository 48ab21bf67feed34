//! Turns a Gram matrix into vectors.

use super::independence::first_within_rounding;
use super::{Digits, Precise, noise, rank};
use crate::error::{Error, Result};
use crate::memory::{Memory, copy, zeros};
use crate::numeric::{DoubleDouble, Simd, dot};

/// The rows of the lower-triangular Cholesky factor of a symmetric matrix of size `n`, if they are independent. Unless
/// it `is_precise`, the factor is taken in twice the precision only if the matrix needs that to pass.
pub(crate) fn factor_gram(gram: &[f64], n: usize, simd: Simd, is_precise: bool) -> Result<Precise> {
    let factor = cholesky(gram, n, |factor, i, j| match is_precise {
        true => factor.product(simd, i, j, j),
        false => DoubleDouble::new(dot(simd, &factor.row(i)[..j], &factor.row(j)[..j])),
    });
    // A singular matrix leaves a pivot that is only rounding, which could pass for a short vector. The matrix holds
    // squares, so its rounding hides the square root of as much as that of vectors.
    let uncertainty = (noise::rounding::<f64>() * (n as f64).sqrt()).sqrt();
    let (doubt, factor) = match factor {
        Ok(factor) => {
            match first_within_rounding(simd, &mut copy(&factor.high)?, n, uncertainty, &mut Memory::Heap)? {
                Some(index) => (Error::Dependent { index }, Some(factor)),
                None => return Ok(factor),
            }
        }
        Err(error) => (error, None),
    };
    match factor {
        _ if Digits::of(gram) == Digits::Rounded => Err(doubt),
        _ if !is_precise => factor_gram(gram, n, simd, true),
        Some(factor) => rank::check_full(gram, n, &mut Memory::Heap).map(|()| factor),
        None => Err(doubt),
    }
}

/// `product(factor, i, j)` is the inner product of the first `j` entries of two rows.
fn cholesky(
    gram: &[f64],
    n: usize,
    product: impl Fn(&Precise, usize, usize) -> DoubleDouble<f64>,
) -> Result<Precise> {
    let mut factor = Precise::new(zeros(n * n)?, n)?;
    for i in 0..n {
        for j in 0..=i {
            let rest = DoubleDouble::new(gram[i * n + j]) - product(&factor, i, j);
            let entry = match j < i {
                true => rest.divide(factor.get(j, j)),
                false if rest.high > 0.0 => rest.sqrt(),
                false => return Err(Error::NotPositiveDefinite { index: i }),
            };
            factor.set(i, j, entry);
        }
    }
    Ok(factor)
}
