//! Integer least squares, against the oracle's search in the inverse's factor.

use ndarray::{Array1, Array2, ArrayView2, array};
use vfk::{Error, Options, integer_least_squares};

use crate::support::lattices::product;
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

/// The transposed inverse of a lower-triangular matrix.
fn dual(factor: ArrayView2<f64>) -> Array2<f64> {
    let mut inverse = Array2::<f64>::eye(factor.nrows());
    for i in 0..factor.nrows() {
        for j in 0..i {
            let earlier = inverse.row(j).to_owned();
            inverse.row_mut(i).scaled_add(-factor[(i, j)], &earlier);
        }
        inverse.row_mut(i).mapv_inplace(|entry| entry / factor[(i, i)]);
    }
    inverse.reversed_axes()
}

/// Small integers, so that covariances are exact however they are scrambled.
fn factor(n: usize, random: &mut Random) -> Array2<f64> {
    Array2::from_shape_fn((n, n), |(i, j)| match j.cmp(&i) {
        std::cmp::Ordering::Less => (3.0 * random.normal()).round(),
        std::cmp::Ordering::Equal => (2 + random.below(6)) as f64,
        std::cmp::Ordering::Greater => 0.0,
    })
}

/// Scrambling changes no distance. The most of it is far past what plain arithmetic can reduce.
#[test]
fn the_best_vectors_agree_with_the_oracle_however_correlated() {
    let random = &mut Random(120);
    for (n, additions) in
        [1, 2, 3, 6, 10, 14, 18].into_iter().flat_map(|n| [0, 3, 6, 12].map(|each| (n, each * n)))
    {
        let (factor, [change, inverse]) = (factor(n, random), unimodular(n, additions, random));
        let (basis, mixed) = (dual(factor.view()), product(change.view(), factor.view()));
        let scale = 2_f64.powi(random.below(40) as i32 - 20);
        let covariance = product(mixed.view(), mixed.t()) * scale;
        for parts in [2.0, 1024.0] {
            let plain = (random.normals(n) * parts).round() / parts;
            let estimate = change.dot(&plain) + (random.normals(n) * 1e9).round();
            let best = integer_least_squares(covariance.view(), estimate.view(), 5).unwrap();
            let expected = oracle::least_distances(basis.view(), plain.dot(&basis).view(), 5);
            for (index, row) in best.integers.rows().into_iter().enumerate() {
                assert!((best.distances_sq[index] * scale - expected[index]).abs() <= 1e-8 * expected[4]);
                assert!((0..index).all(|other| best.integers.row(other) != row));
                let miss = inverse.dot(&(&estimate - row.mapv(|integer| integer as f64))).dot(&basis);
                assert!((miss.dot(&miss) - expected[index]).abs() <= 1e-8 * expected[4]);
            }
        }
    }
}

/// A unimodular matrix and its inverse, from so many additions of one row to another.
fn unimodular(n: usize, additions: usize, random: &mut Random) -> [Array2<f64>; 2] {
    let [mut change, mut inverse] = [Array2::<f64>::eye(n), Array2::eye(n)];
    for _ in 0..if n > 1 { additions } else { 0 } {
        let (to, sign) = (random.below(n), [-1.0, 1.0][random.below(2)]);
        let from = (to + 1 + random.below(n - 1)) % n;
        let (row, column) = (change.row(from).to_owned(), inverse.column(to).to_owned());
        change.row_mut(to).scaled_add(sign, &row);
        inverse.column_mut(from).scaled_add(-sign, &column);
    }
    [change, inverse]
}

/// The example of de Jonge and Tiberius (1996), *The LAMBDA method for integer ambiguity estimation*.
#[test]
fn the_published_example_is_reproduced_with_a_filters_asymmetry() {
    let mut covariance = array![[6.290, 5.978, 0.544], [5.978, 6.292, 2.340], [0.544, 2.340, 6.288]];
    covariance[(0, 1)] += 3e-8;
    let best = integer_least_squares(covariance.view(), array![5.45, 3.10, 2.97].view(), 2).unwrap();
    assert_eq!(best.integers, array![[5, 3, 4], [6, 4, 4]]);
    assert_close(best.distances_sq[0], 0.2183, 1e-3);
    assert_close(best.distances_sq[1], 0.3073, 1e-3);
}

#[test]
fn bad_input_is_named() {
    let error = |covariance: Array2<f64>, estimate: Array1<f64>| {
        integer_least_squares(covariance.view(), estimate.view(), 2).unwrap_err()
    };
    let (zero, unit) = (|| Array1::zeros(2), || Array2::eye(2));
    for covariance in
        [array![[1.0, 2.0], [2.0, 1.0]], array![[1.0, 1.0], [1.0, 1.0]], array![[1.0, 0.0], [0.0, -1.0]]]
    {
        let error = error(covariance, zero());
        assert!(
            error == Error::NotPositiveDefinite { index: 1 }
                && error.to_string().contains("positive definite")
        );
    }
    assert!(matches!(error(array![[1.0, 0.5], [0.4, 1.0]], zero()), Error::Asymmetric { .. }));
    assert!(matches!(error(unit() * f64::NAN, zero()), Error::NotFinite { .. }));
    assert!(matches!(error(unit() * 1e305, zero()), Error::Scale { .. }));
    assert!(matches!(error(unit(), array![0.0, f64::INFINITY]), Error::NotFinite { .. }));
    assert!(matches!(error(unit(), array![0.0, 1e17]), Error::TooFar { .. }));
    assert!(matches!(error(unit(), Array1::zeros(3)), Error::Length { .. }));
    assert_eq!(integer_least_squares(unit().view(), zero().view(), 0).unwrap().integers.dim(), (0, 2));

    let (random, n) = (&mut Random(121), 30);
    let half = random.matrix(n, n);
    let hasty = Options::new().node_limit(100).integer_least_squares(
        half.dot(&half.t()).view(),
        random.normals(n).view(),
        2,
    );
    assert_eq!(hasty, Err(Error::NotProved));
}
