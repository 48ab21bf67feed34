//! Ways to trust an answer: its certificate, and the published iteration step by step.

use ndarray::{Array1, ArrayView1};

use super::definition::{Closest, Lattice};
use crate::decode::Generator;
use crate::error::{Error, Result, check_length};
use crate::memory::{flat, push};
use crate::numeric::Real;

/// A point that the reference engine visits.
pub type Step = Closest<f64>;

impl Lattice {
    /// The closest point and its certificate: a flow along each of [`Lattice::selling_edges`], within the
    /// edge's weight, whose net outflow at vertex `i` is `2 b_i · (target - point)`.
    pub fn decode_certified(&self, target: ArrayView1<'_, f64>) -> Result<(Closest, Array1<f64>)> {
        self.check_superbasis()?;
        let decoder = self.decoder()?;
        let target = flat(target)?;
        decoder.generator.check_listable()?;
        let values = self.solve(&target, &mut 0)?.proved()?;
        Ok((self.describe(&target, &values)?, decoder.certify(&target, &values)?.into()))
    }

    /// Succeeds if `flow` proves that the point with these coefficients is closest to `target`. It sorts
    /// the edges, and runs no decoder.
    pub fn verify(
        &self,
        target: ArrayView1<'_, f64>,
        coefficients: ArrayView1<'_, i64>,
        flow: ArrayView1<'_, f64>,
    ) -> Result<()> {
        check_length("the target", target.len(), self.ambient_dimension())?;
        self.decoder()?.verify(&flat(target)?, &self.values(&flat(coefficients)?)?, &flat(flow)?)
    }

    /// The published iteration, with one minimum cut a step: slow, but short enough to read.
    ///
    /// Returns the start and the point after each step, so the last is a closest point. From the paper's
    /// start, `None`, there are at most `n` steps. Graph lattices are not supported.
    pub fn decode_reference(
        &self,
        target: ArrayView1<'_, f64>,
        start: Option<ArrayView1<'_, i64>>,
    ) -> Result<Vec<Step>> {
        check_length("the target", target.len(), self.ambient_dimension())?;
        let target = flat(target)?;
        let mut steps = Vec::new();
        let start = start.map(|start| self.values(&flat(start)?)).transpose()?;
        self.decoder()?
            .iterate(&target, start.as_deref(), |values| push(&mut steps, self.describe(&target, values)?))?;
        // The iteration treats all weights at one scale, so in an ill-conditioned lattice it may stop short.
        if self.decoder()?.generator.uncertainty() > 0.0 {
            let least = self.describe(&target, &self.solve(&target, &mut 0)?.value)?.distance_sq;
            if steps.last().is_some_and(|last| last.distance_sq > least * (1.0 + f64::ERROR_BUDGET)) {
                return Err(Error::Imprecise {
                    index: 0,
                    reason: "the weights span too many decades for the reference engine",
                });
            }
        }
        Ok(steps)
    }
}
