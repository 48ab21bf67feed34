//! The choice of instruction set at run time.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Isa`](super::vector::Isa). [`dispatch!`]
//! compiles it once for each instruction set and calls the copy that the [`Simd`] names.

/// The instruction set that a lattice decodes with.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Simd {
    #[cfg(avx2)]
    Avx2(pulp::x86::V3),
    #[cfg(neon)]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl Simd {
    /// The best that this processor has.
    pub fn detect() -> Self {
        #[cfg(avx2)]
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
///
/// Few x86-64 processors lack AVX2, and portable copies of the most specialised kernels would be a sixth of the
/// library. So such a kernel names, as `otherwise`, the general path that those processors take.
macro_rules! dispatch {
    ($simd:expr, |$isa:ident| $kernel:expr, otherwise = $general:expr) => {
        match $simd {
            #[cfg(avx2)]
            $crate::numeric::Simd::Avx2(token) => $crate::numeric::enabled!(token, {
                let $isa = token;
                $kernel
            }),
            #[cfg(avx2)]
            $crate::numeric::Simd::Portable => $general,
            #[cfg(not(avx2))]
            simd => $crate::numeric::dispatch!(simd, |$isa| $kernel),
        }
    };
    ($simd:expr, |$isa:ident| $kernel:expr) => {
        match $simd {
            #[cfg(avx2)]
            $crate::numeric::Simd::Avx2(token) => $crate::numeric::enabled!(token, {
                let $isa = token;
                $kernel
            }),
            #[cfg(neon)]
            $crate::numeric::Simd::Neon(token) => $crate::numeric::simd::neon::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            $crate::numeric::Simd::Portable => $crate::numeric::Portable::run(
                #[inline(always)]
                |$isa| $kernel,
            ),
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
