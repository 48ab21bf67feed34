//! What a receiver builds on closest points. Each is exact, and takes polynomial time.

mod list;
mod soft;
mod unwrap;
mod voronoi;

pub use unwrap::unwrap_phase;
pub(crate) use unwrap::{check_rank, sample_count};
pub use voronoi::VoronoiCode;
