//! What an engine must provide.

use crate::graph::{Adjacency, Block};
use crate::memory::Scratch;
use crate::numeric::{Real, Simd};

/// If no two entries of `p` differ by more than 1/2, then `f_ij = 2 c_ij (p_i - p_j)` is a certificate, and
/// no engine need run. Just short of that there is no tie either, so one that runs anyway agrees.
pub(crate) const FREE_RANGE: f64 = 0.49;

/// The size of a block.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub dimension: usize,
    pub edges: usize,
}

impl Shape {
    pub fn vertices(self) -> usize {
        self.dimension + 1
    }

    /// The edges of a complete graph of this dimension.
    pub fn pairs(self) -> usize {
        self.dimension * self.vertices() / 2
    }
}

/// The engines that a lattice may use.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    /// Those for the caller's memory: the least code, and a size that `n` alone bounds.
    Compact,
    Any,
}

/// What one pass over a block tells.
#[derive(Clone, Copy)]
pub(crate) struct Survey<T> {
    pub shape: Shape,
    pub lightest: T,
    pub heaviest: T,
    pub choice: Choice,
    pub has_offsets: bool,
}

impl<T: Real> Survey<T> {
    pub fn of<G: Adjacency<T>>(block: &Block<'_, G>, choice: Choice) -> Self {
        let shape = Shape { dimension: block.dimension(), edges: 0 };
        let mut survey =
            Self { shape, lightest: T::INFINITY, heaviest: T::ZERO, choice, has_offsets: G::HAS_OFFSETS };
        block.for_each_edge(|_, arc| {
            survey.shape.edges += 1;
            survey.lightest = survey.lightest.lesser(arc.weight);
            survey.heaviest = survey.heaviest.greater(arc.weight);
        });
        survey
    }
}

/// The point that a flow starts from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Start {
    /// The rounded target, from where the flow may take whatever short cut is fastest.
    Rounded,
    /// A point that is all but closest. The first flow is then `2 c_ij (p_i - p_j)` where that fits, which
    /// leaves excesses, and so rounding errors, no greater than the squared distance.
    Close,
}

/// A block, as its engine sees it during a decode.
#[derive(Clone, Copy)]
pub(crate) struct Task<'t, T> {
    pub simd: Simd,
    pub shape: Shape,
    /// Starts with what [`Method::fill`] wrote.
    pub table: &'t [T],
}

/// One exact method for one block of a Selling graph.
pub(crate) trait Method<T: Real> {
    /// Whether it may be chosen under [`Choice::Compact`], and so is in the firmware library.
    const COMPACT: bool = false;
    /// Whether it may be chosen for a graph with offsets, and so has [`Method::solve`].
    const TAKES_OFFSETS: bool = false;
    /// Whether its table starts with the block's weights, in padded rows.
    const HOLDS_MATRIX: bool = false;

    /// Whether it is the engine for a block that none before it in the list has taken.
    fn fits(block: &Block<'_, impl Adjacency<T>>, survey: Survey<T>) -> bool;

    /// The entries of its table.
    fn table_length(_: Shape) -> usize {
        0
    }

    /// Writes the table, which is zeroed.
    fn fill(_: &Block<'_, impl Adjacency<T>>, _: Shape, _table: &mut [T]) {}

    fn scratch_bytes(_: Shape) -> usize {
        0
    }

    /// Takes what rounding left of the members' coordinates, the residual `p` (the root's is 0), and adds to
    /// `coordinates` the integers that lead to the closest point.
    fn improve(task: Task<'_, T>, residual: &[T], coordinates: &mut [T], scratch: Scratch<'_>);

    /// The same from a point that is all but closest, which may leave a residual of any size. Rounding errors
    /// must be relative to that point's distance, and not to the heaviest weight.
    ///
    /// The default suits a method that only ever sums squares.
    fn refine(task: Task<'_, T>, residual: &mut [T], coordinates: &mut [T], scratch: Scratch<'_>) {
        for (rest, coordinate) in residual.iter_mut().zip(&mut *coordinates) {
            *coordinate += rest.nearest();
            *rest -= rest.nearest();
        }
        Self::improve(task, residual, coordinates, scratch);
    }

    /// Takes an offset for each edge of the whole graph, and finds the coordinates whose differences match
    /// them best.
    fn solve(_: Task<'_, T>, _offsets: &[T], _coordinates: &mut [T], _: Scratch<'_>) {
        unreachable!("it is never chosen for offsets")
    }
}

/// The length of a table of so many reals, followed by so many indices.
pub(super) const fn mixed_length<T>(reals: usize, indices: usize) -> usize {
    reals + (indices * size_of::<u32>()).div_ceil(size_of::<T>())
}

/// The two parts of such a table.
#[inline]
pub(super) fn mixed<T: Real>(table: &[T], reals: usize, indices: usize) -> (&[T], &[u32]) {
    let (reals, rest) = table.split_at(reals);
    (reals, &bytemuck::cast_slice(rest)[..indices])
}

pub(super) fn mixed_mut<T: Real>(table: &mut [T], reals: usize, indices: usize) -> (&mut [T], &mut [u32]) {
    let (reals, rest) = table.split_at_mut(reals);
    (reals, &mut bytemuck::cast_slice_mut(rest)[..indices])
}
