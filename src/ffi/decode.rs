//! Decoding, in both precisions.

use core::ffi::c_void;

use super::single::decode;
use super::{In, Loan, Out, Results, guard, single, size_t, vfk_lattice, vfk_status};

in_both_precisions! {
    /// Finds the lattice point closest to `target` (m): its `coefficients` (n), the `point` (m), and
    /// `distance_sq`, which includes the part of the target outside the lattice's span.
    ///
    /// The squared distance is within 1e-9, relative, of the least. Once warm, the call does not allocate.
    fn vfk_decode(
        lattice: Option<&vfk_lattice>,
        target: In<T>,
        coefficients: Out<i64>,
        point: Out<T>,
        distance_sq: Out<T>,
    ) -> vfk_status {
        guard(|| decode(lattice, target, None, Results(coefficients, point, distance_sq), None))
    }
    /// `vfk_decode`, computed in single precision: within 1e-3, relative, of the least squared distance.
    fn vfk_decode_f32;

    /// The bytes that `vfk_decode_with_workspace` needs.
    fn vfk_workspace_size(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> vfk_status {
        guard(|| single::workspace_size::<T>(lattice, false, size))
    }
    /// The bytes that `vfk_decode_with_workspace_f32` needs. The first call in single precision, which this
    /// may be, makes the lattice's single-precision tables.
    fn vfk_workspace_size_f32;

    /// `vfk_decode` in the caller's workspace, of any alignment and contents. It never allocates and takes no
    /// lock. Calls that run at once need a workspace each.
    fn vfk_decode_with_workspace(
        lattice: Option<&vfk_lattice>,
        target: In<T>,
        coefficients: Out<i64>,
        point: Out<T>,
        distance_sq: Out<T>,
        workspace: Out<c_void>,
        workspace_size: size_t,
    ) -> vfk_status {
        let results = Results(coefficients, point, distance_sq);
        guard(|| decode(lattice, target, None, results, Some(Loan { start: workspace, size: workspace_size })))
    }
    /// `vfk_decode_with_workspace` in single precision.
    fn vfk_decode_with_workspace_f32;
}
