//! The generator of A_n* in n + 1 dimensions: `b_i = scale (e_i - (1, …, 1) / (n + 1))`. Its graph joins every
//! pair of vertices with one weight, and is never stored. A view or a point takes O(n).

use super::generator::Generator;
use crate::error::{Result, check_limit};
use crate::limits::MAX_DENSE_DIMENSION;
use crate::numeric::{Isa, Real, Simd, largest_magnitude, minus_product};

pub(crate) struct Simplex<T> {
    pub vertices: usize,
    pub scale: T,
    /// What rounding to `T` took from `scale`.
    pub low: T,
    pub weight: T,
}

impl<T: Real> Simplex<T> {
    /// The point's entry on each axis is `scale (steps - shift)`. Returns the `steps`, which are integers, and
    /// the `shift`, which is below 1.
    fn steps(&self, values: &[T]) -> (impl Iterator<Item = T>, T) {
        let values = &values[..self.vertices - 1];
        let sum: i128 = values.iter().map(|value| i128::from(value.to_integer())).sum();
        let count = self.vertices as i128;
        let whole = T::from_integer((sum / count) as i64);
        let shift = T::of((sum % count) as f64 / count as f64);
        (values.iter().copied().chain([T::ZERO]).map(move |value| value - whole), shift)
    }
}

impl<T: Real> Generator<T> for Simplex<T> {
    #[inline(always)]
    fn view<I: Isa>(&self, _: I, target: &[T], view: &mut [T]) {
        let n = self.vertices - 1;
        let last = target[n];
        view[n..].fill(T::ZERO);
        for (coordinate, &entry) in view[..n].iter_mut().zip(target) {
            *coordinate = (entry - last) / self.scale;
        }
    }

    fn point(&self, _: Simd, values: &[T], point: &mut [T]) -> T {
        let (steps, shift) = self.steps(values);
        for (entry, steps) in point.iter_mut().zip(steps) {
            *entry = self.scale * (steps - shift);
        }
        largest_magnitude(&point[..self.vertices]) * T::from_count(self.vertices).sqrt()
    }

    fn subtract(&self, _: Simd, values: &[T], residual: &mut [T]) {
        let (steps, shift) = self.steps(values);
        for (rest, steps) in residual.iter_mut().zip(steps) {
            *rest = minus_product(*rest, self.scale, steps) - self.low * steps + self.scale * shift;
        }
    }

    #[inline(never)]
    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, T)) {
        for j in 0..self.vertices {
            for i in 0..j {
                visit(i, j, self.weight);
            }
        }
    }

    fn edge_count(&self) -> usize {
        self.vertices.saturating_mul(self.vertices - 1) / 2
    }

    fn check_listable(&self) -> Result<()> {
        let what = "the dimension of A_n*, whose edges this call must list,";
        check_limit(what, self.vertices - 1, MAX_DENSE_DIMENSION)
    }
}
