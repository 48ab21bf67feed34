//! The iteration of McKilliam, Grant and Clarkson, as published: the reference for the other engines.
//!
//! Start at `u = floor(z)`, where `z` is the target's real coefficients. With `p = z - u`, adding the
//! vectors of a subset `S` changes the squared distance by `cut(S) + Σ_{i in S} s_i`, where
//! `s_i = -2 Σ_j q_ij p_j`. A minimum cut finds the best subset, and after at most `n` steps none helps.
//!
//! It treats the whole graph at one scale, so its rounding error is relative to the largest weight.

use ndarray::Array2;

use super::{Decoder, Generator};
use crate::error::{Error, Result};
use crate::flow::min_cut::min_cut;
use crate::flow::most_steps;
use crate::memory::{Scratch, zeros};
use crate::numeric::check_exact;

/// A step must gain this fraction of the terms that its gain is summed from. That is far above their
/// rounding error, so ties cannot cycle, and far below the promised accuracy.
const LEAST_GAIN: f64 = 1e-13;

/// The number of steps grows with the distance of the start, so that is limited.
const FARTHEST_START: f64 = 10_000.0;

impl Decoder<'_, f64> {
    /// Calls `visit` with the integers at the vertices: at the start, and after each step.
    pub fn iterate(
        &self,
        target: &[f64],
        start: Option<&[f64]>,
        mut visit: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<()> {
        self.generator.check_listable()?;
        if !self.has_coordinates() {
            return Err(Error::Unsupported(
                "the reference engine needs an inverse, which a graph lattice lacks",
            ));
        }
        let n = self.n;
        let mut bytes = zeros(self.workspace_bytes())?;
        let work = &mut self.work(Scratch::new(&mut bytes));
        self.view_from_origin(target, work)?;

        // z and u are kept relative to a lattice point near the target, so that no digits are lost.
        let origin = &work.origin[..=n];
        let mut z = zeros(n + 1)?;
        let mut u = zeros::<f64>(n + 1)?;
        self.blocks.assemble(&work.view[..n], &mut z);
        for i in 0..n {
            u[i] = start.map_or(z[i].floor(), |start| start[i] - origin[i]);
            if (u[i] - z[i]).abs() > FARTHEST_START {
                return Err(Error::InvalidArgument("the start is over 10,000 steps from the target"));
            }
        }
        let mut p = zeros(n + 1)?;
        for _ in 0..2 * FARTHEST_START as usize + most_steps(n + 1) {
            for i in 0..=n {
                p[i] = z[i] - u[i];
                work.vertices[i] = origin[i] + u[i] - u[n];
            }
            check_exact(&work.vertices[..n])?;
            visit(&work.vertices[..=n])?;
            let subset = self.best_subset(&p)?;
            if !self.helps(&subset, &p) {
                return Ok(());
            }
            for i in (0..=n).filter(|&i| subset[i]) {
                u[i] += 1.0;
            }
        }
        Err(Error::Unsupported("the weights span too many decades for the reference engine to end"))
    }

    /// The source's side of a minimum cut in the paper's flow network.
    fn best_subset(&self, p: &[f64]) -> Result<Vec<bool>> {
        let source = p.len();
        let sink = p.len() + 1;
        let size = p.len() + 2;
        let mut capacity = Array2::from_shape_vec((size, size), zeros(size * size)?).expect("a square");
        let mut s = zeros::<f64>(p.len())?;
        self.generator.for_each_edge(&mut |i, j, c| {
            capacity[(i, j)] = c;
            capacity[(j, i)] = c;
            s[i] -= 2.0 * c * (p[i] - p[j]);
            s[j] += 2.0 * c * (p[i] - p[j]);
        });
        for (i, s) in s.iter().enumerate() {
            capacity[(source, i)] = (-s).max(0.0);
            capacity[(i, sink)] = s.max(0.0);
        }
        min_cut(&mut capacity, source, sink)
    }

    fn helps(&self, subset: &[bool], p: &[f64]) -> bool {
        let mut gain = 0.0;
        let mut size = 0.0;
        self.generator.for_each_edge(&mut |i, j, c| {
            let crossing = f64::from(subset[i]) - f64::from(subset[j]);
            let pull = 2.0 * c * crossing * (p[i] - p[j]);
            let cut = c * crossing.abs();
            gain += pull - cut;
            size = size + pull.abs() + cut;
        });
        gain > LEAST_GAIN * size
    }
}
