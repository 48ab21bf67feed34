//! Operations on whole slices, of any length and alignment.

use super::{DoubleDouble, Isa, Real, Simd, Vector, dispatch, two_sum};
use crate::error::{Error, Result};

/// The inner product of two slices of one length.
#[inline]
pub(crate) fn dot<T: Real>(simd: Simd, a: &[T], b: &[T]) -> T {
    dispatch!(simd, |isa| dot_on(isa, a, b))
}

#[inline(always)]
pub(crate) fn dot_on<T: Real, I: Isa>(isa: I, a: &[T], b: &[T]) -> T {
    // Four sums hide the latency of the additions, and make the rounding error grow more slowly.
    let a = a.chunks_exact(4 * T::LANES);
    let b = b.chunks_exact(4 * T::LANES);
    let tail = a.remainder().iter().zip(b.remainder()).fold(T::ZERO, |sum, (&a, &b)| sum + a * b);
    let mut sums = [isa.splat(T::ZERO); 4];
    for (a, b) in a.zip(b) {
        for k in 0..4 {
            sums[k] = isa.load(&a[k * T::LANES..]).mul_add(isa.load(&b[k * T::LANES..]), sums[k]);
        }
    }
    ((sums[0] + sums[1]) + (sums[2] + sums[3])).sum() + tail
}

/// Copies `from` to the start of `to`, and zeroes the rest.
pub(crate) fn copy_padded<T: Real>(from: &[T], to: &mut [T]) {
    to[..from.len()].copy_from_slice(from);
    to[from.len()..].fill(T::ZERO);
}

/// `to += from`.
pub(crate) fn add<T: Real>(to: &mut [T], from: &[T]) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to += from;
    }
}

/// `to += factor * from`.
#[inline]
pub(crate) fn add_scaled<T: Real>(simd: Simd, to: &mut [T], factor: T, from: &[T]) {
    if factor != T::ZERO {
        dispatch!(simd, |_isa| to.iter_mut().zip(from).for_each(|(to, &from)| *to += factor * from));
    }
}

/// The inner product in twice the precision (Ogita, Rump and Oishi, 2005).
pub(crate) fn dot_accurately<T: Real>(simd: Simd, a: &[T], b: &[T]) -> DoubleDouble<T> {
    dispatch!(simd, |isa| dot_accurately_on(isa, a, b))
}

#[inline(always)]
fn dot_accurately_on<T: Real, I: Isa>(isa: I, a: &[T], b: &[T]) -> DoubleDouble<T> {
    let a = a.chunks_exact(T::LANES);
    let b = b.chunks_exact(T::LANES);
    let mut total = DoubleDouble::new(T::ZERO);
    for (&a, &b) in a.remainder().iter().zip(b.remainder()) {
        total = total + DoubleDouble::new(a) * DoubleDouble::new(b);
    }
    let mut sums = isa.splat(T::ZERO);
    let mut errors = isa.splat(T::ZERO);
    for (a, b) in a.zip(b) {
        let a = isa.load(a);
        let b = isa.load(b);
        let lost;
        (sums, lost) = two_sum(sums, a * b);
        errors = errors + (lost + a.product_error(b, a * b));
    }
    lanes_of(sums)[..T::LANES]
        .iter()
        .fold(total + DoubleDouble::new(errors.sum()), |total, &sum| total + DoubleDouble::new(sum))
}

/// Room for a register of either precision.
pub(crate) const ROOM: usize = 8;

#[inline(always)]
pub(crate) fn lanes_of<T: Real>(vector: impl Vector<Scalar = T>) -> [T; ROOM] {
    let mut lanes = [T::ZERO; ROOM];
    vector.store(&mut lanes);
    lanes
}

/// `row += times * source`, for rows that are each a slice of high and a slice of low parts.
pub(crate) fn add_multiple(
    simd: Simd,
    [high, low]: [&mut [f64]; 2],
    times: DoubleDouble<f64>,
    source: [&[f64]; 2],
) {
    let entries = high.iter_mut().zip(low).zip(source[0].iter().zip(source[1]));
    dispatch!(simd, |_isa| {
        for ((high, low), (&source_high, &source_low)) in entries {
            let sum = DoubleDouble { high: *high, low: *low }
                + times * DoubleDouble { high: source_high, low: source_low };
            *high = sum.high;
            *low = sum.low;
        }
    });
}

/// Whether every magnitude is below `limit`, which NaN is not.
#[inline]
pub(crate) fn all_below<T: Real>(simd: Simd, values: &[T], limit: T) -> bool {
    let one_by_one = |values: &[T]| values.iter().fold(true, |all, value| all & (value.abs() < limit));
    if !cfg!(hosted) {
        return one_by_one(values);
    }
    // The compiler's own vector loop takes twice the instructions, which shows in a batch of small decodes.
    let pairs = values.chunks_exact(2 * T::LANES);
    one_by_one(pairs.remainder())
        & dispatch!(simd, |isa| {
            let mut lanes = u32::MAX;
            for pair in pairs {
                lanes &= isa.load(pair).abs().less(isa.splat(limit));
                lanes &= isa.load(&pair[T::LANES..]).abs().less(isa.splat(limit));
            }
            lanes.trailing_ones() as usize >= T::LANES
        })
}

/// The greatest magnitude, leaving NaN aside.
#[inline]
pub(crate) fn largest_magnitude<T: Real>(values: &[T]) -> T {
    values.iter().fold(T::ZERO, |largest, value| value.abs().greater(largest))
}

/// Sorts by falling key, and then by rising index.
pub(crate) fn sort_falling(items: &mut [(f64, usize)]) {
    items.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
}

/// Fails at the first NaN or infinity in `rows`, each of which is a `what` of `width` entries.
pub(crate) fn check_finite<T: Real>(what: &'static str, rows: &[T], width: usize) -> Result<()> {
    match rows.iter().position(|value| !value.finite()) {
        Some(at) => Err(Error::NotFinite { what, index: at / width, entry: at % width }),
        None => Ok(()),
    }
}

/// Fails unless every value is small enough for exact arithmetic on integers.
#[inline]
pub(crate) fn check_exact<T: Real>(values: &[T]) -> Result<()> {
    let exact = values.iter().fold(true, |exact, value| exact & value.within(T::COEFFICIENT_LIMIT));
    if exact { Ok(()) } else { Err(Error::TooFar { index: 0 }) }
}

/// Calls `visit(i, j)` for every `j < i < count`, in an order that keeps rows `i` in the cache while
/// rows `j` stream past. For each `i` the `j` ascend.
#[inline(always)]
pub(crate) fn for_each_pair(count: usize, mut visit: impl FnMut(usize, usize)) {
    for first in (0..count).step_by(PANEL) {
        let end = count.min(first + PANEL);
        for j in 0..end {
            (first.max(j + 1)..end).for_each(|i| visit(i, j));
        }
    }
}

/// Rows that a factorisation works on at once: 256 KiB at the largest dense size.
pub(crate) const PANEL: usize = 8;

/// Rows `to` and `from` of a matrix.
pub(crate) fn pair<T>(matrix: &mut [T], width: usize, to: usize, from: usize) -> [&mut [T]; 2] {
    let rows = [to * width..(to + 1) * width, from * width..(from + 1) * width];
    matrix.get_disjoint_mut(rows).expect("two different rows")
}

pub(crate) fn swap_rows<T>(matrix: &mut [T], width: usize, i: usize, j: usize) {
    if i != j {
        let [first, second] = pair(matrix, width, i, j);
        first.swap_with_slice(second);
    }
}
