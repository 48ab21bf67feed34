//! Schnorr and Euchner's enumeration: depth first, the nearest integer first.
//!
//! It keeps the partial sums of each centre, and redoes only those whose integers have changed (Ghasemmehdi and
//! Agrell, 2011). A [`Region`] says which integers are allowed, and a [`Goal`] what to keep.

use crate::memory::{Scratch, Source, measure};
use crate::numeric::{DoubleDouble, Real};

/// The arithmetic of the centres.
pub(crate) trait Centre: bytemuck::Pod {
    /// About how long a node takes in dimension `n`, in nanoseconds.
    fn node_cost(n: usize) -> usize;
    /// `self - integer * mu`.
    fn minus(self, integer: f64, mu: Self) -> Self;
    /// `self - integer`, rounded.
    fn miss(self, integer: f64) -> f64;
}

impl Centre for f64 {
    fn node_cost(n: usize) -> usize {
        38 + n / 16
    }

    fn minus(self, integer: f64, mu: Self) -> Self {
        self - integer * mu
    }

    fn miss(self, integer: f64) -> f64 {
        self - integer
    }
}

/// A high and a low part, for a basis that is not reduced.
impl Centre for [f64; 2] {
    fn node_cost(n: usize) -> usize {
        110 + n / 3
    }

    fn minus(self, integer: f64, mu: Self) -> Self {
        (DoubleDouble::from(self) - DoubleDouble::new(integer) * mu.into()).into()
    }

    fn miss(self, integer: f64) -> f64 {
        (self[0] - integer) + self[1]
    }
}

/// The factors of a basis.
#[derive(Clone, Copy)]
pub(crate) struct Tree<'t, C> {
    /// One unit of the integer of layer `j` takes `mu[j * stride + k]` from the centre of layer `k`.
    pub mu: &'t [C],
    pub stride: usize,
    pub heights_sq: &'t [f64],
    /// Whether the Gram-Schmidt coefficients are those of the dual basis, and so multiply what each layer misses by
    /// instead.
    pub is_dual: bool,
}

/// The integers that each layer may take.
pub(crate) trait Region {
    /// The first allowed integer from `integer` on, in a `direction` of 1 or -1; infinite if there is none.
    fn allowed(&self, _level: usize, integer: f64, _direction: f64) -> f64 {
        integer
    }

    /// A further cost of `slope (integer - anchor)`, which is never negative, as `[slope, anchor]`.
    fn penalty(&self, _level: usize) -> Option<[f64; 2]> {
        None
    }
}

pub(crate) struct Everywhere;

impl Region for Everywhere {}

/// Collects points.
pub(crate) trait Goal {
    /// Only points that cost less than this are wanted. While it is infinite, the search goes on past its budget.
    fn limit(&self) -> f64;
    fn keep(&mut self, integers: &[f64], cost: f64);
}

/// An integer that a layer has yet to try, and what it would add to the cost.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Untried {
    integer: f64,
    cost: f64,
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct State {
    /// Downward and upward.
    sides: [Untried; 2],
    /// The cost of the layers above.
    so_far: f64,
    /// The highest layer whose integer has changed since this one's sums were made.
    stale: u64,
}

struct Arrays<'a, C> {
    /// Entry `j` of row `k` is the centre of layer `k`, but for the integers below layer `j`.
    sums: &'a mut [C],
    integers: &'a mut [f64],
    /// What each layer's Gram-Schmidt coefficients are multiplied by.
    factors: &'a mut [f64],
    states: &'a mut [State],
}

impl<'a, C: Centre> Arrays<'a, C> {
    #[inline]
    fn take(n: usize, source: &mut impl Source<'a>) -> Self {
        let [integers, factors] = source.parts([n; 2]);
        Self { sums: source.take(n * (n + 1)), integers, factors, states: source.take(n) }
    }
}

pub(crate) fn scratch_bytes<C: Centre>(n: usize) -> usize {
    measure(|tally| Arrays::<C>::take(n, tally))
}

/// Shows the `goal` every point of the `region` that it wants. Returns false if the `nodes` ran out first.
pub(crate) fn enumerate<C: Centre>(
    tree: Tree<'_, C>,
    centres: &[C],
    region: &impl Region,
    goal: &mut impl Goal,
    nodes: &mut u64,
    mut scratch: Scratch<'_>,
) -> bool {
    let n = tree.heights_sq.len();
    let Arrays { sums, integers, factors, states } = Arrays::<C>::take(n, &mut scratch);
    for k in 0..n {
        sums[k * (n + 1) + n] = centres[k];
        states[k].stale = n as u64 - 1;
    }
    let untried = |layer: usize, centre: C, from: f64, direction: f64| {
        let integer = region.allowed(layer, from, direction);
        let miss = centre.miss(integer);
        let penalty = region.penalty(layer).map_or(0.0, |[slope, anchor]| slope * (integer - anchor));
        let cost =
            if integer.finite() { tree.heights_sq[layer] * miss * miss + penalty } else { f64::INFINITY };
        Untried { integer, cost }
    };
    let first_sides = |layer: usize, centre: C| {
        let shift = region.penalty(layer).map_or(0.0, |[slope, _]| slope / (2.0 * tree.heights_sq[layer]));
        let far = 4.0 * f64::COEFFICIENT_LIMIT;
        let floor = (centre.miss(0.0) - shift).lesser(far).greater(-far).below();
        [untried(layer, centre, floor, -1.0), untried(layer, centre, floor + 1.0, 1.0)]
    };

    // A goal that has no limit yet may overdraw the nodes, by one descent for each point. Only overflow would need more.
    let mut overdraft = 0;
    let mut layer = n - 1;
    states[layer].sides = first_sides(layer, centres[layer]);
    states[layer].so_far = 0.0;
    loop {
        let state = &mut states[layer];
        let side = usize::from(state.sides[1].cost < state.sides[0].cost);
        let Untried { integer, cost } = state.sides[side];
        let cost = state.so_far + cost;
        if cost < goal.limit() {
            if *nodes == 0 {
                overdraft += 1;
                if goal.limit().finite() || overdraft > n {
                    return false;
                }
            }
            *nodes = nodes.saturating_sub(1);
            let direction = [-1.0, 1.0][side];
            let centre = sums[layer * (n + 1) + layer + 1];
            state.sides[side] = untried(layer, centre, integer + direction, direction);
            integers[layer] = integer;
            factors[layer] = if tree.is_dual { centre.miss(integer) } else { integer };
            if layer == 0 {
                goal.keep(integers, cost);
                overdraft = 0;
                continue;
            }
            layer -= 1;
            let row = &mut sums[layer * (n + 1)..][..=n];
            let stale = states[layer].stale;
            let mut centre = row[stale as usize + 1];
            for j in (layer + 1..=stale as usize).rev() {
                centre = centre.minus(factors[j], tree.mu[j * tree.stride + layer]);
                row[j] = centre;
            }
            states[layer] =
                State { sides: first_sides(layer, centre), so_far: cost, stale: layer as u64 + 1 };
            if layer > 0 {
                states[layer - 1].stale = states[layer - 1].stale.max(stale);
            }
        } else if layer + 1 < n {
            layer += 1;
        } else {
            return true;
        }
    }
}
