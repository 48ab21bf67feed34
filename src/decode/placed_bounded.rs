//! Bounds on the caller's own coefficients, for a general lattice without an allocator.
//!
//! The search needs the factors of the basis as it was given. They are kept if the lattice's memory has room, and otherwise
//! made for each target. A banded basis takes a trellis if the workspace holds one.

use super::{Bounds, Outputs, PlacedGeneral};
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Buffer, Memory, Scratch, Source, measure};
use crate::numeric::{
    Matrix, Real, Simd, check_exact, check_finite, dot, multiply_scalars, orthogonalise, padded,
};
use crate::search::bounded::{Factors, Problem, Search, Verdict};
use crate::trellis::{BRANCHES_PER_NODE, Band, Output, Trellis};

/// A range of more integers than this is worth an unbounded decode first, which has a reduced basis.
const WIDE_RANGE: u64 = 16;

/// Rearranging a search takes about 6 n² numbers. Past this dimension the workspace has them only if the caller adds them.
const MAX_REARRANGED: usize = 32;

const TOO_SKEWED: Error =
    Error::Imprecise { index: 0, reason: "the basis is too skewed for a search within bounds" };

/// The first coefficient is the root of the search, as suits a controller, so its layer is the last.
pub(crate) struct GivenFactors<'a, T> {
    /// The Gram-Schmidt vectors, their triangle of factors, and the squared lengths of the vectors.
    numbers: Buffer<'a, T>,
    /// For each coefficient, the range of axes outside which its vector is zero.
    supports: Buffer<'a, [u32; 2]>,
}

impl<'a, T: Real> GivenFactors<'a, T> {
    fn take(n: usize, m: usize, memory: &mut Memory<'a>) -> Result<Self> {
        Ok(Self {
            numbers: memory.take(n * m + n + Factors::<T>::length(n, None))?,
            supports: memory.take(n)?,
        })
    }

    pub fn bytes(n: usize, m: usize) -> usize {
        Memory::measure(|memory| GivenFactors::<T>::take(n, m, memory).map(drop))
    }

    pub fn new(simd: Simd, basis: &Matrix<'_, T>, m: usize, memory: &mut Memory<'a>) -> Result<Self> {
        let mut this = Self::unfactored(basis, m, memory)?;
        this.factor(simd, m);
        Ok(this)
    }

    /// All that a trellis needs, in O(n m).
    #[inline(never)]
    fn unfactored(basis: &Matrix<'_, T>, m: usize, memory: &mut Memory<'a>) -> Result<Self> {
        let n = basis.rows();
        let mut this = Self::take(n, m, memory)?;
        let (vectors, lengths_sq) = this.numbers.split_at_mut(n * m);
        for (i, support) in this.supports.iter_mut().enumerate() {
            for axis in 0..m {
                let entry = basis.get(i, axis);
                vectors[(n - 1 - i) * m + axis] = entry;
                lengths_sq[n - 1 - i] += entry * entry;
                if entry != T::ZERO {
                    *support = [if support[1] == 0 { axis as u32 } else { support[0] }, axis as u32 + 1];
                }
            }
        }
        Ok(this)
    }

    #[inline(never)]
    fn factor(&mut self, simd: Simd, m: usize) {
        let n = self.supports.len();
        let (vectors, rest) = self.numbers.split_at_mut(n * m);
        orthogonalise(simd, vectors, m, &mut rest[n..]);
    }

    fn search(&self, simd: Simd, m: usize) -> Search<'_, T> {
        let n = self.supports.len();
        let (lengths_sq, entries) = self.numbers[n * m..].split_at(n);
        Search { simd, factors: Factors { n, entries, width: None }, lengths_sq }
    }

    /// The axes on which two vectors may both be nonzero.
    #[inline(always)]
    fn shared_axes(&self, i: usize, j: usize) -> core::ops::Range<usize> {
        let [a, b] = [self.supports[i], self.supports[j]];
        a[0].max(b[0]) as usize..a[1].min(b[1]) as usize
    }

    /// A quick test, which fails for most dense bases.
    fn may_be_narrow(&self) -> bool {
        let n = self.supports.len();
        n > 1 && self.shared_axes(0, n - 1).is_empty() && self.shared_axes(n / 2, n - 1).is_empty()
    }

    /// The width of the band, if that is under a quarter of the vectors.
    fn narrow_width(&self) -> Option<usize> {
        let n = self.supports.len();

        let mut first = 0;
        let mut width = 0;
        // The vectors before `first` end before vector `i` starts.
        for i in 0..n {
            if i > 0 && self.supports[i][0] < self.supports[i - 1][0] {
                first = 0;
            }
            while first < i && self.supports[first][1] <= self.supports[i][0] {
                first += 1;
            }
            width = width.max(i - first);
            if 4 * width >= n {
                return None;
            }
        }
        Some(width)
    }
}

/// One target, and the arrays that every method shares.
struct Task<'t, T: 'static> {
    lattice: &'t PlacedGeneral<'t, T>,
    target: &'t [T],
    bounds: Bounds<'t>,
    /// Both are padded.
    coefficients: &'t mut [T],
    residual: &'t mut [T],
    nodes: u64,
}

fn take_shared<'a, T: Real>(n: usize, m: usize, source: &mut impl Source<'a>) -> [&'a mut [T]; 2] {
    source.parts([n, m].map(padded::<T>))
}

fn take_search<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> (Problem<'a, T>, &'a mut [T]) {
    (Problem::take(n, source), source.take(n))
}

fn take_trellis<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> (&'a mut [T], &'a mut [i64]) {
    (source.take(n), source.take(n))
}

impl<T: Real> PlacedGeneral<'_, T> {
    /// The bytes that [`PlacedGeneral::decode_bounded`] wants, at any alignment, and those that it can do with. In those, a
    /// target far outside the box takes more nodes.
    pub fn bounded_workspace_bytes(&self, n: usize, m: usize) -> [usize; 2] {
        let factors = if self.given.is_some() { 0 } else { GivenFactors::<T>::bytes(n, m) };
        let own =
            ALIGN + factors + measure(|tally| (take_shared::<T>(n, m, tally), take_search::<T>(n, tally)));
        let [wanted, least] = Search::<T>::thorough_bytes(n);
        let least = least.max(Self::workspace_bytes(n, m));
        [own + if n <= MAX_REARRANGED { wanted.max(least) } else { least }, own + least]
    }

    /// Decodes one target within `bounds`. On any failure but [`Error::NotProved`] the outputs are untouched.
    pub fn decode_bounded(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let n = self.basis.rows();
        let m = target.len();
        bounds.check_not_empty()?;
        let mut made = None;
        if self.given.is_none() {
            let bytes = scratch.take(GivenFactors::<T>::bytes(n, m));
            made = Some(GivenFactors::unfactored(&self.basis, m, &mut Memory::Arena(Scratch::new(bytes)))?);
        }
        let [coefficients, residual] = take_shared(n, m, &mut scratch);
        let mut task =
            Task { lattice: self, target, bounds, coefficients, residual, nodes: self.nodes as u64 };
        let outcome = task.solve(made.as_mut(), scratch);
        // A target that is not finite has no point, so only a failure need look for one.
        let is_proved = outcome.or_else(|error| check_finite("target", target, m).and(Err(error)))?;
        self.emit(target, &task.coefficients[..n], outputs, task.residual);
        if is_proved { Ok(()) } else { Err(Error::NotProved) }
    }
}

impl<T: Real> Task<'_, T> {
    /// Fills the coefficients, and returns whether the nodes lasted. The factors are the lattice's, or else `made`.
    fn solve(
        &mut self,
        mut made: Option<&mut GivenFactors<'_, T>>,
        mut scratch: Scratch<'_>,
    ) -> Result<bool> {
        let kept = self.lattice.given.as_ref();
        if let Some(given) = made.as_deref().or(kept)
            && given.may_be_narrow()
            && let Some(width) = given.narrow_width()
            && self.by_trellis(given, width, scratch.rest())?
        {
            return Ok(true);
        }
        if let Some(made) = &mut made {
            made.factor(self.lattice.simd, self.target.len());
        }
        let given = made.as_deref().or(kept).ok_or(Error::Internal)?;
        let search = given.search(self.lattice.simd, self.target.len());
        let n = search.factors.n;
        let (problem, integers) = take_search(n, &mut scratch);
        project(given, search, self.target, problem.centres);
        for (own, (&lower, &upper)) in
            problem.bounds.iter_mut().rev().zip(self.bounds.lower.iter().zip(self.bounds.upper))
        {
            *own = [T::from_integer(lower), T::from_integer(upper)];
        }
        let mut verdict = Verdict::Proved;
        if !search.briefly(&problem, integers, &mut self.nodes, scratch.rest()) {
            if self.try_unbounded(scratch.rest()) {
                return Ok(true);
            }
            if check_exact(integers).is_err() {
                // That is rounding or a far answer, and from the corner nearest to 0 the next stage can tell which.
                integers
                    .iter_mut()
                    .zip(&*problem.bounds)
                    .for_each(|(own, &[lower, upper])| *own = T::ZERO.lesser(upper).greater(lower));
            }
            let Self { lattice, target, coefficients, residual, nodes, .. } = self;
            let mut view = |integers: &[T], centres: &mut [T]| {
                coefficients.iter_mut().zip(integers.iter().rev()).for_each(|(own, &integer)| *own = integer);
                lattice.residual(target, &coefficients[..n], residual);
                project(given, search, &residual[..target.len()], centres);
            };
            verdict = search.thoroughly(problem.bounds, &mut view, integers, nodes, scratch);
        }
        if verdict == Verdict::Imprecise || check_exact(integers).is_err() {
            let is_box_far =
                problem.bounds.iter().any(|&[lower, upper]| lower.greater(-upper) > T::COEFFICIENT_LIMIT);
            return Err(match self.lattice.blame(self.target, self.coefficients) {
                Error::Imprecise { .. } if !is_box_far => TOO_SKEWED,
                _ => Error::TooFar { index: 0 },
            });
        }
        self.coefficients.iter_mut().zip(integers.iter().rev()).for_each(|(own, &integer)| *own = integer);
        Ok(verdict == Verdict::Proved)
    }

    /// Returns whether the closest point without bounds is within them. It takes half the nodes.
    #[inline(never)]
    fn try_unbounded(&mut self, scratch: Scratch<'_>) -> bool {
        let mut ranges = self.bounds.lower.iter().zip(self.bounds.upper);
        if ranges.clone().all(|(&lower, upper)| upper.abs_diff(lower) < WIDE_RANGE) {
            return false;
        }
        self.nodes /= 2;
        let mut coefficients = self.coefficients.iter_mut();
        self.lattice.closest(self.target, self.nodes as i64, scratch).is_some_and(|found| {
            found.iter().zip(&mut coefficients).for_each(|(&found, own)| *own = found);
            found
                .iter()
                .zip(&mut ranges)
                .all(|(found, (&lower, &upper))| (lower..=upper).contains(&found.to_integer()))
        })
    }

    /// Returns false if the trellis is too large for the `scratch` or the nodes, or rounding may have spoilt its answer.
    #[inline(never)]
    fn by_trellis(
        &mut self,
        given: &GivenFactors<'_, T>,
        width: usize,
        mut scratch: Scratch<'_>,
    ) -> Result<bool> {
        let Self { lattice, target, bounds: Bounds { lower, upper }, .. } = *self;
        let n = lower.len();
        let basis = &lattice.basis;
        let (outputs, found) = take_trellis::<T>(n, &mut scratch);
        let bytes = Memory::measure(|memory| Band::<T>::zeroed(n, width, memory).map(drop));
        let bytes = scratch.take(bytes);
        let mut band = Band::zeroed(n, width, &mut Memory::Arena(Scratch::new(bytes)))?;
        band.fill(|i, j| {
            given.shared_axes(i, j).fold(T::ZERO, |sum, axis| sum + basis.get(i, axis) * basis.get(j, axis))
        });
        let trellis = Trellis { simd: lattice.simd, band: &band, lower, upper };
        let Some(plan) = trellis.plan() else { return Ok(false) };
        let nodes = plan.branches.div_ceil(BRANCHES_PER_NODE);
        let limit = T::RANGE.sqrt();
        if nodes > self.nodes
            || plan.scratch_bytes::<T>(Output::Point)[1] > scratch.len()
            || !target.iter().all(|entry| entry.within(limit))
        {
            return Ok(false);
        }
        self.nodes -= nodes;

        // Counting from the lower bounds in twice the precision leaves no error from their size.
        let mut samples = target;
        if lower.iter().any(|&bound| bound != 0) {
            self.coefficients.iter_mut().zip(lower).for_each(|(own, &bound)| *own = T::from_integer(bound));
            if check_exact(&self.coefficients[..n]).is_err() {
                return Ok(false);
            }
            lattice.residual(target, &self.coefficients[..n], self.residual);
            samples = self.residual;
        }
        for (i, output) in outputs.iter_mut().enumerate() {
            *output =
                given.shared_axes(i, i).fold(T::ZERO, |sum, axis| sum + basis.get(i, axis) * samples[axis]);
        }
        trellis.closest(&plan, outputs, found, scratch);
        self.coefficients.iter_mut().zip(&*found).for_each(|(own, &found)| *own = T::from_integer(found));
        check_exact(&self.coefficients[..n])?;

        let lowest_sq = lattice.lowest_sq();
        if plan.resolves(&band, T::ZERO, lowest_sq / T::of(4.0)) {
            return Ok(true);
        }
        self.residual[..target.len()].copy_from_slice(target);
        let mut terms = T::ZERO;
        for (i, &times) in self.coefficients[..n].iter().enumerate() {
            given.shared_axes(i, i).for_each(|axis| self.residual[axis] -= times * basis.get(i, axis));
            terms = terms.greater(times * times * band.row_sum);
        }
        let distance_sq = dot(lattice.simd, &self.residual[..target.len()], &self.residual[..target.len()]);
        let is_measured = T::EPSILON * terms < lowest_sq;
        Ok(is_measured
            && (plan.resolves(&band, T::ZERO, distance_sq) || T::of(8.0) * distance_sq < lowest_sq))
    }
}

/// Fills the `centres` of a `target`.
fn project<T: Real>(given: &GivenFactors<'_, T>, search: Search<'_, T>, target: &[T], centres: &mut [T]) {
    let centres = &mut centres[..search.factors.n];
    multiply_scalars(&given.numbers, target, centres);
    centres.iter_mut().enumerate().for_each(|(k, centre)| *centre = *centre / search.factors.height_sq(k));
}
