//! Viterbi's algorithm (1967): the cheapest path through the trellis.

use super::kernels::{SMALL, advance, specialise, to_local, with_constants};
use super::passes::{Passes, Run, Table};
use super::plan::{Output, Plan, Shape, Trellis};
use crate::memory::{Scratch, Source};
use crate::numeric::{Isa, Real, Simd, dispatch};

struct Viterbi<'v, T> {
    simd: Simd,
    outputs: &'v [T],
    lower: &'v [i64],
    coefficients: &'v mut [i64],
    spare: &'v mut [T],
    decisions: &'v mut [u8],
    stride: usize,
    /// That of the cheapest path, where the traceback has got to.
    state: usize,
}

impl Plan {
    pub(super) fn take_decisions<'a, T: Real>(
        &self,
        segment: usize,
        source: &mut impl Source<'a>,
    ) -> (&'a mut [T], &'a mut [u8]) {
        (source.take(self.row_length::<T>()), source.take(segment * self.decision_bytes))
    }
}

impl<T: Real> Trellis<'_, T> {
    /// Writes the `coefficients` of the closest point, given the matched filter's `outputs`.
    pub fn closest(&self, plan: &Plan, outputs: &[T], coefficients: &mut [i64], mut scratch: Scratch<'_>) {
        let segment = plan.segment::<T>(Output::Point, &scratch);
        let (spare, decisions) = plan.take_decisions(segment, &mut scratch);
        spare.fill(T::ZERO);
        let Self { simd, lower, .. } = *self;
        let stride = plan.decision_bytes;
        let mut viterbi = Viterbi { simd, outputs, lower, coefficients, spare, decisions, stride, state: 0 };
        self.traverse(plan, segment, &mut viterbi, scratch);
    }
}

impl<T: Real> Viterbi<'_, T> {
    #[inline(always)]
    fn trace_run<I: Isa>(&mut self, isa: I, run: &Run<'_, T>, period: usize, shape: impl Fn(usize) -> Shape) {
        let count = run.steps.len();
        let records =
            self.decisions[run.place * self.stride..][..count * self.stride].rchunks_exact(self.stride);
        let own = self.coefficients[run.steps.clone()].iter_mut().zip(&self.lower[run.steps.clone()]);
        let mut state = self.state;
        let mut phase = (count - 1) % period;
        for ((coefficient, lower), decisions) in own.rev().zip(records) {
            state = with_constants::<T, I, _>(
                isa,
                shape(phase),
                #[inline(always)]
                |shape| {
                    *coefficient = lower + (state % shape.levels) as i64;
                    shape.predecessor(T::LANES, state, decisions)
                },
            );
            phase = phase.checked_sub(1).unwrap_or(period - 1);
        }
        self.state = state;
    }
}

impl<T: Real> Passes<T> for Viterbi<'_, T> {
    const REVISITS_COSTS: bool = false;

    #[inline(always)]
    fn advance_run<'t, I: Isa>(
        &mut self,
        isa: I,
        run: &Run<'_, T>,
        period: usize,
        step: impl Fn(usize) -> (Shape, Table<'t, T>),
        metrics: &mut [T],
    ) {
        let records = self.decisions[run.place * self.stride..].chunks_exact_mut(self.stride);
        let mut new = &mut self.spare[..metrics.len()];
        let mut old = metrics;
        let mut phase = 0;
        for (&output, decisions) in self.outputs[run.steps.clone()].iter().zip(records) {
            let (shape, table) = step(phase);
            with_constants::<T, I, _>(
                isa,
                shape,
                #[inline(always)]
                |shape| advance::<T, I, true>(isa, shape, table, output, old, new, decisions),
            );
            core::mem::swap(&mut old, &mut new);
            phase = if phase + 1 < period { phase + 1 } else { 0 };
        }
        if run.steps.len() % 2 == 1 {
            new.copy_from_slice(old);
        }
    }

    #[inline(always)]
    fn advance_small<I: Isa>(&mut self, isa: I, run: &Run<'_, T>, shape: Shape, metrics: &mut [T]) {
        let records = self.decisions[run.place * self.stride..].chunks_exact_mut(self.stride);
        let [dropped, kept] = &run.tables.get(0).to_local(shape);
        let table = Table { dropped, kept, ..run.tables.get(0) };
        let mut old = to_local(metrics, shape.states());
        for (&output, decisions) in self.outputs[run.steps.clone()].iter().zip(records) {
            let mut new = [T::ZERO; SMALL];
            advance::<T, I, true>(
                isa,
                shape,
                table,
                output,
                &old,
                &mut new,
                &mut decisions[..shape.decision_bytes(T::LANES)],
            );
            old = new;
        }
        metrics[..shape.states()].copy_from_slice(&old[..shape.states()]);
    }

    fn turn(&mut self, metrics: &[T]) {
        self.state = (1..metrics.len())
            .fold(0, |best, state| if metrics[state] < metrics[best] { state } else { best });
    }

    fn backward(&mut self, run: Run<'_, T>) {
        let tables = run.tables;
        dispatch!(self.simd, |isa| specialise!(
            isa,
            T,
            tables,
            |shape, _IS_SMALL| self.trace_run(isa, &run, 1, |_| shape),
            otherwise = self.trace_run(isa, &run, tables.period(), |phase| tables.shape(phase))
        ));
    }
}
