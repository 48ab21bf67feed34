//! From a target to its closest lattice point.
//!
//! A [`Decoder`] is three things. Its [`Frame`] relates the target's space to the Selling graph. Its
//! [`Blocks`] cut that graph into orthogonal parts. Its [`Plan`] holds, for each block, the engine
//! that suits it. Nothing here allocates while decoding: all state lives in a borrowed workspace.

mod bounded;
#[cfg(hosted)]
mod certificate;
mod change;
pub(crate) mod engines;
pub(crate) mod frame;
#[cfg(hosted)]
mod group;
mod outputs;
pub(crate) mod plan;
#[cfg(hosted)]
mod reference;
#[cfg(hosted)]
mod small;
mod solve;
pub(crate) mod superbasis;

use crate::error::Result;
use crate::graph::Graph;
use crate::graph::blocks::Blocks;
use crate::memory::{ALIGN, Scratch, bytes_for};
use crate::numeric::{Level, Real, dispatch, padded};
pub use bounded::Bounds;
pub(crate) use change::Change;
pub(crate) use frame::Frame;
pub use outputs::Outputs;
use plan::Plan;
#[cfg(hosted)]
pub(crate) use small::Small;
#[cfg(hosted)]
pub(crate) use solve::check_exact;

pub(crate) struct Decoder<'a, T> {
    pub n: usize,
    pub m: usize,
    pub level: Level,
    pub frame: Frame<'a, T>,
    pub graph: Graph<'a, T>,
    pub blocks: Blocks<'a>,
    pub plan: Plan<'a, T>,
    pub change: Change,
    /// How far the given vectors were from obtuse, as a cosine; 0 if only by rounding.
    pub deviation: T,
}

/// The arrays of one decode. All but `engine` are padded.
pub(crate) struct Work<'w, T> {
    /// The frame's view of the target: real coordinates (the paper's `z`), or edge offsets.
    view: &'w mut [T],
    /// Integer coordinates.
    coordinates: &'w mut [T],
    /// The integer at each vertex (the paper's `u`), where that is not just the coordinates.
    pub vertices: &'w mut [T],
    /// The lattice point that a far target was moved by.
    origin: &'w mut [T],
    /// A vector of the target's space.
    pub residual: &'w mut [T],
    pub engine: Scratch<'w>,
}

/// The bytes of a [`Work`], given the length of the view and the bytes that the engines need.
const fn work_bytes<T: Real>(n: usize, m: usize, view: usize, engine: usize) -> usize {
    let arrays = padded::<T>(view) + 3 * padded::<T>(n + 1) + padded::<T>(m);
    ALIGN + bytes_for::<T>(arrays) + engine
}

impl<T: Real> Decoder<'_, T> {
    /// The bytes that [`Decoder::decode`] needs, at any alignment.
    #[inline]
    pub fn workspace_bytes(&self) -> usize {
        let engine = self.plan.scratch_bytes.max(self.change.scratch_bytes(self.n));
        work_bytes::<T>(self.n, self.m, self.view_length(), engine)
    }

    #[inline(always)]
    fn view_length(&self) -> usize {
        if self.frame.has_coordinates() { self.n } else { self.m }
    }

    #[inline(always)]
    pub fn work<'w>(&self, mut scratch: Scratch<'w>) -> Work<'w, T> {
        let (view, vertices) = (padded::<T>(self.view_length()), padded::<T>(self.n + 1));
        let arrays = scratch.take(view + 3 * vertices + padded::<T>(self.m));
        let (view, arrays) = arrays.split_at_mut(view);
        let (coordinates, arrays) = arrays.split_at_mut(vertices);
        let (origin, arrays) = arrays.split_at_mut(vertices);
        let (vertices, residual) = arrays.split_at_mut(vertices);
        Work { view, coordinates, vertices, origin, residual, engine: scratch }
    }

    /// Decodes one target. On failure the outputs are untouched.
    #[inline]
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, scratch: Scratch<'_>) -> Result<()> {
        dispatch!(self.level, |isa| {
            let mut work = self.work(scratch);
            self.view(isa, target, work.view);
            self.finish(isa, target, outputs, &mut work)
        })
    }
}
