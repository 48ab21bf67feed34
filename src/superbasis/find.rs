//! From any basis to an obtuse superbasis of the same lattice.
//!
//! | step | settles |
//! | --- | --- |
//! | [`signs`] | a basis that is obtuse already, up to signs |
//! | LLL, then [`selling`] | every lattice of dimension 3 or less |
//! | LLL, [`anneal`] without heat, then [`conorms`] | every lattice of dimension 12 or less |
//! | LLL, then [`anneal`] | most larger lattices of the first kind |
//!
//! Every step changes the vectors by the elementary operations of [`Rows`], so the result cannot be a
//! sublattice. Long vectors are first taken into `n` dimensions, so that their length costs no step anything.

use super::anneal::{self, Temperature};
use super::moves::Moves;
use super::rule_out::is_ruled_out;
use super::vonorms::MAX_DECIDED_DIMENSION;
use super::{conorms, selling, signs};
use crate::error::{Error, Result};
use crate::memory::{Memory, collect};
use crate::numeric::{Simd, dot, for_each_pair, largest_magnitude};
use crate::reduce::{Change, Digits, Factored, Precise, Rows, Rule, Steps, noise, rounding};

/// Above this dimension a reduction would not end within its effort, so none is started.
pub(crate) const MAX_SEARCH_DIMENSION: usize = 512;

pub(crate) fn check_reducible(n: usize) -> Result<()> {
    if n <= MAX_SEARCH_DIMENSION { Ok(()) } else { Err(Error::NotFound) }
}

/// Up to this dimension a search for closest points is so fast that a superbasis is worth only a descent, unless the lattice
/// shows signs of a structure.
const MAX_DESCENT_DIMENSION: usize = 8;

/// Products that differ by less than this fraction of the greatest squared length count as equal.
const EQUAL: f64 = 1e-9;

/// How hard a brief look for a superbasis is.
#[derive(Clone, Copy)]
pub(crate) enum Look {
    Descent,
    Annealing,
}

impl Look {
    /// What suits a reduced basis with these factors. `None` if it has no superbasis to find.
    pub fn choose(basis: &Precise, factored: &Factored, simd: Simd) -> Result<Option<Self>> {
        let n = basis.count();
        if n <= selling::MAX_DIMENSION {
            return Ok(Some(Self::Descent));
        }
        let gram = basis.gram(simd)?;
        if n <= MAX_DESCENT_DIMENSION && !has_equal_products(&gram, n) {
            return Ok(Some(Self::Descent));
        }
        Ok((!is_ruled_out(factored, &gram)?).then_some(Self::Annealing))
    }
}

/// Whether more products have one size than the symmetry of a complex lattice explains. Sparse graphs and equal weights do
/// that, and they are where a descent gets stuck.
fn has_equal_products(gram: &[f64], n: usize) -> bool {
    let mut sizes = [f64::NAN; MAX_DESCENT_DIMENSION * (MAX_DESCENT_DIMENSION - 1) / 2];
    sizes
        .iter_mut()
        .zip((0..n).flat_map(|i| &gram[i * n..][..i]))
        .for_each(|(size, product)| *size = product.abs());
    let near = EQUAL * largest_magnitude(gram);
    sizes.iter().any(|size| sizes.iter().filter(|&other| (size - other).abs() <= near).count() > n / 2)
}

/// The multiply-adds that a search may take up to n = 64: about half a second.
const EFFORT: usize = 1_600_000_000;

/// Beyond that the effort grows as n², to at most this many times as much.
const MAX_EFFORT_FACTOR: usize = 8;

/// The effort that a search in dimension `n` may take.
pub(crate) fn full_effort(n: usize) -> usize {
    EFFORT.saturating_mul((n * n).div_ceil(64 * 64).min(MAX_EFFORT_FACTOR))
}

/// The first `n` vectors of a superbasis, and the way to them from the caller's basis.
pub(crate) struct Found {
    pub basis: Precise,
    pub change: Change<'static>,
}

/// The `basis` with the signs, if any, that make it obtuse. Its last vector has yet to be checked closely.
pub(crate) fn by_signs(
    basis: &Precise,
    gram: &[f64],
    right_angle: f64,
    rule: Rule<f64>,
) -> Result<Option<Found>> {
    let Some(signs) = signs::obtuse_signs(gram, basis.count(), right_angle, rule)? else { return Ok(None) };
    let mut basis = basis.try_clone()?;
    for i in (0..signs.len()).filter(|&i| signs[i] < 0) {
        basis.negate(i);
    }
    let change = if signs.contains(&-1) { Change::Signs(Memory::Heap.copy(&signs)?) } else { Change::None };
    Ok(Some(Found { basis, change }))
}

/// The inner products of a basis, and the cosine up to which their signs mean nothing.
pub(crate) fn signed_gram(basis: &Precise, digits: Digits, simd: Simd) -> Result<(Vec<f64>, f64)> {
    let n = basis.count();
    let mut gram = basis.gram(simd)?;
    if digits != Digits::Exact {
        return Ok((gram, rounding()));
    }
    let lengths = collect((0..n).map(|i| gram[i * n + i].sqrt()))?;
    for_each_pair(n, |i, j| {
        if gram[i * n + j] != 0.0 && gram[i * n + j].abs() <= rounding::<f64>() * lengths[i] * lengths[j] {
            gram[i * n + j] = basis.product(simd, i, j, basis.m).high;
            gram[j * n + i] = gram[i * n + j];
        }
    });
    Ok((gram, 0.0))
}

/// A search among the superbases of a lattice.
pub(crate) struct Search<'b> {
    basis: &'b Precise,
    rows: Rows,
}

impl<'b> Search<'b> {
    /// Starts at `basis`, whose vectors are independent.
    pub fn new(basis: &'b Precise, simd: Simd, effort: usize) -> Result<Self> {
        let is_long = basis.m > 2 * basis.count() && basis.count() > selling::MAX_DIMENSION;
        let vectors = if is_long { basis.compressed(simd)? } else { basis.try_clone()? };
        Ok(Self { basis, rows: Rows::new(vectors, simd, effort)? })
    }

    /// Whether the search is exact whatever the rule.
    pub fn needs_no_tolerance(n: usize) -> bool {
        n <= selling::MAX_DIMENSION
    }

    /// Moves to the given signs of the basis.
    pub fn take_signs(&mut self, signs: &Change<'_>) -> Result<()> {
        let n = self.rows.n;
        for i in 0..n {
            if signs.signs()?(i) < 0 {
                self.rows.reflect(i, [n, n])?;
            }
        }
        Ok(())
    }

    /// Moves to a superbasis that is obtuse under the `rule`.
    pub fn run(&mut self, rule: Rule<f64>) -> Result<()> {
        let rows = &mut self.rows;
        rows.reduce()?;
        if rows.n <= selling::MAX_DIMENSION {
            selling::reduce(rows)
        } else if rows.n > MAX_DECIDED_DIMENSION {
            anneal::anneal(rows, rule, Temperature::Full)
        } else if anneal::descend(rows, rule)? {
            Ok(())
        } else {
            conorms::decide(rows, rule)
        }
    }

    /// From a reduced basis, moves to a superbasis that is obtuse under the `rule`, if that is cheap to see.
    pub fn try_briefly(&mut self, look: Look, rule: Rule<f64>) -> Result<bool> {
        let rows = &mut self.rows;
        let outcome = match look {
            _ if rows.n <= selling::MAX_DIMENSION => selling::reduce(rows).map(|()| true),
            Look::Descent => anneal::descend(rows, rule),
            Look::Annealing => anneal::anneal(rows, rule, Temperature::Full).map(|()| true),
        };
        match outcome {
            Err(error @ Error::OutOfMemory { .. }) => Err(error),
            other => Ok(other.unwrap_or(false)),
        }
    }

    /// Moves from a superbasis that is nearly obtuse to one that is exactly so, within `effort`.
    pub fn run_exactly(&mut self, effort: usize) -> Result<()> {
        if self.rows.n <= MAX_DECIDED_DIMENSION {
            self.rows.effort = EFFORT;
            return self.run(Rule::EXACT);
        }
        self.rows.effort = effort.min(self.rows.effort);
        anneal::anneal(&mut self.rows, Rule::EXACT, Temperature::Gentle)
    }

    /// Whether the wrong signs of the present superbasis look like light edges, and not like noise.
    pub fn wrong_signs_stand_out(&mut self) -> Result<bool> {
        let moves = Moves::new(&mut self.rows)?;
        Ok(noise::stands_out(moves.worst_product(), moves.pairs().map(|(i, j)| moves.product(i, j))))
    }

    /// The cosines that the rounding of the caller's entries could cause in the present superbasis.
    pub fn rounding(&self) -> Result<f64> {
        let length = |i: usize| dot(self.rows.simd, self.basis.row(i), self.basis.row(i)).sqrt();
        Ok(rounding::<f64>() * self.rows.amplification(&collect((0..self.rows.n).map(length))?))
    }

    /// The way to the present superbasis.
    pub fn steps(self) -> Result<Steps> {
        Ok(self.rows.finish()?.1)
    }

    /// The present superbasis.
    pub fn found(&self) -> Result<Found> {
        // The vectors of the search have absorbed the rounding of all its moves, so they are summed afresh.
        let steps = self.rows.with_effort(0)?.finish()?.1;
        let basis = self.basis.combined(self.rows.simd, |i, j| steps.forward_row(i)[j])?;
        Ok(Found { basis, change: steps.to_change()? })
    }
}
