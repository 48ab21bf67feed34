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

pub(crate) use adjacency::Adjacency;
pub(crate) use bits::{contains, insert_if, members, remove_if, words_for};
pub(crate) use blocks::{Block, Blocks};
pub(crate) use elimination::eliminate;
pub(crate) use forest::Forest;
pub(crate) use network::{Network, along, index_length, lightest, write_index};
pub(crate) use spread::{Conditioning, Spread};
pub(crate) use triangle::{Triangle, pairs, position};

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        pub(crate) mod bonds;
        pub(crate) mod edges;
        pub(crate) mod global_cut;
        mod local_cuts;
        pub(crate) mod planar;
        pub(crate) mod sets;
        pub(crate) mod trees;

        pub(crate) use bonds::Bonds;
        pub(crate) use edges::{Edges, Lists};
        pub(crate) use planar::{Drawing, Embedding, Raster};
        pub(crate) use sets::{Sets, first_apart};
    }
}
