//! What a lattice keeps for the searches that its decoder cannot make. Each is made on first use.

use alloc::vec::Vec;

use crate::memory::Once;
use crate::reduce::precise::Precise;
use crate::search::bounded::SortedFactors;
use crate::search::budget::NodeLimit;

/// `L` is the lattice's own type.
pub(super) struct Extras<L> {
    pub limit: NodeLimit,
    /// The caller's vectors.
    pub basis: Once<Precise>,
    pub boxed: Once<SortedFactors>,
    /// Each orthogonal part as a lattice of its own, whose coefficients are this one's decoder's.
    pub parts: Once<Vec<L>>,
}

impl<L> Extras<L> {
    pub fn new(limit: NodeLimit) -> Self {
        Self { limit, basis: Once::new(), boxed: Once::new(), parts: Once::new() }
    }
}
