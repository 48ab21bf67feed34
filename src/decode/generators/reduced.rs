//! The generator of a lattice that has no known superbasis: a reduced basis, in orthogonal parts.
//!
//! A target is viewed as its centres, in units of the Gram-Schmidt vectors. Each part is then searched, or handed
//! to a decoder of its own if it is of the first kind. A view or a point takes O(n m).

use core::ops::Range;

use super::generator::{Generator, Job, NO_GRAPH, View};
use crate::decode::{Decoder, Engine};
use crate::error::Result;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{GROUP, Isa, Matrix, Real, Simd, Vector, dispatch, padded};
use crate::reduce::Change;
use crate::search::closest::closest;
use crate::search::{Centre, GramSchmidt, NodeLimit, babai_point, closest};

pub(crate) struct Part<T: 'static> {
    pub range: Range<usize>,
    pub factors: GramSchmidt<T>,
    /// For a part of the first kind: its decoder, in the axes of its Gram-Schmidt vectors.
    pub cuts: Option<Box<[Decoder<'static, T>; 1]>>,
}

/// What the rounding of a decode depends on, in any precision.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// See [`super::generator::near_limit`].
    pub amplification: f64,
    /// The greatest cosine between two parts. Taking it for 0 acts as that much more rounding.
    pub cosine: f64,
    /// The length of the longest vector of the basis, and of its dual.
    pub longest: f64,
    pub sharpest: f64,
    /// No target is farther than this from its Babai point.
    pub covering_radius: f64,
    /// The greatest sum of the magnitudes in a column of the change to the caller's basis.
    pub growth: f64,
}

pub(crate) struct ReducedBasis<T: 'static> {
    /// The reduced vectors as rows, and what rounding took from them.
    pub basis: Matrix<'static, T>,
    pub low: Matrix<'static, T>,
    /// A target times this `m` by `n` matrix is its centres.
    pub projector: Matrix<'static, T>,
    pub change: Change<'static>,
    /// The change as a matrix of `T`, whose products are exact for integers below `quick_limit`.
    pub quick_change: Matrix<'static, T>,
    pub quick_limit: T,
    pub near: T,
    pub scales: Scales,
    pub parts: Vec<Part<T>>,
    pub limit: NodeLimit,
    /// The budget of one target.
    pub nodes: u64,
}

#[inline]
fn take_centres<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> &'a mut [T] {
    source.take(padded::<T>(n))
}

impl<T: Real> Part<T> {
    pub fn scratch_bytes(&self) -> usize {
        let own = self.cuts().map_or_else(|| closest::scratch_bytes(&self.factors), Decoder::workspace_bytes);
        measure(|tally| take_centres::<T>(self.factors.n, tally)) + own
    }

    pub fn engine(&self) -> Engine {
        self.cuts().map_or(Engine::Search, |cuts| cuts.plan.engine())
    }

    pub fn cuts(&self) -> Option<&Decoder<'static, T>> {
        self.cuts.as_deref().map(|[decoder]| decoder)
    }

    /// Turns its `centres` into a target for its decoder.
    pub fn scale_to_axes(&self, centres: &mut [T]) {
        for (centre, height_sq) in centres.iter_mut().zip(&*self.factors.heights_sq) {
            *centre *= height_sq.sqrt();
        }
    }

    #[inline(never)]
    fn decode_by_cuts(
        &self,
        cuts: &Decoder<'_, T>,
        centres: &mut [T],
        integers: &mut [T],
        scratch: Scratch<'_>,
    ) -> Result<()> {
        self.scale_to_axes(centres);
        integers.copy_from_slice(&cuts.solve(&centres[..cuts.n], &mut cuts.work(scratch))?[..cuts.n]);
        Ok(())
    }

    /// Its own part of a padded `view`, padded too.
    #[inline(always)]
    fn centres<'a, I: Isa>(&self, isa: I, view: &[T], scratch: &mut Scratch<'a>) -> &'a mut [T] {
        let centres = take_centres::<T>(self.factors.n, scratch);
        if self.range.start == 0 {
            // What follows its own entries is never read.
            for (to, from) in centres.chunks_exact_mut(T::LANES).zip(view.chunks_exact(T::LANES)) {
                isa.load(from).store(to);
            }
        } else {
            centres[..self.factors.n].copy_from_slice(&view[self.range.clone()]);
            centres[self.factors.n..].fill(T::ZERO);
        }
        centres
    }
}

impl<T: Real> ReducedBasis<T> {
    /// Writes the caller's `coefficients` for whole groups of `values`, and returns true, if all are of modest size.
    /// `buffer` has a padded row for each.
    #[inline(always)]
    pub fn convert_groups<I: Isa>(
        &self,
        isa: I,
        values: &[T],
        buffer: &mut [T],
        coefficients: &mut [i64],
    ) -> bool {
        let n = self.basis.rows();
        let width = padded::<T>(self.basis.rows());
        if !values.iter().fold(true, |all, value| all & value.within(self.quick_limit)) {
            return false;
        }
        for (group, products) in values.chunks_exact(GROUP * n).zip(buffer.chunks_exact_mut(GROUP * width)) {
            self.quick_change.multiply_many::<GROUP, _>(isa, group, products);
        }
        // Without padding, all rows are one.
        let (length, stride) = if n == width { (values.len(), values.len()) } else { (n, width) };
        for (row, products) in
            coefficients[..values.len()].chunks_exact_mut(length).zip(buffer.chunks_exact(stride))
        {
            for (coefficient, product) in row.iter_mut().zip(products) {
                *coefficient = product.to_integer();
            }
        }
        true
    }

    /// Turns the centres of a view into real coordinates.
    pub fn back_substitute(&self, view: &mut [T]) {
        for Part { range, factors, .. } in &self.parts {
            let own = &mut view[range.clone()];
            for layer in (1..factors.n).rev() {
                (0..layer).for_each(|k| own[k] -= own[layer] * factors.row(layer)[k]);
            }
        }
    }

    /// The nodes of one call that searches the parts depth first.
    pub fn depth_first_nodes(&self) -> u64 {
        self.limit.nodes(f64::node_cost(self.parts.iter().map(|part| part.factors.n).max().unwrap_or(0)))
    }

    pub fn has_uncertain_part(&self) -> bool {
        self.parts.iter().filter_map(Part::cuts).any(Decoder::is_uncertain)
    }

    /// The factors, if the lattice is one part that is searched.
    pub fn searched_whole(&self) -> Option<&GramSchmidt<T>> {
        if let [Part { factors, cuts: None, .. }] = &self.parts[..] { Some(factors) } else { None }
    }
}

impl<T: Real> Generator<T> for ReducedBasis<T> {
    fn near(&self) -> T {
        self.near
    }

    #[inline(always)]
    fn view<I: Isa>(&self, isa: I, target: &[T], view: &mut [T]) {
        self.projector.multiply(isa, target, view);
    }

    fn point(&self, simd: Simd, values: &[T], point: &mut [T]) -> T {
        dispatch!(simd, |isa| self.basis.multiply(isa, values, point));
        T::of(self.scales.longest)
            * values[..self.basis.rows()].iter().fold(T::ZERO, |sum, value| sum + value.abs())
    }

    fn subtract(&self, simd: Simd, values: &[T], residual: &mut [T]) {
        self.basis.subtract_accurately(simd, values, residual);
        self.low.subtract_accurately(simd, values, residual);
    }

    fn check_listable(&self) -> Result<()> {
        Err(NO_GRAPH)
    }

    fn change(&self) -> &Change<'static> {
        &self.change
    }

    #[inline(never)]
    fn coefficients(
        &self,
        simd: Simd,
        values: &[T],
        coefficients: &mut [i64],
        buffer: &mut [T],
        scratch: Scratch<'_>,
    ) -> Result<()> {
        let values = &values[..coefficients.len()];
        dispatch!(simd, |isa| {
            if !values.iter().fold(true, |all, value| all & value.within(self.quick_limit)) {
                return self.change.apply(values, coefficients, scratch);
            }
            self.quick_change.multiply(isa, values, buffer);
            Change::None.apply(buffer, coefficients, scratch)
        })
    }

    fn kind_of_view(&self) -> View {
        View::Own
    }

    #[inline(always)]
    fn solve<I: Isa>(&self, isa: I, mut job: Job<'_, T>, view: &[T], coordinates: &mut [T]) -> Result<bool> {
        let mut nodes = self.nodes.saturating_sub(*job.nodes);
        let mut is_proved = true;
        for part in &self.parts {
            let mut scratch = job.scratch.rest();
            let centres = part.centres(isa, view, &mut scratch);
            let integers = &mut coordinates[part.range.clone()];
            if let Some(cuts) = part.cuts() {
                part.decode_by_cuts(cuts, centres, integers, scratch)?;
            } else {
                is_proved &= closest(isa, job.simd, &part.factors, centres, integers, &mut nodes, scratch);
            }
        }
        *job.nodes = self.nodes - nodes;
        Ok(is_proved)
    }

    #[inline(always)]
    fn approach<I: Isa>(&self, isa: I, mut job: Job<'_, T>, view: &[T], coordinates: &mut [T]) {
        for part in &self.parts {
            let centres = part.centres(isa, view, &mut job.scratch.rest());
            babai_point(isa, &part.factors, centres, &mut coordinates[part.range.clone()]);
        }
    }
}
