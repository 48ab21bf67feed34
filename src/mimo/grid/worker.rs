//! Takes the tiles of a grid through the detectors, on one thread.
//!
//! Each step runs over all the symbols of a tile, so the choice of a type, a layout or a detector is made once for them.

use core::ops::Range;

use super::noise::Whitener;
use super::{Cause, Grid, Mode, Outcome};
use crate::memory::{Scratch, Source};
use crate::mimo::cancellation::Samples;
use crate::mimo::elements::Llrs;
use crate::mimo::gram::{self, Stream};
use crate::mimo::labels::{Clipping, WINDOW, folds, likeliest};
use crate::mimo::layered::{Trees, has_kernels};
use crate::mimo::many_streams::{Search, needs_trees, take_tables};
use crate::mimo::priors::Priors;
use crate::mimo::scale::faint;
use crate::mimo::two_streams::{self, Pair, Received};
use crate::mimo::{Configuration, Shape};
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Complex, Isa, Portable, Real, Tile, Vector, enabled, lanes_mut, take_records};

/// A tile has at most so many symbols, and about so many registers, which leaves room for the tables in the first cache.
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
    /// For each symbol of the tile: a whitened sample for each antenna; the matched filter's output and the best symbol for each
    /// of at least two streams; a register for each bit; and the energy and the noise variance.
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
        let (repeats, zero) = (most_repeats(shape), V::splat(isa, <V::Scalar>::ZERO));
        let window = if configuration.searches() || mode.is_fixed_time { WINDOW } else { shape.levels };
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
    fn load_channel(&mut self, grid: &Grid<'_>, tile: &Tile, mut scratch: Scratch<'_>) {
        let (shape, arrays, zero) = (&grid.configuration.shape, &grid.arrays, self.pair.faint.constant(0.0));
        self.whitener.load(shape, arrays, tile);
        let column = |stream: usize| &self.whitener.columns[stream * shape.receive..][..shape.receive];
        for (index, stream) in self.streams.iter_mut().enumerate() {
            stream.half = Complex::splat(zero.isa(), shape.qams[index].halves());
            stream.energy = product(column(index), column(index)).re;
            for other in 0..index {
                stream.products[other] = product(column(other), column(index));
            }
        }
        self.pair.faint = faint(self.whitener.energy);
        if !has_tables(grid.configuration, grid.mode) {
            for (index, stream) in self.streams.iter().enumerate().take(2) {
                self.pair.energies[index] = stream.energy;
                self.pair.halves[index] = stream.half;
            }
            if let Some(second) = self.streams.get(1) {
                self.pair.product = second.products[0].conj();
            }
            return;
        }
        gram::prepare(self.streams, self.pair.faint);
        self.is_factored = false;
        if let Some(trees) = &mut self.trees {
            let variance = (arrays.variances.is_some() || arrays.covariances.is_some())
                .then_some(self.whitener.variance);
            trees.factor(
                shape,
                self.streams,
                take_tables(zero.isa(), grid.configuration, &mut scratch).0,
                variance,
            );
        }
    }

    /// Reads and whitens the received vectors, and applies the matched filter.
    #[inline(always)]
    fn load_received(&mut self, grid: &Grid<'_>, tile: &Tile) {
        let shape = &grid.configuration.shape;
        grid.arrays.received.read_complex(self.pair.faint.isa(), tile, self.samples);
        self.erased = [0; MAX_REPEATS];
        self.unproved = [0; MAX_REPEATS];
        for (lanes, cause) in self.whitener.erased.into_iter().filter(|&(lanes, _)| lanes != 0) {
            (0..tile.repeats).for_each(|repeat| self.erase(grid, tile, repeat, lanes, cause));
        }
        match [shape.transmit, shape.receive] {
            [2, 2] if const { V::Isa::IS_NATIVE } => self.filter(grid, tile, 2, 2),
            [4, 4] if const { has_kernels::<V>() } => self.filter(grid, tile, 4, 4),
            [transmit, receive] => self.filter(grid, tile, transmit, receive),
        }
    }

    #[inline(always)]
    fn filter(&mut self, grid: &Grid<'_>, tile: &Tile, transmit: usize, receive: usize) {
        let (columns, limit) = (&self.whitener.columns[..transmit * receive], self.whitener.energy_limit());
        let rows = self.samples.chunks_exact_mut(receive).zip(self.matched.chunks_exact_mut(transmit.max(2)));
        let mut unusable = [0; MAX_REPEATS];
        for (repeat, ((samples, matched), (energy, variance))) in
            rows.zip(self.energies.iter_mut().zip(&mut *self.variances)).take(tile.repeats).enumerate()
        {
            *energy = self.whitener.whiten(samples);
            *variance = self.whitener.variance;
            if energy.less(limit) != V::ALL {
                let alone = Tile {
                    start: [tile.start[0], tile.start[1] + repeat, tile.start[2]],
                    repeats: 1,
                    ..*tile
                };
                let scale;
                (*energy, scale, unusable[repeat]) =
                    self.whitener.rescue(&grid.arrays.received, &alone, samples);
                *variance = Clipping::new(*variance, <V::Scalar>::ONE).variance * scale;
            }
            matched[1] = Complex::both(limit.constant(0.0));
            for (matched, column) in matched.iter_mut().zip(columns.chunks_exact(receive)) {
                *matched = product(column, samples);
            }
        }
        if unusable != [0; MAX_REPEATS] {
            (0..tile.repeats)
                .for_each(|repeat| self.erase(grid, tile, repeat, unusable[repeat], Cause::Received));
        }
    }

    #[cold]
    #[inline(never)]
    fn erase(&mut self, grid: &Grid<'_>, tile: &Tile, repeat: usize, lanes: u32, cause: Cause) {
        self.erased[repeat] |= lanes;
        if let Some(lane) = (0..tile.lanes).find(|lane| lanes >> lane & 1 == 1) {
            let erased = Some((grid.tiles.number(tile, repeat, lane), cause));
            self.outcome = self.outcome.join(Outcome { erased, has_unproved: false });
        }
    }

    /// One or two streams without priors.
    #[inline(always)]
    fn detect_pairs(&mut self, grid: &Grid<'_>, tile: &Tile, limit: V::Scalar) {
        let (shape, is_fixed_time) = (&grid.configuration.shape, grid.mode.is_fixed_time);
        let (matched, words) = (&self.matched.as_chunks().0[..tile.repeats], self.words.as_chunks_mut().0);
        let (received, llrs) =
            (Received { matched, variances: self.variances, limit }, lanes_mut(self.by_bit));
        if is_fixed_time && !two_streams::is_within_window(shape) {
            two_streams::write_fixed_time(shape, &self.pair, &received, words, llrs);
            self.unproved = [V::ALL; MAX_REPEATS];
            return;
        }
        if grid.arrays.llrs.is_some() {
            two_streams::write_llrs(shape, &self.pair, &received, false, llrs);
        }
        if grid.arrays.bits.is_some() {
            for (word, &matched) in words.iter_mut().zip(matched) {
                *word = two_streams::decide(&self.pair, matched, is_fixed_time && shape.transmit == 2);
            }
        }
    }

    #[inline(never)]
    fn detect_by_trees(&mut self, grid: &Grid<'_>, tile: &Tile, limit: V::Scalar, mut scratch: Scratch<'_>) {
        let Grid { configuration, mode, ref arrays, .. } = *grid;
        let (shape, isa) = (&configuration.shape, self.pair.faint.isa());
        enabled!(isa, {
            if let Some(priors) = &arrays.priors {
                priors.read(isa, tile, self.by_bit);
            }
            for repeat in 0..tile.repeats {
                let (clipping, first) =
                    (Clipping::new(self.variances[repeat], limit), repeat * shape.transmit.max(2));
                if mode.has_priors {
                    self.load_priors(grid, tile, repeat, clipping.variance);
                }
                for (index, stream) in self.streams.iter_mut().enumerate() {
                    let mut idle = stream.half;
                    if let Some([re, im]) = self.priors.streams.get(index) {
                        let bits = shape.qams[index].axis_bits();
                        idle = Complex { re: likeliest(re, bits[0]), im: likeliest(im, bits[1]) };
                    }
                    stream.receive(self.matched[first + index], idle);
                }
                self.unproved[repeat] = if mode.is_fixed_time || !configuration.searches() {
                    self.sweep(grid, repeat, clipping)
                } else {
                    self.search(grid, tile, repeat, clipping, scratch.rest())
                };
            }
        })
    }

    /// Brings the priors of one symbol into the units of the distances.
    ///
    /// A prior that passes every difference of distances decides its bit. Making it larger still would change nothing but the
    /// rounding, so it is held there.
    #[inline(always)]
    fn load_priors(&mut self, grid: &Grid<'_>, tile: &Tile, repeat: usize, variance: V) {
        let (shape, zero) = (&grid.configuration.shape, variance.constant(0.0));
        let energy = (self.whitener.energy + self.energies[repeat]).max(self.pair.faint);
        let certain = energy * V::splat(zero.isa(), <V::Scalar>::from_count(1 + 3 * shape.transmit));
        let (mut given, mut is_number) = (self.by_bit[repeat * shape.bits..].iter(), V::ALL);
        for (own, qam) in self.priors.streams.iter_mut().zip(&shape.qams) {
            *own = [[zero; MAX_AXIS_BITS]; 2];
            for (bit, &prior) in (0..qam.bits_per_symbol()).zip(&mut given) {
                is_number &= zero.constant(-1.0).less(prior.abs());
                own[bit % 2][bit / 2] = (prior * variance).clamp(-certain, certain);
            }
        }
        if is_number != V::ALL {
            self.erase(grid, tile, repeat, V::ALL & !is_number, Cause::Prior);
        }
    }

    /// Layered detection of one symbol. Returns the lanes that are not known to be exact.
    #[inline(always)]
    fn sweep(&mut self, grid: &Grid<'_>, repeat: usize, clipping: Clipping<V>) -> u32 {
        let (shape, trees) =
            (&grid.configuration.shape, self.trees.as_mut().expect("they were taken for this"));
        let llrs = &mut self.by_bit[repeat * shape.bits..];
        if const { V::Isa::IS_NATIVE } && trees.is_exhaustive {
            llrs[..8].copy_from_slice(&trees.try_all(self.streams, clipping));
        } else {
            let distance = match grid.mode.has_priors {
                true => trees.sweep::<true>(shape, self.streams, &mut self.priors),
                false => trees.sweep::<false>(shape, self.streams, &mut self.priors),
            };
            if grid.arrays.llrs.is_some() {
                trees.write_llrs(shape, self.streams, &self.priors, distance, clipping, llrs);
            }
        }
        self.words[repeat * shape.transmit.max(2)..][..shape.transmit].copy_from_slice(trees.word);
        if shape.transmit <= 2 && (!grid.mode.is_fixed_time || shape.levels <= WINDOW) { 0 } else { V::ALL }
    }

    /// Exact detection of one symbol. Returns the lanes that ran out of nodes.
    #[inline(always)]
    fn search(
        &mut self,
        grid: &Grid<'_>,
        tile: &Tile,
        repeat: usize,
        clipping: Clipping<V>,
        scratch: Scratch<'_>,
    ) -> u32 {
        let Shape { transmit, receive, .. } = grid.configuration.shape;
        let (columns, samples) = (&*self.whitener.columns, &self.samples[repeat * receive..]);
        let at = &|lane, antenna, stream| {
            let sample: &Complex<V> =
                if stream < transmit { &columns[stream * receive + antenna] } else { &samples[antenna] };
            [sample.re.lane(lane), sample.im.lane(lane)]
        };
        let mut search = Search {
            configuration: grid.configuration,
            streams: self.streams,
            samples: Samples { receive, at },
            lanes: V::ALL >> (V::LANES - tile.lanes),
            erased: self.erased[repeat],
            wants_bits: grid.arrays.bits.is_some(),
            trees: self.trees.as_mut(),
            scratch,
            is_factored: self.is_factored,
        };
        let llrs = grid
            .arrays
            .llrs
            .is_some()
            .then(|| (clipping, llrs_of(self.by_bit, &grid.configuration.shape, repeat)));
        let unproved = match grid.mode.has_priors {
            true => search.run::<true>(&mut self.priors, llrs),
            false => search.run::<false>(&mut self.priors, llrs),
        };
        self.is_factored = search.is_factored;
        self.outcome.has_unproved |= unproved != 0;
        self.words[repeat * transmit..]
            .iter_mut()
            .zip(&*self.streams)
            .for_each(|(symbol, stream)| *symbol = stream.symbol);
        unproved
    }

    #[inline(always)]
    fn write(&mut self, grid: &Grid<'_>, tile: &Tile) {
        let (shape, arrays, zero) = (&grid.configuration.shape, &grid.arrays, self.pair.faint.constant(0.0));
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
                        *register = folds[bit % 2][bit / 2].if_less(zero, zero.constant(1.0), zero);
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

#[inline(always)]
fn llrs_of<'l, V: Vector<Scalar: Real>>(
    by_bit: &'l mut [V],
    shape: &Shape,
    repeat: usize,
) -> Llrs<'l, V::Scalar> {
    Llrs {
        entries: lanes_mut(&mut by_bit[repeat * shape.bits..]),
        lanes: V::LANES,
        lane_stride: 1,
        bit_stride: V::LANES,
    }
}

/// `left` conjugated, times `right`.
#[inline(always)]
fn product<V: Vector>(left: &[Complex<V>], right: &[Complex<V>]) -> Complex<V> {
    let mut sum = left[0].conj() * right[0];
    for (left, &right) in left[1..].iter().zip(&right[1..]) {
        sum = sum.add_product(left.conj(), right);
    }
    sum
}
