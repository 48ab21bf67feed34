//! The closest points to many targets at once, where each has a small tree.
//!
//! It is kept for speed: without it, batches at n = 4 and 8 take 1.4 to 1.7 times as long.
//!
//! The Babai points are found and tested with one target in each lane. The targets that are left become the roots
//! of one search, so its queues are full though each tree is thin. A root starts at minus its own squared radius,
//! which gives them all the limit 0.
//!
//! A target is settled here only if it has no near tie, and a search of its own would take no more nodes. So the
//! other targets never change its answer.

use super::closest::first_radius;
use super::frontier::{self, Frontier};
use super::gram_schmidt::{GramSchmidt, subtract_row};
use crate::graph::members;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// The targets of a batch.
pub(crate) const BATCH_SIZE: usize = 24;

/// Above this dimension most trees fill the queues alone.
pub(crate) const MAX_DIMENSION: usize = 24;

/// Two points are told apart if they differ by so many error budgets.
const MARGIN: f64 = 4.0;

/// A batch that takes more nodes than this for each target and layer has met ties, and is broken up.
const NODES_PER_LAYER: usize = 64;

/// One number for each target.
type Column<T> = [T; BATCH_SIZE];

fn take_columns<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> [&'a mut [Column<T>]; 2] {
    source.parts([n; 2])
}

pub(crate) fn scratch_bytes<T: Real>(factors: &GramSchmidt<T>) -> usize {
    measure(|tally| take_columns::<T>(factors.n, tally)) + frontier::scratch_bytes(factors)
}

/// Writes rows of `n` `integers` for the padded rows of `views` that are `wanted`, each of which may take `nodes`.
/// Returns those that it settled.
#[inline(always)]
pub(crate) fn closest<T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    views: &[T],
    wanted: u32,
    integers: &mut [T],
    nodes: u64,
    mut scratch: Scratch<'_>,
) -> u32 {
    let n = factors.n;
    let [leaves, misses] = take_columns::<T>(n, &mut scratch);
    babai_points(isa, factors, views, leaves, misses);
    let mut lost = [T::ZERO; BATCH_SIZE];
    let open = open_targets(isa, factors, misses, &mut lost) & wanted;
    for (target, integers) in integers.chunks_exact_mut(n).take(BATCH_SIZE).enumerate() {
        for (integer, leaves) in integers.iter_mut().zip(&*leaves) {
            *integer = leaves[target];
        }
    }

    let margin = T::of(MARGIN) * T::ERROR_BUDGET;
    let widest = first_radius(factors, n - 1);
    let mut frontier = Frontier::new(factors, n - 1, &mut scratch);
    let mut targets = [0; BATCH_SIZE];
    let mut roots = 0;
    for target in members(0, open.into()).filter(|&target| lost[target] < widest) {
        frontier.add_root(roots, -lost[target] * (T::ONE + T::TWO * margin), |layer| misses[layer][target]);
        targets[roots] = target;
        roots += 1;
    }
    // The two least distances under each root.
    let mut least = [[T::ZERO; 2]; BATCH_SIZE];
    let nodes = &mut (nodes / 4).min((BATCH_SIZE * n * NODES_PER_LAYER) as u64);
    let has_ended = frontier.search(
        isa,
        roots,
        T::ZERO,
        |_| T::ONE,
        nodes,
        |leaf, distance| {
            let root = leaf.trace(|_, _| {});
            let [first, second] = least[root];
            let target = targets[root];
            least[root] = [
                first.lesser(distance),
                second.lesser(first.greater(distance)).lesser(distance + leaf.lead()),
            ];
            if distance < first {
                leaf.trace(|layer, step| integers[target * n + layer] = leaves[layer][target] + step);
            }
            T::ZERO
        },
    );
    let clear = targets[..roots].iter().zip(least).map(|(&target, [first, second])| {
        u32::from(has_ended && second - first > margin * lost[target]) << target
    });
    wanted & !open | clear.sum::<u32>()
}

/// Rounds just as [`super::closest::babai_point`] does.
#[inline(always)]
fn babai_points<T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    views: &[T],
    leaves: &mut [Column<T>],
    misses: &mut [Column<T>],
) {
    let n = factors.n;
    let rounder = isa.splat(T::ROUNDER);
    for (target, view) in views.chunks_exact(padded::<T>(n)).take(BATCH_SIZE).enumerate() {
        for (centres, &centre) in misses.iter_mut().zip(view) {
            centres[target] = centre;
        }
    }
    leaves[n - 1] = misses[n - 1];
    for layer in (0..n).rev() {
        let row = factors.row(layer);
        let next = layer.saturating_sub(1);
        for at in (0..BATCH_SIZE / T::LANES).map(|register| register * T::LANES) {
            let integer = (isa.load(&leaves[layer][at..]) + rounder) - rounder;
            (isa.load(&misses[next][at..]) - integer * isa.splat(row[next])).store(&mut leaves[next][at..]);
            integer.store(&mut leaves[layer][at..]);
        }
        let integers = leaves[layer];
        for (centres, &mu) in misses[..=layer].iter_mut().zip(row) {
            subtract_row(isa, centres, mu, &integers);
        }
    }
}

/// The targets whose Babai points may not be closest, or are nearly tied. Writes what those have `lost` in all.
#[inline(always)]
fn open_targets<T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    misses: &[Column<T>],
    lost: &mut Column<T>,
) -> u32 {
    let one = isa.splat(T::ONE);
    let slack = T::ONE - T::of(MARGIN) * T::ERROR_BUDGET;
    let mut open = 0;
    for (misses, &height_sq) in misses.iter().zip(&*factors.heights_sq) {
        for at in (0..BATCH_SIZE / T::LANES).map(|register| register * T::LANES) {
            let miss = isa.load(&misses[at..]);
            let sum = (isa.splat(height_sq) * miss).mul_add(miss, isa.load(&lost[at..]));
            let second = one - miss.abs();
            sum.store(&mut lost[at..]);
            open |= (isa.splat(slack * height_sq) * second * second).less(sum) << at;
        }
    }
    open
}
