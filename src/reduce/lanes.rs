//! LLL on the Gram-Schmidt factors of one real or complex basis in each lane (Gan, Ling and Mow, 2009).
//!
//! It is kept beside [`super::factored`], which takes one real basis at a time and is over five times slower for a precoder's. It
//! tests the odd and the even pairs in turn, whatever the bases, and a step leaves a lane that passes its test exactly as it
//! was. So no lane changes another's result.

use super::DELTA;
use crate::memory::Source;
use crate::numeric::{Packed, Vector, take_records};

/// A swap size-reduces only one coefficient. The others are size-reduced after so many turns, to keep their digits.
const TURNS_UNREDUCED: usize = 16;

/// The turns that are allowed for each vector.
const TURNS: usize = 32;

/// The integers of a change of basis stay below this, so that their products are exact.
const LARGEST_INTEGER: f64 = 1e7;

/// The Gram-Schmidt factors of `n` vectors.
pub(crate) struct Factors<'a, V, const PARTS: usize> {
    /// Rows of `n`, of which the entries before the diagonal count.
    pub mu: &'a mut [Packed<V, PARTS>],
    pub heights_sq: &'a mut [V],
    /// Their reciprocals, and the squared lengths of the vectors. A reduction leaves both out of date.
    reciprocals: &'a mut [V],
    pub lengths_sq: &'a mut [V],
    spare: &'a mut [Packed<V, PARTS>],
}

impl<'a, V: Vector<Scalar = f64>, const PARTS: usize> Factors<'a, V, PARTS> {
    #[inline(always)]
    pub fn take(isa: V::Isa, n: usize, source: &mut impl Source<'a>) -> Self {
        Self {
            mu: take_records::<V, _>(isa, source, n * n),
            heights_sq: take_records::<V, _>(isa, source, n),
            reciprocals: take_records::<V, _>(isa, source, n),
            lengths_sq: take_records::<V, _>(isa, source, n),
            spare: take_records::<V, _>(isa, source, n),
        }
    }

    /// Cholesky's method on the inner products of the `vectors`, of length `m`.
    #[inline(always)]
    pub fn factor(&mut self, vectors: &[Packed<V, PARTS>], m: usize) {
        let n = self.heights_sq.len();
        for k in 0..n {
            let vector = &vectors[k * m..][..m];
            self.lengths_sq[k] = norm_sq(vector);
            self.multiply(vectors, vector, k);
            let mut height_sq = self.lengths_sq[k];
            for j in 0..k {
                self.mu[k * n + j] = self.spare[j].scale(self.reciprocals[j]);
                height_sq = (-self.reciprocals[j]).mul_add(self.spare[j].norm_sq(), height_sq);
            }
            self.heights_sq[k] = height_sq;
            self.reciprocals[k] = height_sq.constant(1.0) / height_sq;
        }
    }

    /// Writes a `target` in units of the Gram-Schmidt vectors of the `vectors` that were factored.
    #[inline(always)]
    pub fn project(
        &mut self,
        vectors: &[Packed<V, PARTS>],
        target: &[Packed<V, PARTS>],
        centres: &mut [Packed<V, PARTS>],
    ) {
        let n = self.heights_sq.len();
        self.multiply(vectors, target, n);
        for k in 0..n {
            centres[k] = self.spare[k].scale(self.reciprocals[k]);
        }
    }

    /// Fills `spare` with the inner products of a `vector` and the first `count` Gram-Schmidt vectors.
    #[inline(always)]
    fn multiply(&mut self, vectors: &[Packed<V, PARTS>], vector: &[Packed<V, PARTS>], count: usize) {
        let n = self.heights_sq.len();
        let m = vector.len();
        for j in 0..count {
            let mut sum = Packed::real(vector[0].0[0].isa(), 0.0);
            for (&own, other) in vector.iter().zip(&vectors[j * m..][..m]) {
                sum = sum.add_product(own, other.conj());
            }
            for (&product, mu) in self.spare[..j].iter().zip(&self.mu[j * n..][..j]) {
                sum = sum.sub_product(product, mu.conj());
            }
            self.spare[j] = sum;
        }
    }

    /// The squared length of vector `j` of the dual basis.
    #[inline(always)]
    pub fn dual_sq(&mut self, j: usize) -> V {
        let n = self.heights_sq.len();
        let mut sum = self.reciprocals[j];
        for k in j + 1..n {
            let mut entry = self.mu[k * n + j];
            for (&mu, &earlier) in self.mu[k * n..][j + 1..k].iter().zip(&self.spare[j + 1..k]) {
                entry = entry.sub_product(mu, earlier);
            }
            self.spare[k] = entry;
            sum = entry.norm_sq().mul_add(self.reciprocals[k], sum);
        }
        sum
    }

    /// Reduces the bases, and writes in rows of `n` the `change` that does so. Returns, as bits, the lanes in which it came to
    /// an end with small integers.
    #[inline(always)]
    pub fn reduce(&mut self, isa: V::Isa, change: &mut [Packed<V, PARTS>]) -> u32 {
        let n = self.heights_sq.len();
        change.fill(Packed::real(isa, 0.0));
        for k in 0..n {
            change[k * n + k] = Packed::real(isa, 1.0);
        }
        let mut largest_sq = V::splat(isa, 1.0);
        // The lanes that swapped in the last two turns.
        let mut swapped = [V::ALL, if n > 2 { V::ALL } else { 0 }];
        let mut turn = 0;
        loop {
            let has_ended = swapped == [0; 2] || turn == TURNS * n;
            if has_ended || turn % TURNS_UNREDUCED == TURNS_UNREDUCED - 1 {
                self.size_reduce(change, &mut largest_sq);
            }
            if has_ended {
                return largest_sq.less(V::splat(isa, LARGEST_INTEGER * LARGEST_INTEGER))
                    & !(swapped[0] | swapped[1]);
            }
            let mut lanes = 0;
            let mut k = if n > 2 { 1 + turn % 2 } else { 1 };
            while k < n {
                lanes |= self.swap(k, change, &mut largest_sq);
                k += 2;
            }
            swapped = [lanes, if n > 2 { swapped[0] } else { 0 }];
            turn += 1;
        }
    }

    /// Where vector `k` fails Lovász's condition, size-reduces it by the one before and swaps the two. Returns those lanes.
    #[inline(always)]
    fn swap(&mut self, k: usize, change: &mut [Packed<V, PARTS>], largest_sq: &mut V) -> u32 {
        let n = self.heights_sq.len();
        let earlier = self.heights_sq[k - 1];
        let own = self.heights_sq[k];
        let old = self.mu[k * n + k - 1];
        let times = old.nearest();
        let mu = old - times;
        let lowered = mu.norm_sq().mul_add(earlier, own);
        let limit = earlier * earlier.constant(DELTA);
        let lanes = lowered.less(limit);
        if lanes == 0 {
            return 0;
        }
        let growth = earlier / lowered;
        let new = mu.conj().scale(growth);
        self.heights_sq[k - 1] = lowered.if_less(limit, lowered, earlier);
        self.heights_sq[k] = lowered.if_less(limit, own * growth, own);
        self.mu[k * n + k - 1] = Packed::if_less(lowered, limit, new, old);
        let (first, second) = self.mu[(k - 1) * n..].split_at_mut(n);
        for (first, second) in first[..k - 1].iter_mut().zip(second) {
            subtract_and_swap([lowered, limit], times, first, second);
        }
        let (first, second) = change[(k - 1) * n..].split_at_mut(n);
        for (first, second) in first.iter_mut().zip(&mut second[..n]) {
            subtract_and_swap([lowered, limit], times, first, second);
            *largest_sq = first.norm_sq().max(*largest_sq);
        }
        for later in k + 1..n {
            let pair = &mut self.mu[later * n + k - 1..][..2];
            let rest = pair[0].sub_product(mu, pair[1]);
            pair[0] = Packed::if_less(lowered, limit, pair[1].add_product(new, rest), pair[0]);
            pair[1] = Packed::if_less(lowered, limit, rest, pair[1]);
        }
        lanes
    }

    /// Brings every coefficient to 1/2 at most. Doing so again changes nothing.
    #[inline(always)]
    fn size_reduce(&mut self, change: &mut [Packed<V, PARTS>], largest_sq: &mut V) {
        let n = self.heights_sq.len();
        for k in 1..n {
            let (earlier_mu, mu) = self.mu.split_at_mut(k * n);
            let (earlier, own) = change.split_at_mut(k * n);
            for j in (0..k).rev() {
                let times = mu[j].nearest();
                mu[j] = mu[j] - times;
                for (entry, &other) in mu[..j].iter_mut().zip(&earlier_mu[j * n..]) {
                    *entry = entry.sub_product(times, other);
                }
                for (entry, &other) in own[..n].iter_mut().zip(&earlier[j * n..][..n]) {
                    *entry = entry.sub_product(times, other);
                    *largest_sq = entry.norm_sq().max(*largest_sq);
                }
            }
        }
    }
}

/// One column of a swap, in the lanes where the first of the `test` is less than the second.
#[inline(always)]
fn subtract_and_swap<V: Vector<Scalar = f64>, const PARTS: usize>(
    [a, b]: [V; 2],
    times: Packed<V, PARTS>,
    first: &mut Packed<V, PARTS>,
    second: &mut Packed<V, PARTS>,
) {
    let rising = *first;
    *first = Packed::if_less(a, b, second.sub_product(times, rising), rising);
    *second = Packed::if_less(a, b, rising, *second);
}

/// Of a vector that has entries.
#[inline(always)]
pub(crate) fn norm_sq<V: Vector<Scalar = f64>, const PARTS: usize>(vector: &[Packed<V, PARTS>]) -> V {
    let mut sum = vector[0].norm_sq();
    for entry in &vector[1..] {
        sum = sum + entry.norm_sq();
    }
    sum
}
