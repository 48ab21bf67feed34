//! Exact LLRs of four streams of QPSK, by trying every word.
//!
//! The 64 words of the upper three layers, with both levels of the last on each axis, take less time than layered
//! detection does, and a tenth of a search's. All words have one energy, so the regularisation needs no correction.

use super::{Slicer, Trees, first_coupling};
use crate::memory::unroll::unroll;
use crate::mimo::Shape;
use crate::mimo::gram::Stream;
use crate::mimo::labels::Clipping;
use crate::numeric::{Complex, Isa, Real, Vector, enabled};

pub(in crate::mimo) fn is_exhaustive<V: Vector>(shape: &Shape) -> bool {
    V::Isa::IS_NATIVE && shape.transmit == 4 && !shape.is_mixed && shape.bits == 8
}

/// For each symbol, in the order of its two bits.
type BySymbol<T> = [T; 4];

/// What each symbol takes from a centre.
#[inline(always)]
fn shifts<V: Vector>(coupling: Complex<V>) -> BySymbol<Complex<V>> {
    let Complex { re, im } = coupling * Complex::both(coupling.re.constant(0.5));
    [
        Complex { re, im },
        Complex { re: im, im: -re },
        Complex { re: -im, im: re },
        Complex { re: -re, im: -im },
    ]
}

/// The symbol with this `index`.
#[inline(always)]
fn symbol<V: Vector>(any: V, index: usize) -> Complex<V> {
    Complex { re: any.constant([0.5, -0.5][index / 2]), im: any.constant([0.5, -0.5][index % 2]) }
}

/// The cost of the positive level and of the negative one, which lie `unit` from 0.
#[inline(always)]
fn costs<V: Vector>(centre: V, unit: V) -> [V; 2] {
    [(centre - unit) * (centre - unit), (centre + unit) * (centre + unit)]
}

/// The distance with each symbol of a layer, below a node at the distance `above`.
#[inline(always)]
fn distances<V: Vector>(centre: Complex<V>, unit: V, above: V) -> BySymbol<V> {
    let re = costs(centre.re, unit);
    let im = costs(centre.im, unit);
    let re = [re[0] + above, re[1] + above];
    [re[0] + im[0], re[0] + im[1], re[1] + im[0], re[1] + im[1]]
}

impl<V: Vector<Scalar: Real>> Trees<'_, V> {
    /// Returns the LLRs, and sets the word from their signs.
    #[inline(never)]
    pub fn try_all(&mut self, streams: &[Stream<V>], clipping: Clipping<V>) -> [V; 8] {
        enabled!(self.offset.isa(), {
            let (slicers, couplings, streams): (&[Slicer<V>], _, _) =
                (&self.slicers[..4], &self.couplings[..6], &streams[..4]);
            let zero = self.offset.constant(0.0);
            let infinity = self.offset.constant(f64::INFINITY);
            // Each layer is scaled to a weight of 1. `moves` are the couplings after that: three into layer 0, two into
            // 1, one into 2.
            let mut centres = [Complex::both(zero); 4];
            let mut units = [zero; 4];
            let mut moves = [Complex::both(zero); 6];
            unroll!(true, layer in 0..4 => centres[layer] = streams[layer].matched);
            unroll!(true, layer in 0..4 => {
                let root = slicers[layer].curvature.weight.sqrt();
                unroll!(true, above in layer + 1..4 => {
                    let index = first_coupling(layer, 4) + above - layer - 1;
                    centres[above] = centres[above].sub_product(couplings[index].conj(), centres[layer]);
                    moves[index] = couplings[index].scale(root);
                });
                centres[layer] = centres[layer].scale(slicers[layer].inverse * root);
                units[layer] = root * zero.constant(0.5);
            });

            // The least distance with each symbol of the upper layers; and for the last, with each level of each axis.
            let mut least = [[infinity; 4]; 4];
            let shifts = shifts(moves[0]);
            for (i, top) in distances(centres[3], units[3], zero).into_iter().enumerate() {
                let own = symbol(zero, i);
                let below = [
                    centres[0].sub_product(moves[2], own),
                    centres[1].sub_product(moves[4], own),
                    centres[2].sub_product(moves[5], own),
                ];
                for (j, second) in distances(below[2], units[2], top).into_iter().enumerate() {
                    let third = distances(below[1].sub_product(moves[3], symbol(zero, j)), units[1], second);
                    let last = below[0].sub_product(moves[1], symbol(zero, j));
                    let mut own = [infinity; 4];
                    let mut smallest = infinity;
                    unroll!(true, k in 0..4 => {
                        let centre = last - shifts[k];
                        let errors = [centre.re - units[0], centre.re + units[0], centre.im - units[0], centre.im + units[0]];
                        let nearest = Complex { re: centre.re.abs() - units[0], im: centre.im.abs() - units[0] };
                        let without = [nearest.im.mul_add(nearest.im, third[k]), nearest.re.mul_add(nearest.re, third[k])];
                        for level in 0..4 {
                            own[level] = errors[level].mul_add(errors[level], without[level / 2]).min_positive(own[level]);
                        }
                        let distance = nearest.re.mul_add(nearest.re, without[0]);
                        least[1][k] = distance.min_positive(least[1][k]);
                        smallest = distance.min_positive(smallest);
                    });
                    for level in 0..4 {
                        least[0][level] = own[level].min_positive(least[0][level]);
                    }
                    least[2][j] = smallest.min_positive(least[2][j]);
                    least[3][i] = smallest.min_positive(least[3][i]);
                }
            }

            let mut llrs = [zero; 8];
            let gain = clipping.gain();
            let half = zero.constant(0.5);
            for (stream, [a, b, c, d]) in least.into_iter().enumerate() {
                let [re, im] =
                    if stream == 0 { [b - a, d - c] } else { [c.min(d) - a.min(b), b.min(d) - a.min(c)] };
                self.word[stream] =
                    Complex { re: re.if_less(zero, -half, half), im: im.if_less(zero, -half, half) };
                llrs[2 * stream] = clipping.clip(re * gain) * streams[stream].life;
                llrs[2 * stream + 1] = clipping.clip(im * gain) * streams[stream].life;
            }
            llrs
        })
    }
}
