//! Planar graphs that are given by their edges.

mod dual;
mod faces;
mod left_right;

pub(crate) use dual::{certify, match_offsets, scratch_bytes};
pub(crate) use faces::Embedding;
