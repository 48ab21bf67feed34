//! A lattice of any kind without an allocator: reduced once, then searched under a limit on nodes.
//!
//! It keeps the caller's own basis, so a far target is moved in by an exact lattice point. A target is viewed as
//! its coordinates in the reduced basis, last vector first.

use super::placed_bounded::GivenFactors;
use super::{Outputs, near_limit};
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Buffer, Memory, Scratch, Source, measure};
use crate::numeric::{
    Matrix, Real, Simd, add_scaled, check_exact, check_finite, copy_padded, dispatch, dot, dualise,
    largest_magnitude, padded, row, triangle_length,
};
use crate::reduce::in_place::TOO_SKEWED;
use crate::reduce::{Reduction, blame_range, check_independent, independence};
use crate::search::scalar;

/// Each round of subtracting a nearby point leaves an error of at most `ERROR_BUDGET` of the last, so this many pass
/// any coefficient.
const MAX_ROUNDS: usize = 4;

pub(crate) struct PlacedGeneral<'a, T> {
    pub(super) simd: Simd,
    pub(super) basis: Matrix<'a, T>,
    /// A target times this `m` by `n` matrix is its coordinates.
    dual: Matrix<'a, T>,
    /// Row `k` is the vector of coordinate `k`, in terms of `basis`.
    change: Buffer<'a, T>,
    /// See [`scalar`].
    factor: Buffer<'a, T>,
    /// The size below which a view's rounding error is within the error budget.
    near: T,
    /// The greatest coefficient at which a point, in twice the precision, is still within that budget.
    farthest: T,
    pub(super) nodes: i64,
    /// For bounds, if there was room.
    pub(super) given: Option<GivenFactors<'a, T>>,
}

/// How much of the caller's vectors cancels in the reduced ones.
#[derive(Clone, Copy, PartialEq)]
enum Cancellation {
    Slight,
    /// A reduced vector is within the rounding of its terms, so the vectors may be dependent.
    ToRounding,
}

/// The arrays of one decode, all padded.
struct Work<'w, T> {
    view: &'w mut [T],
    integers: &'w mut [T],
    coefficients: &'w mut [T],
    residual: &'w mut [T],
}

impl<'w, T: Real> Work<'w, T> {
    fn take(n: usize, m: usize, source: &mut impl Source<'w>) -> Self {
        let [view, integers, coefficients, residual] = source.parts([n, n, n, m].map(padded::<T>));
        Self { view, integers, coefficients, residual }
    }
}

impl<'a, T: Real> PlacedGeneral<'a, T> {
    fn take(n: usize, m: usize, memory: &mut Memory<'a>) -> Result<Self> {
        Ok(Self {
            simd: Simd::detect(),
            basis: Matrix::zeroed(n, m, memory)?,
            dual: Matrix::zeroed(m, n, memory)?,
            change: memory.take(n * n)?,
            factor: memory.take(triangle_length(n))?,
            near: T::ZERO,
            farthest: T::ZERO,
            nodes: 0,
            given: None,
        })
    }

    /// The bytes that [`PlacedGeneral::new`] takes of its `memory`.
    pub fn kept_bytes(n: usize, m: usize) -> usize {
        Memory::measure(|memory| PlacedGeneral::<T>::take(n, m, memory).map(drop))
    }

    /// The same of its `temporary`, at any alignment.
    pub fn temporary_bytes(n: usize, m: usize) -> usize {
        let to_reduce = Memory::measure(|temporary| Reduction::<T>::take(n, m, temporary).map(drop));
        ALIGN + to_reduce.max(independence::temporary_bytes::<T>(n, m))
    }

    /// The bytes that [`PlacedGeneral::decode`] needs, at any alignment.
    pub fn workspace_bytes(n: usize, m: usize) -> usize {
        ALIGN + measure(|tally| Work::<T>::take(n, m, tally)) + scalar::scratch_bytes::<T>(n)
    }

    /// `basis` is vectors of length `m`, whose shape has been checked. If the `memory` `has_room`, it also takes
    /// [`GivenFactors::bytes`].
    pub fn new(
        basis: &[T],
        m: usize,
        nodes: u64,
        has_room: bool,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<Self> {
        check_finite("vector", basis, m)?;
        let n = basis.len() / m;
        let mut this = Self { nodes: nodes.try_into().unwrap_or(i64::MAX), ..Self::take(n, m, memory)? };
        this.basis.fill(m, |i, axis| basis[i * m + axis]);
        for (index, vector) in basis.chunks_exact(m).enumerate() {
            if !dot(this.simd, vector, vector).in_range() && largest_magnitude(vector) > T::ZERO {
                return Err(Error::Scale { what: "vector", index, precision: T::NAME });
            }
        }
        let outcome = this.reduce(basis, &mut temporary.temporary());
        if outcome != Ok(Cancellation::Slight) {
            check_independent(this.simd, basis, m, temporary)?;
        }
        outcome?;
        if has_room {
            this.given = Some(GivenFactors::new(this.simd, &this.basis, m, memory)?);
        }
        Ok(this)
    }

    /// Fills the tables from a reduced basis, unless the precision is too low for that one.
    fn reduce(&mut self, basis: &[T], temporary: &mut Memory<'_>) -> Result<Cancellation> {
        let simd = self.simd;
        let n = self.basis.rows();
        let m = self.dual.rows();
        let mut reduced = Reduction::take(n, m, temporary)?;
        reduced.reduce(simd, &self.basis)?;
        let Reduction { vectors: dual, change, triangle, .. } = &mut reduced;
        dualise(simd, dual, m, triangle, &|_, height_sq| height_sq.in_range()).map_err(|_| TOO_SKEWED)?;
        self.dual.fill(n, |axis, depth| dual[(n - 1 - depth) * m + axis]);

        let length = |vector: &[T]| dot(simd, vector, vector).sqrt();
        let height_sq = |k: usize| triangle[row(k).end - 1];
        let [mut total_sq, mut skew_sq, mut cancellation] = [T::ZERO; 3];
        for (depth, k) in (0..n).rev().enumerate() {
            let own = &mut self.factor[row(depth)];
            (0..depth).for_each(|above| own[above] = -triangle[row(n - 1 - above).start + k]);
            own[depth] = height_sq(k);
            let change = &change[k * n..][..n];
            self.change[depth * n..][..n].copy_from_slice(change);

            let terms = change.iter().zip(basis.chunks(m));
            let terms = terms.fold(T::ZERO, |sum, (times, vector)| sum + times.abs() * length(vector));
            cancellation = cancellation.greater(terms / height_sq(k).sqrt());
            let mu = &triangle[row(k)];
            let length_sq = (0..k).fold(height_sq(k), |sum, j| sum + mu[j] * mu[j] * height_sq(j));
            total_sq += length_sq;
            skew_sq += length_sq * dot(simd, &dual[k * m..][..m], &dual[k * m..][..m]);
        }

        // A view of size s is a target of length s·total. Its errors move the target by EPSILON times that and the
        // skew, and count against the shortest vector. From the rounded point they count against the distance.
        let lowest = (0..n).fold(T::INFINITY, |lowest, k| lowest.lesser(height_sq(k))).sqrt();
        let range = total_sq.sqrt() / lowest;
        let rounding = (T::EPSILON * skew_sq).greater(T::EPSILON * (T::EPSILON * cancellation));
        if rounding > T::of(4.0) * T::ERROR_BUDGET || T::EPSILON * range > T::of(0.01) {
            return Err(TOO_SKEWED);
        }
        // With uneven lengths the limit is tiny, but rounding leaves coordinates up to 1/2.
        self.near = near_limit((skew_sq / T::from_count(n)).sqrt() * range).greater(T::HALF);
        let longest = basis.chunks(m).fold(T::ZERO, |longest, vector| longest.greater(length(vector)));
        self.farthest = T::ERROR_BUDGET / (T::from_count(n) * T::EPSILON * (T::EPSILON * longest / lowest));
        Ok(if T::TWO * T::EPSILON * cancellation < T::ONE {
            Cancellation::Slight
        } else {
            Cancellation::ToRounding
        })
    }

    /// Decodes one target. On any failure but [`Error::NotProved`] the outputs are untouched.
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, mut scratch: Scratch<'_>) -> Result<()> {
        let n = self.basis.rows();
        let m = target.len();
        let mut work = Work::take(n, m, &mut scratch);
        let Some(is_proved) = self.solve(target, &mut work, self.nodes, scratch) else {
            check_finite("target", target, m)?;
            return Err(self.blame(target, work.view));
        };
        self.emit(target, &work.coefficients[..n], outputs, work.residual);
        if is_proved { Ok(()) } else { Err(Error::NotProved) }
    }

    /// Why a finite target has no answer: [`Error::TooFar`] if its coefficients are out of range. `view` is padded.
    pub(super) fn blame(&self, target: &[T], view: &mut [T]) -> Error {
        let n = self.basis.rows();
        self.view(target, view);
        blame_range(&view[..n], T::ZERO, |i, j| self.change[i * n + j])
    }

    /// The coefficients of the closest point, if so many `nodes` prove it.
    pub(super) fn closest<'w>(&self, target: &[T], nodes: i64, mut scratch: Scratch<'w>) -> Option<&'w [T]> {
        let n = self.basis.rows();
        let mut work = Work::take(n, target.len(), &mut scratch);
        self.solve(target, &mut work, nodes, scratch)?.then_some(&work.coefficients[..n])
    }

    /// No vector of the lattice has a smaller squared length.
    pub(super) fn lowest_sq(&self) -> T {
        (0..self.basis.rows())
            .fold(T::INFINITY, |lowest, depth| lowest.lesser(self.factor[row(depth).end - 1]))
    }

    /// Writes the outputs for the point with these `coefficients`. `buffer` is a padded target.
    #[inline(always)]
    pub(super) fn emit(
        &self,
        target: &[T],
        coefficients: &[T],
        outputs: &mut Outputs<'_, T>,
        buffer: &mut [T],
    ) {
        if let Some(out) = &mut outputs.coefficients {
            out.iter_mut().zip(coefficients).for_each(|(out, value)| *out = value.to_integer());
        }
        let point = |point: &mut [T]| {
            self.residual(&[], coefficients, point);
            point.iter_mut().for_each(|entry| *entry = T::ZERO - *entry);
            T::INFINITY
        };
        let residual = |residual: &mut [T]| self.residual(target, coefficients, residual);
        outputs.write_geometry(self.simd, target, buffer, point, residual);
    }

    /// Fills `work.coefficients`, unless they are out of range. Returns whether the search ran to its end.
    #[inline(always)]
    fn solve(&self, target: &[T], work: &mut Work<'_, T>, nodes: i64, scratch: Scratch<'_>) -> Option<bool> {
        let n = self.basis.rows();
        let integers = &mut work.integers[..n];
        let coefficients = &mut work.coefficients[..n];
        coefficients.fill(T::ZERO);
        self.view(target, work.view);
        for _ in 0..MAX_ROUNDS {
            if work.view.iter().all(|real| real.within(self.near)) {
                break;
            }
            for (integer, real) in integers.iter_mut().zip(&*work.view) {
                *integer = real.nearest();
            }
            self.add_vectors(integers, coefficients)?;
            self.residual(target, coefficients, work.residual);
            self.view(&work.residual[..target.len()], work.view);
        }
        check_exact(work.view).ok()?;
        let is_proved = scalar::closest(&self.factor, &work.view[..n], integers, nodes, scratch);
        self.add_vectors(integers, coefficients).map(|()| is_proved)
    }

    pub(super) fn residual(&self, target: &[T], coefficients: &[T], residual: &mut [T]) {
        copy_padded(target, residual);
        self.basis.subtract_accurately(self.simd, coefficients, residual);
    }

    #[inline(never)]
    fn view(&self, target: &[T], view: &mut [T]) {
        dispatch!(self.simd, |isa| self.dual.multiply(isa, target, view));
    }

    /// Adds so many of each reduced vector to the caller's `coefficients`, exactly.
    fn add_vectors(&self, integers: &[T], coefficients: &mut [T]) -> Option<()> {
        for (&times, vector) in integers.iter().zip(self.change.chunks_exact(integers.len())) {
            // With every partial sum this small, so is every product, and neither is rounded.
            add_scaled(self.simd, coefficients, times, vector);
            check_exact(coefficients).ok()?;
        }
        (largest_magnitude(coefficients) <= self.farthest).then_some(())
    }
}
