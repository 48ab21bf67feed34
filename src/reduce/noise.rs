//! The one rule for what in a lattice's numbers is noise.
//!
//! **Nothing is noise unless the numbers show it.** If no inner product has the wrong sign, and none is
//! the mere residue of rounding, every product is an edge, however light. Otherwise the worst wrong sign
//! measures the noise, and products of the right sign up to twice that go too: a sparse lattice that was
//! rounded would otherwise turn dense. The caller's tolerance caps both. Every test is a cosine.

use crate::error::{Error, Result};
use crate::numeric::Real;

/// The largest cosine that passes for a right angle by default. Rounding two vectors to single
/// precision moves their cosine by up to 1.2e-7; this leaves room for a few operations in that precision.
pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// Beyond this a tolerance would hide real mistakes: it is an angle of almost six degrees.
const MAX_TOLERANCE: f64 = 0.1;

/// A mantissa that ends in this many zeros was not rounded. Rounding gives that once in 16 times.
const SPARE_BITS: u32 = 4;

/// The cosine that a few rounded operations, such as a rotation, give two orthogonal vectors.
pub(crate) fn rounding<T: Real>() -> T {
    T::of(16.0) * T::EPSILON
}

/// What the digits of some numbers say of where they came from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Digits {
    /// Integers, a few bits to spare in every mantissa, or multiples of one unit with two bits to spare.
    Exact,
    /// Exact as doubles, but they fill the mantissas of single precision, and so were rounded to that.
    Single,
    Rounded,
}

impl Digits {
    pub fn of<T: Real>(entries: &[T]) -> Self {
        let mut nonzero = 0_usize;
        let mut filling_single = 0_usize;
        let mut longest = 0;
        let mut lowest = i32::MAX;
        let mut highest = i32::MIN;
        for bits in entries.iter().filter_map(|entry| entry.significant_bits()) {
            nonzero += 1;
            // Three in four numbers that were rounded to 24 bits use one of the last two.
            filling_single += usize::from(bits.len() as u32 >= f32::MANTISSA_DIGITS - 1);
            longest = longest.max(bits.len() as u32);
            lowest = lowest.min(bits.start);
            highest = highest.max(bits.end);
        }
        let digits = T::MANTISSA_BITS as i32;
        let are_integers = lowest >= 0 && highest <= digits;
        if nonzero == 0 || are_integers {
            Self::Exact
        } else if longest + SPARE_BITS > T::MANTISSA_BITS && highest - lowest + 2 > digits {
            Self::Rounded
        } else if 3 * filling_single > nonzero {
            Self::Single
        } else {
            Self::Exact
        }
    }
}

/// What may pass for a right angle.
#[derive(Clone, Copy)]
pub(crate) struct Rule<T> {
    pub tolerance: T,
    /// How far the last vector may be from minus the sum of the others, relative to the root of the sum of
    /// all squared lengths.
    pub sum_error: T,
}

impl<T: Real> Rule<T> {
    /// Only rounding passes.
    pub const EXACT: Self = Self { tolerance: T::ZERO, sum_error: T::ZERO };

    pub fn new(tolerance: T) -> Result<Self> {
        if !(T::ZERO..=T::of(MAX_TOLERANCE)).contains(&tolerance) {
            return Err(Error::InvalidArgument("the tolerance must be from 0 to 0.1"));
        }
        Ok(Self { tolerance, sum_error: T::ZERO })
    }

    /// For a basis with these digits. If it was rounded to single precision, then so would its last vector
    /// have been, and a superbasis with that one would pass.
    pub fn for_basis(self, digits: Digits) -> Self {
        let single = self.tolerance.lesser(T::of(f32::EPSILON as f64));
        Self { sum_error: if digits == Digits::Single { single } else { T::ZERO }, ..self }
    }

    /// The largest cosine that passes, and the largest relative error in a sum or in a symmetry.
    pub fn allowed(self) -> T {
        self.tolerance + rounding()
    }

    /// The same for a cosine with the last vector, which is a sum of all the others. `reach` is the root of the
    /// sum of all squared lengths, over that vector's length.
    pub fn allowed_for_last(self, reach: T) -> T {
        self.allowed() + (rounding::<T>() + self.sum_error) * reach
    }

    /// The size up to which a product of the right sign is noise, given the `worst` of the wrong sign and the
    /// `floor` that rounding sets. `cap` is what the tolerance allows.
    pub fn noise(worst: T, floor: T, cap: T) -> T {
        floor.greater((T::TWO * worst).lesser(cap))
    }
}

/// Whether the `worst` wrong sign stands out among the `products`. Noise would touch every right angle alike,
/// and leave one in a thousand at a thousandth of its size. Light edges leave most of them alone.
pub(crate) fn stands_out(worst: f64, products: impl Iterator<Item = f64> + Clone) -> bool {
    let count_below = |size: f64| products.clone().filter(|product| product.abs() <= size).count();
    8 * count_below(worst / 1000.0) > count_below(2.0 * worst)
}
