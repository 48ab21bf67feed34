//! The flow that proves a point closest: finding one, and checking one.
//!
//! Let `r_e = p_i - p_j` be what the point leaves of the target along edge `e`. The point is closest
//! exactly when some flow with `|f_e| <= c_e` has the same net outflow as `2 c_e r_e` at every vertex:
//! no cut can then be asked for more than its weight, so no step gains.
//!
//! A flow in floating point never balances exactly, and over many steps a small imbalance can add up to a
//! large miss. So checking sends what is left along a spanning tree, and bounds the whole miss by
//! [`duality_gap`]. That takes a sort of the edges, and no engine.

use super::engines::method::{Method, Survey};
use super::engines::planar::faces;
use super::engines::sparse::{Sparse, read_table};
use super::{Choice, Decoder, Generator};
use crate::error::{Error, Result, check_length};
use crate::flow::duality_gap;
use crate::flow::{planar, sparse};
use crate::graph::{Adjacency, Blocks, Drawing, Lists, Network, along};
use crate::memory::{ALIGN, Scratch, collect, with_capacity, zeros};
use crate::numeric::{Real, check_exact, check_finite, dot, padded};

/// The promised accuracy. The imbalances in a block may sum to this fraction of its squared distance.
const ACCURACY: f64 = 1e-9;

/// They may also hold this much rounding error, relative to the terms that they are summed from.
const ROUNDING: f64 = 64.0 * f64::EPSILON;

/// What the edges at one vertex add up to.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Balance {
    imbalance: f64,
    allowance: f64,
}

/// What a point leaves of a target.
struct Mismatches {
    /// `r_e` for each edge.
    along_edges: Vec<f64>,
    /// The length of the target's part outside the span, where that had to cancel and so has left its rounding.
    outside: f64,
    distance_sq: f64,
}

/// Passes on the flow along each edge of one block.
fn certify_block(
    network: Network<'_, f64>,
    mismatches: &[f64],
    mut carry: impl FnMut(usize, f64),
) -> Result<()> {
    let vertices = network.vertices();
    let edges = mismatches.len();
    if let Some(faces) = faces(network)? {
        let mut bytes = zeros(ALIGN + planar::scratch_bytes::<f64>(faces.faces(), edges))?;
        if planar::certify(&faces, network, mismatches, &mut carry, Scratch::new(&mut bytes)).is_some() {
            return Ok(());
        }
    }
    let mut moves = zeros(vertices)?;
    let mut bytes = zeros(ALIGN + sparse::scratch_bytes::<f64>(vertices, edges))?;
    let flow = sparse::certify(network, |edge, _, _| mismatches[edge], &mut moves, Scratch::new(&mut bytes));
    // In a tie the search may end at another closest point. Its flow, moved back, proves this one.
    for (edge, (from, to, c)) in network.edges().enumerate() {
        carry(edge, flow.along(edge) + 2.0 * c * (moves[from] - moves[to]));
    }
    Ok(())
}

impl Decoder<'_, f64> {
    /// For the point with `values` at the vertices.
    fn mismatches(&self, target: &[f64], values: &[f64]) -> Result<Mismatches> {
        check_finite("target", target, self.m)?;
        self.generator.check_listable()?;
        let mut residual = zeros(padded::<f64>(self.m))?;
        let mut view = zeros(padded::<f64>(self.view_length()))?;
        self.residual(target, values, &mut residual);
        self.view(&residual[..self.m], &mut view);
        check_exact(&view)?;
        let distance_sq = dot(self.simd, &residual, &residual);
        if !self.has_coordinates() {
            view.truncate(self.m);
            return Ok(Mismatches { along_edges: view, outside: 0.0, distance_sq });
        }
        let mut mismatches = with_capacity(self.generator.edge_count())?;
        let mut outside_sq = distance_sq;
        self.generator.for_each_edge(&mut |i, j, c| {
            let [p_i, p_j] = self.blocks.ends(self.n, [i, j]).map(|end| end.map_or(0.0, |k| view[k]));
            mismatches.push(p_i - p_j);
            outside_sq -= c * (p_i - p_j) * (p_i - p_j);
        });
        let outside = if self.m > self.n { outside_sq.max(0.0).sqrt() } else { 0.0 };
        Ok(Mismatches { along_edges: mismatches, outside, distance_sq })
    }

    /// A flow for a closest point. Few of the engines keep one, so it is found afresh.
    pub fn certify(&self, target: &[f64], values: &[f64]) -> Result<Vec<f64>> {
        let mismatches = self.mismatches(target, values)?.along_edges;
        let lists = Lists::new(self.generator.to_edges(self.n + 1)?)?;
        let graph = lists.network();
        let blocks = Blocks::of_graph(&graph)?;
        let mut certificate = zeros(mismatches.len())?;
        for block in blocks.of(&graph) {
            let shape = Survey::of(&block, Choice::Any).shape;
            let mut table = zeros(<Sparse as Method<f64>>::table_length(shape))?;
            Sparse::fill(&block, shape, &mut table);
            let (network, labels) = read_table(&table, shape);
            let own = collect(labels.iter().map(|&label| along(&mismatches, label)))?;
            certify_block(network, &own, |edge, carried| {
                let carried = carried.clamp(-network.weights[edge], network.weights[edge]);
                certificate[labels[edge] as usize / 2] =
                    if labels[edge] % 2 == 0 { carried } else { -carried };
            })?;
        }
        Ok(certificate)
    }

    pub fn verify(&self, target: &[f64], values: &[f64], flow: &[f64]) -> Result<()> {
        let Mismatches { along_edges, outside, distance_sq } = self.mismatches(target, values)?;
        check_length("the flow", flow.len(), along_edges.len())?;
        check_finite("flow", flow, flow.len())?;
        self.check_balance(&along_edges, outside, flow)?;
        let gap = duality_gap(&self.generator.to_edges(self.n + 1)?, &along_edges, flow, distance_sq)?;
        // The rest of the accuracy is for the rounding of the mismatches and of the weights.
        if gap.bound <= (ACCURACY - 2.0 * f64::ERROR_BUDGET) * distance_sq {
            Ok(())
        } else {
            Err(Error::Unbalanced { vertex: gap.worst_vertex, imbalance: gap.worst_imbalance })
        }
    }

    /// Checks that the flow fits, and that it balances in each block at that block's own scale.
    fn check_balance(&self, mismatches: &[f64], outside: f64, flow: &[f64]) -> Result<()> {
        let mut balances = zeros::<Balance>(self.n)?;
        let mut edge = 0;
        let mut outcome = Ok(());
        self.generator.for_each_edge(&mut |i, j, c| {
            let r = mismatches[edge];
            let f = flow[edge];
            if f.abs() > c * (1.0 + ROUNDING) {
                outcome = outcome.and(Err(Error::OverCapacity { edge, flow: f, capacity: c }));
            }
            for (end, sign) in self.blocks.ends(self.n, [i, j]).into_iter().zip([1.0, -1.0]) {
                if let Some(balance) = end.map(|k| &mut balances[k]) {
                    balance.imbalance += sign * (f - 2.0 * c * r);
                    balance.allowance += c * (0.5 * ACCURACY * r * r + ROUNDING * (1.0 + 2.0 * r.abs()));
                    balance.allowance += ROUNDING * c.sqrt() * outside;
                }
            }
            edge += 1;
        });
        outcome?;
        for span in self.blocks.spans(self.n) {
            let off = |k: usize| balances[k].imbalance.abs();
            if span.clone().map(|k| off(k) - balances[k].allowance).sum::<f64>() > 0.0 {
                let k = span.max_by(|&a, &b| off(a).total_cmp(&off(b))).expect("a block has a member");
                let vertex = if self.blocks.is_single() { k } else { self.blocks.link(k).0 };
                return Err(Error::Unbalanced { vertex, imbalance: balances[k].imbalance });
            }
        }
        Ok(())
    }
}
