//! What each value on one axis of a symbol costs, and those values from the cheapest on.

use crate::numeric::{Complex, Vector, records};

records! {
    /// The values `-half, -half + 1, ..., half` in order of their distance from an aim.
    pub(super) struct Zigzag<V> {
        /// The aim less one half, which turns rounding to half-integers into rounding to integers.
        shifted_aim: V,
        /// The least value so far. Those so far are always neighbours.
        low: V,
        pub value: V,
    }
}

impl<V: Vector> Zigzag<V> {
    #[inline(always)]
    pub fn start(shifted_aim: V, half: V) -> Self {
        let value = (shifted_aim.nearest() + half.constant(0.5)).clamp(-half, half);
        Self { shifted_aim, low: value, value }
    }

    /// By how much the second value's squared distance from the aim exceeds the first's.
    #[inline(always)]
    pub fn margin(&self, half: V) -> V {
        let aim = self.shifted_aim + half.constant(0.5);
        let error = (aim - self.value).abs();
        half.if_less(aim.abs(), error, -error).mul_add(half.constant(2.0), half.constant(1.0))
    }

    /// Moves on to the value that has `rank` nearer ones. Past the last, the value is beyond `half`.
    #[inline(always)]
    pub fn advance(&mut self, rank: V, half: V) {
        let unbounded = rank.mul_add(half.constant(-0.5), self.shifted_aim).nearest() + half.constant(0.5);
        let low = unbounded.min(half - rank).max(-half);
        self.value = low.if_less(self.low, low, low + rank);
        self.low = low;
    }
}

#[inline(always)]
pub(super) fn nearest_symbol<V: Vector>(aim: Complex<V>, half: Complex<V>) -> Complex<V> {
    let shift = half.re.constant(0.5);
    Complex {
        re: Zigzag::start(aim.re - shift, half.re).value,
        im: Zigzag::start(aim.im - shift, half.im).value,
    }
}

records! {
    /// The cost of a value `x` on one axis of a layer is
    /// `weight (centre - x)² + (edge - x) (regularisation x + slope)`. The second term cancels the regularisation and
    /// the multiplier. It is not negative, and the whole is convex.
    pub(super) struct Axis<V> {
        pub half: V,
        /// `half` or `-half`.
        pub edge: V,
        pub slope: V,
        /// The cost is least at `gain centre + offset + 1/2`.
        pub offset: V,
    }

    /// What the two axes of a layer share.
    pub(super) struct Curvature<V> {
        pub weight: V,
        pub regularisation: V,
        pub gain: V,
    }

    /// A value and its cost.
    pub(super) struct Cursor<V> {
        pub zigzag: Zigzag<V>,
        pub cost: V,
    }
}

impl<V: Vector> Axis<V> {
    /// An axis without a multiplier.
    #[inline(always)]
    pub fn plain(half: V, regularisation: V) -> Self {
        Self { half, edge: half, slope: regularisation * half, offset: half.constant(-0.5) }
    }

    #[inline(always)]
    pub fn cost(&self, curvature: &Curvature<V>, centre: V, value: V) -> V {
        let error = centre - value;
        let taken_back = (self.edge - value) * curvature.regularisation.mul_add(value, self.slope);
        (curvature.weight * error).mul_add(error, taken_back)
    }

    #[inline(always)]
    pub fn cheapest(&self, curvature: &Curvature<V>, centre: V) -> Cursor<V> {
        let zigzag = Zigzag::start(centre.mul_add(curvature.gain, self.offset), self.half);
        Cursor { zigzag, cost: self.cost(curvature, centre, zigzag.value) }
    }

    /// The cursor after one of `rank - 1`. Past the last value the cost is infinite. Rounding never makes it
    /// fall, so a lane that has no use for one value has none for the next.
    #[inline(always)]
    pub fn next(&self, curvature: &Curvature<V>, centre: V, mut cursor: Cursor<V>, rank: V) -> Cursor<V> {
        cursor.zigzag.advance(rank, self.half);
        let value = cursor.zigzag.value;
        let cost = self.cost(curvature, centre, value).max(cursor.cost);
        Cursor { cost: self.half.if_less(value, rank.constant(f64::INFINITY), cost), ..cursor }
    }
}
