//! Makes smooth potentials fit the light edges of an image.
//!
//! A difference of potential moves units across an edge in inverse proportion to its weight, and a weightless edge bears none at
//! all. So the faces on the two sides of an edge that is too light are joined, and each set takes its mean potential.

use super::Sheet;
use crate::graph::Sets;
use crate::parallel::{Progress, STRETCH};

/// The most units that the potentials may move across one edge.
const MOST_UNITS: f64 = 2.0;

/// Levelling a set steepens its border, which may join more faces to it.
const PASSES: usize = 16;

/// Whether an edge of this `weight` may have this `rise` of potential across it.
pub(super) fn bears(weight: f64, rise: f64) -> bool {
    rise.abs() <= 2.0 * MOST_UNITS * weight
}

/// Returns whether the `potentials` now fit. There are two `words` for each.
pub(super) fn level(
    faces: &impl Sheet,
    potentials: &mut [f64],
    words: &mut [u32],
    progress: &mut Progress<'_>,
) -> bool {
    for stretch in words[..2 * potentials.len()].chunks_mut(STRETCH) {
        stretch.fill(1);
        progress.tick(STRETCH);
    }
    let (sizes, parents) = words[..2 * potentials.len()].split_at_mut(potentials.len());
    let mut sets = Sets::within(parents);
    for _ in 0..PASSES {
        let mut fits = true;
        for face in 0..potentials.len() - 1 {
            for (beyond, weight) in faces.first_edges(face) {
                let [one, other] = [sets.find(face), sets.find(beyond)];
                let rise = potentials[other] - potentials[one];
                if !bears(weight, rise) || (weight == 0.0 && one != other) {
                    let size = sizes[one] + sizes[other];
                    let mean = potentials[one] + rise * f64::from(sizes[other]) / f64::from(size);
                    sets.join(one, other);
                    potentials[one.min(other)] = mean;
                    sizes[one.min(other)] = size;
                    fits = false;
                }
            }
            progress.tick(1);
        }
        if fits {
            for face in 0..potentials.len() {
                potentials[face] = potentials[sets.find(face)];
                progress.tick(1);
            }
            return true;
        } else if progress.is_stopped() {
            break;
        }
    }
    false
}
