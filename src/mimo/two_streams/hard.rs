//! The maximum-likelihood symbols. The root's are tried from the cheapest, until none can win.

use super::{Pair, Rooted};
use crate::mimo::axis::Zigzag;
use crate::numeric::{Complex, Real, Vector};

/// One axis of the root, from its cheapest value on.
#[derive(Clone, Copy)]
struct RootAxis<V> {
    zigzag: Zigzag<V>,
    rank: V,
    /// It never falls, and past the last value it is infinite.
    cost: V,
}

impl<V: Vector<Scalar: Real>> RootAxis<V> {
    #[inline(always)]
    fn start(root: &Rooted<V>, axis: usize, aim: V) -> Self {
        let zigzag = Zigzag::start(aim - aim.constant(0.5), root.half.part(axis));
        Self { zigzag, rank: aim.constant(0.0), cost: root.cost(axis, zigzag.value) }
    }

    #[inline(always)]
    fn advance(&mut self, root: &Rooted<V>, axis: usize) {
        let half = root.half.part(axis);
        self.rank = self.rank + half.constant(1.0);
        self.zigzag.advance(self.rank, half);
        let cost = root.cost(axis, self.zigzag.value).max(self.cost);
        self.cost = half.if_less(self.zigzag.value, half.constant(f64::INFINITY), cost);
    }
}

/// The best symbols of the root and of the other.
#[inline(always)]
fn closest<V: Vector<Scalar: Real>>(root: &Rooted<V>, tries_all: bool) -> [Complex<V>; 2] {
    let aim = root.aim();
    let infinity = root.weight.constant(f64::INFINITY);
    let mut row = RootAxis::start(root, 0, aim.re);
    let first = RootAxis::start(root, 1, aim.im);
    let mut best = [root.half; 2];
    let mut least = infinity;
    let mut bound = infinity;
    while (row.cost + first.cost).any_less(bound) {
        let mut column = first;
        while (row.cost + column.cost).any_less(bound) {
            let symbol = Complex { re: row.zigzag.value, im: column.zigzag.value };
            let (other, distance) = root.complete(symbol, row.cost + column.cost);
            best[0] = Complex::if_less(distance, least, symbol, best[0]);
            best[1] = Complex::if_less(distance, least, other, best[1]);
            least = distance.min(least);
            bound = if tries_all { infinity } else { least };
            column.advance(root, 1);
        }
        row.advance(root, 0);
    }
    best
}

/// The symbol of each stream. The stronger one is the root, since fewer of its symbols come near. If it `tries_all` of
/// those, the time does not depend on the data.
#[inline(always)]
pub(in crate::mimo) fn decide<V: Vector<Scalar: Real>>(
    pair: &Pair<V>,
    matched: [Complex<V>; 2],
    tries_all: bool,
) -> [Complex<V>; 2] {
    let [a, b] = pair.energies;
    let sorted = Pair {
        energies: a.swap_if_less(b, a, b).into(),
        halves: Complex::swap_if_less(a, b, pair.halves[0], pair.halves[1]).into(),
        product: Complex::if_less(a, b, pair.product.conj(), pair.product),
        faint: pair.faint,
    };
    let (own, other) = Complex::swap_if_less(a, b, matched[0], matched[1]);
    let mut root = sorted.rooted(0);
    root.receive(own, other);
    let [root, other] = closest(&root, tries_all);
    Complex::swap_if_less(a, b, root, other).into()
}
