//! What stands in for an operating system on bare metal.

use core::ffi::c_char;
use core::sync::atomic::{AtomicI32, Ordering};

use super::status::{VFK_OK, status_of, vfk_status, vfk_status_message};
use crate::decode::{Bounds, Decoder, Outputs};
use crate::error::{Error, Result};
pub use crate::numeric::Real as Supported;

/// A lattice on the heap, of which there are none.
pub enum Heap {}

impl Heap {
    pub fn decoder_in<T>(&self) -> Result<&Decoder<'static, T>> {
        match *self {}
    }

    pub fn dimension(&self) -> usize {
        match *self {}
    }

    pub fn ambient_dimension(&self) -> usize {
        match *self {}
    }

    pub fn decode_into<T>(&self, _: &[T], _: Outputs<'_, T>) -> Result<()> {
        match *self {}
    }

    pub fn decode_bounded_into<T>(&self, _: &[T], _: Bounds<'_>, _: Outputs<'_, T>) -> Result<()> {
        match *self {}
    }
}

pub fn silence_panics() {}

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
