//! What a decode returns, and how it follows from the integers at the vertices.

use super::{Decoder, Generator};
use crate::error::{Result, check_length};
use crate::memory::Scratch;
use crate::numeric::{Real, Simd, dot};

/// Where a decode puts its results, one target's after another's. What is `None` is not computed.
#[derive(Debug)]
pub struct Outputs<'a, T> {
    /// `n` integers a target: the closest point in terms of the vectors that the caller gave.
    pub coefficients: Option<&'a mut [i64]>,
    /// `m` numbers a target: the closest point.
    pub points: Option<&'a mut [T]>,
    /// One number a target: its squared distance from that point.
    pub distances_sq: Option<&'a mut [T]>,
}

impl<T> Default for Outputs<'_, T> {
    fn default() -> Self {
        Self { coefficients: None, points: None, distances_sq: None }
    }
}

impl<'a, T> Outputs<'a, T> {
    pub(crate) fn all(coefficients: &'a mut [i64], points: &'a mut [T], distances_sq: &'a mut [T]) -> Self {
        Self { coefficients: Some(coefficients), points: Some(points), distances_sq: Some(distances_sq) }
    }

    #[inline]
    pub(crate) fn check(&self, count: usize, n: usize, m: usize) -> Result<()> {
        let check = |what, found: Option<usize>, each: usize| {
            found.map_or(Ok(()), |found| check_length(what, found, count.saturating_mul(each)))
        };
        check("coefficients", self.coefficients.as_deref().map(<[i64]>::len), n)?;
        check("points", self.points.as_deref().map(<[T]>::len), m)?;
        check("distances_sq", self.distances_sq.as_deref().map(<[T]>::len), 1)
    }

    /// The coefficients, if nothing else is wanted.
    #[inline(always)]
    pub(crate) fn only_coefficients(&mut self) -> Option<&mut [i64]> {
        if self.points.is_none() && self.distances_sq.is_none() {
            self.coefficients.as_deref_mut()
        } else {
            None
        }
    }

    /// Writes the point and its distance from the `target`, where they are wanted. `fill_point` fills the padded
    /// `buffer` and returns the size of the terms that it summed. If their rounding would show in the distance,
    /// `fill_residual` fills it with the target minus the point, to full precision.
    #[inline(always)]
    pub(crate) fn write_geometry(
        &mut self,
        simd: Simd,
        target: &[T],
        buffer: &mut [T],
        fill_point: impl FnOnce(&mut [T]) -> T,
        fill_residual: impl FnOnce(&mut [T]),
    ) where
        T: Real,
    {
        if self.points.is_none() && self.distances_sq.is_none() {
            return;
        }
        let m = target.len();
        let rounding = T::of(4.0) * T::EPSILON * fill_point(buffer);
        if let Some(point) = &mut self.points {
            point.copy_from_slice(&buffer[..m]);
        }
        if let Some([distance_sq]) = &mut self.distances_sq {
            for (entry, &target) in buffer.iter_mut().zip(target) {
                *entry = target - *entry;
            }
            *distance_sq = dot(simd, &buffer[..m], &buffer[..m]);
            if rounding > T::ERROR_BUDGET * distance_sq.sqrt() {
                fill_residual(buffer);
                *distance_sq = dot(simd, &buffer[..m], &buffer[..m]);
            }
        }
    }

    #[cfg(hosted)]
    pub(crate) fn reborrow(&mut self) -> Outputs<'_, T> {
        Outputs {
            coefficients: self.coefficients.as_deref_mut(),
            points: self.points.as_deref_mut(),
            distances_sq: self.distances_sq.as_deref_mut(),
        }
    }

    /// Removes and returns the part for the first `count` targets.
    #[inline(always)]
    pub(crate) fn split_off(&mut self, count: usize, n: usize, m: usize) -> Self {
        fn front<'a, S>(array: &mut Option<&'a mut [S]>, len: usize) -> Option<&'a mut [S]> {
            array.as_mut().and_then(|array| array.split_off_mut(..len))
        }
        Self {
            coefficients: front(&mut self.coefficients, count * n),
            points: front(&mut self.points, count * m),
            distances_sq: front(&mut self.distances_sq, count),
        }
    }
}

impl<T: Real> Decoder<'_, T> {
    /// Writes the outputs for the point with `values` at the vertices. `buffer` is padded.
    #[inline(always)]
    pub fn emit(
        &self,
        target: &[T],
        values: &[T],
        outputs: &mut Outputs<'_, T>,
        buffer: &mut [T],
        scratch: Scratch<'_>,
    ) -> Result<()> {
        if let Some(coefficients) = &mut outputs.coefficients {
            self.generator.coefficients(self.simd, values, coefficients, buffer, scratch)?;
        }
        if outputs.points.is_some() || outputs.distances_sq.is_some() {
            self.emit_geometry(target, values, outputs, buffer);
        }
        Ok(())
    }

    #[inline(never)]
    fn emit_geometry(&self, target: &[T], values: &[T], outputs: &mut Outputs<'_, T>, buffer: &mut [T]) {
        let point = |buffer: &mut [T]| self.generator.point(self.simd, values, buffer);
        outputs
            .write_geometry(self.simd, target, buffer, point, |buffer| self.residual(target, values, buffer));
    }
}
