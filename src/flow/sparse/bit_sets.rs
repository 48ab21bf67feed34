//! A first stage for a small graph in which most vertices have work to do: the flow of [`crate::flow::augment`], with
//! its rooms on the adjacency lists, so that the workspace is linear in the edges.
//!
//! Without it, the benchmark's sparse lattices at n = 64 and 128 take about 1.6 times as long.

use super::state::SparseFlow;
use crate::flow::augment::{Flow, Index};
use crate::flow::dense::BitSets;
use crate::flow::stored::{Layout, Stored};
use crate::flow::topology::Topology;
use crate::flow::{Unbounded, VertexBounds};
use crate::graph::bits::{insert_if, words_for};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Real, Simd, dispatch};

/// The bit sets of a larger graph would seldom fit its workspace.
pub(crate) const MAX_VERTICES: usize = 192;

/// A graph without parallel edges, in which each vertex's arcs are in the order of their heads.
struct Lists<'a, T, G, const WORDS: usize> {
    network: G,
    neighbours: &'a [[u64; WORDS]],
    weight: core::marker::PhantomData<T>,
}

impl<T, G: Topology<T>, const WORDS: usize> Layout for Lists<'_, T, G, WORDS> {
    const VISITS_INSIDE: bool = true;

    #[inline(always)]
    fn arcs(&self, tail: usize, head: usize) -> [usize; 2] {
        let neighbours = &self.neighbours[tail];
        let mut place = 0;
        for word in 0..WORDS - 1 {
            place += u32::from(word < head / 64) * neighbours[word].count_ones();
        }
        place += (neighbours[(head / 64).min(WORDS - 1)] & ((1 << (head % 64)) - 1)).count_ones();
        let label = self.network.arcs_from(tail).as_ref()[place as usize][1] as usize;
        [label, label ^ 1]
    }

    #[inline(always)]
    fn for_each_arc(&self, tail: usize, _: &[u32], mut visit: impl FnMut(usize, [usize; 2])) {
        for &[head, label] in self.network.arcs_from(tail).as_ref() {
            visit(head as usize, [label as usize, label as usize ^ 1]);
        }
    }
}

pub(crate) fn scratch_bytes(vertices: usize) -> usize {
    let words = words_for(vertices).max(2);
    measure(|tally| {
        (
            tally.take::<u64>(vertices * words),
            tally.take::<u64>((vertices + 2) * words),
            tally.take::<u32>(2 * vertices),
        )
    })
}

/// Clears every excess, taking the vertices in the given `order`. There are no bounds.
pub(super) fn clear<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    order: &[u32],
    scratch: Scratch<'_>,
) {
    dispatch!(
        Simd::detect(),
        |_isa| match words_for(order.len()) {
            ..=2 => run::<T, G, B, 2>(flow, order, scratch),
            _ => run::<T, G, B, 3>(flow, order, scratch),
        },
        otherwise = super::push_relabel::clear::<true, T, G, B>(flow, scratch)
    )
}

#[inline(always)]
fn run<T: Real, G: Topology<T>, B, const WORDS: usize>(
    state: &mut SparseFlow<'_, T, G, B>,
    order: &[u32],
    mut scratch: Scratch<'_>,
) {
    let network = state.network;
    let vertices = order.len();
    let neighbours = scratch.filled(vertices, [0; WORDS]);
    for (from, to, _) in network.all_edges() {
        insert_if(&mut neighbours[from], to, true);
        insert_if(&mut neighbours[to], from, true);
    }
    let layout = Lists { network, neighbours, weight: core::marker::PhantomData };
    let rooms = Stored { layout, rooms: &mut *state.rooms };
    let scratch = &mut scratch.rest();
    let mut flow: Flow<T, _, BitSets<'_, WORDS>, _> =
        Flow::on(rooms, state.excess, vertices, state.values, Unbounded, scratch);
    flow.index.open.fill(0);
    for ((from, to, _), &[forward, backward]) in network.all_edges().zip(flow.rooms.rooms.as_chunks().0) {
        Index::<T>::open_if(&mut flow.index, from, to, forward > T::ZERO);
        Index::<T>::open_if(&mut flow.index, to, from, backward > T::ZERO);
    }
    flow.drain(order);
}
