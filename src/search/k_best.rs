//! The `k` closest points, by depth-first enumeration.
//!
//! With no radius, a search starts by filling the list from its lowest layer alone, with points far beyond the `k`th.
//! So a long list is searched for in growing spheres, and the time is about linear in `k`.

use std::collections::BinaryHeap;

use super::budget::Best;
use super::depth_first::{self, Everywhere, Goal, Tree, enumerate};
use super::goals::TIE;
use crate::error::Result;
use crate::memory::{ALIGN, Scratch, sorted, with_capacity, zeros};

/// A list up to this long needs no radius.
const SHORT: usize = 64;

/// The squared radius beyond the closest point grows by this factor, which is squared while that finds nothing new.
const GROWTH: f64 = 1.5;

/// After this many spheres, the last has no radius.
const MAX_SPHERES: usize = 200;

/// Points of dimension `n`, nearest first.
pub(crate) struct Points {
    n: usize,
    pub integers: Vec<f64>,
    pub costs: Vec<f64>,
    /// No point that is not listed costs less, up to the margin that was asked for.
    pub next_cost: f64,
}

impl Points {
    pub fn with_capacity(n: usize, count: usize) -> Result<Self> {
        let integers = with_capacity(count.saturating_mul(n))?;
        Ok(Self { n, integers, costs: with_capacity(count)?, next_cost: 0.0 })
    }

    /// Adds a point, within the capacity. Its integers come in `pieces`.
    pub fn push(&mut self, pieces: &[&[f64]], cost: f64) {
        pieces.iter().for_each(|piece| self.integers.extend_from_slice(piece));
        self.costs.push(cost);
    }

    pub fn collect<'p>(n: usize, sorted: impl ExactSizeIterator<Item = (&'p [f64], f64)>) -> Result<Self> {
        let mut points = Self::with_capacity(n, sorted.len())?;
        sorted.for_each(|(integers, cost)| points.push(&[integers], cost));
        Ok(points)
    }

    pub fn row(&self, index: usize) -> &[f64] {
        &self.integers[index * self.n..][..self.n]
    }
}

/// The `k` best points that a search has shown it.
pub(crate) struct List {
    n: usize,
    k: usize,
    /// The bits of each point's cost, which sort as the costs do, and its place in `points`.
    heap: BinaryHeap<(u64, usize)>,
    points: Vec<f64>,
    /// The least cost of a point that was left out, or the squared radius.
    next_cost: f64,
    /// Such points are looked for up to this factor beyond the last one of the list.
    reach: f64,
    limit: f64,
    /// So that no point is listed twice: all that cost less than `settled` are listed already, as are the sorted
    /// `known`.
    settled: f64,
    known: Vec<(u64, usize)>,
}

impl List {
    /// Starts a larger sphere. `is_whole` says that the list holds every point of the last.
    fn widen(&mut self, radius_sq: f64, is_whole: bool) -> Result<()> {
        if is_whole {
            self.settled = self.limit;
        } else {
            self.known = sorted(self.heap.iter().copied())?;
        }
        self.next_cost = radius_sq;
        self.limit = radius_sq;
        Ok(())
    }

    #[inline]
    fn point(&self, place: usize) -> &[f64] {
        &self.points[place * self.n..][..self.n]
    }
}

impl Goal for List {
    fn limit(&self) -> f64 {
        self.limit
    }

    fn keep(&mut self, integers: &[f64], cost: f64) {
        let bits = cost.abs().to_bits();
        let equals = &self.known[self.known.partition_point(|&(other, _)| other < bits)..];
        if cost < self.settled
            || equals
                .iter()
                .take_while(|&&(other, _)| other == bits)
                .any(|&(_, place)| self.point(place) == integers)
        {
            return;
        }
        let mut entry = (bits, self.heap.len());
        if self.heap.len() < self.k {
            self.heap.push(entry);
        } else if let Some(mut worst) = self.heap.peek_mut() {
            self.next_cost = f64::from_bits(worst.0.max(bits));
            if bits < worst.0 {
                entry.1 = worst.1;
                *worst = entry;
            }
        }
        if entry.1 < self.k {
            self.points[entry.1 * self.n..][..self.n].copy_from_slice(integers);
        }
        if let Some(&(worst, _)) = self.heap.peek().filter(|_| self.heap.len() == self.k) {
            self.limit = (f64::from_bits(worst) * self.reach).min(self.next_cost) * (1.0 - TIE);
        }
    }
}

/// The `k` best points of a tree of `n` layers, which has at least so many. `search` shows them to a list, and
/// returns false once its nodes have run out. The next point is looked for within the relative `margin` of the last.
pub(crate) fn k_best(
    n: usize,
    k: usize,
    margin: f64,
    mut search: impl FnMut(&mut List) -> bool,
) -> Result<Best<Points>> {
    let points = zeros(k.saturating_mul(n))?;
    let heap = with_capacity(k)?.into();
    let reach = 1.0 + margin;
    let known = Vec::new();
    let mut list =
        List { n, k: k.min(SHORT), heap, points, next_cost: 0.0, reach, limit: 0.0, settled: 0.0, known };
    list.widen(f64::INFINITY, false)?;
    let mut is_proved = k == 0 || search(&mut list);
    if k > SHORT {
        let costs = list.heap.iter().map(|&(bits, _)| f64::from_bits(bits));
        let least = costs.clone().fold(f64::INFINITY, f64::min);

        let mut excess = (costs.fold(0.0, f64::max) - least).max(least * TIE);
        let mut growth = GROWTH;
        list.k = k;
        for sphere in 1..=MAX_SPHERES {
            let before = list.heap.len();
            excess *= growth;
            // Once the nodes have run out, any further points will do.
            let radius_sq = if is_proved && sphere < MAX_SPHERES { least + excess } else { f64::INFINITY };
            list.widen(radius_sq, is_proved && sphere > 1)?;
            is_proved &= search(&mut list);
            if list.heap.len() == k || list.limit == f64::INFINITY {
                break;
            }
            growth = if list.heap.len() > before { GROWTH } else { growth * growth };
        }
    }
    let order = core::mem::take(&mut list.heap).into_sorted_vec();
    let points =
        Points::collect(n, order.iter().map(|&(bits, place)| (list.point(place), f64::from_bits(bits))))?;
    Ok(Best { value: Points { next_cost: list.next_cost, ..points }, is_proved })
}

/// [`k_best`] without bounds.
pub(crate) fn k_closest(
    tree: Tree<'_, f64>,
    centres: &[f64],
    k: usize,
    margin: f64,
    nodes: &mut u64,
) -> Result<Best<Points>> {
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(tree.heights_sq.len()))?;
    k_best(tree.heights_sq.len(), k, margin, |list| {
        enumerate(tree, centres, &Everywhere, list, nodes, Scratch::new(&mut bytes))
    })
}
