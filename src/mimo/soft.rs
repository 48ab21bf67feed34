//! Max-log LLRs of three streams or more, with one stream of one resource element in each lane.
//!
//! A bit's LLR needs its *counter-hypothesis*: the least distance with that bit unlike the maximum-likelihood one. Each
//! lane puts its stream at the root of its own tree. Below each root symbol it searches for one closest leaf, within
//! the largest counter-hypothesis of the bits in which that symbol differs. Clipping sets their first values.

use super::axis::Axis;
use super::budget::Budget;
use super::elements::{Elements, MAX_LANES};
use super::gram::Stream;
use super::sorted_ldl::{self, Layer, Order, Variety};
use super::tree_search::{self, Start};
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Complex, Real, Vector, records};

records! {
    /// A value on one axis of the root.
    pub(super) struct Choice<V> {
        value: V,
        cost: V,
        /// Negative for each bit that is unlike the best leaf's.
        agreements: [V; MAX_AXIS_BITS],
    }
}

/// One axis of the root.
struct Bits<'a, V> {
    /// From the cheapest.
    choices: &'a [Choice<V>],
    /// Positive where the best leaf's bit is 0, negative where it is 1, and 0 in a lane without that bit.
    signs: [V; MAX_AXIS_BITS],
    counters: [V; MAX_AXIS_BITS],
    /// The most bits in any lane.
    count: usize,
}

/// For each bit, a number that is positive if the bit of `value` is 0: each bit folds the axis in half.
#[inline(always)]
fn signs<V: Vector>(mut value: V, half: V) -> [V; MAX_AXIS_BITS] {
    let (mut signs, mut middle) = ([value; MAX_AXIS_BITS], half + half.constant(0.5));
    for sign in &mut signs {
        *sign = middle.if_less(half.constant(0.75), half.constant(0.0), value);
        middle = middle * half.constant(0.5);
        value = middle - value.abs();
    }
    signs
}

impl<'a, V: Vector<Scalar: Real>> Bits<'a, V> {
    /// `choices` has room for the most values in any lane.
    #[inline(always)]
    fn new(
        root: &Layer<V>,
        axis: &Axis<V>,
        centre: V,
        best: V,
        choices: &'a mut [Choice<V>],
        reach: V,
    ) -> Self {
        let (own, count) = (signs(best, axis.half), choices.len().ilog2() as usize);
        let (mut cursor, mut rank) = (axis.cheapest(&root.curvature, centre), best.constant(0.0));
        for choice in &mut *choices {
            let value = cursor.zigzag.value;
            *choice = Choice { value, cost: cursor.cost, agreements: signs(value, axis.half) };
            for bit in 0..MAX_AXIS_BITS {
                choice.agreements[bit] = choice.agreements[bit] * own[bit];
            }
            rank = rank + best.constant(1.0);
            cursor = axis.next(&root.curvature, centre, cursor, rank);
        }
        let mut counters = own;
        for counter in &mut counters {
            *counter = best.constant(0.0).if_less(counter.abs(), reach, best.constant(0.0));
        }
        Self { choices, signs: own, counters, count: count.min(MAX_AXIS_BITS) }
    }

    /// The larger of `radius` and the counter-hypotheses that a leaf with this choice could lower.
    #[inline(always)]
    fn widen(&self, choice: &Choice<V>, mut radius: V) -> V {
        for bit in 0..self.count {
            radius =
                choice.agreements[bit].if_less(radius.constant(0.0), self.counters[bit].max(radius), radius);
        }
        radius
    }

    #[inline(always)]
    fn widest(&self, mut radius: V) -> V {
        for bit in 0..self.count {
            radius = self.counters[bit].max(radius);
        }
        radius
    }

    #[inline(always)]
    fn note(&mut self, choice: &Choice<V>, distance: V) {
        for bit in 0..self.count {
            let counter = self.counters[bit];
            self.counters[bit] =
                choice.agreements[bit].if_less(distance.constant(0.0), distance.min(counter), counter);
        }
    }
}

/// The search for the counter-hypotheses of the root's bits.
struct CounterHypotheses<'a, V> {
    layers: &'a mut [Layer<V>],
    rows: Bits<'a, V>,
    columns: Bits<'a, V>,
}

impl<V: Vector<Scalar: Real>> CounterHypotheses<'_, V> {
    /// Calls `find` with the layers below a root symbol, its cost and its radius, if any lane could gain by it.
    #[inline(always)]
    fn try_symbol(
        &mut self,
        row: &Choice<V>,
        column: &Choice<V>,
        find: impl FnOnce(&mut [Layer<V>], V, V) -> V,
    ) {
        let cost = row.cost + column.cost;
        let radius = self.rows.widen(row, self.columns.widen(column, cost.constant(0.0)));
        if cost.any_less(radius) {
            let root = self.layers.len() - 1;
            tree_search::pass_down(self.layers, root, Complex { re: row.value, im: column.value });
            let distance = find(&mut self.layers[..root], cost, radius);
            self.rows.note(row, distance);
            self.columns.note(column, distance);
        }
    }

    /// Gives every bit a counter-hypothesis, by one SIC pass for each value of each axis. That changes no lane whose search ended.
    #[inline(always)]
    fn complete(&mut self) {
        let (rows, columns) = (self.rows.choices, self.columns.choices);
        for index in 0..rows.len() + columns.len() - 1 {
            let (row, column) = if index < rows.len() { (index, 0) } else { (0, index + 1 - rows.len()) };
            self.try_symbol(
                &rows[row],
                &columns[column],
                #[inline(always)]
                |layers, cost, _| tree_search::sic::<V, false>(layers, cost),
            );
        }
    }

    #[inline(always)]
    fn search(&mut self, budget: &mut Budget<V>) {
        for row in self.rows.choices {
            let mut reach = budget.bound(self.rows.widen(row, self.columns.widest(row.cost.constant(0.0))));
            for column in self.columns.choices {
                if !(row.cost + column.cost).any_less(reach) {
                    break;
                }
                self.try_symbol(
                    row,
                    column,
                    #[inline(always)]
                    |layers, cost, radius| {
                        budget.spend(cost, &mut budget.bound(radius));
                        tree_search::search(layers, Start::Top(cost), radius, budget)
                    },
                );
                reach = budget.bound(reach);
            }
        }
    }
}

/// What the hard decisions of a group leave for its LLRs.
pub(super) struct Decided<'a, V> {
    pub streams: &'a [Stream<V>],
    pub variances: V,
    pub budget: &'a Budget<V>,
    pub limit: V,
}

/// Writes the LLRs of a `group`, and returns a bit for each resource element that ran out of nodes. What a resource element's hard
/// decision left of them is shared equally among its streams.
#[inline(always)]
pub(super) fn write_llrs<V: Vector<Scalar: Real>, const FOUR: bool>(
    group: &mut Elements<'_, V::Scalar>,
    decided: &Decided<'_, V>,
    layers: &mut [Layer<V>],
    choices: &mut [Choice<V>],
) -> u32 {
    let (shape, isa, transmit) = (group.shape, decided.limit.isa(), layers.len());
    let (jobs, mut unproved) = (group.count * transmit, 0);
    let mut portions = [0; MAX_LANES];
    for element in 0..group.count.min(V::LANES) {
        portions[element] = decided.budget.left(element) / transmit as u64;
    }
    for first in (0..jobs).step_by(V::LANES) {
        let ([mut elements, mut roots], mut bits) = ([[0; MAX_LANES]; 2], [0; 2]);
        for lane in 0..V::LANES {
            let job = (first + lane).min(jobs - 1);
            (elements[lane], roots[lane]) = (job / transmit % V::LANES, job % transmit);
            let [re, im] = shape.qams[roots[lane]].axis_bits();
            bits = [bits[0].max(re), bits[1].max(im)];
        }
        let sources = V::sources(isa, |lane| elements[lane]);
        let pick = |register: &V| register.permute(sources);
        let root = V::from_fn(isa, |lane| <V::Scalar>::from_count(roots[lane]));
        sorted_ldl::read::<V, FOUR>(layers, decided.streams, pick);
        let variety = Variety { bits_per_symbol: shape.is_mixed, multipliers: true };
        sorted_ldl::factor::<V, FOUR>(layers, Order::Rooted(root), variety);
        for layer in &mut *layers {
            layer.best = sorted_ldl::symbol_of(decided.streams, layer.stream, pick);
        }
        let least = tree_search::distance_of_best(layers);

        // The variance of a dead stream counts as 0 here, so that it has nothing to search for.
        let (variance, zero) = (pick(&decided.variances), root.constant(0.0));
        let life = V::from_fn(isa, |lane| decided.streams[roots[lane]].life.lane(elements[lane]));
        let reach = least + zero.if_less(life, variance * decided.limit, zero);
        let top = &layers[transmit - 1];
        let (centre, (rows, columns)) = (top.centres[transmit - 1], choices.split_at_mut(1 << bits[0]));
        let rows = Bits::new(top, &top.re, centre.re, top.best.re, rows, reach);
        let columns = Bits::new(top, &top.im, centre.im, top.best.im, &mut columns[..1 << bits[1]], reach);
        let mut counters = CounterHypotheses { layers, rows, columns };
        let mut budget = Budget::new(isa, |lane| portions[elements[lane]]);
        counters.search(&mut budget);
        if budget.unproved() != 0 {
            counters.complete();
        }

        for (axis, bits) in [&counters.rows, &counters.columns].into_iter().enumerate() {
            for bit in 0..bits.count {
                let size = ((bits.counters[bit] - least).max(zero) / variance).min(decided.limit);
                let size = bits.counters[bit].if_less(reach, size, decided.limit) * life;
                let llr = bits.signs[bit].if_less(zero, -size, size);
                let llrs = group.outputs.llrs.as_deref_mut().unwrap_or_default();
                for lane in 0..V::LANES.min(jobs - first) {
                    if 2 * bit + axis < shape.qams[roots[lane]].bits_per_symbol() {
                        let first_bit =
                            elements[lane] * shape.bits + usize::from(shape.first_bits[roots[lane]]);
                        llrs[first_bit + 2 * bit + axis] = llr.lane(lane);
                    }
                }
            }
        }
        for lane in 0..V::LANES {
            unproved |= (budget.unproved() >> lane & 1) << elements[lane];
        }
    }
    unproved
}
