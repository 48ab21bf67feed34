//! The promised accuracy, over the whole range of weights, where it is hardest to keep: on the facets.
//!
//! Bisection finds two targets, as close as numbers can be, that decode to different points. Each point must
//! then be as good as the other at both, by the oracle's distances.

use ndarray::{Array1, Array2, ArrayView2};
use vfk::{Bounds, Closest, Lattice, Options};

use crate::support::lattices::{FAMILIES, Graph, basis, product};
use crate::support::oracle;
use crate::support::random::Random;

type Decode<'d> = &'d dyn Fn(&Array1<f64>) -> (Array1<f64>, Array1<i64>);

/// Decodes in double precision, or after rounding the target to single. Returns the target that was decoded.
fn decode(
    lattice: &Lattice,
    target: &Array1<f64>,
    single: bool,
    bounds: Option<Bounds>,
) -> (Array1<f64>, Array1<i64>) {
    fn run<T: vfk::Scalar>(lattice: &Lattice, target: &Array1<T>, bounds: Option<Bounds>) -> Closest<T> {
        bounds
            .map_or_else(
                || lattice.decode(target.view()),
                |bounds| lattice.decode_bounded(target.view(), bounds),
            )
            .unwrap()
    }
    if !single {
        return (target.clone(), run(lattice, target, bounds).coefficients);
    }
    let narrow = target.mapv(|entry| entry as f32);
    (narrow.mapv(f64::from), run(lattice, &narrow, bounds).coefficients)
}

/// Real coefficients that are about constant on each of so many clusters, so that the light edges decide.
fn coefficients(n: usize, clusters: usize, random: &mut Random) -> Array1<f64> {
    let levels: Vec<_> = (0..clusters).map(|_| random.uniform(-1.0, 1.0)).collect();
    let scatter = if clusters > 1 { [0.0, 1e-6, 1e-3, 1.0][random.below(4)] } else { 2.0 };
    Array1::from_shape_fn(n, |i| {
        levels[i % clusters] - levels[n % clusters] + scatter * random.uniform(-0.5, 0.5)
    })
}

/// The worst relative miss at a facet between two random targets, and those targets.
fn miss_at_a_facet(
    vectors: ArrayView2<f64>,
    clusters: usize,
    decode: Decode,
    random: &mut Random,
) -> (f64, Array1<f64>) {
    let ends = [0, 1].map(|_| coefficients(vectors.nrows(), clusters, random).dot(&vectors));
    let mut sides = ends.each_ref().map(decode);
    let mut shares = [0.0, 1.0];
    for _ in 0..50 {
        let middle = f64::midpoint(shares[0], shares[1]);
        let found = decode(&(&ends[0] + &((&ends[1] - &ends[0]) * middle)));
        let side = usize::from(found.1 != sides[0].1);
        (shares[side], sides[side]) = (middle, found);
    }
    let miss = |own: usize| {
        let [found, other] = [own, 1 - own]
            .map(|side| oracle::distance_sq(vectors, sides[own].0.view(), sides[side].1.view()));
        found / other - 1.0
    };
    (miss(0).max(miss(1)), sides[0].0.clone())
}

/// A lattice from each constructor, with the vectors that its coefficients refer to.
fn lattices(graph: &Graph, random: &mut Random) -> Vec<(Lattice, Array2<f64>)> {
    let turned = graph.superbasis(graph.n + random.below(2), random);
    let signs = Array2::from_diag(&Array1::from_shape_simple_fn(graph.n, || [1.0, -1.0][random.below(2)]));
    let signed = product(signs.view(), basis(&turned));
    let from_selling = Lattice::from_selling(graph.selling().view()).unwrap();
    let factor = from_selling.basis().unwrap();
    let mut all = vec![
        (
            Options::new().portable(random.below(2) == 0).superbasis(turned.view()).unwrap(),
            basis(&turned).to_owned(),
        ),
        (Lattice::from_basis(signed.view()).unwrap(), signed),
        (from_selling, factor),
    ];
    if graph.ends.len() < 1000 {
        all.push((graph.lattice(), basis(&graph.incidence()).to_owned()));
    }
    all
}

fn sweep(seed: u64, single: bool, ranges: &[f64]) {
    let (random, accuracy) = (&mut Random(seed), if single { 1e-3 } else { 1e-9 });
    for (n, &decades) in
        [3, 4, 7, 9, 14, 40, 100].into_iter().flat_map(|n| ranges.iter().map(move |range| (n, range)))
    {
        let clustered = [2, 3].map(|count| (count, Graph::clusters(count, n, decades, random)));
        let scattered = (1, Graph::new(FAMILIES[random.below(6)], n, decades, random));
        for (clusters, graph) in clustered.into_iter().chain([scattered]) {
            for (lattice, vectors) in lattices(&graph, random) {
                let (lower, upper) = (vec![-1; n], vec![1; n]);
                let takes_bounds =
                    lattice.basis_change().unwrap().iter().filter(|&&entry| entry != 0).count() == n;
                for trial in 0..if n < 40 { 8 } else { 4 } {
                    let bounds =
                        (takes_bounds && trial % 4 == 3).then_some(Bounds { lower: &lower, upper: &upper });
                    let decode = |target: &Array1<f64>| decode(&lattice, target, single, bounds);
                    let (miss, target) = miss_at_a_facet(vectors.view(), clusters, &decode, random);
                    assert!(
                        miss <= accuracy,
                        "{lattice:?}, {decades} decades, {clusters} clusters, {bounds:?}: {miss:e}"
                    );
                    if !single {
                        let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
                        assert_eq!(
                            lattice.verify(target.view(), closest.coefficients.view(), flow.view()),
                            Ok(()),
                            "{lattice:?}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn double_precision_holds_to_nine_decades() {
    sweep(1, false, &[0.0, 3.0, 6.0, 7.5, 9.0]);
}

#[test]
fn single_precision_holds_to_three_decades() {
    sweep(2, true, &[0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn a_large_pair_of_clusters_holds_too() {
    let random = &mut Random(3);
    for (single, decades, accuracy) in [(false, 9.0, 1e-9), (true, 3.0, 1e-3)] {
        let superbasis = Graph::clusters(2, 400, decades, random).superbasis(400, random);
        let lattice = Lattice::new(superbasis.view()).unwrap();
        for _ in 0..6 {
            let decode = |target: &Array1<f64>| decode(&lattice, target, single, None);
            let miss = miss_at_a_facet(basis(&superbasis), 2, &decode, random).0;
            assert!(miss <= accuracy, "{miss:e}");
        }
    }
}

#[test]
fn the_published_iteration_holds_too() {
    let random = &mut Random(4);
    for n in [3, 7, 14] {
        let superbasis = Graph::clusters(2, n, 9.0, random).superbasis(n, random);
        let lattice = Lattice::new(superbasis.view()).unwrap();
        let decode = |target: &Array1<f64>| {
            (
                target.clone(),
                lattice.decode_reference(target.view(), None).unwrap().pop().unwrap().coefficients,
            )
        };
        for _ in 0..8 {
            let miss = miss_at_a_facet(basis(&superbasis), 2, &decode, random).0;
            assert!(miss <= 1e-9, "{miss:e}");
        }
    }
}
