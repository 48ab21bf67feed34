//! Decoding within bounds by a search, for a lattice whose basis is not obtuse.

use super::definition::Lattice;
use crate::decode::{AnyGenerator, Bounds, Outputs};
use crate::error::{Error, Result, check_length, check_limit};
use crate::limits::MAX_GENERAL_DIMENSION;
use crate::memory::{Scratch, Source, collect, measure};
use crate::numeric::{DoubleDouble, Real, Scalar, check_exact, check_finite, largest_magnitude};
use crate::reduce::Precise;
use crate::search::goals;
use crate::search::{Problem, SortedFactors};

/// A box of more points than this is worth an unbounded decode first. That has a reduced basis, and often lands
/// within the box.
const WIDE_BOX: f64 = 4096.0;

/// Up to this dimension that decode is so cheap that it is tried even for a target outside the box.
const CHEAP_DIMENSION: usize = 16;

/// A lattice's search within bounds.
#[derive(Clone, Copy)]
pub(crate) struct BoundedSearch<'l> {
    lattice: &'l Lattice,
    basis: &'l Precise,
    pub factors: &'l SortedFactors,
}

impl Lattice {
    /// The caller's vectors, of a lattice that allows searches.
    pub(super) fn given_basis(&self) -> Result<&Precise> {
        check_limit("the dimension n, for a search,", self.dimension(), MAX_GENERAL_DIMENSION)?;
        let make = || Precise::new(collect(self.basis()?)?, self.ambient_dimension());
        self.extras.as_ref().ok_or(Error::Internal)?.basis.get_or_make(make)
    }

    /// `None` if bounds take minimum cuts, or are refused.
    pub(crate) fn bounded_search(&self) -> Result<Option<BoundedSearch<'_>>> {
        let Some(extras) = &self.extras else { return Ok(None) };
        let basis = self.given_basis()?;
        let factors =
            extras.sorted.get_or_make(|| SortedFactors::new(self.decoder().simd, basis, extras.limit))?;
        Ok(Some(BoundedSearch { lattice: self, basis, factors }))
    }
}

/// The integers by layer, and the coefficients in the caller's order.
fn take_answer<'a>(n: usize, source: &mut impl Source<'a>) -> (&'a mut [f64], &'a mut [i64]) {
    (source.take(n), source.take(n))
}

impl<'l> BoundedSearch<'l> {
    /// The bytes that [`BoundedSearch::decode`] needs, at any alignment.
    pub fn workspace_bytes<T: Scalar>(self) -> Result<usize> {
        let own =
            measure(|tally| take_answer(self.lattice.dimension(), tally)) + self.factors.scratch_bytes();
        Ok(own + self.lattice.workspace_size::<T>()?)
    }

    /// Checks a target and its bounds, and makes a problem of them.
    pub fn pose<'a, T: Real>(
        self,
        target: &[T],
        bounds: Bounds<'_>,
        scratch: &mut Scratch<'a>,
    ) -> Result<Problem<'a>>
    where
        'l: 'a,
    {
        check_length("the target", target.len(), self.basis.m)?;
        self.lattice.check_bounds(bounds)?;
        bounds.check_not_empty()?;
        check_finite("target", target, target.len())?;
        self.factors.pose(target, bounds.lower, bounds.upper, scratch)
    }

    pub fn decode<T: Scalar>(
        self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let n = self.lattice.dimension();
        let decoder = self.lattice.decoder_in::<T>()?;
        let scratch = &mut scratch.rest();
        let (integers, coefficients) = take_answer(n, scratch);
        let mut problem = self.pose(target, bounds, scratch)?;
        if bounds.count() > WIDE_BOX && (n <= CHEAP_DIMENSION || !problem.is_outside()) {
            let mut work = decoder.work(scratch.rest());
            let unbounded = &mut Outputs { coefficients: Some(coefficients), ..Outputs::default() };
            let outcome = decoder.decode_in(target, false, unbounded, &mut work);
            if matches!(outcome, Ok(()) | Err(Error::NotProved)) && bounds.hold(coefficients) {
                self.emit(target, coefficients, outputs, work.residual);
                return outcome;
            } else if let AnyGenerator::Search(basis) = &decoder.generator {
                problem.spend(work.nodes as f64 / basis.nodes as f64);
            }
        }
        let mut goal = goals::Closest::new(integers);
        let is_proved = problem.run(None, &mut goal, scratch.rest());
        let cost = goal.cost;
        if !cost.is_finite() {
            return Err(Error::TooFar { index: 0 });
        }
        self.unsort(integers, cost, coefficients)?;
        self.emit(target, coefficients, outputs, decoder.work(scratch.rest()).residual);
        if is_proved { Ok(()) } else { Err(Error::NotProved) }
    }

    /// Writes the caller's coefficients for the `integers` of the layers, unless twice the precision is too little to
    /// tell a point of this `cost` from its neighbours.
    pub fn unsort(self, integers: &[f64], cost: f64, coefficients: &mut [i64]) -> Result<()> {
        check_exact(integers)?;
        let terms = self.factors.longest * integers.iter().map(|integer| integer.abs() + 1.0).sum::<f64>();
        // The least length that is known to the promised accuracy. No vector is shorter than 1 over the longest dual
        // one.
        let resolved = f64::EPSILON * f64::EPSILON * terms / f64::ERROR_BUDGET;
        if resolved > cost.sqrt()
            && let Some(dual) = self.lattice.decoder().generator.viewer()
            && resolved * largest_magnitude(dual.entries()) * (dual.rows() as f64).sqrt() > 0.5
        {
            let reason = "the basis is too skewed or uneven for a search within bounds";
            return Err(Error::Imprecise { index: 0, reason });
        }
        for (&index, integer) in self.factors.order.iter().zip(integers) {
            coefficients[index] = integer.to_integer();
        }
        Ok(())
    }

    /// Writes the outputs for the point with these coefficients. `buffer` is room for a target.
    pub fn emit<T: Real>(
        self,
        target: &[T],
        coefficients: &[i64],
        outputs: &mut Outputs<'_, T>,
        buffer: &mut [T],
    ) {
        if let Some(output) = &mut outputs.coefficients {
            output.copy_from_slice(coefficients);
        }
        let entry = |axis: usize| {
            let term =
                |(i, &times): (usize, &i64)| DoubleDouble::from_integer(times) * self.basis.get(i, axis);
            coefficients.iter().enumerate().map(term).fold(DoubleDouble::new(0.0), |sum, term| sum + term)
        };
        let point = |point: &mut [T]| {
            (0..target.len()).for_each(|axis| point[axis] = T::of(entry(axis).high));
            largest_magnitude(&point[..target.len()]) * T::from_count(target.len()).sqrt()
        };
        outputs.write_geometry(self.lattice.decoder().simd, target, buffer, point, |residual| {
            for (axis, wanted) in target.iter().enumerate() {
                residual[axis] = T::of((DoubleDouble::new(wanted.to_f64()) - entry(axis)).high);
            }
        });
    }
}
