//! From C pointers to ndarray's views, and from results back.

use ndarray::{ArrayView1, ArrayView2};

use crate::error::Result;
use crate::ffi::pointers::{In, Results};
use crate::lattice::Closest;

impl<'a, T> In<'a, T> {
    pub(super) fn vector(self, name: &'static str, len: usize) -> Result<ArrayView1<'a, T>> {
        Ok(self.required(name, len)?.into())
    }

    /// The shape must be within the limits.
    pub(super) fn matrix(self, name: &'static str, shape: (usize, usize)) -> Result<ArrayView2<'a, T>> {
        Ok(ArrayView2::from_shape(shape, self.required(name, shape.0 * shape.1)?).expect("the length fits"))
    }
}

impl<T: Copy> Results<'_, T> {
    pub(super) fn write(&self, closest: &Closest<T>) {
        self.0.write_all(closest.coefficients.iter().copied());
        self.1.write_all(closest.point.iter().copied());
        self.2.write(closest.distance_sq);
    }
}
