//! Lists, soft output and Voronoi codes.

use super::inspect::query_best;
use crate::error::Result;
use crate::ffi::single::bounds;
use crate::ffi::{In, Out, entries, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::lattice::Lattice;
use crate::lattice::voronoi::VoronoiCode;

/// The `k` closest points, nearest first and without repeats: their `coefficients` (k by n) and
/// `distances_sq` (k). `lower` and `upper` are as for `vfk_decode_bounded`, or both NULL for no bounds.
/// `found` is `k`, unless the bounds hold fewer points. With a superbasis it takes about 2 n k bounded decodes.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_list(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    k: size_t,
    lower: In<i64>,
    upper: In<i64>,
    coefficients: Out<i64>,
    distances_sq: Out<f64>,
    found: Out<size_t>,
) -> vfk_status {
    guard(|| {
        let lattice = heap(lattice)?;
        entries("k", k, lattice.dimension())?;
        let is_bounded = !(lower.is_null() && upper.is_null());
        let bounds = is_bounded.then(|| bounds([lower, upper], lattice.dimension())).transpose()?;
        let list =
            lattice.best_list(target.required("target", lattice.ambient_dimension())?, k, bounds, false)?;
        coefficients.write_all(list.value.coefficients.iter().copied());
        distances_sq.write_all(list.value.distances_sq.iter().copied());
        list.map(|list| found.write(list.distances_sq.len())).proved()
    })
}

/// The exact max-log LLR of each bit of Gray-labelled PAM: `(d1 - d0) / (2 noise_variance)`,
/// where d0 and d1 are the least squared distances with that bit 0 and 1. A positive LLR favours 0.
///
/// Coefficient i has `upper[i] - lower[i] + 1` levels: 2^b for b from 0 to 16. Level l, counted from
/// `lower[i]`, has the label `l ^ (l >> 1)`. `llrs` gets b LLRs for each coefficient in turn, the most
/// significant bit first. `noise_variance` is that of one real entry of the target.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_soft(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    lower: In<i64>,
    upper: In<i64>,
    noise_variance: f64,
    llrs: Out<f64>,
) -> vfk_status {
    guard(|| {
        let lattice = heap(lattice)?;
        let target = target.required("target", lattice.ambient_dimension())?;
        let bounds = bounds([lower, upper], lattice.dimension())?;
        lattice
            .best_llrs(target, bounds, noise_variance)?
            .map(|found| llrs.write_all(found.into_raw_vec_and_offset().0))
            .proved()
    })
}

fn code<'a>(lattice: &'a Lattice, ratio: i64, offset: In<f64>) -> Result<VoronoiCode<'a>> {
    VoronoiCode::new(lattice, ratio, offset.optional(lattice.ambient_dimension())?.map(Into::into))
}

/// Writes the `point` (m) of a Voronoi code for a `message` of n digits, each from 0 to `ratio - 1`.
///
/// The code is the lattice minus `offset` (m, or NULL for zero), within the Voronoi cell of `ratio` times
/// the lattice. `ratio` is from 1 to 2^31. A random offset that both ends know is a dither. If rounding the point to
/// doubles would lose the message, the status is `VFK_UNSUPPORTED`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_voronoi_encode(
    lattice: Option<&vfk_lattice>,
    ratio: i64,
    offset: In<f64>,
    message: In<i64>,
    point: Out<f64>,
) -> vfk_status {
    query_best(lattice, ("point", point), |lattice| {
        code(lattice, ratio, offset)?.best_point(message.vector("message", lattice.dimension())?)
    })
}

/// Writes the `message` (n) of the lattice point closest to `received` (m) plus `offset`. Every code point
/// gives its message back, those on the boundary too.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_voronoi_decode(
    lattice: Option<&vfk_lattice>,
    ratio: i64,
    offset: In<f64>,
    received: In<f64>,
    message: Out<i64>,
) -> vfk_status {
    guard(|| {
        let lattice = heap(lattice)?;
        let code = code(lattice, ratio, offset)?;
        let received = received.vector("received", lattice.ambient_dimension())?;
        code.best_message(received)?.map(|digits| message.write_all(digits)).proved()
    })
}
