//! The closest point whose integers lie within limits.
//!
//! Limits are arcs of infinite capacity to and from the last vertex, so the flows find that point as they
//! find any other. They tie the blocks together, so the graph is decoded whole. The start is the rounded
//! target, moved into the box. The answer may be as far from there as that move was long, so steps begin
//! at about that size and halve.

use super::engines::{FREE_RANGE, dense};
use super::solve::check_exact;
use super::{Decoder, Outputs, Work, work_bytes};
use crate::error::{Error, Result};
use crate::graph::limits::step_sizes;
#[cfg(hosted)]
use crate::graph::{Graph, sparse_flow};
use crate::memory::{Scratch, bytes_for};
use crate::numeric::{Real, dispatch, padded};

/// The least and the greatest value of each of the caller's coefficients.
#[derive(Clone, Copy, Debug)]
pub struct Bounds<'a> {
    /// `n` least values. `i64::MIN` sets no bound.
    pub lower: &'a [i64],
    /// `n` greatest values. `i64::MAX` sets no bound.
    pub upper: &'a [i64],
}

impl<T: Real> Decoder<'_, T> {
    /// The bytes that [`Decoder::decode_bounded`] and [`Decoder::solve_within`] need.
    pub fn bounded_workspace_bytes(&self) -> Result<usize> {
        let vertices = self.n + 1;
        let flow = match &self.graph {
            #[cfg(hosted)]
            Graph::Edges(network) => sparse_flow::scratch_bytes::<T>(vertices, network.edges.len()),
            _ => {
                #[cfg(hosted)]
                self.graph.check_listable()?;
                let is_held = self.plan.whole_matrix(self.n).is_some();
                let weights = if is_held { 0 } else { dense::table_size::<T>(vertices) };
                bytes_for::<T>(weights) + dense::descent_bytes::<T>(vertices)
            }
        };
        let own = bytes_for::<[T; 2]>(vertices) + 3 * bytes_for::<T>(padded::<T>(vertices)) + flow;
        let engine = own.max(self.plan.scratch_bytes).max(self.change.scratch_bytes(self.n));
        Ok(bytes_for::<[T; 2]>(vertices) + work_bytes::<T>(self.n, self.m, self.view_length(), engine))
    }

    /// Decodes one target within `bounds`, whose lengths are right. On failure the outputs are untouched.
    pub fn decode_bounded(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        mut scratch: Scratch<'_>,
    ) -> Result<()> {
        let limits = scratch.take(self.n + 1);
        self.limits(bounds, limits)?;
        let mut work = self.work(scratch);
        self.solve_within(target, limits, &mut work)?;
        self.emit(target, work.vertices, outputs, work.residual, work.engine)
    }

    /// Turns the caller's bounds into limits on the `n + 1` vertices.
    pub fn limits(&self, Bounds { lower, upper }: Bounds<'_>, limits: &mut [[T; 2]]) -> Result<()> {
        for (index, (&lower, &upper)) in lower.iter().zip(upper).enumerate() {
            if lower > upper {
                return Err(Error::EmptyRange { index, lower, upper });
            }
            let (lower, upper) = (T::from_integer(lower), T::from_integer(upper));
            limits[index] = if self.change.sign(index)? > 0 { [lower, upper] } else { [-upper, -lower] };
        }
        limits[self.n] = [T::ZERO; 2];
        Ok(())
    }

    /// Sets `work.vertices` to the closest point within `limits`.
    pub fn solve_within(&self, target: &[T], limits: &[[T; 2]], work: &mut Work<'_, T>) -> Result<()> {
        self.view_from_origin(target, work)?;
        let (n, stride) = (self.n, padded::<T>(self.n + 1));
        if self.frame.has_coordinates() {
            work.coordinates[..n].copy_from_slice(&work.view[..n]);
        } else {
            dispatch!(self.level, |isa| self.solve_view(isa, work));
        }
        // From here on all is relative to the origin. `ideal` is where the vertices would be without limits.
        let mut scratch = work.engine.rest();
        let (ideal, values) = (scratch.take::<T>(stride), &mut work.vertices[..=n]);
        self.blocks.assemble(&work.coordinates[..n], ideal);
        check_exact(&ideal[..n])?;
        let (mut widest, mut least, mut greatest) = (T::ZERO, T::ZERO, T::ZERO);
        for i in 0..=n {
            let [lower, upper] = limits[i].map(|limit| limit - work.origin[i]);
            values[i] = ideal[i].nearest().greater(lower).lesser(upper);
            let residual = ideal[i] - values[i];
            (least, greatest, widest) =
                (least.lesser(residual), greatest.greater(residual), widest.greater(upper - lower));
        }

        if greatest - least > T::of(FREE_RANGE) {
            let (p, steps, scaled) =
                (scratch.filled(stride, T::ZERO), scratch.take::<T>(n + 1), scratch.take::<[T; 2]>(n + 1));
            let weights = self.whole_matrix(&mut scratch);
            for size in step_sizes(greatest.greater(-least).lesser(widest)) {
                let inverse = T::ONE / size;
                for i in 0..=n {
                    let [lower, upper] =
                        limits[i].map(|limit| (limit - work.origin[i] - values[i]) * inverse);
                    (p[i], steps[i], scaled[i]) =
                        ((ideal[i] - values[i]) * inverse, T::ZERO, [-(-lower).below(), upper.below()]);
                }
                match &self.graph {
                    #[cfg(hosted)]
                    Graph::Edges(network) => {
                        let offset = |edge: usize, from: usize, to: usize| {
                            (work.view[edge] - (values[from] - values[to])) * inverse
                        };
                        sparse_flow::minimise(network, (offset, T::TWO), steps, &*scaled, scratch.rest());
                    }
                    _ => dense::descend(self.level, weights, p, steps, &*scaled, scratch.rest()),
                }
                values.iter_mut().zip(&*steps).for_each(|(value, &step)| *value += size * step);
            }
        }
        values.iter_mut().zip(&*work.origin).for_each(|(value, &origin)| *value += origin);
        check_exact(values)
    }

    /// The weights of the whole graph as the dense engine reads them; none for a graph lattice.
    fn whole_matrix<'s>(&'s self, scratch: &mut Scratch<'s>) -> &'s [T] {
        if !self.frame.has_coordinates() {
            return &[];
        }
        self.plan.whole_matrix(self.n).unwrap_or_else(|| {
            let weights = scratch.filled(dense::table_size::<T>(self.n + 1), T::ZERO);
            self.graph.for_each_edge(|i, j, weight| dense::set_weight(weights, self.n + 1, i, j, weight));
            weights
        })
    }
}
