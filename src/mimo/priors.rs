//! What the channel decoder's LLRs add to the distance of a word.
//!
//! A bit that goes against its prior costs the prior's size, so no cost is negative, and a distance without priors is a
//! lower bound. Gray labels let the cost split by axis. It is not convex there, so the best level is found by trying
//! all.

use super::axis::{Axis, Curvature};
use super::labels::{ByBit, signs};
use crate::memory::Source;
use crate::modulation::{MAX_AXIS_BITS, MAX_LEVELS};
use crate::numeric::{Complex, Real, Vector, enabled, records, take_records};

records! {
    /// The priors of the layer that a stream has become.
    struct Arranged<V> {
        llrs: [ByBit<V>; 2],
        /// The cost of each level from the top, which is infinite past the last.
        costs: [[V; MAX_LEVELS]; 2],
    }
}

pub(super) struct Priors<'a, V> {
    /// For each axis of each stream, in the units of the distances. They are 0 past the axis's bits.
    pub streams: &'a mut [[ByBit<V>; 2]],
    layers: &'a mut [Arranged<V>],
    /// The most on any axis.
    levels: usize,
}

impl<V> Default for Priors<'_, V> {
    fn default() -> Self {
        Self { streams: &mut [], layers: &mut [], levels: 0 }
    }
}

#[inline(always)]
fn cost<V: Vector>(llrs: &ByBit<V>, value: V, half: V) -> V {
    let signs = signs(value, half);
    let zero = half.constant(0.0);
    let mut cost = zero;
    for bit in 0..MAX_AXIS_BITS {
        cost = cost + signs[bit].if_less(zero, llrs[bit], -llrs[bit]).max(zero);
    }
    cost
}

impl<'a, V: Vector<Scalar: Real>> Priors<'a, V> {
    pub fn take(isa: V::Isa, transmit: usize, levels: usize, source: &mut impl Source<'a>) -> Self {
        let streams = take_records::<V, _>(isa, source, transmit);
        Self { streams, layers: take_records::<V, _>(isa, source, transmit), levels }
    }

    /// Gives a `layer` the priors of the `stream` that it holds in each lane. Each lane takes the element that
    /// `sources` names.
    #[inline(never)]
    pub fn arrange(&mut self, layer: usize, stream: V, half: Complex<V>, sources: V::Sources) {
        enabled!(stream.isa(), {
            let Arranged { llrs, costs } = &mut self.layers[layer];
            let mut index = stream.constant(0.0);
            for own in &*self.streams {
                for (llr, own) in llrs.as_flattened_mut().iter_mut().zip(own.as_flattened()) {
                    *llr = stream.if_less(index, *llr, own.permute(sources));
                }
                index = index + index.constant(1.0);
            }
            for axis in 0..2 {
                let (half, mut value) = (half.part(axis), half.part(axis));
                for level in &mut costs[axis][..self.levels] {
                    *level =
                        value.if_less(-half, value.constant(f64::INFINITY), cost(&llrs[axis], value, half));
                    value = value - value.constant(1.0);
                }
            }
        })
    }

    #[inline(always)]
    pub fn llrs(&self, layer: usize, axis: usize) -> &ByBit<V> {
        &self.layers[layer].llrs[axis]
    }

    #[inline(always)]
    pub fn cost(&self, layer: usize, axis: usize, value: V, half: V) -> V {
        cost(self.llrs(layer, axis), value, half)
    }

    #[inline(always)]
    pub fn symbol_cost(&self, layer: usize, symbol: Complex<V>, half: Complex<V>) -> V {
        self.cost(layer, 0, symbol.re, half.re) + self.cost(layer, 1, symbol.im, half.im)
    }

    /// The level of a `layer` whose cost on one axis, which is `own`, is least with its priors; and that sum.
    #[inline(always)]
    pub fn cheapest(
        &self,
        layer: usize,
        axis: usize,
        own: &Axis<V>,
        curvature: &Curvature<V>,
        centre: V,
    ) -> [V; 2] {
        let mut value = own.half;
        let mut best = own.half;
        let mut least = centre.constant(f64::INFINITY);
        for &prior in &self.layers[layer].costs[axis][..self.levels] {
            let cost = own.cost(curvature, centre, value) + prior;
            best = cost.if_less(least, value, best);
            least = cost.min(least);
            value = value - value.constant(1.0);
        }
        [best, least]
    }
}
