//! A nearly closest point and a nearly balanced flow, by a first-order method in single precision.
//!
//! Join each edge's costs at the integers by straight lines, and let the turns be real. The least cost is the same,
//! and the slopes at the least are the certificate's flow. Chambolle and Pock's (2011) iteration approaches both.
//! It is a stencil, so it runs in vector registers and on any number of threads with the same result. One round of
//! the exact flow costs as much as dozens of iterations, and from this start that flow needs far fewer rounds.

use core::ops::RangeFrom;
use std::sync::{Mutex, PoisonError};

use super::grid::{Axis, MAX_RANK};
use super::mesh::Mesh;
use super::pyramid::{CELL, Pyramid};
use crate::error::Result;
use crate::flow::Topology;
use crate::memory::{collect, push, zeros};
use crate::numeric::{Real, Simd, dispatch};
use crate::parallel::threads;

/// How far a slope follows a difference of one turn in one iteration. From 0.1 to 0.2 the result is as good.
const SLOPE_STEP: f32 = 0.17;

/// Each change is carried this much further. Anything under 2 is stable (Condat, 2013).
const STRETCH: f32 = 1.9;

/// The rate that is stable for a weight of 1 (Pock and Chambolle, 2011), and the pyramid's fraction of it.
const RATE: f32 = 0.5 / SLOPE_STEP;
const PYRAMID_FRACTION: f32 = 0.25;

/// The iterations for each sample along the side of a cube of this size, unless the turns settle first.
/// From 6 to 12 the whole time is about the same.
const ITERATIONS_PER_SIDE: f64 = 10.0;

/// They have if under one edge in this many is over a tenth of a turn from whole turns.
const EDGES_PER_DOUBT: usize = 20_000;

/// That is checked once in so many iterations.
const CHECK_INTERVAL: usize = 32;

/// Edges lighter than this fraction of the heaviest are left to the exact flow.
const LIGHTEST: f64 = 1e-20;

/// The samples that are updated together, and those that a thread takes at a time.
const PIECE: usize = 1024;
const CHUNK: usize = 16 * PIECE;

/// The edges from each sample to the one so far after it. Those across the seam of a periodic axis are a bundle of
/// their own, and run backwards.
struct Bundle {
    stride: usize,
    weights: Vec<f32>,
}

pub(super) struct Relaxation {
    bundles: Vec<Bundle>,
    /// For each bundle, the slope of each edge's cost over its weight, plus twice its first mismatch. At a difference
    /// of `k` turns it lies from `2 k - 1` to `2 k + 1`.
    slopes: [Vec<f32>; 2 * MAX_RANK],
    /// Each sample's own pull, and how far that moves it.
    pulls: Vec<f32>,
    rates: Vec<f32>,
    /// The turns added to the start. They begin at 1, which absorbs what would be slow subnormal numbers.
    turns: Vec<f32>,
    /// The turns, plus their last change again. Within an iteration, the force on each sample.
    ahead: Vec<f32>,
    pyramid: Pyramid,
    /// The force on each of its cells, and then their moves.
    cells: Vec<f32>,
    /// The bundle across each periodic axis's seam.
    seams: [usize; MAX_RANK],
}

impl Relaxation {
    pub fn new<const R: usize>(mesh: &Mesh<'_, '_, R>, start: &[f64]) -> Result<Self> {
        let count = start.len();
        let axes = &mesh.samples.grid.axes[..R];
        let mut bundles = Vec::new();
        let mut slopes = <[Vec<f32>; 2 * MAX_RANK]>::default();
        let mut seams = [0; MAX_RANK];
        let mut add = |stride: usize| -> Result<usize> {
            slopes[bundles.len()] = zeros(count - stride)?;
            push(&mut bundles, Bundle { stride, weights: zeros(count - stride)? })?;
            Ok(bundles.len() - 1)
        };
        axes.iter().try_for_each(|axis| add(axis.stride).map(drop))?;
        for (seam, &Axis { length, stride, .. }) in
            seams.iter_mut().zip(axes).filter(|(_, axis)| axis.is_periodic)
        {
            *seam = add((length - 1) * stride)?;
        }
        let ones = || collect(core::iter::repeat_n(1.0, count));
        let mut all = Self {
            bundles,
            slopes,
            pulls: zeros(count)?,
            rates: zeros(count)?,
            turns: ones()?,
            ahead: ones()?,
            pyramid: Pyramid::new(&mesh.samples.grid)?,
            cells: zeros(count.div_ceil(CELL))?,
            seams,
        };
        for (edge, (from, to, weight)) in mesh.all_edges().enumerate() {
            mesh.is_stopped(edge);
            if weight > LIGHTEST * mesh.samples.heaviest {
                let weight = (weight / mesh.samples.heaviest) as f32;
                let mismatch = (mesh.offset(from, to) - (start[from] - start[to])) as f32;
                let (bundle, index, sign) = all.place(from, to, edge % R);
                all.bundles[bundle].weights[index] = weight;
                all.slopes[bundle][index] = (2.0 * sign * mismatch).clamp(-1.0, 1.0);
                all.pyramid.add_edge(from, to, weight);
                for (end, sign) in [(from, 1.0), (to, -1.0)] {
                    all.pulls[end] += 2.0 * sign * weight * mismatch;
                    all.rates[end] += weight;
                }
            }
        }
        let degrees = all.rates.iter_mut().filter(|degree| **degree > 0.0);
        degrees.for_each(|degree| *degree = (1.0 - PYRAMID_FRACTION) * RATE / *degree);
        all.pyramid.set_rates(PYRAMID_FRACTION * RATE);
        Ok(all)
    }

    /// An edge's bundle, its place there, and its direction.
    fn place(&self, from: usize, to: usize, axis: usize) -> (usize, usize, f32) {
        if to > from { (axis, from, 1.0) } else { (self.seams[axis], to, -1.0) }
    }

    /// The whole turns to add to each sample. On average over all thresholds, rounding costs nothing more than the
    /// real turns do. The threshold taken is the one that the fewest are near.
    pub fn round(&self, moves: &mut [f64]) {
        const BINS: usize = 32;
        let mut counts = [0_usize; BINS];
        for turns in &self.turns {
            counts[(turns * BINS as f32).to_integer() as usize % BINS] += 1;
        }
        let limit = f32::COEFFICIENT_LIMIT;
        let threshold = (0..BINS).min_by_key(|&bin| counts[bin]).unwrap_or(0) as f32 / BINS as f32;
        moves.iter_mut().zip(&self.turns).for_each(|(step, turns)| {
            *step = (turns - threshold).lesser(limit).greater(-limit).below().into()
        });
    }

    /// The flow along an edge, as a fraction of its weight, once its ends have moved apart by so many `steps`.
    #[inline(always)]
    pub fn utilisation(&self, from: usize, to: usize, axis: usize, steps: f64) -> Option<f64> {
        let (bundle, index, sign) = self.place(from, to, axis);
        let is_known = self.bundles[bundle].weights.get(index).is_some_and(|&weight| weight > 0.0);
        is_known.then(|| f64::from(sign * self.slopes[bundle][index]) - 2.0 * steps)
    }

    pub fn run<const R: usize>(&mut self, mesh: &Mesh<'_, '_, R>, threads: usize) {
        let count = self.turns.len();
        let simd = mesh.samples.simd;
        let threads = threads.min(count / (4 * CHUNK)).max(1);
        let iterations = (ITERATIONS_PER_SIDE * libm::cbrt(count as f64)) as usize;
        for iteration in 0..iterations {
            self.update_slopes(simd, threads);
            mesh.progress.borrow_mut().tick(count);
            self.find_forces(simd, threads);
            mesh.progress.borrow_mut().tick(count);
            self.pyramid.respond(&mut self.cells);
            self.move_turns(simd, threads);
            mesh.progress.borrow_mut().reach(iteration as f64 / iterations as f64);
            mesh.progress.borrow_mut().tick(count);
            if mesh.is_stopped(0) || (iteration + 1) % CHECK_INTERVAL == 0 && self.has_settled() {
                return;
            }
        }
    }

    fn has_settled(&self) -> bool {
        let mut doubts = self.bundles.iter().flat_map(|bundle| {
            let differences = self.turns.iter().zip(&self.turns[bundle.stride..]).map(|(from, to)| from - to);
            differences
                .zip(&bundle.weights)
                .filter(|&(turns, &weight)| (weight > 0.0) & ((turns - turns.nearest()).abs() > 0.1))
        });
        doubts.nth(self.bundles.len() * self.turns.len() / EDGES_PER_DOUBT).is_none()
    }

    fn update_slopes(&mut self, simd: Simd, threads: usize) {
        let bundles = &self.bundles;
        let ahead = &self.ahead[..];
        let mut rests = self.slopes.each_mut().map(|slopes| slopes.chunks_mut(CHUNK));
        let chunks =
            (0..ahead.len()).step_by(CHUNK).map(|first| (first, rests.each_mut().map(Iterator::next)));
        for_each_chunk(chunks, threads, |(first, slopes)| {
            dispatch!(simd, |_isa| {
                for (bundle, slopes) in bundles.iter().zip(slopes) {
                    let ends = ahead[first..].iter().zip(&ahead[ahead.len().min(first + bundle.stride)..]);
                    for (slope, (from, to)) in slopes.unwrap_or_default().iter_mut().zip(ends) {
                        let aim = *slope + SLOPE_STEP * (from - to);
                        let whole = (aim * (1.0 / (2.0 + SLOPE_STEP))).nearest();
                        let utilisation = (aim - whole * (2.0 + SLOPE_STEP)).lesser(1.0).greater(-1.0);
                        *slope += STRETCH * (2.0 * whole + utilisation - *slope);
                    }
                }
            });
        });
    }

    fn find_forces(&mut self, simd: Simd, threads: usize) {
        let Self { bundles, slopes, pulls, ahead, cells, .. } = self;
        let chunks = ahead.chunks_mut(CHUNK).zip(cells.chunks_mut(CHUNK / CELL));
        for_each_chunk(chunks.enumerate(), threads, |(chunk, (forces, cells))| {
            dispatch!(simd, |_isa| {
                for (piece, forces) in forces.chunks_mut(PIECE).enumerate() {
                    let first = chunk * CHUNK + piece * PIECE;
                    forces.copy_from_slice(&pulls[first..][..forces.len()]);
                    for (bundle, slopes) in bundles.iter().zip(&*slopes) {
                        for (force, flow) in forces.iter_mut().zip(bundle.flows(slopes, first..)) {
                            *force -= flow;
                        }
                        let early = bundle.stride.saturating_sub(first).min(forces.len());
                        let inflows = bundle.flows(slopes, first.saturating_sub(bundle.stride)..);
                        for (force, flow) in forces[early..].iter_mut().zip(inflows) {
                            *force += flow;
                        }
                    }
                }
                let (whole, rest) = forces.as_chunks::<CELL>();
                cells[cells.len() - 1] = rest.iter().sum();
                for (cell, [a, b, c, d, e, f, g, h]) in cells.iter_mut().zip(whole) {
                    *cell = ((a + e) + (c + g)) + ((b + f) + (d + h));
                }
            });
        });
    }

    fn move_turns(&mut self, simd: Simd, threads: usize) {
        let Self { rates, turns, ahead, cells, .. } = self;
        let chunks = turns.chunks_mut(CHUNK).zip(ahead.chunks_mut(CHUNK));
        for_each_chunk(chunks.enumerate(), threads, |(chunk, (turns, ahead))| {
            dispatch!(simd, |_isa| {
                let mut moves = [[0.0; CELL]; PIECE / CELL];
                for (piece, (turns, ahead)) in
                    turns.chunks_mut(PIECE).zip(ahead.chunks_mut(PIECE)).enumerate()
                {
                    let first = chunk * CHUNK + piece * PIECE;
                    let cells = &cells[first / CELL..];
                    moves.iter_mut().zip(cells).for_each(|(moves, &cell)| *moves = [cell; CELL]);
                    for ((turns, ahead), (shared, rate)) in
                        turns.iter_mut().zip(ahead).zip(moves.as_flattened().iter().zip(&rates[first..]))
                    {
                        let change = *ahead * rate + shared;
                        *ahead = *turns + 2.0 * change;
                        *turns += STRETCH * change;
                    }
                }
            });
        });
    }
}

impl Bundle {
    fn flows<'a>(&'a self, slopes: &'a [f32], edges: RangeFrom<usize>) -> impl Iterator<Item = f32> {
        let first = edges.start.min(slopes.len());
        self.weights[first..].iter().zip(&slopes[first..]).map(|(weight, slope)| weight * slope)
    }
}

/// Each thread takes the next item until none is left.
fn for_each_chunk<I: Iterator + Send>(items: I, threads: usize, work: impl Fn(I::Item) + Sync) {
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    threads::run_on_each(0, 1..threads, |_| core::iter::from_fn(next).for_each(&work));
}
