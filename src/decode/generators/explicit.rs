//! Explicit vectors that were computed: by a reduction, or by rounding to single precision.

use super::generator::Generator;
use super::vectors::Vectors;
use crate::numeric::matrix::Matrix;
use crate::numeric::{Isa, Real, Simd};
use crate::reduce::change::Change;

pub(crate) struct Explicit<'a, T> {
    pub vectors: Vectors<'a, T>,
    /// What rounding took from the basis, so that far targets still meet the caller's lattice.
    pub low: Option<Matrix<'a, T>>,
    pub change: Change<'static>,
}

impl<T: Real> Generator<T> for Explicit<'_, T> {
    #[inline(always)]
    fn near(&self) -> T {
        self.vectors.near
    }

    #[inline(always)]
    fn uncertainty(&self) -> T {
        self.vectors.uncertainty()
    }

    #[inline(always)]
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]) {
        self.vectors.view(isa, target, view);
    }

    fn point(&self, simd: Simd, values: &[T], point: &mut [T]) -> T {
        self.vectors.point(simd, values, point)
    }

    fn residual(&self, simd: Simd, target: &[T], values: &[T], residual: &mut [T]) {
        self.vectors.residual(simd, target, values, residual);
        if let Some(low) = &self.low {
            low.subtract_accurately(simd, values, residual);
        }
    }

    fn subtract(&self, simd: Simd, values: &[T], residual: &mut [T]) {
        [&self.vectors.basis]
            .into_iter()
            .chain(&self.low)
            .for_each(|part| part.subtract_accurately(simd, values, residual));
    }

    fn for_each_edge(&self, visit: impl FnMut(usize, usize, T)) {
        self.vectors.for_each_edge(visit);
    }

    fn edge_count(&self) -> usize {
        self.vectors.edge_count()
    }

    #[inline(always)]
    fn change(&self) -> &Change<'static> {
        &self.change
    }
}
