//! Minimum cuts and steps on one flow, for a graph held as adjacency lists.
//!
//! The method is that of [`super::dense_flow`], in two stages. Most excesses have a deficit nearby, and
//! [`local`] searches clear those without touching the rest of the graph. [`waves`] clear all that remain.

mod local;
mod waves;

use super::Adjacency;
use super::limits::Limits;
use super::network::Network;
use crate::memory::{Scratch, bytes_for};
use crate::numeric::Real;

/// An excess below this many roundings of the lightest weight is rounding error, and is left where it is.
/// That costs at most as much for each step not taken, while any point that could be improved is at least
/// a quarter of the lightest weight away.
const CRUMB_ROUNDINGS: f64 = 32.0;

/// Its methods run in the direction `UP` or, for the negated problem, down.
struct SparseFlow<'a, T, L> {
    network: &'a Network<T>,
    /// The unused capacity of each arc, by its label.
    rooms: &'a mut [T],
    excess: &'a mut [T],
    values: &'a mut [T],
    limits: L,
    crumb: T,
}

pub(crate) const fn scratch_bytes<T>(vertices: usize, edges: usize) -> usize {
    bytes_for::<T>(2 * edges) + bytes_for::<T>(vertices) + 5 * bytes_for::<u32>(vertices + 1)
}

/// Moves `values` to the integers within `limits` that minimise the sum over edges of
/// `c (offset(edge, from, to) - (value_from - value_to))²`. The first flow is `steepness` times what is
/// squared there, within the capacity.
///
/// Returns the flow on each edge, which certifies them.
#[inline]
pub(crate) fn minimise<'a, T: Real, L: Limits<T>>(
    network: &Network<T>,
    (offset, steepness): (impl Fn(usize, usize, usize) -> T, T),
    values: &mut [T],
    limits: L,
    mut scratch: Scratch<'a>,
) -> Flow<'a, T> {
    let (rooms, excess) =
        (scratch.take(2 * network.edges.len()), scratch.filled(network.vertices(), T::ZERO));
    for (edge, ((from, to, weight), rooms)) in network.edges.iter().zip(rooms.as_chunks_mut().0).enumerate() {
        let mismatch = offset(edge, from, to) - (values[from] - values[to]);
        let share = (steepness * mismatch).lesser(T::ONE).greater(-T::ONE);
        *rooms = [weight * (T::ONE - share), weight * (T::ONE + share)];
        let unmet = weight * (T::TWO * mismatch - share);
        if unmet != T::ZERO {
            excess[from] += unmet;
            excess[to] -= unmet;
        }
    }
    let crumb = network.lightest * T::of(CRUMB_ROUNDINGS) * T::EPSILON;
    let mut flow = SparseFlow { network, rooms, excess, values, limits, crumb };
    if !local::clear(&mut flow, scratch.rest()) {
        waves::clear::<true, T, L>(&mut flow, scratch.rest());
        if L::BOUNDED {
            waves::clear::<false, T, L>(&mut flow, scratch);
        }
    }
    Flow(rooms)
}

pub(crate) struct Flow<'a, T>(&'a [T]);

impl<T: Real> Flow<'_, T> {
    pub fn along(&self, edge: usize) -> T {
        (self.0[2 * edge + 1] - self.0[2 * edge]) * T::HALF
    }
}

impl<T: Real, L: Limits<T>> SparseFlow<'_, T, L> {
    /// What `vertex` must be rid of; negative where it can absorb.
    #[inline(always)]
    fn surplus<const UP: bool>(&self, vertex: usize) -> T {
        let barred = self.limits.bars(vertex, self.values[vertex], signed::<UP, T>(T::ONE));
        if barred { -T::INFINITY } else { signed::<UP, T>(self.excess[vertex]) }
    }

    #[inline(always)]
    fn room<const UP: bool>(&self, label: u32) -> T {
        self.rooms[label as usize ^ usize::from(!UP)]
    }

    #[inline(always)]
    fn push<const UP: bool>(&mut self, label: u32, amount: T) {
        self.rooms[label as usize ^ usize::from(!UP)] -= amount;
        self.rooms[label as usize ^ usize::from(UP)] += amount;
    }

    /// Steps one vertex of a closed set, which reverses the flow on its arcs that leave the set. Returns
    /// whether there were any.
    #[inline(always)]
    fn step<const UP: bool>(&mut self, vertex: usize, is_outside: impl Fn(usize) -> bool) -> bool {
        self.values[vertex] += signed::<UP, T>(T::ONE);
        let mut any = false;
        for &[head, label] in self.network.out_of(vertex) {
            let leaves = is_outside(head as usize);
            self.rooms.swap(label as usize, label as usize ^ usize::from(leaves));
            any |= leaves;
        }
        any
    }
}

#[inline(always)]
fn signed<const UP: bool, T: Real>(value: T) -> T {
    if UP { value } else { -value }
}
