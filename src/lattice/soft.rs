//! Max-log LLRs for Gray-labelled PAM.
//!
//! A bit's LLR compares the closest point with the closest that has the other value of that bit. With an obtuse
//! basis, the least squared distance with one coefficient held is convex in that coefficient. So only the nearest
//! level with the other bit counts, on each side, which makes at most two bounded decodes a bit. With any other
//! basis, each bit takes one search over all the levels that have its other value.

use ndarray::{Array1, ArrayView1};

use super::Lattice;
use super::bounded_search::BoundedSearch;
use crate::decode::Bounds;
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Scratch, flat, push, zeros};
use crate::modulation::{gray_bit, nearest_flips};
use crate::search::goals;
use crate::search::{Best, Label};

/// The most bits that one coefficient may carry.
const MAX_BITS: u32 = 16;

/// The bits that coefficient `index` carries.
fn bits_of(bounds: Bounds<'_>, index: usize) -> Result<u32> {
    let lower = bounds.lower[index];
    let upper = bounds.upper[index];
    let last = upper.abs_diff(lower);
    if last >> MAX_BITS != 0 || !(last + 1).is_power_of_two() {
        return Err(Error::NotPam { index, lower, upper });
    }
    Ok(last.count_ones())
}

/// `d1 - d0`, for a bit whose other value is `excess` farther than that of the closest point's `level`.
fn signed(excess: f64, level: i64, bit: u32) -> f64 {
    if gray_bit(level, bit) == 0 { excess } else { -excess }
}

impl Lattice {
    /// The exact max-log LLR of each bit: `(d1 - d0) / (2 noise_variance)`, where `d0` and `d1`
    /// are the least squared distances with that bit 0 and 1. So a positive LLR favours 0.
    ///
    /// Each coefficient's range holds a power of two of levels, at most 65,536. Level `l`, counted from the
    /// lower bound, has the Gray label `l ^ (l >> 1)`. LLRs come coefficient by coefficient, the most
    /// significant bit first. `noise_variance` is that of one real entry of the target.
    ///
    /// ```
    /// use {ndarray::array, vfk::{Bounds, Lattice}};
    /// let pam = Bounds { lower: &[0], upper: &[3] };
    /// assert_eq!(Lattice::zn(1, 1.0)?.decode_soft(array![1.0].view(), pam, 0.5)?, array![1.0, -1.0]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn decode_soft(
        &self,
        target: ArrayView1<'_, f64>,
        bounds: Bounds<'_>,
        noise_variance: f64,
    ) -> Result<Array1<f64>> {
        self.best_llrs(&flat(target)?, bounds, noise_variance)?.proved()
    }

    pub(crate) fn best_llrs(
        &self,
        target: &[f64],
        bounds: Bounds<'_>,
        noise_variance: f64,
    ) -> Result<Best<Array1<f64>>> {
        if !(noise_variance > 0.0 && noise_variance.is_finite()) {
            return Err(Error::InvalidArgument("the noise variance must be positive and finite"));
        }
        let differences = match self.bounded_search()? {
            Some(search) => differences_by_search(search, target, bounds)?,
            None => Best::certain(self.for_bounds().differences_by_cuts(target, bounds)?),
        };
        Ok(differences.map(|differences| Array1::from(differences) / (2.0 * noise_variance)))
    }

    /// `d1 - d0` for each bit.
    fn differences_by_cuts(&self, target: &[f64], bounds: Bounds<'_>) -> Result<Vec<f64>> {
        self.check_bounds(bounds)?;
        let cuts = self.cuts();
        let mut ranges = cuts.vertex_bounds(Some(bounds))?;
        let best = cuts.solve_within(target, &ranges)?;
        let residual = self.residual(target, &best)?;
        let mut differences = Vec::new();
        for (index, &lower) in bounds.lower.iter().enumerate() {
            let bits = bits_of(bounds, index)?;
            let sign = self.change().signs()?(index);
            let level = sign * best[index] as i64 - lower;
            let range = ranges[index];
            for bit in (0..bits).rev() {
                let mut excess = f64::INFINITY;
                for other in
                    nearest_flips(level, bit).into_iter().filter(|other| (0..1 << bits).contains(other))
                {
                    ranges[index] = [(sign * (lower + other)) as f64; 2];
                    excess = excess.min(cuts.excess_within(target, &ranges, &best, &residual)?);
                }
                push(&mut differences, signed(excess, level, bit))?;
            }
            ranges[index] = range;
        }
        Ok(differences)
    }
}

/// `d1 - d0` for each bit.
fn differences_by_search(
    search: BoundedSearch<'_>,
    target: &[f64],
    bounds: Bounds<'_>,
) -> Result<Best<Vec<f64>>> {
    let n = search.factors.order.len();
    let mut bytes = zeros(ALIGN + search.factors.scratch_bytes())?;
    let mut scratch = Scratch::new(&mut bytes);
    let mut problem = search.pose(target, bounds, &mut scratch)?;
    (0..n).try_for_each(|index| bits_of(bounds, index).map(drop))?;
    let mut is_proved = true;
    let mut least_cost = |label: Option<Label>, integers: &mut [f64]| {
        let mut goal = goals::Closest::new(integers);
        is_proved &= problem.run(label, &mut goal, scratch.rest());
        goal.cost
    };

    let mut integers = zeros(n)?;
    let mut best = zeros(n)?;
    let least = least_cost(None, &mut integers);
    search.unsort(&integers, least, &mut best)?;
    let mut differences = Vec::new();
    for (index, &lower) in bounds.lower.iter().enumerate() {
        let place = search.factors.order.iter().position(|&other| other == index).ok_or(Error::Internal)?;
        let level = best[index] - lower;
        for bit in (0..bits_of(bounds, index)?).rev() {
            let other =
                least_cost(Some(Label { layer: place, bit, value: 1 - gray_bit(level, bit) }), &mut integers);
            push(&mut differences, signed((other - least).max(0.0), level, bit))?;
        }
    }
    Ok(Best { value: differences, is_proved })
}
