//! A sorted `L D L'` factorisation, which makes the distance a sum of costs with one level for each stream.
//!
//! The centre of a level depends only on the symbols of the levels above it. The weakest stream that is left is
//! eliminated next, so that the strong ones are near the root (Wübben and others, 2001). Each lane has its own
//! order.

use super::axis::{Axis, Cursor, Curvature};
use super::problem::{Stream, least_ridge};
use super::unroll::unroll;
use crate::limits::MAX_STREAMS;
use crate::numeric::complex::Complex;
use crate::numeric::records::records;
use crate::numeric::{Real, Register};

records! {
    pub(super) struct Level<V> {
        /// Which stream this is.
        pub stream: V,
        pub curvature: Curvature<V>,
        pub re: Axis<V>,
        pub im: Axis<V>,
        /// Where the search is on each axis, and the cheapest value of the imaginary one.
        pub row: Cursor<V>,
        pub column: Cursor<V>,
        pub first_column: Cursor<V>,
        /// The cost of the levels above.
        pub above: V,
        /// The symbol of the best leaf.
        pub best: Complex<V>,
        matched: Complex<V>,
        tilt: Complex<V>,
        /// Entry `k` is what a unit of this level's symbol takes from the centre of level `k` below.
        pub couplings: [Complex<V>; MAX_STREAMS],
        /// The centres of this level and those below, given the symbols above.
        pub centres: [Complex<V>; MAX_STREAMS],
    }
}

impl<V: Register<Scalar: Real>> Level<V> {
    #[inline(always)]
    pub fn symbol(&self) -> Complex<V> {
        Complex { re: self.row.zigzag.value, im: self.column.zigzag.value }
    }

    /// Copies a stream, each of whose registers passes through `pick`.
    #[inline(always)]
    fn read(&mut self, index: usize, stream: &Stream<V>, pick: &impl Fn(&V) -> V) {
        self.stream = V::splat(stream.energy.isa(), <V::Scalar>::from_count(index));
        self.curvature.ridge = pick(&stream.ridge);
        self.curvature.weight = pick(&stream.energy) + self.curvature.ridge;
        (self.re.half, self.im.half) = (pick(&stream.half.re), pick(&stream.half.im));
        self.matched = Complex { re: pick(&stream.tilted.re), im: pick(&stream.tilted.im) };
        self.tilt = Complex { re: pick(&stream.tilt.re), im: pick(&stream.tilt.im) };
        for other in 0..index {
            let product = &stream.products[other];
            self.couplings[other] = Complex { re: pick(&product.re), im: pick(&product.im) };
        }
    }
}

/// Copies the `streams`, in their own order. `pick` chooses what each lane gets of a register.
#[inline(always)]
pub(super) fn read<V: Register<Scalar: Real>, const FOUR: bool>(
    levels: &mut [Level<V>],
    streams: &[Stream<V>],
    pick: impl Fn(&V) -> V,
) {
    unroll!(FOUR, index in 0..levels.len() => levels[index].read(index, &streams[index], &pick));
}

/// Copies the `streams` with no tilt, and with the least ridge that rounding allows.
#[inline(always)]
pub(super) fn read_plain<V: Register<Scalar: Real>>(levels: &mut [Level<V>], streams: &[Stream<V>]) {
    read::<V, false>(levels, streams, |register| *register);
    for (level, stream) in levels.iter_mut().zip(streams) {
        level.curvature.ridge = stream.energy * least_ridge(streams.len(), stream.energy);
        level.curvature.weight = stream.energy + level.curvature.ridge;
        (level.matched, level.tilt) = (stream.matched, Complex::both(stream.energy.constant(0.0)));
    }
}

/// How the levels are ordered.
#[derive(Clone, Copy)]
pub(super) enum Order<V> {
    Given,
    Sorted,
    /// Sorted, but with this stream at the root.
    Rooted(V),
}

/// What may differ from stream to stream, and so has to move with them.
#[derive(Clone, Copy)]
pub(super) struct Variety {
    pub widths: bool,
    pub tilts: bool,
}

/// Factors the levels that were [`read`].
#[inline(always)]
pub(super) fn factor<V: Register<Scalar: Real>, const FOUR: bool>(
    levels: &mut [Level<V>],
    order: Order<V>,
    variety: Variety,
) {
    let mut sorted = levels.len();
    match order {
        Order::Given => sorted = 0,
        Order::Sorted => {}
        Order::Rooted(root) => {
            sorted -= 1;
            unroll!(FOUR, low in 0..sorted => {
                let distance = (levels[low].stream - root).abs();
                exchange(levels, [low, sorted], [distance, root.constant(0.5)], variety);
            });
        }
    }
    unroll!(FOUR, low in 0..levels.len() => {
        let mut weakest = levels[low].curvature.weight;
        for high in low + 1..sorted { weakest = weakest.min(levels[high].curvature.weight); }
        unroll!(FOUR, high in low + 1..sorted => {
            let (own, other) = (levels[low].curvature.weight, levels[high].curvature.weight);
            let other = weakest.if_less(other, own, other);
            if other.any_less(own) {
                exchange(levels, [low, high], [other, own], variety);
            }
        });
        eliminate::<V, FOUR>(levels, low);
    });
}

/// Exchanges two levels where `a < b`.
#[inline(always)]
fn exchange<V: Register>(levels: &mut [Level<V>], [low, high]: [usize; 2], [a, b]: [V; 2], variety: Variety) {
    let (below, [upper, above @ ..]) = levels.split_at_mut(high) else { unreachable!() };
    let [lower, between @ ..] = &mut below[low..] else { unreachable!() };
    let swap = |x: &mut V, y: &mut V| (*x, *y) = a.swap_if_less(b, *x, *y);
    swap(&mut lower.stream, &mut upper.stream);
    swap(&mut lower.curvature.weight, &mut upper.curvature.weight);
    swap(&mut lower.curvature.ridge, &mut upper.curvature.ridge);
    (lower.matched, upper.matched) = Complex::swap_if_less(a, b, lower.matched, upper.matched);
    if variety.widths {
        swap(&mut lower.re.half, &mut upper.re.half);
        swap(&mut lower.im.half, &mut upper.im.half);
    }
    if variety.tilts {
        (lower.tilt, upper.tilt) = Complex::swap_if_less(a, b, lower.tilt, upper.tilt);
    }
    for k in 0..low {
        (lower.couplings[k], upper.couplings[k]) =
            Complex::swap_if_less(a, b, lower.couplings[k], upper.couplings[k]);
    }
    // Only the lower triangle is kept, so what crosses the diagonal is conjugated.
    upper.couplings[low] = Complex::if_less(a, b, upper.couplings[low].conj(), upper.couplings[low]);
    for k in 0..between.len() {
        let (x, y) = (&mut between[k].couplings[low], &mut upper.couplings[low + 1 + k]);
        (*x, *y) = (Complex::if_less(a, b, y.conj(), *x), Complex::if_less(a, b, x.conj(), *y));
    }
    for k in 0..above.len() {
        let couplings = &mut above[k].couplings;
        (couplings[low], couplings[high]) = Complex::swap_if_less(a, b, couplings[low], couplings[high]);
    }
}

/// Completes the square in one level.
#[inline(always)]
fn eliminate<V: Register<Scalar: Real>, const FOUR: bool>(levels: &mut [Level<V>], low: usize) {
    let (count, level) = (levels.len(), &mut levels[low]);
    let (ridge, one) = (level.curvature.ridge, level.stream.constant(1.0));
    // In exact arithmetic a pivot is at least its ridge.
    let weight = level.curvature.weight.max(ridge);
    let inverse = one / weight;
    let flatness = one / (weight - ridge).max(weight * V::splat(one.isa(), <V::Scalar>::EPSILON));
    level.curvature = Curvature { weight, ridge, gain: weight * flatness };
    level.re = tilted_axis(level.re.half, ridge, level.tilt.re, flatness);
    level.im = tilted_axis(level.im.half, ridge, level.tilt.im, flatness);
    let centre = level.matched.scale(inverse);
    unroll!(FOUR, high in low + 1..count => {
        let (below, [level, ..]) = levels.split_at_mut(high) else { unreachable!() };
        let product = level.couplings[low];
        let coupling = product.scale(inverse);
        level.couplings[low] = coupling;
        level.curvature.weight = level.curvature.weight - coupling.dot_add(product, one.constant(0.0));
        level.matched = level.matched.sub_product(product.conj(), centre);
        for k in low + 1..high { level.couplings[k] = level.couplings[k].sub_product(product, below[k].couplings[low].conj()); }
    });
    levels[count - 1].centres[low] = centre;
}

/// `flatness` is the inverse of what is left of the weight without the ridge.
#[inline(always)]
fn tilted_axis<V: Register>(half: V, ridge: V, tilt: V, flatness: V) -> Axis<V> {
    let edge = tilt.if_less(half.constant(0.0), -half, half);
    let offset = tilt.mul_add(flatness, half.constant(-1.0)) * half.constant(0.5);
    Axis { half, edge, slope: ridge.mul_add(edge, tilt), offset }
}

/// The symbol of the stream that `which` numbers in each lane. `pick` is as for [`read`].
#[inline(always)]
pub(super) fn symbol_of<V: Register>(streams: &[Stream<V>], which: V, pick: impl Fn(&V) -> V) -> Complex<V> {
    let (mut symbol, mut index) = (Complex::both(which), which.constant(0.0));
    for stream in streams {
        let own = Complex { re: pick(&stream.symbol.re), im: pick(&stream.symbol.im) };
        symbol = Complex::if_less(which, index, symbol, own);
        index = index + which.constant(1.0);
    }
    symbol
}

/// Makes the best leaf the symbols of the `streams`, where `a < b`.
#[inline(always)]
pub(super) fn keep_best<V: Register>(levels: &[Level<V>], streams: &mut [Stream<V>], a: V, b: V) {
    let mut index = a.constant(0.0);
    for stream in streams {
        let mut symbol = levels[0].best;
        for level in &levels[1..] {
            symbol = Complex::if_less((level.stream - index).abs(), a.constant(0.5), level.best, symbol);
        }
        stream.symbol = Complex::if_less(a, b, symbol, stream.symbol);
        index = index + a.constant(1.0);
    }
}
