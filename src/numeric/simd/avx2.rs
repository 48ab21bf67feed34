//! 256-bit registers with fused multiply-add. `pulp`'s token makes the intrinsics safe to call.

use core::arch::x86_64::{__m256, __m256d, _CMP_LT_OQ, _MM_FROUND_FLOOR, _MM_FROUND_NO_EXC};
use core::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::cast;
use pulp::x86::V3;

use super::vector::{Isa, Lane, Vector, plain_lanes};

impl Isa for V3 {
    type F64 = F64x4;
    type F32 = F32x8;

    /// The `FnOnce` bound matters: a closure that could be called twice is reached through a shim, which may stay out
    /// of line and without the instructions.
    #[inline(always)]
    fn enable<R>(self, kernel: impl FnOnce() -> R) -> R {
        self.vectorize(kernel)
    }
}

macro_rules! operator {
    ($vector:ident, $($name:ident $method:ident $intrinsic:ident),*) => {$(
        impl $name for $vector {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$intrinsic(self.1, other.1))
            }
        }
    )*};
}

macro_rules! vector {
    ($vector:ident($register:ty) of $t:ty: $add:ident $sub:ident $mul:ident $fmadd:ident $fmsub:ident
     $min:ident $max:ident $andnot:ident $cmp:ident $movemask:ident $blend:ident $sum:ident $largest:ident
     $div:ident $xor:ident $round:ident $sqrt:ident $unzip:ident) => {
        #[derive(Clone, Copy)]
        pub struct $vector(V3, $register);

        operator!($vector, Add add $add, Sub sub $sub, Mul mul $mul, Div div $div);

        impl Neg for $vector {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self(self.0, self.0.avx.$xor(self.constant(-0.0).1, self.1))
            }
        }

        impl Vector for $vector {
            type Scalar = $t;
            type Isa = V3;
            /// For each 32 bits.
            type Sources = [u32; 8];

            plain_lanes!($t);

            #[inline(always)]
            fn nearest(self) -> Self {
                Self(self.0, self.0.avx.$round::<_MM_FROUND_NO_EXC>(self.1))
            }
            #[inline(always)]
            fn floor(self) -> Self {
                Self(self.0, self.0.avx.$round::<{ _MM_FROUND_FLOOR | _MM_FROUND_NO_EXC }>(self.1))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(self.0, self.0.avx.$sqrt(self.1))
            }
            #[inline(always)]
            fn unzip(isa: V3, pair: impl Fn(usize) -> [$t; 2]) -> [Self; 2] {
                let [first, second] = $unzip(isa, pair);
                [Self(isa, first), Self(isa, second)]
            }
            #[inline(always)]
            fn sources(_: V3, source: impl Fn(usize) -> usize) -> [u32; 8] {
                const WORDS: usize = 8 / <$t>::LANES;
                core::array::from_fn(|word| (source(word / WORDS) * WORDS + (word & (WORDS - 1))) as u32)
            }
            #[inline(always)]
            fn to_sources(self) -> [u32; 8] {
                let words: [u32; 8] = cast(self.1);
                Self::sources(self.0, |lane| words[lane * 8 / <$t>::LANES] as usize)
            }
            #[inline(always)]
            fn permute(self, sources: [u32; 8]) -> Self {
                Self(self.0, cast(self.0.avx2._mm256_permutevar8x32_ps(cast(self.1), cast(sources))))
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                Self(self.0, self.0.fma.$fmadd(self.1, factor.1, addend.1))
            }
            #[inline(always)]
            fn product_error(self, factor: Self, product: Self) -> Self {
                Self(self.0, self.0.fma.$fmsub(self.1, factor.1, product.1))
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$min(self.1, other.1))
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$max(self.1, other.1))
            }
            #[inline(always)]
            fn min_positive(self, other: Self) -> Self {
                if <$t>::LANES == 4 {
                    return self.min(other);
                }
                // The same on the bits, which leaves the floating-point adders to the arithmetic.
                Self(self.0, cast(self.0.avx2._mm256_min_epi32(cast(self.1), cast(other.1))))
            }
            #[inline(always)]
            fn clamp(self, low: Self, high: Self) -> Self {
                if <$t>::LANES == 4 {
                    return self.min(high).max(low);
                }
                let lowered = self.0.avx2._mm256_min_epi32(cast(self.1), cast(high.1));
                Self(self.0, cast(self.0.avx2._mm256_min_epu32(lowered, cast(low.1))))
            }
            #[inline(always)]
            fn abs(self) -> Self {
                Self(self.0, self.0.avx.$andnot(Self::splat(self.0, -0.0).1, self.1))
            }
            #[inline(always)]
            fn less(self, other: Self) -> u32 {
                self.0.avx.$movemask(self.0.avx.$cmp::<_CMP_LT_OQ>(self.1, other.1)) as u32
            }
            #[inline(always)]
            fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
                let mask = self.0.avx.$cmp::<_CMP_LT_OQ>(self.1, other.1);
                Self(self.0, cast(in_register(self.0, cast(self.0.avx.$blend(otherwise.1, then.1, mask)))))
            }
            #[inline(always)]
            fn one_if_less(self, other: Self) -> Self {
                let mask = self.0.avx.$cmp::<_CMP_LT_OQ>(self.1, other.1);
                Self(self.0, cast(self.0.avx._mm256_and_ps(cast(mask), cast(self.constant(1.0).1))))
            }
            #[inline(always)]
            fn sum(self) -> $t {
                pulp::Simd::$sum(self.0, cast(self.1))
            }
            #[inline(always)]
            fn largest(self) -> $t {
                pulp::Simd::$largest(self.0, cast(self.1))
            }
        }
    };
}

/// Hides where a `value` came from. Otherwise LLVM turns a selection into memory into a masked store, which on AMD's
/// processors takes about twenty times as long as a blend and a store.
#[inline(always)]
#[allow(unsafe_code)]
fn in_register(_proof: V3, value: __m256) -> __m256 {
    #[inline]
    #[target_feature(enable = "avx")]
    fn hide(mut value: __m256) -> __m256 {
        // SAFETY: it has no instruction.
        unsafe {
            core::arch::asm!("/* {0} */", inout(ymm_reg) value, options(pure, nomem, nostack, preserves_flags))
        };
        value
    }
    // SAFETY: the token proves that the processor has AVX.
    unsafe { hide(value) }
}

#[inline(always)]
fn unzip_doubles(isa: V3, pair: impl Fn(usize) -> [f64; 2]) -> [__m256d; 2] {
    let even = isa.avx._mm256_set_m128d(cast(pair(2)), cast(pair(0)));
    let odd = isa.avx._mm256_set_m128d(cast(pair(3)), cast(pair(1)));
    [isa.avx._mm256_unpacklo_pd(even, odd), isa.avx._mm256_unpackhi_pd(even, odd)]
}

#[inline(always)]
fn unzip_singles(isa: V3, pair: impl Fn(usize) -> [f32; 2]) -> [__m256; 2] {
    let word = |lane| cast::<_, f64>(pair(lane));
    let low = cast(isa.avx._mm256_setr_pd(word(0), word(1), word(4), word(5)));
    let high = cast(isa.avx._mm256_setr_pd(word(2), word(3), word(6), word(7)));
    [
        isa.avx._mm256_shuffle_ps::<0b10_00_10_00>(low, high),
        isa.avx._mm256_shuffle_ps::<0b11_01_11_01>(low, high),
    ]
}

vector!(F64x4(__m256d) of f64: _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_fmadd_pd _mm256_fmsub_pd
    _mm256_min_pd _mm256_max_pd _mm256_andnot_pd _mm256_cmp_pd _mm256_movemask_pd _mm256_blendv_pd
    reduce_sum_f64s reduce_max_f64s _mm256_div_pd _mm256_xor_pd _mm256_round_pd _mm256_sqrt_pd unzip_doubles);
vector!(F32x8(__m256) of f32: _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_fmadd_ps _mm256_fmsub_ps
    _mm256_min_ps _mm256_max_ps _mm256_andnot_ps _mm256_cmp_ps _mm256_movemask_ps _mm256_blendv_ps
    reduce_sum_f32s reduce_max_f32s _mm256_div_ps _mm256_xor_ps _mm256_round_ps _mm256_sqrt_ps unzip_singles);
