//! The shortest vector in each class of a lattice modulo twice itself, by enumeration.
//!
//! Their squared lengths are Conway and Sloane's *vonorms*. Bit `i` of a class is the parity of
//! coefficient `i`.

use crate::reduce::lll::Orthogonal;

/// Up to this dimension the answer is a superbasis or a proof that there is none.
pub(super) const MAX_DECIDED_DIMENSION: usize = 12;

/// Coefficients, of which the first `n` count.
pub(super) type Coefficients = [f64; MAX_DECIDED_DIMENSION];

/// The vonorm of a class, and a vector that has it.
pub(super) fn shortest_in_class(frame: &Orthogonal, class: usize) -> (f64, Coefficients) {
    let mut best = (f64::INFINITY, Coefficients::default());
    enumerate(frame, class, frame.heights_sq.len(), 0.0, &mut Coefficients::default(), &mut best);
    best
}

/// Tries the first `free` coefficients, nearest first, given the later ones and the length that they cause.
fn enumerate(
    frame: &Orthogonal,
    class: usize,
    free: usize,
    so_far: f64,
    vector: &mut Coefficients,
    best: &mut (f64, Coefficients),
) {
    let Some(i) = free.checked_sub(1) else { return *best = (so_far, *vector) };
    let n = frame.heights_sq.len();
    let centre = -(free..n).map(|j| vector[j] * frame.mu[j * n + i]).sum::<f64>();
    let parity = (class >> i & 1) as f64;
    vector[i] = parity + 2.0 * ((centre - parity) / 2.0).round();
    let mut stride = 2.0_f64.copysign(centre - vector[i]);
    loop {
        let norm_sq = so_far + (vector[i] - centre).powi(2) * frame.heights_sq[i];
        // A gain within rounding is none: following those would never end where scales differ widely.
        if norm_sq >= best.0 * (1.0 - 8.0 * f64::EPSILON) {
            return;
        }
        enumerate(frame, class, i, norm_sq, vector, best);
        vector[i] += stride;
        stride = -stride - 2.0_f64.copysign(stride);
    }
}
