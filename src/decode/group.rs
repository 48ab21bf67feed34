//! Several targets at once, on one thread. The results are those of decoding each alone, bit for bit.

use super::engines::lanes;
use super::plan::Engine;
use super::{Change, Decoder, Frame, Outputs, Work};
use crate::error::Result;
use crate::memory::{Scratch, bytes_for};
use crate::numeric::matrix::{GROUP, Matrix};
use crate::numeric::{Isa, Real, Vector, dispatch, padded};

impl<T: Real> Decoder<'_, T> {
    /// The bytes that [`Decoder::decode_many`] needs.
    pub fn batch_workspace_bytes(&self) -> usize {
        self.workspace_bytes() + bytes_for::<T>(self.views_length())
    }

    fn views_length(&self) -> usize {
        if matches!(self.frame, Frame::Vectors(_)) { GROUP * padded::<T>(self.n) } else { 0 }
    }

    /// Decodes consecutive targets, stopping at the first that fails.
    pub fn decode_many(
        &self,
        mut targets: &[T],
        mut outputs: Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let (n, m, outputs) = (self.n, self.m, &mut outputs);
        let views = scratch.take::<T>(self.views_length());
        if let Frame::Vectors(vectors) = &self.frame {
            let (mut work, dual) = (self.work(scratch.rest()), &vectors.dual);
            let by_lanes = self.blocks.is_single() && self.plan.engine() == Engine::Lanes;
            targets = match n {
                2 if by_lanes => self.decode_lanes::<2>(dual, targets, outputs, &mut work),
                3 if by_lanes => self.decode_lanes::<3>(dual, targets, outputs, &mut work),
                4 if by_lanes => self.decode_lanes::<4>(dual, targets, outputs, &mut work),
                _ => self.decode_groups(dual, targets, outputs, views, &mut work),
            }?;
        }
        for target in targets.chunks_exact(m) {
            self.decode(target, &mut outputs.split_off(1, n, m), scratch.rest())?;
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
            for group in &mut groups {
                dual.multiply::<GROUP, _>(isa, group, views);
                for index in 0..GROUP {
                    let view = &mut views[index * padded::<T>(n)..][..padded::<T>(n)];
                    let mut outputs = outputs.split_off(1, n, m);
                    self.finish(isa, &group[index * m..][..m], &mut outputs, &mut work.with_view(view))?;
                }
            }
            Ok(groups.remainder())
        })
    }

    /// Decodes one target in each vector lane. Returns the targets left over.
    fn decode_lanes<'t, const N: usize>(
        &self,
        dual: &Matrix<'_, T>,
        targets: &'t [T],
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
    ) -> Result<&'t [T]> {
        let (m, mut groups) = (self.m, targets.chunks_exact(T::LANES * self.m));
        let (tables, dual, near) = (self.plan.first_tables(), dual.entries(), self.frame.near());
        let plain =
            matches!(self.change, Change::None) && outputs.points.is_none() && outputs.distances_sq.is_none();
        dispatch!(self.level, |isa| {
            for group in &mut groups {
                let mut outputs = outputs.split_off(T::LANES, N, m);
                let mut reals = [isa.splat(T::ZERO); N];
                for (axis, row) in dual.chunks_exact(T::LANES).enumerate() {
                    let entries = T::Vector::from_fn(isa, |lane| group[lane * m + axis]);
                    for i in 0..N {
                        reals[i] = entries.mul_add(isa.splat(row[i]), reals[i]);
                    }
                }
                let Some(integers) = lanes::closest(isa, tables, reals, near) else {
                    for target in group.chunks_exact(m) {
                        self.decode_in(target, &mut outputs.split_off(1, N, m), work)?;
                    }
                    continue;
                };
                let mut columns = [[T::ZERO; 8]; N];
                for i in 0..N {
                    integers[i].store(&mut columns[i]);
                }
                match &mut outputs.coefficients {
                    Some(coefficients) if plain => {
                        let coefficients = &mut coefficients[..T::LANES * N];
                        (0..T::LANES * N).for_each(|k| coefficients[k] = columns[k % N][k / N].to_integer());
                    }
                    _ => self.emit_lanes(group, &columns, outputs, work)?,
                }
            }
            Ok(groups.remainder())
        })
    }

    #[inline(never)]
    fn emit_lanes<const N: usize>(
        &self,
        group: &[T],
        columns: &[[T; 8]; N],
        mut outputs: Outputs<'_, T>,
        work: &mut Work<'_, T>,
    ) -> Result<()> {
        for (lane, target) in group.chunks_exact(self.m).enumerate() {
            let (values, mut outputs) = (columns.map(|column| column[lane]), outputs.split_off(1, N, self.m));
            self.emit(target, &values, &mut outputs, work.residual, work.engine.rest())?;
        }
        Ok(())
    }

    #[cold]
    fn decode_in(&self, target: &[T], outputs: &mut Outputs<'_, T>, work: &mut Work<'_, T>) -> Result<()> {
        dispatch!(self.level, |isa| {
            self.view(isa, target, work.view);
            self.finish(isa, target, outputs, work)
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
