//! The closest point in a reduced basis.
//!
//! Rounding layer by layer gives the Babai point (Babai, 1986). A layer can improve on it only if its second nearest
//! integer costs less than the Babai point's whole distance on that layer and those below. The layers above the highest
//! such one are settled, and often that is all of them. Below, a small tree is searched by [`backtrack()`]. In a large
//! one, [`Frontier`] searches spheres of growing radius, up to the leaf's own. A sphere that holds any point holds the
//! closest.

use super::backtrack::{self, backtrack};
use super::frontier::{self, Frontier};
use super::gram_schmidt::{FIRST_RADIUS, GramSchmidt, RADIUS_GROWTH, subtract_row};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Simd, dispatch};

/// Below this many layers, a smaller sphere saves less than an empty one costs.
const GUESS_LAYERS: usize = 9;

/// From this many layers, a target near a lattice point is first tried in far smaller spheres.
const CAUTIOUS_LAYERS: usize = 28;

/// From this many layers, a pruned pass goes first. It leaves out the branches that have used up too much of the sphere
/// too soon (Gama, Nguyen and Regev, 2010). That proves nothing, but mostly finds the closest point at a tenth of the
/// cost, and the proof then has the least sphere.
const PRUNING_LAYERS: usize = 20;

/// The fraction of the sphere that a pruned pass allows on the highest layer. It rises evenly to all of it.
const FIRST_FRACTION: f64 = 0.25;

/// If the budget runs out, one part in so many of it was kept for last passes, within the best distance so far.
const RESERVE: u64 = 16;

/// A proof costs more than the pruned pass, and from this many layers several times as much. So if that pass takes half the budget,
/// or there one part in so many, the last passes start at once.
const HOPELESS_LAYERS: usize = 36;
const HOPELESS_PARTS: u64 = 8;

/// What each of the last passes allows on the highest layer. A negative one instead takes that much from the middle layer. The
/// last is a proof.
const LAST_FRACTIONS: [f64; 16] =
    [-0.4, -0.3, -0.25, -0.2, -0.15, -0.1, -0.05, 0.01, 0.04, 0.07, 0.1, 0.14, 0.18, 0.25, 0.4, 1.0];

/// A point must be closer by this fraction of the error budget, so that ties are not searched for.
const TIE_FRACTION: f64 = 1.0 / 64.0;

/// The spheres of one search. Their exponents double, so this many span any range of `f64`.
const MAX_SPHERES: usize = 40;

/// About how long a node takes, in nanoseconds.
pub(crate) fn node_cost(n: usize) -> usize {
    6 + n / 4
}

fn take_steps<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> &'a mut [T] {
    source.take(n)
}

pub(crate) fn scratch_bytes<T: Real>(factors: &GramSchmidt<T>) -> usize {
    measure(|tally| take_steps::<T>(factors.n, tally))
        + frontier::scratch_bytes(factors).max(backtrack::scratch_bytes::<T>(factors.n))
}

/// The squared radius that a search from `top` starts with, unless the Babai point is closer.
#[inline]
pub(super) fn first_radius<T: Real>(factors: &GramSchmidt<T>, top: usize) -> T {
    if top < GUESS_LAYERS { T::INFINITY } else { factors.starts[top][FIRST_RADIUS] }
}

/// Writes the `integers` of the Babai point, and leaves in the padded `centres` what each layer misses by.
#[inline(always)]
pub(crate) fn babai_point<T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    centres: &mut [T],
    integers: &mut [T],
) {
    let mut centre = centres[factors.n - 1];
    for layer in (0..factors.n).rev() {
        let integer = centre.nearest();
        let row = factors.row(layer);
        integers[layer] = integer;
        // The next centre is taken apart, so that it need not wait for the row.
        let next = layer.saturating_sub(1);
        centre = centres[next] - integer * row[next];
        subtract_row(isa, centres, integer, row);
    }
}

/// Writes the `integers` of the closest point to the padded `centres`, which it uses up. Returns false if the
/// `nodes` ran out, and then writes the best point found.
#[inline(always)]
pub(crate) fn closest<T: Real, I: Isa>(
    isa: I,
    simd: Simd,
    factors: &GramSchmidt<T>,
    centres: &mut [T],
    integers: &mut [T],
    nodes: &mut u64,
    scratch: Scratch<'_>,
) -> bool {
    babai_point(isa, factors, centres, integers);
    let mut lost = T::ZERO;
    let mut top = 0;
    let mut radius_sq = T::ZERO;
    for (k, (&miss, &height_sq)) in centres.iter().zip(&*factors.heights_sq).enumerate() {
        lost += height_sq * miss * miss;
        let second = T::ONE - miss.abs();
        let is_open = height_sq * second * second < lost;
        top = core::hint::select_unpredictable(is_open, k, top);
        radius_sq = core::hint::select_unpredictable(is_open, lost, radius_sq);
    }
    top == 0 || improve(simd, factors, top, radius_sq, centres, integers, nodes, scratch)
}

/// Searches the layers up to `top`, on which the Babai point is at `leaf_sq` and misses by `misses`.
#[inline(never)]
#[expect(clippy::too_many_arguments, reason = "a struct would only be taken apart again")]
fn improve<T: Real>(
    simd: Simd,
    factors: &GramSchmidt<T>,
    top: usize,
    leaf_sq: T,
    misses: &[T],
    integers: &mut [T],
    nodes: &mut u64,
    mut scratch: Scratch<'_>,
) -> bool {
    let steps = &mut take_steps::<T>(factors.n, &mut scratch)[..=top];
    steps.fill(T::ZERO);
    let outcome = if T::TWO * leaf_sq < first_radius(factors, top) {
        dispatch!(simd, |isa| backtrack(isa, factors, top, misses, shrink(), steps, &mut scratch.rest()))
    } else {
        Err(leaf_sq)
    };
    let is_proved = outcome
        .err()
        .is_none_or(|best_sq| search_spheres(simd, factors, best_sq, misses, steps, nodes, scratch));
    for (integer, &step) in integers.iter_mut().zip(&*steps) {
        *integer += step;
    }
    is_proved
}

#[inline]
fn shrink<T: Real>() -> T {
    T::ONE - T::of(TIE_FRACTION) * T::ERROR_BUDGET
}

/// Writes the `steps` from the Babai point to each point that is closer than `best_sq`, on as many layers.
#[inline(never)]
fn search_spheres<T: Real>(
    simd: Simd,
    factors: &GramSchmidt<T>,
    mut best_sq: T,
    misses: &[T],
    steps: &mut [T],
    nodes: &mut u64,
    mut scratch: Scratch<'_>,
) -> bool {
    let top = steps.len() - 1;
    let mut frontier = Frontier::new(factors, top, &mut scratch);
    frontier.add_root(0, T::ZERO, |layer| misses[layer]);
    let pass: &mut dyn FnMut(T, f64, &mut T, &mut u64) -> bool =
        &mut |radius_sq: T, first_fraction: f64, best_sq: &mut T, nodes: &mut u64| {
            let rise = T::ONE / T::from_count(top);
            let lift = T::of(first_fraction).greater(T::ZERO);
            let sag = T::TWO * T::of(first_fraction).lesser(T::ZERO);
            let fraction = |layer: usize| {
                // Where the allowance sags, the highest layer still has a little.
                let depth = T::from_count(top - layer + if sag < T::ZERO { 2 } else { 0 }) * rise;
                (lift + depth + sag * depth.lesser(T::ONE - depth)).lesser(T::ONE)
            };
            dispatch!(simd, |isa| {
                frontier.search(isa, 1, shrink::<T>() * radius_sq, fraction, nodes, |leaf, distance_sq| {
                    leaf.trace(|layer, step| steps[layer] = step);
                    *best_sq = distance_sq;
                    shrink::<T>() * distance_sq
                })
            })
        };
    let reserve = *nodes / RESERVE;
    let mut spheres = Spheres::new(factors, top);
    for _ in 0..MAX_SPHERES {
        let (radius_sq, is_pruned) = spheres.next(best_sq);
        let parts = if top >= HOPELESS_LAYERS { HOPELESS_PARTS } else { 2 };
        let kept = if is_pruned { (*nodes - *nodes / parts).max(reserve) } else { reserve };
        *nodes -= kept;
        let has_ended = pass(radius_sq, if is_pruned { FIRST_FRACTION } else { 1.0 }, &mut best_sq, nodes);
        *nodes += kept;
        if !has_ended {
            break;
        } else if !is_pruned && best_sq <= radius_sq {
            return true;
        }
    }
    LAST_FRACTIONS.into_iter().all(|fraction| pass(best_sq, fraction, &mut best_sq, nodes))
}

/// The squared radii to try. A random target is likeliest to have its closest point near the radius at which a
/// sphere has the volume of a cell, so they lie closest together there.
struct Spheres<T> {
    likeliest: T,
    growth: T,
    /// The next is `likeliest growth^exponent`.
    exponent: i32,
    has_pruned_pass: bool,
}

impl<T: Real> Spheres<T> {
    #[inline(always)]
    fn new(factors: &GramSchmidt<T>, top: usize) -> Self {
        let likeliest = first_radius(factors, top);
        let growth = factors.starts[top][RADIUS_GROWTH];
        let mut spheres = Self { likeliest, growth, exponent: 0, has_pruned_pass: top >= PRUNING_LAYERS };
        if top >= CAUTIOUS_LAYERS {
            // The tree grows as the root of the count of points, so these cost a sixteenth of the likeliest, or less.
            let exponents = (2..MAX_SPHERES / 4).map(|doublings| -(1 << doublings));
            let is_wide = |&exponent: &_| spheres.at(exponent) > factors.heights_sq[top];
            spheres.exponent = exponents.take_while(is_wide).last().unwrap_or(0);
        }
        spheres
    }

    #[inline]
    fn at(&self, exponent: i32) -> T {
        self.likeliest * T::of(libm::pow(self.growth.to_f64(), exponent.into()))
    }

    /// The next squared radius, up to `best_sq`, and whether it is for a pruned pass.
    #[inline(always)]
    fn next(&mut self, best_sq: T) -> (T, bool) {
        let is_pruned = self.has_pruned_pass && self.exponent == 0 && self.likeliest < best_sq;
        let radius_sq = if self.exponent == 0 { self.likeliest } else { self.at(self.exponent) };
        self.exponent = match self.exponent {
            ..-4 => self.exponent / 2,
            -4..0 => 0,
            _ => self.exponent.saturating_mul(2).saturating_add(1),
        };
        ((if is_pruned { radius_sq * self.growth } else { radius_sq }).lesser(best_sq), is_pruned)
    }
}
