//! A forward pass, and a backward pass over what it recorded.
//!
//! If the records of the whole block are too large, it is cut into about √n segments. Only the metrics at the start of
//! each are kept, and its records are made again when the backward pass reaches it.

use core::ops::Range;

use super::kernels::specialise;
use super::plan::{Output, Plan, Shape, Trellis};
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Real, Simd, dispatch, padded};

/// Records up to this size are kept whole. Past it they leave the caches, and making them twice costs little more.
const WHOLE_BYTES: usize = 16 << 20;

/// What the branches of one step cost. With `l` its own level, that is `l (energy l - 2 z + dropped + kept)`.
#[derive(Clone, Copy)]
pub(super) struct Table<'t, T> {
    pub energy: T,
    /// Twice the interference of each combination of levels. Both are padded.
    pub dropped: &'t [T],
    pub kept: &'t [T],
}

/// The shapes and tables of the first period of a run.
pub(super) struct Tables<'t, T> {
    shapes: &'t mut [Shape],
    energies: &'t mut [T],
    sums: &'t mut [T],
    /// The padded lengths of a table's two parts.
    lengths: [usize; 2],
}

impl<T: Real> Tables<'_, T> {
    fn fill(&mut self, trellis: &Trellis<'_, T>, run: Range<usize>, has_costs: bool) {
        for (phase, i) in run.take(self.period()).enumerate() {
            self.shapes[phase] = trellis.shape(i);
            if !has_costs {
                continue;
            }
            let row = trellis.band.row(i);
            self.energies[phase] = row[0];
            let both = &mut self.sums[phase * (self.lengths[0] + self.lengths[1])..];
            let parts: [_; 2] = both.split_at_mut(self.lengths[0]).into();
            for (sums, coefficients) in parts.into_iter().zip(trellis.window(i)) {
                sums[0] = T::ZERO;
                let mut count = 1;
                for j in coefficients.rev() {
                    let before = count;
                    count *= trellis.levels(j);
                    let product = row.get(i - j).copied().unwrap_or(T::ZERO);
                    (before..count).for_each(|k| sums[k] = sums[k - before] + T::TWO * product);
                }
                sums[count..][..T::LANES].fill(T::ZERO);
            }
        }
    }

    #[inline(always)]
    pub fn period(&self) -> usize {
        self.shapes.len()
    }

    #[inline(always)]
    pub fn shape(&self, phase: usize) -> Shape {
        self.shapes[phase]
    }

    #[inline(always)]
    pub fn get(&self, phase: usize) -> Table<'_, T> {
        let [first, second] = self.lengths;
        let (dropped, kept) = self.sums[phase * (first + second)..][..first + second].split_at(first);
        Table { energy: self.energies[phase], dropped, kept }
    }
}

/// Steps that repeat, and where in its segment the first of them lies.
pub(super) struct Run<'r, T> {
    pub steps: Range<usize>,
    pub place: usize,
    pub tables: &'r Tables<'r, T>,
}

pub(super) trait Passes<T: Real> {
    /// Whether [`Passes::backward`] needs more of the tables than the shapes.
    const REVISITS_COSTS: bool;

    /// Advances the `metrics` over a run, and records its steps. `step` gives the shape and the table of each phase of the `period`.
    fn advance_run<'t, I: Isa>(
        &mut self,
        isa: I,
        run: &Run<'_, T>,
        period: usize,
        step: impl Fn(usize) -> (Shape, Table<'t, T>),
        metrics: &mut [T],
    );
    /// The same for steps of one small `shape`, with the metrics in registers.
    fn advance_small<I: Isa>(&mut self, isa: I, run: &Run<'_, T>, shape: Shape, metrics: &mut [T]);

    /// Whichever of those two suits the run.
    fn forward(&mut self, simd: Simd, run: Run<'_, T>, metrics: &mut [T]) {
        let tables = run.tables;
        let first = tables.get(0);
        dispatch!(simd, |isa| specialise!(
            isa,
            T,
            tables,
            |shape, IS_SMALL| if IS_SMALL && !shape.is_one_register() {
                self.advance_small(isa, &run, shape, metrics)
            } else {
                self.advance_run(isa, &run, 1, |_| (shape, first), metrics)
            },
            otherwise = self.advance_run(
                isa,
                &run,
                tables.period(),
                |phase| (tables.shape(phase), tables.get(phase)),
                metrics
            )
        ));
    }

    /// Sees the metrics of the last step.
    fn turn(&mut self, metrics: &[T]);
    fn backward(&mut self, run: Run<'_, T>);
}

struct Arrays<'a, T> {
    tables: Tables<'a, T>,
    metrics: &'a mut [T],
    checkpoints: &'a mut [T],
    /// Where each run of a segment starts.
    starts: &'a mut [u32],
}

impl Plan {
    /// The length of an array of metrics. A kernel may read and write a register past the last state.
    pub(super) fn row_length<T: Real>(&self) -> usize {
        padded::<T>(self.states) + T::LANES
    }

    fn take<'a, T: Real>(&self, segment: usize, source: &mut impl Source<'a>) -> Arrays<'a, T> {
        let lengths = [self.most.dropped, self.most.kept].map(|count| padded::<T>(count) + T::LANES);
        let row = self.row_length::<T>();
        let [sums, metrics, checkpoints, energies] = source.parts([
            self.period * (lengths[0] + lengths[1]),
            row,
            (self.n - 1) / segment * row,
            self.period,
        ]);
        let tables = Tables { shapes: source.take(self.period), energies, sums, lengths };
        Arrays { tables, metrics, checkpoints, starts: source.take(segment) }
    }

    fn record_bytes<T: Real>(&self, output: Output) -> usize {
        size_of::<u32>()
            + if output == Output::Point {
                self.decision_bytes
            } else {
                self.row_length::<T>() * size_of::<T>()
            }
    }

    /// The length of a segment, as is fastest and as takes the least memory.
    fn segments<T: Real>(&self, output: Output) -> [usize; 2] {
        let record = self.record_bytes::<T>(output);
        let checkpoint = self.row_length::<T>() * size_of::<T>();
        let least = (self.n.saturating_mul(checkpoint) / record).isqrt().clamp(1, self.n);
        [if self.n <= WHOLE_BYTES / record { self.n } else { least }, least]
    }

    fn bytes_with<T: Real>(&self, output: Output, segment: usize) -> usize {
        measure(|tally| {
            self.take::<T>(segment, tally);
            match output {
                Output::Point => drop(self.take_decisions::<T>(segment, tally)),
                #[cfg(hosted)]
                Output::Llrs => drop(self.take_metrics::<T>(segment, tally)),
            }
        })
    }

    /// The bytes of scratch with which it is fastest, and the least that will do.
    pub fn scratch_bytes<T: Real>(&self, output: Output) -> [usize; 2] {
        self.segments::<T>(output).map(|segment| self.bytes_with::<T>(output, segment))
    }

    /// The length of a segment, in a `scratch` that will do.
    pub(super) fn segment<T: Real>(&self, output: Output, scratch: &Scratch<'_>) -> usize {
        let [fastest, least] = self.segments::<T>(output);
        if self.bytes_with::<T>(output, fastest) <= scratch.len() { fastest } else { least }
    }
}

impl<T: Real> Trellis<'_, T> {
    pub(super) fn traverse<P: Passes<T>>(
        &self,
        plan: &Plan,
        segment: usize,
        passes: &mut P,
        mut scratch: Scratch<'_>,
    ) {
        let mut arrays = plan.take::<T>(segment, &mut scratch);
        let row = plan.row_length::<T>();
        let last = (plan.n - 1) / segment;
        let steps = |index: usize| index * segment..plan.n.min((index + 1) * segment);
        arrays.metrics.fill(T::ZERO);
        for index in 0..last {
            arrays.checkpoints[index * row..][..row].copy_from_slice(arrays.metrics);
            self.forward(steps(index), passes, &mut arrays);
        }
        for index in (0..=last).rev() {
            if index < last {
                arrays.metrics.copy_from_slice(&arrays.checkpoints[index * row..][..row]);
            }
            let runs = self.forward(steps(index), passes, &mut arrays);
            if index == last {
                passes.turn(&arrays.metrics[..self.shape(plan.n - 1).states()]);
            }
            let Range { start: first, mut end } = steps(index);
            for &start in arrays.starts[..runs].iter().rev() {
                let start = start as usize;
                arrays.tables.fill(self, start..end, P::REVISITS_COSTS);
                passes.backward(Run { steps: start..end, place: start - first, tables: &arrays.tables });
                end = start;
            }
        }
    }

    /// Returns the number of runs in the `segment`.
    #[inline(never)]
    fn forward(
        &self,
        segment: Range<usize>,
        passes: &mut impl Passes<T>,
        arrays: &mut Arrays<'_, T>,
    ) -> usize {
        let mut start = segment.start;
        let mut runs = 0;
        while start < segment.end {
            let end = self.run_end(start, segment.end);
            arrays.starts[runs] = start as u32;
            arrays.tables.fill(self, start..end, true);
            let run = Run { steps: start..end, place: start - segment.start, tables: &arrays.tables };
            passes.forward(self.simd, run, arrays.metrics);
            runs += 1;
            start = end;
        }
        runs
    }
}
