//! Layered detection (Siti and Fitz, 2006), which is near-ML in a time that does not depend on the data.
//!
//! Each stream is the root of a tree of its own, which is factored once for a channel, with MMSE's regularisation. Below each
//! symbol in a window of the root's levels, SIC decides the other streams. Those leaves inform the root's bits, and the best
//! leaf of all informs every bit. With one or two streams, priors and a window of all levels, that is exact.

mod four_streams;
mod qpsk;

pub(super) use qpsk::is_exhaustive;

use super::Shape;
use super::axis::{Axis, Curvature};

use super::gram::Stream;
use super::labels::{
    ByBit, Clipping, WINDOW, counter_hypotheses, estimate, folds, half_of, may_miss, window_top,
};
use super::priors::Priors;
use super::sorted_ldl::{self, Exchanges, Layer, Order};
use crate::memory::Source;
use crate::numeric::{Complex, Isa, Real, Vector, enabled, records, take_records};

/// So many leaves go down a tree together, to hide the latency of each step.
pub(super) const WAYS: usize = 4;

/// From 64-QAM on, this fraction of MMSE's regularisation leaves a search fewer nodes, and the leaves are as good.
const LARGE_REGULARISATION: f64 = 0.5;

records! {
    /// A layer of a tree, without the state of a search.
    pub(super) struct Slicer<V> {
        pub stream: V,
        pub curvature: Curvature<V>,
        inverse: V,
        pub half: Complex<V>,
        /// Before any symbol is decided.
        pub centre: Complex<V>,
    }
}

pub(super) struct Trees<'a, V> {
    transmit: usize,
    /// The most levels that are tried on each axis. It is even.
    window: usize,
    /// Tree by tree, from the lowest layer.
    slicers: &'a mut [Slicer<V>],
    couplings: &'a mut [Complex<V>],
    /// For each root, the top level of its window, and the least distance at each level of each axis.
    tops: &'a mut [Complex<V>],
    least: &'a mut [V],
    /// The symbols of the leaves that are on their way down, by layer.
    paths: &'a mut [[Complex<V>; WAYS]],
    /// The best word so far, by stream.
    pub word: &'a mut [Complex<V>],
    /// Whether there is one tree, for [`Trees::try_all`].
    pub is_exhaustive: bool,
    /// What the regularisation's correction adds to every distance: the sum of `λ half²`.
    offset: V,
}

/// One of the [`Trees`].
#[derive(Clone, Copy)]
pub(super) struct Tree<'t, V> {
    pub slicers: &'t [Slicer<V>],
    /// For each layer from the lowest, what a unit of each layer above it takes from its centre.
    couplings: &'t [Complex<V>],
    pub offset: V,
}

/// Whether the commonest links, in this precision, have kernels of their own.
pub(super) const fn has_kernels<V: Vector>() -> bool {
    V::Isa::IS_NATIVE && size_of::<V::Scalar>() == 4
}

fn is_four(shape: &Shape) -> bool {
    shape.transmit == 4 && !shape.is_mixed && shape.levels > 2
}

/// Where the couplings of a `layer` start, among those of so many.
#[inline(always)]
const fn first_coupling(layer: usize, count: usize) -> usize {
    layer * (2 * count - layer - 1) / 2
}

impl<V: Vector<Scalar: Real>> Slicer<V> {
    /// The cost of a `value` on one `axis`, but for its part of the offset.
    #[inline(always)]
    fn cost(&self, axis: usize, value: V) -> V {
        let error = self.centre.part(axis) - value;
        (self.curvature.weight * error).mul_add(error, -(self.curvature.regularisation * value) * value)
    }

    #[inline(always)]
    pub fn axis(&self, axis: usize) -> Axis<V> {
        Axis::plain(self.half.part(axis), self.curvature.regularisation)
    }
}

impl<V: Vector<Scalar: Real>> Tree<'_, V> {
    /// The same tree, for a caller that knows its `count` of layers at compile time.
    #[inline(always)]
    pub fn of_size(self, count: usize) -> Self {
        Self {
            slicers: &self.slicers[..count],
            couplings: &self.couplings[..first_coupling(count - 1, count)],
            ..self
        }
    }

    #[inline(always)]
    pub fn coupling(&self, above: usize, layer: usize) -> Complex<V> {
        self.couplings[first_coupling(layer, self.slicers.len()) + above - layer - 1]
    }

    #[inline(always)]
    pub fn root(&self) -> &Slicer<V> {
        &self.slicers[self.slicers.len() - 1]
    }

    /// The cost of a `symbol` of the root, with the whole offset.
    #[inline(always)]
    pub fn root_cost(&self, symbol: Complex<V>) -> V {
        self.root().cost(0, symbol.re) + self.offset + self.root().cost(1, symbol.im)
    }

    /// Decides the other layers below the first `N` symbols at the root of the `paths`, and adds their costs to the `distances`.
    #[inline(always)]
    pub fn descend<const N: usize, const PRIORS: bool>(
        &self,
        priors: &Priors<'_, V>,
        paths: &mut [[Complex<V>; WAYS]],
        mut distances: [V; N],
    ) -> [V; N] {
        let mut couplings = self.couplings;
        for (index, slicer) in self.slicers.iter().enumerate().rev().skip(1) {
            let (own, above) = paths[index..].split_first_mut().expect("there is a path for each layer");
            let (rest, row) = couplings.split_at(couplings.len() - above.len());
            couplings = rest;
            let mut centres = [slicer.centre; N];
            for (&coupling, symbols) in row.iter().zip(&*above) {
                for way in 0..N {
                    centres[way] = centres[way].sub_product(coupling, symbols[way]);
                }
            }
            let (Curvature { weight, regularisation, .. }, half) = (slicer.curvature, slicer.half);
            for (way, centre) in centres.into_iter().enumerate() {
                if PRIORS {
                    let [re, row] = priors.cheapest(index, 0, &slicer.axis(0), &slicer.curvature, centre.re);
                    let [im, column] =
                        priors.cheapest(index, 1, &slicer.axis(1), &slicer.curvature, centre.im);
                    own[way] = Complex { re, im };
                    distances[way] = (-regularisation).mul_add(half.norm_sq(), distances[way] + row + column);
                } else {
                    let re = (centre.re.floor() + weight.constant(0.5)).clamp(-half.re, half.re);
                    let im = (centre.im.floor() + weight.constant(0.5)).clamp(-half.im, half.im);
                    own[way] = Complex { re, im };
                    let distance = weight.mul_add((centre - own[way]).norm_sq(), distances[way]);
                    distances[way] = (-regularisation).mul_add(own[way].norm_sq(), distance);
                }
            }
        }
        distances
    }
}

impl<'a, V: Vector<Scalar: Real>> Trees<'a, V> {
    #[inline(always)]
    pub fn take(
        isa: V::Isa,
        shape: &Shape,
        window: usize,
        has_priors: bool,
        source: &mut impl Source<'a>,
    ) -> Self {
        let transmit = shape.transmit;
        Self {
            transmit,
            window,
            slicers: take_records::<V, _>(isa, source, transmit * transmit),
            couplings: take_records::<V, _>(isa, source, transmit * first_coupling(transmit - 1, transmit)),
            tops: take_records::<V, _>(isa, source, transmit),
            least: take_records::<V, _>(isa, source, transmit * 2 * window),
            paths: take_records::<V, _>(isa, source, transmit),
            word: take_records::<V, _>(isa, source, transmit),
            is_exhaustive: !has_priors && is_exhaustive::<V>(shape),
            offset: V::splat(isa, <V::Scalar>::ZERO),
        }
    }

    /// A tree, and room for the leaves that go down it.
    #[inline(always)]
    pub fn tree(&mut self, root: usize) -> (Tree<'_, V>, &mut [[Complex<V>; WAYS]]) {
        let (count, each) = (self.transmit, first_coupling(self.transmit - 1, self.transmit));
        let (slicers, couplings) =
            (&self.slicers[root * count..][..count], &self.couplings[root * each..][..each]);
        (Tree { slicers, couplings, offset: self.offset }, self.paths)
    }

    /// Factors the channel of the `streams`, in `layers`. Without a noise `variance` they keep their own regularisation.
    #[inline(never)]
    pub fn factor(
        &mut self,
        shape: &Shape,
        streams: &[Stream<V>],
        layers: &mut [Layer<V>],
        variance: Option<V>,
    ) {
        let (isa, count) = (self.offset.isa(), self.transmit);
        enabled!(isa, {
            let fraction =
                self.offset.constant(if shape.levels > WINDOW { LARGE_REGULARISATION } else { 1.0 });
            let mut couplings = self.couplings.iter_mut();
            let trees = if self.is_exhaustive { 1 } else { count };
            for (root, slicers) in self.slicers.chunks_exact_mut(count).enumerate().take(trees) {
                sorted_ldl::read_plain(
                    layers,
                    streams,
                    #[inline(always)]
                    |index| {
                        let (stream, step) = (&streams[index], V::splat(isa, shape.qams[index].step()[0]));
                        let Some(variance) = variance else { return stream.regularisation * stream.life };
                        // More than the stream's own energy would only cost precision.
                        (variance * step * step * fraction).min(stream.energy) * stream.life
                    },
                );
                self.offset = self.offset.constant(0.0);
                for layer in &*layers {
                    self.offset = layer.curvature.regularisation.mul_add(layer.half().norm_sq(), self.offset);
                }
                let order = if self.is_exhaustive {
                    Order::Given
                } else {
                    Order::Rooted(V::splat(isa, <V::Scalar>::from_count(root)))
                };
                sorted_ldl::factor_with(
                    layers,
                    order,
                    Exchanges { bits_per_symbol: shape.is_mixed, multipliers: false, is_steady: true },
                );
                for (index, slicer) in slicers.iter_mut().enumerate() {
                    let Layer { stream, curvature, inverse, .. } = layers[index];
                    *slicer = Slicer {
                        stream,
                        curvature,
                        inverse,
                        half: layers[index].half(),
                        centre: slicer.centre,
                    };
                    for (above, coupling) in layers[index + 1..].iter().zip(&mut couplings) {
                        *coupling = above.couplings[index];
                    }
                }
            }
        })
    }

    /// Tries the window of each root, for the matched filter's output in the `streams`. Sets the best word and returns its distance.
    #[inline(never)]
    pub fn sweep<const PRIORS: bool>(
        &mut self,
        shape: &Shape,
        streams: &[Stream<V>],
        priors: &mut Priors<'_, V>,
    ) -> V {
        if const { !PRIORS && has_kernels::<V>() } && is_four(shape) {
            return match shape.levels {
                4 => self.sweep_four::<3>(streams),
                _ => self.sweep_four::<4>(streams),
            };
        }
        enabled!(self.offset.isa(), {
            let mut best = self.offset.constant(f64::INFINITY);
            for root in 0..self.transmit {
                self.set_centres(root, streams);
                let (symbol, distance) = self.sweep_tree::<PRIORS>(shape, root, priors);
                // Going down again costs less than keeping every leaf's symbols.
                let (tree, paths) = self.tree(root);
                paths[paths.len() - 1][0] = symbol;
                tree.descend::<1, PRIORS>(priors, paths, [distance]);
                for (slicer, path) in self.slicers[root * self.transmit..].iter().zip(&*self.paths) {
                    let (mut index, stream) =
                        (best.constant(0.0), distance.if_less(best, slicer.stream, best.constant(-1.0)));
                    for symbol in &mut *self.word {
                        *symbol =
                            Complex::if_less((stream - index).abs(), best.constant(0.5), path[0], *symbol);
                        index = index + best.constant(1.0);
                    }
                }
                best = distance.min(best);
            }
            best
        })
    }

    /// Forward substitution, as in [`sorted_ldl::set_centres`].
    #[inline(always)]
    fn set_centres(&mut self, root: usize, streams: &[Stream<V>]) {
        let (count, each) = (self.transmit, first_coupling(self.transmit - 1, self.transmit));
        let (slicers, mut couplings) =
            (&mut self.slicers[root * count..][..count], self.couplings[root * each..].iter());
        for slicer in &mut *slicers {
            slicer.centre = sorted_ldl::select(streams, slicer.stream, |stream| stream.matched);
        }
        for index in 0..count {
            let rest = slicers[index].centre;
            for (above, coupling) in slicers[index + 1..].iter_mut().zip(&mut couplings) {
                above.centre = above.centre.sub_product(coupling.conj(), rest);
            }
            slicers[index].centre = rest.scale(slicers[index].inverse);
        }
    }

    /// The levels of the window on an axis with so many `bits`. Three of four levels hold both values of both bits, and lose
    /// only 0.3% of the information.
    #[inline(always)]
    fn width(&self, bits: usize) -> usize {
        if bits == 2 && self.transmit > 2 { 3 } else { (1 << bits).min(self.window) }
    }

    /// Sets the least distances of one root. Returns the root symbol of its best leaf, and that distance.
    #[inline(always)]
    fn sweep_tree<const PRIORS: bool>(
        &mut self,
        shape: &Shape,
        root: usize,
        priors: &mut Priors<'_, V>,
    ) -> (Complex<V>, V) {
        let (widths, last, one) = (
            shape.qams[root].axis_bits().map(|bits| self.width(bits)),
            self.transmit - 1,
            self.offset.constant(1.0),
        );
        let (least, tops) = (core::mem::take(&mut self.least), core::mem::take(&mut self.tops));
        let (by_row, by_column) = least[root * 2 * self.window..].split_at_mut(self.window);
        let (tree, paths) = self.tree(root);
        if PRIORS {
            for (index, slicer) in tree.slicers.iter().enumerate() {
                priors.arrange(index, slicer.stream, slicer.half, V::sources(one.isa(), |lane| lane));
            }
        }
        let (slicer, mut top) = (tree.root(), [one; 2]);
        for axis in 0..2 {
            let mut aim = slicer.centre.part(axis) * slicer.curvature.gain;
            if PRIORS {
                let [likeliest, _] = priors.cheapest(
                    last,
                    axis,
                    &slicer.axis(axis),
                    &slicer.curvature,
                    slicer.centre.part(axis),
                );
                aim = aim.min(likeliest + one).max(likeliest - one);
            }
            top[axis] = window_top(
                aim,
                slicer.half.part(axis),
                V::splat(one.isa(), <V::Scalar>::from_count(widths[axis])),
            );
        }
        tops[root] = Complex { re: top[0], im: top[1] };

        let (mut best, mut smallest, mut re) = (tops[root], one.constant(f64::INFINITY), top[0]);
        // An odd window tries its last level twice.
        let bottom = |axis: usize| top[axis] - V::splat(one.isa(), <V::Scalar>::from_count(widths[axis] - 1));
        let (bottom, widths) = ([bottom(0), bottom(1)], widths.map(|width| width.next_multiple_of(2)));
        by_column[..widths[1]].fill(smallest);
        for rows in by_row[..widths[0]].chunks_exact_mut(2) {
            rows.fill(one.constant(f64::INFINITY));
            let mut im = top[1];
            for columns in by_column[..widths[1]].chunks_exact_mut(2) {
                let values = [[re, (re - one).max(bottom[0])], [im, (im - one).max(bottom[1])]];
                let mut distances = [one; WAYS];
                for way in 0..WAYS {
                    let symbol = Complex { re: values[0][way / 2], im: values[1][way % 2] };
                    paths[last][way] = symbol;
                    distances[way] = tree.root_cost(symbol);
                    if PRIORS {
                        distances[way] = distances[way] + priors.symbol_cost(last, symbol, slicer.half);
                    }
                }
                for (way, distance) in
                    tree.descend::<WAYS, PRIORS>(priors, paths, distances).into_iter().enumerate()
                {
                    rows[way / 2] = distance.min(rows[way / 2]);
                    columns[way % 2] = distance.min(columns[way % 2]);
                    best = Complex::if_less(distance, smallest, paths[last][way], best);
                    smallest = distance.min(smallest);
                }
                im = im - one.constant(2.0);
            }
            re = re - one.constant(2.0);
        }
        self.least = least;
        self.tops = tops;
        (best, smallest)
    }

    /// The counter-hypotheses that a sweep found on one `axis` of a stream, whose `best` level has these folds.
    #[inline(always)]
    pub fn counters(&self, root: usize, axis: usize, bits: usize, half: V, best: &ByBit<V>) -> ByBit<V> {
        let least = &self.least[(2 * root + axis) * self.window..][..self.width(bits)];
        counter_hypotheses(least, self.tops[root].part(axis), half, best, bits)
    }

    /// Writes the LLRs of a sweep whose best word has this `distance`. The `priors` may be empty.
    #[inline(always)]
    pub fn write_llrs(
        &self,
        shape: &Shape,
        streams: &[Stream<V>],
        priors: &Priors<'_, V>,
        distance: V,
        clipping: Clipping<V>,
        llrs: &mut [V],
    ) {
        let is_special = const { has_kernels::<V>() } && is_four(shape) && priors.streams.is_empty();
        match shape.levels {
            4 if is_special => self.write_with::<2>(shape, streams, priors, distance, clipping, llrs),
            8 if is_special => self.write_with::<3>(shape, streams, priors, distance, clipping, llrs),
            _ => self.write_with::<0>(shape, streams, priors, distance, clipping, llrs),
        }
    }

    /// Unless it is 0, every axis of four streams has so many `BITS`, and there are no priors.
    #[inline(never)]
    fn write_with<const BITS: usize>(
        &self,
        shape: &Shape,
        streams: &[Stream<V>],
        priors: &Priors<'_, V>,
        distance: V,
        clipping: Clipping<V>,
        llrs: &mut [V],
    ) {
        enabled!(distance.isa(), {
            assert!(BITS == 0 || self.transmit == 4 && self.window == WINDOW);
            let (zero, gain) = (distance.constant(0.0), clipping.gain());
            for (root, stream) in streams.iter().enumerate() {
                let Slicer { curvature, centre, .. } = self.slicers[(root + 1) * self.transmit - 1];
                let (llrs, gain) = (&mut llrs[shape.first_bit(root)..], gain * stream.life);
                for axis in 0..2 {
                    let (bits, half) = if BITS == 0 {
                        (shape.qams[root].axis_bits()[axis], stream.half.part(axis))
                    } else {
                        (BITS, half_of(zero, BITS))
                    };
                    let best = folds(self.word[root].part(axis), half);
                    let aim = folds((centre.part(axis) * curvature.gain).clamp(-half, half), half);
                    for (bit, counter) in
                        self.counters(root, axis, bits, half, &best).into_iter().enumerate().take(bits)
                    {
                        let excess = (counter - distance).max(zero);
                        let mut difference = best[bit].if_less(zero, -excess, excess);
                        if BITS == 0
                            && let Some(own) = priors.streams.get(root)
                        {
                            difference = difference - own[axis][bit];
                        }
                        if may_miss(bit, bits) {
                            let size = estimate(
                                aim[bit],
                                curvature.weight - curvature.regularisation,
                                clipping.variance,
                            );
                            difference = counter.if_less(
                                zero.constant(f64::INFINITY),
                                difference,
                                aim[bit].if_less(zero, -size, size),
                            );
                        }
                        llrs[2 * bit + axis] = clipping.clip(difference * gain);
                    }
                }
            }
        })
    }
}
