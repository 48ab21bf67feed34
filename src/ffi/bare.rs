//! What stands in for an operating system on bare metal.

use core::ffi::c_char;
use core::sync::atomic::{AtomicI32, Ordering};

use super::status::{VFK_OK, status_of, vfk_status, vfk_status_message};
use crate::decode::{Bounds, Outputs};
use crate::error::{Error, Result};
use crate::mimo::{Configuration, Elements, Grid};
pub use crate::numeric::Real as Supported;

/// A lattice on the heap, of which there are none.
pub enum Heap {}

/// Each is a method of a lattice on the heap, and so can never be called.
macro_rules! never {
    ($($name:ident $(<$t:ident>)? ($($argument:ty),*) -> $result:ty;)*) => {$(
        pub fn $name $(<$t>)? (&self, $(_: $argument),*) -> $result {
            match *self {}
        }
    )*};
}

#[expect(clippy::extra_unused_type_parameters, reason = "the signatures are those of the real methods")]
impl Heap {
    never! {
        dimension() -> usize;
        ambient_dimension() -> usize;
        deviation() -> f64;
        workspace_size<T>() -> Result<usize>;
        bounded_workspace_size<T>() -> Result<usize>;
        decode_into<T>(&[T], Outputs<'_, T>) -> Result<()>;
        decode_with_workspace<T>(&[T], Outputs<'_, T>, &mut [u8]) -> Result<()>;
        decode_bounded_into<T>(&[T], Bounds<'_>, Outputs<'_, T>) -> Result<()>;
        decode_bounded_with_workspace<T>(&[T], Bounds<'_>, Outputs<'_, T>, &mut [u8]) -> Result<()>;
    }
}

/// The same for a detector.
pub enum HeapDetector {}

impl HeapDetector {
    never! {
        configuration() -> &Configuration;
        detect_elements<T>(Elements<'_, T>, usize) -> Result<()>;
        detect_grid(&Grid<'_>, usize) -> Result<()>;
    }
}

pub fn silence_panics() {}

static LAST: AtomicI32 = AtomicI32::new(VFK_OK);

#[inline(always)]
pub fn catch(call: impl FnOnce() -> vfk_status) -> vfk_status {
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
        // SAFETY: a permanently undefined instruction touches no memory; it only raises a fault.
        unsafe {
            #[cfg(any(target_arch = "arm", target_arch = "aarch64"))]
            core::arch::asm!("udf #0");
            #[cfg(any(target_arch = "riscv32", target_arch = "riscv64"))]
            core::arch::asm!("unimp");
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            core::arch::asm!("ud2");
        }
    }
}
