//! A target and its bounds as one part of a lattice sees them, and the memory that a call may use.

use super::staircase::Staircase;
use crate::decode::Bounds;
use crate::error::Result;
use crate::memory::{ALIGN, Scratch, Source, measure};
use crate::numeric::{DoubleDouble, Real};
use crate::parallel::Pool;

/// Bounds are always decoded in double precision.
#[derive(Clone, Copy)]
pub(super) enum Target<'t> {
    Double(&'t [f64]),
    Single(&'t [f32]),
}

impl<'t> Target<'t> {
    pub fn of<T: Real>(entries: &'t [T]) -> Self {
        if size_of::<T>() == size_of::<f64>() {
            Self::Double(bytemuck::cast_slice(entries))
        } else {
            Self::Single(bytemuck::cast_slice(entries))
        }
    }
}

/// A target and bounds in plain arrays.
#[derive(Clone, Copy)]
pub(super) struct Local<'l> {
    pub target: &'l [f64],
    pub bounds: Bounds<'l>,
}

/// Some of the vectors, and the axes that they reach. Both are empty for all of them.
#[derive(Default)]
pub(super) struct Selection {
    pub members: Vec<u32>,
    pub axes: Vec<u32>,
}

impl Selection {
    #[inline]
    pub fn member(&self, i: usize) -> usize {
        self.members.get(i).map_or(i, |&member| member as usize)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request<'r> {
    pub whole: &'r Staircase,
    pub target: Target<'r>,
    pub bounds: Bounds<'r>,
    /// A lattice point that the target, the bounds and the answer are counted from; or nothing.
    pub origin: &'r [i64],
    pub selection: &'r Selection,
}

impl Request<'_> {
    pub fn entry(&self, axis: usize) -> DoubleDouble<f64> {
        let axis = self.selection.axes.get(axis).map_or(axis, |&axis| axis as usize);
        let entry = DoubleDouble::new(match self.target {
            Target::Double(entries) => entries[axis],
            Target::Single(entries) => entries[axis].into(),
        });
        if self.origin.is_empty() {
            entry
        } else {
            entry - self.whole.entry(&|i| self.origin[i] as f64, axis)
        }
    }

    pub fn range(&self, i: usize) -> [i64; 2] {
        let member = self.selection.member(i);
        let origin = self.origin.get(member).copied().unwrap_or(0);
        [self.bounds.lower[member], self.bounds.upper[member]].map(|bound| bound.saturating_sub(origin))
    }

    /// The number of points in the box of a part of dimension `n`.
    pub fn count(&self, n: usize) -> f64 {
        (0..n).map(|i| self.range(i)).map(|[lower, upper]| upper.abs_diff(lower) as f64 + 1.0).product()
    }

    /// The bytes that [`Request::with_arrays`] may need for itself.
    pub fn arrays_bytes(own: &Staircase) -> usize {
        measure(|tally| take_arrays(own, tally))
    }

    /// Runs `work` on the target and the bounds of a part with its `own` vectors. `None` if there is no room to copy them.
    #[inline(always)]
    pub fn with_arrays<R>(
        &self,
        own: &Staircase,
        room: &mut Room<'_>,
        mut work: impl FnMut(Local<'_>, &mut Room<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        if let (Target::Double(target), [], []) = (self.target, self.origin, &self.selection.members[..]) {
            return work(Local { target, bounds: self.bounds }, room).map(Some);
        }
        let pool = room.pool;
        room.with(Self::arrays_bytes(own), |mut scratch| {
            let (target, [lower, upper]) = take_arrays(own, &mut scratch);
            (0..own.m).for_each(|axis| target[axis] = self.entry(axis).high);
            (0..own.n).for_each(|i| [lower[i], upper[i]] = self.range(i));
            work(Local { target, bounds: Bounds { lower, upper } }, &mut Room { scratch, pool })
        })
    }
}

fn take_arrays<'a>(own: &Staircase, source: &mut impl Source<'a>) -> (&'a mut [f64], [&'a mut [i64]; 2]) {
    (source.take(own.m), source.parts([own.n; 2]))
}

/// Bytes at hand, and a pool for more unless the call must not allocate.
pub(super) struct Room<'r> {
    pub scratch: Scratch<'r>,
    pub pool: Option<&'r Pool>,
}

impl<'r> Room<'r> {
    pub fn of_pool(pool: &'r Pool) -> Self {
        Self { scratch: Scratch::default(), pool: Some(pool) }
    }

    /// Runs `work` in at least so many `bytes`, if they can be had.
    #[inline(always)]
    pub fn with<R>(
        &mut self,
        bytes: usize,
        work: impl FnOnce(Scratch<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        self.with_best([bytes; 2], work)
    }

    /// The same for work that is fastest in `wanted` bytes, but can do with those `needed`.
    #[inline(always)]
    pub fn with_best<R>(
        &mut self,
        [wanted, needed]: [usize; 2],
        work: impl FnOnce(Scratch<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        let mut lease;
        let scratch = match self.pool {
            Some(pool) if self.scratch.len() < wanted => {
                lease = pool.lease(ALIGN + wanted)?;
                Scratch::exactly(&mut lease, ALIGN + wanted)
            }
            None if self.scratch.len() < needed => return Ok(None),
            _ => self.scratch.rest(),
        };
        work(scratch).map(Some)
    }
}
