//! The one guard that every fallible entry point runs in. It catches panics and records the error.

use core::ffi::c_char;

use super::status::{VFK_OK, vfk_status};
use crate::error::Result;

#[inline(always)]
pub(super) fn guard(call: impl FnOnce() -> Result<()>) -> vfk_status {
    match platform::catch(call) {
        Ok(()) => VFK_OK,
        Err(error) => platform::record(&error),
    }
}

/// This thread's last failure, with indices (from 0) and values; "" if it has had none. The text lasts
/// until the thread's next failure. Firmware has no threads, so there it is `vfk_status_message` of the
/// last failure anywhere.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_last_error() -> *const c_char {
    platform::last_error()
}

#[cfg(hosted)]
pub(super) use platform::silence_panics;

#[cfg(hosted)]
mod platform {
    use alloc::boxed::Box;
    use core::cell::{Cell, RefCell};
    use core::ffi::c_char;
    use std::io::Write;
    use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
    use std::sync::{Once, OnceLock};

    use crate::error::{Error, Result};
    use crate::ffi::status::{status_of, vfk_status};

    /// Longer than any message.
    const MESSAGE_BYTES: usize = 256;

    // Neither has a destructor, which could outlive the code of a library that is unloaded.
    std::thread_local! {
        static GUARDED: Cell<bool> = const { Cell::new(false) };
        static MESSAGE: RefCell<[u8; MESSAGE_BYTES]> = const { RefCell::new([0; MESSAGE_BYTES]) };
    }

    #[inline(always)]
    pub fn catch(call: impl FnOnce() -> Result<()>) -> Result<()> {
        let outer = GUARDED.replace(true);
        let outcome = panic::catch_unwind(AssertUnwindSafe(call));
        GUARDED.set(outer);
        outcome.unwrap_or(Err(Error::Internal))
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
        static INSTALL: Once = Once::new();
        INSTALL.call_once(|| {
            PREVIOUS.get_or_init(panic::take_hook);
            panic::set_hook(Box::new(|info| {
                if !GUARDED.get() && !crate::lattice::threads::is_worker() {
                    PREVIOUS.get().inspect(|previous| previous(info));
                }
            }));
        });
    }
}

#[cfg(not(hosted))]
mod platform {
    use core::ffi::c_char;
    use core::sync::atomic::{AtomicI32, Ordering};

    use crate::error::{Error, Result};
    use crate::ffi::status::{VFK_OK, status_of, vfk_status, vfk_status_message};

    static LAST: AtomicI32 = AtomicI32::new(VFK_OK);

    #[inline(always)]
    pub fn catch(call: impl FnOnce() -> Result<()>) -> Result<()> {
        call()
    }

    pub fn record(error: &Error) -> vfk_status {
        LAST.store(status_of(error), Ordering::Relaxed);
        status_of(error)
    }

    pub fn last_error() -> *const c_char {
        match LAST.load(Ordering::Relaxed) {
            VFK_OK => c"".as_ptr(),
            status => vfk_status_message(status),
        }
    }

    /// Bare metal cannot unwind. A panic is a bug, and goes to the firmware's own fault handler.
    #[panic_handler]
    fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
        loop {
            // SAFETY: the permanently undefined instruction touches no memory; it only raises a fault.
            #[cfg(target_arch = "arm")]
            unsafe {
                core::arch::asm!("udf #0");
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ffi::status::VFK_INTERNAL_ERROR;

    #[test]
    fn a_panic_becomes_a_status() {
        silence_panics();
        assert_eq!(guard(|| panic!("a bug")), VFK_INTERNAL_ERROR);
        // SAFETY: the message is a C string that lasts until this thread's next failure.
        let message = unsafe { core::ffi::CStr::from_ptr(vfk_last_error()) };
        assert_eq!(message, c"internal error: this is a bug in vfk");
    }
}
