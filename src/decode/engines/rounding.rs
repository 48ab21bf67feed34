//! A bridge. Rounding its coordinate is all that it takes, and every decode starts with that.

use super::method::{Method, Survey, Task};
use crate::graph::{Adjacency, Block};
use crate::memory::Scratch;
use crate::numeric::Real;

pub(super) struct Rounding;

impl<T: Real> Method<T> for Rounding {
    const COMPACT: bool = true;

    fn fits(_: &Block<'_, impl Adjacency<T>>, survey: Survey<T>) -> bool {
        survey.shape.edges == 1
    }

    fn improve(_: Task<'_, T>, _: &[T], _: &mut [T], _: Scratch<'_>) {}
}
