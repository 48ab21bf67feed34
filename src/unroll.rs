//! A loop that is written out even where the compiler saves space.

/// `for $index in 0..$count`, for a constant count of at most 14.
macro_rules! each_below {
    ($count:expr, |$index:ident| $body:expr) => {
        $crate::unroll::each_below!($count, $index, $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13)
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
