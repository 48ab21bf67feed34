//! Where arrays live: on the heap, or in bytes that the caller lends.
//!
//! Lattices are built from a [`Memory`] and engines work in a [`Scratch`], so that the same code
//! runs with an allocator and without one. No allocation here aborts: failure is an [`Error`].

use core::ops::{Deref, DerefMut};

use bytemuck::Pod;

use crate::error::{Error, Result};

/// Every array starts on this boundary: one vector register, or one `f64` on bare metal.
pub(crate) const ALIGN: usize = if cfg!(hosted) { 32 } else { 8 };

/// The bytes that an array of `len` items takes from a [`Scratch`] or an arena.
pub(crate) const fn bytes_for<T>(len: usize) -> usize {
    (len * size_of::<T>()).next_multiple_of(ALIGN)
}

/// Borrowed bytes, handed out as arrays from front to back. Their contents are arbitrary.
pub(crate) struct Scratch<'a>(&'a mut [u8]);

impl<'a> Scratch<'a> {
    /// Skips up to `ALIGN - 1` bytes, which every size that a caller is told includes.
    #[inline(always)]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        let skip = (bytes.as_ptr().addr().wrapping_neg() % ALIGN).min(bytes.len());
        Self(&mut bytes[skip..])
    }

    /// Like [`Scratch::new`], with no more than the worst alignment would leave of `needed` bytes. A size
    /// that is too small then fails in every test, and not only at some addresses.
    #[inline(always)]
    pub fn exactly(bytes: &'a mut [u8], needed: usize) -> Self {
        Self(&mut Self::new(bytes).0[..needed - ALIGN])
    }

    /// Like [`Scratch::exactly`], for bytes whose number the caller chose.
    #[inline(always)]
    pub fn checked(what: &'static str, bytes: &'a mut [u8], needed: usize) -> Result<Self> {
        if bytes.len() < needed {
            return Err(Error::BufferTooSmall { what, found: bytes.len(), needed });
        }
        Ok(Self::exactly(bytes, needed))
    }

    /// The next `len` items. Callers size the scratch beforehand with [`bytes_for`].
    #[inline(always)]
    pub fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        let (head, rest) = core::mem::take(&mut self.0).split_at_mut(bytes_for::<T>(len));
        self.0 = rest;
        bytemuck::cast_slice_mut(&mut head[..len * size_of::<T>()])
    }

    /// Like [`Scratch::take`], for a length that is known.
    #[cfg(hosted)]
    #[inline(always)]
    pub fn array<T: Pod, const N: usize>(&mut self) -> &'a mut [T; N] {
        self.take(N).first_chunk_mut().expect("so many were taken")
    }

    /// Like [`Scratch::take`], with every item set to `value`.
    #[inline(always)]
    pub fn filled<T: Pod>(&mut self, len: usize, value: T) -> &'a mut [T] {
        let items = self.take(len);
        items.fill(value);
        items
    }

    /// The remaining bytes, which return to `self` when the borrow ends.
    #[inline(always)]
    pub fn rest(&mut self) -> Scratch<'_> {
        Scratch(self.0)
    }
}

/// A source of zeroed arrays.
pub(crate) enum Memory<'a> {
    #[cfg(hosted)]
    Heap,
    Arena(Scratch<'a>),
}

impl<'a> Memory<'a> {
    pub fn take<T: Pod>(&mut self, len: usize) -> Result<Buffer<'a, T>> {
        match self {
            #[cfg(hosted)]
            Self::Heap => Buffer::zeroed(len),
            Self::Arena(scratch) => Ok(Buffer::Borrowed(scratch.filled(len, T::zeroed()))),
        }
    }

    /// The same source, for arrays that are all gone when the borrow ends.
    pub fn temporary(&mut self) -> Memory<'_> {
        match self {
            #[cfg(hosted)]
            Self::Heap => Memory::Heap,
            Self::Arena(scratch) => Memory::Arena(scratch.rest()),
        }
    }
}

/// An aligned array from a [`Memory`].
pub(crate) enum Buffer<'a, T> {
    /// The array is `items[start..]`.
    #[cfg(hosted)]
    Owned {
        items: alloc::vec::Vec<T>,
        start: usize,
    },
    Borrowed(&'a mut [T]),
}

#[cfg(hosted)]
impl<T: Pod> Buffer<'_, T> {
    pub fn zeroed(len: usize) -> Result<Self> {
        if len == 0 {
            return Ok(Self::default());
        }
        let mut items = zeros::<T>(len.saturating_add(ALIGN / size_of::<T>()))?;
        let start = items.as_ptr().addr().wrapping_neg() % ALIGN / size_of::<T>();
        items.truncate(start + len);
        Ok(Self::Owned { items, start })
    }

    /// A new array with `convert` applied to each of `items`.
    pub fn mapped<S: Copy>(items: &[S], convert: impl Fn(S) -> T) -> Result<Self> {
        let mut buffer = Self::zeroed(items.len())?;
        buffer.iter_mut().zip(items).for_each(|(to, &from)| *to = convert(from));
        Ok(buffer)
    }

    pub fn copied(items: &[T]) -> Result<Self> {
        Self::mapped(items, |item| item)
    }
}

impl<T> Default for Buffer<'_, T> {
    fn default() -> Self {
        Self::Borrowed(&mut [])
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            #[cfg(hosted)]
            Self::Owned { items, start } => &items[*start..],
            Self::Borrowed(items) => items,
        }
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            #[cfg(hosted)]
            Self::Owned { items, start } => &mut items[*start..],
            Self::Borrowed(items) => items,
        }
    }
}

#[cfg(hosted)]
pub(crate) use heap::*;

/// `Vec` operations that report exhaustion instead of aborting.
#[cfg(hosted)]
mod heap {
    use alloc::vec::Vec;

    use super::{Error, Result};

    pub fn exhausted<T>(len: usize) -> Error {
        Error::OutOfMemory { bytes: len.saturating_mul(size_of::<T>()) }
    }

    /// Pages that are never touched cost nothing.
    pub fn zeros<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
        bytemuck::allocation::try_zeroed_vec(len).map_err(|()| exhausted::<T>(len))
    }

    pub fn with_capacity<T>(len: usize) -> Result<Vec<T>> {
        let mut items = Vec::new();
        items.try_reserve_exact(len).map_err(|_| exhausted::<T>(len))?;
        Ok(items)
    }

    pub fn push<T>(items: &mut Vec<T>, item: T) -> Result<()> {
        items.try_reserve(1).map_err(|_| exhausted::<T>(2 * items.len() + 1))?;
        items.push(item);
        Ok(())
    }

    pub fn collect<T>(source: impl IntoIterator<Item = T>) -> Result<Vec<T>> {
        let mut source = source.into_iter();
        let mut items = with_capacity(source.size_hint().0)?;
        source.try_for_each(|item| push(&mut items, item))?;
        Ok(items)
    }

    pub fn copy<T: Copy>(source: &[T]) -> Result<Vec<T>> {
        let mut items = with_capacity(source.len())?;
        items.extend_from_slice(source);
        Ok(items)
    }
}
