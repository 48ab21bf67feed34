//! Registers as plain arrays. The compiler vectorises what it can; on bare metal they hold one scalar.

use core::array::from_fn;
use core::ops::{Add, Div, Mul, Neg, Sub};

use super::vector::{Isa, Lane, Vector};
use crate::numeric::Real;
use crate::numeric::double_double::product_error;

/// The instructions that every processor of the target has.
#[derive(Clone, Copy)]
pub struct Portable;

impl Portable {
    /// Out of line, so that a caller which takes another branch does not pay for this one's frame.
    #[inline(never)]
    pub fn run<R>(kernel: impl FnOnce(Self) -> R) -> R {
        kernel(Self)
    }
}

impl Isa for Portable {
    const IS_NATIVE: bool = false;
    type F64 = Array<f64, { f64::LANES }>;
    type F32 = Array<f32, { f32::LANES }>;
}

#[derive(Clone, Copy)]
pub struct Array<T, const N: usize>([T; N]);

impl<T: Real, const N: usize> Array<T, N> {
    #[inline(always)]
    fn zip(mut self, other: Self, operation: impl Fn(T, T) -> T) -> Self {
        for k in 0..N {
            self.0[k] = operation(self.0[k], other.0[k]);
        }
        self
    }

    #[inline(always)]
    fn reduce(self, operation: impl Fn(T, T) -> T) -> T {
        self.0[1..].iter().fold(self.0[0], |total, &lane| operation(total, lane))
    }
}

macro_rules! operator {
    ($($name:ident $method:ident),*) => {$(
        impl<T: Real, const N: usize> $name for Array<T, N> {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                self.zip(other, T::$method)
            }
        }
    )*};
}
operator!(Add add, Sub sub, Mul mul, Div div);

impl<T: Real, const N: usize> Neg for Array<T, N> {
    type Output = Self;
    fn neg(self) -> Self {
        self.zip(self, |lane, _| -lane)
    }
}

impl<T: Real, const N: usize> Vector for Array<T, N> {
    type Scalar = T;
    type Isa = Portable;
    type Sources = [usize; N];

    fn isa(self) -> Portable {
        Portable
    }
    #[inline]
    fn constant(self, value: f64) -> Self {
        Self([T::of(value); N])
    }
    fn lane(&self, lane: usize) -> T {
        self.0[lane]
    }
    #[inline]
    fn nearest(self) -> Self {
        self.zip(self, |lane, _| lane.nearest())
    }
    #[inline]
    fn floor(self) -> Self {
        self.zip(self, |lane, _| lane.below())
    }
    fn sqrt(self) -> Self {
        self.zip(self, |lane, _| lane.sqrt())
    }
    #[inline(always)]
    fn unzip(_: Portable, pair: impl Fn(usize) -> [T; 2]) -> [Self; 2] {
        let mut both = [Self([T::ZERO; N]); 2];
        for k in 0..N {
            [both[0].0[k], both[1].0[k]] = pair(k);
        }
        both
    }
    fn sources(_: Portable, source: impl Fn(usize) -> usize) -> [usize; N] {
        core::array::from_fn(source)
    }
    fn to_sources(self) -> [usize; N] {
        self.0.map(|lane| lane.decompose().0 as usize)
    }
    #[inline(always)]
    fn permute(self, sources: [usize; N]) -> Self {
        Self(core::array::from_fn(|lane| self.0[sources[lane] % N]))
    }
    fn splat(_: Portable, value: T) -> Self {
        Self([value; N])
    }
    #[inline]
    fn load(_: Portable, values: &[T]) -> Self {
        Self(*values.first_chunk().expect("a whole register"))
    }
    #[inline(always)]
    fn from_fn(_: Portable, lane: impl FnMut(usize) -> T) -> Self {
        Self(from_fn(lane))
    }
    #[inline]
    fn store(self, values: &mut [T]) {
        values[..N].copy_from_slice(&self.0);
    }
    #[inline]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }
    #[inline(always)]
    fn product_error(self, factor: Self, product: Self) -> Self {
        Self(from_fn(|k| product_error(self.0[k], factor.0[k], product.0[k])))
    }
    #[inline]
    fn min(self, other: Self) -> Self {
        self.zip(other, T::lesser)
    }
    #[inline]
    fn max(self, other: Self) -> Self {
        self.zip(other, T::greater)
    }
    #[inline]
    fn abs(self) -> Self {
        self.zip(self, |lane, _| lane.abs())
    }
    #[inline(always)]
    fn less(self, other: Self) -> u32 {
        (0..N).fold(0, |bits, k| bits | u32::from(self.0[k] < other.0[k]) << k)
    }
    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|k| if self.0[k] < other.0[k] { then.0[k] } else { otherwise.0[k] }))
    }
    fn sum(self) -> T {
        self.reduce(T::add)
    }
    fn largest(self) -> T {
        self.reduce(T::greater)
    }
}
