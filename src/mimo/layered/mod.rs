//! Layered detection (Siti and Fitz, 2006), which is near-ML in a time that does not depend on the data.
//!
//! Each stream is the root of a tree of its own, which is factored once for a channel, with MMSE's regularisation.
//! Below each symbol in a window of the root's levels, SIC decides the other streams. Those leaves inform the root's
//! bits, and the best leaf of all informs every bit. One or two streams come here if they have priors. A window of all
//! levels is then exact.
//!
//! This file factors the trees. [`sweep`] and [`llrs`] use them, and [`four_streams`] and [`qpsk`] are faster special
//! cases.

mod four_streams;
mod llrs;
mod qpsk;
mod sweep;

pub(super) use qpsk::is_exhaustive;

use super::Shape;
use super::axis::{Axis, Curvature};

use super::gram::Stream;
use super::labels::WINDOW;

use super::sorted_ldl::{self, Exchanges, Layer, Order};
use crate::memory::Source;
use crate::numeric::{Complex, Isa, Real, Vector, enabled, records, take_records};

/// So many leaves go down a tree together, to hide the latency of each step.
pub(super) const WAYS: usize = 4;

/// From 64-QAM on, this fraction of MMSE's regularisation leaves a search fewer nodes, and the leaves are as good.
const LARGE_REGULARISATION: f64 = 0.5;

records! {
    /// A layer of a tree, without the state of a search.
    pub(super) struct Slicer<V> {
        pub stream: V,
        pub curvature: Curvature<V>,
        inverse: V,
        pub half: Complex<V>,
        /// Before any symbol is decided.
        pub centre: Complex<V>,
    }
}

pub(super) struct Trees<'a, V> {
    transmit: usize,
    /// The most levels that are tried on each axis. It is even.
    window: usize,
    /// Tree by tree, from the lowest layer.
    slicers: &'a mut [Slicer<V>],
    couplings: &'a mut [Complex<V>],
    /// For each root, the top level of its window, and the least distance at each level of each axis.
    tops: &'a mut [Complex<V>],
    least: &'a mut [V],
    /// The symbols of the leaves that are on their way down, by layer.
    paths: &'a mut [[Complex<V>; WAYS]],
    /// The best word so far, by stream.
    pub word: &'a mut [Complex<V>],
    /// Whether there is one tree, for [`Trees::try_all`].
    pub is_exhaustive: bool,
    /// What the regularisation's correction adds to every distance: the sum of `λ half²`.
    offset: V,
}

/// One of the [`Trees`].
#[derive(Clone, Copy)]
pub(super) struct Tree<'t, V> {
    pub slicers: &'t [Slicer<V>],
    /// For each layer from the lowest, what a unit of each layer above it takes from its centre.
    couplings: &'t [Complex<V>],
    pub offset: V,
}

/// Whether the commonest links, in this precision, have kernels of their own.
pub(super) const fn has_kernels<V: Vector>() -> bool {
    V::Isa::IS_NATIVE && size_of::<V::Scalar>() == 4
}

fn is_four(shape: &Shape) -> bool {
    shape.transmit == 4 && !shape.is_mixed && shape.levels > 2
}

/// Where the couplings of a `layer` start, among those of so many.
#[inline(always)]
const fn first_coupling(layer: usize, count: usize) -> usize {
    layer * (2 * count - layer - 1) / 2
}

impl<V: Vector<Scalar: Real>> Slicer<V> {
    /// The cost of a `value` on one `axis`, but for its part of the offset.
    #[inline(always)]
    fn cost(&self, axis: usize, value: V) -> V {
        let error = self.centre.part(axis) - value;
        (self.curvature.weight * error).mul_add(error, -(self.curvature.regularisation * value) * value)
    }

    #[inline(always)]
    pub fn axis(&self, axis: usize) -> Axis<V> {
        Axis::plain(self.half.part(axis), self.curvature.regularisation)
    }
}

impl<V: Vector<Scalar: Real>> Tree<'_, V> {
    /// The same tree, for a caller that knows its `count` of layers at compile time.
    #[inline(always)]
    pub fn of_size(self, count: usize) -> Self {
        Self {
            slicers: &self.slicers[..count],
            couplings: &self.couplings[..first_coupling(count - 1, count)],
            ..self
        }
    }

    #[inline(always)]
    pub fn coupling(&self, above: usize, layer: usize) -> Complex<V> {
        self.couplings[first_coupling(layer, self.slicers.len()) + above - layer - 1]
    }

    #[inline(always)]
    pub fn root(&self) -> &Slicer<V> {
        &self.slicers[self.slicers.len() - 1]
    }

    /// The cost of a `symbol` of the root, with the whole offset.
    #[inline(always)]
    pub fn root_cost(&self, symbol: Complex<V>) -> V {
        self.root().cost(0, symbol.re) + self.offset + self.root().cost(1, symbol.im)
    }
}

impl<'a, V: Vector<Scalar: Real>> Trees<'a, V> {
    #[inline(always)]
    pub fn take(
        isa: V::Isa,
        shape: &Shape,
        window: usize,
        has_priors: bool,
        source: &mut impl Source<'a>,
    ) -> Self {
        let transmit = shape.transmit;
        Self {
            transmit,
            window,
            slicers: take_records::<V, _>(isa, source, transmit * transmit),
            couplings: take_records::<V, _>(isa, source, transmit * first_coupling(transmit - 1, transmit)),
            tops: take_records::<V, _>(isa, source, transmit),
            least: take_records::<V, _>(isa, source, transmit * 2 * window),
            paths: take_records::<V, _>(isa, source, transmit),
            word: take_records::<V, _>(isa, source, transmit),
            is_exhaustive: !has_priors && is_exhaustive::<V>(shape),
            offset: V::splat(isa, <V::Scalar>::ZERO),
        }
    }

    /// A tree, and room for the leaves that go down it.
    #[inline(always)]
    pub fn tree(&mut self, root: usize) -> (Tree<'_, V>, &mut [[Complex<V>; WAYS]]) {
        let count = self.transmit;
        let each = first_coupling(self.transmit - 1, self.transmit);
        let slicers = &self.slicers[root * count..][..count];
        let couplings = &self.couplings[root * each..][..each];
        (Tree { slicers, couplings, offset: self.offset }, self.paths)
    }

    /// Factors the channel of the `streams`, in `layers`. Without a noise `variance` they keep their own
    /// regularisation.
    #[inline(never)]
    pub fn factor(
        &mut self,
        shape: &Shape,
        streams: &[Stream<V>],
        layers: &mut [Layer<V>],
        variance: Option<V>,
    ) {
        let isa = self.offset.isa();
        let count = self.transmit;
        enabled!(isa, {
            let fraction =
                self.offset.constant(if shape.levels > WINDOW { LARGE_REGULARISATION } else { 1.0 });
            let mut couplings = self.couplings.iter_mut();
            let trees = if self.is_exhaustive { 1 } else { count };
            for (root, slicers) in self.slicers.chunks_exact_mut(count).enumerate().take(trees) {
                sorted_ldl::read_plain(
                    layers,
                    streams,
                    #[inline(always)]
                    |index| {
                        let stream = &streams[index];
                        let step = V::splat(isa, shape.qams[index].step()[0]);
                        let Some(variance) = variance else { return stream.regularisation * stream.life };
                        // More than the stream's own energy would only cost precision.
                        (variance * step * step * fraction).min(stream.energy) * stream.life
                    },
                );
                self.offset = self.offset.constant(0.0);
                for layer in &*layers {
                    self.offset = layer.curvature.regularisation.mul_add(layer.half().norm_sq(), self.offset);
                }
                let order = if self.is_exhaustive {
                    Order::Given
                } else {
                    Order::Rooted(V::splat(isa, <V::Scalar>::from_count(root)))
                };
                sorted_ldl::factor_with(
                    layers,
                    order,
                    Exchanges { bits_per_symbol: shape.is_mixed, multipliers: false, is_steady: true },
                );
                for (index, slicer) in slicers.iter_mut().enumerate() {
                    let Layer { stream, curvature, inverse, .. } = layers[index];
                    *slicer = Slicer {
                        stream,
                        curvature,
                        inverse,
                        half: layers[index].half(),
                        centre: slicer.centre,
                    };
                    for (above, coupling) in layers[index + 1..].iter().zip(&mut couplings) {
                        *coupling = above.couplings[index];
                    }
                }
            }
        })
    }
}
