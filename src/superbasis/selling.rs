//! Selling's reduction, which makes any superbasis of dimension 2 or 3 obtuse.
//!
//! If `b_i · b_j > 0`, negating `b_i` and adding it to the vectors other than `b_j` lowers the sum of the
//! squared lengths. A lattice has finitely many vectors below any length, so this ends; from a reduced
//! basis, in a few steps. Inner products are taken in twice the precision, so each step truly lowers the
//! sum, and right angles cannot make it cycle.

use crate::error::Result;
use crate::reduce::{Basis, Rows};

pub(super) const MAX_DIMENSION: usize = 3;

pub(super) fn reduce(rows: &mut Rows) -> Result<()> {
    let n = rows.n;
    let m = rows.vectors.m;
    let is_acute = |rows: &Rows, i: usize, j: usize| {
        rows.vectors.product(rows.simd, i, j, m).high
            > f64::EPSILON * rows.product(i, i).sqrt() * rows.product(j, j).sqrt()
    };
    let pairs = (0..=n).flat_map(|j| (0..j).map(move |i| (i, j)));
    while let Some((i, j)) = pairs.clone().find(|&(i, j)| is_acute(rows, i, j)) {
        let mut others = (0..=n).filter(|&k| k != i && k != j);
        let first = others.next().expect("the two vectors of a line are opposite");
        // Moving the shorter vector keeps the scales of the others apart.
        let shorter = if rows.product(i, i) <= rows.product(j, j) { i } else { j };
        rows.reflect(shorter, [first, others.next().unwrap_or(first)])?;
    }
    rows.put_longest_last();
    Ok(())
}
