//! A lattice of any kind without an allocator: reduced once, then searched under a limit on nodes.
//!
//! It keeps the caller's own basis, so a far target is moved in by an exact lattice point. A target is viewed as
//! its coordinates in the reduced basis, last vector first.

use super::generators::near;
use super::outputs::Outputs;
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Buffer, Memory, Scratch, Source, measure};
use crate::numeric::dual::{dualise, take_triangle};
use crate::numeric::kernels::{add_scaled, check_exact, check_finite, dot, largest_magnitude};
use crate::numeric::matrix::Matrix;
use crate::numeric::{Real, Simd, dispatch, padded};
use crate::reduce::in_place::Reduction;
use crate::search::scalar::{self, factor_length, row};

/// Each round of moving in leaves an error of at most `ERROR_BUDGET` of the last, so this many pass any coefficient.
const MAX_ROUNDS: usize = 4;

pub(crate) struct PlacedGeneral<'a, T> {
    simd: Simd,
    basis: Matrix<'a, T>,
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
    nodes: i64,
}

/// The arrays of one decode, all padded.
struct Work<'w, T> {
    view: &'w mut [T],
    integers: &'w mut [T],
    coefficients: &'w mut [T],
    residual: &'w mut [T],
}

impl<'w, T: Real> Work<'w, T> {
    #[inline(always)]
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
            factor: memory.take(factor_length(n))?,
            near: T::ZERO,
            farthest: T::ZERO,
            nodes: 0,
        })
    }

    /// The bytes that [`PlacedGeneral::new`] takes of its `memory`.
    pub fn kept_bytes(n: usize, m: usize) -> usize {
        Memory::measure(|memory| PlacedGeneral::<T>::take(n, m, memory).map(drop))
    }

    /// The same of its `temporary`, at any alignment.
    pub fn temporary_bytes(n: usize, m: usize) -> usize {
        ALIGN
            + Memory::measure(|temporary| {
                Reduction::<T>::take(Simd::Portable, n, m, temporary)?;
                take_triangle::<T>(n, temporary).map(drop)
            })
    }

    /// The bytes that [`PlacedGeneral::decode`] needs, at any alignment.
    pub fn workspace_bytes(n: usize, m: usize) -> usize {
        ALIGN + measure(|tally| Work::<T>::take(n, m, tally)) + scalar::scratch_bytes::<T>(n)
    }

    /// `basis` is vectors of length `m`, whose shape has been checked.
    pub fn new(
        basis: &[T],
        m: usize,
        nodes: u64,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<Self> {
        check_finite("vector", basis, m)?;
        let n = basis.len() / m;
        let mut this = Self { nodes: nodes.try_into().unwrap_or(i64::MAX), ..Self::take(n, m, memory)? };
        this.basis.fill(m, |i, axis| basis[i * m + axis]);
        let mut reduced = Reduction::take(this.simd, n, m, temporary)?;
        reduced.reduce(&this.basis)?;

        let (simd, mut lowest_sq, mut reach_sq) = (this.simd, T::INFINITY, T::ZERO);
        let length = |vector: &[T]| dot(simd, vector, vector).sqrt();
        for (depth, k) in (0..n).rev().enumerate() {
            let own = &mut this.factor[row(depth)];
            for (above, share) in own.iter_mut().enumerate() {
                *share = -reduced.mu(n - 1 - above, k);
            }
            own[depth] = reduced.height_sq(k);
            let change = &reduced.change[k * n..][..n];
            this.change[depth * n..][..n].copy_from_slice(change);
            // A vector that is within the rounding of its terms could as well be zero.
            let terms = change
                .iter()
                .zip(basis.chunks(m))
                .fold(T::ZERO, |sum, (times, vector)| sum + times.abs() * length(vector));
            if own[depth].sqrt() <= T::TWO * T::EPSILON * terms {
                return Err(Error::Dependent {
                    index: change.iter().rposition(|&times| times != T::ZERO).unwrap_or(k),
                });
            }
            lowest_sq = lowest_sq.lesser(own[depth]);
            reach_sq += reduced.product(k, k);
        }

        // The factor's rows give the lengths of the reduced vectors, once their duals have taken their place.
        let mut skew_sq = T::ZERO;
        dualise(simd, &mut reduced.vectors, m, temporary, |_, height_sq| height_sq.in_range())?;
        for k in 0..n {
            let length_sq = (0..k).fold(reduced.height_sq(k), |sum, j| {
                sum + reduced.mu(k, j) * reduced.mu(k, j) * reduced.height_sq(j)
            });
            skew_sq += length_sq * reduced.product(k, k);
        }
        this.dual.fill(n, |axis, depth| reduced.vectors[(n - 1 - depth) * m + axis]);

        // A view of size s is a target of length s·reach. Its errors move the target by EPSILON times that and the
        // skew, and count against the shortest vector. From the rounded point they count against the distance.
        let range = (reach_sq / lowest_sq).sqrt();
        if T::EPSILON * skew_sq > T::of(4.0) * T::ERROR_BUDGET || T::EPSILON * range > T::of(0.01) {
            return Err(Error::Unsupported(
                "even reduced, the basis is too skewed or uneven for this precision",
            ));
        }
        this.near = near((skew_sq / T::from_count(n)).sqrt() * range);
        let longest = basis.chunks(m).fold(T::ZERO, |longest, vector| longest.greater(length(vector)));
        let loss = T::from_count(n) * T::EPSILON * (T::EPSILON * longest / lowest_sq.sqrt());
        this.farthest = (T::ERROR_BUDGET / loss).lesser(T::COEFFICIENT_LIMIT);
        Ok(this)
    }

    /// Decodes one target. On any failure but [`Error::NotProved`] the outputs are untouched.
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, mut scratch: Scratch<'_>) -> Result<()> {
        let (n, m) = (self.basis.rows(), target.len());
        let Work { view, integers, coefficients, residual } = Work::take(n, m, &mut scratch);
        let (integers, coefficients) = (&mut integers[..n], &mut coefficients[..n]);
        coefficients.fill(T::ZERO);
        self.view(target, view);
        for _ in 0..MAX_ROUNDS {
            if view.iter().all(|real| real.within(self.near)) {
                break;
            }
            check_finite("target", target, m)?;
            for (integer, real) in integers.iter_mut().zip(&*view) {
                *integer = real.nearest();
            }
            self.add_vectors(integers, coefficients)?;
            self.basis.subtract_from(self.simd, target, coefficients, residual);
            self.view(&residual[..m], view);
        }
        check_exact(view)?;
        let is_proved = scalar::closest(&self.factor, &view[..n], integers, self.nodes, scratch);
        self.add_vectors(integers, coefficients)?;

        if let Some(out) = &mut outputs.coefficients {
            out.iter_mut().zip(&*coefficients).for_each(|(out, value)| *out = value.to_integer());
        }
        if let Some(point) = &mut outputs.points {
            residual.fill(T::ZERO);
            self.basis.subtract_accurately(self.simd, coefficients, residual);
            point.iter_mut().zip(&*residual).for_each(|(entry, &negated)| *entry = T::ZERO - negated);
        }
        if let Some([distance_sq]) = &mut outputs.distances_sq {
            self.basis.subtract_from(self.simd, target, coefficients, residual);
            *distance_sq = dot(self.simd, &residual[..m], &residual[..m]);
        }
        if is_proved { Ok(()) } else { Err(Error::NotProved) }
    }

    #[inline(never)]
    fn view(&self, target: &[T], view: &mut [T]) {
        dispatch!(self.simd, |isa| self.dual.multiply::<1, _>(isa, target, view));
    }

    /// Adds so many of each reduced vector to the caller's `coefficients`, exactly.
    fn add_vectors(&self, integers: &[T], coefficients: &mut [T]) -> Result<()> {
        for (&times, vector) in integers.iter().zip(self.change.chunks_exact(integers.len())) {
            // With every partial sum this small, so is every product, and neither is rounded.
            add_scaled(self.simd, coefficients, times, vector);
            check_exact(coefficients)?;
        }
        if largest_magnitude(coefficients) <= self.farthest {
            Ok(())
        } else {
            Err(Error::TooFar { index: 0 })
        }
    }
}
