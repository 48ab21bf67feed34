//! The caller's basis in orthogonal parts, each decoded within its bounds at its own scale.
//!
//! A part sees only the axes that it reaches. If parts share axes, as after a rotation, a strong one's point leaks into a
//! weak one's view by rounding. Then they are all decoded again, from the first answer.

use super::banded::Banded;
use super::dense::Dense;
use super::part::{Budget, Part, Progress};
use super::request::{Local, Request, Room, Selection, Target};
use super::staircase::Staircase;
use crate::decode::{AnyGenerator, Bounds, Decoder, Outputs};
use crate::error::{Error, Result};
use crate::graph::Sets;
use crate::memory::{ALIGN, Scratch, Source, collect, measure, push, zeros};
use crate::numeric::{Real, Simd, check_exact, dot, for_each_pair};
use crate::reduce::RIGHT_ANGLE;
use crate::search::{Centre, NodeLimit};

/// A box of more points than this is worth an unbounded decode first. That has a reduced basis, and often lands
/// within the box.
const WIDE_BOX: f64 = 4096.0;

/// Up to this dimension that decode is so cheap that it is tried even for a target outside the box.
const CHEAP_DIMENSION: usize = 16;

/// About how long a node of a search in a band takes, in nanoseconds, besides a quarter for each diagonal.
const BAND_NODE_COST: usize = 20;

pub(crate) struct Parts {
    pub(super) parts: Vec<Part>,
    /// All the vectors, if there is more than one part.
    whole: Option<Staircase>,
    pub(super) share_axes: bool,
    pub(super) budget: Budget,
}

/// A target, its bounds, and the decoder without bounds if there is one.
#[derive(Clone, Copy)]
pub(super) struct Call<'c, T: 'static> {
    pub target: &'c [T],
    pub bounds: Bounds<'c>,
    pub decoder: Option<&'c Decoder<'static, T>>,
}

/// The answer in the caller's order; and with several parts, the same part after part, and how far each has got.
struct Answer<'a> {
    coefficients: &'a mut [i64],
    by_part: &'a mut [i64],
    progress: &'a mut [u8],
}

impl Parts {
    pub(super) fn single(part: Part, limit: NodeLimit) -> Result<Self> {
        let node_cost = match &part.banded {
            Some(banded) if part.is_long => BAND_NODE_COST + banded.band.width / 4,
            _ => <[f64; 2]>::node_cost(part.rows.n),
        };
        Ok(Self {
            parts: collect([part])?,
            whole: None,
            share_axes: false,
            budget: Budget::new(limit, node_cost),
        })
    }

    /// `shortest` is a lower bound on the length of a vector of the lattice.
    pub(super) fn of_matrix(simd: Simd, whole: Staircase, shortest: f64, limit: NodeLimit) -> Result<Self> {
        let part = |selection: Selection, rows: Staircase| {
            let banded = Banded::of_matrix(simd, &rows)?;
            Ok(Part::new(simd, selection, rows, banded, shortest))
        };
        let (names, count) = orthogonal_sets(simd, &whole)?.into_names();
        let mut parts = Vec::new();
        let mut is_reached = zeros::<bool>(whole.m)?;
        let mut share_axes = false;
        for name in 0..if count > 1 { count as u32 } else { 0 } {
            let members = collect((0..whole.n as u32).filter(|&i| names[i as usize] == name))?;
            let axes = whole.axes_of(&members)?;
            axes.iter()
                .for_each(|&axis| share_axes |= core::mem::replace(&mut is_reached[axis as usize], true));
            let rows = Staircase::from_fn(members.len(), axes.len(), &|i, axis| {
                whole.get(members[i] as usize, axes[axis] as usize)
            })?;
            push(&mut parts, part(Selection { members, axes }, rows)?)?;
        }
        if count == 1 || share_axes && !spans_are_orthogonal(simd, &parts, whole.m)? {
            return Self::single(part(Selection::default(), whole)?, limit);
        }
        let largest = parts.iter().map(|part| part.rows.n).max().unwrap_or(0);
        Ok(Self {
            parts,
            whole: Some(whole),
            share_axes,
            budget: Budget::new(limit, <[f64; 2]>::node_cost(largest)),
        })
    }

    #[inline]
    pub(super) fn whole(&self) -> &Staircase {
        self.whole.as_ref().unwrap_or(&self.parts[0].rows)
    }

    #[inline(always)]
    pub(super) fn request<'r, T: Real>(
        &'r self,
        part: &'r Part,
        call: Call<'r, T>,
        origin: &'r [i64],
    ) -> Request<'r> {
        Request {
            whole: self.whole(),
            target: Target::of(call.target),
            bounds: call.bounds,
            origin,
            selection: &part.selection,
        }
    }

    #[inline(always)]
    fn take_answer<'a>(&self, source: &mut impl Source<'a>) -> Answer<'a> {
        let n = self.whole().n;
        let count = self.parts.len();
        let [coefficients, by_part] = source.parts([n, if count > 1 { n } else { 0 }]);
        Answer { coefficients, by_part, progress: source.take(if count > 1 { count } else { 0 }) }
    }

    /// The bytes of scratch that [`Parts::decode`] needs without a pool, given those of the decoder without bounds.
    pub(super) fn scratch_bytes(&self, unbounded: usize) -> Result<usize> {
        let bands =
            self.parts.iter().try_fold(0, |most, part| part.prepare().map(|bytes| bytes.max(most)))?;
        let n = self.parts.iter().map(|part| part.rows.n).max().unwrap_or(0);
        let search = if self.parts[0].is_long { 0 } else { Dense::precise_bytes(n) };
        // Programs may hold just this sum, so it must not grow. Any other method runs only if it fits.
        Ok(measure(|tally| self.take_answer(tally)) + bands.max(search + unbounded))
    }

    /// Tries [`Dense::decode_small`] on a target and bounds whose lengths are right.
    #[inline(always)]
    pub(super) fn decode_small<T: Real>(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        if let ([part], Target::Double(target), Some(coefficients)) =
            (&self.parts[..], Target::of(target), outputs.only_coefficients())
            && let Some(dense) = part.small()
        {
            let bytes = Dense::brief_bytes(coefficients.len());
            let decode = |scratch: Scratch<'_>| {
                Ok(dense.decode_small(Local { target, bounds }, coefficients, &mut budget.nodes, scratch))
            };
            return Ok(room.with(bytes, decode)? == Some(true));
        }
        Ok(false)
    }

    /// Decodes one target, which has been checked. On any failure but [`Error::NotProved`] the outputs are untouched.
    #[inline(never)]
    pub(super) fn decode<T: Real>(
        &self,
        call: Call<'_, T>,
        outputs: &mut Outputs<'_, T>,
        mut budget: Budget,
        mut room: Room<'_>,
    ) -> Result<()> {
        let pool = room.pool;
        let outcome = room.with(measure(|tally| self.take_answer(tally)), |mut scratch| {
            let mut answer = self.take_answer(&mut scratch);
            let is_proved = self.solve(call, &mut answer, &mut budget, &mut Room { scratch, pool })?;
            self.emit(call.target, answer.coefficients, outputs);
            if is_proved { Ok(()) } else { Err(Error::NotProved) }
        })?;
        outcome.ok_or(Error::Internal)
    }

    /// The point that LLRs and lists count from: the closest if the parts share axes, and otherwise nothing.
    pub(super) fn origin(
        &self,
        call: Call<'_, f64>,
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<Vec<i64>> {
        let mut coefficients = zeros(if self.share_axes { self.whole().n } else { 0 })?;
        if self.share_axes {
            let by_part = &mut zeros(coefficients.len())?;
            let answer = &mut Answer {
                coefficients: &mut coefficients,
                by_part,
                progress: &mut zeros(self.parts.len())?,
            };
            self.solve_parts(call, answer, false, budget, room)?;
        }
        Ok(coefficients)
    }

    #[inline(always)]
    fn solve<T: Real>(
        &self,
        call: Call<'_, T>,
        answer: &mut Answer<'_>,
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        let [part] = &self.parts[..] else {
            let is_proved = self.solve_parts(call, answer, false, budget, room)?;
            return if is_proved && self.share_axes {
                self.solve_parts(call, answer, true, budget, room)
            } else {
                Ok(is_proved)
            };
        };
        match part.start(&self.request(part, call, &[]), answer.coefficients, budget, room)? {
            Progress::Proved => Ok(true),
            progress => self.finish(call, &[], answer.coefficients, &mut [progress as u8], budget, room),
        }
    }

    /// Each part with its own range of an array.
    fn spread<'a>(&'a self, mut array: &'a mut [i64]) -> impl Iterator<Item = (&'a Part, &'a mut [i64])> {
        self.parts
            .iter()
            .map(move |part| (part, array.split_off_mut(..part.rows.n).expect("the parts make up the whole")))
    }

    /// If it `has_origin`, that is the answer so far.
    #[inline(never)]
    fn solve_parts<T: Real>(
        &self,
        call: Call<'_, T>,
        Answer { coefficients, by_part, progress }: &mut Answer<'_>,
        has_origin: bool,
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        let origin = if has_origin { &**coefficients } else { &[] };
        for ((part, found), progress) in self.spread(by_part).zip(&mut **progress) {
            *progress = part.start(&self.request(part, call, origin), found, budget, room)? as u8;
        }
        let is_proved = self.finish(call, origin, by_part, progress, budget, room)?;
        for (part, found) in self.spread(by_part) {
            for (&member, &step) in part.selection.members.iter().zip(&*found) {
                let coefficient = &mut coefficients[member as usize];
                *coefficient = if has_origin { *coefficient + step } else { step };
                check_exact(&[*coefficient as f64])?;
            }
        }
        Ok(is_proved)
    }

    /// Finishes the parts that are not proved yet.
    #[inline(never)]
    fn finish<T: Real>(
        &self,
        call: Call<'_, T>,
        origin: &[i64],
        by_part: &mut [i64],
        progress: &mut [u8],
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        let mut is_worthwhile = false;
        for (part, _) in
            self.parts.iter().zip(&*progress).filter(|&(_, &progress)| progress != Progress::Proved as u8)
        {
            let request = self.request(part, call, origin);

            is_worthwhile |= request.count(part.rows.n) > WIDE_BOX
                && (part.rows.n <= CHEAP_DIMENSION || !part.is_outside(&request, room)?);
        }
        let mut is_proved = true;
        if is_worthwhile && budget.nodes > 0 {
            is_proved = self.try_unbounded(call, origin, by_part, progress, budget, room)?;
        }
        for ((part, found), &progress) in self.spread(by_part).zip(&*progress) {
            if progress != Progress::Proved as u8 {
                let progress =
                    if progress == Progress::Started as u8 { Progress::Started } else { Progress::Nothing };
                is_proved &=
                    part.finish(&self.request(part, call, origin), progress, found, &mut budget.nodes, room)?;
            }
        }
        Ok(is_proved)
    }

    /// Settles each part whose closest point without bounds is within them. Returns false if such a point is not proved.
    fn try_unbounded<T: Real>(
        &self,
        call: Call<'_, T>,
        origin: &[i64],
        by_part: &mut [i64],
        progress: &mut [u8],
        budget: &mut Budget,
        room: &mut Room<'_>,
    ) -> Result<bool> {
        let Some(decoder) = call.decoder else { return Ok(true) };
        let bytes = measure(|tally| tally.take::<i64>(decoder.n)) + decoder.workspace_bytes() - ALIGN;
        let outcome = room.with(bytes, |mut scratch| {
            let coefficients = scratch.take(decoder.n);
            let mut work = decoder.work(scratch);
            let outputs = &mut Outputs { coefficients: Some(coefficients), ..Outputs::default() };
            let outcome = decoder.decode_in(call.target, false, outputs, &mut work);
            if let AnyGenerator::Search(basis) = &decoder.generator {
                let fraction = work.nodes as f64 / basis.nodes as f64;
                budget.nodes = budget.nodes.saturating_sub((fraction * budget.nodes as f64).ceil() as u64);
            }
            let mut is_proved = true;
            for ((part, found), progress) in self.spread(by_part).zip(progress) {
                let members = (0..found.len()).map(|i| part.selection.member(i));
                let holds =
                    |i: usize| (call.bounds.lower[i]..=call.bounds.upper[i]).contains(&coefficients[i]);
                if matches!(outcome, Ok(()) | Err(Error::NotProved))
                    && *progress != Progress::Proved as u8
                    && members.clone().all(holds)
                {
                    found
                        .iter_mut()
                        .zip(members)
                        .for_each(|(found, i)| *found = coefficients[i] - origin.get(i).unwrap_or(&0));
                    *progress = Progress::Proved as u8;
                    is_proved &= outcome.is_ok();
                }
            }
            Ok(is_proved)
        })?;
        Ok(outcome.unwrap_or(true))
    }

    /// Writes the outputs for the point with these coefficients.
    #[inline(always)]
    pub(super) fn emit<T: Real>(&self, target: &[T], coefficients: &[i64], outputs: &mut Outputs<'_, T>) {
        if let Some(output) = &mut outputs.coefficients {
            output.copy_from_slice(coefficients);
        }
        if outputs.points.is_some() || outputs.distances_sq.is_some() {
            self.emit_geometry(target, coefficients, outputs);
        }
    }

    #[inline(never)]
    fn emit_geometry<T: Real>(&self, target: &[T], coefficients: &[i64], outputs: &mut Outputs<'_, T>) {
        let mut sum = 0.0;
        for (axis, wanted) in target.iter().enumerate() {
            let [entry, miss] = self.whole().entry_and_miss(coefficients, axis, wanted.to_f64());
            sum += miss * miss;
            if let Some(point) = &mut outputs.points {
                point[axis] = T::of(entry);
            }
        }
        if let Some([distance_sq]) = &mut outputs.distances_sq {
            *distance_sq = T::of(sum);
        }
    }
}

/// Joins the vectors that are not at right angles.
fn orthogonal_sets(simd: Simd, rows: &Staircase) -> Result<Sets> {
    let lengths = collect((0..rows.n).map(|i| rows.product(simd, i, i).sqrt()))?;
    let mut sets = Sets::new(rows.n)?;
    for_each_pair(rows.n, |i, j| {
        if sets.find(i) != sets.find(j)
            && rows.product(simd, i, j).abs() > RIGHT_ANGLE * lengths[i] * lengths[j]
        {
            sets.join(i, j);
        }
    });
    Ok(sets)
}

/// Skewed vectors may be at right angles one by one while their short differences are not. So this compares the parts'
/// Gram-Schmidt vectors.
fn spans_are_orthogonal(simd: Simd, parts: &[Part], m: usize) -> Result<bool> {
    let mut units = zeros::<f64>(parts.iter().map(|part| part.rows.n).sum::<usize>() * m)?;
    let mut done = 0;
    for part in parts {
        let factors = &part.dense()?.precise;
        let (earlier, own) = units.split_at_mut(done * m);
        for (k, unit) in own.chunks_exact_mut(m).take(part.rows.n).enumerate() {
            for (&axis, entry) in part.selection.axes.iter().zip(factors.directions.row(k)) {
                unit[axis as usize] = entry * factors.heights_sq[k].sqrt();
            }
            if earlier.chunks_exact(m).any(|other| dot(simd, unit, other).abs() > RIGHT_ANGLE) {
                return Ok(false);
            }
        }
        done += part.rows.n;
    }
    Ok(true)
}
