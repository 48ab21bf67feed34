//! Schnorr and Euchner's enumeration with a lattice of its own in each lane, real or complex.
//!
//! It is kept beside [`super::batch`], whose lanes share one lattice. The lanes walk one tree, in which a branch is a rank: the
//! nearest integer, the second nearest, and so on. A branch is taken while it is within any lane's sphere. The trees of
//! small problems overlap so much that this is twice as fast as a sphere decoder. Each lane meets its own nodes in its own order, so
//! the others never change its answer.

use super::goals::TIE;
use crate::memory::Source;
use crate::numeric::{Packed, Vector, enabled, take_records};
use crate::reduce::lanes::Factors;

pub(crate) struct Search<'a, V, const PARTS: usize> {
    /// Row `k`, of `n`, has the centres of the layers up to `k`, given the integers above.
    rows: &'a mut [Packed<V, PARTS>],
    path: &'a mut [Packed<V, PARTS>],
    /// The integers of the closest point so far.
    pub best: &'a mut [Packed<V, PARTS>],
    radius_sq: V,
    /// What is left of them. Each serves all lanes.
    nodes: i64,
}

/// The integers around a centre, on one axis.
#[derive(Clone, Copy)]
struct Zigzag<V> {
    integer: V,
    /// To the next integer.
    step: V,
    /// 1 or -1, with the sign of the step.
    sign: V,
}

impl<V: Vector<Scalar = f64>> Zigzag<V> {
    #[inline(always)]
    fn new(centre: V) -> Self {
        let integer = centre.nearest();
        let sign = centre.if_less(integer, centre.constant(-1.0), centre.constant(1.0));
        Self { integer, step: sign, sign }
    }

    #[inline(always)]
    fn advance(&mut self) {
        *self = Self { integer: self.integer + self.step, step: -self.step - self.sign, sign: -self.sign };
    }
}

impl<'a, V: Vector<Scalar = f64>, const PARTS: usize> Search<'a, V, PARTS> {
    #[inline(always)]
    pub fn take(isa: V::Isa, n: usize, source: &mut impl Source<'a>) -> Self {
        Self {
            rows: take_records::<V, _>(isa, source, n * n),
            path: take_records::<V, _>(isa, source, n),
            best: take_records::<V, _>(isa, source, n),
            radius_sq: V::splat(isa, 0.0),
            nodes: 0,
        }
    }

    /// Where the targets go, in units of the Gram-Schmidt vectors. A search leaves them as they are.
    #[inline(always)]
    pub fn centres(&mut self) -> &mut [Packed<V, PARTS>] {
        let n = self.path.len();
        &mut self.rows[(n - 1) * n..]
    }

    /// Finds the closest points in the lanes where `is_wanted` is positive, and leaves the others as they are. Returns false if the
    /// `nodes` ran out. It reaches the Babai points even with none. `SIZE` is the dimension, or 0 for any.
    #[inline(always)]
    pub fn run<const SIZE: usize>(
        &mut self,
        factors: &Factors<'_, V, PARTS>,
        is_wanted: V,
        nodes: i64,
    ) -> bool {
        let n = self.path.len();
        let zero = is_wanted.constant(0.0);
        if n == 1 {
            self.best[0] = self.rows[0].nearest();
            return true;
        }
        self.radius_sq = zero.if_less(is_wanted, zero.constant(f64::INFINITY), zero.constant(-f64::INFINITY));
        self.nodes = nodes;
        if SIZE == 2 {
            self.visit_inline::<true>(factors, 1, zero)
        } else {
            self.descend(factors, n - 1, zero)
        }
    }

    #[inline(never)]
    fn visit(&mut self, factors: &Factors<'_, V, PARTS>, layer: usize, so_far: V) -> bool {
        enabled!(self.radius_sq.isa(), self.visit_inline::<false>(factors, layer, so_far))
    }

    /// Tries each integer of a `layer` that is within the sphere. The layers above have cost `so_far`. `IS_LAST` says that this is layer 1.
    #[inline(always)]
    fn visit_inline<const IS_LAST: bool>(
        &mut self,
        factors: &Factors<'_, V, PARTS>,
        layer: usize,
        so_far: V,
    ) -> bool {
        let n = self.path.len();
        let centre = self.rows[layer * n + layer];
        let next_centre = self.rows[layer * n + layer - 1];
        let mu = factors.mu[layer * n + layer - 1];
        let height_sq = factors.heights_sq[layer];
        let next_height_sq = factors.heights_sq[layer - 1];
        let nearest = [Zigzag::new(centre.0[0]), Zigzag::new(centre.0[PARTS - 1])];
        let mut zigzags = nearest;
        let mut is_first = true;
        let mut has_begun = false;
        loop {
            let integer = Packed::from_fn(
                #[inline(always)]
                |part| zigzags[part].integer,
            );
            let cost = (centre - integer).norm_sq().mul_add(height_sq, so_far);
            if !cost.any_less(self.radius_sq) {
                if PARTS == 1 || is_first {
                    return true;
                }
                zigzags[0] = nearest[0];
                zigzags[1].advance();
                is_first = true;
                continue;
            }
            self.nodes -= 1;
            if self.nodes < 0 && has_begun {
                return false;
            }
            // A branch is taken only if the nearest integer of the next layer is within the sphere too.
            let next = next_centre.sub_product(integer, mu);
            let outlook = (next - next.nearest()).norm_sq().mul_add(next_height_sq, cost);
            if outlook.any_less(self.radius_sq) {
                self.path[layer] = integer;
                if IS_LAST {
                    self.path[0] = next.nearest();
                    self.keep(outlook);
                } else {
                    let (below, own) = self.rows[(layer - 1) * n..].split_at_mut(n);
                    below[layer - 1] = next;
                    for ((below, own), &mu) in
                        below[..layer - 1].iter_mut().zip(&*own).zip(&factors.mu[layer * n..])
                    {
                        *below = own.sub_product(integer, mu);
                    }
                    if !self.descend(factors, layer - 1, cost) {
                        return false;
                    }
                }
            }
            zigzags[0].advance();
            is_first = false;
            has_begun = true;
        }
    }

    #[inline(always)]
    fn descend(&mut self, factors: &Factors<'_, V, PARTS>, layer: usize, so_far: V) -> bool {
        if layer == 1 { self.visit_last(factors, so_far) } else { self.visit(factors, layer, so_far) }
    }

    #[inline(never)]
    fn visit_last(&mut self, factors: &Factors<'_, V, PARTS>, so_far: V) -> bool {
        enabled!(self.radius_sq.isa(), self.visit_inline::<true>(factors, 1, so_far))
    }

    /// Takes the path for the best point, where its `cost` is within the sphere.
    #[inline(always)]
    fn keep(&mut self, cost: V) {
        for (best, &own) in self.best.iter_mut().zip(&*self.path) {
            *best = Packed::if_less(cost, self.radius_sq, own, *best);
        }
        self.radius_sq = cost.if_less(self.radius_sq, cost * cost.constant(1.0 - TIE), self.radius_sq);
    }
}
