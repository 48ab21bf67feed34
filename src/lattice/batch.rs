//! Batches: checked as a whole first, then shared out among threads.

use std::sync::{Mutex, PoisonError};

use super::pool::Pool;
use super::threads;
use crate::decode::{Change, Decoder, Frame, Outputs};
use crate::error::{Error, Result, check_length};
use crate::memory::{Scratch, push, with_capacity, zeros};
use crate::numeric::Real;
use crate::numeric::kernels::{all_below, largest_magnitude};

/// A share of a batch is worth this many multiply-adds or more: about 50 microseconds, which is several
/// times the cost of waking a thread.
const WORK_PER_THREAD: usize = 400_000;

/// The least that any target costs, in multiply-adds.
const WORK_PER_TARGET: usize = 32;

/// Threads take this many pieces each, so that they end together however the targets differ.
const PIECES_PER_THREAD: usize = 32;

/// A multiple of every group size, so that pieces are made of whole groups.
const WHOLE_GROUPS: usize = 24;

pub(super) fn decode<T: Real>(
    decoder: &Decoder<'_, T>,
    pool: &Pool,
    safe: T,
    targets: &[T],
    mut outputs: Outputs<'_, T>,
    threads: usize,
) -> Result<()> {
    let (n, m, count) = (decoder.n, decoder.m, targets.len() / decoder.m);
    check_length("targets", targets.len(), count * m)?;
    outputs.check(count, n, m)?;
    let bytes = decoder.batch_workspace_bytes();
    if !all_below(decoder.level, targets, safe) {
        pool.with(bytes, |scratch| rehearse(decoder, safe, targets, scratch))?;
    }

    let threads = thread_count(decoder, count, threads);
    if threads == 1 {
        return pool.with(bytes, |scratch| decoder.decode_many(targets, outputs, scratch));
    }
    let mut leases = with_capacity(threads)?;
    (0..threads).try_for_each(|_| push(&mut leases, pool.lease(bytes)?))?;
    let size = count.div_ceil(threads * PIECES_PER_THREAD);
    let size = if size > WHOLE_GROUPS { size.next_multiple_of(WHOLE_GROUPS) } else { size };
    let pieces =
        Mutex::new(targets.chunks(size * m).map(|piece| (piece, outputs.split_off(piece.len() / m, n, m))));
    let next = || pieces.lock().unwrap_or_else(PoisonError::into_inner).next();
    threads::share(leases.iter_mut().map(|lease| &mut lease[..]), |workspace| {
        while let Some((piece, outputs)) = next() {
            decoder.decode_many(piece, outputs, Scratch::new(workspace)).expect("the targets were checked");
        }
    });
    Ok(())
}

fn thread_count<T: Real>(decoder: &Decoder<'_, T>, count: usize, requested: usize) -> usize {
    if requested == 1 || !cfg!(feature = "threads") {
        return 1;
    }
    // A flow on edges costs about as much for each edge as a row of 64 does in a matrix product.
    let width = if matches!(decoder.frame, Frame::Vectors(_)) { 2 * decoder.n } else { 64 };
    let worthwhile = count.saturating_mul(WORK_PER_TARGET + width * decoder.m) / WORK_PER_THREAD;
    let most = threads::cores().max(2);
    worthwhile.min(count).min(if requested == 0 { threads::cores() } else { requested.min(most) }).max(1)
}

/// Decodes each target that might fail, so that the batch fails before it has written anything.
#[cold]
fn rehearse<T: Real>(
    decoder: &Decoder<'_, T>,
    safe: T,
    targets: &[T],
    mut scratch: Scratch<'_>,
) -> Result<()> {
    let mut coefficients = zeros(decoder.n)?;
    for (index, target) in targets.chunks_exact(decoder.m).enumerate() {
        if !all_below(decoder.level, target, safe) {
            let mut outputs = Outputs { coefficients: Some(&mut coefficients), ..Outputs::default() };
            decoder
                .decode(target, &mut outputs, scratch.rest())
                .map_err(|error: Error| error.for_target(index))?;
        }
    }
    Ok(())
}

/// A size of entries below which no target can be too far out.
///
/// An entry of size `y` gives a view of size `gain y`. The closest point is within `n` of the view in
/// each coordinate, and a vertex sums at most `n` coordinates, or offsets along a path of `n` edges.
pub(super) fn safe_magnitude<T: Real>(decoder: &Decoder<'_, T>) -> T {
    let (n, m) = (decoder.n as f64, decoder.m as f64);
    let gain = match &decoder.frame {
        Frame::Vectors(vectors) => m * largest_magnitude(vectors.dual.entries()).to_f64(),
        Frame::Simplex { scale, .. } => 2.0 / scale.to_f64(),
        // No edge is asked for more than the length of the whole target.
        Frame::Edges { lengths, .. } => {
            2.0 * m.sqrt() / lengths.iter().fold(T::INFINITY, |a, &b| a.lesser(b)).to_f64()
        }
    };
    let growth = match &decoder.change {
        Change::Matrix { forward: matrix, .. } => {
            n * matrix.iter().map(|entry| entry.unsigned_abs()).max().unwrap_or(1) as f64
        }
        _ => 1.0,
    };
    let limit = T::COEFFICIENT_LIMIT.to_f64().min(i64::MAX as f64 / growth) / 2.0;
    let terms = if decoder.blocks.is_single() && decoder.frame.has_coordinates() { 1.0 } else { n };
    T::of((limit - 2.0 * n) / (terms * gain)).lesser(T::RANGE)
}
