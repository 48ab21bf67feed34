//! Schnorr and Euchner's enumeration for a core without vectors, where every instruction counts.
//!
//! It is kept apart from `depth_first`, which needs `f64`. Its nested loops pay too: with only the one loop, uniform
//! targets at n = 8 to 12 take 1.8 times the instructions on a Cortex-M4F.
//!
//! Let `miss_k` be a real coordinate minus its integer. The squared distance is the sum over depths `k` of
//! `pivot_k (miss_k - Σ_{j<k} mu_kj miss_j)²`. A *factor* holds these as a triangle: row `k` is its `k` Gram-Schmidt
//! coefficients, then its pivot. The term in brackets is the *gap*.
//!
//! Up to [`NESTED`] depths are written out as nested loops, which keep the misses in registers. More take one loop,
//! which keeps the partial sums of each centre (Ghasemmehdi and Agrell, 2011). The Babai point is always reached.

use crate::memory::{Scratch, Source, each_below, measure};
use crate::numeric::{Real, row, triangle_length};

/// On dense lattices of the first kind, a flow takes fewer instructions past this dimension.
pub(crate) const NESTED: usize = 14;

/// The integers of one depth, nearest first.
#[derive(Clone, Copy)]
struct Zigzag<T> {
    miss: T,
    gap: T,
    /// How far it is to the next integer.
    stride: T,
}

impl<T: Real> Zigzag<T> {
    fn nearest(real: T, centre: T) -> Self {
        let integer = centre.nearest();
        Self { miss: real - integer, gap: centre - integer, stride: T::ONE }
    }

    /// The size of the next gap.
    fn next_gap(self) -> T {
        self.stride - self.gap.abs()
    }

    fn advance(&mut self) {
        let step = if self.gap < T::ZERO { self.stride } else { -self.stride };
        *self = Self { miss: self.miss + step, gap: self.gap + step, stride: self.stride + T::ONE };
    }
}

/// The state of the nested loops.
struct Nest<'a, T> {
    factor: &'a [T],
    reals: &'a [T],
    misses: [T; NESTED],
    best: &'a mut [T],
    /// The squared distance of `best`. It turns negative to end the search when the nodes run out.
    radius_sq: T,
    nodes: i64,
}

impl<T: Real> Nest<'_, T> {
    /// Calls `deeper` with the distance of each integer of `DEPTH` that lies within the sphere.
    #[inline(always)]
    fn visit<const DEPTH: usize>(&mut self, so_far: T, deeper: impl Fn(&mut Self, T)) {
        let own = &self.factor[row(DEPTH)];
        let mut centre = self.reals[DEPTH];
        each_below!(DEPTH, |j| centre -= own[j] * self.misses[j]);
        let mut zigzag = Zigzag::nearest(self.reals[DEPTH], centre);
        let mut distance = so_far + own[DEPTH] * zigzag.gap * zigzag.gap;
        if DEPTH > 0 && distance >= self.radius_sq {
            return;
        }
        loop {
            self.misses[DEPTH] = zigzag.miss;
            if self.reals.len() <= DEPTH + 1 {
                each_below!(DEPTH + 1, |j| self.best[j] = self.misses[j]);
                self.radius_sq = distance;
                return;
            }
            self.nodes -= 1;
            deeper(self, distance);
            distance = so_far + own[DEPTH] * zigzag.next_gap() * zigzag.next_gap();
            if distance >= self.radius_sq {
                return;
            }
            if self.nodes <= 0 {
                self.radius_sq = -T::ONE;
                return;
            }
            zigzag.advance();
        }
    }
}

macro_rules! nest {
    ($nest:ident, $so_far:expr;) => {{
        let _ = ($nest, $so_far);
    }};
    ($nest:ident, $so_far:expr; $depth:literal $($deeper:literal)*) => {
        $nest.visit::<$depth>($so_far, #[inline(always)] |nest, so_far| nest!(nest, so_far; $($deeper)*))
    };
}

/// Writes the `misses` of the closest point to at most [`NESTED`] `reals`. Returns false if the `nodes` ran out, and
/// they are only the best that was found. If the length is a constant, only so many depths are compiled.
#[inline(always)]
pub(crate) fn nested_inline<T: Real>(factor: &[T], reals: &[T], misses: &mut [T], nodes: i64) -> bool {
    let best = &mut misses[..reals.len()];
    let nest = &mut Nest { factor, reals, misses: [T::ZERO; NESTED], best, radius_sq: T::INFINITY, nodes };
    nest!(nest, -T::ZERO; 0 1 2 3 4 5 6 7 8 9 10 11 12 13);
    nest.radius_sq >= T::ZERO
}

/// The one copy of [`nested_inline`] for any length.
#[inline(never)]
pub(crate) fn nested<T: Real>(factor: &[T], reals: &[T], misses: &mut [T], nodes: i64) -> bool {
    nested_inline(factor, reals, misses, nodes)
}

/// The arrays of the one loop.
struct Path<'a, T> {
    /// Shaped as the factor: entry `j` of a row is its centre, but for the misses from depth `j` on.
    sums: &'a mut [T],
    misses: &'a mut [T],
    /// For each depth: its gap, its stride, and the distance above it.
    states: &'a mut [[T; 3]],
    /// For each depth, the first whose miss has changed since its sums were made.
    stale: &'a mut [u32],
}

impl<'a, T: Real> Path<'a, T> {
    fn take(n: usize, source: &mut impl Source<'a>) -> Self {
        let [sums, misses] = source.parts([triangle_length(n), n]);
        Self { sums, misses, states: source.take(n), stale: source.take(n + 1) }
    }
}

/// The same as [`nested`], in any dimension.
#[inline(never)]
fn looped<T: Real>(
    factor: &[T],
    reals: &[T],
    best: &mut [T],
    mut nodes: i64,
    mut scratch: Scratch<'_>,
) -> bool {
    let n = reals.len();
    let Path { sums, misses, states, stale } = Path::<T>::take(n, &mut scratch);
    let factor = &factor[..sums.len()];
    let states = &mut states[..n];
    let stale = &mut stale[..=n];
    for depth in 0..n {
        sums[row(depth).start] = reals[depth];
        stale[depth] = 0;
    }
    let mut depth = 0;
    let mut so_far = T::ZERO;
    let mut radius_sq = T::INFINITY;
    loop {
        let own = &factor[row(depth)];
        let sums = &mut sums[row(depth)];
        let first = stale[depth] as usize;
        let mut centre = sums[first];
        let mu = &own[first..depth];
        let above = &misses[first..depth];
        let sums = &mut sums[first + 1..][..depth - first];
        for j in 0..mu.len() {
            centre -= mu[j] * above[j];
            sums[j] = centre;
        }
        stale[depth + 1] = stale[depth + 1].min(first as u32);
        stale[depth] = depth.saturating_sub(1) as u32;

        let mut zigzag = Zigzag::nearest(reals[depth], centre);
        let mut distance = so_far + own[depth] * zigzag.gap * zigzag.gap;
        if depth + 1 == n && distance < radius_sq {
            misses[depth] = zigzag.miss;
            best.copy_from_slice(misses);
            radius_sq = distance;
        }
        if distance >= radius_sq {
            // Back to the deepest layer whose next integer is within the sphere.
            while distance >= radius_sq {
                let Some(above) = depth.checked_sub(1) else { return true };
                let [gap, stride, before] = states[above];
                depth = above;
                so_far = before;
                zigzag = Zigzag { miss: misses[above], gap, stride };
                distance = so_far + factor[row(depth).end - 1] * zigzag.next_gap() * zigzag.next_gap();
            }
            if nodes <= 0 {
                return false;
            }
            zigzag.advance();
        }
        nodes -= 1;
        misses[depth] = zigzag.miss;
        states[depth] = [zigzag.gap, zigzag.stride, so_far];
        depth += 1;
        so_far = distance;
    }
}

pub(crate) fn scratch_bytes<T: Real>(n: usize) -> usize {
    if n <= NESTED { 0 } else { measure(|tally| Path::<T>::take(n, tally)) }
}

/// Writes the `integers` of the closest point to `reals`, which are finite and of modest size. Returns false if the
/// `nodes` ran out, and they are only the best that was found.
#[inline(never)]
pub(crate) fn closest<T: Real>(
    factor: &[T],
    reals: &[T],
    integers: &mut [T],
    nodes: i64,
    scratch: Scratch<'_>,
) -> bool {
    let n = reals.len();
    let integers = &mut integers[..reals.len()];
    let is_proved = if n <= NESTED {
        nested(factor, reals, integers, nodes)
    } else {
        looped(factor, reals, integers, nodes, scratch)
    };
    for (integer, &real) in integers.iter_mut().zip(reals) {
        *integer = (real - *integer).nearest();
    }
    is_proved
}
