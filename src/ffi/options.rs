//! Structs of options, which start with their own size so that they can grow.

use super::{In, size_t};
use crate::error::{Error, Result};

/// Choices for a search. NULL, or zero in a field, means the default.
#[repr(C)]
pub struct vfk_search_options {
    /// `sizeof(vfk_search_options)`, so that fields can be added.
    pub size: size_t,
    /// The nodes that the search for one target may visit; `UINT64_MAX` for no limit. The default takes about ten
    /// seconds at most. The same input and limit give the same answer, on any number of threads.
    pub node_limit: u64,
}

/// The options, unless they are NULL. `size` reads their first field.
pub(super) fn given<O>(options: In<'_, O>, size: impl Fn(&O) -> usize) -> Result<Option<&O>> {
    match options.optional(1)?.and_then(<[O]>::first) {
        Some(given) if size(given) != 0 && size(given) < size_of::<O>() => {
            Err(Error::InvalidArgument("the size in the options is less than the sizeof their struct"))
        }
        given => Ok(given),
    }
}

/// 0 for the default.
pub(super) fn node_limit(options: In<vfk_search_options>) -> Result<u64> {
    Ok(given(options, |options| options.size)?.map_or(0, |options| options.node_limit))
}
