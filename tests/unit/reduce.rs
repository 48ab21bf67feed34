//! Every reduction must leave a reduced basis. One that did not would only make the searches slow.

use super::decorrelate::Decorrelation;
use super::in_place::Reduction;
use super::precise::Precise;
use super::reduced::Reduced;
use crate::memory::Memory;
use crate::numeric::{Matrix, Random, Real, Simd};

/// Whether the `n` rows are size-reduced and meet Lovász's condition, by a Gram-Schmidt of its own.
fn is_lll_reduced<T: Real>(rows: &[T], n: usize) -> bool {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut orthogonal = Vec::<Vec<f64>>::new();
    rows.chunks(rows.len() / n).all(|row| {
        let mut rest: Vec<f64> = row.iter().map(|entry| entry.to_f64()).collect();
        let (mut is_size_reduced, mut least_height_sq) = (true, 0.0);
        for earlier in &orthogonal {
            let mu = dot(&rest, earlier) / dot(earlier, earlier);
            rest.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= mu * other);
            is_size_reduced &= mu.abs() <= 0.52;
            least_height_sq = (0.98 - mu * mu) * dot(earlier, earlier);
        }
        let is_high = dot(&rest, &rest) >= least_height_sq;
        orthogonal.push(rest);
        is_size_reduced && is_high
    })
}

/// Knapsack bases of `n` by `n + 1`, with weights of so many `bits`.
fn bases(bits: i32) -> impl Iterator<Item = (usize, Vec<f64>)> {
    let mut random = Random::new(1);
    [2, 3, 5, 8, 13, 30].into_iter().map(move |n| {
        let entry = |at: usize| match at % (n + 1) {
            axis if axis == n => ((1.0 + random.unit()) * 2_f64.powi(bits)).round(),
            axis => f64::from(axis == at / (n + 1)),
        };
        let basis: Vec<_> = (0..n * (n + 1)).map(entry).collect();
        assert!(!is_lll_reduced(&basis, n));
        (n, basis)
    })
}

#[test]
fn moderate_and_skewed_bases_are_reduced() {
    for (n, basis) in bases(12).chain(bases(40)) {
        let reduced = Reduced::new(&Precise::new(basis, n + 1).unwrap(), Simd::detect(), || Ok(())).unwrap();
        assert!(is_lll_reduced(&reduced.vectors.high, n), "n = {n}");
    }
}

#[test]
fn bases_are_reduced_in_place_in_both_precisions() {
    fn check<T: Real>(bits: i32) {
        for (n, basis) in bases(bits) {
            let heap = &mut Memory::Heap;
            let given = Matrix::from_fn(n, n + 1, heap, &|i, axis| T::of(basis[i * (n + 1) + axis])).unwrap();
            let mut reduction = Reduction::take(n, n + 1, heap).unwrap();
            reduction.reduce(Simd::detect(), &given).unwrap();
            assert!(is_lll_reduced(&reduction.vectors, n), "n = {n} in {} precision", T::NAME);
        }
    }
    check::<f32>(12);
    check::<f64>(40);
}

/// Decorrelation leaves out the size reduction, which would not shrink the search.
#[test]
fn no_swap_would_gain_after_decorrelation() {
    for (n, basis) in bases(8) {
        let mut covariance = Precise::new(basis, n + 1).unwrap().gram(Simd::detect()).unwrap();
        let factored =
            Decorrelation::new(Simd::detect(), &mut covariance, &[0.0; 30][..n]).unwrap().unwrap().factored;
        for k in 1..n {
            let mu = factored.row(k)[k - 1] - factored.row(k)[k - 1].round();
            assert!(factored.heights_sq[k] >= (0.79 - mu * mu) * factored.heights_sq[k - 1], "n = {n}");
        }
    }
}
