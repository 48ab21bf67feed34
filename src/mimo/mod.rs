//! MIMO detection: the closest point within bounds, in the lattice of each resource element's channel.
//!
//! A stream's symbols lie on a square grid. In steps of that grid they are the `x` whose two parts are
//! half-integers up to `half`, and the squared distance from the received vector is `x' G x - 2 Re z' x` plus a
//! constant. `G` is the Gram matrix of the channel and `z` the matched filter's output.
//!
//! The code is written as for one element, and runs with one in each lane of a register. A loop goes on while any
//! lane needs it, and a step that a lane does not need leaves that lane as it was. So no result depends on the other
//! elements. Without vector instructions the same code runs with one lane.
//!
//! | file | job |
//! | --- | --- |
//! | [`detector`], [`configuration`] | the public type; the antennas and constellations |
//! | [`batch`], [`elements`], [`scale`] | the steps of `detect`; its arrays; samples of any size |
//! | [`grid`] | the steps of `vfk_detect_grid`, with its layouts and noise |
//! | [`two_streams`] | one or two streams, which need no tree |
//! | [`many_streams`] | which of the searches below run for more |
//! | [`gram`], [`sorted_ldl`] | `G` and `z`, regularised; their sorted factorisation |
//! | [`axis`], [`labels`], [`priors`] | one axis: its Schnorr-Euchner order; its bits and LLRs; what the channel decoder adds |
//! | [`layered`] | near-ML detection in a fixed time |
//! | [`breadth_first`] | exact clipped LLRs of three or four streams, from there |
//! | [`tree_search`], [`hard`], [`soft`] | the depth-first search, within a [`budget`]; ML symbols by it; any LLRs by it |
//! | [`cancellation`] | zero-forcing SIC, for a search that ran out of nodes |

mod axis;
mod batch;
mod breadth_first;
mod budget;
mod cancellation;
pub(crate) mod configuration;
#[cfg(hosted)]
pub(crate) mod detector;
pub(crate) mod elements;
mod gram;
mod grid;
mod hard;
mod labels;
mod layered;
mod many_streams;
mod priors;
mod scale;
mod soft;
mod sorted_ldl;
mod tree_search;
mod two_streams;

pub(crate) use configuration::{Configuration, check_sizes};
pub(crate) use elements::{Detections, Elements, Shape};
pub(crate) use grid::{Arrays, Grid, Mode};
