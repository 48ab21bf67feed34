//! Sheds the part of a point that lies far outside the lattice's span, without its rounding.
//!
//! Which lattice point is closest depends only on the inner products `b_i · point`. They are taken in twice
//! the precision, and a point of modest size is made that has the same ones.

use alloc::vec::Vec;

use super::decoder::Decoder;
use super::frames::{AnyFrame, EdgeFrame, Explicit, Frame};
use crate::error::{Result, check_length};
use crate::graph::gap::route;
use crate::memory::{collect, copy, zeros};
use crate::numeric::kernels::check_finite;
use crate::numeric::wide::Wide;
use crate::numeric::{Real, dispatch, padded};

impl Decoder<'_, f64> {
    /// A point with the same closest lattice points as `point`, or `None` if its part in the span is too far out.
    pub fn project(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        check_length("the target", point.len(), self.m)?;
        check_finite("target", point, self.m)?;
        let projected = match &self.frame {
            AnyFrame::Explicit(frame) if self.m > self.n => self.by_dual(frame, point)?,
            AnyFrame::Edges(frame) if !self.is_near(point)? => by_tree(frame, point)?,
            AnyFrame::Simplex(_) => collect(point.iter().map(|entry| entry - point[self.n]))?,
            _ => copy(point)?,
        };
        Ok(projected.iter().all(|entry| entry.finite()).then_some(projected))
    }

    fn is_near(&self, point: &[f64]) -> Result<bool> {
        let mut view = zeros(padded::<f64>(self.view_length()))?;
        dispatch!(self.level, |isa| self.frame.view(isa, point, &mut view));
        Ok(view.iter().all(|entry| entry.within(self.frame.near())))
    }

    fn by_dual(&self, frame: &Explicit<'_, f64>, point: &[f64]) -> Result<Vec<f64>> {
        let entry = |i: usize, axis: usize| Wide {
            high: frame.vectors.basis.get(i, axis),
            low: frame.low.as_ref().map_or(0.0, |low| low.get(i, axis)),
        };
        let product = |i: usize| {
            (0..self.m).fold(Wide::new(0.0), |sum, axis| sum + entry(i, axis) * Wide::new(point[axis]))
        };
        // The vector of a coordinate is its member's, plus all that hang below that.
        let mut products = collect((0..self.n).map(product).chain([Wide::new(0.0)]))?;
        for (member, root) in (0..self.n).rev().map(|coordinate| self.blocks.link(coordinate)) {
            products[root] = products[root] + products[member];
        }
        let term =
            |axis: usize, k: usize| frame.vectors.dual.get(axis, k) * products[self.blocks.link(k).0].high;
        collect((0..self.m).map(|axis| (0..self.n).map(|k| term(axis, k)).sum()))
    }
}

/// Sends the inner products along a spanning tree, and leaves the other axes 0.
fn by_tree(frame: &EdgeFrame<f64>, point: &[f64]) -> Result<Vec<f64>> {
    let graph = &frame.lists.edges;
    let mut products = zeros::<Wide<f64>>(graph.vertices)?;
    for (axis, (from, to, _)) in graph.iter().enumerate() {
        let term = Wide::new(frame.lengths[axis]) * Wide::new(point[axis]);
        products[from] = products[from] + term;
        products[to] = products[to] - term;
    }
    let mut projected = zeros(point.len())?;
    for (axis, carried) in route(graph, |edge| Some(graph.weights[edge]), products)? {
        projected[axis] = carried / frame.lengths[axis];
    }
    Ok(projected)
}
