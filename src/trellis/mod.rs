//! The trellis of a banded Gram matrix: bounded decoding and max-log LLRs in time linear in `n`.
//!
//! Let `x` be the levels, counted from the lower bounds, and `z` the matched filter's output for what those bounds
//! leave of the target. Up to a constant, the squared distance is `Σ_i x_i (g_ii x_i - 2 z_i + 2 Σ_{j<i} g_ij x_j)`
//! (Ungerboeck, 1974). Step `i` adds term `i`. A *state* holds the levels that later terms still need, as the digits of
//! a number, with the newest last. So each coefficient may have its own number of levels.
//!
//! | file | job |
//! | --- | --- |
//! | [`band`] | the Gram matrix, and the memory of each step |
//! | [`plan`] | the size of the trellis of some bounds, and how precise it is |
//! | [`passes`] | the order of the forward and backward passes, in bounded memory |
//! | [`kernels`] | one step, with a state in each vector lane |
//! | [`viterbi`], [`bcjr`] | the closest point, and the LLRs |

mod band;
#[cfg(hosted)]
mod bcjr;
mod kernels;
mod passes;
mod plan;
mod viterbi;

pub(crate) use band::Band;
pub(crate) use plan::{BRANCHES_PER_NODE, Output, Plan, Trellis};
