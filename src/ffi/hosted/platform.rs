//! What an operating system adds to every call: lattices on the heap, caught panics and a message for each thread.

use core::cell::{Cell, RefCell};
use core::ffi::c_char;
use core::sync::atomic::{AtomicBool, Ordering};
use std::io::Write;
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use crate::error::Error;
use crate::ffi::status::{status_of, vfk_status};
pub use crate::lattice::definition::Lattice as Heap;
pub use crate::mimo::detector::Detector as HeapDetector;
pub use crate::numeric::Scalar as Supported;

/// Longer than any message.
const MESSAGE_BYTES: usize = 256;

// Neither has a destructor, which could outlive the code of a library that is unloaded.
std::thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static MESSAGE: RefCell<[u8; MESSAGE_BYTES]> = const { RefCell::new([0; MESSAGE_BYTES]) };
}

#[inline(always)]
pub fn catch(call: impl FnOnce() -> vfk_status) -> vfk_status {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(call));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|_| record(&Error::Internal))
}

#[cold]
pub fn record(error: &Error) -> vfk_status {
    MESSAGE.with_borrow_mut(|message| {
        message.fill(0);
        // The only way to fail is to be cut short, and the last byte stays 0.
        let _ = write!(&mut message[..MESSAGE_BYTES - 1], "{error}");
    });
    status_of(error)
}

pub fn last_error() -> *const c_char {
    MESSAGE.with(|message| message.as_ptr().cast_const().cast())
}

/// Keeps a panic in this library from printing. Those of any other Rust code still do.
pub fn silence_panics() {
    type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;
    static PREVIOUS: OnceLock<Hook> = OnceLock::new();
    // Not a `Once`, which a child that is forked meanwhile would wait for in vain.
    static CLAIMED: AtomicBool = AtomicBool::new(false);
    if !CLAIMED.load(Ordering::Relaxed) && !CLAIMED.swap(true, Ordering::Relaxed) {
        PREVIOUS.get_or_init(panic::take_hook);
        panic::set_hook(Box::new(|info| {
            if !GUARDED.get() && !crate::parallel::threads::is_worker() {
                PREVIOUS.get().inspect(|previous| previous(info));
            }
        }));
    }
}
