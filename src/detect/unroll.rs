//! Loops over streams. Four streams are common enough to have theirs written out.
//!
//! A function with the parameter `FOUR` is compiled twice: for exactly four streams, and for any number.

use core::ops::Range;

/// Calls `body` with each index in turn. If `FOUR`, they are all below four.
#[inline(always)]
pub(super) fn each<const FOUR: bool>(indices: Range<usize>, mut body: impl FnMut(usize)) {
    macro_rules! at {
        ($($index:literal)*) => {{$(if indices.contains(&$index) { body($index) })*}};
    }
    if FOUR {
        at!(0 1 2 3)
    } else {
        for index in indices {
            body(index);
        }
    }
}

/// `for $index in $indices`, through [`each`].
macro_rules! unroll {
    ($four:expr, $index:ident in $indices:expr => $body:expr) => {
        $crate::detect::unroll::each::<$four>(
            $indices,
            #[inline(always)]
            |$index| $body,
        )
    };
}
pub(super) use unroll;
