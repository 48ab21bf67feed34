//! Phase unwrapping, against the oracle on a lattice that the test builds itself.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayD, Dimension, array, s};
use vfk::unwrap_phase;

use crate::bad_input::assert_says;
use crate::support::oracle;
use crate::support::random::Random;

#[test]
fn no_set_of_samples_gains_from_a_turn() {
    let random = &mut Random(1);
    for trial in 0..120 {
        let shape: &[usize] = [&[20][..], &[5, 7], &[3, 4, 3], &[1, 16], &[4, 1, 5], &[9, 9]][trial % 6];
        let mut draw = |low, high| ArrayD::from_shape_simple_fn(shape, || random.uniform(low, high));
        let (wrapped, weights) =
            (draw(-3.1, 3.1), draw(-0.1 * (trial % 5) as f64, 1.0).mapv(|weight| weight.max(0.0)));
        let unwrapped = unwrap_phase(wrapped.view(), Some(weights.view())).unwrap();
        for ((after, before), &weight) in unwrapped.iter().zip(&wrapped).zip(&weights) {
            let turns = (after - before) / TAU;
            assert!(if weight == 0.0 { after.is_nan() } else { (turns - turns.round()).abs() < 1e-12 });
        }

        let samples: Vec<_> =
            weights.indexed_iter().filter(|(_, weight)| **weight > 0.0).map(|(at, _)| at).collect();
        let (mut vectors, mut residual) = (Array2::zeros((samples.len(), 3 * samples.len())), Vec::new());
        for (i, j) in (0..samples.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (a, b) = (&samples[i], &samples[j]);
            if a.slice().iter().zip(b.slice()).map(|(x, y)| x.abs_diff(*y)).sum::<usize>() == 1 {
                let length = weights[a].min(weights[b]).sqrt();
                (vectors[(i, residual.len())], vectors[(j, residual.len())]) = (length, -length);
                residual.push(length * (unwrapped[b] - unwrapped[a]) / TAU);
            }
        }
        let vectors = vectors.slice(s![1.., ..residual.len()]);
        assert!(oracle::best_subset_gain(vectors, Array1::from(residual).view()) < 1e-10, "trial {trial}");
    }
}

#[test]
fn a_noisy_hill_comes_back() {
    let random = &mut Random(2);
    let hill = Array2::from_shape_fn((128, 128), |(row, column)| {
        let (r, c) = (row as f64 / 128.0 - 0.5, column as f64 / 128.0 - 0.5);
        TAU * 128.0 / 24.0 * (-12.0 * (r * r + 2.0 * c * c)).exp()
    });
    for (noise, share) in [(0.3, 0.0), (1.07, 0.02)] {
        let noisy = &hill + &(random.matrix(128, 128) * noise);
        let unwrapped =
            unwrap_phase(noisy.mapv(|phase| phase - TAU * (phase / TAU).round()).t(), None).unwrap();
        let wrong =
            unwrapped.iter().zip(noisy.t()).filter(|(found, truth)| (*found - *truth).abs() > 1.0).count();
        assert!(wrong as f64 <= share * noisy.len() as f64, "{wrong} samples are a turn off");
    }
}

#[test]
fn masks_and_tiny_arrays() {
    let unwrapped = unwrap_phase(array![3.0, -3.0, f64::NAN, -3.0, 3.0].view(), None).unwrap();
    assert!(unwrapped[2].is_nan());
    assert_eq!([0, 1, 3, 4].map(|at| unwrapped[at]), [3.0, TAU - 3.0, -3.0, 3.0 - TAU]);
    assert_eq!(unwrap_phase(array![[[7.0]]].view(), None).unwrap(), array![[[7.0]]]);
    assert_eq!(unwrap_phase(Array2::zeros((0, 3)).view(), None).unwrap().dim(), (0, 3));
    let masked = unwrap_phase(array![1.0, f64::INFINITY].view(), Some(array![f64::NAN, 0.0].view())).unwrap();
    assert!(masked.iter().all(|sample| sample.is_nan()));

    let pair = array![0.0, 1.0];
    assert_says(unwrap_phase(array![0.0, f64::INFINITY].view(), None), "sample 1 is inf");
    assert_says(unwrap_phase(pair.view(), Some(array![1.0, -2.0].view())), "weight 1 is -2");
    assert_says(unwrap_phase(pair.view(), Some(array![1.0].view())), "differ in shape");
    assert_says(unwrap_phase(ArrayD::zeros(&[1; 4][..]).view(), None), "rank");
}
