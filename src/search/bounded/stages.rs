//! The two stages of a search within bounds in the working precision, and the test of each answer against rounding.
//!
//! The factors are exact for vectors that are off by their rounding. So a point that is `k` steps of a vector from the
//! origin is misplaced by `k` roundings of that vector. That must be within the error budget of the distance, or of half
//! the shortest vector: no wrong answer is nearer than that.

use super::enumerate::MAX_REGISTERS;
use super::rearrange::Rearranged;
use super::{Factors, Problem};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Real, Simd, add, check_exact, dispatch, repays_copies};

/// The brief search gets this many nodes for each n², which is about what moving the target costs.
const BRIEF_NODES: u64 = 16;

/// The thorough search starts again from its answer at most so often. Each time leaves only the rounding of its moves.
const ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Proved,
    OutOfNodes,
    /// The basis is too skewed for this precision.
    Imprecise,
}

/// A triangle of factors, and the squared length of each layer's vector.
#[derive(Clone, Copy)]
pub(crate) struct Search<'s, T> {
    pub simd: Simd,
    pub factors: Factors<'s, T>,
    pub lengths_sq: &'s [T],
}

fn take_arrays<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> (Problem<'a, T>, [&'a mut [T]; 2]) {
    (Problem::take(n, source), source.parts([n; 2]))
}

impl<T: Real> Search<'_, T> {
    /// Writes the `integers` of the best point that a few of the `nodes` find, and returns whether that is proved closest. If
    /// the target is too far out for any, they are infinite. The penalties are not read.
    #[inline(always)]
    pub fn briefly(
        &self,
        problem: &Problem<'_, T>,
        integers: &mut [T],
        nodes: &mut u64,
        scratch: Scratch<'_>,
    ) -> bool {
        let steps = problem.bounds.iter().map(|[lower, upper]| upper.greater(-*lower));
        self.briefly_unchecked(problem, integers, nodes, scratch)
            .is_some_and(|least| self.resolves(steps, least))
    }

    /// Within this size of bounds, rounding can spoil no answer.
    #[cfg(hosted)]
    pub fn safe_bound(&self) -> T {
        let lowest_sq =
            (0..self.factors.n).fold(T::INFINITY, |lowest, k| lowest.lesser(self.factors.height_sq(k)));
        let total_sq = self.lengths_sq.iter().fold(T::ZERO, |sum, &length_sq| sum + length_sq);
        (lowest_sq / total_sq).sqrt() * T::ERROR_BUDGET / (T::of(4.0) * T::EPSILON)
    }

    /// [`Search::briefly`] without the test against rounding. Returns the point's cost, if the search came to its end.
    #[inline(always)]
    pub fn briefly_unchecked(
        &self,
        problem: &Problem<'_, T>,
        integers: &mut [T],
        nodes: &mut u64,
        scratch: Scratch<'_>,
    ) -> Option<T> {
        let Self { simd, factors, .. } = *self;
        let mut own = (*nodes).min(BRIEF_NODES * (factors.n * factors.n) as u64);
        let mut least = T::INFINITY;
        *nodes -= own;
        integers[0] = T::INFINITY;
        let is_complete = dispatch!(simd, |isa| match Problem::<T>::registers(factors.n) {
            2 if repays_copies::<T, _>(isa) =>
                problem.search::<_, true, 2>(isa, factors, integers, &mut least, &mut own, scratch),
            3 if repays_copies::<T, _>(isa) =>
                problem.search::<_, true, 3>(isa, factors, integers, &mut least, &mut own, scratch),
            MAX_REGISTERS if repays_copies::<T, _>(isa) => problem
                .search::<_, true, MAX_REGISTERS>(isa, factors, integers, &mut least, &mut own, scratch),
            _ => problem.search::<_, true, 0>(isa, factors, integers, &mut least, &mut own, scratch),
        });
        *nodes += own;
        (is_complete && least.finite()).then_some(least)
    }

    /// The bytes that [`Search::thoroughly`] wants, and those in which it can search the problem as it is given.
    pub fn thorough_bytes(n: usize) -> [usize; 2] {
        let own = measure(|tally| take_arrays::<T>(n, tally));
        [own + Self::rearranged_bytes(n), own + Problem::<T>::search_bytes(n, None)]
    }

    fn rearranged_bytes(n: usize) -> usize {
        measure(|tally| Rearranged::<T>::take(n, tally))
            + Rearranged::<T>::scratch_bytes(n).max(Problem::<T>::search_bytes(n, None))
    }

    /// Improves the `integers` of a point within the `bounds`. `project(integers, centres)` views the target from a point,
    /// to the precision of the result.
    pub fn thoroughly(
        &self,
        bounds: &[[T; 2]],
        project: &mut dyn FnMut(&[T], &mut [T]),
        integers: &mut [T],
        nodes: &mut u64,
        mut scratch: Scratch<'_>,
    ) -> Verdict {
        let n = self.factors.n;
        let (given, [moves, spare]) = take_arrays(n, &mut scratch);
        let mut rearranged =
            (scratch.len() >= Self::rearranged_bytes(n)).then(|| Rearranged::take(n, &mut scratch));
        given.penalties.fill([T::ZERO; 2]);
        let mut rounds = 0;
        // Each turn counts as a round, or else binds one more coefficient.
        while rounds < ROUNDS && check_exact(integers).is_ok() {
            project(integers, given.centres);
            (0..n).for_each(|j| given.bounds[j] = bounds[j].map(|bound| bound - integers[j]));
            moves.fill(T::ZERO);
            if !self.resolves_near(&given, moves, spare) {
                break;
            } else if *nodes == 0 {
                return Verdict::OutOfNodes;
            }
            let outcome = match &mut rearranged {
                Some(own) => {
                    own.pose(self.simd, self.factors, self.lengths_sq, &given, nodes, scratch.rest());
                    own.problem
                        .improve_origin(self.simd, own.factors(), spare, nodes, scratch.rest())
                        .filter(|_| own.restore(spare, moves))
                }
                None => given.improve_origin(self.simd, self.factors, moves, nodes, scratch.rest()),
            };
            let Some(is_complete) = outcome else { break };
            if rearranged.as_mut().is_some_and(|own| own.bind(given.bounds, moves)) {
                continue;
            }
            rounds += 1;
            add(integers, moves);
            if !is_complete {
                return Verdict::OutOfNodes;
            } else if self.resolves_near(&given, moves, spare) {
                return Verdict::Proved;
            }
        }
        Verdict::Imprecise
    }

    /// Whether the target's own real coefficients lie outside the box. It spoils the centres.
    pub fn is_outside(&self, problem: &mut Problem<'_, T>) -> bool {
        (0..self.factors.n).rev().any(|j| {
            let real = problem.centres[j];
            (0..j).for_each(|k| problem.centres[k] -= real * self.factors.row(j)[k]);
            !(problem.bounds[j][0]..=problem.bounds[j][1]).contains(&real)
        })
    }

    /// Whether points that are up to so many `steps` from the origin are told apart, beside an answer at this `cost`.
    #[inline(always)]
    fn resolves(&self, steps: impl Iterator<Item = T>, cost: T) -> bool {
        let roundings = T::TWO * T::EPSILON / T::ERROR_BUDGET;
        let square = |(steps, &length_sq): (T, &T)| (roundings * steps) * (roundings * steps) * length_sq;
        let least_sq = steps.zip(self.lengths_sq).map(square).fold(T::ZERO, T::add);
        least_sq <= cost || (0..self.factors.n).all(|k| T::of(4.0) * least_sq <= self.factors.height_sq(k))
    }

    /// The same for the point with these `moves`, and for all that are nearer. A coefficient of such a point differs by at
    /// most twice the distance times the length of its dual vector.
    fn resolves_near(&self, given: &Problem<'_, T>, moves: &[T], spare: &mut [T]) -> bool {
        let Factors { n, .. } = self.factors;
        let mu = |j: usize, k: usize| self.factors.row(j)[k];
        let mut cost = T::ZERO;
        for k in 0..n {
            let miss = (k + 1..n).fold(given.centres[k] - moves[k], |miss, j| miss - moves[j] * mu(j, k));
            cost += self.factors.height_sq(k) * miss * miss;
        }
        let steps = (0..n).map(|i| {
            // Column `i` of the inverse of the Gram-Schmidt coefficients.
            let mut reach_sq = T::ZERO;
            for j in i..n {
                spare[j] = (i..j).fold(T::from_count((i == j).into()), |sum, k| sum - mu(j, k) * spare[k]);
                reach_sq += spare[j] * spare[j] * (cost / self.factors.height_sq(j));
            }
            let [lower, upper] = given.bounds[i];
            (moves[i].abs() + T::TWO * reach_sq.sqrt()).lesser(upper.greater(-lower))
        });
        cost.finite() && self.resolves(steps, cost)
    }
}

impl<T: Real> Problem<'_, T> {
    /// Writes the best `integers`, starting from 0, and returns whether the `nodes` lasted. `None` if the costs overflow.
    fn improve_origin(
        &self,
        simd: Simd,
        factors: Factors<'_, T>,
        integers: &mut [T],
        nodes: &mut u64,
        scratch: Scratch<'_>,
    ) -> Option<bool> {
        let mut least = self.cost_of_origin(factors);
        integers.fill(T::ZERO);
        least.finite().then(|| self.search_any(simd, factors, integers, &mut least, nodes, scratch))
    }

    pub fn cost_of_origin(&self, factors: Factors<'_, T>) -> T {
        (0..factors.n).fold(T::ZERO, |sum, k| {
            let [slope, anchor] = self.penalties[k];
            sum + factors.height_sq(k) * self.centres[k] * self.centres[k] - slope * anchor
        })
    }

    /// The one copy of [`Problem::search`] for penalties and bands.
    #[inline(never)]
    pub fn search_any(
        &self,
        simd: Simd,
        factors: Factors<'_, T>,
        best: &mut [T],
        least: &mut T,
        nodes: &mut u64,
        scratch: Scratch<'_>,
    ) -> bool {
        dispatch!(simd, |isa| self.search::<_, false, 0>(isa, factors, best, least, nodes, scratch))
    }
}
