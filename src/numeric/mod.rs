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

pub(crate) use counting::{claim, running_totals};
pub(crate) use double_double::{DoubleDouble, lost, minus_product, two_sum};
pub(crate) use kernels::{
    ROOM, add, add_multiple, add_scaled, all_below, check_exact, check_finite, copy_padded, dot,
    dot_accurately, for_each_pair, lanes_of, largest_magnitude, pair, sort_falling, swap_rows,
};
pub(crate) use matrix::{GROUP, Matrix, multiply_scalars};
pub(crate) use orthogonalise::{dualise, orthogonalise, row, take_triangle, triangle_length};
#[cfg(hosted)]
pub(crate) use random::Random;
pub(crate) use real::either;
pub use real::{Real, Scalar};
pub(crate) use simd::complex::Complex;
pub(crate) use simd::dispatch::{Simd, dispatch, enabled};
#[cfg(hosted)]
pub(crate) use simd::packed::Packed;
pub(crate) use simd::portable::{Array, Portable};
pub(crate) use simd::records::{lanes_mut, records, take_records};
pub(crate) use simd::strided::{Number, Rows, Strided, Tile};
pub(crate) use simd::vector::{Isa, Lane, Vector, padded, repays_copies};
