//! First potentials for an image with a sea of noise, from Poisson's equation on a coarse grid.
//!
//! Fringes that end at a shore leave many units to be carried across the sea, and each would cost a search of all of it.
//! But in pure noise the offsets' fractions are uniform. So on average, a difference of potential `d` across an edge of
//! weight `c` moves `d / 2c` units across it, as if they were a current. The potentials of that current leave only
//! residues that cancel nearby. Any potentials are a valid start, so all this decides only the speed.

mod level;
mod poisson;
mod sheet;

pub(crate) use sheet::Sheet;

use core::ops::Range;

use crate::memory::{Scratch, Source};
use crate::numeric::Simd;
use crate::parallel::Progress;
use level::{bears, level};
use poisson::{Circuit, corners};

/// The least side of a cell, and the most cells along the side of a square image.
const CELL: usize = 20;
const MOST_CELLS: usize = 96;

/// In pure noise, one face in three has a residue. A cell is sea from this fraction of that, and one cell in so many must be.
const SEA: f64 = 0.75;
const CELLS_PER_SEA: usize = 32;

/// A prime, so that the probes cover every column.
const PROBE_STRIDE: usize = 61;

/// Clean phase conducts nothing until its potential rises by nearly a weight at each face. So it starts with this
/// fraction of the sea's conductance, which grows in each round where that rise is over `STEEPEST`.
const LAND: f64 = 1e-3;
const STEEPEST: f64 = 0.3;
const ROUNDS: usize = 5;

/// A cell's weight is found from the square of so many edges, and to 1% between the heaviest and this fraction of that.
const PROBES: usize = 9;
const LIGHTEST: f64 = 1e-6;
const BISECTIONS: usize = 11;

/// Nodes at the corners of the cells. They always wrap around: the first lie on the ground if an axis is not periodic.
struct Coarse {
    lengths: [usize; 2],
    /// The least side of a cell.
    side: usize,
    cells: [usize; 2],
}

/// What the faces of a cell add up to.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Cell {
    /// Of the faces that do not absorb: how many there are, and how many have a residue.
    faces: f64,
    residues: f64,
}

impl Cell {
    /// From 0, for clean phase, to 1 for pure noise.
    fn noisiness(&self) -> f64 {
        (3.0 * self.residues / self.faces.max(1.0)).min(1.0)
    }

    fn is_sea(&self) -> bool {
        self.noisiness() > SEA
    }
}

/// Sets the `potentials`, which are 0, and moves the edges' integers to suit them. Most images need none. There are two `words`
/// for each, which is far more than the coarse grid takes.
pub(crate) fn start(
    simd: Simd,
    faces: &mut impl Sheet,
    potentials: &mut [f64],
    words: &mut [u32],
    progress: &mut Progress<'_>,
) {
    let lengths = faces.lengths();
    let side = CELL.max((lengths[0] * lengths[1]).isqrt() / MOST_CELLS);
    let coarse = Coarse { lengths, side, cells: lengths.map(|length| length / side) };
    if coarse.cells.iter().any(|&cells| cells < 4) || !coarse.may_have_sea(faces) {
        return;
    }
    let mut scratch = Scratch::new(bytemuck::cast_slice_mut(words));
    let cells = scratch.filled(coarse.nodes(), Cell::default());
    coarse.count_residues(faces, cells, progress);
    if cells.iter().filter(|cell| cell.is_sea()).count() * CELLS_PER_SEA < cells.len() {
        return;
    }
    let [lightest, heaviest] = faces.weight_range();
    let weights = scratch.take(coarse.nodes());
    for (cell, weight) in weights.iter_mut().enumerate() {
        *weight = coarse.typical_weight(faces, heaviest, cell, progress);
    }
    lighten_land(cells, weights);
    let circuit = coarse.survey(faces, &mut scratch, progress);
    let levels = coarse.levels(simd, circuit, cells, weights, scratch, progress);
    coarse.for_each_face(progress, |face, corners| {
        potentials[face] = heaviest * corners.iter().map(|&(node, part)| part * levels[node]).sum::<f64>();
    });
    let fits = (0..coarse.nodes()).all(|cell| bears(lightest / heaviest, coarse.slope(levels, cell)));
    if levels.iter().all(|level| level.is_finite()) && (fits || level(faces, potentials, words, progress)) {
        faces.follow(potentials, progress);
    } else {
        potentials.fill(0.0);
    }
}

/// Takes no land for heavier than the typical sea. It could bear steep potentials, but the sea in the cells along its shore could not.
fn lighten_land(cells: &[Cell], weights: &mut [f64]) {
    let seas = weights.iter().zip(cells).filter(|(_, cell)| cell.is_sea()).map(|(weight, _)| weight.ln());
    let typical = (seas.clone().sum::<f64>() / seas.count() as f64).exp();
    for (weight, _) in weights.iter_mut().zip(cells).filter(|(_, cell)| !cell.is_sea()) {
        *weight = weight.min(typical);
    }
}

impl Coarse {
    fn nodes(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    /// The positions on an axis of the faces in one of its cells. The last face lies on the last cell's far end.
    fn span(&self, axis: usize, cell: usize) -> Range<usize> {
        let start = |cell: usize| cell * self.lengths[axis] / self.cells[axis];
        start(cell)..start(cell + 1)
    }

    /// Visits each run of faces that shares a cell, with that cell's corners and how far down it the run is.
    fn for_each_run(
        &self,
        progress: &mut Progress<'_>,
        mut visit: impl FnMut(Range<usize>, [usize; 4], f64),
    ) {
        for row in 0..self.cells[1] {
            let lines = self.span(1, row);
            for line in lines.clone() {
                let down = (line + 1 - lines.start) as f64 / lines.len() as f64;
                for column in 0..self.cells[0] {
                    let run = self.span(0, column);
                    let first = line * self.lengths[0];
                    visit(first + run.start..first + run.end, corners(self.cells, column, row), down);
                    progress.tick(run.len());
                }
            }
        }
    }

    /// Visits each face, with the corners of its cell and their parts in it.
    fn for_each_face(&self, progress: &mut Progress<'_>, mut visit: impl FnMut(usize, [(usize, f64); 4])) {
        self.for_each_run(progress, |run, [a, b, c, d], down| {
            for face in run.clone() {
                let right = (face + 1 - run.start) as f64 / run.len() as f64;
                let [up, left] = [1.0 - down, 1.0 - right];
                visit(face, [(a, up * left), (b, up * right), (c, down * left), (d, down * right)]);
            }
        });
    }

    /// Whether a few faces have half the residues that the least sea would give them.
    fn may_have_sea(&self, faces: &impl Sheet) -> bool {
        let count = self.lengths[0] * self.lengths[1];
        let probes = (0..count).step_by(PROBE_STRIDE);
        6 * CELLS_PER_SEA * probes.clone().filter(|&face| faces.is_source(face)).count() >= probes.len()
    }

    fn count_residues(&self, faces: &impl Sheet, cells: &mut [Cell], progress: &mut Progress<'_>) {
        self.for_each_run(progress, |run, [cell, ..], _| {
            cells[cell].faces += run.clone().filter(|&face| !faces.absorbs(face)).count() as f64;
            cells[cell].residues += run.filter(|&face| faces.is_source(face)).count() as f64;
        });
    }

    /// Shares each residue among the corners of its cell.
    fn survey<'c>(
        &self,
        faces: &impl Sheet,
        scratch: &mut Scratch<'c>,
        progress: &mut Progress<'_>,
    ) -> Circuit<'c> {
        let [currents, freedoms, conductances] = scratch.parts([self.nodes(); 3]);
        currents.fill(0.0);
        let is_border = |axis: usize, position: usize| position == 0 && !faces.is_periodic(axis);
        for (node, freedom) in freedoms.iter_mut().enumerate() {
            *freedom = f64::from(!is_border(0, node % self.cells[0]) && !is_border(1, node / self.cells[0]));
        }
        self.for_each_face(progress, |face, corners| {
            let residue = if faces.absorbs(face) { faces.circulation(face) } else { faces.residue(face) };
            for (node, part) in corners {
                currents[node] -= part * residue as f64;
                if faces.is_ground(face) && part > 0.0 {
                    freedoms[node] = 0.0;
                }
            }
        });
        Circuit { cells: self.cells, currents, freedoms, conductances }
    }

    /// The one weight at which a cell would conduct as it does, over the `heaviest`. Some of its edges stand for all. In
    /// a random mixture on a square grid, that weight's share of its sum with an edge's is a half on average (Bruggeman, 1935).
    fn typical_weight(
        &self,
        faces: &impl Sheet,
        heaviest: f64,
        cell: usize,
        progress: &mut Progress<'_>,
    ) -> f64 {
        let spans = [self.span(0, cell % self.cells[0]), self.span(1, cell / self.cells[0])];
        let weights: [f64; PROBES * PROBES] = core::array::from_fn(|probe| {
            let place = |axis: usize, part: usize| {
                spans[axis].start + (2 * part + 1) * spans[axis].len() / (2 * PROBES)
            };
            let face = place(1, probe / PROBES) * self.lengths[0] + place(0, probe % PROBES);
            faces.first_edges(face)[probe % 2].1 / heaviest
        });
        let [mut low, mut high] = [LIGHTEST, 1.0];
        for _ in 0..BISECTIONS {
            let middle = (low * high).sqrt();
            let shares: f64 = weights.iter().map(|weight| middle / (middle + weight)).sum();
            *(if 2.0 * shares < weights.len() as f64 { &mut low } else { &mut high }) = middle;
        }
        progress.tick(weights.len());
        high
    }

    /// The greatest rise of the `levels` from one face of a cell to the next.
    fn slope(&self, levels: &[f64], cell: usize) -> f64 {
        let [a, b, c, d] =
            corners(self.cells, cell % self.cells[0], cell / self.cells[0]).map(|node| levels[node]);
        (a - b).abs().max((a - c).abs()).max((b - d).abs()).max((c - d).abs()) / self.side as f64
    }

    /// The potential of each node, over the heaviest weight.
    fn levels<'s>(
        &self,
        simd: Simd,
        circuit: Circuit<'_>,
        cells: &[Cell],
        weights: &[f64],
        mut scratch: Scratch<'s>,
        progress: &mut Progress<'_>,
    ) -> &'s [f64] {
        for ((conductance, cell), weight) in circuit.conductances.iter_mut().zip(cells).zip(weights) {
            *conductance = (cell.noisiness() / 0.9).powi(4).clamp(LAND, 1.0) * 0.5 / weight;
        }
        let levels = scratch.filled(self.nodes(), 0.0);
        for _ in 0..ROUNDS {
            circuit.solve(simd, levels, scratch.rest(), progress);
            for (cell, (conductance, weight)) in circuit.conductances.iter_mut().zip(weights).enumerate() {
                let excess = self.slope(levels, cell) / (STEEPEST * weight);
                *conductance = (*conductance * excess.max(1.0)).min(0.5 / weight);
            }
        }
        levels
    }
}
