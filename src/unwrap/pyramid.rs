//! Moves whole blocks of the grid at once, at a few sizes.
//!
//! A region is pushed across its border, but a single sample's rate spreads that push over the whole volume. So a
//! large region would creep. A block's rate is set by its border alone (Bramble, Pasciak and Xu, 1990).

use super::grid::{Grid, MAX_RANK};
use crate::error::Result;
use crate::memory::{collect, push, zeros};

/// Blocks are made of cells, each of which is so many consecutive samples.
pub(super) const CELL: usize = 8;

/// The side of the smallest blocks, and the factor from one tier to the next.
const GROWTH: usize = 4;

/// An edge within a block counts this much towards its border. Otherwise the rounding of heavy inner forces would
/// hurl a block whose border is light.
const INNER_FRACTION: f32 = 1e-3;

struct Tier {
    /// The block of each cell, or of each block of the tier below.
    blocks: Vec<u32>,
    /// The weight of each block's border, and in the end its rate.
    rates: Vec<f32>,
    /// The force on each block, and then its move.
    sums: Vec<f32>,
}

pub(super) struct Pyramid(Vec<Tier>);

impl Pyramid {
    pub fn new(grid: &Grid) -> Result<Self> {
        let mut tiers = Vec::new();
        let mut side = GROWTH;
        // A sample in each cell, and later in each block.
        let mut samples = collect((0..grid.count as u32).step_by(CELL))?;
        while grid.axes.iter().any(|axis| axis.length > side) {
            let sides: [usize; MAX_RANK] =
                core::array::from_fn(|axis| if axis == 0 { side.max(CELL) } else { side });
            let count_on = |axis: usize| grid.axes[axis].length.div_ceil(sides[axis]);
            let block_of = |&sample: &u32| {
                (0..MAX_RANK).rfold(0, |block, axis| {
                    block * count_on(axis) + grid.position(sample as usize, axis) / sides[axis]
                }) as u32
            };
            let blocks = collect(samples.iter().map(block_of))?;
            let count = (0..MAX_RANK).map(count_on).product();
            let mut members = zeros(count)?;
            blocks.iter().zip(samples).for_each(|(&block, sample)| members[block as usize] = sample);
            push(&mut tiers, Tier { blocks, rates: zeros(count)?, sums: zeros(count)? })?;
            samples = members;
            side *= GROWTH;
        }
        Ok(Self(tiers))
    }

    #[inline(always)]
    pub fn add_edge(&mut self, from: usize, to: usize, weight: f32) {
        let mut ends = [from / CELL, to / CELL];
        for tier in &mut self.0 {
            ends = [tier.blocks[ends[0]] as usize, tier.blocks[ends[1]] as usize];
            let weight = if ends[0] == ends[1] { INNER_FRACTION * weight } else { weight };
            ends.iter().for_each(|&end| tier.rates[end] += weight);
        }
    }

    /// Once all edges are added: divides this rate, for a border of weight 1, among the tiers.
    pub fn set_rates(&mut self, total: f32) {
        let fraction = total / self.0.len() as f32;
        for tier in &mut self.0 {
            let borders = tier.rates.iter_mut().filter(|border| **border > 0.0);
            borders.for_each(|border| *border = fraction / *border);
        }
    }

    /// Turns the force on each cell into its move.
    pub fn respond(&mut self, cells: &mut [f32]) {
        respond(&mut self.0, cells, None);
    }
}

/// Turns `forces` into moves: those of the `tiers` above, plus their own at these `rates`.
fn respond(tiers: &mut [Tier], forces: &mut [f32], rates: Option<&[f32]>) {
    let own = |index: usize, force: f32| rates.map_or(0.0, |rates| rates[index] * force);
    let [tier, above @ ..] = tiers else {
        return forces.iter_mut().enumerate().for_each(|(index, force)| *force = own(index, *force));
    };
    tier.sums.fill(0.0);
    for (&block, force) in tier.blocks.iter().zip(&*forces) {
        tier.sums[block as usize] += force;
    }
    respond(above, &mut tier.sums, Some(&tier.rates));
    for (index, (&block, force)) in tier.blocks.iter().zip(forces).enumerate() {
        *force = own(index, *force) + tier.sums[block as usize];
    }
}
