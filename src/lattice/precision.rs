//! The two precisions of a lattice. The single one is rounded from the double one when first needed.

use core::any::Any;

use super::far_targets::FarTargets;
use super::single_precision::to_single;
use crate::decode::{
    AnyGenerator, Decoder, Generator, Incidence, ReducedBasis, Simplex, Small, SmallSearch, View,
};
use crate::error::{Error, Result};
use crate::memory::Once;
use crate::numeric::{Real, largest_magnitude};
use crate::reduce::Change;

pub(super) struct Precisions {
    pub(super) double: Typed<f64>,
    /// Made by the first call in single precision.
    single: Once<Typed<f32>>,
    pub(super) small_search: Option<SmallSearch>,
}

impl Precisions {
    pub(super) fn new(decoder: Decoder<'static, f64>) -> Self {
        Self { small_search: SmallSearch::of(&decoder), double: Typed::new(decoder), single: Once::new() }
    }

    #[inline(always)]
    pub(super) fn typed<T: Real>(&self) -> Result<&Typed<T>> {
        // The types are known, so neither cast costs anything.
        if let Some(double) = (&self.double as &dyn Any).downcast_ref() {
            return Ok(double);
        }
        let single = self.single.get_or_make(|| self.make_single())?;
        (single as &dyn Any).downcast_ref().ok_or(Error::Internal)
    }

    #[cold]
    fn make_single(&self) -> Result<Typed<f32>> {
        let single = Typed::new(to_single(&self.double.decoder)?);
        let end = in_range_magnitude(&single.decoder).min(self.double.safe as f32);
        Ok(Typed { far: FarTargets::new(&single.decoder, single.small.is_some(), end)?, ..single })
    }
}

pub(super) struct Typed<T: Real> {
    pub(crate) decoder: Decoder<'static, T>,
    /// No target whose entries are below this can fail.
    pub(super) safe: T,
    pub(super) far: FarTargets<T>,
    pub(super) small: Option<Small<T>>,
    /// The decoder's, kept because counting them shows in the time of a small decode.
    pub(super) workspace_bytes: usize,
}

impl<T: Real> Typed<T> {
    fn new(decoder: Decoder<'static, T>) -> Self {
        let workspace_bytes = decoder.workspace_bytes();
        Self {
            safe: safe_magnitude(&decoder),
            far: FarTargets::NONE,
            small: Small::of(&decoder),
            workspace_bytes,
            decoder,
        }
    }

    /// Whether a short cut in double precision may answer for a `target`, since this precision would not refuse it.
    #[inline(always)]
    pub(super) fn lets_double_answer(&self, target: &[T]) -> bool {
        size_of::<T>() == size_of::<f64>() || largest_magnitude(target) < self.safe
    }
}

/// A size of entries below which no target can be refused.
fn safe_magnitude<T: Real>(decoder: &Decoder<'_, T>) -> T {
    let may_refuse = decoder.may_refuse()
        || matches!(&decoder.generator, AnyGenerator::Search(basis) if basis.has_uncertain_part());
    if may_refuse { T::ZERO } else { in_range_magnitude(decoder) }
}

/// A size of entries below which no coefficient is out of range.
///
/// An entry of size `y` gives a view of size `gain y`. The closest point is within `n` of the view in
/// each coordinate, and a vertex sums at most `n` coordinates, or offsets along a path of `n` edges.
fn in_range_magnitude<T: Real>(decoder: &Decoder<'_, T>) -> T {
    let n = decoder.n as f64;
    let m = decoder.m as f64;
    let mut slack = 2.0 * n;
    let gain = match &decoder.generator {
        AnyGenerator::Search(ReducedBasis { scales, .. }) => {
            slack = 2.0 * scales.covering_radius * scales.sharpest;
            m.sqrt() * scales.sharpest
        }
        // A coefficient sums up to n differences of two entries.
        AnyGenerator::Cosets(generator) => 2.0 * n / generator.scale.to_f64(),
        // The sharper bound matters only to the far smaller range of single precision.
        AnyGenerator::Explicit(vectors) if size_of::<T>() < size_of::<f64>() => {
            let sum = |k| (0..decoder.m).map(|axis| vectors.dual.get(axis, k).to_f64().abs()).sum::<f64>();
            (0..decoder.n).map(sum).fold(0.0, f64::max)
        }
        AnyGenerator::Explicit(vectors) => m * largest_magnitude(vectors.dual.entries()).to_f64(),
        AnyGenerator::Simplex(Simplex { scale, .. }) => 2.0 / scale.to_f64(),
        // No edge is asked for more than the length of the whole target.
        AnyGenerator::Edges(Incidence { lightest, .. }) => 2.0 * (m / lightest.to_f64()).sqrt(),
    };
    let growth = match decoder.generator.change() {
        Change::Matrix { forward: matrix, .. } => {
            n * matrix.iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(1) as f64
        }
        _ => 1.0,
    };
    let limit = T::COEFFICIENT_LIMIT.to_f64().min(i64::MAX as f64 / growth) / 2.0;
    let terms =
        if decoder.blocks.is_single() && decoder.generator.kind_of_view() != View::Offsets { 1.0 } else { n };
    T::of((limit - slack) / (terms * gain)).lesser(T::RANGE)
}
