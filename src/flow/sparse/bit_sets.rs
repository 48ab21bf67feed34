//! A first stage for a small graph in which most vertices have work to do: a search from each excess in turn.
//!
//! This is the method of [`crate::flow::augment`], in a workspace that is linear in the edges: the open arcs are bit
//! sets, and the flow is on the lists. Without it, the benchmark's sparse lattices at n = 64 and 128 take twice as
//! long. Each vertex's arcs must be in the order of their heads.
//!
//! A search takes a whole layer at once, and keeps no parents. Only a path that is used is looked for.

use core::hint::select_unpredictable as select;

use super::state::SparseFlow;
use crate::flow::bounds::VertexBounds;
use crate::flow::topology::Topology;
use crate::graph::{contains, insert_if, members, remove_if, words_for};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Real, Simd, dispatch};

/// The bit sets of a larger graph would seldom fit its workspace.
pub(crate) const MAX_VERTICES: usize = 192;

/// The stage gives up after this many searches for each vertex, which is several times what it needs.
const SEARCHES_PER_VERTEX: usize = 8;

/// It also gives up where a search goes this deep.
const MAX_DEPTH: usize = 24;

const OUT: usize = 0;
const IN: usize = 1;

/// A set of vertices is `WORDS` long.
struct Sweep<'s, 'a, T, G, B, const WORDS: usize> {
    flow: &'s mut SparseFlow<'a, T, G, B>,
    /// For each vertex, the heads of its open arcs, and the tails of those that are open towards it.
    open: &'s mut [[[u64; WORDS]; 2]],
    sinks: [u64; WORDS],
    /// The vertices that a search reached at each depth.
    layers: [[u64; WORDS]; MAX_DEPTH],
    /// The tail and the label of the arc from each layer.
    path: [[u32; 2]; MAX_DEPTH],
}

pub(crate) fn scratch_bytes(vertices: usize) -> usize {
    measure(|tally| tally.take::<u64>(2 * vertices * words_for(vertices).max(2)))
}

/// Takes the vertices in the given `order`. Returns whether it cleared everything. There are no bounds.
pub(super) fn clear<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    order: &[u32],
    scratch: Scratch<'_>,
) -> bool {
    dispatch!(Simd::detect(), |_isa| match words_for(order.len()) {
        ..=2 => run::<T, G, B, 2>(flow, order, scratch),
        _ => run::<T, G, B, 3>(flow, order, scratch),
    })
}

#[inline(always)]
fn run<T: Real, G: Topology<T>, B: VertexBounds<T>, const WORDS: usize>(
    flow: &mut SparseFlow<'_, T, G, B>,
    order: &[u32],
    mut scratch: Scratch<'_>,
) -> bool {
    let (open, mut sinks) = (scratch.filled(order.len(), [[0; WORDS]; 2]), [0; WORDS]);
    for ((from, to, _), &[forward, backward]) in flow.network.all_edges().zip(flow.rooms.as_chunks().0) {
        open_if(open, from, to, forward > T::ZERO);
        open_if(open, to, from, backward > T::ZERO);
    }
    for (vertex, &excess) in flow.excess.iter().enumerate() {
        insert_if(&mut sinks, vertex, excess < T::ZERO);
    }
    let (mut sweep, mut searches) = (
        Sweep { flow, open, sinks, layers: [[0; WORDS]; MAX_DEPTH], path: [[0; 2]; MAX_DEPTH] },
        0..SEARCHES_PER_VERTEX * order.len(),
    );
    for source in order.iter().map(|&source| source as usize) {
        // Excesses sum to zero, so with no sink they are rounding error.
        while sweep.flow.excess[source] > sweep.flow.rounding_excess && sweep.sinks != [0; WORDS] {
            if searches.next().and_then(|_| sweep.search(source)).is_none() {
                return false;
            }
        }
    }
    true
}

#[inline(always)]
fn open_if<const WORDS: usize>(open: &mut [[[u64; WORDS]; 2]], tail: usize, head: usize, condition: bool) {
    insert_if(&mut open[tail][OUT], head, condition);
    insert_if(&mut open[head][IN], tail, condition);
}

#[inline(always)]
fn close_if<const WORDS: usize>(open: &mut [[[u64; WORDS]; 2]], tail: usize, head: usize, condition: bool) {
    remove_if(&mut open[tail][OUT], head, condition);
    remove_if(&mut open[head][IN], tail, condition);
}

impl<T: Real, G: Topology<T>, B: VertexBounds<T>, const WORDS: usize> Sweep<'_, '_, T, G, B, WORDS> {
    /// Serves the sinks of each layer in turn, until the source is clear or a path is blocked. Steps if the search
    /// closes. Fails if the stage must give up.
    #[inline(always)]
    fn search(&mut self, source: usize) -> Option<()> {
        let (mut seen, mut has_sent) = ([0; WORDS], false);
        insert_if(&mut seen, source, true);
        self.layers[0] = seen;
        for depth in 1..MAX_DEPTH {
            let mut layer = [0; WORDS];
            for word in 0..WORDS {
                for tail in members(word, self.layers[depth - 1][word]) {
                    (0..WORDS).for_each(|word| layer[word] |= self.open[tail][OUT][word]);
                }
            }
            (0..WORDS).for_each(|word| {
                (layer[word], seen[word]) = (layer[word] & !seen[word], layer[word] | seen[word])
            });
            if layer == [0; WORDS] {
                return if has_sent { Some(()) } else { self.step(&seen) };
            }
            self.layers[depth] = layer;
            for word in 0..WORDS {
                for sink in members(word, layer[word] & self.sinks[word]) {
                    has_sent = true;
                    if !self.augment(source, sink, depth)? {
                        return Some(());
                    }
                }
            }
        }
        None
    }

    /// The first vertex of a `layer` that has an open arc to `head`, and that edge's place among those of `head`.
    #[inline(always)]
    fn inlet(&self, head: usize, layer: &[u64; WORDS]) -> Option<(usize, usize)> {
        let ([outlets, inlets], mut found, mut earlier) = (&self.open[head], [u32::MAX; 2], 0);
        for word in 0..WORDS {
            let (tails, neighbours) = (inlets[word] & layer[word], inlets[word] | outlets[word]);
            let place = earlier + (neighbours & !tails & tails.wrapping_sub(1)).count_ones();
            found = select(
                (tails != 0) & (found[0] == u32::MAX),
                [64 * word as u32 + tails.trailing_zeros(), place],
                found,
            );
            earlier += neighbours.count_ones();
        }
        (found[0] != u32::MAX).then_some((found[0] as usize, found[1] as usize))
    }

    /// Sends what fits along a path through the layers, if one is left. Returns whether that filled the sink, and
    /// the source has more. Fails if an arc is not in its place, as where a pass leaves edges out.
    #[inline(always)]
    fn augment(&mut self, source: usize, sink: usize, depth: usize) -> Option<bool> {
        let (mut amount, mut head) = (self.flow.excess[source].lesser(-self.flow.excess[sink]), sink);
        for layer in (0..depth).rev() {
            let Some((tail, place)) = self.inlet(head, &self.layers[layer]) else { return Some(false) };
            let [_, back] = *self
                .flow
                .network
                .arcs_from(head)
                .as_ref()
                .get(place)
                .filter(|arc| arc[0] as usize == tail)?;
            self.path[layer] = [tail as u32, back ^ 1];
            (amount, head) = (amount.lesser(self.flow.room::<true>(back ^ 1)), tail);
        }
        let flow = &mut *self.flow;
        flow.excess[source] -= amount;
        flow.excess[sink] += amount;
        remove_if(&mut self.sinks, sink, flow.excess[sink] >= T::ZERO);
        head = sink;
        for &[tail, label] in self.path[..depth].iter().rev() {
            flow.push::<true>(label, amount);
            close_if(self.open, tail as usize, head, flow.room::<true>(label) == T::ZERO);
            open_if(self.open, head, tail as usize, true);
            head = tail as usize;
        }
        Some((flow.excess[source] > flow.rounding_excess) & (flow.excess[sink] >= T::ZERO))
    }

    /// Steps a closed set. Fails if that opens no arc.
    #[inline(always)]
    fn step(&mut self, closed: &[u64; WORDS]) -> Option<()> {
        let (network, mut has_opened) = (self.flow.network, false);
        for vertex in (0..WORDS).flat_map(|word| members(word, closed[word])) {
            has_opened |= self.flow.step::<true>(vertex, |head| !contains(closed, head));
            for &[head, label] in network.arcs_from(vertex).as_ref() {
                open_if(self.open, vertex, head as usize, self.flow.room::<true>(label) > T::ZERO);
                close_if(self.open, head as usize, vertex, !contains(closed, head as usize));
            }
        }
        has_opened.then_some(())
    }
}
