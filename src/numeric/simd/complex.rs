//! A complex number in each lane.

use core::ops::{Add, Mul, Sub};

use super::records::records;
use super::vector::Vector;

records! {
    pub(crate) struct Complex<V> {
        pub re: V,
        pub im: V,
    }
}

impl<V: Vector> Complex<V> {
    #[inline(always)]
    pub fn both(part: V) -> Self {
        Self { re: part, im: part }
    }

    #[inline(always)]
    pub fn splat(isa: V::Isa, [re, im]: [V::Scalar; 2]) -> Self {
        Self { re: V::splat(isa, re), im: V::splat(isa, im) }
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: -self.im }
    }

    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// `self + a b`
    #[inline(always)]
    pub fn add_product(self, a: Self, b: Self) -> Self {
        Self {
            re: (-a.im).mul_add(b.im, a.re.mul_add(b.re, self.re)),
            im: a.re.mul_add(b.im, a.im.mul_add(b.re, self.im)),
        }
    }

    /// `self - a b`
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        self.add_product(Self { re: -a.re, im: -a.im }, b)
    }

    /// `sum + Re(conj(self) other)`
    #[inline(always)]
    pub fn dot_add(self, other: Self, sum: V) -> V {
        self.im.mul_add(other.im, self.re.mul_add(other.re, sum))
    }

    /// The squared magnitude.
    #[inline(always)]
    pub fn norm_sq(self) -> V {
        self.im.mul_add(self.im, self.re * self.re)
    }

    /// The real part for `axis` 0, and the imaginary one for 1.
    #[inline(always)]
    pub fn part(self, axis: usize) -> V {
        if axis == 0 { self.re } else { self.im }
    }

    #[inline(always)]
    pub fn permute(self, sources: V::Sources) -> Self {
        Self { re: self.re.permute(sources), im: self.im.permute(sources) }
    }

    /// `then` where `a < b`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_less(a: V, b: V, then: Self, otherwise: Self) -> Self {
        Self { re: a.if_less(b, then.re, otherwise.re), im: a.if_less(b, then.im, otherwise.im) }
    }

    /// Exchanges `first` and `second` where `a < b`.
    #[inline(always)]
    pub fn swap_if_less(a: V, b: V, first: Self, second: Self) -> (Self, Self) {
        (Self::if_less(a, b, second, first), Self::if_less(a, b, first, second))
    }
}

impl<V: Vector> Add for Complex<V> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Vector> Sub for Complex<V> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Vector> Mul for Complex<V> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (-self.im).mul_add(other.im, self.re * other.re),
            im: self.re.mul_add(other.im, self.im * other.re),
        }
    }
}
