//! A real or complex number in each lane, for methods that read the same in both.

use core::ops::Sub;

use super::vector::Vector;

/// One part for a real number, and two for a complex one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Packed<V, const PARTS: usize>(pub [V; PARTS]);

impl<V: Vector<Scalar = f64>, const PARTS: usize> Packed<V, PARTS> {
    /// Unlike that of an array, it is always inlined.
    #[inline(always)]
    pub fn from_fn(part: impl Fn(usize) -> V) -> Self {
        let mut parts = [part(0); PARTS];
        if PARTS == 2 {
            parts[PARTS - 1] = part(1);
        }
        Self(parts)
    }

    #[inline(always)]
    pub fn real(isa: V::Isa, value: f64) -> Self {
        let mut parts = [V::splat(isa, 0.0); PARTS];
        parts[0] = V::splat(isa, value);
        Self(parts)
    }

    /// The number that `parts` gives for each lane.
    #[inline(always)]
    pub fn gather(isa: V::Isa, parts: impl Fn(usize) -> [f64; PARTS]) -> Self {
        let both = V::unzip(isa, |lane| [parts(lane)[0], parts(lane)[PARTS - 1]]);
        Self::from_fn(|part| both[part])
    }

    #[inline(always)]
    pub fn conj(mut self) -> Self {
        if PARTS == 2 {
            self.0[PARTS - 1] = -self.0[PARTS - 1];
        }
        self
    }

    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        Self::from_fn(
            #[inline(always)]
            |part| self.0[part] * factor,
        )
    }

    /// The nearest integers, or Gaussian integers.
    #[inline(always)]
    pub fn nearest(self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |part| self.0[part].nearest(),
        )
    }

    #[inline(always)]
    pub fn norm_sq(self) -> V {
        let first = self.0[0] * self.0[0];
        if PARTS == 2 { self.0[PARTS - 1].mul_add(self.0[PARTS - 1], first) } else { first }
    }

    /// `self + a b`
    #[inline(always)]
    pub fn add_product(mut self, a: Self, b: Self) -> Self {
        self.0[0] = a.0[0].mul_add(b.0[0], self.0[0]);
        if PARTS == 2 {
            let im = PARTS - 1;
            self.0[0] = (-a.0[im]).mul_add(b.0[im], self.0[0]);
            self.0[im] = a.0[im].mul_add(b.0[0], a.0[0].mul_add(b.0[im], self.0[im]));
        }
        self
    }

    /// `self - a b`
    #[inline(always)]
    pub fn sub_product(self, a: Self, b: Self) -> Self {
        self.add_product(
            Self::from_fn(
                #[inline(always)]
                |part| -a.0[part],
            ),
            b,
        )
    }

    /// `then` where `a < b`, and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_less(a: V, b: V, then: Self, otherwise: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |part| a.if_less(b, then.0[part], otherwise.0[part]),
        )
    }
}

impl<V: Vector<Scalar = f64>, const PARTS: usize> Sub for Packed<V, PARTS> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::from_fn(
            #[inline(always)]
            |part| self.0[part] - other.0[part],
        )
    }
}
