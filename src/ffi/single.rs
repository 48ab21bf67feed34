//! The one way through the boundary for a single decode: any lattice, bounded or not, in any workspace.

use super::handle::{Placeable, heap, placed, shape, vfk_lattice};
use super::placed::on_stack;
use super::pointers::{In, Loan, OVERLAP, Out, Results, Span};
use crate::decode::Bounds;
use crate::error::{Error, Result};
use crate::memory::Scratch;

pub(super) fn bounds<'a>([lower, upper]: [In<'a, i64>; 2], n: usize) -> Result<Bounds<'a>> {
    Ok(Bounds { lower: lower.required("lower", n)?, upper: upper.required("upper", n)? })
}

/// Inlined, so that each entry point holds only the branches that it takes.
#[inline(always)]
pub(super) fn decode<T: Placeable>(
    lattice: Option<&vfk_lattice>,
    target: In<T>,
    limits: Option<[In<i64>; 2]>,
    results: Results<T>,
    workspace: Option<Loan<'_>>,
) -> Result<()> {
    let (n, m) = shape(Some(lattice.ok_or(Error::Null("lattice"))?));
    let target = target.required("target", m)?;
    let bounds = match limits {
        Some(limits) => Some(bounds(limits, n)?),
        None => None,
    };
    let [coefficients, point, distance, input] = results.spans(target, 1, n);
    let [lower, upper] =
        bounds.map_or([Span::NONE; 2], |bounds| [Span::of(bounds.lower), Span::of(bounds.upper)]);
    if bounds.is_some()
        && [coefficients, point, distance]
            .iter()
            .any(|output| output.overlaps(lower) || output.overlaps(upper))
    {
        return Err(OVERLAP);
    }
    let workspace = match workspace {
        Some(loan) => Some(loan.bytes("workspace", &[coefficients, point, distance, input, lower, upper])?),
        None => None,
    };
    let mut outputs = results.outputs(target, 1, n)?;

    if let Ok(lattice) = heap(lattice) {
        return match (bounds, workspace) {
            (None, None) => lattice.decode_into(target, outputs),
            (None, Some(bytes)) => lattice.decode_with_workspace(target, outputs, bytes),
            (Some(bounds), None) => lattice.decode_bounded_into(target, bounds, outputs),
            (Some(bounds), Some(bytes)) => {
                lattice.decode_bounded_with_workspace(target, bounds, outputs, bytes)
            }
        };
    }
    let decoder = placed::<T>(lattice)?;
    match bounds {
        None => lend(workspace, decoder.workspace_bytes(), |scratch| {
            decoder.decode(target, &mut outputs, scratch)
        }),
        Some(bounds) => lend(workspace, decoder.bounded_workspace_bytes()?, |scratch| {
            decoder.decode_bounded(target, bounds, &mut outputs, scratch)
        }),
    }
}

#[inline(always)]
fn lend(
    workspace: Option<&mut [u8]>,
    needed: usize,
    work: impl FnOnce(Scratch<'_>) -> Result<()>,
) -> Result<()> {
    match workspace {
        Some(bytes) => work(Scratch::checked("the workspace", bytes, needed)?),
        None => on_stack(needed, work),
    }
}

#[inline(always)]
pub(super) fn workspace_size<T: Placeable>(
    lattice: Option<&vfk_lattice>,
    is_bounded: bool,
    size: Out<usize>,
) -> Result<()> {
    let size = size.required("size")?;
    size.write(match (heap(lattice), is_bounded) {
        (Ok(lattice), false) => lattice.workspace_size::<T>()?,
        (Ok(lattice), true) => lattice.bounded_workspace_size::<T>()?,
        (Err(_), false) => placed::<T>(lattice)?.workspace_bytes(),
        (Err(_), true) => placed::<T>(lattice)?.bounded_workspace_bytes()?,
    });
    Ok(())
}
