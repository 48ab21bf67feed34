//! Loops that are unrolled even where the compiler would save space.

use core::ops::Range;

/// `for $index in 0..$count`, for a constant count of at most 14.
macro_rules! each_below {
    ($count:expr, |$index:ident| $body:expr) => {
        $crate::memory::unroll::each_below!($count, $index, $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13)
    };
    ($count:expr, $index:ident, $body:expr; $($each:literal)*) => {{
        const { assert!($count < 15) };
        $(if const { $each < $count } {
            let $index: usize = $each;
            $body;
        })*
    }};
}
pub(crate) use each_below;

/// Calls `body` with each index in turn. If `FOUR`, they are all below four and the loop is unrolled, except in
/// firmware.
///
/// A function with the parameter `FOUR` is compiled twice: for exactly four MIMO streams, and for any number.
#[inline(always)]
pub(crate) fn each<const FOUR: bool>(indices: Range<usize>, mut body: impl FnMut(usize)) {
    macro_rules! at {
        ($($index:literal)*) => {{$(if indices.contains(&$index) { body($index) })*}};
    }
    if FOUR && cfg!(hosted) {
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
        $crate::memory::unroll::each::<$four>(
            $indices,
            #[inline(always)]
            |$index| $body,
        )
    };
}
pub(crate) use unroll;
