//! What the system must be asked, so that code with this library in it can be unloaded, and never too soon.
//!
//! Idle workers are still inside that code, so it must stay mapped until they are released. On Linux the shared
//! library is linked never to be unmapped, and glibc keeps a plugin mapped while any thread has one of its
//! destructors to run. Windows does neither.

#![allow(unsafe_code)]

/// While it lives, the module that holds this code stays loaded.
pub(super) struct Hold {
    #[cfg(windows)]
    module: usize,
}

#[cfg(not(windows))]
impl Hold {
    pub fn new() -> Option<Self> {
        Some(Self {})
    }
}

#[cfg(windows)]
#[link(name = "kernel32")]
unsafe extern "system" {
    fn GetModuleHandleExW(flags: u32, address: *const u8, module: *mut usize) -> i32;
    fn FreeLibrary(module: usize) -> i32;
}

#[cfg(windows)]
impl Hold {
    pub fn new() -> Option<Self> {
        const FROM_ADDRESS: u32 = 4;
        static HERE: u8 = 0;
        let mut module = 0;
        // SAFETY: the address is only looked up, and `module` has the size of a handle.
        if unsafe { GetModuleHandleExW(FROM_ADDRESS, &raw const HERE, &raw mut module) } == 0 {
            return None;
        }
        Some(Self { module })
    }
}

#[cfg(windows)]
impl Drop for Hold {
    fn drop(&mut self) {
        // SAFETY: the reference is this value's own. It is not the last, since the caller has one for this call.
        unsafe { FreeLibrary(self.module) };
    }
}

/// Runs `spawn` on a short-lived thread of the system's own.
///
/// A thread that starts one of Rust's gets a destructor. The caller's thread may never end, so that would keep a
/// plugin mapped for good.
#[cfg(unix)]
pub(super) fn without_trace<R: Send>(spawn: impl FnOnce() -> Option<R> + Send) -> Option<R> {
    use core::ffi::c_void;
    use core::mem::MaybeUninit;
    use core::ptr::{null, null_mut};

    extern "C" fn run(job: *mut c_void) -> *mut c_void {
        // SAFETY: this is the `job` below, which nothing else touches until this thread is joined.
        let job = unsafe { &mut *job.cast::<&mut (dyn FnMut() + Send)>() };
        drop(std::panic::catch_unwind(core::panic::AssertUnwindSafe(job)));
        null_mut()
    }

    let mut spawn = Some(spawn);
    let mut result = None;
    let mut thread = MaybeUninit::uninit();
    let mut job: &mut (dyn FnMut() + Send) = &mut || result = spawn.take().and_then(|spawn| spawn());
    // SAFETY: the thread is joined before what it borrows is used again, and only if it was created.
    unsafe {
        if libc::pthread_create(thread.as_mut_ptr(), null(), run, (&raw mut job).cast()) == 0 {
            libc::pthread_join(thread.assume_init(), null_mut());
        }
    }
    result
}

#[cfg(not(unix))]
pub(super) fn without_trace<R>(spawn: impl FnOnce() -> Option<R>) -> Option<R> {
    spawn()
}
