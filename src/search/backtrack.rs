//! Backtracks from the Babai point, one node at a time, where the tree is too small to fill [`super::frontier`]'s
//! queues.
//!
//! It is kept for speed: without it, single targets in Gaussian lattices at n = 4 and 8 take 1.25 to 1.35 times as
//! long.

use super::gram_schmidt::GramSchmidt;
use crate::memory::{Source, measure};
use crate::numeric::{Isa, Real, Vector, padded};

/// The integers that are tried before the tree is taken for a large one.
const MAX_TRIES: usize = 160;

/// A layer's centre, its integer, the step to its next integer, and the squared distance of the layers above.
type State<T> = [T; 4];

fn take_arrays<'a, T: Real>(n: usize, source: &mut impl Source<'a>) -> (&'a mut [State<T>], &'a mut [T]) {
    (source.take(n), source.take(n * padded::<T>(n)))
}

pub(super) fn scratch_bytes<T: Real>(n: usize) -> usize {
    measure(|tally| take_arrays::<T>(n, tally))
}

/// Searches the layers up to `top`, where the Babai point has these padded `misses`. Writes the `steps` from there to
/// each point that is closer by the factor `shrink`; they start as zeros. Returns the least squared distance as an
/// error if the tree is too large.
#[inline(always)]
pub(super) fn backtrack<'a, T: Real, I: Isa>(
    isa: I,
    factors: &GramSchmidt<T>,
    top: usize,
    misses: &[T],
    shrink: T,
    steps: &mut [T],
    source: &mut impl Source<'a>,
) -> Result<(), T> {
    let (states, rows) = take_arrays::<T>(factors.n, source);
    let heights_sq = &factors.heights_sq[..=top];
    let mu = &*factors.mu;
    let width = padded::<T>(factors.n);
    let cost = |layer: usize, miss: T| heights_sq[layer] * miss * miss;
    let toward = |miss: T| if miss < T::ZERO { -T::ONE } else { T::ONE };
    // Over the layers up to `root`.
    let mut best_sq = cost(0, misses[0]);
    let mut tries = 0;
    for root in 1..=top {
        best_sq += cost(root, misses[root]);
        let second = toward(misses[root]);
        if cost(root, misses[root] - second) >= best_sq {
            continue;
        }
        states[root] = [misses[root], second, -T::TWO * second, T::ZERO];
        for (to, from) in rows[root * width..].chunks_exact_mut(T::LANES).zip(misses.chunks_exact(T::LANES)) {
            isa.load(from).store(to);
        }
        let mut layer = root;
        while layer <= root {
            tries += 1;
            if tries > MAX_TRIES {
                return Err((root + 1..=top).fold(best_sq, |sum, layer| sum + cost(layer, misses[layer])));
            }
            let [centre, integer, _, so_far] = states[layer];
            let distance_sq = so_far + cost(layer, centre - integer);
            let next = rows[layer * width + layer - 1] - integer * mu[layer * width + layer - 1];
            let next_miss = next - next.nearest();
            let outlook = distance_sq + cost(layer - 1, next_miss);
            if outlook < shrink * best_sq {
                states[layer - 1] = [next, next.nearest(), toward(next_miss), distance_sq];
                if layer > 1 {
                    let (child, row) = rows[(layer - 1) * width..].split_at_mut(width);
                    let registers =
                        row.chunks_exact(T::LANES).zip(mu[layer * width..].chunks_exact(T::LANES));
                    for (child, (row, mu)) in child.chunks_exact_mut(T::LANES).zip(registers) {
                        isa.splat(-integer).mul_add(isa.load(mu), isa.load(row)).store(child);
                    }
                    layer -= 1;
                    continue;
                }
                best_sq = outlook;
                for (step, state) in steps.iter_mut().zip(&states[..=root]) {
                    *step = state[1];
                }
            }
            // On to the next integer, of the lowest layer where that is within the sphere.
            while layer <= root {
                let [centre, integer, step, so_far] = &mut states[layer];
                *integer += *step;
                *step = -*step - toward(*step);
                if *so_far + cost(layer, *centre - *integer) < shrink * best_sq {
                    break;
                }
                layer += 1;
            }
        }
    }
    Ok(())
}
