//! Proves a matrix of exact numbers to have full rank, by elimination modulo a prime, in O(n² m).
//!
//! A double is an integer times a power of two, so it has a residue. A full rank of the residues is a proof.
//! A lower rank is wrong only if the prime divides every minor.

use crate::error::Result;
use crate::memory::collect;

/// The greatest prime below 2^62.
const PRIME: u64 = (1 << 62) - 57;

fn times(a: u64, b: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(PRIME)) as u64
}

fn power(base: u64, exponent: u64) -> u64 {
    (0..u64::BITS)
        .rev()
        .fold(1, |power, bit| times(times(power, power), if exponent >> bit & 1 == 1 { base } else { 1 }))
}

/// `row -= factor * other`. Shoup's method takes each quotient from one product, without a division.
fn subtract_multiple(row: &mut [u64], factor: u64, other: &[u64]) {
    let factor = PRIME - factor;
    let ratio = ((u128::from(factor) << 64) / u128::from(PRIME)) as u64;
    for (entry, &other) in row.iter_mut().zip(other) {
        let quotient = ((u128::from(ratio) * u128::from(other)) >> 64) as u64;
        let mut sum = *entry + factor.wrapping_mul(other).wrapping_sub(quotient.wrapping_mul(PRIME));
        for _ in 0..2 {
            sum = sum.min(sum.wrapping_sub(PRIME));
        }
        *entry = sum;
    }
}

/// The first of the `n` rows that lies in the span of those before it, if any does.
pub(crate) fn first_dependent(matrix: &[f64], n: usize) -> Result<Option<usize>> {
    // Up to a common power of two, a number is its mantissa times 2^exponent.
    let powers = collect(core::iter::successors(Some(1), |&power| Some(times(power, 2))).take(1 << 11))?;
    let residue = |entry: &f64| {
        let (exponent, fraction) = (entry.to_bits() << 1 >> 53, entry.to_bits() << 12 >> 12);
        let size = times(fraction | u64::from(exponent > 0) << 52, powers[exponent.max(1) as usize]);
        if *entry < 0.0 { (PRIME - size) % PRIME } else { size }
    };
    let mut residues = collect(matrix.iter().map(residue))?;
    let width = matrix.len() / n;
    for i in 0..n {
        let (pivots, later) = residues[i * width..].split_at_mut(width);
        let Some(column) = pivots.iter().position(|&entry| entry != 0) else { return Ok(Some(i)) };
        let inverse = power(pivots[column], PRIME - 2);
        for row in later.chunks_exact_mut(width).filter(|row| row[column] != 0) {
            let factor = times(row[column], inverse);
            subtract_multiple(&mut row[column..], factor, &pivots[column..]);
        }
    }
    Ok(None)
}
