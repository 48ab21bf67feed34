//! The one guard that every fallible entry point runs in. It sets the floating-point environment, catches
//! panics and records the error.

use core::ffi::c_char;

use super::environment::Environment;
use super::platform;
use super::status::{VFK_OK, vfk_status};
use crate::error::Result;

#[inline(always)]
pub(super) fn guard(call: impl FnOnce() -> Result<()>) -> vfk_status {
    guard_with(|_| call())
}

/// For a call that calls back.
#[inline(always)]
pub(super) fn guard_with(call: impl FnOnce(&Environment) -> Result<()>) -> vfk_status {
    let environment = Environment::enter();
    // Only a status leaves the closure. Copying a whole result out would wait for the store of its one-byte tag.
    platform::catch(|| match call(&environment) {
        Ok(()) => VFK_OK,
        Err(error) => platform::record(&error),
    })
}

/// This thread's last failure, with indices (from 0) and values; "" if it has had none. The text lasts
/// until the thread's next failure. Firmware has no threads, so there it is `vfk_status_message` of the
/// last failure anywhere.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_last_error() -> *const c_char {
    platform::last_error()
}

#[cfg(test)]
#[path = "../../tests/unit/guard.rs"]
mod tests;
