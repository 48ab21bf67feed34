//! A long banded block whose trellis is too large: minimum cuts if its vectors are obtuse up to signs, and otherwise a
//! search in the band's Cholesky factor. Both take memory linear in `n`.
//!
//! Both see only the Gram matrix and the matched filter's output, whose errors grow with the coefficients. So the target is
//! first moved by a point near its answer.

use super::banded::Banded;
use super::request::{Local, Room};
use super::staircase::Staircase;
use crate::decode::{Bounds, Generator, Outputs};
use crate::error::{Error, Result};
use crate::graph::{Edges, Sets};
use crate::lattice::Lattice;
use crate::limits::MAX_EDGES;
use crate::memory::{ALIGN, Scratch, Source, collect, measure, zeros};
use crate::modulation::{gray_bit, nearest_flips};
use crate::numeric::{Real, Simd, check_exact, dot, largest_magnitude};
use crate::search::Best;
use crate::search::bounded::{Factors, Problem};

/// The diagonal is raised by so many roundings of a row, so that a spectral null cannot stop the factorisation.
const RIDGE: f64 = 2.0;

/// If no eigenvalue is below this fraction of a row's sum, points near the answer have coefficients near its own.
const WELL_CONDITIONED: f64 = 1e-5;

/// The target is moved again while its real coefficients were this far from the origin, but at most so often.
const FAR: f64 = 64.0;
const MAX_MOVES: usize = 4;

/// Sweeps of coordinate descent towards the box's nearest real point.
const SWEEPS: usize = 16;

/// Cuts take about so many nodes' time for each coefficient.
const NODES_PER_CUT: u64 = 50;

pub(super) struct Long {
    simd: Simd,
    entries: Vec<f64>,
    is_well_conditioned: bool,
    cuts: Option<Graph>,
}

/// The lattice with the same Gram matrix, up to the sign of each vector.
struct Graph {
    lattice: Lattice,
    is_negated: Vec<bool>,
}

/// The target and the bounds, from the point that the target was moved by.
struct Arrays<'a> {
    residual: &'a mut [f64],
    outputs: &'a mut [f64],
    reals: &'a mut [f64],
    moves: &'a mut [f64],
    problem: Problem<'a, f64>,
}

impl<'a> Arrays<'a> {
    fn take(rows: &Staircase, source: &mut impl Source<'a>) -> Self {
        let [residual, outputs, reals, moves] = source.parts([rows.m, rows.n, rows.n, rows.n]);
        Self { residual, outputs, reals, moves, problem: Problem::take(rows.n, source) }
    }
}

/// Which vectors to negate so that they are all but the last of an obtuse superbasis, if any will do.
pub(super) fn obtuse_signs(banded: &Banded) -> Result<Option<Vec<bool>>> {
    let n = banded.band.n;
    // Vertex 2i is vector i, and 2i + 1 its negative.
    let mut sets = Sets::new(2 * n)?;
    let mut slack = collect((0..n).map(|i| banded.band.row(i)[0]))?;
    for (i, j, product) in couplings(banded) {
        sets.join(2 * i, 2 * j + usize::from(product > 0.0));
        sets.join(2 * i + 1, 2 * j + usize::from(product < 0.0));
        slack[i] -= product.abs();
        slack[j] -= product.abs();
    }
    let is_obtuse = (0..n).all(|i| sets.find(2 * i) != sets.find(2 * i + 1) && slack[i] >= -ridge(banded));
    is_obtuse.then(|| collect((0..n).map(|i| sets.find(2 * i) % 2 == 1))).transpose()
}

/// The entries below the diagonal that are not zero.
fn couplings(Banded { band, .. }: &Banded) -> impl Iterator<Item = (usize, usize, f64)> {
    let row = move |i: usize| {
        (1..=band.width.min(i)).zip(&band.row(i)[1..]).map(move |(lag, &product)| (i, i - lag, product))
    };
    (0..band.n).flat_map(row).filter(|&(.., product)| product != 0.0)
}

fn ridge(Banded { band, .. }: &Banded) -> f64 {
    RIDGE * (band.width as f64 + 1.0).sqrt() * f64::EPSILON * band.row_sum
}

impl Graph {
    fn new(banded: &Banded) -> Result<Option<Self>> {
        let n = banded.band.n;
        let count = couplings(banded).count() + n;
        let Some(is_negated) = obtuse_signs(banded)?.filter(|_| count <= MAX_EDGES) else { return Ok(None) };
        let mut edges = Edges::with_capacity(n + 1, count)?;
        let mut slack = collect((0..n).map(|i| banded.band.row(i)[0]))?;
        for (i, j, product) in couplings(banded) {
            edges.push(j, i, product.abs());
            slack[i] -= product.abs();
            slack[j] -= product.abs();
        }
        (0..n).filter(|&i| slack[i] > ridge(banded)).for_each(|i| edges.push(i, n, slack[i]));
        match Lattice::from_edges(edges) {
            Ok(lattice) => Ok(Some(Self { lattice, is_negated })),
            Err(error @ Error::OutOfMemory { .. }) => Err(error),
            Err(_) => Ok(None),
        }
    }

    fn take<'a>(&self, source: &mut impl Source<'a>) -> (&'a mut [f64], [&'a mut [i64]; 3]) {
        (source.take(self.lattice.ambient_dimension()), source.parts([self.is_negated.len(); 3]))
    }

    /// Fills its own `target` and bounds.
    fn pose(
        &self,
        arrays: &Arrays<'_>,
        target: &mut [f64],
        lower: &mut [i64],
        upper: &mut [i64],
    ) -> Result<()> {
        let real =
            |i: usize| arrays.reals.get(i).map_or(0.0, |&real| if self.is_negated[i] { -real } else { real });
        let mut entries = target.iter_mut();
        self.lattice.decoder()?.generator.for_each_edge(&mut |i, j, weight| {
            *entries.next().expect("there is an axis for each edge") = weight.sqrt() * (real(i) - real(j));
        });
        for (i, &[low, high]) in arrays.problem.bounds.iter().enumerate() {
            [lower[i], upper[i]] =
                if self.is_negated[i] { [-high, -low] } else { [low, high] }.map(|bound| bound as i64);
        }
        Ok(())
    }

    fn closest(&self, arrays: &mut Arrays<'_>, mut scratch: Scratch<'_>) -> Result<()> {
        let (target, [lower, upper, found]) = self.take(&mut scratch);
        self.pose(arrays, target, lower, upper)?;
        let outputs = &mut Outputs { coefficients: Some(found), ..Outputs::default() };
        self.lattice.decoder()?.decode_bounded(target, Bounds { lower, upper }, outputs, scratch)?;
        for ((step, &own), &is_negated) in arrays.moves.iter_mut().zip(&*found).zip(&self.is_negated) {
            *step = if is_negated { -own } else { own } as f64;
        }
        Ok(())
    }

    fn differences(&self, arrays: &Arrays<'_>, mut scratch: Scratch<'_>) -> Result<Vec<f64>> {
        let (target, [lower, upper, _]) = self.take(&mut scratch);
        self.pose(arrays, target, lower, upper)?;
        let mut differences = self.lattice.differences_by_cuts(target, Bounds { lower, upper })?;
        // Counting the levels from the other end flips only the first bit of each Gray label.
        let mut first = 0;
        for (i, &is_negated) in self.is_negated.iter().enumerate() {
            if is_negated && upper[i] > lower[i] {
                differences[first] = -differences[first];
            }
            first += (upper[i] - lower[i]).count_ones() as usize;
        }
        Ok(differences)
    }
}

impl Long {
    pub fn new(simd: Simd, banded: &Banded) -> Result<Self> {
        let n = banded.band.n;
        let is_well_conditioned =
            banded.cholesky(simd, n, -WELL_CONDITIONED * banded.band.row_sum)?.is_some();
        let entries = banded.cholesky(simd, n, ridge(banded))?;
        let entries = entries.ok_or(Error::Unsupported(
            "the channel is too nearly singular for a search of so long a block",
        ))?;
        Ok(Self { simd, entries, is_well_conditioned, cuts: Graph::new(banded)? })
    }

    pub fn has_cuts(&self) -> bool {
        self.cuts.is_some()
    }

    pub fn scratch_bytes(&self, rows: &Staircase, banded: &Banded) -> Result<usize> {
        let search = Problem::<f64>::search_bytes(rows.n, banded.factors(rows.n, &[]).width);
        let own = match &self.cuts {
            Some(graph) => {
                measure(|tally| graph.take(tally)) + graph.lattice.decoder()?.bounded_workspace_bytes()?
            }
            None => 0,
        };
        Ok(measure(|tally| Arrays::take(rows, tally)) + search.max(own))
    }
}

/// One target of a long block.
pub(super) struct Task<'t> {
    pub long: &'t Long,
    pub rows: &'t Staircase,
    pub banded: &'t Banded,
    pub local: Local<'t>,
}

impl Task<'_> {
    fn factors(&self) -> Factors<'_, f64> {
        self.banded.factors(self.rows.n, &self.long.entries)
    }

    /// Turns the matched filter's outputs into centres.
    fn substitute_forward(&self, values: &mut [f64]) {
        let factors = self.factors();
        for j in 0..factors.n {
            let first = j.saturating_sub(self.banded.band.width);
            values[j] -= dot(self.long.simd, &factors.row(j)[first..j], &values[first..j]);
        }
        (0..factors.n).for_each(|j| values[j] /= factors.height_sq(j));
    }

    /// Views the target from the `origin`.
    fn view(&self, origin: &[i64], arrays: &mut Arrays<'_>) -> Result<()> {
        let Local { target, bounds } = self.local;
        let n = origin.len();
        for (axis, miss) in arrays.residual.iter_mut().enumerate() {
            *miss = self.rows.entry_and_miss(origin, axis, target[axis])[1];
        }
        self.rows.correlate(self.long.simd, arrays.residual, arrays.outputs);
        arrays.reals.copy_from_slice(arrays.outputs);
        self.substitute_forward(arrays.reals);
        arrays.problem.centres[..n].copy_from_slice(arrays.reals);
        for j in (0..n).rev() {
            let mu = &self.factors().entries[Factors::<f64>::start(self.factors().width, j)..];
            (j.saturating_sub(self.banded.band.width)..j)
                .for_each(|k| arrays.reals[k] -= arrays.reals[j] * mu[k]);
            arrays.problem.bounds[j] = [bounds.lower[j], bounds.upper[j]]
                .map(|bound| f64::from_integer(bound.saturating_sub(origin[j])));
        }
        arrays.problem.penalties.fill([0.0; 2]);
        if arrays.reals.iter().all(|real| real.finite()) { Ok(()) } else { Err(Error::TooFar { index: 0 }) }
    }

    /// Sets the `origin` to a point of the box near the target's real coefficients, and views the target from there.
    fn approach(&self, origin: &mut [i64], arrays: &mut Arrays<'_>) -> Result<()> {
        let bounds = self.local.bounds;
        (0..origin.len()).for_each(|i| origin[i] = 0.clamp(bounds.lower[i], bounds.upper[i]));
        for _ in 0..MAX_MOVES {
            arrays.moves.fill(0.0);
            Self::add(arrays.moves, origin)?;
            self.view(origin, arrays)?;
            for ((step, real), &[lower, upper]) in
                arrays.moves.iter_mut().zip(&*arrays.reals).zip(&*arrays.problem.bounds)
            {
                *step = real.lesser(upper).greater(lower).nearest();
            }
            if largest_magnitude(arrays.moves) <= FAR {
                return Ok(());
            }
            Self::add(arrays.moves, origin)?;
        }
        self.view(origin, arrays)
    }

    fn add(moves: &[f64], coefficients: &mut [i64]) -> Result<()> {
        for (coefficient, &step) in coefficients.iter_mut().zip(moves) {
            check_exact(&[*coefficient as f64 + step])?;
            *coefficient += step as i64;
        }
        Ok(())
    }

    /// Moves the target towards the box, and gives the bounds that it then touches their penalties.
    fn relax(&self, arrays: &mut Arrays<'_>) {
        let band = &self.banded.band;
        let Arrays { outputs, reals, moves: pulls, problem, .. } = arrays;
        let clamp = |i: usize, real: f64| real.lesser(problem.bounds[i][1]).greater(problem.bounds[i][0]);
        (0..band.n).for_each(|i| reals[i] = clamp(i, reals[i]));
        pulls.copy_from_slice(outputs);
        band.subtract(|i| reals[i], pulls);
        for i in (0..SWEEPS).flat_map(|_| 0..band.n) {
            let row = band.row(i);
            let step = clamp(i, reals[i] + pulls[i] / row[0]) - reals[i];
            reals[i] = clamp(i, reals[i] + step);
            (0..=band.width.min(i)).for_each(|lag| pulls[i - lag] -= step * row[lag]);
            (1..=band.width.min(band.n - 1 - i))
                .for_each(|lag| pulls[i + lag] -= step * band.row(i + lag)[lag]);
        }
        for i in 0..band.n {
            let is_held = reals[i] == problem.bounds[i][usize::from(pulls[i] > 0.0)];
            problem.penalties[i] = if is_held { [-2.0 * pulls[i], reals[i]] } else { [0.0; 2] };
            problem.centres[i] = outputs[i] + problem.penalties[i][0] / 2.0;
        }
        self.substitute_forward(problem.centres);
    }

    /// Fills `arrays.moves` by a search, and returns their cost.
    fn search(&self, arrays: &mut Arrays<'_>, nodes: &mut u64, scratch: Scratch<'_>) -> Result<Best<f64>> {
        self.relax(arrays);
        let mut least = f64::INFINITY;
        let is_proved = arrays.problem.search_any(
            self.long.simd,
            self.factors(),
            arrays.moves,
            &mut least,
            nodes,
            scratch,
        );
        if !least.finite() {
            return Err(Error::TooFar { index: 0 });
        }
        let widest = if self.long.is_well_conditioned {
            largest_magnitude(arrays.moves)
        } else {
            largest_magnitude(arrays.problem.bounds.as_flattened())
        };
        let error = ridge(self.banded) * widest * widest;
        let distance_sq = least.max(self.banded.lowest_sq / 4.0);
        let is_trivial = largest_magnitude(arrays.moves) <= FAR
            && self.banded.lowest_sq > (64.0 * least).max(WELL_CONDITIONED * self.banded.band.row_sum);
        if is_proved && !is_trivial && error > 8.0 * f64::ERROR_BUDGET * distance_sq {
            return Err(Error::Imprecise {
                index: 0,
                reason: "the channel is too nearly singular for such wide bounds",
            });
        }
        Ok(Best { value: least, is_proved })
    }

    /// Writes the closest point, and returns whether the `nodes` lasted.
    pub fn closest(&self, found: &mut [i64], nodes: &mut u64, room: &mut Room<'_>) -> Result<bool> {
        let outcome = room.with(self.long.scratch_bytes(self.rows, self.banded)?, |mut scratch| {
            let arrays = &mut Arrays::take(self.rows, &mut scratch);
            self.approach(found, arrays)?;
            let is_proved = match &self.long.cuts {
                Some(graph) if check_exact(arrays.reals).is_ok() => {
                    graph.closest(arrays, scratch).map(|()| true)?
                }
                _ => self.search(arrays, nodes, scratch)?.is_proved,
            };
            Self::add(arrays.moves, found).map(|()| is_proved)
        })?;
        outcome.ok_or(Error::Internal)
    }

    /// Writes `d1 - d0` for each bit, and returns whether the `nodes` lasted. Each bit starts from the best point with only
    /// its own coefficient changed, which is all that it gets once they have run out.
    pub fn differences(&self, differences: &mut [f64], nodes: &mut u64, room: &mut Room<'_>) -> Result<bool> {
        let n = self.rows.n;
        let mut best = zeros(n)?;
        let mut is_proved = self.closest(&mut best, nodes, room)?;
        let mut bytes = zeros(ALIGN + self.long.scratch_bytes(self.rows, self.banded)?)?;
        let mut scratch = Scratch::new(&mut bytes);
        let arrays = &mut Arrays::take(self.rows, &mut scratch);
        self.view(&best, arrays)?;
        if let Some(graph) = &self.long.cuts
            && (n as u64 * differences.len() as u64).saturating_mul(NODES_PER_CUT) <= *nodes
            && check_exact(arrays.reals).is_ok()
        {
            differences.copy_from_slice(&graph.differences(arrays, scratch)?);
            return Ok(true);
        }

        self.relax(arrays);
        let Arrays { outputs, moves, problem, .. } = arrays;
        let factors = self.factors();
        let least = problem.cost_of_origin(factors);
        let mut rest = differences;
        for i in 0..n {
            let range = problem.bounds[i];
            let [own, top] = [-range[0], range[1] - range[0]].map(|level| level as i64);
            let excesses = rest.split_off_mut(..top.count_ones() as usize).ok_or(Error::Internal)?;
            for (bit, excess) in excesses.iter_mut().rev().enumerate() {
                let flips =
                    nearest_flips(own, bit as u32).into_iter().filter(|level| (0..=top).contains(level));
                let alone = |step: f64| step * (step * self.banded.band.row(i)[0] - 2.0 * outputs[i]);
                *excess = flips.map(|level| alone((level - own) as f64)).fold(f64::INFINITY, f64::min);
            }
            for level in (0..=top).filter(|&level| level != own) {
                is_proved &= *nodes > 0;
                if !is_proved {
                    break;
                }
                let differs = |bit: usize| gray_bit(level, bit as u32) != gray_bit(own, bit as u32);
                let flipped = excesses.iter_mut().rev().enumerate().filter(|(bit, _)| differs(*bit));
                let radius = least + flipped.fold(0.0, |most, (_, excess)| excess.max(most));
                let mut cost = radius;
                problem.bounds[i] = [(level - own) as f64; 2];
                is_proved &=
                    problem.search_any(self.long.simd, factors, moves, &mut cost, nodes, scratch.rest());
                for (_, excess) in
                    excesses.iter_mut().rev().enumerate().filter(|(bit, _)| cost < radius && differs(*bit))
                {
                    *excess = excess.min(cost - least);
                }
            }
            problem.bounds[i] = range;
            for (bit, excess) in excesses.iter_mut().rev().enumerate() {
                *excess = super::soft::signed(excess.max(0.0), own, bit as u32);
            }
        }
        Ok(is_proved)
    }
}
