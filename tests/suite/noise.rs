//! What counts as noise: nothing where an exact reading is obtuse, and no more than the tolerance elsewhere.

use ndarray::{Array1, Array2, Axis, array};
use vfk::{Bounds, Error, Lattice, Options, Outputs};

use crate::support::lattices::{FAMILIES, Family, Graph, Targets, basis, scrambled, target};
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

fn completed(basis: &Array2<f64>) -> Array2<f64> {
    let mut superbasis = basis.clone();
    superbasis.push_row((-basis.sum_axis(Axis(0))).view()).unwrap();
    superbasis
}

#[test]
fn light_edges_survive_any_signs() {
    let obtuse = array![
        [1e3, 0., 0., -1., 0.],
        [-1e3, 0., -1., 0., 0.],
        [0., 1e3, 1., 0., 0.],
        [0., -1e3, 0., 0., -1.]
    ];
    let target = array![0.0, 0.0, -0.3125, -0.8125, -0.5];
    let bounds = Bounds { lower: &[-3; 4], upper: &[3; 4] };
    for signs in 0..16 {
        let given =
            &obtuse * &Array2::from_shape_fn((4, 1), |(i, _)| if signs >> i & 1 == 1 { -1.0 } else { 1.0 });
        // In some signs the vectors pass for a superbasis, angle by angle.
        for lattice in Lattice::new(completed(&given).view())
            .into_iter()
            .chain([Lattice::from_basis(given.view()).unwrap()])
        {
            assert_eq!(lattice.deviation(), 0.0);
            assert_eq!(lattice.decode(target.view()).unwrap().distance_sq, 0.3828125);
            assert_eq!(lattice.decode_bounded(target.view(), bounds).unwrap().distance_sq, 0.3828125);
        }
    }
}

/// A heavy graph with a light ring through its vertices. The lengths of the edges are integers.
fn two_scales(family: Family, n: usize, heavy: f64, random: &mut Random) -> Graph {
    let [mut graph, ring] = [family, Family::Ring].map(|family| Graph::new(family, n, 0.0, random));
    graph.weights.fill(heavy);
    graph.ends.extend(ring.ends);
    graph.weights.extend(ring.weights);
    graph
}

#[test]
fn an_exact_basis_is_read_exactly_after_any_scrambling() {
    let random = &mut Random(1);
    for (n, heavy) in [4, 5, 8, 12, 16, 24].into_iter().flat_map(|n| [1e6, 1e8].map(|heavy| (n, heavy))) {
        for (family, additions) in
            [(Family::Tree, 0), (Family::Tree, 2 * n), (Family::Cactus, 1), (Family::Cactus, 2 * n)]
        {
            let graph = two_scales(family, n, heavy, random);
            let vectors = graph.incidence();
            let given = scrambled(basis(&vectors), additions, random);
            let lattice = Lattice::from_basis(given.view()).unwrap();
            assert_eq!(lattice.deviation(), 0.0, "{family:?} {n} {heavy}");
            let target = target(basis(&vectors), Targets::Ties, 3.0, random);
            let [found, expected] =
                [lattice, graph.lattice()].map(|lattice| lattice.decode(target.view()).unwrap());
            assert_close(found.distance_sq, expected.distance_sq, 1e-9);
        }
    }
}

#[test]
fn an_edge_below_the_rounding_of_its_neighbours_is_kept() {
    let random = &mut Random(2);
    for heavy in [1e16, 2e18, 3e20] {
        let graph = two_scales(Family::Tree, 9, heavy, random);
        let expected = graph.selling().iter().filter(|&&entry| entry < 0.0).count() / 2;
        let vectors = graph.incidence();
        assert_eq!(Lattice::new(vectors.view()).unwrap().edge_count(), expected);
        assert_eq!(Lattice::from_selling(graph.selling().view()).unwrap().edge_count(), expected);
    }
}

#[test]
fn a_rounded_basis_is_taken_whenever_its_superbasis_is() {
    let (random, mut accepted) = (&mut Random(3), 0);
    for trial in 0..600 {
        let (n, decades) = (4 + random.below(6), [0.0, 1.0, 3.0, 4.0, 6.0][trial % 5]);
        let rounded = Graph::new(FAMILIES[trial % 6], n, decades, random)
            .superbasis(n, random)
            .mapv(|entry| f64::from(entry as f32));
        if Lattice::new(rounded.view()).is_ok() {
            let given = scrambled(basis(&rounded), random.below(2 * n), random);
            let lattice =
                Lattice::from_basis(given.view()).unwrap_or_else(|error| panic!("trial {trial}: {error}"));
            assert!(lattice.deviation() <= vfk::DEFAULT_TOLERANCE);
            accepted += 1;
        }
    }
    assert!(accepted > 500, "{accepted}");
}

#[test]
fn the_deviation_is_within_the_tolerance() {
    let (random, mut used) = (&mut Random(4), 0);
    for trial in 0..600 {
        let tolerance = [0.1, 0.03, 0.003][trial % 3];
        if let Ok(lattice) = Options::new().tolerance(tolerance).basis(random.matrix(5, 5).view()) {
            let vectors = lattice.superbasis().unwrap();
            let (products, kept) = (vectors.dot(&vectors.t()), lattice.selling().unwrap());
            for ((i, j), product) in products.indexed_iter().filter(|&(at, _)| kept[at] == 0.0) {
                let cosine = product.abs() / (products[(i, i)] * products[(j, j)]).sqrt();
                assert!(cosine <= tolerance * (1.0 + 1e-9), "{cosine} was discarded");
            }
            assert!(lattice.deviation() <= tolerance);
            used += usize::from(lattice.deviation() > tolerance / 2.0);
        }
    }
    assert!(used > 20, "{used}");
}

#[test]
fn a_nearly_obtuse_basis_is_decoded_exactly_and_still_takes_bounds() {
    let given = array![[1., 0., 0., 0.], [1e-7, 1., 0., 0.], [1e-7, 1e-7, 1., 0.], [0., 0., 0., 1.]];
    let lattice = Lattice::from_basis(given.view()).unwrap();
    assert_eq!(lattice.deviation(), 0.0);
    let target = Array1::from_elem(4, 0.5) + array![1e-7, 5e-8, 0.0, 0.2];
    let closest = lattice.decode(target.view()).unwrap();
    assert_close(closest.distance_sq, oracle::least_distances(given.view(), target.view(), 1)[0], 1e-12);

    let (far, bounds) = (array![9.0, 0.9, -4.0, 2.2], Bounds { lower: &[0; 4], upper: &[3; 4] });
    assert_eq!(lattice.decode_bounded(far.view(), bounds).unwrap().coefficients, array![3, 1, 0, 2]);
    assert_eq!(lattice.decode_list(far.view(), 1, Some(bounds)).unwrap()[0].coefficients, array![3, 1, 0, 2]);
    assert_eq!(lattice.decode_soft(far.view(), bounds, 1.0).unwrap().len(), 8);
    // Four orthogonal vectors take 288 bytes, and programs may have set that many aside.
    assert_eq!(lattice.decode_with_workspace(&[0.0; 4], Outputs::default(), &mut [0; 288]), Ok(()));
    let refusal = lattice.decode_with_workspace(&[0.0; 4], Outputs::default(), &mut [0; 8]);
    assert!(matches!(refusal, Err(Error::BufferTooSmall { .. })));
}
