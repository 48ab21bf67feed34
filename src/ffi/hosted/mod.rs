//! The calls that need an allocator, which firmware leaves out.

pub(super) mod platform;

cfg_if::cfg_if! {
    if #[cfg(not(test))] {
        mod arrays;
        mod basis;
        mod batch;
        mod codes;
        mod create;
        mod each;
        mod general;
        mod geometry;
        mod inspect;
        mod proof;
        mod unwrap;
    }
}
