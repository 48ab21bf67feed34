//! The choice of an engine for each block, made once, and the tables that the engines read.

use core::ops::Range;

use super::engines::dense;
#[cfg(hosted)]
use super::engines::{cycle, lanes, simplex, sparse, sphere, subsets};
use crate::error::Result;
use crate::graph::Adjacency;
use crate::graph::blocks::{Block, Blocks};
#[cfg(hosted)]
use crate::graph::network::Network;
use crate::memory::{Buffer, Memory, Scratch, bytes_for};
use crate::numeric::{Level, Real, padded};

/// The method that decodes a block of the Selling graph. Each is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[cfg_attr(not(hosted), allow(dead_code, reason = "bare metal has only the dense engine"))]
pub enum Engine {
    /// A bridge, as in Z^n: one rounding.
    Rounding,
    /// Any block, as a matrix: one flow, kept from cut to cut.
    DenseFlow,
    /// Any block, as adjacency lists: one flow, searched locally.
    SparseFlow,
    /// Dimension 2 to 4: every subset is tried, with one target in each vector lane.
    Lanes,
    /// Dimension 5 to 9: every subset is tried, with one subset in each vector lane.
    Subsets,
    /// A cycle, as in A_n: O(n log n).
    Cycle,
    /// A complete graph of equal weights, which is A_n*: O(n).
    Simplex,
    /// Dimension 10 to 20, where few points are near: enumeration under a budget, then the dense flow.
    Sphere,
}

impl Engine {
    /// A short name in lower case, as the C interface reports it.
    #[cfg(hosted)]
    pub(crate) fn name(self) -> &'static core::ffi::CStr {
        [c"rounding", c"dense flow", c"sparse flow", c"lanes", c"subsets", c"cycle", c"simplex", c"sphere"]
            [self as usize]
    }

    const ALL: [Self; 8] = [
        Self::Rounding,
        Self::DenseFlow,
        Self::SparseFlow,
        Self::Lanes,
        Self::Subsets,
        Self::Cycle,
        Self::Simplex,
        Self::Sphere,
    ];
}

/// The engines that a plan may use.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    /// Rounding and the dense flow: the least code, and a size that `n` alone bounds.
    Compact,
    /// The fastest, for a frame with coordinates.
    #[cfg(hosted)]
    Coordinates,
    /// The fastest of those that take edge offsets.
    #[cfg(hosted)]
    Offsets,
}

/// A block that takes more than rounding, and where its tables start.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Step {
    reals: usize,
    indices: usize,
    engine: u32,
    first: u32,
    dimension: u32,
    edges: u32,
}

pub(crate) struct Plan<'a, T> {
    steps: Buffer<'a, Step>,
    /// For [`Choice::Offsets`], the coordinate of each bridge and the label of its arc to the root.
    #[cfg(hosted)]
    bridges: Buffer<'a, [u32; 2]>,
    reals: Buffer<'a, T>,
    #[cfg(hosted)]
    indices: Buffer<'a, u32>,
    /// The blocks of [`Engine::SparseFlow`], each with its edges' labels in the whole graph. Empty if the
    /// one block is that graph itself.
    #[cfg(hosted)]
    networks: alloc::vec::Vec<(Network<T>, alloc::vec::Vec<u32>)>,
    /// The most that any step needs.
    pub scratch_bytes: usize,
}

impl Step {
    fn new<T: Real>(block: &Block<'_, impl Adjacency<T>>, choice: Choice) -> Self {
        let (mut edges, mut least, mut greatest) = (0, T::INFINITY, T::ZERO);
        block.for_each_edge(|_, arc| {
            edges += 1;
            (least, greatest) = (least.lesser(arc.weight), greatest.greater(arc.weight));
        });
        let dimension = block.dimension();
        let engine = match choice {
            _ if edges == 1 => Engine::Rounding,
            Choice::Compact => Engine::DenseFlow,
            #[cfg(hosted)]
            Choice::Offsets if edges == dimension + 1 => Engine::Cycle,
            #[cfg(hosted)]
            Choice::Offsets => Engine::SparseFlow,
            #[cfg(hosted)]
            Choice::Coordinates => fastest(block, edges, simplex::are_equal(least, greatest, dimension)),
        };
        let (first, dimension, edges) = (block.range.start as u32, dimension as u32, edges as u32);
        Self { reals: 0, indices: 0, engine: engine as u32, first, dimension, edges }
    }

    #[inline(always)]
    fn engine(&self) -> Engine {
        Engine::ALL[self.engine as usize]
    }

    #[inline(always)]
    fn range(&self) -> Range<usize> {
        self.first as usize..(self.first + self.dimension) as usize
    }

    /// The lengths of the real and the index table.
    #[inline(always)]
    fn table_sizes<T: Real>(&self) -> (usize, usize) {
        let vertices = self.dimension as usize + 1;
        match self.engine() {
            Engine::DenseFlow => (dense::table_size::<T>(vertices), 0),
            #[cfg(hosted)]
            Engine::Lanes | Engine::Subsets => (subsets::table_size::<T>(vertices - 1), 0),
            #[cfg(hosted)]
            Engine::Sphere => sphere::table_sizes::<T>(vertices - 1),
            #[cfg(hosted)]
            Engine::Cycle => cycle::table_sizes(vertices),
            _ => (0, 0),
        }
    }

    fn scratch_bytes<T: Real>(&self) -> usize {
        let vertices = self.dimension as usize + 1;
        match self.engine() {
            Engine::DenseFlow => dense::scratch_bytes::<T>(vertices),
            #[cfg(hosted)]
            Engine::SparseFlow => {
                bytes_for::<T>(self.edges as usize)
                    + sparse::scratch_bytes::<T>(vertices, self.edges as usize)
            }
            #[cfg(hosted)]
            Engine::Sphere => sphere::scratch_bytes::<T>(vertices - 1),
            #[cfg(hosted)]
            Engine::Cycle => cycle::scratch_bytes::<T>(vertices),
            #[cfg(hosted)]
            Engine::Simplex => simplex::scratch_bytes(vertices),
            _ => 0,
        }
    }
}

/// The crossovers are measured: see docs/design.md.
#[cfg(hosted)]
fn fastest<T: Real>(block: &Block<'_, impl Adjacency<T>>, edges: usize, equal_weights: bool) -> Engine {
    let dimension = block.dimension();
    let pairs = dimension * (dimension + 1) / 2;
    match dimension {
        _ if dimension <= lanes::MAX_DIMENSION => Engine::Lanes,
        _ if edges == dimension + 1 => Engine::Cycle,
        _ if edges == pairs && equal_weights => Engine::Simplex,
        _ if dimension <= subsets::MAX_DIMENSION => Engine::Subsets,
        _ if dimension <= sphere::MAX_DIMENSION && sphere::beats_the_flow(block) => Engine::Sphere,
        _ if dimension >= 64 && 8 * edges < pairs => Engine::SparseFlow,
        _ => Engine::DenseFlow,
    }
}

impl<'a, T: Real> Plan<'a, T> {
    /// The most that a [`Choice::Compact`] plan takes. One block is the worst case for the tables,
    /// apart from the padding of each row.
    pub const fn compact_bytes(n: usize) -> usize {
        bytes_for::<Step>(n / 2) + bytes_for::<T>((n + 1) * (n + 1) + (n + n / 2) * (T::LANES - 1))
    }

    pub fn new(
        graph: &impl Adjacency<T>,
        blocks: &Blocks<'_>,
        choice: Choice,
        memory: &mut Memory<'a>,
    ) -> Result<Self> {
        // Only parallel edges can make a block of dimension 1 more than a bridge.
        let is_step = |block: &Block<'_, _>| block.dimension() > 1 || block.arcs(0).nth(1).is_some();
        let mut steps = memory.take::<Step>(blocks.of(graph).filter(is_step).count())?;
        let (mut real_count, mut index_count, mut scratch_bytes) = (0, 0, 0);
        for (step, block) in steps.iter_mut().zip(blocks.of(graph).filter(is_step)) {
            *step = Step { reals: real_count, indices: index_count, ..Step::new(&block, choice) };
            let (reals, indices) = step.table_sizes::<T>();
            (real_count, index_count) = (real_count + padded::<T>(reals), index_count + indices);
            scratch_bytes = scratch_bytes.max(step.scratch_bytes::<T>());
        }

        let mut reals = memory.take::<T>(real_count)?;
        #[cfg(hosted)]
        let (mut indices, mut networks) = (memory.take::<u32>(index_count)?, alloc::vec::Vec::new());
        for (step, block) in steps.iter_mut().zip(blocks.of(graph).filter(is_step)) {
            let sizes = step.table_sizes::<T>();
            let reals = &mut reals[step.reals..][..sizes.0];
            #[cfg(hosted)]
            let indices = &mut indices[step.indices..][..sizes.1];
            match step.engine() {
                Engine::DenseFlow => dense::fill(&block, reals),
                #[cfg(hosted)]
                Engine::Sphere => sphere::fill(&block, reals, indices),
                #[cfg(hosted)]
                Engine::SparseFlow => {
                    step.indices = networks.len();
                    crate::memory::push(&mut networks, Network::of_block(&block)?)?;
                }
                #[cfg(hosted)]
                Engine::Lanes | Engine::Subsets => subsets::fill(&block, reals),
                #[cfg(hosted)]
                Engine::Cycle => cycle::fill(&block, reals, indices),
                _ => {}
            }
        }

        #[cfg(hosted)]
        let bridges = {
            let count = if choice == Choice::Offsets { blocks.ranges().count() - steps.len() } else { 0 };
            let mut bridges = memory.take::<[u32; 2]>(count)?;
            for (bridge, block) in bridges.iter_mut().zip(blocks.of(graph).filter(|block| !is_step(block))) {
                block.for_each_edge(|_, arc| *bridge = [block.range.start as u32, arc.label]);
            }
            bridges
        };
        Ok(Self {
            steps,
            #[cfg(hosted)]
            bridges,
            reals,
            #[cfg(hosted)]
            indices,
            #[cfg(hosted)]
            networks,
            scratch_bytes,
        })
    }

    /// The weight matrix of the whole graph, if the plan holds it. The sphere's own tables follow it.
    pub fn whole_matrix(&self, n: usize) -> Option<&[T]> {
        let whole = |step: &Step| {
            matches!(step.engine(), Engine::DenseFlow | Engine::Sphere) && step.dimension as usize == n
        };
        self.steps.first().is_some_and(whole).then_some(&self.reals)
    }

    /// Corrects the rounded `coordinates` of a target to those of the closest point. `residual` is what
    /// the rounding left.
    #[inline(always)]
    pub fn improve(&self, level: Level, residual: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        for step in self.steps.iter() {
            let (residual, coordinates) = (&residual[step.range()], &mut coordinates[step.range()]);
            let (reals, scratch) = (&self.reals[step.reals..], scratch.rest());
            match step.engine() {
                #[cfg(hosted)]
                Engine::Lanes => lanes::improve(level, reals, residual, coordinates),
                #[cfg(hosted)]
                Engine::Subsets => subsets::improve(level, reals, residual, coordinates),
                #[cfg(hosted)]
                Engine::Sphere => sphere::improve(level, self.tables(step), residual, coordinates, scratch),
                #[cfg(hosted)]
                Engine::Cycle => cycle::improve(self.tables(step), residual, coordinates, scratch),
                #[cfg(hosted)]
                Engine::Simplex => simplex::improve(residual, coordinates, scratch),
                #[cfg(hosted)]
                Engine::SparseFlow => {
                    sparse::improve(&self.networks[step.indices].0, residual, coordinates, scratch)
                }
                _ => dense::improve(level, reals, residual, coordinates, scratch),
            }
        }
    }
}

#[cfg(hosted)]
impl<T: Real> Plan<'_, T> {
    /// The plan for A_n*, whose graph is never listed.
    pub fn simplex(n: usize) -> Result<Self> {
        Self::without_tables(Engine::Simplex, n, simplex::scratch_bytes(n + 1))
    }

    /// The plan for a graph lattice, whose targets are edge offsets.
    pub fn for_offsets(graph: &Network<T>, blocks: &Blocks<'_>) -> Result<Self> {
        let (vertices, edges) = (graph.vertices(), graph.edges.len());
        if blocks.is_single() && edges > vertices {
            return Self::without_tables(
                Engine::SparseFlow,
                vertices - 1,
                sparse::scratch_bytes::<T>(vertices, edges),
            );
        }
        Self::new(graph, blocks, Choice::Offsets, &mut Memory::Heap)
    }

    fn without_tables(engine: Engine, n: usize, scratch_bytes: usize) -> Result<Self> {
        let step = Step { engine: engine as u32, dimension: n as u32, ..bytemuck::Zeroable::zeroed() };
        let (bridges, reals, indices, networks) = Default::default();
        Ok(Self { steps: Buffer::copied(&[step])?, bridges, reals, indices, networks, scratch_bytes })
    }

    /// The engine of the largest block.
    pub fn engine(&self) -> Engine {
        self.steps.iter().max_by_key(|step| step.dimension).map_or(Engine::Rounding, Step::engine)
    }

    pub fn first_tables(&self) -> &[T] {
        &self.reals
    }

    fn tables(&self, step: &Step) -> (&[T], &[u32]) {
        let (reals, indices) = step.table_sizes::<T>();
        (&self.reals[step.reals..][..reals], &self.indices[step.indices..][..indices])
    }

    /// Finds the coordinates whose differences best match the edges' `offsets`.
    pub fn solve_offsets(
        &self,
        graph: &Network<T>,
        offsets: &[T],
        coordinates: &mut [T],
        mut scratch: Scratch<'_>,
    ) {
        for &[coordinate, label] in self.bridges.iter() {
            coordinates[coordinate as usize] = sparse::along(offsets, label).nearest();
        }
        for step in self.steps.iter() {
            let coordinates = &mut coordinates[step.range()];
            let mut scratch = scratch.rest();
            if step.engine() == Engine::Cycle {
                cycle::solve(self.tables(step), offsets, coordinates, scratch);
            } else if let Some((network, labels)) = self.networks.get(step.indices) {
                let own = scratch.take::<T>(labels.len());
                own.iter_mut()
                    .zip(labels)
                    .for_each(|(offset, &label)| *offset = sparse::along(offsets, label));
                sparse::solve(network, own, coordinates, scratch);
            } else {
                sparse::solve(graph, offsets, coordinates, scratch);
            }
        }
    }
}
