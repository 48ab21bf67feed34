//! A short cut for firmware's commonest lattice: one block of a low dimension. The coordinates go straight to the
//! enumeration, and in the lowest dimensions they never leave the registers.
//!
//! It is kept for speed: without it, n = 2 to 4 take about 2.3 times the instructions on a Cortex-M4F.

use super::engines::method::Start;
use super::engines::scalar::{budget, factor, flow};
use super::{Decoder, Outputs};
use crate::error::Result;
use crate::memory::{Scratch, Source, each_below};
use crate::numeric::{Portable, Real};
use crate::search::scalar::{NESTED, nested, nested_inline};

impl<T: Real> Decoder<'_, T> {
    /// Whether the calls of this file may be made.
    pub fn has_low_dimension(&self) -> bool {
        self.blocks.is_single() && (2..=NESTED).contains(&self.n) && self.generator.uncertainty == 0.0
    }

    /// [`Decoder::decode`], in less of the same workspace.
    #[inline(always)]
    pub fn decode_low_dimension(
        &self,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let n = self.n;
        let mut rest = scratch.rest();
        let [reals, misses] = rest.parts([n; 2]);
        self.generator.dual.multiply(Portable, target, reals);
        if !reals.iter().all(|real| real.within(self.generator.near)) {
            return self.decode(target, outputs, scratch);
        }
        let is_found = nested(factor(self.plan.tables(), n), reals, misses, budget(n));
        if let (true, Some(coefficients)) = (is_found, outputs.only_coefficients()) {
            for k in 0..n.min(coefficients.len()) {
                coefficients[k] = (reals[k] - misses[k]).to_integer();
            }
            return Ok(());
        }
        self.finish_low_dimension(target, [reals, misses], is_found, outputs, rest)
    }

    /// Completes a decode that wants the point or the distance, or needs the flow.
    #[inline(never)]
    fn finish_low_dimension(
        &self,
        target: &[T],
        [reals, misses]: [&mut [T]; 2],
        is_found: bool,
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let integers = misses;
        for (integer, real) in integers.iter_mut().zip(&mut *reals) {
            *integer = (if is_found { *real - *integer } else { *real }).nearest();
            *real -= *integer;
        }
        if !is_found {
            flow(self.plan.tables(), Start::Rounded, reals, integers, scratch.rest());
        }
        self.emit(target, integers, outputs, scratch.take(self.m), scratch)
    }

    /// Writes the `coefficients`, for `n = m = N`, and returns true, unless the target is far or its tree large.
    #[inline(always)]
    pub fn decode_in_registers<const N: usize>(&self, target: &[T], coefficients: &mut [i64]) -> bool {
        let (Some(target), Some(coefficients)) =
            (target.first_chunk::<N>(), coefficients.first_chunk_mut::<N>())
        else {
            return false;
        };
        let dual = &self.generator.dual.entries()[..N * N];
        let mut reals = [T::ZERO; N];
        let mut misses = [T::ZERO; N];
        each_below!(N, |k| {
            reals[k] = -T::ZERO;
            each_below!(N, |axis| reals[k] += target[axis] * dual[k * N + axis]);
            if !reals[k].within(self.generator.near) {
                return false;
            }
        });
        if !nested_inline(factor(self.plan.tables(), N), &reals, &mut misses, budget(N)) {
            return false;
        }
        each_below!(N, |k| coefficients[k] = (reals[k] - misses[k]).to_integer());
        true
    }
}
