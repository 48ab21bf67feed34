//! Batches: checked as a whole first, then shared out among threads.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::pool::Pool;
use super::precision::Typed;
use super::threads;
use crate::decode::{Decoder, Outputs};
use crate::error::{Error, Result, check_length};
use crate::memory::{Scratch, with_capacity, zeros};
use crate::numeric::Real;
use crate::numeric::kernels::all_below;
use crate::numeric::matrix::GROUP;

/// A thread is woken for a share of at least this long, which is several times what waking it takes.
const LEAST_SHARE: Duration = Duration::from_micros(200);

/// A batch with fewer entries than this in `count n m` is never worth a thread, and is not even timed.
const SMALL_BATCH: usize = 20_000;

/// The calling thread first times one part in this many of the batch, to learn what the rest is worth.
const PROBE_PARTS: usize = 64;

/// Pieces are whole groups of targets where they can be: of lanes if large, and for the product if small.
const WHOLE_GROUPS: [usize; 3] = [24, GROUP, 1];

pub(super) fn decode<T: Real>(
    typed: &Typed<T>,
    pool: &Pool,
    targets: &[T],
    outputs: Outputs<'_, T>,
    threads: usize,
) -> Result<()> {
    let (decoder, small, safe) = (&typed.decoder, typed.small.as_ref(), typed.safe);
    let (n, m, count) = (decoder.n, decoder.m, targets.len() / decoder.m);
    check_length("targets", targets.len(), count * m)?;
    outputs.check(count, n, m)?;
    let bytes = decoder.batch_workspace_bytes();
    if !all_below(decoder.level, targets, safe) {
        pool.with(bytes, |scratch| rehearse(decoder, safe, targets, scratch))?;
    }

    let most = match threads {
        _ if threads == 1
            || count < 3
            || targets.len().saturating_mul(n) < SMALL_BATCH
            || !cfg!(feature = "threads") =>
        {
            1
        }
        0 => threads::cores(),
        _ => threads.min(threads::cores().max(2)),
    };
    if most == 1 {
        return pool.with(bytes, |scratch| decoder.decode_many(small, targets, outputs, scratch));
    }

    let mut workspace = pool.lease(bytes)?;
    let mut rest = (targets, outputs);
    let mut take = |parts: usize| {
        let share = (rest.0.len() / m).div_ceil(parts);
        let size = share - share % WHOLE_GROUPS.into_iter().find(|&group| group <= share)?;
        Some((rest.0.split_off(..size * m)?, rest.1.split_off(size, n, m)))
    };
    let run = |(piece, outputs), workspace: &mut [u8]| {
        decoder
            .decode_many(small, piece, outputs, Scratch::new(workspace))
            .expect("the targets were checked");
    };
    let (probe, start) = (take(PROBE_PARTS).expect("there are targets"), Instant::now());
    let probed = probe.0.len() / m;
    run(probe, &mut workspace);
    let shares = start.elapsed().div_duration_f64(LEAST_SHARE) * (count - probed) as f64 / probed as f64;
    let threads = most.min(shares as usize).min(count - probed).max(1);

    // Outputs are written by now, so a helper that cannot have a workspace is done without.
    let mut leases = with_capacity(threads - 1).unwrap_or_default();
    leases.extend((0..leases.capacity().min(threads - 1)).map_while(|_| pool.lease(bytes).ok()));
    // Pieces shrink, so that the threads end together however the targets differ.
    let (parts, take) = (if leases.is_empty() { 1 } else { 2 * threads }, Mutex::new(take));
    let next = || take.lock().unwrap_or_else(PoisonError::into_inner)(parts);
    threads::share(&mut workspace[..], leases.iter_mut().map(|lease| &mut lease[..]), |workspace| {
        core::iter::from_fn(next).for_each(|piece| run(piece, workspace));
    });
    Ok(())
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
