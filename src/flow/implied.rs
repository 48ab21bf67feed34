//! The flow of [`super::augment`] on a matrix, without bounds, and without writing down the first flow.
//!
//! A decode changes the flow on only a few edges at each vertex. On any other, the bit sets of open arcs tell it: an
//! edge that is open one way is saturated the other, and one that is open both ways still carries `2 c_ij (p_i - p_j)`.
//! So a start reads the weights at most once and writes only bits, and a step changes nothing but bits. With all the
//! rooms written down, dense lattices take 1.5 to 3 times as long.

use core::hint::select_unpredictable as select;

use super::augment::{Flow, Index, Rooms};
use super::bounds::Unbounded;
use super::dense::BitSets;
use crate::graph::{contains, insert_if, pairs, position, remove_if, words_for};
use crate::memory::{Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// The registers of excesses that one pass down the rows keeps.
const STRIP: usize = 3;

/// The keys that order the vertices span this much, so that single precision holds each exactly.
const KEY_RANGE: f64 = (1 << 22) as f64;

/// `WORDS` is the length of a bit set where that is known at compile time, and otherwise 0.
pub(crate) type ImpliedFlow<'a, T, const WORDS: usize, const GENTLE: bool> =
    Flow<'a, T, Unbounded, BitSets<'a, WORDS>, Implied<'a, T, GENTLE>>;

/// `GENTLE` is whether any edge is open both ways at the start.
pub(crate) struct Implied<'a, T, const GENTLE: bool> {
    /// In padded rows, as is the residual `p`.
    weights: &'a [T],
    p: &'a [T],
    /// Whether every two vertices are joined. Otherwise, `neighbours` has a bit set for each.
    is_complete: bool,
    neighbours: &'a mut [u64],
    /// A triangle, with the flow from the later vertex of each edge to the earlier.
    flows: &'a mut [T],
    /// After a gentle start, the edges whose flow is written down.
    changed: &'a mut [u64],
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize) -> usize {
    measure(|tally| ImpliedFlow::<T, 0, true>::implied(vertices, [&[], &[]], false, &mut [], tally))
}

impl<T: Real, const GENTLE: bool> Implied<'_, T, GENTLE> {
    /// The weight of an open arc, and the flow along it.
    #[inline(always)]
    fn arc<const WORDS: usize>(&self, index: &BitSets<'_, WORDS>, tail: usize, head: usize) -> [T; 2] {
        let weight = self.weights[tail * self.p.len() + head];
        let place = position(tail, head);
        let mut flow = self.flows[place] * sense(tail, head);
        if GENTLE && !contains(self.changed, place) {
            flow = weight * (T::TWO * (self.p[tail] - self.p[head]));
        }
        let is_two_way = index.is_open(head, tail);
        [weight, select(is_two_way, flow, -weight)]
    }
}

/// 1 along the triangle's flow, and -1 against it. A selection would compile to a branch that cannot be predicted.
#[inline(always)]
fn sense<T: Real>(tail: usize, head: usize) -> T {
    (T::from_count(tail) - T::from_count(head)).lesser(T::ONE).greater(-T::ONE)
}

impl<T: Real, const WORDS: usize, const GENTLE: bool> Rooms<T, BitSets<'_, WORDS>>
    for Implied<'_, T, GENTLE>
{
    #[inline(always)]
    fn room(&self, index: &BitSets<'_, WORDS>, tail: usize, head: usize) -> T {
        let [weight, flow] = self.arc(index, tail, head);
        weight - flow
    }

    #[inline(always)]
    fn push(&mut self, index: &mut BitSets<'_, WORDS>, tail: usize, head: usize, amount: T) {
        let [weight, flow] = self.arc(index, tail, head);
        let place = position(tail, head);
        self.flows[place] = (flow + amount) * sense(tail, head);
        if GENTLE {
            insert_if(self.changed, place, true);
        }
        Index::<T>::close_if(index, tail, head, amount == weight - flow);
        Index::<T>::open_if(index, head, tail, true);
    }

    #[inline(always)]
    fn reverse_cut(&mut self, index: &mut BitSets<'_, WORDS>, queue: &mut [u32], _: usize) {
        let words = index.words();
        let vertices = queue.len();
        let seen = &index.seen[..words];
        for (vertex, open) in index.open.chunks_exact_mut(words).enumerate() {
            let inside = u64::from(contains(seen, vertex)).wrapping_neg();
            for word in 0..words {
                let neighbours = if self.is_complete {
                    all_below(vertices, word)
                } else {
                    self.neighbours[vertex * words + word]
                };
                let across = (seen[word] ^ inside) & neighbours;
                open[word] = open[word] & !across | across & inside;
            }
        }
    }
}

/// One word of the set of all the vertices.
#[inline(always)]
fn all_below(vertices: usize, word: usize) -> u64 {
    u64::MAX >> (64 * word + 64).saturating_sub(vertices)
}

/// Sets the `bits` of a row, from those that `lanes` gives for the register at each column.
#[inline(always)]
fn write_bits<T: Real>(bits: &mut [u64], stride: usize, mut lanes: impl FnMut(usize) -> u32) {
    for (word, bits) in bits.iter_mut().enumerate() {
        *bits = 0;
        for column in (64 * word..stride.min(64 * word + 64)).step_by(T::LANES) {
            *bits |= u64::from(lanes(column)) << (column % 64);
        }
    }
}

impl<'a, T: Real, const WORDS: usize, const GENTLE: bool> ImpliedFlow<'a, T, WORDS, GENTLE> {
    /// Takes the arrays, for padded weights and a padded residual.
    #[inline(always)]
    pub fn implied(
        vertices: usize,
        [weights, p]: [&'a [T]; 2],
        is_complete: bool,
        values: &'a mut [T],
        source: &mut impl Source<'a>,
    ) -> Self {
        let stride = padded::<T>(vertices);
        let [excess, flows] = source.parts([stride, stride.max(pairs(vertices))]);
        let [neighbours, changed] =
            source.parts([vertices * words_for(vertices), words_for(pairs(vertices))]);
        let rooms = Implied { weights, p, is_complete, neighbours, flows, changed };
        Self::on(rooms, excess, vertices, values, Unbounded, source)
    }

    #[inline(always)]
    fn find_neighbours<I: Isa>(&mut self, isa: I) {
        let Implied { weights, p, is_complete, ref mut neighbours, .. } = self.rooms;
        if !is_complete {
            for (bits, row) in
                neighbours.chunks_exact_mut(self.index.words()).zip(weights.chunks_exact(p.len()))
            {
                write_bits::<T>(
                    bits,
                    p.len(),
                    #[inline(always)]
                    |column| isa.splat(T::ZERO).less(isa.load(&row[column..])),
                );
            }
        }
    }

    #[inline(always)]
    fn find_sinks<I: Isa>(&mut self, isa: I) {
        let words = self.index.words();
        let excess = &*self.excess;
        write_bits::<T>(
            &mut self.index.sinks[..words],
            excess.len(),
            #[inline(always)]
            |column| isa.load(&excess[column..]).less(isa.splat(T::ZERO)),
        );
    }
}

impl<T: Real, const WORDS: usize> ImpliedFlow<'_, T, WORDS, true> {
    /// Runs the flow from `f_ij = c_ij clamp(2 (p_i - p_j), -1, 1)`. Only the row of a vertex that is 1/2 from some other has an
    /// arc that is saturated, or any excess, so no other is read. `sources` has room for every vertex.
    #[inline(always)]
    pub fn run_gently<I: Isa>(&mut self, isa: I, sources: &mut [u32]) {
        self.find_neighbours(isa);
        let Implied { weights, p, is_complete, .. } = self.rooms;
        let vertices = self.queue.len();
        let words = self.index.words();

        self.rooms.changed.fill(0);
        self.excess.fill(T::ZERO);
        for (vertex, open) in self.index.open.chunks_exact_mut(words).enumerate() {
            for word in 0..words {
                open[word] = if is_complete {
                    all_below(vertices, word)
                } else {
                    self.rooms.neighbours[vertex * words + word]
                };
            }
            remove_if(open, vertex, true);
        }
        let mut least = isa.splat(T::INFINITY);
        let mut greatest = isa.splat(-T::INFINITY);
        for entries in p.chunks_exact(T::LANES) {
            least = least.min(isa.load(entries));
            greatest = greatest.max(isa.load(entries));
        }
        let [least, greatest] = [-(-least).largest(), greatest.largest()];
        let mut count = 0;
        for (vertex, &own) in p[..vertices].iter().enumerate() {
            self.queue[count] = vertex as u32;
            count += usize::from((own - least).greater(greatest - own) >= T::HALF);
        }
        let one = isa.splat(T::ONE);
        let mut listed = 0;
        for vertex in self.queue[..count].iter().map(|&vertex| vertex as usize) {
            let row = &weights[vertex * p.len()..][..p.len()];
            let own = isa.splat(p[vertex]);
            let mut sum = isa.splat(T::ZERO);
            write_bits::<T>(
                &mut self.index.seen[..words],
                p.len(),
                #[inline(always)]
                |column| {
                    let difference = own - isa.load(&p[column..]);
                    let pull = difference + difference;
                    sum = isa.load(&row[column..]).mul_add(pull - pull.min(one).max(-one), sum);
                    pull.less(one)
                },
            );
            (0..words).for_each(|word| self.index.open[vertex * words + word] &= self.index.seen[word]);
            self.excess[vertex] = sum.sum();
            sources[listed] = vertex as u32;
            listed += usize::from(self.excess[vertex] > T::ZERO);
        }
        self.find_sinks(isa);
        self.drain_sources(&sources[..listed]);
    }
}

impl<T: Real, const WORDS: usize> ImpliedFlow<'_, T, WORDS, false> {
    /// Runs the flow from each edge saturated from the greater residual to the lesser. No arc then leaves the vertices above
    /// any threshold, and stepping those gains their excess. So the best such set is stepped first. The residual lies within
    /// 1/2 of 0, and `sources` has room for every vertex.
    #[inline(always)]
    pub fn run_saturated<I: Isa>(&mut self, isa: I, sources: &mut [u32]) {
        self.find_neighbours(isa);
        let Implied { weights, p, is_complete, .. } = self.rooms;
        let keys = &mut self.rooms.flows[..p.len()];
        write_keys(isa, p, keys);
        let order = &mut *self.queue;
        let mut column = 0;
        while column < p.len() {
            let excess = &mut self.excess[column..];
            column += match (p.len() - column) / T::LANES {
                1 => saturate::<T, I, 1>(isa, weights, [p, keys], column, excess, order),
                2 | 4 => saturate::<T, I, 2>(isa, weights, [p, keys], column, excess, order),
                _ => saturate::<T, I, STRIP>(isa, weights, [p, keys], column, excess, order),
            };
        }

        let mut gain = T::ZERO;
        let mut best_gain = T::ZERO;
        let mut raised = 0;
        for (index, &vertex) in order.iter().enumerate() {
            gain += self.excess[vertex as usize];
            raised = select(gain > best_gain, index + 1, raised);
            best_gain = gain.greater(best_gain);
        }
        let mut listed = 0;
        let words = self.index.words();
        let mut in_registers = [0; WORDS];
        let earlier = if WORDS == 0 { &mut *self.index.seen } else { &mut in_registers };
        earlier.fill(0);
        for (part, value) in [(&order[raised..], T::ZERO), (&order[..raised], T::ONE)] {
            for vertex in part.iter().map(|&vertex| vertex as usize) {
                self.values[vertex] = value;
                let open = &mut self.index.open[vertex * words..][..words];
                for (word, (open, earlier)) in open.iter_mut().zip(&mut *earlier).enumerate() {
                    *open = *earlier;
                    *earlier |= u64::from(WORDS == 1 || vertex / 64 == word) << (vertex % 64);
                }
                sources[listed] = vertex as u32;
                listed += usize::from(self.excess[vertex] > T::ZERO);
            }
        }
        if !is_complete {
            self.index
                .open
                .iter_mut()
                .zip(&*self.rooms.neighbours)
                .for_each(|(open, neighbours)| *open &= neighbours);
        }
        self.find_sinks(isa);
        for source in &sources[..listed] {
            if self.serve_directly(*source as usize) {
                self.drain_sources(core::slice::from_ref(source));
            }
        }
    }

    /// Sends what it can from `source` to the sinks next to it, along the edges that are saturated the other way. Returns
    /// whether any excess is left.
    ///
    /// Those are most of a decode's pushes, and need no flow to be read. The search could make them too, but a dense
    /// decode at n = 32 or 64 would take about a twentieth longer.
    #[inline(always)]
    fn serve_directly(&mut self, source: usize) -> bool {
        let Implied { weights, p, ref mut flows, .. } = self.rooms;
        let row = &weights[source * p.len()..][..p.len()];
        let excess = &mut self.excess[..p.len()];
        let words = self.index.words();
        let mut left = excess[source];
        for word in 0..words {
            let mut open = self.index.open[source * words + word];
            let mut sinks = self.index.sinks[word];
            let mut heads = open & sinks;
            while (heads != 0) & (left > T::ZERO) {
                let sink = 64 * word + heads.trailing_zeros() as usize;
                let bit = heads & heads.wrapping_neg();
                heads ^= bit;
                if self.index.is_open(sink, source) {
                    continue;
                }
                let room = row[sink] + row[sink];
                let need = -excess[sink];
                let most = room.lesser(need);
                let amount = left.lesser(most);
                flows[position(source, sink)] = (amount - row[sink]) * sense(source, sink);
                excess[sink] = amount - need;
                open ^= select(amount < room, 0, bit);
                sinks ^= select(amount < need, 0, bit);
                Index::<T>::open_if(&mut self.index, sink, source, true);
                left -= most;
            }
            self.index.open[source * words + word] = open;
            self.index.sinks[word] = sinks;
        }
        excess[source] = left.greater(T::ZERO);
        left > T::ZERO
    }
}

/// Gives each vertex a whole number that rises as its residual falls. The vertices' own numbers break ties.
#[inline(always)]
fn write_keys<T: Real, I: Isa>(isa: I, p: &[T], keys: &mut [T]) {
    let width = isa.splat(T::from_count(p.len()));
    let scale = isa.splat(T::of(-KEY_RANGE)) / width;
    let mut numbers = T::Vector::from_fn(isa, T::from_count);
    for (p, keys) in p.chunks_exact(T::LANES).zip(keys.chunks_exact_mut(T::LANES)) {
        (isa.load(p) * scale).nearest().mul_add(width, numbers).store(keys);
        numbers = numbers + isa.splat(T::from_count(T::LANES));
    }
}

/// Writes `Σ_j c_ij (2 (p_i - p_j) - sign(key_j - key_i))` for `R` registers of vertices from `column`, and counts them.
///
/// That compares every two keys. So it also gives each vertex its place in the `order` of the keys, for less than a sort.
#[inline(always)]
fn saturate<T: Real, I: Isa, const R: usize>(
    isa: I,
    weights: &[T],
    [p, keys]: [&[T]; 2],
    column: usize,
    excess: &mut [T],
    order: &mut [u32],
) -> usize {
    let zero = isa.splat(T::ZERO);
    let one = isa.splat(T::ONE);
    let own_keys = &keys[column..][..R * T::LANES];
    let mut ranks = [zero; R];
    let mut degrees = [zero; R];
    let mut sums = [zero; R];
    for (row, (&other, &key)) in weights.chunks_exact(p.len()).zip(p.iter().zip(keys)) {
        let row = &row[column..][..R * T::LANES];
        for r in 0..R {
            let weight = isa.load(&row[r * T::LANES..]);
            let is_earlier = isa.splat(key).one_if_less(isa.load(&own_keys[r * T::LANES..]));
            sums[r] = weight.mul_add(isa.splat(other) - is_earlier, sums[r]);
            degrees[r] = degrees[r] + weight;
            ranks[r] = ranks[r] + is_earlier;
        }
    }
    for r in 0..R {
        let first = column + r * T::LANES;
        let own = isa.load(&p[first..]);
        degrees[r].mul_add(own + own - one, -(sums[r] + sums[r])).store(&mut excess[r * T::LANES..]);
        for lane in 0..T::LANES {
            if first + lane < order.len() {
                order[ranks[r].lane(lane).to_integer() as usize] = (first + lane) as u32;
            }
        }
    }
    R * T::LANES
}
