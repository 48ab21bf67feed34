//! A lone target in a searched lattice of dimension 4, decoded in registers, with no workspace and no branch.
//!
//! It is kept for speed: without it, such a call takes 1.6 times as long. It tries the two nearest integers of each of the upper
//! three layers. It answers only if one of those eight points is clearly the closest of all, so it agrees with the search.
//! Its four lanes are in double precision, whatever the target's is.

use super::{AnyGenerator, Decoder};
use crate::numeric::{Isa, Real, Simd, Vector, dispatch, lanes_of};

const N: usize = 4;

/// The greatest `m`.
const MAX_LENGTH: usize = 8;

/// Any other point must be farther by so many error budgets of the target's precision.
const MARGIN: f64 = 4.0;

/// Under a lower limit on nodes, the search might not prove what this does.
const LEAST_NODES: u64 = 1000;

/// A copy of all that such a decode reads.
pub(crate) struct SmallSearch {
    projector: [[f64; N]; MAX_LENGTH],
    mu: [[f64; N]; N],
    heights_sq: [f64; N],
    change: [[f64; N]; N],
    /// Below this size a view is precise enough, and its coefficients are exact.
    near: f64,
    simd: Simd,
}

impl SmallSearch {
    pub fn of(decoder: &Decoder<'_, f64>) -> Option<Self> {
        let AnyGenerator::Search(basis) = &decoder.generator else { return None };
        let factors = basis.searched_whole()?;
        let fits = decoder.n == N && decoder.m <= MAX_LENGTH && basis.nodes >= LEAST_NODES;
        let row = |entry: &dyn Fn(usize) -> f64| core::array::from_fn(entry);
        fits.then(|| Self {
            projector: core::array::from_fn(|axis| row(&|k| basis.projector.get(axis.min(decoder.m - 1), k))),
            mu: core::array::from_fn(|layer| row(&|k| factors.row(layer)[k])),
            heights_sq: row(&|k| factors.heights_sq[k]),
            change: core::array::from_fn(|i| row(&|j| basis.quick_change.get(i, j))),
            near: basis.near.lesser(basis.quick_limit / 8.0 - 2.0),
            simd: decoder.simd,
        })
    }

    /// Writes the closest point's coefficients and returns true, unless the target is far, near a tie, or needs a longer search.
    #[inline(always)]
    pub fn decode<T: Real>(&self, target: &[T], coefficients: &mut [i64]) -> bool {
        dispatch!(self.simd, |isa| self.decode_on(isa, target, coefficients), otherwise = false)
    }

    #[inline(always)]
    fn decode_on<T: Real, I: Isa>(&self, isa: I, target: &[T], coefficients: &mut [i64]) -> bool {
        let mut view = I::F64::splat(isa, 0.0);
        for (&entry, row) in target.iter().zip(&self.projector) {
            view = isa.splat(entry.to_f64()).mul_add(isa.load(row), view);
        }
        let is_near = view.abs().less(isa.splat(self.near)) == I::F64::ALL;
        let view = lanes_of(view);

        // The lanes are the four choices on the upper two layers. A choice of 1 is the second nearest integer.
        let zero = I::F64::splat(isa, 0.0);
        let one = zero.constant(1.0);
        let mut integers = [[zero; N]; 2];
        let mut costs = [zero; 2];
        // The least cost of any point that is not tried.
        let mut beyond = isa.splat(f64::INFINITY);
        for side in 0..2 {
            let choices =
                [zero, [zero, one][side], isa.load(&[0.0, 1.0, 0.0, 1.0]), isa.load(&[0.0, 0.0, 1.0, 1.0])];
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
        let reach = isa.splat(least * (1.0 + MARGIN * T::ERROR_BUDGET.to_f64()) + T::MIN_POSITIVE.to_f64());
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
        coefficients[..N].copy_from_slice(&lanes_of(sum).map(f64::to_integer)[..N]);
        true
    }
}
