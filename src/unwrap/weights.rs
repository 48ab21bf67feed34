//! Weights that let least squares keep a cliff, from the wrapped phase alone.
//!
//! A sample's *smoothness* is the product, over the axes, of the length of the mean of `exp(i difference)` in the
//! window of three samples a side around it. It is 1 on any ramp, and falls at a cliff. Its fourth power is the weight.
//!
//! Noise lowers it too, and at random. Weights that mean nothing only mislead, so where even the smoothest samples
//! are rough, the power fades to 0.

use super::grid::{Axis, Grid, Samples};
use crate::error::Result;
use crate::memory::{collect, zeros};

const POWER: f32 = 4.0;

/// The smoothness that a tenth of the samples exceed sets the power: 0 up to the first of these, and all of it from
/// the second. In an image, they are about 0.8 and 0.6 radians of noise.
const FADE: [f32; 2] = [0.58, 0.7];

/// No weight masks its sample.
const LEAST: f32 = 1e-8;

pub(crate) fn weights(samples: Samples<'_>) -> Result<Vec<f64>> {
    let grid = &samples.grid;
    let phasor = |phase: &f64| {
        if phase.is_nan() { [0.0; 3] } else { [libm::cos(*phase) as f32, libm::sin(*phase) as f32, 1.0] }
    };
    // A real part, an imaginary part and a count, all 0 for a masked sample.
    let phasors = collect(samples.phases.iter().map(phasor))?;
    let mut sums = zeros::<[f32; 3]>(grid.count)?;
    let mut smoothness = collect(core::iter::repeat_n(1.0_f32, grid.count))?;
    for (axis, &Axis { length, stride, .. }) in grid.axes[..grid.rank].iter().enumerate() {
        sums.fill([0.0; 3]);
        grid.for_each_at(axis, 0..length - 1, |from| {
            let [a, b, here] = phasors[from];
            let [c, d, there] = phasors[from + stride];
            sums[from] = [a * c + b * d, a * d - b * c, here * there];
        });
        (0..grid.rank).try_for_each(|along| sum_threes(grid, along, &mut sums))?;
        for (smoothness, &[re, im, count]) in smoothness.iter_mut().zip(&sums).filter(|(_, sum)| sum[2] > 0.0)
        {
            *smoothness *= ((re * re + im * im).sqrt() / count).min(1.0);
        }
    }
    drop(sums);
    let mut valid =
        collect(smoothness.iter().zip(phasors).filter(|(_, phasor)| phasor[2] > 0.0).map(|(&own, _)| own))?;
    let rank = valid.len() - valid.len().div_ceil(10);
    let best = if valid.is_empty() { 1.0 } else { *valid.select_nth_unstable_by(rank, f32::total_cmp).1 };
    let as_in_an_image = libm::powf(best, 2.0 / grid.rank.max(1) as f32);
    let power = POWER * ((as_in_an_image - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0);
    collect(smoothness.iter().map(|&own| libm::powf(own, power).max(LEAST).into()))
}

/// Adds to each entry its two neighbours along an axis.
fn sum_threes(grid: &Grid, axis: usize, sums: &mut [[f32; 3]]) -> Result<()> {
    let Axis { length, stride, .. } = grid.axes[axis];
    let mut before = zeros(stride)?;
    for slab in sums.chunks_exact_mut(length * stride) {
        before.fill([0.0; 3]);
        for (index, place) in (0..slab.len()).zip((0..stride).cycle()) {
            let own = slab[index];
            let after = slab.get(index + stride).copied().unwrap_or_default();
            slab[index] = core::array::from_fn(|part| before[place][part] + own[part] + after[part]);
            before[place] = own;
        }
    }
    Ok(())
}
