//! The flow between the faces of a [`Raster`], which can start from a coarse solution as an image's does.

use super::{Flow, Problem};
use crate::flow::dual::{Dual, Sheet, coarse};
use crate::graph::{Drawing, Raster};
use crate::memory::Scratch;
use crate::numeric::{Real, Simd, largest_magnitude};
use crate::parallel::Progress;

/// [`match_offsets`](super::match_offsets) for a raster. Its faces are too short for any sum to overflow.
pub(crate) fn match_raster<T: Real>(
    simd: Simd,
    problem: Problem<'_, T, Raster>,
    coordinates: &mut [T],
    scratch: Scratch<'_>,
) {
    let (mut flow, potentials, words) = Flow::new(problem, scratch);
    if flow.unit == 1 {
        coarse::start(simd, &mut flow, potentials, words, &mut Progress::default());
    }
    flow.finish(potentials, words, coordinates);
}

impl<T: Real> Sheet for Flow<'_, T, Raster> {
    fn lengths(&self) -> [usize; 2] {
        self.problem.drawing.lengths()
    }

    fn is_periodic(&self, _: usize) -> bool {
        false
    }

    fn weight_range(&self) -> [f64; 2] {
        [self.problem.lightest, largest_magnitude(self.problem.weights)].map(T::to_f64)
    }

    fn circulation(&self, face: usize) -> i64 {
        self.residue(face)
    }

    fn is_ground(&self, face: usize) -> bool {
        self.problem.drawing.is_ground(face)
    }

    #[inline(always)]
    fn first_edges(&self, face: usize) -> [(usize, f64); 2] {
        let Problem { drawing, weights, .. } = self.problem;
        let weight =
            |axis| drawing.label_from(face, axis).map_or(0.0, |label| weights[label as usize / 2].to_f64());
        [(drawing.before(face, 0), weight(1)), (drawing.before(face, 1), weight(0))]
    }

    fn follow(&mut self, potentials: &[f64], _: &mut Progress<'_>) {
        for arc in self.problem.drawing.edges() {
            let rise = potentials[self.head(arc)] - potentials[self.tail(arc)];
            self.shift(arc, (rise / (2.0 * self.weight(arc)) - self.mismatch(arc)).to_integer());
        }
    }
}
