//! What a lattice is made of: its superbasis and its Selling parameters.

use ndarray::Array2;

use super::definition::Lattice;
use crate::decode::{AnyGenerator, Generator, Incidence, NO_GRAPH, Simplex};
use crate::error::Result;
use crate::limits::check_shape;
use crate::memory::{rows, with_capacity, zeros};
use crate::numeric::DoubleDouble;

/// An edge of the Selling graph: two vectors of the superbasis that are not at right angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SellingEdge {
    /// The numbers of the two vectors. A positive flow runs from the first to the second.
    pub ends: [u32; 2],
    /// Minus their inner product, which is positive.
    pub weight: f64,
}

impl Lattice {
    pub(crate) fn check_superbasis(&self) -> Result<()> {
        if self.is_plainly_searched()? {
            return Err(NO_GRAPH);
        }
        match self.decoder()?.generator {
            AnyGenerator::Search(_) | AnyGenerator::Cosets(_) => Err(NO_GRAPH),
            _ => Ok(()),
        }
    }

    /// The obtuse superbasis, as `n + 1` rows. A graph or named lattice beyond the dense limits refuses.
    pub fn superbasis(&self) -> Result<Array2<f64>> {
        self.check_superbasis()?;
        let decoder = self.decoder()?;
        let n = self.dimension();
        let m = self.ambient_dimension();
        check_shape(n, m)?;
        let mut vectors = rows(zeros::<f64>((n + 1) * m)?, m);
        match &decoder.generator {
            AnyGenerator::Explicit(given) => {
                for axis in 0..m {
                    (0..n).for_each(|i| vectors[(i, axis)] = given.basis.get(i, axis));
                    vectors[(n, axis)] = (0..n)
                        .fold(DoubleDouble::new(0.0), |sum, i| sum - DoubleDouble::new(vectors[(i, axis)]))
                        .high;
                }
            }
            AnyGenerator::Edges(Incidence { edges, lengths, .. }) => {
                for (axis, (from, to, _)) in edges.iter().enumerate() {
                    (vectors[(from, axis)], vectors[(to, axis)]) = (lengths[axis], -lengths[axis]);
                }
            }
            &AnyGenerator::Simplex(Simplex { scale, .. }) => {
                vectors.fill(-scale / m as f64);
                vectors.diag_mut().fill(scale * n as f64 / m as f64);
            }
            AnyGenerator::Search(_) | AnyGenerator::Cosets(_) => return Err(NO_GRAPH),
        }
        Ok(vectors)
    }

    /// The Selling parameters `q_ij = b_i · b_j`, as a matrix of size `n + 1`. A lattice beyond the dense
    /// limit refuses: ask for its [`Lattice::selling_edges`].
    pub fn selling(&self) -> Result<Array2<f64>> {
        let n = self.dimension();
        self.check_superbasis()?;
        check_shape(n, n)?;
        let mut q = rows(zeros::<f64>((n + 1) * (n + 1))?, n + 1);
        self.decoder()?.generator.for_each_edge(&mut |i, j, weight| {
            for (a, b) in [(i, j), (j, i)] {
                q[(a, a)] += weight;
                q[(a, b)] -= weight;
            }
        });
        Ok(q)
    }

    /// The number of [`Lattice::selling_edges`]; 0 for a lattice without a superbasis.
    pub fn edge_count(&self) -> usize {
        self.check_superbasis()
            .and_then(|()| self.decoder())
            .map_or(0, |decoder| decoder.generator.edge_count())
    }

    /// The edges of the Selling graph. Those of a graph lattice are the ones it was given, in order.
    pub fn selling_edges(&self) -> Result<Vec<SellingEdge>> {
        self.check_superbasis()?;
        let graph = &self.decoder()?.generator;
        graph.check_listable()?;
        let mut edges = with_capacity(graph.edge_count())?;
        graph.for_each_edge(&mut |i, j, weight| {
            edges.push(SellingEdge { ends: [i as u32, j as u32], weight })
        });
        Ok(edges)
    }
}
