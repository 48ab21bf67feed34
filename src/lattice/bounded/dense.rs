//! The searches of a part whose vectors are factored in full.

use super::request::{Local, Request, Room};
use super::staircase::Staircase;
use crate::error::{Error, Result};
use crate::memory::{Memory, Scratch, Source, collect, measure, zeros};
use crate::numeric::{DoubleDouble, Matrix, Real, Simd, check_exact, dispatch, row};
use crate::search::bounded::precise::{self, SortedFactors};
use crate::search::bounded::{Factors, MAX_RELAXED_DIMENSION, Problem, Search, Verdict};
use crate::search::goals;

pub(super) struct Dense {
    simd: Simd,
    pub precise: SortedFactors,
    /// The same factors, rounded.
    triangle: Vec<f64>,
    lengths_sq: Vec<f64>,
    /// A target times this `m` by `n` matrix is its centres.
    projector: Matrix<'static, f64>,
    /// No vector of the lattice is shorter.
    shortest: f64,
    /// See [`Search::safe_bound`].
    safe_bound: i64,
}

fn take_brief<'a>(n: usize, source: &mut impl Source<'a>) -> (Problem<'a, f64>, &'a mut [f64]) {
    (Problem::take(n, source), source.take(n))
}

fn take_thorough<'a>(n: usize, source: &mut impl Source<'a>) -> (&'a mut [[f64; 2]], [&'a mut [f64]; 2]) {
    (source.take(n), source.parts([n; 2]))
}

impl Dense {
    /// O(n² m). `shortest` is a lower bound from elsewhere.
    pub fn new(simd: Simd, rows: &Staircase, shortest: f64) -> Result<Self> {
        let n = rows.n;
        let precise = SortedFactors::new(simd, &rows.to_precise(n)?)?;
        let mut triangle = zeros(Factors::<f64>::length(n, None))?;
        for j in 0..n {
            (0..j).for_each(|k| triangle[row(j).start + k] = precise.mu(j, k).high);
            triangle[row(j).end - 1] = precise.heights_sq[j];
        }
        let lengths_sq = collect(precise.order.iter().map(|&i| rows.product(simd, i, i)))?;
        let projector =
            Matrix::from_fn(rows.m, n, &mut Memory::Heap, &|axis, k| precise.directions.get(k, axis).high)?;
        let lowest = precise.heights_sq.iter().fold(f64::INFINITY, |a, &b| a.min(b)).sqrt();
        let mut this = Self {
            simd,
            precise,
            triangle,
            lengths_sq,
            projector,
            shortest: shortest.max(lowest),
            safe_bound: 0,
        };
        this.safe_bound = this.search().safe_bound() as i64;
        Ok(this)
    }

    #[inline(always)]
    fn search(&self) -> Search<'_, f64> {
        let factors = Factors { n: self.lengths_sq.len(), entries: &self.triangle, width: None };
        Search { simd: self.simd, factors, lengths_sq: &self.lengths_sq }
    }

    #[inline(always)]
    pub fn brief_bytes(n: usize) -> usize {
        measure(|tally| take_brief(n, tally)) + Problem::<f64>::search_bytes(n, None)
    }

    /// The bytes of the search in twice the precision, which is all that a caller's workspace must hold.
    pub fn precise_bytes(n: usize) -> usize {
        measure(|tally| tally.take::<f64>(n)) + precise::scratch_bytes(n)
    }

    /// The short way for a small box, where the checks of the other ways would take as long as the search. It needs no check
    /// of the target or the bounds. Returns false, with the `coefficients` untouched, if it proves no answer.
    #[inline(always)]
    pub fn decode_small(
        &self,
        Local { target, bounds }: Local<'_>,
        coefficients: &mut [i64],
        nodes: &mut u64,
        mut scratch: Scratch<'_>,
    ) -> bool {
        let order = &self.precise.order;
        let n = order.len();
        let (lower, upper) = (&bounds.lower[..n], &bounds.upper[..n]);
        let (problem, integers) = take_brief(n, &mut scratch);
        dispatch!(self.simd, |isa| self.projector.multiply(isa, target, problem.centres));
        for (own, &i) in problem.bounds.iter_mut().zip(order) {
            if lower[i] < -self.safe_bound || lower[i] > upper[i] || upper[i] > self.safe_bound {
                return false;
            }
            *own = [lower[i] as f64, upper[i] as f64];
        }
        // A target that is not finite makes every cost so.
        let is_proved = self.search().briefly_unchecked(&problem, integers, nodes, scratch).is_some();
        if is_proved {
            order.iter().zip(integers).for_each(|(&i, integer)| coefficients[i] = integer.to_integer());
        }
        is_proved
    }

    fn pose<'a>(
        &self,
        Local { target, bounds }: Local<'_>,
        scratch: &mut Scratch<'a>,
    ) -> (Problem<'a, f64>, &'a mut [f64]) {
        let (problem, integers) = take_brief(self.lengths_sq.len(), scratch);
        dispatch!(self.simd, |isa| self.projector.multiply(isa, target, problem.centres));
        for (own, &i) in problem.bounds.iter_mut().zip(&self.precise.order) {
            *own = [f64::from_integer(bounds.lower[i]), f64::from_integer(bounds.upper[i])];
        }
        (problem, integers)
    }

    /// Writes the best point that a few nodes find, and returns whether it is proved closest. `None` if there is no point.
    pub fn briefly(
        &self,
        local: Local<'_>,
        found: &mut [i64],
        nodes: &mut u64,
        room: &mut Room<'_>,
    ) -> Result<Option<bool>> {
        let outcome = room.with(Self::brief_bytes(found.len()), |mut scratch| {
            let (problem, integers) = self.pose(local, &mut scratch);
            let is_proved = self.search().briefly(&problem, integers, nodes, scratch);
            Ok(self.unsort(integers, found).ok().map(|()| is_proved))
        })?;
        Ok(outcome.flatten())
    }

    /// Whether the target's own real coefficients lie outside the bounds, as far as there is room to tell.
    pub fn is_outside(&self, local: Local<'_>, room: &mut Room<'_>) -> Result<bool> {
        let bytes = Self::brief_bytes(self.lengths_sq.len());
        let outcome = room
            .with(bytes, |mut scratch| Ok(self.search().is_outside(&mut self.pose(local, &mut scratch).0)))?;
        Ok(outcome == Some(true))
    }

    /// Improves the point that is `found`, in the working precision.
    pub fn thoroughly(
        &self,
        rows: &Staircase,
        request: &Request<'_>,
        found: &mut [i64],
        nodes: &mut u64,
        room: &mut Room<'_>,
    ) -> Result<Verdict> {
        let n = found.len();
        if n > MAX_RELAXED_DIMENSION {
            return Ok(Verdict::Imprecise);
        }
        let order = &self.precise.order;
        let bytes = measure(|tally| take_thorough(n, tally)) + Search::<f64>::thorough_bytes(n)[0];
        let verdict = room.with(bytes, |mut scratch| {
            let (bounds, [integers, point]) = take_thorough(n, &mut scratch);
            for (k, &i) in order.iter().enumerate() {
                bounds[k] = request.range(i).map(f64::from_integer);
                integers[k] = found[i] as f64;
            }
            let mut project = |integers: &[f64], centres: &mut [f64]| {
                order.iter().zip(integers).for_each(|(&i, &integer)| point[i] = integer);
                centres.fill(0.0);
                for axis in 0..rows.m {
                    let miss = (request.entry(axis) - rows.entry(&|i| point[i], axis)).high;
                    (0..n).for_each(|k| centres[k] += miss * self.projector.get(axis, k));
                }
            };
            let verdict = self.search().thoroughly(bounds, &mut project, integers, nodes, scratch);
            Ok(self.unsort(integers, found).map_or(Verdict::Imprecise, |()| verdict))
        })?;
        Ok(verdict.unwrap_or(Verdict::Imprecise))
    }

    /// Finds the closest point in twice the precision, and returns whether the `nodes` lasted.
    pub fn precisely(
        &self,
        request: &Request<'_>,
        found: &mut [i64],
        nodes: &mut u64,
        mut room: Scratch<'_>,
    ) -> Result<bool> {
        let mut scratch = room.rest();
        let mut goal = goals::Closest::new(scratch.take(found.len()));
        let is_proved = self.pose_precisely(request, &mut scratch)?.run(None, &mut goal, nodes, scratch);
        self.accept(goal.integers, goal.cost, found)?;
        Ok(is_proved)
    }

    pub fn pose_precisely<'a>(
        &'a self,
        request: &Request<'_>,
        scratch: &mut Scratch<'a>,
    ) -> Result<precise::Problem<'a>> {
        let entry = |axis: usize| -> DoubleDouble<f64> { request.entry(axis) };
        self.precise.pose(&entry, &|i| request.range(i), scratch)
    }

    /// Writes the coefficients for the `integers` of the layers, unless twice the precision is too little to tell a point
    /// of this `cost` from its neighbours.
    pub fn accept(&self, integers: &[f64], cost: f64, coefficients: &mut [i64]) -> Result<()> {
        if !cost.is_finite() {
            return Err(Error::TooFar { index: 0 });
        }
        self.unsort(integers, coefficients)?;
        let longest = self.lengths_sq.iter().fold(0.0_f64, |a, &b| a.max(b)).sqrt();
        let terms = longest * integers.iter().map(|integer| integer.abs() + 1.0).sum::<f64>();
        // The least length that is known to the promised accuracy.
        let resolved = f64::EPSILON * f64::EPSILON * terms / f64::ERROR_BUDGET;
        if resolved > cost.sqrt() && 2.0 * resolved > self.shortest {
            return Err(Error::Imprecise {
                index: 0,
                reason: "the basis is too skewed or uneven for a search within bounds",
            });
        }
        Ok(())
    }

    #[inline(always)]
    fn unsort(&self, integers: &[f64], coefficients: &mut [i64]) -> Result<()> {
        check_exact(integers)?;
        for (&i, integer) in self.precise.order.iter().zip(integers) {
            coefficients[i] = integer.to_integer();
        }
        Ok(())
    }
}
