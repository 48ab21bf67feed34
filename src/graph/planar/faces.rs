//! The faces of a graph that is drawn without crossings.

use alloc::vec::Vec;

use super::left_right::Search;
use crate::error::Result;
use crate::graph::adjacency::Adjacency;
use crate::graph::network::Network;
use crate::memory::{push, with_capacity};
use crate::numeric::Real;

/// Each arc lies on the border of one face.
pub(crate) struct Embedding {
    pub(super) face_of: Vec<u32>,
    /// The border of face `f` is `borders[starts[f]..starts[f + 1]]`.
    starts: Vec<u32>,
    borders: Vec<u32>,
    /// The face with the longest border.
    pub(super) ground: usize,
    /// The arcs of a spanning tree from the last vertex, each after that into its tail.
    pub(super) tree: Vec<u32>,
}

impl Embedding {
    /// The faces of a 2-connected graph, if it is planar.
    pub fn find<T: Real>(network: Network<'_, T>) -> Result<Option<Self>> {
        let mut search = Search::new(network)?;
        if !search.choose_sides()? {
            return Ok(None);
        }
        // The entry of an arc's reverse is read once, and then names the arc's face.
        const NAMED: u32 = 1 << 31;
        let mut entries = search.rotations()?;
        let (mut starts, mut borders) = (Vec::new(), with_capacity(entries.len())?);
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
        // Euler's formula holds only for a drawing without crossings, so no answer rests on the test.
        let is_plane = starts.len() + network.vertices() == network.ends.len() + 2;
        debug_assert!(is_plane);
        push(&mut starts, borders.len() as u32)?;
        let ground = (0..starts.len() - 1).max_by_key(|&face| starts[face + 1] - starts[face]).unwrap_or(0);
        Ok(is_plane.then_some(Self { face_of: entries, starts, borders, ground, tree: search.tree }))
    }

    pub(super) fn faces(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(super) fn border(&self, face: usize) -> &[u32] {
        &self.borders[self.starts[face] as usize..self.starts[face + 1] as usize]
    }
}
