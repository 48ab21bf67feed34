//! The max-log form of the algorithm of Bahl, Cocke, Jelinek and Raviv (1974).
//!
//! A state's forward and backward metrics sum to the cost of the cheapest path through it. Its last digit is the level of
//! its step, so those sums give the cheapest path with each value of each bit.

use super::kernels::{SMALL, advance, retreat, specialise, to_local, with_constants};
use super::passes::{Passes, Run, Table};
use super::plan::{Output, Plan, Shape, Trellis};
use crate::memory::{Scratch, Source};

use crate::numeric::{Isa, Real, Simd, Vector, dispatch};

struct Bcjr<'b, T> {
    simd: Simd,
    outputs: &'b [T],
    /// Those that the backward pass has yet to write.
    differences: &'b mut [T],
    /// The forward metrics after each step of the segment.
    records: &'b mut [T],
    backward: &'b mut [T],
    spare: &'b mut [T],
    /// The length of each row of metrics.
    row: usize,
}

impl Plan {
    pub(super) fn take_metrics<'a, T: Real>(
        &self,
        segment: usize,
        source: &mut impl Source<'a>,
    ) -> [&'a mut [T]; 3] {
        source.parts([segment, 1, 1].map(|rows| rows * self.row_length::<T>()))
    }
}

impl<T: Real> Trellis<'_, T> {
    /// Writes `d1 - d0` for each Gray bit, the most significant first. Each range holds a power of two of levels.
    pub fn differences(&self, plan: &Plan, outputs: &[T], differences: &mut [T], mut scratch: Scratch<'_>) {
        let segment = plan.segment::<T>(Output::Llrs, &scratch);
        let [records, backward, spare] = plan.take_metrics(segment, &mut scratch);
        spare.fill(T::ZERO);
        let mut bcjr =
            Bcjr { simd: self.simd, outputs, differences, records, row: backward.len(), backward, spare };
        self.traverse(plan, segment, &mut bcjr, scratch);
    }
}

impl<T: Real> Bcjr<'_, T> {
    #[inline(always)]
    fn retreat_run<'t, I: Isa>(
        &mut self,
        isa: I,
        run: &Run<'_, T>,
        period: usize,
        step: impl Fn(usize) -> (Shape, Table<'t, T>),
        [backward, spare]: [&mut [T]; 2],
    ) {
        let count = run.steps.len();
        let row = self.row;
        let records = self.records[run.place * row..][..count * row].rchunks_exact(row);
        let mut differences = core::mem::take(&mut self.differences);
        let mut phase = (count - 1) % period;
        for (&output, forward) in self.outputs[run.steps.clone()].iter().rev().zip(records) {
            let (shape, table) = step(phase);
            let own;
            (differences, own) = differences.split_at_mut(differences.len() - shape.levels.ilog2() as usize);
            with_constants::<T, I, _>(
                isa,
                shape,
                #[inline(always)]
                |shape| {
                    least_by_level(isa, shape, forward, backward, spare);
                    differences_by_bit(&mut spare[..shape.levels], own);
                    retreat(isa, shape, table, output, backward, spare);
                },
            );
            phase = phase.checked_sub(1).unwrap_or(period - 1);
        }
        self.differences = differences;
    }
}

/// Fills `least` with the cost of the cheapest path through each level of a step.
#[inline(always)]
fn least_by_level<T: Real, I: Isa>(isa: I, shape: Shape, forward: &[T], backward: &[T], least: &mut [T]) {
    if shape.states() <= T::LANES && shape.levels <= 2 {
        for state in 0..shape.states() {
            let sum = forward[state] + backward[state];
            least[state % shape.levels] =
                if state < shape.levels { sum } else { sum.lesser(least[state % shape.levels]) };
        }
        return;
    }
    // All are powers of two, so each lane meets only one level.
    let span = shape.levels.max(T::LANES);
    for first in (0..span / T::LANES).map(|register| register * T::LANES) {
        let mut best = isa.load(&forward[first..]) + isa.load(&backward[first..]);
        for state in (1..shape.states() / span).map(|group| group * span + first) {
            best = best.min(isa.load(&forward[state..]) + isa.load(&backward[state..]));
        }
        best.store(&mut least[first..]);
    }
    for lane in shape.levels..span.min(shape.states()) {
        least[lane % shape.levels] = least[lane % shape.levels].lesser(least[lane]);
    }
}

/// The first Gray bit tells the halves of the levels apart. The other bits mirror about the middle, so the halves then fold.
#[inline(always)]
fn differences_by_bit<T: Real>(least: &mut [T], differences: &mut [T]) {
    for index in 0..least.len().ilog2() as usize {
        let half = least.len() >> (index + 1);
        let mut by_value = [least[0], least[2 * half - 1]];
        for level in 0..half {
            let pair = [least[level], least[2 * half - 1 - level]];
            by_value = [pair[0].lesser(by_value[0]), pair[1].lesser(by_value[1])];
            least[level] = pair[0].lesser(pair[1]);
        }
        differences[index] = by_value[1] - by_value[0];
    }
}

impl<T: Real> Passes<T> for Bcjr<'_, T> {
    const REVISITS_COSTS: bool = true;

    #[inline(always)]
    fn advance_run<'t, I: Isa>(
        &mut self,
        isa: I,
        run: &Run<'_, T>,
        period: usize,
        step: impl Fn(usize) -> (Shape, Table<'t, T>),
        metrics: &mut [T],
    ) {
        let records = &mut self.records[run.place * self.row..];
        let mut old = &*metrics;
        let mut phase = 0;
        for (&output, new) in self.outputs[run.steps.clone()].iter().zip(records.chunks_exact_mut(self.row)) {
            let (shape, table) = step(phase);
            with_constants::<T, I, _>(
                isa,
                shape,
                #[inline(always)]
                |shape| advance::<T, I, false>(isa, shape, table, output, old, new, &mut []),
            );
            old = new;
            phase = if phase + 1 < period { phase + 1 } else { 0 };
        }
        metrics.copy_from_slice(&records[(run.steps.len() - 1) * self.row..][..self.row]);
    }

    #[inline(always)]
    fn advance_small<I: Isa>(&mut self, isa: I, run: &Run<'_, T>, shape: Shape, metrics: &mut [T]) {
        let records = self.records[run.place * self.row..].chunks_exact_mut(self.row);
        let [dropped, kept] = &run.tables.get(0).to_local(shape);
        let table = Table { dropped, kept, ..run.tables.get(0) };
        let states = shape.states();
        let mut old = to_local(metrics, states);
        for (&output, record) in self.outputs[run.steps.clone()].iter().zip(records) {
            let mut new = [T::ZERO; SMALL];
            advance::<T, I, false>(isa, shape, table, output, &old, &mut new, &mut []);
            record[..states].copy_from_slice(&new[..states]);
            old = new;
        }
        metrics[..states].copy_from_slice(&old[..states]);
    }

    fn turn(&mut self, _: &[T]) {
        self.backward.fill(T::ZERO);
    }

    fn backward(&mut self, run: Run<'_, T>) {
        let backward = core::mem::take(&mut self.backward);
        let spare = core::mem::take(&mut self.spare);
        let tables = run.tables;
        let first = tables.get(0);
        dispatch!(self.simd, |isa| specialise!(
            isa,
            T,
            tables,
            |shape, IS_SMALL| if IS_SMALL {
                let [dropped, kept] = &first.to_local(shape);
                let mut local = to_local(backward, shape.states());
                self.retreat_run(
                    isa,
                    &run,
                    1,
                    |_| (shape, Table { dropped, kept, ..first }),
                    [&mut local, &mut [T::ZERO; SMALL]],
                );
                backward[..shape.states()].copy_from_slice(&local[..shape.states()]);
            } else {
                self.retreat_run(isa, &run, 1, |_| (shape, first), [backward, spare]);
            },
            otherwise = self.retreat_run(
                isa,
                &run,
                tables.period(),
                |phase| (tables.shape(phase), tables.get(phase)),
                [backward, spare]
            )
        ));
        self.backward = backward;
        self.spare = spare;
    }
}
