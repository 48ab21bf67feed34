//! The calls that need an allocator, which firmware leaves out.

mod apps;
mod arrays;
mod basis;
mod batch;
mod create;
mod general;
mod geometry;
mod inspect;
pub(super) mod platform;
mod proof;
mod unwrap;
