//! Batches: all or nothing, and each target decoded once.
//!
//! Only a target with a very large entry can fail. Those, and any between them, are decoded first and into
//! arrays of their own. The caller's arrays are written once nothing can fail any more.

use core::sync::atomic::{AtomicBool, Ordering};

use super::precision::Precisions;
use super::widened;
use crate::decode::{Engine, Outputs};
use crate::error::{Error, Result, check_length};
use crate::memory::zeros;
use crate::numeric::{Real, all_below};
use crate::parallel::{Chunk, Pool, for_each_chunk};

/// A batch with fewer entries than this in `count n m` is not even timed for a thread, unless it takes a search.
const SMALL_BATCH: usize = 20_000;

struct Targets<'b, T> {
    n: usize,
    m: usize,
    entries: &'b [T],
    outputs: Outputs<'b, T>,
}

impl<T: Real> Chunk for Targets<'_, T> {
    fn count(&self) -> usize {
        self.entries.len() / self.m
    }

    fn split_off(&mut self, count: usize) -> Self {
        let entries;
        (entries, self.entries) = self.entries.split_at(count * self.m);
        Self { entries, outputs: self.outputs.split_off(count, self.n, self.m), ..*self }
    }
}

pub(super) fn decode<'b, T: Real>(
    precisions: &Precisions,
    pool: &Pool,
    entries: &'b [T],
    outputs: Outputs<'b, T>,
    threads: usize,
) -> Result<()> {
    let typed = precisions.typed::<T>()?;
    let double = &precisions.double;
    // One pass over the entries settles the usual batch.
    let is_plain = all_below(typed.decoder.simd, entries, typed.safe.lesser(typed.far.likely));
    let may_widen = size_of::<T>() < size_of::<f64>() && !is_plain;
    let decoder = &typed.decoder;
    let bytes = if may_widen { widened::batch_bytes(typed, double) } else { decoder.batch_workspace_bytes() };
    let n = decoder.n;
    let m = decoder.m;
    let mut batch = Targets { n, m, entries, outputs };
    check_length("targets", entries.len(), batch.count() * m)?;
    batch.outputs.check(batch.count(), n, m)?;
    let has_given_up = AtomicBool::new(false);
    let verdict = || if has_given_up.load(Ordering::Relaxed) { Err(Error::NotProved) } else { Ok(()) };
    let run = |targets: Targets<'_, T>| {
        let is_small =
            targets.entries.len().saturating_mul(n) < SMALL_BATCH && decoder.plan.engine() != Engine::Search;
        let threads = if is_small { 1 } else { threads };
        for_each_chunk(targets, threads, pool, bytes, &|piece, scratch| {
            let outcome = if may_widen {
                widened::decode_many(typed, double, piece.entries, piece.outputs, scratch)
            } else {
                decoder.decode_many(typed.small.as_ref(), piece.entries, piece.outputs, None, scratch)
            };
            match outcome {
                Err(Error::NotProved) => {
                    has_given_up.store(true, Ordering::Relaxed);
                    Ok(())
                }
                other => other,
            }
        })
    };
    let safe = if may_widen && typed.far.likely <= typed.safe {
        typed.safe.greater(typed.far.end)
    } else {
        typed.safe
    };
    let is_risky = |entries: &[T]| !all_below(decoder.simd, entries, safe);
    if is_plain || !is_risky(entries) {
        return run(batch).and_then(|()| verdict());
    }

    let first = entries.chunks_exact(m).position(is_risky).unwrap_or(0);
    let last = entries.chunks_exact(m).rposition(is_risky).unwrap_or(0);
    let before = batch.split_off(first);
    let risky = batch.split_off(last + 1 - first);
    let mut coefficients = room_like(&risky.outputs.coefficients)?;
    let mut points = room_like(&risky.outputs.points)?;
    let mut distances_sq = room_like(&risky.outputs.distances_sq)?;
    let outputs = Outputs {
        coefficients: coefficients.as_deref_mut(),
        points: points.as_deref_mut(),
        distances_sq: distances_sq.as_deref_mut(),
    };
    run(Targets { outputs, ..risky }).map_err(|error| error.after_targets(first))?;
    run(before)?;
    run(batch)?;
    deliver(risky.outputs.coefficients, coefficients);
    deliver(risky.outputs.points, points);
    deliver(risky.outputs.distances_sq, distances_sq);
    verdict()
}

fn room_like<S: bytemuck::Zeroable>(output: &Option<&mut [S]>) -> Result<Option<Vec<S>>> {
    output.as_ref().map(|output| zeros(output.len())).transpose()
}

fn deliver<S: Copy>(output: Option<&mut [S]>, results: Option<Vec<S>>) {
    if let (Some(output), Some(results)) = (output, results) {
        output.copy_from_slice(&results);
    }
}
