//! Batches and threads: the same bits as single calls, and all or nothing.

use ndarray::{Array2, ArrayView2};
use vfk::{Engine, Error, Lattice, Options, Outputs, Scalar};

use crate::support::assert_close;
use crate::support::lattices::{FAMILIES, Family, Graph, basis, targets};
use crate::support::random::Random;

fn assert_same_as_single<T: Scalar>(lattice: &Lattice, targets: ArrayView2<T>) {
    let batch = lattice.decode_batch(targets, 1).unwrap();
    for (index, target) in targets.rows().into_iter().enumerate() {
        let single = lattice.decode(target).unwrap();
        assert_eq!(single.coefficients, batch.coefficients.row(index), "{lattice:?}");
        assert_eq!(
            (single.point.view(), single.distance_sq),
            (batch.points.row(index), batch.distances_sq[index])
        );
        // A call for the coefficients alone has short cuts of its own.
        let mut alone = vec![0; lattice.dimension()];
        let outputs = Outputs { coefficients: Some(&mut alone), ..Outputs::default() };
        lattice.decode_into(target.as_slice().unwrap(), outputs).unwrap();
        assert_eq!(alone, single.coefficients.as_slice().unwrap(), "{lattice:?}");
    }
    let mut alone = vec![0; batch.coefficients.len()];
    let outputs = Outputs { coefficients: Some(&mut alone), ..Outputs::default() };
    lattice.decode_batch_into(targets.as_slice().unwrap(), outputs, 0).unwrap();
    assert_eq!(alone, batch.coefficients.as_slice().unwrap());
}

#[test]
fn a_batch_has_the_bits_of_single_calls() {
    let random = &mut Random(40);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [1, 2, 3, 4, 5, 8, 13, 37].map(|n| (family, n)))
    {
        let graph = Graph::new(family, n, (n % 2) as f64, random);
        let superbasis = graph.superbasis(n + random.below(3), random);
        let explicit = |portable| Options::new().portable(portable).superbasis(superbasis.view()).unwrap();
        for lattice in [explicit(false), explicit(true), graph.lattice()] {
            let mut targets = targets(basis(&lattice.superbasis().unwrap()), 53, random);
            assert_same_as_single(&lattice, targets.mapv(|entry| entry as f32).view());
            targets.row_mut(9).mapv_inplace(|entry| entry * 1e9);
            assert_same_as_single(&lattice, targets.view());
        }
    }
}

/// Near targets stay in single precision, and far ones are widened. Here they alternate at random.
#[test]
fn so_it_has_where_only_some_targets_are_widened() {
    let random = &mut Random(45);
    for n in [3, 4, 9, 14, 70] {
        let superbasis = Graph::new(Family::Sparse, n, 1.0, random).superbasis(n + 1, random);
        let searched = (n < 20).then(|| Lattice::general(random.matrix(n, n + 1).view()).unwrap());
        for lattice in searched.into_iter().chain([Lattice::new(superbasis.view()).unwrap()]) {
            let mut targets = random.matrix(300, n + 1).mapv(|entry| entry as f32);
            // Among these, some batches are so near the boundary that only each target's view tells.
            for octaves in 0..12 {
                assert_same_as_single(&lattice, (&targets * 2_f32.powi(octaves)).view());
            }
            targets
                .rows_mut()
                .into_iter()
                .for_each(|mut row| row *= [1.0, 1.0, 30.0, 900.0][random.below(4)]);
            assert_same_as_single(&lattice, targets.view());
            let released = lattice.workspace_size::<f32>().unwrap();
            let wide = released.max(lattice.workspace_size::<f64>().unwrap() + 16 * (n + 1) + 40);
            for target in targets.rows().into_iter().take(40) {
                let least = lattice.decode(target.mapv(f64::from).view()).unwrap().distance_sq;
                let [narrow, widened] = [released, wide].map(|bytes| {
                    let mut distance_sq = [0.0];
                    let outputs = Outputs { distances_sq: Some(&mut distance_sq), ..Outputs::default() };
                    lattice
                        .decode_with_workspace(target.as_slice().unwrap(), outputs, &mut vec![0; bytes])
                        .unwrap();
                    distance_sq[0]
                });
                assert_eq!(widened, lattice.decode(target).unwrap().distance_sq);
                assert_close(narrow.into(), least, 1e-3);
                assert_close(widened.into(), least, 1e-3);
            }
            targets[(250, 0)] = f32::NAN;
            assert!(matches!(
                lattice.decode_batch(targets.view(), 1),
                Err(Error::NotFinite { index: 250, .. })
            ));
        }
    }
}

/// A lone target of dimension 4 may be searched for in double precision, while its batch is not.
#[test]
fn so_it_has_beside_the_ties_of_a_small_search() {
    let random = &mut Random(46);
    let mut searched = 0;
    for _ in 0..40 {
        let vectors = random.matrix(4, 4);
        let lattice = Lattice::general(vectors.view()).unwrap();
        searched += usize::from(lattice.engine() == Engine::Search);
        let halves = random.matrix(200, 4).mapv(|entry| (8.0 * entry).round() / 2.0);
        for noise in [0.0, 1e-7, 1e-5, 1e-3] {
            let targets = (halves.dot(&vectors) + random.matrix(200, 4) * noise).mapv(|entry| entry as f32);
            assert_same_as_single(&lattice, targets.view());
        }
        let beyond = vectors.row(0).mapv(|entry| (entry * 1e8) as f32);
        let outputs = Outputs { coefficients: Some(&mut [0; 4]), ..Outputs::default() };
        let refusal = lattice.decode(beyond.view()).unwrap_err();
        assert_eq!(lattice.decode_into(beyond.as_slice().unwrap(), outputs), Err(refusal));
    }
    assert!(searched >= 10, "{searched}");
}

#[test]
fn so_it_has_at_any_range_of_weights() {
    let random = &mut Random(43);
    for trial in 0..300 {
        let (n, decades) = ([2, 3, 3, 4, 7][trial % 5], [2.0, 4.0, 8.0, 12.0, 16.0, 20.0][trial % 6]);
        let mut graph = Graph::new(Family::Dense, n, 0.3, random);
        for weight in graph.weights.iter_mut().filter(|_| random.below(3) > 0) {
            *weight *= 10_f64.powf(-decades);
        }
        let lattice = Lattice::from_selling(graph.selling().view()).unwrap();
        let targets = Array2::from_shape_simple_fn((64, n), || random.uniform(-0.6, 0.6))
            .dot(&lattice.basis().unwrap());
        assert_same_as_single(&lattice, targets.view());
        if decades < 10.0 {
            assert_same_as_single(&lattice, targets.mapv(|entry| entry as f32).view());
        }
    }
}

#[test]
fn targets_that_might_have_failed_are_delivered_in_their_places() {
    let random = &mut Random(44);
    let superbasis = Graph::new(Family::Dense, 5, 1.0, random).superbasis(5, random);
    let (lattice, mut targets) =
        (Lattice::new(superbasis.view()).unwrap(), targets(basis(&superbasis), 30_000, random));
    for row in [11, 20_000] {
        targets.row_mut(row).assign(&(&superbasis.row(0) * 2e14));
    }
    assert_same_as_single(&lattice, targets.view());
    for row in [17_000, 9_001] {
        targets[(row, 0)] = 1e30;
        assert_eq!(lattice.decode_batch(targets.view(), 2), Err(Error::TooFar { index: row }));
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let random = &mut Random(41);
    for (n, count) in [(3, 40_001), (24, 2_003)] {
        let superbasis = Graph::new(Family::Dense, n, 1.0, random).superbasis(n, random);
        let (lattice, targets) =
            (Lattice::new(superbasis.view()).unwrap(), targets(basis(&superbasis), count, random));
        let expected = lattice.decode_batch(targets.view(), 1).unwrap();
        for threads in [0, 2, 3, usize::MAX] {
            assert_eq!(lattice.decode_batch(targets.view(), threads).unwrap(), expected);
            vfk::release_threads();
        }
        std::thread::scope(|scope| {
            for threads in [0, 1].into_iter().cycle().take(20) {
                let (lattice, targets, expected) = (&lattice, &targets, &expected);
                scope.spawn(move || {
                    assert_eq!(&lattice.decode_batch(targets.view(), threads).unwrap(), expected)
                });
            }
        });
    }
}

#[test]
fn a_failed_batch_names_its_target_and_writes_nothing() {
    let random = &mut Random(42);
    let graph = Graph::new(Family::Cactus, 9, 1.0, random);
    for lattice in [graph.lattice(), Lattice::new(graph.superbasis(9, random).view()).unwrap()] {
        let not_finite = Error::NotFinite { what: "target", index: 70, entry: 2 };
        for (entry, error) in [(1e30, Error::TooFar { index: 70 }), (f64::NAN, not_finite)] {
            let mut targets = Array2::zeros((100, lattice.ambient_dimension()));
            targets[(70, 2)] = entry;
            let mut coefficients = vec![-7; 900];
            let outputs = Outputs { coefficients: Some(&mut coefficients), ..Outputs::default() };
            assert_eq!(lattice.decode_batch_into(targets.as_slice().unwrap(), outputs, 2), Err(error));
            assert_eq!(coefficients, vec![-7; 900]);
        }
        let none = Array2::<f64>::zeros((0, lattice.ambient_dimension()));
        assert_eq!(lattice.decode_batch(none.view(), 0).unwrap().coefficients.dim(), (0, 9));
    }
}
