//! The real point of a box that is nearest to a target, by the active-set method of Stark and Parker (1995).
//!
//! Some coefficients are held at a bound, and the rest are solved for. With the held ones last, that is one
//! orthogonalisation and a back substitution. Unlike coordinate descent, it is not slowed by a skewed basis.

use super::{Factors, Problem};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Real, Simd, orthogonalise, row};

/// A round takes O(n³), and there are about `n` of them.
pub(crate) const MAX_RELAXED_DIMENSION: usize = 64;

/// The rounds that are allowed for each coefficient. Rounding could otherwise release and hold one for ever.
const ROUNDS: usize = 4;

/// A problem with its layers in another order, and its target moved into the box.
pub(super) struct Relaxed<'r, T> {
    /// The given layer of each of its own.
    pub order: &'r mut [u32],
    /// The factors in that order, and a last row for the target.
    pub triangle: &'r mut [T],
    pub problem: Problem<'r, T>,
}

/// By given layer.
struct Arrays<'a, T> {
    reals: &'a mut [T],
    /// Where the free coefficients would go, and the gradient for the held ones.
    wanted: &'a mut [T],
    slopes: &'a mut [T],
    vectors: &'a mut [T],
    is_held: &'a mut [u8],
}

impl<'a, T: Real> Arrays<'a, T> {
    fn take(n: usize, source: &mut impl Source<'a>) -> Self {
        let [reals, wanted, slopes, vectors] = source.parts([n, n, n, (n + 1) * n]);
        Self { reals, wanted, slopes, vectors, is_held: source.take(n) }
    }
}

impl<'r, T: Real> Relaxed<'r, T> {
    pub fn take(n: usize, source: &mut impl Source<'r>) -> Self {
        let triangle = source.take(Factors::<T>::length(n + 1, None));
        Self { order: source.take(n), triangle, problem: Problem::take(n, source) }
    }

    pub fn scratch_bytes(n: usize) -> usize {
        measure(|tally| Arrays::<T>::take(n, tally))
    }

    /// Poses the `given` problem anew. Its box holds the origin. A round spends `n²` of the `nodes`, and if they run out,
    /// the target stays where it is.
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
        let mut arrays = Arrays::take(n, &mut scratch);
        arrays.reals.fill(T::ZERO);
        for (is_held, bounds) in arrays.is_held.iter_mut().zip(&*given.bounds) {
            *is_held = bounds.contains(&T::ZERO).into();
        }
        let mut is_optimal = false;
        for _ in 0..ROUNDS * n + 1 {
            let Some(left) = nodes.checked_sub((n * n) as u64) else { break };
            *nodes = left;
            self.factor(simd, factors, given, &mut arrays);
            self.solve(&mut arrays);
            is_optimal = !arrays.step(given.bounds) && !arrays.release(given.bounds, lengths_sq);
            if is_optimal {
                break;
            }
        }

        // A coefficient that its penalty all but fixes goes to the root, where it no longer flattens the layers above it.
        for j in 0..n {
            let [lower, upper] = given.bounds[j];
            arrays.is_held[j] =
                u8::from(lower == upper || is_optimal && arrays.slopes[j].abs() >= lengths_sq[j]);
        }
        self.factor(simd, factors, given, &mut arrays);
        self.problem.centres.fill(T::ZERO);
        for (k, &j) in self.order.iter().enumerate() {
            let real = arrays.reals[j as usize];
            self.problem.bounds[k] = given.bounds[j as usize];
            if is_optimal {
                self.problem.penalties[k] = [arrays.slopes[j as usize], real];
                self.problem.centres[k] = real;
                (0..k).for_each(|below| {
                    self.problem.centres[below] += real * self.triangle[row(k).start + below]
                });
            } else {
                self.problem.penalties[k] = [T::ZERO; 2];
                self.problem.centres[k] = self.triangle[row(n).start + k];
            }
        }
    }

    /// Orthogonalises the free vectors, the held ones and the target, in the axes of the given factors.
    fn factor(
        &mut self,
        simd: Simd,
        factors: Factors<'_, T>,
        given: &Problem<'_, T>,
        arrays: &mut Arrays<'_, T>,
    ) {
        let n = factors.n;
        let mut places = [0, arrays.is_held.iter().filter(|&&is_held| is_held == 0).count()];
        for (j, &is_held) in arrays.is_held.iter().enumerate() {
            self.order[places[usize::from(is_held)]] = j as u32;
            places[usize::from(is_held)] += 1;
        }
        for axis in 0..n {
            let height = factors.height_sq(axis).sqrt();
            for (k, &j) in self.order.iter().enumerate() {
                let j = j as usize;
                let mu = if axis < j { factors.row(j)[axis] } else { T::from_count((axis == j).into()) };
                arrays.vectors[k * n + axis] = height * mu;
            }
            arrays.vectors[n * n + axis] = height * given.centres[axis];
        }
        orthogonalise(simd, arrays.vectors, n, self.triangle);
    }

    /// Fills `wanted` and `slopes`.
    fn solve(&mut self, arrays: &mut Arrays<'_, T>) {
        let n = self.order.len();
        let (triangle, misses) = self.triangle.split_at_mut(row(n).start);
        for (k, &j) in self.order.iter().enumerate().rev() {
            let j = j as usize;
            let real = if arrays.is_held[j] == 0 { misses[k] } else { arrays.reals[j] };
            arrays.wanted[j] = real;
            misses[k] -= real;
            (0..k).for_each(|below| misses[below] -= real * triangle[row(k).start + below]);
        }
        // What the free layers miss by is exactly 0, and so is their gradient.
        for (k, &j) in self.order.iter().enumerate() {
            misses[k] *= triangle[row(k).end - 1];
            let pull =
                (0..k).fold(misses[k], |sum, below| sum + triangle[row(k).start + below] * misses[below]);
            arrays.slopes[j as usize] = -T::TWO * pull;
        }
    }
}

impl<T: Real> Arrays<'_, T> {
    /// Moves towards the wanted point. Returns whether a bound stopped that, and now holds its coefficient.
    fn step(&mut self, bounds: &[[T; 2]]) -> bool {
        let allowed = |j: usize, real: T| real.lesser(bounds[j][1]).greater(bounds[j][0]);
        let mut fraction = T::ONE;
        let mut blocked = None;
        for (j, (&wanted, &real)) in self.wanted.iter().zip(&*self.reals).enumerate() {
            let own = (allowed(j, wanted) - real) / (wanted - real);
            if allowed(j, wanted) != wanted && (blocked.is_none() || own < fraction) {
                fraction = own;
                blocked = Some(j);
            }
        }
        for (j, (&wanted, real)) in self.wanted.iter().zip(&mut *self.reals).enumerate() {
            let is_whole_way = blocked.is_none_or(|blocked| blocked == j);
            *real = allowed(j, if is_whole_way { wanted } else { *real + fraction * (wanted - *real) });
        }
        blocked.inspect(|&j| self.is_held[j] = 1).is_some()
    }

    /// Frees the coefficient that would gain most by leaving its bound. Returns whether there was one.
    fn release(&mut self, bounds: &[[T; 2]], lengths_sq: &[T]) -> bool {
        let mut greatest = T::ZERO;
        let mut chosen = None;
        for (j, &slope) in self.slopes.iter().enumerate() {
            let gain = slope.abs() / lengths_sq[j].sqrt();
            if self.reals[j] != bounds[j][usize::from(slope < T::ZERO)] && gain > greatest {
                greatest = gain;
                chosen = Some(j);
            }
        }
        chosen.inspect(|&j| self.is_held[j] = 0).is_some()
    }
}
