//! Hermite-Korkine-Zolotarev reduction, real or complex: each vector in turn is replaced by the one of least height that it and
//! its successors can make.
//!
//! Unlike [`super::bkz`] it must not miss a lower vector, so it changes the vectors themselves and factors them afresh.

use num_complex::Complex64;

use super::bkz::lowest_in_block;
use super::depth_first;
use crate::error::Result;
use crate::memory::{ALIGN, Scratch, zeros};
use crate::reduce::{Basis, DELTA, Factored, Rows};

/// Tours in blocks of these sizes go first, where the basis is longer. They make the trees of the last tour far smaller.
const BLOCKS: [usize; 6] = [12, 12, 20, 20, 20, 28];

/// A change costs about one node for so many multiply-adds of factoring.
const NODE_COST: usize = 20;

/// Reduces an LLL-reduced basis further. If that leaves no `nodes`, it may be only LLL-reduced.
pub(crate) fn reduce(rows: &mut Rows, nodes: &mut u64) -> Result<()> {
    let n = rows.n;
    let m = rows.width();
    let factor =
        |rows: &Rows| Factored::of_vectors(rows.simd, &rows.vectors.high[..n * m], m).map(|both| both.0);
    let mut factored = factor(rows)?;
    let mut integers = zeros(n)?;
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?;
    for block in BLOCKS.into_iter().filter(|&block| block + 8 <= n).chain([n]) {
        for first in (0..n - rows.parts).step_by(rows.parts) {
            let integers = &mut integers[..block.min(n - first)];
            let fraction = if block < n { DELTA } else { 1.0 };
            if lowest_in_block(&factored, first, fraction, integers, nodes, Scratch::new(&mut bytes)) {
                insert(rows, first, integers)?;
                rows.reduce()?;
                factored = factor(rows)?;
                *nodes = nodes.saturating_sub(n as u64 * (n * m / NODE_COST) as u64);
            }
        }
    }
    Ok(())
}

/// Makes vector `first` the one with these `integers` in the block from there, by Euclid's algorithm on each two neighbours.
fn insert(rows: &mut Rows, first: usize, integers: &[f64]) -> Result<()> {
    let parts = rows.parts;
    let integer = |at: usize| Complex64::new(integers[at], if parts == 2 { integers[at + 1] } else { 0.0 });
    let mut later = integer(integers.len() - parts);
    for at in (0..integers.len() - parts).step_by(parts).rev() {
        let mut earlier = integer(at);
        while later != Complex64::ZERO {
            let quotient = earlier / later;
            let times = Complex64::new(quotient.re.round(), quotient.im.round());
            for (part, times) in [times.re, times.im].into_iter().enumerate().take(parts) {
                rows.subtract(first + at + parts, -times, first + at + part)?;
            }
            rows.swap(first + at, first + at + parts);
            (earlier, later) = (later, earlier - times * later);
        }
        later = earlier;
    }
    Ok(())
}
