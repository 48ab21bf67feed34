//! Minimum cuts and steps on one flow, for a graph held as a matrix.
//!
//! **The method.** Let `p` be the residual. Keep a flow with `|f_ij| <= c_ij`, and call
//! `e_i = Σ_j (2 c_ij (p_i - p_j) - f_ij)` the excess of vertex `i`. When no excess is left, the flow
//! is the certificate of a closest point. So take a vertex with excess, and send it along shortest
//! unsaturated paths to vertices with a deficit. If the search ends in a set with no deficit and no
//! way out, adding that set's vectors to the point brings it closer by the set's excess. That step
//! turns each saturated edge of the cut from `c_ij` to `-c_ij` and changes no excess, so the flow is
//! kept (Kolmogorov and Shioura's primal-dual method, with one source at a time).
//!
//! **Why it ends.** No excess changes sign, and a vertex with a deficit never rises. The difference
//! from an optimal flow holds a path from each excess to some deficit, along which the integers
//! differ by no more than the optimal ones. So if a closest point is within `L` steps of the start,
//! each vertex is the source of at most `L` steps. Between steps, Edmonds and Karp's bound holds.
//! Every push saturates an arc or clears an excess exactly, so no tolerance is needed, and ties
//! cannot cycle. An excess that outlasts its `L` steps is rounding error, and is left: across a light
//! enough cut it would never drain.
//!
//! **Cost.** Setting up takes O(n²) vector operations. Unsaturated arcs are kept as bit sets, so a
//! search takes O(n² / 64) at most, and most end at the first or second vertex.

use super::bounds::{Unbounded, VertexBounds, most_steps};
use crate::graph::bits::{contains, insert_if, members, remove_if, words_for};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// `WORDS` is the length of a bit set where that is known at compile time, and otherwise 0.
pub(crate) struct DenseFlow<'a, T, L, const WORDS: usize> {
    vertices: usize,
    /// `c_ij`, in padded rows.
    weights: &'a [T],
    flow: &'a mut [T],
    excess: &'a mut [T],
    /// How far each vertex has moved.
    values: &'a mut [T],
    bounds: L,
    /// What a step adds to `values`: 1, or -1 once the network is mirrored.
    direction: T,
    /// For each vertex, the heads of its unsaturated arcs.
    open: &'a mut [u64],
    /// The vertices that can take in flow.
    sinks: &'a mut [u64],
    /// The search tree: its vertices as a set and in order, and their parents.
    seen: &'a mut [u64],
    queue: &'a mut [u32],
    parent: &'a mut [u32],
}

/// Why [`DenseFlow::serve`] stopped.
#[derive(PartialEq)]
enum Served {
    /// The vertex has no open arc to a sink left.
    AllSinks,
    /// The arc from its parent is saturated.
    LastArc,
    /// The source has no excess left, or an arc higher in the tree is saturated.
    Tree,
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize) -> usize {
    measure(|tally| DenseFlow::<T, _, 0>::take(&[], &mut [], vertices, Unbounded, tally))
}

impl<'a, T: Real, L: VertexBounds<T>, const WORDS: usize> DenseFlow<'a, T, L, WORDS> {
    #[inline(always)]
    fn take(
        weights: &'a [T],
        values: &'a mut [T],
        vertices: usize,
        bounds: L,
        source: &mut impl Source<'a>,
    ) -> Self {
        let words = if WORDS == 0 { words_for(vertices) } else { WORDS };
        let flow = source.take(vertices * padded::<T>(vertices));
        let excess = source.take(vertices);
        let [open, sinks, seen] = source.parts([vertices * words, words, words]);
        let [queue, parent] = source.parts([vertices; 2]);
        let direction = T::ONE;
        Self { vertices, weights, flow, excess, values, bounds, direction, open, sinks, seen, queue, parent }
    }

    /// Starts from `f_ij = c_ij clamp(steepness (p_i - p_j), -1, 1)`, where `residual` is padded.
    #[inline(always)]
    pub fn new<I: Isa>(
        isa: I,
        weights: &'a [T],
        residual: &[T],
        steepness: T,
        values: &'a mut [T],
        bounds: L,
        mut scratch: Scratch<'a>,
    ) -> Self {
        let vertices = values.len();
        let this = Self::take(weights, values, vertices, bounds, &mut scratch);
        let stride = padded::<T>(vertices);
        let words = this.words();

        let residual = &residual[..stride];
        let [one, minus_one, steepness] = [T::ONE, -T::ONE, steepness].map(|value| isa.splat(value));
        let rows = weights.chunks_exact(stride).zip(this.flow.chunks_exact_mut(stride));
        for (i, ((weights, flow), open)) in rows.zip(this.open.chunks_exact_mut(words)).enumerate() {
            let own = isa.splat(residual[i]);
            let mut sum = isa.splat(T::ZERO);
            for (word, open) in open.iter_mut().enumerate() {
                let part = 64 * word..stride.min(64 * word + 64);
                let inputs = weights[part.clone()]
                    .chunks_exact(T::LANES)
                    .zip(residual[part.clone()].chunks_exact(T::LANES));
                let mut bits = 0;
                for (k, ((weight, other), flow)) in
                    inputs.zip(flow[part].chunks_exact_mut(T::LANES)).enumerate()
                {
                    let weight = isa.load(weight);
                    let difference = own - isa.load(other);
                    let utilisation = (difference * steepness).min(one).max(minus_one);
                    let carried = weight * utilisation;
                    carried.store(flow);
                    sum = weight.mul_add(difference + difference - utilisation, sum);
                    bits |= u64::from(carried.less(weight)) << (k * T::LANES);
                }
                *open = bits;
            }
            this.excess[i] = sum.sum();
        }
        this
    }

    #[inline(always)]
    fn words(&self) -> usize {
        if WORDS == 0 { words_for(self.vertices) } else { WORDS }
    }

    #[inline(always)]
    fn at(&self, i: usize, j: usize) -> usize {
        i * padded::<T>(self.vertices) + j
    }

    #[inline(always)]
    fn barred(&self, vertex: usize) -> bool {
        self.bounds.bars(vertex, self.values[vertex], self.direction)
    }

    /// Clears every excess that no bound excuses, taking the vertices in the given order. Without
    /// bounds that clears every deficit too.
    #[inline(always)]
    pub fn drain(&mut self, order: impl Iterator<Item = usize>) {
        self.sinks.fill(0);
        for vertex in 0..self.vertices {
            let takes = self.excess[vertex] < T::ZERO || self.barred(vertex);
            insert_if(self.sinks, vertex, takes);
        }
        for source in order {
            while self.excess[source] > T::ZERO && !self.barred(source) {
                if self.sinks.iter().all(|&word| word == 0) {
                    // Excesses sum to zero, so what is left is rounding error.
                    return;
                }
                if let Some(count) = self.search(source) {
                    if self.values[source] * self.direction >= T::from_count(most_steps(self.vertices)) {
                        break;
                    }
                    self.step(count);
                }
            }
        }
    }

    /// If a deficit remains that no bound excuses, negates the problem, so that [`DenseFlow::drain`]
    /// clears deficits by stepping down, and returns true. That makes no new excess, so once is enough.
    #[inline(always)]
    pub fn turn_to_deficits<I: Isa>(&mut self, isa: I) -> bool {
        let unexcused = |v: usize| self.excess[v] < T::ZERO && !self.bounds.bars(v, self.values[v], -T::ONE);
        if self.direction < T::ZERO || !(0..self.vertices).any(unexcused) {
            return false;
        }
        self.direction = -self.direction;
        self.excess.iter_mut().for_each(|excess| *excess = -*excess);
        let (stride, words) = (padded::<T>(self.vertices), self.words());
        let rows = self.weights.chunks_exact(stride).zip(self.flow.chunks_exact_mut(stride));
        for ((weights, flow), open) in rows.zip(self.open.chunks_exact_mut(words)) {
            for ((weights, flow), open) in weights.chunks(64).zip(flow.chunks_mut(64)).zip(open) {
                let mut bits = 0;
                for (k, (weight, flow)) in
                    weights.chunks_exact(T::LANES).zip(flow.chunks_exact_mut(T::LANES)).enumerate()
                {
                    let reversed = isa.splat(T::ZERO) - isa.load(flow);
                    reversed.store(flow);
                    bits |= u64::from(reversed.less(isa.load(weight))) << (k * T::LANES);
                }
                *open = bits;
            }
        }
        true
    }

    /// Grows a breadth-first tree from `source`, serving sinks on the way. Returns the tree's size if
    /// it closes with excess left.
    #[inline(always)]
    fn search(&mut self, source: usize) -> Option<usize> {
        if self.serve(source, source) == Served::Tree {
            return None;
        }
        let words = self.words();
        self.seen[..words].fill(0);
        insert_if(self.seen, source, true);
        self.queue[0] = source as u32;
        let (mut next, mut count) = (0, 1);
        while next < count {
            let tail = self.queue[next] as usize;
            next += 1;
            for word in 0..words {
                for head in members(word, self.open[tail * words + word] & !self.seen[word]) {
                    self.parent[head] = tail as u32;
                    let arcs = self.open[head * words..][..words].iter().zip(&self.sinks[..words]);
                    if arcs.fold(0, |any, (open, sinks)| any | open & sinks) != 0 {
                        match self.serve(source, head) {
                            Served::Tree => return None,
                            Served::LastArc => continue,
                            Served::AllSinks => {}
                        }
                    }
                    insert_if(self.seen, head, true);
                    self.queue[count] = head as u32;
                    count += 1;
                }
            }
        }
        Some(count)
    }

    /// Sends flow from `source` down the tree to `vertex`, and on to the sinks next to it.
    #[inline(always)]
    fn serve(&mut self, source: usize, vertex: usize) -> Served {
        let mut offered = self.excess[source];
        let mut head = vertex;
        while head != source {
            let at = self.at(self.parent[head] as usize, head);
            offered = offered.lesser(self.weights[at] - self.flow[at]);
            head = self.parent[head] as usize;
        }

        let (mut left, words) = (offered, self.words());
        'sinks: for word in 0..words {
            for sink in members(word, self.open[vertex * words + word] & self.sinks[word]) {
                let room = if self.barred(sink) { T::INFINITY } else { -self.excess[sink] };
                let (amount, _) = self.push(vertex, sink, left.lesser(room));
                self.excess[sink] += amount;
                remove_if(self.sinks, sink, amount == room);
                left -= amount;
                if left == T::ZERO {
                    break 'sinks;
                }
            }
        }

        let sent = offered - left;
        self.excess[source] -= sent;
        let mut outcome = Served::AllSinks;
        let mut head = vertex;
        while head != source {
            let tail = self.parent[head] as usize;
            if self.push(tail, head, sent).1 {
                outcome = if head == vertex { Served::LastArc } else { Served::Tree };
            }
            head = tail;
        }
        if self.excess[source] > T::ZERO { outcome } else { Served::Tree }
    }

    /// Sends up to `most` along an arc. Returns the amount, and whether the arc is now saturated.
    #[inline(always)]
    fn push(&mut self, tail: usize, head: usize, most: T) -> (T, bool) {
        let (at, words) = (self.at(tail, head), self.words());
        let (weight, flow) = (self.weights[at], self.flow[at]);
        let room = weight - flow;
        let raised = core::hint::select_unpredictable(most < room, (flow + most).lesser(weight), weight);
        self.flow[at] = raised;
        self.flow[self.at(head, tail)] = -raised;
        remove_if(&mut self.open[tail * words..], head, raised == weight);
        insert_if(&mut self.open[head * words..], tail, raised > -weight);
        (most.lesser(room), raised == weight)
    }

    /// Steps the `count` vertices of the closed tree, which reverses the flow across its cut.
    #[inline(always)]
    fn step(&mut self, count: usize) {
        let words = self.words();
        let mut end = count;
        for vertex in 0..self.vertices {
            if !contains(self.seen, vertex) {
                self.queue[end] = vertex as u32;
                end += 1;
                (0..words).for_each(|word| self.open[vertex * words + word] &= !self.seen[word]);
            }
        }
        for inside in 0..count {
            let i = self.queue[inside] as usize;
            self.values[i] += self.direction;
            let barred = self.barred(i);
            insert_if(self.sinks, i, barred);
            for outside in count..self.vertices {
                let j = self.queue[outside] as usize;
                let weight = self.weights[self.at(i, j)];
                self.flow[self.at(i, j)] = -weight;
                self.flow[self.at(j, i)] = weight;
                insert_if(&mut self.open[i * words..], j, weight > T::ZERO);
            }
        }
    }
}
