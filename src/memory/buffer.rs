//! The arrays that a lattice keeps, and where they come from.

use core::ops::{Deref, DerefMut};

use bytemuck::Pod;

use super::scratch::{ALIGN, Scratch, Source, Tally};
use crate::error::Result;

/// A source of zeroed arrays.
pub(crate) enum Memory<'a> {
    #[cfg(hosted)]
    Heap,
    Arena(Scratch<'a>),
    /// Counts what an arena would need, and hands out empty arrays.
    Tally(&'a mut Tally),
}

impl<'a> Memory<'a> {
    pub fn take<T: Pod>(&mut self, len: usize) -> Result<Buffer<'a, T>> {
        match self {
            #[cfg(hosted)]
            Self::Heap => Buffer::zeroed(len),
            Self::Arena(scratch) => Ok(Buffer::Borrowed(scratch.filled(len, T::zeroed()))),
            Self::Tally(tally) => Ok(Buffer::Borrowed(tally.take(len))),
        }
    }

    pub fn copy<T: Pod>(&mut self, items: &[T]) -> Result<Buffer<'a, T>> {
        let mut buffer = self.take(items.len())?;
        buffer.copy_from_slice(items);
        Ok(buffer)
    }

    /// The same source, for arrays that are all gone when the borrow ends.
    pub fn temporary(&mut self) -> Memory<'_> {
        match self {
            #[cfg(hosted)]
            Self::Heap => Memory::Heap,
            Self::Arena(scratch) => Memory::Arena(scratch.rest()),
            Self::Tally(tally) => Memory::Tally(tally),
        }
    }

    /// The bytes of an arena that `take` uses.
    pub fn measure(take: impl FnOnce(&mut Memory<'_>) -> Result<()>) -> usize {
        let mut tally = Tally::default();
        let outcome = take(&mut Memory::Tally(&mut tally));
        debug_assert!(outcome.is_ok(), "a tally refuses nothing");
        tally.bytes
    }
}

/// An aligned array from a [`Memory`].
pub(crate) enum Buffer<'a, T> {
    /// The array is `items[start..]`.
    #[cfg(hosted)]
    Owned {
        items: Vec<T>,
        start: usize,
    },
    Borrowed(&'a mut [T]),
}

#[cfg(hosted)]
impl<T: Pod> Buffer<'_, T> {
    #[inline(never)]
    fn zeroed(len: usize) -> Result<Self> {
        if len == 0 {
            return Ok(Self::default());
        }
        let mut items = super::heap::zeros::<T>(len.saturating_add(ALIGN / size_of::<T>()))?;
        let start = items.as_ptr().addr().wrapping_neg() % ALIGN / size_of::<T>();
        items.truncate(start + len);
        Ok(Self::Owned { items, start })
    }
}

impl<T> Default for Buffer<'_, T> {
    fn default() -> Self {
        Self::Borrowed(&mut [])
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            #[cfg(hosted)]
            Self::Owned { items, start } => &items[*start..],
            Self::Borrowed(items) => items,
        }
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            #[cfg(hosted)]
            Self::Owned { items, start } => &mut items[*start..],
            Self::Borrowed(items) => items,
        }
    }
}
