//! Minimum cuts and steps on one flow, for a graph held as adjacency lists.
//!
//! The method is that of [`super::dense_flow`], in two stages. Most excesses have a deficit nearby, and
//! [`local`] searches clear those without touching the rest of the graph. [`waves`] clear all that remain.

mod local;
mod state;
mod waves;

use super::adjacency::Adjacency;
use super::limits::Limits;
use super::network::Network;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;
use state::SparseFlow;

/// An excess below this many roundings of the lightest weight is rounding error, and is left where it is.
/// That costs at most as much for each step not taken, while any point that could be improved is at least
/// a quarter of the lightest weight away.
const CRUMB_ROUNDINGS: f64 = 32.0;

/// The unused capacity of each arc, and the excess of each vertex.
#[inline(always)]
fn take_state<'a, T: Real>(vertices: usize, edges: usize, source: &mut impl Source<'a>) -> [&'a mut [T]; 2] {
    [source.take(2 * edges), source.take(vertices)]
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize, edges: usize) -> usize {
    let stages = local::scratch_bytes(vertices).max(waves::scratch_bytes(vertices));
    measure(|tally| take_state::<T>(vertices, edges, tally)) + stages
}

/// Moves `values` to the integers within `limits` that minimise the sum over edges of
/// `c (offset(edge, from, to) - (value_from - value_to))²`. The first flow is `steepness` times what is
/// squared there, within the capacity.
///
/// Returns the flow on each edge, which certifies them.
#[inline]
pub(crate) fn minimise<'a, T: Real, L: Limits<T>>(
    network: Network<'_, T>,
    offset: impl Fn(usize, usize, usize) -> T,
    steepness: T,
    values: &mut [T],
    limits: L,
    mut scratch: Scratch<'a>,
) -> Flow<'a, T> {
    let [rooms, excess] = take_state(network.vertices(), network.ends.len(), &mut scratch);
    excess.fill(T::ZERO);
    for (edge, ((from, to, weight), rooms)) in network.edges().zip(rooms.as_chunks_mut().0).enumerate() {
        let mismatch = offset(edge, from, to) - (values[from] - values[to]);
        let share = (steepness * mismatch).lesser(T::ONE).greater(-T::ONE);
        *rooms = [weight * (T::ONE - share), weight * (T::ONE + share)];
        let unmet = weight * (T::TWO * mismatch - share);
        if unmet != T::ZERO {
            excess[from] += unmet;
            excess[to] -= unmet;
        }
    }
    let crumb = network.lightest * T::of(CRUMB_ROUNDINGS) * T::EPSILON;
    let mut flow = SparseFlow { network, rooms, excess, values, limits, crumb };
    if !local::clear(&mut flow, scratch.rest()) {
        waves::clear::<true, T, L>(&mut flow, scratch.rest());
        if L::BOUNDED {
            waves::clear::<false, T, L>(&mut flow, scratch);
        }
    }
    Flow(rooms)
}

pub(crate) struct Flow<'a, T>(&'a [T]);

impl<T: Real> Flow<'_, T> {
    pub fn along(&self, edge: usize) -> T {
        (self.0[2 * edge + 1] - self.0[2 * edge]) * T::HALF
    }
}
