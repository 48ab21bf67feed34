//! Least-squares phase unwrapping, as a closest point in the lattice of the samples' grid.
//!
//! Adding `k_i` turns to each sample costs the sum over neighbours of `c (phase_i - phase_j + k_i - k_j)²`, in
//! turns. That is a squared distance in a graph lattice, whose graph is never stored.
//!
//! | file | job |
//! | --- | --- |
//! | [`grid`] | the samples, and which are neighbours |
//! | [`image`], [`faces`] | a grid of two axes, by the flow between its faces |
//! | [`circle`] | one periodic axis alone |
//! | [`volume`], [`mesh`] | any other grid, by the sparse flow |
//! | [`align`], [`relax`], [`pyramid`] | a start for the sparse flow, and a better one |
//! | [`fill`] | from the turns between neighbours to the phase |
//! | [`centre`] | whole turns that bring each region's mean near 0 |
//! | [`weights`] | weights from the phase alone |

mod align;
pub(crate) mod calls;
mod centre;
mod circle;
mod faces;
mod fill;
pub(crate) mod grid;
mod image;
mod mesh;
mod pyramid;
mod relax;
mod volume;
pub(crate) mod weights;

use crate::error::Result;
use crate::parallel::Progress;
use grid::Samples;

/// The unwrapped phase. If the `progress` stops the work, that is the best so far.
pub(crate) fn unwrap(
    samples: Samples<'_>,
    threads: usize,
    is_centred: bool,
    progress: &mut Progress<'_>,
) -> Result<Vec<f64>> {
    let mut unwrapped = solve(samples, threads, progress)?;
    if progress.is_stopped() {
        keep_the_better(&samples, &mut unwrapped, progress);
    }
    if is_centred {
        centre::centre(&samples, &mut unwrapped, progress)?;
    }
    Ok(unwrapped)
}

fn solve(samples: Samples<'_>, threads: usize, progress: &mut Progress<'_>) -> Result<Vec<f64>> {
    let grid = &samples.grid;
    if grid.count == 0 {
        Ok(Vec::new())
    } else if grid.rank == 1 && grid.axes[0].is_periodic && !samples.has_mask {
        circle::unwrap(samples, progress)
    } else if grid.rank <= 2
        && let Some(unwrapped) = image::unwrap(samples, progress)?
    {
        Ok(unwrapped)
    } else if grid.rank <= 3 {
        volume::unwrap::<3>(samples, threads, progress)
    } else {
        volume::unwrap::<4>(samples, threads, progress)
    }
}

/// Each residue that a stopped flow leaves tears the phase from there to the border. That can cost more than the input did.
fn keep_the_better(samples: &Samples<'_>, unwrapped: &mut [f64], progress: &mut Progress<'_>) {
    let mut gain = 0.0;
    samples.for_each_edge(progress, |[from, to], _, weight| {
        let energy = |phases: &[f64]| (phases[to] - phases[from]).powi(2);
        gain += weight / samples.heaviest * (energy(samples.phases) - energy(unwrapped));
    });
    if gain < 0.0 {
        for (own, &wrapped) in unwrapped.iter_mut().zip(samples.phases).filter(|(own, _)| !own.is_nan()) {
            *own = wrapped;
        }
    }
}
