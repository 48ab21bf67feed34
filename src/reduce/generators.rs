//! A reduced basis from any generators, real or complex.
//!
//! Dependent ones each get an axis of their own, with a small weight. LLL then finds the combinations that are zero on the
//! other axes, and keeps all coefficients small on the way (Havas, Majewski and Matthews, 1998).

use super::reduced::on_rows;
use super::{Digits, Precise, Reduced, Rows, Steps, check_independent, rounding};
use crate::error::{Error, Result};
use crate::memory::{Memory, collect, zeros};
use crate::numeric::{DoubleDouble, Real, Simd, dot};

/// The weight falls by this factor at a time, so each reduction starts from a basis of moderate skew.
const WEIGHT_STEP: f64 = 256.0;

/// Below this fraction of the finest bit of exact entries, a weight would need coefficients that are not exact.
const LEAST_EXACT_WEIGHT: f64 = 1e-17;

/// Below this fraction of the shortest vector, a weight would find combinations of rounding errors.
const LEAST_ROUNDED_WEIGHT: f64 = 1e-9;

/// Reduces the `generators`, whose entries have so many `parts`. Returns the rank too. The vectors after so many are zero.
pub(crate) fn reduce(generators: Precise, simd: Simd, parts: usize) -> Result<(Reduced, usize)> {
    let count = generators.count();
    let lengths = collect((0..count).map(|i| length(&generators, simd, i)))?;
    let is_rounded = Digits::of(&generators.high) == Digits::Rounded;
    let least_weight = if is_rounded {
        LEAST_ROUNDED_WEIGHT
            * lengths.iter().filter(|&&length| length > 0.0).fold(f64::INFINITY, |a, &b| a.min(b))
    } else {
        let finest =
            generators.high.iter().filter_map(|entry| entry.significant_bits()).map(|bits| bits.start).min();
        LEAST_EXACT_WEIGHT * libm::exp2(finest.unwrap_or(0).into())
    };
    let mut weight = libm::exp2(libm::log2(lengths.iter().fold(0.0, |a, &b| b.max(a))).floor());
    let mut reduced = Reduced::unchanged(generators, simd)?;
    let mut has_weighed = false;
    let rank = loop {
        let rank = put_zeros_last(&mut reduced);
        if are_independent(&reduced, rank)? {
            break rank;
        }
        weight /= WEIGHT_STEP;
        if weight < least_weight || !(weight * weight).in_range() {
            return Err(if is_rounded { Error::Inexact } else { super::steps::TOO_SKEWED });
        }
        reduced.apply(0, &roughly(&weighted(&reduced, weight)?, simd, parts)?)?;
        has_weighed = true;
    };
    let outcome = polish(&mut reduced, rank, parts);
    let is_noise = |i: usize| {
        let terms: f64 = reduced
            .steps
            .forward_row(i)
            .iter()
            .zip(&lengths)
            .map(|(times, length)| times.abs() * length)
            .sum();
        length(&reduced.vectors, simd, i) <= rounding::<f64>() * terms
    };
    if is_rounded && has_weighed && (0..rank).any(is_noise) {
        Err(Error::Inexact)
    } else {
        outcome.map(|()| (reduced, rank))
    }
}

/// Reduces the first `rank` vectors, which are independent.
fn polish(reduced: &mut Reduced, rank: usize, parts: usize) -> Result<()> {
    if rank == 0 {
        return Ok(());
    }
    reduced.apply(0, &roughly(&reduced.vectors.select(0..rank)?, reduced.simd, parts)?)?;
    // This pass takes its factors afresh from the vectors, so none of the first one's rounding is left.
    reduced.apply(0, &on_rows(&reduced.vectors.select(0..rank)?, reduced.simd, parts, Rows::reduce)?.1)
}

fn length(vectors: &Precise, simd: Simd, i: usize) -> f64 {
    dot(simd, vectors.row(i), vectors.row(i)).sqrt()
}

/// The steps of the fastest LLL that takes these independent vectors.
fn roughly(basis: &Precise, simd: Simd, parts: usize) -> Result<Steps> {
    Ok(if parts == 1 {
        Reduced::new(basis, simd, || Ok(()))?.steps
    } else {
        on_rows(basis, simd, parts, Rows::reduce)?.1
    })
}

/// Returns the number of the others, which keep their order.
fn put_zeros_last(reduced: &mut Reduced) -> usize {
    let mut count = 0;
    for i in 0..reduced.steps.n {
        if reduced.vectors.row(i).iter().any(|&entry| entry != 0.0) {
            reduced.vectors.swap(count, i);
            reduced.steps.swap(count, i);
            count += 1;
        }
    }
    count
}

fn are_independent(Reduced { simd, vectors, .. }: &Reduced, count: usize) -> Result<bool> {
    if count == 0 || count > vectors.m {
        return Ok(count == 0);
    }
    match check_independent(*simd, &vectors.high[..count * vectors.m], vectors.m, &mut Memory::Heap) {
        Err(Error::Dependent { .. }) => Ok(false),
        other => other.map(|()| true),
    }
}

/// Each vector, followed by its coefficients in the generators times the `weight`.
fn weighted(Reduced { vectors, steps, .. }: &Reduced, weight: f64) -> Result<Precise> {
    let count = steps.n;
    let m = vectors.m;
    let mut longer = Precise::new(zeros(count * (m + count))?, m + count)?;
    for i in 0..count {
        (0..m).for_each(|axis| longer.set(i, axis, vectors.get(i, axis)));
        (0..count).for_each(|j| longer.set(i, m + j, DoubleDouble::new(weight * steps.forward_row(i)[j])));
    }
    Ok(longer)
}
