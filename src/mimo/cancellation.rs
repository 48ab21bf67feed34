//! Zero-forcing SIC, which a search that ran out of nodes must be no worse than.
//!
//! Forming the Gram matrix squares the condition number, and in single precision that changes the decisions. So this
//! factors the samples themselves, an antenna at a time, by Givens rotations without square roots (Gentleman, 1973).

use super::axis::nearest_symbol;
use super::gram::{self, Stream};
use super::sorted_ldl::{self, Layer, Order};
use crate::limits::MAX_STREAMS;
use crate::numeric::{Complex, Real, Vector, enabled};

/// The samples that the Gram matrix was formed from.
pub(super) struct Samples<'s, T> {
    pub receive: usize,
    /// Takes a lane, an antenna and a stream. After the last stream come the received samples.
    pub at: &'s dyn Fn(usize, usize, usize) -> [T; 2],
}

/// In the lanes where `stopped` is negative, takes the symbols of SIC where they are nearer. It is tried with the
/// streams sorted, and as given.
#[inline(never)]
pub(super) fn try_both_orders<V: Vector<Scalar: Real>>(
    samples: &Samples<'_, V::Scalar>,
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    stopped: V,
) {
    enabled!(stopped.isa(), {
        let zero = stopped.constant(0.0);
        for is_sorted in [true, false] {
            sorted_ldl::read_plain(layers, streams, |_| zero);
            if is_sorted {
                sorted_ldl::factor_any(layers, Order::Sorted);
            }
            factor(samples, layers);
            // Rounding may have misled the Gram matrix about the order too.
            for low in 0..if is_sorted { layers.len() - 1 } else { 0 } {
                if bring_weakest_down(layers, low) {
                    factor(samples, layers);
                }
            }
            cancel(layers);
            for stream in &mut *streams {
                stream.previous = stream.symbol;
            }
            sorted_ldl::keep_best(layers, streams, stopped, zero);
            for stream in &mut *streams {
                stream.symbol = Complex::if_less(zero, stream.life, stream.symbol, stream.previous);
            }
            gram::keep_nearer(streams);
        }
    })
}

/// Sets the couplings and each one's own centre for `layers`, whose order is set.
#[inline(never)]
fn factor<V: Vector<Scalar: Real>>(samples: &Samples<'_, V::Scalar>, layers: &mut [Layer<V>]) {
    enabled!(layers[0].stream.isa(), {
        let count = layers.len();
        let zero = layers[0].stream.constant(0.0);
        let epsilon = V::splat(zero.isa(), <V::Scalar>::EPSILON);
        for (index, layer) in layers.iter_mut().enumerate() {
            // This only keeps a pivot from being 0.
            layer.curvature.weight = layer.curvature.regularisation * epsilon;
            layer.couplings[..index].fill(Complex::both(zero));
            layer.centres[index] = Complex::both(zero);
        }
        let mut row = [Complex::both(zero); MAX_STREAMS + 1];
        for antenna in 0..samples.receive {
            for (index, entry) in row[..=count].iter_mut().enumerate() {
                let stream =
                    |lane| layers.get(index).map_or(count, |layer| layer.stream.lane(lane).to_count());
                [entry.re, entry.im] = V::unzip(zero.isa(), |lane| (samples.at)(lane, antenna, stream(lane)));
            }
            let mut row_weight = zero.constant(1.0);
            for low in 0..count {
                let pivot = row[low];
                let before = layers[low].curvature.weight;
                let after = row_weight.mul_add(pivot.norm_sq(), before);
                let cosine = before / after;
                let sine = pivot.conj().scale(row_weight / after);
                layers[low].curvature.weight = after;
                row_weight = row_weight * cosine;
                for high in low + 1..=count {
                    let kept = if high < count {
                        &mut layers[high].couplings[low]
                    } else {
                        &mut layers[low].centres[low]
                    };
                    let entry = row[high];
                    row[high] = entry.sub_product(pivot, *kept);
                    *kept = kept.scale(cosine).add_product(sine, entry);
                }
            }
        }
    })
}

/// Puts at layer `low` the stream that is weakest once those below are projected out. Returns whether any lane's order
/// changed.
#[inline(always)]
fn bring_weakest_down<V: Vector<Scalar: Real>>(layers: &mut [Layer<V>], low: usize) -> bool {
    let mut weakest = layers[low].curvature.weight;
    let mut has_changed = false;
    for high in low + 1..layers.len() {
        let (below, [upper, ..]) = layers.split_at_mut(high) else { unreachable!() };
        let mut energy = upper.curvature.weight;
        for (between, coupling) in below.iter().zip(&upper.couplings).skip(low) {
            energy = between.curvature.weight.mul_add(coupling.norm_sq(), energy);
        }
        let lower = &mut below[low];
        let swap = |x: &mut V, y: &mut V| (*x, *y) = energy.swap_if_less(weakest, *x, *y);
        swap(&mut lower.stream, &mut upper.stream);
        swap(&mut lower.curvature.regularisation, &mut upper.curvature.regularisation);
        swap(&mut lower.re.half, &mut upper.re.half);
        swap(&mut lower.im.half, &mut upper.im.half);
        has_changed |= energy.any_less(weakest);
        weakest = energy.min(weakest);
    }
    has_changed
}

/// Sets each layer's `best` symbol, from the top down.
#[inline(always)]
fn cancel<V: Vector<Scalar: Real>>(layers: &mut [Layer<V>]) {
    for index in (0..layers.len()).rev() {
        let mut centre = layers[index].centres[index];
        for above in &layers[index + 1..] {
            centre = centre.sub_product(above.couplings[index], above.best);
        }
        layers[index].best = nearest_symbol(centre, layers[index].half());
    }
}
