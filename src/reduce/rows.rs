//! A superbasis under elementary operations, with the integers that relate it to the caller's basis.

use alloc::vec::Vec;

use super::change::Change;
use super::precise::Precise;
use crate::error::{Error, Result};
use crate::memory::{Memory, zeros};
use crate::numeric::Level;
use crate::numeric::kernels::{add_multiple, dot};

/// The multiply-adds that a reduction may take: a few seconds.
const EFFORT: usize = 6_000_000_000_u64 as usize;

/// What any step costs, however short its vectors.
const CALL_COST: usize = 200;

/// What an entry of an operation on vectors costs, in multiply-adds.
const OPERATION_COST: usize = 12;

/// Integers stay below this, so that they are exact as `f64`.
const INTEGER_LIMIT: f64 = 9e15;

const TOO_SKEWED: Error = Error::Unsupported("the basis is so skewed that its reduction passes 53 bits");

/// `n + 1` vectors that sum to zero, of which any `n` are a basis of the caller's lattice.
pub(crate) struct Rows {
    pub n: usize,
    pub level: Level,
    pub vectors: Precise,
    /// Row `i` is vector `i` in the caller's basis.
    forward: Vec<f64>,
    /// Row `i` is the coefficient of vector `i` in each of the caller's, up to a shift of all rows.
    inverse: Vec<f64>,
    effort: usize,
}

/// Rows `to` and `from` of a matrix.
fn pair<T>(matrix: &mut [T], width: usize, to: usize, from: usize) -> [&mut [T]; 2] {
    let rows = [to, from].map(|row| row * width..(row + 1) * width);
    matrix.get_disjoint_mut(rows).expect("two different rows")
}

impl Rows {
    pub fn new(mut vectors: Precise, level: Level) -> Result<Self> {
        let n = vectors.count();
        vectors.complete()?;
        let (mut forward, mut inverse) = (zeros((n + 1) * n)?, zeros((n + 1) * n)?);
        (0..n).for_each(|i| (forward[i * n + i], forward[n * n + i], inverse[i * n + i]) = (1.0, -1.0, 1.0));
        Ok(Self { n, level, vectors, forward, inverse, effort: EFFORT })
    }

    /// Accounts for work, and gives up once the effort is spent.
    pub fn spend(&mut self, multiply_adds: usize) -> Result<()> {
        self.effort = self.effort.checked_sub(CALL_COST + multiply_adds).ok_or(Error::NotFound)?;
        Ok(())
    }

    /// The length of a vector as the effort counts it: a small lattice in a large space is not cut short.
    pub fn width(&self) -> usize {
        self.vectors.m.min(4 * self.n)
    }

    pub fn dot(&self, i: usize, j: usize) -> f64 {
        dot(self.level, self.vectors.row(i), self.vectors.row(j))
    }

    pub fn gram(&mut self) -> Result<Vec<f64>> {
        self.spend(self.n * self.n * self.width() / 2)?;
        self.vectors.gram(self.level)
    }

    /// Adds a whole multiple of vector `source` to vector `to`, and takes it from vector `from`.
    pub fn transfer(&mut self, source: usize, times: f64, to: usize, from: usize) -> Result<()> {
        self.spend(2 * OPERATION_COST * self.width())?;
        for (row, times) in [(to, times), (from, -times)] {
            self.add(row, times, source)?;
        }
        Ok(())
    }

    /// Negates vector `source`, and adds what it was to each of `to`, which may be one vector twice.
    pub fn reflect(&mut self, source: usize, to: [usize; 2]) -> Result<()> {
        self.spend(2 * OPERATION_COST * self.width())?;
        self.vectors.negate(source);
        for integers in [&mut self.forward, &mut self.inverse] {
            integers[source * self.n..][..self.n].iter_mut().for_each(|entry| *entry = -*entry);
        }
        to.into_iter().try_for_each(|row| self.add(row, -1.0, source))
    }

    fn add(&mut self, to: usize, times: f64, source: usize) -> Result<()> {
        let Precise { m, high, low } = &mut self.vectors;
        let ([high, source_high], [low, source_low]) =
            (pair(high, *m, to, source), pair(low, *m, to, source));
        add_multiple(self.level, [high, low], times, [source_high, source_low]);
        let mut exact = true;
        for ([row, other], times) in [
            (pair(&mut self.forward, self.n, to, source), times),
            (pair(&mut self.inverse, self.n, source, to), -times),
        ] {
            for (entry, &other) in row.iter_mut().zip(&*other) {
                exact &= entry.abs() + (times * other).abs() < INTEGER_LIMIT;
                *entry += times * other;
            }
        }
        if exact { Ok(()) } else { Err(TOO_SKEWED) }
    }

    pub fn swap(&mut self, i: usize, j: usize) {
        if i != j {
            let Precise { m, high, low } = &mut self.vectors;
            for (matrix, width) in
                [(high, *m), (low, *m), (&mut self.forward, self.n), (&mut self.inverse, self.n)]
            {
                let [first, second] = pair(matrix, width, i, j);
                first.swap_with_slice(second);
            }
        }
    }

    /// All vectors but the longest, which is the one that the others' sum gives most precisely.
    pub fn finish(mut self) -> Result<(Precise, Change<'static>)> {
        let n = self.n;
        self.swap(n, (0..=n).max_by(|&i, &j| self.dot(i, i).total_cmp(&self.dot(j, j))).unwrap_or(n));
        let (mut forward, mut inverse) = (Memory::Heap.take::<i64>(n * n)?, Memory::Heap.take::<i64>(n * n)?);
        for i in 0..n {
            for j in 0..n {
                forward[i * n + j] = self.forward[i * n + j] as i64;
                inverse[j * n + i] = self.inverse[i * n + j] as i64 - self.inverse[n * n + j] as i64;
            }
        }
        let Precise { m, high, low } = &mut self.vectors;
        high.truncate(n * *m);
        low.truncate(n * *m);
        Ok((self.vectors, Change::Matrix { forward, inverse }))
    }
}
