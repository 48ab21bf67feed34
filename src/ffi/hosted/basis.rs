//! Lattices from a basis, a Gram matrix or a name.

use super::create::create;
use super::inspect::query;
use crate::ffi::{In, Out, size_t, vfk_lattice, vfk_status};
use crate::lattice::{Lattice, Options};
use crate::limits::check_shape;
use crate::reduce::DEFAULT_TOLERANCE;

/// The lattice of any independent vectors, `double basis[n][m]`. Coefficients refer to them.
///
/// A basis that is obtuse up to signs is taken at once, and any other is reduced. For n <= 3 a superbasis is
/// always found. For n <= 12 it is found, or the status is `VFK_NOT_FIRST_KIND`. Beyond that it is a search,
/// which may give `VFK_NOT_FOUND`: within a second up to n = 64, in a few up to 512, and at once above that.
///
/// At any n, three limits of double precision remain. `VFK_DEPENDENT`: the entries look rounded, and rounding
/// could make the vectors dependent; integers and short mantissas are taken as exact. `VFK_UNSUPPORTED`:
/// reducing the basis takes integers over 53 bits. `VFK_BAD_SCALE`: a reduced vector's squared length is
/// outside 1e-260 to 1e260, or its height over the others is lost in the rounding of its length.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_basis(
    basis: In<f64>,
    n: size_t,
    m: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    vfk_create_from_basis_with_tolerance(basis, n, m, DEFAULT_TOLERANCE, out)
}

/// `vfk_create_from_basis` for inexact numbers; see `vfk_create_with_tolerance`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_basis_with_tolerance(
    basis: In<f64>,
    n: size_t,
    m: size_t,
    tolerance: f64,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, m)?;
        Options::new().tolerance(tolerance).basis(basis.matrix("basis", (n, m))?)
    })
}

/// `vfk_create_from_basis` for the rows of the lower-triangular Cholesky factor of `double gram[n][n]`.
/// Then m = n, and `vfk_basis` returns those rows.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_gram(gram: In<f64>, n: size_t, out: Out<*mut vfk_lattice>) -> vfk_status {
    vfk_create_from_gram_with_tolerance(gram, n, DEFAULT_TOLERANCE, out)
}

/// `vfk_create_from_gram` for inexact numbers; see `vfk_create_with_tolerance`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_from_gram_with_tolerance(
    gram: In<f64>,
    n: size_t,
    tolerance: f64,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || {
        check_shape(n, n)?;
        Options::new().tolerance(tolerance).gram(gram.matrix("gram", (n, n))?)
    })
}

/// Z^n in O(n) memory, with the basis `scale e_i` and m = n.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_zn(n: size_t, scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::zn(n, scale))
}

/// A_n in O(n) memory, with the basis `scale (e_i - e_(i+1))` and m = n + 1.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_an(n: size_t, scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::an(n, scale))
}

/// The dual of A_n in O(n) memory, with the basis `scale (e_i - (1, ..., 1) / (n + 1))` and m = n + 1.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_an_star(n: size_t, scale: f64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::an_star(n, scale))
}

/// `vfk_create_from_selling` for independent parameters `-q[i][j]`, uniform on (0, 1]. A seed gives the
/// same parameters on every platform and in every release.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_random(n: size_t, seed: u64, out: Out<*mut vfk_lattice>) -> vfk_status {
    create(out, || Lattice::random(n, seed))
}

/// Writes the vectors that coefficients refer to, `double basis[n][m]`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_basis(lattice: Option<&vfk_lattice>, basis: Out<f64>) -> vfk_status {
    query(lattice, ("basis", basis), Lattice::basis)
}

/// Writes `int64_t change[n][n]`, of determinant 1 or -1: vector i of the superbasis is the sum over j of
/// `change[i][j]` times vector j of the basis.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_basis_change(lattice: Option<&vfk_lattice>, change: Out<i64>) -> vfk_status {
    query(lattice, ("change", change), Lattice::basis_change)
}

/// Writes the lattice `point` (m) that has these `coefficients` (n).
#[unsafe(no_mangle)]
pub extern "C" fn vfk_point(
    lattice: Option<&vfk_lattice>,
    coefficients: In<i64>,
    point: Out<f64>,
) -> vfk_status {
    query(lattice, ("point", point), |lattice| {
        lattice.point(coefficients.vector("coefficients", lattice.dimension())?)
    })
}
