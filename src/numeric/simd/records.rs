//! Structs of registers, kept in borrowed bytes.
//!
//! A register carries the proof that its instruction set exists, so it cannot be `Pod`. Given that proof, any
//! bits are a register, and so any bits are a struct that holds nothing else.

#![allow(unsafe_code)]

use super::vector::Vector;
use crate::memory::Source;
use crate::numeric::Real;

/// # Safety
///
/// The type consists of registers `V`, with no padding.
pub(crate) unsafe trait Record<V>: Copy {}

// SAFETY: it is one register.
unsafe impl<V: Vector> Record<V> for V {}
// SAFETY: an array has no padding between its items.
unsafe impl<V: Vector, R: Record<V>, const N: usize> Record<V> for [R; N] {}

// SAFETY: it is such an array.
#[cfg(hosted)]
unsafe impl<V: Vector, const PARTS: usize> Record<V> for super::packed::Packed<V, PARTS> {}

/// Declares structs whose fields are all [`Record`]s.
macro_rules! records {
    ($($(#[$about:meta])* $visible:vis struct $name:ident<V> {
        $($(#[$note:meta])* $open:vis $field:ident: $kind:ty,)*
    })*) => {$(
        $(#[$about])*
        #[derive(Clone, Copy)]
        #[repr(C)]
        $visible struct $name<V> {
            $($(#[$note])* $open $field: $kind,)*
        }

        // SAFETY: each field is a record, so it has the alignment of `V` and a multiple of its size.
        #[allow(unsafe_code)]
        unsafe impl<V: $crate::numeric::Vector> $crate::numeric::simd::records::Record<V> for $name<V>
        where
            $($kind: $crate::numeric::simd::records::Record<V>,)*
        {
        }
    )*};
}
pub(crate) use records;

/// The next `len` records of `source`, whose contents are arbitrary.
#[inline(always)]
pub(crate) fn take_records<'a, V: Vector<Scalar: Real>, R: Record<V>>(
    _proof: V::Isa,
    source: &mut impl Source<'a>,
    len: usize,
) -> &'a mut [R] {
    let scalars = source.take::<V::Scalar>(len * (size_of::<R>() / size_of::<V::Scalar>()));
    // SAFETY: any bits are a record, given the proof; and a record has no padding, so it leaves scalars behind.
    unsafe { scalars.align_to_mut().1 }
}

impl<V: Vector> super::complex::Complex<V> {
    /// The parts of the `values`, each real one before its imaginary one.
    pub fn parts_mut(values: &mut [Self]) -> &mut [V] {
        // SAFETY: a complex number is a record of two registers.
        unsafe { values.align_to_mut().1 }
    }
}

/// The scalars of the `registers`.
#[inline(always)]
pub(crate) fn lanes_mut<V: Vector<Scalar: Real>>(registers: &mut [V]) -> &mut [V::Scalar] {
    // SAFETY: a register is its lanes and a proof of no size, and any bits are a lane.
    unsafe { core::slice::from_raw_parts_mut(registers.as_mut_ptr().cast(), registers.len() * V::LANES) }
}
