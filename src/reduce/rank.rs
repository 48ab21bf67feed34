//! Proves a matrix of exact numbers to have full rank, by elimination modulo a prime, in O(n² m).
//!
//! A floating-point number is an integer times a power of two, so it has a residue. A full rank of the residues is a
//! proof. A lower rank is wrong only if both primes divide every minor.

use crate::error::{Error, Result};
use crate::memory::Memory;
use crate::numeric::Real;

/// Below 2^31, so that a residue takes no more room than an `f32`.
const PRIMES: [u32; 2] = [1_999_999_973, 1_888_888_927];

#[derive(Clone, Copy)]
struct Modulo(u32);

impl Modulo {
    #[inline(never)]
    fn times(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.0)) as u32
    }

    fn power(self, base: u32, exponent: u32) -> u32 {
        let step = |power, bit| {
            self.times(self.times(power, power), if exponent >> bit & 1 == 1_u32 { base } else { 1 })
        };
        (0..u32::BITS - exponent.leading_zeros()).rev().fold(1, step)
    }

    /// Up to a power of two that is the same for all numbers.
    fn residue<T: Real>(self, value: T) -> u32 {
        let (mantissa, exponent) = value.decompose();
        let size = self.times((mantissa % u64::from(self.0)) as u32, self.power(2, (exponent + 1074) as u32));
        if value < T::ZERO { self.times(size, self.0 - 1) } else { size }
    }

    /// `row += factor * other`. Shoup's method takes each quotient from one product, without a division.
    fn add_multiple(self, row: &mut [u32], factor: u32, other: &[u32]) {
        let scaled = (u64::from(factor) << 32) / u64::from(self.0);
        let reduce = |sum: u32| sum.min(sum.wrapping_sub(self.0));
        for (entry, &other) in row.iter_mut().zip(other) {
            let quotient = ((scaled * u64::from(other)) >> 32) as u32;
            *entry = reduce(
                *entry + reduce(factor.wrapping_mul(other).wrapping_sub(quotient.wrapping_mul(self.0))),
            );
        }
    }

    /// The first row that lies in the span of those before it, if any does.
    fn first_dependent(self, residues: &mut [u32], m: usize) -> Option<usize> {
        (0..residues.len() / m).find(|&i| {
            let (pivots, later) = residues[i * m..].split_at_mut(m);
            let Some(column) = pivots.iter().position(|&entry| entry != 0) else { return true };
            let negated_inverse = self.0 - self.power(pivots[column], self.0 - 2);
            for row in later.chunks_exact_mut(m).filter(|row| row[column] != 0) {
                let factor = self.times(row[column], negated_inverse);
                self.add_multiple(&mut row[column..], factor, &pivots[column..]);
            }
            false
        })
    }
}

/// Fails with [`Error::Dependent`] unless the rows, of length `m`, are exactly independent.
pub(super) fn check_full<T: Real>(rows: &[T], m: usize, temporary: &mut Memory<'_>) -> Result<()> {
    let mut residues = temporary.take::<u32>(rows.len())?;
    let mut index = 0;
    for modulo in PRIMES.map(Modulo) {
        residues.iter_mut().zip(rows).for_each(|(residue, &entry)| *residue = modulo.residue(entry));
        let Some(dependent) = modulo.first_dependent(&mut residues, m) else { return Ok(()) };
        index = dependent.max(index);
    }
    Err(Error::Dependent { index })
}
