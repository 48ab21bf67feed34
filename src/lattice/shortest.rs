//! What a lattice without a superbasis searches for, beside its closest points: lists and its shortest vector.
//!
//! A lattice of one part enumerates its own tree. Any other asks its parts, which are lattices of their own.

use alloc::vec::Vec;

use super::basis::Source;
use super::create::Options;
use super::definition::Lattice;
use super::general::general;
use crate::decode::generators::{AnyGenerator, ReducedBasis};
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Scratch, collect, with_capacity, zeros};
use crate::numeric::kernels::{add, check_exact};
use crate::numeric::matrix::Matrix;
use crate::reduce::noise::Digits;
use crate::reduce::precise::Precise;
use crate::search::budget::{Best, NodeLimit};
use crate::search::depth_first::{self, Centre, Everywhere, Goal, enumerate};
use crate::search::goals::{self, List};
use crate::search::gram_schmidt::GramSchmidt;

/// Shows the `goal` the points near `centres`. Returns whether the search ran to its end.
pub(crate) fn walk(
    tree: depth_first::Tree<'_, f64>,
    centres: &[f64],
    limit: NodeLimit,
    goal: &mut impl Goal,
) -> Result<bool> {
    let n = tree.heights_sq.len();
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?;
    Ok(enumerate(
        tree,
        centres,
        &Everywhere,
        goal,
        &mut limit.nodes(f64::node_cost(n)),
        Scratch::new(&mut bytes),
    ))
}

impl Lattice {
    /// The tree, if the lattice is one part that is searched.
    fn single_tree(&self) -> Option<(&GramSchmidt<f64>, NodeLimit)> {
        let AnyGenerator::Search(ReducedBasis { parts, limit, .. }) = &self.decoder().generator else {
            return None;
        };
        if let [part] = &parts[..] { Some((&part.factors, *limit)) } else { None }
    }

    /// The orthogonal parts, unless the lattice has a superbasis or is one tree. Their coefficients, one part's
    /// after another's, are the decoder's. A named lattice has its own basis as its one part.
    pub(crate) fn parts(&self) -> Result<Option<&[Lattice]>> {
        let Some(extras) =
            self.extras.as_ref().filter(|_| !self.has_superbasis() && self.single_tree().is_none())
        else {
            return Ok(None);
        };
        let (m, settings) = (self.ambient_dimension(), Options::new().settings()?);
        let part = |basis| {
            general(Source { basis, digits: Digits::Rounded, is_independent: true }, settings, extras.limit)
        };
        let parts = extras.parts.get_or_make(|| {
            let AnyGenerator::Search(generator) = &self.decoder().generator else {
                return collect([part(self.given_basis()?.try_clone()?)?]);
            };
            let mut lattices = with_capacity(generator.parts.len())?;
            for range in generator.parts.iter().map(|part| &part.range) {
                let entries = |matrix: &Matrix<'_, f64>| {
                    collect((range.start * m..range.end * m).map(|at| matrix.get(at / m, at % m)))
                };
                lattices.push(part(Precise {
                    m,
                    high: entries(&generator.basis)?,
                    low: entries(&generator.low)?,
                })?);
            }
            Ok(lattices)
        })?;
        Ok(Some(parts))
    }

    /// The decoder's integers for the `k` closest points, nearest first, if the lattice is one tree.
    pub(crate) fn list_by_search(&self, target: &[f64], k: usize) -> Result<Option<Best<Vec<Vec<f64>>>>> {
        let Some((factors, limit)) = self.single_tree() else { return Ok(None) };
        let decoder = self.decoder();
        self.pool.with(decoder.workspace_bytes(), |scratch| {
            let work = &mut decoder.work(scratch);
            decoder.view_from_origin(target, work)?;
            let mut list = List::new(factors.n, k)?;
            let is_proved = walk(factors.tree(), work.view, limit, &mut list)?;
            let mut points = with_capacity(k)?;
            for (integers, _) in list.sorted() {
                let mut values = collect(integers.iter().copied().chain([0.0]))?;
                add(&mut values[..factors.n], work.origin);
                check_exact(&values)?;
                points.push(values);
            }
            Ok(Some(Best { value: points, is_proved }))
        })
    }

    /// The decoder's integers for a shortest vector of a lattice without a superbasis.
    pub(super) fn shortest_by_search(&self) -> Result<Best<Vec<f64>>> {
        let n = self.dimension();
        let mut values = zeros(n + 1)?;
        if let AnyGenerator::Cosets(generator) = &self.decoder().generator {
            // One of the first two vectors of the basis, unless it is the one of halves.
            let is_halves = generator.has_halves && !generator.is_even && n < 4;
            values[if is_halves { n - 1 } else { usize::from(generator.is_even && n > 1) }] = 1.0;
            return Ok(Best::certain(values));
        }
        if let Some((factors, limit)) = self.single_tree() {
            values[0] = 1.0;
            let mut goal =
                goals::Closest { integers: &mut values[..n], cost: factors.heights_sq[0], skips_zero: true };
            let is_proved = walk(factors.tree(), &zeros(n)?, limit, &mut goal)?;
            return Ok(Best { value: values, is_proved });
        }
        let (mut first, mut least, mut is_proved) = (0, f64::INFINITY, true);
        for part in self.parts()?.ok_or(Error::Internal)? {
            let shortest = part.best_shortest_vector()?;
            is_proved &= shortest.is_proved;
            if shortest.value.norm_sq < least {
                least = shortest.value.norm_sq;
                values.fill(0.0);
                for (value, &coefficient) in values[first..].iter_mut().zip(&shortest.value.coefficients) {
                    *value = coefficient as f64;
                }
            }
            first += part.dimension();
        }
        Ok(Best { value: values, is_proved })
    }
}
