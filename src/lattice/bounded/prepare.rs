//! What each kind of lattice keeps for decoding within bounds.

use ndarray::Array1;

use super::banded::{Banded, Route};
use super::long::obtuse_signs;
use super::part::{CUTS_BRANCHES, Part};
use super::parts::{Call, Parts};
use super::request::{Room, Selection};
use super::staircase::{Repeat, Staircase};
use crate::decode::{AnyGenerator, Cosets, Outputs};
use crate::error::{Error, Result, check_limit};
use crate::lattice::Lattice;
use crate::limits::MAX_GENERAL_DIMENSION;
use crate::memory::{Memory, Source, collect, measure};
use crate::numeric::{Real, Simd, largest_magnitude};
use crate::reduce::{Precise, check_independent};
use crate::search::NodeLimit;

/// A height below this fraction of a row's sum may be only rounding, so the vectors get the full test of independence.
const SUSPECT: f64 = 1e-8;

/// That test takes at most so many vectors.
const MAX_TESTED: usize = 512;

impl Parts {
    /// The one part of vectors that repeat, and share no axis with any that are more than `reach` away.
    fn of_repeating(
        simd: Simd,
        rows: Staircase,
        repeat: Repeat,
        reach: usize,
        limit: NodeLimit,
    ) -> Result<Self> {
        let banded = Banded::of_repeating(simd, &rows, repeat, reach)?;
        // The shifts of one vector are always independent.
        if repeat.period > 1 && banded.lowest_sq < SUSPECT * banded.band.row_sum {
            let first = rows.to_precise(rows.n.min(repeat.period * (reach + 2)).min(MAX_TESTED))?;
            check_independent(simd, &first.high, first.m, &mut Memory::Heap)?;
        }
        Self::single(Part::new(simd, Selection::default(), rows, Some(banded), 0.0), limit)
    }

    /// The shifts by `step` of each row of `taps`, with the shape `[n, m]`.
    pub fn of_convolution(
        simd: Simd,
        taps: &[f64],
        inputs: usize,
        step: usize,
        [n, m]: [usize; 2],
        limit: NodeLimit,
    ) -> Result<Self> {
        let length = taps.len() / inputs;
        let repeat = Repeat { head: 0, period: inputs, step };
        let rows = Staircase::repeating(n, m, repeat, taps.chunks_exact(length))?;
        let reach = inputs.saturating_mul(length.div_ceil(step)).min(n) - 1;
        check_limit("the number of later vectors that a vector overlaps", reach, MAX_GENERAL_DIMENSION)?;
        Self::of_repeating(simd, rows, repeat, reach, limit)
    }

    /// The vectors, as a matrix.
    pub fn basis(&self) -> Result<Precise> {
        self.whole().to_precise(self.whole().n)
    }

    pub fn point(&self, coefficients: &[i64]) -> Result<Array1<f64>> {
        let rows = self.whole();
        Ok(collect((0..rows.m).map(|axis| rows.entry_and_miss(coefficients, axis, f64::INFINITY)[0]))?.into())
    }

    /// Whether the vectors of a convolution are obtuse up to signs.
    pub fn is_obtuse(&self) -> Result<bool> {
        Ok(obtuse_signs(self.parts[0].banded.as_ref().ok_or(Error::Internal)?)?.is_some())
    }
}

impl Lattice {
    /// `None` if bounds take minimum cuts, or are refused.
    #[inline(always)]
    pub(in crate::lattice) fn parts(&self) -> Result<Option<&Parts>> {
        let Some(extras) = &self.extras else { return Ok(None) };
        extras.parts.get_or_make(|| self.make_parts(extras.limit)).map(Some)
    }

    #[cold]
    fn make_parts(&self, limit: NodeLimit) -> Result<Parts> {
        let generator = &self.decoder()?.generator;
        if let &AnyGenerator::Cosets(Cosets { n: n @ 2.., has_halves: false, scale, .. }) = generator {
            let repeat = Repeat { head: 1, period: 1, step: 1 };
            let rows = Staircase::repeating(n, n, repeat, [&[2.0 * scale][..], &[-scale, scale]])?;
            return Parts::of_repeating(self.simd, rows, repeat, 1, limit);
        }
        let basis = self.given_basis()?;
        // No vector is shorter than 1 over the longest dual one.
        let shortest = generator.viewer().map_or(f64::INFINITY, |dual| {
            1.0 / (largest_magnitude(dual.entries()) * (dual.rows() as f64).sqrt())
        });
        let rows = Staircase::from_fn(basis.count(), basis.m, &|i, axis| basis.get(i, axis))?;
        Parts::of_matrix(self.simd, rows, shortest, limit)
    }
}

/// An obtuse basis with a narrow band, for the bounds in which a trellis beats minimum cuts.
pub(crate) struct Chain(Parts);

impl Chain {
    pub fn new(simd: Simd, basis: &Precise) -> Result<Option<Self>> {
        let n = basis.count();
        // Most bases fail on their first and last vector, and pay for nothing else.
        let [first, last] = [0, n - 1].map(|i| basis.product(simd, i, i, basis.m).high.sqrt());
        if basis.product(simd, 0, n - 1, basis.m).high.abs() > f64::ERROR_BUDGET * first * last {
            return Ok(None);
        }
        let rows = Staircase::from_fn(n, basis.m, &|i, axis| basis.get(i, axis))?;
        let Some(banded) =
            Banded::of_matrix(simd, &rows)?.filter(|banded| banded.is_narrow() && banded.band.width > 0)
        else {
            return Ok(None);
        };
        Ok(Some(Self(Parts::single(
            Part::new(simd, Selection::default(), rows, Some(banded), 0.0),
            NodeLimit(0),
        )?)))
    }

    /// Runs `work` on the trellis of a call, if that has at most so many `branches` for each coefficient.
    pub(super) fn with_route<T: Real>(
        &self,
        call: Call<'_, T>,
        branches: u64,
        room: &mut Room<'_>,
        mut work: impl FnMut(Route<'_>, &mut Room<'_>) -> Result<bool>,
    ) -> Result<bool> {
        let part = &self.0.parts[0];
        let outcome = self.0.request(part, call, &[]).with_arrays(&part.rows, room, |local, room| {
            let route = part
                .route(local, &self.0.budget)
                .filter(|route| route.plan.branches / branches <= part.rows.n as u64);
            route.map_or(Ok(false), |route| work(route, room))
        })?;
        Ok(outcome == Some(true))
    }

    /// Returns false, with the outputs untouched, if it leaves the target to the cuts.
    pub(super) fn decode<T: Real>(
        &self,
        call: Call<'_, T>,
        outputs: &mut Outputs<'_, T>,
        mut room: Room<'_>,
    ) -> Result<bool> {
        let n = self.0.whole().n;
        let pool = room.pool;
        let outcome = room.with(measure(|tally| tally.take::<i64>(n)), |mut scratch| {
            let found = scratch.take(n);
            let is_done =
                self.with_route(call, CUTS_BRANCHES, &mut Room { scratch, pool }, |route, room| {
                    route.closest(found, room)
                })?;
            if is_done {
                self.0.emit(call.target, found, outputs);
            }
            Ok(is_done)
        })?;
        Ok(outcome == Some(true))
    }
}
