//! The shape of a lattice.

use core::ffi::c_void;

use libc::c_int;

use super::inspect::{query, query_best};
use super::proof::{show, vfk_visitor};
use crate::error::Error;
use crate::ffi::guard::guard_with;
use crate::ffi::{In, Out, Results, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::lattice::Closest;
use crate::lattice::geometry::LatticeVector;

/// A vector is a point whose distance is taken from the origin.
fn from_origin(LatticeVector { coefficients, point, norm_sq }: LatticeVector) -> Closest {
    Closest { coefficients, point, distance_sq: norm_sq }
}

/// A shortest vector other than zero, by a global minimum cut or a search: its `coefficients` (n), the `point` (m) and
/// its squared length. Any output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_shortest_vector(
    lattice: Option<&vfk_lattice>,
    coefficients: Out<i64>,
    point: Out<f64>,
    norm_sq: Out<f64>,
) -> vfk_status {
    guard(|| {
        let results = Results(coefficients, point, norm_sq);
        heap(lattice)?.best_shortest_vector()?.map(|vector| results.write(&from_origin(vector))).proved()
    })
}

/// Half the length of a shortest vector: any target that near a lattice point decodes to it.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_packing_radius(lattice: Option<&vfk_lattice>, radius: Out<f64>) -> vfk_status {
    query_best(lattice, ("radius", radius), |lattice| Ok(lattice.best_packing_radius()?.map(Some)))
}

/// The n-dimensional volume of the Voronoi cell. It may overflow to infinity or underflow to 0.
///
/// For this and all that follows from it, a graph lattice gives `VFK_TOO_LARGE` at once if a 2-connected
/// block other than a cycle is beyond the dense limit.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_volume(lattice: Option<&vfk_lattice>, volume: Out<f64>) -> vfk_status {
    query(lattice, ("volume", volume), |lattice| Ok([lattice.volume()?]))
}

/// The natural logarithm of the volume, which neither overflows nor underflows.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_log_volume(lattice: Option<&vfk_lattice>, log_volume: Out<f64>) -> vfk_status {
    query(lattice, ("log_volume", log_volume), |lattice| Ok([lattice.log_volume()?]))
}

/// `packing_radius^n / volume`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_centre_density(lattice: Option<&vfk_lattice>, density: Out<f64>) -> vfk_status {
    query_best(lattice, ("density", density), |lattice| Ok(lattice.best_centre_density()?.map(Some)))
}

/// The nominal coding gain over Z^n, as a ratio: the least squared length over `volume^(2/n)`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_coding_gain(lattice: Option<&vfk_lattice>, gain: Out<f64>) -> vfk_status {
    query_best(lattice, ("gain", gain), |lattice| Ok(lattice.best_coding_gain()?.map(Some)))
}

/// Shows `visitor` the relevant vectors, one for each facet of the Voronoi cell, each followed by its
/// negative, until it says to stop. There are up to 2^(n+1) - 2.
///
/// With a superbasis each takes polynomial time. Without, all take 2^n searches, and an orthogonal part of over 20
/// dimensions gives `VFK_TOO_LARGE`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_relevant_vectors(
    lattice: Option<&vfk_lattice>,
    visitor: vfk_visitor,
    context: *mut c_void,
) -> vfk_status {
    guard_with(|environment| {
        visitor.ok_or(Error::Null("visitor"))?;
        for vector in heap(lattice)?.relevant_vectors()? {
            if !show(environment, visitor, context, &from_origin(vector?)) {
                break;
            }
        }
        Ok(())
    })
}

/// Sets `inside` to 1 if no lattice point is closer to `point` (m) than the origin, and to 0 otherwise. The
/// boundary, to within 1e-9 of the point's length, belongs to the cell.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_in_voronoi_cell(
    lattice: Option<&vfk_lattice>,
    point: In<f64>,
    inside: Out<c_int>,
) -> vfk_status {
    query_best(lattice, ("inside", inside), |lattice| {
        let point = point.vector("point", lattice.ambient_dimension())?;
        Ok(lattice.best_in_voronoi_cell(point)?.map(|is_inside| [is_inside.into()]))
    })
}

/// Writes `point` (m) minus its closest lattice point, to full precision. `residual` (m) may be `point`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_modulo(
    lattice: Option<&vfk_lattice>,
    point: In<f64>,
    residual: Out<f64>,
) -> vfk_status {
    query_best(lattice, ("residual", residual), |lattice| {
        lattice.best_modulo(point.vector("point", lattice.ambient_dimension())?)
    })
}

/// Estimates the normalised second moment, a quantiser's mean squared error for each dimension at unit
/// volume, from `samples` decodes (2 or more). The same seed gives the same estimate. Either output may be
/// NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_second_moment(
    lattice: Option<&vfk_lattice>,
    samples: size_t,
    seed: u64,
    moment: Out<f64>,
    standard_error: Out<f64>,
) -> vfk_status {
    guard(|| {
        let estimate = heap(lattice)?.best_second_moment(samples, seed)?;
        moment.write(estimate.value.value);
        standard_error.write(estimate.value.standard_error);
        estimate.proved().map(drop)
    })
}
