//! A refusal gives the true reason, and comes before the work. A limit holds for the whole call.

use ndarray::{Array1, Array2, array, s};
use vfk::{Bounds, Error, Lattice, Options, VoronoiCode, integer_least_squares};

use crate::support::random::Random;
use crate::support::{assert_close, oracle};

#[test]
fn only_dependent_vectors_are_called_so() {
    let random = &mut Random(1);
    let knapsack = Array2::from_shape_fn((10, 11), |(i, j)| {
        if j == 10 { random.uniform(0.5, 1.0) * 2e30 } else { f64::from(i == j) }
    });
    assert!(matches!(Lattice::general(knapsack.view()), Err(Error::Unsupported(_))));
    let triangle = array![[1.1, 0.0, 0.0], [0.7e20, 1.3, 0.0], [0.3, 0.9e-20, 1.7e-20]];
    assert!(!matches!(Lattice::general(triangle.view()), Err(Error::Dependent { .. })));
    let graded = random.matrix(3, 3) * array![1.0, 1e-9, 1e-18];
    assert!(!matches!(Lattice::general(graded.view()), Err(Error::Dependent { .. })));

    let mut dependent = random.matrix(3, 4) * array![1.0, 1e-9, 1e-18, 1.0];
    let combination = &dependent.row(0) * 0.3 + &dependent.row(1) * 0.7;
    dependent.row_mut(2).assign(&combination);
    assert_eq!(Lattice::general(dependent.view()).err(), Some(Error::Dependent { index: 2 }));
}

#[test]
fn only_a_far_target_is_called_so() {
    let random = &mut Random(2);
    let basis = Array2::from_shape_fn((12, 13), |(i, j)| {
        if j == 12 { random.uniform(1.0, 2e6).round() } else { f64::from(i == j) }
    });
    let lattice = Lattice::general(basis.view()).unwrap();
    let point = basis.sum_axis(ndarray::Axis(0)).mapv(|entry| entry as f32);
    assert!(matches!(lattice.decode(point.view()), Err(Error::Imprecise { .. })));
    let far = Array1::from_elem(13, 1e12_f32);
    assert_eq!(lattice.decode(far.view()).err(), Some(Error::TooFar { index: 0 }));

    // Beside the long vector, the short one's coordinate is at first nothing but rounding.
    let uneven = array![[0.6, 0.8], [-0.8e40, 0.6e40]];
    let lattice = Lattice::general(uneven.view()).unwrap();
    assert_eq!(lattice.decode(uneven.row(1)).unwrap().coefficients, array![0, 1]);
}

#[test]
fn a_graph_ends_with_a_target_far_outside_its_span() {
    let weights = array![1e-12, 1e-2, 1.0, 1e-14, 1e-18, 1e-8];
    let ends = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
    let lattice = Lattice::from_graph(4, &ends, weights.as_slice().unwrap()).unwrap();
    let (basis, target) =
        (lattice.basis().unwrap(), weights.sqrt() * array![3e11, 5e11, 3e11, 4e11, 8e11, 8e11]);
    let closest = lattice.decode(target.view()).unwrap();
    let residual = oracle::residual(basis.view(), target.view(), closest.coefficients.view());
    assert!(oracle::best_subset_gain(basis.view(), residual.view()) <= 1e-9 * closest.distance_sq);
}

#[test]
fn a_matrix_over_the_limit_is_refused_before_it_is_factored() {
    // Factoring would find that it is not positive definite.
    let gram = Array2::from_shape_fn((1025, 1025), |(i, j)| f64::from(i.abs_diff(j) <= 2));
    assert!(matches!(Lattice::general_from_gram(gram.view()), Err(Error::TooLarge { .. })));
    assert_eq!(Lattice::from_gram(gram.view()).err(), Some(Error::NotFound));
}

#[test]
fn orthogonal_parts_share_one_limit_on_nodes() {
    let random = &mut Random(3);
    let (block, target) = (random.matrix(12, 12), random.normals(12));
    let proves = |parts: usize, limit: u64| {
        let mut basis = Array2::zeros((12 * parts, 12 * parts));
        (0..parts).for_each(|k| basis.slice_mut(s![12 * k..12 * k + 12, 12 * k..12 * k + 12]).assign(&block));
        let lattice = Options::new().node_limit(limit).general(basis.view()).unwrap();
        let target = Array1::from_shape_fn(12 * parts, |axis| target[axis % 12]);
        [lattice.decode_list(target.view(), 2, None).is_ok(), lattice.shortest_vector().is_ok()]
    };
    for call in 0..2 {
        let enough = (0..20).map(|power| 1 << power).find(|&limit| proves(1, limit)[call]).unwrap();
        assert!(!proves(5, enough)[call] && proves(5, 8 * enough)[call], "call {call}, {enough} nodes");
    }
}

#[test]
fn a_long_list_takes_nodes_in_proportion() {
    let root = Random(4).matrix(8, 12);
    let (covariance, estimate) = (root.dot(&root.t()) / 100.0, Array1::linspace(0.0, 1.0, 8));
    let k = 100_000;
    let best = Options::new()
        .node_limit(20 * k as u64)
        .integer_least_squares(covariance.view(), estimate.view(), k)
        .unwrap();
    let short = integer_least_squares(covariance.view(), estimate.view(), 50).unwrap();
    assert!(best.distances_sq.iter().is_sorted() && best.integers.slice(s![..50, ..]) == short.integers);

    // A box that holds fewer points needs no room for more.
    let lattice = Lattice::general(root.view()).unwrap();
    let list = lattice
        .decode_list(Array1::zeros(12).view(), usize::MAX, Some(Bounds { lower: &[0; 8], upper: &[1; 8] }))
        .unwrap();
    assert_eq!((list.len(), list[0].distance_sq), (256, 0.0));
}

#[test]
fn a_voronoi_code_keeps_its_message_or_refuses() {
    let (ratio, lattice) = (1 << 31, Lattice::general(array![[0.6, 0.8], [-0.8e8, 0.6e8]].view()).unwrap());
    let code = VoronoiCode::new(&lattice, ratio, None).unwrap();
    assert!(matches!(code.encode(array![12_345, 987_654_321].view()), Err(Error::Unsupported(_))));
    assert_eq!(code.decode(code.encode(array![12_345, 7].view()).unwrap().view()), Ok(array![12_345, 7]));

    let (line, dither) = (Lattice::zn(1, 1.0).unwrap(), array![(1 << 30) as f64]);
    let code = VoronoiCode::new(&line, ratio, Some(dither.view())).unwrap();
    assert_eq!(code.decode(array![0.5 + 1e-7].view()), Ok(array![(1 << 30) + 1]));
    assert_close(code.encode(array![5].view()).unwrap()[0], 5.0 - dither[0], 0.0);
}

#[test]
fn cosets_refuse_entries_of_any_size_beyond_their_range() {
    let random = &mut Random(77);
    for lattice in [Lattice::dn(8, 1.0), Lattice::dn_star(8, 1e-30), Lattice::e8(1.0)].map(Result::unwrap) {
        for decades in (17..300).step_by(7) {
            let target = random.normals(8) * 10_f64.powi(decades);
            assert_eq!(
                lattice.decode(target.view()),
                Err(Error::TooFar { index: 0 }),
                "{lattice:?} {decades}"
            );
        }
    }
}
