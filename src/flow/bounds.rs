//! Bounds on the integers that a flow network moves.
//!
//! A bound is an arc of infinite capacity to or from the last vertex. The networks leave such arcs
//! implicit: a vertex that cannot rise may hold any excess, and one that cannot fall any deficit.

use crate::numeric::Real;

pub(crate) trait VertexBounds<T>: Copy {
    const BOUNDED: bool;

    /// Whether `vertex`, now at `value`, is barred from a step of `direction`, which is 1 or -1.
    fn bars(self, vertex: usize, value: T, direction: T) -> bool;
}

#[derive(Clone, Copy)]
pub(crate) struct Unbounded;

impl<T> VertexBounds<T> for Unbounded {
    const BOUNDED: bool = false;

    #[inline]
    fn bars(self, _: usize, _: T, _: T) -> bool {
        false
    }
}

/// A lower and an upper bound for each vertex. Both are 0 for the last.
impl<T: Real> VertexBounds<T> for &[[T; 2]] {
    const BOUNDED: bool = true;

    #[inline]
    fn bars(self, vertex: usize, value: T, direction: T) -> bool {
        value == self[vertex][usize::from(direction > T::ZERO)]
    }
}

/// No vertex moves this far in exact arithmetic. A rounded start is within `vertices` steps of a closest point,
/// and the result of one size of step is within twice as many, up and down, of the result of the next.
pub(crate) const fn most_steps(vertices: usize) -> usize {
    4 * vertices + 2 * UNSCALED_STEPS as usize
}

/// Up to this many steps are cheaper to walk than to scale down.
const UNSCALED_STEPS: f64 = 4.0;

/// Falling powers of two, down to 1, for a start that is about `distance` off. Each size leaves the next
/// within O(n) steps of its own optimum (Murota's proximity theorem), so the worst case stays polynomial.
pub(crate) fn step_sizes<T: Real>(distance: T) -> impl Iterator<Item = T> {
    let mut size = T::ONE;
    while size * T::of(UNSCALED_STEPS) < distance {
        size *= T::TWO;
    }
    core::iter::successors(Some(size), |&size| (size > T::ONE).then(|| size * T::HALF))
}
