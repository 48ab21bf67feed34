//! Modified Gram-Schmidt orthogonalisation, and from it the dual basis, in O(n² m).
//!
//! Working on the vectors, not on their Gram matrix, keeps the error proportional to the condition
//! number instead of its square.

use core::ops::Range;

use super::kernels::{PANEL, add_scaled, dot, dot_on};
use super::{Real, Simd, dispatch};
use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory};

/// Where a packed triangle has row `i`: the coefficients `mu_ij`, then the squared height.
pub(crate) const fn row(i: usize) -> Range<usize> {
    triangle_length(i)..triangle_length(i) + i + 1
}

pub(crate) const fn triangle_length(n: usize) -> usize {
    n * (n + 1) / 2
}

/// Room for the factors of `n` vectors.
pub(crate) fn take_triangle<'a, T: Real>(n: usize, memory: &mut Memory<'a>) -> Result<Buffer<'a, T>> {
    memory.take(triangle_length(n))
}

/// Replaces the `rows`, of length `m`, by their Gram-Schmidt vectors, and fills the `triangle` of factors.
pub(crate) fn orthogonalise<T: Real>(simd: Simd, rows: &mut [T], m: usize, triangle: &mut [T]) {
    let n = rows.len() / m;
    triangle.fill(T::ZERO);
    let norm_sq = |rows: &[T], i: usize| dot(simd, &rows[i * m..][..m], &rows[i * m..][..m]);
    for first in (0..n).step_by(PANEL) {
        let panel = first..n.min(first + PANEL);
        panel.clone().for_each(|i| triangle[row(i).end - 1] = norm_sq(rows, i));
        project_out(simd, rows, m, triangle, panel.clone(), 0..first);
        for i in panel {
            project_out(simd, rows, m, triangle, i..i + 1, first..i);
            // Cancellation leaves a row less than orthogonal, and one more pass repairs that.
            if T::of(4.0) * norm_sq(rows, i) < triangle[row(i).end - 1] {
                project_out(simd, rows, m, triangle, i..i + 1, 0..i);
            }
            triangle[row(i).end - 1] = norm_sq(rows, i);
        }
    }
}

/// Takes from each of the `later` rows its parts along the `earlier` ones, and adds those to its coefficients.
#[inline(never)]
fn project_out<T: Real>(
    simd: Simd,
    rows: &mut [T],
    m: usize,
    triangle: &mut [T],
    later: Range<usize>,
    earlier: Range<usize>,
) {
    dispatch!(simd, |isa| {
        for j in earlier {
            for i in later.clone() {
                let (before, own) = rows[..(i + 1) * m].split_at_mut(i * m);
                let direction = &before[j * m..][..m];
                let mu = dot_on(isa, own, direction) / triangle[row(j).end - 1];
                own.iter_mut().zip(direction).for_each(|(entry, &other)| *entry -= mu * other);
                triangle[row(i).start + j] += mu;
            }
        }
    });
}

/// Replaces the rows `b_i`, of length `m`, by the `d_i` in their span with `d_i · b_j = [i = j]`.
///
/// `accept(i, height_sq)` sees the squared distance of each row from the span of the earlier ones.
/// If it returns false, the result is [`Error::Dependent`] with that row's index.
pub(crate) fn dualise<T: Real>(
    simd: Simd,
    rows: &mut [T],
    m: usize,
    triangle: &mut [T],
    accept: &dyn Fn(usize, T) -> bool,
) -> Result<()> {
    let n = rows.len() / m;
    orthogonalise(simd, rows, m, triangle);
    for (index, entries) in rows.chunks_exact_mut(m).enumerate() {
        let height_sq = triangle[row(index).end - 1];
        if !accept(index, height_sq) {
            return Err(Error::Dependent { index });
        }
        entries.iter_mut().for_each(|entry| *entry = *entry / height_sq);
    }
    for first in (0..n).step_by(PANEL).rev() {
        for j in (first + 1..n).rev() {
            let (earlier, later) = rows.split_at_mut(j * m);
            for i in first..j.min(first + PANEL) {
                add_scaled(simd, &mut earlier[i * m..][..m], -triangle[row(j).start + i], &later[..m]);
            }
        }
    }
    Ok(())
}
