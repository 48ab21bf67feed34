//! Minimum cuts and steps on one flow, for a graph held as adjacency lists.
//!
//! The method and its bound are those of [`super::dense_flow`]. Two things keep the searches local on
//! a large graph. They run in both directions: a deficit draws flow in, and its closed set steps
//! down. And they run in rounds under a growing budget, so that every small set has stepped, and
//! every near pair has cancelled, before any search floods the graph.

use super::Arc;
use super::limits::Limits;
use crate::memory::{Scratch, bytes_for};
use crate::numeric::Real;
use crate::numeric::counting::{claim, running_totals};

/// Vertices that a search may visit in the first round, and the factor from one round to the next.
const FIRST_BUDGET: usize = 32;
const BUDGET_GROWTH: usize = 4;

/// An excess below this many roundings of the lightest weight is rounding error, and starts no
/// search. Ignoring it costs at most that much for each step not taken, while any point that could
/// be improved is at least a quarter of the lightest weight away.
const CRUMB_ROUNDINGS: f64 = 32.0;

/// Adjacency lists in borrowed tables. The arcs out of `v` are `first[v]..first[v + 1]`.
#[derive(Clone, Copy)]
pub(crate) struct Network<'a, T> {
    pub first: &'a [u32],
    pub heads: &'a [u32],
    /// The opposite arc.
    twins: &'a [u32],
    pub labels: &'a [u32],
    pub weights: &'a [T],
    crumb: T,
}

impl<'a, T: Real> Network<'a, T> {
    /// The lengths of the real and the index table.
    pub const fn table_sizes(vertices: usize, edges: usize) -> (usize, usize) {
        (2 * edges + 1, vertices + 2 + 6 * edges)
    }

    /// Fills zeroed tables from `for_each_edge`, which must list the same edges each time.
    pub fn fill(reals: &mut [T], indices: &mut [u32], for_each_edge: impl Fn(&mut dyn FnMut(usize, Arc<T>))) {
        let arcs = reals.len() - 1;
        let (first, rest) = indices.split_at_mut(indices.len() - 3 * arcs);
        let (heads, rest) = rest.split_at_mut(arcs);
        let (twins, labels) = rest.split_at_mut(arcs);
        for_each_edge(&mut |tail, arc| {
            first[tail + 2] += 1;
            first[arc.head + 2] += 1;
        });
        running_totals(first);
        let mut lightest = T::INFINITY;
        for_each_edge(&mut |tail, Arc { head, weight, label }| {
            let (out, back) = (claim(&mut first[tail + 1]), claim(&mut first[head + 1]));
            (heads[out], twins[out], labels[out], reals[out]) = (head as u32, back as u32, label, weight);
            (heads[back], twins[back], labels[back], reals[back]) =
                (tail as u32, out as u32, label ^ 1, weight);
            lightest = lightest.lesser(weight);
        });
        reals[arcs] = lightest * T::of(CRUMB_ROUNDINGS) * T::EPSILON;
    }

    pub fn view(reals: &'a [T], indices: &'a [u32]) -> Self {
        let (weights, crumb) = reals.split_at(reals.len() - 1);
        let (first, rest) = indices.split_at(indices.len() - 3 * weights.len());
        let (heads, rest) = rest.split_at(weights.len());
        let (twins, labels) = rest.split_at(weights.len());
        Self { first: &first[..first.len() - 1], heads, twins, labels, weights, crumb: crumb[0] }
    }

    pub fn vertices(&self) -> usize {
        self.first.len() - 1
    }

    #[inline(always)]
    pub fn arcs(&self, vertex: usize) -> core::ops::Range<usize> {
        self.first[vertex] as usize..self.first[vertex + 1] as usize
    }
}

/// A vertex's place in the search trees.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Node {
    /// The number of the last search that reached it.
    search: u32,
    /// The tree arc into it, and that arc's tail.
    arc: u32,
    parent: u32,
    /// The last round in which a search gave up around it.
    round: u32,
}

enum Outcome {
    /// Flow was sent, and the tree is spent.
    Progress,
    /// The tree has this many vertices, and no way out.
    Closed(usize),
    /// The tree has this many vertices, which is over the budget.
    GaveUp(usize),
}

pub(crate) struct SparseFlow<'a, T, L> {
    network: Network<'a, T>,
    flow: &'a mut [T],
    excess: &'a mut [T],
    values: &'a mut [T],
    limits: L,
    nodes: &'a mut [Node],
    queue: &'a mut [u32],
    searches: u32,
}

pub(crate) const fn scratch_bytes<T>(vertices: usize, edges: usize) -> usize {
    bytes_for::<T>(2 * edges)
        + bytes_for::<T>(vertices)
        + bytes_for::<Node>(vertices)
        + 2 * bytes_for::<u32>(vertices)
}

/// Moves `values` to the integers within `limits` that minimise the sum over edges of
/// `c (offset - (value_tail - value_head))²`, where each arc's offset is `offset(tail, head, arc)`.
///
/// Returns the flow on each arc, which certifies them.
#[inline]
pub(crate) fn minimise<'a, T: Real, L: Limits<T>>(
    network: Network<'_, T>,
    offset: impl Fn(usize, usize, usize) -> T,
    values: &mut [T],
    limits: L,
    mut scratch: Scratch<'a>,
) -> &'a [T] {
    let vertices = network.vertices();
    let (flow, excess) = (scratch.take::<T>(network.heads.len()), scratch.take::<T>(vertices));
    let (sources, mut count) = (scratch.take::<u32>(vertices), 0);
    for tail in 0..vertices {
        let (arcs, own, mut sum) = (network.arcs(tail), values[tail], T::ZERO);
        let rows = network.heads[arcs.clone()].iter().zip(&network.weights[arcs.clone()]);
        for ((arc, flow), (&head, &weight)) in arcs.clone().zip(&mut flow[arcs]).zip(rows) {
            let pull = T::TWO * (offset(tail, head as usize, arc) - (own - values[head as usize]));
            let share = pull.lesser(T::ONE).greater(-T::ONE);
            *flow = weight * share;
            sum += weight * (pull - share);
        }
        excess[tail] = sum;
        sources[count] = tail as u32;
        count += usize::from(sum.abs() > network.crumb);
    }
    if count == 0 {
        return flow;
    }
    let (nodes, queue) = (scratch.filled(vertices, bytemuck::Zeroable::zeroed()), scratch.take(vertices));
    SparseFlow { network, flow, excess, values, limits, nodes, queue, searches: 0 }
        .run(&mut sources[..count]);
    flow
}

impl<T: Real, L: Limits<T>> SparseFlow<'_, T, L> {
    fn run(&mut self, mut sources: &mut [u32]) {
        let (mut round, mut budget) = (1, FIRST_BUDGET);
        while !sources.is_empty() {
            let mut kept = 0;
            for index in 0..sources.len() {
                let source = sources[index] as usize;
                let settled = match self.excess[source] > T::ZERO {
                    true => self.settle::<true>(source, round, budget),
                    false => self.settle::<false>(source, round, budget),
                };
                let Some(settled) = settled else { return };
                sources[kept] = source as u32;
                kept += usize::from(!settled);
            }
            sources = &mut sources[..kept];
            (round, budget) = (round + 1, budget.saturating_mul(BUDGET_GROWTH));
        }
    }

    /// How much more `vertex` can absorb; negative where it has something to be rid of.
    #[inline(always)]
    fn room<const UP: bool>(&self, vertex: usize) -> T {
        let barred = self.limits.bars(vertex, self.values[vertex], signed::<UP, T>(T::ONE));
        if barred { T::INFINITY } else { -signed::<UP, T>(self.excess[vertex]) }
    }

    /// Whether `source` was cleared within the budget; `None` if nothing is left to clear anywhere.
    fn settle<const UP: bool>(&mut self, source: usize, round: u32, budget: usize) -> Option<bool> {
        while -self.room::<UP>(source) > self.network.crumb {
            if self.nodes[source].round == round {
                return Some(false);
            }
            match self.search::<UP>(source, budget) {
                Outcome::Progress => {}
                // Excesses sum to zero, so if all have one sign they are rounding error.
                Outcome::Closed(count) if count == self.nodes.len() => return None,
                Outcome::Closed(count) => self.step::<UP>(count),
                Outcome::GaveUp(count) => {
                    self.queue[..count].iter().for_each(|&vertex| self.nodes[vertex as usize].round = round);
                }
            }
        }
        Some(true)
    }

    #[inline(always)]
    fn search<const UP: bool>(&mut self, source: usize, budget: usize) -> Outcome {
        if self.searches == u32::MAX {
            self.nodes.iter_mut().for_each(|node| node.search = 0);
            self.searches = 0;
        }
        self.searches += 1;
        let (network, search) = (self.network, self.searches);
        self.nodes[source].search = search;
        self.queue[0] = source as u32;
        let (mut next, mut count) = (0, 1);
        while next < count {
            if count > budget {
                return Outcome::GaveUp(count);
            }
            let tail = self.queue[next] as usize;
            next += 1;
            for arc in network.arcs(tail) {
                let head = network.heads[arc] as usize;
                if (self.nodes[head].search == search)
                    | (signed::<UP, T>(self.flow[arc]) >= network.weights[arc])
                {
                    continue;
                }
                (self.nodes[head].arc, self.nodes[head].parent) = (arc as u32, tail as u32);
                if self.room::<UP>(head) > T::ZERO {
                    if self.augment::<UP>(source, head) {
                        return Outcome::Progress;
                    }
                    if signed::<UP, T>(self.flow[arc]) >= network.weights[arc] {
                        continue;
                    }
                }
                self.nodes[head].search = search;
                self.queue[count] = head as u32;
                count += 1;
            }
        }
        Outcome::Closed(count)
    }

    /// Sends what fits along the tree path to `sink`. Returns whether the tree is spent: the source is
    /// clear, or an arc above the last is saturated.
    #[inline(always)]
    fn augment<const UP: bool>(&mut self, source: usize, sink: usize) -> bool {
        let Network { weights, twins, .. } = self.network;
        let supply = signed::<UP, T>(self.excess[source]);
        let mut amount = supply.lesser(self.room::<UP>(sink));
        let mut vertex = sink;
        while vertex != source {
            let Node { arc, parent, .. } = self.nodes[vertex];
            amount = amount.lesser(weights[arc as usize] - signed::<UP, T>(self.flow[arc as usize]));
            vertex = parent as usize;
        }
        self.excess[source] -= signed::<UP, T>(amount);
        self.excess[sink] += signed::<UP, T>(amount);

        let mut spent = supply - amount <= self.network.crumb;
        let mut vertex = sink;
        while vertex != source {
            let Node { arc, parent, .. } = self.nodes[vertex];
            let (weight, flow) = (weights[arc as usize], signed::<UP, T>(self.flow[arc as usize]));
            let raised = if amount < weight - flow { (flow + amount).lesser(weight) } else { weight };
            self.flow[arc as usize] = signed::<UP, T>(raised);
            self.flow[twins[arc as usize] as usize] = -signed::<UP, T>(raised);
            spent |= (raised == weight) & (vertex != sink);
            vertex = parent as usize;
        }
        spent
    }

    /// Steps the `count` vertices of the closed tree, which reverses the flow across its cut.
    fn step<const UP: bool>(&mut self, count: usize) {
        for &vertex in &self.queue[..count] {
            self.values[vertex as usize] += signed::<UP, T>(T::ONE);
            for arc in self.network.arcs(vertex as usize) {
                if self.nodes[self.network.heads[arc] as usize].search != self.searches {
                    self.flow[self.network.twins[arc] as usize] = self.flow[arc];
                    self.flow[arc] = -self.flow[arc];
                }
            }
        }
    }
}

/// A search down from a deficit is a search up in the negated problem.
#[inline(always)]
fn signed<const UP: bool, T: Real>(value: T) -> T {
    if UP { value } else { -value }
}
