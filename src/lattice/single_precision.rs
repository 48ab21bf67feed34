//! Rounds a decoder to single precision.

use super::reduced_decoder;
use crate::decode::{
    AnyGenerator, Choice, Cosets, Decoder, Engine, Explicit, Incidence, Plan, Shape, Simplex, near_limit,
    uncertainty,
};
use crate::error::{Error, Result};
use crate::graph::{Blocks, Edges, Spread, Triangle};
use crate::memory::{Memory, collect, copy};
use crate::numeric::{Matrix, Real, lost};

#[cold]
pub(super) fn to_single(wide: &Decoder<'_, f64>) -> Result<Decoder<'static, f32>> {
    let Decoder { n, m, simd, .. } = *wide;
    let mut blocks = wide.blocks.copy_to(&mut Memory::Heap)?;
    let (generator, plan) = match &wide.generator {
        AnyGenerator::Explicit(explicit) => {
            let explicit = explicit_to_single(explicit, &blocks)?;
            let plan = Plan::new(&explicit.graph, &blocks, Choice::Any, &mut Memory::Heap)?;
            (AnyGenerator::Explicit(explicit), plan)
        }
        AnyGenerator::Edges(generator) => {
            let Edges { vertices, ends, weights } = &generator.edges;
            check_weights(weights, 0.0)?;
            let edges = Edges { vertices: *vertices, ends: copy(ends)?, weights: rounded(weights)? };
            let lows = collect(generator.lengths.iter().copied().map(lost))?;
            let lengths = rounded(&generator.lengths)?;
            let (generator, own_blocks, plan) = Incidence::new(edges, [lengths, lows])?;
            blocks = own_blocks;
            (AnyGenerator::Edges(generator), plan)
        }
        &AnyGenerator::Simplex(Simplex { vertices, scale, weight, .. }) => {
            check_weights(&[weight], 0.0)?;
            let generator =
                Simplex { vertices, scale: scale as f32, low: lost(scale), weight: weight as f32 };
            (AnyGenerator::Simplex(generator), simplex_plan(n)?)
        }
        AnyGenerator::Search(generator) => {
            let (generator, plan) = reduced_decoder::to_single_precision(generator)?;
            (AnyGenerator::Search(generator), plan)
        }
        &AnyGenerator::Cosets(Cosets { n, is_even, has_halves, scale, .. }) => {
            check_weights(&[scale * scale], 0.0)?;
            let generator = Cosets { n, is_even, has_halves, scale: scale as f32, low: lost(scale) };
            (AnyGenerator::Cosets(generator), Plan::without_table(Engine::Cosets, n, 0, &mut Memory::Heap)?)
        }
    };
    Ok(Decoder { n, m, simd, generator, blocks, plan, deviation: wide.deviation as f32 })
}

/// The plan for A_n*, whose graph is never listed.
pub(super) fn simplex_plan<T: Real>(n: usize) -> Result<Plan<'static, T>> {
    let bytes = Engine::Simplex.scratch_bytes::<T>(Shape { dimension: n, edges: 0 });
    Plan::without_table(Engine::Simplex, n, bytes, &mut Memory::Heap)
}

fn check_weights(weights: &[f64], negligible: f64) -> Result<()> {
    let is_bad = |&weight: &f64| weight > negligible && !(weight as f32).in_range();
    match weights.iter().filter(|&&weight| weight > 0.0).position(is_bad) {
        Some(index) => Err(Error::Scale { what: "the weight of edge", index, precision: f32::NAME }),
        None => Ok(()),
    }
}

fn rounded(values: &[f64]) -> Result<Vec<f32>> {
    collect(values.iter().map(|&value| value as f32))
}

fn explicit_to_single(explicit: &Explicit<'_, f64>, blocks: &Blocks<'_>) -> Result<Explicit<'static, f32>> {
    let n = explicit.basis.rows();
    let m = explicit.dual.rows();
    let wide = explicit;
    let heap = &mut Memory::Heap;
    // An edge far below every cut changes no answer, so it need only stay an edge.
    let negligible = f64::from(f32::EPSILON).powi(2) * Spread::of(&wide.graph, heap)?.least_cut;
    check_weights(wide.graph.weights(), negligible)?;
    let mut graph = Triangle::zeroed(n + 1, heap)?;
    for (weight, &wide) in graph.weights_mut().iter_mut().zip(wide.graph.weights()) {
        *weight = if wide > 0.0 { (wide as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
    }
    let amplification = f64::ERROR_BUDGET / (f64::EPSILON * wide.near);
    let dual_length = |k: usize| (0..m).map(|axis| wide.dual.get(axis, k).powi(2)).sum::<f64>().sqrt();
    let conditioning = Spread::of(&graph, heap)?.conditioning();
    let uncertainty =
        wide.uncertainty + uncertainty(conditioning, &graph, blocks, 0.0, |k| dual_length(k) as f32);
    Ok(Explicit {
        basis: Matrix::from_fn(n, m, heap, &|i, axis| wide.basis.get(i, axis) as f32)?,
        dual: Matrix::from_fn(m, n, heap, &|axis, k| wide.dual.get(axis, k) as f32)?,
        uncertainty,
        graph,
        longest: wide.longest as f32,
        near: near_limit(amplification as f32).max(1.0),
        low: Some(Matrix::from_fn(n, m, heap, &|i, axis| lost(wide.basis.get(i, axis)))?),
        change: wide.change.copy_to(heap)?,
    })
}
