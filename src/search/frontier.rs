//! Lists the points within a sphere, a layer of nodes at a time.
//!
//! Each level holds one layer. Its nodes share vector registers, and take no branch each. Their children fill the
//! layer below, which is searched to its end before it is filled again. So a small tree is walked breadth first, a
//! large one depth first, and a node's ancestors are all still in place when it turns out to be a leaf.
//!
//! A node carries its centres for all lower levels. It is made only if the nearest integer of its own level is
//! within the sphere too. Few nodes of a large tree get far down, so the lowest centres wait for those that do.

use super::levels::{FARTHEST, Levels, subtract_row};
use crate::graph::bits::members;
use crate::memory::{Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// The nodes that are served at once. Two children of each fit one word of bits.
const BATCH: usize = 32;

/// The nodes of a layer.
const ROOM: usize = 4 * BATCH;

/// Above this dimension a layer is three short batches, which keeps the rows to megabytes.
const FULL_DIMENSION: usize = 64;
const SHORT_BATCH: usize = 8;

/// From this many levels, the centres of the lowest three tenths are deferred.
const DEFERRING_LEVELS: usize = 24;

/// Arrays whose lengths are powers of two would fall on the same lines of the cache.
const SPARE: usize = 8;

/// One number for each node of a layer.
type Column<T> = [T; ROOM + SPARE];

/// A layer's columns: the squared distance so far, the centres on its own level and on the next, and the integer
/// of the level above.
type Layer<T> = [Column<T>; 4];
const DISTANCE: usize = 0;
const CENTRE: usize = 1;
const NEXT_CENTRE: usize = 2;
const INTEGER: usize = 3;

/// How far a layer has been served.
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
    #[inline(always)]
    fn new(count: usize) -> Self {
        Self { count, first: 0, reach: 0, unfinished: u32::MAX }
    }
}

/// Two integers for each node of a batch, one on each side of its centre, then the distances and the next centres
/// that they lead to.
type Offers<T> = [[T; 2 * BATCH]; 3];

pub(super) struct Frontier<'a, T: 'static> {
    levels: &'a Levels<T>,
    top: usize,
    /// The levels whose centres are brought up to date only on the way into them; whole registers.
    deferred: usize,
    batch: usize,
    room: usize,
    cursors: &'a mut [Cursor],
    layers: &'a mut [Layer<T>],
    parents: &'a mut [Column<u8>],
    /// For each node, its padded centres.
    rows: &'a mut [T],
    offers: &'a mut [Offers<T>],
}

/// The entries of one row on each level below this one.
#[inline(always)]
fn rows_below<T: Real>(level: usize) -> usize {
    let (whole, rest) = (level / T::LANES, level % T::LANES);
    T::LANES * (whole + 1) * (T::LANES * whole / 2 + rest)
}

pub(super) fn scratch_bytes<T: Real>(levels: &Levels<T>) -> usize {
    measure(|tally| Frontier::new(levels, 0, tally))
}

impl<'a, T: Real> Frontier<'a, T> {
    /// For searches of the levels up to `top`.
    #[inline(always)]
    pub fn new<'s: 'a>(levels: &'a Levels<T>, top: usize, source: &mut impl Source<'s>) -> Self {
        let n = levels.n;
        let (batch, room) = if n <= FULL_DIMENSION { (BATCH, ROOM) } else { (SHORT_BATCH, 3 * SHORT_BATCH) };
        Self {
            levels,
            top,
            deferred: if top < DEFERRING_LEVELS { 0 } else { 3 * (top + 1) / 10 / T::LANES * T::LANES },
            batch,
            room,
            offers: source.take(1),
            cursors: source.take(n),
            layers: source.take(n),
            parents: source.take(n),
            rows: source.take((room + 1) * rows_below::<T>(n)),
        }
    }

    /// Makes a root that starts at `distance`, with a `centre` on each level. A tree that defers centres has only one.
    #[inline(always)]
    pub fn plant(&mut self, root: usize, distance: T, centre: impl Fn(usize) -> T) {
        let (top, width) = (self.top, padded::<T>(self.top + 1));
        debug_assert!(root == 0 || self.deferred == 0);
        let row = &mut self.rows[(self.room + 1) * rows_below::<T>(top) + root * width..][..width];
        row[width - T::LANES..].fill(T::ZERO);
        for (level, entry) in row[..=top].iter_mut().enumerate() {
            *entry = centre(level);
        }
        let layer = &mut self.layers[top];
        layer[DISTANCE][root] = distance;
        layer[CENTRE][root] = row[top];
        layer[NEXT_CENTRE][root] = row[top - 1];
    }

    /// Shows `visit` each leaf under so many `roots` whose squared distance is below `limit`, and takes a new limit
    /// from it. Each level keeps only its `share` of that limit. Returns false if the `nodes` ran out first.
    #[inline(always)]
    pub fn search<I: Isa>(
        &mut self,
        isa: I,
        roots: usize,
        mut limit: T,
        share: impl Fn(usize) -> T,
        nodes: &mut u64,
        mut visit: impl FnMut(Leaf<'_, 'a, T>, T) -> T,
    ) -> bool {
        let mut level = self.top;
        self.cursors[level] = Cursor::new(roots);
        while level <= self.top {
            if self.cursors[level].first >= self.cursors[level].count {
                level += 1;
                continue;
            }
            let Some(count) = self.fill_below(isa, level, share(level) * limit, nodes) else { return false };
            if level > 1 {
                level -= 1;
                self.cursors[level] = Cursor::new(count);
                if self.deferred > 0 && level == self.deferred + 1 {
                    *nodes = nodes.saturating_sub((count * (self.top - level) / 2) as u64);
                    (0..count).for_each(|node| self.catch_up(isa, node));
                }
                continue;
            }
            for index in 0..count {
                let [distance, centre] =
                    [DISTANCE, CENTRE].map(|column| self.layers[0][column][index % ROOM]);
                let miss = centre - centre.nearest();
                let distance = distance + self.levels.heights_sq[0] * miss * miss;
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
        let (level, length) = (self.deferred + 1, self.deferred);
        let (rows, roots) = self.rows.split_at_mut((self.room + 1) * rows_below::<T>(self.top));
        let row =
            &mut rows[(self.room + 1) * rows_below::<T>(level) + node * padded::<T>(level + 1)..][..length];
        row.copy_from_slice(&roots[..length]);
        let (mut node, shares, stride) = (node, &*self.levels.shares, padded::<T>(self.levels.n));
        for level in level..self.top {
            let integer = self.layers[level][INTEGER][node % ROOM];
            subtract_row(isa, row, integer, &shares[(level + 1) * stride..][..length]);
            node = self.parents[level][node % ROOM].into();
        }
    }

    /// Serves a layer until it ends or the one below is full. Returns the nodes there, unless `nodes` ran out.
    #[inline(always)]
    fn fill_below<I: Isa>(&mut self, isa: I, level: usize, limit: T, nodes: &mut u64) -> Option<usize> {
        let (below, own) = self.layers.split_at_mut(level);
        let (child_rows, parent_rows) = self.rows.split_at_mut((self.room + 1) * rows_below::<T>(level));
        let (width, skip) = (padded::<T>(level), if level > self.deferred + 1 { self.deferred } else { 0 });
        let mut nursery = Nursery {
            next: level.saturating_sub(2) - skip,
            strides: [width, padded::<T>(level + 1)],
            shares: &self.levels.row(level)[skip..width],
            parent_rows: &parent_rows[skip..],
            rows: &mut child_rows[(self.room + 1) * (rows_below::<T>(level) - width) + skip..],
            layer: &mut below[level - 1],
            parents: &mut self.parents[level - 1],
            count: 0,
        };
        let (cursor, offers) = (&mut self.cursors[level], &mut self.offers[0]);
        while cursor.first < cursor.count && nursery.count + 2 * self.batch <= self.room {
            let (first, count) = (cursor.first, (cursor.count - cursor.first).min(self.batch));
            cursor.unfinished &= u32::MAX >> (BATCH - count);
            *nodes = nodes.checked_sub(cursor.unfinished.count_ones().into())?;
            let (within, unfinished) = offer(isa, self.levels, level, &own[0], *cursor, limit, offers);
            match (width - skip) / T::LANES {
                1 => nursery.add(isa, T::LANES, first, within, offers),
                2 => nursery.add(isa, 2 * T::LANES, first, within, offers),
                3 => nursery.add(isa, 3 * T::LANES, first, within, offers),
                4 => nursery.add(isa, 4 * T::LANES, first, within, offers),
                5 => nursery.add(isa, 5 * T::LANES, first, within, offers),
                _ => nursery.add(isa, width - skip, first, within, offers),
            }
            *cursor = match unfinished {
                0 => Cursor { first: first + count, ..Cursor::new(cursor.count) },
                unfinished => Cursor { reach: cursor.reach.saturating_add(1), unfinished, ..*cursor },
            };
        }
        Some(nursery.count)
    }
}

/// Fills the `offers` for the unfinished nodes at the `cursor`. Returns, as bits, those that lead within the sphere, and the
/// nodes that have farther integers within it too.
#[inline(always)]
fn offer<T: Real, I: Isa>(
    isa: I,
    levels: &Levels<T>,
    level: usize,
    layer: &Layer<T>,
    cursor: Cursor,
    limit: T,
    [integers, distances, nexts]: &mut Offers<T>,
) -> (u64, u32) {
    let (height_sq, next_height_sq) =
        (isa.splat(levels.heights_sq[level]), isa.splat(levels.heights_sq[level - 1]));
    let (share, farthest) =
        (isa.splat(-levels.row(level)[level - 1]), isa.splat(levels.starts[level][FARTHEST]));
    let (limit, one, rounder) = (isa.splat(limit), isa.splat(T::ONE), isa.splat(T::ROUNDER));
    let reach = isa.splat(T::from_integer(cursor.reach.into()));
    let (mut within, mut unfinished, mut waiting) = (0, 0, cursor.unfinished);
    while waiting != 0 {
        let at = waiting.trailing_zeros() as usize / T::LANES * T::LANES;
        waiting &= !(((1 << T::LANES) - 1) << at);
        let node = (cursor.first + at) % ROOM;
        let (so_far, centre) = (isa.load(&layer[DISTANCE][node..]), isa.load(&layer[CENTRE][node..]));
        let next_centre = isa.load(&layer[NEXT_CENTRE][node..]);
        let nearest = (centre + rounder) - rounder;
        let toward = centre.if_less(nearest, isa.splat(-T::ONE), one);
        let mut bits = 0;
        for (side, integer) in [(0, nearest - toward * reach), (BATCH, toward.mul_add(reach + one, nearest))]
        {
            let miss = centre - integer;
            let distance = (height_sq * miss).mul_add(miss, so_far);
            let next = share.mul_add(integer, next_centre);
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

/// The layer that is being filled. Its rows and those of the parents start at the first centre that is not deferred.
struct Nursery<'n, T> {
    /// The place of a child's next centre.
    next: usize,
    /// From one child's row to the next, and from one parent's.
    strides: [usize; 2],
    shares: &'n [T],
    parent_rows: &'n [T],
    rows: &'n mut [T],
    layer: &'n mut Layer<T>,
    parents: &'n mut Column<u8>,
    count: usize,
}

impl<T: Real> Nursery<'_, T> {
    /// Adds the offers that are `within` the sphere, from the batch at `first`. Their rows have this `width`.
    #[inline(always)]
    fn add<I: Isa>(&mut self, isa: I, width: usize, first: usize, within: u64, offers: &Offers<T>) {
        let (shares, next, [stride, parent_stride]) =
            (&self.shares[..width], self.next.min(width - 1), self.strides);
        let mut child = self.count;
        for bit in members(0, within) {
            let (parent, integer) = (first + bit % BATCH, offers[0][bit % (2 * BATCH)]);
            let old = &self.parent_rows[parent * parent_stride..][..width];
            let new = &mut self.rows[child * stride..][..width];
            let times = isa.splat(-integer);
            for at in (0..width / T::LANES).map(|register| register * T::LANES) {
                times.mul_add(isa.load(&shares[at..]), isa.load(&old[at..])).store(&mut new[at..]);
            }
            self.layer[DISTANCE][child % ROOM] = offers[1][bit % (2 * BATCH)];
            self.layer[CENTRE][child % ROOM] = offers[2][bit % (2 * BATCH)];
            self.layer[NEXT_CENTRE][child % ROOM] = old[next] - integer * shares[next];
            self.layer[INTEGER][child % ROOM] = integer;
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
    /// How much farther the second nearest integer of the lowest level is. That point is never listed.
    #[inline(always)]
    pub fn lead(&self) -> T {
        let centre = self.frontier.layers[0][CENTRE][self.index % ROOM];
        self.frontier.levels.heights_sq[0] * (T::ONE - T::TWO * (centre - centre.nearest()).abs())
    }

    /// Calls `write` with each level and its integer. Returns the root.
    #[inline(always)]
    pub fn trace(&self, mut write: impl FnMut(usize, T)) -> usize {
        let Frontier { layers, parents, top, .. } = self.frontier;
        let mut node = self.index;
        write(0, layers[0][CENTRE][node % ROOM].nearest());
        for (level, (layer, parents)) in layers[..*top].iter().zip(&**parents).enumerate() {
            write(level + 1, layer[INTEGER][node % ROOM]);
            node = parents[node % ROOM].into();
        }
        node
    }
}
