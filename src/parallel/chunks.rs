//! Shares the targets of a batch among threads, if the batch is worth it.

use core::ops::Range;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::{Pool, threads};
use crate::error::{Error, Result};
use crate::memory::{Scratch, with_capacity};
use crate::numeric::GROUP;

/// A thread is woken for a chunk of at least this long, which is about twice what waking it takes.
const LEAST_CHUNK: Duration = Duration::from_micros(80);

/// The calling thread first times one part in this many of the batch, to learn what the rest is worth.
const PROBE_PARTS: usize = 64;

/// Chunks are whole groups of targets where they can be: of lanes if large, and for the product if small.
const WHOLE_GROUPS: [usize; 3] = [24, GROUP, 1];

/// Consecutive targets of a batch, with their outputs.
pub(crate) trait Chunk: Send {
    fn count(&self) -> usize;

    /// Removes and returns the first `count` targets.
    fn split_off(&mut self, count: usize) -> Self;
}

impl Chunk for Range<usize> {
    fn count(&self) -> usize {
        self.len()
    }

    fn split_off(&mut self, count: usize) -> Self {
        self.start += count;
        self.start - count..self.start
    }
}

/// Calls `work` on chunks that make up the `batch`, on at most `threads` threads (0: one for each core), each
/// with a workspace of `bytes`. An error numbers targets within its chunk; the one returned is the earliest
/// chunk's, numbered within the batch.
pub(crate) fn for_each_chunk<P: Chunk>(
    mut batch: P,
    threads: usize,
    pool: &Pool,
    bytes: usize,
    work: &(dyn Fn(P, Scratch<'_>) -> Result<()> + Sync),
) -> Result<()> {
    let count = batch.count();
    let most = if count < 3 { 1 } else { threads::allowed(threads) };
    if most == 1 {
        return pool.with(bytes, |scratch| work(batch, scratch));
    }

    let mut workspace = pool.lease(bytes)?;
    let (probe, start) = (take_chunk(&mut batch, PROBE_PARTS).expect("there are targets"), Instant::now());
    let probed = probe.count();
    work(probe, Scratch::new(&mut workspace))?;
    let chunks = start.elapsed().div_duration_f64(LEAST_CHUNK) * (count - probed) as f64 / probed as f64;
    let threads = most.min(chunks as usize).min(count - probed).max(1);

    // Outputs are written by now, so a helper that cannot have a workspace is done without.
    let mut leases = with_capacity(threads - 1).unwrap_or_default();
    leases.extend((0..leases.capacity().min(threads - 1)).map_while(|_| pool.lease(bytes).ok()));
    // Chunks shrink, so that the threads end together however the targets differ.
    let parts = if leases.is_empty() { 1 } else { 2 * threads };
    let state = Mutex::new(State { rest: batch, failure: None });
    let lock = || state.lock().unwrap_or_else(PoisonError::into_inner);
    threads::run_on_each(&mut workspace[..], leases.iter_mut().map(|lease| &mut lease[..]), |workspace| {
        for (first, chunk) in core::iter::from_fn(|| lock().next(count, parts)) {
            if let Err(error) = work(chunk, Scratch::new(workspace)) {
                lock().fail(first, error);
            }
        }
    });
    lock().failure.map_or(Ok(()), |(first, error)| Err(error.after_targets(first)))
}

/// About one part in so many of what is left, unless that is nothing.
fn take_chunk<P: Chunk>(rest: &mut P, parts: usize) -> Option<P> {
    let size = rest.count().div_ceil(parts);
    let group = WHOLE_GROUPS.into_iter().find(|&group| group <= size)?;
    Some(rest.split_off(size - size % group))
}

struct State<P> {
    rest: P,
    /// The earliest chunk that failed: its first target, and its error.
    failure: Option<(usize, Error)>,
}

impl<P: Chunk> State<P> {
    /// The next chunk of a batch of `count`, and its first target.
    fn next(&mut self, count: usize, parts: usize) -> Option<(usize, P)> {
        let first = count - self.rest.count();
        if self.failure.is_some() { None } else { Some((first, take_chunk(&mut self.rest, parts)?)) }
    }

    fn fail(&mut self, first: usize, error: Error) {
        if self.failure.is_none_or(|(earliest, _)| first < earliest) {
            self.failure = Some((first, error));
        }
    }
}
