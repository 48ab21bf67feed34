//! The signs, if there are any, that make a basis the start of an obtuse superbasis. O(n²).

use crate::error::Result;
use crate::memory::{collect, zeros};
use crate::numeric::{Simd, dot};
use crate::reduce::{Precise, Rule};

/// The vectors that [`is_plainly_not_obtuse`] looks at, and a cosine that no rounding explains.
const SAMPLE: usize = 8;
const CLEAR_COSINE: f64 = 1e-6;

/// Whether three of the first vectors have angles that no signs make all obtuse. That settles most bases with a few products.
pub(crate) fn is_plainly_not_obtuse(basis: &Precise, simd: Simd) -> bool {
    let product = |i: usize, j: usize| dot(simd, basis.row(i), basis.row(j));
    let mut lengths = [product(0, 0).sqrt(); SAMPLE];
    let mut with_first = [0.0; SAMPLE];
    (1..basis.count().min(SAMPLE)).any(|i| {
        lengths[i] = product(i, i).sqrt();
        let sign = |j: usize| {
            let product = product(i, j);
            if product.abs() > CLEAR_COSINE * lengths[i] * lengths[j] { product.signum() } else { 0.0 }
        };
        with_first[i] = sign(0);
        (1..i).any(|j| with_first[i] * with_first[j] != 0.0 && with_first[i] * with_first[j] * sign(j) > 0.0)
    })
}

/// Signs under which no cosine exceeds `right_angle`, and none with minus the sum clearly breaks the `rule`.
///
/// Each angle that is not right fixes one sign relative to another. The clearest go first, as in Prim's
/// spanning tree, and the first vector of each orthogonal part keeps its sign.
pub(crate) fn obtuse_signs(
    gram: &[f64],
    n: usize,
    right_angle: f64,
    rule: Rule<f64>,
) -> Result<Option<Vec<i64>>> {
    let lengths = collect((0..n).map(|i| gram[i * n + i].sqrt()))?;
    let cosine = |i: usize, j: usize| gram[i * n + j] / lengths[i] / lengths[j];
    // For a vector without a sign yet, its clearest cosine with a signed one.
    let mut signs = zeros::<i64>(n)?;
    let mut clearest = zeros::<f64>(n)?;
    while let Some(i) = (0..n).rev().filter(|&i| signs[i] == 0).max_by_key(|&i| clearest[i].abs().to_bits()) {
        signs[i] = if clearest[i] > right_angle { -1 } else { 1 };
        for j in 0..n {
            if cosine(i, j).abs() > clearest[j].abs().max(right_angle) {
                clearest[j] = signs[i] as f64 * cosine(i, j);
            }
        }
    }

    let signed = |i: usize, j: usize| (signs[i] * signs[j]) as f64 * cosine(i, j);
    // The last vector is judged leniently here, against a bound on its length, and strictly later.
    let reach: f64 = lengths.iter().sum();
    let obtuse = (0..n).all(|i| {
        (0..i).all(|j| signed(i, j) <= right_angle)
            && (0..n).map(|j| signed(i, j) * lengths[j]).sum::<f64>() >= -rule.allowed_for_last(1.0) * reach
    });
    Ok(obtuse.then_some(signs))
}
