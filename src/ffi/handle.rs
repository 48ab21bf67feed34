//! The object behind a `vfk_lattice *`, and the calls that apply to every kind.

use super::platform::{Heap, Supported};
use super::{Out, guard, platform, vfk_status};
use crate::decode::{Decoder, Placed};
use crate::error::{Error, Result};

/// A lattice. It is immutable, and any number of threads may use it at once.
pub struct vfk_lattice(pub(super) Kind);

#[cfg_attr(
    hosted,
    expect(clippy::large_enum_variant, reason = "there is one for each lattice, and none is moved")
)]
pub(super) enum Kind {
    Heap(Heap),
    /// These two lie in the caller's memory, with all their tables.
    Double(Placed<f64>),
    Single(Placed<f32>),
}

/// The precisions of the C calls.
pub(super) trait Placeable: Supported {
    fn place(placed: Placed<Self>) -> Kind;
    fn placed(kind: &Kind) -> Option<&Placed<Self>>;
}

macro_rules! placeable {
    ($($t:ty: $variant:ident),*) => {$(
        impl Placeable for $t {
            fn place(placed: Placed<Self>) -> Kind {
                Kind::$variant(placed)
            }
            fn placed(kind: &Kind) -> Option<&Placed<Self>> {
                if let Kind::$variant(placed) = kind { Some(placed) } else { None }
            }
        }
    )*};
}
placeable!(f64: Double, f32: Single);

const NULL: Error = Error::Null("lattice");

/// A lattice in the caller's memory, in the precision `T`.
#[inline(always)]
pub(super) fn placed<T: Placeable>(lattice: Option<&vfk_lattice>) -> Result<&Placed<T>> {
    T::placed(&lattice.ok_or(NULL)?.0)
        .ok_or(Error::Unsupported("the lattice was placed in the other precision"))
}

/// The lattice, for a call that may allocate.
#[inline(always)]
pub(super) fn heap(lattice: Option<&vfk_lattice>) -> Result<&Heap> {
    match &lattice.ok_or(NULL)?.0 {
        Kind::Heap(lattice) => Ok(lattice),
        _ => Err(Error::Unsupported("a lattice in the caller's memory can only decode one target at a time")),
    }
}

/// Runs a constructor, and leaves its handle or NULL in `*out`.
pub(super) fn create<H>(out: Out<*mut H>, make: impl FnOnce() -> Result<*mut H>) -> vfk_status {
    guard(|| {
        let out = out.required("out")?;
        out.write(core::ptr::null_mut());
        platform::silence_panics();
        out.write(make()?);
        Ok(())
    })
}

#[inline(always)]
pub(super) fn shape(lattice: Option<&vfk_lattice>) -> (usize, usize) {
    match lattice.map(|lattice| &lattice.0) {
        Some(Kind::Heap(lattice)) => (lattice.dimension(), lattice.ambient_dimension()),
        Some(Kind::Double(placed)) => (placed.n, placed.m),
        Some(Kind::Single(placed)) => (placed.n, placed.m),
        None => (0, 0),
    }
}

/// Frees a lattice that no call is using. NULL is fine, and so is a lattice in the caller's memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn vfk_free(lattice: *mut vfk_lattice) {
    // SAFETY: the handle is NULL or live, and a live `Kind::Heap` came from `boxed`.
    #[cfg(hosted)]
    unsafe {
        if let Some(vfk_lattice(Kind::Heap(_))) = lattice.as_ref() {
            drop(Box::from_raw(lattice));
        }
    }
    let _ = lattice;
}

/// `n`, the number of coefficients; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_dimension(lattice: Option<&vfk_lattice>) -> super::size_t {
    shape(lattice).0
}

/// `m`, the length of a target; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_ambient_dimension(lattice: Option<&vfk_lattice>) -> super::size_t {
    shape(lattice).1
}

/// How far the vectors were from obtuse: the largest cosine that was taken for a right angle, or 0 if none
/// was more than rounding. Decoding is exact for the Selling parameters with those angles made right. It is at
/// most the tolerance, and leaves out what an error in the sum adds to the angles of the last vector.
///
/// If the weights span so many decades that rounding alone passes the promised accuracy, it is that error instead.
/// Such a lattice gives `VFK_UNSUPPORTED` for a target that is too near a tie.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_deviation(lattice: Option<&vfk_lattice>, deviation: Out<f64>) -> vfk_status {
    guard(|| {
        let value = match &lattice.ok_or(NULL)?.0 {
            Kind::Heap(lattice) => lattice.deviation(),
            Kind::Double(placed) => placed.decoder().map_or(0.0, Decoder::reported_deviation),
            Kind::Single(placed) => placed.decoder().map_or(0.0, Decoder::reported_deviation).into(),
        };
        deviation.required("deviation")?.write(value);
        Ok(())
    })
}
