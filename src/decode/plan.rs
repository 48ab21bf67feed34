//! The choice of an engine for each block, made once, and the tables that the engines read.

use core::ops::Range;

use super::engines::method::{Choice, Shape, Survey, Task};
use super::engines::{Engine, matrix};
use crate::error::Result;
use crate::graph::{Adjacency, Block, Blocks};
use crate::memory::{Buffer, Memory, Scratch};
use crate::numeric::{Real, Simd, padded};

/// A block that takes more than rounding.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Step {
    /// Where its table starts.
    table: usize,
    engine: u32,
    /// Its first coordinate.
    first: u32,
    dimension: u32,
    edges: u32,
}

impl Step {
    fn new(engine: Engine, first: usize, shape: Shape, table: usize) -> Self {
        let [first, dimension, edges] = [first, shape.dimension, shape.edges].map(|count| count as u32);
        Self { table, engine: engine as u32, first, dimension, edges }
    }

    fn engine(&self) -> Engine {
        Engine::from_number(self.engine)
    }

    fn shape(&self) -> Shape {
        Shape { dimension: self.dimension as usize, edges: self.edges as usize }
    }

    fn range(&self) -> Range<usize> {
        self.first as usize..(self.first + self.dimension) as usize
    }
}

pub(crate) struct Plan<'a, T> {
    steps: Buffer<'a, Step>,
    /// The steps' tables, each at the start of a register.
    tables: Buffer<'a, T>,
    /// The most that any step needs.
    pub scratch_bytes: usize,
}

/// Whether a block is one edge. Only parallel edges can make a block of dimension 1 anything else.
pub(crate) fn is_bridge<T>(block: &Block<'_, impl Adjacency<T>>) -> bool {
    block.dimension() == 1 && block.arcs(0).nth(1).is_none()
}

impl<'a, T: Real> Plan<'a, T> {
    /// The most that a [`Choice::Compact`] plan takes. Triangles are the worst case for the steps, and a lone
    /// edge has no table.
    pub fn compact_bytes(n: usize) -> usize {
        Memory::measure(|memory| {
            memory.take::<Step>(n / 2)?;
            memory.take::<T>(if n < 2 { 0 } else { matrix::most_entries::<T>(n) }).map(drop)
        })
    }

    pub fn new(
        graph: &impl Adjacency<T>,
        blocks: &Blocks<'_>,
        choice: Choice,
        memory: &mut Memory<'a>,
    ) -> Result<Self> {
        let stepped = || blocks.of(graph).filter(|block| !is_bridge(block));
        let mut steps = memory.take::<Step>(stepped().count())?;
        let mut length = 0;
        let mut scratch_bytes = 0;
        for (step, block) in steps.iter_mut().zip(stepped()) {
            let survey = Survey::of(&block, choice);
            let engine = Engine::choose(&block, survey);
            *step = Step::new(engine, block.range.start, survey.shape, length);
            length += padded::<T>(engine.table_length::<T>(survey.shape));
            scratch_bytes = scratch_bytes.max(engine.scratch_bytes::<T>(survey.shape));
        }

        let mut tables = memory.take::<T>(length)?;
        for (step, block) in steps.iter().zip(stepped()) {
            let length = step.engine().table_length::<T>(step.shape());
            step.engine().fill(&block, step.shape(), &mut tables[step.table..][..length]);
        }
        Ok(Self { steps, tables, scratch_bytes })
    }

    /// The plan for one block of dimension `n`, whose engine needs no table.
    pub fn without_table(
        engine: Engine,
        n: usize,
        scratch_bytes: usize,
        memory: &mut Memory<'a>,
    ) -> Result<Self> {
        let step = Step::new(engine, 0, Shape { dimension: n, edges: 0 }, 0);
        Ok(Self { steps: memory.copy(&[step])?, tables: Buffer::default(), scratch_bytes })
    }

    /// The engine of the largest block.
    pub fn engine(&self) -> Engine {
        self.steps.iter().max_by_key(|step| step.dimension).map_or(Engine::Rounding, Step::engine)
    }

    /// Starts with the table of the first step.
    pub fn tables(&self) -> &[T] {
        &self.tables
    }

    /// The weight matrix of the whole graph, if the plan holds it.
    pub fn whole_matrix(&self, n: usize) -> Option<&[T]> {
        let whole = |step: &Step| step.engine().holds_matrix::<T>() && step.dimension as usize == n;
        self.steps.first().is_some_and(whole).then_some(&self.tables)
    }

    #[inline]
    fn task(&self, simd: Simd, step: &Step) -> Task<'_, T> {
        Task { simd, shape: step.shape(), table: &self.tables[step.table..] }
    }

    /// Corrects the rounded `coordinates` of a target to those of the closest point. `residual` is what
    /// the rounding left.
    #[inline(always)]
    pub fn improve(&self, simd: Simd, residual: &[T], coordinates: &mut [T], mut scratch: Scratch<'_>) {
        for step in self.steps.iter() {
            let task = self.task(simd, step);
            let residual = &residual[step.range()];
            step.engine().improve(task, residual, &mut coordinates[step.range()], scratch.rest());
        }
    }

    /// Finds the `moves` from a point that is all but closest, and that left `residual`.
    pub fn refine(&self, simd: Simd, residual: &mut [T], moves: &mut [T], mut scratch: Scratch<'_>) {
        for (step, &rest) in moves.iter_mut().zip(&*residual) {
            *step = rest.nearest();
        }
        for step in self.steps.iter() {
            let moves = &mut moves[step.range()];
            moves.fill(T::ZERO);
            step.engine().refine(self.task(simd, step), &mut residual[step.range()], moves, scratch.rest());
        }
    }

    /// Hands each block of the sparse flow to the planar engine, if `is_planar` of its table. It keeps that table.
    pub fn choose_planar(&mut self, mut is_planar: impl FnMut(&[T], Shape) -> Result<bool>) -> Result<()> {
        for step in self.steps.iter_mut().filter(|step| step.engine() == Engine::SparseFlow) {
            if is_planar(&self.tables[step.table..], step.shape())? {
                step.engine = Engine::Planar as u32;
            }
        }
        Ok(())
    }

    /// The engine of each block that takes more than rounding, its task, and its coordinates.
    #[inline]
    pub fn tasks(&self, simd: Simd) -> impl Iterator<Item = (Engine, Task<'_, T>, Range<usize>)> {
        self.steps.iter().map(move |step| (step.engine(), self.task(simd, step), step.range()))
    }
}
