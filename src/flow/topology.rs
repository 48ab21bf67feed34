//! What the sparse flow asks of a graph, whose lists of arcs need not be stored.

use crate::graph::Network;
#[cfg(hosted)]
use crate::graph::{Edges, Raster, planar::raster};
use crate::numeric::Real;

/// An arc's label is twice its edge's number, plus 1 if it runs against the edge. An edge may weigh nothing.
pub(crate) trait Topology<T>: Copy {
    /// Whether no vertex has over eight arcs.
    const HAS_FEW_ARCS: bool = false;
    type Arcs: AsRef<[[u32; 2]]>;

    /// The two ends and the weight of each edge.
    fn all_edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)>;
    /// The least weight that is not 0.
    fn least_weight(&self) -> T;
    /// The head and the label of each arc out of `vertex`.
    fn arcs_from(&self, vertex: usize) -> Self::Arcs;
    fn tail(&self, label: u32) -> usize;

    /// Whether to give up. Every long loop asks at each turn, with a count that rises or falls by one.
    fn is_stopped(&self, _count: usize) -> bool {
        false
    }

    /// Hears how much is still to be sent.
    fn note(&self, _excess: T) {}
}

impl<'a, T: Real> Topology<T> for Network<'a, T> {
    type Arcs = &'a [[u32; 2]];

    fn all_edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)> {
        self.edges()
    }

    fn least_weight(&self) -> T {
        self.lightest
    }

    fn arcs_from(&self, vertex: usize) -> Self::Arcs {
        self.out_of(vertex)
    }

    fn tail(&self, label: u32) -> usize {
        self.ends.as_flattened()[label as usize] as usize
    }
}

/// A [`Raster`] with its edges.
#[cfg(hosted)]
#[derive(Clone, Copy)]
pub(crate) struct RasterNetwork<'a, T> {
    pub raster: &'a Raster,
    pub edges: &'a Edges<T>,
    pub lightest: T,
}

#[cfg(hosted)]
impl<T: Real> Topology<T> for RasterNetwork<'_, T> {
    type Arcs = raster::Arcs;

    fn all_edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, T)> {
        self.edges.iter()
    }

    fn least_weight(&self) -> T {
        self.lightest
    }

    #[inline(always)]
    fn arcs_from(&self, vertex: usize) -> Self::Arcs {
        self.raster.out_of(vertex)
    }

    fn tail(&self, label: u32) -> usize {
        self.edges.ends.as_flattened()[label as usize] as usize
    }
}
