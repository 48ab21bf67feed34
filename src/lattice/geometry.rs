//! A lattice's shape. Where there is a Selling graph, the squared length of the sum of a subset of the
//! superbasis is the weight of that subset's cut, and the squared volume counts spanning trees.

use ndarray::{Array1, ArrayView1};

use super::definition::{Closest, Lattice};
use super::shortest::shortest;
use crate::decode::{AnyGenerator, Generator, Outputs, Simplex};
use crate::error::{Error, Result};
use crate::graph::trees;
use crate::memory::{collect, flat, zeros};
use crate::numeric::{Random, padded};
use crate::search::Best;

/// A point within this fraction of its length of the Voronoi cell counts as on the boundary.
const BOUNDARY: f64 = 1e-9;

/// A vector of the lattice.
#[derive(Clone, Debug, PartialEq)]
pub struct LatticeVector {
    /// Its `n` integer coefficients.
    pub coefficients: Array1<i64>,
    /// Its `m` entries.
    pub point: Array1<f64>,
    /// Its squared length.
    pub norm_sq: f64,
}

/// The result of a Monte Carlo method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    /// The mean of the samples.
    pub value: f64,
    /// The standard deviation of that mean.
    pub standard_error: f64,
}

impl Lattice {
    /// A shortest vector other than zero: by a global minimum cut, or without a superbasis by a search.
    pub fn shortest_vector(&self) -> Result<LatticeVector> {
        self.best_shortest_vector()?.answer()
    }

    pub(crate) fn best_shortest_vector(&self) -> Result<Best<LatticeVector>> {
        shortest(self.decoder()?)?.try_map(|values| self.vector(&values))
    }

    /// Half the length of a shortest vector: any target that near a lattice point decodes to it.
    pub fn packing_radius(&self) -> Result<f64> {
        self.best_packing_radius()?.answer()
    }

    pub(crate) fn best_packing_radius(&self) -> Result<Best<f64>> {
        Ok(self.best_shortest_vector()?.map(|shortest| shortest.norm_sq.sqrt() / 2.0))
    }

    /// The natural logarithm of [`Lattice::volume`], which neither overflows nor underflows.
    ///
    /// A graph lattice refuses if a 2-connected block other than a cycle is beyond the dense limit.
    pub fn log_volume(&self) -> Result<f64> {
        let decoder = self.decoder()?;
        let n = self.dimension();
        let log_determinant = match &decoder.generator {
            AnyGenerator::Explicit(generator) => {
                trees::log_count(decoder.simd, &generator.graph, &decoder.blocks)?
            }
            AnyGenerator::Edges(generator) => generator.log_tree_count(decoder.simd, &decoder.blocks)?,
            &AnyGenerator::Simplex(Simplex { vertices, weight, .. }) => {
                n as f64 * (weight * vertices as f64).ln() - (vertices as f64).ln()
            }
            AnyGenerator::Search(basis) => {
                basis.parts.iter().flat_map(|part| &*part.factors.heights_sq).map(|square| square.ln()).sum()
            }
            AnyGenerator::Cosets(generator) => 2.0 * generator.log_volume(),
        };
        Ok(log_determinant / 2.0)
    }

    /// The `n`-dimensional volume of the Voronoi cell. It may overflow to infinity or underflow to 0.
    pub fn volume(&self) -> Result<f64> {
        Ok(self.log_volume()?.exp())
    }

    /// `packing_radius^n / volume`.
    pub fn centre_density(&self) -> Result<f64> {
        self.best_centre_density()?.answer()
    }

    pub(crate) fn best_centre_density(&self) -> Result<Best<f64>> {
        let log_volume = self.log_volume()?;
        Ok(self
            .best_packing_radius()?
            .map(|radius| (self.dimension() as f64 * radius.ln() - log_volume).exp()))
    }

    /// The nominal coding gain over Z^n, as a ratio: the least squared length over `volume^(2/n)`.
    pub fn coding_gain(&self) -> Result<f64> {
        self.best_coding_gain()?.answer()
    }

    pub(crate) fn best_coding_gain(&self) -> Result<Best<f64>> {
        let unit = self.unit_area()?;
        Ok(self.best_shortest_vector()?.map(|shortest| shortest.norm_sq / unit))
    }

    /// Whether no lattice point is closer to `point` than the origin. The boundary belongs to the cell.
    pub fn in_voronoi_cell(&self, point: ArrayView1<'_, f64>) -> Result<bool> {
        self.best_in_voronoi_cell(point)?.answer()
    }

    pub(crate) fn best_in_voronoi_cell(&self, point: ArrayView1<'_, f64>) -> Result<Best<bool>> {
        // The cell is convex, so drawing the point in settles a tie on each facet at that facet's scale.
        let Some(inside_span) = self.decoder()?.project(&flat(point)?)? else {
            return Ok(Best::certain(false));
        };
        match self.solve(&collect(inside_span.iter().map(|entry| entry * (1.0 - BOUNDARY)))?, &mut 0) {
            Err(Error::TooFar { .. }) => Ok(Best::certain(false)),
            outcome => Ok(outcome?.map(|values| values.iter().all(|&value| value == 0.0))),
        }
    }

    /// `point` minus its closest lattice point, to full precision however far out it is.
    pub fn modulo(&self, point: ArrayView1<'_, f64>) -> Result<Array1<f64>> {
        self.best_modulo(point)?.answer()
    }

    pub(crate) fn best_modulo(&self, point: ArrayView1<'_, f64>) -> Result<Best<Array1<f64>>> {
        let point = flat(point)?;
        self.solve(&point, &mut 0)?.try_map(|values| Ok(self.residual(&point, &values)?.into()))
    }

    /// Estimates the normalised second moment, a quantiser's mean squared error for each dimension at unit
    /// volume, from `samples` decodes (2 or more). The same seed gives the same estimate.
    pub fn second_moment(&self, samples: usize, seed: u64) -> Result<Estimate> {
        self.best_second_moment(samples, seed)?.answer()
    }

    pub(crate) fn best_second_moment(&self, samples: usize, seed: u64) -> Result<Best<Estimate>> {
        if samples < 2 {
            return Err(Error::InvalidArgument("a standard error takes 2 samples or more"));
        }
        let decoder = self.decoder()?;
        let unit = self.dimension() as f64 * self.unit_area()?;
        let m = decoder.m;
        let mut random = Random::new(seed);
        let mut fractions = zeros(decoder.n + 1)?;
        let mut target = zeros(padded::<f64>(m))?;
        let mut mean = 0.0;
        let mut squares = 0.0;
        let mut is_proved = true;
        for count in 1..=samples {
            fractions[..decoder.n].fill_with(|| random.unit());
            if let AnyGenerator::Simplex(Simplex { scale, .. }) = decoder.generator {
                let centre = fractions.iter().sum::<f64>() / m as f64;
                for (entry, fraction) in target.iter_mut().zip(&fractions) {
                    *entry = scale * (fraction - centre);
                }
            } else {
                decoder.generator.point(decoder.simd, &fractions, &mut target);
            }
            let mut distance_sq = [0.0];
            match self.decode_into(
                &target[..m],
                Outputs { distances_sq: Some(&mut distance_sq), ..Default::default() },
            ) {
                Err(Error::NotProved) => is_proved = false,
                other => other?,
            }
            let sample = distance_sq[0] / unit;
            let before = mean;
            mean += (sample - before) / count as f64;
            squares += (sample - before) * (sample - mean);
        }
        let standard_error = (squares / (samples - 1) as f64 / samples as f64).sqrt();
        Ok(Best { value: Estimate { value: mean, standard_error }, is_proved })
    }

    /// `volume^(2/n)`.
    fn unit_area(&self) -> Result<f64> {
        Ok((2.0 * self.log_volume()? / self.dimension() as f64).exp())
    }

    /// The vector with the decoder's `values`.
    pub(super) fn vector(&self, values: &[f64]) -> Result<LatticeVector> {
        let Closest { coefficients, point, distance_sq } =
            self.describe(&zeros(self.ambient_dimension())?, values)?;
        Ok(LatticeVector { coefficients, point, norm_sq: distance_sq })
    }
}
