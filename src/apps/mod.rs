//! What a receiver builds on closest points. Each is exact.

mod detector;
mod integer_least_squares;
mod lawler;
mod list;
mod soft;
mod unwrap;
mod voronoi;

pub use detector::Detector;
pub(crate) use integer_least_squares::best_candidates;
pub use integer_least_squares::{Candidates, integer_least_squares};
pub use unwrap::{UnwrapOptions, Unwrapped, phase_weights, unwrap_phase};
pub use voronoi::VoronoiCode;
