//! Absorbs the noise of a Selling graph into its edges, so that every cut keeps its weight. O(n²).
//!
//! An error of `t |b|` in each vector moves each inner product by about `t |b|²`, which may be as much as a
//! light cut weighs. But it moves the sum `v` of a cluster of vectors by only `t |b|`, and so the weight
//! between two clusters by only `t |b| |v|`: the errors across a cut nearly cancel. Dropping those that are
//! no edge would leave those of the edges uncancelled.
//!
//! So clusters merge, the most tightly joined first. If one half of a new cluster has an edge to a third and
//! the other half only noise, the noise is added to that edge. Squared distances then err by `t` times the
//! root of the range of the weights, as they do for the vectors themselves, and not by `t` times that range.

use crate::error::Result;
use crate::graph::{Triangle, pairs, position};
use crate::memory::{Buffer, Memory};
use crate::numeric::Real;

/// Marks a link that holds only noise.
const NOISE: u32 = 1 << 31;

/// What lies between two clusters.
#[derive(Clone, Copy)]
struct Link<T> {
    total: T,
    /// The position of its heaviest edge. Or, with [`NOISE`], the position where an edge would go.
    edge: u32,
}

impl<T: Real> Link<T> {
    fn is_noise(self) -> bool {
        self.edge & NOISE != 0
    }

    /// How tightly it joins its clusters.
    fn strength(self) -> T {
        if self.is_noise() { T::ZERO } else { self.total }
    }
}

/// A cluster has the number of one of its vertices.
struct Clusters<'t, T> {
    /// The two fields of the links, as triangles.
    totals: Buffer<'t, T>,
    edges: Buffer<'t, u32>,
    /// The clusters that are left are `live[..count]`.
    live: Buffer<'t, u32>,
    count: usize,
    /// For each cluster: its strongest link, the length of its sum, and the root of its squared lengths' sum.
    sizes: Buffer<'t, [T; 3]>,
}

const STRONGEST: usize = 0;
const LENGTH: usize = 1;
const REACH: usize = 2;

pub(super) fn temporary_bytes<T: Real>(vertices: usize) -> usize {
    Memory::measure(|temporary| Clusters::<T>::take(vertices, temporary).map(drop))
}

/// Leaves in `graph` only positive weights: those that are edges, with the rest absorbed into them. Noise
/// that an `error` of that relative size in the vectors cannot explain is an edge after all, if it is
/// positive. Returns false if some of it is negative.
#[inline(never)]
pub(super) fn absorb_noise<T: Real>(
    graph: &mut Triangle<'_, T>,
    lengths: &[T],
    is_edge: impl Fn(usize, usize, T) -> bool,
    error: T,
    temporary: &mut Memory<'_>,
) -> Result<bool> {
    let weights = graph.weights_mut();
    let mut clusters = Clusters::take(lengths.len(), temporary)?;
    for (j, &length) in lengths.iter().enumerate() {
        clusters.live[j] = j as u32;
        clusters.sizes[j] = [T::ZERO, length, length];
        for i in 0..j {
            let at = position(i, j);
            let mark = if is_edge(i, j, weights[at]) { 0 } else { NOISE };
            clusters.set_link(i, j, Link { total: weights[at], edge: at as u32 | mark });
            weights[at] = clusters.link(i, j).strength();
        }
    }
    let mut is_faithful = true;
    while let Some([kept, gone]) = clusters.tightest_pair(weights) {
        clusters.merge(kept, gone, weights);
        is_faithful &= clusters.judge_noise(kept, error, weights);
    }
    Ok(is_faithful)
}

impl<'t, T: Real> Clusters<'t, T> {
    fn take(vertices: usize, temporary: &mut Memory<'t>) -> Result<Self> {
        Ok(Self {
            totals: temporary.take(pairs(vertices))?,
            edges: temporary.take(pairs(vertices))?,
            live: temporary.take(vertices)?,
            count: vertices,
            sizes: temporary.take(vertices)?,
        })
    }

    fn link(&self, a: usize, b: usize) -> Link<T> {
        Link { total: self.totals[position(a, b)], edge: self.edges[position(a, b)] }
    }

    fn set_link(&mut self, a: usize, b: usize, link: Link<T>) {
        self.totals[position(a, b)] = link.total;
        self.edges[position(a, b)] = link.edge;
        for cluster in [a, b] {
            let strongest = &mut self.sizes[cluster][STRONGEST];
            *strongest = strongest.greater(link.strength());
        }
    }

    /// Makes an edge of a link's noise, which must be positive.
    fn promote(&mut self, a: usize, b: usize, weights: &mut [T]) {
        let Link { total, edge } = self.link(a, b);
        weights[(edge & !NOISE) as usize] += total;
        self.set_link(a, b, Link { total, edge: edge & !NOISE });
    }

    /// The live cluster, other than `except`, with the greatest `key`.
    fn best(&self, except: usize, key: impl Fn(usize) -> T) -> Option<usize> {
        let others =
            self.live[..self.count].iter().map(|&cluster| cluster as usize).filter(|&other| other != except);
        others.reduce(|best, other| if key(other) > key(best) { other } else { best })
    }

    /// The next two to merge. Where only noise is left, the greatest of it becomes an edge, so that the
    /// graph stays connected.
    fn tightest_pair(&mut self, weights: &mut [T]) -> Option<[usize; 2]> {
        let first = self.best(usize::MAX, |cluster| self.sizes[cluster][STRONGEST])?;
        let mut second = self.best(first, |other| self.link(first, other).strength())?;
        if self.link(first, second).is_noise() {
            second = self.best(first, |other| self.link(first, other).total)?;
            if self.link(first, second).is_noise() && self.link(first, second).total > T::ZERO {
                self.promote(first, second, weights);
            }
        }
        Some([first, second])
    }

    fn merge(&mut self, kept: usize, gone: usize, weights: &mut [T]) {
        let place = self.live.iter().position(|&cluster| cluster as usize == gone).expect("it is live");
        self.count -= 1;
        self.live.swap(place, self.count);
        let [own, other] = [kept, gone].map(|cluster| self.sizes[cluster][REACH]);
        self.sizes[kept] = [T::ZERO, T::ZERO, (own * own + other * other).sqrt()];
        let mut cut = T::ZERO;
        for index in 0..self.count {
            let third = self.live[index] as usize;
            if third != kept {
                let link = combine(self.link(kept, third), self.link(gone, third), weights);
                self.set_link(kept, third, link);
                cut += link.total;
            }
        }
        self.sizes[kept][LENGTH] = cut.abs().sqrt();
    }

    /// Tests the noise on the links of a new `cluster`, as [`absorb_noise`] describes.
    fn judge_noise(&mut self, cluster: usize, error: T, weights: &mut [T]) -> bool {
        let mut is_faithful = true;
        for index in 0..self.count {
            let other = self.live[index] as usize;
            if other == cluster || !self.link(cluster, other).is_noise() {
                continue;
            }
            let [a, b] = [cluster, other].map(|cluster| self.sizes[cluster]);
            let explained = error * (a[LENGTH] * b[REACH] + b[LENGTH] * a[REACH]);
            let total = self.link(cluster, other).total;
            is_faithful &= total >= -explained;
            if total > explained {
                self.promote(cluster, other, weights);
            }
        }
        is_faithful
    }
}

/// The link of a new cluster, from those of its halves.
fn combine<T: Real>(a: Link<T>, b: Link<T>, weights: &mut [T]) -> Link<T> {
    let rank = |link: Link<T>| {
        if link.is_noise() { (false, link.total) } else { (true, weights[link.edge as usize]) }
    };
    let (main, other) = if rank(a) >= rank(b) { (a, b) } else { (b, a) };
    if other.is_noise() && !main.is_noise() {
        let gathered = weights[main.edge as usize] + other.total;
        weights[main.edge as usize] = gathered.greater(T::ZERO);
        if gathered <= T::ZERO {
            // The edge was itself no more than noise.
            return Link { total: gathered, edge: main.edge | NOISE };
        }
    }
    Link { total: main.total + other.total, edge: main.edge }
}
