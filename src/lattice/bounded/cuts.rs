//! Bounded decodes by minimum cuts, for the calls that make many.

use crate::decode::{Bounds, Decoder};
use crate::error::{Result, check_length};
use crate::memory::{collect, copy, zeros};
use crate::numeric::{Real, padded};
use crate::parallel::Pool;

/// The least and the greatest integer at each of the `n + 1` vertices.
pub(crate) type Ranges = Vec<[f64; 2]>;

#[derive(Clone, Copy)]
pub(crate) struct Cuts<'l> {
    pub decoder: &'l Decoder<'static, f64>,
    pub pool: &'l Pool,
}

impl Cuts<'_> {
    /// `target` minus the point with `values` at the vertices, to full precision.
    pub fn residual(&self, target: &[f64], values: &[f64]) -> Result<Vec<f64>> {
        let mut residual = zeros(padded::<f64>(target.len()))?;
        self.decoder.residual(target, values, &mut residual);
        residual.truncate(target.len());
        Ok(residual)
    }

    /// The ranges that `bounds` set, or ranges beyond every exact integer.
    pub(crate) fn vertex_bounds(&self, bounds: Option<Bounds<'_>>) -> Result<Ranges> {
        let n = self.decoder.n;
        let far = 2.0 * f64::COEFFICIENT_LIMIT;
        let Some(bounds) = bounds else { return collect((0..n).map(|_| [-far, far]).chain([[0.0; 2]])) };
        let mut ranges = zeros(n + 1)?;
        self.decoder.vertex_bounds(bounds, &mut ranges)?;
        Ok(ranges)
    }

    /// The integers at the `n + 1` vertices of the closest point within `ranges`.
    pub(crate) fn solve_within(&self, target: &[f64], ranges: &Ranges) -> Result<Vec<f64>> {
        let decoder = self.decoder;
        check_length("the target", target.len(), decoder.m)?;
        self.pool.with(decoder.bounded_workspace_bytes()?, |scratch| {
            let mut work = decoder.work(scratch);
            decoder.solve_within(target, ranges, &mut work)?;
            copy(&work.vertices[..=decoder.n])
        })
    }
}
