//! The depth-first search of a tree (Schnorr and Euchner, 1994), with all lanes in step.
//!
//! A node is named by the rank of its value on each axis, from the cheapest. The lanes visit the same names, each
//! with its own symbols, and a node is entered if it lies within the radius of any lane. The lowest level is
//! never searched: its best symbol is its cheapest.

use super::budget::Budget;
use super::tree::Level;
use super::unroll::unroll;
use crate::limits::MAX_STREAMS;
use crate::numeric::complex::Complex;
use crate::numeric::{Real, Register};

/// Sets the centres of the level below `level`, whose symbol is given.
#[inline(always)]
pub(super) fn pass_down<V: Register>(levels: &mut [Level<V>], level: usize, symbol: Complex<V>) {
    let [lower, upper] = &mut levels[level - 1..=level] else { unreachable!() };
    for below in 0..level.min(MAX_STREAMS) {
        lower.centres[below] = upper.centres[below].sub_product(upper.couplings[below], symbol);
    }
}

/// Puts a level at its cheapest symbol, and returns the distance down to there.
#[inline(always)]
fn enter<V: Register>(level: &mut Level<V>, index: usize, above: V) -> V {
    let centre = level.centres[index];
    level.above = above;
    level.row = level.re.cheapest(&level.curvature, centre.re);
    level.column = level.im.cheapest(&level.curvature, centre.im);
    level.first_column = level.column;
    above + level.row.cost + level.column.cost
}

/// Takes the cheapest symbol of each level from the last down, and returns the distance of that leaf.
#[inline(always)]
pub(super) fn dive<V: Register<Scalar: Real>, const FOUR: bool>(
    levels: &mut [Level<V>],
    mut distance: V,
) -> V {
    unroll!(FOUR, depth in 0..levels.len() => {
        let level = levels.len() - 1 - depth;
        distance = enter(&mut levels[level], level, distance);
        if level > 0 {
            pass_down(levels, level, levels[level].symbol());
        }
    });
    distance
}

/// The least distance at which a branch leaves the path of a [`dive`]. Often it is no less than the leaf's.
#[inline(always)]
pub(super) fn first_branch<V: Register<Scalar: Real>, const FOUR: bool>(levels: &[Level<V>]) -> V {
    let mut least = levels[0].above.constant(f64::INFINITY);
    unroll!(FOUR, index in 1..levels.len() => {
        let Level { curvature, re, im, row, column, .. } = &levels[index];
        let margin = row.zigzag.margin(re.half).min(column.zigzag.margin(im.half));
        least = least.min((curvature.weight - curvature.ridge).mul_add(margin, levels[index - 1].above));
    });
    least
}

/// The distance of the leaf that has each level's `best` symbol.
#[inline(always)]
pub(super) fn distance_of_best<V: Register<Scalar: Real>>(levels: &mut [Level<V>]) -> V {
    let mut distance = levels[0].stream.constant(0.0);
    for index in (0..levels.len()).rev() {
        let Level { curvature, re, im, best, centres, .. } = &levels[index];
        let centre = centres[index];
        distance = distance + re.cost(curvature, centre.re, best.re) + im.cost(curvature, centre.im, best.im);
        if index > 0 {
            pass_down(levels, index, *best);
        }
    }
    distance
}

/// Where a search starts.
#[derive(Clone, Copy)]
pub(super) enum Start<V> {
    /// At the last level, whose centres are set, with this distance above it. No symbols are kept.
    Top(V),
    /// Near the end of the path of a [`dive`], in three levels or more. Each better leaf is kept as the levels' `best`.
    AfterDive,
}

/// The least distance of a leaf, or the `radius` if none is less. There are at least two levels.
///
/// Each pass of the loop moves on in the order of the names, of which there are finitely many.
#[inline(always)]
pub(super) fn search<V: Register<Scalar: Real>>(
    levels: &mut [Level<V>],
    start: Start<V>,
    radius: V,
    budget: &mut Budget<V>,
) -> V {
    let top = levels.len() - 1;
    let mut best = Best { least: radius, bound: budget.bound(radius) };
    let mut ranks = [[0_u8; 2]; MAX_STREAMS];
    let (mut level, mut distance) = match start {
        Start::Top(above) if top == 1 => {
            sweep(levels, start, above, &mut best, budget);
            return best.least;
        }
        Start::Top(above) => (top, enter(&mut levels[top], top, above)),
        Start::AfterDive => (2, levels[1].above),
    };
    loop {
        if distance.any_less(best.bound) {
            budget.spend(distance, &mut best.bound);
            pass_down(levels, level, levels[level].symbol());
            if level > 2 {
                level -= 1;
                (ranks[level], distance) = ([0, 0], enter(&mut levels[level], level, distance));
                continue;
            }
            sweep(levels, start, distance, &mut best, budget);
        } else if ranks[level][1] > 0 {
            ranks[level] = [ranks[level][0] + 1, 0];
            distance = next_row(&mut levels[level], level, ranks[level][0]);
            continue;
        } else if level == top {
            return best.least;
        } else {
            level += 1;
        }
        ranks[level][1] += 1;
        distance = next_column(&mut levels[level], level, ranks[level][1]);
    }
}

struct Best<V> {
    least: V,
    /// That distance, or none at all in a lane that has run out of nodes.
    bound: V,
}

/// Searches the lowest two levels, which hold most of the nodes, in registers.
#[inline(always)]
fn sweep<V: Register<Scalar: Real>>(
    levels: &mut [Level<V>],
    start: Start<V>,
    above: V,
    best: &mut Best<V>,
    budget: &mut Budget<V>,
) {
    let [last, level, upper @ ..] = levels else { unreachable!() };
    let (centre, curvature, one) = (level.centres[1], level.curvature, above.constant(1.0));
    let first_column = level.im.cheapest(&curvature, centre.im);
    let (mut row, mut row_rank) = (level.re.cheapest(&curvature, centre.re), above.constant(0.0));
    while (above + row.cost + first_column.cost).any_less(best.bound) {
        let (mut column, mut rank) = (first_column, above.constant(0.0));
        loop {
            let distance = above + row.cost + column.cost;
            if !distance.any_less(best.bound) {
                break;
            }
            budget.spend(distance, &mut best.bound);
            let symbol = Complex { re: row.zigzag.value, im: column.zigzag.value };
            let below = level.centres[0].sub_product(level.couplings[0], symbol);
            let (re, im) =
                (last.re.cheapest(&last.curvature, below.re), last.im.cheapest(&last.curvature, below.im));
            let (leaf, bound) = (distance + re.cost + im.cost, best.bound);
            if matches!(start, Start::AfterDive) && leaf.any_less(bound) {
                last.best = Complex::if_less(
                    leaf,
                    bound,
                    Complex { re: re.zigzag.value, im: im.zigzag.value },
                    last.best,
                );
                level.best = Complex::if_less(leaf, bound, symbol, level.best);
                for level in &mut *upper {
                    level.best = Complex::if_less(leaf, bound, level.symbol(), level.best);
                }
            }
            *best = Best { least: leaf.if_less(bound, leaf, best.least), bound: leaf.min(bound) };
            rank = rank + one;
            column = level.im.next(&curvature, centre.im, column, rank);
        }
        row_rank = row_rank + one;
        row = level.re.next(&curvature, centre.re, row, row_rank);
    }
}

#[inline(always)]
fn next_column<V: Register<Scalar: Real>>(level: &mut Level<V>, index: usize, rank: u8) -> V {
    let rank = V::splat(level.above.isa(), <V::Scalar>::from_count(rank.into()));
    level.column = level.im.next(&level.curvature, level.centres[index].im, level.column, rank);
    level.above + level.row.cost + level.column.cost
}

#[inline(always)]
fn next_row<V: Register<Scalar: Real>>(level: &mut Level<V>, index: usize, rank: u8) -> V {
    let rank = V::splat(level.above.isa(), <V::Scalar>::from_count(rank.into()));
    level.row = level.re.next(&level.curvature, level.centres[index].re, level.row, rank);
    level.column = level.first_column;
    level.above + level.row.cost + level.column.cost
}
