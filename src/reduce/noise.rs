//! Tells the edges of a Selling graph from the rounding in its inner products.
//!
//! Every test is relative to `|b_i| |b_j|`. A weight of the wrong sign shows how inexact the input is,
//! so weights of the right sign that are no larger go too: otherwise a sparse lattice that was rounded
//! to single precision would turn dense, with a bias in every weight.

use crate::error::{Error, Result};
use crate::graph::blocks::Blocks;
use crate::graph::triangle::Triangle;
use crate::memory::Memory;
use crate::numeric::Real;

/// The largest cosine that passes for a right angle by default. Rounding two vectors to single
/// precision moves their cosine by up to 1.2e-7; this leaves room for a few operations in that precision.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The cosine that a few rounded operations, such as a rotation, give two orthogonal vectors.
pub(crate) fn rounding<T: Real>() -> T {
    T::of(16.0) * T::EPSILON
}

/// The uncertainty of the last vector, which is a sum of all the others, as lengths.
#[derive(Clone, Copy)]
pub(crate) struct Slack<T> {
    /// What the rounding of the others adds up to.
    pub rounding: T,
    /// How far the vector that was given is from that sum.
    pub sum: T,
}

/// Checks that `graph`, which holds `-b_i · b_j`, is obtuse within the tolerance. Then zeroes what is
/// not an edge, and finds the blocks.
///
/// Returns the deviation: the largest cosine that was discarded and was more than rounding.
pub(crate) fn clean<T: Real>(
    graph: &mut Triangle<'_, T>,
    lengths: &[T],
    (tolerance, slack): (T, Slack<T>),
    blocks: &mut Blocks<'_>,
    temporary: &mut Memory<'_>,
) -> Result<T> {
    let n = lengths.len() - 1;
    let floor = |j: usize| rounding::<T>() + if j == n { slack.rounding / lengths[n] } else { T::ZERO };
    // The worst wrong sign among the first n vectors, and between them and the last.
    let mut worst = [T::ZERO; 2];
    for j in 0..=n {
        let allowed = tolerance + floor(j) + if j == n { slack.sum / lengths[n] } else { T::ZERO };
        for i in 0..j {
            let cosine = -graph[(i, j)] / lengths[i] / lengths[j];
            if cosine > allowed {
                return Err(Error::NotObtuse { i, j, product: -graph[(i, j)].to_f64() });
            }
            if cosine > floor(j) {
                worst[usize::from(j == n)] = worst[usize::from(j == n)].greater(cosine);
            }
        }
    }

    // Noise is negated, so that it is no edge but can be restored: if the graph falls apart without it,
    // it was a real edge between very different scales.
    let mut deviation = worst[0].greater(worst[1]);
    let wrong_signs = deviation;
    for j in 0..=n {
        let noise = floor(j).greater(T::TWO * worst[usize::from(j == n)]);
        for i in 0..j {
            let (weight, cosine) = (graph[(i, j)].greater(T::ZERO), graph[(i, j)] / lengths[i] / lengths[j]);
            graph[(i, j)] = if cosine > noise { weight } else { -weight };
            if cosine > floor(j) && cosine <= noise {
                deviation = deviation.greater(cosine);
            }
        }
    }
    let connected = match blocks.find(graph, &mut temporary.temporary()) {
        Err(Error::Disconnected { .. }) => false,
        other => other.map(|()| true)?,
    };
    graph.weights_mut().iter_mut().for_each(|c| *c = if connected { c.greater(T::ZERO) } else { c.abs() });
    if !connected {
        blocks.find(graph, &mut temporary.temporary())?;
    }
    Ok(if connected { deviation } else { wrong_signs })
}
