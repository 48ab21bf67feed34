//! Decoding within bounds, in both precisions.

use core::ffi::c_void;

use super::single::decode;
use super::{In, Loan, Out, Results, guard, single, size_t, vfk_lattice, vfk_status};

in_both_precisions! {
    /// `vfk_decode` with each coefficient from `lower` (n) to `upper` (n), inclusive: a PAM constellation, or
    /// QAM as pairs. `INT64_MIN` and `INT64_MAX` set no bound. Once warm, the call does not allocate.
    ///
    /// A basis that is obtuse up to signs takes minimum cuts. For any other the problem is NP-hard: a lattice from
    /// `vfk_create_general` or `vfk_create_convolution`, D_n, its dual and E8 then take a search, and the rest give
    /// `VFK_BASIS_NOT_OBTUSE`. Where a banded basis has few states, a trellis replaces either, in time linear in n.
    fn vfk_decode_bounded(
        lattice: Option<&vfk_lattice>,
        target: In<T>,
        lower: In<i64>,
        upper: In<i64>,
        coefficients: Out<i64>,
        point: Out<T>,
        distance_sq: Out<T>,
    ) -> vfk_status {
        guard(|| decode(lattice, target, Some([lower, upper]), Results(coefficients, point, distance_sq), None))
    }
    /// `vfk_decode_bounded` in single precision.
    fn vfk_decode_bounded_f32;

    /// The bytes that `vfk_decode_bounded_with_workspace` needs. For a lattice from `vfk_create_in` they are at
    /// most twice the workspace of `vfk_create_in_sizes`. With more, a banded basis can take a larger trellis.
    fn vfk_bounded_workspace_size(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> vfk_status {
        guard(|| single::workspace_size::<T>(lattice, true, size))
    }
    /// The same for `vfk_decode_bounded_with_workspace_f32`.
    fn vfk_bounded_workspace_size_f32;

    /// `vfk_decode_bounded` in the caller's workspace; see `vfk_decode_with_workspace`.
    fn vfk_decode_bounded_with_workspace(
        lattice: Option<&vfk_lattice>,
        target: In<T>,
        lower: In<i64>,
        upper: In<i64>,
        coefficients: Out<i64>,
        point: Out<T>,
        distance_sq: Out<T>,
        workspace: Out<c_void>,
        workspace_size: size_t,
    ) -> vfk_status {
        let results = Results(coefficients, point, distance_sq);
        let workspace = Loan { start: workspace, size: workspace_size };
        guard(|| decode(lattice, target, Some([lower, upper]), results, Some(workspace)))
    }
    /// `vfk_decode_bounded_with_workspace` in single precision.
    fn vfk_decode_bounded_with_workspace_f32;
}
