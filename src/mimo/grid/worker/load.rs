//! Reads a tile: the Gram matrix of its channel, the matched filter's output, and the priors. Erases what is unusable.

use super::{MAX_REPEATS, Worker, has_tables};
use crate::memory::Scratch;
use crate::mimo::gram;
use crate::mimo::grid::{Cause, Grid, Outcome};
use crate::mimo::labels::Clipping;
use crate::mimo::layered::has_kernels;
use crate::mimo::many_streams::take_tables;
use crate::mimo::scale::faint;
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Complex, Isa, Real, Tile, Vector};

impl<V: Vector<Scalar: Real>> Worker<'_, V> {
    #[inline(always)]
    pub(super) fn load_channel(&mut self, grid: &Grid<'_>, tile: &Tile, mut scratch: Scratch<'_>) {
        let shape = &grid.configuration.shape;
        let arrays = &grid.arrays;
        let zero = self.pair.faint.constant(0.0);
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
    pub(super) fn load_received(&mut self, grid: &Grid<'_>, tile: &Tile) {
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
        let columns = &self.whitener.columns[..transmit * receive];
        let limit = self.whitener.energy_limit();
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

    /// Brings the priors of one symbol into the units of the distances.
    ///
    /// A prior that passes every difference of distances decides its bit. Making it larger still would change nothing
    /// but the rounding, so it is held there.
    #[inline(always)]
    pub(super) fn load_priors(&mut self, grid: &Grid<'_>, tile: &Tile, repeat: usize, variance: V) {
        let shape = &grid.configuration.shape;
        let zero = variance.constant(0.0);
        let energy = (self.whitener.energy + self.energies[repeat]).max(self.pair.faint);
        let certain = energy * V::splat(zero.isa(), <V::Scalar>::from_count(1 + 3 * shape.transmit));
        let mut given = self.by_bit[repeat * shape.bits..].iter();
        let mut is_number = V::ALL;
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
