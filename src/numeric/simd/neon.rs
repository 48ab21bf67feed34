//! Pairs of 128-bit registers with fused multiply-add, on aarch64. `pulp`'s token makes the intrinsics safe to call.
//!
//! A pair has the lanes of one AVX2 register, and there are as many pairs, so the same layouts and kernels suit both.

use core::arch::aarch64::{float32x4_t, float64x2_t, uint8x16_t, uint8x16x2_t, uint32x4_t, uint64x2_t};
use core::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::cast;
use pulp::aarch64::Neon;

use super::vector::{Isa, Lane, Vector, plain_lanes};

/// Every function of the target has the instructions. This keeps a kernel's frame out of its caller's.
#[inline(never)]
pub(crate) fn run<R>(isa: Neon, kernel: impl FnOnce(Neon) -> R) -> R {
    kernel(isa)
}

impl Isa for Neon {
    type F64 = F64x4;
    type F32 = F32x8;
}

/// An intrinsic on the low halves of its arguments, and on their high halves.
macro_rules! halves {
    ($isa:expr, $intrinsic:ident($($pair:expr),*)) => {
        [$isa.neon.$intrinsic($($pair[0]),*), $isa.neon.$intrinsic($($pair[1]),*)]
    };
}

macro_rules! operator {
    ($vector:ident, $($name:ident $method:ident $intrinsic:ident),*) => {$(
        impl $name for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, halves!(self.0, $intrinsic(self.1, other.1)))
            }
        }
    )*};
}

macro_rules! vector {
    ($vector:ident($half:ty) of $t:ty: $add:ident $sub:ident $mul:ident $div:ident $neg:ident $fma:ident $abs:ident
     $round:ident $floor:ident $sqrt:ident $less:ident $select:ident $max:ident $sum:ident $largest:ident
     $even:ident $odd:ident $bits:ident) => {
        #[derive(Clone, Copy)]
        pub struct $vector(Neon, [$half; 2]);

        operator!($vector, Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl Neg for $vector {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(self.0, halves!(self.0, $neg(self.1)))
            }
        }

        impl Vector for $vector {
            type Scalar = $t;
            type Isa = Neon;
            /// For each byte.
            type Sources = [uint8x16_t; 2];

            plain_lanes!($t);

            #[inline(always)]
            fn nearest(self) -> Self {
                Self(self.0, halves!(self.0, $round(self.1)))
            }
            #[inline(always)]
            fn floor(self) -> Self {
                Self(self.0, halves!(self.0, $floor(self.1)))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0, halves!(self.0, $sqrt(self.1)))
            }
            #[inline(always)]
            fn unzip(isa: Neon, pair: impl Fn(usize) -> [$t; 2]) -> [Self; 2] {
                let [a, b, c, d]: [$half; 4] = cast::<[[$t; 2]; <$t>::LANES], _>(core::array::from_fn(pair));
                [Self(isa, halves!(isa, $even([a, c], [b, d]))), Self(isa, halves!(isa, $odd([a, c], [b, d])))]
            }
            #[inline(always)]
            fn sources(_: Neon, source: impl Fn(usize) -> usize) -> [uint8x16_t; 2] {
                const WORDS: usize = 8 / <$t>::LANES;
                let word = |word: usize| (source(word / WORDS) * WORDS + (word & (WORDS - 1))) as u32;
                cast::<[u32; 8], _>(core::array::from_fn(|k| word(k) * 0x0404_0404 + 0x0302_0100))
            }
            #[inline(always)]
            fn to_sources(self) -> [uint8x16_t; 2] {
                let words: [u32; 8] = cast(self.1);
                Self::sources(self.0, |lane| words[lane * 8 / <$t>::LANES] as usize % <$t>::LANES)
            }
            #[inline(always)]
            fn permute(self, sources: [uint8x16_t; 2]) -> Self {
                let table = uint8x16x2_t(cast(self.1[0]), cast(self.1[1]));
                Self(self.0, cast(halves!(self.0, vqtbl2q_u8([table; 2], sources))))
            }
            #[inline(always)]
            fn any_less(self, other: Self) -> bool {
                let [low, high] = cast(halves!(self.0, $less(self.1, other.1)));
                self.0.neon.vmaxvq_u32(self.0.neon.vorrq_u32(low, high)) != 0
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                Self(self.0, halves!(self.0, $fma(addend.1, self.1, factor.1)))
            }
            #[inline(always)]
            fn product_error(self, factor: Self, product: Self) -> Self {
                self.mul_add(factor, -product)
            }
            // NEON's own minimum and maximum treat NaN otherwise than the trait does.
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                self.if_less(other, self, other)
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                other.if_less(self, self, other)
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0, halves!(self.0, $abs(self.1)))
            }
            #[inline(always)]
            fn less(self, other: Self) -> u32 {
                $bits(self.0, halves!(self.0, $less(self.1, other.1)))
            }
            #[inline(always)]
            fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                let masks = halves!(self.0, $less(self.1, other.1));
                Self(self.0, halves!(self.0, $select(masks, then.1, otherwise.1)))
            }
            #[inline(always)]
            fn sum(self) -> $t {
                self.0.neon.$sum(self.0.neon.$add(self.1[0], self.1[1]))
            }
            #[inline(always)]
            fn largest(self) -> $t {
                self.0.neon.$largest(self.0.neon.$max(self.1[0], self.1[1]))
            }
        }
    };
}

/// A bit for each of four masks.
#[inline(always)]
fn four_bits(Neon { neon }: Neon, [low, high]: [uint64x2_t; 2]) -> u32 {
    neon.vaddvq_u32(neon.vandq_u32(neon.vuzp1q_u32(cast(low), cast(high)), cast([1_u32, 2, 4, 8])))
}

#[inline(always)]
fn eight_bits(Neon { neon }: Neon, [low, high]: [uint32x4_t; 2]) -> u32 {
    let bits = cast([1_u16, 2, 4, 8, 16, 32, 64, 128]);
    neon.vaddvq_u16(neon.vandq_u16(neon.vuzp1q_u16(cast(low), cast(high)), bits)).into()
}

vector!(F64x4(float64x2_t) of f64: vaddq_f64 vsubq_f64 vmulq_f64 vdivq_f64 vnegq_f64 vfmaq_f64 vabsq_f64
    vrndnq_f64 vrndmq_f64 vsqrtq_f64 vcltq_f64 vbslq_f64 vmaxnmq_f64 vaddvq_f64 vmaxnmvq_f64
    vuzp1q_f64 vuzp2q_f64 four_bits);
vector!(F32x8(float32x4_t) of f32: vaddq_f32 vsubq_f32 vmulq_f32 vdivq_f32 vnegq_f32 vfmaq_f32 vabsq_f32
    vrndnq_f32 vrndmq_f32 vsqrtq_f32 vcltq_f32 vbslq_f32 vmaxnmq_f32 vaddvq_f32 vmaxnmvq_f32
    vuzp1q_f32 vuzp2q_f32 eight_bits);
