//! Any of the frames.

use super::cosets::CosetFrame;
use super::edges::EdgeFrame;
use super::explicit::Explicit;
use super::frame::{Frame, Job, View};
use super::search::SearchFrame;
use super::simplex::SimplexFrame;
use super::vectors::Vectors;
use crate::error::Result;
use crate::graph::edges::Edges;
use crate::graph::network::Network;
use crate::memory::Scratch;
use crate::numeric::matrix::Matrix;
use crate::numeric::{Isa, Level, Real};
use crate::reduce::change::Change;

pub(crate) enum AnyFrame<'a, T: 'static> {
    Explicit(Explicit<'a, T>),
    Simplex(SimplexFrame<T>),
    Edges(EdgeFrame<T>),
    Search(SearchFrame<T>),
    Cosets(CosetFrame<T>),
}

impl<'a, T> From<Vectors<'a, T>> for AnyFrame<'a, T> {
    fn from(vectors: Vectors<'a, T>) -> Self {
        Self::Explicit(Explicit { vectors, low: None, change: Change::None })
    }
}

impl<'a, T: Real> AnyFrame<'a, T> {
    #[inline(always)]
    pub fn vectors(&self) -> Option<&Vectors<'a, T>> {
        if let Self::Explicit(explicit) = self { Some(&explicit.vectors) } else { None }
    }

    /// The matrix that a target is multiplied by for its view, if there is one.
    #[inline(always)]
    pub fn viewer(&self) -> Option<&Matrix<'a, T>> {
        match self {
            Self::Explicit(explicit) => Some(&explicit.vectors.dual),
            Self::Search(search) => Some(&search.projector),
            _ => None,
        }
    }

    /// A copy of the graph, which has so many vertices, as a list of edges.
    pub fn to_edges(&self, vertices: usize) -> Result<Edges<T>> {
        self.check_listable()?;
        let mut edges = Edges::with_capacity(vertices, self.edge_count())?;
        self.for_each_edge(|i, j, weight| edges.push(i, j, weight));
        Ok(edges)
    }
}

/// Implements each method by that of the frame inside.
macro_rules! delegate {
    ($(fn $name:ident $(<$isa:ident>)? ($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        #[inline(always)]
        fn $name $(<$isa: Isa>)? (&self, $($argument: $type),*) $(-> $result)? {
            match self {
                Self::Explicit(frame) => frame.$name($($argument),*),
                Self::Simplex(frame) => frame.$name($($argument),*),
                Self::Edges(frame) => frame.$name($($argument),*),
                Self::Search(frame) => frame.$name($($argument),*),
                Self::Cosets(frame) => frame.$name($($argument),*),
            }
        }
    )*};
}

impl<T: Real> Frame<T> for AnyFrame<'_, T> {
    delegate! {
        fn near() -> T;
        fn is_delicate() -> bool;
        fn view<I>(isa: I, target: &[T], view: &mut [T]);
        fn point(level: Level, values: &[T], point: &mut [T]) -> T;
        fn residual(level: Level, target: &[T], values: &[T], residual: &mut [T]);
        fn for_each_edge(visit: impl FnMut(usize, usize, T));
        fn edge_count() -> usize;
        fn check_listable() -> Result<()>;
        fn change() -> &Change<'static>;
        fn network() -> Option<Network<'_, T>>;
        fn coefficients(level: Level, values: &[T], out: &mut [i64], buffer: &mut [T], scratch: Scratch<'_>) -> Result<()>;
        fn kind_of_view() -> View;
        fn solve<I>(isa: I, job: Job<'_, T>, view: &[T], coordinates: &mut [T]) -> bool;
        fn approach<I>(isa: I, job: Job<'_, T>, view: &[T], coordinates: &mut [T]);
    }
}
