//! Moves from one superbasis to another, followed in their Gram matrix.
//!
//! A move takes some vectors, usually one, with the sum `v`. It either transfers `v` from one other vector to
//! another, or reflects them all onto two others. Either changes the sum of the squared lengths by twice an
//! expression in the products `v · b_i`, so the best move is found in O(n).

use crate::error::Result;
use crate::memory::{with_capacity, zeros};
use crate::numeric::{Random, add, add_scaled, pair};
use crate::reduce::{Basis, Rows, Rule};

/// A move must gain this fraction of the terms of its gain, which is far above their rounding.
const LEAST_GAIN: f64 = 1e-12;

/// What looking at one inner product, and following a move in one, cost in multiply-adds.
const SCAN_COST: usize = 10;
const FOLLOW_COST: usize = 24;

pub(super) struct Moves<'r> {
    rows: &'r mut Rows,
    pub size: usize,
    gram: Vec<f64>,
    /// The vectors of the next move, as a list and as a set, and the products of their sum.
    members: Vec<usize>,
    is_member: Vec<bool>,
    products: Vec<f64>,
}

/// An inner product with the selection, less its annealing noise, and the index of the other vector.
#[derive(Clone, Copy)]
struct Partner {
    product: f64,
    vector: usize,
}

impl<'r> Moves<'r> {
    pub fn new(rows: &'r mut Rows) -> Result<Self> {
        let size = rows.n + 1;
        let members = with_capacity(size)?;
        let is_member = zeros(size)?;
        let products = zeros(size)?;
        Ok(Self { size, gram: rows.gram()?, rows, members, is_member, products })
    }

    /// Sheds the rounding that following the moves has left.
    pub fn refresh(&mut self) -> Result<()> {
        self.gram = self.rows.gram()?;
        Ok(())
    }

    pub fn product(&self, i: usize, j: usize) -> f64 {
        self.gram[i * self.size + j]
    }

    pub fn norm_sq(&self, i: usize) -> f64 {
        self.product(i, i)
    }

    pub fn cosine(&self, i: usize, j: usize) -> f64 {
        self.product(i, j) / (self.norm_sq(i).sqrt() * self.norm_sq(j).sqrt())
    }

    pub fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
        (0..self.size).flat_map(|i| (0..i).map(move |j| (i, j)))
    }

    /// The greatest product of the wrong sign.
    pub fn worst_product(&self) -> f64 {
        self.pairs().map(|(i, j)| self.product(i, j)).fold(0.0, f64::max)
    }

    /// Whether the superbasis is obtuse. If so, puts last the vector that should be, which ends the walk.
    pub fn settle(&mut self, rule: Rule<f64>) -> bool {
        let length = |i: usize| self.norm_sq(i).sqrt();
        let acute =
            self.pairs().filter(|&(i, j)| self.product(i, j) > 0.0 && self.cosine(i, j) > rule.allowed());
        let Some((first, second)) = acute.clone().next() else {
            self.rows.put_longest_last();
            return true;
        };
        // The last vector has more room, so every acute angle may be at one vertex.
        let total = (0..self.size).map(|i| self.norm_sq(i)).sum::<f64>().sqrt();
        let can_be_last = |&last: &usize| {
            let allowed = rule.allowed_for_last(total / length(last));
            acute.clone().all(|(i, j)| (i == last || j == last) && self.cosine(i, j) <= allowed)
        };
        let Some(last) = [first, second].into_iter().find(can_be_last) else { return false };
        self.rows.swap(last, self.size - 1);
        true
    }

    /// Makes vector `k` the one to move.
    pub fn select(&mut self, k: usize) {
        for member in self.members.drain(..) {
            self.is_member[member] = false;
        }
        self.members.push(k);
        self.is_member[k] = true;
        self.products.copy_from_slice(&self.gram[k * self.size..][..self.size]);
    }

    /// Selects all that edges over `heavy` join to vector `k`, short of one of its neighbours and, half the
    /// time, of one more vector. Where that is nearly everything, selects `k` alone.
    pub fn select_cluster(&mut self, k: usize, heavy: f64, random: &mut Random) -> Result<()> {
        self.select(k);
        let start = random.below(self.size);
        let first =
            (start..self.size).chain(0..start).find(|&i| self.product(k, i) < -heavy).unwrap_or(start);
        let second = if random.below(2) == 0 { first } else { random.below(self.size) };
        for next in 0..self.size {
            let Some(&member) = self.members.get(next) else { break };
            self.rows.spend(SCAN_COST * self.size)?;
            for i in (0..self.size).filter(|&i| i != first && i != second) {
                if !self.is_member[i] && self.product(member, i) < -heavy {
                    self.members.push(i);
                    self.is_member[i] = true;
                    add(&mut self.products, &self.gram[i * self.size..][..self.size]);
                }
            }
        }
        if self.members.len() + 2 >= self.size {
            self.select(k);
        }
        Ok(())
    }

    /// Makes the best move of the selection if it gains, with each product shifted in its favour by `heat` times its
    /// entry of `noise`. Returns whether it moved.
    pub fn try_move(&mut self, heat: f64, noise: &[f64]) -> Result<bool> {
        self.rows.spend(SCAN_COST * self.size)?;
        let norm_sq: f64 = self.members.iter().map(|&member| self.products[member]).sum();
        let [least, second, greatest] = self.partners(heat, noise);
        let transfer = match least.vector == greatest.vector {
            true => f64::INFINITY,
            false => norm_sq + least.product - greatest.product,
        };
        let onto_two = norm_sq + least.product + second.product;
        let onto_one = 2.0 * (norm_sq + least.product);
        let best = transfer.min(onto_two).min(onto_one);
        let terms = (norm_sq * self.norm_sq(least.vector).max(norm_sq)).sqrt();
        if norm_sq <= 0.0 || best >= -LEAST_GAIN * terms {
            return Ok(false);
        }

        for index in 0..self.members.len() {
            let k = self.members[index];
            self.rows.spend(FOLLOW_COST * self.size)?;
            if best == transfer {
                let times = ((greatest.product - least.product) / (2.0 * norm_sq)).round().max(1.0);
                self.rows.transfer(k, times, least.vector, greatest.vector)?;
                self.follow(least.vector, times, k);
                self.follow(greatest.vector, -times, k);
            } else {
                let onto = [least.vector, if best == onto_two { second.vector } else { least.vector }];
                self.rows.reflect(k, onto)?;
                for i in onto {
                    self.follow(i, 1.0, k);
                }
                self.follow_negation(k);
            }
        }
        Ok(true)
    }

    /// Outside the selection: the two least products, and the greatest.
    fn partners(&self, heat: f64, noise: &[f64]) -> [Partner; 3] {
        let mut least = Partner { product: f64::INFINITY, vector: self.members[0] };
        let mut second = least;
        let mut greatest = Partner { product: -f64::INFINITY, ..least };
        for (vector, (&product, &noise)) in self.products.iter().zip(noise).enumerate() {
            let low = product - heat * noise;
            let high = product + heat * noise;
            if low < second.product && !self.is_member[vector] {
                second = Partner { product: low, vector };
                if low < least.product {
                    core::mem::swap(&mut least, &mut second);
                }
            }
            if high > greatest.product && !self.is_member[vector] {
                greatest = Partner { product: high, vector };
            }
        }
        [least, second, greatest]
    }

    /// Follows `b_to += times b_source`.
    fn follow(&mut self, to: usize, times: f64, source: usize) {
        let [row, other] = pair(&mut self.gram, self.size, to, source);
        add_scaled(self.rows.simd, row, times, other);
        for row in self.gram.chunks_exact_mut(self.size) {
            row[to] += times * row[source];
        }
    }

    fn follow_negation(&mut self, k: usize) {
        for i in 0..self.size {
            self.gram[k * self.size + i] *= -1.0;
            self.gram[i * self.size + k] *= -1.0;
        }
    }
}
