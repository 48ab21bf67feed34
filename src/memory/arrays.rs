//! Between ndarray's arrays and slices.

use ndarray::{Array2, ArrayView, Dimension};

use super::collect;
use crate::error::Result;

/// The entries of an array with the last index fastest, copied only if they do not lie so already.
pub(crate) fn flat<T: Copy, D: Dimension>(array: ArrayView<'_, T, D>) -> Result<std::borrow::Cow<'_, [T]>> {
    match array.to_slice() {
        Some(entries) => Ok(entries.into()),
        None => Ok(gather(array)?.into()),
    }
}

#[cold]
fn gather<T: Copy, D: Dimension>(array: ArrayView<'_, T, D>) -> Result<Vec<T>> {
    collect(array.iter().copied())
}

/// `entries` as rows of `width`, which is positive and divides their number.
#[inline(never)]
pub(crate) fn rows<T>(entries: Vec<T>, width: usize) -> Array2<T> {
    Array2::from_shape_vec((entries.len() / width, width), entries).expect("whole rows")
}
