//! MIMO detection: the closest point in a box, with a new lattice for every target.
//!
//! A stream's symbols lie on a square grid. In steps of that grid they are the `x` whose two parts are
//! half-integers up to `half`, and the squared distance from the received samples is `x' G x - 2 Re z' x` plus a
//! constant. `G` is the Gram matrix of the channel and `z` the matched filter's output.
//!
//! All code here is written as for one target, and runs with a problem in each lane of a register. A loop goes on
//! while any lane needs it, and a step that a lane does not need leaves that lane as it was. So no result depends
//! on the other targets. Without vector instructions the same code runs with one lane.
//!
//! | file | job |
//! | --- | --- |
//! | [`qam`] | the labels of symbols |
//! | [`link`] | what a detector knows beforehand, and the course of a call |
//! | [`targets`] | a call's arrays, and their way into and out of the lanes |
//! | [`scale`] | samples of any size |
//! | [`pair`] | one or two streams, which need no tree |
//! | [`problem`] | `G` and `z` for more, shaped so that any channel makes a good tree |
//! | [`tree`] | their sorted factorisation |
//! | [`axis`] | what each value of an axis costs, cheapest first |
//! | [`walk`] | the depth-first search, within a [`budget`] |
//! | [`hard`] | the maximum-likelihood symbols |
//! | [`soft`] | max-log ratios, from those |

mod axis;
mod budget;
mod hard;
pub(crate) mod link;
mod pair;
mod problem;
pub(crate) mod qam;
mod scale;
mod soft;
pub(crate) mod targets;
mod tree;
mod unroll;
mod walk;
