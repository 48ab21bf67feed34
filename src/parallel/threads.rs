//! The threads of batches, if the build has any.

use core::sync::atomic::{AtomicUsize, Ordering};

fn cores() -> usize {
    static CORES: AtomicUsize = AtomicUsize::new(0);
    if CORES.load(Ordering::Relaxed) == 0 {
        CORES.store(std::thread::available_parallelism().map_or(1, usize::from), Ordering::Relaxed);
    }
    CORES.load(Ordering::Relaxed)
}

/// The threads that a call may use, if its caller `asked` for so many; 0 is one for each core.
pub(crate) fn allowed(asked: usize) -> usize {
    match asked {
        _ if asked == 1 || !cfg!(feature = "threads") => 1,
        0 => cores(),
        _ => asked.min(cores().max(2)),
    }
}

/// Stops and joins the worker threads, and frees the workspaces of [`decode_each`](crate::decode_each). A later call makes them again.
///
/// Call it before unloading code that contains this library. Batches that are running keep their
/// workers until they end.
pub fn release_threads() {
    super::Pool::release_shared();
    #[cfg(feature = "threads")]
    super::workers::release();
}

/// Calls `job` on `own` on this thread, and on each of `others` on a worker. Where there are no workers to
/// be had, `others` are left out, so jobs must share out the work among themselves.
pub(crate) fn run_on_each<I: Send>(own: I, others: impl ExactSizeIterator<Item = I>, job: impl Fn(I) + Sync) {
    #[cfg(feature = "threads")]
    if others.len() > 0
        && let Some(workers) = super::workers::get(cores(), WORKER_NAME)
    {
        return workers.run_on_each(own, others, job);
    }
    drop(others);
    job(own);
}

/// Whether this is one of the workers.
pub(crate) fn is_worker() -> bool {
    std::thread::current().name() == Some(WORKER_NAME)
}

const WORKER_NAME: &str = "vfk-worker";
