//! Planar graphs that are given by their edges.

mod drawing;
mod faces;
mod left_right;
pub(crate) mod raster;

pub(crate) use drawing::Drawing;
pub(crate) use faces::Embedding;
pub(crate) use raster::Raster;
