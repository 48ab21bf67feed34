//! The worker threads of batches: one rayon pool, started on first use and joined on request.

use std::sync::OnceLock;

pub(super) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Stops and joins the worker threads. A later batch starts them again.
///
/// Call it before unloading code that contains this library. Batches that are running keep their
/// workers until they end.
pub fn release_threads() {
    #[cfg(feature = "threads")]
    drop(workers::shared().take());
}

/// Calls `job` on `own` on this thread, and on each of `others` on a worker. Where there are no workers to
/// be had, `others` are left out, so jobs must share out the work among themselves.
pub(super) fn share<I: Send>(own: I, others: impl ExactSizeIterator<Item = I>, job: impl Fn(I) + Sync) {
    #[cfg(feature = "threads")]
    if others.len() > 0
        && let Some(workers) = workers::get()
    {
        return workers.share(own, others, job);
    }
    drop(others);
    job(own);
}

/// Whether this is one of the workers.
pub(crate) fn is_worker() -> bool {
    std::thread::current().name() == Some(WORKER_NAME)
}

const WORKER_NAME: &str = "vfk-worker";

#[cfg(feature = "threads")]
mod workers {
    use std::sync::atomic::{AtomicUsize, Ordering};
    use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
    use std::thread::{Builder, JoinHandle};
    use std::time::{Duration, Instant};

    use alloc::vec::Vec;

    const LONGEST_WAIT: Duration = Duration::from_micros(100);

    pub struct Workers {
        pool: Option<rayon::ThreadPool>,
        handles: Vec<JoinHandle<()>>,
        process: u32,
    }

    pub fn shared() -> MutexGuard<'static, Option<Arc<Workers>>> {
        static SHARED: Mutex<Option<Arc<Workers>>> = Mutex::new(None);
        let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
        // A forked child inherits the pool without its threads, and would wait for them for ever.
        core::mem::forget(shared.take_if(|workers| workers.process != std::process::id()));
        shared
    }

    /// `None` if the system refuses a thread.
    pub fn get() -> Option<Arc<Workers>> {
        let mut shared = shared();
        if shared.is_none() {
            *shared = start().map(Arc::new);
        }
        shared.clone()
    }

    fn start() -> Option<Workers> {
        let mut workers = Workers { pool: None, handles: Vec::new(), process: std::process::id() };
        let builder = rayon::ThreadPoolBuilder::new().num_threads((super::cores() - 1).max(1));
        let built = builder.spawn_handler(|thread| {
            workers.handles.push(Builder::new().name(super::WORKER_NAME.into()).spawn(|| thread.run())?);
            Ok(())
        });
        workers.pool = Some(built.build().ok()?);
        Some(workers)
    }

    impl Workers {
        pub fn share<I: Send>(
            &self,
            own: I,
            others: impl ExactSizeIterator<Item = I>,
            job: impl Fn(I) + Sync,
        ) {
            let pool = self.pool.as_ref().expect("only a failed start and `drop` leave no pool");
            let (job, running) = (&job, &AtomicUsize::new(others.len()));
            pool.in_place_scope(|scope| {
                for item in others {
                    scope.spawn(move |_| {
                        job(item);
                        running.fetch_sub(1, Ordering::Relaxed);
                    });
                }
                job(own);
                // The scope would sleep until the workers end, and waking takes longer than their last pieces.
                let start = Instant::now();
                while running.load(Ordering::Relaxed) > 0 && start.elapsed() < LONGEST_WAIT {
                    std::thread::yield_now();
                }
            });
        }
    }

    impl Drop for Workers {
        fn drop(&mut self) {
            // Dropping the pool tells its threads to end, but does not wait for them.
            self.pool = None;
            self.handles.drain(..).for_each(|handle| drop(handle.join()));
        }
    }
}
