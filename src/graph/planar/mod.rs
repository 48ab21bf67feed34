//! Planar graphs that are given by their edges.

mod faces;
mod left_right;

pub(crate) use faces::Embedding;
