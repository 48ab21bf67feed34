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

/// For each class of a reduced basis: its vonorm, and a vector that has it.
pub(super) fn shortest_in_classes(basis: &Factored) -> Result<Vec<(f64, Coefficients)>> {
    let n = basis.n;
    let mut bytes = zeros(ALIGN + depth_first::scratch_bytes::<f64>(n))?;
    let mut room = zeros(2 * n)?;
    collect((0..1_usize << n).map(|class| {
        let mut vector: Coefficients = core::array::from_fn(|i| (class >> i & 1) as f64);
        let scratch = Scratch::new(&mut bytes);
        let vonorm =
            shortest_in_class(basis, &mut vector[..n], f64::INFINITY, &mut room, &mut { u64::MAX }, scratch);
        (vonorm.unwrap_or(f64::INFINITY), vector)
    }))
}

/// Makes a `vector`, whose squared length is at most `known`, the shortest of its class, and returns its vonorm unless the
/// `nodes` run out. That is `v + 2 x`, where `x` is closest to `-v / 2`. `room` is for 2 n numbers.
pub(super) fn shortest_in_class(
    basis: &Factored,
    vector: &mut [f64],
    known: f64,
    room: &mut [f64],
    nodes: &mut u64,
    scratch: Scratch<'_>,
) -> Option<f64> {
    room.fill(0.0);
    let (centres, integers) = room.split_at_mut(basis.n);
    for (j, &times) in vector.iter().enumerate().filter(|(_, times)| **times != 0.0) {
        centres.iter_mut().zip(basis.row(j)).for_each(|(centre, mu)| *centre -= 0.5 * times * mu);
    }
    let tree = Tree { mu: &basis.mu, stride: basis.stride(), heights_sq: &basis.heights_sq, is_dual: false };
    let mut goal = Closest::new(integers);
    goal.cost = known / 4.0;
    // A conorm is a difference of vonorms, so it needs all their digits.
    goal.tie = 8.0 * f64::EPSILON;
    let has_ended = enumerate(tree, centres, &Everywhere, &mut goal, nodes, scratch);
    let vonorm = 4.0 * goal.cost;
    vector.iter_mut().zip(integers).for_each(|(own, step)| *own += 2.0 * *step);
    has_ended.then_some(vonorm)
}
