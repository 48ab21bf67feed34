//! Poisson's equation on a small grid of cells, each of which has its own conductance.

use crate::memory::{Scratch, Source};
use crate::numeric::{Simd, add_scaled, dot};
use crate::parallel::Progress;

/// Conjugate gradients stop when they have lowered the squared error by this factor.
const TOLERANCE: f64 = 1e-6;

pub(super) struct Circuit<'c> {
    /// Along each axis. There are as many nodes, since both axes wrap around.
    pub cells: [usize; 2],
    /// What each node takes in.
    pub currents: &'c mut [f64],
    /// 0 for each node that is grounded, and 1 for each other.
    pub freedoms: &'c mut [f64],
    /// Of each cell.
    pub conductances: &'c mut [f64],
}

/// The corners of the cell that starts at a node: itself, then along the first axis, the second, and both.
pub(super) fn corners([columns, rows]: [usize; 2], column: usize, row: usize) -> [usize; 4] {
    let right = if column + 1 == columns { 0 } else { column + 1 };
    let below = if row + 1 == rows { 0 } else { row + 1 };
    [row * columns + column, row * columns + right, below * columns + column, below * columns + right]
}

impl Circuit<'_> {
    /// The current that these `levels` drive out of each node that is not grounded. Half of a cell conducts along each side.
    fn drive(&self, levels: &[f64], currents: &mut [f64]) {
        currents.fill(0.0);
        for row in 0..self.cells[1] {
            for column in 0..self.cells[0] {
                let [a, b, c, d] = corners(self.cells, column, row);
                for (node, one, other) in [(a, b, c), (b, a, d), (c, a, d), (d, b, c)] {
                    currents[node] +=
                        self.conductances[a] * (levels[node] - 0.5 * (levels[one] + levels[other]));
                }
            }
        }
        currents.iter_mut().zip(&*self.freedoms).for_each(|(current, freedom)| *current *= freedom);
    }

    /// Improves the `levels` by conjugate gradients, with each node scaled by its conductance.
    pub fn solve(
        &self,
        simd: Simd,
        levels: &mut [f64],
        mut scratch: Scratch<'_>,
        progress: &mut Progress<'_>,
    ) {
        let nodes = levels.len();
        let [scales, driven, errors, direction] = scratch.parts([nodes; 4]);
        scales.fill(0.0);
        for (cell, conductance) in self.conductances.iter().enumerate() {
            corners(self.cells, cell % self.cells[0], cell / self.cells[0])
                .iter()
                .for_each(|&node| scales[node] += conductance);
        }
        scales.iter_mut().zip(&*self.freedoms).for_each(|(scale, freedom)| *scale = freedom / *scale);
        let size = |errors: &[f64]| {
            errors.iter().zip(&*scales).map(|(error, scale)| error * error * scale).sum::<f64>()
        };
        errors.copy_from_slice(self.currents);
        let enough = TOLERANCE * size(errors);
        self.drive(levels, driven);
        add_scaled(simd, errors, -1.0, driven);
        (0..nodes).for_each(|node| direction[node] = errors[node] * scales[node]);
        let mut left = size(errors);
        for _ in 0..8 * nodes.isqrt() {
            if left <= enough || progress.is_stopped() {
                break;
            }
            self.drive(direction, driven);
            let step = left / dot(simd, direction, driven);
            add_scaled(simd, levels, step, direction);
            add_scaled(simd, errors, -step, driven);
            let before = core::mem::replace(&mut left, size(errors));
            for ((direction, error), scale) in direction.iter_mut().zip(&*errors).zip(&*scales) {
                *direction = error * scale + left / before * *direction;
            }
            progress.tick(nodes);
        }
    }
}
