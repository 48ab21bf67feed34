//! A sorted `L D L'` factorisation, which makes the distance a sum of costs with one layer for each stream.
//!
//! The centre of a layer depends only on the symbols of the layers above it. The weakest stream that is left is
//! eliminated next, so that the strong ones are near the root (Wübben and others, 2001). Each lane has its own
//! order.

use super::axis::{Axis, Cursor, Curvature};
use super::gram::{Stream, least_regularisation};
use crate::limits::MAX_STREAMS;
use crate::memory::unroll::unroll;
use crate::numeric::{Complex, Isa, Real, Vector, enabled, records};

records! {
    pub(super) struct Layer<V> {
        /// Which stream this is.
        pub stream: V,
        pub curvature: Curvature<V>,
        pub re: Axis<V>,
        pub im: Axis<V>,
        /// Where the search is on each axis, and the cheapest value of the imaginary one.
        pub row: Cursor<V>,
        pub column: Cursor<V>,
        pub first_column: Cursor<V>,
        /// The cost of the layers above.
        pub above: V,
        /// The symbol of the best leaf.
        pub best: Complex<V>,
        /// Of the weight.
pub inverse: V,
multiplier: Complex<V>,
        /// Entry `k` is what a unit of this layer's symbol takes from the centre of layer `k` below.
        pub couplings: [Complex<V>; MAX_STREAMS],
        /// The centres of this layer and those below, given the symbols above.
        pub centres: [Complex<V>; MAX_STREAMS],
    }
}

impl<V: Vector<Scalar: Real>> Layer<V> {
    #[inline(always)]
    pub fn symbol(&self) -> Complex<V> {
        Complex { re: self.row.zigzag.value, im: self.column.zigzag.value }
    }

    #[inline(always)]
    pub fn half(&self) -> Complex<V> {
        Complex { re: self.re.half, im: self.im.half }
    }

    /// Copies a stream, each of whose registers passes through `pick`.
    #[inline(always)]
    fn read(&mut self, index: usize, stream: &Stream<V>, pick: &impl Fn(&V) -> V) {
        self.stream = V::splat(stream.energy.isa(), <V::Scalar>::from_count(index));
        self.curvature.regularisation = pick(&stream.regularisation);
        self.curvature.weight = pick(&stream.energy) + self.curvature.regularisation;
        (self.re.half, self.im.half) = (pick(&stream.half.re), pick(&stream.half.im));
        self.multiplier = Complex { re: pick(&stream.multiplier.re), im: pick(&stream.multiplier.im) };
        for other in 0..index {
            let product = &stream.products[other];
            self.couplings[other] = Complex { re: pick(&product.re), im: pick(&product.im) };
        }
    }
}

/// Copies the `streams`, in their own order. `pick` chooses what each lane gets of a register.
#[inline(always)]
pub(super) fn read<V: Vector<Scalar: Real>, const FOUR: bool>(
    layers: &mut [Layer<V>],
    streams: &[Stream<V>],
    pick: impl Fn(&V) -> V,
) {
    unroll!(FOUR, index in 0..layers.len() => layers[index].read(index, &streams[index], &pick));
}

/// Copies the `streams` with no multipliers, and with another `regularisation` for each, as far as rounding allows.
#[inline(always)]
pub(super) fn read_plain<V: Vector<Scalar: Real>>(
    layers: &mut [Layer<V>],
    streams: &[Stream<V>],
    regularisation: impl Fn(usize) -> V,
) {
    for (index, (layer, stream)) in layers.iter_mut().zip(streams).enumerate() {
        layer.read(index, stream, &|register| *register);
        let least = stream.energy * least_regularisation(streams.len(), stream.energy);
        layer.curvature.regularisation = regularisation(index).max(least);
        layer.curvature.weight = stream.energy + layer.curvature.regularisation;
        layer.multiplier = Complex::both(least.constant(0.0));
    }
}

/// How the layers are ordered.
#[derive(Clone, Copy)]
pub(super) enum Order<V> {
    Given,
    Sorted,
    /// Sorted, but with this stream at the root.
    Rooted(V),
}

/// [`factor`] for all but the commonest search, out of line.
#[inline(always)]
pub(super) fn factor_any<V: Vector<Scalar: Real>>(layers: &mut [Layer<V>], order: Order<V>) {
    factor_with(layers, order, Exchanges { bits_per_symbol: true, multipliers: true, is_steady: false });
}

#[inline(never)]
pub(super) fn factor_with<V: Vector<Scalar: Real>>(
    layers: &mut [Layer<V>],
    order: Order<V>,
    exchanges: Exchanges,
) {
    enabled!(layers[0].stream.isa(), {
        match layers.len() {
            4 if const { V::Isa::IS_NATIVE } => factor::<V, true>(&mut layers[..4], order, exchanges),
            _ => factor::<V, false>(layers, order, exchanges),
        }
    })
}

/// How layers are exchanged. The first two say what may differ from stream to stream, and so has to move with them.
#[derive(Clone, Copy)]
pub(super) struct Exchanges {
    pub bits_per_symbol: bool,
    pub multipliers: bool,
    /// Whether an exchange is made even if no lane needs it, so that the time does not depend on the data.
    pub is_steady: bool,
}

/// Factors the layers that were [`read`].
#[inline(always)]
pub(super) fn factor<V: Vector<Scalar: Real>, const FOUR: bool>(
    layers: &mut [Layer<V>],
    order: Order<V>,
    exchanges: Exchanges,
) {
    let mut sorted = if matches!(order, Order::Given) { 0 } else { layers.len() };
    if let Order::Rooted(root) = order {
        sorted -= 1;
        unroll!(FOUR, low in 0..sorted => {
            let distance = (layers[low].stream - root).abs();
            exchange(layers, [low, sorted], [distance, root.constant(0.5)], exchanges);
        });
    }
    unroll!(FOUR, low in 0..layers.len() => {
        let mut weakest = layers[low].curvature.weight;
        for high in low + 1..sorted { weakest = weakest.min(layers[high].curvature.weight); }
        unroll!(FOUR, high in low + 1..sorted => {
            let own = layers[low].curvature.weight;
            let other = layers[high].curvature.weight;
            let other = weakest.if_less(other, own, other);
            if exchanges.is_steady || other.any_less(own) {
                exchange(layers, [low, high], [other, own], exchanges);
            }
        });
        eliminate::<V, FOUR>(layers, low);
    });
}

/// Exchanges two layers where `a < b`.
#[inline(always)]
fn exchange<V: Vector>(
    layers: &mut [Layer<V>],
    [low, high]: [usize; 2],
    [a, b]: [V; 2],
    exchanges: Exchanges,
) {
    let (below, [upper, above @ ..]) = layers.split_at_mut(high) else { unreachable!() };
    let [lower, between @ ..] = &mut below[low..] else { unreachable!() };
    let swap = |x: &mut V, y: &mut V| (*x, *y) = a.swap_if_less(b, *x, *y);
    swap(&mut lower.stream, &mut upper.stream);
    swap(&mut lower.curvature.weight, &mut upper.curvature.weight);
    swap(&mut lower.curvature.regularisation, &mut upper.curvature.regularisation);
    if exchanges.bits_per_symbol {
        swap(&mut lower.re.half, &mut upper.re.half);
        swap(&mut lower.im.half, &mut upper.im.half);
    }
    if exchanges.multipliers {
        (lower.multiplier, upper.multiplier) =
            Complex::swap_if_less(a, b, lower.multiplier, upper.multiplier);
    }
    for k in 0..low {
        (lower.couplings[k], upper.couplings[k]) =
            Complex::swap_if_less(a, b, lower.couplings[k], upper.couplings[k]);
    }
    // Only the lower triangle is kept, so what crosses the diagonal is conjugated.
    upper.couplings[low] = Complex::if_less(a, b, upper.couplings[low].conj(), upper.couplings[low]);
    for k in 0..between.len() {
        let x = &mut between[k].couplings[low];
        let y = &mut upper.couplings[low + 1 + k];
        (*x, *y) = (Complex::if_less(a, b, y.conj(), *x), Complex::if_less(a, b, x.conj(), *y));
    }
    for k in 0..above.len() {
        let couplings = &mut above[k].couplings;
        (couplings[low], couplings[high]) = Complex::swap_if_less(a, b, couplings[low], couplings[high]);
    }
}

/// Completes the square in one layer.
#[inline(always)]
fn eliminate<V: Vector<Scalar: Real>, const FOUR: bool>(layers: &mut [Layer<V>], low: usize) {
    let count = layers.len();
    let layer = &mut layers[low];
    let regularisation = layer.curvature.regularisation;
    let one = layer.stream.constant(1.0);
    // In exact arithmetic a pivot is at least its regularisation.
    let weight = layer.curvature.weight.max(regularisation);
    let inverse = one / weight;
    let flatness = one / (weight - regularisation).max(weight * V::splat(one.isa(), <V::Scalar>::EPSILON));
    layer.curvature = Curvature { weight, regularisation, gain: weight * flatness };
    layer.re = axis_with_multiplier(layer.re.half, regularisation, layer.multiplier.re, flatness);
    layer.im = axis_with_multiplier(layer.im.half, regularisation, layer.multiplier.im, flatness);
    layer.inverse = inverse;
    unroll!(FOUR, high in low + 1..count => {
        let (below, [layer, ..]) = layers.split_at_mut(high) else { unreachable!() };
        let product = layer.couplings[low];
        let coupling = product.scale(inverse);
        layer.couplings[low] = coupling;
        layer.curvature.weight = layer.curvature.weight - coupling.dot_add(product, one.constant(0.0));
        for k in low + 1..high { layer.couplings[k] = layer.couplings[k].sub_product(product, below[k].couplings[low].conj()); }
    });
}

/// Sets the centres of the top layer. `matched` gives the matched filter's output for a stream.
#[inline(always)]
pub(super) fn set_centres<V: Vector<Scalar: Real>, const FOUR: bool>(
    layers: &mut [Layer<V>],
    streams: &[Stream<V>],
    matched: impl Fn(&Stream<V>) -> Complex<V> + Copy,
) {
    let top = layers.len() - 1;
    unroll!(FOUR, index in 0..layers.len() => {
        let mut rest = select(streams, layers[index].stream, matched);
        for below in 0..index { rest = rest.sub_product(layers[index].couplings[below].conj(), layers[top].centres[below]); }
        layers[top].centres[index] = rest;
    });
    unroll!(FOUR, index in 0..layers.len() => layers[top].centres[index] = layers[top].centres[index].scale(layers[index].inverse));
}

/// `flatness` is the inverse of what is left of the weight without the regularisation.
#[inline(always)]
fn axis_with_multiplier<V: Vector>(half: V, regularisation: V, multiplier: V, flatness: V) -> Axis<V> {
    let edge = multiplier.if_less(half.constant(0.0), -half, half);
    let offset = multiplier.mul_add(flatness, half.constant(-1.0)) * half.constant(0.5);
    Axis { half, edge, slope: regularisation.mul_add(edge, multiplier), offset }
}

/// The `part` of the stream that `which` numbers in each lane.
#[inline(always)]
pub(super) fn select<V: Vector<Scalar: Real>>(
    streams: &[Stream<V>],
    which: V,
    part: impl Fn(&Stream<V>) -> Complex<V>,
) -> Complex<V> {
    if V::LANES == 1 {
        return part(&streams[which.lane(0).to_count()]);
    }
    let mut selected = part(&streams[0]);
    let mut index = which.constant(0.0);
    for stream in &streams[1..] {
        index = index + which.constant(1.0);
        selected = Complex::if_less(which, index, selected, part(stream));
    }
    selected
}

/// Makes the best leaf the symbols of the `streams`, where `a < b`.
#[inline(always)]
pub(super) fn keep_best<V: Vector>(layers: &[Layer<V>], streams: &mut [Stream<V>], a: V, b: V) {
    let mut index = a.constant(0.0);
    for stream in streams {
        let mut symbol = layers[0].best;
        for layer in &layers[1..] {
            symbol = Complex::if_less((layer.stream - index).abs(), a.constant(0.5), layer.best, symbol);
        }
        stream.symbol = Complex::if_less(a, b, symbol, stream.symbol);
        index = index + a.constant(1.0);
    }
}
