//! The maximum-likelihood symbols of three streams or more, with one target in each lane.

use super::budget::Budget;
use super::problem::{self, Stream};
use super::tree::{self, Level, Order, Variety};
use super::walk::{self, Start};
use crate::numeric::{Real, Register, enabled};

/// A target is far from the box if its first leaf costs this many times the energy of the weakest stream's step.
const FAR: f64 = 32.0;

/// Leaves the best symbols that the `budget` finds in the `streams`.
#[inline(always)]
pub(super) fn decide<V: Register<Scalar: Real>, const FOUR: bool>(
    streams: &mut [Stream<V>],
    levels: &mut [Level<V>],
    is_mixed: bool,
    budget: &mut Budget<V>,
) {
    tree::read::<V, FOUR>(levels, streams, |register| *register);
    let mut radius = first_leaf::<V, FOUR>(levels, Order::Sorted, Variety { widths: is_mixed, tilts: false });
    let mut far = radius.constant(f64::INFINITY);
    for stream in &*streams {
        far = far.min(stream.energy * radius.constant(FAR));
    }
    if far.any_less(radius) {
        radius = try_tilt(streams, levels, far, radius);
    }
    let branch = walk::first_branch::<V, FOUR>(levels);
    if branch.any_less(radius) {
        walk::search(
            levels,
            Start::AfterDive,
            branch.if_less(radius, radius, radius.constant(f64::NEG_INFINITY)),
            budget,
        );
    }
    tree::keep_best(levels, streams, radius.constant(0.0), radius.constant(1.0));
    if budget.unproved() != 0 {
        try_cancellation(streams, levels, budget.bound(radius));
    }
}

/// Factors the levels that were read, makes the first leaf the best, and returns its distance.
#[inline(always)]
fn first_leaf<V: Register<Scalar: Real>, const FOUR: bool>(
    levels: &mut [Level<V>],
    order: Order<V>,
    variety: Variety,
) -> V {
    tree::factor::<V, FOUR>(levels, order, variety);
    let distance = walk::dive::<V, FOUR>(levels, levels[0].stream.constant(0.0));
    for level in levels {
        level.best = level.symbol();
    }
    distance
}

#[inline(never)]
fn first_leaf_again<V: Register<Scalar: Real>>(levels: &mut [Level<V>], order: Order<V>) -> V {
    enabled!(
        levels[0].stream.isa(),
        first_leaf::<V, false>(levels, order, Variety { widths: true, tilts: true })
    )
}

/// Tilts the lanes whose `radius` is beyond `far`, if that shrinks it. Returns the radius of the new first leaf.
#[inline(never)]
fn try_tilt<V: Register<Scalar: Real>>(
    streams: &mut [Stream<V>],
    levels: &mut [Level<V>],
    far: V,
    radius: V,
) -> V {
    enabled!(far.isa(), {
        tree::keep_best(levels, streams, far.constant(0.0), far.constant(1.0));
        problem::polish(streams);
        problem::tilt(streams, far, radius);
        tree::read::<V, false>(levels, streams, |register| *register);
        let tilted = first_leaf_again(levels, Order::Sorted);
        if tilted.less(radius) == far.less(radius) {
            return tilted;
        }
        problem::tilt(streams, tilted, radius);
        tree::read::<V, false>(levels, streams, |register| *register);
        first_leaf_again(levels, Order::Sorted)
    })
}

/// In the lanes where `stopped` is negative, takes the symbols of successive cancellation where they are nearer.
/// That is tried with the streams sorted and as given, by zero forcing, since the ridge changes the first leaf.
#[inline(never)]
fn try_cancellation<V: Register<Scalar: Real>>(
    streams: &mut [Stream<V>],
    levels: &mut [Level<V>],
    stopped: V,
) {
    enabled!(stopped.isa(), {
        let zero = stopped.constant(0.0);
        for order in [Order::Sorted, Order::Given] {
            tree::read_plain(levels, streams);
            first_leaf_again(levels, order);
            for stream in &mut *streams {
                stream.rival = stream.symbol;
            }
            tree::keep_best(levels, streams, stopped, zero);
            problem::keep_nearer(streams);
        }
    })
}
