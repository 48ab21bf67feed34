//! A superbasis under elementary operations, with the integers that relate it to the caller's basis.

use super::steps::{INTEGER_LIMIT, TOO_SKEWED};
use super::{Basis, Precise, Steps, lll};
use crate::error::{Error, Result};
use crate::memory::zeros;
use crate::numeric::{DoubleDouble, Real, Simd, dispatch, dot, triangle_length};

/// What any step costs, however short its vectors.
const CALL_COST: usize = 200;

/// What an inner product costs beyond its entries.
const DOT_COST: usize = 40;

/// What an entry of an operation on vectors costs, in multiply-adds.
const OPERATION_COST: usize = 12;

/// `n + 1` vectors that sum to zero, of which any `n` are a basis of the caller's lattice.
pub(crate) struct Rows {
    pub n: usize,
    pub simd: Simd,
    pub vectors: Precise,
    steps: Steps,
    /// See [`Basis::parts`].
    pub parts: usize,
    /// The multiply-adds that may still be spent. Every loop of a reduction spends some, so this bounds them.
    pub effort: usize,
}

impl Rows {
    pub fn new(mut vectors: Precise, simd: Simd, effort: usize) -> Result<Self> {
        let n = vectors.count();
        vectors.complete(simd)?;
        Ok(Self { n, simd, vectors, steps: Steps::of_superbasis(n)?, parts: 1, effort })
    }

    /// Reduces the first `n` vectors by LLL.
    pub fn reduce(&mut self) -> Result<()> {
        lll::reduce(self.simd, self, &mut zeros(triangle_length(self.n))?, &mut zeros(self.n)?)
    }

    /// A copy that may spend `effort`.
    pub fn with_effort(&self, effort: usize) -> Result<Self> {
        Ok(Self { vectors: self.vectors.try_clone()?, steps: self.steps.try_clone()?, effort, ..*self })
    }

    /// Accounts for work, and gives up once the effort is spent.
    pub fn spend(&mut self, multiply_adds: usize) -> Result<()> {
        self.effort = self.effort.checked_sub(CALL_COST + multiply_adds).ok_or(Error::NotFound)?;
        Ok(())
    }

    pub fn width(&self) -> usize {
        self.vectors.m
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
        self.steps.negate(source);
        to.into_iter().try_for_each(|row| self.add(row, -1.0, source))
    }

    fn add(&mut self, to: usize, times: f64, source: usize) -> Result<()> {
        self.vectors.add(self.simd, to, DoubleDouble::new(times), source);
        let are_exact = dispatch!(self.simd, |isa| self.steps.add(isa, to, times, source, INTEGER_LIMIT));
        if are_exact { Ok(()) } else { Err(TOO_SKEWED) }
    }

    /// The last vector is taken from the sum of the others, which gives the longest most precisely.
    pub fn put_longest_last(&mut self) {
        let longest = (0..=self.n).max_by(|&i, &j| self.product(i, i).total_cmp(&self.product(j, j)));
        self.swap(self.n, longest.unwrap_or(self.n));
    }

    /// How much the rounding of the caller's vectors, which had these lengths, has grown in the present ones.
    pub fn amplification(&self, lengths: &[f64]) -> f64 {
        let growth = |i: usize| {
            let row = self.steps.forward_row(i);
            let terms: f64 = row.iter().zip(lengths).map(|(times, length)| times.abs() * length).sum();
            terms / self.product(i, i).sqrt()
        };
        (0..=self.n).map(growth).fold(1.0, f64::max)
    }

    /// The first `n` vectors, and the way to them from the caller's.
    pub fn finish(self) -> Result<(Precise, Steps)> {
        Ok((self.vectors.select(0..self.n)?, self.steps.into_basis()?))
    }
}

impl Basis<f64> for Rows {
    fn parts(&self) -> usize {
        self.parts
    }

    fn product(&self, i: usize, j: usize) -> f64 {
        dot(self.simd, self.vectors.row(i), self.vectors.row(j))
    }

    fn prepare(&mut self, k: usize) -> Result<()> {
        self.spend((k + 1) * (self.width() + k / 2 + 2 * DOT_COST))?;
        let scale = Error::Scale { what: "the reduced vector", index: k, precision: f64::NAME };
        self.product(k, k).in_range().then_some(()).ok_or(scale)
    }

    fn subtract(&mut self, k: usize, times: f64, j: usize) -> Result<()> {
        if self.parts == 2 {
            // i times the second vector of a pair is minus the first.
            self.transfer(j ^ 1, if j.is_multiple_of(2) { times } else { -times }, self.n, k + 1)?;
        }
        self.transfer(j, times, self.n, k)
    }

    fn swap(&mut self, i: usize, j: usize) {
        for part in 0..self.parts {
            self.vectors.swap(i + part, j + part);
            self.steps.swap(i + part, j + part);
        }
    }
}
