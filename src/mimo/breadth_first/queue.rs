//! Nodes that are packed into full registers, whichever lanes they came from.

use super::node::no_tag;
use crate::memory::Source;
use crate::numeric::{Real, Vector};

/// A queue is drained once it has more than so many registers of nodes.
pub(super) const BATCH: usize = 10;

/// So many registers may be pushed before that is looked at.
const BURST: usize = 9;

/// For each set of lanes, its members.
static MEMBERS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut set: usize = 0;
    while set < 256 {
        let mut rest = set;
        let mut count = 0;
        while rest != 0 {
            table[set][count] = rest.trailing_zeros() as u8;
            rest &= rest - 1;
            count += 1;
        }
        set += 1;
    }
    table
};

/// The slack and the tag of each node.
pub(super) struct Queue<'a, V: Vector> {
    entries: &'a mut [V::Scalar],
    len: usize,
}

impl<'a, V: Vector<Scalar: Real>> Queue<'a, V> {
    const CAPACITY: usize = (BATCH + BURST) * V::LANES;

    #[inline(always)]
    pub fn take(is_used: bool, source: &mut impl Source<'a>) -> Self {
        Self { entries: source.take(if is_used { 2 * Self::CAPACITY } else { 0 }), len: 0 }
    }

    /// Lets `fill` push to a copy, whose length can stay in a register.
    #[inline(always)]
    pub fn with(&mut self, fill: impl FnOnce(&mut Queue<'_, V>)) {
        let mut copy = Queue { entries: &mut self.entries[..2 * Self::CAPACITY], len: self.len };
        fill(&mut copy);
        self.len = copy.len;
    }

    /// Adds the nodes in a set of `lanes`.
    #[inline(always)]
    pub fn push_lanes(&mut self, slack: V, tag: V, lanes: u32) {
        let entries = &mut self.entries[..2 * Self::CAPACITY];
        let end = self.len;
        assert!(end <= Self::CAPACITY - V::LANES);
        let members = &MEMBERS[lanes as usize % MEMBERS.len()];
        let sources = V::sources(slack.isa(), |lane| members[lane].into());
        slack.permute(sources).store(&mut entries[end..]);
        tag.permute(sources).store(&mut entries[Self::CAPACITY + end..]);
        self.len = end + lanes.count_ones() as usize;
    }

    /// Adds the nodes that have some slack.
    #[inline(always)]
    pub fn push(&mut self, slack: V, tag: V) {
        self.push_lanes(slack, tag, slack.constant(0.0).less(slack));
    }

    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.len > BATCH * V::LANES
    }

    /// The number of whole registers, up to a batch. If it `is_last`, nodes without slack fill up the last.
    #[inline(always)]
    pub fn ready(&mut self, isa: V::Isa, is_last: bool) -> usize {
        if is_last && self.len < BATCH * V::LANES {
            V::splat(isa, -<V::Scalar>::ONE).store(&mut self.entries[self.len..]);
            V::splat(isa, no_tag()).store(&mut self.entries[Self::CAPACITY + self.len..]);
            self.len = self.len.next_multiple_of(V::LANES);
        }
        (self.len / V::LANES).min(BATCH)
    }

    #[inline(always)]
    pub fn get(&self, isa: V::Isa, register: usize) -> [V; 2] {
        let entries = &self.entries[..2 * Self::CAPACITY];
        let start = register.min(BATCH + BURST - 1) * V::LANES;
        [V::load(isa, &entries[start..]), V::load(isa, &entries[Self::CAPACITY + start..])]
    }

    /// Removes the first `count` registers.
    #[inline(always)]
    pub fn release(&mut self, isa: V::Isa, count: usize) {
        self.len -= count * V::LANES;
        for register in 0..self.len.div_ceil(V::LANES) {
            let [slack, tag] = self.get(isa, count + register);
            slack.store(&mut self.entries[register * V::LANES..]);
            tag.store(&mut self.entries[Self::CAPACITY + register * V::LANES..]);
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Removes all nodes, one by one.
    #[inline(always)]
    pub fn drain(&mut self) -> impl Iterator<Item = (&V::Scalar, &V::Scalar)> {
        let (slacks, tags) = self.entries.split_at(Self::CAPACITY);
        slacks[..core::mem::take(&mut self.len)].iter().zip(tags)
    }
}
