//! Finds an obtuse superbasis ([`find`]), and checks one and reads its graph ([`selling_graph`]).

mod absorb_noise;
pub(crate) mod products;
pub(crate) mod selling_graph;

cfg_if::cfg_if! {
    if #[cfg(hosted)] {
        mod anneal;
        mod conorms;
        pub(crate) mod find;
        mod graph_realisation;
        mod moves;
        mod selling;
        pub(crate) mod signs;
        mod vonorms;
    }
}
