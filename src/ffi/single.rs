//! The one way through the boundary for a single decode: any lattice, bounded or not, in any workspace.

use super::handle::{Placeable, heap, placed, vfk_lattice};
use super::placed::{VFK_STACK_WORKSPACE_SIZE, on_stack};
use super::pointers::{In, Loan, OVERLAP, Out, Results, Span};
use crate::decode::Bounds;
use crate::error::{Result, check_bytes};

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
    match results {
        // On a small core the checks cost as much as the decode, so the commonest call has a copy without the idle
        // ones.
        Results(coefficients, point, distance)
            if !cfg!(hosted) && limits.is_none() && point.is_null() && distance.is_null() =>
        {
            check_and_decode(lattice, target, None, Results(coefficients, Out::NULL, Out::NULL), workspace)
        }
        results => check_and_decode(lattice, target, limits, results, workspace),
    }
}

#[inline(always)]
fn check_and_decode<T: Placeable>(
    lattice: Option<&vfk_lattice>,
    target: In<T>,
    limits: Option<[In<i64>; 2]>,
    results: Results<T>,
    workspace: Option<Loan<'_>>,
) -> Result<()> {
    let (n, m) = match heap(lattice) {
        Ok(lattice) => (lattice.dimension(), lattice.ambient_dimension()),
        Err(_) => placed::<T>(lattice).map(|placed| (placed.n, placed.m))?,
    };
    let target = target.required("target", m)?;
    let bounds = match limits {
        Some(limits) => Some(bounds(limits, n)?),
        None => None,
    };
    let [coefficients, point, distance, input] = results.spans(target, 1, n);
    let [lower, upper] =
        bounds.map_or([Span::NONE; 2], |bounds| [Span::of(bounds.lower), Span::of(bounds.upper)]);
    let meets_bounds = |output: &Span| output.overlaps(lower) || output.overlaps(upper);
    if bounds.is_some() && [coefficients, point, distance].iter().any(meets_bounds) {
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
    let placed = placed::<T>(lattice)?;
    let Some(bounds) = bounds else {
        return lend(
            workspace,
            placed.workspace_bytes,
            #[inline(always)]
            |bytes| placed.decode(target, &mut outputs, bytes),
        );
    };
    let [wanted, least] = placed.bounded_workspace_bytes()?;
    let needed = if workspace.is_some() { wanted } else { least };
    lend(workspace, needed, |bytes| placed.decode_bounded(target, bounds, &mut outputs, bytes, needed))
}

/// Runs `work` in at least the `needed` bytes.
#[inline(always)]
fn lend(
    workspace: Option<&mut [u8]>,
    needed: usize,
    work: impl FnOnce(&mut [u8]) -> Result<()>,
) -> Result<()> {
    match workspace {
        Some(bytes) => check_bytes("the workspace", bytes.len(), needed).and_then(
            #[inline(always)]
            |()| work(bytes),
        ),
        None => on_stack::<VFK_STACK_WORKSPACE_SIZE>(needed, work),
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
        (Err(_), false) => placed::<T>(lattice)?.workspace_bytes,
        (Err(_), true) => placed::<T>(lattice)?.bounded_workspace_bytes()?[0],
    });
    Ok(())
}
