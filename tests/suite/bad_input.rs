//! Bad input gets an error that names the cause. `tests/c/errors.c` covers pointers and statuses.

use ndarray::{Array2, array};
use vfk::{Error, Lattice, Options, Outputs, Result};

#[track_caller]
pub fn assert_says<T: std::fmt::Debug>(outcome: Result<T>, expected: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(expected), "{message:?} does not say {expected:?}");
}

#[test]
fn a_bad_superbasis() {
    let says = |vectors: Array2<f64>, expected| assert_says(Lattice::new(vectors.view()), expected);
    says(
        array![[1.0, 0.0], [0.31, 1.0], [-1.31, -1.0]],
        "vectors 0 and 1 are not obtuse: inner product 0.31",
    );
    says(array![[1.0, 0.0], [0.0, 1.0], [-1.0, -2.0]], "do not sum to zero: their sum has length 1");
    says(array![[1.0, 0.0], [-2.0, 0.0], [1.0, 0.0]], "not obtuse");
    says(array![[1.0, 0.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, -1.0, 0.0]], "linearly dependent");
    says(array![[1.0, 0.0], [0.0, 0.0], [-1.0, 0.0]], "dependent: vector 1");
    says(array![[1.0, 0.0], [0.0, f64::NAN], [-1.0, -1.0]], "entry 1 of vector 1 is NaN or infinite");
    says(array![[1e200], [-1e200]], "vector 0 is too large or too small for double precision");
    says(array![[1e-200], [-1e-200]], "too large or too small");
    says(array![[1.0], [0.0], [-1.0]], "need m >= n >= 1, got n = 2 and m = 1");
    says(Array2::zeros((0, 0)), "n = 0");
    says(Array2::zeros((4098, 1)), "the dimension n is 4097, over the limit of 4096");
    assert_says(Options::new().tolerance(f64::NAN).superbasis(array![[1.0], [-1.0]].view()), "tolerance");
}

#[test]
fn a_bad_selling_matrix() {
    let says = |q: Array2<f64>, expected| assert_says(Lattice::from_selling(q.view()), expected);
    says(
        array![[2.0, -1.0, -1.0], [-1.5, 2.5, -1.0], [-1.0, -1.0, 2.0]],
        "entry (0, 1) is -1, (1, 0) is -1.5",
    );
    says(array![[2.0, -1.0], [-1.0, 1.0]], "row 0 of the Selling matrix does not sum to zero");
    says(array![[1.0, 1.0, -2.0], [1.0, 1.0, -2.0], [-2.0, -2.0, 4.0]], "vectors 0 and 1 are not obtuse");
    let pairs =
        Array2::from_shape_fn((4, 4), |(i, j)| f64::from(i / 2 == j / 2) * if i == j { 1.0 } else { -1.0 });
    says(pairs, "disconnected: no path joins vertex 0");
    says(Array2::zeros((3, 2)), "has length 2, expected 3");
}

#[test]
fn a_bad_graph() {
    let says = |ends: &[[u32; 2]], weights: &[f64], expected| {
        assert_says(Lattice::from_graph(3, ends, weights), expected)
    };
    says(&[[0, 1], [2, 2]], &[1.0, 1.0], "edge 1 is a loop");
    says(&[[0, 3], [1, 2]], &[1.0, 1.0], "edge 0 ends at vertex 3, but there are only 3");
    for weight in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        says(&[[0, 1], [1, 2]], &[1.0, weight], "must be positive and finite");
    }
    says(&[[1, 2], [2, 1]], &[1.0, 1.0], "no path joins vertex 0");
    says(&[], &[], "disconnected");
    let last = vfk::MAX_EDGES as u32;
    assert_says(
        Lattice::from_graph(vfk::MAX_EDGES + 1, &[[0, last], [1, 0], [2, 3]], &[1.0; 3]),
        "joins vertex 2",
    );
    says(&[[0, 1]], &[], "weights has length 0");
    assert_says(Lattice::from_graph(1, &[], &[]), "n = 0");
    assert_says(Lattice::from_graph(usize::MAX, &[], &[]), "over the limit");
}

#[test]
fn a_bad_target() {
    let lattice = Lattice::new(array![[1.0, 0.0], [-0.5, 1.0], [-0.5, -1.0]].view()).unwrap();
    assert_says(lattice.decode(array![1.0].view()), "the target has length 1, expected 2");
    assert_says(lattice.decode(array![1.0, f64::INFINITY].view()), "entry 1 of target 0 is NaN or infinite");
    for far in [1e15, 1e19, f64::MAX] {
        assert_says(lattice.decode(array![far, -far].view()), "too far out for exact coefficients");
    }
    assert_says(lattice.decode(array![1e7_f32, 0.0].view()), "too far out");
    let tiny = Lattice::new(array![[1e-100], [-1e-100]].view()).unwrap();
    assert_says(tiny.decode(array![0.0_f32].view()), "too large or too small for single precision");
}

/// The smallest lattices take a shortcut when only coefficients are wanted. It must check the lengths too.
#[test]
fn arrays_of_the_wrong_length() {
    for n in 2..=6 {
        // These vectors sum to zero, and each pair is obtuse.
        let vectors = Array2::from_shape_fn((n + 1, n), |(row, column)| match row {
            _ if row == n => 0.1 * (n - 1) as f64 - 1.0,
            _ if row == column => 1.0,
            _ => -0.1,
        });
        let lattice = Lattice::new(vectors.view()).unwrap();
        let decode = |entries, count| {
            let outputs = Outputs { coefficients: Some(&mut vec![0; count]), ..Outputs::default() };
            lattice.decode_into(&vec![0.25; entries], outputs)
        };
        assert_eq!(decode(n, n), Ok(()));
        for found in [n - 1, n + 1] {
            let wrong = |what| Err(Error::Length { what, found, expected: n });
            assert_eq!(decode(found, n), wrong("the target"));
            assert_eq!(decode(found, found), wrong("the target"));
            assert_eq!(decode(n, found), wrong("coefficients"));
        }
    }
}
