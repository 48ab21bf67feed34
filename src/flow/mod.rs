//! Network flows, which find the minimum cuts that lead to a closest point.
//!
//! | file | method |
//! | --- | --- |
//! | [`augment`] | augmenting paths, with the open arcs as bit sets ([`dense`]) or found by scanning (`scalar`) |
//! | [`stored`], [`implied`] | its rooms: all written down, or only those that a path has changed |
//! | [`sparse`] | the same on adjacency lists, or local searches and push-relabel |
//! | [`dual`], [`planar`] | a minimum-cost flow between the faces of a planar graph |
//! | [`min_cut`] | a textbook minimum cut, for the reference iteration |
//! | [`coarsen`] | a starting point for a graph without coordinates |
//! | [`gap`] | the duality gap of a flow, which checks a certificate |

mod augment;
pub(crate) mod bounds;
pub(crate) mod coarsen;
pub(crate) mod dense;
pub(crate) mod implied;
#[cfg(not(hosted))]
pub(crate) mod scalar;
pub(crate) mod sparse;
mod stored;
pub(crate) mod topology;

pub(crate) use bounds::{Unbounded, VertexBounds, most_steps, step_sizes};
pub(crate) use dense::DenseFlow;
pub(crate) use sparse::{approach, minimise, own_pull};
pub(crate) use topology::Topology;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod dual;
        pub(crate) mod gap;
        pub(crate) mod min_cut;
        pub(crate) mod planar;

        pub(crate) use dual::{Dual, Sheet, Torus, balance, coarse, next_ceiling, wind, words_for};
        pub(crate) use gap::{duality_gap, route};
        pub(crate) use topology::RasterNetwork;
    }
}
