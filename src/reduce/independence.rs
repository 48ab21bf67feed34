//! Tells a skewed basis from dependent vectors, and turns a Gram matrix into vectors.
//!
//! Vectors count as dependent if rounding their entries could make them so: if `|b_j| |d_j|`, where `d`
//! is the dual basis, is about 1 / EPSILON for some `j`. Exact entries, such as integers,
//! were not rounded, and are independent at any skew if their [`rank`] is full.

use super::noise::{self, Digits};
use super::precise::Precise;
use super::rank;
use crate::error::{Error, Result};
use crate::memory::{Memory, copy, zeros};
use crate::numeric::Simd;
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::dual::dualise;
use crate::numeric::kernels::dot;

/// Up to this dimension a factor in twice the precision is cheap. Beyond it, it is taken only where needed.
const MAX_PRECISE_DIMENSION: usize = 256;

/// `given` is what the caller gave: the vectors, or with `from_gram` their Gram matrix.
pub(crate) fn check_independent(basis: &Precise, given: &[f64], from_gram: bool, simd: Simd) -> Result<()> {
    match check_clear_of_rounding(basis, from_gram, simd) {
        Err(Error::Dependent { .. }) if Digits::of(given) != Digits::Rounded => {
            rank::first_dependent(given, basis.count())?
                .map_or(Ok(()), |index| Err(Error::Dependent { index }))
        }
        other => other,
    }
}

fn check_clear_of_rounding(basis: &Precise, from_gram: bool, simd: Simd) -> Result<()> {
    let (n, m) = (basis.count(), basis.m);
    let length = |row: &[f64]| dot(simd, row, row).sqrt();
    let rounding = noise::rounding::<f64>() * (n as f64).sqrt();
    // A Gram matrix holds squares, so its rounding hides the square root of as much.
    let least = if from_gram { rounding.sqrt() } else { rounding };

    let mut dual = copy(&basis.high)?;
    let is_clear = |i: usize, height_sq: f64| height_sq.sqrt() > least * length(basis.row(i));
    dualise(simd, &mut dual, m, &mut Memory::Heap, is_clear)?;
    let is_clear = |j: usize| least * length(basis.row(j)) * length(&dual[j * m..][..m]) < 1.0;
    (0..n).rfind(|&j| !is_clear(j)).map_or(Ok(()), |index| Err(Error::Dependent { index }))
}

/// The rows of the lower-triangular Cholesky factor of a symmetric matrix of size `n`, if they are independent.
pub(crate) fn factor_gram(gram: &[f64], n: usize, simd: Simd) -> Result<Precise> {
    if n > MAX_PRECISE_DIMENSION {
        let rounded =
            |factor: &Precise, i, j| DoubleDouble::new(dot(simd, &factor.row(i)[..j], &factor.row(j)[..j]));
        match cholesky(gram, n, rounded)
            .and_then(|factor| check_clear_of_rounding(&factor, true, simd).map(|()| factor))
        {
            Err(Error::NotPositiveDefinite { .. } | Error::Dependent { .. })
                if Digits::of(gram) != Digits::Rounded => {}
            other => return other,
        }
    }
    let factor = cholesky(gram, n, |factor, i, j| factor.product(simd, i, j, j))?;
    // A singular matrix leaves a pivot that is only rounding, which could pass for a short vector.
    check_independent(&factor, gram, true, simd)?;
    Ok(factor)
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
