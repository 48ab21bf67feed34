//! One register of scalars, and the choice of instruction set at run time.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Isa`]. [`dispatch!`] compiles it once
//! for each instruction set and calls the copy that the [`Level`] names.

use core::ops::{Add, Mul, Sub};

use super::Real;

/// Proof that the processor has an instruction set.
pub trait Isa: Copy {
    type F64: Vector<f64, Self>;
    type F32: Vector<f32, Self>;

    #[inline(always)]
    fn splat<T: Real>(self, value: T) -> T::Vector<Self> {
        Vector::splat(self, value)
    }

    /// The first `T::LANES` of `values`.
    #[inline(always)]
    fn load<T: Real>(self, values: &[T]) -> T::Vector<Self> {
        Vector::load(self, values)
    }
}

/// `T::LANES` scalars. Operations act lane by lane unless they return a scalar.
pub trait Vector<T: Real, I: Isa>:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn splat(isa: I, value: T) -> Self;
    fn load(isa: I, values: &[T]) -> Self;
    #[cfg(hosted)]
    fn from_fn(isa: I, lane: impl FnMut(usize) -> T) -> Self;
    fn store(self, values: &mut [T]);
    /// `self * factor + addend`, fused where the instruction set can.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `self * factor - product` without rounding, where `product` is the rounded product.
    fn product_error(self, factor: Self, product: Self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn abs(self) -> Self;
    /// Bit k is set where lane k of `self` is less than that of `other`; NaN never is.
    fn less(self, other: Self) -> u32;
    /// `then` where `self < other`, and `otherwise` elsewhere.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;
    fn sum(self) -> T;
    fn largest(self) -> T;
}

/// The instruction set that a lattice decodes with.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    #[cfg(all(hosted, target_arch = "x86_64"))]
    Avx2(pulp::x86::V3),
    Portable,
}

impl Level {
    /// The best that this processor has.
    pub fn detect() -> Self {
        #[cfg(all(hosted, target_arch = "x86_64"))]
        if let Some(isa) = pulp::x86::V3::try_new() {
            return Self::Avx2(isa);
        }
        Self::Portable
    }
}

/// Evaluates `$kernel` with `$isa` bound to the [`Isa`] of `$level`, and its instructions enabled.
macro_rules! dispatch {
    ($level:expr, |$isa:ident| $kernel:expr) => {
        match $level {
            #[cfg(all(hosted, target_arch = "x86_64"))]
            $crate::numeric::Level::Avx2(token) => $crate::numeric::avx2::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            $crate::numeric::Level::Portable => $crate::numeric::portable::Portable::run(
                #[inline(always)]
                |$isa| $kernel,
            ),
        }
    };
}
pub(crate) use dispatch;
