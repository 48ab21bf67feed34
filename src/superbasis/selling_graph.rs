//! Reads the Selling graph from inner products, under the rule of [`crate::reduce::noise`], in O(n²).

use super::absorb_noise::{self, absorb_noise};
use crate::error::{Error, Result};
use crate::graph::{Blocks, Conditioning, Spread, Triangle};
use crate::memory::Memory;
use crate::numeric::Real;
use crate::reduce::{Rule, rounding};

/// Dropping noise costs about its own size times the weight of a vertex over the least cut. Past this ratio, the
/// noise is absorbed instead.
const UNEVEN: f64 = 100.0;

/// Where the weights `-b_i · b_j` came from.
pub(crate) trait Products<T> {
    /// The weight between `i < j`, correctly rounded.
    fn precise(&self, i: usize, j: usize) -> T;

    /// Whether so small a weight could be all that rounding the entries left of a right angle.
    fn is_residue(&self, i: usize, j: usize, weight: T) -> bool;

    /// Whether the last vector is a sum of all the others, and so carries the rounding of them all.
    fn last_is_summed(&self) -> bool;
}

/// How much was taken for noise.
#[derive(Clone, Copy)]
pub(crate) struct Noise<T> {
    /// The largest cosine that was discarded and was more than rounding, up to the tolerance.
    pub deviation: T,
    /// Whether errors in the vectors, of the size that the tolerance allows, could have caused all that was
    /// discarded. If not, the graph is not the lattice's, though each angle passes.
    pub is_faithful: bool,
    pub conditioning: Conditioning,
    /// The mean weight at a vertex, over the least cut.
    pub unevenness: T,
}

/// The cosines of a graph, and the limits on them. Each pair of limits is for the first `n` vectors among
/// themselves, then for them with the last.
struct Angles<'l, T> {
    lengths: &'l [T],
    floors: [T; 2],
    allowed: [T; 2],
}

impl<T: Real> Angles<'_, T> {
    /// Every pair `i < j`, with the index of its limits.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize, usize)> + use<T> {
        let n = self.lengths.len() - 1;
        (0..=n).flat_map(move |j| (0..j).map(move |i| (i, j, usize::from(j == n))))
    }

    fn cosine(&self, i: usize, j: usize, weight: T) -> T {
        weight / self.lengths[i] / self.lengths[j]
    }

    /// The worst wrong signs beyond rounding, unless one is not allowed.
    fn worst_signs(&self, graph: &Triangle<'_, T>) -> Result<[T; 2]> {
        let mut worst = [T::ZERO; 2];
        for (i, j, kind) in self.pairs().filter(|&(i, j, _)| graph[(i, j)] < T::ZERO) {
            let cosine = -self.cosine(i, j, graph[(i, j)]);
            if cosine > self.allowed[kind] {
                return Err(Error::NotObtuse { i, j, product: -graph[(i, j)].to_f64() });
            }
            if cosine > self.floors[kind] {
                worst[kind] = worst[kind].greater(cosine);
            }
        }
        Ok(worst)
    }

    /// Looks closely at the weights that are within rounding of zero, until one shows that they were rounded.
    fn show_rounding(&self, graph: &mut Triangle<'_, T>, products: &impl Products<T>) -> bool {
        self.pairs().any(|(i, j, kind)| {
            let weight = &mut graph[(i, j)];
            if *weight == T::ZERO || self.cosine(i, j, *weight) > self.floors[kind] {
                return false;
            }
            *weight = products.precise(i, j);
            *weight < T::ZERO || *weight > T::ZERO && products.is_residue(i, j, *weight)
        })
    }
}

/// The temporary memory of [`read`].
pub(crate) fn temporary_bytes<T: Real>(n: usize) -> usize {
    let stages = [Spread::<T>::temporary_bytes(n + 1), absorb_noise::temporary_bytes::<T>(n + 1)];
    stages.into_iter().fold(Blocks::temporary_bytes(n), usize::max)
}

/// Checks that `graph`, which holds `-b_i · b_j`, is obtuse under the rule. Then leaves only its edges, and
/// finds the blocks.
#[inline(never)]
pub(crate) fn read<T: Real>(
    graph: &mut Triangle<'_, T>,
    lengths: &[T],
    products: &impl Products<T>,
    rule: Rule<T>,
    blocks: &mut Blocks<'_>,
    temporary: &mut Memory<'_>,
) -> Result<Noise<T>> {
    let total = lengths.iter().fold(T::ZERO, |sum, &length| sum + length * length).sqrt();
    let reach = if products.last_is_summed() { total / lengths[lengths.len() - 1] } else { T::ZERO };
    let angles = Angles {
        lengths,
        floors: [Rule::EXACT.allowed(), Rule::EXACT.allowed_for_last(reach)],
        allowed: [rule.allowed(), rule.allowed_for_last(reach)],
    };
    let worst = angles.worst_signs(graph)?;
    let mut deviation = worst[0].greater(worst[1]);
    let is_noisy = deviation > T::ZERO || angles.show_rounding(graph, products);
    let noise = [0, 1].map(|kind| match is_noisy {
        true => Rule::noise(worst[kind], angles.floors[kind], angles.allowed[kind]),
        false => T::ZERO,
    });
    for (i, j, kind) in angles.pairs() {
        let cosine = angles.cosine(i, j, graph[(i, j)]);
        if cosine <= noise[kind] {
            graph[(i, j)] = T::ZERO;
            if cosine > angles.floors[kind] {
                deviation = deviation.greater(cosine);
            }
        }
    }

    // Noise, and the rounding of the weights, are small beside the vectors but may not be beside a light cut.
    let mut is_faithful = true;
    let spread = Spread::of(graph, &mut temporary.temporary())?;
    if spread.hides_rounding() || deviation > T::ZERO && !spread.mean.within(T::of(UNEVEN)) {
        for (i, j, _) in angles.pairs() {
            graph[(i, j)] = products.precise(i, j);
        }
        let last = lengths.len() - 1;
        let is_edge =
            |i: usize, j: usize, weight: T| angles.cosine(i, j, weight) > noise[usize::from(j == last)];
        let error = if deviation > T::ZERO { rule.allowed() + rule.sum_error } else { rounding() };
        is_faithful = absorb_noise(graph, lengths, is_edge, error, &mut temporary.temporary())?;
    }
    blocks.find(graph, &mut temporary.temporary())?;
    Ok(Noise {
        deviation: deviation.lesser(rule.tolerance),
        is_faithful,
        conditioning: spread.conditioning(),
        unevenness: spread.mean,
    })
}
