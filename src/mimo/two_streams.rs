//! One or two streams, with no tree.
//!
//! Once the symbol of one stream, the root, is fixed, the best symbol of the other is found by rounding. Trying
//! every root symbol gives the root's exact LLRs, and swapping the roles gives the other's (Siti and Fitz,
//! 2006). For hard decisions the root's symbols are tried from the cheapest, until none can win. Either way a
//! resource element costs at most one step for each symbol.

use super::axis::{Zigzag, nearest_symbol};
use super::elements::Elements;
use super::scale::{self, faint};
use crate::modulation::{MAX_LEVELS, Qam};
use crate::numeric::{Complex, Real, Vector, enabled};

/// One stream's own terms of the distance: `energy |x|² - 2 Re conj(matched) x`.
#[derive(Clone, Copy)]
struct Stream<V> {
    energy: V,
    matched: Complex<V>,
    half: Complex<V>,
}

/// The Gram matrix and the matched filter's output. A stream that does not exist has the one symbol 0.
#[derive(Clone, Copy)]
struct Pair<V> {
    root: Stream<V>,
    other: Stream<V>,
    /// The other's column, conjugated, times the root's.
    product: Complex<V>,
    /// The energy of the whole resource element.
    energy: V,
}

impl<V: Vector<Scalar: Real>> Pair<V> {
    #[inline(always)]
    fn load(group: &Elements<'_, V::Scalar>, scale: V) -> Self {
        let (shape, isa, zero) = (group.shape, scale.isa(), scale.constant(0.0));
        let (channels, received) = group.lanes(shape.transmit, shape.receive);
        let mut root = Stream { energy: zero, matched: Complex::both(zero), half: Complex::both(zero) };
        let (mut other, mut product, mut energy) = (root, Complex::both(zero), zero);
        for antenna in 0..shape.receive {
            let sample = received.at::<V>(isa, antenna).scale(scale);
            let column = channels.at::<V>(isa, antenna).scale(scale);
            energy = sample.dot_add(sample, energy);
            root.add(column, sample);
            if shape.transmit == 2 {
                let second = channels.at::<V>(isa, shape.receive + antenna).scale(scale);
                other.add(second, sample);
                product = product.add_product(second.conj(), column);
            }
        }
        energy = energy + root.energy + other.energy;
        product = product * root.count_in_steps(shape.qams[0]);
        if shape.transmit == 2 {
            product = product * other.count_in_steps(shape.qams[1]).conj();
        }
        Self { root, other, product, energy }
    }

    #[inline(always)]
    fn swapped(self) -> Self {
        Self { root: self.other, other: self.root, product: self.product.conj(), ..self }
    }

    /// Completes the square in the other stream.
    #[inline(always)]
    fn eliminate(&self) -> Eliminated<V> {
        let Self { root, other, product, energy } = *self;
        let weight = other.energy.max(faint(energy));
        let inverse = weight.constant(1.0) / weight;
        let (centre, coupling) = (other.matched.scale(inverse), product.scale(inverse));
        let root = Stream {
            energy: root.energy - coupling.dot_add(product, weight.constant(0.0)),
            matched: root.matched.sub_product(product.conj(), centre),
            half: root.half,
        };
        Eliminated { root, weight, centre, coupling, half: other.half }
    }
}

impl<V: Vector<Scalar: Real>> Stream<V> {
    #[inline(always)]
    fn add(&mut self, column: Complex<V>, sample: Complex<V>) {
        self.energy = column.dot_add(column, self.energy);
        self.matched = self.matched.add_product(column.conj(), sample);
    }

    /// Changes the unit of the symbols to the step of `qam`, and returns that step.
    #[inline(always)]
    fn count_in_steps(&mut self, qam: Qam) -> Complex<V> {
        let (isa, zero) = (self.energy.isa(), self.energy.constant(0.0));
        let step = Complex::<V>::splat(isa, qam.step());
        self.energy = self.energy * step.dot_add(step, zero);
        self.matched = step.conj() * self.matched;
        self.half = Complex::splat(isa, qam.halves());
        step
    }

    /// What a `value` costs on the axis whose part of `matched` is given.
    #[inline(always)]
    fn cost(&self, matched: V, value: V) -> V {
        self.energy.mul_add(value, -(matched + matched)) * value
    }
}

/// The distance as the root's own terms, plus `weight |centre - coupling x_root - x_other|²`.
#[derive(Clone, Copy)]
struct Eliminated<V> {
    root: Stream<V>,
    weight: V,
    centre: Complex<V>,
    coupling: Complex<V>,
    half: Complex<V>,
}

impl<V: Vector<Scalar: Real>> Eliminated<V> {
    /// The other's best symbol for this symbol of the root, and its squared error.
    #[inline(always)]
    fn complete(&self, symbol: Complex<V>) -> (Complex<V>, V) {
        let centre = self.centre.sub_product(self.coupling, symbol);
        let other = nearest_symbol(centre, self.half);
        let error = centre - other;
        (other, error.im.mul_add(error.im, error.re * error.re))
    }

    /// The best symbols of the root and of the other.
    #[inline(always)]
    fn closest(&self, least_energy: V) -> [Complex<V>; 2] {
        let root = Stream { energy: self.root.energy.max(least_energy), ..self.root };
        let (one, shift) = (root.energy.constant(1.0), root.energy.constant(-0.5));
        let inverse = one / root.energy;
        let mut row =
            RootAxis::start(&root, root.matched.re, root.matched.re.mul_add(inverse, shift), root.half.re);
        let first =
            RootAxis::start(&root, root.matched.im, root.matched.im.mul_add(inverse, shift), root.half.im);
        let (mut best, mut least) = ([root.half; 2], one.constant(f64::INFINITY));
        while (row.cost + first.cost).any_less(least) {
            let mut column = first;
            while (row.cost + column.cost).any_less(least) {
                let symbol = Complex { re: row.zigzag.value, im: column.zigzag.value };
                let (other, error) = self.complete(symbol);
                let distance = self.weight.mul_add(error, row.cost + column.cost);
                best[0] = Complex::if_less(distance, least, symbol, best[0]);
                best[1] = Complex::if_less(distance, least, other, best[1]);
                least = distance.min(least);
                column.advance(&root, root.matched.im, root.half.im);
            }
            row.advance(&root, root.matched.re, root.half.re);
        }
        best
    }

    /// Lowers `least[axis][level]` to the distance of each symbol of the root that has that level, for the real
    /// parts from `top` down in steps of `stride`.
    #[inline(always)]
    fn try_rows(&self, [rows, columns]: [usize; 2], top: V, stride: V, least: &mut [&mut [V]; 2]) {
        let (root, one) = (&self.root, top.constant(1.0));
        let ([by_row, by_column], mut re) = (least, top);
        for row in &mut by_row[..rows] {
            let (row_cost, mut im) = (root.cost(root.matched.re, re), root.half.im);
            for column in &mut by_column[..columns] {
                let own = row_cost + root.cost(root.matched.im, im);
                let distance = self.weight.mul_add(self.complete(Complex { re, im }).1, own);
                (*row, *column) = (distance.min(*row), distance.min(*column));
                im = im - one;
            }
            re = re - stride;
        }
    }

    /// Sets `least[axis][level]` to the least distance with the root at that level, counted from the top.
    #[inline(always)]
    fn least_by_level(&self, group: &Elements<'_, V::Scalar>, least: &mut [&mut [V]; 2]) {
        let (root, one, lanes) = (&self.root, self.weight.constant(1.0), V::LANES);
        let [rows, columns] = [least[0].len(), least[1].len()];
        if group.shape.transmit == 1 {
            let parts = [(root.matched.re, root.half.re), (root.matched.im, root.half.im)];
            for (least, (matched, mut value)) in least.iter_mut().zip(parts) {
                for least in least.iter_mut() {
                    *least = root.cost(matched, value);
                    value = value - one;
                }
            }
            return;
        }
        least[0].fill(one.constant(f64::INFINITY));
        least[1].fill(one.constant(f64::INFINITY));
        if group.count > 1 || rows < lanes || lanes == 1 {
            return self.try_rows([rows, columns], root.half.re, one, least);
        }
        // Every lane holds the same resource element, so they share out its rows.
        let top = root.half.re - V::from_fn(one.isa(), <V::Scalar>::from_count);
        self.try_rows([rows / lanes, columns], top, one.constant(lanes as f64), least);
        for row in (0..rows).rev() {
            least[0][row] = V::splat(one.isa(), least[0][row / lanes].lane(row % lanes));
        }
        for column in least[1].iter_mut() {
            *column = V::splat(one.isa(), -(-*column).largest());
        }
    }
}

/// One axis of the root, from its cheapest value on.
#[derive(Clone, Copy)]
struct RootAxis<V> {
    zigzag: Zigzag<V>,
    rank: V,
    /// It never falls, and past the last value it is infinite.
    cost: V,
}

impl<V: Vector<Scalar: Real>> RootAxis<V> {
    #[inline(always)]
    fn start(root: &Stream<V>, matched: V, shifted_aim: V, half: V) -> Self {
        let zigzag = Zigzag::start(shifted_aim, half);
        Self { zigzag, rank: half.constant(0.0), cost: root.cost(matched, zigzag.value) }
    }

    #[inline(always)]
    fn advance(&mut self, root: &Stream<V>, matched: V, half: V) {
        self.rank = self.rank + half.constant(1.0);
        self.zigzag.advance(self.rank, half);
        let cost = root.cost(matched, self.zigzag.value).max(self.cost);
        self.cost = half.if_less(self.zigzag.value, half.constant(f64::INFINITY), cost);
    }
}

#[inline(always)]
pub(super) fn detect<V: Vector<Scalar: Real>>(
    isa: V::Isa,
    group: &mut Elements<'_, V::Scalar>,
    limit: V::Scalar,
) {
    let mut scale = V::splat(isa, <V::Scalar>::ONE);
    let mut pair = Pair::load(group, scale);
    if let Some(better) = scale::rescue(group, pair.energy) {
        scale = better;
        pair = reload(group, scale);
    }
    if group.outputs.bits.is_some() {
        decide(group, &pair);
    }
    if group.outputs.llrs.is_some() {
        write_llrs(group, pair, scale, limit);
    }
    group.write_proved(0);
}

#[inline(never)]
fn reload<V: Vector<Scalar: Real>>(group: &Elements<'_, V::Scalar>, scale: V) -> Pair<V> {
    enabled!(scale.isa(), Pair::load(group, scale))
}

/// The stronger stream is the root, since fewer of its symbols come near.
#[inline(always)]
fn decide<V: Vector<Scalar: Real>>(group: &mut Elements<'_, V::Scalar>, pair: &Pair<V>) {
    let (a, b) = (pair.root.energy, pair.other.energy);
    let mut sorted = *pair;
    let (root, other) = (&mut sorted.root, &mut sorted.other);
    (root.energy, other.energy) = a.swap_if_less(b, a, b);
    (root.matched, other.matched) = Complex::swap_if_less(a, b, root.matched, other.matched);
    (root.half, other.half) = Complex::swap_if_less(a, b, root.half, other.half);
    sorted.product = Complex::if_less(a, b, pair.product.conj(), pair.product);

    let [root, other] = sorted.eliminate().closest(faint(pair.energy));
    let (first, second) = Complex::swap_if_less(a, b, root, other);
    group.write_bits(0, pair.root.half - first);
    if group.shape.transmit == 2 {
        group.write_bits(1, pair.other.half - second);
    }
}

#[inline(never)]
fn write_llrs<V: Vector<Scalar: Real>>(
    group: &mut Elements<'_, V::Scalar>,
    mut pair: Pair<V>,
    scale: V,
    limit: V::Scalar,
) {
    enabled!(scale.isa(), {
        let (shape, variance, limit) =
            (group.shape, scale::variances(group, scale), V::splat(scale.isa(), limit));
        let [mut rows, mut columns] = [[scale; MAX_LEVELS]; 2];
        for stream in 0..shape.transmit {
            let bits = shape.qams[stream].axis_bits();
            let mut least = [&mut rows[..1 << bits[0]], &mut columns[..1 << bits[1]]];
            pair.eliminate().least_by_level(group, &mut least);
            for axis in 0..2 {
                for bit in (0..bits[axis]).rev() {
                    let excess = fold(&mut least[axis][..2 << bit]);
                    let llr = (if bit == 0 { excess } else { -excess } / variance).min(limit).max(-limit);
                    group.write_llr(usize::from(shape.first_bits[stream]) + 2 * bit + axis, llr);
                }
            }
            pair = pair.swapped();
        }
    })
}

/// Returns the least distance with the last bit of the levels' Gray code 1, less that with it 0. The first half
/// of `least` is left with the distances of the code without that bit.
#[inline(always)]
fn fold<V: Vector>(least: &mut [V]) -> V {
    let (mut zero, mut one) = (least[0], least[1]);
    for pair in 0..least.len() / 2 {
        let (first, second) = (least[2 * pair], least[2 * pair + 1]);
        // The last bit runs 0 1 1 0 0 1 1 0.
        (zero, one) = if pair % 2 == 0 {
            (zero.min(first), one.min(second))
        } else {
            (zero.min(second), one.min(first))
        };
        least[pair] = first.min(second);
    }
    one - zero
}
