//! Max-log ratios of three streams or more, with one stream of one target in each lane.
//!
//! A bit's ratio needs its *rival*: the least distance with that bit unlike the best leaf's. Each lane puts its
//! stream at the root of its own tree. Below each root symbol it then searches for one closest leaf, within the
//! largest rival of the bits in which that symbol differs. A limit on the ratios is where the rivals start.

use super::axis::Axis;
use super::budget::Budget;
use super::problem::Stream;
use super::qam::MAX_AXIS_BITS;
use super::targets::{MAX_LANES, Targets};
use super::tree::{self, Level, Order, Variety};
use super::walk::{self, Start};
use crate::numeric::complex::Complex;
use crate::numeric::records::records;
use crate::numeric::{Real, Register};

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
    rivals: [V; MAX_AXIS_BITS],
    /// The most bits in any lane.
    count: usize,
}

/// For each bit, a number that is positive if the bit of `value` is 0: each bit folds the axis in half.
#[inline(always)]
fn signs<V: Register>(mut value: V, half: V) -> [V; MAX_AXIS_BITS] {
    let (mut signs, mut middle) = ([value; MAX_AXIS_BITS], half + half.constant(0.5));
    for sign in &mut signs {
        *sign = middle.if_less(half.constant(0.75), half.constant(0.0), value);
        middle = middle * half.constant(0.5);
        value = middle - value.abs();
    }
    signs
}

impl<'a, V: Register<Scalar: Real>> Bits<'a, V> {
    /// `choices` has room for the most values in any lane.
    #[inline(always)]
    fn new(
        root: &Level<V>,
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
        let mut rivals = own;
        for rival in &mut rivals {
            *rival = best.constant(0.0).if_less(rival.abs(), reach, best.constant(0.0));
        }
        Self { choices, signs: own, rivals, count: count.min(MAX_AXIS_BITS) }
    }

    /// The larger of `radius` and the rivals that a leaf with this choice could lower.
    #[inline(always)]
    fn widen(&self, choice: &Choice<V>, mut radius: V) -> V {
        for bit in 0..self.count {
            radius =
                choice.agreements[bit].if_less(radius.constant(0.0), self.rivals[bit].max(radius), radius);
        }
        radius
    }

    #[inline(always)]
    fn widest(&self, mut radius: V) -> V {
        for bit in 0..self.count {
            radius = self.rivals[bit].max(radius);
        }
        radius
    }

    #[inline(always)]
    fn note(&mut self, choice: &Choice<V>, distance: V) {
        for bit in 0..self.count {
            let rival = self.rivals[bit];
            self.rivals[bit] =
                choice.agreements[bit].if_less(distance.constant(0.0), distance.min(rival), rival);
        }
    }
}

/// The search for the rivals of the root's bits.
struct Rivals<'a, V> {
    levels: &'a mut [Level<V>],
    rows: Bits<'a, V>,
    columns: Bits<'a, V>,
}

impl<V: Register<Scalar: Real>> Rivals<'_, V> {
    /// Calls `find` with the levels below a root symbol, its cost and its radius, if any lane could gain by it.
    #[inline(always)]
    fn try_symbol(
        &mut self,
        row: &Choice<V>,
        column: &Choice<V>,
        find: impl FnOnce(&mut [Level<V>], V, V) -> V,
    ) {
        let cost = row.cost + column.cost;
        let radius = self.rows.widen(row, self.columns.widen(column, cost.constant(0.0)));
        if cost.any_less(radius) {
            let root = self.levels.len() - 1;
            walk::pass_down(self.levels, root, Complex { re: row.value, im: column.value });
            let distance = find(&mut self.levels[..root], cost, radius);
            self.rows.note(row, distance);
            self.columns.note(column, distance);
        }
    }

    /// Gives every bit a rival, by one dive for each value of each axis. That changes no lane whose search ended.
    #[inline(always)]
    fn complete(&mut self) {
        let (rows, columns) = (self.rows.choices, self.columns.choices);
        for index in 0..rows.len() + columns.len() - 1 {
            let (row, column) = if index < rows.len() { (index, 0) } else { (0, index + 1 - rows.len()) };
            self.try_symbol(
                &rows[row],
                &columns[column],
                #[inline(always)]
                |levels, cost, _| walk::dive::<V, false>(levels, cost),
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
                    |levels, cost, radius| {
                        budget.spend(cost, &mut budget.bound(radius));
                        walk::search(levels, Start::Top(cost), radius, budget)
                    },
                );
                reach = budget.bound(reach);
            }
        }
    }
}

/// What the hard decisions of a group leave for its ratios.
pub(super) struct Decided<'a, V> {
    pub streams: &'a [Stream<V>],
    pub variances: V,
    pub budget: &'a Budget<V>,
    pub limit: V,
}

/// Writes the ratios of a `group`, and returns a bit for each target that ran out of nodes. What a target's hard
/// decision left of them is shared equally among its streams.
#[inline(always)]
pub(super) fn write_ratios<V: Register<Scalar: Real>, const FOUR: bool>(
    group: &mut Targets<'_, V::Scalar>,
    decided: &Decided<'_, V>,
    levels: &mut [Level<V>],
    choices: &mut [Choice<V>],
) -> u32 {
    let (shape, isa, transmit) = (group.shape, decided.limit.isa(), levels.len());
    let (jobs, mut unproved) = (group.count * transmit, 0);
    let mut shares = [0; MAX_LANES];
    for target in 0..group.count.min(V::LANES) {
        shares[target] = decided.budget.left(target) / transmit as u64;
    }
    for first in (0..jobs).step_by(V::LANES) {
        let ([mut targets, mut roots], mut bits) = ([[0; MAX_LANES]; 2], [0; 2]);
        for lane in 0..V::LANES {
            let job = (first + lane).min(jobs - 1);
            (targets[lane], roots[lane]) = (job / transmit % V::LANES, job % transmit);
            let [re, im] = shape.qams[roots[lane]].axis_bits();
            bits = [bits[0].max(re), bits[1].max(im)];
        }
        let sources = V::sources(isa, |lane| targets[lane]);
        let pick = |register: &V| register.permute(sources);
        let root = V::from_fn(isa, |lane| <V::Scalar>::from_count(roots[lane]));
        tree::read::<V, FOUR>(levels, decided.streams, pick);
        tree::factor::<V, FOUR>(levels, Order::Rooted(root), Variety { widths: shape.is_mixed, tilts: true });
        for level in &mut *levels {
            level.best = tree::symbol_of(decided.streams, level.stream, pick);
        }
        let least = walk::distance_of_best(levels);

        // The variance of a dead stream counts as 0 here, so that it has nothing to search for.
        let (variance, zero) = (pick(&decided.variances), root.constant(0.0));
        let life = V::from_fn(isa, |lane| decided.streams[roots[lane]].life.lane(targets[lane]));
        let reach = least + zero.if_less(life, variance * decided.limit, zero);
        let top = &levels[transmit - 1];
        let (centre, (rows, columns)) = (top.centres[transmit - 1], choices.split_at_mut(1 << bits[0]));
        let rows = Bits::new(top, &top.re, centre.re, top.best.re, rows, reach);
        let columns = Bits::new(top, &top.im, centre.im, top.best.im, &mut columns[..1 << bits[1]], reach);
        let mut rivals = Rivals { levels, rows, columns };
        let mut budget = Budget::new(isa, |lane| shares[targets[lane]]);
        rivals.search(&mut budget);
        if budget.unproved() != 0 {
            rivals.complete();
        }

        for (axis, bits) in [&rivals.rows, &rivals.columns].into_iter().enumerate() {
            for bit in 0..bits.count {
                let size = ((bits.rivals[bit] - least).max(zero) / variance).min(decided.limit);
                let size = bits.rivals[bit].if_less(reach, size, decided.limit) * life;
                let ratio = bits.signs[bit].if_less(zero, -size, size);
                let llrs = group.outputs.llrs.as_deref_mut().unwrap_or_default();
                for lane in 0..V::LANES.min(jobs - first) {
                    if 2 * bit + axis < shape.qams[roots[lane]].width() {
                        let first_bit =
                            targets[lane] * shape.bits + usize::from(shape.first_bits[roots[lane]]);
                        llrs[first_bit + 2 * bit + axis] = ratio.lane(lane);
                    }
                }
            }
        }
        for lane in 0..V::LANES {
            unproved |= (budget.unproved() >> lane & 1) << targets[lane];
        }
    }
    unproved
}
