//! Threads, the workspaces that they use, and the progress of a long call.

pub(crate) mod chunks;
pub(crate) mod pool;
pub(crate) mod progress;
pub(crate) mod threads;
#[cfg(feature = "threads")]
mod unloading;
#[cfg(feature = "threads")]
mod workers;
