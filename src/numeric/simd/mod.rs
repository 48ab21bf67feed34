//! Vector registers: one trait, an implementation for each instruction set, and the choice among them.

#[cfg(avx2)]
pub(crate) mod avx2;
pub(crate) mod complex;
pub(crate) mod dispatch;
#[cfg(neon)]
pub(crate) mod neon;
#[cfg(hosted)]
pub(crate) mod packed;
pub(crate) mod portable;
pub(crate) mod records;
pub(crate) mod strided;
pub(crate) mod vector;
