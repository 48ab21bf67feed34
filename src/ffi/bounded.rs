//! Decoding within bounds, in both precisions.

use core::ffi::c_void;

use super::size_t;

use super::guard::guard;
use super::handle::{Placeable, decoder, heap, vfk_lattice};
use super::placed::on_stack;
use super::pointers::{In, OVERLAP, Out, Results, Span};
use super::status::vfk_status;
use crate::decode::{Bounds, Decoder, Outputs};
use crate::error::Result;
use crate::memory::Scratch;

pub(super) fn bounds<'a>(lower: In<'a, i64>, upper: In<'a, i64>, n: usize) -> Result<Bounds<'a>> {
    Ok(Bounds { lower: lower.required("lower", n)?, upper: upper.required("upper", n)? })
}

/// The arguments of a call, checked.
struct Call<'a, T: 'static> {
    decoder: &'a Decoder<'static, T>,
    target: &'a [T],
    bounds: Bounds<'a>,
    outputs: Outputs<'a, T>,
    /// The addresses of all those arrays.
    spans: [Span; 6],
}

impl<'a, T: Placeable> Call<'a, T> {
    fn new(
        lattice: Option<&'a vfk_lattice>,
        target: In<'a, T>,
        [lower, upper]: [In<'a, i64>; 2],
        results: Results<'a, T>,
    ) -> Result<Self> {
        let decoder = decoder::<T>(lattice)?;
        let (target, bounds) = (target.required("target", decoder.m)?, bounds(lower, upper, decoder.n)?);
        let ([a, b, c, d], lower, upper) =
            (results.spans(target, 1, decoder.n), Span::of(bounds.lower), Span::of(bounds.upper));
        if [a, b, c].iter().any(|output| output.overlaps(lower) || output.overlaps(upper)) {
            return Err(OVERLAP);
        }
        let outputs = results.outputs(target, 1, decoder.n)?;
        Ok(Self { decoder, target, bounds, outputs, spans: [a, b, c, d, lower, upper] })
    }

    fn run(mut self, lattice: Option<&vfk_lattice>) -> Result<()> {
        if let Ok(lattice) = heap(lattice) {
            return lattice.decode_bounded_into(self.target, self.bounds, self.outputs);
        }
        let needed = self.decoder.bounded_workspace_bytes()?;
        on_stack(needed, |scratch| {
            self.decoder.decode_bounded(self.target, self.bounds, &mut self.outputs, scratch)
        })
    }

    fn run_in(mut self, workspace: Out<c_void>, size: usize) -> Result<()> {
        let workspace = workspace.bytes("workspace", size, &self.spans)?;
        let scratch = Scratch::checked("the workspace", workspace, self.decoder.bounded_workspace_bytes()?)?;
        self.decoder.decode_bounded(self.target, self.bounds, &mut self.outputs, scratch)
    }
}

fn workspace_size<T: Placeable>(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> Result<()> {
    size.required("size")?.write(decoder::<T>(lattice)?.bounded_workspace_bytes()?);
    Ok(())
}

/// `vfk_decode` with each coefficient from `lower` (n) to `upper` (n), inclusive: a PAM constellation, or
/// QAM as pairs. `INT64_MIN` and `INT64_MAX` set no bound. Once warm, the call does not allocate.
///
/// A lattice whose basis had to be reduced gives `VFK_BASIS_NOT_OBTUSE`: that problem is NP-hard.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_bounded(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    lower: In<i64>,
    upper: In<i64>,
    coefficients: Out<i64>,
    point: Out<f64>,
    distance_sq: Out<f64>,
) -> vfk_status {
    guard(|| {
        Call::new(lattice, target, [lower, upper], Results(coefficients, point, distance_sq))?.run(lattice)
    })
}

/// `vfk_decode_bounded` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_bounded_f32(
    lattice: Option<&vfk_lattice>,
    target: In<f32>,
    lower: In<i64>,
    upper: In<i64>,
    coefficients: Out<i64>,
    point: Out<f32>,
    distance_sq: Out<f32>,
) -> vfk_status {
    guard(|| {
        Call::new(lattice, target, [lower, upper], Results(coefficients, point, distance_sq))?.run(lattice)
    })
}

/// The bytes that `vfk_decode_bounded_with_workspace` needs. For a lattice in the caller's memory they are
/// at most twice the workspace of `vfk_create_in_sizes`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_bounded_workspace_size(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> vfk_status {
    guard(|| workspace_size::<f64>(lattice, size))
}

/// The same for `vfk_decode_bounded_with_workspace_f32`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_bounded_workspace_size_f32(
    lattice: Option<&vfk_lattice>,
    size: Out<size_t>,
) -> vfk_status {
    guard(|| workspace_size::<f32>(lattice, size))
}

/// `vfk_decode_bounded` in the caller's workspace; see `vfk_decode_with_workspace`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_bounded_with_workspace(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    lower: In<i64>,
    upper: In<i64>,
    coefficients: Out<i64>,
    point: Out<f64>,
    distance_sq: Out<f64>,
    workspace: Out<c_void>,
    workspace_size: size_t,
) -> vfk_status {
    let results = Results(coefficients, point, distance_sq);
    guard(|| Call::new(lattice, target, [lower, upper], results)?.run_in(workspace, workspace_size))
}

/// `vfk_decode_bounded_with_workspace` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_bounded_with_workspace_f32(
    lattice: Option<&vfk_lattice>,
    target: In<f32>,
    lower: In<i64>,
    upper: In<i64>,
    coefficients: Out<i64>,
    point: Out<f32>,
    distance_sq: Out<f32>,
    workspace: Out<c_void>,
    workspace_size: size_t,
) -> vfk_status {
    let results = Results(coefficients, point, distance_sq);
    guard(|| Call::new(lattice, target, [lower, upper], results)?.run_in(workspace, workspace_size))
}
