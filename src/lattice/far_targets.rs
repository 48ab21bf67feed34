//! Tells which targets in single precision are to be [`widened`](super::widened).
//!
//! The size of a target's entries only hints at the size of its view. In a large lattice that is enough, since a needless copy
//! costs little beside the decode. In a small one it would cost half as much again, so there the view itself settles any doubt.

use crate::decode::{Decoder, Generator, Outputs, all_near};
use crate::error::Result;
use crate::graph::members;
use crate::memory::{Scratch, zeros};
use crate::numeric::{Isa, Random, Real, Vector, all_below, dispatch, largest_magnitude, padded};

/// The view is consulted up to this dimension, and for entries up to so many times the least that are likely to be far. With
/// a factor of 1, the benchmark's batches of dimension 5 to 12 take up to 1.7 times as long as in double precision.
const MAX_DIMENSION: usize = 24;
const DOUBT: f64 = 6.0;

/// A batch is slowest where it mixes near views and far ones, as ordinary coefficients would if views were far from below this
/// size. Such a lattice goes by the entries, which widen nearly all of that batch.
const LEAST_NEAR: f64 = 64.0;

/// What a lone target's entries say of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hint {
    /// It stays in its own precision.
    Near,
    /// Its view decides.
    InDoubt,
    Far,
}

impl Hint {
    /// Decodes the `target` in its own precision and returns true, unless it is far.
    #[inline(always)]
    pub fn decode_if_near<T: Real>(
        self,
        decoder: &Decoder<'_, T>,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        scratch: Scratch<'_>,
    ) -> Result<bool> {
        let mut is_far = self == Self::Far;
        if !is_far {
            let is_left_out = (self == Self::InDoubt).then_some(&mut is_far);
            decoder.decode_or_leave(target, outputs, is_left_out, scratch)?;
        }
        Ok(!is_far)
    }
}

/// Each is a size of a target's greatest entry.
pub(super) struct FarTargets<T> {
    /// From here its view is likely to be far, and from here it is taken to be.
    pub likely: T,
    certain: T,
    /// From here it is left to single precision, which may have to refuse it.
    pub end: T,
}

impl<T: Real> FarTargets<T> {
    pub const NONE: Self = Self { likely: T::INFINITY, certain: T::INFINITY, end: T::INFINITY };

    /// Judges by a target of random signs. A lattice that `is_small` is decoded in registers whenever its view is near, so
    /// only the view can make its targets far.
    pub fn new(decoder: &Decoder<'_, T>, is_small: bool, end: T) -> Result<Self> {
        if decoder.generator.uncertainty() > T::ZERO {
            return Ok(Self { likely: T::ZERO, certain: T::ZERO, end });
        }
        let mut random = Random::new(0);
        let mut target = zeros(decoder.m)?;
        target.fill_with(|| if random.unit() < 0.5 { T::ONE } else { -T::ONE });
        let mut view = zeros(padded::<T>(decoder.view_length()))?;
        decoder.view(&target, &mut view);
        let likely = decoder.generator.near() / largest_magnitude(&view);
        let has_viewer = decoder.generator.viewer().is_some();
        let consults_view =
            has_viewer && decoder.n <= MAX_DIMENSION && decoder.generator.near() >= T::of(LEAST_NEAR);
        let doubt = if is_small { T::INFINITY } else { T::of(if consults_view { DOUBT } else { 1.0 }) };
        Ok(Self { likely, certain: doubt * likely, end })
    }

    /// The hint, and then the view, widen the same targets as [`FarTargets::among`].
    #[inline(always)]
    pub fn hint(&self, decoder: &Decoder<'_, T>, target: &[T]) -> Hint {
        if size_of::<T>() == size_of::<f64>() {
            return Hint::Near;
        }
        match dispatch!(decoder.simd, |isa| self.reached(isa, target, target.len())) {
            [false, _, _] | [_, _, true] => Hint::Near,
            [_, false, _] => Hint::InDoubt,
            _ => Hint::Far,
        }
    }

    /// Whether only its view can make any of the `targets` far, and none can be refused.
    pub fn leaves_doubt(&self, decoder: &Decoder<'_, T>, targets: &[T]) -> bool {
        self.likely < self.certain && all_below(decoder.simd, targets, self.certain.lesser(self.end))
    }

    /// [`FarTargets::among`] targets that leave doubt, given a bit for each whose view is far.
    pub fn among_far_views(&self, decoder: &Decoder<'_, T>, targets: &[T], far_views: u128) -> u128 {
        dispatch!(decoder.simd, |isa| {
            let mut bits = 0;
            for place in places(far_views) {
                bits |= u128::from(self.reached(isa, &targets[place * decoder.m..], decoder.m)[0]) << place;
            }
            bits
        })
    }

    /// A bit for each of up to 128 `targets` that is far.
    #[inline(never)]
    pub fn among(&self, decoder: &Decoder<'_, T>, targets: &[T]) -> u128 {
        let m = decoder.m;
        let viewer = decoder.generator.viewer();
        let near = decoder.generator.near();
        let view = &mut [T::ZERO; MAX_DIMENSION][..padded::<T>(decoder.n).min(MAX_DIMENSION)];
        dispatch!(decoder.simd, |isa| {
            let mut bits = 0;
            let mut first = targets.len();
            while first > 0 {
                first -= m;
                let [reaches_likely, reaches_certain, reaches_end] = self.reached(isa, &targets[first..], m);
                let mut is_far = reaches_likely & !reaches_end;
                if let Some(viewer) = viewer.filter(|_| is_far & !reaches_certain) {
                    viewer.multiply(isa, &targets[first..], view);
                    is_far = !all_near(isa, view, near);
                }
                bits = bits << 1 | u128::from(is_far);
            }
            bits
        })
    }

    /// Whether any of the first `m` of some `entries` reaches each of the three sizes, as NaN does.
    #[inline(always)]
    fn reached<I: Isa>(&self, isa: I, entries: &[T], m: usize) -> [bool; 3] {
        let sizes = [self.likely, self.certain, self.end];
        // Taking the lesser of each magnitude and infinity makes NaN infinite.
        if entries.len() < T::LANES {
            let magnitudes = entries[..m].iter().map(|entry| entry.abs().lesser(T::INFINITY));
            let largest = magnitudes.fold(T::ZERO, T::greater);
            return sizes.map(|size| largest >= size);
        }
        // A register reaches past a short target's end, or else the last one overlaps the one before.
        let lanes = (1 << m.min(T::LANES)) - 1;
        let mut largest = isa.splat(T::ZERO);
        for first in (0..m).step_by(T::LANES) {
            let magnitudes = isa.load(&entries[first.min(m.saturating_sub(T::LANES))..]).abs();
            largest = largest.max(magnitudes.min(isa.splat(T::INFINITY)));
        }
        let mut reached = [false; 3];
        for k in 0..3 {
            reached[k] = lanes & !largest.less(isa.splat(sizes[k])) != 0;
        }
        reached
    }
}

pub(super) fn places(bits: u128) -> impl Iterator<Item = usize> {
    members(0, bits as u64).chain(members(1, (bits >> 64) as u64))
}
