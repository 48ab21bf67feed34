//! What a receiver builds on closest points. Each is exact, and takes polynomial time.

mod list;
mod soft;
mod unwrap;
mod voronoi;

pub(crate) use unwrap::sample_count;
pub use unwrap::unwrap_phase;
pub use voronoi::VoronoiCode;
