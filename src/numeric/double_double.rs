//! Twice the working precision, as the unevaluated sum of two numbers (Dekker, 1971).
//!
//! A far target is the small difference of large terms. These sums keep that difference to full
//! precision.

use core::ops::{Add, Mul, Neg, Sub};

use super::real::Real;

/// The rounded sum of `a` and `b`, and what the rounding lost. Works on scalars and on vectors.
#[inline(always)]
pub(crate) fn two_sum<V: Copy + Add<Output = V> + Sub<Output = V>>(a: V, b: V) -> (V, V) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// `a * b - product` without rounding and without a fused multiply-add.
#[inline(always)]
pub(crate) fn product_error<T: Real>(a: T, b: T, product: T) -> T {
    let split = |x: T| {
        let scaled = x * T::SPLITTER;
        let high = scaled - (scaled - x);
        (high, x - high)
    };
    let (a_high, a_low) = split(a);
    let (b_high, b_low) = split(b);
    ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low
}

/// The number `high + low`, where `high` is that number rounded.
#[derive(Clone, Copy, Debug, bytemuck::Zeroable)]
pub(crate) struct DoubleDouble<T> {
    pub high: T,
    pub low: T,
}

impl<T: Real> DoubleDouble<T> {
    pub fn new(high: T) -> Self {
        Self { high, low: T::ZERO }
    }

    fn normalised(high: T, low: T) -> Self {
        let (high, low) = two_sum(high, low);
        Self { high, low }
    }

    /// One Newton step from the quotient of the high parts.
    pub fn divide(self, divisor: Self) -> Self {
        let first = self.high / divisor.high;
        Self::normalised(first, (self - divisor * Self::new(first)).high / divisor.high)
    }

    /// One Newton step from the root of the high part, which must be positive.
    pub fn sqrt(self) -> Self {
        let first = Self::new(self.high.sqrt());
        Self::normalised(first.high, (self - first * first).high / (T::TWO * first.high))
    }
}

impl<T: Real> Add for DoubleDouble<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (sum, error) = two_sum(self.high, other.high);
        Self::normalised(sum, error + self.low + other.low)
    }
}

impl<T: Real> Neg for DoubleDouble<T> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl<T: Real> Sub for DoubleDouble<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<T: Real> Mul for DoubleDouble<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.high * other.high;
        let cross = self.high * other.low + self.low * other.high;
        Self::normalised(product, product_error(self.high, other.high, product) + cross)
    }
}

/// `minuend - a * b`, with the error of the result alone where the two nearly cancel.
pub(crate) fn minus_product<T: Real>(minuend: T, a: T, b: T) -> T {
    let product = a * b;
    (minuend - product) - product_error(a, b, product)
}

impl<T> From<[T; 2]> for DoubleDouble<T> {
    fn from([high, low]: [T; 2]) -> Self {
        Self { high, low }
    }
}

impl<T> From<DoubleDouble<T>> for [T; 2] {
    fn from(wide: DoubleDouble<T>) -> Self {
        [wide.high, wide.low]
    }
}

/// What rounding to single precision takes from a number. Frames keep it, so that far targets still meet the
/// same lattice.
pub(crate) fn lost(value: f64) -> f32 {
    (value - f64::from(value as f32)) as f32
}
