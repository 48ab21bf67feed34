//! Status codes and their texts. Released values never change.

use core::ffi::{CStr, c_char};

use crate::error::Error;

/// What a call returns: `VFK_OK`, or why it failed. It is 32 bits wide on every target.
pub type vfk_status = i32;

/// Success.
pub const VFK_OK: vfk_status = 0;
/// A pointer that the call needs is NULL.
pub const VFK_NULL_POINTER: vfk_status = 1;
/// `n` is 0, or `m` is less than `n`.
pub const VFK_BAD_DIMENSION: vfk_status = 2;
/// A size overflows, or passes a stated limit.
pub const VFK_TOO_LARGE: vfk_status = 3;
/// An input is NaN or infinite.
pub const VFK_NOT_FINITE: vfk_status = 4;
/// Two vectors of a superbasis make an acute angle.
pub const VFK_NOT_OBTUSE: vfk_status = 5;
/// A superbasis, or a row of a Selling matrix, does not sum to zero.
pub const VFK_NONZERO_SUM: vfk_status = 6;
/// The vectors are linearly dependent, or a Gram matrix is not positive definite, to within their rounding.
pub const VFK_DEPENDENT: vfk_status = 7;
/// A Selling or Gram matrix is not symmetric.
pub const VFK_ASYMMETRIC: vfk_status = 8;
/// A Selling matrix or a graph falls into parts.
pub const VFK_DISCONNECTED: vfk_status = 9;
/// A coefficient would pass 2^48, or 2^19 in f32; or the target is as many steps outside the lattice's span.
pub const VFK_TOO_FAR: vfk_status = 10;
/// A length or a weight is too large or too small for the precision.
pub const VFK_BAD_SCALE: vfk_status = 11;
/// An allocation failed.
pub const VFK_OUT_OF_MEMORY: vfk_status = 12;
/// The memory or workspace that the caller gave is too small.
pub const VFK_BUFFER_TOO_SMALL: vfk_status = 13;
/// An argument is outside its range, or two arrays overlap.
pub const VFK_INVALID_ARGUMENT: vfk_status = 14;
/// The flow does not prove the point closest.
pub const VFK_BAD_CERTIFICATE: vfk_status = 15;
/// The lattice has no obtuse superbasis.
pub const VFK_NOT_FIRST_KIND: vfk_status = 16;
/// The search for an obtuse superbasis gave up. The lattice may still have one.
pub const VFK_NOT_FOUND: vfk_status = 17;
/// An edge is a loop, or ends at a vertex that does not exist.
pub const VFK_BAD_EDGE: vfk_status = 18;
/// A weight is negative, not finite, or zero where it must be positive.
pub const VFK_BAD_WEIGHT: vfk_status = 19;
/// A lower bound is above its upper bound.
pub const VFK_EMPTY_RANGE: vfk_status = 20;
/// Bounds were given for a basis that is not obtuse up to signs.
pub const VFK_BASIS_NOT_OBTUSE: vfk_status = 21;
/// The call does not apply to this kind of lattice, or the lattice is too ill-conditioned for an exact answer.
pub const VFK_UNSUPPORTED: vfk_status = 22;
/// A bug in vfk was caught. The outputs may be partly written.
pub const VFK_INTERNAL_ERROR: vfk_status = 23;
/// A search reached its limit, or a call was stopped. It leaves the best answer found in the outputs.
/// The lattices of the first kind's own constructors never give it.
pub const VFK_NOT_PROVED: vfk_status = 24;
/// Some resource elements, bases or targets had unusable input. Their outputs are 0, and all others are written. The
/// last error names the first. It outranks VFK_NOT_PROVED.
pub const VFK_ERASED: vfk_status = 25;

pub(super) fn status_of(error: &Error) -> vfk_status {
    match error {
        Error::Null(_) => VFK_NULL_POINTER,
        Error::Dimension { .. } | Error::Length { .. } | Error::EmptyLink { .. } => VFK_BAD_DIMENSION,
        Error::TooLarge { .. } => VFK_TOO_LARGE,
        Error::NotFinite { .. } => VFK_NOT_FINITE,
        Error::NotObtuse { .. } => VFK_NOT_OBTUSE,
        Error::NonzeroSum { .. } | Error::NonzeroRowSum { .. } => VFK_NONZERO_SUM,
        Error::Dependent { .. } | Error::NotPositiveDefinite { .. } | Error::Inexact => VFK_DEPENDENT,
        Error::Asymmetric { .. } => VFK_ASYMMETRIC,
        Error::Disconnected { .. } => VFK_DISCONNECTED,
        Error::BadPhase { phase, .. } if phase.is_infinite() => VFK_NOT_FINITE,
        Error::TooFar { .. } | Error::BadPhase { .. } => VFK_TOO_FAR,
        Error::Scale { .. } => VFK_BAD_SCALE,
        Error::OutOfMemory { .. } => VFK_OUT_OF_MEMORY,
        Error::BufferTooSmall { .. } => VFK_BUFFER_TOO_SMALL,
        Error::InvalidArgument(_) | Error::NotPam { .. } | Error::BadDigit { .. } => VFK_INVALID_ARGUMENT,
        Error::BadWidth { .. } | Error::BadVariance { .. } | Error::BadBit { .. } => VFK_INVALID_ARGUMENT,
        Error::OverCapacity { .. } | Error::Unbalanced { .. } => VFK_BAD_CERTIFICATE,
        Error::NotFirstKind(_) => VFK_NOT_FIRST_KIND,
        Error::NotFound => VFK_NOT_FOUND,
        Error::Loop { .. } | Error::BadVertex { .. } => VFK_BAD_EDGE,
        Error::BadWeight { .. } => VFK_BAD_WEIGHT,
        Error::EmptyRange { .. } => VFK_EMPTY_RANGE,
        Error::BasisNotObtuse => VFK_BASIS_NOT_OBTUSE,
        Error::Unsupported(_) | Error::Imprecise { .. } => VFK_UNSUPPORTED,
        Error::NotProved | Error::Stopped => VFK_NOT_PROVED,
        Error::Erased { .. } | Error::ErasedTarget { .. } => VFK_ERASED,
        Error::BadArray { .. } => VFK_INVALID_ARGUMENT,
        Error::Internal => VFK_INTERNAL_ERROR,
    }
}

/// What a status means, as static text. Never NULL, whatever the value.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_status_message(status: vfk_status) -> *const c_char {
    let message: &CStr = match status {
        VFK_OK => c"success",
        VFK_NULL_POINTER => c"a required pointer is NULL",
        VFK_BAD_DIMENSION => c"the dimensions do not satisfy m >= n >= 1",
        VFK_TOO_LARGE => c"a size is over the limit",
        VFK_NOT_FINITE => c"an input is NaN or infinite",
        VFK_NOT_OBTUSE => c"the vectors are not obtuse",
        VFK_NONZERO_SUM => c"the vectors do not sum to zero",
        VFK_DEPENDENT => c"the vectors are linearly dependent",
        VFK_ASYMMETRIC => c"the matrix is asymmetric",
        VFK_DISCONNECTED => c"the Selling graph is disconnected",
        VFK_TOO_FAR => c"a target is too far out for exact coefficients",
        VFK_BAD_SCALE => c"a length or weight is too large or too small for the precision",
        VFK_OUT_OF_MEMORY => c"out of memory",
        VFK_BUFFER_TOO_SMALL => c"the memory or workspace is too small",
        VFK_INVALID_ARGUMENT => c"an argument is invalid",
        VFK_BAD_CERTIFICATE => c"the flow does not prove the point closest",
        VFK_NOT_FIRST_KIND => c"the lattice is not of Voronoi's first kind",
        VFK_NOT_FOUND => c"no obtuse superbasis was found",
        VFK_BAD_EDGE => c"an edge is a loop or ends outside the graph",
        VFK_BAD_WEIGHT => c"a weight is out of range",
        VFK_EMPTY_RANGE => c"a lower bound is above its upper bound",
        VFK_BASIS_NOT_OBTUSE => c"bounds need a basis that is obtuse up to signs",
        VFK_UNSUPPORTED => c"the call does not apply to this lattice, or it is too ill-conditioned",
        VFK_INTERNAL_ERROR => c"internal error in vfk",
        VFK_NOT_PROVED => c"the search reached its limit or was stopped, and the answer is not proved",
        VFK_ERASED => c"some inputs were unusable, and their outputs are 0",
        _ => c"unknown status",
    };
    message.as_ptr()
}

/// The library's version, "major.minor.patch", as static text.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
