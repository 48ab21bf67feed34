//! Where arrays live: on the heap, or in bytes that the caller lends.
//!
//! Lattices are built from a [`Memory`] and engines work in a [`Scratch`], so that the same code
//! runs with an allocator and without one. No allocation here aborts: failure is an error.

mod buffer;
mod scratch;
pub(crate) mod unroll;

pub(crate) use buffer::{Buffer, Memory};
pub(crate) use scratch::{ALIGN, Scratch, Source, measure};
pub(crate) use unroll::each_below;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod arrays;
        mod heap;
        mod once;
        mod pages;

        pub(crate) use arrays::{flat, rows};
        pub(crate) use heap::*;
        pub(crate) use once::Once;
    }
}
