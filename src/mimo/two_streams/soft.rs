//! Exact LLRs, from the least distance at each level of each stream.
//!
//! Only a window of the root's levels is tried. It must hold every word within the limit on LLRs of the best,
//! or else all levels are tried.  Each function takes several received vectors for one channel,
//! and writes a register for each bit of each.

use super::sweep::Column;
use super::{Pair, Rooted};
use crate::memory::unroll::unroll;
use crate::mimo::Shape;
use crate::mimo::axis::nearest_symbol;
use crate::mimo::labels::{
    Clipping, WINDOW, best_level, counter_hypotheses, differences, folds, half_of, window_top,
};
use crate::mimo::layered::has_kernels;
use crate::modulation::MAX_LEVELS;
use crate::numeric::{Complex, Real, Vector, enabled};

/// A window allows for a best word so many noise variances away. Less makes sweeps of all levels common, and more makes
/// it wider.
const USUAL_DISTANCE: f64 = 3.0;

impl<V: Vector<Scalar: Real>> Rooted<V> {
    /// How many levels around the aim most likely hold every word within the limit on LLRs, in every lane.
    #[inline(always)]
    fn window_width(&self, clipping: Clipping<V>) -> usize {
        let reach =
            clipping.variance * (clipping.limit + clipping.limit.constant(USUAL_DISTANCE)) * self.inverse;
        let width = (reach * self.flatness * reach.constant(8.0)).sqrt();
        width.min(reach.constant(MAX_LEVELS as f64)).largest().to_count() + 1
    }

    /// Whether, in every lane, no symbol outside a window has own terms within `reach`.
    #[inline(always)]
    fn holds_all(&self, top: Complex<V>, counts: Complex<V>, reach: V) -> bool {
        let nearest = nearest_symbol(self.aim(), self.half);
        let infinity = reach.constant(f64::INFINITY);
        let mut least = infinity;
        for axis in 0..2 {
            let above = top.part(axis) + reach.constant(1.0);
            let below = top.part(axis) - counts.part(axis);
            let half = self.half.part(axis);
            let outside = half.if_less(above, infinity, self.cost(axis, above)).min(below.if_less(
                -half,
                infinity,
                self.cost(axis, below),
            ));
            least = least.min(outside + self.cost(1 - axis, nearest.part(1 - axis)));
        }
        !least.any_less(reach)
    }
}

/// The LLRs of one stream of one received vector.
pub(super) struct Output<'o, V: Vector> {
    llrs: &'o mut [V::Scalar],
    clipping: Clipping<V>,
    /// Turns a difference of this root's distances into an LLR.
    gain: V,
}

impl<'o, V: Vector<Scalar: Real>> Output<'o, V> {
    #[inline(always)]
    pub fn new(llrs: &'o mut [V::Scalar], clipping: Clipping<V>, root: &Rooted<V>) -> Self {
        let most = V::splat(root.weight.isa(), <V::Scalar>::MAX);
        Self { llrs, clipping, gain: (root.weight / clipping.variance).min(most) }
    }

    #[inline(always)]
    pub fn write(&mut self, axis: usize, bit: usize, difference: V) {
        self.clipping.clip(difference * self.gain).store(&mut self.llrs[(2 * bit + axis) * V::LANES..]);
    }

    /// From the `least` distance at every level of an `axis`.
    #[inline(always)]
    fn write_axis(&mut self, axis: usize, least: &mut [V]) {
        differences(
            least,
            #[inline(always)]
            |bit, difference| self.write(axis, bit, difference),
        );
    }
}

/// Received vectors that share a channel.
pub(in crate::mimo) struct Received<'r, V: Vector> {
    pub matched: &'r [[Complex<V>; 2]],
    pub variances: &'r [V],
    pub limit: V::Scalar,
}

impl<V: Vector<Scalar: Real>> Received<'_, V> {
    #[inline(always)]
    pub(super) fn at(&self, index: usize) -> ([Complex<V>; 2], Clipping<V>) {
        (self.matched[index], Clipping::new(self.variances[index], self.limit))
    }
}

/// Writes exact LLRs. If every lane holds the same resource element, it `is_alone`.
#[inline(always)]
pub(in crate::mimo) fn write_llrs<V: Vector<Scalar: Real>>(
    shape: &Shape,
    pair: &Pair<V>,
    received: &Received<'_, V>,
    is_alone: bool,
    llrs: &mut [V::Scalar],
) {
    let is_special = shape.transmit == 2 && !shape.is_mixed;
    let has_kernel = const { has_kernels::<V>() } && is_special && !is_alone;
    match shape.levels {
        2 if is_special && shape.bits == 4 => write_qpsk(pair, received, llrs),

        4 if is_special => write_16_qam::<V>(pair, received, llrs),
        8 if has_kernel => write_windowed::<V, 3>(shape, pair, received, false, llrs),
        16 if has_kernel => write_windowed::<V, 4>(shape, pair, received, false, llrs),
        _ => write_windowed::<V, 0>(shape, pair, received, is_alone, llrs),
    }
}

/// For two streams of QPSK, in half the time of a sweep. All symbols have one energy, and the nearest needs no
/// rounding.
#[inline(never)]
fn write_qpsk<V: Vector<Scalar: Real>>(pair: &Pair<V>, received: &Received<'_, V>, llrs: &mut [V::Scalar]) {
    enabled!(pair.faint.isa(), {
        let half = pair.faint.constant(0.5);
        for stream in 0..2 {
            let mut root = pair.rooted(stream);
            let shift = root.coupling * Complex::both(half);
            let turned = Complex { re: shift.im, im: -shift.re };
            for ((matched, &variance), llrs) in
                received.matched.iter().zip(received.variances).zip(llrs.chunks_exact_mut(4 * V::LANES))
            {
                root.receive(matched[stream], matched[1 - stream]);
                let sum = (root.pull.re + root.pull.im) * half;
                let difference = (root.pull.re - root.pull.im) * half;
                // The root's symbols, in the order ++, +-, -+, --.
                let centres =
                    [root.centre - shift, root.centre - turned, root.centre + turned, root.centre + shift];
                let mut distances = [-sum, -difference, difference, sum];
                for (distance, centre) in distances.iter_mut().zip(centres) {
                    let error = Complex { re: centre.re.abs() - half, im: centre.im.abs() - half };
                    *distance = error.dot_add(error, *distance);
                }
                let [a, b, c, d] = distances;
                let mut output = Output::new(
                    &mut llrs[2 * stream * V::LANES..],
                    Clipping::new(variance, received.limit),
                    &root,
                );
                output.write(0, 0, c.min(d) - a.min(b));
                output.write(1, 0, b.min(d) - a.min(c));
            }
        }
    })
}

/// For two streams of 16-QAM. It gives what [`write_windowed`] does, in two thirds of the time.
#[inline(never)]
fn write_16_qam<V: Vector<Scalar: Real>>(pair: &Pair<V>, received: &Received<'_, V>, llrs: &mut [V::Scalar]) {
    enabled!(pair.faint.isa(), {
        let each = 4 * V::LANES;
        let half = Complex::both(half_of(pair.faint, 2));
        for stream in 0..2 {
            let mut root = Rooted { half, other_half: half, ..pair.rooted(stream) };
            for (index, llrs) in llrs.chunks_exact_mut(2 * each).take(received.matched.len()).enumerate() {
                let matched = &received.matched[index];
                let clipping = received.at(index).1;
                root.receive(matched[stream], matched[1 - stream]);
                let mut output = Output::new(&mut llrs[stream * each..][..each], clipping, &root);
                let [mut by_row, mut by_column] = root.sweep_square(half);
                output.write_axis(0, &mut by_row);
                output.write_axis(1, &mut by_column);
            }
        }
    })
}

/// Unless it is 0, there are two streams, and every axis has so many `BITS`.
#[inline(never)]
fn write_windowed<V: Vector<Scalar: Real>, const BITS: usize>(
    shape: &Shape,
    pair: &Pair<V>,
    received: &Received<'_, V>,
    is_alone: bool,
    llrs: &mut [V::Scalar],
) {
    enabled!(pair.faint.isa(), {
        // Clearing more than is needed would show in the time of a lone resource element.
        let any = pair.faint;
        let column = Column { value: pair.faint, cost: pair.faint };
        let (mut small, mut large);
        let (least, columns): (&mut [V], &mut [Column<V>]) = if BITS == 3 || BITS == 0 && shape.levels <= 8 {
            small = ([any; 2 * 8], [column; 8]);
            (&mut small.0, &mut small.1)
        } else {
            large = ([any; 2 * MAX_LEVELS], [column; MAX_LEVELS]);
            (&mut large.0, &mut large.1)
        };
        let pair =
            if BITS == 0 { *pair } else { Pair { halves: [Complex::both(half_of(any, BITS)); 2], ..*pair } };
        for stream in 0..shape.transmit.min(2) {
            let mut root = pair.rooted(stream);
            let bits = if BITS == 0 { shape.qams[stream].axis_bits() } else { [BITS; 2] };
            let levels = [1 << bits[0], 1 << bits[1]];
            let width = if levels[0] > WINDOW && !is_alone {
                root.window_width(received.at(0).1)
            } else {
                MAX_LEVELS
            };
            let (by_row, by_column) = least.split_at_mut(levels[0]);
            for (index, llrs) in
                llrs.chunks_exact_mut(shape.bits * V::LANES).take(received.matched.len()).enumerate()
            {
                let matched = &received.matched[index];
                let mut least = [&mut *by_row, &mut by_column[..levels[1]]];
                root.receive(matched[stream], matched[1 - stream]);
                let mut output =
                    Output::new(&mut llrs[shape.first_bit(stream) * V::LANES..], received.at(index).1, &root);
                if BITS == 0 && shape.transmit == 1 {
                    fill_alone(&root, &mut least);
                } else if BITS == 0 && is_alone && V::LANES > 1 && levels[0] >= V::LANES {
                    sweep_across_lanes(&root, &mut least, columns);
                } else if width + 1 < levels[0] && try_window(&root, width, &mut least, columns, &mut output)
                {
                    continue;
                } else {
                    root.sweep(root.half, any.constant(1.0), &mut least, columns);
                }
                output.write_axis(0, least[0]);
                output.write_axis(1, least[1]);
            }
        }
    })
}

/// The distance at each level, if there is no other stream.
#[inline(always)]
fn fill_alone<V: Vector<Scalar: Real>>(root: &Rooted<V>, least: &mut [&mut [V]; 2]) {
    for (axis, least) in least.iter_mut().enumerate() {
        let mut value = root.half.part(axis);
        for least in &mut **least {
            *least = root.cost(axis, value);
            value = value - value.constant(1.0);
        }
    }
}

/// Sweeps all levels of a resource element that every lane holds. The lanes share out its rows.
#[inline(always)]
fn sweep_across_lanes<V: Vector<Scalar: Real>>(
    root: &Rooted<V>,
    [by_row, by_column]: &mut [&mut [V]; 2],
    columns: &mut [Column<V>],
) {
    let isa = root.weight.isa();
    let each = by_row.len() / V::LANES;
    let top = Complex { re: root.half.re - V::from_fn(isa, <V::Scalar>::from_count), ..root.half };
    // A lane with only one row tries it twice.
    let stride = top.re.constant(if each > 1 { V::LANES as f64 } else { 0.0 });
    root.sweep(top, stride, &mut [&mut by_row[..each.max(2)], by_column], columns);
    for row in (0..by_row.len()).rev() {
        by_row[row] = V::splat(isa, by_row[row / V::LANES].lane(row % V::LANES));
    }
    for column in &mut **by_column {
        *column = V::splat(isa, -(-*column).largest());
    }
}

/// Writes the LLRs from a window of this `width`, unless a word outside it could change one. `least` has room for all
/// levels.
#[inline(always)]
fn try_window<V: Vector<Scalar: Real>>(
    root: &Rooted<V>,
    width: usize,
    [by_row, by_column]: &mut [&mut [V]; 2],
    columns: &mut [Column<V>],
    output: &mut Output<'_, V>,
) -> bool {
    let bits = by_row.len().ilog2() as usize;
    let aim = root.aim();
    let zero = root.weight.constant(0.0);
    let mut least = [&mut by_row[..width.next_multiple_of(2)], &mut by_column[..width]];
    let counts = Complex::<V>::splat(zero.isa(), [least[0].len(), width].map(<V::Scalar>::from_count));
    let top = Complex {
        re: window_top(aim.re, root.half.re, counts.re),
        im: window_top(aim.im, root.half.im, counts.im),
    };
    root.sweep(top, zero.constant(1.0), &mut least, columns);
    let [re, distance] = best_level(least[0], top.re);
    let [im, _] = best_level(least[1], top.im);
    unroll!(true, axis in 0..2 => {
        let half = root.half.part(axis);
        let best = folds([re, im][axis], root.half.part(axis));
        let counters = counter_hypotheses(least[axis], top.part(axis), half, &best, bits);
        for (bit, &counter) in counters.iter().enumerate().take(bits) {
            output.write(axis, bit, best[bit].if_less(zero, distance - counter, counter - distance));
        }
    });
    let clipping = Clipping { variance: output.clipping.variance * root.inverse, ..output.clipping };
    root.holds_all(top, counts, clipping.reach(distance))
}
