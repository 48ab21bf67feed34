//! A bound on how much closer any lattice point can be, from a flow that nearly balances.
//!
//! Let `f` have the same net outflow as `2 c r` at every vertex. Moving by integers that differ by `k_e` along
//! each edge then changes the squared distance by exactly `Σ (c_e k_e² - f_e k_e)`. Each term is at least its
//! own least value over all integers, which is 0 if `|f_e| <= c_e`. The bound is minus the sum of those.
//! To balance the flow, its imbalances are sent along a spanning tree of the edges with the most room.

use crate::error::Result;
use crate::graph::{Edges, Sets};
use crate::memory::{collect, copy, with_capacity, zeros};
use crate::numeric::DoubleDouble;
use crate::numeric::sort_falling;

pub(crate) struct Gap {
    pub bound: f64,
    /// Where the flow was farthest from balance, and by how much.
    pub worst_vertex: usize,
    pub worst_imbalance: f64,
}

/// An edge that costs under this fraction of the squared distance is left out, and may gain all that it costs. The
/// rounding of the imbalances would pass for a flow far over its capacity.
const NEGLIGIBLE: f64 = 1e-24;

/// `mismatches` are the `r_e` of a point at `distance_sq`. O(E log E).
pub(crate) fn duality_gap(
    graph: &Edges<f64>,
    mismatches: &[f64],
    flow: &[f64],
    distance_sq: f64,
) -> Result<Gap> {
    let cost = |edge: usize| graph.weights[edge] * mismatches[edge] * mismatches[edge];
    let counts = |edge: usize| graph.weights[edge].max(cost(edge)) > NEGLIGIBLE * distance_sq;
    // Twice the precision, or a large circulation could hide the imbalance across a light cut.
    let mut imbalances = zeros::<DoubleDouble<f64>>(graph.vertices)?;
    for (edge, (from, to, weight)) in graph.iter().enumerate().filter(|&(edge, _)| counts(edge)) {
        let over = DoubleDouble::new(flow[edge]) - DoubleDouble::new(2.0 * weight * mismatches[edge]);
        imbalances[from] = imbalances[from] + over;
        imbalances[to] = imbalances[to] - over;
    }
    let size = |vertex: usize| imbalances[vertex].high.abs();
    let worst_vertex = (0..graph.vertices).max_by(|&a, &b| size(a).total_cmp(&size(b))).unwrap_or(0);
    let worst_imbalance = imbalances[worst_vertex].high;

    let mut balanced = copy(flow)?;
    let room =
        |edge: usize| counts(edge).then(|| graph.weights[edge] * (1.0 + f64::EPSILON) - flow[edge].abs());
    for (edge, correction) in route(graph, room, imbalances)? {
        balanced[edge] -= correction;
    }
    let gain = |edge: usize| {
        let weight = graph.weights[edge];
        let carried = balanced[edge].abs();
        let steps = (carried / (2.0 * weight)).round();
        if counts(edge) { steps * (carried - weight * steps) } else { cost(edge) }
    };
    Ok(Gap { bound: (0..graph.len()).map(gain).sum(), worst_vertex, worst_imbalance })
}

/// The flow with these net `outflows`, which sum to zero, along the spanning forest of the greatest `merit`,
/// among the edges that have one. Returns each edge of the forest with what it carries.
pub(crate) fn route(
    graph: &Edges<f64>,
    merit: impl Fn(usize) -> Option<f64>,
    mut outflows: Vec<DoubleDouble<f64>>,
) -> Result<Vec<(usize, f64)>> {
    let mut order = collect((0..graph.len()).filter_map(|edge| Some((merit(edge)?, edge))))?;
    sort_falling(&mut order);
    // For each vertex, how many edges of the tree it has left, and their numbers combined by exclusive or.
    let mut degrees = zeros::<u32>(graph.vertices)?;
    let mut edges = zeros::<usize>(graph.vertices)?;
    let mut sets = Sets::new(graph.vertices)?;
    for (_, edge) in order {
        let ends = graph.ends[edge].map(|end| end as usize);
        if sets.find(ends[0]) != sets.find(ends[1]) {
            sets.join(ends[0], ends[1]);
            for end in ends {
                degrees[end] += 1;
                edges[end] ^= edge;
            }
        }
    }

    // A leaf's one edge carries its outflow. Taking it away may make a leaf of its neighbour.
    let mut carried = with_capacity(graph.vertices - 1)?;
    for mut leaf in 0..graph.vertices {
        while degrees[leaf] == 1 {
            let edge = edges[leaf];
            let [from, to] = graph.ends[edge].map(|end| end as usize);
            let other = from ^ to ^ leaf;
            carried.push((edge, if leaf == from { outflows[leaf].high } else { -outflows[leaf].high }));
            outflows[other] = outflows[other] + outflows[leaf];
            degrees[leaf] = 0;
            degrees[other] -= 1;
            edges[other] ^= edge;
            leaf = other;
        }
    }
    Ok(carried)
}
