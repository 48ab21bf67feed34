//! Several targets at once, on one thread. The results are those of decoding each alone, bit for bit.

use super::{AnyGenerator, Decoder, Generator, Outputs, ReducedBasis, Small, Work, all_near};
use crate::error::{Error, Result};
use crate::graph::members;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{GROUP, Matrix, Real, all_below, dispatch, padded};
use crate::search::{BATCH_SIZE, GramSchmidt, batch};

impl<T: Real> Decoder<'_, T> {
    /// The bytes that [`Decoder::decode_many`] needs.
    pub fn batch_workspace_bytes(&self) -> usize {
        let batch = self.batch_search().map_or(0, |(_, factors)| batch::scratch_bytes(factors));
        self.workspace_bytes_with(batch) + measure(|tally| self.take_views(tally))
    }

    /// The generator and its factors, if targets are searched for in batches.
    fn batch_search(&self) -> Option<(&ReducedBasis<T>, &GramSchmidt<T>)> {
        let AnyGenerator::Search(generator) = &self.generator else { return None };
        Some((
            generator,
            generator.searched_whole().filter(|factors| (2..=batch::MAX_DIMENSION).contains(&factors.n))?,
        ))
    }

    /// Room for the views of a group, or for the views and the integers of a batch.
    fn take_views<'a>(&self, source: &mut impl Source<'a>) -> &'a mut [T] {
        let rows = if self.batch_search().is_some() {
            2 * BATCH_SIZE
        } else {
            self.generator.viewer().map_or(0, |_| GROUP)
        };
        source.take(rows * padded::<T>(self.n))
    }

    /// Decodes consecutive targets, stopping at the first that fails. The error names it. A search that gives up
    /// is no such failure, and is reported in the end.
    ///
    /// Given `left_out`, it skips each target whose view is far, and sets that target's bit there. That takes single precision, a
    /// generator with a viewer, and at most 128 targets.
    pub fn decode_many(
        &self,
        small: Option<&Small<T>>,
        targets: &[T],
        mut outputs: Outputs<'_, T>,
        left_out: Option<&mut u128>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let n = self.n;
        let m = self.m;
        let outputs = &mut outputs;
        let views = self.take_views(&mut scratch);
        let progress = &mut Tally { done: 0, has_given_up: false, left_out };
        if let Some(viewer) = self.generator.viewer() {
            let work = &mut self.work(scratch);
            let rest = match (n, small) {
                (2, Some(small)) => self.decode_lanes::<2>(small, targets, outputs, work, progress),
                (3, Some(small)) => self.decode_lanes::<3>(small, targets, outputs, work, progress),
                (4, Some(small)) => self.decode_lanes::<4>(small, targets, outputs, work, progress),
                _ => {
                    let rest = self.decode_batches(targets, outputs, views, work, progress)?;
                    self.decode_groups(viewer, rest, outputs, views, work, progress)
                }
            }?;
            for target in rest.chunks_exact(m) {
                self.decode_next(target, &mut outputs.split_off(1, n, m), work, progress)?;
            }
        } else {
            for target in targets.chunks_exact(m) {
                progress.note(self.decode(target, &mut outputs.split_off(1, n, m), scratch.rest()))?;
            }
        }
        if progress.has_given_up { Err(Error::NotProved) } else { Ok(()) }
    }

    /// One target of a batch, alone.
    pub(super) fn decode_next(
        &self,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
        progress: &mut Tally<'_>,
    ) -> Result<()> {
        self.view(target, work.view);
        if progress.leaves_out::<T>(|| !all_below(self.simd, work.view, self.generator.near())) {
            return Ok(());
        }
        progress.note(self.decode_in(target, true, outputs, work))
    }

    /// Searches for a batch of targets at a time, if the lattice suits that. Returns the targets left over.
    fn decode_batches<'t>(
        &self,
        targets: &'t [T],
        outputs: &mut Outputs<'_, T>,
        views: &mut [T],
        work: &mut Work<'_, T>,
        progress: &mut Tally<'_>,
    ) -> Result<&'t [T]> {
        let Some((generator, factors)) = self.batch_search() else { return Ok(targets) };
        let n = self.n;
        let m = self.m;
        let width = padded::<T>(self.n);
        let (views, integers) = views.split_at_mut(BATCH_SIZE * width);
        let mut batches = targets.chunks_exact(BATCH_SIZE * m);
        dispatch!(
            self.simd,
            |isa| {
                for targets in &mut batches {
                    for (group, views) in
                        targets.chunks_exact(GROUP * m).zip(views.chunks_exact_mut(GROUP * width))
                    {
                        generator.projector.multiply_many::<GROUP, _>(isa, group, views);
                    }
                    let mut near = 0;
                    for (index, view) in views.chunks_exact(width).enumerate() {
                        near |= u32::from(all_near(isa, view, generator.near)) << index;
                    }
                    let settled = batch::closest(
                        isa,
                        factors,
                        views,
                        near,
                        integers,
                        generator.nodes,
                        work.engine.rest(),
                    );
                    let integers = &integers[..BATCH_SIZE * n];
                    let mut outputs = outputs.split_off(BATCH_SIZE, n, m);
                    // The commonest batch wants only coefficients. Those that are not settled are then written again.
                    let is_written = outputs
                        .only_coefficients()
                        .is_some_and(|all| generator.convert_groups(isa, integers, views, all));
                    let first = progress.done;
                    let left = if is_written { !settled } else { u32::MAX };
                    for index in members(0, (left % (1 << BATCH_SIZE)).into()) {
                        outputs.split_off(first + index - progress.done, n, m);
                        progress.done = first + index;
                        let target = &targets[index * m..][..m];
                        let outputs = &mut outputs.split_off(1, n, m);
                        if progress.leaves_out::<T>(|| near >> index & 1 == 0) {
                            continue;
                        }
                        progress.note(if settled >> index & 1 == 0 {
                            self.decode_in(target, false, outputs, work)
                        } else {
                            let integers = &integers[index * n..][..n];
                            self.emit(target, integers, outputs, work.residual, work.engine.rest())
                        })?;
                    }
                    progress.done = first + BATCH_SIZE;
                }
                Ok(batches.remainder())
            },
            otherwise = Ok(targets)
        )
    }

    /// Reads the `viewer` once for each group of targets. Returns the targets left over.
    fn decode_groups<'t>(
        &self,
        viewer: &Matrix<'_, T>,
        targets: &'t [T],
        outputs: &mut Outputs<'_, T>,
        views: &mut [T],
        work: &mut Work<'_, T>,
        progress: &mut Tally<'_>,
    ) -> Result<&'t [T]> {
        let n = self.n;
        let m = self.m;
        let mut groups = targets.chunks_exact(GROUP * m);
        dispatch!(
            self.simd,
            |isa| {
                for group in &mut groups {
                    viewer.multiply_strips::<GROUP, _>(isa, group, views);
                    for index in 0..GROUP {
                        let view = &mut views[index * padded::<T>(n)..][..padded::<T>(n)];
                        let target = &group[index * m..][..m];
                        let outputs = &mut outputs.split_off(1, n, m);
                        if progress.leaves_out::<T>(
                            #[inline(always)]
                            || !all_near(isa, view, self.generator.near()),
                        ) {
                            continue;
                        }
                        progress.note(self.decode_in(target, true, outputs, &mut work.with_view(view)))?;
                    }
                }
                Ok(groups.remainder())
            },
            otherwise = Ok(targets)
        )
    }
}

/// How a batch has gone so far.
pub(super) struct Tally<'t> {
    pub done: usize,
    has_given_up: bool,
    left_out: Option<&'t mut u128>,
}

impl Tally<'_> {
    /// Whether the next target is left out, and so counted.
    #[inline(always)]
    fn leaves_out<T>(&mut self, is_far: impl FnOnce() -> bool) -> bool {
        let is_single = size_of::<T>() < size_of::<f64>();
        let Some(bits) = self.left_out.as_mut().filter(|_| is_single) else { return false };
        let is_far = is_far();
        if is_far {
            **bits |= 1 << self.done;
            self.done += 1;
        }
        is_far
    }

    /// Counts one target, and fails if it did.
    pub fn note(&mut self, outcome: Result<()>) -> Result<()> {
        match outcome {
            Ok(()) => {}
            Err(Error::NotProved) => self.has_given_up = true,
            Err(error) => return Err(error.after_targets(self.done)),
        }
        self.done += 1;
        Ok(())
    }
}

impl<T> Work<'_, T> {
    #[inline(always)]
    fn with_view<'v>(&'v mut self, view: &'v mut [T]) -> Work<'v, T> {
        let Work { coordinates, vertices, origin, residual, engine, .. } = self;
        let engine = engine.rest();
        Work { view, coordinates, vertices, origin, residual, engine, is_proved: true, nodes: 0 }
    }
}
