//! A reduced basis of any lattice, in orthogonal parts.
//!
//! Most bases are reduced on their [`Factored`] form. One that is too skewed for that goes through [`super::lll`].
//! Either way the vectors are summed from the caller's in twice the precision, so the lattice is the same.

use core::ops::Range;

use super::{Factored, Precise, Rows, Steps};
use crate::error::{Error, Result};
use crate::graph::Sets;
use crate::memory::{collect, push};
use crate::numeric::{Real, Simd, dot, for_each_pair};

/// Up to this squared ratio of a vector's length to its height, its factors keep ten digits.
const MODERATE_SKEW: f64 = 1e12;

/// The multiply-adds that either reduction may take: about a minute, which only hundreds of dimensions need.
const EFFORT: u64 = 200_000_000_000;

/// Vectors with a cosine up to this are taken for orthogonal. That is above the rounding of a scrambled basis,
/// and moves a squared distance by a hundredth of the error budget.
pub(crate) const RIGHT_ANGLE: f64 = 1e-12;

pub(crate) struct Reduced {
    pub simd: Simd,
    pub vectors: Precise,
    /// The way to them from the caller's basis.
    pub steps: Steps,
}

impl Reduced {
    /// `independent` vouches for the vectors, and is asked only if they are skewed.
    pub fn new(basis: &Precise, simd: Simd, independent: impl FnOnce() -> Result<()>) -> Result<Self> {
        let n = basis.count();

        let mut factored = Factored::of_vectors(simd, &basis.high, basis.m)?.0;
        let is_moderate = |i: usize| {
            let height_sq = factored.heights_sq[i];
            height_sq.in_range() && dot(simd, basis.row(i), basis.row(i)) <= MODERATE_SKEW * height_sq
        };
        let mut steps = Steps::new(n)?;
        if (0..n).all(is_moderate) && factored.reduce(simd, 1, &mut steps, &mut effort())? {
            let vectors = basis.combined(simd, |i, j| steps.forward_row(i)[j])?;
            return Ok(Self { simd, vectors, steps });
        }

        independent()?;
        let (vectors, steps) = on_rows(basis, simd, 1, Rows::reduce)?;
        Ok(Self { simd, vectors, steps })
    }

    /// The `basis` as it is.
    pub fn unchanged(basis: Precise, simd: Simd) -> Result<Self> {
        Ok(Self { simd, steps: Steps::new(basis.count())?, vectors: basis })
    }

    /// Puts the vectors of each orthogonal part together, in their order. Returns where each part lies.
    pub fn split(&mut self) -> Result<Vec<Range<usize>>> {
        let n = self.vectors.count();
        let vectors = &self.vectors;
        let product = |i: usize, j: usize| dot(self.simd, vectors.row(i), vectors.row(j));
        let lengths = collect((0..n).map(|i| product(i, i).sqrt()))?;
        let mut sets = Sets::new(n)?;
        for_each_pair(n, |i, j| {
            if sets.find(i) != sets.find(j) && product(i, j).abs() > RIGHT_ANGLE * lengths[i] * lengths[j] {
                sets.join(i, j);
            }
        });
        let (mut parts, count) = sets.into_names();
        let mut ranges = Vec::new();
        let mut place = 0;
        for part in 0..count as u32 {
            let start = place;
            for i in start..n {
                if parts[i] == part {
                    for k in (place..i).rev() {
                        parts.swap(k, k + 1);
                        self.vectors.swap(k, k + 1);
                        self.steps.swap(k, k + 1);
                    }
                    place += 1;
                }
            }
            push(&mut ranges, start..place)?;
        }
        Ok(ranges)
    }

    /// Takes further `steps` among the vectors from `first` on.
    pub fn apply(&mut self, first: usize, steps: &Steps) -> Result<()> {
        let part = self.vectors.select(first..first + steps.n)?;
        let part = part.combined(self.simd, |i, j| steps.forward_row(i)[j])?;
        let start = first * part.m;
        self.vectors.high[start..][..part.high.len()].copy_from_slice(&part.high);
        self.vectors.low[start..][..part.low.len()].copy_from_slice(&part.low);
        self.steps.append(first, steps)
    }
}

fn effort() -> usize {
    usize::try_from(EFFORT).unwrap_or(usize::MAX)
}

/// What a `reduction` on the vectors makes of a `basis` whose entries have so many `parts`, and the steps that it took.
pub(crate) fn on_rows(
    basis: &Precise,
    simd: Simd,
    parts: usize,
    reduction: impl FnOnce(&mut Rows) -> Result<()>,
) -> Result<(Precise, Steps)> {
    let mut rows = Rows::new(basis.try_clone()?, simd, effort())?;
    rows.parts = parts;
    match reduction(&mut rows) {
        Err(Error::NotFound) => {
            Err(Error::Unsupported("the basis is so skewed that its reduction did not end"))
        }
        other => other.and_then(|()| rows.finish()),
    }
}
