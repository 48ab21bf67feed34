//! The generator of a graph lattice: one axis for each edge, with the square root of its weight as length.
//!
//! Targets are viewed as the differences that they ask of the edges, which needs no inverse. A view or a
//! point takes O(m).

use super::generator::{Descend, Generator, Job, View};
use crate::decode::engines::method::{Choice, Shape};
use crate::decode::engines::{Engine, planar, sparse};
use crate::decode::plan::{Plan, is_bridge};
use crate::error::Result;
use crate::flow::planar::{Problem, match_raster, scratch_bytes};
use crate::flow::{RasterNetwork, Topology, minimise, own_pull};
use crate::graph::{Blocks, Drawing, Edges, Embedding, Network, Raster, along, lightest, trees};
use crate::memory::{Memory, Scratch, push};
use crate::numeric::{Isa, Real, Simd, largest_magnitude, minus_product};

pub(crate) struct Incidence<T> {
    pub edges: Edges<T>,
    pub lightest: T,
    pub lengths: Vec<T>,
    /// What rounding to `T` took from each length; empty if nothing.
    lows: Vec<T>,
    layout: Layout,
}

enum Layout {
    Raster(Raster),
    Listed(Listed),
}

/// Any graph but a raster.
struct Listed {
    /// The adjacency lists.
    index: Vec<u32>,
    /// The coordinate of each bridge, and the label of its arc to the root.
    bridges: Vec<[u32; 2]>,
    /// The faces of each planar block, in the order of the plan.
    embeddings: Vec<Embedding>,
    /// Whether the graph is one block for a flow, which then needs no copy of it.
    is_whole: bool,
}

impl Listed {
    fn new<T: Real>(edges: &Edges<T>, lightest: T) -> Result<(Self, Blocks<'static>, Plan<'static, T>)> {
        let heap = &mut Memory::Heap;
        let index = edges.index()?;
        let network = Network::new(&edges.ends, &edges.weights, lightest, &index);
        let shape = Shape { dimension: edges.vertices - 1, edges: edges.len() };
        let blocks = Blocks::of_graph(&network)?;
        let is_whole = blocks.is_single() && shape.edges > shape.vertices();
        let mut plan = if is_whole {
            Plan::without_table(
                Engine::SparseFlow,
                shape.dimension,
                sparse::matching_bytes::<T>(shape),
                heap,
            )?
        } else {
            Plan::new(&network, &blocks, Choice::Any, heap)?
        };
        let mut embeddings = Vec::new();
        plan.choose_planar(|table, shape| {
            let faces = planar::faces(if is_whole { network } else { sparse::read_table(table, shape).0 })?;
            faces.map_or(Ok(false), |faces| push(&mut embeddings, faces).map(|()| true))
        })?;
        let mut bridges = Vec::new();
        for block in blocks.of(&network).filter(is_bridge) {
            let arc = block.arcs(0).next().expect("a bridge is an edge");
            push(&mut bridges, [block.range.start as u32, arc.label])?;
        }
        Ok((Self { index, bridges, embeddings, is_whole }, blocks, plan))
    }

    fn match_offsets<T: Real>(
        &self,
        whole: Network<'_, T>,
        mut job: Job<'_, T>,
        offsets: &[T],
        coordinates: &mut [T],
    ) {
        let mut embeddings = self.embeddings.iter();
        if self.is_whole {
            return planar::match_offsets(embeddings.next(), whole, offsets, coordinates, job.scratch);
        }
        for &[coordinate, label] in &self.bridges {
            coordinates[coordinate as usize] = along(offsets, label).nearest();
        }
        for (engine, task, range) in job.plan.tasks(job.simd) {
            let coordinates = &mut coordinates[range];
            let mut scratch = job.scratch.rest();
            if engine == Engine::Planar {
                let (network, own) = sparse::read_block(task, offsets, &mut scratch);
                planar::match_offsets(embeddings.next(), network, own, coordinates, scratch);
            } else {
                engine.solve(task, offsets, coordinates, scratch);
            }
        }
    }
}

impl<T: Real> Incidence<T> {
    /// The generator, and the blocks and the plan that go with it.
    pub fn new(
        edges: Edges<T>,
        [lengths, lows]: [Vec<T>; 2],
    ) -> Result<(Self, Blocks<'static>, Plan<'static, T>)> {
        let lightest = lightest(&edges.weights);
        let (layout, blocks, plan) = if let Some(raster) = planar::raster(&edges)? {
            let bytes = scratch_bytes::<T>(raster.faces(), edges.len());
            let plan = Plan::without_table(Engine::Planar, edges.vertices - 1, bytes, &mut Memory::Heap)?;
            (Layout::Raster(raster), Blocks::single(), plan)
        } else {
            let (listed, blocks, plan) = Listed::new(&edges, lightest)?;
            (Layout::Listed(listed), blocks, plan)
        };
        Ok((Self { edges, lightest, lengths, lows, layout }, blocks, plan))
    }

    fn network<'a>(&'a self, listed: &'a Listed) -> Network<'a, T> {
        Network::new(&self.edges.ends, &self.edges.weights, self.lightest, &listed.index)
    }

    #[inline(never)]
    fn match_offsets(&self, job: Job<'_, T>, offsets: &[T], coordinates: &mut [T]) {
        let Edges { ends, weights, .. } = &self.edges;
        let offsets = &offsets[..ends.len()];
        match &self.layout {
            Layout::Raster(drawing) => {
                let problem = Problem { drawing, ends, weights, lightest: self.lightest, offsets };
                match_raster(job.simd, problem, coordinates, job.scratch);
            }
            Layout::Listed(listed) => listed.match_offsets(self.network(listed), job, offsets, coordinates),
        }
    }

    /// The difference of the integers along each edge.
    fn steps(&self, values: &[T]) -> impl Iterator<Item = T> {
        let values = &values[..self.edges.vertices - 1];
        let value = |vertex: u32| values.get(vertex as usize).copied().unwrap_or(T::ZERO);
        self.edges.ends.iter().map(move |&[from, to]| value(from) - value(to))
    }
}

impl Incidence<f64> {
    /// [`trees::log_count`], given the `blocks` from [`Incidence::new`].
    pub fn log_tree_count(&self, simd: Simd, blocks: &Blocks<'_>) -> Result<f64> {
        match &self.layout {
            Layout::Listed(listed) => trees::log_count(simd, &self.network(listed), blocks),
            // It keeps no lists, and its one block names no members.
            Layout::Raster(_) => {
                let index = self.edges.index()?;
                let network = Network::new(&self.edges.ends, &self.edges.weights, self.lightest, &index);
                trees::log_count(simd, &network, &Blocks::of_graph(&network)?)
            }
        }
    }
}

impl<T: Real> Generator<T> for Incidence<T> {
    #[inline(always)]
    fn view<I: Isa>(&self, _: I, target: &[T], view: &mut [T]) {
        view[self.lengths.len()..].fill(T::ZERO);
        for ((offset, &entry), &length) in view.iter_mut().zip(target).zip(&self.lengths) {
            *offset = entry / length;
        }
    }

    fn point(&self, _: Simd, values: &[T], point: &mut [T]) -> T {
        for ((entry, &length), steps) in point.iter_mut().zip(&self.lengths).zip(self.steps(values)) {
            *entry = length * steps;
        }
        let m = self.lengths.len();
        largest_magnitude(&point[..m]) * T::from_count(m).sqrt()
    }

    fn subtract(&self, _: Simd, values: &[T], residual: &mut [T]) {
        for (axis, steps) in self.steps(values).enumerate() {
            let low = self.lows.get(axis).copied().unwrap_or(T::ZERO);
            residual[axis] = minus_product(residual[axis], self.lengths[axis], steps) - low * steps;
        }
    }

    #[inline(never)]
    fn for_each_edge(&self, visit: &mut dyn FnMut(usize, usize, T)) {
        for (i, j, weight) in self.edges.iter() {
            visit(i, j, weight);
        }
    }

    fn edge_count(&self) -> usize {
        self.lengths.len()
    }

    fn descend(&self, descend: Descend<'_, T>, scratch: Scratch<'_>) {
        fn on<T: Real>(graph: impl Topology<T>, descend: Descend<'_, T>, scratch: Scratch<'_>) {
            let Descend { offsets, values, size, ranges, steps } = descend;
            let inverse = T::ONE / size;
            let offset =
                |edge: usize, from: usize, to: usize| (offsets[edge] - (values[from] - values[to])) * inverse;
            minimise(graph, offset, own_pull, &[], steps, ranges, scratch);
        }
        match &self.layout {
            Layout::Raster(raster) => {
                on(RasterNetwork { raster, edges: &self.edges, lightest: self.lightest }, descend, scratch)
            }
            Layout::Listed(listed) => on(self.network(listed), descend, scratch),
        }
    }

    fn kind_of_view(&self) -> View {
        View::Offsets
    }

    #[inline(always)]
    fn solve<I: Isa>(&self, _: I, job: Job<'_, T>, offsets: &[T], coordinates: &mut [T]) -> Result<bool> {
        self.match_offsets(job, offsets, coordinates);
        Ok(true)
    }
}
