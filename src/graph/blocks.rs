//! The 2-connected blocks of a Selling graph, which are mutually orthogonal lattices.
//!
//! Hang the graph from its last vertex. Each block then hangs from one of its own vertices, its
//! *root*, and every other vertex is a non-root *member* of exactly one block. The *coordinate* of a
//! member is its coefficient minus that of the root. An edge sees only coordinates of its own block,
//! so each block is decoded alone, at its own scale.
//!
//! The search is Hopcroft and Tarjan's, without recursion, in O(slots).

use core::ops::Range;

use super::adjacency::{Adjacency, Arc};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory};
use crate::numeric::{Real, claim, running_totals};

/// The coordinates of a block are consecutive, and come after those of the block above it.
pub(crate) struct Blocks<'a> {
    /// For each coordinate, its member and that member's root.
    links: Buffer<'a, [u32; 2]>,
    /// For each vertex, its coordinate; `n` for the last.
    coordinates: Buffer<'a, u32>,
    /// Where each block's coordinates start.
    first: Buffer<'a, u32>,
    count: usize,
}

/// What the depth-first search knows of a vertex.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Visit {
    /// 1 for the first vertex reached, and so on; 0 until then.
    time: u32,
    /// The earliest time that one arc reaches from the vertex's subtree.
    low: u32,
    parent: u32,
    /// The next slot to try; in the end, the vertex's block.
    cursor: u32,
}

impl<'a> Blocks<'a> {
    /// The temporary memory of [`Blocks::find`].
    pub fn temporary_bytes(n: usize) -> usize {
        Memory::measure(|temporary| take_search(n, temporary).map(drop))
    }

    /// Room for the blocks of a graph with `n + 1` vertices.
    pub fn empty(n: usize, memory: &mut Memory<'a>) -> Result<Self> {
        let links = memory.take(n)?;
        let coordinates = memory.take(n + 1)?;
        let first = memory.take(n + 2)?;
        Ok(Self { links, coordinates, first, count: 0 })
    }

    /// Finds the blocks of `graph`. If it is disconnected, `self` stays empty.
    pub fn find<T>(&mut self, graph: &impl Adjacency<T>, temporary: &mut Memory<'_>) -> Result<()> {
        let n = self.links.len();
        let (mut visits, mut order) = take_search(n, temporary)?;
        let visits = &mut *visits;
        let order = &mut *order;
        search(graph, visits, order);
        if let Some(vertex) = visits.iter().position(|visit| visit.time == 0) {
            return Err(Error::Disconnected { vertex });
        }

        // A subtree that reaches no higher than its parent opens a block. `low` becomes the root.
        let first = &mut *self.first;
        for &vertex in &order[1..] {
            let visit = visits[vertex as usize];
            let parent = visits[visit.parent as usize];
            let opens = visit.low >= parent.time;
            let (block, root) =
                if opens { (self.count as u32, visit.parent) } else { (parent.cursor, parent.low) };
            self.count += usize::from(opens);
            visits[vertex as usize] = Visit { cursor: block, low: root, ..visit };
            first[block as usize + 2] += 1;
        }
        running_totals(&mut first[..self.count + 2]);
        for (vertex, visit) in visits[..n].iter().enumerate() {
            let coordinate = claim(&mut first[visit.cursor as usize + 1]);
            self.links[coordinate] = [vertex as u32, visit.low];
            self.coordinates[vertex] = coordinate as u32;
        }
        self.coordinates[n] = n as u32;
        Ok(())
    }

    /// The blocks of `graph`, on the heap.
    #[cfg(hosted)]
    pub fn of_graph<T>(graph: &impl Adjacency<T>) -> Result<Self> {
        let mut blocks = Self::empty(graph.vertices() - 1, &mut Memory::Heap)?;
        blocks.find(graph, &mut Memory::Heap)?;
        Ok(blocks)
    }

    /// The single block of a graph that is known to be 2-connected. It takes no memory.
    pub fn single() -> Self {
        Self { links: Buffer::default(), coordinates: Buffer::default(), first: Buffer::default(), count: 1 }
    }

    pub fn copy_to<'c>(&self, memory: &mut Memory<'c>) -> Result<Blocks<'c>> {
        Ok(Blocks {
            links: memory.copy(&self.links)?,
            coordinates: memory.copy(&self.coordinates)?,
            first: memory.copy(&self.first)?,
            count: self.count,
        })
    }

    /// In a single block, coordinates and coefficients are the same thing.
    pub fn is_single(&self) -> bool {
        self.count == 1
    }

    pub fn dimension(&self) -> usize {
        self.links.len()
    }

    /// The member whose coordinate this is, and its root.
    #[inline]
    pub fn link(&self, coordinate: usize) -> (usize, usize) {
        let [member, root] = self.links[coordinate];
        (member as usize, root as usize)
    }

    pub fn coordinate(&self, vertex: usize) -> usize {
        self.coordinates[vertex] as usize
    }

    /// The coordinates that the edge between two vertices joins, with `None` for its block's root.
    pub fn ends(&self, n: usize, vertices: [usize; 2]) -> [Option<usize>; 2] {
        let end = |vertex: usize, other: usize| match self.is_single() {
            _ if vertex == n => None,
            true => Some(vertex),
            false if other < n && self.link(self.coordinate(other)).1 == vertex => None,
            false => Some(self.coordinate(vertex)),
        };
        [end(vertices[0], vertices[1]), end(vertices[1], vertices[0])]
    }

    /// The coordinates of each block of a graph with `n + 1` vertices.
    pub fn spans(&self, n: usize) -> impl Iterator<Item = Range<usize>> {
        let bound = move |block: usize| self.first.get(block).map_or(block * n, |&first| first as usize);
        (0..self.count).map(move |block| bound(block)..bound(block + 1))
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.first[..=self.count].windows(2).map(|pair| pair[0] as usize..pair[1] as usize)
    }

    pub fn of<'b, G>(&'b self, graph: &'b G) -> impl Iterator<Item = Block<'b, G>> {
        self.ranges().map(move |range| Block { graph, blocks: self, range })
    }

    /// Turns `n` coordinates into the values at the `n + 1` vertices.
    pub fn assemble<T: Real>(&self, coordinates: &[T], vertices: &mut [T]) {
        let n = coordinates.len();
        vertices[n] = T::ZERO;
        if self.is_single() {
            return vertices[..n].copy_from_slice(coordinates);
        }
        for (&[member, root], &coordinate) in self.links.iter().zip(coordinates) {
            vertices[member as usize] = vertices[root as usize] + coordinate;
        }
    }
}

/// The arrays that [`search`] fills.
fn take_search<'t>(n: usize, temporary: &mut Memory<'t>) -> Result<(Buffer<'t, Visit>, Buffer<'t, u32>)> {
    Ok((temporary.take(n + 1)?, temporary.take(n + 1)?))
}

/// Fills `visits`, and lists in `order` the vertices as they are reached from the last one.
fn search<T>(graph: &impl Adjacency<T>, visits: &mut [Visit], order: &mut [u32]) {
    let last = graph.vertices() - 1;
    let mut time = 0;
    let mut enter = |visits: &mut [Visit], vertex: usize, parent: usize| {
        order[claim(&mut time)] = vertex as u32;
        visits[vertex] =
            Visit { time, low: time, parent: parent as u32, cursor: graph.slots(vertex).start as u32 };
    };
    let mut vertex = last;
    enter(visits, last, last);
    loop {
        let mut slots = visits[vertex].cursor as usize..graph.slots(vertex).end;
        let mut low = visits[vertex].low;
        let unvisited = slots.by_ref().filter_map(|slot| graph.arc(vertex, slot)).find(|arc| {
            let time = visits[arc.head].time;
            low = if time == 0 { low } else { low.min(time) };
            time == 0
        });
        visits[vertex].cursor = slots.start as u32;
        visits[vertex].low = low;
        if let Some(Arc { head, .. }) = unvisited {
            enter(visits, head, vertex);
            vertex = head;
        } else if vertex == last {
            return;
        } else {
            vertex = visits[vertex].parent as usize;
            visits[vertex].low = visits[vertex].low.min(low);
        }
    }
}

/// One block as a graph of its own: its members are vertices `0..dimension`, and its root the last.
pub(crate) struct Block<'b, G> {
    graph: &'b G,
    blocks: &'b Blocks<'b>,
    pub range: Range<usize>,
}

impl<G> Block<'_, G> {
    pub fn dimension(&self) -> usize {
        self.range.len()
    }

    /// The arcs from a member that stay within the block.
    pub fn arcs<T>(&self, member: usize) -> impl Iterator<Item = Arc<T>>
    where
        G: Adjacency<T>,
    {
        let (vertex, root) = self.blocks.link(self.range.start + member);
        self.graph.arcs(vertex).filter_map(move |arc| {
            let local = self.blocks.coordinate(arc.head).wrapping_sub(self.range.start);
            let head = if arc.head == root { self.dimension() } else { local };
            (arc.head == root || local < self.dimension()).then_some(Arc { head, ..arc })
        })
    }

    /// Visits each edge once, as its arc from the lower vertex.
    pub fn for_each_edge<T>(&self, mut visit: impl FnMut(usize, Arc<T>))
    where
        G: Adjacency<T>,
    {
        for member in 0..self.dimension() {
            self.arcs(member).filter(|arc| arc.head > member).for_each(|arc| visit(member, arc));
        }
    }
}
