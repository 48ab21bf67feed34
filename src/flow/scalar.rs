//! The method of [`super::dense`], for a core without vectors, where every instruction counts.
//!
//! It holds only the *room* `c_ij - f_ij` of each arc, so the weights are read once, and a step exchanges the
//! rooms of each edge of its cut. Lists take the place of bit sets, which would cost more to keep than they save.
//! A search takes O(n²), and most end at the first or second vertex. The bounds on steps and pushes are the same.

use super::bounds::{Unbounded, VertexBounds, most_steps};
use crate::graph::triangle::pairs;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;

pub(crate) struct ScalarFlow<'a, T, L> {
    /// A row for each tail.
    rooms: &'a mut [T],
    excess: &'a mut [T],
    /// How far each vertex has moved.
    values: &'a mut [T],
    bounds: L,
    /// What a step adds to `values`: 1, or -1 once the network is mirrored.
    direction: T,
    /// The first `sink_count` are the vertices that can take in flow.
    sinks: &'a mut [u32],
    sink_count: usize,
    /// All vertices, with those of the search tree first; and their parents.
    queue: &'a mut [u32],
    parent: &'a mut [u32],
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize) -> usize {
    measure(|tally| ScalarFlow::<T, _>::take(&mut [], vertices, Unbounded, tally))
}

impl<'a, T: Real, L: VertexBounds<T>> ScalarFlow<'a, T, L> {
    #[inline(always)]
    fn take(values: &'a mut [T], vertices: usize, bounds: L, source: &mut impl Source<'a>) -> Self {
        let [rooms, excess] = source.parts([vertices * vertices, vertices]);
        let [sinks, queue, parent] = source.parts([vertices; 3]);
        Self { rooms, excess, values, bounds, direction: T::ONE, sinks, sink_count: 0, queue, parent }
    }

    /// One of the two starts must follow.
    #[inline(always)]
    pub fn new(values: &'a mut [T], bounds: L, mut scratch: Scratch<'a>) -> Self {
        let vertices = values.len();
        Self::take(values, vertices, bounds, &mut scratch)
    }

    /// Starts from `f_ij = c_ij clamp(2 (p_i - p_j), -1, 1)`. `weights` are a triangle.
    pub fn start_gently(&mut self, weights: &[T], p: &[T]) {
        self.queue.iter_mut().zip(0..).for_each(|(slot, vertex)| *slot = vertex);
        start(weights, p, self.rooms, self.excess, p, |weight, pull, _, _| {
            let utilisation = pull.lesser(T::ONE).greater(-T::ONE);
            [weight * (pull - utilisation), weight - weight * utilisation, weight + weight * utilisation]
        });
    }

    /// Starts with each edge saturated from the earlier vertex of `order` to the later. No arc then leaves an
    /// initial part of the order, and stepping one gains its excess. Steps the best, and moves it to the end.
    pub fn start_saturated(&mut self, weights: &[T], p: &[T], order: &mut [u32]) {
        let ranks = &mut *self.parent;
        order.iter().zip(0..).for_each(|(&vertex, rank)| ranks[vertex as usize] = rank);
        start(weights, p, self.rooms, self.excess, ranks, |weight, pull, own, other| {
            if own < other {
                [weight * (pull - T::ONE), T::ZERO, weight + weight]
            } else {
                [weight * (pull + T::ONE), weight + weight, T::ZERO]
            }
        });
        self.queue.copy_from_slice(order);
        if !L::BOUNDED {
            let (mut gain, mut best_gain, mut count) = (T::ZERO, T::ZERO, 0);
            for (index, &vertex) in order.iter().enumerate() {
                gain += self.excess[vertex as usize];
                if gain > best_gain {
                    (best_gain, count) = (gain, index + 1);
                }
            }
            self.step(count);
            let (raised, rest) = self.queue.split_at(count);
            order.iter_mut().zip(rest.iter().chain(raised)).for_each(|(slot, &vertex)| *slot = vertex);
        }
    }

    #[inline(always)]
    fn barred(&self, vertex: usize) -> bool {
        L::BOUNDED && self.bounds.bars(vertex, self.values[vertex], self.direction)
    }

    #[inline(always)]
    fn add_sink(&mut self, vertex: u32) {
        self.sinks[self.sink_count] = vertex;
        self.sink_count += 1;
    }

    /// Clears every excess that no bound excuses, taking the vertices in the given order. Without
    /// bounds that clears every deficit too.
    pub fn drain(&mut self, order: &[u32]) {
        self.sink_count = 0;
        for &vertex in order {
            if self.excess[vertex as usize] < T::ZERO || self.barred(vertex as usize) {
                self.add_sink(vertex);
            }
        }
        let most = T::from_count(most_steps(order.len()));
        for source in order.iter().map(|&vertex| vertex as usize) {
            // Excesses sum to zero, so what is left without a sink is rounding error.
            while self.excess[source] > T::ZERO && !self.barred(source) && self.sink_count > 0 {
                if let Some(count) = self.search(source) {
                    if self.values[source] * self.direction >= most {
                        break;
                    }
                    self.step(count);
                }
            }
        }
    }

    /// If a deficit remains that no bound excuses, negates the problem, so that [`ScalarFlow::drain`]
    /// clears deficits by stepping down, and returns true.
    pub fn turn_to_deficits(&mut self) -> bool {
        let vertices = self.values.len();
        let unexcused = |v: usize| self.excess[v] < T::ZERO && !self.bounds.bars(v, self.values[v], -T::ONE);
        if !(0..vertices).any(unexcused) {
            return false;
        }
        self.direction = -T::ONE;
        for i in 0..vertices {
            self.excess[i] = -self.excess[i];
            (0..i).for_each(|j| self.rooms.swap(i * vertices + j, j * vertices + i));
        }
        true
    }

    /// Grows a breadth-first tree from `source`, serving sinks on the way. Returns the tree's size if
    /// it closes with excess left.
    #[inline(always)]
    fn search(&mut self, source: usize) -> Option<usize> {
        self.excess[source] = self.serve(source, self.excess[source]);
        if self.excess[source] == T::ZERO {
            return None;
        }
        let vertices = self.values.len();
        let place = self.queue.iter().position(|&vertex| vertex as usize == source)?;
        self.queue.swap(0, place);
        let (mut next, mut count) = (0, 1);
        while next < count {
            let tail = self.queue[next] as usize;
            next += 1;
            let (mut reach, mut place) = (self.reach(source, tail), count);
            while let Some(skipped) = first_open(&self.rooms[tail * vertices..], &self.queue[place..]) {
                place += skipped + 1;
                let head = self.queue[place - 1] as usize;
                self.parent[head] = tail as u32;
                let room = self.rooms[tail * vertices + head];
                if first_open(&self.rooms[head * vertices..], &self.sinks[..self.sink_count]).is_some() {
                    let offered = reach.lesser(room);
                    let sent = offered - self.serve(head, offered);
                    self.carry(source, head, sent);
                    if sent == reach {
                        return None;
                    }
                    reach -= sent;
                    if sent == room {
                        continue;
                    }
                }
                self.queue.swap(count, place - 1);
                count += 1;
            }
        }
        Some(count)
    }

    /// The most that `source` can send down the tree to `vertex`.
    #[inline(always)]
    fn reach(&self, source: usize, mut vertex: usize) -> T {
        let mut reach = self.excess[source];
        while vertex != source {
            let tail = self.parent[vertex] as usize;
            reach = reach.lesser(self.rooms[tail * self.values.len() + vertex]);
            vertex = tail;
        }
        reach
    }

    /// Sends an `amount` that is within that reach.
    #[inline(always)]
    fn carry(&mut self, source: usize, mut vertex: usize, amount: T) {
        self.excess[source] -= amount;
        while vertex != source {
            let tail = self.parent[vertex] as usize;
            self.rooms[tail * self.values.len() + vertex] -= amount;
            self.rooms[vertex * self.values.len() + tail] += amount;
            vertex = tail;
        }
    }

    /// Sends up to `left` from `vertex` to the sinks next to it. Returns what they could not take.
    #[inline(never)]
    fn serve(&mut self, vertex: usize, mut left: T) -> T {
        let (vertices, mut place) = (self.values.len(), self.sink_count);
        while place > 0 {
            place -= 1;
            let sink = self.sinks[place] as usize;
            let room = self.rooms[vertex * vertices + sink];
            if room > T::ZERO {
                let need = if self.barred(sink) { T::INFINITY } else { -self.excess[sink] };
                let mut amount = left.lesser(room);
                if amount >= need {
                    amount = need;
                    self.sink_count -= 1;
                    self.sinks[place] = self.sinks[self.sink_count];
                }
                self.excess[sink] += amount;
                self.rooms[vertex * vertices + sink] = room - amount;
                self.rooms[sink * vertices + vertex] += amount;
                left -= amount;
                if left == T::ZERO {
                    break;
                }
            }
        }
        left
    }

    /// Steps the first `count` vertices of the queue, which no arc with room leaves.
    #[inline(never)]
    fn step(&mut self, count: usize) {
        let vertices = self.values.len();
        for inside in 0..count {
            let i = self.queue[inside] as usize;
            self.values[i] += self.direction;
            if self.barred(i) {
                self.add_sink(i as u32);
            }
            for &j in &self.queue[count..] {
                let j = j as usize;
                self.rooms[i * vertices + j] = core::mem::replace(&mut self.rooms[j * vertices + i], T::ZERO);
            }
        }
    }
}

/// The place in `heads` of the first to which a row of `rooms` leads.
#[inline(always)]
fn first_open<T: Real>(rooms: &[T], heads: &[u32]) -> Option<usize> {
    heads.iter().position(|&head| rooms[head as usize] > T::ZERO)
}

/// Fills `rooms` and `excess`. `edge(c_ij, 2 (p_i - p_j), key_i, key_j)` gives what the edge adds to the excess
/// of `i`, and its room from `i` and from `j`.
#[inline(never)]
fn start<T: Real, K: Copy>(
    weights: &[T],
    p: &[T],
    rooms: &mut [T],
    excess: &mut [T],
    keys: &[K],
    edge: impl Fn(T, T, K, K) -> [T; 3],
) {
    let vertices = excess.len();
    for i in 0..vertices {
        let (earlier, row) = rooms.split_at_mut(i * vertices);
        let (weights, others, row) = (&weights[pairs(i)..][..i], &p[..i], &mut row[..i]);
        let (own, own_key, keys, excesses) = (p[i], keys[i], &keys[..i], &mut excess[..i]);
        let mut sum = T::ZERO;
        for j in 0..i {
            let [added, out, back] = edge(weights[j], T::TWO * (own - others[j]), own_key, keys[j]);
            sum += added;
            excesses[j] -= added;
            row[j] = out;
            earlier[j * vertices + i] = back;
        }
        excess[i] = sum;
        rooms[i * vertices + i] = T::ZERO;
    }
}
