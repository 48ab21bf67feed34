//! Certificates and the reference engine.

use core::ffi::c_void;

use crate::decode::Generator;
use crate::ffi::environment::Environment;
use crate::ffi::guard::guard_with;
use crate::ffi::single::decode;
use crate::ffi::{In, Out, Results, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::lattice::Closest;

/// Receives a lattice point: its coefficients (n), the point (m) and a squared distance or length. The
/// arrays last until it returns. It returns 0 for more and anything else to stop, and must not throw or
/// jump out.
pub type vfk_visitor = Option<
    extern "C" fn(
        context: *mut c_void,
        coefficients: *const i64,
        point: *const f64,
        distance_sq: f64,
    ) -> libc::c_int,
>;

/// Whether the visitor, if there is one, wants more.
pub(super) fn show(
    environment: &Environment,
    visitor: vfk_visitor,
    context: *mut c_void,
    found: &Closest,
) -> bool {
    visitor.is_none_or(|visit| {
        environment
            .outside(|| visit(context, found.coefficients.as_ptr(), found.point.as_ptr(), found.distance_sq))
            == 0
    })
}

/// `vfk_decode` with its certificate: a `flow` along each of the `vfk_edge_count` edges, from its first end
/// to its second and within its weight, whose net outflow at vertex i is `2 b_i . (target - point)`.
/// Such a flow exists exactly when the point is closest. This call allocates.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_certified(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    coefficients: Out<i64>,
    point: Out<f64>,
    distance_sq: Out<f64>,
    flow: Out<f64>,
) -> vfk_status {
    let Ok(flow) = flow.required("flow") else {
        return guard(|| decode(lattice, target, None, Results(coefficients, point, distance_sq), None));
    };
    guard(|| {
        let lattice = heap(lattice)?;
        let (closest, certificate) =
            lattice.decode_certified(target.vector("target", lattice.ambient_dimension())?)?;
        Results(coefficients, point, distance_sq).write(&closest);
        flow.write_all(certificate);
        Ok(())
    })
}

/// Returns `VFK_OK` if `flow` proves that the point with these coefficients is closest to `target`, to
/// within 1e-9 of its squared distance, and `VFK_BAD_CERTIFICATE` if not. It sorts the edges, and runs no decoder.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_verify(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    coefficients: In<i64>,
    flow: In<f64>,
) -> vfk_status {
    guard(|| {
        let lattice = heap(lattice)?;
        lattice.check_superbasis()?;
        lattice.decoder()?.generator.check_listable()?;
        lattice.verify(
            target.vector("target", lattice.ambient_dimension())?,
            coefficients.vector("coefficients", lattice.dimension())?,
            flow.vector("flow", lattice.edge_count())?,
        )
    })
}

/// The iteration of McKilliam, Grant and Clarkson as published, with one minimum cut a step: slow, and
/// meant for study. Graph lattices, Z^n and A_n among them, give `VFK_UNSUPPORTED`.
///
/// It starts at the coefficients `start` or, if that is NULL, at the floor of the target's, from where it
/// takes at most n steps. `visitor` sees the start and the point after each step, and may be NULL, as may
/// the outputs: the closest point's `coefficients` and the number of `steps`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_reference(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    start: In<i64>,
    visitor: vfk_visitor,
    context: *mut c_void,
    coefficients: Out<i64>,
    steps: Out<size_t>,
) -> vfk_status {
    guard_with(|environment| {
        let lattice = heap(lattice)?;
        let start = start.optional(lattice.dimension())?.map(Into::into);
        let path = lattice.decode_reference(target.vector("target", lattice.ambient_dimension())?, start)?;
        path.iter().all(|step| show(environment, visitor, context, step));
        coefficients.write_all(path[path.len() - 1].coefficients.iter().copied());
        steps.write(path.len() - 1);
        Ok(())
    })
}
