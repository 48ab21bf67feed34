//! The search within bounds on the caller's own coefficients.
//!
//! LLL mixes the coefficients, so bounds on each would no longer apply. So the vectors are only sorted by height. They
//! may be as skewed as they were given, so the factors and the centres are held in twice the precision.
//!
//! If the target is far from the box, every point is about equally far, and a plain search prunes nothing. But for
//! any multipliers `g`, the squared distance from `z` is that from `z + Q⁻¹ g / 2`, plus `g · x`, plus a constant.
//! With `g` as the gradient at the box's nearest real point, the moved target is that point, and each bound that it
//! touches adds a penalty for leaving it. The identity is exact, so a poor `g` costs only time.

use super::budget::NodeLimit;
use super::depth_first::{self, Centre, Goal, Region, Tree, enumerate};
use crate::error::{Error, Result};
use crate::memory::{Scratch, Source, collect, measure};
use crate::modulation::{gray_bit, nearest_flips};
use crate::numeric::{DoubleDouble, Real, Simd, dot};
use crate::reduce::{Precise, PreciseFactors};

/// Sweeps of coordinate descent towards the nearest real point. They end once none moves by this much.
const MAX_SWEEPS: usize = 64;
const SETTLED: f64 = 1e-3;

pub(crate) struct SortedFactors {
    n: usize,
    /// The caller's coefficient on each layer.
    pub order: Vec<usize>,
    mu: Vec<[f64; 2]>,
    heights_sq: Vec<f64>,
    /// A target's product with each row is the centre of that layer.
    directions: Precise,
    /// The length of the longest vector.
    pub longest: f64,
    limit: NodeLimit,
}

/// One layer's part of a problem.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Range {
    lower: f64,
    upper: f64,
    /// The multiplier. It is positive at the lower bound, and negative at the upper.
    slope: f64,
}

/// A target and a box.
pub(crate) struct Problem<'a> {
    search: &'a SortedFactors,
    ranges: &'a mut [Range],
    centres: &'a mut [[f64; 2]],
    /// For finding the multipliers: a real point, and what it misses by on each layer.
    reals: &'a mut [f64],
    misses: &'a mut [[f64; 2]],
    nodes: u64,
}

/// Allows a layer only the integers whose Gray label, counted from the lower bound, has this `value` at `bit`.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub layer: usize,
    pub bit: u32,
    pub value: i64,
}

impl SortedFactors {
    /// For independent vectors. O(n² m).
    pub fn new(simd: Simd, basis: &Precise, limit: NodeLimit) -> Result<Self> {
        let n = basis.count();
        let PreciseFactors { order, mu, heights_sq, orthogonal: mut directions } =
            basis.orthogonalised(simd, true)?;
        for (k, &height_sq) in heights_sq.iter().enumerate() {
            (0..basis.m).for_each(|axis| directions.set(k, axis, directions.get(k, axis).divide(height_sq)));
        }
        let longest = (0..n).map(|i| dot(simd, basis.row(i), basis.row(i))).fold(0.0, f64::max).sqrt();
        let mu = collect(mu.high.iter().zip(&mu.low).map(|(&high, &low)| [high, low]))?;
        let heights_sq = collect(heights_sq.iter().map(|height_sq| height_sq.high))?;
        Ok(Self { n, order, mu, heights_sq, directions, longest, limit })
    }

    fn take<'a, 's: 'a>(&'a self, source: &mut impl Source<'s>) -> Problem<'a> {
        let [centres, misses] = source.parts([self.n; 2]);
        let nodes = self.limit.nodes(<[f64; 2]>::node_cost(self.n));
        let ranges = source.take(self.n);
        Problem { search: self, ranges, centres, reals: source.take(self.n), misses, nodes }
    }

    /// The bytes of [`SortedFactors::pose`] and [`Problem::run`] together.
    pub fn scratch_bytes(&self) -> usize {
        measure(|tally| self.take(tally)) + depth_first::scratch_bytes::<[f64; 2]>(self.n)
    }

    /// For a finite target, and bounds in the caller's order that leave no range empty.
    pub fn pose<'a, T: Real>(
        &'a self,
        target: &[T],
        lower: &[i64],
        upper: &[i64],
        scratch: &mut Scratch<'a>,
    ) -> Result<Problem<'a>> {
        let mut problem = self.take(scratch);
        for (k, &index) in self.order.iter().enumerate() {
            let [lower, upper] = [lower[index], upper[index]].map(f64::from_integer);
            problem.ranges[k] = Range { lower, upper, slope: 0.0 };
            let term =
                |(axis, entry): (usize, &T)| self.directions.get(k, axis) * DoubleDouble::new(entry.to_f64());
            let centre =
                target.iter().enumerate().map(term).fold(DoubleDouble::new(0.0), |sum, term| sum + term);
            if !(centre.high * centre.high * self.heights_sq[k]).within(f64::RANGE * 1e20) {
                return Err(Error::TooFar { index: 0 });
            }
            problem.centres[k] = centre.into();
        }
        if problem.find_nearest_reals() {
            problem.move_target();
        }
        Ok(problem)
    }

    fn mu(&self, from: usize, layer: usize) -> DoubleDouble<f64> {
        self.mu[from * self.n + layer].into()
    }
}

impl Problem<'_> {
    /// Whether the target lies outside the box, as far as the multipliers show.
    pub fn is_outside(&self) -> bool {
        self.ranges.iter().any(|range| range.slope != 0.0)
    }

    /// Gives up a `fraction` of its nodes, which another search has spent.
    pub fn spend(&mut self, fraction: f64) {
        self.nodes = self.nodes.saturating_sub((fraction * self.nodes as f64).ceil() as u64);
    }

    /// Sets the multipliers, unless the target's own coefficients are within the box. Returns whether it did.
    fn find_nearest_reals(&mut self) -> bool {
        let search = self.search;
        let n = self.search.n;
        self.misses.copy_from_slice(self.centres);
        let mut is_outside = false;
        for j in (0..n).rev() {
            self.reals[j] = 0.0;
            let wanted = self.misses[j][0];
            is_outside |= !(self.ranges[j].lower..=self.ranges[j].upper).contains(&wanted);
            self.move_real(j, wanted);
        }
        for _ in 0..if is_outside { MAX_SWEEPS } else { 0 } {
            let mut farthest = 0.0_f64;
            for j in 0..n {
                let mut pull = 0.0;
                let mut norm_sq = 0.0;
                for k in 0..=j {
                    let mu = search.mu(j, k).high;
                    pull += mu * search.heights_sq[k] * self.misses[k][0];
                    norm_sq += mu * mu * search.heights_sq[k];
                }
                let wanted = self.reals[j] + pull / norm_sq;
                farthest = farthest.max(self.move_real(j, wanted).abs());
                self.ranges[j].slope = 2.0 * norm_sq * (self.reals[j] - wanted);
            }
            if farthest < SETTLED {
                break;
            }
        }
        is_outside
    }

    /// Moves one real coefficient as near to `wanted` as its range allows. Returns how far.
    fn move_real(&mut self, j: usize, wanted: f64) -> f64 {
        let allowed = wanted.lesser(self.ranges[j].upper).greater(self.ranges[j].lower);
        let step = allowed - core::mem::replace(&mut self.reals[j], allowed);
        for k in 0..if step != 0.0 { j + 1 } else { 0 } {
            self.misses[k] = self.misses[k].minus(step, self.search.mu[j * self.search.n + k]);
        }
        step
    }

    /// Moves the centres to go with the multipliers, or drops those if they would loosen the search.
    fn move_target(&mut self) {
        let search = self.search;
        let halves = &mut *self.misses;
        let mut constant = DoubleDouble::new(0.0);
        for (j, range) in self.ranges.iter().enumerate() {
            let earlier =
                (0..j).fold(DoubleDouble::new(0.0), |sum, k| sum + search.mu(j, k) * halves[k].into());
            let half = DoubleDouble::new(range.slope / 2.0) - earlier;
            halves[j] = half.into();
            let shift = half.divide(DoubleDouble::new(search.heights_sq[j]));
            let centre = DoubleDouble::from(self.centres[j]);
            constant = constant + DoubleDouble::new(range.slope) * DoubleDouble::new(range.anchor())
                - half * (centre + centre + shift);
        }
        for j in 0..search.n {
            if constant.high > 0.0 {
                let shift = DoubleDouble::from(halves[j]).divide(DoubleDouble::new(search.heights_sq[j]));
                self.centres[j] = (DoubleDouble::from(self.centres[j]) + shift).into();
            } else {
                self.ranges[j].slope = 0.0;
            }
        }
    }

    /// Shows the `goal` points by layer, at costs that are their squared distances less one constant. All runs
    /// share one budget. Returns false if that ran out.
    pub fn run(&mut self, label: Option<Label>, goal: &mut impl Goal, scratch: Scratch<'_>) -> bool {
        let search = self.search;
        let tree = Tree { mu: &search.mu, stride: search.n, heights_sq: &search.heights_sq, is_dual: false };
        enumerate(tree, self.centres, &Within { ranges: self.ranges, label }, goal, &mut self.nodes, scratch)
    }
}

impl Range {
    /// The bound at which the penalty is 0.
    fn anchor(&self) -> f64 {
        if self.slope > 0.0 { self.lower } else { self.upper }
    }
}

struct Within<'w> {
    ranges: &'w [Range],
    label: Option<Label>,
}

impl Region for Within<'_> {
    #[inline(always)]
    fn allowed(&self, layer: usize, integer: f64, direction: f64) -> f64 {
        let Range { lower, upper, .. } = self.ranges[layer];
        let mut integer = if direction > 0.0 { integer.greater(lower) } else { integer.lesser(upper) };
        if let Some(Label { bit, value, .. }) = self.label.filter(|label| label.layer == layer) {
            let step = (integer - lower) as i64;
            if gray_bit(step, bit) != value {
                integer = lower + nearest_flips(step, bit)[usize::from(direction > 0.0)] as f64;
            }
        }
        if (lower..=upper).contains(&integer) { integer } else { direction * f64::INFINITY }
    }

    fn penalty(&self, layer: usize) -> Option<[f64; 2]> {
        Some([self.ranges[layer].slope, self.ranges[layer].anchor()])
    }
}
