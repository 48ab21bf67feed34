//! Dense boxes: orthogonal parts, targets far outside, and wide ranges.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use vfk::Options;

use super::channel::Ranges;
use crate::support::lattices::{orthonormal, product};
use crate::support::oracle::distance_sq;
use crate::support::random::Random;

/// Every word of a box, with its squared distance, nearest first.
fn exhaustive(basis: ArrayView2<f64>, target: ArrayView1<f64>, ranges: &Ranges) -> Vec<(f64, Vec<i64>)> {
    let mut words = vec![Vec::new()];
    for (&lower, &upper) in ranges.lower.iter().zip(&ranges.upper) {
        words = words
            .iter()
            .flat_map(|word| (lower..=upper).map(move |level| [word, &[level][..]].concat()))
            .collect();
    }
    let mut all: Vec<_> =
        words.into_iter().map(|word| (distance_sq(basis, target, ArrayView1::from(&word)), word)).collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    all
}

#[test]
fn parts_are_decoded_apart_at_their_own_scales() {
    let random = &mut Random(50);
    for (count, decades, is_rotated) in [(60, 0.0, false), (5, 14.0, false), (12, 5.0, true)] {
        let (n, own) = (3 * count, Ranges::pam(3, 4));
        let scales: Vec<_> = (0..count).map(|part| 10_f64.powf(decades * (part % 2) as f64)).collect();
        let blocks: Vec<_> = scales.iter().map(|&scale| random.matrix(3, 3) * scale).collect();
        let targets: Vec<_> = blocks.iter().map(|block| (random.normals(3) + 1.5).dot(block)).collect();
        // The parts' vectors are interleaved.
        let mut basis = Array2::zeros((n, n));
        (0..count)
            .for_each(|part| basis.slice_mut(s![part..;count, 3 * part..3 * part + 3]).assign(&blocks[part]));
        let mut target: Array1<f64> = targets.iter().flatten().copied().collect();
        if is_rotated {
            let rotation = orthonormal(n, n, random);
            (basis, target) = (product(basis.view(), rotation.view()), target.dot(&rotation));
        }
        let (lattice, ranges) =
            (Options::new().node_limit(100_000).general(basis.view()).unwrap(), Ranges::pam(n, 4));
        let found = lattice.decode_bounded(target.view(), ranges.bounds()).unwrap().coefficients;
        let llrs = lattice
            .decode_soft(target.view(), ranges.bounds(), 0.5)
            .unwrap()
            .into_shape_with_order((n, 2))
            .unwrap();
        let mut least_gap = (f64::INFINITY, found.clone());
        for part in 0..count {
            let all = exhaustive(blocks[part].view(), targets[part].view(), &own);
            assert_eq!(found.slice(s![part..;count]).to_vec(), all[0].1);
            let least = |i: usize| {
                (0..4).map(|level| all.iter().find(|word| word.1[i] == level).unwrap().0).collect()
            };
            for (llr, expected) in
                llrs.slice(s![part..;count, ..]).iter().zip(own.differences(&[least(0), least(1), least(2)]))
            {
                assert!((llr - expected).abs() < 1e-8 * scales[part].powi(2), "{llr} for {expected}");
            }
            if all[1].0 - all[0].0 < least_gap.0 {
                least_gap = (all[1].0 - all[0].0, found.clone());
                least_gap.1.slice_mut(s![part..;count]).assign(&ArrayView1::from(&all[1].1));
            }
        }
        let list = lattice.decode_list(target.view(), 2, Some(ranges.bounds())).unwrap();
        assert_eq!([&list[0].coefficients, &list[1].coefficients], [&found, &least_gap.1]);
    }
}

#[test]
fn a_target_far_outside_takes_few_nodes() {
    let random = &mut Random(51);
    for trial in 0..60 {
        let n = [4, 9, 14, 30, 48][trial % 5];
        let (basis, ranges) = (random.matrix(n, n + 4), Ranges::pam(n, if n < 9 { 8 } else { 2 }));
        let target = (random.normals(n) * 10_f64.powf(random.uniform(1.5, 9.0))).dot(&basis);
        let found = Options::new()
            .node_limit(1_000_000)
            .general(basis.view())
            .unwrap()
            .decode_bounded(target.view(), ranges.bounds())
            .unwrap();
        if n <= 14 {
            assert!(
                found.distance_sq <= exhaustive(basis.view(), target.view(), &ranges)[0].0 * (1.0 + 1e-12)
            );
        }
        // No single step helps.
        for (i, vector) in basis.axis_iter(Axis(0)).enumerate().filter(|_| n > 14) {
            let step = &vector * (1 - 2 * found.coefficients[i]) as f64;
            assert!(step.dot(&step) >= 2.0 * step.dot(&(&target - &found.point)));
        }
    }
}

/// Held where they were found or at their bounds, the coefficients near a bound leave a problem without bounds.
#[test]
fn polynomials_with_16_bit_coefficients_do_not_stall() {
    let random = &mut Random(52);
    for trial in 0..60 {
        let n = 3 + trial % 6;
        let basis = Array2::from_shape_fn((n, 2 * n + 1), |(power, k)| {
            (k as f64 / (2 * n) as f64).powi(power as i32)
        });
        let mut reals = Array1::from_shape_simple_fn(n, || random.uniform(5000.0, 60_000.0));
        reals[random.below(n)] = [-17_000.0, 80_000.0][trial % 2];
        let target = reals.dot(&basis);
        let lattice = Options::new().node_limit(3_000_000).general(basis.view()).unwrap();
        let found = lattice.decode_bounded(target.view(), Ranges::pam(n, 65_536).bounds()).unwrap();
        let (free, held): (Vec<_>, Vec<_>) =
            (0..n).partition(|&i| (500..65_000).contains(&found.coefficients[i]));
        let others = vfk::Lattice::general(basis.select(Axis(0), &free).view()).unwrap();
        let least_with = |value: &dyn Fn(i64) -> i64| {
            let rest = held
                .iter()
                .fold(target.clone(), |rest, &i| rest - &basis.row(i) * value(found.coefficients[i]) as f64);
            others.decode(rest.view()).unwrap().distance_sq
        };
        assert!(!held.is_empty() && (found.distance_sq / least_with(&|value| value) - 1.0).abs() < 1e-9);
        assert!(
            found.distance_sq <= least_with(&|value| if value < 500 { 0 } else { 65_535 }) * (1.0 + 1e-9)
        );
    }
}
