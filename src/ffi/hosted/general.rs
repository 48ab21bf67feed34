//! Lattices of any kind, and integer least squares.

use libc::c_int;

use super::create::create;
use crate::error::{Result, check_limit};
use crate::ffi::handle::placed;
use crate::ffi::options::{node_limit, vfk_search_options};
use crate::ffi::{In, Out, entries, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::lattice::integer_least_squares::best_candidates;
use crate::lattice::{Lattice, Options, convolution};
use crate::limits::{MAX_GENERAL_DIMENSION, check_shape};

fn read(options: In<vfk_search_options>) -> Result<Options> {
    Ok(Options::new().node_limit(node_limit(options)?))
}

/// The lattice of any independent vectors, `double basis[n][m]`. Coefficients refer to them.
///
/// Each orthogonal part gets minimum cuts if it is plainly of the first kind, and otherwise an exact search in a
/// reduced basis. A search takes exponential time, and at its limit gives `VFK_NOT_PROVED`. n is at most 1024,
/// unless the basis is obtuse up to signs. The limits of precision are those of `vfk_create_from_basis`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_general(
    basis: In<f64>,
    n: size_t,
    m: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    vfk_create_general_with_options(basis, n, m, In::NULL, out)
}

/// `vfk_create_general` with a limit on its searches.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_general_with_options(
    basis: In<f64>,
    n: size_t,
    m: size_t,
    options: In<vfk_search_options>,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, m)?;
        read(options)?.general(basis.matrix("basis", (n, m))?)
    })
}

/// `vfk_create_general` for the rows of the lower-triangular Cholesky factor of `double gram[n][n]`. Then m = n,
/// and `vfk_basis` returns those rows.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_general_from_gram(
    gram: In<f64>,
    n: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    vfk_create_general_from_gram_with_options(gram, n, In::NULL, out)
}

/// `vfk_create_general_from_gram` with a limit on its searches.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_general_from_gram_with_options(
    gram: In<f64>,
    n: size_t,
    options: In<vfk_search_options>,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, n)?;
        read(options)?.general_from_gram(gram.matrix("gram", (n, n))?)
    })
}

/// The lattice of a channel with intersymbol interference, for a block of so many `symbols`.
///
/// n = inputs * symbols and m = (symbols - 1) * step + length. Vector k * inputs + i is row i of
/// `double taps[inputs][length]`, starting at entry k * step. A real channel has inputs = step = 1. A complex one has
/// the rows h and i h, as interleaved pairs, and inputs = step = 2.
///
/// `vfk_decode_bounded`, `vfk_decode_soft` and `vfk_point` take any n, in memory that is linear in it. The first two take
/// linear time if the trellis is small, and otherwise minimum cuts or a search. The other calls are those of
/// `vfk_create_general` for the same vectors, and give `VFK_TOO_LARGE` past its limits.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_convolution(
    taps: In<f64>,
    inputs: size_t,
    length: size_t,
    step: size_t,
    symbols: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        convolution::shape(inputs, length, step, symbols)?;
        Lattice::convolution(taps.matrix("taps", (inputs, length))?, step, symbols)
    })
}

/// D_n, the integer points with an even sum, times `scale`; m = n. The basis is `2 e_0`, then `e_i - e_(i-1)`.
/// It takes O(1) memory, and decodes in O(n).
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_dn(n: size_t, scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::dn(n, scale))
}

/// The dual of D_n, likewise. The basis is `e_0` to `e_(n-2)`, then `(1/2, ..., 1/2)`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_dn_star(n: size_t, scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::dn_star(n, scale))
}

/// E8, times `scale`; n = m = 8. The basis is the first seven vectors of D_8's, then `(1/2, ..., 1/2)`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_e8(scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::e8(scale))
}

fn is_placed_with_superbasis(lattice: Option<&vfk_lattice>) -> bool {
    placed::<f64>(lattice).is_ok_and(|placed| placed.decoder().is_ok())
        || placed::<f32>(lattice).is_ok_and(|placed| placed.decoder().is_ok())
}

/// 1 if an obtuse superbasis is known, so that minimum cuts decode the whole lattice in polynomial time. 0 if not,
/// or for NULL. The calls that read or need a superbasis or a Selling graph then give `VFK_UNSUPPORTED`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_has_superbasis(lattice: Option<&vfk_lattice>) -> c_int {
    heap(lattice).map_or(is_placed_with_superbasis(lattice), Lattice::has_superbasis).into()
}

/// The `k` integer vectors u with the least `(estimate - u)' inverse(covariance) (estimate - u)`, nearest first:
/// their `integers` (k by n) and those `distances_sq` (k). Either output may be NULL.
///
/// `covariance` is n by n, with n at most 1024. It may be asymmetric by 1e-6 of its diagonal, and its symmetric
/// part is taken. If that is not positive definite, the status is `VFK_DEPENDENT`. This call allocates.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_integer_least_squares(
    covariance: In<f64>,
    estimate: In<f64>,
    n: size_t,
    k: size_t,
    integers: Out<i64>,
    distances_sq: Out<f64>,
) -> vfk_status {
    vfk_integer_least_squares_with_options(covariance, estimate, n, k, In::NULL, integers, distances_sq)
}

/// `vfk_integer_least_squares` with a limit on its search.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_integer_least_squares_with_options(
    covariance: In<f64>,
    estimate: In<f64>,
    n: size_t,
    k: size_t,
    options: In<vfk_search_options>,
    integers: Out<i64>,
    distances_sq: Out<f64>,
) -> vfk_status {
    guard(|| {
        super::platform::silence_panics();
        check_limit("the dimension n", n, MAX_GENERAL_DIMENSION)?;
        entries("k", k, n)?;
        let (covariance, estimate) =
            (covariance.matrix("covariance", (n, n))?, estimate.vector("estimate", n)?);
        let best = best_candidates(read(options)?, covariance, estimate, k)?;
        integers.write_all(best.value.integers.iter().copied());
        best.map(|best| distances_sq.write_all(best.distances_sq)).proved()
    })
}
