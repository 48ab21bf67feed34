//! Finds an obtuse superbasis ([`find`]), and checks one and reads its graph ([`selling_graph`]).

mod absorb_noise;
pub(crate) mod products;
pub(crate) mod selling_graph;

pub(crate) use products::Superbasis;
pub(crate) use selling_graph::{Noise, Products};

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod anneal;
        mod conorms;
        pub(crate) mod find;
        mod graph_realisation;
        mod moves;
        mod rule_out;
        mod selling;
        pub(crate) mod signs;
        mod vonorms;

        pub(crate) use find::{Found, Look, MAX_SEARCH_DIMENSION, Search, by_signs, check_reducible, full_effort, signed_gram};

        pub(crate) use signs::{is_plainly_not_obtuse, obtuse_signs};
    }
}
