//! The object behind a `vfk_detector *`, and its life.

use core::ffi::c_void;

use super::handle::create;
use super::platform::HeapDetector;
use super::{In, Loan, Out, Span, size_t, vfk_status};
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Scratch, Source};
use crate::mimo::{Configuration, check_sizes};

/// A MIMO detector. It is immutable, and any number of threads may use it at once.
pub struct vfk_detector(pub(super) Home);

pub(super) enum Home {
    Heap(HeapDetector),
    /// In the caller's memory.
    Placed(Configuration),
}

#[inline(always)]
pub(super) fn configuration(detector: Option<&vfk_detector>) -> Result<&Configuration> {
    Ok(match &detector.ok_or(Error::Null("detector"))?.0 {
        Home::Heap(detector) => detector.configuration(),
        Home::Placed(configuration) => configuration,
    })
}

fn read_bits(bits_per_symbol: In<'_, u32>, transmit: usize, receive: usize) -> Result<&[u32]> {
    check_sizes(transmit, receive)?;
    bits_per_symbol.required("bits_per_symbol", transmit)
}

/// A detector for 1 to 16 streams and 1 to 256 antennas. Each stream has its own `bits_per_symbol`: 1 (BPSK), 2
/// (QPSK), 4, 6, 8 or 10 (1024-QAM). Symbols have unit mean energy, and the labels of 3GPP TS 38.211, 5.1.
///
/// LLRs are clipped to `llr_limit` (INFINITY: not at all), which saves time. `node_limit` bounds the search for
/// each resource element (0: 10^8; UINT64_MAX: none). One or two streams take no search.
#[cfg(hosted)]
#[unsafe(no_mangle)]
pub extern "C" fn vfk_detector_create(
    transmit: size_t,
    receive: size_t,
    bits_per_symbol: In<u32>,
    llr_limit: f64,
    node_limit: u64,
    out: Out<*mut vfk_detector>,
) -> vfk_status {
    create(out, || {
        let bits_per_symbol = read_bits(bits_per_symbol, transmit, receive)?;
        let detector =
            vfk_detector(Home::Heap(HeapDetector::new(receive, bits_per_symbol, llr_limit, node_limit)?));
        Ok(Box::into_raw(crate::memory::boxed(detector)?).cast())
    })
}

/// The bytes that `vfk_detector_create_in` needs.
pub const VFK_DETECTOR_MEMORY_SIZE: size_t = 256;

/// `vfk_detector_create` without an allocator. The detector lives in `memory`, of any alignment, which must stay
/// where it is, unchanged, while the detector is in use. Such a detector starts no threads.
///
/// Without a workspace, `vfk_detect` then works on the stack: in 48 KiB up to four streams, and in 96 KiB beyond.
/// Firmware takes only `VFK_STACK_WORKSPACE_SIZE`, and refuses a detector that needs more.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_detector_create_in(
    transmit: size_t,
    receive: size_t,
    bits_per_symbol: In<u32>,
    llr_limit: f64,
    node_limit: u64,
    memory: Out<c_void>,
    memory_size: size_t,
    out: Out<*mut vfk_detector>,
) -> vfk_status {
    const { assert!(align_of::<vfk_detector>() <= ALIGN) };
    const { assert!(size_of::<vfk_detector>() + ALIGN <= VFK_DETECTOR_MEMORY_SIZE) };
    create(out, || {
        let bits_per_symbol = read_bits(bits_per_symbol, transmit, receive)?;
        let configuration = Configuration::new(receive, bits_per_symbol, llr_limit, node_limit)?;
        let memory =
            Loan { start: memory, size: memory_size }.bytes("memory", &[Span::of(bits_per_symbol)])?;
        let mut memory = Scratch::checked("the detector's memory", memory, VFK_DETECTOR_MEMORY_SIZE)?;
        let handle = memory.take::<u8>(size_of::<vfk_detector>()).as_mut_ptr().cast::<vfk_detector>();
        // SAFETY: the bytes were taken for one handle, at a multiple of `ALIGN`, and nothing else has them.
        unsafe { handle.write(vfk_detector(Home::Placed(configuration))) };
        Ok(handle)
    })
}

/// Frees a detector that no call is using. NULL is fine, and so is a detector in the caller's memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vfk_detector_free(detector: *mut vfk_detector) {
    // SAFETY: the handle is NULL or live, and a live `Home::Heap` came from `boxed`.
    #[cfg(hosted)]
    unsafe {
        if let Some(vfk_detector(Home::Heap(_))) = detector.as_ref() {
            drop(Box::from_raw(detector));
        }
    }
    let _ = detector;
}
