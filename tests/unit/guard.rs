//! Tests of `src/ffi/guard.rs` that need its private parts.

use super::*;
use crate::ffi::status::VFK_INTERNAL_ERROR;

#[test]
fn a_panic_becomes_a_status() {
    platform::silence_panics();
    assert_eq!(guard(|| panic!("a bug")), VFK_INTERNAL_ERROR);
    // SAFETY: the message is a C string that lasts until this thread's next failure.
    let message = unsafe { core::ffi::CStr::from_ptr(vfk_last_error()) };
    assert_eq!(message, c"internal error: this is a bug in vfk");
}
