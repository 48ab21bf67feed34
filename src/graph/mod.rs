//! The Selling graph, its storage and its structure.
//!
//! An obtuse superbasis `b_0 … b_n` has a vertex for each vector, and an edge of weight
//! `c_ij = -b_i · b_j` wherever that is positive. The squared length of `Σ p_i b_i` is then the sum
//! over edges of `c_ij (p_i - p_j)²`.

pub(crate) mod adjacency;
pub(crate) mod bits;
pub(crate) mod blocks;
pub(crate) mod elimination;
pub(crate) mod forest;
pub(crate) mod network;
pub(crate) mod spread;
pub(crate) mod triangle;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod bonds;
        pub(crate) mod edges;
        pub(crate) mod global_cut;
        pub(crate) mod planar;
        pub(crate) mod sets;
        pub(crate) mod trees;
    }
}
