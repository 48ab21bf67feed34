//! Dimensions 10 to 20, where the sphere is cheap: enumeration under a budget, in front of [`super::dense`].
//!
//! Eliminating the vertices, lightest first, writes the squared distance as `Σ d_k (centre_k - u_k)²`, where
//! `centre_k` depends only on the later integers. The points within a sphere are then listed level by level
//! (Fincke and Pohst, 1985). That is breadth first, so that a level's nodes share vector registers and take
//! no branch each. The sphere grows until it holds a point, and the best that it holds is the closest. If a
//! level passes its budget, the flow takes over, so the worst case is the flow's.

use super::dense;
use crate::graph::Adjacency;
use crate::graph::bits::members;
use crate::graph::blocks::Block;
use crate::memory::{Scratch, bytes_for};
use crate::numeric::{Isa, Level, Real, Vector, dispatch};

pub(crate) const MAX_DIMENSION: usize = 20;

/// One number for each level, in whole registers.
const ROW: usize = 24;
type Row<T> = [T; ROW];

/// The nodes that a level may have. Two children of each fit one word of bits.
const WIDTH: usize = 32;

/// The squared radii that are tried, as multiples of the mean squared error of rounding level by level.
const RADII: [f64; 3] = [1.2, 1.5, 1.9];

/// Up to this many nodes at its widest level, enumeration beats the flow: where the weights are even, and
/// where a few edges carry most of the weight, which slows the flow.
const WIDEST: [f64; 2] = [15.0, 24.0];

/// The elimination of a block.
struct Factor {
    n: usize,
    /// The vertex of each level. The last stays, as the root.
    order: [usize; MAX_DIMENSION + 1],
    pivots: [f64; MAX_DIMENSION],
    /// By vertex: its weights to those that were left when it was eliminated.
    weights: [[f64; MAX_DIMENSION + 1]; MAX_DIMENSION + 1],
}

impl Factor {
    fn new<T: Real>(block: &Block<'_, impl Adjacency<T>>) -> Self {
        let (n, mut weights) = (block.dimension(), [[0.0; MAX_DIMENSION + 1]; MAX_DIMENSION + 1]);
        block.for_each_edge(|i, arc| {
            (weights[i][arc.head], weights[arc.head][i]) = (arc.weight.to_f64(), arc.weight.to_f64())
        });
        let (mut order, mut pivots) = (core::array::from_fn(|vertex| vertex), [0.0; MAX_DIMENSION]);
        for level in 0..n {
            let degree = |at: usize| order[level..=n].iter().map(|&j| weights[order[at]][j]).sum::<f64>();
            let lightest = (level..=n).min_by(|&a, &b| degree(a).total_cmp(&degree(b))).unwrap_or(level);
            pivots[level] = degree(lightest);
            order.swap(level, lightest);
            let (row, rest) = (weights[order[level]], &order[level + 1..=n]);
            for &i in rest {
                rest.iter()
                    .filter(|&&j| j != i)
                    .for_each(|&j| weights[i][j] += row[i] / pivots[level] * row[j]);
            }
        }
        Self { n, order, pivots, weights }
    }

    fn mean_error(&self) -> f64 {
        self.pivots.iter().sum::<f64>() / 12.0
    }

    /// A little more than rounding can lose from `level` down. No node that far behind the best can win.
    fn worst_error(&self, level: usize) -> f64 {
        self.pivots[..=level].iter().sum::<f64>() * 0.251
    }

    /// What the integer of level `from` adds to the centre of `level`.
    fn share(&self, from: usize, level: usize) -> f64 {
        if from > level {
            self.weights[self.order[level]][self.order[from]] / self.pivots[level]
        } else {
            0.0
        }
    }
}

/// Whether the block suits this engine. The nodes are estimated by the volumes of the sphere's projections.
pub(crate) fn beats_the_flow<T: Real>(block: &Block<'_, impl Adjacency<T>>) -> bool {
    let (factor, mut sum, mut squares) = (Factor::new(block), 0.0, 0.0);
    block.for_each_edge(|_, arc| {
        let weight = arc.weight.to_f64() / factor.mean_error();
        (sum, squares) = (sum + weight, squares + weight * weight);
    });
    let is_uneven = 4.0 * sum * sum < squares * (factor.n * (factor.n + 1)) as f64;
    let (mut balls, mut density, mut widest) = ([1.0, 2.0], 1.0, 0.0);
    for (k, level) in (1..).zip((1..factor.n).rev()) {
        density *=
            (factor.worst_error(level).min(RADII[0] * factor.mean_error()) / factor.pivots[level]).sqrt();
        widest = f64::max(widest, balls[1] * density);
        balls = [balls[1], balls[0] * core::f64::consts::TAU / f64::from(k + 1)];
    }
    widest <= WIDEST[usize::from(is_uneven)]
}

/// The real table follows that of the dense engine. It has a row for each member, with what its residual
/// adds to the centres; the same for each level's integer; then the pivots, with the mean error after them;
/// then the worst errors. The index table is the order.
pub(crate) const fn table_sizes<T: Real>(n: usize) -> (usize, usize) {
    (dense::table_size::<T>(n + 1) + (2 * n + 2) * ROW, n + 1)
}

pub(crate) fn fill<T: Real>(block: &Block<'_, impl Adjacency<T>>, reals: &mut [T], indices: &mut [u32]) {
    let (weights, rows) = reals.split_at_mut(dense::table_size::<T>(indices.len()));
    let (factor, rows, n) = (Factor::new(block), rows.as_chunks_mut::<ROW>().0, block.dimension());
    dense::fill(block, weights);
    for (from, &vertex) in factor.order[..=n].iter().enumerate() {
        indices[from] = vertex as u32;
        for level in 0..n {
            if vertex < n {
                rows[vertex][level] = T::of(f64::from(from == level) - factor.share(from, level));
            }
            rows[n + from][level] =
                T::of(if from < n { factor.share(from, level) } else { factor.pivots[level] });
        }
    }
    (0..n).for_each(|level| rows[2 * n + 1][level] = T::of(factor.worst_error(level)));
    rows[2 * n][ROW - 1] = T::of(factor.mean_error());
}

pub(crate) fn scratch_bytes<T: Real>(n: usize) -> usize {
    let tree =
        bytes_for::<Row<T>>(2 * WIDTH) + bytes_for::<[T; WIDTH]>(8 + ROW) + bytes_for::<[u8; WIDTH]>(ROW);
    tree.max(dense::scratch_bytes::<T>(n + 1))
}

pub(crate) fn improve<T: Real>(
    level: Level,
    (reals, order): (&[T], &[u32]),
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) {
    let (weights, rows) = reals.split_at(dense::table_size::<T>(order.len()));
    let (tables, spare) = ((rows.as_chunks().0, order), scratch.rest());
    let found = match residual.len().div_ceil(T::LANES) {
        ..=3 => dispatch!(level, |isa| search::<T, _, 3>(isa, tables, residual, coordinates, spare)),
        4 => dispatch!(level, |isa| search::<T, _, 4>(isa, tables, residual, coordinates, spare)),
        _ => dispatch!(level, |isa| search::<T, _, 5>(isa, tables, residual, coordinates, spare)),
    };
    if !found {
        dense::improve(level, weights, residual, coordinates, scratch);
    }
}

/// The nodes that have chosen the integers above some level.
struct Nodes<'a, T> {
    count: usize,
    /// Each one's centres for all levels, and again the one for this level.
    centres: &'a mut [Row<T>; WIDTH],
    own: &'a mut [T; WIDTH],
    distances: &'a mut [T; WIDTH],
}

/// Returns whether it found the closest point. A row takes `R` registers.
#[inline(always)]
fn search<T: Real, I: Isa, const R: usize>(
    isa: I,
    (rows, order): (&[Row<T>], &[u32]),
    residual: &[T],
    coordinates: &mut [T],
    mut scratch: Scratch<'_>,
) -> bool {
    let (n, zero) = (residual.len().min(MAX_DIMENSION), isa.splat(T::ZERO));
    let (shares, pivots, worst, mut sums) = (&rows[n..2 * n], &rows[2 * n], &rows[2 * n + 1], [zero; R]);
    for (row, &entry) in rows.iter().zip(residual) {
        for r in 0..R {
            sums[r] = isa.splat(entry).mul_add(isa.load(&row[r * T::LANES..]), sums[r]);
        }
    }
    // These are the centres of the rounded point, whose distance no sphere need exceed.
    let (mut start, mut squares) = ([T::ZERO; ROW], zero);
    for r in 0..R {
        sums[r].store(&mut start[r * T::LANES..]);
        squares = (sums[r] * sums[r]).mul_add(isa.load(&pivots[r * T::LANES..]), squares);
    }

    let mut nodes =
        || Nodes { count: 0, centres: scratch.array(), own: scratch.array(), distances: scratch.array() };
    let (mut parents, mut children, rounded) = (nodes(), nodes(), squares.sum());
    let (offers, integers, links) =
        (scratch.array(), scratch.array::<[T; WIDTH], ROW>(), scratch.array::<[u8; WIDTH], ROW>());
    for radius in RADII {
        let radius_sq = (T::of(radius) * pivots[ROW - 1]).lesser(rounded);
        (parents.count, parents.centres[0], parents.own[0], parents.distances[0]) =
            (1, start, start[n - 1], T::ZERO);
        let mut best = T::ZERO;
        for level in (1..n).rev() {
            let limit = radius_sq.lesser(best * (T::ONE + T::of(8.0) * T::EPSILON) + worst[level]);
            best = radius_sq;
            let (row, mut reach) = (&shares[level], T::ZERO);
            children.count = 0;
            loop {
                let (within, more) = offer(isa, &parents, (pivots[level], limit), reach, offers);
                if children.count + within.count_ones() as usize > WIDTH {
                    return false;
                }
                for bit in members(0, within) {
                    let (parent, child, [integer, distance]) =
                        (bit % WIDTH, children.count % WIDTH, [0, 1].map(|k| offers[k][bit % (2 * WIDTH)]));
                    let (old, new) = (&parents.centres[parent], &mut children.centres[child]);
                    (children.own[child], children.distances[child]) =
                        (old[level - 1] + integer * row[level - 1], distance);
                    for first in (0..R).map(|r| r * T::LANES) {
                        isa.splat(integer)
                            .mul_add(isa.load(&row[first..]), isa.load(&old[first..]))
                            .store(&mut new[first..]);
                    }
                    (integers[level][child], links[level][child]) = (integer, parent as u8);
                    (children.count, best) = (children.count + 1, distance.lesser(best));
                }
                if !more {
                    break;
                }
                reach += T::ONE;
            }
            core::mem::swap(&mut parents, &mut children);
        }

        // At the last level only the nearest integer matters.
        let (mut least, mut node) = (radius_sq, 0);
        for (leaf, (&centre, &so_far)) in
            parents.own.iter().zip(&*parents.distances).take(parents.count).enumerate()
        {
            let distance = so_far + pivots[0] * (centre - centre.nearest()) * (centre - centre.nearest());
            (least, node) =
                (distance.lesser(least), core::hint::select_unpredictable(distance < least, leaf, node));
        }
        if least < radius_sq {
            let mut values = [T::ZERO; WIDTH];
            values[order[0] as usize] = parents.own[node].nearest();
            for level in 1..n {
                (values[order[level] as usize % WIDTH], node) =
                    (integers[level][node % WIDTH], links[level][node % WIDTH].into());
            }
            (0..n).for_each(|i| coordinates[i] += values[i] - values[n]);
        }
        if least < radius_sq || radius_sq == rounded {
            return true;
        }
    }
    false
}

/// Offers each parent two integers, one on each side of its centre, past the `reach` nearest on that side.
/// Writes the integers and their distances. Returns those within the sphere, as bits, and whether any
/// farther integer is too.
#[inline(always)]
fn offer<T: Real, I: Isa>(
    isa: I,
    parents: &Nodes<'_, T>,
    (pivot, radius_sq): (T, T),
    reach: T,
    [integers, distances]: &mut [[T; 2 * WIDTH]; 2],
) -> (u64, bool) {
    let [pivot, limit, reach, one, rounder] =
        [pivot, radius_sq, reach, T::ONE, T::ROUNDER].map(|value| isa.splat(value));
    let (mut within, mut more, mut first) = (0, 0, 0);
    while first < parents.count.min(WIDTH) {
        let (centre, so_far) = (isa.load(&parents.own[first..]), isa.load(&parents.distances[first..]));
        let nearest = (centre + rounder) - rounder;
        let (miss, toward) = ((centre - nearest).abs(), centre.if_less(nearest, isa.splat(-T::ONE), one));
        let (near, far, next) = (reach + miss, reach + one - miss, reach + one + miss);
        let (near, far) = ((pivot * near).mul_add(near, so_far), (pivot * far).mul_add(far, so_far));
        (nearest - toward * reach).store(&mut integers[first..]);
        toward.mul_add(reach + one, nearest).store(&mut integers[WIDTH + first..]);
        near.store(&mut distances[first..]);
        far.store(&mut distances[WIDTH + first..]);
        within |= (u64::from(near.less(limit)) | u64::from(far.less(limit)) << WIDTH) << first;
        more |= u64::from((pivot * next).mul_add(next, so_far).less(limit)) << first;
        first += T::LANES;
    }
    let live = (1 << parents.count) - 1;
    (within & (live | live << WIDTH), more & live != 0)
}
