//! The left-right test of planarity (de Fraysseix and Rosenstiehl; as Brandes, 2009, sets it out), in O(edges).
//!
//! A depth-first search leaves a tree, and back edges that each return to an ancestor. The graph is planar if each
//! back edge can be put left or right of the tree, so that none cross. Those that are still open lie on a stack, in
//! pairs of groups that must take opposite sides. Each edge ends up with a side relative to one other edge.

use crate::error::Result;
use crate::graph::{Adjacency, Network};
use crate::memory::{collect, push, zeros};
use crate::numeric::Real;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Edge {
    /// Its arc that points down the tree, or back up it.
    arc: u32,
    /// The least height that it, or the subtree below it, returns to.
    low: u32,
    /// Edges leave a vertex in this order: from the innermost, and in the end from left to right.
    nesting: i32,
    /// It is on the side of this edge, or on the right if there is none; or else on the other side.
    reference: u32,
    is_opposite: bool,
    is_back: bool,
}

#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Vertex {
    /// From 1 at the root; 0 until it is reached.
    height: u32,
    /// The edge from its parent.
    entry: u32,
    /// The second least height that its subtree returns to; later, a back edge to the least.
    second: u32,
    /// Its edges are `leaving[first..end]`.
    first: u32,
    end: u32,
    cursor: u32,
    /// The pairs on the stack when it was entered.
    bottom: u32,
}

/// Back edges on one side, linked by their references from the one that returns highest to the lowest.
#[derive(Clone, Copy, PartialEq)]
struct Group {
    low: u32,
    high: u32,
}

const EMPTY: Group = Group { low: NONE, high: NONE };

pub(crate) struct Search<'a, T> {
    network: Network<'a, T>,
    edges: Vec<Edge>,
    vertices: Vec<Vertex>,
    leaving: Vec<u32>,
    pairs: Vec<[Group; 2]>,
}

/// What a walk of the tree meets.
enum Event {
    Edge {
        vertex: usize,
        edge: usize,
    },
    /// All below this edge is done.
    Return {
        vertex: usize,
        edge: usize,
    },
}

impl<'a, T: Real> Search<'a, T> {
    /// The search of a 2-connected graph.
    pub fn new(network: Network<'a, T>) -> Result<Self> {
        let vertices = network.vertices();
        let edges = network.ends.len();
        let leaving = zeros(2 * edges)?;
        let mut search =
            Self { network, edges: zeros(edges)?, vertices: zeros(vertices)?, leaving, pairs: Vec::new() };
        search.orient();
        Ok(search)
    }

    fn end(&self, arc: u32) -> usize {
        self.network.ends.as_flattened()[arc as usize] as usize
    }

    fn enter(&mut self, vertex: usize, height: u32, entry: u32) {
        let first = self.network.slots(vertex).start as u32;
        self.vertices[vertex] =
            Vertex { height, entry, second: height - 1, first, end: first, cursor: 0, bottom: 0 };
    }

    /// Finds the tree, and how low each edge returns.
    fn orient(&mut self) {
        let mut vertex = self.vertices.len() - 1;
        self.enter(vertex, 1, NONE);
        loop {
            let Vertex { height, entry, cursor, second, .. } = self.vertices[vertex];
            if let Some(&[head, arc]) = self.network.out_of(vertex).get(cursor as usize) {
                self.vertices[vertex].cursor += 1;
                let reached = self.vertices[head as usize].height;
                if reached < height && arc / 2 != entry {
                    let low = if reached == 0 { height } else { reached };
                    let is_back = reached > 0;
                    self.edges[arc as usize / 2] =
                        Edge { arc, low, nesting: 0, reference: NONE, is_opposite: false, is_back };
                    if is_back {
                        self.add_leaving(vertex, arc / 2, height);
                    } else {
                        vertex = head as usize;
                        self.enter(vertex, height + 1, arc / 2);
                    }
                }
                continue;
            }
            self.sort_leaving(vertex);
            if entry == NONE {
                return;
            }
            vertex = self.end(self.edges[entry as usize].arc);
            self.add_leaving(vertex, entry, second);
        }
    }

    /// Lists an edge whose two lowest returns are known, and passes those up to the edge into `vertex`.
    fn add_leaving(&mut self, vertex: usize, edge: u32, second: u32) {
        let own = &mut self.vertices[vertex];
        let low = self.edges[edge as usize].low;
        self.edges[edge as usize].nesting = 2 * low as i32 + i32::from(second < own.height);
        self.leaving[own.end as usize] = edge;
        own.end += 1;
        if let Some(entry) = self.edges.get_mut(own.entry as usize) {
            own.second = own.second.min(second);
            if low != entry.low {
                own.second = own.second.min(low.max(entry.low));
            }
            entry.low = entry.low.min(low);
        }
    }

    fn sort_leaving(&mut self, vertex: usize) {
        let own = &mut self.vertices[vertex];
        self.leaving[own.first as usize..own.end as usize]
            .sort_unstable_by_key(|&edge| self.edges[edge as usize].nesting);
        own.cursor = own.first;
    }

    /// The next event of a walk that is at `place`, in the order of the leaving edges.
    #[inline(always)]
    fn advance(&mut self, place: &mut usize) -> Option<Event> {
        let vertex = *place;
        let own = &mut self.vertices[*place];
        if own.cursor == own.end {
            let edge = own.entry as usize;
            *place = self.end(self.edges.get(edge)?.arc);
            return Some(Event::Return { vertex: *place, edge });
        }
        let edge = self.leaving[own.cursor as usize] as usize;
        own.cursor += 1;
        if !self.edges[edge].is_back {
            *place = self.end(self.edges[edge].arc ^ 1);
        }
        Some(Event::Edge { vertex, edge })
    }

    /// Whether the graph is planar. If so, each edge has its side.
    pub fn choose_sides(&mut self) -> Result<bool> {
        let mut place = self.vertices.len() - 1;
        while let Some(event) = self.advance(&mut place) {
            let (vertex, edge, lowest, bottom) = match event {
                Event::Edge { edge, .. } if !self.edges[edge].is_back => {
                    self.vertices[place].bottom = self.pairs.len() as u32;
                    continue;
                }
                Event::Edge { vertex, edge } => {
                    push(&mut self.pairs, [EMPTY, Group { low: edge as u32, high: edge as u32 }])?;
                    (vertex, edge, edge as u32, self.pairs.len() - 1)
                }
                Event::Return { vertex, edge } => {
                    self.close(edge, self.vertices[vertex].height);
                    let below = self.vertices[self.end(self.edges[edge].arc ^ 1)];
                    (vertex, edge, below.second, below.bottom as usize)
                }
            };
            let own = self.vertices[vertex];
            if own.cursor == own.first + 1 {
                self.vertices[vertex].second = lowest;
            } else if self.edges[edge].low < own.height && self.constrain(edge, own, bottom).is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// How low an edge returns; 0 for none.
    fn low(&self, edge: u32) -> u32 {
        self.edges.get(edge as usize).map_or(0, |edge| edge.low)
    }

    fn refer(&mut self, edge: u32, reference: u32) {
        if let Some(edge) = self.edges.get_mut(edge as usize) {
            edge.reference = reference;
        }
    }

    /// Puts `lower` below `group`, on the same side.
    fn extend(&mut self, group: &mut Group, lower: Group) {
        if lower != EMPTY {
            self.refer(group.low, lower.high);
            *group = Group { low: lower.low, high: if *group == EMPTY { lower.high } else { group.high } };
        }
    }

    /// Puts the returns of `edge`, the pairs from `bottom`, on one side. Those of earlier edges from the same
    /// vertex that return higher go on the other. Fails if they cannot.
    fn constrain(&mut self, edge: usize, vertex: Vertex, bottom: usize) -> Option<()> {
        let [mut left, mut right] = [EMPTY; 2];
        let low = self.edges[edge].low;
        while self.pairs.len() > bottom {
            let ([EMPTY, group] | [group, EMPTY]) = self.pairs.pop()? else { return None };
            if self.low(group.low) > self.low(vertex.entry) {
                self.extend(&mut right, group);
            } else {
                self.refer(group.low, vertex.second);
            }
        }
        while let Some(&[one, other]) = self.pairs.last() {
            let (crossing, rest) = match (self.low(one.high) > low, self.low(other.high) > low) {
                (false, false) => break,
                (true, false) => (one, other),
                (false, true) => (other, one),
                (true, true) => return None,
            };
            self.pairs.pop();
            self.extend(&mut right, rest);
            self.extend(&mut left, crossing);
        }
        // A pair was taken off, so there is room.
        self.pairs.extend(Some([left, right]).filter(|&pair| pair != [EMPTY; 2]));
        Some(())
    }

    /// Drops the back edges that end at `height`, the tail of tree edge `edge`. That takes the side of the
    /// highest that is left.
    fn close(&mut self, edge: usize, height: u32) {
        while let Some(mut pair) = self.pairs.pop() {
            let is_done = pair.iter().all(|&group| group == EMPTY || self.low(group.low) == height);
            for side in 0..if is_done { 1 } else { 2 } {
                while self.low(pair[side].high) == height && !is_done {
                    pair[side].high = self.edges[pair[side].high as usize].reference;
                }
                if (is_done || pair[side].high == NONE) && pair[side].low != NONE {
                    self.edges[pair[side].low as usize].is_opposite = true;
                    if !is_done {
                        self.refer(pair[side].low, pair[1 - side].low);
                    }
                    pair[side] = EMPTY;
                }
            }
            if !is_done {
                self.pairs.push(pair);
                let [left, right] = pair.map(|group| group.high);
                return self.refer(edge as u32, if self.low(left) > self.low(right) { left } else { right });
            }
        }
    }

    /// Makes each side absolute, and sorts the leaving edges from left to right.
    fn resolve_sides(&mut self) -> Result<()> {
        let mut chain = Vec::new();
        for first in 0..self.edges.len() {
            let mut edge = first;
            while self.edges[edge].reference != NONE {
                push(&mut chain, edge)?;
                edge = core::mem::replace(&mut self.edges[edge].reference, NONE) as usize;
            }
            while let Some(earlier) = chain.pop() {
                self.edges[earlier].is_opposite ^= self.edges[edge].is_opposite;
                edge = earlier;
            }
            self.edges[first].nesting *= if self.edges[first].is_opposite { -1 } else { 1 };
        }
        (0..self.vertices.len()).for_each(|vertex| self.sort_leaving(vertex));
        Ok(())
    }

    /// For each arc, the next one around its tail in a drawing without crossings.
    pub fn rotations(&mut self) -> Result<Vec<u32>> {
        /// The arcs of a vertex so far form a ring. Back edges join it on either side of its latest tree edge.
        #[derive(Clone, Copy)]
        struct Ring {
            last: u32,
            sides: [u32; 2],
        }
        self.resolve_sides()?;
        // The root has no edge from a parent, so its ring starts with a spare arc.
        let spare = 2 * self.edges.len() as u32;
        let mut place = self.vertices.len() - 1;
        let mut next = collect(0..=spare)?;
        let start = |own: &Vertex| self.edges.get(own.entry as usize).map_or(spare, |entry| entry.arc ^ 1);
        let mut rings = collect(self.vertices.iter().map(|own| Ring { last: start(own), sides: [0; 2] }))?;
        let mut insert =
            |after: u32, arc: u32| next[arc as usize] = core::mem::replace(&mut next[after as usize], arc);
        while let Some(event) = self.advance(&mut place) {
            let Event::Edge { vertex, edge } = event else { continue };
            let Edge { arc, is_back, is_opposite, .. } = self.edges[edge];
            let ring = &mut rings[vertex];
            insert(ring.last, arc);
            *ring = Ring { last: arc, sides: [ring.last, arc] };
            if is_back {
                let ring = &mut rings[self.end(arc ^ 1)];
                let after = ring.sides[usize::from(!is_opposite)];
                insert(after, arc ^ 1);
                ring.last = if ring.last == after { arc ^ 1 } else { ring.last };
            }
        }
        next[rings[place].last as usize] = next[spare as usize];
        next.pop();
        Ok(next)
    }
}
