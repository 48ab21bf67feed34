//! Gaussian elimination on a Selling graph, without a subtraction (Grassmann, Taksar and Heyman, 1985).
//!
//! Removing a vertex joins each two of its neighbours by `c_vi c_vj / d_v`, where `d_v` is the sum of
//! its weights. Only positive numbers are added, so every pivot keeps its relative precision, however
//! the weights differ. O(n³ / 6), less where edges are missing.

use alloc::vec::Vec;

use super::adjacency::Adjacency;
use super::triangle::Triangle;
use crate::error::Result;
use crate::memory::zeros;
use crate::numeric::Simd;
use crate::numeric::kernels::add_scaled;

/// Eliminates all vertices but the last, in order. Calls `visit(v, d_v, weights)` for each, with its
/// weights to the later vertices at that moment.
///
/// `rows` holds, for each of the first `n` vertices, its weights to all later ones.
pub(crate) fn eliminate(
    simd: Simd,
    n: usize,
    mut rows: &mut [f64],
    mut visit: impl FnMut(usize, f64, &[f64]),
) {
    for vertex in 0..n {
        let row;
        (row, rows) = rows.split_at_mut(n - vertex);
        let pivot: f64 = row.iter().sum();
        visit(vertex, pivot, row);
        let mut rest = &mut *rows;
        for (k, &weight) in row.iter().enumerate() {
            let other;
            (other, rest) = rest.split_at_mut(row.len() - k - 1);
            add_scaled(simd, other, weight / pivot, &row[k + 1..]);
        }
    }
}

/// The `n` by `n` lower-triangular basis whose Selling graph this is.
pub(crate) fn cholesky(simd: Simd, graph: &Triangle<'_, f64>) -> Result<Vec<f64>> {
    let n = graph.vertices() - 1;
    let mut rows = zeros(n * (n + 1) / 2)?;
    graph.for_each_edge(|i, j, weight| rows[position(n, i, j)] = weight);
    let mut factor = zeros(n * n)?;
    eliminate(simd, n, &mut rows, |vertex, pivot, weights| {
        factor[vertex * n + vertex] = pivot.sqrt();
        (vertex + 1..n)
            .zip(weights)
            .for_each(|(i, weight)| factor[i * n + vertex] = 0.0 - weight / pivot.sqrt());
    });
    Ok(factor)
}

/// Where [`eliminate`] expects the weight between `i < j`.
pub(crate) fn position(n: usize, i: usize, j: usize) -> usize {
    i * (2 * n + 1 - i) / 2 + (j - i - 1)
}
