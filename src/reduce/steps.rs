//! A record of the integer row operations of a reduction.

use super::change::Change;
use crate::error::{Error, Result};
use crate::memory::{Memory, copy, push, zeros};
use crate::numeric::{Isa, Lane, Portable, Vector, padded, pair, swap_rows};

/// Integers stay below this, so that they are exact as `f64`.
pub(crate) const INTEGER_LIMIT: f64 = 9e15;

pub(crate) const TOO_SKEWED: Error =
    Error::Unsupported("the basis is so skewed that its reduction passes 53 bits");

/// Both matrices have padded rows, and hold integers as `f64`.
pub(crate) struct Steps {
    pub n: usize,
    /// Row `i` is vector `i` in the first basis.
    forward: Vec<f64>,
    /// Row `i` is the coefficient of vector `i` in each vector of the first basis.
    inverse: Vec<f64>,
    width: usize,
}

impl Steps {
    /// No steps yet.
    pub fn new(n: usize) -> Result<Self> {
        let width = padded::<f64>(n);
        let mut forward = zeros(n * width)?;
        for i in 0..n {
            forward[i * width + i] = 1.0;
        }
        Ok(Self { n, inverse: copy(&forward)?, forward, width })
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { forward: copy(&self.forward)?, inverse: copy(&self.inverse)?, ..*self })
    }

    /// No steps yet, for `n` vectors and minus their sum. The inverse is then known up to a shift of all its rows.
    pub fn of_superbasis(n: usize) -> Result<Self> {
        let mut steps = Self::new(n)?;
        for axis in 0..steps.width {
            push(&mut steps.forward, if axis < n { -1.0 } else { 0.0 })?;
            push(&mut steps.inverse, 0.0)?;
        }
        Ok(steps)
    }

    /// Leaves out the last vector of a superbasis.
    pub fn into_basis(mut self) -> Result<Self> {
        let (rows, last) = self.inverse.split_at_mut(self.n * self.width);
        for (entry, shift) in rows.iter_mut().zip(last.iter().cycle()) {
            *entry -= shift;
        }
        rows.iter().all(|entry| entry.abs() < INTEGER_LIMIT).then_some(self).ok_or(TOO_SKEWED)
    }

    pub fn negate(&mut self, i: usize) {
        for matrix in [&mut self.forward, &mut self.inverse] {
            matrix[i * self.width..][..self.width].iter_mut().for_each(|entry| *entry = -*entry);
        }
    }

    pub fn to_change(&self) -> Result<Change<'static>> {
        let n = self.n;
        let mut forward = Memory::Heap.take::<i64>(n * n)?;
        let mut inverse = Memory::Heap.take::<i64>(n * n)?;
        let transposed = &mut *inverse;
        for (i, row) in forward.chunks_exact_mut(n).enumerate() {
            row.iter_mut().zip(self.forward_row(i)).for_each(|(own, &entry)| *own = entry as i64);
            let column = transposed[i..].iter_mut().step_by(n);
            column.zip(self.inverse_row(i)).for_each(|(own, &entry)| *own = entry as i64);
        }
        Ok(Change::Matrix { forward, inverse })
    }

    /// All rows of the way from the first basis.
    pub fn forward(&self) -> &[f64] {
        &self.forward
    }

    pub fn forward_row(&self, i: usize) -> &[f64] {
        &self.forward[i * self.width..][..self.width]
    }

    pub fn inverse_row(&self, i: usize) -> &[f64] {
        &self.inverse[i * self.width..][..self.n]
    }

    /// Adds a multiple of vector `source` to vector `to`. Returns whether the integers are still below `limit`.
    #[inline(always)]
    pub fn add<I: Isa>(&mut self, isa: I, to: usize, times: f64, source: usize, limit: f64) -> bool {
        let forward = add_row(isa, pair(&mut self.forward, self.width, to, source), times);
        let inverse = add_row(isa, pair(&mut self.inverse, self.width, source, to), -times);
        !isa.splat(limit).any_less(forward.max(inverse))
    }

    pub fn swap(&mut self, i: usize, j: usize) {
        swap_rows(&mut self.forward, self.width, i, j);
        swap_rows(&mut self.inverse, self.width, i, j);
    }

    /// Appends the `later` steps, which were taken among the vectors from `first` on.
    pub fn append(&mut self, first: usize, later: &Self) -> Result<()> {
        let width = self.width;
        for (own, factors) in [(&mut self.forward, &later.forward), (&mut self.inverse, &later.inverse)] {
            let own = &mut own[first * width..][..later.n * width];
            let mut product = zeros::<f64>(own.len())?;
            let mut is_exact = true;
            for (row, factors) in product.chunks_exact_mut(width).zip(factors.chunks_exact(later.width)) {
                for (other, &times) in
                    own.chunks_exact_mut(width).zip(factors).filter(|&(_, &times)| times != 0.0)
                {
                    is_exact &= add_row(Portable, [row, other], times).largest() < INTEGER_LIMIT;
                }
            }
            if !is_exact {
                return Err(TOO_SKEWED);
            }
            own.copy_from_slice(&product);
        }
        Ok(())
    }
}

/// Adds a multiple of the padded `source` to `row`. Returns the greatest magnitudes of the products and the sums.
#[inline(always)]
pub(crate) fn add_row<I: Isa>(isa: I, [row, source]: [&mut [f64]; 2], times: f64) -> I::F64 {
    let mut largest = isa.splat(0.0_f64);
    for (entries, others) in row.chunks_exact_mut(f64::LANES).zip(source.chunks_exact(f64::LANES)) {
        let sum = isa.splat(times).mul_add(isa.load(others), isa.load(entries));
        sum.store(entries);
        largest = sum.abs().max((isa.splat(times) * isa.load(others)).abs()).max(largest);
    }
    largest
}
