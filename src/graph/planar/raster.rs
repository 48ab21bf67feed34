//! A whole rectangular grid whose vertices are numbered row by row, as an image's are. Its edges may come in any order.
//!
//! Its neighbours and its faces follow from the numbers, so it needs no adjacency lists, no search for blocks and no
//! [`Embedding`](super::Embedding). With those, creating and decoding a clean image takes about twice as long.

use super::Drawing;
use crate::error::Result;
use crate::memory::with_capacity;

const NO_EDGE: u32 = u32::MAX;

/// Arc `4 v + 2 axis` leads from vertex `v` to the next along its row, for axis 0, or its column. A face has the number of its
/// first corner. Those of the last row and column are ground, and so is one more face after them.
pub(crate) struct Raster {
    width: usize,
    /// Of those two arcs from each vertex.
    labels: Vec<[u32; 2]>,
}

impl Raster {
    /// `None` for any other graph. The `ends` are below `vertices`.
    pub fn find(vertices: usize, ends: &[[u32; 2]]) -> Result<Option<Self>> {
        let step = |&[from, to]: &[u32; 2]| from.abs_diff(to) as usize;
        let has_the_counts = |&width: &usize| {
            vertices.is_multiple_of(width) && ends.len() + width + vertices / width == 2 * vertices
        };
        let Some(width) = ends.iter().map(step).find(|&step| step > 1).filter(has_the_counts) else {
            return Ok(None);
        };
        let mut labels = with_capacity(vertices)?;
        labels.resize(vertices, [NO_EDGE; 2]);
        for (pair @ &[from, to], edge) in ends.iter().zip(0..) {
            let is_down = step(pair) == width;
            let label = &mut labels[from.min(to) as usize][usize::from(is_down)];
            if (*label != NO_EDGE) | !(is_down | (step(pair) == 1)) {
                return Ok(None);
            }
            *label = 2 * edge + u32::from(from > to);
        }
        // There are as many edges as a grid has, and no two alike. So they are the grid's, unless one joins two rows' ends.
        let is_grid = labels.chunks_exact(width).all(|row| row[width - 1][0] == NO_EDGE);
        Ok(is_grid.then_some(Self { width, labels }))
    }

    /// The vertices in a row, and in a column.
    pub fn lengths(&self) -> [usize; 2] {
        [self.width, self.labels.len() / self.width]
    }

    #[inline(always)]
    fn stride(&self, axis: usize) -> usize {
        [1, self.width][axis]
    }

    /// The label of the arc from a vertex to the next along an axis, if both exist.
    #[inline(always)]
    pub fn label_from(&self, vertex: usize, axis: usize) -> Option<u32> {
        self.labels.get(vertex).map(|labels| labels[axis]).filter(|&label| label != NO_EDGE)
    }

    /// The vertex or the face that comes a step along an axis before this one, or the last face if none does.
    #[inline(always)]
    pub fn before(&self, place: usize, axis: usize) -> usize {
        place.wrapping_sub(self.stride(axis)).min(self.labels.len())
    }

    /// The head and the label of each arc out of a vertex.
    #[inline(always)]
    pub fn out_of(&self, vertex: usize) -> Arcs {
        let mut arcs = Arcs { entries: [[0; 2]; 4], count: 0 };
        for axis in 0..2 {
            let before = self.before(vertex, axis);
            let back = self.label_from(before, axis).map(|label| [before as u32, label ^ 1]);
            let forward =
                self.label_from(vertex, axis).map(|label| [(vertex + self.stride(axis)) as u32, label]);
            for entry in [back, forward].into_iter().flatten() {
                arcs.entries[arcs.count] = entry;
                arcs.count += 1;
            }
        }
        arcs
    }
}

pub(crate) struct Arcs {
    entries: [[u32; 2]; 4],
    count: usize,
}

impl AsRef<[[u32; 2]]> for Arcs {
    fn as_ref(&self) -> &[[u32; 2]] {
        &self.entries[..self.count]
    }
}

impl Drawing for Raster {
    fn faces(&self) -> usize {
        self.labels.len() + 1
    }

    #[inline(always)]
    fn is_ground(&self, face: usize) -> bool {
        self.labels.get(face).is_none_or(|&[along, down]| along.max(down) == NO_EDGE)
    }

    #[inline(always)]
    fn border(&self, face: usize) -> impl ExactSizeIterator<Item = u32> {
        let first = 4 * face as u32;
        [first, first + 4 + 2, first + 4 * self.width as u32 + 1, first + 3].into_iter()
    }

    #[inline(always)]
    fn face_of(&self, arc: u32) -> usize {
        let back = [0, self.width, 1, 0][arc as usize % 4];
        (arc as usize / 4).wrapping_sub(back).min(self.labels.len())
    }

    #[inline(always)]
    fn label(&self, arc: u32) -> u32 {
        self.labels.as_flattened()[arc as usize / 2] ^ (arc % 2)
    }

    fn edges(&self) -> impl Iterator<Item = u32> {
        self.labels.as_flattened().iter().zip(0..).filter(|&(&label, _)| label != NO_EDGE).map(|(_, k)| 2 * k)
    }

    /// Back along the last row, and then up each column.
    fn tree(&self, _: &[[u32; 2]]) -> impl Iterator<Item = (usize, usize, u32)> {
        self.labels[..self.labels.len() - 1].iter().enumerate().rev().map(|(vertex, labels)| {
            let axis = usize::from(labels[1] != NO_EDGE);
            (vertex + self.stride(axis), vertex, labels[axis] ^ 1)
        })
    }
}
