//! SIC below each symbol in a window of each root, for any streams, with priors or without.

use super::{Tree, Trees, WAYS, first_coupling, has_kernels, is_four};
use crate::mimo::axis::Curvature;
use crate::mimo::gram::Stream;
use crate::mimo::labels::window_top;
use crate::mimo::priors::Priors;
use crate::mimo::{Shape, sorted_ldl};
use crate::numeric::{Complex, Real, Vector, enabled};

impl<V: Vector<Scalar: Real>> Tree<'_, V> {
    /// The top level of a window of this `width` on one `axis` of the root. It holds the level that is likeliest with
    /// the priors.
    #[inline(always)]
    fn window<const PRIORS: bool>(&self, priors: &Priors<'_, V>, axis: usize, width: usize) -> V {
        let root = self.root();
        let centre = root.centre.part(axis);
        let mut aim = centre * root.curvature.gain;
        if PRIORS {
            let [likeliest, _] =
                priors.cheapest(self.slicers.len() - 1, axis, &root.axis(axis), &root.curvature, centre);
            aim = aim.min(likeliest + aim.constant(1.0)).max(likeliest - aim.constant(1.0));
        }
        window_top(aim, root.half.part(axis), V::splat(aim.isa(), <V::Scalar>::from_count(width)))
    }

    /// Decides the other layers below the first `N` symbols at the root of the `paths`, and adds their costs to the
    /// `distances`.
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
            let Curvature { weight, regularisation, .. } = slicer.curvature;
            let half = slicer.half;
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

impl<V: Vector<Scalar: Real>> Trees<'_, V> {
    /// Tries the window of each root, for the matched filter's output in the `streams`. Sets the best word and returns
    /// its distance.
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
                    let mut index = best.constant(0.0);
                    let stream = distance.if_less(best, slicer.stream, best.constant(-1.0));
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
        let count = self.transmit;
        let each = first_coupling(self.transmit - 1, self.transmit);
        let slicers = &mut self.slicers[root * count..][..count];
        let mut couplings = self.couplings[root * each..].iter();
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

    /// The levels of the window on an axis with so many `bits`. Three of four levels hold both values of both bits, and
    /// lose only 0.3% of the information.
    #[inline(always)]
    pub(super) fn width(&self, bits: usize) -> usize {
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
        let widths = shape.qams[root].axis_bits().map(|bits| self.width(bits));
        let last = self.transmit - 1;
        let one = self.offset.constant(1.0);
        let least = core::mem::take(&mut self.least);
        let tops = core::mem::take(&mut self.tops);
        let (by_row, by_column) = least[root * 2 * self.window..].split_at_mut(self.window);
        let (tree, paths) = self.tree(root);
        if PRIORS {
            for (index, slicer) in tree.slicers.iter().enumerate() {
                priors.arrange(index, slicer.stream, slicer.half, V::sources(one.isa(), |lane| lane));
            }
        }
        let slicer = tree.root();
        let top = [tree.window::<PRIORS>(priors, 0, widths[0]), tree.window::<PRIORS>(priors, 1, widths[1])];
        tops[root] = Complex { re: top[0], im: top[1] };

        let mut best = tops[root];
        let mut smallest = one.constant(f64::INFINITY);
        let mut re = top[0];
        // An odd window tries its last level twice.
        let bottom = |axis: usize| top[axis] - V::splat(one.isa(), <V::Scalar>::from_count(widths[axis] - 1));
        let bottom = [bottom(0), bottom(1)];
        let widths = widths.map(|width| width.next_multiple_of(2));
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
}
