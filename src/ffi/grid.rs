//! Detection on a resource grid.

use core::ffi::c_void;

use super::detect::{LARGE_STACK, SMALL_STACK};
use super::detector::{Home, configuration, vfk_detector};
use super::grid_arrays::{Checked, check_arrays, mode};
use super::options::given;
use super::placed::on_stack;
use super::{In, Loan, OVERLAP, Out, Span, guard, ptrdiff_t, size_t, vfk_status};
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::mimo::Grid;

/// `double`
pub const VFK_TYPE_F64: i32 = 1;
/// `float`
pub const VFK_TYPE_F32: i32 = 2;
/// bfloat16: the upper half of a `float`.
pub const VFK_TYPE_BF16: i32 = 3;
/// `int16_t`
pub const VFK_TYPE_I16: i32 = 4;
/// `int8_t`
pub const VFK_TYPE_I8: i32 = 5;
/// `uint8_t`, which is the type of `bits` and `proved`, and of nothing else.
pub const VFK_TYPE_U8: i32 = 6;

/// Near-ML detection, in a time that does not depend on the data. It takes no search, and never gives VFK_NOT_PROVED.
pub const VFK_FIXED_TIME: u32 = 1;

/// An array where it lies, at any alignment.
#[repr(C)]
pub struct vfk_input {
    /// The entry whose indices are all 0. NULL leaves the array out. A complex entry is two adjacent numbers.
    pub data: *const c_void,
    /// A `VFK_TYPE_`.
    pub r#type: i32,
    /// A value is this times what is stored. 0 means 1, and a negative one suits the other sign of LLR.
    pub scale: f64,
    /// In bytes, of any sign: three for the grid's axes, then one for each inner axis. A stride of 0 repeats an input.
    /// But for the streams of priors, bits and LLRs it means that each stream follows the last.
    pub strides: [ptrdiff_t; 5],
}

/// The same for an array that is written. No two of its entries may overlap. `bits` and `proved` ignore the scale.
#[repr(C)]
pub struct vfk_output {
    pub data: *mut c_void,
    pub r#type: i32,
    pub scale: f64,
    pub strides: [ptrdiff_t; 5],
}

/// The arrays of a resource grid. Zero the struct, and then set what you use.
#[repr(C)]
pub struct vfk_grid {
    /// `sizeof(vfk_grid)`, so that fields can be added.
    pub size: size_t,
    /// Such as symbols, resource blocks, and subcarriers in a block. An axis that you do not need has length 1.
    pub shape: [size_t; 3],
    /// Complex [stream][antenna]. It is factored once along the axes where it and the noise have a stride of 0.
    pub channels: vfk_input,
    /// Complex [antenna]. The arithmetic is in double precision if this is, and otherwise in single.
    pub received: vfk_input,
    /// Real [antenna]: the variance of a complex sample, or infinity to leave an antenna out. LLRs and priors need
    /// either these or covariances. Without both, the noise is white.
    pub noise_variances: vfk_input,
    /// Complex [antenna][antenna]: E[n n^H], of which the Hermitian part is used.
    pub noise_covariances: vfk_input,
    /// Real [stream][bit]: LLRs from the channel decoder, which are positive for 0. They may be infinite.
    pub priors: vfk_input,
    /// U8 [stream][bit]: the cheapest word.
    pub bits: vfk_output,
    /// [stream][bit]: extrinsic max-log LLRs. Integers are rounded, and saturate at +-127 or +-32767. This may be the
    /// array of the priors.
    pub llrs: vfk_output,
    /// U8: 1 where the results are known to be exact.
    pub proved: vfk_output,
    /// 0 or `VFK_FIXED_TIME`.
    pub flags: u32,
    /// The most threads; 0 for one on each core.
    pub threads: size_t,
    /// NULL for the library's own. Given one, of any alignment and contents, the call stays on its thread, takes no
    /// lock and never allocates.
    pub workspace: *mut c_void,
    pub workspace_size: size_t,
}

fn read(grid: In<'_, vfk_grid>) -> Result<&vfk_grid> {
    given(grid, |grid| grid.size)?.ok_or(Error::Null("grid"))
}

fn detect(detector: Option<&vfk_detector>, given: &vfk_grid) -> Result<()> {
    let configuration = configuration(detector)?;
    let mode = mode(given)?;
    // SAFETY: the struct came from C, so by the header's terms its arrays have the entries that it describes, for this
    // call.
    let Some(Checked { arrays, spans }) = (unsafe { check_arrays(&configuration.shape, given)? }) else {
        return Ok(());
    };
    let grid = Grid::new(configuration, given.shape, arrays, mode);
    let bytes = grid.workspace_bytes();
    let run = |workspace: &mut [u8]| {
        grid.conclude(grid.detect(grid.tiles(), Scratch::checked("the workspace", workspace, bytes)?))
    };
    if !given.workspace.is_null() {
        // SAFETY: as above.
        let start = unsafe { Out::new(given.workspace) };
        if spans.iter().any(|span| span.overlaps(Span::new(given.workspace.addr(), given.workspace_size))) {
            return Err(OVERLAP);
        }
        return run(Loan { start, size: given.workspace_size }.bytes("workspace", &[])?);
    }
    match detector {
        Some(vfk_detector(Home::Heap(detector))) => detector.detect_grid(&grid, given.threads),
        #[cfg(hosted)]
        _ if bytes > LARGE_STACK => run(&mut crate::memory::zeros(bytes)?),
        _ if bytes > SMALL_STACK && cfg!(hosted) => on_stack::<LARGE_STACK>(bytes, run),
        _ => on_stack::<SMALL_STACK>(bytes, run),
    }
}

/// Detects every resource element of a grid, from and to arrays where they lie.
///
/// A word of symbols x costs `(y - H x)^H inverse(C) (y - H x)`, plus the priors of its bits that are 1. An LLR is the
/// least cost with that bit 1, less the least with it 0, less the bit's own prior; then the detector's limit clips it.
///
/// An element with NaN, an infinite sample, or noise that is not positive definite is erased: the status is then
/// VFK_ERASED. One that reaches the limit on nodes gives VFK_NOT_PROVED. After any other failure nothing is written.
///
/// The results depend on neither the layout nor the threads. Without a workspace, a detector in the caller's memory
/// takes up to 96 KiB of stack, and allocates what does not fit there. In firmware it has `VFK_STACK_WORKSPACE_SIZE`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_detect_grid(detector: Option<&vfk_detector>, grid: In<vfk_grid>) -> vfk_status {
    guard(|| detect(detector, read(grid)?))
}

/// The bytes of workspace for a grid. They depend on its flags, on the type of `received`, and on whether it has
/// covariances and priors; not on its shape. They may change from one release to the next, so always ask.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_detect_grid_workspace_size(
    detector: Option<&vfk_detector>,
    grid: In<vfk_grid>,
    size: Out<size_t>,
) -> vfk_status {
    guard(|| {
        size.required("size")?.write(mode(read(grid)?)?.workspace_bytes(configuration(detector)?));
        Ok(())
    })
}
