//! The weighted count of spanning trees, which is the lattice's determinant (Kirchhoff). It is the
//! product of the blocks' counts.

use super::{Adjacency, Block, Blocks, eliminate, pairs, position};
use crate::error::{Result, check_limit};
use crate::limits::MAX_DENSE_DIMENSION;
use crate::memory::zeros;
use crate::numeric::Simd;

/// The count's natural logarithm. A bridge or a cycle takes linear time, and any other block a matrix.
pub(crate) fn log_count(simd: Simd, graph: &impl Adjacency<f64>, blocks: &Blocks<'_>) -> Result<f64> {
    for block in blocks.of(graph).filter(|block| log_count_of_cycle(block).is_none()) {
        let what = "the dimension of a block, whose volume takes a matrix,";
        check_limit(what, block.dimension(), MAX_DENSE_DIMENSION)?;
    }
    blocks.of(graph).try_fold(0.0, |sum, block| {
        if let Some(log_count) = log_count_of_cycle(&block) {
            return Ok(sum + log_count);
        }
        let n = block.dimension();
        let mut weights = zeros::<f64>(pairs(n + 1))?;
        block.for_each_edge(|tail, arc| weights[position(tail, arc.head)] += arc.weight);
        Ok((1..=n).rev().fold(sum, |sum, vertex| sum + eliminate(simd, &mut weights, vertex).0.ln()))
    })
}

/// For a bridge, its weight. For a cycle, the sum over edges of the product of the other weights.
fn log_count_of_cycle(block: &Block<'_, impl Adjacency<f64>>) -> Option<f64> {
    let mut edges = 0;
    let mut log_product = 0.0;
    let mut lightest = f64::INFINITY;
    block.for_each_edge(|_, arc| {
        edges += 1;
        log_product += arc.weight.ln();
        lightest = lightest.min(arc.weight);
    });
    // In units of the lightest edge's, whose own may overflow.
    let mut resistance = 0.0;
    block.for_each_edge(|_, arc| resistance += lightest / arc.weight);
    (edges <= block.dimension() + 1)
        .then(|| log_product + if edges == 1 { 0.0 } else { resistance.ln() - lightest.ln() })
}
