//! The scalar type of the engines: `f32` or `f64`.

use core::fmt::Debug;
use core::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Range, Sub, SubAssign};

use super::simd::vector::Lane;

/// A type that targets may have, and that their decoding then computes in: `f64` or `f32`.
pub trait Scalar: Real {}

impl Scalar for f64 {}
impl Scalar for f32 {}

/// What the engines need of a floating-point type. Nothing for `f32` passes through `f64` at run
/// time, apart from the two conversions, because a Cortex-M4F has no double-precision unit.
pub trait Real:
    Lane
    + bytemuck::Pod
    + Debug
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const NAME: &'static str;
    /// The bits of a mantissa.
    const MANTISSA_BITS: u32;
    const ZERO: Self;
    const HALF: Self;
    const ONE: Self;
    const TWO: Self;
    const EPSILON: Self;
    const INFINITY: Self;
    /// The largest finite number, and the least positive one that is normal.
    const MAX: Self;
    const MIN_POSITIVE: Self;
    /// 1.5 / `EPSILON`. Added to a smaller number, it leaves that number's nearest integer in the
    /// low bits.
    const ROUNDER: Self;
    /// The largest coefficient: 1 / (16 `EPSILON`), so that sums of a few stay exact integers.
    const COEFFICIENT_LIMIT: Self;
    /// The relative error that a short cut may add to a squared distance: about an eighth of the
    /// accuracy that is promised, 1e-9 for `f64` and 1e-3 for `f32`.
    const ERROR_BUDGET: Self;
    /// In a lattice of the first kind, weights within this factor of each other always keep that accuracy.
    const WEIGHT_RANGE: Self;
    /// Squared lengths lie within this factor of 1. The margin to overflow and underflow covers
    /// sums over a large graph and the low halves of exact products.
    const RANGE: Self;
    /// 2^ceil(digits / 2) + 1, which splits a number into halves whose products are exact.
    const SPLITTER: Self;

    /// For constants, which fold at compile time, and for narrowing a lattice.
    fn of(value: f64) -> Self;
    fn to_f64(self) -> f64;
    fn from_count(count: usize) -> Self;
    /// Rounds towards zero and saturates.
    fn to_count(self) -> usize;
    /// Exact up to twice `COEFFICIENT_LIMIT`, where it saturates.
    fn from_integer(value: i64) -> Self;
    /// The nearest integer, for magnitudes up to 0.5 / `EPSILON`.
    fn to_integer(self) -> i64;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// The magnitude, as an integer and the exponent of the power of two that it is multiplied by.
    fn decompose(self) -> (u64, i32);

    /// The powers of two from the lowest bit that is set to the highest; `None` for zero.
    fn significant_bits(self) -> Option<Range<i32>> {
        let (mantissa, exponent) = self.decompose();
        let highest = mantissa.checked_ilog2()?;
        Some(exponent + mantissa.trailing_zeros() as i32..exponent + highest as i32 + 1)
    }

    /// The nearest integer, ties to even, for magnitudes up to 0.5 / `EPSILON`.
    #[inline]
    fn nearest(self) -> Self {
        (self + Self::ROUNDER) - Self::ROUNDER
    }

    /// The largest integer not above `self`, in the range of [`Real::nearest`].
    #[inline]
    fn below(self) -> Self {
        let nearest = self.nearest();
        if nearest > self { nearest - Self::ONE } else { nearest }
    }

    /// `other` unless `self` is less: one instruction, unlike IEEE `min`.
    #[inline]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    /// `other` unless `self` is greater.
    #[inline]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    /// Whether `|self| <= limit`, which NaN is not.
    #[inline]
    fn within(self, limit: Self) -> bool {
        self.abs() <= limit
    }

    #[inline]
    fn finite(self) -> bool {
        self.abs() < Self::INFINITY
    }

    /// Whether `self` is a squared length that the engines can work with.
    fn in_range(self) -> bool {
        self <= Self::RANGE && self * Self::RANGE >= Self::ONE
    }
}

/// Whichever has the precision `T`.
#[inline]
pub(crate) fn either<T: Real>(double: f64, single: f32) -> T {
    bytemuck::try_cast(single).unwrap_or(T::of(double))
}

macro_rules! real {
    ($t:ident, $int:ident, $name:literal, $sqrt:ident, budget: $budget:literal, weights: $weights:literal, range: $range:literal) => {
        impl Real for $t {
            const NAME: &'static str = $name;
            const MANTISSA_BITS: u32 = $t::MANTISSA_DIGITS;
            const ZERO: Self = 0.0;
            const HALF: Self = 0.5;
            const ONE: Self = 1.0;
            const TWO: Self = 2.0;
            const EPSILON: Self = $t::EPSILON;
            const INFINITY: Self = $t::INFINITY;
            const MAX: Self = $t::MAX;
            const MIN_POSITIVE: Self = $t::MIN_POSITIVE;
            const ROUNDER: Self = 1.5 / $t::EPSILON;
            const COEFFICIENT_LIMIT: Self = 0.0625 / $t::EPSILON;
            const ERROR_BUDGET: Self = $budget;
            const WEIGHT_RANGE: Self = $weights;
            const RANGE: Self = $range;
            const SPLITTER: Self = ((1 << $t::MANTISSA_DIGITS.div_ceil(2)) + 1) as $t;

            fn of(value: f64) -> Self {
                value as $t
            }
            fn to_f64(self) -> f64 {
                self as f64
            }
            fn from_count(count: usize) -> Self {
                count as u32 as $t
            }
            fn to_count(self) -> usize {
                self as u32 as usize
            }
            #[inline(always)]
            fn from_integer(value: i64) -> Self {
                const LIMIT: i64 = 2 * <$t>::COEFFICIENT_LIMIT as i64;
                value.clamp(-LIMIT, LIMIT) as $int as $t
            }
            fn to_integer(self) -> i64 {
                (self + Self::ROUNDER).to_bits().wrapping_sub(Self::ROUNDER.to_bits()) as $int as i64
            }
            fn abs(self) -> Self {
                $t::abs(self)
            }
            fn sqrt(self) -> Self {
                libm::$sqrt(self)
            }
            fn decompose(self) -> (u64, i32) {
                let bits = $t::abs(self).to_bits();
                let stored = Self::MANTISSA_BITS - 1;
                let biased = (bits >> stored) as i32;
                let mantissa = if biased > 0 { bits % (1 << stored) + (1 << stored) } else { bits };
                (mantissa.into(), biased.max(1) - ($t::MAX_EXP - 1) - stored as i32)
            }
        }
    };
}

real!(f64, i64, "double", sqrt, budget: 1.2e-10, weights: 1e9, range: 1e260);
real!(f32, i32, "single", sqrtf, budget: 1.2e-4, weights: 1e3, range: 1e28);
