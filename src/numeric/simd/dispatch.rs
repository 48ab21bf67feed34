//! The choice of instruction set at run time.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Isa`](super::vector::Isa). [`dispatch!`]
//! compiles it once for each instruction set and calls the copy that the [`Simd`] names.

/// The instruction set that a lattice decodes with.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    #[cfg(all(hosted, target_arch = "x86_64"))]
    Avx2(pulp::x86::V3),
    #[cfg(neon)]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl Simd {
    /// The best that this processor has.
    pub fn detect() -> Self {
        #[cfg(all(hosted, target_arch = "x86_64"))]
        if let Some(isa) = pulp::x86::V3::try_new() {
            return Self::Avx2(isa);
        }
        #[cfg(neon)]
        if let Some(isa) = pulp::aarch64::Neon::try_new() {
            return Self::Neon(isa);
        }
        Self::Portable
    }
}

/// Evaluates `$kernel` with `$isa` bound to the [`Isa`] of `$simd`, and its instructions enabled.
macro_rules! dispatch {
    ($simd:expr, |$isa:ident| $kernel:expr) => {
        match $simd {
            #[cfg(all(hosted, target_arch = "x86_64"))]
            $crate::numeric::simd::dispatch::Simd::Avx2(token) => $crate::numeric::simd::avx2::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            #[cfg(neon)]
            $crate::numeric::simd::dispatch::Simd::Neon(token) => $crate::numeric::simd::neon::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            $crate::numeric::simd::dispatch::Simd::Portable => {
                $crate::numeric::simd::portable::Portable::run(
                    #[inline(always)]
                    |$isa| $kernel,
                )
            }
        }
    };
}
pub(crate) use dispatch;

/// Evaluates `$kernel` with the instructions of `$isa` enabled: the body of a kernel that is not inlined.
macro_rules! enabled {
    ($isa:expr, $kernel:expr) => {
        $crate::numeric::Isa::enable(
            $isa,
            #[inline(always)]
            || $kernel,
        )
    };
}
pub(crate) use enabled;
