//! Several targets at once, on one thread. The results are those of decoding each alone, bit for bit.

use super::decoder::{Decoder, Work};
use super::outputs::Outputs;
use super::small::Small;
use crate::error::Result;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::matrix::{GROUP, Matrix};
use crate::numeric::{Real, dispatch, padded};

impl<T: Real> Decoder<'_, T> {
    /// The bytes that [`Decoder::decode_many`] needs.
    pub fn batch_workspace_bytes(&self) -> usize {
        self.workspace_bytes() + measure(|tally| self.take_views(tally))
    }

    fn take_views<'a>(&self, source: &mut impl Source<'a>) -> &'a mut [T] {
        source.take(if self.frame.vectors().is_some() { GROUP * padded::<T>(self.n) } else { 0 })
    }

    /// Decodes consecutive targets, stopping at the first that fails. The error names it.
    pub fn decode_many(
        &self,
        small: Option<&Small<T>>,
        mut targets: &[T],
        mut outputs: Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let (n, m, outputs) = (self.n, self.m, &mut outputs);
        let count = targets.len() / m;
        let views = self.take_views(&mut scratch);
        if let Some(vectors) = self.frame.vectors() {
            let mut work = self.work(scratch.rest());
            targets = match (n, small) {
                (2, Some(small)) => self.decode_lanes::<2>(small, targets, outputs, &mut work),
                (3, Some(small)) => self.decode_lanes::<3>(small, targets, outputs, &mut work),
                (4, Some(small)) => self.decode_lanes::<4>(small, targets, outputs, &mut work),
                _ => self.decode_groups(&vectors.dual, targets, outputs, views, &mut work),
            }?;
        }
        for (index, target) in (count - targets.len() / m..).zip(targets.chunks_exact(m)) {
            let outcome = self.decode(target, &mut outputs.split_off(1, n, m), scratch.rest());
            outcome.map_err(|error| error.after_targets(index))?;
        }
        Ok(())
    }

    /// Reads the dual once for each group of targets. Returns the targets left over.
    fn decode_groups<'t>(
        &self,
        dual: &Matrix<'_, T>,
        targets: &'t [T],
        outputs: &mut Outputs<'_, T>,
        views: &mut [T],
        work: &mut Work<'_, T>,
    ) -> Result<&'t [T]> {
        let (n, m, mut groups) = (self.n, self.m, targets.chunks_exact(GROUP * self.m));
        dispatch!(self.level, |isa| {
            for (number, group) in groups.by_ref().enumerate() {
                dual.multiply::<GROUP, _>(isa, group, views);
                for index in 0..GROUP {
                    let view = &mut views[index * padded::<T>(n)..][..padded::<T>(n)];
                    let mut outputs = outputs.split_off(1, n, m);
                    self.finish(isa, &group[index * m..][..m], &mut outputs, &mut work.with_view(view))
                        .map_err(|error| error.after_targets(number * GROUP + index))?;
                }
            }
            Ok(groups.remainder())
        })
    }
}

impl<T> Work<'_, T> {
    #[inline(always)]
    fn with_view<'v>(&'v mut self, view: &'v mut [T]) -> Work<'v, T> {
        let Work { coordinates, vertices, origin, residual, engine, .. } = self;
        Work { view, coordinates, vertices, origin, residual, engine: engine.rest() }
    }
}
