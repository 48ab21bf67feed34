//! Every engine, on both instruction sets, against the oracle.

use std::collections::HashSet;

use ndarray::{Array1, array};
use vfk::{Engine, Lattice, Options};

use crate::support::lattices::{FAMILIES, Family, Graph, TARGETS, Targets, basis, target};
use crate::support::random::Random;
use crate::support::{assert_close, assert_exact, oracle};

const SIZES: [usize; 17] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 16, 21, 40, 65, 130];

/// Returns the engines that ran.
fn sweep(seed: u64, decades: f64, scale: f64, reach: f64, sizes: &[usize]) -> HashSet<Engine> {
    let (random, mut engines) = (&mut Random(seed), HashSet::new());
    for (family, &n) in FAMILIES.into_iter().flat_map(|family| sizes.iter().map(move |n| (family, n))) {
        let m = n + random.below(2) * 3;
        let superbasis = Graph::new(family, n, decades, random).superbasis(m, random) * scale;
        for portable in [false, true] {
            let lattice = Options::new().portable(portable).superbasis(superbasis.view()).unwrap();
            assert_eq!(lattice.deviation(), 0.0, "{family:?} {n}");
            engines.insert(lattice.engine());
            for kind in TARGETS.into_iter().cycle().take(if n > 21 { 3 } else { 9 }) {
                assert_exact(
                    &lattice,
                    basis(&superbasis),
                    target(basis(&superbasis), kind, reach, random).view(),
                );
            }
        }
    }
    engines
}

#[test]
fn every_engine_is_exact_on_every_family() {
    let engines = &sweep(1, 2.0, 1.0, 50.0, &SIZES) | &sweep(2, 0.0, 1.0, 3.0, &SIZES);
    use Engine::*;
    assert_eq!(
        engines,
        HashSet::from([Rounding, Lanes, Subsets, Cycle, Simplex, Sphere, DenseFlow, SparseFlow])
    );
}

/// Enough targets that spheres come out empty, grow, and pass their budget.
#[test]
fn enumeration_agrees_with_the_flow() {
    let (random, mut enumerated) = (&mut Random(20), 0);
    for (n, family) in (10..=20).flat_map(|n| [Family::Dense, Family::Sparse].map(|family| (n, family))) {
        for decades in [1.0, 4.0, 8.0] {
            let graph = Graph::new(family, n, decades, random);
            let (vectors, by_flow) = (graph.incidence(), graph.lattice());
            let lattice = Lattice::new(vectors.view()).unwrap();
            let targets = crate::support::lattices::targets(basis(&vectors), 600, random);
            let [found, expected] = [&lattice, &by_flow]
                .map(|lattice| lattice.decode_batch(targets.view(), 1).unwrap().distances_sq);
            found.iter().zip(expected).for_each(|(&found, expected)| assert_close(found, expected, 1e-9));
            enumerated += usize::from(lattice.engine() == Engine::Sphere);
        }
    }
    assert!(enumerated > 30, "{enumerated}");
}

#[test]
fn weights_may_span_nine_decades() {
    for decades in [6.0, 9.0] {
        assert!(sweep(3, decades, 1.0, 50.0, &SIZES).contains(&Engine::SparseFlow));
    }
}

#[test]
fn scale_does_not_matter() {
    assert_eq!(sweep(4, 3.0, 1e-100, 50.0, &SIZES[..16]), sweep(4, 3.0, 1e100, 50.0, &SIZES[..16]));
}

#[test]
fn coefficients_may_be_huge() {
    for (seed, decades, reach) in [(5, 2.0, 1e7), (6, 6.0, 1e7), (7, 1.0, 1e12)] {
        assert!(sweep(seed, decades, 1.0, reach, &SIZES[..16]).contains(&Engine::DenseFlow));
    }
}

#[test]
fn graph_lattices_are_exact() {
    let random = &mut Random(8);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| SIZES[..15].iter().map(move |&n| (family, n))) {
        for (decades, reach, noise) in
            [(0.0, 3.0, 0.0), (2.0, 50.0, 3.0), (6.0, 1e7, 0.0), (9.0, 50.0, 0.0), (3.0, 5.0, 300.0)]
        {
            let graph = Graph::new(family, n, decades, random);
            let (lattice, vectors) = (graph.lattice(), graph.incidence());
            for kind in TARGETS {
                let target =
                    target(basis(&vectors), kind, reach, random) + random.normals(graph.ends.len()) * noise;
                assert_exact(&lattice, basis(&vectors), target.view());
            }
        }
    }
}

/// Three hubs, each joined to the whole of one ring.
#[test]
fn a_graph_with_hubs_is_exact() {
    let random = &mut Random(14);
    for (rim, decades) in [(33, 0.0), (70, 2.0), (120, 6.0)] {
        let spokes = (0..rim).flat_map(|i| [(i + 1) % rim, rim, rim + 1, rim + 2].map(|j| [i, j]));
        let ends: Vec<_> = spokes.collect();
        let weights = ends.iter().map(|_| libm::pow(10.0, -random.uniform(0.0, decades))).collect();
        let graph = Graph { n: rim as usize + 2, ends, weights };
        let lattice = graph.lattice();
        let vectors = graph.incidence();
        assert_eq!(lattice.engine(), Engine::SparseFlow);
        for kind in TARGETS.into_iter().cycle().take(9) {
            let target = target(basis(&vectors), kind, 50.0, random) + random.normals(graph.ends.len()) * 0.3;
            assert_exact(&lattice, basis(&vectors), target.view());
        }
    }
}

#[test]
fn selling_parameters_give_the_lattice_that_has_them() {
    let random = &mut Random(9);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [1, 3, 8, 20].map(|n| (family, n))) {
        let q = Graph::new(family, n, 4.0, random).selling();
        let lattice = Lattice::from_selling(q.view()).unwrap();
        let superbasis = lattice.superbasis().unwrap();
        assert!((superbasis.dot(&superbasis.t()) - &q).iter().all(|error| error.abs() < 1e-13));
        assert!((lattice.selling().unwrap() - &q).iter().all(|error| error.abs() < 1e-13));
        for kind in TARGETS {
            assert_exact(&lattice, basis(&superbasis), target(basis(&superbasis), kind, 50.0, random).view());
        }
    }
}

#[test]
fn orthogonal_parts_are_right_at_their_own_scale() {
    let lattice = Lattice::new(array![[1e12, 0.0], [0.0, 1.0], [-1e12, -1.0]].view()).unwrap();
    assert_eq!(lattice.decode(array![3e11, 0.7].view()).unwrap().coefficients, array![0, 1]);

    // Two hexagonal lattices, twelve decades apart.
    let superbasis = array![
        [2e12, 0.0, 0.0, 0.0],
        [-1e12, 2e12, 0.0, 0.0],
        [0.0, 0.0, 2.0, 0.0],
        [0.0, 0.0, -1.0, 2.0],
        [-1e12, -2e12, -1.0, -2.0]
    ];
    let closest =
        Lattice::new(superbasis.view()).unwrap().decode(array![1.2e12, 1.1e12, 1.1, 0.3].view()).unwrap();
    assert_eq!(closest.coefficients, array![1, 1, 1, 0]);
}

#[test]
fn ties_are_broken_the_same_way_every_time() {
    let random = &mut Random(10);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [3, 8, 30, 70].map(|n| (family, n))) {
        let vectors = Graph::new(family, n, 0.0, random).incidence();
        let (first, second) = (Lattice::new(vectors.view()).unwrap(), Lattice::new(vectors.view()).unwrap());
        for _ in 0..4 {
            let target = target(basis(&vectors), Targets::Ties, 2.0, random);
            assert_exact(&first, basis(&vectors), target.view());
            assert_eq!(first.decode(target.view()), second.decode(target.view()));
        }
    }
}

#[test]
fn a_superbasis_rounded_to_single_precision_is_accepted_and_says_so() {
    let random = &mut Random(11);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [4, 10, 50].map(|n| (family, n))) {
        let rounded =
            Graph::new(family, n, 1.0, random).superbasis(n, random).mapv(|entry| f64::from(entry as f32));
        let lattice = Lattice::new(rounded.view()).unwrap();
        assert!(lattice.deviation() <= vfk::DEFAULT_TOLERANCE);
        assert!(
            family != Family::Ring
                || n < 10
                || lattice.deviation() > 0.0 && lattice.engine() == Engine::Cycle
        );
        let target = target(basis(&rounded), Targets::Uniform, 50.0, random);
        let residual = oracle::residual(
            basis(&rounded),
            target.view(),
            lattice.decode(target.view()).unwrap().coefficients.view(),
        );
        assert!(oracle::shortfall(basis(&rounded), residual.view()) <= 1e-5 * residual.dot(&residual));
    }
}

#[test]
fn a_wider_tolerance_takes_numbers_typed_to_four_decimals() {
    let random = &mut Random(12);
    let exact = Graph::new(Family::Ring, 6, 0.5, random).superbasis(6, random);
    let typed = exact.mapv(|entry| (entry * 1e4).round() / 1e4);
    assert!(Lattice::new(typed.view()).is_err());
    let lattice = Options::new().tolerance(1e-3).superbasis(typed.view()).unwrap();
    assert!((1e-6..1e-3).contains(&lattice.deviation()));
    assert_exact(&lattice, basis(&typed), target(basis(&typed), Targets::Uniform, 5.0, random).view());
}

#[test]
fn single_precision_is_within_its_stated_accuracy() {
    let random = &mut Random(13);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| SIZES.map(|n| (family, n))) {
        let graph = Graph::new(family, n, 3.0, random);
        let superbasis = graph.superbasis(n + 1, random);
        let explicit = |portable| {
            (Options::new().portable(portable).superbasis(superbasis.view()).unwrap(), superbasis.clone())
        };
        for (lattice, vectors) in [explicit(false), explicit(true), (graph.lattice(), graph.incidence())] {
            for (kind, reach) in TARGETS.into_iter().zip([1e3, 50.0, 5.0]) {
                let narrow: Array1<f32> =
                    target(basis(&vectors), kind, reach, random).mapv(|entry| entry as f32);
                let (found, wide) = (lattice.decode(narrow.view()).unwrap(), narrow.mapv(f64::from));
                let distance_sq =
                    oracle::distance_sq(basis(&vectors), wide.view(), found.coefficients.view());
                assert_close(distance_sq, lattice.decode(wide.view()).unwrap().distance_sq, 1e-3);
                assert_close(found.distance_sq.into(), distance_sq, 1e-3);
            }
        }
    }
}
