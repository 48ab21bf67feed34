//! The real point of a box that is nearest to a target, by the active-set method of Stark and Parker (1995).
//!
//! Some coefficients are held at a bound, and the rest are solved for. With the held ones last, that is one
//! orthogonalisation and a back substitution. Unlike coordinate descent, it is not slowed by a skewed basis.

use super::{Factors, Problem};
use crate::memory::Source;
use crate::numeric::{Real, Simd, orthogonalise, row};

/// A round takes O(n³), and there are about `n` of them.
pub(crate) const MAX_RELAXED_DIMENSION: usize = 64;

/// The rounds that are allowed for each coefficient. Rounding could otherwise release and hold one for ever.
const ROUNDS: usize = 4;

/// The layers in another order.
pub(super) struct Layout<'l, T> {
    /// The given layer of each of its own.
    pub order: &'l mut [u32],
    /// The factors in that order, and a last row for the target.
    pub triangle: &'l mut [T],
}

impl<'l, T: Real> Layout<'l, T> {
    pub fn take(n: usize, source: &mut impl Source<'l>) -> Self {
        Self { order: source.take(n), triangle: source.take(Factors::<T>::length(n + 1, None)) }
    }

    /// Sorts the layers by their `groups`, from 0 to 2. Fills `vectors` with theirs and the target, in the axes of the given
    /// factors.
    pub fn arrange(&mut self, factors: Factors<'_, T>, centres: &[T], groups: &[u8], vectors: &mut [T]) {
        let n = factors.n;
        let sorted = (0..3).flat_map(|group| (0..n as u32).filter(move |&j| groups[j as usize] == group));
        self.order.iter_mut().zip(sorted).for_each(|(place, j)| *place = j);
        for axis in 0..n {
            let height = factors.height_sq(axis).sqrt();
            for (k, &j) in self.order.iter().enumerate() {
                let j = j as usize;
                let mu = if axis < j { factors.row(j)[axis] } else { T::from_count((axis == j).into()) };
                vectors[k * n + axis] = height * mu;
            }
            vectors[n * n + axis] = height * centres[axis];
        }
    }

    pub fn orthogonalise(&mut self, simd: Simd, vectors: &mut [T]) {
        orthogonalise(simd, vectors, self.order.len(), self.triangle);
    }
}

/// By given layer.
pub(super) struct Relaxation<'r, T> {
    pub reals: &'r mut [T],
    /// Where the free coefficients would go, and the gradient for the held ones.
    wanted: &'r mut [T],
    pub slopes: &'r mut [T],
    /// Room for the vectors and the target.
    pub vectors: &'r mut [T],
    pub is_held: &'r mut [u8],
}

impl<'r, T: Real> Relaxation<'r, T> {
    pub fn take(n: usize, source: &mut impl Source<'r>) -> Self {
        let [reals, wanted, slopes, vectors] = source.parts([n, n, n, (n + 1) * n]);
        Self { reals, wanted, slopes, vectors, is_held: source.take(n) }
    }

    /// Fills `reals` and `slopes` for the `given` problem, whose box holds the origin. A round spends `n²` of the `nodes`.
    /// Returns false if it ends before the nearest point.
    pub fn run(
        &mut self,
        simd: Simd,
        factors: Factors<'_, T>,
        lengths_sq: &[T],
        given: &Problem<'_, T>,
        layout: &mut Layout<'_, T>,
        nodes: &mut u64,
    ) -> bool {
        let n = factors.n;
        self.reals.fill(T::ZERO);
        for (is_held, bounds) in self.is_held.iter_mut().zip(&*given.bounds) {
            *is_held = bounds.contains(&T::ZERO).into();
        }
        for _ in 0..=ROUNDS * n {
            let Some(left) = nodes.checked_sub((n * n) as u64) else { break };
            *nodes = left;
            layout.arrange(factors, given.centres, self.is_held, self.vectors);
            layout.orthogonalise(simd, self.vectors);
            self.solve(layout);
            if !self.step(given.bounds) && !self.release(given.bounds, lengths_sq) {
                return true;
            }
        }
        false
    }

    /// Fills `wanted` and `slopes`.
    fn solve(&mut self, Layout { order, triangle }: &mut Layout<'_, T>) {
        let (triangle, misses) = triangle.split_at_mut(row(order.len()).start);
        for (k, &j) in order.iter().enumerate().rev() {
            let j = j as usize;
            let real = if self.is_held[j] == 0 { misses[k] } else { self.reals[j] };
            self.wanted[j] = real;
            misses[k] -= real;
            (0..k).for_each(|below| misses[below] -= real * triangle[row(k).start + below]);
        }
        // What the free layers miss by is exactly 0, and so is their gradient.
        for (k, &j) in order.iter().enumerate() {
            misses[k] *= triangle[row(k).end - 1];
            let pull =
                (0..k).fold(misses[k], |sum, below| sum + triangle[row(k).start + below] * misses[below]);
            self.slopes[j as usize] = -T::TWO * pull;
        }
    }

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
