//! Near-ML words and LLRs of two streams, from [`WINDOW`] levels on each axis of each root.

use super::Pair;
use super::soft::{Output, Received};
use crate::memory::unroll::unroll;
use crate::mimo::Shape;
use crate::mimo::labels::{
    WINDOW, best_level, counter_hypotheses, estimate, folds, half_of, may_miss, window_top,
};
use crate::mimo::layered::has_kernels;
use crate::numeric::{Complex, Real, Vector, enabled};

/// Whether exact detection takes a fixed time too.
pub(in crate::mimo) fn is_within_window(shape: &Shape) -> bool {
    shape.transmit == 1 || shape.levels <= WINDOW
}

/// Writes near-ML `words` of two streams, and their LLRs. The best word of either root's window informs the bits of
/// both.
#[inline(always)]
pub(in crate::mimo) fn write_fixed_time<V: Vector<Scalar: Real>>(
    shape: &Shape,
    pair: &Pair<V>,
    received: &Received<'_, V>,
    words: &mut [[Complex<V>; 2]],
    llrs: &mut [V::Scalar],
) {
    let is_special = const { has_kernels::<V>() } && !shape.is_mixed;
    match shape.levels {
        8 if is_special => write_windows::<V, 3>(shape, pair, received, words, llrs),
        16 if is_special => write_windows::<V, 4>(shape, pair, received, words, llrs),
        _ => write_windows::<V, 0>(shape, pair, received, words, llrs),
    }
}

/// Unless it is 0, every axis has so many `BITS`.
#[inline(never)]
fn write_windows<V: Vector<Scalar: Real>, const BITS: usize>(
    shape: &Shape,
    pair: &Pair<V>,
    received: &Received<'_, V>,
    words: &mut [[Complex<V>; 2]],
    llrs: &mut [V::Scalar],
) {
    enabled!(pair.faint.isa(), {
        let zero = pair.faint.constant(0.0);
        let pair =
            if BITS == 0 { *pair } else { Pair { halves: [Complex::both(half_of(zero, BITS)); 2], ..*pair } };
        let mut roots = [pair.rooted(0), pair.rooted(1)];
        for (index, llrs) in
            llrs.chunks_exact_mut(shape.bits * V::LANES).take(received.matched.len()).enumerate()
        {
            let (matched, clipping) = received.at(index);
            roots[0].receive(matched[0], matched[1]);
            roots[1].receive(matched[1], matched[0]);
            let mut aims = matched;
            let mut tops = matched;
            let mut word = matched;
            let mut distances = [zero; 2];
            let mut least = [[[zero; WINDOW]; 2]; 2];
            unroll!(true, stream in 0..2 => {
            let root = &roots[stream];
            let aim = root.aim();
            let count = zero.constant(WINDOW as f64);
                            let top = Complex {
                                re: window_top(aim.re, root.half.re, count),
                                im: window_top(aim.im, root.half.im, count),
                            };
                            least[stream] = root.sweep_square(top);
                            [word[stream].re, distances[stream]] = best_level(&least[stream][0], top.re);
                            word[stream].im = best_level(&least[stream][1], top.im)[0];
                            tops[stream] = top;
                            aims[stream] = aim;
            });
            // The two roots' distances have different units, so each measures the other's word itself.
            let partners = [roots[1].complete(word[1], zero).0, roots[0].complete(word[0], zero).0];
            let (other, distance) = roots[0].leaf(partners[0]);
            word[0] = Complex::if_less(distance, distances[0], partners[0], word[0]);
            word[1] = Complex::if_less(distance, distances[0], other, partners[1]);
            distances = [distance.min(distances[0]), roots[1].leaf(partners[1]).1.min(distances[1])];
            words[index] = word;

            for (stream, root) in roots.iter().enumerate() {
                let mut output = Output::new(&mut llrs[shape.first_bit(stream) * V::LANES..], clipping, root);
                let aim = aims[stream];
                let variance = clipping.variance * root.inverse;
                unroll!(true, axis in 0..2 => {
                    let mut bits = BITS;
                    let mut half = half_of(zero, BITS);
                    if BITS == 0 {
                        bits = shape.qams[stream].axis_bits()[axis];
                        half = root.half.part(axis);
                    }
                    let best = folds(word[stream].part(axis), half);
                    let aim = folds(aim.part(axis).clamp(-half, half), half);
                    let least = &least[stream][axis][..WINDOW.min(1 << bits)];
                    let counters = counter_hypotheses(least, tops[stream].part(axis), half, &best, bits);
                    for (bit, &counter) in counters.iter().enumerate().take(bits) {
                        let mut size = (counter - distances[stream]).max(zero);
                        if may_miss(bit, bits) {
                            let estimate = estimate(aim[bit], root.curvature, variance);
                            size = counter.if_less(zero.constant(f64::INFINITY), size, estimate);
                        }
                        output.write(axis, bit, best[bit].if_less(zero, -size, size));
                    }
                });
            }
        }
    })
}
