//! Threads, the workspaces that they use, and the progress of a long call.

pub(crate) mod chunks;
pub(crate) mod pool;
pub(crate) mod progress;
pub(crate) mod threads;
#[cfg(feature = "threads")]
mod unloading;
#[cfg(feature = "threads")]
mod workers;

pub(crate) use chunks::{Chunk, for_each_chunk};
pub(crate) use pool::Pool;
pub(crate) use progress::{Callback, Progress, STRETCH};
pub(crate) use threads::release_threads;
