//! Least-squares phase unwrapping, as a closest point in the lattice of the samples' grid.
//!
//! Adding `k_i` turns to each sample costs the sum over neighbours of `c (phase_i - phase_j + k_i - k_j)²`,
//! in turns. That is a squared distance in a graph lattice. Separate regions are tied together by bridges,
//! which are blocks of their own and so change nothing within a region.

use alloc::vec::Vec;
use core::f64::consts::TAU;

use ndarray::{Array, ArrayView, Dimension};

use crate::error::{Error, Result, check_limit};
use crate::graph::edges::Edges;
use crate::graph::sets::Sets;
use crate::lattice::Lattice;
use crate::lattice::arrays::flat;
use crate::limits::MAX_EDGES;
use crate::memory::{collect, with_capacity};
use crate::numeric::Real;

const MAX_RANK: usize = 3;

/// The vertex of a masked sample.
const MASKED: u32 = u32::MAX;

pub(crate) fn check_rank(rank: usize) -> Result<()> {
    if (1..=MAX_RANK).contains(&rank) {
        Ok(())
    } else {
        Err(Error::InvalidArgument("the rank must be 1, 2 or 3"))
    }
}

/// The number of samples in an array of this shape, if that is within the limit.
pub(crate) fn sample_count(shape: &[usize]) -> Result<usize> {
    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length));
    check_limit("the number of samples", count, MAX_EDGES / (MAX_RANK + 1))?;
    Ok(count)
}

/// Adds whole turns to the samples of a 1-, 2- or 3-D array of radians, so that the weighted sum of the
/// squared differences between neighbours is least.
///
/// Two neighbours weigh the lesser of their `weights`, which are all 1 if `None`. A NaN sample, or a NaN or
/// zero weight, masks the sample, which comes back NaN. The first sample of each region keeps its value.
///
/// ```
/// use {ndarray::array, std::f64::consts::TAU};
/// assert_eq!(vfk::unwrap_phase(array![2.0, 3.0, -3.0].view(), None)?, array![2.0, 3.0, TAU - 3.0]);
/// # Ok::<(), vfk::Error>(())
/// ```
pub fn unwrap_phase<D: Dimension>(
    wrapped: ArrayView<'_, f64, D>,
    weights: Option<ArrayView<'_, f64, D>>,
) -> Result<Array<f64, D>> {
    check_rank(wrapped.ndim())?;
    sample_count(wrapped.shape())?;
    if weights.as_ref().is_some_and(|weights| weights.shape() != wrapped.shape()) {
        return Err(Error::InvalidArgument("the weights and the samples differ in shape"));
    }
    let (phases, weights) = (flat(wrapped.view())?, weights.map(flat).transpose()?);
    let weight = |sample: usize| weights.as_ref().map_or(1.0, |weights| weights[sample]);
    let (vertices, count) = number_vertices(&phases, weight)?;

    let (mut edges, mut regions) = (Edges::with_capacity(count, wrapped.ndim() * count)?, Sets::new(count)?);
    let mut target = with_capacity(wrapped.ndim() * count)?;
    for_each_pair(wrapped.shape(), |i, j| {
        if vertices[i] != MASKED && vertices[j] != MASKED {
            let (from, to, weight) = (vertices[i] as usize, vertices[j] as usize, weight(i).min(weight(j)));
            edges.push(from, to, weight);
            regions.join(from, to);
            target.push(weight.sqrt() * ((phases[j] - phases[i]) / TAU));
        }
    });
    // A region's first sample has no earlier neighbour, which leaves room for its bridge.
    for first in (1..count).filter(|&vertex| regions.find(vertex) == vertex) {
        edges.push(0, first, 1.0);
        target.push(0.0);
    }
    let turns =
        if count > 1 { Lattice::from_edges(edges)?.solve(&target)?.proved()? } else { collect([0.0])? };

    let unwrapped = collect(phases.iter().zip(&vertices).map(|(phase, &vertex)| match vertex {
        MASKED => f64::NAN,
        _ => phase + TAU * (turns[vertex as usize] - turns[0]),
    }))?;
    Ok(Array::from_shape_vec(wrapped.raw_dim(), unwrapped).expect("one entry for each sample"))
}

/// Checks the samples, and numbers those that are not masked. Returns each one's number, and their count.
fn number_vertices(phases: &[f64], weight: impl Fn(usize) -> f64) -> Result<(Vec<u32>, usize)> {
    let (mut vertices, mut count) = (with_capacity(phases.len())?, 0);
    for (index, &phase) in phases.iter().enumerate() {
        let weight = weight(index);
        if weight < 0.0 || weight == f64::INFINITY {
            return Err(Error::BadWeight { index, weight, rule: "finite and not negative" });
        } else if phase.is_nan() || weight.is_nan() || weight == 0.0 {
            vertices.push(MASKED);
        } else if !weight.in_range() {
            return Err(Error::Scale { what: "weight", index, precision: f64::NAME });
        } else if !phase.within(f64::COEFFICIENT_LIMIT) {
            return Err(Error::BadPhase { index, phase });
        } else {
            vertices.push(count as u32);
            count += 1;
        }
    }
    Ok((vertices, count))
}

/// Visits each pair of neighbours, in the order of the earlier one.
fn for_each_pair(shape: &[usize], mut visit: impl FnMut(usize, usize)) {
    let mut lengths = [1; MAX_RANK];
    lengths[MAX_RANK - shape.len()..].copy_from_slice(shape);
    let [planes, rows, columns] = lengths;
    for line in 0..if columns > 0 { planes * rows } else { 0 } {
        let (plane, row) = (line / rows, line % rows);
        for column in 0..columns {
            let sample = line * columns + column;
            for (has_next, stride) in
                [(column + 1 < columns, 1), (row + 1 < rows, columns), (plane + 1 < planes, rows * columns)]
            {
                if has_next {
                    visit(sample, sample + stride);
                }
            }
        }
    }
}
