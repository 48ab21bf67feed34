//! Schnorr and Euchner's enumeration of a box, for a dense or a banded factor.
//!
//! It is kept apart from `depth_first`, which needs `f64` and room for `n²` sums, and takes several times as long on a
//! controller's trees. A node updates the centres below it in vector registers. A layer's next integer is priced at once,
//! and waits in a list only if it is within the sphere, so backtracking visits no layer in vain.

use core::hint::select_unpredictable;

use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Vector, either, padded, triangle_length};

/// Up to this many registers, a fixed length of row saves more in branches than it costs in arithmetic.
pub(super) const MAX_REGISTERS: usize = 4;

/// Row `j` holds the Gram-Schmidt coefficients of layer `j` on the layers below it, and then its squared height. Some
/// registers past the last entry may be read.
#[derive(Clone, Copy)]
pub(crate) struct Factors<'f, T> {
    pub n: usize,
    pub entries: &'f [T],
    /// `None` for a packed triangle. Otherwise the width of the band, at least 2. A row then holds just that, after
    /// zeros for the rest of a register.
    pub width: Option<usize>,
}

impl<T: Real> Factors<'_, T> {
    /// The length of the entries.
    pub fn length(n: usize, width: Option<usize>) -> usize {
        width.map_or(triangle_length(n), |width| n * (width + T::LANES)) + MAX_REGISTERS * T::LANES
    }

    /// Where row `j` would have its entry for layer 0.
    #[inline(always)]
    pub fn start(width: Option<usize>, j: usize) -> usize {
        width.map_or(triangle_length(j), |width| (j + 1) * (width + T::LANES - 1))
    }

    /// Row `j`, by layer. Only the entries within the band mean anything.
    #[inline(always)]
    pub fn row(&self, j: usize) -> &[T] {
        &self.entries[Self::start(self.width, j)..]
    }

    #[inline(always)]
    pub fn height_sq(&self, j: usize) -> T {
        self.entries[Self::start(self.width, j) + j]
    }

    /// The first layer of the first register that row `j` reaches.
    #[inline(always)]
    fn base(&self, j: usize) -> usize {
        self.width.map_or(0, |width| j.saturating_sub(width) / T::LANES * T::LANES)
    }

    #[inline(always)]
    fn stride(n: usize, width: Option<usize>) -> usize {
        width.map_or(padded::<T>(n), |width| padded::<T>(width) + T::LANES)
    }
}

/// A target and a box, by layer.
pub(crate) struct Problem<'p, T> {
    /// They are padded.
    pub centres: &'p mut [T],
    pub bounds: &'p mut [[T; 2]],
    /// A further cost of `slope (integer - anchor)`, which is never negative, as `[slope, anchor]`.
    pub penalties: &'p mut [[T; 2]],
}

/// What a layer keeps while the search is below it. Numbers stand in for a struct, which could not be carved from bytes.
type State<T> = [T; 8];
/// Its integer and its centre. Entries that are stored together are kept apart, or the compiler would pack them into a register.
const INTEGER: usize = 0;
const CENTRE: usize = 1;
/// Its next integer, the cost of the layers above, and the cost with both.
const NEXT: usize = 2;
const SO_FAR: usize = 3;
const NEXT_COST: usize = 4;
/// The bits of the nearest layer above whose next integer is within the sphere.
const LINK: usize = 5;
/// With the next, it will have tried the integers from `LOW` to `HIGH`.
const LOW: usize = 6;
const HIGH: usize = 7;

#[inline(always)]
fn link<T: Real>(state: &mut State<T>) -> &mut u32 {
    &mut bytemuck::cast_slice_mut(&mut state[LINK..])[0]
}

/// Row `j` of the sums has the centres below layer `j`, given the integers from there up.
#[inline(always)]
fn take_arrays<'a, T: Real>(
    n: usize,
    stride: usize,
    source: &mut impl Source<'a>,
) -> (&'a mut [T], &'a mut [State<T>]) {
    let [sums, states] = source.parts([(n + 1) * stride, n * size_of::<State<T>>() / size_of::<T>()]);
    (sums, states.as_chunks_mut().0)
}

impl<'p, T: Real> Problem<'p, T> {
    #[inline(always)]
    pub fn take(n: usize, source: &mut impl Source<'p>) -> Self {
        let [centres, bounds, penalties] = source.parts([padded::<T>(n), 2 * n, 2 * n]);
        Self { centres, bounds: bounds.as_chunks_mut().0, penalties: penalties.as_chunks_mut().0 }
    }

    #[inline(always)]
    pub fn search_bytes(n: usize, width: Option<usize>) -> usize {
        let stride = Factors::<T>::stride(n, width).max(Self::registers(n) * T::LANES);
        measure(|tally| take_arrays::<T>(n, stride, tally))
    }

    /// The registers of every row in a small search, or 0 if each row takes only as many as it needs.
    #[inline(always)]
    pub(super) fn registers(n: usize) -> usize {
        match padded::<T>(n) / T::LANES {
            _ if !cfg!(hosted) || size_of::<T>() < 8 => 0,
            ..=2 => 2,
            count @ 3..=MAX_REGISTERS => count,
            _ => 0,
        }
    }

    /// Looks for a point that costs less than `least`, which it lowers, and writes that point to `best`. Returns false if
    /// the `nodes` ran out. The first descent is made without any, and finds a point unless its cost overflows.
    ///
    /// If it is `PLAIN`, the factors are a triangle and the penalties are not read. `REGISTERS` may then be
    /// [`Problem::registers`]. Every lane of a number below holds the same, which gives it fused products and rounding.
    #[inline(always)]
    pub(super) fn search<I: Isa, const PLAIN: bool, const REGISTERS: usize>(
        &self,
        isa: I,
        factors: Factors<'_, T>,
        best: &mut [T],
        least: &mut T,
        nodes: &mut u64,
        mut scratch: Scratch<'_>,
    ) -> bool {
        let factors = if PLAIN { Factors { width: None, ..factors } } else { factors };
        let n = factors.n;
        let stride =
            if REGISTERS > 0 { REGISTERS * T::LANES } else { Factors::<T>::stride(n, factors.width) };
        let (sums, states) = take_arrays::<T>(n, stride, &mut scratch);
        let states = &mut states[..n];
        let bounds = &self.bounds[..n];
        for (index, own) in sums[n * stride..][..stride].chunks_exact_mut(T::LANES).enumerate() {
            let given =
                self.centres.get(factors.base(n) + index * T::LANES..).filter(|given| !given.is_empty());
            given.map_or(isa.splat(T::ZERO), |given| isa.load(given)).store(own);
        }
        let one = isa.splat(T::ONE);
        let range_of = |layer: usize| [isa.splat(bounds[layer][0]), isa.splat(bounds[layer][1])];
        let is_less = |a: T::Vector<I>, b: T::Vector<I>| a.lane(0) < b.lane(0);
        let cost_at = |layer: usize,
                       height_sq: T,
                       centre: T::Vector<I>,
                       integer: T::Vector<I>,
                       so_far: T::Vector<I>| {
            let cost = (isa.splat(height_sq) * (centre - integer)).mul_add(centre - integer, so_far);
            if PLAIN {
                return cost;
            }
            let [slope, anchor] = self.penalties[layer];
            isa.splat(slope).mul_add(integer - isa.splat(anchor), cost)
        };
        // Where a layer's cost is least.
        let vertex = |layer: usize, height_sq: T, centre: T::Vector<I>| {
            if PLAIN { centre } else { centre - isa.splat(self.penalties[layer][0] / (T::TWO * height_sq)) }
        };

        // Ties are not searched for.
        let margin = T::ONE - either(1e-13, 1e-6);
        let mut limit = isa.splat(*least * margin);
        let mut left = i64::try_from(*nodes).unwrap_or(i64::MAX);
        let mut waiting = u32::MAX;
        let mut layer = n - 1;
        let mut centre = isa.splat(self.centres[layer]);
        let mut so_far = isa.splat(T::ZERO);
        let is_complete = 'search: loop {
            let mut height_sq = factors.height_sq(layer);
            let mut range = range_of(layer);
            let wanted = vertex(layer, height_sq, centre);
            let mut integer = wanted.nearest().min(range[1]).max(range[0]);
            let mut cost = cost_at(layer, height_sq, centre, integer, so_far);
            let mut low;
            let mut high;
            let next;
            if is_less(cost, limit) && layer > 0 {
                low = wanted.floor().min(range[1] - one).max(range[0]);
                high = low + one;
                next = (low + high) - integer;
                states[layer][CENTRE] = centre.lane(0);
                states[layer][SO_FAR] = so_far.lane(0);
            } else {
                if is_less(cost, limit) {
                    states[0][INTEGER] = integer.lane(0);
                    best.iter_mut().zip(&*states).for_each(|(best, state)| *best = state[INTEGER]);
                    *least = cost.lane(0);
                    limit = cost.min(cost * isa.splat(margin));
                }
                let state = loop {
                    layer = waiting as usize;
                    let Some(state) = states.get_mut(layer) else { break 'search true };
                    waiting = *link(state);
                    if state[NEXT_COST] < limit.lane(0) {
                        break state;
                    }
                };
                if left <= 0 {
                    break false;
                }
                integer = isa.splat(state[NEXT]);
                cost = isa.splat(state[NEXT_COST]);
                centre = isa.splat(state[CENTRE]);
                so_far = isa.splat(state[SO_FAR]);
                low = isa.splat(state[LOW]);
                high = isa.splat(state[HIGH]);
                height_sq = factors.height_sq(layer);
                range = range_of(layer);
                let wanted = vertex(layer, height_sq, centre);
                let down = range[0].if_less(low, low - one, high + one);
                next = high.if_less(range[1], (wanted + wanted).if_less(low + high, down, high + one), down);
                low = low.min(next);
                high = high.max(next);
            }
            left -= 1;

            let next_cost = cost_at(
                layer,
                height_sq,
                centre,
                next,
                range[1].if_less(next, isa.splat(T::INFINITY), so_far),
            );
            let state = &mut states[layer];
            state[INTEGER] = integer.lane(0);
            state[NEXT] = next.lane(0);
            state[NEXT_COST] = next_cost.lane(0);
            state[LOW] = low.lane(0);
            state[HIGH] = high.lane(0);
            *link(state) = waiting;

            waiting = select_unpredictable(is_less(next_cost, limit), layer as u32, waiting);

            centre = self.update::<I, REGISTERS>(
                isa,
                factors,
                layer,
                integer,
                &mut sums[layer * stride..][..2 * stride],
            );
            so_far = cost;
            layer -= 1;
        };
        *nodes = left.max(0) as u64;
        is_complete
    }

    /// Fills the first of two `rows` of sums from the second, given the `integer` of their `layer`. Returns the next centre.
    #[inline(always)]
    fn update<I: Isa, const REGISTERS: usize>(
        &self,
        isa: I,
        factors: Factors<'_, T>,
        layer: usize,
        integer: T::Vector<I>,
        rows: &mut [T],
    ) -> T::Vector<I> {
        let (own, above) = rows.split_at_mut(rows.len() / 2);
        let [base, base_above] = [factors.base(layer), factors.base(layer + 1)];
        let length = if REGISTERS > 0 { REGISTERS * T::LANES } else { padded::<T>(layer) - base_above };
        let start = Factors::<T>::start(factors.width, layer);
        if base < base_above {
            (-integer)
                .mul_add(isa.load(&factors.entries[start + base..]), isa.load(&self.centres[base..]))
                .store(own);
        }
        let mu = &factors.entries[start + base_above..start + base_above + length];
        let above = &above[..length];
        let own = own[base_above - base..][..length].chunks_exact_mut(T::LANES);
        // The next centre is made apart, so that it need not wait for the row to be stored.
        let at = layer - 1 - base_above;
        let centre = (-integer).mul_add(isa.splat(mu[at]), isa.splat(above[at]));
        for (own, (above, mu)) in own.zip(above.chunks_exact(T::LANES).zip(mu.chunks_exact(T::LANES))) {
            (-integer).mul_add(isa.load(mu), isa.load(above)).store(own);
        }
        centre
    }
}
