//! Reduction and decorrelation, as calls of their own.

use ndarray::{Array1, Array2, ArrayView2, Axis, array, concatenate, s};
use num_bigint::BigInt;
use num_traits::One;
use vfk::{Error, Options, Reduction};

use crate::exact::integers::{adjugate, dot};
use crate::support::lattices::{as_complex, product, scrambled, with_turned};
use crate::support::packings::leech;
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

fn assert_unimodular(change: &Array2<i64>) {
    let rows: Vec<Vec<BigInt>> =
        change.outer_iter().map(|row| row.iter().map(|&entry| entry.into()).collect()).collect();
    let gram = rows.iter().map(|a| rows.iter().map(|b| dot(a, b)).collect()).collect();
    assert!(adjugate(gram).unwrap().1.is_one());
}

/// The real basis for `vectors` whose entries have so many `parts`, once its change and Lovász's condition are checked.
fn reduce(
    options: Options,
    vectors: ArrayView2<f64>,
    parts: usize,
    reduction: Reduction,
) -> (Array2<f64>, vfk::Result<()>) {
    let (given, basis, change, status) = if parts == 1 {
        let found = options.reduce(vectors, reduction).unwrap();
        (vectors.to_owned(), found.basis, found.change, found.status)
    } else {
        let found = options.reduce(as_complex(vectors).view(), reduction).unwrap();
        let real = |entries: Vec<[f64; 2]>, width: usize| {
            with_turned(
                Array2::from_shape_vec((2 * entries.len() / width, width), entries.concat()).unwrap().view(),
            )
        };
        let basis = real(found.basis.iter().map(|entry| [entry.re, entry.im]).collect(), vectors.ncols());
        let change = real(
            found.change.iter().map(|entry| [entry.re as f64, entry.im as f64]).collect(),
            2 * vectors.nrows(),
        );
        (with_turned(vectors), basis, change.mapv(|entry| entry as i64), found.status)
    };
    assert_unimodular(&change);
    for (i, row) in change.outer_iter().enumerate() {
        let own = if i < basis.nrows() { basis.row(i).to_owned() } else { Array1::zeros(given.ncols()) };
        assert!(oracle::distance_sq(given.view(), own.view(), row) <= 1e-30 * own.dot(&own), "vector {i}");
    }
    let directions = oracle::orthogonalised(&basis);
    let height_sq = |i: usize| directions.row(i).pow2().sum();
    let mu = |i: usize, j: usize| basis.row(i).dot(&directions.row(j)) / height_sq(j);
    for k in (parts..basis.nrows()).step_by(parts) {
        assert!((0..k).all(|j| mu(k, j).abs() <= 0.5101), "vector {k} is not size-reduced");
        assert!(
            height_sq(k)
                >= (0.9899 - (k - parts..k).map(|j| mu(k, j).powi(2)).sum::<f64>()) * height_sq(k - 1)
        );
    }
    (basis, status)
}

#[test]
fn skewed_bases_are_reduced() {
    let random = &mut Random(1);
    for (n, parts) in [1, 2, 3, 7, 16, 30].into_iter().flat_map(|n| [(n, 1), (n, 2)]) {
        let mut knapsack =
            Array2::from_shape_fn((n, (n + 1) * parts), |(i, axis)| f64::from(axis == i * parts));
        knapsack.slice_mut(s![.., n * parts..]).mapv_inplace(|_| random.uniform(1e13, 1e14).round());
        for vectors in [scrambled(random.matrix(n, n * parts).view(), 5 * n, random), knapsack] {
            let (basis, status) = reduce(Options::new(), vectors.view(), parts, Reduction::Lll);
            assert_eq!((basis.nrows(), status), (n * parts, Ok(())));
        }
    }
}

#[test]
fn hkz_makes_every_height_the_least() {
    let random = &mut Random(2);
    let mut gains = 0;
    for (n, parts) in (2..=12).flat_map(|n| [(n, 1), (n, 1), (n / 2, 2), (n / 2, 2)]) {
        let vectors = random.matrix(n, n * parts);
        let (basis, status) = reduce(Options::new(), vectors.view(), parts, Reduction::Hkz);
        assert_eq!(status, Ok(()));
        let directions = oracle::orthogonalised(&basis);
        let mut projected = basis.clone();
        for (k, direction) in directions.outer_iter().enumerate() {
            let height_sq = direction.dot(&direction);
            if k % parts == 0 {
                let least =
                    oracle::least_distances(projected.slice(s![k.., ..]), Array1::zeros(n * parts).view(), 2)
                        [1];
                assert_close(height_sq, least, 1e-9);
            }
            for mut row in projected.rows_mut() {
                let mu = row.dot(&direction) / height_sq;
                row.scaled_add(-mu, &direction);
            }
        }
        gains += usize::from(basis != reduce(Options::new(), vectors.view(), parts, Reduction::Lll).0);
    }
    assert!(gains >= 10, "LLL alone gave all but {gains}");
    let hidden = scrambled(leech().view(), 100, random);
    assert_eq!(reduce(Options::new(), hidden.view(), 1, Reduction::Hkz).0.row(0).pow2().sum(), 32.0);
    assert_eq!(
        reduce(Options::new().node_limit(1000), hidden.view(), 1, Reduction::Hkz).1,
        Err(Error::NotProved)
    );
}

/// A random code of half the length has the index `q^(m / 2)`, whatever the order and the repeats of the generators.
#[test]
fn construction_a_gives_a_basis() {
    let random = &mut Random(3);
    for (m, q, parts) in [
        (2, 2.0, 1),
        (8, 2.0, 1),
        (12, 257.0, 1),
        (30, 65537.0, 1),
        (6, 2_147_483_647.0, 1),
        (8, 3.0, 2),
        (10, 251.0, 2),
    ] {
        let entry = |(i, axis)| {
            if axis < m / 2 * parts { f64::from(axis == i * parts) } else { random.uniform(0.0, q).floor() }
        };
        let code = Array2::from_shape_fn((m / 2, m * parts), entry);
        let multiples = Array2::from_shape_fn((m, m * parts), |(i, axis)| q * f64::from(axis == i * parts));
        let extra = concatenate![Axis(0), Array2::zeros((1, m * parts)), code.slice(s![..1, ..])];
        for generators in [
            concatenate![Axis(0), code, multiples],
            concatenate![Axis(0), extra, multiples, code].mapv(|entry| entry / 8.0),
        ] {
            let scale = generators.iter().fold(0.0, |most, &entry| entry.max(most)) / q;
            let basis = reduce(Options::new(), generators.view(), parts, Reduction::Lll).0 / scale;
            assert_eq!(basis.nrows(), m * parts);
            assert_close(oracle::volume(basis.view()), libm::pow(q, (m / 2 * parts) as f64), 1e-9);
        }
    }
}

#[test]
fn dependent_vectors_must_be_exact() {
    let rank = |vectors: Array2<f64>| reduce(Options::new(), vectors.view(), 1, Reduction::Hkz).0.nrows();
    assert_eq!(rank(Array2::zeros((2, 3))), 0);
    assert_eq!(rank(array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [7.0, 8.0, 9.0]]), 2);
    assert_eq!(rank(array![[1_000_000_007.0], [998_244_353.0]]), 1);
    assert_eq!(rank(array![[0.1, 0.7], [0.0, 0.0], [0.3, 0.2], [-0.2, -1.4]]), 2);
    let random = &mut Random(4);
    let flat = product(random.matrix(4, 3).view(), random.matrix(3, 6).view());
    for vectors in [array![[0.1], [0.3]], array![[0.1, 0.7], [0.3, 2.1]], random.matrix(5, 4), flat] {
        assert_eq!(vfk::reduce(vectors.view(), Reduction::Lll), Err(Error::Inexact), "{vectors}");
    }
}

#[test]
fn decorrelation_reduces_the_cholesky_factor() {
    let random = &mut Random(5);
    for n in [1, 2, 5, 12, 30] {
        let mut factor =
            (random.matrix(n, n + 3) * 4.0).round() + Array2::<f64>::eye(n + 3).slice_move(s![..n, ..]) / 2.0;
        factor.slice_mut(s![.., n..]).mapv_inplace(|entry| entry * 300.0);
        let found = vfk::decorrelate(product(factor.view(), factor.t()).view()).unwrap();
        assert_unimodular(&found.change);
        let directions =
            oracle::orthogonalised(&product(found.change.mapv(|entry| entry as f64).view(), factor.view()));
        for (k, &variance) in found.variances.iter().enumerate() {
            assert_close(variance, directions.row(k).pow2().sum(), 1e-9);
            assert!(k == 0 || variance >= 0.72 * found.variances[k - 1]);
        }
    }
}
