//! Max-log LLRs of three streams or more by depth-first search, with one stream of one resource element in each lane.
//!
//! A bit's LLR needs its counter-hypothesis: the least distance with that bit unlike the maximum-likelihood one. Each
//! lane puts its stream at the root of its own tree. Below each root symbol it searches for one closest leaf, within
//! the largest counter-hypothesis of the bits in which that symbol differs. Clipping sets their first values.

use super::Shape;
use super::budget::Budget;
use super::elements::{Llrs, MAX_LANES};
use super::gram::Stream;
use super::labels::{ByBit, Clipping, WINDOW, signs};
use super::priors::Priors;
use super::sorted_ldl::{self, Layer, Order};
use super::tree_search::{self, Start};
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{Complex, Real, Vector, enabled, records};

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

impl<'a, V: Vector<Scalar: Real>> Bits<'a, V> {
    /// One `axis` of the `root`, which is layer `index`. `choices` has room for the most values in any lane. An LLR is
    /// clipped if its counter-hypothesis lies beyond `reach` by as much as its prior favours the best leaf.
    #[inline(always)]
    fn new(
        root: &Layer<V>,
        axis: usize,
        index: usize,
        choices: &'a mut [Choice<V>],
        reach: V,
        priors: &ByBit<V>,
    ) -> Self {
        let centre = root.centres[index].part(axis);
        let best = root.best.part(axis);
        let axis = if axis == 0 { &root.re } else { &root.im };
        let own = signs(best, axis.half);
        let count = choices.len().ilog2() as usize;
        let mut cursor = axis.cheapest(&root.curvature, centre);
        let mut rank = best.constant(0.0);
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
        for (counter, &prior) in counters.iter_mut().zip(priors) {
            let zero = best.constant(0.0);
            *counter = zero.if_less(counter.abs(), reach + counter.if_less(zero, -prior, prior), zero);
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
struct CounterHypotheses<'a, V, const PRIORS: bool> {
    layers: &'a mut [Layer<V>],
    priors: &'a Priors<'a, V>,
    rows: Bits<'a, V>,
    columns: Bits<'a, V>,
}

impl<V: Vector<Scalar: Real>, const PRIORS: bool> CounterHypotheses<'_, V, PRIORS> {
    /// Calls `find` with the layers below a root symbol, its cost and its radius, if any lane could gain by it.
    #[inline(always)]
    fn try_symbol(
        &mut self,
        row: &Choice<V>,
        column: &Choice<V>,
        find: impl FnOnce(&mut [Layer<V>], V, V) -> V,
    ) {
        let root = self.layers.len() - 1;
        let symbol = Complex { re: row.value, im: column.value };
        let mut cost = row.cost + column.cost;
        if PRIORS {
            cost = cost + self.priors.symbol_cost(root, symbol, self.layers[root].half());
        }
        let radius = self.rows.widen(row, self.columns.widen(column, cost.constant(0.0)));
        if cost.any_less(radius) {
            tree_search::pass_down(self.layers, root, symbol);
            let distance = find(&mut self.layers[..root], cost, radius);
            self.rows.note(row, distance);
            self.columns.note(column, distance);
        }
    }

    /// Runs SIC below the symbols that fixed-time detection tries, and below one more for each value of each axis, so
    /// that every bit has a counter-hypothesis. That changes no lane whose search ended.
    #[inline(always)]
    fn complete(&mut self) {
        let priors = self.priors;
        for (i, row) in self.rows.choices.iter().enumerate() {
            for (j, column) in self.columns.choices.iter().enumerate() {
                if i.max(j) < WINDOW || i.min(j) == 0 {
                    self.try_symbol(
                        row,
                        column,
                        #[inline(always)]
                        |layers, cost, _| match PRIORS {
                            true => tree_search::sic_with(priors, layers, cost),
                            false => tree_search::sic::<V, false>(layers, cost),
                        },
                    );
                }
            }
        }
    }

    #[inline(always)]
    fn search(&mut self, budget: &mut Budget<V>) {
        let priors = self.priors;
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
                        tree_search::search::<V, PRIORS>(layers, priors, Start::Top(cost), radius, budget)
                    },
                );
                reach = budget.bound(reach);
            }
        }
    }
}

/// What the hard decisions of a group leave for its LLRs.
pub(super) struct Decided<'a, V> {
    pub shape: &'a Shape,
    pub streams: &'a [Stream<V>],
    pub clipping: Clipping<V>,
    /// A bit for each lane that needs LLRs.
    pub lanes: u32,
    /// The nodes that each stream of each lane may visit.
    pub nodes: [u64; MAX_LANES],
}

/// Writes the `llrs`, and returns a bit for each resource element that ran out of nodes.
#[inline(never)]
pub(super) fn write_llrs<V: Vector<Scalar: Real>, const PRIORS: bool>(
    decided: &Decided<'_, V>,
    priors: &mut Priors<'_, V>,
    layers: &mut [Layer<V>],
    choices: &mut [Choice<V>],
    llrs: &mut Llrs<'_, V::Scalar>,
) -> u32 {
    let shape = decided.shape;
    let transmit = layers.len();
    let mut waiting = decided.lanes;
    let mut stream = 0;
    let mut unproved = 0;
    while waiting != 0 {
        let mut jobs = Jobs { elements: [0; MAX_LANES], roots: [0; MAX_LANES], count: 0, bits: [0; 2] };
        while jobs.count < V::LANES && waiting != 0 {
            // Lanes beyond the last job repeat it.
            jobs.elements[jobs.count..].fill(waiting.trailing_zeros() as u8);
            jobs.roots[jobs.count..].fill(stream as u8);
            let [re, im] = shape.qams[stream].axis_bits();
            jobs.bits = [jobs.bits[0].max(re), jobs.bits[1].max(im)];
            jobs.count += 1;
            stream += 1;
            if stream == transmit {
                stream = 0;
                waiting &= waiting - 1;
            }
        }
        let stopped = enabled!(
            decided.clipping.limit.isa(),
            jobs.run::<V, PRIORS>(decided, priors, layers, choices, llrs)
        );
        (0..V::LANES).for_each(|lane| unproved |= (stopped >> lane & 1) << jobs.elements[lane]);
    }
    unproved
}

/// One stream of one resource element for each lane.
struct Jobs {
    elements: [u8; MAX_LANES],
    roots: [u8; MAX_LANES],
    count: usize,
    /// The most on each axis.
    bits: [usize; 2],
}

impl Jobs {
    /// Returns a bit for each job that ran out of nodes.
    #[inline(always)]
    fn run<V: Vector<Scalar: Real>, const PRIORS: bool>(
        &self,
        decided: &Decided<'_, V>,
        priors: &mut Priors<'_, V>,
        layers: &mut [Layer<V>],
        choices: &mut [Choice<V>],
        llrs: &mut Llrs<'_, V::Scalar>,
    ) -> u32 {
        let Decided { shape, streams, clipping, .. } = *decided;
        let isa = clipping.limit.isa();
        let zero = clipping.limit.constant(0.0);
        let root = layers.len() - 1;
        let element = |lane: usize| usize::from(self.elements[lane]) % V::LANES;
        let stream = |lane: usize| usize::from(self.roots[lane]);
        let sources = V::sources(isa, element);
        sorted_ldl::read::<V, false>(
            layers,
            streams,
            #[inline(always)]
            |register| register.permute(sources),
        );
        sorted_ldl::factor_any(
            layers,
            Order::Rooted(V::from_fn(isa, |lane| <V::Scalar>::from_count(stream(lane)))),
        );
        sorted_ldl::set_centres::<V, false>(
            layers,
            streams,
            #[inline(always)]
            |stream| stream.shifted.permute(sources),
        );
        for layer in &mut *layers {
            layer.best = sorted_ldl::select(
                streams,
                layer.stream,
                #[inline(always)]
                |stream| stream.symbol.permute(sources),
            );
        }
        let mut least = tree_search::distance_of_best(layers);
        let mut own = [[zero; MAX_AXIS_BITS]; 2];
        if PRIORS {
            least = least + tree_search::arrange_priors(priors, layers, sources);
            own = [*priors.llrs(root, 0), *priors.llrs(root, 1)];
        }

        // A dead stream has nothing to search for.
        let clipping = Clipping { variance: clipping.variance.permute(sources), ..clipping };
        let life = V::from_fn(isa, |lane| streams[stream(lane)].life.lane(element(lane)));
        let reach = zero.if_less(life, clipping.reach(least), zero.constant(f64::NEG_INFINITY));
        let (rows, columns) = choices.split_at_mut(1 << self.bits[0]);
        let rows = Bits::new(&layers[root], 0, root, rows, reach, &own[0]);
        let columns = Bits::new(&layers[root], 1, root, &mut columns[..1 << self.bits[1]], reach, &own[1]);
        let mut counters = CounterHypotheses::<V, PRIORS> { layers, priors, rows, columns };
        let mut budget = Budget::new(isa, |lane| decided.nodes[element(lane)]);
        counters.search(&mut budget);
        if budget.unproved() != 0 {
            counters.complete();
        }

        for (axis, bits) in [&counters.rows, &counters.columns].into_iter().enumerate() {
            for bit in 0..bits.count {
                let excess = (bits.counters[bit] - least).max(zero);
                let extrinsic = bits.signs[bit].if_less(zero, -excess, excess) - own[axis][bit];
                let llr = clipping.clip(extrinsic / clipping.variance) * life;
                for lane in (0..self.count)
                    .filter(|&lane| 2 * bit + axis < shape.qams[stream(lane)].bits_per_symbol())
                {
                    llrs.set(element(lane), shape.first_bit(stream(lane)) + 2 * bit + axis, llr.lane(lane));
                }
            }
        }
        budget.unproved()
    }
}
