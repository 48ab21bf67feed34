//! The Selling graph, and the graph algorithms that decoding reduces to.
//!
//! An obtuse superbasis `b_0 … b_n` has a vertex for each vector, and an edge of weight
//! `c_ij = -b_i · b_j` wherever that is positive. The squared length of `Σ p_i b_i` is then the sum
//! over edges of `c_ij (p_i - p_j)²`.

pub(crate) mod bits;
pub(crate) mod blocks;
#[cfg(hosted)]
pub(crate) mod bonds;
pub(crate) mod dense_flow;
#[cfg(hosted)]
pub(crate) mod edges;
#[cfg(hosted)]
pub(crate) mod elimination;
#[cfg(hosted)]
pub(crate) mod global_cut;
pub(crate) mod limits;
#[cfg(hosted)]
pub(crate) mod min_cut;
#[cfg(hosted)]
pub(crate) mod network;
pub(crate) mod noise;
#[cfg(hosted)]
pub(crate) mod sets;
#[cfg(hosted)]
pub(crate) mod sparse_flow;
#[cfg(hosted)]
pub(crate) mod trees;
pub(crate) mod triangle;

use core::ops::Range;

#[cfg(hosted)]
use crate::error::Result;
use triangle::Triangle;
#[cfg(hosted)]
use {edges::Edges, network::Network};

/// One direction of an edge.
#[derive(Clone, Copy)]
pub(crate) struct Arc<T> {
    pub head: usize,
    pub weight: T,
    /// Twice the edge's number, plus 1 if the arc runs against the edge.
    #[cfg_attr(not(hosted), expect(dead_code, reason = "only the sparse engines follow labels"))]
    pub label: u32,
}

/// A graph whose arcs can be listed vertex by vertex. A slot is a place where an arc may be.
pub(crate) trait Adjacency<T> {
    fn vertices(&self) -> usize;
    fn slots(&self, vertex: usize) -> Range<usize>;
    fn arc(&self, vertex: usize, slot: usize) -> Option<Arc<T>>;

    fn arcs(&self, vertex: usize) -> impl Iterator<Item = Arc<T>> {
        self.slots(vertex).filter_map(move |slot| self.arc(vertex, slot))
    }
}

/// A Selling graph, stored as suits its origin.
pub(crate) enum Graph<'a, T> {
    Triangle(Triangle<'a, T>),
    #[cfg(hosted)]
    Edges(Network<T>),
    /// Every pair of vertices, with one weight: the graph of A_n*.
    #[cfg(hosted)]
    Complete {
        vertices: usize,
        weight: T,
    },
}

impl<T: crate::numeric::Real> Graph<'_, T> {
    /// Calls `visit(i, j, c_ij)` for each edge, in the order that numbers them.
    pub fn for_each_edge(&self, mut visit: impl FnMut(usize, usize, T)) {
        match self {
            Self::Triangle(triangle) => triangle.for_each_edge(&mut visit),
            #[cfg(hosted)]
            Self::Edges(network) => network.edges.iter().for_each(|(i, j, weight)| visit(i, j, weight)),
            #[cfg(hosted)]
            &Self::Complete { vertices, weight } => {
                (0..vertices).for_each(|j| (0..j).for_each(|i| visit(i, j, weight)));
            }
        }
    }

    /// Saturates for a complete graph too large to list.
    #[cfg(hosted)]
    pub fn edge_count(&self) -> usize {
        match self {
            Self::Triangle(triangle) => triangle.weights().iter().filter(|&&c| c > T::ZERO).count(),
            Self::Edges(network) => network.edges.len(),
            Self::Complete { vertices, .. } => vertices.saturating_mul(vertices - 1) / 2,
        }
    }

    /// Fails for a graph that is stored in O(1) memory and would fill a matrix beyond the dense limit.
    #[cfg(hosted)]
    pub fn check_listable(&self) -> Result<()> {
        let Self::Complete { vertices, .. } = self else { return Ok(()) };
        let what = "the dimension of A_n*, whose edges this call must list,";
        crate::error::check_limit(what, vertices - 1, crate::MAX_DENSE_DIMENSION)
    }

    /// A copy as a list of edges.
    #[cfg(hosted)]
    pub fn to_edges(&self, vertices: usize) -> Result<Edges<T>> {
        self.check_listable()?;
        let mut edges = Edges::with_capacity(vertices, self.edge_count())?;
        self.for_each_edge(|i, j, weight| edges.push(i, j, weight));
        Ok(edges)
    }
}
