//! The inner products of a superbasis, in O(n² m).

use super::selling_graph::Products;
use crate::error::{Error, Result};
use crate::graph::Triangle;
use crate::memory::{Buffer, Memory};
use crate::numeric::{DoubleDouble, Real, Simd, dot, dot_accurately, for_each_pair};
use crate::reduce::{Digits, Rule, rounding};

/// `n` vectors, and minus their sum.
pub(crate) struct Superbasis<'s, T> {
    simd: Simd,
    basis: &'s [T],
    last: Buffer<'s, T>,
    pub digits: Digits,
}

fn take_last<'t, T: Real>(m: usize, temporary: &mut Memory<'t>) -> Result<Buffer<'t, T>> {
    temporary.take(m)
}

impl<'s, T: Real> Superbasis<'s, T> {
    pub fn temporary_bytes(m: usize) -> usize {
        Memory::measure(|temporary| take_last::<T>(m, temporary).map(drop))
    }

    pub fn new<'t: 's>(simd: Simd, basis: &'s [T], m: usize, temporary: &mut Memory<'t>) -> Result<Self> {
        let mut last = take_last(m, temporary)?;
        for (axis, entry) in last.iter_mut().enumerate() {
            let column = basis[axis..].iter().step_by(m);
            *entry =
                column.fold(DoubleDouble::new(T::ZERO), |sum, &entry| sum - DoubleDouble::new(entry)).high;
        }
        Ok(Self { simd, basis, last, digits: Digits::of(basis) })
    }

    fn row(&self, i: usize) -> &[T] {
        let m = self.last.len();
        self.basis.get(i * m..(i + 1) * m).unwrap_or(&self.last)
    }

    /// Writes the `n + 1` lengths, unless one is out of range.
    pub fn measure(&self, lengths: &mut [T]) -> Result<()> {
        let n = lengths.len() - 1;
        for (index, length) in lengths.iter_mut().enumerate() {
            let norm_sq = dot(self.simd, self.row(index), self.row(index));
            if self.row(index).iter().all(|&entry| entry == T::ZERO) {
                return Err(Error::Dependent { index: index.min(n - 1) });
            } else if !norm_sq.in_range() {
                return Err(Error::Scale { what: "vector", index, precision: T::NAME });
            }
            *length = norm_sq.sqrt();
        }
        Ok(())
    }

    /// Checks the last vector that was `given`. Returns the rule with room for that vector's error.
    pub fn check_sum(&self, given: &[T], lengths: &[T], rule: Rule<T>) -> Result<Rule<T>> {
        let total = dot(self.simd, lengths, lengths).sqrt();
        let errors = self.last.iter().zip(given).map(|(&summed, &given)| summed - given);
        let length = errors.fold(T::ZERO, |sum, error| sum + error * error).sqrt();
        if length > rule.allowed() * total {
            return Err(Error::NonzeroSum { length: length.to_f64() });
        }
        Ok(Rule { sum_error: rule.sum_error.greater(length / total), ..rule })
    }

    /// Fills `graph` with `-b_i · b_j`.
    pub fn write_weights(&self, graph: &mut Triangle<'_, T>) {
        let vertices = self.basis.len() / self.last.len() + 1;
        for_each_pair(vertices, |i, j| graph[(i, j)] = -dot(self.simd, self.row(i), self.row(j)));
    }
}

impl<T: Real> Products<T> for Superbasis<'_, T> {
    fn precise(&self, i: usize, j: usize) -> T {
        let product = |k: usize| dot_accurately(self.simd, self.row(i), self.row(k));
        let n = self.basis.len() / self.last.len();
        // The last vector is rounded, which a light one would feel, so its product is summed from the others'.
        if j < n {
            -product(j).high
        } else {
            (0..n).fold(DoubleDouble::new(T::ZERO), |sum, k| sum + product(k)).high
        }
    }

    fn is_residue(&self, i: usize, j: usize, weight: T) -> bool {
        let m = self.last.len();
        // An entry of the last vector has the rounding of those that it was summed from, unless they cancel exactly.
        let size = |axis: usize| match self.row(j)[axis] {
            entry if j * m < self.basis.len() || entry == T::ZERO => entry.abs(),
            _ => self.basis[axis..].iter().step_by(m).fold(T::ZERO, |sum, entry| sum + entry.abs()),
        };
        let terms = || (0..m).fold(T::ZERO, |sum, axis| sum + self.row(i)[axis].abs() * size(axis));
        self.digits == Digits::Rounded && weight <= rounding::<T>() * terms()
    }

    fn last_is_summed(&self) -> bool {
        true
    }
}
