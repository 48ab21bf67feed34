//! The faces of a graph that is drawn without crossings.

use super::Drawing;
use super::left_right::Search;
use crate::error::Result;
use crate::graph::{Adjacency, Network};
use crate::memory::{push, with_capacity, zeros};
use crate::numeric::Real;

/// A drawing that is written down. Its arcs are their labels.
pub(crate) struct Embedding {
    face_of: Vec<u32>,
    /// The border of face `f` is `borders[starts[f]..starts[f + 1]]`.
    starts: Vec<u32>,
    borders: Vec<u32>,
    /// The face with the longest border.
    ground: usize,
    /// The arcs of a spanning tree from the last vertex, each after that into its tail.
    tree: Vec<u32>,
}

impl Embedding {
    /// The faces of a 2-connected graph, if it is planar.
    pub fn find<T: Real>(network: Network<'_, T>) -> Result<Option<Self>> {
        if let Some(next) = raster_rotations(network)?
            && let Some(embedding) = Self::trace(network, next)?
        {
            return Ok(Some(embedding));
        }
        let mut search = Search::new(network)?;
        if search.choose_sides()? { Self::trace(network, search.rotations()?) } else { Ok(None) }
    }

    /// The faces, given the next arc around the tail of each, unless that drawing has crossings.
    fn trace<T: Real>(network: Network<'_, T>, mut entries: Vec<u32>) -> Result<Option<Self>> {
        // The entry of an arc's reverse is read once, and then names the arc's face.
        const NAMED: u32 = 1 << 31;
        let faces = (network.ends.len() + 2).saturating_sub(network.vertices());
        let mut starts = with_capacity(faces + 1)?;
        let mut borders = with_capacity(entries.len())?;
        for first in 0..entries.len() {
            let mut arc = first;
            if entries[arc ^ 1] < NAMED {
                push(&mut starts, borders.len() as u32)?;
            }
            while entries[arc ^ 1] < NAMED {
                borders.push(arc as u32);
                arc = core::mem::replace(&mut entries[arc ^ 1], NAMED + starts.len() as u32 - 1) as usize;
            }
        }
        for pair in entries.as_chunks_mut().0 {
            let [forward, backward] = *pair;
            *pair = [backward - NAMED, forward - NAMED];
        }
        // Euler's formula holds only for a drawing without crossings, so no answer rests on how that was found.
        if starts.len() != faces {
            return Ok(None);
        }
        push(&mut starts, borders.len() as u32)?;
        let ground = (0..starts.len() - 1).max_by_key(|&face| starts[face + 1] - starts[face]).unwrap_or(0);
        Ok(Some(Self { face_of: entries, starts, borders, ground, tree: spanning_tree(network)? }))
    }
}

impl Drawing for Embedding {
    fn faces(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    fn is_ground(&self, face: usize) -> bool {
        face == self.ground
    }

    #[inline]
    fn border(&self, face: usize) -> impl ExactSizeIterator<Item = u32> {
        self.borders[self.starts[face] as usize..self.starts[face + 1] as usize].iter().copied()
    }

    #[inline]
    fn face_of(&self, arc: u32) -> usize {
        self.face_of[arc as usize] as usize
    }

    #[inline]
    fn label(&self, arc: u32) -> u32 {
        arc
    }

    fn edges(&self) -> impl Iterator<Item = u32> {
        (0..self.face_of.len() as u32).step_by(2)
    }

    fn tree(&self, ends: &[[u32; 2]]) -> impl Iterator<Item = (usize, usize, u32)> {
        let tail = |arc: u32| ends.as_flattened()[arc as usize] as usize;
        self.tree.iter().map(move |&arc| (tail(arc), tail(arc ^ 1), arc))
    }
}

/// A guess that is right for any part of a grid whose vertices are numbered row by row, and costs little: around
/// each vertex come its later neighbours and then its earlier ones, each from the nearest.
fn raster_rotations<T: Real>(network: Network<'_, T>) -> Result<Option<Vec<u32>>> {
    const MOST_ARCS: usize = 8;
    if (0..network.vertices()).any(|vertex| !(1..=MOST_ARCS).contains(&network.slots(vertex).len())) {
        return Ok(None);
    }
    let mut next = zeros(2 * network.ends.len())?;
    for vertex in 0..network.vertices() as u32 {
        unrolled(
            network.out_of(vertex as usize),
            #[inline(always)]
            |arcs| {
                let mut around = [0; MOST_ARCS];
                for (count, &[head, arc]) in arcs.iter().enumerate() {
                    let place = u32::from(head < vertex) << 31 | head.abs_diff(vertex);
                    let mut entry = u64::from(place) << 32 | u64::from(arc);
                    for earlier in &mut around[..count] {
                        (*earlier, entry) = (entry.min(*earlier), entry.max(*earlier));
                    }
                    around[count] = entry;
                }
                around[..arcs.len()].iter().rfold(around[0] as u32, |after, &entry| {
                    next[entry as u32 as usize] = after;
                    entry as u32
                });
            },
        );
    }
    Ok(Some(next))
}

/// Has the compiler unroll `work` for a vertex inside a grid, which has four `arcs`.
#[inline(always)]
fn unrolled<R>(arcs: &[[u32; 2]], mut work: impl FnMut(&[[u32; 2]]) -> R) -> R {
    match <&[[u32; 2]; 4]>::try_from(arcs) {
        Ok(four) => work(four),
        Err(_) => work(arcs),
    }
}

fn spanning_tree<T: Real>(network: Network<'_, T>) -> Result<Vec<u32>> {
    let vertices = network.vertices();
    let ends = network.ends.as_flattened();
    let mut tree = with_capacity(vertices)?;
    // If each vertex has a later neighbour, the tree can follow their order, as the cache likes.
    let from_later = |vertex: usize| {
        network.out_of(vertex).iter().find(|arc| arc[0] as usize > vertex).map(|arc| arc[1] ^ 1)
    };
    tree.extend((0..vertices - 1).rev().map_while(from_later));
    if tree.len() == vertices - 1 {
        return Ok(tree);
    }
    tree.clear();
    let mut is_reached = zeros(vertices)?;
    is_reached[vertices - 1] = true;
    for done in 0..vertices {
        let vertex = if done == 0 { vertices - 1 } else { ends[tree[done - 1] as usize ^ 1] as usize };
        for &[head, arc] in network.out_of(vertex) {
            if !core::mem::replace(&mut is_reached[head as usize], true) {
                tree.push(arc);
            }
        }
    }
    Ok(tree)
}
