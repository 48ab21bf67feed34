//! Decoding, in both precisions.

use core::ffi::c_void;

use super::size_t;

use super::guard::guard;
use super::handle::{Placeable, decoder, heap, vfk_lattice};
use super::placed::on_stack;
use super::pointers::{In, Out, Results};
use super::status::vfk_status;
use crate::error::Result;
use crate::memory::Scratch;

#[inline(always)]
fn decode<T: Placeable>(lattice: Option<&vfk_lattice>, target: In<T>, results: Results<T>) -> Result<()> {
    if let Ok(lattice) = heap(lattice) {
        let target = target.required("target", lattice.ambient_dimension())?;
        return lattice.decode_into(target, results.outputs(target, 1, lattice.dimension())?);
    }
    let decoder = decoder::<T>(lattice)?;
    let target = target.required("target", decoder.m)?;
    let mut outputs = results.outputs(target, 1, decoder.n)?;
    on_stack(decoder.workspace_bytes(), |scratch| decoder.decode(target, &mut outputs, scratch))
}

fn decode_with_workspace<T: Placeable>(
    lattice: Option<&vfk_lattice>,
    target: In<T>,
    results: Results<T>,
    workspace: Out<c_void>,
    size: usize,
) -> Result<()> {
    let decoder = decoder::<T>(lattice)?;
    let target = target.required("target", decoder.m)?;
    let workspace = workspace.bytes("workspace", size, &results.spans(target, 1, decoder.n))?;
    let scratch = Scratch::checked("the workspace", workspace, decoder.workspace_bytes())?;
    decoder.decode(target, &mut results.outputs(target, 1, decoder.n)?, scratch)
}

fn workspace_size<T: Placeable>(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> Result<()> {
    size.required("size")?.write(decoder::<T>(lattice)?.workspace_bytes());
    Ok(())
}

/// Finds the lattice point closest to `target` (m): its `coefficients` (n), the `point` (m), and
/// `distance_sq`, which includes the part of the target outside the lattice's span.
///
/// The squared distance is within 1e-9, relative, of the least. Once warm, the call does not allocate.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    coefficients: Out<i64>,
    point: Out<f64>,
    distance_sq: Out<f64>,
) -> vfk_status {
    guard(|| decode(lattice, target, Results(coefficients, point, distance_sq)))
}

/// `vfk_decode`, computed in single precision: within 1e-3, relative, of the least squared distance.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_f32(
    lattice: Option<&vfk_lattice>,
    target: In<f32>,
    coefficients: Out<i64>,
    point: Out<f32>,
    distance_sq: Out<f32>,
) -> vfk_status {
    guard(|| decode(lattice, target, Results(coefficients, point, distance_sq)))
}

/// The bytes that `vfk_decode_with_workspace` needs.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_workspace_size(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> vfk_status {
    guard(|| workspace_size::<f64>(lattice, size))
}

/// The bytes that `vfk_decode_with_workspace_f32` needs. The first call in single precision, which this
/// may be, makes the lattice's single-precision tables.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_workspace_size_f32(lattice: Option<&vfk_lattice>, size: Out<size_t>) -> vfk_status {
    guard(|| workspace_size::<f32>(lattice, size))
}

/// `vfk_decode` in the caller's workspace, of any alignment and contents. It never allocates and takes no
/// lock. Calls that run at once need a workspace each.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_with_workspace(
    lattice: Option<&vfk_lattice>,
    target: In<f64>,
    coefficients: Out<i64>,
    point: Out<f64>,
    distance_sq: Out<f64>,
    workspace: Out<c_void>,
    workspace_size: size_t,
) -> vfk_status {
    let results = Results(coefficients, point, distance_sq);
    guard(|| decode_with_workspace(lattice, target, results, workspace, workspace_size))
}

/// `vfk_decode_with_workspace` in single precision.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_with_workspace_f32(
    lattice: Option<&vfk_lattice>,
    target: In<f32>,
    coefficients: Out<i64>,
    point: Out<f32>,
    distance_sq: Out<f32>,
    workspace: Out<c_void>,
    workspace_size: size_t,
) -> vfk_status {
    let results = Results(coefficients, point, distance_sq);
    guard(|| decode_with_workspace(lattice, target, results, workspace, workspace_size))
}
