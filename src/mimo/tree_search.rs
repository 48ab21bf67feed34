//! The depth-first search of a tree (Schnorr and Euchner, 1994), with all lanes in step.
//!
//! A node is named by the rank of its value on each axis, from the cheapest. The lanes visit the same names, each
//! with its own symbols, and a node is entered if it lies within the radius of any lane. The lowest layer is
//! never searched: its best symbol is its cheapest.
//!
//! A function with the parameter `PRIORS` is compiled with them and without. Ranks and their bounds leave the priors
//! out.

use super::budget::Budget;
use super::priors::Priors;
use super::sorted_ldl::Layer;
use crate::limits::MAX_STREAMS;
use crate::memory::unroll::unroll;
use crate::numeric::{Complex, Real, Vector};

/// Sets the centres of the layer below `layer`, whose symbol is given.
#[inline(always)]
pub(super) fn pass_down<V: Vector>(layers: &mut [Layer<V>], layer: usize, symbol: Complex<V>) {
    let [lower, upper] = &mut layers[layer - 1..=layer] else { unreachable!() };
    for below in 0..layer.min(MAX_STREAMS) {
        lower.centres[below] = upper.centres[below].sub_product(upper.couplings[below], symbol);
    }
}

/// Puts a layer at its cheapest symbol, and returns the distance down to there.
#[inline(always)]
fn enter<V: Vector>(layer: &mut Layer<V>, index: usize, above: V) -> V {
    let centre = layer.centres[index];
    layer.above = above;
    layer.row = layer.re.cheapest(&layer.curvature, centre.re);
    layer.column = layer.im.cheapest(&layer.curvature, centre.im);
    layer.first_column = layer.column;
    above + layer.row.cost + layer.column.cost
}

/// Successive interference cancellation (SIC): takes the cheapest symbol of each layer from the last down, and returns
/// the distance of that leaf.
#[inline(always)]
pub(super) fn sic<V: Vector<Scalar: Real>, const FOUR: bool>(layers: &mut [Layer<V>], mut distance: V) -> V {
    unroll!(FOUR, depth in 0..layers.len() => {
        let layer = layers.len() - 1 - depth;
        distance = enter(&mut layers[layer], layer, distance);
        if layer > 0 {
            pass_down(layers, layer, layers[layer].symbol());
        }
    });
    distance
}

/// The cheapest symbol of a layer with its priors, and its cost.
#[inline(always)]
fn cheapest_with<V: Vector<Scalar: Real>>(
    priors: &Priors<'_, V>,
    layer: &Layer<V>,
    index: usize,
    centre: Complex<V>,
) -> (Complex<V>, V) {
    let [re, row] = priors.cheapest(index, 0, &layer.re, &layer.curvature, centre.re);
    let [im, column] = priors.cheapest(index, 1, &layer.im, &layer.curvature, centre.im);
    (Complex { re, im }, row + column)
}

/// The distance of the leaf that [`sic`] would find if it weighed the `priors`.
#[inline(always)]
pub(super) fn sic_with<V: Vector<Scalar: Real>>(
    priors: &Priors<'_, V>,
    layers: &mut [Layer<V>],
    mut distance: V,
) -> V {
    for index in (0..layers.len()).rev() {
        let (symbol, cost) = cheapest_with(priors, &layers[index], index, layers[index].centres[index]);
        distance = distance + cost;
        if index > 0 {
            pass_down(layers, index, symbol);
        }
    }
    distance
}

/// Gives the `priors` the order of the layers, and returns what they add to [`distance_of_best`].
#[inline(always)]
pub(super) fn arrange_priors<V: Vector<Scalar: Real>>(
    priors: &mut Priors<'_, V>,
    layers: &[Layer<V>],
    sources: V::Sources,
) -> V {
    let mut cost = layers[0].stream.constant(0.0);
    for (index, layer) in layers.iter().enumerate() {
        priors.arrange(index, layer.stream, layer.half(), sources);
        cost = cost + priors.symbol_cost(index, layer.best, layer.half());
    }
    cost
}

/// The least distance at which a branch leaves the path of a [`sic`]. Often it is no less than the leaf's.
#[inline(always)]
pub(super) fn first_branch<V: Vector<Scalar: Real>, const FOUR: bool>(layers: &[Layer<V>]) -> V {
    let mut least = layers[0].above.constant(f64::INFINITY);
    unroll!(FOUR, index in 1..layers.len() => {
        let Layer { curvature, re, im, row, column, .. } = &layers[index];
        let margin = row.zigzag.margin(re.half).min(column.zigzag.margin(im.half));
        least = least.min((curvature.weight - curvature.regularisation).mul_add(margin, layers[index - 1].above));
    });
    least
}

/// The distance of the leaf that has each layer's `best` symbol.
#[inline(always)]
pub(super) fn distance_of_best<V: Vector<Scalar: Real>>(layers: &mut [Layer<V>]) -> V {
    let mut distance = layers[0].stream.constant(0.0);
    for index in (0..layers.len()).rev() {
        let Layer { curvature, re, im, best, centres, .. } = &layers[index];
        let centre = centres[index];
        distance = distance + re.cost(curvature, centre.re, best.re) + im.cost(curvature, centre.im, best.im);
        if index > 0 {
            pass_down(layers, index, *best);
        }
    }
    distance
}

/// Where a search starts.
#[derive(Clone, Copy)]
pub(super) enum Start<V> {
    /// At the last layer, whose centres are set, with this distance above it. No symbols are kept.
    Top(V),
    /// At the root of three layers or more. Each better leaf is kept as the layers' `best`.
    Root,
    /// The same, but near the end of the path of a [`sic`].
    AfterSic,
}

/// The least distance of a leaf, or the `radius` if none is less. There are at least two layers.
///
/// Each pass of the loop moves on in the order of the names, of which there are finitely many.
#[inline(always)]
pub(super) fn search<V: Vector<Scalar: Real>, const PRIORS: bool>(
    layers: &mut [Layer<V>],
    priors: &Priors<'_, V>,
    start: Start<V>,
    radius: V,
    budget: &mut Budget<V>,
) -> V {
    let top = layers.len() - 1;
    let mut best = Best { least: radius, bound: budget.bound(radius) };
    let mut ranks = [[0_u8; 2]; MAX_STREAMS];
    let (mut layer, mut distance) = match start {
        Start::Top(above) if top == 1 => {
            search_last_two::<V, PRIORS>(layers, priors, start, above, &mut best, budget);
            return best.least;
        }
        Start::Top(above) => (top, enter(&mut layers[top], top, above)),
        Start::Root => (top, enter(&mut layers[top], top, radius.constant(0.0))),
        Start::AfterSic => (2, layers[1].above),
    };
    loop {
        if distance.any_less(best.bound) {
            budget.spend(distance, &mut best.bound);
            if PRIORS {
                distance = distance + priors.symbol_cost(layer, layers[layer].symbol(), layers[layer].half());
            }
            if !PRIORS || distance.any_less(best.bound) {
                pass_down(layers, layer, layers[layer].symbol());
                if layer > 2 {
                    layer -= 1;
                    ranks[layer] = [0, 0];
                    distance = enter(&mut layers[layer], layer, distance);
                    continue;
                }
                search_last_two::<V, PRIORS>(layers, priors, start, distance, &mut best, budget);
            }
        } else if ranks[layer][1] > 0 {
            ranks[layer] = [ranks[layer][0] + 1, 0];
            distance = next_row(&mut layers[layer], layer, ranks[layer][0]);
            continue;
        } else if layer == top {
            return best.least;
        } else {
            layer += 1;
        }
        ranks[layer][1] += 1;
        distance = next_column(&mut layers[layer], layer, ranks[layer][1]);
    }
}

struct Best<V> {
    least: V,
    /// That distance, or none at all in a lane that has run out of nodes.
    bound: V,
}

/// Searches the lowest two layers, which hold most of the nodes, in registers.
#[inline(always)]
fn search_last_two<V: Vector<Scalar: Real>, const PRIORS: bool>(
    layers: &mut [Layer<V>],
    priors: &Priors<'_, V>,
    start: Start<V>,
    above: V,
    best: &mut Best<V>,
    budget: &mut Budget<V>,
) {
    let [last, layer, upper @ ..] = layers else { unreachable!() };
    let centre = layer.centres[1];
    let curvature = layer.curvature;
    let one = above.constant(1.0);
    let first_column = layer.im.cheapest(&curvature, centre.im);
    let mut row = layer.re.cheapest(&curvature, centre.re);
    let mut row_rank = above.constant(0.0);
    while (above + row.cost + first_column.cost).any_less(best.bound) {
        let mut column = first_column;
        let mut rank = above.constant(0.0);
        loop {
            let distance = above + row.cost + column.cost;
            if !distance.any_less(best.bound) {
                break;
            }
            budget.spend(distance, &mut best.bound);
            let symbol = Complex { re: row.zigzag.value, im: column.zigzag.value };
            let below = layer.centres[0].sub_product(layer.couplings[0], symbol);
            let (cheapest, leaf) = if PRIORS {
                let (cheapest, cost) = cheapest_with(priors, last, 0, below);
                (cheapest, distance + priors.symbol_cost(1, symbol, layer.half()) + cost)
            } else {
                let re = last.re.cheapest(&last.curvature, below.re);
                let im = last.im.cheapest(&last.curvature, below.im);
                (Complex { re: re.zigzag.value, im: im.zigzag.value }, distance + re.cost + im.cost)
            };
            let bound = best.bound;
            if !matches!(start, Start::Top(_)) && leaf.any_less(bound) {
                last.best = Complex::if_less(leaf, bound, cheapest, last.best);
                layer.best = Complex::if_less(leaf, bound, symbol, layer.best);
                for layer in &mut *upper {
                    layer.best = Complex::if_less(leaf, bound, layer.symbol(), layer.best);
                }
            }
            *best = Best { least: leaf.if_less(bound, leaf, best.least), bound: leaf.min(bound) };
            rank = rank + one;
            column = layer.im.next(&curvature, centre.im, column, rank);
        }
        row_rank = row_rank + one;
        row = layer.re.next(&curvature, centre.re, row, row_rank);
    }
}

#[inline(always)]
fn next_column<V: Vector<Scalar: Real>>(layer: &mut Layer<V>, index: usize, rank: u8) -> V {
    let rank = V::splat(layer.above.isa(), <V::Scalar>::from_count(rank.into()));
    layer.column = layer.im.next(&layer.curvature, layer.centres[index].im, layer.column, rank);
    layer.above + layer.row.cost + layer.column.cost
}

#[inline(always)]
fn next_row<V: Vector<Scalar: Real>>(layer: &mut Layer<V>, index: usize, rank: u8) -> V {
    let rank = V::splat(layer.above.isa(), <V::Scalar>::from_count(rank.into()));
    layer.row = layer.re.next(&layer.curvature, layer.centres[index].re, layer.row, rank);
    layer.column = layer.first_column;
    layer.above + layer.row.cost + layer.column.cost
}
