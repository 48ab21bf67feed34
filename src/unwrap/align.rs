//! A first unwrapping, by joining blocks of the grid in pairs.
//!
//! Two blocks are set at the integer that suits their whole border best. So large ones are aligned on much
//! evidence, and noise leaves only local errors. A mask may split a block into pieces, which are joined one by one.

use super::mesh::Mesh;
use crate::error::Result;
use crate::flow::Topology;
use crate::graph::Forest;
use crate::memory::{with_capacity, zeros};
use crate::numeric::Real;

/// The edges on each axis that are tried, to tell how clean it is.
const PROBES: usize = 1000;

/// What the edges between a piece and its chosen partner ask.
#[derive(Clone, Copy, bytemuck::Zeroable)]
struct Border {
    partner: u32,
    weight: f64,
    weighted_offset: f64,
}

struct Pieces<'a> {
    forest: Forest<'a, f64>,
    borders: Vec<Border>,
    /// The pieces that have chosen a partner.
    choosers: Vec<u32>,
}

/// Sets `values` to the turns that each sample is given.
pub(super) fn align<const R: usize>(mesh: &Mesh<'_, '_, R>, values: &mut [f64]) -> Result<()> {
    let grid = &mesh.samples.grid;
    let mut parents = zeros(values.len())?;
    let forest = Forest { parents: &mut parents, heights: values };
    let mut pieces = Pieces { forest, borders: zeros(grid.count)?, choosers: with_capacity(grid.count)? };
    pieces.forest.reset();

    // Blocks grow first along the axes where rounding is surest.
    let sureness: [f64; R] = core::array::from_fn(|axis| {
        let probe = |index: usize| {
            let from = (index as u64 * 2_654_435_761 % grid.count as u64) as usize;
            let (to, weight) = mesh.edge(from, axis);
            let offset = mesh.offset(from, to);
            weight / mesh.samples.heaviest * (0.5 - (offset - offset.nearest()).abs())
        };
        (0..PROBES.min(grid.count)).map(probe).sum::<f64>().powi(4)
    });
    let mut spans = [1; R];
    while let Some(axis) = (0..R)
        .filter(|&axis| spans[axis] < grid.axes[axis].length)
        .max_by(|&a, &b| (sureness[a] / spans[a] as f64).total_cmp(&(sureness[b] / spans[b] as f64)))
    {
        let span = spans[axis];
        pieces.join(mesh, axis, (span - 1..grid.axes[axis].length - 1).step_by(2 * span));
        spans[axis] *= 2;
    }
    for axis in (0..R).filter(|&axis| grid.axes[axis].is_periodic) {
        pieces.join(mesh, axis, grid.axes[axis].length - 1..grid.axes[axis].length);
    }
    for sample in 0..grid.count {
        pieces.forest.hang_from_grandparent(sample);
        mesh.is_stopped(sample);
    }
    Ok(())
}

impl Pieces<'_> {
    /// Joins across the edges that start at these positions on an axis. Each round halves the pieces that touch.
    fn join<const R: usize>(
        &mut self,
        mesh: &Mesh<'_, '_, R>,
        axis: usize,
        positions: impl Iterator<Item = usize> + Clone,
    ) {
        let mut is_done = false;
        let mut turns = 0;
        while !is_done {
            is_done = true;
            mesh.samples.grid.for_each_at(axis, positions.clone(), |from| {
                let (to, weight) = mesh.edge(from, axis);
                is_done &= weight == 0.0 || self.count([from, to], weight, mesh.offset(from, to));
                turns += 1;
                mesh.is_stopped(turns);
            });
            for (turn, piece) in self.choosers.drain(..).enumerate() {
                let border =
                    core::mem::replace(&mut self.borders[piece as usize], bytemuck::Zeroable::zeroed());
                self.forest.join([piece, border.partner], border.weighted_offset / border.weight);
                mesh.is_stopped(turn);
            }
        }
    }

    /// Adds an edge to the border of its pieces, unless both have other partners.
    fn count(&mut self, [from, to]: [usize; 2], weight: f64, offset: f64) -> bool {
        let (tail, tail_height) = self.forest.find(from as u32);
        let (head, head_height) = self.forest.find(to as u32);
        let offset = offset - (tail_height - head_height);
        tail == head || self.offer(head, tail, weight, -offset) || self.offer(tail, head, weight, offset)
    }

    #[inline(always)]
    fn offer(&mut self, piece: u32, partner: u32, weight: f64, offset: f64) -> bool {
        let border = &mut self.borders[piece as usize];
        if border.weight == 0.0 {
            border.partner = partner;
            self.choosers.push(piece);
        }
        if border.partner == partner {
            border.weight += weight;
            border.weighted_offset += weight * offset;
        }
        border.partner == partner
    }
}
