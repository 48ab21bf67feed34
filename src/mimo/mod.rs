//! MIMO detection: the closest point in a box, with a new lattice for every resource element.
//!
//! A stream's symbols lie on a square grid. In steps of that grid they are the `x` whose two parts are
//! half-integers up to `half`, and the squared distance from the received samples is `x' G x - 2 Re z' x` plus a
//! constant. `G` is the Gram matrix of the channel and `z` the matched filter's output.
//!
//! All code here is written as for one resource element, and runs with a problem in each lane of a register. A loop goes on
//! while any lane needs it, and a step that a lane does not need leaves that lane as it was. So no result depends
//! on the other resource elements. Without vector instructions the same code runs with one lane.
//!
//! | file | job |
//! | --- | --- |
//! | [`qam`] | the labels of symbols |
//! | [`configuration`] | what a detector knows beforehand, and the steps of a call |
//! | [`elements`] | a call's arrays, and their way into and out of the lanes |
//! | [`scale`] | samples of any size |
//! | [`pair`] | one or two streams, which need no tree |
//! | [`problem`] | `G` and `z` for more, shaped so that any channel makes a good tree |
//! | [`tree`] | their sorted factorisation |
//! | [`axis`] | what each value of an axis costs, cheapest first |
//! | [`walk`] | the depth-first search, within a [`budget`] |
//! | [`hard`] | the maximum-likelihood symbols |
//! | [`soft`] | max-log LLRs, from those |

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
