//! The choice of instruction set at run time.
//!
//! A kernel is an `#[inline(always)]` function, generic over [`Isa`](super::vector::Isa). [`dispatch!`]
//! compiles it once for each instruction set and calls the copy that the [`Level`] names.

/// The instruction set that a lattice decodes with.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Level {
    #[cfg(all(hosted, target_arch = "x86_64"))]
    Avx2(pulp::x86::V3),
    #[cfg(neon)]
    Neon(pulp::aarch64::Neon),
    Portable,
}

impl Level {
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

/// Evaluates `$kernel` with `$isa` bound to the [`Isa`] of `$level`, and its instructions enabled.
macro_rules! dispatch {
    ($level:expr, |$isa:ident| $kernel:expr) => {
        match $level {
            #[cfg(all(hosted, target_arch = "x86_64"))]
            $crate::numeric::level::Level::Avx2(token) => $crate::numeric::avx2::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            #[cfg(neon)]
            $crate::numeric::level::Level::Neon(token) => $crate::numeric::neon::run(
                token,
                #[inline(always)]
                |$isa| $kernel,
            ),
            $crate::numeric::level::Level::Portable => $crate::numeric::portable::Portable::run(
                #[inline(always)]
                |$isa| $kernel,
            ),
        }
    };
}
pub(crate) use dispatch;
