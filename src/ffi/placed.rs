//! Lattices in memory that the caller provides: all that firmware has, and open to every other program.

use core::ffi::c_void;

use super::handle::create;
use super::{In, Loan, Out, Placeable, Span, guard, size_t, vfk_lattice, vfk_status};
use crate::decode::{Choice, CompactBytes, Decoder, Placed, Settings};
use crate::error::{Result, check_bytes};
use crate::limits::check_shape;
use crate::memory::{ALIGN, Memory, Scratch, Source, measure};
use crate::numeric::Simd;
use crate::reduce::Rule;

/// The workspace that a decode takes from the stack, when its lattice is in the caller's memory and it
/// was given none. It is enough for n = m = 16, or for 12 with bounds in a general lattice.
pub const VFK_STACK_WORKSPACE_SIZE: size_t = 8192;

/// Runs `work` in `SIZE` bytes of stack. It is out of line, so that no other call pays for the frame.
#[inline(never)]
pub(super) fn on_stack<const SIZE: usize>(
    needed: usize,
    work: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<()> {
    check_bytes("the stack workspace, which a call `with_workspace` avoids,", SIZE, needed)?;
    work(&mut [0; SIZE])
}

fn take_handle<'a>(source: &mut impl Source<'a>) -> &'a mut [u8] {
    source.take(size_of::<vfk_lattice>())
}

/// The bytes of memory, with the handle, for a lattice that keeps so many.
pub(super) fn with_handle(kept: usize) -> usize {
    ALIGN + measure(take_handle) + kept
}

pub(super) fn report(
    bytes: Result<CompactBytes>,
    memory_size: Out<size_t>,
    workspace_size: Out<size_t>,
) -> Result<()> {
    let bytes = bytes?;
    memory_size.write(with_handle(bytes.kept));
    workspace_size.write(bytes.workspace);
    Ok(())
}

/// Leaves in `memory` the lattice that `build` makes of the `vectors`, given kept and temporary memory.
pub(super) fn place<T: Placeable>(
    vectors: &[T],
    needed: CompactBytes,
    [memory, workspace]: [Loan<'_>; 2],
    build: impl FnOnce(&mut Memory<'static>, &mut Memory<'_>) -> Result<Placed<T>>,
) -> Result<*mut vfk_lattice> {
    const { assert!(align_of::<vfk_lattice>() <= ALIGN) };
    let memory = memory.bytes("memory", &[Span::of(vectors)])?;
    let workspace = workspace.bytes("workspace", &[Span::of(vectors), Span::of(memory)])?;
    let temporary = Scratch::checked("the workspace", workspace, needed.workspace)?;
    // SAFETY: the header has the caller keep this memory, untouched, for as long as the lattice is used.
    // The only way to these bytes is through the handle, so no use of them can come later than that.
    let memory: &'static mut [u8] = unsafe { &mut *core::ptr::from_mut(memory) };
    let mut memory = Scratch::checked("the lattice's memory", memory, with_handle(needed.kept))?;
    let handle = take_handle(&mut memory).as_mut_ptr().cast::<vfk_lattice>();
    let placed = build(&mut Memory::Arena(memory), &mut Memory::Arena(temporary))?;
    // SAFETY: the bytes were taken for one handle, at a multiple of `ALIGN`, and nothing else has them.
    unsafe { handle.write(vfk_lattice(T::place(placed))) };
    Ok(handle)
}

fn sizes<T: Placeable>(n: usize, m: usize) -> Result<CompactBytes> {
    check_shape(n, m)?;
    Ok(CompactBytes::new::<T>(n, m))
}

fn first_kind<T: Placeable>(
    superbasis: In<T>,
    n: usize,
    m: usize,
    tolerance: T,
    loans: [Loan<'_>; 2],
) -> Result<*mut vfk_lattice> {
    let needed = sizes::<T>(n, m)?;
    let rule = Rule::new(tolerance)?;
    let settings = Settings { rule, simd: Simd::detect(), choice: Choice::Compact, is_rounded: false };
    let superbasis = superbasis.required("superbasis", (n + 1) * m)?;
    place(superbasis, needed, loans, |memory, temporary| {
        Ok(Placed::first_kind(Decoder::from_superbasis(superbasis, m, settings, memory, temporary)?.0))
    })
}

in_both_precisions! {
    /// The bytes that `vfk_create_in` needs for any lattice of this shape. A workspace of that size serves
    /// `vfk_decode_with_workspace` too. Either output may be NULL.
    fn vfk_create_in_sizes(
        n: size_t,
        m: size_t,
        memory_size: Out<size_t>,
        workspace_size: Out<size_t>,
    ) -> vfk_status {
        guard(|| report(sizes::<T>(n, m), memory_size, workspace_size))
    }
    /// The same for `vfk_create_in_f32`.
    fn vfk_create_in_sizes_f32;

    /// `vfk_create_with_tolerance` without an allocator. The lattice lives in `memory`, which must stay where
    /// it is, unchanged, while the lattice is in use. `workspace` is free again on return. Both may have any
    /// alignment, and a failure may overwrite them.
    ///
    /// Such a lattice decodes one target at a time, in double precision, bounded or not.
    fn vfk_create_in(
        superbasis: In<T>,
        n: size_t,
        m: size_t,
        tolerance: T,
        memory: Out<c_void>,
        memory_size: size_t,
        workspace: Out<c_void>,
        workspace_size: size_t,
        out: Out<*mut vfk_lattice>,
    ) -> vfk_status {
        let memory = Loan { start: memory, size: memory_size };
        let workspace = Loan { start: workspace, size: workspace_size };
        create(out, || first_kind(superbasis, n, m, tolerance, [memory, workspace]))
    }
    /// `vfk_create_in` for a lattice that is held, and decodes, in single precision only.
    fn vfk_create_in_f32;
}
