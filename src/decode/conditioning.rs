//! What rounding costs in an ill-conditioned lattice of the first kind, and the check of an answer against that.
//!
//! The cuts work on the Selling graph and on coordinates, and both are rounded. That changes squared distances by a
//! fraction `δ`, the *uncertainty*: about `EPSILON` times the root of the range of the weights within a block. Where
//! `δ` passes the promised accuracy, the coordinates are refined. If that leaves any doubt, an answer is kept only if
//! it has a margin, and is otherwise refused.
//!
//! Let the answer leave the residual `r`. The gain `2 r · v - |v|²` of a step `v` is off by up to `2 δ |r| |v|`. If the
//! answer is still closest when `r` is stretched by `1 + s`, each step loses about `s |v|²`. So none truly gains over
//! `δ² |r|² / s`, and none gains at all if `s |v|` exceeds `2 δ |r|` for the shortest.

use super::{Decoder, Generator, Work};
use crate::error::{Error, Result};
use crate::graph::{Block, Blocks, Conditioning, Triangle};
use crate::numeric::{Real, Simd, add, dot, largest_magnitude};
use crate::reduce::{Change, blame_range, rounding};

/// Up to this many error budgets, an uncertainty needs no check. It was set with `make soak`, which prints the worst
/// miss.
const HARMLESS: f64 = 4.0;

/// Each refinement multiplies the error by the uncertainty.
const MAX_REFINEMENTS: usize = 4;

pub(super) const UNSURE: Error = Error::Imprecise {
    index: 0,
    reason: "the weights span too many decades for minimum cuts to be sure of it; vfk_create_general searches instead",
};

/// The sum of a member's weights within its block, which is the squared length of its coordinate's vector.
#[inline(never)]
fn degree<T: Real>(block: &Block<'_, Triangle<'_, T>>, member: usize) -> T {
    block.arcs(member).fold(T::ZERO, |sum, arc| sum + arc.weight)
}

/// How far the `rows` of the coordinates are from the graph: the greatest cosine between two blocks, or relative
/// error in a squared length. It is measured, not estimated, so it is scaled up to have no [`HARMLESS`] allowance.
pub(super) fn mismatch<T: Real>(simd: Simd, graph: &Triangle<'_, T>, blocks: &Blocks<'_>, rows: &[T]) -> T {
    let m = rows.len() / blocks.dimension();
    let product = |i: usize, j: usize| dot(simd, &rows[i * m..][..m], &rows[j * m..][..m]);
    let mut worst = T::ZERO;
    for block in blocks.of(graph) {
        for (member, i) in block.range.clone().enumerate() {
            let length = product(i, i).sqrt();
            worst = (degree(&block, member) / product(i, i) - T::ONE).abs().greater(worst);
            for j in (0..block.range.start).filter(|&j| product(i, j) != T::ZERO) {
                worst = (product(i, j) / length / product(j, j).sqrt()).abs().greater(worst);
            }
        }
    }
    T::of(HARMLESS) * worst
}

/// The uncertainty, if each coordinate's vector has this relative `error`. `dual_length` is that of its dual vector.
pub(crate) fn uncertainty<T: Real>(
    conditioning: Conditioning,
    graph: &Triangle<'_, T>,
    blocks: &Blocks<'_>,
    error: T,
    dual_length: impl Fn(usize) -> T,
) -> f32 {
    match conditioning {
        Conditioning::Good => return 0.0,
        Conditioning::Ill => return T::EPSILON.to_f64() as f32,
        Conditioning::BeyondRange => {}
    }
    let mut skew = T::ONE;
    for block in blocks.of(graph) {
        for (member, coordinate) in block.range.clone().enumerate() {
            skew = (degree(&block, member).sqrt() * dual_length(coordinate)).greater(skew);
        }
    }
    ((error + T::TWO * T::EPSILON) * skew).lesser(T::ONE).to_f64() as f32
}

impl<T: Real> Decoder<'_, T> {
    /// Whether an answer needs [`Decoder::check_margin`].
    pub fn is_uncertain(&self) -> bool {
        self.generator.uncertainty() > T::of(HARMLESS) * T::ERROR_BUDGET
    }

    /// Whether the weights span more than the range within which no target is refused.
    pub fn may_refuse(&self) -> bool {
        self.generator.uncertainty() > T::of(1.5) * T::EPSILON
    }

    /// Fails if bounds hold the answer so many steps from the target, along a light edge, that the rounding of the
    /// coordinates shows on a heavy one. `work` is as [`Decoder::refine`] left it.
    pub(super) fn check_far_bounds(&self, work: &Work<'_, T>) -> Result<()> {
        let distance_sq = dot(self.simd, &work.residual[..self.m], &work.residual[..self.m]);
        // A heavier edge than this is not near a tie.
        let mut heaviest = T::ZERO;
        self.generator.for_each_edge(&mut |_, _, weight| {
            heaviest = weight.lesser(T::of(4.0) * distance_sq).greater(heaviest);
        });
        let error = T::TWO * T::EPSILON * largest_magnitude(&work.view[..self.n]) * heaviest;
        if error > T::of(HARMLESS) * T::ERROR_BUDGET * distance_sq { Err(UNSURE) } else { Ok(()) }
    }

    /// Keeps [`Error::TooFar`] for a target whose coefficients are too large in the caller's own basis.
    #[cfg(hosted)]
    #[cold]
    pub(super) fn explain(&self, error: Error, target: &[T], work: &mut Work<'_, T>) -> Error {
        let forward =
            if let Change::Matrix { forward, .. } = self.generator.change() { &**forward } else { &[] };
        if !matches!(error, Error::TooFar { .. }) || forward.is_empty() && !self.is_uncertain() {
            return error;
        }
        self.view(target, work.view);
        let error = self.generator.to_coordinates(target, work.view);
        self.blocks.assemble(&work.view[..self.n], work.vertices);
        let entry = |i, j| {
            forward
                .get(i * self.n + j)
                .map_or(T::from_count(usize::from(i == j)), |&entry| T::of(entry as f64))
        };
        blame_range(&work.vertices[..self.n], error, entry)
    }

    /// Firmware decodes in the caller's own basis.
    #[cfg(not(hosted))]
    pub(super) fn explain(&self, error: Error, _: &[T], _: &mut Work<'_, T>) -> Error {
        error
    }

    /// The deviation that the caller is told.
    pub fn reported_deviation(&self) -> T {
        if self.is_uncertain() {
            self.generator.uncertainty().greater(self.deviation)
        } else {
            self.deviation
        }
    }

    /// Corrects the rounding of `work.view`, which is from `work.origin`, by iterative refinement. Returns the length
    /// of the part of the residual that it still misses.
    #[inline(never)]
    pub(super) fn refine_view(&self, target: &[T], work: &mut Work<'_, T>) -> T {
        let n = self.n;
        let m = self.m;
        let mut missed = T::INFINITY;
        for _ in 0..MAX_REFINEMENTS {
            self.residual(target, work.origin, work.residual);
            self.blocks.assemble(&work.view[..n], work.vertices);
            self.generator.subtract(self.simd, work.vertices, work.residual);
            self.view(&work.residual[..m], work.coordinates);
            add(&mut work.view[..n], work.coordinates);
            let before = missed;
            missed = dot(self.simd, &work.residual[..m], &work.residual[..m]).sqrt();
            if T::TWO * missed >= before {
                break;
            }
        }
        missed
    }

    /// Fails unless the point in `work.vertices` is closest despite the uncertainty. `missed` is what
    /// [`Decoder::refine_view`] gave. `correct` is given a factor to stretch the residual by, and leaves its moves in
    /// `work.vertices` and their start in `work.origin`.
    pub(super) fn check_margin(
        &self,
        distance_sq: T,
        missed: T,
        work: &mut Work<'_, T>,
        correct: &mut dyn FnMut(&mut Work<'_, T>, T) -> Result<T>,
    ) -> Result<()> {
        let distance = distance_sq.sqrt();
        let allowed = T::of(HARMLESS) * T::ERROR_BUDGET;
        let mut lightest = T::INFINITY;
        let mut total = T::ZERO;
        self.generator.for_each_edge(&mut |_, _, weight| {
            lightest = lightest.lesser(weight);
            total += weight;
        });
        let terms =
            total.sqrt() * work.vertices[..self.n].iter().fold(T::ZERO, |sum, value| sum + value.abs());
        if T::EPSILON * (T::EPSILON * terms) > allowed * distance.greater(lightest.sqrt()) {
            // Even twice the precision has lost the residual.
            return Err(UNSURE);
        }
        // The graph is off by the rounding `e` of the longest vectors. That costs `e |r|` for each step that bounds
        // keep the point from the target, and `δ² |r|²` for all the steps along light edges that it hides. If both are
        // small, only the refined view's own error is left.
        let steps = largest_magnitude(&work.view[..self.n]).greater(T::ONE);
        let mut uncertainty = self.generator.uncertainty();
        if uncertainty * uncertainty <= allowed
            && rounding::<T>() * total.sqrt() * steps <= allowed * distance
        {
            uncertainty *= (missed / distance).lesser(T::ONE);
        }
        if uncertainty <= allowed || distance == T::ZERO {
            return Ok(());
        }
        let margin = uncertainty
            + T::TWO * uncertainty * (uncertainty / allowed).lesser(T::TWO * distance / lightest.sqrt());
        if margin > T::HALF {
            return Err(UNSURE);
        }
        correct(work, T::ONE + margin)?;
        // A step along light edges may be too short to matter.
        let mut step_sq = T::ZERO;
        self.generator.for_each_edge(&mut |i, j, weight| {
            step_sq += weight * (work.vertices[i] - work.vertices[j]) * (work.vertices[i] - work.vertices[j]);
        });
        work.vertices.copy_from_slice(work.origin);
        let gain = margin * step_sq + T::TWO * uncertainty * distance * step_sq.sqrt();
        if gain <= allowed * distance_sq { Ok(()) } else { Err(UNSURE) }
    }
}
