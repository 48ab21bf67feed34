//! A generator of explicit vectors. A view or a point takes O(n m).

use super::generator::Generator;
use crate::graph::Triangle;
use crate::numeric::{Isa, Matrix, Real, Simd, dispatch};
use crate::reduce::Change;

pub(crate) struct Explicit<'a, T> {
    /// The first `n` vectors of the superbasis, as rows.
    pub basis: Matrix<'a, T>,
    /// A target times this `m` by `n` matrix is its coordinates.
    pub dual: Matrix<'a, T>,
    pub graph: Triangle<'a, T>,
    /// The length of the longest row of `basis`.
    pub longest: T,
    /// See [`Generator::near`] and [`Generator::uncertainty`].
    pub near: T,
    pub uncertainty: f32,
    /// What a reduction or single precision rounded off the basis, so that far targets still meet the caller's lattice.
    #[cfg(hosted)]
    pub low: Option<Matrix<'a, T>>,
    #[cfg(hosted)]
    pub change: Change<'static>,
}

impl<T: Real> Generator<T> for Explicit<'_, T> {
    fn near(&self) -> T {
        self.near
    }

    fn uncertainty(&self) -> T {
        T::of(self.uncertainty.into())
    }

    #[inline(always)]
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]) {
        self.dual.multiply(isa, target, view);
    }

    fn point(&self, simd: Simd, values: &[T], point: &mut [T]) -> T {
        dispatch!(simd, |isa| self.basis.multiply(isa, values, point));
        self.longest * values[..self.basis.rows()].iter().fold(T::ZERO, |sum, value| sum + value.abs())
    }

    fn subtract(&self, simd: Simd, values: &[T], residual: &mut [T]) {
        self.basis.subtract_accurately(simd, values, residual);
        #[cfg(hosted)]
        self.low.iter().for_each(|low| low.subtract_accurately(simd, values, residual));
    }

    #[inline(never)]
    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, T)) {
        self.graph.for_each_edge(visit);
    }

    fn edge_count(&self) -> usize {
        self.graph.edge_count()
    }

    #[cfg(hosted)]
    fn change(&self) -> &Change<'static> {
        &self.change
    }
}
