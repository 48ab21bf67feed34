//! The sweep for four streams of one constellation, without priors.
//!
//! It is a second version because its loops unroll and its symbols stay in registers, which makes it twice as fast. `W`
//! is the width of the window.

use super::{Slicer, Trees, first_coupling};
use crate::memory::unroll::unroll;
use crate::mimo::gram::Stream;
use crate::mimo::labels::{WINDOW, best_level, window_top};
use crate::mimo::sorted_ldl::select;
use crate::numeric::{Complex, Real, Vector, enabled};

const ROOT: usize = 3;

/// The centres of the layers below the root.
type Centres<V> = [Complex<V>; ROOT];

#[derive(Clone, Copy)]
struct Tree<'t, V> {
    slicers: &'t [Slicer<V>; 4],
    couplings: &'t [Complex<V>; 6],
}

impl<V: Vector<Scalar: Real>> Tree<'_, V> {
    #[inline(always)]
    fn coupling(&self, above: usize, layer: usize) -> Complex<V> {
        self.couplings[first_coupling(layer, 4) + above - layer - 1]
    }

    /// Decides one `layer`: puts its symbol in place of its centre, moves the centres below, and adds to the
    /// `distance`.
    #[inline(always)]
    fn decide(&self, layer: usize, centres: &mut Centres<V>, distance: &mut V) {
        let Slicer { curvature, half, .. } = &self.slicers[layer];
        let centre = centres[layer];
        let Complex { re, im } =
            Complex { re: centre.re.floor(), im: centre.im.floor() } + Complex::both(half.re.constant(0.5));
        let symbol = Complex { re: re.clamp(-half.re, half.re), im: im.clamp(-half.re, half.re) };
        for below in 0..layer {
            centres[below] = centres[below].sub_product(self.coupling(layer, below), symbol);
        }
        centres[layer] = symbol;
        *distance = curvature.weight.mul_add((centre - symbol).norm_sq(), *distance);
        *distance = (-curvature.regularisation).mul_add(symbol.norm_sq(), *distance);
    }

    /// The least distance in each row and each column of the window below `top`.
    #[inline(always)]
    fn sweep<const W: usize>(&self, top: Complex<V>, offset: V) -> [[V; W]; 2] {
        let mut values = [top.im; W];
        let mut costs = [offset; W];
        for column in 0..W {
            values[column] = top.im - offset.constant(column as f64);
            costs[column] = self.slicers[ROOT].cost(1, values[column]) + offset;
        }
        let mut least = [[offset.constant(f64::INFINITY); W]; 2];
        let mut value = top.re;
        for row in 0..W {
            let mut centres = [[top; ROOT]; W];
            let mut distances = costs;
            let cost = self.slicers[ROOT].cost(0, value);
            for layer in 0..ROOT {
                let coupling = self.coupling(ROOT, layer);
                let centre = self.slicers[layer].centre;
                let centre = Complex {
                    re: (-value).mul_add(coupling.re, centre.re),
                    im: (-value).mul_add(coupling.im, centre.im),
                };
                for column in 0..W {
                    let value = values[column];
                    centres[column][layer] = Complex {
                        re: coupling.im.mul_add(value, centre.re),
                        im: (-coupling.re).mul_add(value, centre.im),
                    };
                }
            }
            unroll!(true, depth in 0..ROOT => unroll!(true, column in 0..W => {
                self.decide(ROOT - 1 - depth, &mut centres[column], &mut distances[column]);
            }));
            let mut smallest = distances[0] + cost;
            for column in 0..W {
                least[1][column] = (distances[column] + cost).min(least[1][column]);
                smallest = (distances[column] + cost).min(smallest);
            }
            least[0][row] = smallest;
            value = value - offset.constant(1.0);
        }
        least
    }
}

impl<V: Vector<Scalar: Real>> Trees<'_, V> {
    #[inline(never)]
    pub(super) fn sweep_four<const W: usize>(&mut self, streams: &[Stream<V>]) -> V {
        enabled!(self.offset.isa(), {
            let slicers = &mut self.slicers.as_chunks_mut::<4>().0[..4];
            let couplings = &self.couplings.as_chunks::<6>().0[..4];
            let zero = self.offset.constant(0.0);
            let streams = &streams[..4];
            for root in 0..4 {
                set_centres(&mut slicers[root], &couplings[root], streams, root);
            }
            let tree = |root: usize| Tree { slicers: &slicers[root], couplings: &couplings[root] };
            let mut symbols = [Complex::both(zero); 4];
            let mut distances = [zero; 4];
            for (root, kept) in self.least.as_chunks_mut::<{ 2 * WINDOW }>().0[..4].iter_mut().enumerate() {
                let Slicer { centre, curvature, half, .. } = &slicers[root][ROOT];
                let aim = centre.scale(curvature.gain);
                let width = zero.constant(W as f64);
                let top = Complex {
                    re: window_top(aim.re, half.re, width),
                    im: window_top(aim.im, half.im, width),
                };
                let least = tree(root).sweep::<W>(top, self.offset);
                kept[..W].copy_from_slice(&least[0]);
                kept[WINDOW..][..W].copy_from_slice(&least[1]);
                self.tops[root] = top;
                [symbols[root].re, distances[root]] = best_level(&least[0], top.re);
                symbols[root].im = best_level(&least[1], top.im)[0];
            }

            // Each tree goes down its best leaf again. The best of those is then put in the order of the streams.
            let mut paths = [[symbols[0]; ROOT]; 4];
            let mut unused = zero;
            unroll!(true, root in 0..4 => for layer in 0..ROOT {
                paths[root][layer] =
                    slicers[root][layer].centre.sub_product(tree(root).coupling(ROOT, layer), symbols[root]);
            });
            unroll!(true, depth in 0..ROOT => unroll!(true, root in 0..4 => {
                tree(root).decide(ROOT - 1 - depth, &mut paths[root], &mut unused);
            }));
            let mut best = distances[0];
            let mut path = paths[0];
            let mut symbol = symbols[0];
            let mut order = [slicers[0][0].stream, slicers[0][1].stream, slicers[0][2].stream];
            unroll!(true, root in 1..4 => {
                for layer in 0..ROOT {
                    path[layer] = Complex::if_less(distances[root], best, paths[root][layer], path[layer]);
                    order[layer] = distances[root].if_less(best, slicers[root][layer].stream, order[layer]);
                }
                symbol = Complex::if_less(distances[root], best, symbols[root], symbol);
                best = distances[root].min(best);
            });
            for (stream, place) in self.word[..4].iter_mut().enumerate() {
                let mut own = symbol;
                for layer in 0..ROOT {
                    own = Complex::if_less(
                        (order[layer] - zero.constant(stream as f64)).abs(),
                        zero.constant(0.5),
                        path[layer],
                        own,
                    );
                }
                *place = own;
            }
            best
        })
    }
}

#[inline(always)]
fn set_centres<V: Vector<Scalar: Real>>(
    slicers: &mut [Slicer<V>; 4],
    couplings: &[Complex<V>; 6],
    streams: &[Stream<V>],
    root: usize,
) {
    let mut rests = [streams[root].matched; 4];
    unroll!(true, layer in 0..ROOT => rests[layer] = select(streams, slicers[layer].stream, |stream| stream.matched));
    unroll!(true, layer in 0..4 => {
        for above in layer + 1..4 {
            rests[above] = rests[above]
                .sub_product(couplings[first_coupling(layer, 4) + above - layer - 1].conj(), rests[layer]);
        }
        slicers[layer].centre = rests[layer].scale(slicers[layer].inverse);
    });
}
