//! Block Korkine-Zolotarev reduction (Schnorr and Euchner, 1994).
//!
//! Each vector in turn is replaced by the one of least height that its block of successors can make. That evens
//! the heights out, and the size of a search's tree is exponential in how fast they fall.

use super::depth_first::{self, Everywhere, Tree, enumerate};
use super::goals::Closest;
use crate::error::Result;
use crate::memory::{ALIGN, Scratch, zeros};
use crate::numeric::Simd;
use crate::reduce::{DELTA, Factored, Steps};

/// Up to this dimension the tree is so small that LLL is all that it repays.
pub(crate) const MAX_PLAIN_DIMENSION: usize = 8;

/// Blocks grow by this much, up to the largest. Each size leaves the next a smaller tree.
const BLOCK_STEP: usize = 8;
const LARGEST_BLOCK: usize = 32;

/// Tours with one size of block. Later ones gain little.
const MAX_TOURS: usize = 6;

/// What a node of a search costs, in multiply-adds.
const NODE_COST: usize = 60;

/// The effort is this many multiply-adds for each n³, and as many more for each four dimensions past 32, up to the
/// most.
const EFFORT_PER_CUBE: usize = 3000;
const MOST_EFFORT: usize = 1_000_000_000;

/// Reduces the basis further, within a fixed effort. Returns the steps, unless they cannot be trusted.
pub(crate) fn reduce(simd: Simd, mut basis: Factored) -> Result<Option<Steps>> {
    let n = basis.n;
    let mut steps = Steps::new(basis.n)?;
    let growth = 1 + n.saturating_sub(32) / 4;
    let mut effort = EFFORT_PER_CUBE.saturating_mul(n * n * n).saturating_mul(growth).min(MOST_EFFORT);
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(LARGEST_BLOCK))?;
    for size in (BLOCK_STEP..=LARGEST_BLOCK.min(n + BLOCK_STEP - 1)).step_by(BLOCK_STEP) {
        for _ in 0..MAX_TOURS {
            let mut has_changed = false;
            for first in 0..n - 1 {
                let integers = &mut [0.0; LARGEST_BLOCK][..size.min(n - first)];
                if lowest_in_block(&basis, first, integers, &mut effort, Scratch::new(&mut bytes)) {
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

/// Writes the `integers` of a vector in the block from `first` that is lower than its first, if it finds one.
fn lowest_in_block(
    basis: &Factored,
    first: usize,
    integers: &mut [f64],
    effort: &mut usize,
    scratch: Scratch<'_>,
) -> bool {
    let stride = basis.stride();
    let heights_sq = &basis.heights_sq[first..][..integers.len()];
    let tree = Tree { mu: &basis.mu[first * stride + first..], stride, heights_sq, is_dual: false };
    let mut goal = Closest::shorter_than(DELTA * heights_sq[0], integers);
    let mut nodes = (*effort / NODE_COST) as u64;
    enumerate(tree, &[0.0; LARGEST_BLOCK], &Everywhere, &mut goal, &mut nodes, scratch);
    *effort = nodes as usize * NODE_COST;
    goal.cost < DELTA * heights_sq[0]
}
