//! The steps of a decode: round, move a far target in, run each block's engine, assemble, and polish.

use super::decoder::{Decoder, Work};
use super::engines::method::FREE_RANGE;
use super::generators::{Generator, Job, View};
use super::outputs::Outputs;
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::numeric::kernels::{add, check_exact, check_finite, dot};
use crate::numeric::{Isa, Real, Vector, dispatch};

/// Each round of moving in leaves an error of about the unit roundoff times the condition number,
/// relative to the last. More rounds than this help only a lattice beyond the stated precision.
const MAX_ROUNDS: usize = 4;

/// Each pass leaves about the unit roundoff times the last one's squared distance. The vectors of one lattice
/// span no more than the inverse of that, so two passes reach the lightest weight and one more settles it.
const MAX_POLISHES: usize = 4;

impl<T: Real> Decoder<'_, T> {
    /// Decodes one target. On any failure but [`Error::NotProved`] the outputs are untouched.
    #[inline]
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, scratch: Scratch<'_>) -> Result<()> {
        dispatch!(self.simd, |isa| {
            let mut work = self.work(scratch);
            self.generator.view(isa, target, work.view);
            self.finish(isa, target, outputs, &mut work)
        })
    }

    /// Completes a decode whose `work.view` is filled.
    #[inline(always)]
    pub(super) fn finish<I: Isa>(
        &self,
        isa: I,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
    ) -> Result<()> {
        let values =
            if self.generator.is_ill_conditioned() || !all_near(isa, work.view, self.generator.near()) {
                self.solve_far(target, work)?;
                &*work.vertices
            } else {
                self.solve_view(isa, work);
                if self.blocks.is_single() {
                    if self.generator.kind_of_view() == View::Own {
                        check_exact(&work.coordinates[..self.n])?;
                    }
                    &*work.coordinates
                } else {
                    self.assemble(work)?;
                    &*work.vertices
                }
            };
        self.emit(target, values, outputs, work.residual, work.engine.rest())?;
        if work.is_proved { Ok(()) } else { Err(Error::NotProved) }
    }

    /// The integers at the vertices of the closest point, the last being 0.
    pub fn solve<'w>(&self, target: &[T], work: &'w mut Work<'_, T>) -> Result<&'w [T]> {
        dispatch!(self.simd, |isa| self.generator.view(isa, target, work.view));
        self.solve_far(target, work)?;
        Ok(&work.vertices[..=self.n])
    }

    /// Views the target, then moves it in.
    pub fn view_from_origin(&self, target: &[T], work: &mut Work<'_, T>) -> Result<()> {
        dispatch!(self.simd, |isa| self.generator.view(isa, target, work.view));
        self.move_in(target, work)
    }

    /// Solves for `work.coordinates`, given a view of modest size.
    #[inline(always)]
    pub(super) fn solve_view<I: Isa>(&self, isa: I, work: &mut Work<'_, T>) {
        work.coordinates[self.n] = T::ZERO;
        if !self.has_coordinates() {
            let job = Job { simd: self.simd, plan: &self.plan, scratch: work.engine.rest() };
            work.is_proved = self.generator.solve(isa, job, work.view, &mut work.coordinates[..self.n]);
            return;
        }
        if round(isa, work.view, work.coordinates) > T::of(FREE_RANGE) {
            self.plan.improve(self.simd, work.view, work.coordinates, work.engine.rest());
        }
    }

    /// Sets `work.vertices` from `work.coordinates`.
    #[inline(never)]
    fn assemble(&self, work: &mut Work<'_, T>) -> Result<()> {
        self.blocks.assemble(&work.coordinates[..self.n], work.vertices);
        check_exact(&work.vertices[..self.n])
    }

    /// Solves for `work.vertices`, whatever the size of the view.
    ///
    /// The view of a far target has lost its last digits. So subtract a lattice point near it, in twice
    /// the precision, and decode what is left.
    #[cold]
    fn solve_far(&self, target: &[T], work: &mut Work<'_, T>) -> Result<()> {
        self.move_in(target, work)?;
        dispatch!(self.simd, |isa| self.solve_view(isa, work));
        self.assemble(work)?;
        add(&mut work.vertices[..self.n], work.origin);
        self.polish(target, work, |work| {
            self.plan.polish(self.simd, &mut work.view[..self.n], work.coordinates, work.engine.rest());
            self.assemble(work)
        })
    }

    /// In a ill-conditioned lattice, views the target from `work.vertices` and lets `find_moves` correct that point.
    ///
    /// Rounding can split a heavy cluster, and the errors of a pass are relative to the distance that it starts
    /// from. So they may swamp the light edges, unless the pass starts about as close as it ends. `find_moves`
    /// finds the point in `work.origin`, and leaves its moves in `work.vertices`.
    pub(super) fn polish(
        &self,
        target: &[T],
        work: &mut Work<'_, T>,
        mut find_moves: impl FnMut(&mut Work<'_, T>) -> Result<()>,
    ) -> Result<()> {
        let (n, m) = (self.n, self.m);
        let mut before = T::INFINITY;
        for _ in 0..if self.generator.is_ill_conditioned() { MAX_POLISHES } else { 0 } {
            check_exact(&work.vertices[..n])?;
            self.residual(target, work.vertices, work.residual);
            let distance_sq = dot(self.simd, &work.residual[..m], &work.residual[..m]);
            if T::TWO * distance_sq >= before {
                break;
            }
            before = distance_sq;
            dispatch!(self.simd, |isa| self.generator.view(isa, &work.residual[..m], work.view));
            check_exact(work.view)?;
            work.origin[..=n].copy_from_slice(&work.vertices[..=n]);
            find_moves(work)?;
            let has_moved = work.vertices[..n].iter().any(|&step| step != T::ZERO);
            add(&mut work.vertices[..n], work.origin);
            if !has_moved {
                break;
            }
        }
        check_exact(&work.vertices[..n])
    }

    /// Finds a lattice point `work.origin` near the target, and the view of the target from there.
    #[inline(never)]
    fn move_in(&self, target: &[T], work: &mut Work<'_, T>) -> Result<()> {
        check_finite("target", target, self.m)?;
        work.origin.fill(T::ZERO);
        for _ in 0..if self.generator.kind_of_view() == View::Offsets { 1 } else { MAX_ROUNDS } {
            if work.view.iter().all(|entry| entry.within(self.generator.near())) {
                break;
            }
            check_exact(work.view)?;
            if self.has_coordinates() {
                for (integer, real) in work.coordinates.iter_mut().zip(&*work.view) {
                    *integer = real.nearest();
                }
            } else {
                let job = Job { simd: self.simd, plan: &self.plan, scratch: work.engine.rest() };
                dispatch!(self.simd, |isa| self.generator.approach(
                    isa,
                    job,
                    work.view,
                    &mut work.coordinates[..self.n]
                ));
            }
            self.assemble(work)?;
            if work.vertices[..self.n].iter().all(|&step| step == T::ZERO) {
                break;
            }
            add(&mut work.origin[..self.n], work.vertices);
            self.residual(target, work.origin, work.residual);
            dispatch!(self.simd, |isa| self.generator.view(isa, &work.residual[..self.m], work.view));
        }
        check_exact(work.view)
    }
}

/// Whether every magnitude in a padded array is below `near`, which NaN is not.
#[inline(always)]
pub(super) fn all_near<T: Real, I: Isa>(isa: I, view: &[T], near: T) -> bool {
    let every_lane = (1 << T::LANES) - 1;
    let mut lanes = every_lane;
    for entries in view.chunks_exact(T::LANES) {
        lanes &= isa.load(entries).abs().less(isa.splat(near));
    }
    lanes == every_lane
}

/// Splits padded `reals` into nearest integers and what is left, the residual `p`. Returns the range
/// of that, with the 0 of the last vertex.
#[inline(always)]
fn round<T: Real, I: Isa>(isa: I, reals: &mut [T], integers: &mut [T]) -> T {
    let (rounder, mut above, mut below) = (isa.splat(T::ROUNDER), isa.splat(T::ZERO), isa.splat(T::ZERO));
    for (reals, integers) in reals.chunks_exact_mut(T::LANES).zip(integers.chunks_exact_mut(T::LANES)) {
        let real = isa.load(reals);
        let integer = (real + rounder) - rounder;
        integer.store(integers);
        (real - integer).store(reals);
        above = above.max(real - integer);
        below = below.max(integer - real);
    }
    above.largest() + below.largest()
}
