//! The search within bounds in twice the precision, for any skew. It also serves lists and LLRs.
//!
//! Its multipliers come from coordinate descent, in any dimension. They move the target by an exact identity, so poor ones
//! cost only time.

use crate::error::{Error, Result};
use crate::memory::{Scratch, Source, collect, measure};
use crate::modulation::{gray_bit, nearest_flips};
use crate::numeric::{DoubleDouble, Real, Simd};
use crate::reduce::{Precise, PreciseFactors};
use crate::search::depth_first::{self, Centre, Goal, Region, Tree, enumerate};

/// Sweeps of coordinate descent towards the nearest real point. They end once none moves by this much.
const MAX_SWEEPS: usize = 64;
const SETTLED: f64 = 1e-3;

pub(crate) struct SortedFactors {
    n: usize,
    /// The caller's coefficient on each layer.
    pub order: Vec<usize>,
    mu: Vec<[f64; 2]>,
    pub heights_sq: Vec<f64>,
    /// A target's product with each row is the centre of that layer.
    pub directions: Precise,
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
    centres: &'a mut [Pair],
    /// For finding the multipliers: a real point, and what it misses by on each layer.
    reals: &'a mut [f64],
    misses: &'a mut [Pair],
}

/// Allows a layer only the integers whose Gray label, counted from the lower bound, has this `value` at `bit`.
#[derive(Clone, Copy)]
pub(crate) struct Label {
    pub layer: usize,
    pub bit: u32,
    pub value: i64,
}

/// A number in twice the precision, as it lies in scratch.
type Pair = [f64; 2];

fn take_arrays<'a>(
    n: usize,
    source: &mut impl Source<'a>,
) -> (&'a mut [Range], &'a mut [f64], [&'a mut [Pair]; 2]) {
    (source.take(n), source.take(n), source.parts([n; 2]))
}

/// The bytes of [`SortedFactors::pose`] and [`Problem::run`] together.
pub(crate) fn scratch_bytes(n: usize) -> usize {
    measure(|tally| take_arrays(n, tally)) + depth_first::scratch_bytes::<[f64; 2]>(n)
}

impl SortedFactors {
    /// For independent vectors. O(n² m).
    pub fn new(simd: Simd, basis: &Precise) -> Result<Self> {
        let n = basis.count();
        let PreciseFactors { order, mu, heights_sq, orthogonal: mut directions } =
            basis.orthogonalised(simd, true)?;
        for (k, &height_sq) in heights_sq.iter().enumerate() {
            (0..basis.m).for_each(|axis| directions.set(k, axis, directions.get(k, axis).divide(height_sq)));
        }

        let mu = collect(mu.high.iter().zip(&mu.low).map(|(&high, &low)| [high, low]))?;
        let heights_sq = collect(heights_sq.iter().map(|height_sq| height_sq.high))?;
        Ok(Self { n, order, mu, heights_sq, directions })
    }

    /// For a finite target, and bounds in the caller's order that leave no range empty.
    pub fn pose<'a>(
        &'a self,
        target: &dyn Fn(usize) -> DoubleDouble<f64>,
        bounds: &dyn Fn(usize) -> [i64; 2],
        scratch: &mut Scratch<'a>,
    ) -> Result<Problem<'a>> {
        let (ranges, reals, [centres, misses]) = take_arrays(self.n, scratch);
        let mut problem = Problem { search: self, ranges, centres, reals, misses };
        problem.centres.fill([0.0; 2]);
        for (axis, entry) in (0..self.directions.m).map(target).enumerate() {
            for (k, centre) in problem.centres.iter_mut().enumerate() {
                *centre = (DoubleDouble::from(*centre) + self.directions.get(k, axis) * entry).into();
            }
        }
        for (k, &index) in self.order.iter().enumerate() {
            let [lower, upper] = bounds(index).map(f64::from_integer);
            problem.ranges[k] = Range { lower, upper, slope: 0.0 };
            let centre = DoubleDouble::from(problem.centres[k]);
            if !(centre.high * centre.high * self.heights_sq[k]).within(f64::RANGE * 1e20) {
                return Err(Error::TooFar { index: 0 });
            }
        }
        if problem.find_nearest_reals() {
            problem.move_target();
        }
        Ok(problem)
    }

    pub fn mu(&self, from: usize, layer: usize) -> DoubleDouble<f64> {
        self.mu[from * self.n + layer].into()
    }
}

impl Problem<'_> {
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

    /// Shows the `goal` points by layer, at costs that are their squared distances less one constant. Returns false
    /// if the `nodes` ran out.
    pub fn run(
        &self,
        label: Option<Label>,
        goal: &mut impl Goal,
        nodes: &mut u64,
        scratch: Scratch<'_>,
    ) -> bool {
        let search = self.search;
        let tree = Tree { mu: &search.mu, stride: search.n, heights_sq: &search.heights_sq, is_dual: false };
        enumerate(tree, self.centres, &Within { ranges: self.ranges, label }, goal, nodes, scratch)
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
