//! The detector's calls: batches, threads, symbols and refusals.

use vfk::num_complex::{Complex32, Complex64};
use vfk::{Detections, Detector, Error};

use crate::support::links::{Precision, Target, detect, symbol};
use crate::support::random::Random;

#[test]
fn results_depend_on_neither_the_batch_nor_the_threads() {
    fn check<T: Precision>(widths: &[u32], receive: usize, nodes: u64) {
        let random = &mut Random(21);
        let mut any = || {
            let mut target = Target::rayleigh(random, widths, receive);
            match random.below(8) {
                0 => target.columns[0] = target.columns[1].clone(),
                1 => target.columns[1].fill(Complex64::ZERO),
                _ => {}
            }
            let (noise, scale) =
                ([0.02, 0.2, 0.6, 30.0][random.below(4)], [1.0, 1.0, 1.0, 1e-9][random.below(4)]);
            target.send(random, noise).scaled(scale)
        };
        let targets: Vec<_> = (0..501).map(|_| any()).collect();
        let detector = Detector::new(receive, widths, 30.0, nodes).unwrap();
        let alone: Vec<_> = targets.chunks(1).flat_map(|target| detect::<T>(&detector, target, 1)).collect();
        for threads in [1, 2, 0] {
            for (index, (together, alone)) in
                detect::<T>(&detector, &targets, threads).iter().zip(&alone).enumerate()
            {
                assert_eq!(together, alone, "{widths:?} with {nodes} nodes: target {index}");
            }
        }
    }
    for (widths, receive) in [(&[8, 6][..], 2), (&[2, 4, 1], 2), (&[4; 4], 4), (&[6, 1, 2, 4, 2], 6)] {
        for nodes in [1, 7, 200, 0] {
            check::<f64>(widths, receive, nodes);
            check::<f32>(widths, receive, nodes);
        }
    }
}

#[test]
fn symbols_are_those_of_the_standard() {
    for width in [1, 2, 4, 6, 8, 10] {
        let bits: Vec<_> =
            (0..1 << width).flat_map(|code| (0..width).map(move |bit| (code >> bit & 1) as u8)).collect();
        let (mut double, mut single) = (vec![Complex64::ZERO; 1 << width], vec![Complex32::ZERO; 1 << width]);
        let detector = Detector::new(1, &[width], 1.0, 0).unwrap();
        detector.modulate(&bits, &mut double).and(detector.modulate(&bits, &mut single)).unwrap();
        for ((bits, double), single) in bits.chunks(width as usize).zip(&double).zip(single) {
            assert!((double - symbol(bits)).norm_sqr() < 1e-30);
            assert!((double - Complex64::new(single.re.into(), single.im.into())).norm_sqr() < 1e-13);
        }
        assert!(
            (double.iter().map(Complex64::norm_sqr).sum::<f64>() / double.len() as f64 - 1.0).abs() < 1e-14
        );
    }
    assert_eq!(symbol(&[1, 0, 1, 0]), Complex64::new(-3.0, 1.0) / 10_f64.sqrt());
    let refusal = Detector::new(1, &[2], 1.0, 0).unwrap().modulate(&[0, 2], &mut [Complex64::ZERO]);
    assert_eq!(refusal, Err(Error::BadBit { index: 1, bit: 2 }));
}

#[test]
fn bad_links_are_refused() {
    let refusal =
        |receive, widths: &[u32], limit| Detector::new(receive, widths, limit, 0).unwrap_err().to_string();
    assert_eq!(refusal(4, &[2; 17], 1.0), "the number of streams is 17, over the limit of 16");
    assert_eq!(refusal(257, &[2], 1.0), "the number of receiving antennas is 257, over the limit of 256");
    assert!(refusal(0, &[2], 1.0).contains("0 antennas") && refusal(1, &[], 1.0).contains("0 streams"));
    assert!(refusal(2, &[2, 3], 1.0).starts_with("stream 1 has 3 bits"));
    assert!(
        [0.0, -1.0, f64::NAN].into_iter().all(|limit| refusal(2, &[2], limit).contains("must be positive"))
    );
}

#[test]
fn a_bad_target_is_named_and_nothing_is_written() {
    let detector = Detector::new(3, &[2; 3], f64::INFINITY, 0).unwrap();
    for threads in [1, 2] {
        let refusal = |spoil: fn(&mut [Complex64], &mut [Complex64], &mut [f64])| {
            let (mut channels, mut received, mut variances) =
                ([Complex64::ONE; 900], [Complex64::I; 300], [1.0; 100]);
            spoil(&mut channels, &mut received, &mut variances);
            let (mut bits, mut llrs) = ([7; 600], [7.0; 600]);
            let outputs = Detections { bits: Some(&mut bits), llrs: Some(&mut llrs), proved: None };
            let error = detector.detect(&channels, &received, &variances, outputs, threads).unwrap_err();
            assert!(bits == [7; 600] && llrs == [7.0; 600]);
            error.to_string()
        };
        assert_eq!(
            refusal(|h, _, _| h[895].im = f64::NAN),
            "entry 4 of the channel of resource element 99 is NaN or infinite"
        );
        assert!(
            refusal(|_, y, _| y[30].re = f64::INFINITY).contains("received samples of resource element 10 ")
        );
        assert!(
            refusal(|_, _, v| v[50] = 0.0)
                .starts_with("the noise variance of resource element 50 is not positive")
        );
        assert!(
            refusal(|_, _, v| v[51] = -1.0).contains("resource element 51")
                && refusal(|_, _, v| v[2] = f64::NAN).contains("resource element 2 ")
        );
    }
    let short = detector.detect(&[Complex64::ONE; 8], &[Complex64::ONE; 3], &[], Detections::default(), 1);
    assert_eq!(short, Err(Error::Length { what: "channels", found: 8, expected: 9 }));
}
