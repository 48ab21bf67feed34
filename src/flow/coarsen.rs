//! A start for a graph that has edge offsets but no coordinates, by contracting it level by level.
//!
//! At each level every cluster joins the neighbour whose relative integer it is surest of, as in
//! Borůvka's spanning tree. Edges that become parallel merge into one, with their weights' sum and
//! their offsets' mean. So large clusters are aligned on the evidence of their whole border, and noise
//! leaves only local errors. Clusters at least halve at each level: O(edges log vertices) at worst,
//! and O(edges) on a grid.
//!
//! A clean target needs less care. So one pass first joins along every edge whose offset is nearly whole,
//! and is undone if those edges contradict one another. Then the noise that belongs to single vertices is
//! first taken from the offsets, because one false join can leave a large region a whole step off.

use crate::graph::{Adjacency, Forest, Network, along};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

const NONE: u32 = u32::MAX;

/// An offset this near an integer is nearly whole.
const NEARLY_WHOLE: f64 = 0.25;

/// The first pass is undone if more than one edge in this many contradicts it.
const EDGES_PER_CONFLICT: usize = 2048;

/// The fraction of a vertex's disagreement with its neighbours that is put down to its own noise.
const NOISE_FRACTION: f64 = 0.7;

/// The graph of clusters. Edge `e` asks that `ends[e][0]` exceed `ends[e][1]` by `offsets[e]`.
struct Coarse<'a, T> {
    ends: &'a mut [[u32; 2]],
    weights: &'a mut [T],
    offsets: &'a mut [T],
    count: usize,
    /// The edges by their lesser end, as linked lists: the first of each cluster, and the next of each edge.
    lists: &'a mut [u32],
    next: &'a mut [u32],
}

struct Arrays<'a, T> {
    parents: &'a mut [u32],
    /// Each vertex's own noise. Later, how sure each cluster is of its choice.
    noise: &'a mut [T],
    clusters: &'a mut [u32],
    /// The edge that each cluster will join along.
    choices: &'a mut [u32],
    coarse: Coarse<'a, T>,
}

impl<'a, T: Real> Arrays<'a, T> {
    fn take(vertices: usize, edges: usize, source: &mut impl Source<'a>) -> Self {
        let [parents, clusters, choices, lists, next] =
            source.parts([vertices, vertices, vertices, vertices, edges]);
        let [noise, weights, offsets] = source.parts([vertices, edges, edges]);
        let coarse = Coarse { ends: source.take(edges), weights, offsets, count: 0, lists, next };
        Self { parents, noise, clusters, choices, coarse }
    }
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize, edges: usize) -> usize {
    measure(|tally| Arrays::<T>::take(vertices, edges, tally))
}

/// Sets `values` to integers whose differences are near the offsets.
pub(crate) fn start<T: Real>(
    network: Network<'_, T>,
    offsets: &[T],
    values: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let vertices = values.len();
    let Arrays { parents, noise, mut clusters, choices, mut coarse } =
        Arrays::take(vertices, network.ends.len(), &mut scratch);
    let mut forest = Forest { parents, heights: values };
    noise.fill(T::ZERO);
    if !join_nearly_whole(&mut forest, network.ends.iter().copied().zip(offsets.iter().copied())) {
        estimate_noise(network, offsets, noise);
        forest.reset();
    }
    for (cluster, vertex) in clusters.iter_mut().zip(0..) {
        *cluster = vertex;
    }
    clusters = forest.flatten(clusters);
    for ((&ends, &weight), &offset) in network.ends.iter().zip(network.weights).zip(offsets) {
        if forest.parents[ends[0] as usize] != forest.parents[ends[1] as usize] {
            coarse.push(&forest, ends, weight, offset - (noise[ends[0] as usize] - noise[ends[1] as usize]));
        }
    }

    let surest = noise;
    while coarse.count > 0 {
        coarse.merge_parallel(clusters, choices);
        for &cluster in &*clusters {
            surest[cluster as usize] = -T::ONE;
        }
        for edge in (0..coarse.count).filter(|&edge| coarse.weights[edge] > T::ZERO) {
            let sureness = sureness(coarse.weights[edge], coarse.offsets[edge]);
            for end in coarse.ends[edge].map(|end| end as usize) {
                choices[end] =
                    core::hint::select_unpredictable(sureness > surest[end], edge as u32, choices[end]);
                surest[end] = sureness.greater(surest[end]);
            }
        }
        for edge in clusters.iter().map(|&cluster| choices[cluster as usize] as usize) {
            forest.join(coarse.ends[edge], coarse.offsets[edge]);
        }
        clusters = forest.flatten(clusters);
        for edge in 0..core::mem::take(&mut coarse.count) {
            coarse.push(&forest, coarse.ends[edge], coarse.weights[edge], coarse.offsets[edge]);
        }
    }
    for vertex in 0..vertices {
        forest.hang_from_grandparent(vertex);
    }
}

/// Estimates each vertex's `noise` from the fractions that its edges ask of it, by their mean on the circle.
fn estimate_noise<T: Real>(network: Network<'_, T>, offsets: &[T], noise: &mut [T]) {
    // A parabola serves for the sine of so many turns, and a diamond for the circle.
    let sine = |turns: T| (turns - turns.nearest()) * (T::HALF - (turns - turns.nearest()).abs());
    let quarter = T::of(0.25);
    for vertex in 0..noise.len() {
        let mut x = T::ZERO;
        let mut y = T::ZERO;
        for arc in network.arcs(vertex) {
            let asked = along(offsets, arc.label);
            x += arc.weight * sine(asked + quarter);
            y += arc.weight * sine(asked);
        }
        if x.abs() + y.abs() > T::ZERO {
            let size = (quarter - quarter * (x / (x.abs() + y.abs()))) * T::of(NOISE_FRACTION);
            noise[vertex] = core::hint::select_unpredictable(y < T::ZERO, -size, size);
        }
    }
}

/// Half of what the second best integer would cost over the best.
fn sureness<T: Real>(weight: T, offset: T) -> T {
    weight * (T::HALF - (offset - offset.nearest()).abs()).greater(T::ZERO)
}

/// Starts afresh, and joins along each edge that is nearly whole. Returns false once too many conflict.
fn join_nearly_whole<T: Real>(
    forest: &mut Forest<'_, T>,
    edges: impl ExactSizeIterator<Item = ([u32; 2], T)>,
) -> bool {
    forest.reset();
    let allowed = edges.len() / EDGES_PER_CONFLICT;
    let whole = edges.filter(|&(_, offset)| (offset - offset.nearest()).within(T::of(NEARLY_WHOLE)));
    whole.filter(|&(ends, offset)| !forest.join(ends, offset)).nth(allowed).is_none()
}

impl<T: Real> Coarse<'_, T> {
    /// Appends an edge as one between the roots of its ends, the lesser first, unless they are one.
    #[inline(always)]
    fn push(&mut self, forest: &Forest<'_, T>, ends: [u32; 2], weight: T, offset: T) {
        let [tail, head] = ends.map(|end| forest.parents[end as usize]);
        let offset = offset - (forest.heights[ends[0] as usize] - forest.heights[ends[1] as usize]);
        self.ends[self.count] = [tail.min(head), tail.max(head)];
        self.weights[self.count] = weight;
        self.offsets[self.count] = offset * [T::ONE, -T::ONE][usize::from(tail > head)];
        self.count += usize::from((tail != head) & (weight > T::ZERO));
    }

    /// Merges each bundle of parallel edges into one of them, and gives the others weight 0.
    fn merge_parallel(&mut self, clusters: &[u32], latest: &mut [u32]) {
        let lists = &mut *self.lists;
        let next = &mut self.next[..self.count];
        for &cluster in clusters {
            lists[cluster as usize] = NONE;
            latest[cluster as usize] = NONE;
        }
        for (edge, next) in next.iter_mut().enumerate() {
            *next = core::mem::replace(&mut lists[self.ends[edge][0] as usize], edge as u32);
        }
        for &tail in clusters {
            let mut link = lists[tail as usize];
            while link != NONE {
                let edge = link as usize;
                let head = self.ends[link as usize][1] as usize;
                let kept = latest[head] as usize;
                if self.ends.get(kept).is_some_and(|ends| ends[0] == tail) {
                    let weight = core::mem::replace(&mut self.weights[edge], T::ZERO);
                    self.weights[kept] += weight;
                    self.offsets[kept] +=
                        (self.offsets[edge] - self.offsets[kept]) * (weight / self.weights[kept]);
                } else {
                    latest[head] = link;
                }
                link = next[edge];
            }
        }
    }
}
