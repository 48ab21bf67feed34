//! Workspaces for calls that bring none, kept with the lattice and freed with it. Calls without a lattice share one pool.

use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, TryLockError};

use crate::error::Result;
use crate::memory::{Once, Scratch, collect, zeros};

/// A workspace this small lives on the stack, where clearing it costs less than a lock.
const STACK_BYTES: usize = 512;

/// A decode that needs this much takes far longer than a contended lock. Such calls all start from the
/// first slot, so that no more large workspaces are kept than were ever in use at once.
const LARGE_BYTES: usize = 1 << 20;

const SLOTS: usize = 16;

/// One cache line or more to itself.
#[derive(Default)]
#[repr(align(128))]
struct Slot(Mutex<Vec<u8>>);

pub(crate) struct Pool {
    slots: Vec<Slot>,
    /// One further pool, made when all these slots were first busy at once.
    more: Once<Pool>,
}

static SHARED: Once<Pool> = Once::new();

impl Pool {
    pub fn new() -> Result<Self> {
        Ok(Self { slots: collect((0..SLOTS).map(|_| Slot::default()))?, more: Once::new() })
    }

    /// The pool of the calls that have no handle.
    pub fn shared() -> Result<&'static Self> {
        SHARED.get_or_make(Self::new)
    }

    /// Frees those of its workspaces that are not in use.
    pub fn release_shared() {
        for pool in core::iter::successors(SHARED.get(), |pool| pool.more.get()) {
            pool.slots
                .iter()
                .filter_map(|slot| slot.0.try_lock().ok())
                .for_each(|mut bytes| *bytes = Vec::new());
        }
    }

    /// Runs `work` in a workspace of `bytes`.
    #[inline(always)]
    pub fn with<R>(&self, bytes: usize, work: impl FnOnce(Scratch<'_>) -> Result<R>) -> Result<R> {
        let (mut stack, mut lease);
        work(if bytes <= STACK_BYTES {
            stack = [0; STACK_BYTES];
            Scratch::exactly(&mut stack, bytes)
        } else {
            lease = self.lease(bytes)?;
            Scratch::exactly(&mut lease, bytes)
        })
    }

    pub fn lease(&self, bytes: usize) -> Result<MutexGuard<'_, Vec<u8>>> {
        let home = if bytes < LARGE_BYTES { thread_number() } else { 0 };
        for slot in home..home + SLOTS {
            let mut guard = match self.slots[slot % SLOTS].0.try_lock() {
                Ok(guard) => guard,
                // A workspace carries nothing from one call to the next, so a panic cannot spoil it.
                Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => continue,
            };
            if guard.len() < bytes {
                *guard = Vec::new();
                *guard = zeros(bytes)?;
            }
            return Ok(guard);
        }
        self.lease_more(bytes)
    }

    #[cold]
    fn lease_more(&self, bytes: usize) -> Result<MutexGuard<'_, Vec<u8>>> {
        self.more.get_or_make(Self::new)?.lease(bytes)
    }
}

/// Successive threads get successive slots. The number has no destructor, so it holds no loaded code in place.
fn thread_number() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    std::thread_local!(static NUMBER: Cell<usize> = const { Cell::new(0) });
    NUMBER.with(|number| {
        if number.get() == 0 {
            number.set(NEXT.fetch_add(1, Ordering::Relaxed) % SLOTS + SLOTS);
        }
        number.get()
    })
}

#[cfg(test)]
#[path = "../../tests/unit/pool.rs"]
mod tests;
