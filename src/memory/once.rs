//! A value that is made on first use, without a lock. A child that is forked at any moment can use it.

use once_cell::race::OnceBox;

use super::heap::boxed;
use crate::error::Result;

pub(crate) struct Once<T>(OnceBox<[T; 1]>);

impl<T> Once<T> {
    pub const fn new() -> Self {
        Self(OnceBox::new())
    }

    pub fn get(&self) -> Option<&T> {
        self.0.get().map(|[value]| value)
    }

    /// Threads that come at once may each make a value. All get the first that is finished.
    #[inline(always)]
    pub fn get_or_make(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.0.get_or_try_init(|| boxed(make()?)).map(|[value]| value)
    }
}
