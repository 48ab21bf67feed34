//! A complete graph of equal weights, which is A_n*, in O(n) (McKilliam, Clarkson, Smith and Quinn, 2008).
//!
//! The squared distance is the variance of the residual, and the best step raises all vertices above
//! some threshold. Around the best threshold the fractional parts leave a gap of `1 / (n + 1)` or more,
//! so with that many buckets it is the edge of a bucket, and nothing needs sorting.

use super::method::{Method, Shape, Survey, Task};
use crate::graph::{Adjacency, Block};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

/// Whether weights between `least` and `greatest` are equal but for rounding: each of the `n` terms of
/// an inner product is rounded, relative to a squared length that is `n` times the weight. The metric
/// then differs from that of A_n* by no more than the error budget.
fn are_equal<T: Real>(least: T, greatest: T, n: usize) -> bool {
    let rounding = T::of(64.0) * T::EPSILON * T::from_count(n + 1) * T::from_count(n + 1).sqrt();
    greatest - least <= rounding.lesser(T::ERROR_BUDGET) * greatest
}

/// Sums are in `f64` whatever `T` is: in `f32` they would lose the answer at large `n`.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Bucket {
    count: f64,
    sum: f64,
}

fn take_buckets<'a>(shape: Shape, source: &mut impl Source<'a>) -> &'a mut [Bucket] {
    source.filled(shape.vertices(), Bucket { count: 0.0, sum: 0.0 })
}

pub(super) struct Simplex;

impl<T: Real> Method<T> for Simplex {
    fn fits(_: &Block<'_, impl Adjacency<T>>, Survey { shape, lightest, heaviest, .. }: Survey<T>) -> bool {
        shape.edges == shape.pairs() && are_equal(lightest, heaviest, shape.dimension)
    }

    fn scratch_bytes(shape: Shape) -> usize {
        measure(|tally| take_buckets(shape, tally))
    }

    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        raise_best(residual, coordinates, take_buckets(task.shape, &mut scratch));
    }
}

fn raise_best<T: Real>(residual: &[T], coordinates: &mut [T], buckets: &mut [Bucket]) {
    let vertices = residual.len() + 1;
    let size = vertices as f64;
    let bucket_of = |p: T| ((0.5 - p.to_f64()) * size).to_count().min(vertices - 1);
    let mut total = 0.0;
    for &p in residual.iter().chain([&T::ZERO]) {
        let bucket = &mut buckets[bucket_of(p)];
        bucket.count += 1.0;
        bucket.sum += p.to_f64();
        total += p.to_f64();
    }

    // Raising k vertices whose residuals sum to s gains 2 (s - k mean) - k (1 - k / size).
    let mut count = 0.0;
    let mut sum = 0.0;
    let mut best_gain = 0.0;
    let mut raised = 0;
    for (index, bucket) in buckets.iter().enumerate() {
        count += bucket.count;
        sum += bucket.sum;
        let gain = 2.0 * (sum * size - count * total) - count * (size - count);
        raised = core::hint::select_unpredictable(gain > best_gain, index + 1, raised);
        best_gain = gain.greater(best_gain);
    }
    let step = |p: T| T::from_count(usize::from(bucket_of(p) < raised));
    let root = step(T::ZERO);
    for (coordinate, &p) in coordinates.iter_mut().zip(residual) {
        *coordinate += step(p) - root;
    }
}
