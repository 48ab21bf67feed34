//! The flow that both stages work on, and its moves.

use crate::flow::{Topology, VertexBounds};
use crate::numeric::Real;

/// Its methods run in the direction `UP` or, for the negated problem, down.
pub(super) struct SparseFlow<'a, T, G, B> {
    pub network: G,
    /// The unused capacity of each arc, by its label.
    pub rooms: &'a mut [T],
    pub excess: &'a mut [T],
    pub values: &'a mut [T],
    pub bounds: B,
    /// An excess up to this is rounding error, and is left where it is.
    pub rounding_excess: T,
    /// Whether the pass leaves edges out.
    pub is_split: bool,
}

impl<T: Real, G: Topology<T>, B: VertexBounds<T>> SparseFlow<'_, T, G, B> {
    /// What `vertex` must be rid of; negative where it can absorb.
    #[inline(always)]
    pub fn supply<const UP: bool>(&self, vertex: usize) -> T {
        let barred = self.bounds.bars(vertex, self.values[vertex], signed::<UP, T>(T::ONE));
        if barred { -T::INFINITY } else { signed::<UP, T>(self.excess[vertex]) }
    }

    #[inline(always)]
    pub fn room<const UP: bool>(&self, label: u32) -> T {
        self.rooms[label as usize ^ usize::from(!UP)]
    }

    #[inline(always)]
    pub fn push<const UP: bool>(&mut self, label: u32, amount: T) {
        self.rooms[label as usize ^ usize::from(!UP)] -= amount;
        self.rooms[label as usize ^ usize::from(UP)] += amount;
    }

    /// Steps one vertex of a closed set, which reverses the flow on its arcs that leave the set. Returns
    /// whether that opened any.
    #[inline(always)]
    pub fn step<const UP: bool>(&mut self, vertex: usize, is_outside: impl Fn(usize) -> bool) -> bool {
        self.values[vertex] += signed::<UP, T>(T::ONE);
        let mut any = false;
        for &[head, label] in self.network.arcs_from(vertex).as_ref() {
            let leaves = is_outside(head as usize);
            self.rooms.swap(label as usize, label as usize ^ usize::from(leaves));
            any |= leaves & (self.room::<UP>(label) > T::ZERO);
        }
        any
    }
}

#[inline(always)]
pub(super) fn signed<const UP: bool, T: Real>(value: T) -> T {
    if UP { value } else { -value }
}
