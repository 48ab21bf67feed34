//! The bits of the levels on one axis, and their LLRs from the least distance at each level.
//!
//! Levels are the half-integers up to `half`, and are listed from the top. Each bit folds the axis in half, and is 0
//! where the folded level is positive. A bit's *counter-hypothesis* is the least distance with that bit unlike the
//! best word's.

use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Real, Vector};

/// A register for each bit of an axis.
pub(super) type ByBit<V> = [V; MAX_AXIS_BITS];

/// The levels of a root that fixed-time detection tries on each axis.
pub(super) const WINDOW: usize = 4;

/// Noise variances that are added to an estimated LLR. In simulation, 1 to 3 carry about the same information.
const ESTIMATE_OFFSET: f64 = 2.0;

/// The `value` after each fold. Its size is the distance to where that bit changes. Entries past the axis's bits mean
/// nothing.
#[inline(always)]
pub(super) fn folds<V: Vector>(mut value: V, half: V) -> ByBit<V> {
    let mut folds = [value; MAX_AXIS_BITS];
    let mut middle = half + half.constant(0.5);
    for fold in &mut folds {
        *fold = value;
        middle = middle * half.constant(0.5);
        value = middle - value.abs();
    }
    folds
}

/// The same, with 0 past the axis's bits, for lanes that differ in those.
#[inline(always)]
pub(super) fn signs<V: Vector>(value: V, half: V) -> ByBit<V> {
    let mut signs = folds(value, half);
    let mut middle = half + half.constant(0.5);
    for sign in &mut signs {
        *sign = middle.if_less(half.constant(0.75), half.constant(0.0), *sign);
        middle = middle * half.constant(0.5);
    }
    signs
}

/// The level whose `bits` are 1 where their `llrs` are negative.
#[inline(always)]
pub(super) fn likeliest<V: Vector>(llrs: &ByBit<V>, bits: usize) -> V {
    let mut level = llrs[0].constant(0.0);
    let mut middle = llrs[0].constant(0.5);
    for llr in llrs[..bits].iter().rev() {
        level = llr.if_less(llr.constant(0.0), level - middle, middle - level);
        middle = middle + middle;
    }
    level
}

/// For each bit, the nearest level that differs from `value` in it.
#[inline(always)]
pub(super) fn nearest_flips<V: Vector>(value: V, half: V) -> ByBit<V> {
    // `slope` is that of the folded value.
    let mut flips = folds(value, half);
    let mut slope = half.constant(1.0);
    for flip in &mut flips {
        slope = flip.if_less(half.constant(0.0), slope, -slope);
        *flip = slope.mul_add(flip.abs() + half.constant(0.5), value);
    }
    flips
}

/// The top one of the `count` neighbouring levels around `aim`.
#[inline(always)]
pub(super) fn window_top<V: Vector>(aim: V, half: V, count: V) -> V {
    let span = count - count.constant(1.0);
    let top = span.mul_add(span.constant(0.5), aim).floor() + span.constant(0.5);
    top.max(span - half).min(half)
}

/// The counter-hypotheses of the first `bits` of a level whose [`folds`] are `best`, given the `least` distance at each
/// level from `top` down. They are infinite where no such level has the other bit.
#[inline(always)]
pub(super) fn counter_hypotheses<V: Vector>(
    least: &[V],
    top: V,
    half: V,
    best: &ByBit<V>,
    bits: usize,
) -> ByBit<V> {
    let infinity = top.constant(f64::INFINITY);
    let mut counters = [infinity; MAX_AXIS_BITS];
    let mut value = top;
    for &distance in least {
        let folds = folds(value, half);
        for bit in 0..MAX_AXIS_BITS {
            if bit < bits {
                // The product is infinite, and positive where the bits agree.
                counters[bit] = counters[bit].min(distance.max(folds[bit] * (best[bit] * infinity)));
            }
        }
        value = value - top.constant(1.0);
    }
    counters
}

/// Whether a window can lie among levels that all agree in this `bit` of so many.
#[inline(always)]
pub(super) fn may_miss(bit: usize, bits: usize) -> bool {
    bits > 2 && bit + 1 < bits
}

/// The top level of an axis with so many `bits`, in a register like `any`.
#[inline(always)]
pub(super) fn half_of<V: Vector>(any: V, bits: usize) -> V {
    any.constant(((1 << bits) - 1) as f64 / 2.0)
}

/// The level at which the distance is `least`, among those from `top` down; and that distance.
#[inline(always)]
pub(super) fn best_level<V: Vector>(least: &[V], top: V) -> [V; 2] {
    let mut best = top;
    let mut smallest = least[0];
    let mut value = top;
    for &distance in &least[1..] {
        value = value - value.constant(1.0);
        best = distance.if_less(smallest, value, best);
        smallest = distance.min(smallest);
    }
    [best, smallest]
}

/// Stands in for the difference of distances of a bit that no level of a window flips. It is linear MMSE's, for a root
/// of this `weight` whose unconstrained optimum has this `fold`.
#[inline(always)]
pub(super) fn estimate<V: Vector>(fold: V, weight: V, variance: V) -> V {
    let steps = fold.abs() + fold.constant(0.5);
    (weight * steps).mul_add(steps, variance * fold.constant(ESTIMATE_OFFSET))
}

/// Gives `write` each bit, and the least distance with that bit 1 less that with it 0. `least` has the least distance
/// at every level, and is overwritten.
#[inline(always)]
pub(super) fn differences<V: Vector>(least: &mut [V], mut write: impl FnMut(usize, V)) {
    for bit in (0..least.len().ilog2() as usize).rev() {
        let mut outer = least[0];
        let mut inner = least[1];
        for pair in 0..1 << bit {
            let first = least[2 * pair];
            let second = least[2 * pair + 1];
            // The last bit runs 1 0 0 1 1 0 0 1, or 0 1 if it is the only one.
            outer = outer.min(if pair % 2 == 0 { first } else { second });
            inner = inner.min(if pair % 2 == 0 { second } else { first });
            least[pair] = first.min(second);
        }
        write(bit, if bit == 0 { inner - outer } else { outer - inner });
    }
}

/// Turns differences of distances into LLRs.
#[derive(Clone, Copy)]
pub(super) struct Clipping<V> {
    /// The noise variance in the units of the distances. It is positive and finite.
    pub variance: V,
    pub limit: V,
}

impl<V: Vector<Scalar: Real>> Clipping<V> {
    /// The `variance` may have overflowed or underflowed.
    #[inline(always)]
    pub fn new(variance: V, limit: V::Scalar) -> Self {
        let [least, most] = [<V::Scalar>::MIN_POSITIVE, <V::Scalar>::MAX];
        let isa = variance.isa();
        Self {
            variance: variance.max(V::splat(isa, least)).min(V::splat(isa, most)),
            limit: V::splat(isa, limit),
        }
    }

    /// What a difference is multiplied by.
    #[inline(always)]
    pub fn gain(&self) -> V {
        self.limit.constant(1.0) / self.variance
    }

    #[inline(always)]
    pub fn clip(&self, llr: V) -> V {
        llr.clamp(-self.limit, self.limit)
    }

    /// A distance so far beyond the `least` that its LLR is clipped, whatever the rounding.
    #[inline(always)]
    pub fn reach(&self, least: V) -> V {
        let margin = self.variance * self.limit;
        let rounding = V::splat(least.isa(), <V::Scalar>::EPSILON) * least.constant(8.0);
        (least.abs() + margin).mul_add(rounding, least + margin)
    }
}
