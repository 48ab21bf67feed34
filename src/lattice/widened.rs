//! Targets in single precision that the double-precision decoder serves sooner.
//!
//! In single precision, a view loses the promised accuracy from coefficients of ten or a hundred. A point near the target
//! must then be subtracted in twice the precision, and an ill-conditioned lattice takes a second pass as well. That is up
//! to five times the work of a decode in double precision, which needs neither.

use super::far_targets::places;
use super::precision::Typed;
use crate::decode::{Decoder, Generator, Outputs};
use crate::error::{Error, Result};
use crate::memory::{ALIGN, Scratch, Source, measure};
use crate::numeric::{Real, padded};

/// A batch is widened so many targets at a time, or fewer if they have over so many entries.
const MOST_TARGETS: usize = 120;
const MOST_ENTRIES: usize = 1 << 14;

/// The targets, the points and the distances.
fn take_copies<'a, U: Real>(count: usize, m: usize, source: &mut impl Source<'a>) -> [&'a mut [U]; 3] {
    source.parts([count * m, count * m, count])
}

fn run_length(m: usize) -> usize {
    (MOST_ENTRIES / m).clamp(1, MOST_TARGETS)
}

/// The workspace of [`decode`].
pub(super) fn bytes(double: &Typed<f64>) -> usize {
    measure(|tally| take_copies::<f64>(1, double.decoder.m, tally)) + double.workspace_bytes
}

/// The workspace of [`decode_many`].
pub(super) fn batch_bytes<T: Real>(typed: &Typed<T>, double: &Typed<f64>) -> usize {
    let Decoder { n, m, .. } = double.decoder;
    let copies =
        measure(|tally| (tally.take::<i64>(run_length(m) * n), take_copies::<f64>(run_length(m), m, tally)));
    copies + typed.decoder.batch_workspace_bytes().max(double.decoder.batch_workspace_bytes())
}

/// [`Decoder::decode`] in double precision.
pub(super) fn decode<T: Real>(
    double: &Typed<f64>,
    target: &[T],
    outputs: Outputs<'_, T>,
    scratch: Scratch<'_>,
) -> Result<()> {
    let decoder = &double.decoder;
    on_copies(decoder, target, outputs, scratch, |target, mut outputs, scratch| {
        decoder.decode(target, &mut outputs, scratch)
    })
}

/// [`decode`] in the caller's workspace, which may have room only for the `single` decoder. That then finds the point. But its
/// entries and its distance come from the `double` one if they can, so that they have the same digits in any workspace.
pub(super) fn decode_within<T: Real>(
    single: &Decoder<'_, T>,
    double: &Typed<f64>,
    target: &[T],
    mut outputs: Outputs<'_, T>,
    workspace: &mut [u8],
) -> Result<()> {
    let Decoder { n, m, .. } = double.decoder;
    let [values, buffer] = [n + 1, m].map(padded::<f64>);
    let geometry = measure(|tally| (tally.take::<f64>(values + buffer), tally.take::<f64>(m)));
    if workspace.len() >= bytes(double) {
        return decode(double, target, outputs, Scratch::new(workspace));
    } else if workspace.len() < ALIGN + geometry || outputs.only_coefficients().is_some() {
        return single.decode(target, &mut outputs, Scratch::new(workspace));
    }
    let mut scratch = Scratch::new(workspace);
    let mut work = single.work(scratch.rest());
    single.solve(target, &mut work)?;
    let coefficients = &mut Outputs { coefficients: outputs.coefficients.take(), ..Outputs::default() };
    single.emit(target, work.vertices, coefficients, work.residual, work.engine.rest())?;
    let outcome = if work.is_proved { Ok(()) } else { Err(Error::NotProved) };

    // The integers move to the front of the workspace, where they are widened from the last.
    let first = (work.vertices.as_ptr().addr() - work.view.as_ptr().addr()) / size_of::<T>();
    scratch.rest().take::<T>(first + n + 1).copy_within(first.., 0);
    let [values, buffer] = scratch.parts([values, buffer]);
    for index in (0..=n).rev() {
        values[index] = bytemuck::cast_slice::<f64, T>(values)[index].to_f64();
    }
    values[n + 1..].fill(0.0);
    let copy = scratch.take(m);
    convert(target, copy);
    if let Some(point) = outputs.points {
        double.decoder.generator.point(double.decoder.simd, values, buffer);
        convert(buffer, point);
    }
    let mut distance_sq = [0.0];
    let wide = &mut Outputs { distances_sq: Some(&mut distance_sq), ..Outputs::default() };
    double.decoder.emit(copy, values, wide, buffer, scratch)?;
    convert(&distance_sq, outputs.distances_sq.unwrap_or_default());
    outcome
}

/// [`Decoder::decode_many`], with each target in the precision that suits it.
pub(super) fn decode_many<T: Real>(
    typed: &Typed<T>,
    double: &Typed<f64>,
    targets: &[T],
    mut outputs: Outputs<'_, T>,
    mut scratch: Scratch<'_>,
) -> Result<()> {
    let Decoder { n, m, .. } = typed.decoder;
    let mut outcome = Ok(());
    for (number, run) in targets.chunks(run_length(m) * m).enumerate() {
        let count = run.len() / m;
        let outputs = &mut outputs.split_off(count, n, m);
        let all = u128::MAX >> (128 - count);
        // Where the entries leave doubt, single precision goes first, and leaves out the targets that it finds far.
        let mut open = all;
        let mut first = Ok(());
        let wide = if typed.far.leaves_doubt(&typed.decoder, run) {
            open = 0;
            first = typed.decoder.decode_many(
                typed.small.as_ref(),
                run,
                outputs.reborrow(),
                Some(&mut open),
                scratch.rest(),
            );
            typed.far.among_far_views(&typed.decoder, run, open)
        } else {
            typed.far.among(&typed.decoder, run)
        };
        let results = if wide == all {
            let decode = |run: &[f64], outputs: Outputs<'_, f64>, scratch: Scratch<'_>| {
                double.decoder.decode_many(double.small.as_ref(), run, outputs, None, scratch)
            };
            [first, on_copies(&double.decoder, run, outputs.reborrow(), scratch.rest(), decode), Ok(())]
        } else {
            [
                first,
                decode_picked(typed, run, open & !wide, outputs, scratch.rest()),
                decode_picked(double, run, wide, outputs, scratch.rest()),
            ]
        };
        // Only a target that is not widened can fail, so the first error is the earliest.
        for result in results {
            match result {
                Ok(()) => {}
                Err(Error::NotProved) => outcome = result,
                Err(error) => return Err(error.after_targets(number * run_length(m))),
            }
        }
    }
    outcome
}

/// Decodes copies, in the precision `U`, of the `targets` whose bits are `picked`.
fn decode_picked<T: Real, U: Real>(
    typed: &Typed<U>,
    targets: &[T],
    picked: u128,
    outputs: &mut Outputs<'_, T>,
    mut scratch: Scratch<'_>,
) -> Result<()> {
    let Decoder { n, m, .. } = typed.decoder;
    let count = picked.count_ones() as usize;
    if count == 0 {
        return Ok(());
    }
    let places = || places(picked);
    let coefficients = scratch.take(count * n);
    let [copies, points, distances_sq] = take_copies(count, m, &mut scratch);
    for (copy, place) in copies.chunks_exact_mut(m).zip(places()) {
        convert(&targets[place * m..][..m], copy);
    }
    let own = Outputs {
        coefficients: outputs.coefficients.is_some().then_some(&mut *coefficients),
        points: outputs.points.is_some().then_some(&mut *points),
        distances_sq: outputs.distances_sq.is_some().then_some(&mut *distances_sq),
    };
    let outcome = typed.decoder.decode_many(typed.small.as_ref(), copies, own, None, scratch.rest());
    if !matches!(outcome, Ok(()) | Err(Error::NotProved)) {
        // The error must number the target as the caller does.
        return places()
            .zip(copies.chunks_exact(m))
            .try_for_each(|(place, copy)| {
                match typed.decoder.decode(copy, &mut Outputs::default(), scratch.rest()) {
                    Ok(()) | Err(Error::NotProved) => Ok(()),
                    Err(error) => Err(error.after_targets(place)),
                }
            })
            .and(outcome);
    }
    for (index, place) in places().enumerate() {
        if let Some(all) = &mut outputs.coefficients {
            all[place * n..][..n].copy_from_slice(&coefficients[index * n..][..n]);
        }
        if let Some(all) = &mut outputs.points {
            convert(&points[index * m..][..m], &mut all[place * m..][..m]);
        }
        if let Some(all) = &mut outputs.distances_sq {
            all[place] = T::of(distances_sq[index].to_f64());
        }
    }
    outcome
}

fn convert<T: Real, U: Real>(from: &[T], to: &mut [U]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to = U::of(from.to_f64()));
}

/// Runs `decode` on a copy of the `targets`, and rounds what it writes.
#[inline(always)]
fn on_copies<T: Real>(
    decoder: &Decoder<'_, f64>,
    targets: &[T],
    outputs: Outputs<'_, T>,
    mut scratch: Scratch<'_>,
    decode: impl FnOnce(&[f64], Outputs<'_, f64>, Scratch<'_>) -> Result<()>,
) -> Result<()> {
    let [copies, points, distances_sq] = take_copies(targets.len() / decoder.m, decoder.m, &mut scratch);
    convert(targets, copies);
    let wide = Outputs {
        coefficients: outputs.coefficients,
        points: outputs.points.is_some().then_some(&mut *points),
        distances_sq: outputs.distances_sq.is_some().then_some(&mut *distances_sq),
    };
    let outcome = decode(copies, wide, scratch);
    if matches!(outcome, Ok(()) | Err(Error::NotProved)) {
        for (output, results) in [(outputs.points, points), (outputs.distances_sq, distances_sq)] {
            convert(results, output.unwrap_or_default());
        }
    }
    outcome
}
