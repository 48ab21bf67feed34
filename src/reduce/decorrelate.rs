//! An integer change of variables that leaves a covariance nearly diagonal, in plain arithmetic.
//!
//! It is LLL on the covariance's own factors, as in the LAMBDA method (Teunissen, 1995; Chang, Yang and Zhou,
//! 2005). Only swaps shrink a search, so a row is shortened only for one, or to keep its digits (Xie, Chang and
//! Borno, 2013). The steps are logged, to be undone on the few answers: no integer matrix is kept.

use alloc::vec::Vec;

use super::factored::{DELTA, Factored};
use super::precise::{pair, swap_rows};
use super::steps::add_row;
use crate::error::Result;
use crate::memory::{collect, push, with_capacity, zeros};
use crate::numeric::random::Random;
use crate::numeric::{Isa, Real, Simd, Vector, dispatch, padded};

/// The rounding of a conditional variance is in proportion to the variances that it is combined from. Up to this
/// ratio, a squared distance keeps about nine digits.
const MAX_CANCELLATION: f64 = 1e7;

/// Up to this dimension the search is so short that the last few swaps cost more than they save.
const SMALL_DIMENSION: usize = 16;
const SMALL_DELTA: f64 = 0.8;

/// A row with a greater entry is shortened.
const LONG: f64 = 32.0;

/// A reduction that needs more steps is left to the precise method, which keeps no log.
const MAX_STEPS: usize = 1 << 22;

/// Variable `row` lost so many `times` variable `other`. If it `is_swap`, the two then changed places.
#[derive(Clone, Copy)]
struct Step {
    row: u16,
    other: u16,
    is_swap: bool,
    times: i64,
}

/// A variable's estimate, and three random combinations whose size shows how much has cancelled in it.
type Variable = [f64; 4];

pub(crate) struct Decorrelation {
    pub factored: Factored,
    variables: Vec<Variable>,
    log: Vec<Step>,
}

impl Decorrelation {
    /// For a symmetric `covariance`, which is used up. `None` if that is too ill-conditioned, or worse.
    pub fn new(simd: Simd, covariance: &mut [f64], estimate: &[f64]) -> Result<Option<Self>> {
        let (n, mut random) = (estimate.len(), Random::new(0));
        let variables = collect(estimate.iter().enumerate().map(|(i, &estimate)| {
            let mut probe = || (2.0 * random.unit() - 1.0) * covariance[i * n + i].sqrt();
            [estimate, probe(), probe(), probe()]
        }))?;
        let mut this = Self { factored: Factored::zeroed(n)?, variables, log: with_capacity(7 * n)? };
        let is_reduced = dispatch!(simd, |isa| Ok(this.factor(covariance)? && this.reduce(isa)?))?;
        let is_accurate =
            this.variables.iter().zip(&this.factored.heights_sq).all(|([_, probes @ ..], height_sq)| {
                probes.iter().map(|probe| probe * probe).sum::<f64>() < MAX_CANCELLATION * height_sq
            });
        Ok((is_reduced && is_accurate).then_some(this))
    }

    /// The estimate of each new variable.
    pub fn estimate(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.variables.iter().map(|variable| variable[0])
    }

    /// Turns rows of values of the new variables into those of the old. Only the results need fit 64 bits.
    pub fn undo(&self, rows: &mut [i64]) {
        for &Step { row, other, is_swap, times } in self.log.iter().rev() {
            let (row, other) = (usize::from(row), usize::from(other));
            let [own, taken] = if is_swap { [other, row] } else { [row, other] };
            let mut rest = &mut *rows;
            while let Some(integers) = rest.split_off_mut(..self.factored.n) {
                let (own, taken) = (integers[own], integers[taken]);
                integers[other] = taken;
                integers[row] = own.wrapping_add(times.wrapping_mul(taken));
            }
        }
    }

    /// Takes the least conditional variance first at each stage, which saves most swaps. Returns false if one is
    /// out of range.
    #[inline(always)]
    fn factor(&mut self, covariance: &mut [f64]) -> Result<bool> {
        let (n, stride) = (self.factored.n, self.factored.stride());
        for j in 0..n {
            let diagonal = |i: usize| covariance[i * n + i];
            let lowest = (j..n).fold(j, |lowest, i| if diagonal(i) < diagonal(lowest) { i } else { lowest });
            if lowest != j {
                swap_rows(covariance, n, j, lowest);
                swap_rows(&mut self.factored.mu, stride, j, lowest);
                for i in j..n {
                    covariance.swap(i * n + j, i * n + lowest);
                }
                self.take_step(lowest, 0.0, j, true)?;
            }
            let (pivots, later) = covariance[j * n..].split_at_mut(n);
            if !pivots[j].in_range() {
                return Ok(false);
            }
            self.factored.heights_sq[j] = pivots[j];
            self.factored.mu[j * stride + j] = 1.0;
            let inverse = 1.0 / pivots[j];
            for i in j + 1..n {
                let mu = pivots[i] * inverse;
                self.factored.mu[i * stride + j] = mu;
                for (entry, pivot) in later[(i - j - 1) * n..][j + 1..n].iter_mut().zip(&pivots[j + 1..]) {
                    *entry -= mu * pivot;
                }
            }
        }
        Ok(true)
    }

    /// Sweeps the odd and the even pairs of neighbours in turn. Those of one sweep do not affect each other, so
    /// they are all tested first, without a branch. Returns false if it gave up.
    #[inline(always)]
    fn reduce<I: Isa>(&mut self, isa: I) -> Result<bool> {
        let (n, stride) = (self.factored.n, self.factored.stride());
        let delta = if n <= SMALL_DIMENSION { SMALL_DELTA } else { DELTA };
        let mut chosen = zeros::<usize>(n)?;
        let (mut first, mut idle_sweeps) = (1, 0);
        while idle_sweeps < 2 && self.log.len() < MAX_STEPS {
            let (Factored { mu, heights_sq, .. }, mut count) = (&self.factored, 0);
            for k in (first..n).step_by(2) {
                let mu = mu[k * stride + k - 1] - mu[k * stride + k - 1].nearest();
                chosen[count] = k;
                count += usize::from(heights_sq[k] < (delta - mu * mu) * heights_sq[k - 1]);
            }
            for &k in &chosen[..count] {
                let times = self.factored.mu[k * stride + k - 1].nearest();
                let largest = self.factored.shorten_and_swap(isa, k, times);
                self.take_step(k, times, k - 1, true)?;
                if largest.less(isa.splat(LONG)) != 0b1111 && !self.shorten(isa, k - 1)? {
                    return Ok(false);
                }
            }
            idle_sweeps = if count == 0 { idle_sweeps + 1 } else { 0 };
            first = 3 - first;
        }
        Ok(idle_sweeps == 2)
    }

    /// Brings a row's entries to 1/2 at most. Returns false if they had no digits to spare.
    #[inline(always)]
    fn shorten<I: Isa>(&mut self, isa: I, k: usize) -> Result<bool> {
        let stride = self.factored.stride();
        for j in (0..k).rev() {
            let [row, other] = pair(&mut self.factored.mu, stride, k, j);
            let times = row[j].nearest();
            if !times.within(MAX_CANCELLATION) {
                return Ok(false);
            }
            add_row(isa, [row, &mut other[..padded::<f64>(j + 1)]], -times);
            self.take_step(k, times, j, false)?;
        }
        Ok(true)
    }

    /// Logs a step, and takes it in the variables.
    #[inline(always)]
    fn take_step(&mut self, row: usize, times: f64, other: usize, is_swap: bool) -> Result<()> {
        let (own, taken) = (self.variables[row], self.variables[other]);
        self.variables[row] = taken;
        self.variables[if is_swap { other } else { row }] =
            core::array::from_fn(|i| own[i] - times * taken[i]);
        push(&mut self.log, Step { row: row as u16, other: other as u16, is_swap, times: times.to_integer() })
    }
}
