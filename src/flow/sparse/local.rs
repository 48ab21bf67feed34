//! The first stage: a search from each excess or deficit, as in [`crate::flow::augment`].
//!
//! It is kept apart from that flow because it touches only what it reaches. With push-relabel alone, a volume of 64³
//! samples with little noise takes 5 times as long.
//!
//! Searches run in both directions: a deficit draws flow in, and its closed set steps down. They run in
//! rounds under a growing budget, so that every small set has stepped, and every near pair has cancelled,
//! before any search goes far.

use super::state::{SparseFlow, signed};
use crate::flow::{Topology, VertexBounds};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

/// Vertices that a search may visit in the first round, and the factor from one round to the next.
const FIRST_BUDGET: usize = 32;
const BUDGET_GROWTH: usize = 4;

/// The stage gives up after this many visits for each vertex. Past that, push-relabel is faster.
const VISITS_PER_VERTEX: usize = 8;

/// A vertex's place in the search trees.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Node {
    /// The number of the last search that reached it.
    search: u32,
    /// The label of the tree arc into it.
    arc: u32,
    /// The last round in which a search gave up around it.
    round: u32,
}

enum Outcome {
    /// Flow was sent, and the tree is spent.
    Augmented,
    /// The tree has this many vertices, and no way out.
    Closed(usize),
    /// The tree has this many vertices, which is over the budget.
    GaveUp(usize),
}

struct Searches<'s, 'a, T, G, B> {
    flow: &'s mut SparseFlow<'a, T, G, B>,
    nodes: &'s mut [Node],
    queue: &'s mut [u32],
    /// The number of the current search. Each takes a visit, so it cannot wrap.
    search: u32,
    visits_left: usize,
}

struct Arrays<'a> {
    /// The vertices that have work to do.
    sources: &'a mut [u32],
    nodes: &'a mut [Node],
    queue: &'a mut [u32],
}

impl<'a> Arrays<'a> {
    fn take(vertices: usize, source: &mut impl Source<'a>) -> Self {
        Self { sources: source.take(vertices), nodes: source.take(vertices), queue: source.take(vertices) }
    }
}

pub(super) fn scratch_bytes(vertices: usize) -> usize {
    measure(|tally| Arrays::take(vertices, tally))
}

/// Returns whether it cleared everything. It does not try where half the vertices have work to do.
pub(super) fn clear<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    mut scratch: Scratch<'_>,
) -> bool {
    let vertices = flow.values.len();
    let Arrays { mut sources, nodes, queue } = Arrays::take(vertices, &mut scratch);
    let mut count = 0;
    for (vertex, excess) in flow.excess.iter().enumerate() {
        sources[count] = vertex as u32;
        count += usize::from(excess.abs() > flow.rounding_excess);
    }
    if count == 0 || 2 * count > vertices {
        return count == 0;
    }
    nodes.fill(bytemuck::Zeroable::zeroed());
    let mut searches = Searches { flow, nodes, queue, search: 0, visits_left: VISITS_PER_VERTEX * vertices };
    let mut round = 1;
    let mut budget = FIRST_BUDGET;
    while count > 0 && searches.visits_left > 0 {
        sources = &mut sources[..count];
        count = 0;
        for index in 0..sources.len() {
            let source = sources[index] as usize;
            let cleared = match searches.flow.excess[source] > T::ZERO {
                true => searches.settle::<true>(source, round, budget),
                false => searches.settle::<false>(source, round, budget),
            };
            let Some(cleared) = cleared else { return true };
            sources[count] = source as u32;
            count += usize::from(!cleared);
        }
        round += 1;
        budget = budget.saturating_mul(BUDGET_GROWTH);
    }
    count == 0
}

impl<T: Real, G: Topology<T>, B: VertexBounds<T>> Searches<'_, '_, T, G, B> {
    /// Whether `source` was cleared within the budget; `None` if nothing is left to clear anywhere.
    fn settle<const UP: bool>(&mut self, source: usize, round: u32, budget: usize) -> Option<bool> {
        while self.flow.supply::<UP>(source) > self.flow.rounding_excess {
            if self.nodes[source].round == round || self.visits_left == 0 {
                return Some(false);
            }
            match self.grow::<UP>(source, budget) {
                Outcome::Augmented => {}
                // Excesses sum to zero, so if all have one sign they are rounding error.
                Outcome::Closed(count) if count == self.nodes.len() => return None,
                Outcome::Closed(count) => {
                    let mut has_opened = false;
                    for &vertex in &self.queue[..count] {
                        let is_outside = |head: usize| self.nodes[head].search != self.search;
                        has_opened |= self.flow.step::<UP>(vertex as usize, is_outside);
                    }
                    // The same holds in a part that only edges outside the pass join to the rest.
                    if !has_opened {
                        self.flow.excess[source] = T::ZERO;
                    }
                }
                Outcome::GaveUp(count) => {
                    for &vertex in &self.queue[..count] {
                        self.nodes[vertex as usize].round = round;
                    }
                }
            }
        }
        Some(true)
    }

    /// Grows a breadth-first tree from `source`, serving the vertices that can absorb.
    #[inline(always)]
    fn grow<const UP: bool>(&mut self, source: usize, budget: usize) -> Outcome {
        self.search += 1;
        self.nodes[source].search = self.search;
        self.queue[0] = source as u32;
        let network = self.flow.network;
        let mut next = 0;
        let mut count = 1;
        while next < count {
            if count > budget {
                return Outcome::GaveUp(count);
            }
            self.visits_left = self.visits_left.saturating_sub(1);
            if self.visits_left > 0 && network.is_stopped(self.visits_left) {
                self.visits_left = 0;
                return Outcome::GaveUp(count);
            }
            for &[head, label] in network.arcs_from(self.queue[next] as usize).as_ref() {
                let head = head as usize;
                if (self.nodes[head].search == self.search) | (self.flow.room::<UP>(label) == T::ZERO) {
                    continue;
                }
                self.nodes[head].arc = label;
                if self.flow.supply::<UP>(head) < T::ZERO {
                    if self.augment::<UP>(source, head) {
                        return Outcome::Augmented;
                    }
                    if self.flow.room::<UP>(label) == T::ZERO {
                        continue;
                    }
                }
                self.nodes[head].search = self.search;
                self.queue[count] = head as u32;
                count += 1;
            }
            next += 1;
        }
        Outcome::Closed(count)
    }

    /// Sends what fits along the tree path to `sink`. Returns whether the tree is spent: the source is
    /// clear, or an arc above the last is saturated.
    #[inline(always)]
    fn augment<const UP: bool>(&mut self, source: usize, sink: usize) -> bool {
        let flow = &mut *self.flow;
        let nodes = &*self.nodes;
        let network = flow.network;
        let above = |&label: &u32| {
            Some(network.tail(label)).filter(|&tail| tail != source).map(|tail| nodes[tail].arc)
        };
        let path = || core::iter::successors(Some(nodes[sink].arc), above);

        let supply = flow.supply::<UP>(source);
        let amount = path()
            .fold(supply.lesser(-flow.supply::<UP>(sink)), |most, label| most.lesser(flow.room::<UP>(label)));
        flow.excess[source] -= signed::<UP, T>(amount);
        flow.excess[sink] += signed::<UP, T>(amount);
        path().fold(supply - amount <= flow.rounding_excess, |spent, label| {
            flow.push::<UP>(label, amount);
            spent | (flow.room::<UP>(label) == T::ZERO) & (label != nodes[sink].arc)
        })
    }
}
