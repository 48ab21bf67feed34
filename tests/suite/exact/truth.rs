//! A lattice as the judge sees it, and targets close to its facets.

use ndarray::{Array1, Array2};
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::integers::{Judge, Target, dot, finest_bit, in_units, quotient, rows_in_units};
use crate::support::random::Random;

/// Targets may have entries this many bits finer than the basis has.
const FINER_BITS: i32 = 70;

pub struct Truth {
    pub basis: Array2<f64>,
    pub judge: Judge,
    rows: Vec<Vec<BigInt>>,
    unit: i32,
}

/// The coefficients, if all fit.
pub fn narrowed(coefficients: &[BigInt]) -> Option<Vec<i64>> {
    coefficients.iter().map(ToPrimitive::to_i64).collect()
}

impl Truth {
    /// `None` if the vectors are exactly dependent.
    pub fn new(basis: Array2<f64>) -> Option<Self> {
        let unit = finest_bit(&basis) - FINER_BITS;
        let rows = rows_in_units(basis.view(), unit);
        let gram = rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect();
        Some(Self { judge: Judge::new(gram, 1.into(), 2 * unit)?, basis, rows, unit })
    }

    /// The target that is the exact sum of these `terms`.
    pub fn target(&self, terms: &[&[f64]]) -> Target {
        let entry = |axis: usize| terms.iter().map(|term| in_units(term[axis], self.unit)).sum();
        let entries: Vec<_> = (0..self.basis.ncols()).map(entry).collect();
        Target {
            products: self.rows.iter().map(|row| dot(row, &entries)).collect(),
            norm_sq: dot(&entries, &entries),
        }
    }

    /// Sets to 0 the entries that are too fine to be judged.
    pub fn coarsen(&self, entries: &mut [f64]) {
        entries.iter_mut().filter(|entry| finest_bit([&**entry]) < self.unit).for_each(|entry| *entry = 0.0);
    }

    /// The lattice point, rounded.
    pub fn point(&self, coefficients: &[BigInt]) -> Array1<f64> {
        let entry =
            |axis: usize| self.rows.iter().zip(coefficients).map(|(row, times)| &row[axis] * times).sum();
        (0..self.basis.ncols()).map(|axis| quotient(&entry(axis), &1.into(), self.unit)).collect()
    }

    /// The decades that the lengths of a reduced basis span.
    pub fn decades(&self) -> f64 {
        let logs = self.judge.change.iter().map(|row| libm::log10(self.point(row).pow2().sum()) / 2.0);
        logs.clone().fold(f64::MIN, f64::max) - logs.fold(f64::MAX, f64::min)
    }

    /// The length of the whole basis, over the least height of a vector above the later ones.
    pub fn skew(&self) -> f64 {
        let mut rest = self.basis.clone();
        let mut lowest_sq = f64::INFINITY;
        for k in (0..rest.nrows()).rev() {
            let own = rest.row(k).to_owned();
            lowest_sq = lowest_sq.min(own.dot(&own));
            for mut row in rest.rows_mut().into_iter().take(k) {
                let mu = row.dot(&own) / own.dot(&own);
                row.scaled_add(-mu, &own);
            }
        }
        (self.basis.pow2().sum() / lowest_sq).sqrt()
    }

    /// A target close to a facet of some scale, near the origin or far from it. `digits` is about the precision.
    pub fn near_facet(&self, digits: f64, random: &mut Random) -> Vec<f64> {
        let (n, m) = self.basis.dim();
        let reach = [0.0, 1.4, 1.4, 30.0, libm::pow(10.0, digits / 2.0)][random.below(5)];
        let start: Vec<_> =
            (0..n).map(|_| BigInt::from(random.uniform(-reach, reach).round() as i64)).collect();
        let mut target = self.point(&start);
        // The reduced vectors come about in order of length, so the first few make a scale of their own.
        let top = random.below(n);
        let vector = self.point(&self.judge.change[top]);
        match random.below(8) {
            0 => return target.to_vec(),
            1 if m > n => target.scaled_add(
                libm::pow(10.0, random.uniform(-1.0, 0.8 * digits)) * vector.dot(&vector).sqrt(),
                &random.normals(m),
            ),
            _ => {}
        }
        let spread = [0.01, 0.3, 0.5][random.below(3)];
        (0..top).for_each(|k| {
            target.scaled_add(random.uniform(-spread, spread), &self.point(&self.judge.change[k]))
        });
        target.scaled_add(0.5, &vector);
        self.coarsen(target.as_slice_mut().unwrap());

        // Then it moves to the bisector of its closest point and a near one, and a little to one side.
        let exact = self.target(&[target.as_slice().unwrap()]);
        let best = self.judge.closest(&exact, 2);
        let sign = if random.below(2) == 0 { 1 } else { -1 };
        let step: Vec<_> = match random.below(2) {
            0 => self.judge.change[top].iter().map(|entry| entry * sign).collect(),
            _ => best[1].1.iter().zip(&best[0].1).map(|(second, first)| second - first).collect(),
        };
        let other: Vec<_> = best[0].1.iter().zip(&step).map(|(first, step)| first + step).collect();
        if let (Some(first), Some(second), step) = (narrowed(&best[0].1), narrowed(&other), self.point(&step))
        {
            let gap = self.judge.real(
                &(self.judge.whole_distance(&exact, &second) - self.judge.whole_distance(&exact, &first)),
            );
            let aside = random.normal() * libm::pow(10.0, -random.uniform(0.3, 0.7) * digits);
            if gap < step.dot(&step) {
                target.scaled_add(gap / (2.0 * step.dot(&step)) + aside, &step);
            }
        }
        target.to_vec()
    }
}
