//! What the course of a decode asks of a frame.

use crate::decode::plan::Plan;
use crate::error::Result;
use crate::graph::network::Network;
use crate::memory::Scratch;
use crate::numeric::{Isa, Level, Real};
use crate::reduce::change::Change;

/// A lattice's place in space, with its Selling graph. `values` are the integers at the vertices.
pub(crate) trait Frame<T: Real> {
    /// The size below which a view's rounding error is within the error budget.
    #[inline(always)]
    fn near(&self) -> T {
        // Three roundings move a difference of 1/2 by 1.5 `EPSILON` times the view's size, and that
        // changes which of two squares is less by 8 times as much, relatively.
        near(T::of(12.0))
    }

    /// Whether the weights are so uneven that an answer must be checked again from where it lies.
    #[inline(always)]
    fn is_delicate(&self) -> bool {
        false
    }

    /// Fills the padded `view` with the target's coordinates or edge offsets.
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]);

    /// Fills the padded `point`. Returns the size of the terms that it was summed from.
    fn point(&self, level: Level, values: &[T], point: &mut [T]) -> T;

    /// Fills the padded `residual` with the target minus the point, to the precision of the result.
    fn residual(&self, level: Level, target: &[T], values: &[T], residual: &mut [T]);

    /// Calls `visit(i, j, c_ij)` for each edge, in the order that numbers them.
    fn for_each_edge(&self, visit: impl FnMut(usize, usize, T));

    /// Saturates for a complete graph too large to list.
    fn edge_count(&self) -> usize;

    /// Fails for a graph that is stored in O(1) memory and would fill a matrix beyond the dense limit.
    fn check_listable(&self) -> Result<()> {
        Ok(())
    }

    /// How the caller's basis relates to the superbasis.
    #[inline(always)]
    fn change(&self) -> &Change<'static> {
        &Change::None
    }

    /// The graph, if targets are viewed as offsets along its edges, and not as coordinates.
    #[inline(always)]
    fn network(&self) -> Option<Network<'_, T>> {
        None
    }

    #[inline(always)]
    fn has_coordinates(&self) -> bool {
        true
    }

    /// For a frame without coordinates: finds those whose differences match the `offsets` best.
    fn solve(&self, _: Level, _: &Plan<'_, T>, _offsets: &[T], _coordinates: &mut [T], _: Scratch<'_>) {
        unreachable!("the frame has coordinates")
    }
}

/// [`Frame::near`] for a frame whose view of size `s` changes squared distances by `EPSILON s` times
/// `amplification`, relatively. A view below 1 cannot be moved any nearer.
#[inline(always)]
pub(crate) fn near<T: Real>(amplification: T) -> T {
    (T::ERROR_BUDGET / (T::EPSILON * amplification)).greater(T::ONE)
}
