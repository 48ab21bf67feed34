//! Enumeration, for any lattice.
//!
//! In terms of a basis's Gram-Schmidt vectors, a squared distance is `Σ h_k (centre_k - x_k)²`, where `h_k` is a
//! squared height and `centre_k` depends only on the later integers. So the points within a sphere form a tree,
//! with one *layer* for each integer, from the last to the first (Fincke and Pohst, 1985). The tree grows
//! exponentially with the dimension, so every search has a budget of nodes.
//!
//! | file | finds |
//! | --- | --- |
//! | [`closest`] | the closest point, by [`backtrack`] in a small tree and [`frontier`] in a large one |
//! | [`batch`] | the same for many targets at a time |
//! | [`lanes`] | the same for many small lattices at a time |
//! | [`depth_first`] | whatever a goal collects: [`goals`] has the closest and the shortest, and [`k_best`] a list |
//! | [`bounded`] | the same within bounds on the caller's own coefficients |
//! | [`scalar`] | the closest point in the caller's memory, and on a core without vectors |
//! | [`bkz`], [`hkz`] | a basis with a smaller tree, and the one whose every height is least |

pub(crate) mod bounded;
pub(crate) mod budget;
pub(crate) mod scalar;

pub(crate) use budget::{Best, NodeLimit};

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod backtrack;
        pub(crate) mod batch;
        pub(crate) mod bkz;

        pub(crate) mod closest;
        pub(crate) mod depth_first;
        mod frontier;
        pub(crate) mod goals;
        pub(crate) mod gram_schmidt;
        pub(crate) mod hkz;
pub(crate) mod k_best;
pub(crate) mod lanes;

        pub(crate) use batch::BATCH_SIZE;

        pub(crate) use closest::{babai_point, node_cost};
        pub(crate) use depth_first::{Centre, Everywhere, Tree, enumerate};
        pub(crate) use gram_schmidt::GramSchmidt;
        pub(crate) use k_best::{Points, k_closest};
    }
}
