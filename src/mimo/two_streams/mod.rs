//! One or two streams, with no tree.
//!
//! Once the symbol of one stream, the root, is fixed, the best symbol of the other is found by rounding. Trying
//! the root's symbols gives its exact LLRs, and swapping the roles gives the other's (Siti and Fitz, 2006). So a
//! resource element costs at most one step for each symbol.

mod fixed_time;
mod hard;
mod soft;
mod sweep;

pub(super) use fixed_time::{is_within_window, write_fixed_time};
pub(super) use hard::decide;
pub(super) use soft::{Received, write_llrs};

use super::axis::nearest_symbol;
use crate::numeric::{Complex, Real, Vector};

/// The Gram matrix, in steps of each stream's grid. A stream that does not exist has the one symbol 0.
#[derive(Clone, Copy)]
pub(super) struct Pair<V> {
    pub energies: [V; 2],
    pub halves: [Complex<V>; 2],
    /// The second column, conjugated, times the first.
    pub product: Complex<V>,
    /// A stream with less energy than this is as good as dead.
    pub faint: V,
}

/// The distance, less a constant and over the other stream's energy, is the root's own terms plus
/// `|centre - coupling x_root - x_other|²`.
#[derive(Clone, Copy)]
pub(super) struct Rooted<V> {
    /// The other's energy, and its inverse.
    weight: V,
    inverse: V,
    coupling: Complex<V>,
    /// The root's own terms are `curvature |x|² - Re conj(pull) x`.
    curvature: V,
    /// Half the inverse of that.
    flatness: V,
    pull: Complex<V>,
    centre: Complex<V>,
    half: Complex<V>,
    other_half: Complex<V>,
}

impl<V: Vector<Scalar: Real>> Pair<V> {
    /// Completes the square in the stream that is not the `root`.
    #[inline(always)]
    fn rooted(&self, root: usize) -> Rooted<V> {
        let weight = self.energies[1 - root].max(self.faint);
        let inverse = weight.constant(1.0) / weight;
        let product = if root == 0 { self.product } else { self.product.conj() };
        let coupling = product.scale(inverse);
        let left = self.energies[root] - coupling.dot_add(product, weight.constant(0.0));
        let curvature = left.max(self.faint) * inverse;
        let unset = Complex::both(weight);
        let half = self.halves[root];
        let other_half = self.halves[1 - root];
        Rooted {
            weight,
            inverse,
            coupling,
            curvature,
            flatness: curvature.constant(0.5) / curvature,
            pull: unset,
            centre: unset,
            half,
            other_half,
        }
    }
}

impl<V: Vector<Scalar: Real>> Rooted<V> {
    /// Takes the matched filter's output for the root, and for the other.
    #[inline(always)]
    fn receive(&mut self, own: Complex<V>, other: Complex<V>) {
        self.pull = own.sub_product(self.coupling.conj(), other).scale(self.inverse + self.inverse);
        self.centre = other.scale(self.inverse);
    }

    /// The root's own terms on one `axis`.
    #[inline(always)]
    fn cost(&self, axis: usize, value: V) -> V {
        self.curvature.mul_add(value, -self.pull.part(axis)) * value
    }

    /// Where those are least.
    #[inline(always)]
    fn aim(&self) -> Complex<V> {
        self.pull.scale(self.flatness)
    }

    /// The other's best symbol for this `symbol` of the root, and the distance if the root's `own` terms are given.
    #[inline(always)]
    fn complete(&self, symbol: Complex<V>, own: V) -> (Complex<V>, V) {
        let centre = self.centre.sub_product(self.coupling, symbol);
        let other = nearest_symbol(centre, self.other_half);
        (other, (centre - other).dot_add(centre - other, own))
    }

    /// The same with those terms.
    #[inline(always)]
    fn leaf(&self, symbol: Complex<V>) -> (Complex<V>, V) {
        self.complete(symbol, self.cost(0, symbol.re) + self.cost(1, symbol.im))
    }
}
