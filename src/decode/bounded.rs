//! The closest point whose integers lie within bounds.
//!
//! Bounds are arcs of infinite capacity to and from the last vertex, so the flows find that point as they
//! find any other. They tie the blocks together, so the graph is decoded whole. The start is the rounded
//! target, moved into the box. The answer may be as far from there as that move was long, so steps begin
//! at about that size and halve.

use super::engines::matrix;
use super::engines::method::{FREE_RANGE, Start};
use super::generators::Descend;
use super::{Decoder, Generator, Outputs, Work};
use crate::error::{Error, Result};
use crate::flow::sparse;
use crate::flow::step_sizes;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Real, add, check_exact, padded};

/// The least and the greatest value of each of the caller's coefficients.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<'a> {
    /// `n` least values. `i64::MIN` sets no bound.
    pub lower: &'a [i64],
    /// `n` greatest values. `i64::MAX` sets no bound.
    pub upper: &'a [i64],
}

impl Bounds<'_> {
    fn ranges(&self) -> impl Iterator<Item = (i64, i64)> + Clone {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }

    pub(crate) fn check_not_empty(&self) -> Result<()> {
        match self.ranges().enumerate().find(|(_, (lower, upper))| lower > upper) {
            Some((index, (lower, upper))) => Err(Error::EmptyRange { index, lower, upper }),
            None => Ok(()),
        }
    }
}

/// The bounds of the vertices, for the whole of a call.
fn take_bounds<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> &'a mut [[T; 2]] {
    source.take(n + 1)
}

/// The arrays of a descent, all relative to a lattice point near the target.
struct Descent<'a, T> {
    /// Where the vertices would be without bounds.
    ideal: &'a mut [T],
    /// In units of the current step: the padded residual, the moves, and their bounds.
    p: &'a mut [T],
    steps: &'a mut [T],
    ranges: &'a mut [[T; 2]],
    /// Room for the weights of the whole graph, if they are needed and the plan does not hold them.
    weights: &'a mut [T],
}

impl<T: Real> Decoder<'_, T> {
    fn take_descent<'a>(&self, source: &mut impl Source<'a>) -> Descent<'a, T> {
        let vertices = self.n + 1;
        let needs_weights = self.has_coordinates() && self.plan.whole_matrix(self.n).is_none();
        let [p, ideal, steps] = source.parts([padded::<T>(vertices), vertices, vertices]);
        let weights = source.take(if needs_weights { matrix::table_size::<T>(vertices) } else { 0 });
        Descent { ideal, p, steps, ranges: source.take(vertices), weights }
    }

    /// The bytes that [`Decoder::decode_bounded`] and [`Decoder::solve_within`] need.
    pub fn bounded_workspace_bytes(&self) -> Result<usize> {
        self.generator.check_listable()?;
        let flow = if self.has_coordinates() {
            matrix::descent_bytes::<T>(self.n + 1)
        } else {
            sparse::scratch_bytes::<T>(self.n + 1, self.m)
        };
        let descent = measure(|tally| self.take_descent(tally)) + flow;
        Ok(measure(|tally| take_bounds::<T>(self.n, tally)) + self.workspace_bytes_with(descent))
    }

    /// Decodes one target within `bounds`, whose lengths are right. On failure the outputs are untouched.
    pub fn decode_bounded(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let ranges = take_bounds(self.n, &mut scratch);
        self.vertex_bounds(bounds, ranges)?;
        let mut work = self.work(scratch);
        self.solve_within(target, ranges, &mut work)?;
        self.emit(target, work.vertices, outputs, work.residual, work.engine)
    }

    /// Turns the caller's bounds into bounds on the `n + 1` vertices.
    pub fn vertex_bounds(&self, bounds: Bounds<'_>, ranges: &mut [[T; 2]]) -> Result<()> {
        bounds.check_not_empty()?;
        let sign = self.generator.change().signs()?;
        for (index, (lower, upper)) in bounds.ranges().enumerate() {
            let lower = T::from_integer(lower);
            let upper = T::from_integer(upper);
            ranges[index] = if sign(index) > 0 { [lower, upper] } else { [-upper, -lower] };
        }
        ranges[self.n] = [T::ZERO; 2];
        Ok(())
    }

    /// Sets `work.vertices` to the closest point within `ranges`.
    pub fn solve_within(&self, target: &[T], ranges: &[[T; 2]], work: &mut Work<'_, T>) -> Result<()> {
        self.view_from_origin(target, work)?;
        self.move_within(Start::Rounded, ranges, work)?;
        add(&mut work.vertices[..self.n], work.origin);
        self.refine(target, work, &mut |work| self.move_within(Start::Close, ranges, work))?;
        if self.may_refuse() { self.check_far_bounds(work) } else { Ok(()) }
    }

    /// Sets `work.vertices` to the moves from `work.origin`, which the target has been viewed from.
    fn move_within(&self, start: Start, ranges: &[[T; 2]], work: &mut Work<'_, T>) -> Result<()> {
        let n = self.n;
        if self.has_coordinates() {
            work.coordinates[..n].copy_from_slice(&work.view[..n]);
        } else {
            self.solve_view(work)?;
        }
        let mut scratch = work.engine.rest();
        let mut descent = self.take_descent(&mut scratch);
        self.blocks.assemble(&work.coordinates[..n], descent.ideal);
        check_exact(&descent.ideal[..n])?;

        let values = &mut work.vertices[..=n];
        let origin = &*work.origin;
        let bounds_of = |i: usize| ranges[i].map(|limit| limit - origin[i]);
        let mut widest = T::ZERO;
        let mut least = T::ZERO;
        let mut greatest = T::ZERO;
        for i in 0..=n {
            let [lower, upper] = bounds_of(i);
            let first = if start == Start::Rounded { descent.ideal[i].nearest() } else { T::ZERO };
            values[i] = first.greater(lower).lesser(upper);
            let residual = descent.ideal[i] - values[i];
            least = least.lesser(residual);
            greatest = greatest.greater(residual);
            widest = widest.greater(upper - lower);
        }

        if greatest - least > T::of(FREE_RANGE) {
            self.list_weights(descent.weights);
            for size in step_sizes(greatest.greater(-least).lesser(widest)) {
                descent.prepare(size, values, bounds_of);
                self.descend(start, size, work.view, values, &mut descent, scratch.rest());
            }
        }
        Ok(())
    }

    /// Writes the weights of the whole graph as the dense engine reads them, unless there is no room.
    fn list_weights(&self, weights: &mut [T]) {
        if !weights.is_empty() {
            weights.fill(T::ZERO);
            self.generator
                .for_each_edge(&mut |i, j, weight| matrix::set_weight(weights, self.n + 1, i, j, weight));
        }
    }

    /// Moves `values` by the best multiples of `size`.
    fn descend(
        &self,
        start: Start,
        size: T,
        view: &[T],
        values: &mut [T],
        descent: &mut Descent<'_, T>,
        scratch: Scratch<'_>,
    ) {
        if self.has_coordinates() {
            let weights = self.plan.whole_matrix(self.n).unwrap_or(descent.weights);
            matrix::descend(self.simd, weights, start, descent.p, descent.steps, &*descent.ranges, scratch);
        } else {
            let Descent { ranges, steps, .. } = descent;
            self.generator.descend(Descend { offsets: view, values, size, ranges, steps }, scratch);
        }
        for (value, &step) in values.iter_mut().zip(&*descent.steps) {
            *value += size * step;
        }
    }
}

impl<T: Real> Descent<'_, T> {
    /// Poses the problem of steps of `size` from `values`.
    #[inline]
    fn prepare(&mut self, size: T, values: &[T], bounds_of: impl Fn(usize) -> [T; 2]) {
        let inverse = T::ONE / size;
        self.p[values.len()..].fill(T::ZERO);
        self.steps.fill(T::ZERO);
        for (i, &value) in values.iter().enumerate() {
            let [lower, upper] = bounds_of(i).map(|limit| (limit - value) * inverse);
            self.p[i] = (self.ideal[i] - value) * inverse;
            self.ranges[i] = [-(-lower).below(), upper.below()];
        }
    }
}
