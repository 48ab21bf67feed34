//! Exact LLRs of three or four streams, from the counter-hypotheses that layered detection leaves.
//!
//! This is a second search beside [`super::soft`]'s, because it is about three times faster where LLRs are clipped. In
//! that one the lanes wait for the largest tree. Here the radii are fixed beforehand, so nodes can be visited in any
//! order: those that survive a layer are packed into full registers, whichever resource element they belong to.

mod node;
mod queue;
mod search;

use self::search::{Count, Search};
use super::Shape;
use super::elements::{Llrs, MAX_LANES};
use super::gram::Stream;
use super::labels::{ByBit, Clipping, differences, folds, nearest_flips};
use super::layered::{Tree, Trees, WAYS};
use super::priors::Priors;
use crate::memory::Scratch;
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Complex, Real, Vector, enabled};

/// A resource element with more nodes than this is left to the depth-first search, whose radii shrink as it goes.
pub(super) const MAX_NODES: u64 = 1 << 15;

/// What layered detection found for a group of resource elements.
pub(super) struct Swept<'s, V> {
    pub shape: &'s Shape,
    pub streams: &'s [Stream<V>],
    /// That of the best word.
    pub distance: V,
    pub clipping: Clipping<V>,
    /// A bit for each lane that is to be searched.
    pub lanes: u32,
}

/// Writes the `llrs`. Returns a bit for each lane that has more than so many `nodes`, and whose LLRs are not exact.
#[inline(never)]
pub(super) fn write_llrs<V: Vector<Scalar: Real>>(
    swept: &Swept<'_, V>,
    trees: &mut Trees<'_, V>,
    nodes: u64,
    mut scratch: Scratch<'_>,
    llrs: &mut Llrs<'_, V::Scalar>,
) -> u32 {
    enabled!(swept.distance.isa(), {
        let nodes = nodes.min(MAX_NODES);
        let mut is_by_element = nodes < MAX_NODES;
        // The second round, if there is one, counts by element.
        loop {
            let mut count = Count { left: [nodes as i64; MAX_LANES], is_by_element };
            for root in 0..swept.streams.len() {
                count = search_tree(swept, trees, root, count, scratch.rest(), llrs);
            }
            if is_by_element || count.left[0] >= 0 {
                return (0..V::LANES).fold(0, |lanes, lane| lanes | u32::from(count.left[lane] < 0) << lane);
            }
            is_by_element = true;
        }
    })
}

#[inline(always)]
fn search_tree<V: Vector<Scalar: Real>>(
    swept: &Swept<'_, V>,
    trees: &mut Trees<'_, V>,
    root: usize,
    count: Count,
    mut scratch: Scratch<'_>,
    llrs: &mut Llrs<'_, V::Scalar>,
) -> Count {
    let Swept { shape, distance, clipping, .. } = *swept;
    let isa = distance.isa();
    let zero = distance.constant(0.0);
    let stream = &swept.streams[root];
    let bits = shape.qams[root].axis_bits();
    let word = trees.word[root];
    let best = [folds(word.re, stream.half.re), folds(word.im, stream.half.im)];
    let mut counters = [
        trees.counters(root, 0, bits[0], stream.half.re, &best[0]),
        trees.counters(root, 1, bits[1], stream.half.im, &best[1]),
    ];
    let (tree, paths) = trees.tree(root);
    if bits[0] > 2 {
        try_nearest_flips(&tree, paths, word, bits[0], &mut counters);
    }

    // A level's radius is the largest counter-hypothesis that it could lower. It is also a fair start for its least
    // distance.
    let is_searched =
        V::from_fn(isa, |lane| <V::Scalar>::from_count(swept.lanes as usize >> lane & 1)) * stream.life;
    let reach = clipping.reach(distance);
    let mut scratch = scratch.rest();
    let mut search = Search::take(tree, shape.is_mixed, bits, count, &mut scratch);
    for axis in 0..2 {
        let half = stream.half.part(axis);
        let mut value = stream.half.part(axis);
        for (radius, least) in
            search.radii[axis].iter_mut().zip(search.least[axis].chunks_exact_mut(V::LANES))
        {
            let mut widest = distance;
            let folds = folds(value, half);
            for bit in (0..MAX_AXIS_BITS).filter(|&bit| bit < bits[axis]) {
                widest =
                    widest.max((folds[bit] * best[axis][bit]).if_less(zero, counters[axis][bit], distance));
            }
            *radius = zero.if_less(is_searched, widest.min(reach), zero.constant(-1.0));
            radius.store(least);
            value = value - zero.constant(1.0);
        }
    }
    search.run();

    let gain = clipping.gain();
    for axis in 0..2 {
        for (level, least) in search.radii[axis].iter_mut().zip(search.least[axis].chunks_exact(V::LANES)) {
            *level = V::load(isa, least);
        }
        differences(
            search.radii[axis],
            #[inline(always)]
            |bit, difference| {
                llrs.set_all(shape.first_bit(root) + 2 * bit + axis, clipping.clip(difference * gain));
            },
        );
    }
    search.count
}

/// Lowers the `counters` of the upper bits, which the window may have missed, by SIC from the nearest level that flips
/// each.
#[inline(always)]
fn try_nearest_flips<V: Vector<Scalar: Real>>(
    tree: &Tree<'_, V>,
    paths: &mut [[Complex<V>; WAYS]],
    best: Complex<V>,
    bits: usize,
    counters: &mut [ByBit<V>; 2],
) {
    let flips = [nearest_flips(best.re, tree.root().half.re), nearest_flips(best.im, tree.root().half.im)];
    // A window flips the last bit, and mostly the one before it.
    for first in (0..bits - 2).step_by(2) {
        let mut distances = [best.re; WAYS];
        for way in 0..WAYS {
            let flip = flips[way % 2][first + way / 2];
            let symbol =
                if way % 2 == 0 { Complex { re: flip, ..best } } else { Complex { im: flip, ..best } };
            paths[paths.len() - 1][way] = symbol;
            distances[way] = tree.root_cost(symbol);
        }
        for (way, distance) in
            tree.descend::<WAYS, false>(&Priors::default(), paths, distances).into_iter().enumerate()
        {
            counters[way % 2][first + way / 2] = distance.min(counters[way % 2][first + way / 2]);
        }
    }
}
