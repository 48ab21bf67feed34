//! Sheds the part of a point that lies far outside the lattice's span, without its rounding.
//!
//! Which lattice point is closest depends only on the inner products `b_i · point`. They are taken in twice
//! the precision, and a point of modest size is made that has the same ones.

use super::{AnyGenerator, Decoder, Explicit, Generator, Incidence, ReducedBasis};
use crate::error::{Result, check_length};
use crate::flow::route;
use crate::memory::{collect, copy, zeros};
use crate::numeric::{DoubleDouble, Matrix, Real, check_finite, dot, padded};

impl Decoder<'_, f64> {
    /// A point with the same closest lattice points as `point`, or `None` if its part in the span is too far out.
    pub fn project(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        check_length("the target", point.len(), self.m)?;
        check_finite("target", point, self.m)?;
        let projected = match &self.generator {
            AnyGenerator::Explicit(generator) if self.m > self.n => self.by_dual(generator, point)?,
            AnyGenerator::Search(generator) if self.m > self.n => self.by_factors(generator, point)?,
            AnyGenerator::Edges(generator) if !self.is_near(point)? => by_tree(generator, point)?,
            AnyGenerator::Simplex(_) => collect(point.iter().map(|entry| entry - point[self.n]))?,
            _ => copy(point)?,
        };
        Ok(projected.iter().all(|entry| entry.finite()).then_some(projected))
    }

    fn is_near(&self, point: &[f64]) -> Result<bool> {
        let mut view = zeros(padded::<f64>(self.view_length()))?;
        self.view(point, &mut view);
        Ok(view.iter().all(|entry| entry.within(self.generator.near())))
    }

    /// The inner product of `point` with a row, which has a high and maybe a low part.
    fn product(
        &self,
        high: &Matrix<'_, f64>,
        low: Option<&Matrix<'_, f64>>,
        i: usize,
        point: &[f64],
    ) -> DoubleDouble<f64> {
        let entry = |axis: usize| DoubleDouble {
            high: high.get(i, axis),
            low: low.map_or(0.0, |low| low.get(i, axis)),
        };
        (0..self.m)
            .fold(DoubleDouble::new(0.0), |sum, axis| sum + entry(axis) * DoubleDouble::new(point[axis]))
    }

    fn by_factors(&self, generator: &ReducedBasis<f64>, point: &[f64]) -> Result<Vec<f64>> {
        let mut products = collect(
            (0..self.n).map(|i| self.product(&generator.basis, Some(&generator.low), i, point).high),
        )?;
        // From the products with the basis to those with the Gram-Schmidt vectors.
        for part in &generator.parts {
            let products = &mut products[part.range.clone()];
            for j in 0..products.len() {
                products[j] -= dot(self.simd, &part.factors.row(j)[..j], &products[..j]);
            }
        }
        collect(
            (0..self.m).map(|axis| (0..self.n).map(|k| generator.projector.get(axis, k) * products[k]).sum()),
        )
    }

    fn by_dual(&self, generator: &Explicit<'_, f64>, point: &[f64]) -> Result<Vec<f64>> {
        let product = |i: usize| self.product(&generator.basis, generator.low.as_ref(), i, point);
        // The vector of a coordinate is its member's, plus all that hang below that.
        let mut products = collect((0..self.n).map(product).chain([DoubleDouble::new(0.0)]))?;
        for (member, root) in (0..self.n).rev().map(|coordinate| self.blocks.link(coordinate)) {
            products[root] = products[root] + products[member];
        }
        let term = |axis: usize, k: usize| generator.dual.get(axis, k) * products[self.blocks.link(k).0].high;
        collect((0..self.m).map(|axis| (0..self.n).map(|k| term(axis, k)).sum()))
    }
}

/// Sends the inner products along a spanning tree, and leaves the other axes 0.
fn by_tree(generator: &Incidence<f64>, point: &[f64]) -> Result<Vec<f64>> {
    let graph = &generator.edges;
    let mut products = zeros::<DoubleDouble<f64>>(graph.vertices)?;
    for (axis, (from, to, _)) in graph.iter().enumerate() {
        let term = DoubleDouble::new(generator.lengths[axis]) * DoubleDouble::new(point[axis]);
        products[from] = products[from] + term;
        products[to] = products[to] - term;
    }
    let mut projected = zeros(point.len())?;
    for (axis, carried) in route(graph, |edge| Some(graph.weights[edge]), products)? {
        projected[axis] = carried / generator.lengths[axis];
    }
    Ok(projected)
}
