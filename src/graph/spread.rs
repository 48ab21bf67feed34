//! How far a graph's least cut lies below its heavy vertices, which is how ill-conditioned its lattice is.
//!
//! Rounding errors have the scale of the vertices. A target that two points are about equally close to is at
//! least a quarter of the least cut from them, so that is what the errors count against. The least cut is
//! bounded from below in O(n²), in two ways:
//!
//! - Take the vertices in any order. A cut parts some vertex from all before it, and so weighs at least the
//!   weakest tie of a vertex to those. Always taking the most tightly tied next makes this good on a sparse graph.
//! - A cut parts some vertex from the last, and so weighs at least the paths of one and two edges between
//!   them. That is good on a dense graph.

use super::{Adjacency, Triangle};
use crate::error::Result;
use crate::memory::{Buffer, Memory};
use crate::numeric::{Real, largest_magnitude};

/// The weights at the vertices, over the least cut.
pub(crate) struct Spread<T> {
    /// No cut weighs less.
    pub least_cut: T,
    pub mean: T,
    heaviest: T,
    sum: T,
    /// The root of the sum of their squares.
    root_sum_square: T,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Conditioning {
    Good,
    /// The rounding in an engine could matter, so a decode takes a second pass.
    Ill,
    /// So could that of the graph itself.
    BeyondRange,
}

/// What is known of a vertex.
type Sums<T> = [T; 3];
const DEGREE: usize = 0;
const PATHS: usize = 1;
/// Negative once the vertex is taken.
const TIE: usize = 2;

fn take_sums<'t, T: Real>(vertices: usize, temporary: &mut Memory<'t>) -> Result<Buffer<'t, Sums<T>>> {
    temporary.take(vertices)
}

impl<T: Real> Spread<T> {
    pub fn temporary_bytes(vertices: usize) -> usize {
        Memory::measure(|temporary| take_sums::<T>(vertices, temporary).map(drop))
    }

    pub fn of(graph: &Triangle<'_, T>, temporary: &mut Memory<'_>) -> Result<Self> {
        let last = graph.vertices() - 1;
        let sums = &mut *take_sums::<T>(last + 1, temporary)?;
        graph.for_each_edge(|i, j, weight| {
            sums[i][DEGREE] += weight;
            sums[j][DEGREE] += weight;
            if j == last {
                sums[i][PATHS] += weight;
            } else {
                sums[i][PATHS] += weight.lesser(graph[(j, last)]);
                sums[j][PATHS] += weight.lesser(graph[(i, last)]);
            }
        });
        let by_paths = sums[..last].iter().fold(T::INFINITY, |least, sums| least.lesser(sums[PATHS]));
        let least_cut = by_paths.greater(weakest_tie(graph, sums));
        let ratios = sums.iter().map(|sums| sums[DEGREE] / least_cut);
        let sum = ratios.clone().fold(T::ZERO, |sum, ratio| sum + ratio);
        Ok(Self {
            least_cut,
            heaviest: largest_magnitude(graph.weights()),
            mean: sum / T::from_count(last + 1),
            sum,
            root_sum_square: ratios.fold(T::ZERO, |sum, ratio| sum + ratio * ratio).sqrt(),
        })
    }

    /// Whether the rounding of inner products could matter. Those across a cut are off by `EPSILON |b_i| |b_j|`
    /// each, at random, which comes to at most half of `EPSILON` times the sum of all squared lengths.
    pub fn hides_rounding(&self) -> bool {
        !(T::TWO * T::EPSILON * self.sum).within(T::ERROR_BUDGET)
    }

    pub fn conditioning(&self) -> Conditioning {
        // The pull on each vertex is off by `EPSILON` times its weight, at random.
        if (T::EPSILON * self.root_sum_square).within(T::ERROR_BUDGET) {
            Conditioning::Good
        } else if self.heaviest <= T::of(1.01) * T::WEIGHT_RANGE * self.least_cut {
            Conditioning::Ill
        } else {
            Conditioning::BeyondRange
        }
    }
}

fn weakest_tie<T: Real>(graph: &Triangle<'_, T>, sums: &mut [Sums<T>]) -> T {
    let mut taken = sums.len() - 1;
    let mut weakest = T::INFINITY;
    for _ in 1..sums.len() {
        sums[taken][TIE] = -T::ONE;
        let mut next = taken;
        let mut tightest = -T::ONE;
        for (vertex, sums) in sums.iter_mut().enumerate().filter(|(_, sums)| sums[TIE] >= T::ZERO) {
            sums[TIE] += graph[(vertex, taken)];
            if sums[TIE] > tightest {
                next = vertex;
                tightest = sums[TIE];
            }
        }
        taken = next;
        weakest = weakest.lesser(tightest);
    }
    weakest
}
