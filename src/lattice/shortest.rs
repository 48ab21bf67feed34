//! A shortest vector: by a global minimum cut where there is a Selling graph, and otherwise by a search.

use crate::decode::{AnyGenerator, Decoder, Generator, ReducedBasis};
use crate::error::{Error, Result};
use crate::graph::global_cut;
use crate::memory::{ALIGN, Scratch, zeros};
use crate::search::goals::Closest;
use crate::search::{Best, Everywhere, depth_first, enumerate};

/// Beyond this, the graph's light cuts may be mostly rounding.
const MAX_UNCERTAINTY: f64 = 1e-2;

/// The decoder's integers for a shortest vector.
pub(super) fn shortest(decoder: &Decoder<'_, f64>) -> Result<Best<Vec<f64>>> {
    let n = decoder.n;
    let mut values = zeros(n + 1)?;
    match &decoder.generator {
        AnyGenerator::Search(basis) => return shortest_of_parts(basis),
        AnyGenerator::Cosets(cosets) => {
            // One of the first two vectors of the basis, unless it is the one of halves.
            let is_halves = cosets.has_halves && !cosets.is_even && n < 4;
            values[if is_halves { n - 1 } else { usize::from(cosets.is_even && n > 1) }] = 1.0;
        }
        AnyGenerator::Simplex(_) => values[0] = 1.0,
        generator => {
            let side = global_cut::least(generator.to_edges(n + 1)?)?;
            if decoder.is_uncertain() {
                check_margin(decoder, &side)?;
            }
            (0..n).for_each(|vertex| values[vertex] = f64::from(side[vertex]) - f64::from(side[n]));
        }
    }
    Ok(Best::certain(values))
}

/// Fails unless the cut with this `side` would still be the least if it were heavier by the uncertainty.
fn check_margin(decoder: &Decoder<'_, f64>, side: &[bool]) -> Result<()> {
    let uncertainty = decoder.generator.uncertainty();
    let mut graph = decoder.generator.to_edges(side.len())?;
    for (&[from, to], weight) in graph.ends.iter().zip(&mut graph.weights) {
        *weight *= if side[from as usize] == side[to as usize] { 1.0 } else { 1.0 + 8.0 * uncertainty };
    }
    let other = global_cut::least(graph)?;
    if uncertainty < MAX_UNCERTAINTY
        && side.iter().zip(&other).all(|(&own, &again)| own ^ side[0] == again ^ other[0])
    {
        Ok(())
    } else {
        Err(Error::Unsupported(
            "the weights span too many decades for a minimum cut to be sure of a shortest vector",
        ))
    }
}

/// All the parts share one limit on nodes, and each looks only for a vector shorter than the best so far.
fn shortest_of_parts(basis: &ReducedBasis<f64>) -> Result<Best<Vec<f64>>> {
    let mut best = Best::certain(zeros(basis.basis.rows() + 1)?);
    let mut nodes = basis.depth_first_nodes();
    let mut least = f64::INFINITY;
    for part in &basis.parts {
        let n = part.factors.n;
        let mut integers = zeros(n)?;
        let mut norm_sq = 0.0;
        if let Some(decoder) = part.cuts() {
            integers = shortest(decoder)?.value;
            decoder
                .generator
                .for_each_edge(&mut |i, j, weight| norm_sq += weight * (integers[i] - integers[j]).abs());
        } else {
            integers[0] = 1.0;
            let mut goal = Closest::shorter_than(least.min(part.factors.heights_sq[0]), &mut integers);
            let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?;
            let tree = part.factors.tree();
            let scratch = Scratch::new(&mut bytes);
            best.is_proved &= enumerate(tree, &zeros(n)?, &Everywhere, &mut goal, &mut nodes, scratch);
            norm_sq = goal.cost;
        }
        if norm_sq < least {
            least = norm_sq;
            best.value.fill(0.0);
            best.value[part.range.clone()].copy_from_slice(&integers[..n]);
        }
    }
    Ok(best)
}
