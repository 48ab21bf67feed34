//! The nodes that each lane may still visit. A lane pays only for those that it needs itself.

use super::elements::MAX_LANES;
use crate::numeric::{Real, Vector};

/// Nodes are counted in a register, so many at a time. `f32` counts that far exactly.
const PORTION: u64 = 1 << 22;

pub(super) struct Budget<V> {
    /// What is left of the current portion.
    portion: V,
    reserves: [u64; MAX_LANES],
    /// Minus infinity in a lane that has run out, and infinity in the others.
    ceiling: V,
}

impl<V: Vector<Scalar: Real>> Budget<V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, nodes: impl Fn(usize) -> u64) -> Self {
        let mut reserves = [0; MAX_LANES];
        let portion = V::from_fn(isa, |lane| {
            reserves[lane] = nodes(lane).saturating_sub(PORTION);
            <V::Scalar>::from_count(nodes(lane).min(PORTION) as usize)
        });
        Self { portion, reserves, ceiling: portion.constant(f64::INFINITY) }
    }

    /// The `radius`, or one that admits nothing in a lane that has run out.
    #[inline(always)]
    pub fn bound(&self, radius: V) -> V {
        radius.min(self.ceiling)
    }

    /// Pays for a node in each lane where its `distance` is within the `bound`, or lowers the bound.
    #[inline(always)]
    pub fn spend(&mut self, distance: V, bound: &mut V) {
        self.portion = self.portion - distance.one_if_less(*bound);
        if self.portion.any_less(distance.constant(0.0)) {
            (self.portion, self.ceiling) = refill(self.portion, self.ceiling, &mut self.reserves);
            *bound = self.bound(*bound);
        }
    }

    pub fn left(&self, lane: usize) -> u64 {
        self.reserves[lane] + self.portion.lane(lane).to_count() as u64
    }

    /// A bit for each lane that wanted more than it had.
    #[inline(always)]
    pub fn unproved(&self) -> u32 {
        self.ceiling.less(self.ceiling.constant(0.0))
    }
}

#[cold]
#[inline(never)]
fn refill<V: Vector<Scalar: Real>>(portion: V, ceiling: V, reserves: &mut [u64; MAX_LANES]) -> (V, V) {
    let [mut portions, mut ceilings] = [[<V::Scalar>::ZERO; MAX_LANES]; 2];
    portion.store(&mut portions);
    ceiling.store(&mut ceilings);
    for lane in 0..V::LANES {
        if portions[lane] < <V::Scalar>::ZERO {
            let next = reserves[lane].min(PORTION);
            reserves[lane] -= next;
            portions[lane] = <V::Scalar>::from_count(next.saturating_sub(1) as usize);
            if next == 0 {
                ceilings[lane] = -<V::Scalar>::INFINITY;
            }
        }
    }
    (V::load(portion.isa(), &portions), V::load(portion.isa(), &ceilings))
}
