//! The steps of a decode: subtract a point near a far target, round, run each block's engine, assemble, and refine.

use super::conditioning::UNSURE;
use super::engines::method::FREE_RANGE;
use super::generators::Job;
use super::{Decoder, Generator, Outputs, View, Work};
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::numeric::{Isa, Real, Vector, add, check_exact, check_finite, dispatch, dot, largest_magnitude};

/// Each round of subtracting a nearby point leaves an error of about the unit roundoff times the condition number,
/// relative to the last. After this many, the rounds go on only while they halve the distance, as where lengths are
/// very uneven.
const USUAL_ROUNDS: usize = 4;
const MAX_ROUNDS: usize = 64;

/// Each pass leaves about the unit roundoff times the last one's squared distance. The vectors of one lattice
/// span no more than the inverse of that, so two passes reach the lightest weight and one more settles it.
const MAX_REFINING_PASSES: usize = 4;

impl<T: Real> Decoder<'_, T> {
    /// Decodes one target. On any failure but [`Error::NotProved`] the outputs are untouched.
    #[inline(always)]
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, scratch: Scratch<'_>) -> Result<()> {
        self.decode_or_leave(target, outputs, None, scratch)
    }

    /// The same. But given `is_left_out`, it skips a target in single precision whose view is far, and says so there.
    pub fn decode_or_leave(
        &self,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        is_left_out: Option<&mut bool>,
        scratch: Scratch<'_>,
    ) -> Result<()> {
        dispatch!(
            self.simd,
            |isa| {
                let mut work = self.work(scratch);
                self.generator.view(isa, target, work.view);
                if self.leaves_out(isa, work.view, is_left_out) {
                    return Ok(());
                }
                self.finish(isa, target, outputs, &mut work)
            },
            otherwise = {
                let work = &mut self.work(scratch);
                self.view(target, work.view);
                if self.leaves_out(crate::numeric::Portable, work.view, is_left_out) {
                    return Ok(());
                }
                self.decode_in(target, true, outputs, work)
            }
        )
    }

    #[inline(always)]
    fn leaves_out(&self, isa: impl Isa, view: &[T], is_left_out: Option<&mut bool>) -> bool {
        let is_single = cfg!(hosted) && size_of::<T>() < size_of::<f64>();
        let Some(is_left_out) = is_left_out.filter(|_| is_single) else { return false };
        *is_left_out = !all_near(isa, view, self.generator.near());
        *is_left_out
    }

    /// The same in arrays that are carved already. If it `has_view`, then `work.view` is filled too. A lone
    /// target keeps its own copy, where the arrays stay in registers: that saves 4% at n = 4.
    #[inline(never)]
    pub fn decode_in(
        &self,
        target: &[T],
        has_view: bool,
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
    ) -> Result<()> {
        work.nodes = 0;
        if !has_view {
            self.view(target, work.view);
        }
        dispatch!(self.simd, |isa| self.finish(isa, target, outputs, work))
    }

    #[inline(always)]
    fn finish<I: Isa>(
        &self,
        isa: I,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
    ) -> Result<()> {
        let values = if self.is_ill_conditioned() || !all_near(isa, work.view, self.generator.near()) {
            self.solve_far(target, work)?;
            &*work.vertices
        } else {
            self.solve_view_on(isa, work)?;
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

    /// [`Generator::view`] for all but the commonest path, out of line.
    #[inline(never)]
    pub fn view(&self, target: &[T], view: &mut [T]) {
        dispatch!(self.simd, |isa| self.generator.view(isa, target, view));
    }

    fn job<'j>(&'j self, scratch: Scratch<'j>, nodes: &'j mut u64) -> Job<'j, T> {
        Job { simd: self.simd, plan: &self.plan, scratch, nodes }
    }

    #[inline]
    fn is_ill_conditioned(&self) -> bool {
        self.generator.uncertainty() > T::ZERO
    }

    /// The integers at the vertices of the closest point, the last being 0.
    pub fn solve<'w>(&self, target: &[T], work: &'w mut Work<'_, T>) -> Result<&'w [T]> {
        self.view(target, work.view);
        self.solve_far(target, work)?;
        Ok(&work.vertices[..=self.n])
    }

    /// Views the target from a lattice point near it.
    pub fn view_from_origin(&self, target: &[T], work: &mut Work<'_, T>) -> Result<()> {
        self.view(target, work.view);
        self.subtract_nearby_point(target, work).map_err(|error| self.explain(error, target, work))
    }

    /// Solves for `work.coordinates`, given a view of modest size.
    #[inline(never)]
    pub(super) fn solve_view(&self, work: &mut Work<'_, T>) -> Result<()> {
        dispatch!(self.simd, |isa| self.solve_view_on(isa, work))
    }

    #[inline(always)]
    fn solve_view_on<I: Isa>(&self, isa: I, work: &mut Work<'_, T>) -> Result<()> {
        work.coordinates[self.n] = T::ZERO;
        if !self.has_coordinates() {
            let job = self.job(work.engine.rest(), &mut work.nodes);
            work.is_proved = self.generator.solve(isa, job, work.view, &mut work.coordinates[..self.n])?;
        } else if round(isa, work.view, work.coordinates) > T::of(FREE_RANGE) {
            self.plan.improve(self.simd, work.view, work.coordinates, work.engine.rest());
        }
        Ok(())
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
        let mut solve = || {
            self.subtract_nearby_point(target, work)?;
            self.solve_view(work)?;
            self.assemble(work)?;
            add(&mut work.vertices[..self.n], work.origin);
            self.refine(target, work, &mut |work| {
                self.plan.refine(self.simd, &mut work.view[..self.n], work.coordinates, work.engine.rest());
                self.assemble(work)
            })
        };
        solve().map_err(|error| self.explain(error, target, work))
    }

    /// In an ill-conditioned lattice, subtracts the point in `work.vertices` and decodes the residual again.
    ///
    /// Rounding can split a heavy cluster, and the errors of a pass are relative to the distance that it starts
    /// from. So they may swamp the light edges, unless the pass starts about as close as it ends. `find_moves`
    /// finds the point in `work.origin`, and leaves its moves in `work.vertices`.
    #[inline(never)]
    pub(super) fn refine(
        &self,
        target: &[T],
        work: &mut Work<'_, T>,
        find_moves: &mut dyn FnMut(&mut Work<'_, T>) -> Result<()>,
    ) -> Result<()> {
        let n = self.n;
        let m = self.m;
        let measure = |work: &mut Work<'_, T>| {
            check_exact(&work.vertices[..n])?;
            self.residual(target, work.vertices, work.residual);
            Ok(dot(self.simd, &work.residual[..m], &work.residual[..m]))
        };
        let mut correct = |work: &mut Work<'_, T>, stretch: T| {
            self.view(&work.residual[..m], work.view);
            work.origin.copy_from_slice(work.vertices);
            let missed = if self.is_uncertain() { self.refine_view(target, work) } else { T::ZERO };
            work.view.iter_mut().for_each(|entry| *entry *= stretch);
            check_exact(work.view).and_then(|()| find_moves(work)).map(|()| missed).map_err(|_| UNSURE)
        };
        let mut missed = T::ZERO;
        let mut before = T::INFINITY;
        for pass in 1..=if self.is_ill_conditioned() { MAX_REFINING_PASSES } else { 0 } {
            let distance_sq = measure(work)?;
            if T::TWO * distance_sq >= core::mem::replace(&mut before, distance_sq) {
                break;
            }
            missed = correct(work, T::ONE)?;
            let has_moved = work.vertices[..n].iter().any(|&step| step != T::ZERO);
            add(&mut work.vertices[..n], work.origin);
            if !has_moved {
                break;
            } else if pass == MAX_REFINING_PASSES {
                missed = T::INFINITY;
            }
        }
        if self.is_uncertain() {
            self.check_margin(measure(work)?, missed, work, &mut correct)?;
        }
        #[cfg(hosted)]
        if self.may_refuse() && self.generator.loses_point(work.vertices, before.sqrt()) {
            return Err(UNSURE);
        }
        check_exact(&work.vertices[..n])
    }

    /// Finds a lattice point `work.origin` near the target, and the view of the target from there.
    #[inline(never)]
    fn subtract_nearby_point(&self, target: &[T], work: &mut Work<'_, T>) -> Result<()> {
        check_finite("target", target, self.m)?;
        work.origin.fill(T::ZERO);
        let mut before = T::INFINITY;
        for round in 1..=if self.generator.kind_of_view() == View::Offsets { 1 } else { MAX_ROUNDS } {
            if self.is_uncertain() {
                self.refine_view(target, work);
            }
            if work.view.iter().all(|entry| entry.within(self.generator.near())) {
                break;
            }
            if self.has_coordinates() {
                for (integer, real) in work.coordinates.iter_mut().zip(&*work.view) {
                    *integer = real.nearest();
                }
            } else {
                if self.generator.kind_of_view() == View::Offsets {
                    check_exact(work.view)?;
                }
                let job = self.job(work.engine.rest(), &mut work.nodes);
                let coordinates = &mut work.coordinates[..self.n];
                dispatch!(self.simd, |isa| self.generator.approach(isa, job, work.view, coordinates));
            }
            // Beside a far longer vector, a coordinate may be nothing but rounding until that one is subtracted.
            for integer in
                work.coordinates[..self.n].iter_mut().filter(|integer| !integer.within(T::COEFFICIENT_LIMIT))
            {
                *integer = T::ZERO;
            }
            self.assemble(work)?;
            if work.vertices[..self.n].iter().all(|&step| step == T::ZERO) {
                break;
            }
            add(&mut work.origin[..self.n], work.vertices);
            self.residual(target, work.origin, work.residual);
            self.view(&work.residual[..self.m], work.view);
            let distance = largest_magnitude(&work.residual[..self.m]);
            if T::TWO * distance >= core::mem::replace(&mut before, distance) && round >= USUAL_ROUNDS {
                break;
            }
        }
        check_exact(work.view)
    }
}

/// Whether every magnitude in a padded array is below `near`, which NaN is not.
#[inline(always)]
pub(crate) fn all_near<T: Real, I: Isa>(isa: I, view: &[T], near: T) -> bool {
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
    let rounder = isa.splat(T::ROUNDER);
    let mut above = isa.splat(T::ZERO);
    let mut below = isa.splat(T::ZERO);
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
