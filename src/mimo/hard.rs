//! The maximum-likelihood symbols of three streams or more, with one resource element in each lane.

use super::budget::Budget;
use super::gram::{self, Stream};
use super::sorted_ldl::{self, Layer, Order, Variety};
use super::tree_search::{self, Start};
use crate::numeric::{Real, Vector, enabled};

/// A resource element is far from the box if its SIC point costs this many times the energy of the weakest stream's step.
const FAR: f64 = 32.0;

/// Leaves the best symbols that the `budget` finds in the `streams`.
#[inline(always)]
pub(super) fn decide<V: Vector<Scalar: Real>, const FOUR: bool>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    is_mixed: bool,
    budget: &mut Budget<V>,
) {
    sorted_ldl::read::<V, FOUR>(layers, streams, |register| *register);
    let variety = Variety { bits_per_symbol: is_mixed, multipliers: false };
    let mut radius = sic_point::<V, FOUR>(layers, Order::Sorted, variety);
    let mut far = radius.constant(f64::INFINITY);
    for stream in &*streams {
        far = far.min(stream.energy * radius.constant(FAR));
    }
    if far.any_less(radius) {
        radius = try_multipliers(streams, layers, far, radius);
    }
    let branch = tree_search::first_branch::<V, FOUR>(layers);
    if branch.any_less(radius) {
        let open = branch.if_less(radius, radius, radius.constant(f64::NEG_INFINITY));
        tree_search::search(layers, Start::AfterSic, open, budget);
    }
    sorted_ldl::keep_best(layers, streams, radius.constant(0.0), radius.constant(1.0));
    if budget.unproved() != 0 {
        try_cancellation(streams, layers, budget.bound(radius));
    }
}

/// Factors the layers that were read, makes the SIC point the best, and returns its distance.
#[inline(always)]
fn sic_point<V: Vector<Scalar: Real>, const FOUR: bool>(
    layers: &mut [Layer<V>],
    order: Order<V>,
    variety: Variety,
) -> V {
    sorted_ldl::factor::<V, FOUR>(layers, order, variety);
    let distance = tree_search::sic::<V, FOUR>(layers, layers[0].stream.constant(0.0));
    for layer in layers {
        layer.best = layer.symbol();
    }
    distance
}

#[inline(never)]
fn sic_point_again<V: Vector<Scalar: Real>>(layers: &mut [Layer<V>], order: Order<V>) -> V {
    enabled!(
        layers[0].stream.isa(),
        sic_point::<V, false>(layers, order, Variety { bits_per_symbol: true, multipliers: true })
    )
}

/// Sets multipliers in the lanes whose `radius` is beyond `far`, if that shrinks it. Returns the radius of the new SIC point.
#[inline(never)]
fn try_multipliers<V: Vector<Scalar: Real>>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    far: V,
    radius: V,
) -> V {
    enabled!(far.isa(), {
        sorted_ldl::keep_best(layers, streams, far.constant(0.0), far.constant(1.0));
        gram::coordinate_descent(streams);
        gram::set_multipliers(streams, far, radius);
        sorted_ldl::read::<V, false>(layers, streams, |register| *register);
        let shifted = sic_point_again(layers, Order::Sorted);
        if shifted.less(radius) == far.less(radius) {
            return shifted;
        }
        gram::set_multipliers(streams, shifted, radius);
        sorted_ldl::read::<V, false>(layers, streams, |register| *register);
        sic_point_again(layers, Order::Sorted)
    })
}

/// In the lanes where `stopped` is negative, takes the symbols of SIC where they are nearer.
/// That is tried with the streams sorted and as given, by zero forcing, since the regularisation changes the SIC point.
#[inline(never)]
fn try_cancellation<V: Vector<Scalar: Real>>(streams: &mut [Stream<V>], layers: &mut [Layer<V>], stopped: V) {
    enabled!(stopped.isa(), {
        let zero = stopped.constant(0.0);
        for order in [Order::Sorted, Order::Given] {
            sorted_ldl::read_plain(layers, streams);
            sic_point_again(layers, order);
            for stream in &mut *streams {
                stream.previous = stream.symbol;
            }
            sorted_ldl::keep_best(layers, streams, stopped, zero);
            gram::keep_nearer(streams);
        }
    })
}
