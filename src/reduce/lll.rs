//! The reduction of Lenstra, Lenstra and Lovász, on the first `n` vectors.
//!
//! A vector's Gram-Schmidt coefficients are taken afresh from the vectors after each change to it, as
//! Schnorr and Euchner do, so rounding does not build up however skewed the basis is.

use alloc::vec::Vec;

use super::in_place::{DELTA, HALF_AND_MARGIN};
use super::noise;
use super::rows::{DOT_COST, Rows};
use crate::error::{Error, Result};
use crate::memory::zeros;
use crate::numeric::Real;
use crate::numeric::kernels::{add_scaled, dot};

/// The Gram-Schmidt coefficients `mu_ij`, `n` to a row, and the squared heights of the vectors.
pub(crate) struct Orthogonal {
    pub mu: Vec<f64>,
    pub heights_sq: Vec<f64>,
    /// `mu_kj heights_sq[j]`, for the row `k` that was filled last.
    products: Vec<f64>,
}

impl Orthogonal {
    fn fill(&mut self, rows: &mut Rows, k: usize) -> Result<()> {
        let n = rows.n;
        rows.spend((k + 1) * (rows.width() + k / 2 + 2 * DOT_COST))?;
        if !rows.dot(k, k).in_range() {
            return Err(Error::Scale { what: "the reduced vector", index: k, precision: f64::NAME });
        }
        for j in 0..=k {
            self.products[j] = rows.dot(k, j) - dot(rows.simd, &self.mu[j * n..][..j], &self.products[..j]);
            self.mu[k * n + j] = if j < k { self.products[j] / self.heights_sq[j] } else { 1.0 };
        }
        self.heights_sq[k] = self.products[k];
        Ok(())
    }
}

pub(crate) fn reduce(rows: &mut Rows) -> Result<Orthogonal> {
    let n = rows.n;
    let mut frame = Orthogonal { mu: zeros(n * n)?, heights_sq: zeros(n)?, products: zeros(n)? };
    let mut k = 0;
    while k < n {
        frame.fill(rows, k)?;
        if shorten(rows, &mut frame, k)? {
            continue;
        }
        // The vector moves down past every other that it is much lower than.
        let (mut place, mut height_sq) = (k, frame.heights_sq[k].max(0.0));
        while place > 0 {
            height_sq += frame.mu[k * n + place - 1] * frame.products[place - 1];
            if height_sq >= DELTA * frame.heights_sq[place - 1] {
                break;
            }
            rows.swap(place, place - 1);
            place -= 1;
        }
        k = if place == k { k + 1 } else { place };
    }
    Ok(frame)
}

/// Takes whole multiples of the earlier vectors from vector `k`. Returns whether there were any.
fn shorten(rows: &mut Rows, frame: &mut Orthogonal, k: usize) -> Result<bool> {
    let (n, length, mut changed) = (rows.n, rows.dot(k, k).sqrt(), false);
    let (earlier, mu) = frame.mu[..(k + 1) * n].split_at_mut(k * n);
    for j in (0..k).rev() {
        // Against a far shorter vector, a coefficient may be nothing but rounding.
        if mu[j].abs() > HALF_AND_MARGIN + noise::rounding::<f64>() * length / frame.heights_sq[j].sqrt() {
            let times = mu[j].round();
            rows.transfer(j, times, n, k)?;
            add_scaled(rows.simd, &mut mu[..=j], -times, &earlier[j * n..][..=j]);
            changed = true;
        }
    }
    Ok(changed)
}
