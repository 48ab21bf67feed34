//! Lists the points within a sphere, many nodes at a time.
//!
//! It is the search for large trees, where it is 2 to 5 times faster than a depth-first sphere decoder.
//!
//! Each layer of the tree has a queue of nodes. Its nodes share vector registers, and take no branch each. Their
//! children fill the queue below, which is searched to its end before it is filled again. So a small tree is walked
//! breadth first, a large one depth first, and a node's ancestors are all still in place when it turns out to be a
//! leaf.
//!
//! A node carries its centres for all lower layers. It is made only if the nearest integer of its own layer is
//! within the sphere too. Few nodes of a large tree get far down, so the lowest centres wait for those that do.

use super::gram_schmidt::{FARTHEST, GramSchmidt, subtract_row};
use crate::graph::members;
use crate::memory::{Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// The nodes that are served at once. Two children of each fit one word of bits.
const BATCH: usize = 32;

/// The nodes of a queue.
const ROOM: usize = 4 * BATCH;

/// Above this dimension a queue is three short batches, which keeps the rows to megabytes.
const FULL_DIMENSION: usize = 64;
const SHORT_BATCH: usize = 8;

/// From this many layers, the centres of the lowest three tenths are deferred.
const DEFERRING_LAYERS: usize = 24;

/// Arrays whose lengths are powers of two would fall on the same lines of the cache.
const SPARE: usize = 8;

/// One number for each node of a queue.
type Column<T> = [T; ROOM + SPARE];

/// A queue's columns: the squared distance so far, the centres on its own layer and on the next, and the integer
/// of the layer above.
type Queue<T> = [Column<T>; 4];
const DISTANCE: usize = 0;
const CENTRE: usize = 1;
const NEXT_CENTRE: usize = 2;
const INTEGER: usize = 3;

/// How far a queue has been served.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Cursor {
    count: usize,
    /// The first node of the current batch.
    first: usize,
    /// How many integers on each side of their centres that batch has tried, and its nodes that have more to try.
    reach: u32,
    unfinished: u32,
}

impl Cursor {
    fn new(count: usize) -> Self {
        Self { count, first: 0, reach: 0, unfinished: u32::MAX }
    }
}

/// Two integers for each node of a batch, one on each side of its centre, then the distances and the next centres
/// that they lead to.
type Offers<T> = [[T; 2 * BATCH]; 3];

pub(super) struct Frontier<'a, T: 'static> {
    factors: &'a GramSchmidt<T>,
    top: usize,
    /// The layers whose centres are brought up to date only on the way into them; whole registers.
    deferred: usize,
    batch: usize,
    room: usize,
    cursors: &'a mut [Cursor],
    queues: &'a mut [Queue<T>],
    parents: &'a mut [Column<u8>],
    /// For each node, its padded centres.
    rows: &'a mut [T],
    offers: &'a mut [Offers<T>],
}

/// The entries of one row on each layer below this one.
fn rows_below<T: Real>(layer: usize) -> usize {
    let whole = layer / T::LANES;
    let rest = layer % T::LANES;
    T::LANES * (whole + 1) * (T::LANES * whole / 2 + rest)
}

pub(super) fn scratch_bytes<T: Real>(factors: &GramSchmidt<T>) -> usize {
    measure(|tally| Frontier::new(factors, 0, tally))
}

impl<'a, T: Real> Frontier<'a, T> {
    /// For searches of the layers up to `top`.
    #[inline(always)]
    pub fn new<'s: 'a>(factors: &'a GramSchmidt<T>, top: usize, source: &mut impl Source<'s>) -> Self {
        let n = factors.n;
        let (batch, room) = if n <= FULL_DIMENSION { (BATCH, ROOM) } else { (SHORT_BATCH, 3 * SHORT_BATCH) };
        Self {
            factors,
            top,
            deferred: if top < DEFERRING_LAYERS { 0 } else { 3 * (top + 1) / 10 / T::LANES * T::LANES },
            batch,
            room,
            offers: source.take(1),
            cursors: source.take(n),
            queues: source.take(n),
            parents: source.take(n),
            rows: source.take((room + 1) * rows_below::<T>(n)),
        }
    }

    /// Makes a root that starts at `distance`, with a `centre` on each layer. A tree that defers centres has only one.
    #[inline(always)]
    pub fn add_root(&mut self, root: usize, distance: T, centre: impl Fn(usize) -> T) {
        let top = self.top;
        let width = padded::<T>(self.top + 1);
        debug_assert!(root == 0 || self.deferred == 0);
        let row = &mut self.rows[(self.room + 1) * rows_below::<T>(top) + root * width..][..width];
        row[width - T::LANES..].fill(T::ZERO);
        for (layer, entry) in row[..=top].iter_mut().enumerate() {
            *entry = centre(layer);
        }
        let queue = &mut self.queues[top];
        queue[DISTANCE][root] = distance;
        queue[CENTRE][root] = row[top];
        queue[NEXT_CENTRE][root] = row[top - 1];
    }

    /// Shows `visit` each leaf under so many `roots` whose squared distance is below `limit`, and takes a new limit
    /// from it. Each layer keeps only its `fraction` of that limit. Returns false if the `nodes` ran out first.
    #[inline(always)]
    pub fn search<I: Isa>(
        &mut self,
        isa: I,
        roots: usize,
        mut limit: T,
        fraction: impl Fn(usize) -> T,
        nodes: &mut u64,
        mut visit: impl FnMut(Leaf<'_, 'a, T>, T) -> T,
    ) -> bool {
        let mut layer = self.top;
        self.cursors[layer] = Cursor::new(roots);
        while layer <= self.top {
            if self.cursors[layer].first >= self.cursors[layer].count {
                layer += 1;
                continue;
            }
            let Some(count) = self.fill_below(isa, layer, fraction(layer) * limit, nodes) else {
                return false;
            };
            if layer > 1 {
                layer -= 1;
                self.cursors[layer] = Cursor::new(count);
                if self.deferred > 0 && layer == self.deferred + 1 {
                    *nodes = nodes.saturating_sub((count * (self.top - layer) / 2) as u64);
                    (0..count).for_each(|node| self.catch_up(isa, node));
                }
                continue;
            }
            for index in 0..count {
                let [distance, centre] =
                    [DISTANCE, CENTRE].map(|column| self.queues[0][column][index % ROOM]);
                let miss = centre - centre.nearest();
                let distance = distance + self.factors.heights_sq[0] * miss * miss;
                if distance < limit {
                    limit = visit(Leaf { frontier: self, index }, distance);
                }
            }
        }
        true
    }

    /// Fills in the deferred centres of a node that is just above them, from its root and its ancestors' integers.
    #[inline(always)]
    fn catch_up<I: Isa>(&mut self, isa: I, node: usize) {
        let layer = self.deferred + 1;
        let length = self.deferred;
        let (rows, roots) = self.rows.split_at_mut((self.room + 1) * rows_below::<T>(self.top));
        let row =
            &mut rows[(self.room + 1) * rows_below::<T>(layer) + node * padded::<T>(layer + 1)..][..length];
        row.copy_from_slice(&roots[..length]);
        let mut node = node;
        let mu = &*self.factors.mu;
        let stride = padded::<T>(self.factors.n);
        for layer in layer..self.top {
            let integer = self.queues[layer][INTEGER][node % ROOM];
            subtract_row(isa, row, integer, &mu[(layer + 1) * stride..][..length]);
            node = self.parents[layer][node % ROOM].into();
        }
    }

    /// Serves a queue until it ends or the one below is full. Returns the nodes there, unless `nodes` ran out.
    #[inline(always)]
    fn fill_below<I: Isa>(&mut self, isa: I, layer: usize, limit: T, nodes: &mut u64) -> Option<usize> {
        let (below, own) = self.queues.split_at_mut(layer);
        let (child_rows, parent_rows) = self.rows.split_at_mut((self.room + 1) * rows_below::<T>(layer));
        let width = padded::<T>(layer);
        let skip = if layer > self.deferred + 1 { self.deferred } else { 0 };
        let mut children = Children {
            next: layer.saturating_sub(2) - skip,
            strides: [width, padded::<T>(layer + 1)],
            mu: &self.factors.row(layer)[skip..width],
            parent_rows: &parent_rows[skip..],
            rows: &mut child_rows[(self.room + 1) * (rows_below::<T>(layer) - width) + skip..],
            queue: &mut below[layer - 1],
            parents: &mut self.parents[layer - 1],
            count: 0,
        };
        let cursor = &mut self.cursors[layer];
        let offers = &mut self.offers[0];
        while cursor.first < cursor.count && children.count + 2 * self.batch <= self.room {
            let first = cursor.first;
            let count = (cursor.count - cursor.first).min(self.batch);
            cursor.unfinished &= u32::MAX >> (BATCH - count);
            *nodes = nodes.checked_sub(cursor.unfinished.count_ones().into())?;
            let (within, unfinished) = offer(isa, self.factors, layer, &own[0], *cursor, limit, offers);
            match if I::IS_NATIVE { (width - skip) / T::LANES } else { 0 } {
                1 => children.add(isa, T::LANES, first, within, offers),
                2 => children.add(isa, 2 * T::LANES, first, within, offers),
                3 => children.add(isa, 3 * T::LANES, first, within, offers),
                4 => children.add(isa, 4 * T::LANES, first, within, offers),
                5 => children.add(isa, 5 * T::LANES, first, within, offers),
                _ => children.add(isa, width - skip, first, within, offers),
            }
            *cursor = match unfinished {
                0 => Cursor { first: first + count, ..Cursor::new(cursor.count) },
                unfinished => Cursor { reach: cursor.reach.saturating_add(1), unfinished, ..*cursor },
            };
        }
        Some(children.count)
    }
}

/// Fills the `offers` for the unfinished nodes at the `cursor`. Returns, as bits, those that lead within the sphere,
/// and the nodes that have farther integers within it too.
#[inline(always)]
fn offer<T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    layer: usize,
    queue: &Queue<T>,
    cursor: Cursor,
    limit: T,
    [integers, distances, nexts]: &mut Offers<T>,
) -> (u64, u32) {
    let height_sq = isa.splat(factors.heights_sq[layer]);
    let next_height_sq = isa.splat(factors.heights_sq[layer - 1]);
    let mu = isa.splat(-factors.row(layer)[layer - 1]);
    let farthest = isa.splat(factors.starts[layer][FARTHEST]);
    let limit = isa.splat(limit);
    let one = isa.splat(T::ONE);
    let rounder = isa.splat(T::ROUNDER);
    let reach = isa.splat(T::from_integer(cursor.reach.into()));
    let mut within = 0;
    let mut unfinished = 0;
    let mut waiting = cursor.unfinished;
    while waiting != 0 {
        let at = waiting.trailing_zeros() as usize / T::LANES * T::LANES;
        waiting &= !(((1 << T::LANES) - 1) << at);
        let node = (cursor.first + at) % ROOM;
        let so_far = isa.load(&queue[DISTANCE][node..]);
        let centre = isa.load(&queue[CENTRE][node..]);
        let next_centre = isa.load(&queue[NEXT_CENTRE][node..]);
        let nearest = (centre + rounder) - rounder;
        let toward = centre.if_less(nearest, isa.splat(-T::ONE), one);
        let mut bits = 0;
        for (side, integer) in [(0, nearest - toward * reach), (BATCH, toward.mul_add(reach + one, nearest))]
        {
            let miss = centre - integer;
            let distance = (height_sq * miss).mul_add(miss, so_far);
            let next = mu.mul_add(integer, next_centre);
            let next_miss = next - ((next + rounder) - rounder);
            integer.store(&mut integers[side + at..]);
            distance.store(&mut distances[side + at..]);
            next.store(&mut nexts[side + at..]);
            bits |= u64::from((next_height_sq * next_miss).mul_add(next_miss, distance).less(limit)) << side;
        }
        within |= bits << at;
        let beyond = reach + one + (centre - nearest).abs();
        unfinished |=
            ((height_sq * beyond).mul_add(beyond, so_far).less(limit) & beyond.less(farthest)) << at;
    }
    (within & (u64::from(cursor.unfinished) * (1 << BATCH | 1)), unfinished & cursor.unfinished)
}

/// The queue that is being filled. Its rows and those of the parents start at the first centre that is not deferred.
struct Children<'n, T> {
    /// The place of a child's next centre.
    next: usize,
    /// From one child's row to the next, and from one parent's.
    strides: [usize; 2],
    mu: &'n [T],
    parent_rows: &'n [T],
    rows: &'n mut [T],
    queue: &'n mut Queue<T>,
    parents: &'n mut Column<u8>,
    count: usize,
}

impl<T: Real> Children<'_, T> {
    /// Adds the offers that are `within` the sphere, from the batch at `first`. Their rows have this `width`.
    #[inline(always)]
    fn add<I: Isa>(&mut self, isa: I, width: usize, first: usize, within: u64, offers: &Offers<T>) {
        let mu = &self.mu[..width];
        let next = self.next.min(width - 1);
        let [stride, parent_stride] = self.strides;
        let mut child = self.count;
        for bit in members(0, within) {
            let parent = first + bit % BATCH;
            let integer = offers[0][bit % (2 * BATCH)];
            let old = &self.parent_rows[parent * parent_stride..][..width];
            let new = &mut self.rows[child * stride..][..width];
            let times = isa.splat(-integer);
            for at in (0..width / T::LANES).map(|register| register * T::LANES) {
                times.mul_add(isa.load(&mu[at..]), isa.load(&old[at..])).store(&mut new[at..]);
            }
            self.queue[DISTANCE][child % ROOM] = offers[1][bit % (2 * BATCH)];
            self.queue[CENTRE][child % ROOM] = offers[2][bit % (2 * BATCH)];
            self.queue[NEXT_CENTRE][child % ROOM] = old[next] - integer * mu[next];
            self.queue[INTEGER][child % ROOM] = integer;
            self.parents[child % ROOM] = parent as u8;
            child += 1;
        }
        self.count = child;
    }
}

/// A point that a search has found.
pub(super) struct Leaf<'l, 'a, T: 'static> {
    frontier: &'l Frontier<'a, T>,
    index: usize,
}

impl<T: Real> Leaf<'_, '_, T> {
    /// How much farther the second nearest integer of the lowest layer is. That point is never listed.
    #[inline]
    pub fn lead(&self) -> T {
        let centre = self.frontier.queues[0][CENTRE][self.index % ROOM];
        self.frontier.factors.heights_sq[0] * (T::ONE - T::TWO * (centre - centre.nearest()).abs())
    }

    /// Calls `write` with each layer and its integer. Returns the root.
    #[inline(always)]
    pub fn trace(&self, mut write: impl FnMut(usize, T)) -> usize {
        let Frontier { queues, parents, top, .. } = self.frontier;
        let mut node = self.index;
        write(0, queues[0][CENTRE][node % ROOM].nearest());
        for (layer, (queue, parents)) in queues[..*top].iter().zip(&**parents).enumerate() {
            write(layer + 1, queue[INTEGER][node % ROOM]);
            node = parents[node % ROOM].into();
        }
        node
    }
}
