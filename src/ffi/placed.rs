//! Lattices in memory that the caller provides: all that firmware has, and open to every other program.

use core::ffi::c_void;

use super::size_t;

use super::guard::guard;
use super::handle::{Placeable, create, vfk_lattice};
use super::pointers::{In, Out, Span};
use super::status::vfk_status;
use crate::decode::Decoder;
use crate::decode::plan::Choice;
use crate::decode::superbasis::{Settings, check_shape, compact_bytes};
use crate::error::Result;
use crate::memory::{ALIGN, Memory, Scratch, bytes_for};
use crate::numeric::Level;

/// The workspace that a decode takes from the stack, when its lattice is in the caller's memory and it
/// was given none. It is enough for n = m = 16.
pub const VFK_STACK_WORKSPACE_SIZE: size_t = 8192;

/// Out of line, so that no other call pays for the frame.
#[inline(never)]
pub(super) fn on_stack(needed: usize, work: impl FnOnce(Scratch<'_>) -> Result<()>) -> Result<()> {
    let what = "the stack workspace, which a call `with_workspace` avoids,";
    work(Scratch::checked(what, &mut [0; VFK_STACK_WORKSPACE_SIZE], needed)?)
}

/// The bytes of memory and of workspace.
fn sizes<T: Placeable>(n: usize, m: usize) -> Result<(usize, usize)> {
    check_shape(n, m)?;
    let (tables, workspace) = compact_bytes::<T>(n, m);
    Ok((ALIGN + bytes_for::<vfk_lattice>(1) + tables, workspace))
}

fn report<T: Placeable>(
    n: usize,
    m: usize,
    memory_size: Out<size_t>,
    workspace_size: Out<size_t>,
) -> Result<()> {
    let (memory, workspace) = sizes::<T>(n, m)?;
    memory_size.write(memory);
    workspace_size.write(workspace);
    Ok(())
}

fn place<T: Placeable>(
    (superbasis, n, m, tolerance): (In<T>, usize, usize, T),
    (memory, memory_size): (Out<c_void>, usize),
    (workspace, workspace_size): (Out<c_void>, usize),
) -> Result<*mut vfk_lattice> {
    const { assert!(align_of::<vfk_lattice>() <= ALIGN) };
    let needed = sizes::<T>(n, m)?;
    let settings = Settings::new(tolerance, Level::detect(), Choice::Compact)?;
    let superbasis = superbasis.required("superbasis", (n + 1) * m)?;
    // The caller keeps this memory for as long as the lattice is used, which is what 'static stands for.
    let memory: &'static mut [u8] = memory.bytes("memory", memory_size, &[Span::of(superbasis)])?;
    let workspace =
        workspace.bytes("workspace", workspace_size, &[Span::of(superbasis), Span::of(memory)])?;
    let temporary = Scratch::checked("the workspace", workspace, needed.1)?;
    let mut memory = Scratch::checked("the lattice's memory", memory, needed.0)?;
    let handle = memory.take::<u8>(size_of::<vfk_lattice>()).as_mut_ptr().cast::<vfk_lattice>();
    let (memory, temporary) = (&mut Memory::Arena(memory), &mut Memory::Arena(temporary));
    let decoder = Decoder::from_superbasis(superbasis, m, settings, memory, temporary)?;
    // SAFETY: the bytes were taken for one handle, at a multiple of `ALIGN`, and nothing else has them.
    unsafe { handle.write(vfk_lattice(T::place(decoder))) };
    Ok(handle)
}

/// The bytes that `vfk_create_in` needs for any lattice of this shape. A workspace of that size serves
/// `vfk_decode_with_workspace` too. Either output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_in_sizes(
    n: size_t,
    m: size_t,
    memory_size: Out<size_t>,
    workspace_size: Out<size_t>,
) -> vfk_status {
    guard(|| report::<f64>(n, m, memory_size, workspace_size))
}

/// The same for `vfk_create_in_f32`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_in_sizes_f32(
    n: size_t,
    m: size_t,
    memory_size: Out<size_t>,
    workspace_size: Out<size_t>,
) -> vfk_status {
    guard(|| report::<f32>(n, m, memory_size, workspace_size))
}

/// `vfk_create_with_tolerance` without an allocator. The lattice lives in `memory`, which must stay where
/// it is, unchanged, while the lattice is in use. `workspace` is free again on return. Both may have any
/// alignment, and a failure may overwrite them.
///
/// Such a lattice decodes one target at a time, in double precision, bounded or not.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_in(
    superbasis: In<f64>,
    n: size_t,
    m: size_t,
    tolerance: f64,
    memory: Out<c_void>,
    memory_size: size_t,
    workspace: Out<c_void>,
    workspace_size: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || place((superbasis, n, m, tolerance), (memory, memory_size), (workspace, workspace_size)))
}

/// `vfk_create_in` for a lattice that is held, and decodes, in single precision only.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_create_in_f32(
    superbasis: In<f32>,
    n: size_t,
    m: size_t,
    tolerance: f32,
    memory: Out<c_void>,
    memory_size: size_t,
    workspace: Out<c_void>,
    workspace_size: size_t,
    out: Out<*mut vfk_lattice>,
) -> vfk_status {
    create(out, || place((superbasis, n, m, tolerance), (memory, memory_size), (workspace, workspace_size)))
}
