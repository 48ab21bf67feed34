//! The relevant vectors, which give the facets of the Voronoi cell.
//!
//! With a superbasis they are the cuts of the Selling graph whose sides are both connected. In any lattice they are the vectors
//! that, with their negatives, are the only shortest ones of their classes modulo twice the lattice (Voronoi, 1908).

use super::Lattice;
use super::geometry::LatticeVector;
use crate::decode::{AnyGenerator, ReducedBasis};
use crate::error::{Error, Result, check_limit};
use crate::graph::Bonds;
use crate::limits::MAX_RELEVANT_DIMENSION;
use crate::memory::{collect, zeros};
use crate::search::{GramSchmidt, k_closest};

/// Two vectors of one class are tied if the halves of their sum and their difference are orthogonal. A cosine up to this counts as that.
const RIGHT_ANGLE: f64 = 1e-10;

/// If the squared heights of a part span more, rounding could pass for that cosine.
const MAX_RANGE: f64 = 1e10;

const PART: &str = "the dimension of an orthogonal part, for relevant vectors without a superbasis,";

/// Finds one vector of each opposite pair.
enum Finder<'l> {
    Cuts(Bonds),
    /// The last class that was tried, in this part.
    Classes {
        basis: &'l ReducedBasis<f64>,
        part: usize,
        class: u32,
    },
}

impl Lattice {
    /// The relevant vectors, one for each facet of the Voronoi cell, each followed by its negative. There are up to
    /// `2^(n+1) - 2`.
    ///
    /// With a superbasis each takes polynomial time. Without, all take `2^n` searches, and an orthogonal part has at most 20 dimensions.
    ///
    /// ```
    /// assert_eq!(vfk::Lattice::e8(1.0)?.relevant_vectors()?.count(), 240);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn relevant_vectors(&self) -> Result<impl Iterator<Item = Result<LatticeVector>>> {
        let mut lattice = self;
        if let AnyGenerator::Cosets(_) = self.decoder()?.generator {
            check_limit(PART, self.dimension(), MAX_RELEVANT_DIMENSION)?;
            lattice = self.as_general()?;
        }
        let mut finder = Finder::new(lattice)?;
        let mut values = zeros::<f64>(self.dimension() + 1)?;
        let mut is_negative = true;
        Ok(core::iter::from_fn(move || {
            is_negative = !is_negative;
            if is_negative {
                values.iter_mut().for_each(|value| *value = 0.0 - *value);
            } else {
                match finder.advance(&mut values) {
                    Ok(true) => {}
                    outcome => {
                        is_negative = true;
                        return outcome.err().map(Err);
                    }
                }
            }
            Some(lattice.vector(&values))
        }))
    }
}

impl<'l> Finder<'l> {
    fn new(lattice: &'l Lattice) -> Result<Self> {
        let generator = &lattice.decoder()?.generator;
        let AnyGenerator::Search(basis) = generator else {
            return Ok(Self::Cuts(Bonds::new(generator.to_edges(lattice.dimension() + 1)?)?));
        };
        for part in &basis.parts {
            check_limit(PART, part.factors.n, MAX_RELEVANT_DIMENSION)?;
            let heights_sq = &*part.factors.heights_sq;
            if heights_sq.iter().any(|low| heights_sq.iter().any(|&high| high > MAX_RANGE * low)) {
                return Err(Error::Unsupported(
                    "the lattice's lengths span too many decades to tell a facet from a tie",
                ));
            }
        }
        Ok(Self::Classes { basis, part: 0, class: 0 })
    }

    /// Writes the decoder's `values` for the next vector, if there is one.
    fn advance(&mut self, values: &mut [f64]) -> Result<bool> {
        match self {
            Self::Cuts(bonds) => {
                let has_next = bonds.advance();
                let last = f64::from(bonds.is_inside(values.len() - 1));
                values
                    .iter_mut()
                    .enumerate()
                    .for_each(|(vertex, value)| *value = f64::from(bonds.is_inside(vertex)) - last);
                Ok(has_next)
            }
            Self::Classes { basis, part, class } => {
                while let Some(own) = basis.parts.get(*part) {
                    *class += 1;
                    if *class >> own.factors.n > 0 {
                        *part += 1;
                        *class = 0;
                    } else if let Some(vector) =
                        only_shortest(&own.factors, *class, basis.depth_first_nodes())?
                    {
                        values.fill(0.0);
                        values[own.range.clone()].copy_from_slice(&vector);
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }
}

/// The shortest vector of a `class`, whose bits are the parities of the coefficients, if only its negative is as short.
fn only_shortest(factors: &GramSchmidt<f64>, class: u32, mut nodes: u64) -> Result<Option<Vec<f64>>> {
    let n = factors.n;
    let parity = |i: usize| f64::from(class >> i & 1);
    // A vector's coordinate along Gram-Schmidt vector k.
    let along =
        |vector: &dyn Fn(usize) -> f64, k: usize| (k..n).map(|j| vector(j) * factors.row(j)[k]).sum::<f64>();
    let centres = collect((0..n).map(|k| -0.5 * along(&parity, k)))?;
    let points = k_closest(factors.tree(), &centres, 3, 0.0, &mut nodes)?.proved()?;
    let best = points.row(0);
    let is_opposite = (0..n).all(|i| best[i] + points.row(1)[i] + parity(i) == 0.0);
    let rank = if is_opposite { 2 } else { 1 };
    let next = points.row(rank);
    let length = |vector: &dyn Fn(usize) -> f64| {
        (0..n).map(|k| along(vector, k).powi(2) * factors.heights_sq[k]).sum::<f64>().sqrt()
    };
    let lengths = length(&|i| best[i] + next[i] + parity(i)) * length(&|i| best[i] - next[i]);
    let is_alone = points.costs[rank] - points.costs[0] > RIGHT_ANGLE * lengths;
    is_alone.then(|| collect((0..n).map(|i| parity(i) + 2.0 * best[i]))).transpose()
}
