//! The closest point in a planar graph, as a minimum-cost flow between its faces (Costantini, 1998).
//!
//! Give each edge the integer nearest its offset. Those are the differences of integers at the vertices exactly
//! when they cancel around every face. What is left around a face is its *residue*, and changing an edge's integer
//! moves residue across that edge. Each unit is sent along a cheapest path. Potentials on the faces keep the costs
//! from being negative, so a search ends at the first face that can take it, and the work follows the noise.
//!
//! **Order.** A search leaves all that it reached at a cost of zero from its source, so later ones that come near
//! cross all of that again. Searches therefore run in rounds under a growing budget: near pairs cancel first.
//!
//! **Long paths.** Once a round fails to halve the sources, they have far to go. One [`forest`] then serves them all.
//!
//! **A sea of noise** in an image gives first potentials, from a [`coarse`] grid.
//!
//! **Wide faces,** such as holes, would cost each passing search their whole border. At first they absorb any
//! amount, and only what they then hold is sent on. One face, the *ground*, absorbs to the end.
//!
//! **On a [`torus`],** the flow must also cross each seam a given number of times.
//!
//! **Weights over many decades.** A cost is lost beside a far greater potential. So the edges that light are
//! solved again, with the heavier ones held rigid.

pub(crate) mod coarse;
mod dijkstra;
mod forest;
mod queue;
mod steering;
mod torus;

pub(crate) use coarse::Sheet;
pub(crate) use dijkstra::Dual;
pub(crate) use queue::words_for;
pub(crate) use torus::{Torus, wind};

use crate::parallel::{Progress, STRETCH};
use dijkstra::search;

/// In each round a search may settle this many times the faces that there are for each source.
const BUDGET_FACTOR: usize = 4;

/// Until the forest has run, a source sends at most so many units a round, each within this part of the faces if it has more
/// than two.
const UNITS_PER_ROUND: usize = 4;
const NEARBY: usize = 16;

/// An edge that weighs this fraction of the greatest potential has had its costs resolved to 1e-7.
const RESOLVED: f64 = 1e-9;

/// Otherwise, the edges up to this fraction are solved again.
const BAND: f64 = 1e-6;

/// Sends every residue of a unit or more, but for those of absorbing faces. `words` are for [`words_for`].
pub(crate) fn balance(
    dual: &mut impl Dual,
    potentials: &mut [f64],
    words: &mut [u32],
    progress: &mut Progress<'_>,
) {
    let faces = potentials.len();
    let mut budget = 0;
    let first = sources(dual, faces, progress);
    let mut left = first;
    let mut awaits_forest = true;
    // The budget doubles at least, and no search fails once it covers every face.
    while left > 0 && !progress.is_stopped() {
        let before = core::mem::take(&mut left);
        budget = (2 * budget).max(BUDGET_FACTOR * faces / before);
        let mut start = 0;
        while let Some(source) = next_source(dual, &mut start, faces, progress) {
            let is_rationed = awaits_forest && dual.residue(source).abs() > 2 * dual.unit();
            let budget = if is_rationed { budget.min(faces / NEARBY) } else { budget };
            for _ in 0..if is_rationed { UNITS_PER_ROUND } else { usize::MAX } {
                if !dual.is_source(source) || !search(dual, potentials, words, source, budget, progress) {
                    break;
                }
            }
            left += usize::from(dual.is_source(source));
            if progress.is_stopped() {
                return;
            }
        }
        progress.note(first as f64, left as f64);
        if awaits_forest && 2 * left > before {
            awaits_forest = false;
            for sign in [1.0, -1.0] {
                forest::send_all(dual, potentials, words, sign, progress);
            }
        }
    }
}

fn sources(dual: &impl Dual, faces: usize, progress: &mut Progress<'_>) -> usize {
    let mut start = 0;
    core::iter::from_fn(|| next_source(dual, &mut start, faces, progress)).count()
}

#[inline(always)]
fn next_source(
    dual: &impl Dual,
    start: &mut usize,
    faces: usize,
    progress: &mut Progress<'_>,
) -> Option<usize> {
    while *start < faces {
        let stretch = *start..faces.min(*start + STRETCH);
        let found = (dual.skip_quiet(stretch.clone())..stretch.end).find(|&face| dual.is_source(face));
        *start = found.map_or(stretch.end, |face| face + 1);
        progress.tick(*start - stretch.start);
        if found.is_some() {
            return found;
        }
    }
    None
}

/// After a pass over the edges up to `ceiling`: the next ceiling, if the `lightest` edges need another pass. It
/// falls by six decades at least, so there are under a hundred.
pub(crate) fn next_ceiling(ceiling: f64, lightest: f64, greatest_potential: f64) -> Option<f64> {
    let scale = greatest_potential.min(ceiling);
    (lightest < RESOLVED * scale).then_some(BAND * scale)
}
