//! The second stage: push-relabel (Goldberg and Tarjan, 1988), with the steps inside the relabelling.
//!
//! A breadth-first search back from the deficits gives each vertex a height. What it cannot reach is a closed set,
//! which steps if it holds any excess; that opens its cut, and the search goes on. Then passes over the active vertices
//! carry the excesses downhill, and merge them on the way. A vertex that holds excess is never more than `L` steps up,
//! so there are at most `V L` steps. Between steps, Goldberg and Tarjan's bound holds.
//!
//! The loops over arcs select where they might branch, because no processor could predict them.

use core::hint::select_unpredictable as select;

use super::state::{SparseFlow, signed};
use crate::flow::{Topology, VertexBounds, most_steps};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

const UNREACHED: u32 = u32::MAX / 2;

/// The height of a vertex that no edge of the pass joins to a deficit.
const ASIDE: u32 = UNREACHED + 1;

/// After the first pass, the heights are measured afresh once one vertex in this many has had a turn. From 1 to 2
/// the time is about the same, and with 6 the benchmark's sparse lattices take a tenth longer.
const RELABEL_PERIOD: usize = 2;

/// A vertex with more arcs pushes to all its lowest neighbours in one turn, or its scans would take quadratic time.
const HUB_ARCS: usize = 32;

struct PushRelabel<'s, 'a, const UP: bool, T, G, B> {
    flow: &'s mut SparseFlow<'a, T, G, B>,
    heights: &'s mut [u32],
    /// 1 for a vertex that is listed for a turn. While heights are measured in a graph with few arcs at each vertex, it
    /// has a bit for each arc that is open towards the vertex, so that the search reads no flow.
    listed: &'s mut [u8],
    /// An excess that outlasts all these steps is rounding error, and is left.
    steps_left: usize,
}

struct Arrays<'a> {
    /// The vertices of this pass and of the next, each with a spare place for writes without a branch.
    order: &'a mut [u32],
    next: &'a mut [u32],
    heights: &'a mut [u32],
    listed: &'a mut [u8],
}

impl<'a> Arrays<'a> {
    fn take(vertices: usize, source: &mut impl Source<'a>) -> Self {
        let [order, next, heights] = source.parts([vertices + 1, vertices + 1, vertices]);
        Self { order, next, heights, listed: source.take(vertices) }
    }
}

pub(super) fn scratch_bytes(vertices: usize) -> usize {
    measure(|tally| Arrays::take(vertices, tally))
}

/// Clears every excess that no bound excuses or, unless `UP`, every such deficit.
pub(super) fn clear<const UP: bool, T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    mut scratch: Scratch<'_>,
) {
    let vertices = flow.values.len();
    let Arrays { mut order, mut next, heights, listed } = Arrays::take(vertices, &mut scratch);
    let steps_left = vertices.saturating_mul(most_steps(vertices));
    let mut solver = PushRelabel::<UP, T, G, B> { flow, heights, listed, steps_left };
    while let Some(mut count) = solver.global_relabel(order) {
        order[..count].reverse();
        solver.listed.fill(1);
        let mut turns = count + vertices.div_ceil(RELABEL_PERIOD);
        while count > 0 && turns > 0 {
            turns = turns.saturating_sub(count);
            count = solver.send(&order[..count], next);
            (order, next) = (next, order);
        }
    }
}

/// Sets aside the parts that only edges outside the pass join to the vertices reached. Any excess there is rounding
/// error. If they stepped with the rest, later passes would have to take all those steps back.
#[cold]
fn set_aside_parts<const UP: bool, T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    heights: &mut [u32],
    stack: &mut [u32],
) {
    let network = flow.network;
    let mut waiting = 0;
    let is_joined = |&&[_, label]: &&[u32; 2]| flow.room::<UP>(label) + flow.room::<UP>(label ^ 1) > T::ZERO;
    for vertex in 0..heights.len() {
        if heights[vertex] == UNREACHED {
            let arcs = network.arcs_from(vertex);
            if arcs.as_ref().iter().filter(is_joined).any(|&[head, _]| heights[head as usize] < UNREACHED) {
                stack[waiting] = vertex as u32;
                waiting += 1;
            } else {
                heights[vertex] = ASIDE;
            }
        }
    }
    while waiting > 0 {
        waiting -= 1;
        for &[head, _] in network.arcs_from(stack[waiting] as usize).as_ref().iter().filter(is_joined) {
            if heights[head as usize] == ASIDE {
                (heights[head as usize], stack[waiting]) = (UNREACHED, head);
                waiting += 1;
            }
        }
    }
    for vertex in (0..heights.len()).filter(|&vertex| heights[vertex] == ASIDE) {
        if flow.supply::<UP>(vertex) > T::ZERO {
            flow.excess[vertex] = T::ZERO;
        }
    }
}

impl<const UP: bool, T: Real, G: Topology<T>, B: VertexBounds<T>> PushRelabel<'_, '_, UP, T, G, B> {
    /// Sets the heights, stepping where it must, and lists the vertices from the lowest. Returns how many
    /// it listed, which include all with excess, unless there is nothing left to do.
    fn global_relabel(&mut self, order: &mut [u32]) -> Option<usize> {
        let network = self.flow.network;
        let flow = &mut *self.flow;
        let heights = &mut *self.heights;
        let inlets = &mut *self.listed;
        let vertices = heights.len();
        let mut count = 0;
        let mut any_excess = false;
        let mut total = T::ZERO;
        for (vertex, height) in heights.iter_mut().enumerate() {
            let supply = flow.supply::<UP>(vertex);
            *height = select(supply < -flow.rounding_excess, 0, UNREACHED);
            order[count] = vertex as u32;
            count += usize::from(supply < -flow.rounding_excess);
            any_excess |= supply > flow.rounding_excess;
            if G::HAS_FEW_ARCS {
                let arcs = network.arcs_from(vertex);
                let is_open = |&[_, label]: &[u32; 2]| u8::from(flow.room::<UP>(label ^ 1) > T::ZERO);
                inlets[vertex] = arcs.as_ref().iter().rfold(0, |bits, arc| bits << 1 | is_open(arc));
                total += supply.abs();
            }
            if network.is_stopped(vertex) {
                return None;
            }
        }
        network.note(total);
        // Excesses sum to zero, so if those beyond rounding error all have one sign, they only balance rounding errors.
        if count == 0 || !any_excess {
            return None;
        }
        let mut next = 0;
        let mut stepped = 0;
        loop {
            while next < count && count < vertices {
                let vertex = order[next] as usize;
                let height = heights[vertex] + 1;
                for (slot, &[tail, label]) in network.arcs_from(vertex).as_ref().iter().enumerate() {
                    let old = heights[tail as usize];
                    let is_open = if G::HAS_FEW_ARCS {
                        inlets[vertex] >> slot & 1 == 1
                    } else {
                        flow.room::<UP>(label ^ 1) > T::ZERO
                    };
                    let reaches = (old == UNREACHED) & is_open;
                    heights[tail as usize] = select(reaches, height, old);
                    order[count] = tail;
                    count += usize::from(reaches);
                }
                next += 1;
                if network.is_stopped(next) {
                    return None;
                }
            }
            if flow.is_split && stepped == 0 && count < vertices {
                set_aside_parts::<UP, T, G, B>(flow, heights, &mut order[count..]);
            }
            let is_cut_off = |vertex: usize| {
                (heights[vertex] == UNREACHED) & (flow.supply::<UP>(vertex) > flow.rounding_excess)
            };
            if count == vertices || !(0..vertices).any(is_cut_off) {
                return Some(count);
            }
            self.steps_left = self.steps_left.checked_sub(1)?;
            for vertex in (0..vertices).filter(|&vertex| heights[vertex] == UNREACHED) {
                order[count] = vertex as u32;
                count += usize::from(flow.step::<UP>(vertex, |head| heights[head] < UNREACHED));
                stepped += 1;
                if network.is_stopped(stepped) {
                    return None;
                }
            }
            if count == next {
                // Only edges outside the pass lead out, so the same holds for these vertices alone.
                for vertex in (0..vertices).filter(|&vertex| heights[vertex] == UNREACHED) {
                    flow.excess[vertex] = T::ZERO;
                }
                return Some(count);
            }
            let height = heights[order[next - 1] as usize] + 1;
            for &vertex in &order[next..count] {
                heights[vertex as usize] = height;
            }
            // A vertex that the step brought to its bound may not rise again.
            if B::BOUNDED {
                return Some(count);
            }
        }
    }

    /// Gives each vertex of `order` a turn. Lists in `next` those that need another, and counts them.
    fn send(&mut self, order: &[u32], next: &mut [u32]) -> usize {
        let mut count = 0;
        for (turn, &vertex) in order.iter().enumerate() {
            if self.flow.network.is_stopped(turn) {
                return 0;
            }
            let stays = self.flow.supply::<UP>(vertex as usize) > self.flow.rounding_excess
                && self.discharge(vertex as usize, next, &mut count);
            next[count] = vertex;
            self.listed[vertex as usize] = u8::from(stays);
            count += usize::from(stays);
        }
        count
    }

    /// Lifts `tail` to just above its lowest neighbour along an open arc, and pushes there. Returns whether some excess is
    /// left for another turn.
    ///
    /// One push a turn (Hong, 2008) leaves no branch to mispredict but the end of the scan.
    #[inline(always)]
    fn discharge(&mut self, tail: usize, next: &mut [u32], count: &mut usize) -> bool {
        let arcs = self.flow.network.arcs_from(tail);
        let arcs = arcs.as_ref();
        let mut lowest = u64::from(UNREACHED) << 32;
        for (&arc, slot) in arcs.iter().zip(0..) {
            lowest = lowest.min(u64::from(self.height_along(arc)) << 32 | slot);
        }
        let height = (lowest >> 32) as u32;
        let slot = lowest as u32 as usize;
        self.heights[tail] = UNREACHED.min(height + 1);
        if height == UNREACHED {
            return false;
        }
        let mut left = self.push(self.flow.supply::<UP>(tail), arcs[slot], next, count);
        if arcs.len() > HUB_ARCS {
            for &arc in &arcs[slot + 1..] {
                if left > T::ZERO && self.height_along(arc) == height {
                    left = self.push(left, arc, next, count);
                }
            }
        }
        self.flow.excess[tail] = signed::<UP, T>(left);
        left > self.flow.rounding_excess
    }

    #[inline(always)]
    fn height_along(&self, [head, label]: [u32; 2]) -> u32 {
        select(self.flow.room::<UP>(label) > T::ZERO, self.heights[head as usize], UNREACHED)
    }

    /// Sends what fits of a `supply` along an arc, and lists its head if that wakes it. Returns what is left.
    #[inline(always)]
    fn push(&mut self, supply: T, [head, label]: [u32; 2], next: &mut [u32], count: &mut usize) -> T {
        let flow = &mut *self.flow;
        let amount = supply.lesser(flow.room::<UP>(label));
        flow.push::<UP>(label, amount);
        flow.excess[head as usize] += signed::<UP, T>(amount);
        let wakes =
            (self.listed[head as usize] == 0) & (flow.supply::<UP>(head as usize) > flow.rounding_excess);
        self.listed[head as usize] |= u8::from(wakes);
        next[*count] = head;
        *count += usize::from(wakes);
        supply - amount
    }
}
