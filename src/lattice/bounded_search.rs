//! Decoding within bounds by a search, for a lattice whose basis is not obtuse.

use super::definition::Lattice;
use crate::decode::{Bounds, Outputs};
use crate::error::{Error, Result, check_length, check_limit};
use crate::limits::MAX_GENERAL_DIMENSION;
use crate::memory::{Scratch, Source, collect, measure};
use crate::numeric::double_double::DoubleDouble;
use crate::numeric::kernels::{check_exact, check_finite};
use crate::numeric::{Real, Scalar};
use crate::reduce::precise::Precise;
use crate::search::bounded::{Problem, SortedFactors};
use crate::search::goals;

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
            extras.boxed.get_or_make(|| SortedFactors::new(self.decoder().simd, basis, extras.limit))?;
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
        let scratch = &mut scratch.rest();
        let (integers, coefficients) = take_answer(n, scratch);
        let mut problem = self.pose(target, bounds, scratch)?;
        if bounds.count() > WIDE_BOX && (n <= CHEAP_DIMENSION || !problem.is_outside()) {
            let unbounded = &mut Outputs { coefficients: Some(coefficients), ..Outputs::default() };
            let outcome = self.lattice.decoder_in::<T>()?.decode(target, unbounded, scratch.rest());
            if matches!(outcome, Ok(()) | Err(Error::NotProved)) && bounds.hold(coefficients) {
                self.emit(target, coefficients, outputs);
                return outcome;
            }
        }
        let mut goal = goals::Closest { integers, cost: f64::INFINITY, skips_zero: false };
        let is_proved = problem.run(None, &mut goal, scratch.rest());
        if !goal.cost.is_finite() {
            return Err(Error::TooFar { index: 0 });
        }
        self.unsort(integers, coefficients)?;
        self.emit(target, coefficients, outputs);
        if is_proved { Ok(()) } else { Err(Error::NotProved) }
    }

    /// Writes the caller's coefficients for the `integers` of the layers.
    pub fn unsort(self, integers: &[f64], coefficients: &mut [i64]) -> Result<()> {
        check_exact(integers)?;
        for (&index, integer) in self.factors.order.iter().zip(integers) {
            coefficients[index] = integer.to_integer();
        }
        Ok(())
    }

    /// Writes the outputs for the point with these coefficients.
    pub fn emit<T: Real>(self, target: &[T], coefficients: &[i64], outputs: &mut Outputs<'_, T>) {
        if let Some(output) = &mut outputs.coefficients {
            output.copy_from_slice(coefficients);
        }
        if outputs.points.is_none() && outputs.distances_sq.is_none() {
            return;
        }
        let mut distance_sq = 0.0;
        for (axis, wanted) in target.iter().enumerate() {
            let term =
                |(i, &times): (usize, &i64)| DoubleDouble::from_integer(times) * self.basis.get(i, axis);
            let entry = coefficients
                .iter()
                .enumerate()
                .map(term)
                .fold(DoubleDouble::new(0.0), |sum, term| sum + term);
            distance_sq += (DoubleDouble::new(wanted.to_f64()) - entry).high.powi(2);
            if let Some(point) = &mut outputs.points {
                point[axis] = T::of(entry.high);
            }
        }
        if let Some([output]) = &mut outputs.distances_sq {
            *output = T::of(distance_sq);
        }
    }
}
