//! The generator of D_n, its dual and E8, with Conway and Sloane's decoders (1982), in O(n).
//!
//! Each is Z^n or D_n, perhaps with a second coset that is moved by (1/2, …, 1/2). The closest point of Z^n is the
//! rounded target. That of D_n, whose entries have an even sum, may need the worst entry rounded the other way.
//!
//! The basis of D_n is `2 e_0`, then `e_i - e_(i-1)`. With two cosets, (1/2, …, 1/2) replaces the last vector.

use super::generator::{Generator, Job, NO_GRAPH, View};
use crate::error::Result;
use crate::numeric::{Isa, Real, Simd, largest_magnitude, minus_product};

#[derive(Clone, Copy)]
pub(crate) struct Cosets<T> {
    pub n: usize,
    /// Whether the first coset is D_n, and not Z^n.
    pub is_even: bool,
    pub has_halves: bool,
    pub scale: T,
    /// What rounding to `T` took from `scale`.
    pub low: T,
}

/// The closest point of one coset: the rounded target, but for the `flipped` entry.
struct Rounding<T> {
    shift: T,
    flipped: Option<usize>,
    /// In `f64` whatever `T` is: in `f32` a long sum would lose the answer.
    distance_sq: f64,
}

impl<T: Real> Cosets<T> {
    /// The entries of the point with these coefficients, in units of the scale.
    fn entries(&self, values: &[T]) -> impl Iterator<Item = T> {
        let values = &values[..self.n];
        let (core, shift) = match values.split_last() {
            Some((&last, core)) if self.has_halves => (core, T::HALF * last),
            _ => (values, T::ZERO),
        };
        let value = |i: usize| core.get(i).copied().unwrap_or(T::ZERO);
        (0..self.n).map(move |i| match i {
            _ if !self.is_even => value(i) + shift,
            0 => T::TWO * value(0) - value(1) + shift,
            _ => value(i) - value(i + 1) + shift,
        })
    }

    fn round(&self, view: &[T], shift: T) -> Rounding<T> {
        let mut distance_sq = 0.0;
        let mut sum = 0_i64;
        let mut worst = 0;
        let mut worst_miss = T::ZERO;
        for (axis, &entry) in view.iter().enumerate() {
            let miss = (entry - shift - (entry - shift).nearest()).abs();
            distance_sq += (miss * miss).to_f64();
            sum = sum.wrapping_add((entry - shift).to_integer());
            worst = core::hint::select_unpredictable(miss > worst_miss, axis, worst);
            worst_miss = miss.greater(worst_miss);
        }
        let flipped = (self.is_even && sum % 2 != 0).then_some(worst);
        distance_sq += flipped.map_or(0.0, |_| 1.0 - 2.0 * worst_miss.to_f64());
        Rounding { shift, flipped, distance_sq }
    }

    #[inline(never)]
    fn decode(&self, view: &[T], coordinates: &mut [T]) {
        let view = &view[..self.n];
        let whole = self.round(view, T::ZERO);
        let halves = self.has_halves.then(|| self.round(view, T::HALF));
        let Rounding { shift, flipped, .. } =
            halves.filter(|halves| halves.distance_sq < whole.distance_sq).unwrap_or(whole);
        // A first approach to a far target may have entries of any size. These bounds keep its integers from overflowing.
        let limit = T::HALF / T::EPSILON;
        let integer = |axis: usize| {
            let entry = (view[axis] - shift).lesser(limit).greater(-limit);
            let other_way = if entry < entry.nearest() { -1 } else { 1 };
            entry.to_integer() + if flipped == Some(axis) { other_way } else { 0 }
        };

        let mut core = self.n;
        let mut base = 0;
        if self.has_halves {
            core -= 1;
            base = integer(core);
            coordinates[core] = T::from_integer(2 * base) + T::TWO * shift;
        }
        // A sum that saturates is far beyond the largest coefficient, and is refused as that.
        let mut sum = 0_i64;
        for axis in (0..core).rev() {
            sum = if self.is_even { sum.saturating_add(integer(axis) - base) } else { integer(axis) - base };
            coordinates[axis] = T::from_integer(if self.is_even && axis == 0 { sum / 2 } else { sum });
        }
    }

    /// The natural logarithm of the volume.
    pub fn log_volume(&self) -> f64 {
        let doublings = f64::from(self.is_even) - f64::from(self.has_halves);
        self.n as f64 * self.scale.to_f64().ln() + doublings * core::f64::consts::LN_2
    }
}

impl<T: Real> Generator<T> for Cosets<T> {
    #[inline(always)]
    fn view<I: Isa>(&self, _: I, target: &[T], view: &mut [T]) {
        view[self.n..].fill(T::ZERO);
        for (scaled, &entry) in view.iter_mut().zip(target) {
            *scaled = entry / self.scale;
        }
    }

    fn point(&self, _: Simd, values: &[T], point: &mut [T]) -> T {
        for (entry, steps) in point.iter_mut().zip(self.entries(values)) {
            *entry = self.scale * steps;
        }
        largest_magnitude(&point[..self.n]) * T::from_count(self.n).sqrt()
    }

    fn subtract(&self, _: Simd, values: &[T], residual: &mut [T]) {
        for (rest, steps) in residual.iter_mut().zip(self.entries(values)) {
            *rest = minus_product(*rest, self.scale, steps) - self.low * steps;
        }
    }

    fn check_listable(&self) -> Result<()> {
        Err(NO_GRAPH)
    }

    fn kind_of_view(&self) -> View {
        View::Own
    }

    #[inline(always)]
    fn solve<I: Isa>(&self, _: I, _: Job<'_, T>, view: &[T], coordinates: &mut [T]) -> Result<bool> {
        self.decode(view, coordinates);
        Ok(true)
    }
}
