//! Tells a skewed basis from dependent vectors, and turns a Gram matrix into vectors.
//!
//! Vectors count as dependent if rounding their entries could make them so: if `|b_j| |d_j|`, where `d`
//! is the dual basis, is about 1 / EPSILON for some `j`. Entries with short mantissas, such as integers,
//! were not rounded. For those, a full rank modulo a prime proves independence at any skew.

use super::noise;
use super::precise::Precise;
use crate::error::{Error, Result};
use crate::memory::{Memory, collect, copy, zeros};
use crate::numeric::Level;
use crate::numeric::dual::dualise;
use crate::numeric::kernels::dot;
use crate::numeric::wide::Wide;

/// Up to this dimension exact ranks and factors in twice the precision are cheap.
const MAX_PRECISE_DIMENSION: usize = 256;

/// A mantissa that ends in this many zeros is taken for exact. Rounding gives that once in 16 times.
const SPARE_BITS: u32 = 4;

const PRIME: u64 = (1 << 61) - 1;

/// `given` is what the caller gave: the vectors, or with `from_gram` their Gram matrix.
pub(crate) fn check_independent(basis: &Precise, given: &[f64], from_gram: bool, level: Level) -> Result<()> {
    let (n, m) = (basis.count(), basis.m);
    let length = |row: &[f64]| dot(level, row, row).sqrt();
    let rounding = noise::rounding::<f64>() * (n as f64).sqrt();
    // A Gram matrix holds squares, so its rounding hides the square root of as much.
    let least = if from_gram { rounding.sqrt() } else { rounding };

    let mut dual = copy(&basis.high)?;
    let is_clear = |i: usize, height_sq: f64| height_sq.sqrt() > least * length(basis.row(i));
    let verdict = dualise(level, &mut dual, m, &mut Memory::Heap, is_clear).and_then(|()| {
        let is_clear = |j: usize| least * length(basis.row(j)) * length(&dual[j * m..][..m]) < 1.0;
        (0..n).rfind(|&j| !is_clear(j)).map_or(Ok(()), |index| Err(Error::Dependent { index }))
    });
    match verdict {
        Err(Error::Dependent { .. }) if n <= MAX_PRECISE_DIMENSION && has_exact_full_rank(given, n)? => {
            Ok(())
        }
        other => other,
    }
}

fn has_exact_full_rank(matrix: &[f64], n: usize) -> Result<bool> {
    if matrix.iter().any(|entry| entry.to_bits().trailing_zeros() < SPARE_BITS) {
        return Ok(false);
    }
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64;
    // Up to a common power of two, a number is its mantissa times 2^exponent, and 2^61 is 1.
    let residue = |entry: &f64| {
        let (exponent, fraction) = (entry.to_bits() << 1 >> 53, entry.to_bits() << 12 >> 12);
        let size = times(fraction | u64::from(exponent > 0) << 52, 1 << (exponent.max(1) % 61));
        if *entry < 0.0 { (PRIME - size) % PRIME } else { size }
    };
    let (mut residues, width) = (collect(matrix.iter().map(residue))?, matrix.len() / n);
    for i in 0..n {
        let (pivots, later) = residues[i * width..].split_at_mut(width);
        let Some(column) = pivots.iter().position(|&entry| entry != 0) else { return Ok(false) };
        for row in later.chunks_exact_mut(width) {
            let factor = PRIME - row[column];
            for (entry, &pivot) in row.iter_mut().zip(&*pivots) {
                *entry = (times(*entry, pivots[column]) + times(factor, pivot)) % PRIME;
            }
        }
    }
    Ok(true)
}

/// The rows of the lower-triangular Cholesky factor of a symmetric matrix of size `n`.
pub(crate) fn cholesky(gram: &[f64], n: usize, level: Level) -> Result<Precise> {
    let mut factor = Precise::new(zeros(n * n)?, n)?;
    for i in 0..n {
        for j in 0..=i {
            let known = match n {
                ..=MAX_PRECISE_DIMENSION => factor.product(i, j, j),
                _ => Wide::new(dot(level, &factor.row(i)[..j], &factor.row(j)[..j])),
            };
            let rest = Wide::new(gram[i * n + j]) - known;
            let entry = match j < i {
                true => rest.divide(factor.get(j, j)),
                false if rest.high > 0.0 => rest.sqrt(),
                false => return Err(Error::NotPositiveDefinite { index: i }),
            };
            (factor.high[i * n + j], factor.low[i * n + j]) = (entry.high, entry.low);
        }
    }
    Ok(factor)
}
