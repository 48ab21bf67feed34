//! Between ndarray's arrays and slices.

use ndarray::{Array2, ArrayView, Dimension};

use super::collect;
use crate::error::Result;

/// The entries of an array with the last index fastest, copied only if they do not lie so already.
pub(crate) fn flat<T: Copy, D: Dimension>(array: ArrayView<'_, T, D>) -> Result<std::borrow::Cow<'_, [T]>> {
    match array.to_slice() {
        Some(entries) => Ok(entries.into()),
        None => Ok(collect(array.iter().copied())?.into()),
    }
}

/// `entries` as rows of `width`, which is positive and divides their number.
pub(crate) fn rows<T>(entries: Vec<T>, width: usize) -> Array2<T> {
    Array2::from_shape_vec((entries.len() / width, width), entries).expect("whole rows")
}
