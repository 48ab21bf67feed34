//! Unwraps an image by the flow between its faces, in 31 bytes for each sample, or 39 if the phase winds round a torus.
//!
//! With two periodic axes the image is a torus. Its integers must then cancel round each axis too, which may take
//! units that go all the way round.

use super::faces::Faces;
use super::fill::fill;
use super::grid::Samples;
use crate::error::Result;
use crate::flow::{balance, coarse, next_ceiling, wind, words_for};
use crate::memory::zeros;
use crate::numeric::largest_magnitude;
use crate::parallel::{Progress, STRETCH};

/// `None` for a torus whose cycles were given up.
pub(super) fn unwrap(samples: Samples<'_>, progress: &mut Progress<'_>) -> Result<Option<Vec<f64>>> {
    let count = samples.grid.count;
    // A face has four neighbours, so a tree of settled faces has at most twice as many around it.
    let mut potentials = zeros(count + 1)?;
    let mut words = zeros(words_for(count / 3, 2 * count / 3 + 2))?;
    let mut faces = Faces::new(samples, &mut words, progress)?;
    coarse::start(samples.simd, &mut faces, &mut potentials, &mut words, progress);
    let mut ceiling = f64::INFINITY;
    loop {
        progress.begin(0.9);
        balance(&mut faces, &mut potentials, &mut words, progress);
        if samples.has_mask || samples.grid.axes.iter().any(|axis| axis.is_periodic) {
            faces.close_rings(&mut words, progress)?;
            progress.begin(0.9);
            balance(&mut faces, &mut potentials, &mut words, progress);
        }
        let mut greatest = 0.0_f64;
        if !samples.grid.is_planar() && !progress.is_stopped() {
            progress.begin(0.9);
            let lacking = faces.lacking();
            match wind(&mut faces, &mut potentials[..count], lacking, progress)? {
                Some(bounty) => greatest = bounty,
                None if progress.is_stopped() => {}
                None => return Ok(None),
            }
        }
        // No path costs much more than the heaviest weight for each face.
        if progress.is_stopped()
            || next_ceiling(ceiling, samples.lightest, samples.heaviest * count as f64).is_none()
        {
            break;
        }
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
    Ok(Some(potentials))
}
