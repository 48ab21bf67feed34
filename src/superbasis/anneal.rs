//! A search for the superbasis with the least sum of squared lengths, which is obtuse if any is.
//!
//! Descent by the best moves of a [`Moves`] usually ends at the answer on a dense lattice. A sparse one has many
//! local minima, which simulated annealing climbs out of.
//!
//! Where heavy edges leave a graph loosely joined, many superbases are obtuse but for the light edges. Their
//! heavy parts differ by whole clusters that are turned over or hung elsewhere (Whitney, 1933). A gentle walk
//! moves those clusters, at the heat of the light edges.

use super::moves::Moves;
use crate::error::Result;
use crate::memory::{collect, zeros};
use crate::numeric::Random;
use crate::reduce::steps::TOO_SKEWED;
use crate::reduce::{Rows, Rule};

/// The heat at the start and the end of a round.
const HOT: f64 = 0.25;
const COLD: f64 = 0.02;

/// A gentle walk starts a few times hotter than the wrong signs that it is to mend.
const GENTLE_HEAT: f64 = 4.0;

/// An edge that weighs this many times the worst wrong sign holds a cluster together.
const HEAVY: f64 = 8.0;

/// Where no cosine is above this, so many rounds are gentle for each one at full heat.
const NEARLY_RIGHT: f64 = 0.01;
const GENTLE_TURNS: usize = 3;

/// The first round tries each vector this often. Later rounds cool more and more slowly.
const FIRST_SWEEPS: usize = 16;

/// The Gram matrix follows the moves, and is taken afresh from the vectors after so many sweeps.
const FRESH_SWEEPS: usize = 16;

/// Each try reads its noise from a random place among this many.
const NOISE_PLACES: usize = 4096;

/// What the heat is relative to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Temperature {
    /// The squared length of the moving vector.
    Full,
    /// [`GENTLE_HEAT`] times the worst wrong sign. Only moves among nearly obtuse superbases are then made.
    Gentle,
}

/// Takes best moves until none gains, and returns whether the superbasis is then obtuse.
pub(super) fn descend(rows: &mut Rows, rule: Rule<f64>) -> Result<bool> {
    let silence = zeros(rows.n + 1)?;
    loop {
        let mut moves = Moves::new(rows)?;
        if moves.settle(rule) {
            return Ok(true);
        }
        let mut moved = false;
        for k in 0..moves.size {
            moves.select(k);
            moved |= moves.try_move(0.0, &silence)?;
        }
        if !moved {
            return Ok(false);
        }
    }
}

/// Heats and cools until the superbasis is obtuse, or the effort is spent. Always the same way.
pub(super) fn anneal(rows: &mut Rows, rule: Rule<f64>, heat: Temperature) -> Result<()> {
    let mut random = Random::new(0);
    let noise = collect((0..NOISE_PLACES + rows.n).map(|_| random.unit()))?;
    let start = rows.with_effort(0)?;
    let mut sweeps = FIRST_SWEEPS;
    loop {
        match round(rows, rule, heat, sweeps, &noise, &mut random) {
            Ok(true) => return Ok(()),
            Ok(false) => sweeps += sweeps / 4,
            // Among the many short vectors of a dense packing, a walk can drift to ever more skewed bases.
            Err(TOO_SKEWED) => *rows = start.with_effort(rows.effort)?,
            Err(other) => return Err(other),
        }
    }
}

/// Descends and, unless that ends at an obtuse superbasis, heats and cools once. Returns whether it found one.
fn round(
    rows: &mut Rows,
    rule: Rule<f64>,
    heat: Temperature,
    sweeps: usize,
    noise: &[f64],
    random: &mut Random,
) -> Result<bool> {
    if descend(rows, rule)? {
        return Ok(true);
    }
    let mut moves = Moves::new(rows)?;
    let worst = moves.worst_product();
    // Full heat would only shuffle the light edges. But their heavy graph may be the wrong one, so it has turns too.
    let is_nearly_obtuse = moves.pairs().all(|(i, j)| moves.cosine(i, j) < NEARLY_RIGHT);
    let heat =
        if is_nearly_obtuse && random.below(GENTLE_TURNS + 1) > 0 { Temperature::Gentle } else { heat };
    for sweep in 0..sweeps {
        let temperature = HOT * (COLD / HOT).powf(sweep as f64 / sweeps as f64);
        if sweep % FRESH_SWEEPS == FRESH_SWEEPS - 1 {
            moves.refresh()?;
        }
        for k in 0..moves.size {
            let noise = &noise[random.below(NOISE_PLACES)..];
            if heat == Temperature::Full {
                moves.select(k);
                moves.try_move(temperature * moves.norm_sq(k), noise)?;
            } else {
                moves.select_cluster(k, HEAVY * worst, random)?;
                moves.try_move(temperature * GENTLE_HEAT * worst, noise)?;
            }
        }
        // Within a tolerance, the superbasis that passes need not be the one with the least sum.
        if heat == Temperature::Gentle {
            moves.refresh()?;
            if moves.settle(rule) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
