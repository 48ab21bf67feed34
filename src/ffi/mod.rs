//! The C interface. It checks pointers, converts and catches, and holds no mathematics.
//!
//! `include/vfk.h` is generated from these files, so their doc comments are written for C programmers.
//!
//! **Safety.** The header states the terms once: each pointer is NULL or valid for the stated number of
//! entries, and each handle is NULL or live. The entry points are not marked `unsafe`, because the terms are
//! in their types. A handle is an `Option<&vfk_lattice>`, and an array is an `In` or an `Out` of
//! [`pointers`], which only C can make and whose slices end with the call. What is left to this module is to
//! ask each array for its documented length. The exceptions are marked: the calls that free take a handle
//! back, and those that create `_in` the caller's memory keep it after the call.

#![cfg_attr(test, allow(unused_macros))]
#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

/// Defines calls for `T = f64`, each with its `_f32` form.
macro_rules! in_both_precisions {
    ($(
        $(#[$about:meta])* fn $double:ident $arguments:tt -> vfk_status $body:block
        $(#[$note:meta])* fn $single:ident;
    )*) => {$(
        const _: () = {
            type T = f64;
            #[unsafe(no_mangle)]
            extern "C" fn $double $arguments -> vfk_status $body
        };
        const _: () = {
            type T = f32;
            #[unsafe(no_mangle)]
            extern "C" fn $single $arguments -> vfk_status $body
        };
    )*};
}

mod environment;
mod guard;
mod pointers;
mod status;

use guard::guard;
use pointers::{In, Loan, OVERLAP, Out, Results, Span, entries};
use status::vfk_status;

cfg_if::cfg_if! {
    // An export keeps all that it reaches, so with these the unit tests would compile the whole library again.
    if #[cfg(not(test))] {
        mod bounded;
        mod decode;
        mod detect;
        mod detector;
        mod grid;
        mod grid_arrays;
        mod handle;
        mod options;
        mod placed;
        mod placed_general;
        mod single;

        use handle::{Placeable, heap, vfk_lattice};
    }
}

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod hosted;

        use hosted::platform;
        use libc::{ptrdiff_t, size_t};
    } else {
        mod bare;

        use bare as platform;
        /// The `libc` crate is empty on bare metal.
        type size_t = usize;
        type ptrdiff_t = isize;
    }
}
