//! What a decode asks of a generator.

use crate::decode::plan::Plan;
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::numeric::{Isa, Real, Simd};
use crate::reduce::Change;

/// A lattice's place in space, with its Selling graph if it has one. `values` are the integers at the vertices.
pub(crate) trait Generator<T: Real> {
    /// The size below which a view's rounding error is within the error budget.
    fn near(&self) -> T {
        // Three roundings move a difference of 1/2 by 1.5 `EPSILON` times the view's size, and that
        // changes which of two squares is less by 8 times as much, relatively.
        near_limit(T::of(12.0))
    }

    /// For an ill-conditioned lattice: about how much rounding may change a squared distance, as a fraction of it.
    /// For any other it is 0.
    fn uncertainty(&self) -> T {
        T::ZERO
    }

    /// Fills the padded `view` with the target's [`View`].
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]);

    /// Fills the padded `point`. Returns the size of the terms that it was summed from.
    fn point(&self, simd: Simd, values: &[T], point: &mut [T]) -> T;

    /// Takes the point from the padded `residual`, to the precision of the result.
    fn subtract(&self, simd: Simd, values: &[T], residual: &mut [T]);

    /// Calls `visit(i, j, c_ij)` for each edge, in the order that numbers them.
    fn for_each_edge(&self, _visit: &mut dyn FnMut(usize, usize, T)) {}

    /// Saturates for a complete graph too large to list.
    fn edge_count(&self) -> usize {
        0
    }

    /// Fails if there is no graph, or it is stored in O(1) memory and would fill a matrix beyond the dense limit.
    fn check_listable(&self) -> Result<()> {
        Ok(())
    }

    /// How the caller's basis relates to the superbasis.
    fn change(&self) -> &Change<'static> {
        &Change::None
    }

    /// For a view of offsets: finds the best steps within bounds.
    fn descend(&self, _: Descend<'_, T>, _: Scratch<'_>) {
        unreachable!("the dense flow moves coordinates")
    }

    /// Writes the caller's coefficients for `values`, or nothing if one would overflow. `buffer` is padded.
    #[inline(always)]
    fn coefficients(
        &self,
        _: Simd,
        values: &[T],
        coefficients: &mut [i64],
        _buffer: &mut [T],
        scratch: Scratch<'_>,
    ) -> Result<()> {
        self.change().apply(values, coefficients, scratch)
    }

    fn kind_of_view(&self) -> View {
        View::Coordinates
    }

    /// For a view that is not of coordinates: finds those of the closest point. Returns false if a search gave
    /// up, and they are only the best that it found.
    fn solve<I: Isa>(&self, _: I, _: Job<'_, T>, _view: &[T], _coordinates: &mut [T]) -> Result<bool> {
        unreachable!("the plan decodes coordinates")
    }

    /// The same for any point that is about as close.
    #[inline(always)]
    fn approach<I: Isa>(&self, isa: I, job: Job<'_, T>, view: &[T], coordinates: &mut [T]) {
        let outcome = self.solve(isa, job, view, coordinates);
        debug_assert!(outcome.is_ok(), "only a search can fail, and it has its own");
    }
}

/// What a lattice without a Selling graph says to a call that needs one.
pub(crate) const NO_GRAPH: Error =
    Error::Unsupported("this call needs a Selling graph, and no obtuse superbasis is known for this lattice");

/// What a generator's view of a target holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum View {
    /// `n` real coordinates.
    Coordinates,
    /// `m` offsets, one along each edge.
    Offsets,
    /// `n` numbers that only the generator can read.
    Own,
}

/// What a generator that decodes for itself is lent.
pub(crate) struct Job<'j, T> {
    pub simd: Simd,
    pub plan: &'j Plan<'j, T>,
    pub scratch: Scratch<'j>,
    /// The nodes that searches have visited for this target.
    pub nodes: &'j mut u64,
}

/// The problem of moving the `values` at the vertices by so many `steps` of one `size`, each within its range.
#[cfg_attr(not(hosted), expect(dead_code, reason = "firmware has no graph lattices"))]
pub(crate) struct Descend<'d, T> {
    pub offsets: &'d [T],
    pub values: &'d [T],
    pub size: T,
    pub ranges: &'d [[T; 2]],
    pub steps: &'d mut [T],
}

/// [`Generator::near`] for a generator whose view of size `s` changes squared distances by `EPSILON s` times
/// `amplification`, relatively. Even in one dimension, a view has two roundings.
pub(crate) fn near_limit<T: Real>(amplification: T) -> T {
    T::ERROR_BUDGET / (T::EPSILON * amplification.greater(T::TWO))
}
