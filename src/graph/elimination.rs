//! Gaussian elimination on a Selling graph, without a subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! Removing a vertex joins each two of its neighbours by `c_vi c_vj / d_v`, where the *pivot* `d_v` is the sum of
//! its weights. Only positive numbers are added, so every pivot keeps its relative precision, however
//! the weights differ. All vertices take O(n³ / 6), less where edges are missing.

use super::triangle::pairs;
use crate::numeric::{Real, Simd, add_scaled};

/// Removes `vertex` from the graph of it and the earlier ones, whose `weights` are a triangle. Returns its pivot and
/// its weights to those.
pub(crate) fn eliminate<T: Real>(simd: Simd, weights: &mut [T], vertex: usize) -> (T, &mut [T]) {
    let (earlier, own) = weights[..pairs(vertex + 1)].split_at_mut(pairs(vertex));
    let pivot = own.iter().fold(T::ZERO, |sum, &weight| sum + weight);
    for i in 1..vertex {
        add_scaled(simd, &mut earlier[pairs(i)..][..i], own[i] / pivot, own);
    }
    (pivot, own)
}
