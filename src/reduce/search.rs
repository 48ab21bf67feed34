//! A search for the superbasis with the least sum of squared lengths, which is obtuse if any is.
//!
//! A move takes one vector `b_k`, and either transfers it from one other vector to another, or reflects
//! it onto two others. Either changes the sum by twice an expression in row `k` of the Gram matrix, so
//! the best move of a vector is found in O(n). Descent by best moves usually ends at the answer on a dense
//! lattice. A sparse one has many local minima, which simulated annealing climbs out of.

use alloc::vec::Vec;

use super::rows::Rows;
use crate::error::Result;
use crate::numeric::random::Random;

/// A move must gain this share of the terms of its gain, which is far above their rounding.
const LEAST_GAIN: f64 = 1e-12;

/// The heat at the start and the end of a round, relative to the squared length of the moving vector.
const HOT: f64 = 0.25;
const COLD: f64 = 0.02;

/// The first round tries each vector this often. Later rounds cool more and more slowly.
const FIRST_SWEEPS: usize = 16;

struct Walk<'r> {
    rows: &'r mut Rows,
    size: usize,
    gram: Vec<f64>,
}

/// Takes best moves until none gains, and returns whether the superbasis is then obtuse.
pub(super) fn descend(rows: &mut Rows, tolerance: f64) -> Result<bool> {
    loop {
        let mut walk = Walk::new(rows)?;
        if walk.is_obtuse(tolerance) {
            return Ok(true);
        }
        let mut moved = false;
        for k in 0..walk.size {
            moved |= walk.try_move(k, || 0.0)?;
        }
        if !moved {
            return Ok(false);
        }
    }
}

/// Heats and cools until the superbasis is obtuse, or the effort is spent. Always the same way.
pub(super) fn anneal(rows: &mut Rows, tolerance: f64) -> Result<()> {
    let (mut random, mut sweeps) = (Random::new(0), FIRST_SWEEPS);
    while !descend(rows, tolerance)? {
        for sweep in 0..sweeps {
            let heat = HOT * (COLD / HOT).powf(sweep as f64 / sweeps as f64);
            let mut walk = Walk::new(rows)?;
            for k in 0..walk.size {
                let scale = heat * walk.gram[k * walk.size + k];
                walk.try_move(k, || scale * random.unit())?;
            }
        }
        sweeps += sweeps / 4;
    }
    Ok(())
}

impl<'r> Walk<'r> {
    fn new(rows: &'r mut Rows) -> Result<Self> {
        Ok(Self { size: rows.n + 1, gram: rows.gram()?, rows })
    }

    fn is_obtuse(&self, tolerance: f64) -> bool {
        let length = |i: usize| self.gram[i * self.size + i].sqrt();
        (0..self.size)
            .all(|i| (0..i).all(|j| self.gram[i * self.size + j] <= tolerance * length(i) * length(j)))
    }

    /// Makes the best move of vector `k` if it gains, with each inner product flattered by `noise`.
    fn try_move(&mut self, k: usize, mut noise: impl FnMut() -> f64) -> Result<bool> {
        self.rows.spend(16 * self.size)?;
        let row = &self.gram[k * self.size..][..self.size];
        let (mut least, mut second, mut greatest) =
            ((f64::INFINITY, k), (f64::INFINITY, k), (-f64::INFINITY, k));
        for i in (0..self.size).filter(|&i| i != k) {
            let bonus = noise();
            let (low, high) = ((row[i] - bonus, i), (row[i] + bonus, i));
            (least, second) =
                if low < least { (low, least) } else { (least, if low < second { low } else { second }) };
            greatest = if high > greatest { high } else { greatest };
        }

        let transfer = if least.1 == greatest.1 { f64::INFINITY } else { row[k] + least.0 - greatest.0 };
        let (onto_two, onto_one) = (row[k] + least.0 + second.0, 2.0 * (row[k] + least.0));
        let best = transfer.min(onto_two).min(onto_one);
        if best >= -LEAST_GAIN * (row[k] * self.gram[least.1 * self.size + least.1].max(row[k])).sqrt() {
            return Ok(false);
        }
        if best == transfer {
            let times = ((greatest.0 - least.0) / (2.0 * row[k])).round().max(1.0);
            self.rows.transfer(k, times, least.1, greatest.1)?;
            self.add(least.1, times, k);
            self.add(greatest.1, -times, k);
        } else {
            let to = [least.1, if best == onto_two { second.1 } else { least.1 }];
            self.rows.reflect(k, to)?;
            to.into_iter().for_each(|i| self.add(i, 1.0, k));
            self.add(k, -2.0, k);
        }
        Ok(true)
    }

    /// Follows `b_to += times b_source` in the Gram matrix.
    fn add(&mut self, to: usize, times: f64, source: usize) {
        let size = self.size;
        (0..size).for_each(|j| self.gram[to * size + j] += times * self.gram[source * size + j]);
        (0..size).for_each(|j| self.gram[j * size + to] += times * self.gram[j * size + source]);
    }
}
