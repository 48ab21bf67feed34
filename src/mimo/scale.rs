//! Samples of any size: a resource element whose squares would leave the range of its precision is scaled as a whole.

use super::elements::Elements;
use crate::numeric::{Real, Vector, largest_magnitude};

/// A resource element is left as it is if its energy, the sum of the squares of its channel and received samples, is
/// within this factor of 1. Times [`faint`], that is still a normal number in `f32`.
const ENERGY_RANGE: f64 = 1e12;

/// The energy below which a stream is taken for dead: `EPSILON³` of the resource element's. Such a stream moves no
/// received sample by as much as its rounding.
#[inline(always)]
pub(super) fn faint<V: Vector<Scalar: Real>>(energy: V) -> V {
    let epsilon = <V::Scalar>::EPSILON;
    energy.max(energy.constant(1.0 / ENERGY_RANGE)) * V::splat(energy.isa(), epsilon * epsilon * epsilon)
}

/// What to multiply the samples of a `group` by, unless every lane's `energy` will do.
#[inline(always)]
pub(super) fn rescue<V: Vector<Scalar: Real>>(group: &Elements<'_, V::Scalar>, energy: V) -> Option<V> {
    let ordinary =
        energy.less(energy.constant(ENERGY_RANGE)) & energy.constant(1.0 / ENERGY_RANGE).less(energy);
    (ordinary != V::ALL)
        .then(|| V::from_fn(energy.isa(), |lane| factor(group, lane, ordinary >> lane & 1 == 1)))
}

#[cold]
fn factor<T: Real>(group: &Elements<'_, T>, lane: usize, is_ordinary: bool) -> T {
    if is_ordinary {
        return T::ONE;
    }
    let element = lane.min(group.count - 1);
    let largest =
        |samples: &[[T; 2]], len: usize| largest_magnitude(samples[element * len..][..len].as_flattened());
    let receive = group.shape.receive;
    let largest =
        largest(group.channels, group.shape.transmit * receive).greater(largest(group.received, receive));
    T::ONE / largest.greater(T::MIN_POSITIVE)
}

/// The noise variance of each lane after its samples were multiplied by `scale`.
#[inline(always)]
pub(super) fn variances<V: Vector<Scalar: Real>>(group: &Elements<'_, V::Scalar>, scale: V) -> V {
    group.variance_lanes::<V>(scale.isa()) * scale * scale
}
