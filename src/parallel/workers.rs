//! One rayon pool for each process, started on first use and joined on request.
//!
//! A forked child inherits its parent's pool without the threads, and its locks as they were at that moment.
//! So it touches neither: it finds the end of a list that needs no lock, and adds a place of its own.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};
use std::time::{Duration, Instant};

use super::unloading::{Hold, without_trace};
use crate::memory::Once;

const LONGEST_WAIT: Duration = Duration::from_micros(100);

pub(super) struct Workers {
    pool: Option<rayon::ThreadPool>,
    handles: Vec<JoinHandle<()>>,
    _hold: Hold,
}

/// Where one process keeps its workers.
struct Place {
    process: u32,
    workers: Mutex<Option<Arc<Workers>>>,
    child: Once<Place>,
}

static FIRST: Once<Place> = Once::new();

/// This process's workers, or `None` if there is no memory to note them in.
fn own() -> Option<MutexGuard<'static, Option<Arc<Workers>>>> {
    let process = std::process::id();
    let last = core::iter::successors(FIRST.get(), |place| place.child.get()).last();
    let place = match last {
        Some(place) if place.process == process => place,
        _ => {
            let fresh = || Ok(Place { process, workers: Mutex::new(None), child: Once::new() });
            last.map_or(&FIRST, |parent| &parent.child).get_or_make(fresh).ok()?
        }
    };
    Some(place.workers.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(super) fn release() {
    if FIRST.get().is_some() {
        // The lock is held while they are joined, so that no other call returns before they have ended.
        if let Some(mut workers) = own() {
            *workers = None;
        }
    }
}

/// `None` if the system refuses a thread.
pub(super) fn get(cores: usize, name: &str) -> Option<Arc<Workers>> {
    let mut workers = own()?;
    if workers.is_none() {
        *workers = without_trace(|| start((cores - 1).max(1), name)).map(Arc::new);
    }
    workers.clone()
}

fn start(count: usize, name: &str) -> Option<Workers> {
    let mut workers = Workers { pool: None, handles: Vec::new(), _hold: Hold::new()? };
    let builder = rayon::ThreadPoolBuilder::new().num_threads(count).spawn_handler(|thread| {
        workers.handles.push(Builder::new().name(name.into()).spawn(|| thread.run())?);
        Ok(())
    });
    workers.pool = Some(builder.build().ok()?);
    Some(workers)
}

impl Workers {
    pub fn run_on_each<I: Send>(
        &self,
        own: I,
        others: impl ExactSizeIterator<Item = I>,
        job: impl Fn(I) + Sync,
    ) {
        let pool = self.pool.as_ref().expect("only a failed start and `drop` leave no pool");
        let job = &job;
        let running = &AtomicUsize::new(others.len());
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
