//! LLRs, from the least distance at each level of each stream.
//!
//! Only a window of the root's levels is tried. For exact LLRs it holds all that come within the limit on LLRs of a
//! known word. For fixed time it has [`WINDOW`] levels. Each function takes several received vectors for one channel,
//! and writes a register for each bit of each.

use super::{Pair, Rooted};
use crate::memory::unroll::unroll;
use crate::mimo::Shape;
use crate::mimo::axis::nearest_symbol;
use crate::mimo::labels::{
    Clipping, WINDOW, best_level, counter_hypotheses, differences, estimate, folds, half_of, may_miss,
    window_top,
};
use crate::mimo::layered::has_kernels;
use crate::modulation::MAX_LEVELS;
use crate::numeric::{Complex, Isa, Real, Vector, enabled};

/// A row of the root's symbols: the other stream's centre at its middle, and its own cost.
#[derive(Clone, Copy)]
struct Row<V> {
    centre: Complex<V>,
    cost: V,
}

#[derive(Clone, Copy)]
struct Column<V> {
    value: V,
    cost: V,
}

impl<V: Vector<Scalar: Real>> Rooted<V> {
    /// Centres are kept less this, which turns rounding to a level into rounding to an integer.
    #[inline(always)]
    fn shift(&self) -> Complex<V> {
        let shift = self.weight.constant(0.5);
        Complex { re: shift, im: self.other_half.im.min(shift) }
    }

    #[inline(always)]
    fn row(&self, value: V) -> Row<V> {
        let Complex { re, im } = self.centre - self.shift();
        let centre = Complex {
            re: (-value).mul_add(self.coupling.re, re),
            im: (-value).mul_add(self.coupling.im, im),
        };
        Row { centre, cost: self.cost(0, value) }
    }

    #[inline(always)]
    fn column(&self, value: V) -> Column<V> {
        Column { value, cost: self.cost(1, value) }
    }

    /// The distance of the best word with the root in this `row` and `column`.
    #[inline(always)]
    fn distance(&self, row: &Row<V>, column: &Column<V>) -> V {
        let re = self.coupling.im.mul_add(column.value, row.centre.re);
        let im = (-self.coupling.re).mul_add(column.value, row.centre.im);
        let (lowest, highest) = (self.other_half + self.shift(), self.other_half - self.shift());
        let re = re - re.nearest().clamp(-lowest.re, highest.re);
        let im = im - im.nearest().clamp(-lowest.im, highest.im);
        im.mul_add(im, re.mul_add(re, column.cost)) + row.cost
    }

    /// The least distance at each of [`WINDOW`] levels from the `top`, on each axis.
    #[inline(always)]
    fn sweep_square(&self, top: Complex<V>) -> [[V; WINDOW]; 2] {
        let mut columns = [self.column(top.im); WINDOW];
        for (index, column) in columns.iter_mut().enumerate().skip(1) {
            *column = self.column((top.im - top.im.constant(index as f64)).max(-self.half.im));
        }
        let (mut least, mut value) = ([[top.re.constant(f64::INFINITY); WINDOW]; 2], top.re);
        unroll!(true, i in 0..WINDOW => {
            let row = self.row(value);
            let mut distances = [value; WINDOW];
            unroll!(true, j in 0..WINDOW => {
                distances[j] = self.distance(&row, &columns[j]);
                least[1][j] = if i == 0 { distances[j] } else { distances[j].min(least[1][j]) };
            });
            least[0][i] = distances[0].min(distances[1]).min(distances[2].min(distances[3]));
            value = (value - value.constant(1.0)).max(-self.half.re);
        });
        least
    }

    /// The same for an even number of rows, which are `stride` apart, and any number of columns.
    #[inline(always)]
    fn sweep(
        &self,
        top: Complex<V>,
        stride: V,
        [by_row, by_column]: &mut [&mut [V]; 2],
        columns: &mut [Column<V>],
    ) {
        let (infinity, mut value) = (stride.constant(f64::INFINITY), top.im);
        for (column, least) in columns.iter_mut().zip(&mut **by_column) {
            *column = self.column(value);
            *least = infinity;
            value = value - value.constant(1.0);
        }
        value = top.re;
        for pair in by_row.chunks_exact_mut(2) {
            let (rows, mut least) = ([self.row(value), self.row(value - stride)], [infinity; 2]);
            for (column, own) in columns.iter().zip(&mut **by_column) {
                let distances = [self.distance(&rows[0], column), self.distance(&rows[1], column)];
                least = [distances[0].min(least[0]), distances[1].min(least[1])];
                *own = distances[0].min(distances[1]).min(*own);
            }
            pair.copy_from_slice(&least);
            value = value - stride - stride;
        }
    }

    /// The top level of a window on each axis, and how many levels the widest lane needs, so that the window holds every symbol
    /// whose own terms are within `reach`. The `counts` start as those of the constellation.
    #[inline(always)]
    fn narrow(&self, reach: V, counts: &mut [usize; 2]) -> Complex<V> {
        let (aim, one) = (self.aim(), reach.constant(1.0));
        let (nearest, mut tops) = (nearest_symbol(aim, self.half), [one; 2]);
        for axis in 0..2 {
            let (aim, half) = (aim.part(axis), self.half.part(axis));
            let left = (reach - self.cost(1 - axis, nearest.part(1 - axis))) / self.curvature;
            // The margins cover rounding. NaN, from overflow, gives all levels.
            let radius = (aim.mul_add(aim * one.constant(1.00001), left).max(one.constant(0.0)).sqrt())
                .mul_add(one.constant(1.00001), one.constant(0.01));
            let top = ((aim + radius + one.constant(0.5)).floor() - one.constant(0.5)).clamp(-half, half);
            let bottom = ((aim - radius + one.constant(0.5)).floor() + one.constant(0.5)).max(-half).min(top);
            let count = ((top - bottom).largest().to_count() + 1).next_multiple_of(2 - axis);
            counts[axis] = counts[axis].min(count);
            tops[axis] = top.max(V::splat(one.isa(), <V::Scalar>::from_count(counts[axis] - 1)) - half);
        }
        Complex { re: tops[0], im: tops[1] }
    }
}

/// The LLRs of one stream of one received vector.
struct Output<'o, V: Vector> {
    llrs: &'o mut [V::Scalar],
    clipping: Clipping<V>,
    /// Turns a difference of this root's distances into an LLR.
    gain: V,
}

impl<'o, V: Vector<Scalar: Real>> Output<'o, V> {
    #[inline(always)]
    fn new(llrs: &'o mut [V::Scalar], clipping: Clipping<V>, root: &Rooted<V>) -> Self {
        let most = V::splat(root.weight.isa(), <V::Scalar>::MAX);
        Self { llrs, clipping, gain: (root.weight / clipping.variance).min(most) }
    }

    #[inline(always)]
    fn write(&mut self, axis: usize, bit: usize, difference: V) {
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
    fn at(&self, index: usize) -> ([Complex<V>; 2], Clipping<V>) {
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
    let is_special = const { V::Isa::IS_NATIVE } && shape.transmit == 2 && !shape.is_mixed;
    match shape.levels {
        2 if is_special && shape.bits == 4 => write_qpsk(pair, received, llrs),

        4 if is_special => write_16_qam::<V>(pair, received, llrs),
        _ => write_windowed(shape, pair, received, is_alone, llrs),
    }
}

/// For two streams of QPSK, in half the time of a sweep. All symbols have one energy, and the nearest needs no rounding.
#[inline(never)]
fn write_qpsk<V: Vector<Scalar: Real>>(pair: &Pair<V>, received: &Received<'_, V>, llrs: &mut [V::Scalar]) {
    enabled!(pair.faint.isa(), {
        let half = pair.faint.constant(0.5);
        for stream in 0..2 {
            let channel = pair.rooted(stream);
            let shift = channel.coupling * Complex::both(half);
            let turned = Complex { re: shift.im, im: -shift.re };
            for ((matched, &variance), llrs) in
                received.matched.iter().zip(received.variances).zip(llrs.chunks_exact_mut(4 * V::LANES))
            {
                let root = channel.receive(matched[stream], matched[1 - stream]);
                let (sum, difference) =
                    ((root.pull.re + root.pull.im) * half, (root.pull.re - root.pull.im) * half);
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
            let channel = Rooted { half, other_half: half, ..pair.rooted(stream) };
            for (index, llrs) in llrs.chunks_exact_mut(2 * each).take(received.matched.len()).enumerate() {
                let (matched, clipping) = (&received.matched[index], received.at(index).1);
                let root = channel.receive(matched[stream], matched[1 - stream]);
                let mut output = Output::new(&mut llrs[stream * each..][..each], clipping, &root);
                let [mut by_row, mut by_column] = root.sweep_square(half);
                output.write_axis(0, &mut by_row);
                output.write_axis(1, &mut by_column);
            }
        }
    })
}

#[inline(never)]
fn write_windowed<V: Vector<Scalar: Real>>(
    shape: &Shape,
    pair: &Pair<V>,
    received: &Received<'_, V>,
    is_alone: bool,
    llrs: &mut [V::Scalar],
) {
    enabled!(pair.faint.isa(), {
        // Clearing more than is needed would show in the time of a lone resource element.
        let (any, column) = (pair.faint, Column { value: pair.faint, cost: pair.faint });
        let (mut small, mut large);
        let (least, columns): (&mut [V], &mut [Column<V>]) =
            if const { V::Isa::IS_NATIVE } && shape.levels <= 8 {
                small = ([any; 2 * 8], [column; 8]);
                (&mut small.0, &mut small.1)
            } else {
                large = ([any; 2 * MAX_LEVELS], [column; MAX_LEVELS]);
                (&mut large.0, &mut large.1)
            };
        let channels = [pair.rooted(0), pair.rooted(1)];
        for (index, llrs) in
            llrs.chunks_exact_mut(shape.bits * V::LANES).take(received.matched.len()).enumerate()
        {
            let (matched, clipping) = (&received.matched[index], received.at(index).1);
            for stream in 0..shape.transmit.min(2) {
                let root = channels[stream].receive(matched[stream], matched[1 - stream]);
                let output = Output::new(&mut llrs[shape.first_bit(stream) * V::LANES..], clipping, &root);
                write_stream(shape, shape.qams[stream].axis_bits(), &root, is_alone, least, columns, output);
            }
        }
    })
}

#[inline(always)]
fn write_stream<V: Vector<Scalar: Real>>(
    shape: &Shape,
    bits: [usize; 2],
    root: &Rooted<V>,
    is_alone: bool,
    least: &mut [V],
    columns: &mut [Column<V>],
    mut output: Output<'_, V>,
) {
    let one = root.weight.constant(1.0);
    let levels = [1 << bits[0], 1 << bits[1]];
    let (mut counts, mut top, mut stride) = (levels, root.half, one);
    let is_shared = is_alone && V::LANES > 1 && levels[0] >= V::LANES && shape.transmit == 2;
    if is_shared {
        // The lanes share out the rows. If each has only one, it is tried twice.
        top.re = top.re - V::from_fn(one.isa(), <V::Scalar>::from_count);
        stride = one.constant(if levels[0] > V::LANES { V::LANES as f64 } else { 0.0 });
        counts[0] = (levels[0] / V::LANES).max(2);
    } else if shape.transmit == 2 && levels[0] > WINDOW {
        let known = root.leaf(nearest_symbol(root.aim(), root.half)).1;
        let clipping = Clipping { variance: output.clipping.variance * root.inverse, ..output.clipping };
        top = root.narrow(clipping.reach(known), &mut counts);
    }
    let (by_row, by_column) = least.split_at_mut(levels[0]);
    let mut least = [&mut by_row[..counts[0]], &mut by_column[..counts[1]]];
    if shape.transmit == 2 {
        root.sweep(top, stride, &mut least, columns);
    } else {
        for (axis, least) in least.iter_mut().enumerate() {
            let mut value = top.part(axis);
            for least in &mut **least {
                *least = root.cost(axis, value);
                value = value - one;
            }
        }
    }
    if is_shared {
        for row in (0..levels[0]).rev() {
            by_row[row] = V::splat(one.isa(), by_row[row / V::LANES].lane(row % V::LANES));
        }
        for column in &mut by_column[..levels[1]] {
            *column = V::splat(one.isa(), -(-*column).largest());
        }
        counts = levels;
    }
    for (axis, least) in [by_row, by_column].into_iter().enumerate() {
        let (least, top, half) = (&mut least[..counts[axis]], top.part(axis), root.half.part(axis));
        if counts[axis] == levels[axis] {
            output.write_axis(axis, least);
            continue;
        }
        let [best, distance] = best_level(least, top);
        let best = folds(best, half);
        let counters = counter_hypotheses(least, top, half, &best, bits[axis]);
        for (bit, &counter) in counters.iter().enumerate().take(bits[axis]) {
            output.write(
                axis,
                bit,
                best[bit].if_less(one.constant(0.0), distance - counter, counter - distance),
            );
        }
    }
}

/// Whether exact detection takes a fixed time too.
pub(in crate::mimo) fn is_within_window(shape: &Shape) -> bool {
    shape.transmit == 1 || shape.levels <= WINDOW
}

/// Writes near-ML `words` of two streams, and their LLRs. The best word of either root's window informs the bits of both.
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
        let channels = [pair.rooted(0), pair.rooted(1)];
        for (index, llrs) in
            llrs.chunks_exact_mut(shape.bits * V::LANES).take(received.matched.len()).enumerate()
        {
            let (matched, clipping) = received.at(index);
            let roots =
                [channels[0].receive(matched[0], matched[1]), channels[1].receive(matched[1], matched[0])];
            let (mut aims, mut tops, mut word, mut distances) = (matched, matched, matched, [zero; 2]);
            let mut least = [[[zero; WINDOW]; 2]; 2];
            unroll!(true, stream in 0..2 => {
            let root = &roots[stream];
            let (aim, count) = (root.aim(), zero.constant(WINDOW as f64));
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
            let partner = roots[1].complete(word[1], zero).0;
            let distance = roots[0].leaf(partner).1;
            word[0] = Complex::if_less(distance, distances[0], partner, word[0]);
            word[1] = roots[0].complete(word[0], zero).0;
            distances = [distance.min(distances[0]), roots[1].leaf(word[1]).1.min(distances[1])];
            words[index] = word;

            for (stream, root) in roots.iter().enumerate() {
                let mut output = Output::new(&mut llrs[shape.first_bit(stream) * V::LANES..], clipping, root);
                let (aim, variance) = (aims[stream], clipping.variance * root.inverse);
                unroll!(true, axis in 0..2 => {
                    let (mut bits, mut half) = (BITS, half_of(zero, BITS));
                    if BITS == 0 {
                        bits = shape.qams[stream].axis_bits()[axis];
                        half = root.half.part(axis);
                    }
                    let (best, aim) = (folds(word[stream].part(axis), half), folds(aim.part(axis).clamp(-half, half), half));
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
