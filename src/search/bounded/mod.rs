//! The search within bounds on the caller's own coefficients.
//!
//! LLL mixes the coefficients, so bounds on each would no longer apply. So the vectors are only put in order, and may be
//! as skewed as they were given.
//!
//! If the target is far from the box, every point is about equally far, and a plain search prunes nothing. But for
//! any multipliers `g`, the squared distance from `z` is that from `z + Q⁻¹ g / 2`, plus `g · x`, plus a constant.
//! With `g` as the gradient at the box's nearest real point, the moved target is that point, and each bound that it
//! touches adds a penalty for leaving it.
//!
//! | file | job |
//! | --- | --- |
//! | [`enumerate`] | Schnorr and Euchner's enumeration of a box, in the working precision |
//! | [`stages`] | a brief search, and one that moves the target first; and whether rounding spoils either |
//! | [`relax`], [`rearrange`] | the box's nearest real point, and the order and basis that suit it |
//! | [`precise`] | the same in twice the precision, for a skewed basis, for lists and for LLRs |

mod enumerate;
#[cfg(hosted)]
pub(crate) mod precise;
mod rearrange;
mod relax;
mod stages;

pub(crate) use enumerate::{Factors, Problem};
pub(crate) use relax::MAX_RELAXED_DIMENSION;
pub(crate) use stages::{Search, Verdict};
