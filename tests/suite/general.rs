//! Lattices of any kind: the closest point against the oracle, the choice of method, and the limit on nodes.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, array, s};
use vfk::{Engine, Error, Lattice, Options, Outputs};

use crate::support::lattices::{
    FAMILIES, Family, Graph, TARGETS, Targets, basis, orthonormal, product, scrambled, target, targets,
};
use crate::support::packings::{barnes_wall, leech};
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

/// The shapes that users hold.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Gaussian,
    /// Small integers, after so many row additions that the entries are in the thousands or more.
    Unreduced,
    /// A knapsack's basis: the identity, beside a column of integers up to 1e9.
    Knapsack,
    /// Rows whose lengths span six decades.
    Uneven,
    /// A channel with intersymbol interference.
    Banded,
    /// Orthogonal parts, one of them of the first kind, turned and scrambled.
    Parts,
}

pub const SHAPES: [Shape; 6] =
    [Shape::Gaussian, Shape::Unreduced, Shape::Knapsack, Shape::Uneven, Shape::Banded, Shape::Parts];

pub fn any_basis(shape: Shape, n: usize, random: &mut Random) -> Array2<f64> {
    let spare = random.below(3);
    match shape {
        Shape::Gaussian => random.matrix(n, n + spare),
        Shape::Unreduced => {
            let small = (random.matrix(n, n + spare) * 2.0).round() * 2.0
                + Array2::<f64>::eye(n + spare).slice(s![..n, ..]);
            scrambled(small.view(), 8 * n, random)
        }
        Shape::Knapsack => Array2::from_shape_fn((n, n + 1), |(i, j)| {
            if j == n { random.uniform(1e8, 1e9).round() } else { f64::from(i == j) }
        }),
        Shape::Uneven => {
            let lengths = Array2::from_shape_simple_fn((n, 1), || 10_f64.powf(random.uniform(-3.0, 3.0)));
            random.matrix(n, n + spare) * lengths
        }
        Shape::Banded => {
            let taps = [0.227, 0.46, 0.688, 0.46, 0.227];
            Array2::from_shape_fn((n, n + 4), |(i, j)| {
                j.checked_sub(i).and_then(|k| taps.get(k)).map_or(0.0, |&tap| tap)
            })
        }
        Shape::Parts => {
            let (mut blocks, first) = (Array2::zeros((n, n)), n / 3);
            blocks.slice_mut(s![first.., first..]).assign(&random.matrix(n - first, n - first));
            if first > 0 {
                let superbasis = Graph::new(Family::Dense, first, 1.0, random).superbasis(first, random);
                blocks.slice_mut(s![..first, ..first]).assign(&basis(&superbasis));
            }
            let turned = product(blocks.view(), orthonormal(n, n + spare, random).view());
            scrambled(turned.view(), n, random)
        }
    }
}

/// Fails unless these coefficients are closest, to this share of the squared distance. Returns that.
#[track_caller]
pub fn assert_closest(
    basis: ArrayView2<f64>,
    target: ArrayView1<f64>,
    found: ArrayView1<i64>,
    accuracy: f64,
) -> f64 {
    let residual = oracle::residual(basis, target, found);
    let (distance_sq, least) =
        (residual.dot(&residual), oracle::least_distances(basis, residual.view(), 1)[0]);
    assert!(
        distance_sq - least <= accuracy * distance_sq,
        "{distance_sq:e} is not {least:e}: {target} in {basis}"
    );
    distance_sq
}

/// Just beside the boundary between the closest point to `target` and the next.
fn near_tie(lattice: &Lattice, target: ArrayView1<f64>, by: f64) -> Array1<f64> {
    let list = lattice.decode_list(target, 2, None).unwrap();
    let step = &list[1].point - &list[0].point;
    &target + &step * ((list[1].distance_sq - list[0].distance_sq) / (2.0 * step.dot(&step)) + by)
}

#[test]
fn every_shape_decodes_exactly() {
    let random = &mut Random(100);
    for (shape, n) in SHAPES.into_iter().flat_map(|shape| [1, 2, 3, 4, 5, 7, 9, 12, 15].map(|n| (shape, n))) {
        let basis = any_basis(shape, n, random);
        let lattice = Options::new().portable(n % 2 == 1).general(basis.view()).unwrap();
        assert_close(lattice.volume().unwrap(), oracle::volume(oracle::reduced(basis.view()).view()), 1e-9);
        for (kind, reach) in TARGETS.into_iter().flat_map(|kind| [(kind, 3.0), (kind, 1e4)]) {
            let plain = target(basis.view(), kind, reach, random);
            let beside = near_tie(&lattice, plain.view(), random.uniform(-1e-7, 1e-7));
            for target in [plain, beside] {
                let closest = lattice.decode(target.view()).unwrap();
                let distance_sq =
                    assert_closest(basis.view(), target.view(), closest.coefficients.view(), 1e-9);
                assert_close(closest.distance_sq, distance_sq, 1e-9);
            }
        }
    }
}

#[test]
fn single_precision_and_far_targets_keep_their_accuracy() {
    let random = &mut Random(101);
    for (shape, n) in
        [Shape::Gaussian, Shape::Banded, Shape::Parts].into_iter().flat_map(|shape| [(shape, 5), (shape, 12)])
    {
        let basis = any_basis(shape, n, random);
        let lattice = Lattice::general(basis.view()).unwrap();
        for kind in TARGETS {
            for reach in [3.0, 300.0] {
                let narrow = target(basis.view(), kind, reach, random).mapv(|entry| entry as f32);
                let (closest, wide) = (lattice.decode(narrow.view()).unwrap(), narrow.mapv(f64::from));
                let distance_sq =
                    assert_closest(basis.view(), wide.view(), closest.coefficients.view(), 1e-3);
                assert_close(closest.distance_sq.into(), distance_sq, 1e-3);
            }
            let far = target(basis.view(), kind, 1e11, random);
            assert_closest(
                basis.view(),
                far.view(),
                lattice.decode(far.view()).unwrap().coefficients.view(),
                1e-9,
            );
        }
        let too_far = basis.row(0).mapv(|entry| entry * 1e19);
        assert!(matches!(lattice.decode(too_far.view()), Err(Error::TooFar { .. })));
        for size in [1e20, -1e150, 1e300] {
            let target = random.normals(too_far.len()) * size;
            assert!(matches!(lattice.decode(target.view()), Err(Error::TooFar { .. })));
        }
    }
}

#[test]
fn a_target_far_off_the_span_has_the_answer_of_its_shadow() {
    let random = &mut Random(102);
    let mut basis = random.matrix(9, 10);
    basis.column_mut(9).fill(0.0);
    let lattice = Lattice::general(basis.view()).unwrap();
    for _ in 0..20 {
        let mut target = random.normals(10) * 9.0;
        let shadow = lattice.decode(target.view()).unwrap().coefficients;
        target[9] = 1e12;
        assert_eq!(lattice.decode(target.view()).unwrap().coefficients, shadow);
    }
}

#[test]
fn large_trees_agree_with_a_search_of_one_node_at_a_time() {
    let random = &mut Random(103);
    for (n, count) in [(18, 40), (22, 30), (27, 12), (33, 3)] {
        let basis = random.matrix(n, n);
        let lattice = Lattice::general(basis.view()).unwrap();
        for (index, target) in targets(basis.view(), count, random).rows().into_iter().enumerate() {
            let closest = lattice.decode(target).unwrap();
            assert_close(
                closest.distance_sq,
                lattice.decode_list(target, 1, None).unwrap()[0].distance_sq,
                1e-9,
            );
            if n < 20 && index < 6 {
                assert_closest(basis.view(), target, closest.coefficients.view(), 1e-9);
            }
        }
    }
}

#[test]
fn a_batch_has_the_answers_of_single_calls_on_any_threads() {
    let random = &mut Random(104);
    let packings = [Lattice::e8(1.0).unwrap().basis().unwrap(), barnes_wall()];
    let shapes = SHAPES.into_iter().flat_map(|shape| [4, 8, 13].map(|n| (shape, n)));
    for basis in shapes.map(|(shape, n)| any_basis(shape, n, &mut Random(n as u64))).chain(packings) {
        let mut targets = targets(basis.view(), 131, random);
        targets.row_mut(7).mapv_inplace(|entry| entry * 1e3);
        for limit in [0, 40] {
            let lattice = Options::new().node_limit(limit).general(basis.view()).unwrap();
            let alone: Vec<_> =
                targets.rows().into_iter().map(|row| best(&lattice, row.as_slice().unwrap(), None)).collect();
            let expected =
                (alone.iter().flat_map(|one| one.0.clone()).collect(), alone.iter().all(|one| one.1));
            assert!(expected.1 || limit > 0);
            for threads in [1, 3] {
                assert_eq!(best(&lattice, targets.as_slice().unwrap(), Some(threads)), expected);
            }
        }
    }
}

/// The coefficients for one target, or a batch on so many threads, and whether they are proved.
fn best(lattice: &Lattice, targets: &[f64], threads: Option<usize>) -> (Vec<i64>, bool) {
    let mut found = vec![i64::MIN; targets.len() / lattice.ambient_dimension() * lattice.dimension()];
    let outputs = Outputs { coefficients: Some(&mut found), ..Outputs::default() };
    let outcome = match threads {
        Some(threads) => lattice.decode_batch_into(targets, outputs, threads),
        None => lattice.decode_into(targets, outputs),
    };
    assert!(matches!(outcome, Ok(()) | Err(Error::NotProved)), "{outcome:?}");
    (found, outcome.is_ok())
}

#[test]
fn a_search_stops_at_its_limit_with_its_best_point() {
    let random = &mut Random(105);
    let basis = random.matrix(38, 38);
    let target = target(basis.view(), Targets::Uniform, 9.0, random);
    let distance_at = |limit: u64| {
        let lattice = Options::new().node_limit(limit).general(basis.view()).unwrap();
        let (found, is_proved) = best(&lattice, target.as_slice().unwrap(), None);
        (oracle::distance_sq(basis.view(), target.view(), Array1::from(found).view()), is_proved)
    };
    let [first_leaf, cut_short, whole] = [1, 60_000, u64::MAX].map(distance_at);
    assert!(!first_leaf.1 && !cut_short.1 && whole.1);
    assert!(whole.0 <= cut_short.0 && cut_short.0 < first_leaf.0 && first_leaf.0 < 3.0 * whole.0);

    let hasty = Options::new().node_limit(50).general(basis.view()).unwrap();
    assert_eq!(hasty.shortest_vector().err(), Some(Error::NotProved));
    assert_eq!(hasty.decode_list(target.view(), 3, None).err(), Some(Error::NotProved));
    assert_eq!(hasty.second_moment(9, 0).err(), Some(Error::NotProved));
}

#[test]
fn a_large_lattice_is_made_and_finds_a_point_that_was_sent() {
    let (random, n) = (&mut Random(106), 512);
    let basis = random.matrix(n, n) * 0.01 + Array2::<f64>::eye(n);
    let lattice = Options::new().node_limit(20_000).general(basis.view()).unwrap();
    let sent = (random.normals(n) * 9.0).round();
    let received = sent.dot(&basis) + random.normals(n) * 0.02;
    assert_eq!(lattice.decode(received.view()).unwrap().coefficients, sent.mapv(|entry| entry as i64));
    assert_eq!(lattice.decode((random.normals(n) * 9.0).view()).err(), Some(Error::NotProved));
}

#[test]
fn a_lattice_of_the_first_kind_gets_its_cuts() {
    let random = &mut Random(107);
    for (family, n) in FAMILIES.map(|family| (family, 14)).into_iter().chain([(Family::Dense, 64)]) {
        let superbasis = Graph::new(family, n, 1.0, random).superbasis(n, random);
        let given = scrambled(basis(&superbasis), 2 * n, random);
        let (general, known) =
            (Lattice::general(given.view()).unwrap(), Lattice::new(superbasis.view()).unwrap());
        assert!(general.has_superbasis(), "{family:?}");
        assert_eq!(general.engine(), known.engine());
        let target = random.normals(n) * 9.0;
        assert_close(
            general.decode(target.view()).unwrap().distance_sq,
            known.decode(target.view()).unwrap().distance_sq,
            1e-9,
        );
    }
}

#[test]
fn orthogonal_parts_are_decoded_apart() {
    // A search of all 96 dimensions at once would never end.
    let (random, part) = (&mut Random(108), leech());
    let dense = Graph::new(Family::Dense, 48, 1.0, random).superbasis(48, random);
    let mut blocks = Array2::zeros((96, 96));
    blocks.slice_mut(s![..24, ..24]).assign(&part);
    blocks.slice_mut(s![24..48, 24..48]).assign(&part);
    blocks.slice_mut(s![48.., 48..]).assign(&basis(&dense));
    let whole =
        Options::new().node_limit(3_000_000).general(scrambled(blocks.view(), 50, random).view()).unwrap();
    assert!(!whole.has_superbasis() && whole.engine() == Engine::Search);
    let (alone, target) = (Lattice::general(part.view()).unwrap(), random.normals(96) * 9.0);
    let parts = [(&alone, 0..24), (&alone, 24..48), (&Lattice::new(dense.view()).unwrap(), 48..96)];
    let sum = parts
        .map(|(lattice, range)| lattice.decode(target.slice(s![range])).unwrap().distance_sq)
        .iter()
        .sum();
    assert_close(whole.decode(target.view()).unwrap().distance_sq, sum, 1e-9);
}

#[test]
fn a_gram_matrix_has_the_lattice_of_its_factor() {
    let random = &mut Random(109);
    for shape in [Shape::Gaussian, Shape::Banded] {
        let given = any_basis(shape, 8, random);
        let gram = product(given.view(), given.t());
        let lattice = Lattice::general_from_gram(gram.view()).unwrap();
        let factor = lattice.basis().unwrap();
        assert!((factor.dot(&factor.t()) - gram).iter().all(|error| error.abs() < 1e-12));
        for target in targets(factor.view(), 9, random).rows() {
            assert_closest(factor.view(), target, lattice.decode(target).unwrap().coefficients.view(), 1e-9);
        }
    }
}

#[test]
fn refusals_name_their_cause() {
    let d4 = Lattice::dn(4, 1.0).unwrap().basis().unwrap();
    assert!(Lattice::from_basis(d4.view()).unwrap_err().to_string().contains("vfk_create_general"));
    let dependent = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]];
    assert!(matches!(Lattice::general(dependent.view()), Err(Error::Dependent { .. })));
    assert!(matches!(Lattice::general((&d4 * f64::NAN).view()), Err(Error::NotFinite { .. })));
    assert!(matches!(Lattice::general(d4.slice(s![.., ..3])), Err(Error::Dimension { .. })));
    let indefinite = array![[1.0, 2.0], [2.0, 1.0]];
    assert!(matches!(Lattice::general_from_gram(indefinite.view()), Err(Error::NotPositiveDefinite { .. })));

    for lattice in [Lattice::general(d4.view()).unwrap(), Lattice::dn(4, 1.0).unwrap()] {
        let (target, none) = (Array1::<f64>::zeros(4), Array1::<f64>::zeros(0));
        let errors = [
            lattice.superbasis().err(),
            lattice.selling().err(),
            lattice.selling_edges().err(),
            lattice.decode_certified(target.view()).err(),
            lattice.decode_reference(target.view(), None).err(),
            lattice.verify(target.view(), Array1::zeros(4).view(), none.view()).err(),
        ];
        for error in errors {
            assert!(
                matches!(error, Some(Error::Unsupported(why)) if why.contains("Selling graph")),
                "{error:?}"
            );
        }
    }
}

/// Ruling the first kind out must never hit a lattice that is of it.
#[test]
fn a_hidden_superbasis_is_still_found() {
    let random = &mut Random(11);
    for (family, n, decades) in [Family::Dense, Family::Sparse, Family::Ring]
        .into_iter()
        .flat_map(|family| [(family, 9, 0.0), (family, 10, 1.0), (family, 14, 0.0), (family, 20, 1.0)])
    {
        let superbasis = Graph::new(family, n, decades, random).superbasis(n, random);
        let hidden = scrambled(basis(&superbasis), 2 * n, random);
        assert!(Lattice::general(hidden.view()).unwrap().has_superbasis(), "{family:?}, n = {n}");
    }
}

/// With a fraction of the nodes that a proof takes, pruned passes come within a few percent. A depth-first search is off by several times that.
#[test]
fn an_unproved_answer_is_a_good_one() {
    let random = &mut Random(12);
    let (basis, targets) = (random.matrix(40, 40), random.matrix(20, 40) * 50.0);
    let least = Lattice::general(basis.view()).unwrap().decode_batch(targets.view(), 0).unwrap().distances_sq;
    let mut found = Array1::zeros(20);
    let outputs = vfk::Outputs { distances_sq: found.as_slice_mut(), ..Default::default() };
    let hasty = vfk::Options::new().node_limit(100_000).general(basis.view()).unwrap();
    assert_eq!(hasty.decode_batch_into(targets.as_slice().unwrap(), outputs, 0), Err(Error::NotProved));
    assert!(found.sum() < 1.04 * least.sum(), "{}", found / least);
}
