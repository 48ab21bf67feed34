//! A register of nodes, each of its own resource element.
//!
//! A node's *slack* is what is left of its root symbol's radius. Its *tag* is an integer in the low bits of a mantissa,
//! which names its resource element and its symbols.

use crate::mimo::axis::{Axis, Cursor, Curvature};
use crate::mimo::elements::MAX_LANES;
use crate::mimo::layered::Tree;
use crate::modulation::MAX_LEVELS;
use crate::numeric::{Complex, Real, Vector};

/// What a tag gains for each row and column, counted from the top: of the root, and of the layer below a root of four
/// streams. The lane is below these.
pub(super) const PLACES: [[usize; 2]; 2] =
    [[MAX_LANES * MAX_LEVELS, MAX_LANES], [MAX_LANES * MAX_LEVELS.pow(3), MAX_LANES * MAX_LEVELS.pow(2)]];

/// The tag of 0.
#[inline(always)]
pub(super) fn no_tag<T: Real>() -> T {
    T::ONE / T::EPSILON
}

/// The `tag` divided by a `place`, and rounded down.
#[inline(always)]
pub(super) fn digits<V: Vector<Scalar: Real>>(tag: V, place: usize) -> V {
    let inverse = tag.constant(1.0 / place as f64);
    tag.mul_add(inverse, -(V::splat(tag.isa(), no_tag()) * inverse)).floor()
}

/// The symbol that a `tag` holds at these `places`. `above` is [`digits`] of the next place up.
#[inline(always)]
pub(super) fn symbol_at<V: Vector<Scalar: Real>>(
    tag: V,
    [row, column]: [usize; 2],
    above: V,
    half: Complex<V>,
) -> Complex<V> {
    let row = digits(tag, row);
    let column = digits(tag, column);
    let base = tag.constant(MAX_LEVELS as f64);
    Complex { re: above.mul_add(base, half.re - row), im: row.mul_add(base, half.im - column) }
}

/// The `tag` of a root symbol, with that of its child.
#[inline(always)]
pub(super) fn with_child<V: Vector>(tag: V, layer: &Gathered<V>, symbol: Complex<V>) -> V {
    let tag = (layer.re.half - symbol.re).mul_add(tag.constant(PLACES[1][0] as f64), tag);
    (layer.im.half - symbol.im).mul_add(tag.constant(PLACES[1][1] as f64), tag)
}

/// A layer of the tree that each lane's node belongs to.
pub(super) struct Gathered<V> {
    curvature: Curvature<V>,
    pub re: Axis<V>,
    pub im: Axis<V>,
}

impl<V: Vector<Scalar: Real>> Gathered<V> {
    #[inline(always)]
    pub(super) fn new(tree: &Tree<'_, V>, layer: usize, sources: V::Sources, is_mixed: bool) -> Self {
        let Curvature { weight, regularisation, gain } = tree.slicers[layer].curvature;
        let half = tree.slicers[layer].half;
        let curvature = Curvature {
            weight: weight.permute(sources),
            regularisation: regularisation.permute(sources),
            gain: gain.permute(sources),
        };
        let half = if is_mixed { half.permute(sources) } else { half };
        Self {
            curvature,
            re: Axis::plain(half.re, curvature.regularisation),
            im: Axis::plain(half.im, curvature.regularisation),
        }
    }

    /// The cheapest symbol, its cost, and where the cost would be least between the levels.
    #[inline(always)]
    pub(super) fn slice(&self, centre: Complex<V>) -> (Complex<V>, V, Complex<V>) {
        let Curvature { weight, regularisation, gain } = self.curvature;
        let half = Complex { re: self.re.half, im: self.im.half };
        let aim = centre.scale(gain);
        let Complex { re, im } =
            Complex { re: aim.re.floor(), im: aim.im.floor() } + Complex::both(gain.constant(0.5));
        let symbol = Complex { re: re.clamp(-half.re, half.re), im: im.clamp(-half.im, half.im) };
        let taken_back = (-symbol.re).mul_add(symbol.re, (-symbol.im).mul_add(symbol.im, half.norm_sq()));
        (symbol, weight.mul_add((centre - symbol).norm_sq(), regularisation * taken_back), aim)
    }

    /// What the second cheapest symbol costs more than the `first`.
    #[inline(always)]
    pub(super) fn margin(&self, first: Complex<V>, aim: Complex<V>) -> V {
        let re = (aim.re - first.re).abs().min(self.re.half - aim.re.abs());
        let im = (aim.im - first.im).abs().min(self.im.half - aim.im.abs());
        (self.curvature.weight - self.curvature.regularisation)
            * re.max(im).mul_add(re.constant(-2.0), re.constant(1.0))
    }

    #[inline(always)]
    pub(super) fn cheapest(&self, centre: Complex<V>) -> [Cursor<V>; 2] {
        [self.re.cheapest(&self.curvature, centre.re), self.im.cheapest(&self.curvature, centre.im)]
    }

    /// The nearest level on one `axis`. Its cost, and those of the levels above and below, which are infinite off the
    /// constellation. A bound on the cost of all others.
    #[inline(always)]
    pub(super) fn nearest_three(&self, axis: &Axis<V>, centre: V) -> (V, [V; 3], V) {
        let nearest = axis.cheapest(&self.curvature, centre);
        let one = centre.constant(1.0);
        let value = nearest.zigzag.value;
        let infinity = one.constant(f64::INFINITY);
        let above = value + one;
        let below = value - one;
        let costs = [
            nearest.cost,
            axis.half.if_less(above, infinity, axis.cost(&self.curvature, centre, above)),
            below.if_less(-axis.half, infinity, axis.cost(&self.curvature, centre, below)),
        ];
        // The cost is convex, so a second step adds no less than the first, plus twice the curvature.
        let next = costs[1].min(costs[2]);
        let curvature = self.curvature.weight - self.curvature.regularisation;
        (value, costs, (next + curvature).mul_add(one.constant(2.0), -nearest.cost))
    }

    /// Gives `visit` each symbol that leaves some `slack` in any lane, and that slack.
    #[inline(always)]
    pub(super) fn for_each_child(&self, centre: Complex<V>, slack: V, mut visit: impl FnMut(Complex<V>, V)) {
        let [mut row, first] = self.cheapest(centre);
        let zero = slack.constant(0.0);
        let one = slack.constant(1.0);
        let mut row_rank = zero;
        while first.cost.any_less(slack - row.cost) {
            let mut column = first;
            let mut rank = zero;
            let left = slack - row.cost;
            while column.cost.any_less(left) {
                visit(Complex { re: row.zigzag.value, im: column.zigzag.value }, left - column.cost);
                rank = rank + one;
                column = self.im.next(&self.curvature, centre.im, column, rank);
            }
            row_rank = row_rank + one;
            row = self.re.next(&self.curvature, centre.re, row, row_rank);
        }
    }
}
