//! Detection on a resource grid, whose arrays are read and written where they lie.
//!
//! The grid is cut into [`tiles`]: a resource element for each lane, and the same again for each of several symbols
//! that share its channel. The [`noise`] of a channel is whitened once, and a [`worker`] takes each tile through the
//! detectors.

mod noise;
mod tiles;
mod worker;

use core::ops::Range;

use self::tiles::Tiles;
use self::worker::Worker;
use super::Configuration;
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Scratch, measure};
use crate::numeric::{Array, Isa, Lane, Portable, Real, Simd, Strided, Vector, dispatch};

/// The arrays of a grid, which all have its shape.
#[derive(Clone, Copy)]
pub(crate) struct Arrays {
    pub channels: Strided,
    pub received: Strided,
    pub variances: Option<Strided>,
    pub covariances: Option<Strided>,
    pub priors: Option<Strided>,
    pub bits: Option<Strided>,
    pub llrs: Option<Strided>,
    pub proved: Option<Strided>,
}

/// What the size of a workspace depends on.
#[derive(Clone, Copy)]
pub(crate) struct Mode {
    pub is_double: bool,
    pub has_covariances: bool,
    pub has_priors: bool,
    pub is_fixed_time: bool,
}

/// One call.
pub(crate) struct Grid<'g> {
    configuration: &'g Configuration,
    /// With their axes in the order of the `tiles`.
    arrays: Arrays,
    shape: [usize; 3],
    tiles: Tiles,
    mode: Mode,
}

/// Why a resource element was erased, in the order in which its inputs are read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    Variance,
    Covariance,
    Channel,
    Received,
    Prior,
}

/// How some tiles went.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outcome {
    /// The first resource element that was erased, counted in row-major order.
    erased: Option<(usize, Cause)>,
    has_unproved: bool,
}

impl Outcome {
    pub fn join(self, other: Self) -> Self {
        let erased = self.erased.into_iter().chain(other.erased).min();
        Self { erased, has_unproved: self.has_unproved | other.has_unproved }
    }
}

impl Mode {
    /// The bytes that [`Grid::detect`] needs, at any alignment.
    pub fn workspace_bytes(self, configuration: &Configuration) -> usize {
        fn bytes<V: Vector<Scalar: Real, Isa = Portable>>(
            configuration: &Configuration,
            mode: Mode,
        ) -> usize {
            ALIGN + measure(|tally| worker::take_all::<V>(configuration, mode, tally))
        }
        match self.is_double {
            true => bytes::<<f64 as Lane>::Vector<Portable>>(configuration, self),
            false => bytes::<<f32 as Lane>::Vector<Portable>>(configuration, self),
        }
    }
}

impl<'g> Grid<'g> {
    /// The `shape` has at least one resource element. LLRs and priors come with some noise.
    pub fn new(configuration: &'g Configuration, shape: [usize; 3], mut arrays: Arrays, mode: Mode) -> Self {
        let lanes = match configuration.simd {
            Simd::Portable => 1,
            #[cfg(any(avx2, neon))]
            _ => {
                if mode.is_double {
                    f64::LANES
                } else {
                    f32::LANES
                }
            }
        };
        let tiles = Tiles::new(shape, &mut arrays, lanes, worker::most_repeats(&configuration.shape));
        Self { configuration, arrays, shape, tiles, mode }
    }

    pub fn workspace_bytes(&self) -> usize {
        self.mode.workspace_bytes(self.configuration)
    }

    /// The numbers of all tiles.
    pub fn tiles(&self) -> Range<usize> {
        0..self.tiles.count()
    }

    pub fn detect(&self, tiles: Range<usize>, scratch: Scratch<'_>) -> Outcome {
        dispatch!(self.configuration.simd, |isa| match self.mode.is_double {
            true => self.detect_with::<f64, _>(isa, tiles, scratch),
            false => self.detect_with::<f32, _>(isa, tiles, scratch),
        })
    }

    #[inline(always)]
    fn detect_with<T: Real, I: Isa>(&self, isa: I, tiles: Range<usize>, scratch: Scratch<'_>) -> Outcome {
        if const { I::IS_NATIVE } {
            Worker::<T::Vector<I>>::run(isa, self, tiles, scratch)
        } else {
            Worker::<Array<T, 1>>::run(Portable, self, tiles, scratch)
        }
    }

    /// The result of the call, once all tiles are done.
    pub fn conclude(&self, outcome: Outcome) -> Result<()> {
        let Some((index, cause)) = outcome.erased else {
            return if outcome.has_unproved { Err(Error::NotProved) } else { Ok(()) };
        };
        let [_, rows, columns] = self.shape;
        let place =
            [index / columns / rows, index / columns % rows, index % columns].map(|index| index as u32);
        let cause = match cause {
            Cause::Variance => &"a noise variance is NaN or is not positive",
            Cause::Covariance => &"its noise covariance is not finite and positive definite",
            Cause::Channel => &"its channel is NaN or infinite",
            Cause::Received => &"a received sample is NaN or infinite",
            Cause::Prior => &"a prior is NaN",
        };
        Err(Error::Erased { index, place, cause })
    }
}
