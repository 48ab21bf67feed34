//! Rounds a decoder to single precision.

use alloc::vec::Vec;

use super::search_frame;
use crate::decode::engines::method::{Choice, Shape};
use crate::decode::frames::{AnyFrame, CosetFrame, EdgeFrame, Explicit, SimplexFrame, Vectors, near};
use crate::decode::plan::Plan;
use crate::decode::{Decoder, Engine};
use crate::error::{Error, Result};
use crate::graph::edges::{Edges, Lists};
use crate::graph::spread::Spread;
use crate::graph::triangle::Triangle;
use crate::memory::{Memory, collect, copy};
use crate::numeric::Real;
use crate::numeric::matrix::Matrix;
use crate::numeric::wide::lost;

#[cold]
pub(super) fn narrow(wide: &Decoder<'_, f64>) -> Result<Decoder<'static, f32>> {
    let Decoder { n, m, level, .. } = *wide;
    let blocks = wide.blocks.copy_to(&mut Memory::Heap)?;
    let (frame, plan) = match &wide.frame {
        AnyFrame::Explicit(explicit) => {
            let explicit = narrow_explicit(explicit, n, m)?;
            let plan = Plan::new(&explicit.vectors.graph, &blocks, Choice::Coordinates, &mut Memory::Heap)?;
            (AnyFrame::Explicit(explicit), plan)
        }
        AnyFrame::Edges(frame) => {
            let Edges { vertices, ends, weights } = &frame.lists.edges;
            check_weights(weights, 0.0)?;
            let lists =
                Lists::new(Edges { vertices: *vertices, ends: copy(ends)?, weights: rounded(weights)? })?;
            let lows = collect(frame.lengths.iter().copied().map(lost))?;
            let (frame, plan) = EdgeFrame::new(lists, rounded(&frame.lengths)?, lows, &blocks)?;
            (AnyFrame::Edges(frame), plan)
        }
        &AnyFrame::Simplex(SimplexFrame { vertices, scale, weight, .. }) => {
            check_weights(&[weight], 0.0)?;
            let frame =
                SimplexFrame { vertices, scale: scale as f32, low: lost(scale), weight: weight as f32 };
            (AnyFrame::Simplex(frame), simplex_plan(n)?)
        }
        AnyFrame::Search(frame) => {
            let (frame, plan) = search_frame::narrowed(frame, level, |decoder| narrow(&decoder))?;
            (AnyFrame::Search(frame), plan)
        }
        &AnyFrame::Cosets(CosetFrame { n, is_even, has_halves, scale, .. }) => {
            check_weights(&[scale * scale], 0.0)?;
            let frame = CosetFrame { n, is_even, has_halves, scale: scale as f32, low: lost(scale) };
            (AnyFrame::Cosets(frame), Plan::without_table(Engine::Cosets, n, 0, &mut Memory::Heap)?)
        }
    };
    Ok(Decoder { n, m, level, frame, blocks, plan, deviation: wide.deviation as f32 })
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

fn narrow_explicit(explicit: &Explicit<'_, f64>, n: usize, m: usize) -> Result<Explicit<'static, f32>> {
    let (wide, heap) = (&explicit.vectors, &mut Memory::Heap);
    // An edge far below every cut changes no answer, so it need only stay an edge.
    let negligible = f64::from(f32::EPSILON).powi(2) * Spread::of(&wide.graph, heap)?.least_cut;
    check_weights(wide.graph.weights(), negligible)?;
    let mut graph = Triangle::zeroed(n + 1, heap)?;
    for (weight, &wide) in graph.weights_mut().iter_mut().zip(wide.graph.weights()) {
        *weight = if wide > 0.0 { (wide as f32).max(f32::MIN_POSITIVE) } else { 0.0 };
    }
    let amplification = f64::ERROR_BUDGET / (f64::EPSILON * wide.near);
    let vectors = Vectors {
        basis: Matrix::from_fn(n, m, heap, |i, axis| wide.basis.get(i, axis) as f32)?,
        dual: Matrix::from_fn(m, n, heap, |axis, k| wide.dual.get(axis, k) as f32)?,
        is_delicate: Spread::of(&graph, heap)?.is_delicate(),
        graph,
        longest: wide.longest as f32,
        near: near(amplification as f32),
    };
    let low = Matrix::from_fn(n, m, heap, |i, axis| lost(wide.basis.get(i, axis)))?;
    Ok(Explicit { vectors, low: Some(low), change: explicit.change.copy_to(heap)? })
}
