//! A superbasis under elementary operations, with the integers that relate it to the caller's basis.

use alloc::vec::Vec;

use super::change::Change;
use super::precise::{Precise, pair, swap_rows};
use crate::error::{Error, Result};
use crate::memory::{Memory, copy, zeros};
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::kernels::dot;
use crate::numeric::{Simd, dispatch};

/// What any step costs, however short its vectors.
const CALL_COST: usize = 200;

/// What an inner product costs beyond its entries.
pub(crate) const DOT_COST: usize = 40;

/// What an entry of an operation on vectors costs, in multiply-adds.
const OPERATION_COST: usize = 12;

/// Integers stay below this, so that they are exact as `f64`.
pub(crate) const INTEGER_LIMIT: f64 = 9e15;

pub(crate) const TOO_SKEWED: Error =
    Error::Unsupported("the basis is so skewed that its reduction passes 53 bits");

/// `n + 1` vectors that sum to zero, of which any `n` are a basis of the caller's lattice.
pub(crate) struct Rows {
    pub n: usize,
    pub simd: Simd,
    pub vectors: Precise,
    /// Row `i` is vector `i` in the caller's basis.
    forward: Vec<f64>,
    /// Row `i` is the coefficient of vector `i` in each of the caller's, up to a shift of all rows.
    inverse: Vec<f64>,
    /// The multiply-adds that may still be spent. Every loop of a reduction spends some, so this bounds them.
    pub effort: usize,
}

impl Rows {
    pub fn new(mut vectors: Precise, simd: Simd, effort: usize) -> Result<Self> {
        let n = vectors.count();
        vectors.complete()?;
        let (mut forward, mut inverse) = (zeros((n + 1) * n)?, zeros((n + 1) * n)?);
        for i in 0..n {
            forward[i * n + i] = 1.0;
            forward[n * n + i] = -1.0;
            inverse[i * n + i] = 1.0;
        }
        Ok(Self { n, simd, vectors, forward, inverse, effort })
    }

    /// A copy that may spend `effort`.
    pub fn with_effort(&self, effort: usize) -> Result<Self> {
        let vectors = self.vectors.try_clone()?;
        Ok(Self { vectors, forward: copy(&self.forward)?, inverse: copy(&self.inverse)?, effort, ..*self })
    }

    /// Accounts for work, and gives up once the effort is spent.
    pub fn spend(&mut self, multiply_adds: usize) -> Result<()> {
        self.effort = self.effort.checked_sub(CALL_COST + multiply_adds).ok_or(Error::NotFound)?;
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.vectors.m
    }

    pub fn dot(&self, i: usize, j: usize) -> f64 {
        dot(self.simd, self.vectors.row(i), self.vectors.row(j))
    }

    pub fn gram(&mut self) -> Result<Vec<f64>> {
        self.spend(self.n * self.n * (self.width() + DOT_COST) / 2)?;
        self.vectors.gram(self.simd)
    }

    /// Adds a whole multiple of vector `source` to vector `to`, and takes it from vector `from`.
    pub fn transfer(&mut self, source: usize, times: f64, to: usize, from: usize) -> Result<()> {
        self.spend(2 * OPERATION_COST * self.width())?;
        for (row, times) in [(to, times), (from, -times)] {
            self.add(row, times, source)?;
        }
        Ok(())
    }

    /// Negates vector `source`, and adds what it was to each of `to`, which may be one vector twice.
    pub fn reflect(&mut self, source: usize, to: [usize; 2]) -> Result<()> {
        self.spend(2 * OPERATION_COST * self.width())?;
        self.vectors.negate(source);
        for integers in [&mut self.forward, &mut self.inverse] {
            integers[source * self.n..][..self.n].iter_mut().for_each(|entry| *entry = -*entry);
        }
        to.into_iter().try_for_each(|row| self.add(row, -1.0, source))
    }

    fn add(&mut self, to: usize, times: f64, source: usize) -> Result<()> {
        self.vectors.add(self.simd, to, DoubleDouble::new(times), source);
        let are_exact = add_integers(self.simd, pair(&mut self.forward, self.n, to, source), times)
            & add_integers(self.simd, pair(&mut self.inverse, self.n, source, to), -times);
        if are_exact { Ok(()) } else { Err(TOO_SKEWED) }
    }

    pub fn swap(&mut self, i: usize, j: usize) {
        self.vectors.swap(i, j);
        swap_rows(&mut self.forward, self.n, i, j);
        swap_rows(&mut self.inverse, self.n, i, j);
    }

    /// The last vector is taken from the sum of the others, which gives the longest most precisely.
    pub fn put_longest_last(&mut self) {
        let longest = (0..=self.n).max_by(|&i, &j| self.dot(i, i).total_cmp(&self.dot(j, j)));
        self.swap(self.n, longest.unwrap_or(self.n));
    }

    /// How much the rounding of the caller's vectors, which had these lengths, has grown in the present ones.
    pub fn amplification(&self, lengths: &[f64]) -> f64 {
        let growth = |(i, integers): (usize, &[f64])| {
            let terms: f64 = integers.iter().zip(lengths).map(|(times, length)| times.abs() * length).sum();
            terms / self.dot(i, i).sqrt()
        };
        self.forward.chunks_exact(self.n).enumerate().map(growth).fold(1.0, f64::max)
    }

    /// The first `n` vectors, and the way to them from the caller's.
    pub fn finish(mut self) -> Result<(Precise, Change<'static>)> {
        let n = self.n;
        let mut forward = Memory::Heap.take::<i64>(n * n)?;
        let mut inverse = Memory::Heap.take::<i64>(n * n)?;
        for i in 0..n {
            for j in 0..n {
                forward[i * n + j] = self.forward[i * n + j] as i64;
                inverse[j * n + i] = self.inverse[i * n + j] as i64 - self.inverse[n * n + j] as i64;
            }
        }
        let Precise { m, high, low } = &mut self.vectors;
        high.truncate(n * *m);
        low.truncate(n * *m);
        Ok((self.vectors, Change::Matrix { forward, inverse }))
    }
}

/// Adds a multiple of `source` to `row`. Returns whether that was exact.
fn add_integers(simd: Simd, [row, source]: [&mut [f64]; 2], times: f64) -> bool {
    dispatch!(simd, |_isa| {
        let mut is_exact = true;
        for (entry, &other) in row.iter_mut().zip(&*source) {
            is_exact &= entry.abs() + (times * other).abs() < INTEGER_LIMIT;
            *entry += times * other;
        }
        is_exact
    })
}
