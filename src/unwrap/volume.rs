//! Unwraps a grid that is not planar, by the sparse flow from the best start that is worth finding.

use super::align::align;
use super::fill::fill;
use super::grid::Samples;
use super::mesh::Mesh;
use super::relax::Relaxation;
use crate::error::Result;
use crate::flow::{Topology, Unbounded, approach, minimise, own_pull, sparse};
use crate::memory::{ALIGN, Scratch, zeros};
use crate::parallel::Progress;
use crate::parallel::threads;

/// The relaxation runs if the start leaves an edge over half a turn off for one sample in this many.
const SAMPLES_PER_CONFLICT: usize = 100;

/// The fraction of the progress that it stands for.
const RELAXED: f64 = 0.7;

/// A start that is up to so many turns off is cheaper to walk from than to scale down.
const FAR: f64 = 100.0;

pub(super) fn unwrap<const R: usize>(
    samples: Samples<'_>,
    threads: usize,
    progress: &mut Progress<'_>,
) -> Result<Vec<f64>> {
    let count = samples.grid.count;
    let mesh = &Mesh::<R>::new(samples, progress)?;
    let offset = |_, from, to| mesh.offset(from, to);
    let mut values = zeros(count)?;
    let mut moves = zeros(count)?;
    align(mesh, &mut values)?;

    let (conflicts, mut worst) = survey(mesh, &values);
    let mut relaxation = None;
    if conflicts > count / SAMPLES_PER_CONFLICT && !mesh.is_stopped(0) {
        let relaxation = relaxation.insert(Relaxation::new(mesh, &values)?);
        mesh.progress.borrow_mut().begin(RELAXED);
        relaxation.run(mesh, threads::allowed(threads));
        relaxation.round(&mut moves);
        values.iter_mut().zip(&moves).for_each(|(value, step)| *value += step);
        worst = survey(mesh, &values).1;
    }
    if conflicts > 0 {
        let mut bytes = zeros(ALIGN + sparse::scratch_bytes::<f64>(count, R * count))?;
        if worst > FAR {
            approach(mesh, offset, &mut values, &mut zeros(count)?, Scratch::new(&mut bytes));
        }
        let utilisation = |edge: usize, mismatch| {
            let from = edge / R;
            let to = mesh.tail(2 * edge as u32 + 1);
            let relaxed = relaxation
                .as_ref()
                .and_then(|found| found.utilisation(from, to, edge % R, moves[from] - moves[to]));
            relaxed.unwrap_or(own_pull(edge, mismatch))
        };
        mesh.progress.borrow_mut().begin(1.0);
        minimise(mesh, offset, utilisation, &[], &mut values, Unbounded, Scratch::new(&mut bytes));
    }
    let steps = |from: usize, to: usize, _| values[from] - values[to];
    fill(&samples, steps, &mut moves, &mut zeros(count)?, &mut mesh.progress.borrow_mut());
    Ok(moves)
}

/// The edges that are over half a turn off, and the most that any is. If there are none, the `values` are the best.
fn survey<const R: usize>(mesh: &Mesh<'_, '_, R>, values: &[f64]) -> (usize, f64) {
    let edges = mesh.all_edges().enumerate().take_while(|&(edge, _)| !mesh.is_stopped(edge));
    edges.filter(|&(_, (.., weight))| weight > 0.0).fold((0, 0.0), |(count, worst), (_, (from, to, _))| {
        let mismatch = (mesh.offset(from, to) - (values[from] - values[to])).abs();
        (count + usize::from(mismatch > 0.5), mismatch.max(worst))
    })
}
