//! Constructors that allocate.

use crate::error::Result;
use crate::ffi::handle::Kind;
use crate::ffi::{In, Out, handle, size_t, vfk_lattice, vfk_status};
use crate::lattice::{Lattice, Options};
use crate::limits::{check_graph_shape, check_shape};
use crate::memory::boxed;
use crate::reduce::DEFAULT_TOLERANCE;

pub(super) fn create(out: Out<*mut vfk_lattice>, make: impl FnOnce() -> Result<Lattice>) -> vfk_status {
    handle::create(out, || Ok(Box::into_raw(boxed(vfk_lattice(Kind::Heap(make()?)))?).cast()))
}

/// The lattice of an obtuse superbasis, `double superbasis[n + 1][m]` with m >= n >= 1: vectors that sum
/// to zero, with no positive inner product between two. Takes O(n^2 m).
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create(
    superbasis: In<f64>,
    n: size_t,
    m: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    vfk_create_with_tolerance(superbasis, n, m, DEFAULT_TOLERANCE, out)
}

/// `vfk_create` for inexact numbers. `tolerance`, from 0 to 0.1, is the largest cosine that passes for a
/// right angle, and the largest relative error in the sum. 1e-3 suits numbers near 1 typed to four
/// decimals. `vfk_deviation` tells how much of it was used.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_with_tolerance(
    superbasis: In<f64>,
    n: size_t,
    m: size_t,
    tolerance: f64,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, m)?;
        Options::new().tolerance(tolerance).superbasis(superbasis.matrix("superbasis", (n + 1, m))?)
    })
}

/// The lattice with the Selling parameters `q[i][j] = b_i . b_j`: a symmetric matrix of size n + 1 with no
/// positive entry off the diagonal, whose rows sum to zero. Then m = n, and the first n vectors are the
/// rows of the lower-triangular Cholesky factor, which `vfk_superbasis` returns.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_selling(q: In<f64>, n: size_t, out: Out<*mut vfk_lattice>) -> vfk_status {
    vfk_create_from_selling_with_tolerance(q, n, DEFAULT_TOLERANCE, out)
}

/// `vfk_create_from_selling` for inexact numbers; see `vfk_create_with_tolerance`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_selling_with_tolerance(
    q: In<f64>,
    n: size_t,
    tolerance: f64,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, n)?;
        Options::new().tolerance(tolerance).selling(q.matrix("q", (n + 1, n + 1))?)
    })
}

/// The lattice of a connected graph with positive weights, in memory linear in its edges.
///
/// n = vertices - 1 and m = edges. Edge e joins `ends[2e]` to `ends[2e + 1]`, and may be parallel to
/// another. Entry e of the point with coefficients u is
/// `sqrt(weights[e]) * (u[ends[2e]] - u[ends[2e + 1]])`, where the last vertex has u = 0.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_graph(
    vertices: size_t,
    edges: size_t,
    ends: In<u32>,
    weights: In<f64>,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_graph_shape(vertices, edges)?;
        let ends = ends.required("ends", 2 * edges)?.as_chunks().0;
        Lattice::from_graph(vertices, ends, weights.required("weights", edges)?)
    })
}
