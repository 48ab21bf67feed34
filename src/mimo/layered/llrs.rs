//! Counter-hypotheses and LLRs, from what a sweep found.

use super::{Slicer, Trees, has_kernels, is_four};
use crate::mimo::Shape;
use crate::mimo::gram::Stream;
use crate::mimo::labels::{ByBit, Clipping, WINDOW, counter_hypotheses, estimate, folds, half_of, may_miss};
use crate::mimo::priors::Priors;
use crate::numeric::{Real, Vector, enabled};

impl<V: Vector<Scalar: Real>> Trees<'_, V> {
    /// The counter-hypotheses that a sweep found on one `axis` of a stream, whose `best` level has these folds.
    #[inline(always)]
    pub fn counters(&self, root: usize, axis: usize, bits: usize, half: V, best: &ByBit<V>) -> ByBit<V> {
        let least = &self.least[(2 * root + axis) * self.window..][..self.width(bits)];
        counter_hypotheses(least, self.tops[root].part(axis), half, best, bits)
    }

    /// Writes the LLRs of a sweep whose best word has this `distance`. The `priors` may be empty.
    #[inline(always)]
    pub fn write_llrs(
        &self,
        shape: &Shape,
        streams: &[Stream<V>],
        priors: &Priors<'_, V>,
        distance: V,
        clipping: Clipping<V>,
        llrs: &mut [V],
    ) {
        let is_special = const { has_kernels::<V>() } && is_four(shape) && priors.streams.is_empty();
        match shape.levels {
            4 if is_special => self.write_with::<2>(shape, streams, priors, distance, clipping, llrs),
            8 if is_special => self.write_with::<3>(shape, streams, priors, distance, clipping, llrs),
            _ => self.write_with::<0>(shape, streams, priors, distance, clipping, llrs),
        }
    }

    /// Unless it is 0, every axis of four streams has so many `BITS`, and there are no priors.
    #[inline(never)]
    fn write_with<const BITS: usize>(
        &self,
        shape: &Shape,
        streams: &[Stream<V>],
        priors: &Priors<'_, V>,
        distance: V,
        clipping: Clipping<V>,
        llrs: &mut [V],
    ) {
        enabled!(distance.isa(), {
            assert!(BITS == 0 || self.transmit == 4 && self.window == WINDOW);
            let zero = distance.constant(0.0);
            let gain = clipping.gain();
            for (root, stream) in streams.iter().enumerate() {
                let Slicer { curvature, centre, .. } = self.slicers[(root + 1) * self.transmit - 1];
                let llrs = &mut llrs[shape.first_bit(root)..];
                let gain = gain * stream.life;
                for axis in 0..2 {
                    let (bits, half) = if BITS == 0 {
                        (shape.qams[root].axis_bits()[axis], stream.half.part(axis))
                    } else {
                        (BITS, half_of(zero, BITS))
                    };
                    let best = folds(self.word[root].part(axis), half);
                    let aim = folds((centre.part(axis) * curvature.gain).clamp(-half, half), half);
                    for (bit, counter) in
                        self.counters(root, axis, bits, half, &best).into_iter().enumerate().take(bits)
                    {
                        let excess = (counter - distance).max(zero);
                        let mut difference = best[bit].if_less(zero, -excess, excess);
                        if BITS == 0
                            && let Some(own) = priors.streams.get(root)
                        {
                            difference = difference - own[axis][bit];
                        }
                        if may_miss(bit, bits) {
                            let size = estimate(
                                aim[bit],
                                curvature.weight - curvature.regularisation,
                                clipping.variance,
                            );
                            difference = counter.if_less(
                                zero.constant(f64::INFINITY),
                                difference,
                                aim[bit].if_less(zero, -size, size),
                            );
                        }
                        llrs[2 * bit + axis] = clipping.clip(difference * gain);
                    }
                }
            }
        })
    }
}
