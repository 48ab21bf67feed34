//! How a lattice lies in the target's space: from a target to the graph, and from integers back.

#[cfg(hosted)]
use alloc::vec::Vec;

use super::Decoder;
#[cfg(hosted)]
use crate::graph::Graph;
use crate::numeric::matrix::Matrix;
use crate::numeric::{Isa, Real, dispatch};
#[cfg(hosted)]
use crate::numeric::{kernels::largest_magnitude, wide::minus_product};

pub(crate) enum Frame<'a, T> {
    Vectors(Vectors<'a, T>),
    /// A_n* in n + 1 dimensions: `b_i = scale (e_i - (1, …, 1) / (n + 1))`.
    #[cfg(hosted)]
    Simplex {
        scale: T,
        /// What rounding to `T` took from `scale`.
        low: T,
    },
    /// One axis for each edge of the graph, with the square roots of the weights as `lengths`. Targets
    /// are viewed as the differences that they ask of the edges, which needs no inverse.
    #[cfg(hosted)]
    Edges {
        lengths: Vec<T>,
        /// What rounding to `T` took from each length; empty if nothing.
        lows: Vec<T>,
    },
}

/// Explicit vectors.
pub(crate) struct Vectors<'a, T> {
    /// The first `n` vectors of the superbasis, as rows.
    pub basis: Matrix<'a, T>,
    /// What rounding took from `basis`, if it was computed from a more precise one.
    #[cfg(hosted)]
    pub low: Option<Matrix<'a, T>>,
    /// A target times this `m` by `n` matrix is its coordinates.
    pub dual: Matrix<'a, T>,
    /// The length of the longest row of `basis`.
    pub longest: T,
    /// See [`Frame::near`].
    pub near: T,
    /// What `near` follows from, in any precision.
    #[cfg(hosted)]
    pub amplification: T,
}

/// [`Frame::near`] for a frame whose view of size `s` changes squared distances by `EPSILON s` times
/// `amplification`, relatively. A view below 1 cannot be moved any nearer.
pub(crate) fn near<T: Real>(amplification: T) -> T {
    (T::ERROR_BUDGET / (T::EPSILON * amplification)).greater(T::ONE)
}

impl<T: Real> Frame<'_, T> {
    /// Whether targets are viewed as coordinates, and not as edge offsets.
    #[inline(always)]
    pub fn has_coordinates(&self) -> bool {
        match self {
            #[cfg(hosted)]
            Self::Edges { .. } => false,
            _ => true,
        }
    }

    /// The size below which a view's rounding error is within the error budget.
    #[inline(always)]
    pub fn near(&self) -> T {
        match self {
            Self::Vectors(vectors) => vectors.near,
            // Three roundings move a difference of 1/2 by 1.5 `EPSILON` times the view's size, and that
            // changes which of two squares is less by 8 times as much, relatively.
            #[cfg(hosted)]
            _ => near(T::of(12.0)),
        }
    }
}

impl<T: Real> Decoder<'_, T> {
    /// Fills the padded `view` with the target's coordinates or edge offsets.
    #[inline(always)]
    pub(super) fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]) {
        match &self.frame {
            Frame::Vectors(vectors) => vectors.dual.multiply::<1, I>(isa, target, view),
            #[cfg(hosted)]
            Frame::Simplex { scale, .. } => {
                view[self.n..].fill(T::ZERO);
                let last = target[self.n];
                view[..self.n].iter_mut().zip(target).for_each(|(z, &y)| *z = (y - last) / *scale);
            }
            #[cfg(hosted)]
            Frame::Edges { lengths, .. } => {
                view[self.m..].fill(T::ZERO);
                view.iter_mut()
                    .zip(target)
                    .zip(lengths)
                    .for_each(|((offset, &y), &length)| *offset = y / length);
            }
        }
    }

    /// Fills the padded `point` from the integers at the vertices. Returns about how far rounding
    /// may have moved it.
    pub fn point(&self, values: &[T], point: &mut [T]) -> T {
        let size = match &self.frame {
            Frame::Vectors(vectors) => {
                dispatch!(self.level, |isa| vectors.basis.multiply::<1, _>(isa, values, point));
                vectors.longest * values[..self.n].iter().fold(T::ZERO, |sum, value| sum + value.abs())
            }
            #[cfg(hosted)]
            _ => {
                self.for_each_axis(values, |axis, [length, _], steps, shift| {
                    point[axis] = length * (steps - shift)
                });
                largest_magnitude(&point[..self.m]) * T::from_count(self.m).sqrt()
            }
        };
        T::of(4.0) * T::EPSILON * size
    }

    /// Fills the padded `residual` with the target minus the point, to the precision of the result.
    pub fn residual(&self, target: &[T], values: &[T], residual: &mut [T]) {
        match &self.frame {
            Frame::Vectors(vectors) => {
                residual[..self.m].copy_from_slice(target);
                residual[self.m..].fill(T::ZERO);
                let subtract = |matrix: &Matrix<'_, T>, residual: &mut [T]| {
                    dispatch!(self.level, |isa| matrix.subtract_accurately(isa, values, residual));
                };
                subtract(&vectors.basis, residual);
                #[cfg(hosted)]
                vectors.low.iter().for_each(|low| subtract(low, residual));
            }
            #[cfg(hosted)]
            _ => self.for_each_axis(values, |axis, [length, low], steps, shift| {
                residual[axis] = minus_product(target[axis], length, steps) - low * steps + length * shift;
            }),
        }
    }

    /// For a frame without explicit vectors, calls `visit(axis, [length, low], steps, shift)`, where the
    /// point's entry is `(length + low) (steps - shift)`, `steps` is an integer and `|shift| < 1`.
    #[cfg(hosted)]
    fn for_each_axis(&self, values: &[T], mut visit: impl FnMut(usize, [T; 2], T, T)) {
        let value = |vertex: usize| if vertex < self.n { values[vertex] } else { T::ZERO };
        match (&self.frame, &self.graph) {
            (Frame::Edges { lengths, lows }, Graph::Edges(network)) => {
                for (axis, (&[from, to], &length)) in network.edges.ends.iter().zip(lengths).enumerate() {
                    let low = lows.get(axis).copied().unwrap_or(T::ZERO);
                    visit(axis, [length, low], value(from as usize) - value(to as usize), T::ZERO);
                }
            }
            (&Frame::Simplex { scale, low }, _) => {
                let sum: i128 = values[..self.n].iter().map(|value| i128::from(value.to_integer())).sum();
                let count = self.m as i128;
                let whole = T::from_integer((sum / count) as i64);
                let shift = T::of((sum % count) as f64 / count as f64);
                (0..self.m).for_each(|axis| visit(axis, [scale, low], value(axis) - whole, shift));
            }
            _ => unreachable!("an edge frame comes with an edge list"),
        }
    }
}
