//! Minimum cuts and steps on one flow, for a graph with few edges.
//!
//! The method is that of [`crate::flow::augment`], in two stages. Most excesses have a deficit nearby, and
//! [`local`] searches clear those without touching the rest of the graph. [`push_relabel`] clears all that remain.
//! In a small graph, a sweep on [`bit_sets`] may come before both.
//!
//! **Weights over many decades.** Rounding leaves false excesses, of the scale of the true ones. Across a far
//! lighter cut they would take any number of steps to drain. So a pass leaves out the edges that are lighter
//! than a few such errors, which bounds its steps whatever the weights are. A later pass brings those in, and
//! holds the heaviest edges rigid. Each pass lowers the scale by a fixed factor, and most graphs need one.

pub(crate) mod bit_sets;
mod local;
mod push_relabel;
mod state;

use crate::flow::{Topology, Unbounded, VertexBounds, step_sizes};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::Real;
use state::SparseFlow;

/// An excess below this many roundings of the lightest weight is rounding error, and is left where it is.
/// That costs at most as much for each step not taken, while any point that could be improved is at least
/// a quarter of the lightest weight away.
const EXCESS_ROUNDINGS: f64 = 32.0;

/// The unused capacity of each arc, and the excess of each vertex.
fn take_state<'a, T: Real>(vertices: usize, edges: usize, source: &mut impl Source<'a>) -> [&'a mut [T]; 2] {
    [source.take(2 * edges), source.take(vertices)]
}

/// The scratch of a call that asks for a sweep, if that is more.
pub(crate) fn sweep_bytes<T: Real>(vertices: usize, edges: usize) -> usize {
    measure(|tally| take_state::<T>(vertices, edges, tally)) + bit_sets::scratch_bytes(vertices)
}

pub(crate) fn scratch_bytes<T: Real>(vertices: usize, edges: usize) -> usize {
    let stages = local::scratch_bytes(vertices).max(push_relabel::scratch_bytes(vertices));
    measure(|tally| take_state::<T>(vertices, edges, tally)) + stages
}

/// A pass leaves out the edges that weigh under this many roundings of its greatest excess.
const FLOOR_ROUNDINGS: f64 = 64.0;

/// A pull of over this many times a weight comes from a target far outside the span. Its rounding raises the floor.
const HARD_PULL: f64 = 16.0;

/// A pass is off by at most so many roundings of the sum of its excesses, and so many floors if it leaves edges out.
const ERROR_ROUNDINGS: f64 = 4.0;
const ERROR_FLOORS: f64 = 8.0;

/// Whatever the rounding, a pass keeps the edges down to this fraction of the heaviest that has work to do.
const LEAST_BAND: f64 = 1e-3;

/// So each pass lowers the scale by 1.5 of the 520 decades that weights can span, and as a rule by 7.
const MAX_PASSES: usize = 350;

/// The size of the excesses that a pass starts with.
struct Demand<T> {
    total: T,
    /// The most that one edge causes, up to its weight.
    greatest: T,
    /// The same without that cap, which sets the rounding. A target far outside the span pulls far harder on an
    /// edge than its weight.
    hardest_pull: T,
}

/// The weights of the edges that a pass may change. Lighter ones are left out, and heavier ones are rigid.
#[derive(Clone, Copy)]
struct Band<T> {
    floor: T,
    ceiling: T,
}

/// Moves `values` to the integers within `bounds` that minimise the sum over edges of
/// `c (offset(edge, from, to) - (value_from - value_to))²`. The first flow, as a fraction of the capacity, is
/// `first_utilisation` of the edge and of what is squared there. An `order` of all the vertices asks for a sweep on
/// [`bit_sets`].
pub(crate) fn minimise<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    network: G,
    offset: impl Fn(usize, usize, usize) -> T,
    first_utilisation: impl Fn(usize, T) -> T,
    order: &[u32],
    values: &mut [T],
    bounds: B,
    mut scratch: Scratch<'_>,
) {
    let [rooms, excess] = take_state(values.len(), network.all_edges().len(), &mut scratch);
    let mut flow =
        SparseFlow { network, rooms, excess, values, bounds, rounding_excess: T::ZERO, is_split: false };
    let mut ceiling = T::INFINITY;
    for passes in 0..MAX_PASSES {
        let utilisation = |edge, mismatch| {
            if passes == 0 { first_utilisation(edge, mismatch) } else { own_pull(edge, mismatch) }
        };
        let (demand, floor) = pass(&mut flow, &offset, &utilisation, order, ceiling, scratch.rest());
        if network.is_stopped(0) {
            return;
        }
        // From a far start the errors may matter. The next pass starts with no more than the distance now.
        let left_out = if flow.is_split { T::of(ERROR_FLOORS) * floor } else { T::ZERO };
        let least_sure = (T::of(ERROR_ROUNDINGS) * T::EPSILON * demand.total + left_out) / T::ERROR_BUDGET;
        if T::of(4.0) * least_sure > network.least_weight()
            && !is_farther(&flow, &offset, ceiling, least_sure)
        {
            continue;
        }
        if floor <= network.least_weight() {
            break;
        }
        ceiling = floor.sqrt() * demand.greatest.sqrt();
    }
}

/// The first flow that leaves no excess where it fits.
pub(crate) fn own_pull<T: Real>(_edge: usize, mismatch: T) -> T {
    T::TWO * mismatch
}

/// Brings `values` that may be any distance off to within a few steps, by steps that begin at the size of the
/// worst mismatch and halve. `steps` has an entry for each vertex. Returns what that mismatch was.
pub(crate) fn approach<T: Real>(
    network: impl Topology<T>,
    offset: impl Fn(usize, usize, usize) -> T,
    values: &mut [T],
    steps: &mut [T],
    mut scratch: Scratch<'_>,
) -> T {
    let mismatch =
        |values: &[T], edge, from: usize, to: usize| offset(edge, from, to) - (values[from] - values[to]);
    let mut worst = T::ZERO;
    for (edge, (from, to, weight)) in
        network.all_edges().enumerate().take_while(|&(edge, _)| !network.is_stopped(edge))
    {
        if weight > T::ZERO {
            worst = mismatch(values, edge, from, to).abs().greater(worst);
        }
    }
    for size in step_sizes(worst).take_while(|&size| size > T::ONE && !network.is_stopped(0)) {
        steps.fill(T::ZERO);
        let scaled = |edge, from, to| mismatch(values, edge, from, to) / size;
        minimise(network, scaled, own_pull, &[], steps, Unbounded, scratch.rest());
        for (value, &step) in values.iter_mut().zip(&*steps) {
            *value += size * step;
        }
    }
    worst
}

/// One pass of [`minimise`] without bounds, from a point that is closest already or all but so. Returns the
/// flow on each edge, which certifies the `values` that it ends at.
pub(crate) fn certify<'a, T: Real>(
    network: impl Topology<T>,
    offset: impl Fn(usize, usize, usize) -> T,
    values: &mut [T],
    mut scratch: Scratch<'a>,
) -> Flow<'a, T> {
    let [rooms, excess] = take_state(values.len(), network.all_edges().len(), &mut scratch);
    let bounds = Unbounded;
    let mut flow =
        SparseFlow { network, rooms, excess, values, bounds, rounding_excess: T::ZERO, is_split: false };
    pass(&mut flow, &offset, &own_pull, &[], T::INFINITY, scratch);
    Flow(rooms)
}

/// Returns the demand that it met, and the weight below which it left edges out.
fn pass<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    offset: &impl Fn(usize, usize, usize) -> T,
    utilisation: &impl Fn(usize, T) -> T,
    order: &[u32],
    ceiling: T,
    mut scratch: Scratch<'_>,
) -> (Demand<T>, T) {
    let demand = pose(flow, offset, utilisation, Band { floor: T::ZERO, ceiling });
    let scale = demand.greatest.greater(demand.hardest_pull / T::of(HARD_PULL));
    let floor = (T::of(FLOOR_ROUNDINGS) * T::EPSILON * scale).lesser(T::of(LEAST_BAND) * demand.greatest);
    flow.is_split = floor > flow.network.least_weight();
    if flow.is_split {
        pose(flow, offset, utilisation, Band { floor, ceiling });
    }
    flow.rounding_excess = flow.network.least_weight().greater(floor) * T::of(EXCESS_ROUNDINGS) * T::EPSILON;
    if !G::HAS_FEW_ARCS && !B::BOUNDED && !order.is_empty() && !flow.is_split {
        bit_sets::clear(flow, order, scratch);
    } else if !local::clear(flow, scratch.rest()) {
        push_relabel::clear::<true, T, G, B>(flow, scratch.rest());
        if B::BOUNDED {
            push_relabel::clear::<false, T, G, B>(flow, scratch);
        }
    }
    (demand, floor)
}

/// Sets the first flow, and the excesses that it leaves.
#[inline(never)]
fn pose<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &mut SparseFlow<'_, T, G, B>,
    offset: &impl Fn(usize, usize, usize) -> T,
    utilisation: &impl Fn(usize, T) -> T,
    band: Band<T>,
) -> Demand<T> {
    let network = flow.network;
    let excess = &mut *flow.excess;
    let values = &*flow.values;
    let mut demand = Demand { total: T::ZERO, greatest: T::ZERO, hardest_pull: T::ZERO };
    excess.fill(T::ZERO);
    for (edge, ((from, to, weight), rooms)) in
        network.all_edges().zip(flow.rooms.as_chunks_mut().0).enumerate()
    {
        if network.is_stopped(edge) {
            break;
        } else if weight > band.ceiling {
            *rooms = [T::INFINITY; 2];
            continue;
        }
        let mismatch = offset(edge, from, to) - (values[from] - values[to]);
        let utilisation = utilisation(edge, mismatch).lesser(T::ONE).greater(-T::ONE);
        *rooms = [weight * (T::ONE - utilisation), weight * (T::ONE + utilisation)];
        let unmet = weight * (T::TWO * mismatch - utilisation);
        if weight < band.floor {
            // An edge that is left out still pulls, if the others would feel that.
            *rooms = [T::ZERO; 2];
            if unmet.abs() < T::of(HARD_PULL) * band.floor {
                continue;
            }
        }
        if unmet != T::ZERO {
            excess[from] += unmet;
            excess[to] -= unmet;
            demand.total += unmet.abs();
            demand.greatest = demand.greatest.greater(unmet.abs().lesser(weight));
            demand.hardest_pull = demand.hardest_pull.greater(unmet.abs());
        }
    }
    demand
}

/// Whether the edges up to `ceiling` add this much to the squared distance. The first few usually do.
fn is_farther<T: Real, G: Topology<T>, B: VertexBounds<T>>(
    flow: &SparseFlow<'_, T, G, B>,
    offset: &impl Fn(usize, usize, usize) -> T,
    ceiling: T,
    least: T,
) -> bool {
    let mut sum = T::ZERO;
    flow.network.all_edges().enumerate().filter(|(_, (.., weight))| *weight <= ceiling).any(
        |(edge, (from, to, weight))| {
            let mismatch = offset(edge, from, to) - (flow.values[from] - flow.values[to]);
            sum += weight * mismatch * mismatch;
            sum >= least || flow.network.is_stopped(edge)
        },
    )
}

pub(crate) struct Flow<'a, T>(&'a [T]);

impl<T: Real> Flow<'_, T> {
    #[inline]
    pub fn along(&self, edge: usize) -> T {
        (self.0[2 * edge + 1] - self.0[2 * edge]) * T::HALF
    }
}
