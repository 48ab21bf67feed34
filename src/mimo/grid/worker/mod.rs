//! Takes the tiles of a grid through the detectors, on one thread.
//!
//! Each step runs over all the symbols of a tile, so the choice of a type, a layout or a detector is made once for
//! them.

mod detect;
mod load;

use core::ops::Range;

use super::noise::Whitener;
use super::{Grid, Mode, Outcome};
use crate::memory::{Scratch, Source};
use crate::mimo::gram::Stream;
use crate::mimo::labels::{WINDOW, folds};
use crate::mimo::layered::Trees;
use crate::mimo::many_streams::{needs_trees, take_tables};
use crate::mimo::priors::Priors;
use crate::mimo::two_streams::Pair;
use crate::mimo::{Configuration, Shape};
use crate::numeric::{Complex, Portable, Real, Tile, Vector, enabled, lanes_mut, take_records};

/// A tile has at most so many symbols, and about so many registers, which leaves room for the tables in the first
/// cache.
const MAX_REPEATS: usize = 16;
const TILE_REGISTERS: usize = 384;

pub(super) fn most_repeats(shape: &Shape) -> usize {
    (TILE_REGISTERS / (2 * shape.receive + 4 * shape.transmit + shape.bits)).clamp(1, MAX_REPEATS)
}

pub(super) struct Worker<'w, V: Vector> {
    whitener: Whitener<'w, V>,
    /// The Gram matrix. One or two streams without priors have it in the `pair`.
    streams: &'w mut [Stream<V>],
    pair: Pair<V>,
    trees: Option<Trees<'w, V>>,
    priors: Priors<'w, V>,
    /// For each symbol of the tile: a whitened sample for each antenna; the matched filter's output and the best symbol
    /// for each of at least two streams; a register for each bit; and the energy and the noise variance.
    samples: &'w mut [Complex<V>],
    matched: &'w mut [Complex<V>],
    words: &'w mut [Complex<V>],
    by_bit: &'w mut [V],
    energies: &'w mut [V],
    variances: &'w mut [V],
    /// For each symbol, a bit for each lane.
    erased: [u32; MAX_REPEATS],
    unproved: [u32; MAX_REPEATS],
    /// Whether the tables of the depth-first search hold the factors of this channel.
    is_factored: bool,
    outcome: Outcome,
}

fn has_tables(configuration: &Configuration, mode: Mode) -> bool {
    configuration.searches() || mode.has_priors
}

/// Takes all that [`Worker::run`] does.
pub(super) fn take_all<'a, V: Vector<Scalar: Real, Isa = Portable>>(
    configuration: &Configuration,
    mode: Mode,
    source: &mut impl Source<'a>,
) {
    Worker::<V>::take(Portable, configuration, mode, source);
    if has_tables(configuration, mode) {
        take_tables::<V>(Portable, configuration, source);
    }
}

impl<'w, V: Vector<Scalar: Real>> Worker<'w, V> {
    #[inline(always)]
    fn take(isa: V::Isa, configuration: &Configuration, mode: Mode, source: &mut impl Source<'w>) -> Self {
        let shape = &configuration.shape;
        let repeats = most_repeats(shape);
        let zero = V::splat(isa, <V::Scalar>::ZERO);
        let window = if configuration.searches() || mode.is_fixed_time && shape.transmit == 2 {
            WINDOW
        } else {
            shape.levels
        };
        let has_trees = mode.has_priors
            || configuration.searches() && (mode.is_fixed_time || cfg!(hosted) && shape.transmit <= 4);
        Self {
            whitener: Whitener::take(isa, shape, mode, source),
            streams: take_records::<V, _>(isa, source, shape.transmit),
            pair: Pair {
                energies: [zero; 2],
                halves: [Complex::both(zero); 2],
                product: Complex::both(zero),
                faint: zero,
            },
            trees: if has_trees {
                Some(Trees::take(isa, shape, window, mode.has_priors, source))
            } else {
                None
            },
            priors: Priors::take(isa, if mode.has_priors { shape.transmit } else { 0 }, shape.levels, source),
            samples: take_records::<V, _>(isa, source, repeats * shape.receive),
            matched: take_records::<V, _>(isa, source, repeats * shape.transmit.max(2)),
            words: take_records::<V, _>(isa, source, repeats * shape.transmit.max(2)),
            by_bit: take_records::<V, _>(isa, source, repeats * shape.bits),
            energies: take_records::<V, _>(isa, source, repeats),
            variances: take_records::<V, _>(isa, source, repeats),
            erased: [0; MAX_REPEATS],
            unproved: [0; MAX_REPEATS],
            is_factored: false,
            outcome: Outcome::default(),
        }
    }

    #[inline(never)]
    pub fn run(isa: V::Isa, grid: &Grid<'_>, tiles: Range<usize>, mut scratch: Scratch<'w>) -> Outcome {
        enabled!(isa, {
            let Grid { configuration, mode, ref arrays, .. } = *grid;
            let mut worker = Self::take(isa, configuration, mode, &mut scratch);
            // An LLR that would saturate need not be known any better.
            let mut limit = configuration.llr_limit::<V::Scalar>();
            if let Some(llrs) = &arrays.llrs {
                limit = limit.lesser(llrs.number.largest::<V::Scalar>() * llrs.scale::<V::Scalar>().abs());
            }
            let starts_from_trees = arrays.llrs.is_some() && needs_trees::<V>(&configuration.shape, limit);
            worker.trees.take_if(|_| !(mode.has_priors || mode.is_fixed_time || starts_from_trees));

            for (tile, is_new) in grid.tiles.walk(tiles) {
                if is_new {
                    worker.load_channel(grid, &tile, scratch.rest());
                }
                worker.load_received(grid, &tile);
                if has_tables(configuration, mode) {
                    worker.detect_by_trees(grid, &tile, limit, scratch.rest());
                } else {
                    worker.detect_pairs(grid, &tile, limit);
                }
                worker.write(grid, &tile);
            }
            worker.outcome
        })
    }

    #[inline(always)]
    fn write(&mut self, grid: &Grid<'_>, tile: &Tile) {
        let shape = &grid.configuration.shape;
        let arrays = &grid.arrays;
        let zero = self.pair.faint.constant(0.0);
        if let Some(llrs) = &arrays.llrs {
            self.clear_erased(shape.bits);
            llrs.write::<V>(zero.isa(), tile, lanes_mut(self.by_bit));
        }
        if let Some(bits) = &arrays.bits {
            let mut registers = self.by_bit.iter_mut();
            for word in self.words.chunks_exact(shape.transmit.max(2)).take(tile.repeats) {
                for ((symbol, stream), qam) in word.iter().zip(&*self.streams).zip(&shape.qams) {
                    let folds = [folds(symbol.re, stream.half.re), folds(symbol.im, stream.half.im)];
                    for (bit, register) in (0..qam.bits_per_symbol()).zip(&mut registers) {
                        *register = folds[bit % 2][bit / 2].one_if_less(zero);
                    }
                }
            }
            self.clear_erased(shape.bits);
            bits.write::<V>(zero.isa(), tile, lanes_mut(self.by_bit));
        }
        if let Some(proved) = &arrays.proved {
            for repeat in 0..tile.repeats {
                let lanes = !(self.unproved[repeat] | self.erased[repeat]) as usize;
                self.by_bit[repeat] =
                    V::from_fn(zero.isa(), |lane| <V::Scalar>::from_count(lanes >> lane & 1));
            }
            proved.write::<V>(zero.isa(), tile, lanes_mut(self.by_bit));
        }
    }

    #[inline(always)]
    fn clear_erased(&mut self, bits: usize) {
        if self.erased == [0; MAX_REPEATS] {
            return;
        }
        for (entries, lanes) in lanes_mut(self.by_bit).chunks_exact_mut(bits * V::LANES).zip(self.erased) {
            for (_, entry) in
                entries.iter_mut().enumerate().filter(|(index, _)| lanes >> (index % V::LANES) & 1 == 1)
            {
                *entry = <V::Scalar>::ZERO;
            }
        }
    }
}
