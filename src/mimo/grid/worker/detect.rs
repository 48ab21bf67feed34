//! Chooses a detector for the symbols of a tile, and runs it.

use super::{MAX_REPEATS, Worker};
use crate::memory::Scratch;
use crate::mimo::Shape;
use crate::mimo::cancellation::Samples;
use crate::mimo::elements::Llrs;
use crate::mimo::grid::Grid;
use crate::mimo::labels::{Clipping, likeliest};
use crate::mimo::many_streams::Search;
use crate::mimo::two_streams::{self, Received};
use crate::numeric::{Complex, Isa, Real, Tile, Vector, enabled, lanes_mut};

impl<V: Vector<Scalar: Real>> Worker<'_, V> {
    /// One or two streams without priors.
    #[inline(always)]
    pub(super) fn detect_pairs(&mut self, grid: &Grid<'_>, tile: &Tile, limit: V::Scalar) {
        let shape = &grid.configuration.shape;
        let is_fixed_time = grid.mode.is_fixed_time;
        let matched = &self.matched.as_chunks().0[..tile.repeats];
        let words = self.words.as_chunks_mut().0;
        let received = Received { matched, variances: self.variances, limit };
        let llrs = lanes_mut(self.by_bit);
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
    pub(super) fn detect_by_trees(
        &mut self,
        grid: &Grid<'_>,
        tile: &Tile,
        limit: V::Scalar,
        mut scratch: Scratch<'_>,
    ) {
        let Grid { configuration, mode, ref arrays, .. } = *grid;
        let shape = &configuration.shape;
        let isa = self.pair.faint.isa();
        enabled!(isa, {
            if let Some(priors) = &arrays.priors {
                priors.read(isa, tile, self.by_bit);
            }
            for repeat in 0..tile.repeats {
                let clipping = Clipping::new(self.variances[repeat], limit);
                let first = repeat * shape.transmit.max(2);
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
        if shape.transmit <= 2 && (!grid.mode.is_fixed_time || two_streams::is_within_window(shape)) {
            0
        } else {
            V::ALL
        }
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
        let columns = &*self.whitener.columns;
        let samples = &self.samples[repeat * receive..];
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
