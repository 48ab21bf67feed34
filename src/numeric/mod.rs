//! Arithmetic: the scalar trait, vector kernels, products and factorisations.

pub(crate) mod counting;
pub(crate) mod double_double;
pub(crate) mod kernels;
pub(crate) mod matrix;
pub(crate) mod orthogonalise;
#[cfg(hosted)]
pub(crate) mod random;
mod real;
pub(crate) mod simd;

pub use real::{Real, Scalar};
pub(crate) use simd::dispatch::{Simd, dispatch, enabled};
pub(crate) use simd::vector::{Isa, Lane, Vector, padded};
