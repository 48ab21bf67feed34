//! Explicit vectors that were computed: by a reduction, or by rounding to single precision.

use super::frame::Frame;
use super::vectors::Vectors;
use crate::numeric::matrix::Matrix;
use crate::numeric::{Isa, Level, Real};
use crate::reduce::change::Change;

pub(crate) struct Explicit<'a, T> {
    pub vectors: Vectors<'a, T>,
    /// What rounding took from the basis, so that far targets still meet the caller's lattice.
    pub low: Option<Matrix<'a, T>>,
    pub change: Change<'static>,
}

impl<T: Real> Frame<T> for Explicit<'_, T> {
    #[inline(always)]
    fn near(&self) -> T {
        self.vectors.near
    }

    #[inline(always)]
    fn is_delicate(&self) -> bool {
        self.vectors.is_delicate
    }

    #[inline(always)]
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]) {
        self.vectors.view(isa, target, view);
    }

    fn point(&self, level: Level, values: &[T], point: &mut [T]) -> T {
        self.vectors.point(level, values, point)
    }

    fn residual(&self, level: Level, target: &[T], values: &[T], residual: &mut [T]) {
        self.vectors.residual(level, target, values, residual);
        if let Some(low) = &self.low {
            low.subtract_accurately(level, values, residual);
        }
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
