//! Arithmetic: the scalar trait, vector kernels, products and factorisations.

#[cfg(all(hosted, target_arch = "x86_64"))]
pub(crate) mod avx2;
pub(crate) mod complex;
pub(crate) mod counting;
pub(crate) mod dual;
pub(crate) mod kernels;
pub(crate) mod level;
pub(crate) mod matrix;
#[cfg(neon)]
pub(crate) mod neon;
pub(crate) mod portable;
#[cfg(hosted)]
pub(crate) mod random;
mod real;
pub(crate) mod records;
mod vector;
pub(crate) mod wide;

pub(crate) use level::{Level, dispatch};
pub use real::Real;
pub(crate) use vector::{Isa, Lane, Register, Vector, padded};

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
