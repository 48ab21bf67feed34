//! Unwraps a planar array by the flow between its faces, in 31 bytes for each sample.

use super::faces::Faces;
use super::fill::fill;
use super::grid::Samples;
use crate::error::Result;
use crate::flow::{balance, next_ceiling, words_for};
use crate::memory::zeros;
use crate::numeric::largest_magnitude;
use crate::parallel::{Progress, STRETCH};

pub(super) fn unwrap(samples: Samples<'_>, progress: &mut Progress<'_>) -> Result<Vec<f64>> {
    let count = samples.grid.count;
    // A face has four neighbours, so a tree of settled faces has at most twice as many around it.
    let mut potentials = zeros(count + 1)?;
    let mut words = zeros(words_for(count / 3, 2 * count / 3 + 2))?;
    let mut faces = Faces::new(samples, &mut words, progress)?;
    let mut ceiling = f64::INFINITY;
    loop {
        progress.begin(0.9);
        balance(&mut faces, &mut potentials, &mut words, progress);
        if samples.has_mask || samples.grid.axes.iter().any(|axis| axis.is_periodic) {
            faces.close_rings(&mut words, progress)?;
            progress.begin(0.9);
            balance(&mut faces, &mut potentials, &mut words, progress);
        }
        // No path costs much more than the heaviest weight for each face.
        if progress.is_stopped()
            || next_ceiling(ceiling, samples.lightest, samples.heaviest * count as f64).is_none()
        {
            break;
        }
        let mut greatest = 0.0_f64;
        for stretch in potentials.chunks_mut(STRETCH) {
            greatest = greatest.max(largest_magnitude(stretch));
            stretch.fill(0.0);
            progress.tick(STRETCH);
        }
        let Some(lower) =
            next_ceiling(ceiling, samples.lightest, greatest).filter(|_| !progress.is_stopped())
        else {
            break;
        };
        ceiling = lower;
        faces.restart(ceiling, progress);
    }
    potentials.truncate(count);
    fill(&samples, |from, to, axis| faces.steps(from, to, axis), &mut potentials, &mut words, progress);
    Ok(potentials)
}
