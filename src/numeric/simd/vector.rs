//! One register of scalars, in any instruction set.

use core::ops::{Add, Div, Mul, Neg, Sub};

/// A scalar that registers hold.
pub trait Lane: Copy {
    /// One register of `Self`.
    type Vector<I: Isa>: Vector<Scalar = Self, Isa = I>;

    /// Scalars in a register. It is the same for every [`Isa`], so one layout serves them all.
    const LANES: usize = if cfg!(hosted) { 32 / size_of::<Self>() } else { 1 };
}

impl Lane for f64 {
    type Vector<I: Isa> = I::F64;
}

impl Lane for f32 {
    type Vector<I: Isa> = I::F32;
}

/// `len` rounded up to whole registers.
#[inline(always)]
pub(crate) const fn padded<T: Lane>(len: usize) -> usize {
    len.next_multiple_of(T::LANES)
}

/// Whether a kernel for bounds repays copies for particular sizes. Only a lattice in the caller's memory runs one in single
/// precision.
#[inline(always)]
pub(crate) fn repays_copies<T, I: Isa>(_: I) -> bool {
    const { I::IS_NATIVE && size_of::<T>() == 8 }
}

/// Proof that the processor has an instruction set.
pub trait Isa: Copy {
    type F64: Vector<Scalar = f64, Isa = Self>;
    type F32: Vector<Scalar = f32, Isa = Self>;

    /// Whether its registers are the processor's own, which repays larger code.
    const IS_NATIVE: bool = true;

    /// Runs `kernel` with the instructions enabled. A function that is not inlined needs this for its body.
    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        kernel()
    }

    #[inline(always)]
    fn splat<T: Lane>(self, value: T) -> T::Vector<Self> {
        Vector::splat(self, value)
    }

    /// The first `T::LANES` of `values`.
    #[inline(always)]
    fn load<T: Lane>(self, values: &[T]) -> T::Vector<Self> {
        Vector::load(self, values)
    }
}

/// One register of scalars. Operations act lane by lane unless they return a scalar, so code that has a problem of
/// its own in each lane reads as code for scalars.
pub trait Vector:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + 'static
{
    type Scalar: Lane;
    type Isa: Isa;
    type Sources: Copy;

    const LANES: usize = size_of::<Self>() / size_of::<Self::Scalar>();

    fn splat(isa: Self::Isa, value: Self::Scalar) -> Self;
    fn load(isa: Self::Isa, values: &[Self::Scalar]) -> Self;
    fn from_fn(isa: Self::Isa, lane: impl FnMut(usize) -> Self::Scalar) -> Self;
    fn store(self, values: &mut [Self::Scalar]);
    /// `self * factor + addend`, fused where the instruction set can.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `self * factor - product` without rounding, where `product` is the rounded product.
    fn product_error(self, factor: Self, product: Self) -> Self;
    /// `other` where either is NaN, as for `max`.
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    /// Bit k is set where lane k of `self` is less than that of `other`; NaN never is.
    fn less(self, other: Self) -> u32;
    /// `then` where `self < other`, and `otherwise` elsewhere.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    fn sum(self) -> Self::Scalar;
    fn largest(self) -> Self::Scalar;

    fn isa(self) -> Self::Isa;
    /// `value` in every lane.
    fn constant(self, value: f64) -> Self;
    fn lane(&self, lane: usize) -> Self::Scalar;
    /// The nearest integers, ties to even. Above 0.5 / `EPSILON` they may be a few units off.
    fn nearest(self) -> Self;
    /// The integers below, on the same terms.
    fn floor(self) -> Self;
    fn sqrt(self) -> Self;
    /// The first and the second entries of a pair for each lane.
    fn unzip(isa: Self::Isa, pair: impl Fn(usize) -> [Self::Scalar; 2]) -> [Self; 2];

    /// What tells [`Vector::permute`] to give each lane the one that `source` names.
    fn sources(isa: Self::Isa, source: impl Fn(usize) -> usize) -> Self::Sources;
    /// The same if each lane's source is in the lowest bits of its mantissa.
    fn to_sources(self) -> Self::Sources;
    fn permute(self, sources: Self::Sources) -> Self;

    /// A bit for each lane.
    const ALL: u32 = (1 << Self::LANES) - 1;

    /// Whether any lane of `self` is less than that of `other`.
    #[inline(always)]
    fn any_less(self, other: Self) -> bool {
        self.less(other) != 0
    }

    /// 1 where `self < other`, and 0 elsewhere.
    #[inline(always)]
    fn one_if_less(self, other: Self) -> Self {
        self.if_less(other, self.constant(1.0), self.constant(0.0))
    }

    /// [`Vector::min`], for numbers that are not negative.
    #[inline(always)]
    fn min_positive(self, other: Self) -> Self {
        self.min(other)
    }

    /// The nearest number from `low`, whose sign is negative, to `high`, whose sign is positive. NaN gives one of them.
    #[inline(always)]
    fn clamp(self, low: Self, high: Self) -> Self {
        self.min(high).max(low)
    }

    /// Exchanges `first` and `second` where `self < other`.
    #[inline(always)]
    fn swap_if_less(self, other: Self, first: Self, second: Self) -> (Self, Self) {
        (self.if_less(other, second, first), self.if_less(other, first, second))
    }
}

/// The methods of a [`Vector`] that take no intrinsic, for a tuple of an [`Isa`] and the bits of the lanes.
#[cfg(any(avx2, neon))]
macro_rules! plain_lanes {
    ($t:ty) => {
        #[inline(always)]
        fn isa(self) -> Self::Isa {
            self.0
        }
        #[inline(always)]
        fn constant(self, value: f64) -> Self {
            Self::splat(self.0, value as $t)
        }
        #[inline(always)]
        fn lane(&self, lane: usize) -> $t {
            bytemuck::cast_ref::<_, [$t; <$t>::LANES]>(&self.1)[lane]
        }
        #[inline(always)]
        fn splat(isa: Self::Isa, value: $t) -> Self {
            Self(isa, bytemuck::cast([value; <$t>::LANES]))
        }
        #[inline(always)]
        fn load(isa: Self::Isa, values: &[$t]) -> Self {
            Self(isa, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..<$t>::LANES])))
        }
        #[inline(always)]
        fn from_fn(isa: Self::Isa, lane: impl FnMut(usize) -> $t) -> Self {
            Self(isa, bytemuck::cast::<[$t; <$t>::LANES], _>(core::array::from_fn(lane)))
        }
        #[inline(always)]
        fn store(self, values: &mut [$t]) {
            values[..<$t>::LANES].copy_from_slice(&bytemuck::cast::<_, [$t; <$t>::LANES]>(self.1));
        }
    };
}
#[cfg(any(avx2, neon))]
pub(super) use plain_lanes;
