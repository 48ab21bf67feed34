//! The maximum-likelihood symbols of three streams or more, with one resource element in each lane.

use super::budget::Budget;
use super::gram::{self, Stream};
use super::priors::Priors;
use super::sorted_ldl::{self, Exchanges, Layer, Order};
use super::tree_search::{self, Start};
use crate::numeric::{Complex, Real, Vector, enabled};

/// A resource element is far from the box if a good word costs this many times the energy of the weakest stream's step.
const FAR: f64 = 32.0;

/// A tree is large if the radius over the weight of each layer, where that is above 1, multiplies up to this. Below it,
/// another factorisation costs more on Rayleigh channels than it saves.
const LARGE: f64 = 64.0;

/// The distance beyond which a word is far from the box.
#[inline(always)]
pub(super) fn far<V: Vector>(streams: &[Stream<V>]) -> V {
    gram::weakest(streams) * streams[0].energy.constant(FAR)
}

/// [`decide`] on a new channel, in line.
#[inline(always)]
pub(super) fn decide_anew<V: Vector<Scalar: Real>, const FOUR: bool>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    is_mixed: bool,
    budget: &mut Budget<V>,
) {
    sorted_ldl::read::<V, FOUR>(layers, streams, |register| *register);
    sorted_ldl::factor::<V, FOUR>(
        layers,
        Order::Sorted,
        Exchanges { bits_per_symbol: is_mixed, multipliers: false, is_steady: true },
    );
    search_from_sic::<V, FOUR>(streams, layers, budget);
}

/// Leaves the best symbols that the `budget` finds in the `streams`. If it `is_factored`, the `layers` still hold this
/// channel. Returns whether they do afterwards.
#[inline(never)]
pub(super) fn decide<V: Vector<Scalar: Real>>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    is_factored: bool,
    budget: &mut Budget<V>,
) -> bool {
    enabled!(streams[0].energy.isa(), {
        if !is_factored {
            gram::regularise(streams);
            factor(streams, layers);
        }
        search_from_sic::<V, false>(streams, layers, budget)
    })
}

/// The same with `priors`, from the word that is `previous` in the `streams`.
#[inline(never)]
pub(super) fn decide_with<V: Vector<Scalar: Real>>(
    priors: &mut Priors<'_, V>,
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    budget: &mut Budget<V>,
) {
    let isa = streams[0].energy.isa();
    enabled!(isa, {
        gram::regularise(streams);
        let radius = refactor(streams, layers);
        let far = far(streams);
        let radius =
            if far.any_less(radius) { try_multipliers(streams, layers, far, radius) } else { radius };
        if radius.constant(LARGE).any_less(size(layers, radius)) {
            scale_regularisation(streams, layers, radius);
        }
        for layer in &mut *layers {
            layer.best = sorted_ldl::select(streams, layer.stream, |stream| stream.previous);
        }
        let radius = tree_search::distance_of_best(layers)
            + tree_search::arrange_priors(priors, layers, V::sources(isa, |lane| lane));
        tree_search::search::<V, true>(layers, priors, Start::Root, radius, budget);
        sorted_ldl::keep_best(layers, streams, far.constant(0.0), far.constant(1.0));
    })
}

/// Returns whether the `layers` are still factored as they were.
#[inline(always)]
fn search_from_sic<V: Vector<Scalar: Real>, const FOUR: bool>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    budget: &mut Budget<V>,
) -> bool {
    let mut radius = sic_point::<V, FOUR>(streams, layers);
    let far = far(streams);
    let mut is_factored = !far.any_less(radius);
    if !is_factored {
        radius = try_multipliers(streams, layers, far, radius);
    }
    let branch = tree_search::first_branch::<V, FOUR>(layers);
    if branch.any_less(radius) {
        is_factored &= search(
            streams,
            layers,
            branch.if_less(radius, radius, radius.constant(f64::NEG_INFINITY)),
            budget,
        );
    }
    sorted_ldl::keep_best(layers, streams, radius.constant(0.0), radius.constant(1.0));
    is_factored
}

/// Searches on from the SIC point, and returns whether the `layers` are still factored as they were.
#[inline(never)]
fn search<V: Vector<Scalar: Real>>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    mut radius: V,
    budget: &mut Budget<V>,
) -> bool {
    enabled!(radius.isa(), {
        let is_large = radius.constant(LARGE).any_less(size(layers, radius));
        if is_large {
            radius = scale_regularisation(streams, layers, radius);
        }
        tree_search::search::<V, false>(layers, &Priors::default(), Start::AfterSic, radius, budget);
        !is_large
    })
}

/// The measure that [`LARGE`] applies to.
#[inline(always)]
fn size<V: Vector>(layers: &[Layer<V>], radius: V) -> V {
    let mut size = radius.constant(1.0);
    for layer in &layers[1..] {
        size = size * (radius * layer.inverse).max(radius.constant(1.0));
    }
    size
}

#[inline(never)]
fn factor<V: Vector<Scalar: Real>>(streams: &[Stream<V>], layers: &mut [Layer<V>]) {
    enabled!(streams[0].energy.isa(), sorted_ldl::read::<V, false>(layers, streams, |register| *register));
    sorted_ldl::factor_any(layers, Order::Sorted);
}

/// Makes the SIC point the best, and returns its distance.
#[inline(always)]
fn sic_point<V: Vector<Scalar: Real>, const FOUR: bool>(streams: &[Stream<V>], layers: &mut [Layer<V>]) -> V {
    sorted_ldl::set_centres::<V, FOUR>(layers, streams, |stream| stream.shifted);
    let distance = tree_search::sic::<V, FOUR>(layers, layers[0].stream.constant(0.0));
    for layer in layers {
        layer.best = layer.symbol();
    }
    distance
}

/// Factors the `streams` as they are now, and finds the SIC point.
#[inline(never)]
fn refactor<V: Vector<Scalar: Real>>(streams: &[Stream<V>], layers: &mut [Layer<V>]) -> V {
    factor(streams, layers);
    enabled!(streams[0].energy.isa(), sic_point::<V, false>(streams, layers))
}

/// Sets multipliers in the lanes whose `radius` is beyond `far`, if that shrinks it. Returns the radius of the new SIC
/// point.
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
        let shifted = refactor(streams, layers);
        if shifted.less(radius) == far.less(radius) {
            return shifted;
        }
        gram::set_multipliers(streams, shifted, radius);
        refactor(streams, layers)
    })
}

/// Lowers the regularisation to MMSE's, in the lanes whose tree is large. Returns the new radius.
///
/// The regularisation adds about the same cost to every word. Where that outweighs the noise, it alone sets the radius.
/// The noise is taken from the residual of the SIC point, or from that of zero forcing if it is less.
#[inline(never)]
fn scale_regularisation<V: Vector<Scalar: Real>>(
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    radius: V,
) -> V {
    enabled!(radius.isa(), {
        let size = size(layers, radius);
        let large = radius.constant(LARGE);
        let zero = radius.constant(0.0);
        sorted_ldl::keep_best(layers, streams, zero, large);
        sorted_ldl::read_plain(layers, streams, |_| zero);
        sorted_ldl::factor_any(layers, Order::Sorted);
        sorted_ldl::set_centres::<V, false>(layers, streams, |stream| stream.matched);
        let residual = take_nearer(streams, layers, large.one_if_less(size));
        sorted_ldl::keep_best(layers, streams, large, size);

        let least = gram::least_regularisation(streams.len(), zero);
        let variance = residual / V::splat(zero.isa(), <V::Scalar>::from_count(streams.len()));
        for stream in &mut *streams {
            let scaled = (variance / (stream.half.re * stream.half.re)).max(stream.energy * least);
            stream.regularisation =
                large.if_less(size, scaled.min(stream.regularisation), stream.regularisation);
        }
        factor(streams, layers);
        sorted_ldl::set_centres::<V, false>(layers, streams, |stream| stream.shifted);
        large.if_less(size, take_nearer(streams, layers, large.one_if_less(size)), radius)
    })
}

/// Makes the SIC point the best leaf, or the symbols of the `streams` where those are nearer and it `is_open`, which is
/// 0 or 1. Returns that distance.
#[inline(never)]
fn take_nearer<V: Vector<Scalar: Real>>(streams: &[Stream<V>], layers: &mut [Layer<V>], is_open: V) -> V {
    enabled!(is_open.isa(), {
        for layer in &mut *layers {
            layer.best = sorted_ldl::select(streams, layer.stream, |stream| stream.symbol);
        }
        let zero = is_open.constant(0.0);
        let known =
            zero.if_less(is_open, tree_search::distance_of_best(layers), zero.constant(f64::INFINITY));
        let distance = tree_search::sic::<V, false>(layers, zero);
        for layer in layers {
            layer.best = Complex::if_less(known, distance, layer.best, layer.symbol());
        }
        known.min(distance)
    })
}
