//! Borrowed bytes, carved into arrays.
//!
//! Code that needs scratch takes its arrays in one function, from any [`Source`]. Given a [`Scratch`], that
//! function carves. Given a [`Tally`], by [`measure`], it counts. So a size cannot drift from its use.

use bytemuck::Pod;

use super::unroll::each_below;
use crate::error::{Result, check_bytes};

/// Every array starts on this boundary: one vector register, or one `f64` on bare metal.
pub(crate) const ALIGN: usize = if cfg!(hosted) { 32 } else { 8 };

const fn bytes_for<T>(len: usize) -> usize {
    (len * size_of::<T>()).next_multiple_of(ALIGN)
}

/// Something that hands out arrays, whose contents are arbitrary.
pub(crate) trait Source<'a> {
    /// The next `len` items.
    fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T];

    /// Arrays of these lengths, with no padding between them.
    fn parts<T: Pod, const K: usize>(&mut self, lengths: [usize; K]) -> [&'a mut [T]; K];

    /// Like [`Source::take`], with every item set to `value`.
    fn filled<T: Pod>(&mut self, len: usize, value: T) -> &'a mut [T] {
        let items = self.take(len);
        items.fill(value);
        items
    }
}

/// Borrowed bytes, handed out from front to back.
#[derive(Default)]
pub(crate) struct Scratch<'a>(&'a mut [u8]);

impl<'a> Scratch<'a> {
    /// Skips up to `ALIGN - 1` bytes, which every size that a caller is told includes.
    #[inline]
    pub fn new(bytes: &'a mut [u8]) -> Self {
        let skip = (bytes.as_ptr().addr().wrapping_neg() % ALIGN).min(bytes.len());
        Self(&mut bytes[skip..])
    }

    /// Like [`Scratch::new`], with no more than the worst alignment would leave of `needed` bytes. A size
    /// that is too small then fails in every test, and not only at some addresses.
    #[inline]
    pub fn exactly(bytes: &'a mut [u8], needed: usize) -> Self {
        Self(&mut Self::new(bytes).0[..needed - ALIGN])
    }

    /// Like [`Scratch::exactly`], for bytes whose number the caller chose.
    #[inline]
    pub fn checked(what: &'static str, bytes: &'a mut [u8], needed: usize) -> Result<Self> {
        check_bytes(what, bytes.len(), needed)?;
        Ok(Self::exactly(bytes, needed))
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The remaining bytes, which return to `self` when the borrow ends.
    pub fn rest(&mut self) -> Scratch<'_> {
        Scratch(self.0)
    }
}

impl<'a> Source<'a> for Scratch<'a> {
    #[inline]
    fn take<T: Pod>(&mut self, len: usize) -> &'a mut [T] {
        let (head, rest) = core::mem::take(&mut self.0).split_at_mut(bytes_for::<T>(len));
        self.0 = rest;
        bytemuck::cast_slice_mut(&mut head[..len * size_of::<T>()])
    }

    #[inline(always)]
    fn parts<T: Pod, const K: usize>(&mut self, lengths: [usize; K]) -> [&'a mut [T]; K] {
        let mut total = 0;
        let mut parts = core::array::from_fn(|_| Default::default());
        each_below!(K, |k| total += lengths[k]);
        let mut whole = self.take(total);
        each_below!(K, |k| parts[k] = whole.split_off_mut(..lengths[k]).expect("it is their total"));
        parts
    }
}

/// Counts the bytes that are asked of it, and hands out empty arrays.
#[derive(Default)]
pub(crate) struct Tally {
    pub bytes: usize,
}

impl Source<'static> for Tally {
    fn take<T: Pod>(&mut self, len: usize) -> &'static mut [T] {
        self.bytes += bytes_for::<T>(len);
        &mut []
    }

    #[inline(always)]
    fn parts<T: Pod, const K: usize>(&mut self, lengths: [usize; K]) -> [&'static mut [T]; K] {
        self.take::<T>(lengths.iter().sum());
        core::array::from_fn(|_| Default::default())
    }
}

/// The bytes that `carve` takes.
#[inline(always)]
pub(crate) fn measure<R>(carve: impl FnOnce(&mut Tally) -> R) -> usize {
    let mut tally = Tally::default();
    carve(&mut tally);
    tally.bytes
}
