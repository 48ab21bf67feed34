//! Max-log likelihood ratios for Gray-labelled PAM.
//!
//! A bit's ratio compares the closest point with the closest that has the other value of that bit. The
//! least squared distance with one coefficient held is convex in that coefficient, so only the nearest
//! level with the other bit counts, on each side. That makes at most two bounded decodes a bit.

use alloc::vec::Vec;

use ndarray::{Array1, ArrayView1};

use crate::decode::Bounds;
use crate::error::{Error, Result};
use crate::lattice::Lattice;
use crate::lattice::arrays::flat;
use crate::memory::push;

/// The most bits that one coefficient may carry.
const MAX_BITS: u32 = 16;

/// The levels, one below and one above `level`, that are nearest with the other value of Gray bit `bit`.
/// That bit changes at the odd multiples of `2^bit`.
fn nearest_flips(level: i64, bit: u32) -> [i64; 2] {
    let (half, period) = (1 << bit, 2 << bit);
    let start = level - (level + half) % period;
    [start - 1, start + period]
}

impl Lattice {
    /// The exact max-log likelihood ratio of each bit: `(d1 - d0) / (2 noise_variance)`, where `d0` and `d1`
    /// are the least squared distances with that bit 0 and 1. So a positive ratio favours 0.
    ///
    /// Each coefficient's range holds a power of two of levels, at most 65,536. Level `l`, counted from the
    /// lower bound, has the Gray label `l ^ (l >> 1)`. Ratios come coefficient by coefficient, the most
    /// significant bit first. `noise_variance` is that of one real entry of the target.
    ///
    /// ```
    /// use {ndarray::array, vfk::{Bounds, Lattice}};
    /// let pam = Bounds { lower: &[0], upper: &[3] };
    /// assert_eq!(Lattice::zn(1, 1.0)?.decode_soft(array![1.0].view(), pam, 0.5)?, array![1.0, -1.0]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn decode_soft(
        &self,
        target: ArrayView1<'_, f64>,
        bounds: Bounds<'_>,
        noise_variance: f64,
    ) -> Result<Array1<f64>> {
        if !(noise_variance > 0.0 && noise_variance.is_finite()) {
            return Err(Error::InvalidArgument("the noise variance must be positive and finite"));
        }
        self.for_bounds().ratios_by_boxes(target, bounds, noise_variance)
    }

    fn ratios_by_boxes(
        &self,
        target: ArrayView1<'_, f64>,
        bounds: Bounds<'_>,
        noise_variance: f64,
    ) -> Result<Array1<f64>> {
        let (target, mut limits) = (flat(target)?, self.limits(Some(bounds))?);
        let best = self.solve_within(&target, &limits)?;
        let (residual, mut ratios) = (self.residual(&target, &best)?, Vec::new());
        for (index, (&lower, &upper)) in bounds.lower.iter().zip(bounds.upper).enumerate() {
            let (last, sign) = (upper.abs_diff(lower), self.change().sign(index)?);
            if last >> MAX_BITS != 0 || !(last + 1).is_power_of_two() {
                return Err(Error::NotPam { index, lower, upper });
            }
            let (level, range) = (sign * best[index] as i64 - lower, limits[index]);
            for bit in (0..last.count_ones()).rev() {
                let mut excess = f64::INFINITY;
                for other in
                    nearest_flips(level, bit).into_iter().filter(|other| (0..=last as i64).contains(other))
                {
                    limits[index] = [(sign * (lower + other)) as f64; 2];
                    excess = excess.min(self.excess_within(&target, &limits, &best, &residual)?);
                }
                let size = excess / (2.0 * noise_variance);
                push(&mut ratios, if (level ^ level >> 1) >> bit & 1 == 0 { size } else { -size })?;
            }
            limits[index] = range;
        }
        Ok(ratios.into())
    }
}
