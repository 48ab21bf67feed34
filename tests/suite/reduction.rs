//! Lattices from a basis that is not obtuse.

use ndarray::{Array2, ArrayView2, array};
use vfk::{Error, Lattice};

use crate::bad_input::assert_says;
use crate::support::lattices::{
    FAMILIES, Family, Graph, TARGETS, basis, orthonormal, product, scrambled, target,
};
use crate::support::random::Random;
use crate::support::{assert_close, assert_exact, oracle};

/// Creates the lattice, and checks that it is the caller's: its superbasis is an integer change of the
/// basis, that change has an integer inverse, and it decodes exactly in the caller's coefficients.
#[track_caller]
fn assert_found(given: ArrayView2<f64>, random: &mut Random) -> Lattice {
    let lattice = Lattice::from_basis(given).unwrap_or_else(|error| panic!("{error}: {given}"));
    let superbasis = lattice.superbasis().unwrap();
    for (change, vector) in lattice.basis_change().unwrap().rows().into_iter().zip(superbasis.rows()) {
        let error = oracle::residual(given, vector, change);
        assert!(error.dot(&error) <= 1e-28 * vector.dot(&vector));
    }
    for (i, (back, vector)) in lattice.basis().unwrap().rows().into_iter().zip(given.rows()).enumerate() {
        let error = &back - &vector;
        assert!(error.dot(&error) <= 1e-24 * vector.dot(&vector), "vector {i} does not come back");
    }
    for kind in TARGETS {
        let target = target(basis(&superbasis), kind, 5.0, random);
        let closest = lattice.decode(target.view()).unwrap();
        let residual = oracle::residual(given, target.view(), closest.coefficients.view());
        assert_close(closest.distance_sq, residual.dot(&residual), 1e-9);
        let allowed = (1e-9 + 10.0 * lattice.deviation()) * closest.distance_sq;
        assert!(oracle::shortfall(basis(&superbasis), residual.view()) <= allowed);
    }
    lattice
}

#[test]
fn dimensions_to_three_always_succeed() {
    let random = &mut Random(1);
    let cells = [
        Array2::eye(3),
        array![[0.0, 1.0, 1.0], [1.0, 0.0, 1.0], [1.0, 1.0, 0.0]],
        array![[-1.0, 1.0, 1.0], [1.0, -1.0, 1.0], [1.0, 1.0, -1.0]],
        array![[1.0, 0.0, 0.0], [0.5, 0.75_f64.sqrt(), 0.0], [0.0, 0.0, 1e-5]],
        array![[1.0, 0.0], [0.5, 0.75_f64.sqrt()]],
        Array2::eye(2),
    ];
    for trial in 0..300 {
        let cell = &cells[trial % cells.len()];
        let (n, m) = (cell.nrows(), cell.nrows() + trial % 5 / 3);
        let turned = product(cell.view(), orthonormal(n, m, random).view());
        let nudged = cell + &(random.matrix(n, n) * 1e-8);
        for exact in [cell, &turned, &nudged, &random.matrix(n, m)] {
            let given = scrambled(exact.view(), trial % 7, random);
            assert_eq!(assert_found(given.view(), random).deviation(), 0.0);
            assert_found(given.mapv(|entry| f64::from(entry as f32)).view(), random);
        }
    }
}

#[test]
fn great_skew_loses_nothing() {
    let random = &mut Random(2);
    let skewed = array![[1.0, 0.0, 0.0], [1e6, 1.0, 0.0], [-1e6, 1e6, 1.0]];
    let lattice = assert_found(skewed.view(), random);
    assert_eq!(lattice.decode(array![0.2, -0.1, 0.9].view()).unwrap().coefficients[0], 1_000_001_000_000);
    assert_close(lattice.volume().unwrap(), 1.0, 1e-12);
    for _ in 0..100 {
        let mut given = random.matrix(3, 3);
        let far = &given.row(1) + &(&given.row(0) * 1e6);
        given.row_mut(1).assign(&far);
        assert_found(given.view(), random);
    }
}

#[test]
fn one_vector_in_the_plane() {
    let closest = Lattice::from_basis(array![[5.0, -3.0]].view()).unwrap().decode(array![4.0, -1.0].view());
    assert_eq!(closest.unwrap().coefficients, array![1]);
}

#[test]
fn every_scrambled_lattice_to_dimension_twelve_is_found() {
    let random = &mut Random(3);
    for n in 4..=12 {
        for family in FAMILIES {
            for decades in [0.0, 1.0, 4.0] {
                let superbasis = Graph::new(family, n, decades, random).superbasis(n + n % 2, random);
                assert_found(scrambled(basis(&superbasis), 3 * n, random).view(), random);
            }
        }
    }
}

/// The Gram matrix of the root lattice whose diagram is a path with one more node at `branch`.
fn root_lattice(n: usize, branch: usize) -> Array2<f64> {
    let joined = |i: usize, j: usize| if j == n - 1 { i == branch } else { i + 1 == j };
    Array2::from_shape_fn((n, n), |(i, j)| if i == j { 2.0 } else { -f64::from(joined(i.min(j), i.max(j))) })
}

#[test]
fn the_other_root_lattices_are_not_of_the_first_kind() {
    for (n, branch) in [(4, 1), (5, 1), (6, 2), (7, 2), (8, 2), (12, 1)] {
        assert_says(Lattice::from_gram(root_lattice(n, branch).view()), "not of Voronoi's first kind");
    }
    assert_eq!(Lattice::from_gram(root_lattice(13, 1).view()).unwrap_err(), Error::NotFound);
}

#[test]
fn gaussian_bases_have_the_known_shares() {
    let random = &mut Random(4);
    for (n, trials, share) in [(4, 6000, 0.267), (5, 4000, 0.011)] {
        let mut found = 0.0;
        for _ in 0..trials {
            match Lattice::from_basis(random.matrix(n, n).view()) {
                Ok(_) => found += 1.0 / f64::from(trials),
                Err(error) => assert!(matches!(error, Error::NotFirstKind(_)), "{error}"),
            }
        }
        // Three standard deviations of the difference between two such samples.
        let allowed = 3.0 * (2.0 * share * (1.0 - share) / f64::from(trials)).sqrt();
        assert!((found - share).abs() < allowed, "n = {n}: {found}");
    }
}

#[test]
fn a_basis_that_is_obtuse_up_to_signs_is_kept() {
    let random = &mut Random(5);
    for family in FAMILIES {
        let mut given = basis(&Graph::new(family, 70, 2.0, random).superbasis(70, random)).to_owned();
        if family != Family::Dense {
            given.rows_mut().into_iter().step_by(3).for_each(|mut row| row *= -1.0);
        }
        let change = assert_found(given.view(), random).basis_change().unwrap();
        assert_eq!(change.mapv(i64::abs), Array2::<i64>::eye(70));
    }
}

#[test]
fn most_larger_scrambled_lattices_are_found() {
    let random = &mut Random(6);
    for (family, n, decades, least) in [(Family::Dense, 64, 2.0, 19), (Family::Sparse, 32, 1.0, 16)] {
        let recovered = |_: &usize| {
            let superbasis = Graph::new(family, n, decades, random).superbasis(n, random);
            let given = scrambled(basis(&superbasis), 6 * n, random);
            Lattice::from_basis(given.view()).is_ok() && assert_found(given.view(), random).dimension() == n
        };
        assert!((0..20).filter(recovered).count() >= least, "{family:?}");
    }
}

#[test]
fn a_gram_matrix_gives_its_cholesky_factor() {
    let random = &mut Random(7);
    for n in 1..=9 {
        let superbasis = Graph::new(Family::Sparse, n, 1.0, random).superbasis(n, random);
        let given = scrambled(basis(&superbasis), n, random);
        let gram = product(given.view(), given.t());
        let lattice = Lattice::from_gram(gram.view()).unwrap();
        let factor = lattice.basis().unwrap();
        assert!((product(factor.view(), factor.t()) - &gram).iter().all(|error| error.abs() < 1e-10));
        assert!(factor.indexed_iter().all(|((i, j), entry)| j <= i || entry.abs() < 1e-14));
        assert_exact(&lattice, factor.view(), (random.normals(n) * 5.0).view());
    }
}

#[test]
fn dependent_vectors_are_refused() {
    let random = &mut Random(8);
    for n in [2, 3, 5, 40] {
        let mut given = random.matrix(n, n + 1);
        let mixture = &given.row(0) * 0.3 + &given.row(n - 2) * std::f64::consts::PI;
        given.row_mut(n - 1).assign(&mixture);
        assert_says(Lattice::from_basis(given.view()), "linearly dependent");
        assert_says(Lattice::from_gram(product(given.view(), given.t()).view()), "dependent");
    }
    assert_says(Lattice::from_basis(array![[1.0, 2.0], [2.0, 4.0]].view()), "dependent: vector 1");
    assert_says(Lattice::from_basis(array![[1.0, 2.0], [0.0, 0.0]].view()), "dependent: vector 1");
    assert_says(Lattice::from_gram(array![[1.0, 2.0], [2.0, 1.0]].view()), "not positive definite");
    assert_says(Lattice::from_gram(array![[1.0, 0.2], [0.1, 1.0]].view()), "asymmetric");
}

#[test]
fn exact_vectors_are_never_called_dependent_if_they_are_not() {
    for n in [3, 256, 257, 300] {
        let mut given = Array2::eye(n);
        (given[(1, 0)], given[(2, 1)]) = (1e7, 1e7);
        assert_close(Lattice::from_basis(given.view()).unwrap().volume().unwrap(), 1.0, 1e-12);
        let mut gram = Array2::eye(n);
        (gram[(0, 1)], gram[(1, 0)], gram[(1, 1)]) = (6e7, 6e7, 3.6e15 + 1.0);
        assert_close(Lattice::from_gram(gram.view()).unwrap().volume().unwrap(), 1.0, 1e-12);
        let sum = &given.row(1) - &given.row(0);
        given.row_mut(2).assign(&sum);
        assert_eq!(Lattice::from_basis(given.view()).unwrap_err(), Error::Dependent { index: 2 });
    }
    for scale in [1.0, 2_f64.powi(-70), 2_f64.powi(70)] {
        let given = array![[1.0, 0.0, 9e14 + 1.0], [0.0, 1.0, 1.3e15 + 7.0]] * scale;
        let shortest = Lattice::from_basis(given.view()).unwrap().shortest_vector().unwrap();
        assert_eq!(shortest.coefficients.mapv(i64::abs), array![13, 9]);
    }
    // These are independent too, but one's height is lost in the rounding of its length.
    let (heavy, light) = (2_f64.powi(60), 1.0);
    assert_says(
        Lattice::new(array![[heavy, light, 0.], [-heavy, 0., light], [0., -light, -light]].view()),
        "the height",
    );
}

#[test]
fn a_search_that_finds_nothing_says_only_that() {
    let leech = crate::support::packings::leech();
    assert_eq!(Lattice::from_basis(leech.view()).unwrap_err(), Error::NotFound);
    assert_eq!(Lattice::from_basis(Random(9).matrix(16, 4096).view()).unwrap_err(), Error::NotFound);
}

#[test]
fn long_vectors_are_reduced_like_short_ones() {
    let random = &mut Random(10);
    for (n, m) in [(2, 500), (5, 11), (9, 300), (20, 2000)] {
        let superbasis = Graph::new(Family::Sparse, n, 1.0, random).superbasis(m, random);
        assert_found(scrambled(basis(&superbasis), 4 * n, random).view(), random);
    }
}
