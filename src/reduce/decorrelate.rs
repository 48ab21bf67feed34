//! An integer change of variables that leaves a covariance nearly diagonal, in plain arithmetic.
//!
//! It is LLL on the covariance's own factors, as in the LAMBDA method (Teunissen, 1995; Chang, Yang and Zhou,
//! 2005). The steps are logged, to be undone on the few answers: no integer matrix is kept.

use super::DELTA;
use super::factored::{Factored, Record};
use crate::error::Result;
use crate::memory::{collect, push, with_capacity};
use crate::numeric::{Isa, Random, Real, Simd, Vector, dispatch, swap_rows};

/// The rounding of a conditional variance is in proportion to the variances that it is combined from. Up to this
/// factor, a squared distance keeps about eight digits.
const MAX_CANCELLATION: f64 = 1e7;

/// Up to this dimension the search is so short that the last few swaps cost more than they save.
const SMALL_DIMENSION: usize = 16;
const SMALL_DELTA: f64 = 0.8;

/// A row with a greater entry is size-reduced, to keep its digits.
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
    log: Log,
    /// About the most that rounding has changed any squared distance but the least, as a fraction of it.
    pub error: f64,
}

struct Log {
    variables: Vec<Variable>,
    steps: Vec<Step>,
}

impl Record for Log {
    #[inline(always)]
    fn step<I: Isa>(&mut self, _: I, row: usize, times: f64, other: usize, is_swap: bool) -> Result<bool> {
        let own = self.variables[row];
        let taken = self.variables[other];
        self.variables[row] = taken;
        self.variables[if is_swap { other } else { row }] =
            core::array::from_fn(|i| own[i] - times * taken[i]);
        push(
            &mut self.steps,
            Step { row: row as u16, other: other as u16, is_swap, times: times.to_integer() },
        )?;
        Ok(times.within(MAX_CANCELLATION) && self.steps.len() < MAX_STEPS)
    }
}

impl Decorrelation {
    /// For a symmetric `covariance`, which is used up. `None` if that is too ill-conditioned, or worse.
    pub fn new(simd: Simd, covariance: &mut [f64], estimate: &[f64]) -> Result<Option<Self>> {
        let n = estimate.len();
        let mut random = Random::new(0);
        let variables = collect(estimate.iter().enumerate().map(|(i, &estimate)| {
            let mut probe = || (2.0 * random.unit() - 1.0) * covariance[i * n + i].sqrt();
            [estimate, probe(), probe(), probe()]
        }))?;
        let least_variance = (0..n).map(|i| covariance[i * n + i]).fold(f64::INFINITY, f64::lesser);
        let log = Log { variables, steps: with_capacity(7 * n)? };
        let mut this = Self { factored: Factored::zeroed(n)?, log, error: 0.0 };
        let delta = if n <= SMALL_DIMENSION { SMALL_DELTA } else { DELTA };
        let cancellation = dispatch!(simd, |isa| {
            let is_reduced = this.factor(isa, covariance)?
                && this.factored.swap_until_reduced(isa, delta, LONG, &mut this.log)?;
            Ok(is_reduced.then(
                #[inline(always)]
                || this.cancellation(isa),
            ))
        })?;
        let Some(cancellation) = cancellation else { return Ok(None) };
        // The second term is the rounding of the estimates, against the distance of the second-best point.
        let range = this.factored.height_range()[1] / least_variance;
        this.error = f64::EPSILON * (cancellation + (cancellation * range).sqrt());
        Ok((this.error < f64::EPSILON * MAX_CANCELLATION).then_some(this))
    }

    /// The most that has cancelled in a conditional variance. That is the variance of a variable less its regression on the earlier
    /// ones, whose factors may be large.
    #[inline(always)]
    fn cancellation(&mut self, isa: impl Isa) -> f64 {
        let mut most = 0.0;
        for j in 0..self.factored.n {
            let (earlier, own) = self.log.variables.split_at_mut(j);
            let estimate = own[0][0];
            let mut probes = isa.load(&own[0]);
            for (earlier, &mu) in earlier.iter().zip(self.factored.row(j)) {
                probes = probes - isa.splat(mu) * isa.load(earlier);
            }
            probes.store(&mut own[0]);
            own[0][0] = estimate;
            let size_sq: f64 = own[0][1..].iter().map(|probe| probe * probe).sum();
            most = (size_sq / self.factored.heights_sq[j]).greater(most);
        }
        most
    }

    /// The estimate of each new variable.
    pub fn estimate(&self) -> impl DoubleEndedIterator<Item = f64> + ExactSizeIterator {
        self.log.variables.iter().map(|variable| variable[0])
    }

    /// Turns rows of values of the new variables into those of the old. Only the results need fit 64 bits.
    pub fn undo(&self, rows: &mut [i64]) {
        for &Step { row, other, is_swap, times } in self.log.steps.iter().rev() {
            let row = usize::from(row);
            let other = usize::from(other);
            let [own, taken] = if is_swap { [other, row] } else { [row, other] };
            let mut rest = &mut *rows;
            while let Some(integers) = rest.split_off_mut(..self.factored.n) {
                let own = integers[own];
                let taken = integers[taken];
                integers[other] = taken;
                integers[row] = own.wrapping_add(times.wrapping_mul(taken));
            }
        }
    }

    /// Takes the least conditional variance first at each stage, which saves most swaps. Returns false if one is
    /// out of range.
    #[inline(always)]
    fn factor(&mut self, isa: impl Isa, covariance: &mut [f64]) -> Result<bool> {
        let n = self.factored.n;
        let stride = self.factored.stride();
        for j in 0..n {
            let diagonal = |i: usize| covariance[i * n + i];
            let lowest = (j..n).fold(j, |lowest, i| if diagonal(i) < diagonal(lowest) { i } else { lowest });
            if lowest != j {
                swap_rows(covariance, n, j, lowest);
                swap_rows(&mut self.factored.mu, stride, j, lowest);
                for i in j..n {
                    covariance.swap(i * n + j, i * n + lowest);
                }
                self.log.step(isa, lowest, 0.0, j, true)?;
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
}
