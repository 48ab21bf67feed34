//! A lone target in a searched lattice of dimension 4, decoded in registers, with no workspace and no branch.
//!
//! It is kept for speed: without it, such a call takes 1.6 times as long. It tries the two nearest integers of each of the upper
//! three layers. It answers only if one of those eight points is clearly the closest of all, so it agrees with the search.

use super::{AnyGenerator, Decoder};
use crate::numeric::{Isa, Real, Simd, Vector, dispatch, lanes_of};

const N: usize = 4;

/// The greatest `m`.
const MAX_LENGTH: usize = 8;

/// Any other point must be farther by so many error budgets.
const MARGIN: f64 = 4.0;

/// Under a lower limit on nodes, the search might not prove what this does.
const LEAST_NODES: u64 = 1000;

/// A copy of all that such a decode reads.
pub(crate) struct SmallSearch<T> {
    projector: [[T; N]; MAX_LENGTH],
    mu: [[T; N]; N],
    heights_sq: [T; N],
    change: [[T; N]; N],
    /// Below this size a view is precise enough, and its coefficients are exact.
    near: T,
    simd: Simd,
}

impl<T: Real> SmallSearch<T> {
    pub fn of(decoder: &Decoder<'_, T>) -> Option<Self> {
        let AnyGenerator::Search(basis) = &decoder.generator else { return None };
        let factors = basis.searched_whole()?;
        let fits = T::LANES == N && decoder.n == N && decoder.m <= MAX_LENGTH && basis.nodes >= LEAST_NODES;
        let row = |entry: &dyn Fn(usize) -> T| core::array::from_fn(entry);
        fits.then(|| Self {
            projector: core::array::from_fn(|axis| row(&|k| basis.projector.get(axis.min(decoder.m - 1), k))),
            mu: core::array::from_fn(|layer| row(&|k| factors.row(layer)[k])),
            heights_sq: row(&|k| factors.heights_sq[k]),
            change: core::array::from_fn(|i| row(&|j| basis.quick_change.get(i, j))),
            near: basis.near.lesser(basis.quick_limit / T::of(8.0) - T::TWO),
            simd: decoder.simd,
        })
    }

    /// Writes the closest point's coefficients and returns true, unless the target is far, near a tie, or needs a longer search.
    #[inline(always)]
    pub fn decode(&self, target: &[T], coefficients: &mut [i64]) -> bool {
        T::LANES == N
            && dispatch!(self.simd, |isa| self.decode_on(isa, target, coefficients), otherwise = false)
    }

    #[inline(always)]
    fn decode_on<I: Isa>(&self, isa: I, target: &[T], coefficients: &mut [i64]) -> bool {
        let mut view = isa.splat(T::ZERO);
        for (&entry, row) in target.iter().zip(&self.projector) {
            view = isa.splat(entry).mul_add(isa.load(row), view);
        }
        let is_near = view.abs().less(isa.splat(self.near)) == T::Vector::<I>::ALL;
        let view = lanes_of(view);

        // The lanes are the four choices on the upper two layers. A choice of 1 is the second nearest integer.
        let zero = isa.splat(T::ZERO);
        let one = isa.splat(T::ONE);
        let mut integers = [[zero; N]; 2];
        let mut costs = [zero; 2];
        // The least cost of any point that is not tried.
        let mut beyond = isa.splat(T::INFINITY);
        for side in 0..2 {
            let choices = [
                zero,
                [zero, one][side],
                isa.load(&[0.0, 1.0, 0.0, 1.0].map(T::of)),
                isa.load(&[0.0, 0.0, 1.0, 1.0].map(T::of)),
            ];
            for layer in (0..N).rev() {
                let mut centre = isa.splat(view[layer]);
                for above in (layer + 1..N).rev() {
                    centre = (-integers[side][above]).mul_add(isa.splat(self.mu[above][layer]), centre);
                }
                let nearest = centre.nearest();
                let height_sq = isa.splat(self.heights_sq[layer]);
                let untried =
                    if layer == 0 { one - (centre - nearest).abs() } else { one + (centre - nearest).abs() };
                beyond = beyond.min((height_sq * untried).mul_add(untried, costs[side]));
                integers[side][layer] = if layer == 0 {
                    nearest
                } else {
                    centre.if_less(nearest, -one, one).mul_add(choices[layer], nearest)
                };
                let miss = centre - integers[side][layer];
                costs[side] = (height_sq * miss).mul_add(miss, costs[side]);
            }
        }
        let least = -(-costs[0].min(costs[1])).largest();
        let reach = isa.splat(least * (T::ONE + T::of(MARGIN) * T::ERROR_BUDGET) + T::MIN_POSITIVE);
        let within = costs[0].less(reach) | costs[1].less(reach) << N;
        if !is_near | !within.is_power_of_two() | beyond.any_less(reach) {
            return false;
        }
        let best = within.trailing_zeros() as usize;
        let mut sum = zero;
        for layer in 0..N {
            sum = isa
                .splat(integers[best / N % 2][layer].lane(best % N))
                .mul_add(isa.load(&self.change[layer]), sum);
        }
        coefficients[..N].copy_from_slice(&lanes_of(sum).map(T::to_integer)[..N]);
        true
    }
}
