//! MIMO detection: the closest point within bounds, with a new lattice for every resource element.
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
//! | [`detector`], [`configuration`] | the public type; the antennas and constellations, and the steps of a call |
//! | [`elements`], [`scale`] | a call's arrays, moved into and out of the lanes; samples of any size |
//! | [`two_streams`] | one or two streams, which need no tree |
//! | [`gram`], [`sorted_ldl`] | `G` and `z` for more streams, regularised; their sorted factorisation |
//! | [`axis`], [`tree_search`] | the Schnorr-Euchner order on one axis; the depth-first search, within a [`budget`] |
//! | [`hard`], [`soft`] | the maximum-likelihood symbols; max-log LLRs |

mod axis;
mod budget;
pub(crate) mod configuration;
#[cfg(hosted)]
pub(crate) mod detector;
pub(crate) mod elements;
mod gram;
mod hard;
mod scale;
mod soft;
mod sorted_ldl;
mod tree_search;
mod two_streams;

pub(crate) use configuration::{Configuration, check_sizes};
pub(crate) use elements::{Detections, Elements, Shape};
