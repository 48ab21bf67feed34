//! A quick proof that a lattice is not of the first kind, which most other lattices admit.
//!
//! In a lattice of the first kind, the vonorm of a class is the weight of the edges on which that class is odd. Count each edge,
//! and for any vectors `z`, `a`, `b` and `c`:
//!
//! `vonorm(a + b) + vonorm(a + c) + vonorm(b + c) <= |z|² + |z + a + b|² + |z + a + c|² + |z + b + c|²`
//!
//! The Gram matrix shows which short vectors are likely to break this, as those of D4 do. Three small searches then find the vonorms.

use super::vonorms::shortest_in_class;
use crate::error::Result;
use crate::memory::{ALIGN, Scratch, collect, with_capacity, zeros};
use crate::numeric::sort_falling;
use crate::reduce::Factored;
use crate::search::depth_first;

/// The inequality must fail by this fraction, which is far above what passes for a right angle.
const MARGIN: f64 = 1e-6;

/// `a`, `b` and `c` are among so many vectors that lean most on `z`.
const PARTNERS: usize = 5;

/// If the basis has no such vectors, so many sums of two are tried for each dimension.
const SUMS: usize = 3;

/// The likely proofs that are tried, and the nodes of all their searches: so many for each n³, up to a few milliseconds.
const ATTEMPTS: usize = 12;
const NODES_PER_CUBE: u64 = 8;
const MOST_NODES: u64 = 200_000;

/// Two vectors whose product passes this fraction of either's squared length have a shorter difference.
const REDUCED: f64 = 0.52;

/// One vector of the basis, plus `times` another.
#[derive(Clone, Copy)]
struct Short {
    first: usize,
    second: usize,
    times: f64,
    norm_sq: f64,
}

struct Prover<'p> {
    gram: &'p [f64],
    factored: &'p Factored,
    attempts: usize,
    nodes: u64,
    /// Room for a class, its centres and its integers.
    numbers: Vec<f64>,
    bytes: Vec<u8>,
}

/// Whether it is proved that the lattice of a reduced basis, with these factors and this `gram` matrix, has no obtuse superbasis.
pub(super) fn is_ruled_out(factored: &Factored, gram: &[f64]) -> Result<bool> {
    let n = factored.n;
    let mut prover = Prover {
        gram,
        factored,
        attempts: ATTEMPTS,
        nodes: MOST_NODES.min(NODES_PER_CUBE * (n * n * n) as u64),
        numbers: zeros(3 * n)?,
        bytes: zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?,
    };
    let mut vectors = with_capacity((1 + SUMS) * n)?;
    vectors.extend((0..n).map(|i| Short { first: i, second: i, times: 0.0, norm_sq: gram[i * n + i] }));
    if prover.try_among(&vectors) {
        return Ok(true);
    }
    let sum = |at: usize| {
        let [first, second] = [at / n, at % n];
        let norm_sq = gram[first * n + first] + gram[second * n + second] - 2.0 * gram[at].abs();
        Short { first, second, times: -gram[at].signum(), norm_sq }
    };
    let mut pairs = collect((0..n).flat_map(|i| i * n..i * n + i).map(|at| (-sum(at).norm_sq, at)))?;
    sort_falling(&mut pairs);
    vectors.extend(pairs.iter().take(SUMS * n).map(|&(_, at)| sum(at)));
    Ok(prover.try_among(&vectors))
}

impl Prover<'_> {
    fn product(&self, a: Short, b: Short) -> f64 {
        let with = |i: usize| {
            let row = &self.gram[i * self.factored.n..];
            row[b.first] + b.times * row[b.second]
        };
        with(a.first) + a.times * with(a.second)
    }

    fn try_among(&mut self, vectors: &[Short]) -> bool {
        vectors.iter().any(|&z| {
            self.attempts > 0 && self.likeliest(z, vectors).is_some_and(|triple| self.breaks(z, triple))
        })
    }

    /// The three `vectors` that break the inequality with `z` by most, if their sums are the shortest of their classes. Each comes with
    /// its product with `z`.
    fn likeliest(&self, z: Short, vectors: &[Short]) -> Option<[(f64, Short); 3]> {
        let mut partners = [(0.0_f64, z); PARTNERS];
        for &vector in vectors {
            let product = self.product(z, vector);
            if product.abs() > partners[PARTNERS - 1].0.abs()
                && product.abs() <= REDUCED * z.norm_sq.min(vector.norm_sq)
            {
                let mut place = PARTNERS - 1;
                while place > 0 && partners[place - 1].0.abs() < product.abs() {
                    partners[place] = partners[place - 1];
                    place -= 1;
                }
                partners[place] = (product, vector);
            }
        }
        let lean = |i: usize| partners[i].0.abs();
        let overlap = |i: usize, j: usize| {
            let [(first, a), (second, b)] = [partners[i], partners[j]];
            let product = self.product(a, b) * (first * second).signum();
            if product.abs() <= REDUCED * a.norm_sq.min(b.norm_sq) { product.max(0.0) } else { f64::INFINITY }
        };
        let mut most = z.norm_sq * (1.0 + 4.0 * MARGIN);
        let mut best = None;
        for k in 2..PARTNERS {
            for j in 1..k {
                for i in 0..j {
                    let sum = lean(i) + lean(j) + lean(k);
                    if sum <= most {
                        break;
                    }
                    let excess = sum - overlap(i, j) - overlap(i, k) - overlap(j, k);
                    if excess > most {
                        most = excess;
                        best = Some([partners[i], partners[j], partners[k]]);
                    }
                }
            }
        }
        best
    }

    /// Whether the inequality fails, with the signs that make each of the `triple` obtuse to `z`.
    fn breaks(&mut self, z: Short, triple: [(f64, Short); 3]) -> bool {
        self.attempts -= 1;
        let n = self.factored.n;
        let mut left = 0.0;
        let mut right = z.norm_sq;
        for [(first, a), (second, b)] in [[0, 1], [0, 2], [1, 2]].map(|pair| pair.map(|i| triple[i])) {
            let product = self.product(a, b);
            let lengths_sq = a.norm_sq + b.norm_sq;
            right += z.norm_sq
                + lengths_sq
                + 2.0 * (product * first.signum() * second.signum() - first.abs() - second.abs());
            let (vector, room) = self.numbers.split_at_mut(n);
            vector.fill(0.0);
            for (short, sign) in [(a, 1.0), (b, -product.signum())] {
                vector[short.first] += sign;
                vector[short.second] += sign * short.times;
            }
            let known = lengths_sq - 2.0 * product.abs();
            let scratch = Scratch::new(&mut self.bytes);
            let Some(vonorm) =
                shortest_in_class(self.factored, vector, known, room, &mut self.nodes, scratch)
            else {
                return false;
            };
            left += vonorm;
        }
        left > right * (1.0 + MARGIN)
    }
}
