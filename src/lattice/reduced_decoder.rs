//! Builds the decoder of a reduced basis that has no known superbasis, in either precision.

use core::ops::Range;

use super::single_precision::to_single;
use crate::decode::{AnyGenerator, Decoder, Part, Plan, ReducedBasis, Scales};
use crate::error::{Error, Result};

use crate::memory::{Memory, boxed, with_capacity, zeros};
use crate::numeric::{Matrix, Real, dot, lost, padded};
use crate::reduce::{Change, Factored, Reduced};
use crate::search::{GramSchmidt, NodeLimit, node_cost};

/// Where an orthogonal part lies in the basis, and its decoder if it is of the first kind.
pub(super) struct Span {
    pub range: Range<usize>,
    pub cuts: Option<Decoder<'static, f64>>,
}

/// `factors` are those of the reduced vectors, if they are at hand.
pub(super) fn decoder(
    reduced: &Reduced,
    factors: Option<(Factored, Vec<f64>)>,
    spans: Vec<Span>,
    limit: NodeLimit,
) -> Result<Decoder<'static, f64>> {
    let Reduced { simd, ref vectors, ref steps } = *reduced;
    let n = vectors.count();
    let m = vectors.m;
    let (factored, orthogonal) = factors.map_or_else(|| Factored::of_vectors(simd, &vectors.high, m), Ok)?;
    check_heights::<f64>(&factored.heights_sq)?;
    let scales = scales(reduced, &factored, &spans)?;
    let mut parts = with_capacity(spans.len())?;
    for Span { range, cuts } in spans {
        let factors = GramSchmidt::new(&factored, range.clone())?;
        parts.push(Part { factors, range, cuts: cuts.map(boxed).transpose()? });
    }
    let mut projector = Matrix::zeroed(m, n, &mut Memory::Heap)?;
    projector.fill(n, |axis, k| orthogonal[k * m + axis] / factored.heights_sq[k]);
    let matrices = [
        Matrix::from_rows(n, m, m, &vectors.high)?,
        Matrix::from_rows(n, m, m, &vectors.low)?,
        projector,
        Matrix::from_rows(n, n, padded::<f64>(n), steps.forward())?,
    ];
    let (generator, plan) = assemble(matrices, steps.to_change()?, scales, parts, limit)?;
    Ok(Decoder::single([n, m], simd, AnyGenerator::Search(generator), plan))
}

/// The same in single precision.
pub(super) fn to_single_precision(
    wide: &ReducedBasis<f64>,
) -> Result<(ReducedBasis<f32>, Plan<'static, f32>)> {
    let n = wide.basis.rows();
    let m = wide.projector.rows();
    let heap = &mut Memory::Heap;
    let mut parts = with_capacity(wide.parts.len())?;
    for part @ Part { range, factors, .. } in &wide.parts {
        check_heights::<f32>(&factors.heights_sq)?;
        let cuts = part.cuts().map(|cuts| boxed(to_single(cuts)?)).transpose()?;
        parts.push(Part { range: range.clone(), factors: factors.to_single_precision()?, cuts });
    }
    let matrices = [
        Matrix::from_fn(n, m, heap, &|i, axis| wide.basis.get(i, axis) as f32)?,
        Matrix::from_fn(n, m, heap, &|i, axis| lost(wide.basis.get(i, axis)))?,
        Matrix::from_fn(m, n, heap, &|axis, k| wide.projector.get(axis, k) as f32)?,
        Matrix::from_fn(n, n, heap, &|i, j| wide.quick_change.get(i, j) as f32)?,
    ];
    assemble(matrices, wide.change.copy_to(heap)?, wide.scales, parts, wide.limit)
}

fn check_heights<T: Real>(heights_sq: &[f64]) -> Result<()> {
    match heights_sq.iter().position(|&height_sq| !T::of(height_sq).in_range()) {
        Some(index) => Err(Error::Scale { what: "the reduced vector", index, precision: T::NAME }),
        None => Ok(()),
    }
}

fn assemble<T: Real>(
    [basis, low, projector, quick_change]: [Matrix<'static, T>; 4],
    change: Change<'static>,
    scales: Scales,
    parts: Vec<Part<T>>,
    limit: NodeLimit,
) -> Result<(ReducedBasis<T>, Plan<'static, T>)> {
    let bytes = parts.iter().map(Part::scratch_bytes).max().unwrap_or(0);
    // The search decides the time, so it is named wherever there is one.
    let main =
        parts.iter().max_by_key(|part| (part.cuts.is_none(), part.factors.n)).expect("there is a part");
    let plan = Plan::without_table(main.engine(), basis.rows(), bytes, &mut Memory::Heap)?;
    let nodes = limit.nodes(node_cost(main.factors.n));
    // No floor of 1: a view from the Babai point may have to be far smaller than that on the highest layers.
    let rounding = T::EPSILON.to_f64() + scales.cosine;
    let near = T::of(T::ERROR_BUDGET.to_f64() / (rounding * scales.amplification));
    let quick_limit = T::of(T::COEFFICIENT_LIMIT.to_f64() / scales.growth).below();
    Ok((
        ReducedBasis {
            basis,
            low,
            projector,
            change,
            quick_change,
            quick_limit,
            near,
            scales,
            parts,
            limit,
            nodes,
        },
        plan,
    ))
}

fn scales(Reduced { simd, vectors, steps }: &Reduced, factored: &Factored, spans: &[Span]) -> Result<Scales> {
    let n = factored.n;
    let heights_sq = &factored.heights_sq;
    // Dual vector j is the sum over k of `inverse[k][j]` times Gram-Schmidt vector k, over its squared height.
    let mut duals_sq = zeros::<f64>(n)?;
    for (row, height_sq) in factored.inverse(*simd)?.chunks_exact(factored.stride()).zip(heights_sq) {
        for (dual_sq, entry) in duals_sq.iter_mut().zip(row) {
            *dual_sq += entry * entry / height_sq;
        }
    }
    let mut longest_sq = 0.0_f64;
    let mut sharpest_sq = 0.0_f64;
    let mut skew_sq = 0.0;
    for (j, &dual_sq) in duals_sq.iter().enumerate() {
        let norm_sq = dot(*simd, vectors.row(j), vectors.row(j));
        longest_sq = longest_sq.max(norm_sq);
        sharpest_sq = sharpest_sq.max(dual_sq);
        skew_sq += norm_sq * dual_sq;
    }
    let mut cosine = 0.0_f64;
    for (j, first) in spans[1..].iter().flat_map(|span| span.range.clone().map(|j| (j, span.range.start))) {
        let across_sq: f64 = (0..first).map(|k| factored.row(j)[k].powi(2) * heights_sq[k]).sum();
        cosine = cosine.max((across_sq / dot(*simd, vectors.row(j), vectors.row(j))).sqrt());
    }
    let diagonal = heights_sq.iter().sum::<f64>().sqrt();
    let lowest = factored.height_range()[0].sqrt();
    let column = |j: usize| (0..n).map(|i| steps.forward_row(i)[j].abs()).sum::<f64>();
    Ok(Scales {
        // A view of size s is a target of length s·diagonal. Each coefficient is up to that times its dual's length,
        // and brings the rounding of its vector. The error counts against the shortest vector, at least `lowest`.
        amplification: skew_sq.sqrt() * diagonal / lowest,
        cosine,
        longest: longest_sq.sqrt(),
        sharpest: sharpest_sq.sqrt(),
        covering_radius: diagonal / 2.0,
        growth: (0..n).map(column).fold(1.0, f64::max),
    })
}
