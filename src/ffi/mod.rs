//! The C interface. It checks pointers, converts and catches, and holds no mathematics.
//!
//! `include/vfk.h` is generated from these files, so their doc comments are written for C programmers.
//! Every function is `unsafe` on the same terms, which the header states once: each pointer is NULL or
//! valid for the stated number of entries, and each handle is NULL or live.

#![allow(unsafe_code, non_camel_case_types, clippy::missing_safety_doc)]

mod guard;
mod pointers;
mod status;

#[cfg(hosted)]
mod apps;
#[cfg(hosted)]
mod basis;
mod bounded;
#[cfg(hosted)]
mod create;
mod decode;
#[cfg(hosted)]
mod geometry;
mod handle;
#[cfg(hosted)]
mod inspect;
mod placed;
#[cfg(hosted)]
mod proof;

#[cfg(hosted)]
use libc::size_t;
/// The `libc` crate is empty on bare metal.
#[cfg(not(hosted))]
type size_t = usize;
