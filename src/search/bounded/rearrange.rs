//! Poses a box anew for the search: with its target moved into it, and its layers in an order that suits that target.
//!
//! A coefficient that its penalty all but fixes goes to the root, where it no longer flattens the layers above it. Those
//! with wide ranges go to the leaves, and *loose*: their bounds are left out, so that LLL can reduce their vectors. If the
//! answer obeys those bounds all the same, it is the answer with them.

use super::relax::{Layout, Relaxation};
use super::{Factors, Problem};
use crate::error::Result;
use crate::memory::{Memory, Scratch, Source, measure};
use crate::numeric::{Matrix, Real, Simd, add_scaled, padded, row};
use crate::reduce::Reduction;

/// A coefficient may be loose if its range has more integers than this, and its real value is so far from both ends.
const WIDE_RANGE: f64 = 32.0;
const CLEARANCE: f64 = 2.0;

/// The groups of layers, from the leaves to the root.
const LOOSE: u8 = 0;
const BOUNDED: u8 = 1;
const PINNED: u8 = 2;

pub(super) struct Rearranged<'r, T> {
    layout: Layout<'r, T>,
    pub problem: Problem<'r, T>,
    /// The number of loose layers, and their reduced vectors in terms of the given ones.
    loose: usize,
    change: &'r mut [T],
    /// By given layer: whether an answer has broken its bounds, so that it is loose no more.
    is_binding: &'r mut [u8],
}

impl<'r, T: Real> Rearranged<'r, T> {
    pub fn take(n: usize, source: &mut impl Source<'r>) -> Self {
        let layout = Layout::take(n, source);
        Self {
            layout,
            problem: Problem::take(n, source),
            loose: 0,
            change: source.take(n * n),
            is_binding: source.filled(n, 0),
        }
    }

    pub fn scratch_bytes(n: usize) -> usize {
        measure(|tally| {
            Relaxation::<T>::take(n, tally);
            tally.take::<T>(n * padded::<T>(n));
            for length in Reduction::<T>::lengths(n, n) {
                tally.take::<T>(length);
            }
        })
    }

    pub fn factors(&self) -> Factors<'_, T> {
        Factors { n: self.layout.order.len(), entries: self.layout.triangle, width: None }
    }

    /// Poses the `given` problem, whose box holds the origin. If the `nodes` run out first, the target stays where it is.
    pub fn pose(
        &mut self,
        simd: Simd,
        factors: Factors<'_, T>,
        lengths_sq: &[T],
        given: &Problem<'_, T>,
        nodes: &mut u64,
        mut scratch: Scratch<'_>,
    ) {
        let n = factors.n;
        let mut relaxation = Relaxation::take(n, &mut scratch);
        let is_optimal = relaxation.run(simd, factors, lengths_sq, given, &mut self.layout, nodes);
        let Relaxation { reals, slopes, vectors, is_held: groups, .. } = relaxation;
        if !is_optimal {
            slopes.fill(T::ZERO);
        }
        for (j, &[lower, upper]) in given.bounds.iter().enumerate() {
            let is_clear = (reals[j] - lower).lesser(upper - reals[j]) >= T::of(CLEARANCE);
            groups[j] = match () {
                () if lower == upper || slopes[j].abs() >= lengths_sq[j] => PINNED,
                () if is_clear && upper - lower >= T::of(WIDE_RANGE) && self.is_binding[j] == 0 => LOOSE,
                () => BOUNDED,
            };
        }
        self.layout.arrange(factors, given.centres, groups, vectors);
        let (own, target) = vectors.split_at_mut(n * n);
        if is_optimal {
            target.fill(T::ZERO);
            own.chunks_exact(n)
                .zip(&*self.layout.order)
                .for_each(|(vector, &j)| add_scaled(simd, target, reals[j as usize], vector));
        }
        let count = groups.iter().filter(|&&group| group == LOOSE).count();
        self.loose =
            if count > 1 && self.reduce(simd, &mut own[..count * n], scratch).is_ok() { count } else { 0 };
        self.layout.orthogonalise(simd, vectors);

        let unbounded = [i64::MIN, i64::MAX].map(T::from_integer);
        self.problem.centres.fill(T::ZERO);
        for (k, &j) in self.layout.order.iter().enumerate() {
            self.problem.centres[k] = self.layout.triangle[row(n).start + k];
            self.problem.bounds[k] = if k < self.loose { unbounded } else { given.bounds[j as usize] };
            self.problem.penalties[k] = [slopes[j as usize], reals[j as usize]];
        }
    }

    /// Replaces the loose `vectors` by a reduced basis.
    fn reduce(&mut self, simd: Simd, vectors: &mut [T], scratch: Scratch<'_>) -> Result<()> {
        let n = self.layout.order.len();
        let memory = &mut Memory::Arena(scratch);
        let mut given = Matrix::zeroed(vectors.len() / n, n, memory)?;
        let mut reduction = Reduction::take(given.rows(), n, memory)?;
        given.fill(n, |k, axis| vectors[k * n + axis]);
        reduction.reduce(simd, &given)?;
        vectors.copy_from_slice(&reduction.vectors);
        self.change[..reduction.change.len()].copy_from_slice(&reduction.change);
        Ok(())
    }

    /// If the `moves` break any of the given `bounds`, keeps the worst from being left out again. Returns whether they did.
    pub fn bind(&mut self, bounds: &[[T; 2]], moves: &[T]) -> bool {
        let excess = |j: usize| (bounds[j][0] - moves[j]).greater(moves[j] - bounds[j][1]);
        let worst = (1..moves.len()).fold(0, |worst, j| if excess(j) > excess(worst) { j } else { worst });
        let is_broken = excess(worst) > T::ZERO;
        self.is_binding[worst] |= u8::from(is_broken);
        is_broken
    }

    /// Writes the `moves` of the given layers for its own `integers`. Returns false if they are too large to be exact.
    pub fn restore(&self, integers: &[T], moves: &mut [T]) -> bool {
        let mut is_exact = true;
        for (k, &j) in self.layout.order.iter().enumerate() {
            let mut sum = if k < self.loose { T::ZERO } else { integers[k] };
            for own in 0..if k < self.loose { self.loose } else { 0 } {
                sum += integers[own] * self.change[own * self.loose + k];
                is_exact &= sum.within(T::COEFFICIENT_LIMIT);
            }
            moves[j as usize] = sum;
        }
        is_exact
    }
}
