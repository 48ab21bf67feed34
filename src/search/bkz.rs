//! Block Korkine-Zolotarev reduction (Schnorr and Euchner, 1994).
//!
//! Each vector in turn is replaced by the one of least height that its block of successors can make. That evens
//! the heights out, and the size of a search's tree is exponential in how fast they fall.

use super::depth_first::{self, Everywhere, Tree, enumerate};
use super::goals::Closest;
use crate::error::Result;
use crate::limits::MAX_GENERAL_DIMENSION;
use crate::memory::{ALIGN, Scratch, zeros};
use crate::numeric::Simd;
use crate::reduce::{DELTA, Factored, Steps};

/// Up to this dimension, or with a tree of fewer nodes on its widest layer, BKZ would take many decodes to repay.
const MAX_PLAIN_DIMENSION: usize = 12;
const MAX_PLAIN_WIDTH: f64 = 40.0;

/// BKZ may take this many multiply-adds for each further node of that layer, so its cost grows with that of a decode.
const EFFORT_PER_NODE: f64 = 4000.0;

/// Blocks grow by this much, up to the largest. Each size leaves the next a smaller tree.
const BLOCK_STEP: usize = 8;
const LARGEST_BLOCK: usize = 32;

/// Tours with one size of block. Later ones gain little.
const MAX_TOURS: usize = 6;

/// What a node of a search costs, in multiply-adds.
const NODE_COST: usize = 60;

/// It also stops at this many multiply-adds for each n³, and as many more for each four dimensions past 32, up to the
/// most.
const EFFORT_PER_CUBE: usize = 3000;
const MOST_EFFORT: usize = 1_000_000_000;

static ORIGIN: [f64; MAX_GENERAL_DIMENSION] = [0.0; MAX_GENERAL_DIMENSION];

/// The multiply-adds of further reduction that searches in an LLL-reduced `basis` would repay.
pub(crate) fn worthwhile_effort(basis: &Factored) -> usize {
    let n = basis.n;
    if n <= MAX_PLAIN_DIMENSION {
        return 0;
    }
    // By the Gaussian heuristic, a layer has as many nodes as a sphere holds cells of the lattice that lies above it.
    let log_radius =
        (basis.heights_sq.iter().map(|height_sq| height_sq.ln()).sum::<f64>() / 2.0 - log_ball(n)) / n as f64;
    let mut log_cell = 0.0;
    let mut log_width = 0.0_f64;
    for (height_sq, depth) in basis.heights_sq.iter().rev().zip(1..) {
        log_cell += height_sq.ln() / 2.0;
        log_width = log_width.max(log_ball(depth) + depth as f64 * log_radius - log_cell);
    }
    let growth = 1 + n.saturating_sub(32) / 4;
    let most = EFFORT_PER_CUBE.saturating_mul(n * n * n).saturating_mul(growth).min(MOST_EFFORT);
    most.min((EFFORT_PER_NODE * (log_width.exp() - MAX_PLAIN_WIDTH)) as usize)
}

/// The logarithm of the volume of the unit ball.
fn log_ball(dimension: usize) -> f64 {
    let half = dimension as f64 / 2.0;
    half * core::f64::consts::PI.ln() - libm::lgamma(half + 1.0)
}

/// Reduces the basis further, within the `effort`. Returns the steps, unless they cannot be trusted.
pub(crate) fn reduce(simd: Simd, mut basis: Factored, mut effort: usize) -> Result<Option<Steps>> {
    let n = basis.n;
    let mut steps = Steps::new(basis.n)?;
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(LARGEST_BLOCK))?;
    for size in (BLOCK_STEP..=LARGEST_BLOCK.min(n + BLOCK_STEP - 1)).step_by(BLOCK_STEP) {
        for _ in 0..MAX_TOURS {
            let mut has_changed = false;
            for first in 0..n - 1 {
                let integers = &mut [0.0; LARGEST_BLOCK][..size.min(n - first)];
                let mut nodes = (effort / NODE_COST) as u64;
                let is_lower =
                    lowest_in_block(&basis, first, DELTA, integers, &mut nodes, Scratch::new(&mut bytes));
                effort = nodes as usize * NODE_COST;
                if is_lower {
                    // What is left of the basis must be reduced, whatever the effort.
                    let mut rest = MOST_EFFORT;
                    if !(basis.insert(simd, first, integers, &mut steps)?
                        && basis.reduce(simd, first, &mut steps, &mut rest)?)
                    {
                        return Ok(None);
                    }
                    effort = effort.saturating_sub(MOST_EFFORT - rest);
                    has_changed = true;
                }
            }
            if !has_changed {
                break;
            }
        }
    }
    Ok(Some(steps))
}

/// Writes the `integers` of the lowest vector in the block from `first`, if it finds one whose squared height is below this
/// `fraction` of the first's.
pub(super) fn lowest_in_block(
    basis: &Factored,
    first: usize,
    fraction: f64,
    integers: &mut [f64],
    nodes: &mut u64,
    scratch: Scratch<'_>,
) -> bool {
    let stride = basis.stride();
    let heights_sq = &basis.heights_sq[first..][..integers.len()];
    let tree = Tree { mu: &basis.mu[first * stride + first..], stride, heights_sq, is_dual: false };
    let mut goal = Closest::shorter_than(fraction * heights_sq[0], integers);
    enumerate(tree, &ORIGIN, &Everywhere, &mut goal, nodes, scratch);
    goal.cost < fraction * heights_sq[0]
}
