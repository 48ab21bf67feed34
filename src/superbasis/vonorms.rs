//! The shortest vector in each class of a lattice modulo twice itself, by enumeration.
//!
//! Their squared lengths are Conway and Sloane's *vonorms*. Bit `i` of a class is the parity of
//! coefficient `i`.

use crate::error::Result;
use crate::memory::{ALIGN, Scratch, collect, zeros};
use crate::reduce::Factored;
use crate::search::goals::Closest;
use crate::search::{Everywhere, Tree, depth_first, enumerate};

/// Up to this dimension the answer is a superbasis or a proof that there is none.
pub(super) const MAX_DECIDED_DIMENSION: usize = 12;

/// Coefficients, of which the first `n` count.
pub(super) type Coefficients = [f64; MAX_DECIDED_DIMENSION];

/// For each class `c` of a reduced basis: its vonorm, and a vector that has it. That is `c + 2 x`, where `x` is
/// closest to `-c / 2`.
pub(super) fn shortest_in_classes(basis: &Factored) -> Result<Vec<(f64, Coefficients)>> {
    let n = basis.n;
    let tree = Tree { mu: &basis.mu, stride: basis.stride(), heights_sq: &basis.heights_sq, is_dual: false };
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?;
    collect((0..1_usize << n).map(|class| {
        let parity = |i: usize| (class >> i & 1) as f64;
        let centres: Coefficients =
            core::array::from_fn(|k| (k..n).map(|j| -0.5 * parity(j) * basis.row(j)[k]).sum());
        let mut integers = Coefficients::default();
        let mut goal = Closest::new(&mut integers[..n]);
        // A conorm is a difference of vonorms, so it needs all their digits.
        goal.tie = 8.0 * f64::EPSILON;
        enumerate(tree, &centres, &Everywhere, &mut goal, &mut { u64::MAX }, Scratch::new(&mut bytes));
        (4.0 * goal.cost, core::array::from_fn(|i| parity(i) + 2.0 * integers[i]))
    }))
}
