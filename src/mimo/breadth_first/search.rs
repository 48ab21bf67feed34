//! The search of one tree, a layer at a time.
//!
//! A step works on a batch of registers in short loops, since one long chain of dependent
//! operations would leave the processor waiting.

use super::node::{Gathered, PLACES, digits, no_tag, symbol_at, with_child};
use super::queue::{BATCH, Queue};
use crate::memory::Source;
use crate::memory::unroll::unroll;

use crate::mimo::elements::MAX_LANES;
use crate::mimo::layered::Tree;
use crate::modulation::MAX_LEVELS;
use crate::numeric::{Complex, Real, Vector, enabled, records, take_records};

/// The nodes that each resource element has left.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub left: [i64; MAX_LANES],
    /// Counting by element is slow. It is enough to count them all together, until that sum passes one element's limit.
    pub is_by_element: bool,
}

records! {
    /// A register of nodes on its way through a step.
    struct Stage<V> {
        slack: V,
        centres: [Complex<V>; 2],
        /// What the cheapest child leaves of the slack, or later its leaf. And what the second child does.
        first: V,
        second: V,
    }

    /// The nearest three by three children of a register of root symbols.
    struct Children<V> {
        centre: Complex<V>,
        /// What each row leaves of the slack, and what each column costs.
        rows: [V; 3],
        columns: [V; 3],
        /// The tag of the nearest.
        first: V,
        /// The slack of a root symbol that has more children, and so has none here.
        wide: V,
    }
}

pub(super) struct Search<'a, V: Vector> {
    tree: Tree<'a, V>,
    is_mixed: bool,
    /// By axis and level. The radius of a root symbol is the larger of its two.
    pub radii: [&'a mut [V]; 2],
    /// The least distance so far, by axis, level and lane.
    pub least: [&'a mut [V::Scalar]; 2],
    pub count: Count,
    column_costs: &'a mut [V],
    /// With four streams: root symbols, and those of them with a child beyond the nearest three by three.
    roots: Queue<'a, V>,
    wide: Queue<'a, V>,
    /// Nodes with two layers below them, and those of them with a second child.
    parents: Queue<'a, V>,
    branching: Queue<'a, V>,
    leaves: Queue<'a, V>,
    stages: &'a mut [Stage<V>],
    children: &'a mut [Children<V>],
}

impl<'a, V: Vector<Scalar: Real>> Search<'a, V> {
    /// For a root with so many `bits` on each axis. The radii and the least distances must then be set.
    #[inline(always)]
    pub fn take(
        tree: Tree<'a, V>,
        is_mixed: bool,
        bits: [usize; 2],
        count: Count,
        source: &mut impl Source<'a>,
    ) -> Self {
        let isa = tree.offset.isa();
        let is_four = tree.slicers.len() == 4;
        Self {
            tree,
            is_mixed,
            radii: [
                take_records::<V, V>(isa, source, 1 << bits[0]),
                take_records::<V, V>(isa, source, 1 << bits[1]),
            ],
            least: [source.take(V::LANES << bits[0]), source.take(V::LANES << bits[1])],
            count,
            column_costs: take_records::<V, V>(isa, source, 1 << bits[1]),
            roots: Queue::take(is_four, source),
            wide: Queue::take(is_four, source),
            parents: Queue::take(true, source),
            branching: Queue::take(true, source),
            leaves: Queue::take(true, source),
            stages: take_records::<V, _>(isa, source, BATCH),
            children: take_records::<V, _>(isa, source, if is_four { BATCH } else { 0 }),
        }
    }

    #[inline(always)]
    pub fn run(&mut self) {
        let root = *self.tree.root();
        let zero = self.tree.offset.constant(0.0);
        let mut im = root.half.im;
        let mut cheapest = zero.constant(f64::INFINITY);
        let mut widest = zero;
        for (cost, &radius) in self.column_costs.iter_mut().zip(&*self.radii[1]) {
            *cost = root.axis(1).cost(&root.curvature, root.centre.im, im);
            cheapest = cost.min(cheapest);
            widest = widest.max(radius - *cost);
            im = im - zero.constant(1.0);
        }
        let mut re = root.half.re;
        let mut row_tag = V::from_fn(zero.isa(), <V::Scalar>::from_count) + V::splat(zero.isa(), no_tag());
        for row in 0..self.radii[0].len() {
            let row_cost = root.axis(0).cost(&root.curvature, root.centre.re, re);
            let row_radius = self.radii[0][row];
            let mut tag = row_tag;
            let is_open = row_cost.any_less((row_radius - cheapest).max(widest));
            for first in (0..if is_open { self.radii[1].len() } else { 0 }).step_by(8) {
                let queue = if self.tree.slicers.len() == 4 { &mut self.roots } else { &mut self.parents };
                queue.with(
                    #[inline(always)]
                    |queue| {
                        for (&radius, &cost) in
                            self.radii[1][first..].iter().zip(&self.column_costs[first..]).take(8)
                        {
                            queue.push(row_radius.max(radius) - row_cost - cost, tag);
                            tag = tag + zero.constant(PLACES[0][1] as f64);
                        }
                    },
                );
                if self.roots.is_full() {
                    self.drain_roots(false);
                } else if self.parents.is_full() {
                    self.drain_parents(false);
                }
            }
            re = re - zero.constant(1.0);
            row_tag = row_tag + zero.constant(PLACES[0][0] as f64);
        }
        // No queue is full, so one batch empties each.
        if !self.roots.is_empty() {
            self.drain_roots(true);
        }
        if !self.wide.is_empty() {
            self.drain_wide(true);
        }
        self.drain_parents(true);
        self.drain_branching(true);
        self.drain_leaves();
    }

    /// Pays for a register of nodes, and returns their slack. Those that cannot be paid for have none.
    #[inline(always)]
    fn spend(&mut self, slack: V, tag: V) -> V {
        if self.count.is_by_element {
            return spend_by_element(&mut self.count.left, slack, tag);
        }
        self.count.left[0] -= V::LANES as i64;
        slack
    }

    /// Whether the nodes of all elements together have passed the limit of one.
    #[inline(always)]
    fn has_overrun(&self) -> bool {
        !self.count.is_by_element && self.count.left[0] < 0
    }

    /// The centre of the layer below the root of four streams.
    #[inline(always)]
    fn below_root(tree: &Tree<'_, V>, tag: V) -> Complex<V> {
        let sources = tag.to_sources();
        let symbol = symbol_at(tag, PLACES[0], tag.constant(0.0), tree.slicers[3].half);
        tree.slicers[2].centre.permute(sources).sub_product(tree.coupling(3, 2).permute(sources), symbol)
    }

    /// The centres of the lowest two layers, below a parent.
    #[inline(always)]
    fn below_parent(tree: &Tree<'_, V>, is_mixed: bool, tag: V) -> [Complex<V>; 2] {
        let sources = tag.to_sources();
        let zero = tag.constant(0.0);
        let mut centres = [tree.slicers[0].centre.permute(sources), tree.slicers[1].centre.permute(sources)];
        let half = if is_mixed { tree.slicers[2].half.permute(sources) } else { tree.slicers[2].half };
        if tree.slicers.len() == 4 {
            let root = symbol_at(tag, PLACES[0], digits(tag, PLACES[1][1]), tree.slicers[3].half);
            for layer in 0..2 {
                centres[layer] = centres[layer].sub_product(tree.coupling(3, layer).permute(sources), root);
            }
        }
        let symbol = if tree.slicers.len() == 4 {
            symbol_at(tag, PLACES[1], zero, half)
        } else {
            symbol_at(tag, PLACES[0], zero, half)
        };
        for layer in 0..2 {
            centres[layer] = centres[layer].sub_product(tree.coupling(2, layer).permute(sources), symbol);
        }
        centres
    }

    /// Tries the nearest three by three children of each root symbol, without a branch.
    #[inline(never)]
    fn drain_roots(&mut self, is_last: bool) {
        let isa = self.tree.offset.isa();
        enabled!(isa, {
            let tree = self.tree.of_size(4);
            let count = self.roots.ready(isa, is_last);
            let open = if self.has_overrun() { 0 } else { count };
            for register in 0..open {
                self.children[register].centre = Self::below_root(&tree, self.roots.get(isa, register)[1]);
            }
            for register in 0..open {
                let [slack, tag] = self.roots.get(isa, register);
                let slack = self.spend(slack, tag);
                let layer = Gathered::new(&tree, 2, tag.to_sources(), self.is_mixed);
                let centre = self.children[register].centre;
                let (re, rows, other_row) = layer.nearest_three(&layer.re, centre.re);
                let (im, columns, other_column) = layer.nearest_three(&layer.im, centre.im);
                let other = (other_row + columns[0]).min(other_column + rows[0]);
                let left = other.if_less(slack, slack.constant(-1.0), slack);
                let rows = [left - rows[0], left - rows[1], left - rows[2]];
                let first = with_child(tag, &layer, Complex { re, im });
                self.children[register] = Children {
                    centre,
                    rows,
                    columns,
                    first,
                    wide: other.if_less(slack, slack, slack.constant(-1.0)),
                };
            }
            for register in 0..open {
                let Children { rows, columns, first: tag, wide, .. } = self.children[register];
                self.wide.push(wide, self.roots.get(isa, register)[1]);
                self.parents.with(
                    #[inline(always)]
                    |parents| {
                        unroll!(true, row in 0..3 => unroll!(true, column in 0..3 => {
                            let steps = [0.0, -1.0, 1.0];
                            let step = steps[row] * PLACES[1][0] as f64 + steps[column] * PLACES[1][1] as f64;
                            parents.push(rows[row] - columns[column], tag + tag.constant(step));
                        }))
                    },
                );
                if self.parents.is_full() {
                    self.drain_parents(false);
                }
                if self.wide.is_full() {
                    self.drain_wide(false);
                }
            }
            self.roots.release(isa, count);
        })
    }

    #[inline(never)]
    fn drain_wide(&mut self, is_last: bool) {
        let isa = self.tree.offset.isa();
        enabled!(isa, {
            let tree = self.tree.of_size(4);
            let count = self.wide.ready(isa, is_last);
            for register in 0..count {
                let [slack, tag] = self.wide.get(isa, register);
                let layer = Gathered::new(&tree, 2, tag.to_sources(), self.is_mixed);
                layer.for_each_child(
                    Self::below_root(&tree, tag),
                    slack,
                    #[inline(always)]
                    |symbol, slack| {
                        self.parents.push(slack, with_child(tag, &layer, symbol));
                        if self.parents.is_full() {
                            self.drain_parents(false);
                        }
                    },
                );
            }
            self.wide.release(isa, count);
        })
    }

    /// Takes the cheapest child of each parent down to its leaf. Few have a second child.
    #[inline(never)]
    fn drain_parents(&mut self, is_last: bool) {
        let isa = self.tree.offset.isa();
        enabled!(isa, {
            let tree = self.tree;
            let is_mixed = self.is_mixed;
            let ready = self.parents.ready(isa, is_last);
            let count = if self.has_overrun() { 0 } else { ready };
            match tree.slicers.len() {
                4 => self.find_centres(&tree.of_size(4), count),
                _ => self.find_centres(&tree.of_size(3), count),
            }
            for register in 0..count {
                let tag = self.parents.get(isa, register)[1];
                let Stage { slack, centres, .. } = self.stages[register];
                let layer = Gathered::new(&tree, 1, tag.to_sources(), is_mixed);
                let (symbol, cost, aim) = layer.slice(centres[1]);
                let left = slack - cost;
                let second = layer.margin(symbol, aim);
                let last = centres[0].sub_product(tree.coupling(1, 0).permute(tag.to_sources()), symbol);
                let stage = &mut self.stages[register];
                stage.centres[0] = last;
                stage.first = left;
                stage.second = left - second;
            }
            for register in 0..count {
                let tag = self.parents.get(isa, register)[1];
                let stage = &mut self.stages[register];
                stage.first = stage.first
                    - Gathered::new(&tree, 0, tag.to_sources(), is_mixed).slice(stage.centres[0]).1;
            }
            for register in 0..count {
                let tag = self.parents.get(isa, register)[1];
                let Stage { slack, first, second, .. } = self.stages[register];
                self.leaves.push(first, tag);
                self.branching.push_lanes(slack, tag, slack.constant(0.0).less(second));
                if self.leaves.is_full() {
                    self.drain_leaves();
                }
                if self.branching.is_full() {
                    self.drain_branching(false);
                }
            }
            self.parents.release(isa, ready);
        })
    }

    #[inline(always)]
    fn find_centres(&mut self, tree: &Tree<'_, V>, count: usize) {
        for register in 0..count {
            let [slack, tag] = self.parents.get(tree.offset.isa(), register);
            self.stages[register].slack = self.spend(slack, tag);
            self.stages[register].centres = Self::below_parent(tree, self.is_mixed, tag);
        }
    }

    #[inline(never)]
    fn drain_branching(&mut self, is_last: bool) {
        let isa = self.tree.offset.isa();
        enabled!(isa, {
            let tree = self.tree;
            let count = self.branching.ready(isa, is_last);
            for register in 0..count {
                let [slack, tag] = self.branching.get(isa, register);
                let sources = tag.to_sources();
                let centres = Self::below_parent(&tree, self.is_mixed, tag);
                let last = Gathered::new(&tree, 0, sources, self.is_mixed);
                let coupling = tree.coupling(1, 0).permute(sources);
                let mut most = slack.constant(0.0);
                Gathered::new(&tree, 1, sources, self.is_mixed).for_each_child(
                    centres[1],
                    slack,
                    #[inline(always)]
                    |symbol, slack| {
                        most = (slack - last.slice(centres[0].sub_product(coupling, symbol)).1).max(most);
                    },
                );
                self.leaves.push(most, tag);
                if self.leaves.is_full() {
                    self.drain_leaves();
                }
            }
            self.branching.release(isa, count);
        })
    }

    #[inline(never)]
    fn drain_leaves(&mut self) {
        let [by_row, by_column] = &mut self.least;
        let [row_radii, column_radii] = &self.radii;
        for (&slack, &tag) in self.leaves.drain() {
            let tag = (tag - no_tag()).to_count();
            let lane = tag % V::LANES;
            let row = tag / PLACES[0][0] % MAX_LEVELS;
            let column = tag / PLACES[0][1] % MAX_LEVELS;
            let distance = row_radii[row].lane(lane).greater(column_radii[column].lane(lane)) - slack;
            for least in [&mut by_row[row * V::LANES + lane], &mut by_column[column * V::LANES + lane]] {
                *least = distance.lesser(*least);
            }
        }
    }
}

#[inline(never)]
fn spend_by_element<V: Vector<Scalar: Real>>(left: &mut [i64; MAX_LANES], slack: V, tag: V) -> V {
    enabled!(
        slack.isa(),
        V::from_fn(slack.isa(), |lane| {
            let left = &mut left[tag.lane(lane).decompose().0 as usize % V::LANES];
            *left -= i64::from(slack.lane(lane) > <V::Scalar>::ZERO);
            if *left < 0 { -<V::Scalar>::ONE } else { slack.lane(lane) }
        })
    )
}
