//! The order in which a grid is visited. It suits the strides, and changes no result.
//!
//! Axes are merged where one stride walks through two. Then they are rearranged as a [`Tile`] wants them: the lanes run
//! along the last, and the one before it is, if possible, one along which the channel stays the same.

use core::ops::Range;

use super::Arrays;
use crate::numeric::{Strided, Tile};

/// The rough costs of a register of resource elements: to gather it rather than load it, to detect it, and to factor
/// its channel.
const GATHER: usize = 1;
const DETECT: usize = 4;
const FACTOR: usize = 4;

pub(super) struct Tiles {
    shape: [usize; 3],
    /// What a step along each axis adds to a resource element's number in the caller's row-major order.
    numbering: [usize; 3],
    /// Whether the channel and its noise stay the same along each axis.
    is_shared: [bool; 3],
    /// The most that a tile spans on each axis.
    extents: [usize; 3],
    /// The axes, from the one that is stepped along most often.
    order: [usize; 3],
}

impl Arrays {
    fn all(&mut self) -> impl Iterator<Item = &mut Strided> {
        let optional = [
            &mut self.variances,
            &mut self.covariances,
            &mut self.priors,
            &mut self.bits,
            &mut self.llrs,
            &mut self.proved,
        ];
        [&mut self.channels, &mut self.received].into_iter().chain(optional.into_iter().flatten())
    }
}

impl Tiles {
    /// Rearranges the axes of the `arrays`, for tiles of at most so many `lanes` and `repeats`.
    pub fn new(shape: [usize; 3], arrays: &mut Arrays, lanes: usize, repeats: usize) -> Self {
        let numbering = [shape[1] * shape[2], shape[2], 1];
        let mut tiles =
            Self { shape, numbering, is_shared: [false; 3], extents: [1, 1, lanes], order: [2, 1, 0] };
        for axis in 0..2 {
            if arrays.all().all(|array| array.can_merge(axis)) {
                arrays.all().for_each(|array| array.merge(axis));
                tiles.shape[axis + 1] *= core::mem::replace(&mut tiles.shape[axis], 1);
            }
        }
        let noise = arrays.variances.or(arrays.covariances);
        for axis in 0..3 {
            let is_repeated =
                arrays.channels.repeats_along(axis) && noise.is_none_or(|noise| noise.repeats_along(axis));
            tiles.is_shared[axis] = is_repeated || tiles.shape[axis] == 1;
        }
        let cost = |&axis: &usize| tiles.cost(axis, lanes, arrays.received.is_dense_along(axis));
        let along_lanes = [2, 1, 0].into_iter().min_by_key(cost).unwrap_or(2);
        tiles.swap_axes(arrays, along_lanes, 2);
        if tiles.sharing(0) > tiles.sharing(1) {
            tiles.swap_axes(arrays, 0, 1);
        }
        // Tiles that share a channel follow each other.
        if tiles.is_shared[1] {
            tiles.extents[1] = tiles.shape[1].div_ceil(tiles.shape[1].div_ceil(repeats));
            tiles.order = if tiles.is_shared[0] { [1, 0, 2] } else { [1, 2, 0] };
        }
        tiles
    }

    /// How many places along an `axis` share a channel.
    fn sharing(&self, axis: usize) -> usize {
        if self.is_shared[axis] { self.shape[axis] } else { 1 }
    }

    /// The cost of the whole grid if so many `lanes` run along this `axis`.
    fn cost(&self, axis: usize, lanes: usize, is_dense: bool) -> usize {
        let mut registers = 1;
        let mut channels = 1;
        for other in 0..3 {
            let steps = if other == axis { self.shape[other].div_ceil(lanes) } else { self.shape[other] };
            registers *= steps;
            channels *= if self.is_shared[other] { 1 } else { steps };
        }
        let each = if is_dense { DETECT } else { DETECT + GATHER };
        registers.saturating_mul(each).saturating_add(channels.saturating_mul(FACTOR))
    }

    fn swap_axes(&mut self, arrays: &mut Arrays, first: usize, second: usize) {
        arrays.all().for_each(|array| array.swap_axes(first, second));
        self.shape.swap(first, second);
        self.numbering.swap(first, second);
        self.is_shared.swap(first, second);
    }

    fn steps(&self, axis: usize) -> usize {
        self.shape[axis].div_ceil(self.extents[axis])
    }

    pub fn count(&self) -> usize {
        (0..3).map(|axis| self.steps(axis)).product()
    }

    /// The tiles with these `numbers`, each with whether its channel is another than the last one's.
    pub fn walk(&self, numbers: Range<usize>) -> impl Iterator<Item = (Tile, bool)> {
        let mut start = [0; 3];
        let mut rest = numbers.start;
        let mut is_new = true;
        for axis in self.order {
            start[axis] = rest % self.steps(axis) * self.extents[axis];
            rest /= self.steps(axis);
        }
        numbers.map(move |_| {
            let extent = |axis: usize| self.extents[axis].min(self.shape[axis] - start[axis]);
            let current = (Tile { start, repeats: extent(1), lanes: extent(2) }, is_new);
            is_new = false;
            for axis in self.order {
                is_new |= !self.is_shared[axis];
                start[axis] += self.extents[axis];
                if start[axis] < self.shape[axis] {
                    break;
                }
                start[axis] = 0;
            }
            current
        })
    }

    /// The number of a resource element in the caller's row-major order.
    pub fn number(&self, tile: &Tile, repeat: usize, lane: usize) -> usize {
        [0, repeat, lane]
            .iter()
            .enumerate()
            .map(|(axis, step)| (tile.start[axis] + step) * self.numbering[axis])
            .sum()
    }
}
