//! Arithmetic: the scalar trait, vector kernels, products and factorisations.

#[cfg(all(hosted, target_arch = "x86_64"))]
pub(crate) mod avx2;
pub(crate) mod counting;
pub(crate) mod dual;
pub(crate) mod kernels;
pub(crate) mod level;
pub(crate) mod matrix;
pub(crate) mod portable;
#[cfg(hosted)]
pub(crate) mod random;
mod real;
mod vector;
pub(crate) mod wide;

pub(crate) use level::{Level, dispatch};
pub use real::Real;
pub(crate) use vector::{Isa, Lane, Vector, padded};
