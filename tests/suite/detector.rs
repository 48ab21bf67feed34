//! The detector's answers, against exhaustive search.

use vfk::Detector;
use vfk::num_complex::Complex64;

use crate::support::links::{Precision, Target, detect};
use crate::support::random::Random;

/// Widths and antennas: tall, square and wide, mixed, and up to both limits.
const LINKS: &[(&[u32], usize)] = &[
    (&[1], 1),
    (&[10], 3),
    (&[4, 4], 2),
    (&[1, 10], 2),
    (&[8, 2], 1),
    (&[6, 6], 9),
    (&[4, 4, 4], 3),
    (&[1, 10, 1], 3),
    (&[2, 8, 1], 2),
    (&[2, 2, 2, 2], 4),
    (&[4, 1, 6, 2], 4),
    (&[2, 4, 2, 2], 2),
    (&[1, 2, 1, 2], 256),
    (&[2, 2, 2, 2, 2, 2], 7),
    (&[1, 2, 1, 1, 4, 1, 1], 3),
];

fn assert_exact<T: Precision>(targets: &[Target], limit: f64) {
    let targets: Vec<_> = targets.iter().cloned().map(Target::rounded::<T>).collect();
    let detector = Detector::new(targets[0].received.len(), &targets[0].widths, limit, 0).unwrap();
    for (target, found) in targets.iter().zip(detect::<T>(&detector, &targets, 1)) {
        let (truth, slack) = (target.exhaustive(), T::ACCURACY * target.energy());
        assert!(
            found.proved && target.distance_of(&target.symbols(&found.bits)) <= truth.distance + slack,
            "{target:?}"
        );
        for (bit, (&llr, exact)) in found.llrs.iter().zip(truth.llrs).enumerate() {
            let error = (llr - exact.clamp(-limit, limit)).abs();
            assert!(
                error <= slack / target.variance && llr.abs() <= limit,
                "bit {bit}: {llr} for {exact} in {target:?}"
            );
            assert!(exact.abs() < limit + slack / target.variance || llr.abs() == limit);
        }
    }
}

/// Holds targets that `make` derives from Rayleigh channels to the truth, on every link and in both precisions.
fn on_every_link(limit: f64, make: impl Fn(Target, &mut Random) -> Target) {
    let random = &mut Random(11);
    for &(widths, receive) in LINKS {
        let targets: Vec<_> =
            (0..11).map(|_| make(Target::rayleigh(random, widths, receive), random)).collect();
        assert_exact::<f64>(&targets, limit);
        assert_exact::<f32>(&targets, limit);
    }
}

fn any_noise(target: Target, random: &mut Random) -> Target {
    let noise = 10_f64.powf(random.uniform(-2.5, 0.5));
    target.send(random, noise)
}

#[test]
fn ordinary_channels() {
    on_every_link(f64::INFINITY, any_noise);
}

#[test]
fn a_limit_clips_the_llrs_exactly() {
    on_every_link(4.0, any_noise);
}

/// Too many words to try, so the search without a limit is the judge of the windows and of the breadth-first search.
#[test]
fn a_limit_clips_the_llrs_of_large_constellations_exactly() {
    let random = &mut Random(17);
    let links = [
        (&[8, 8][..], 0.07),
        (&[10, 6], 0.1),
        (&[10; 3], 0.03),
        (&[4; 4], 0.4),
        (&[6; 4], 0.2),
        (&[10; 4], 0.03),
        (&[8, 2, 10, 4], 0.1),
    ];
    for (widths, noise) in links {
        let targets: Vec<_> = (0..150)
            .map(|_| Target::rayleigh(random, widths, widths.len()).send(random, noise).rounded::<f32>())
            .collect();
        let detector = |limit, nodes| Detector::new(widths.len(), widths, limit, nodes).unwrap();
        let exact = detect::<f64>(&detector(65.0, 0), &targets, 0);
        for (limit, nodes) in [(2.0, 0), (12.0, 0), (12.0, 2000), (60.0, 0)] {
            let found = [
                (detect::<f64>(&detector(limit, nodes), &targets, 0), f64::ACCURACY),
                (detect::<f32>(&detector(limit, nodes), &targets, 0), f32::ACCURACY),
            ];
            for (found, accuracy) in found {
                assert!(
                    found.iter().filter(|found| found.proved).count() > if nodes == 0 { 149 } else { 75 }
                );
                for ((found, exact), target) in
                    found.iter().zip(&exact).zip(&targets).filter(|((found, _), _)| found.proved)
                {
                    let slack = accuracy * target.energy() / target.variance;
                    let is_close =
                        |(llr, exact): (&f64, &f64)| (llr - exact.clamp(-limit, limit)).abs() <= slack;
                    assert!(
                        found.llrs.iter().zip(&exact.llrs).all(is_close),
                        "{widths:?} within {limit}: {found:?} for {exact:?}"
                    );
                }
            }
        }
    }
}

/// Rayleigh channels whose neighbouring antennas, at both ends, have this `correlation`.
fn correlated(random: &mut Random, widths: &[u32], correlation: f64) -> Target {
    let (mut target, fresh) =
        (Target::rayleigh(random, widths, widths.len()), (1.0 - correlation * correlation).sqrt());
    for (i, j) in (0..widths.len()).flat_map(|i| (1..widths.len()).map(move |j| (i, j))) {
        target.columns[i][j] = target.columns[i][j] * fresh + target.columns[i][j - 1] * correlation;
    }
    for (i, j) in (1..widths.len()).flat_map(|i| (0..widths.len()).map(move |j| (i, j))) {
        target.columns[i][j] = target.columns[i][j] * fresh + target.columns[i - 1][j] * correlation;
    }
    target
}

#[test]
fn a_correlated_channel_with_little_noise_takes_few_nodes() {
    let random = &mut Random(18);
    for (widths, noise) in [(&[8; 8][..], 0.0), (&[8; 8], 1e-4), (&[6; 12], 1e-5), (&[10; 4], 1e-4)] {
        let targets: Vec<_> = (0..20)
            .map(|_| Target { variance: 1e-7, ..correlated(random, widths, 0.9).send(random, noise) })
            .collect();
        let found = detect::<f64>(&Detector::new(widths.len(), widths, 20.0, 2000).unwrap(), &targets, 1);
        assert!(found.iter().all(|found| found.proved), "{widths:?} with noise {noise}");
    }
}

#[test]
fn single_precision_is_no_worse_than_cancellation_on_a_nearly_singular_channel() {
    let random = &mut Random(19);
    let targets: Vec<_> =
        (0..600).map(|_| correlated(random, &[6; 4], 0.995).send(random, 0.003).rounded::<f32>()).collect();
    let found = detect::<f32>(&Detector::new(4, &[6; 4], 100.0, 10).unwrap(), &targets, 1);
    assert!(found.iter().filter(|found| !found.proved).count() > 100);
    for (target, found) in targets.iter().zip(found) {
        let worst = cancellation(target, true).min(cancellation(target, false));
        assert!(
            target.distance_of(&target.symbols(&found.bits)) <= worst + f32::ACCURACY * target.energy(),
            "{found:?} for {target:?}"
        );
    }
}

#[test]
fn beside_the_boundaries() {
    on_every_link(f64::INFINITY, |target, random| {
        let margin = 10_f64.powf(random.uniform(-10.0, -2.0));
        target.send(random, 0.1).beside_a_boundary(random, margin)
    });
}

#[test]
fn dead_faint_and_equal_streams() {
    on_every_link(f64::INFINITY, |mut target, random| {
        let (one, other) = (random.below(target.widths.len()), random.below(target.widths.len()));
        let factor = [0.0, 1e-20, 1e-9, 1.0, 1.0, -1.0][random.below(6)];
        target.columns[one] = target.columns[other].iter().map(|sample| sample * factor).collect();
        any_noise(target, random)
    });
}

#[test]
fn noise_far_above_the_signal() {
    on_every_link(f64::INFINITY, |target, random| {
        let noise = 10_f64.powf(random.uniform(0.5, 6.0));
        target.send(random, noise)
    });
}

#[test]
fn any_scale() {
    let random = &mut Random(12);
    for &(widths, receive) in LINKS {
        let mut at = |scales: [f64; 5]| {
            scales.map(|scale| Target::rayleigh(random, widths, receive).send(random, 0.2).scaled(scale))
        };
        assert_exact::<f64>(&at([1e-150, 1e-40, 1.0, 1e-7, 1e150]), f64::INFINITY);
        assert_exact::<f32>(&at([1e-18, 1e-9, 1.0, 1e-5, 1e18]), f64::INFINITY);
    }
}

#[test]
fn a_stream_70_db_down_is_still_heard() {
    fn check<T: Precision>(relative: f64) {
        let random = &mut Random(13);
        for &(widths, receive) in LINKS.iter().filter(|(widths, receive)| widths.len() <= *receive) {
            let (mut target, weak) = (Target::rayleigh(random, widths, receive), random.below(widths.len()));
            target.columns[weak].iter_mut().for_each(|sample| *sample *= 10_f64.powf(-3.5));
            let target = target.send(random, 1e-4).rounded::<T>();
            let detector = Detector::new(receive, widths, f64::INFINITY, 0).unwrap();
            let (truth, found) = (target.exhaustive(), detect::<T>(&detector, &[target], 1).remove(0));
            assert_eq!(found.bits, truth.bits);
            for (llr, exact) in found.llrs.iter().zip(truth.llrs) {
                assert!(
                    (llr - exact).abs() <= relative * (1.0 + exact.abs()),
                    "{widths:?}: {llr} for {exact}"
                );
            }
        }
    }
    check::<f64>(1e-9);
    check::<f32>(3e-2);
}

#[test]
fn a_faded_subcarrier_gives_llrs_near_zero() {
    let random = &mut Random(14);
    for (widths, receive) in [(&[4, 4][..], 2), (&[6; 4], 4), (&[10; 16], 16)] {
        let detector = Detector::new(receive, widths, f64::INFINITY, 0).unwrap();
        for gain in [0.0, 1e-30, 1e-12, 1e-6] {
            let target = Target::rayleigh(random, widths, receive).scaled(gain).send(random, 1.0);
            let silent = Target { received: vec![Complex64::ZERO; receive], ..target.clone().scaled(0.0) };
            let targets = [target, Target { variance: 1.0, ..silent }];
            for found in
                detect::<f64>(&detector, &targets, 1).into_iter().chain(detect::<f32>(&detector, &targets, 1))
            {
                assert!(
                    found.proved && found.llrs.iter().all(|llr| llr.abs() < 1e-3),
                    "{widths:?} at {gain}: {found:?}"
                );
            }
        }
    }
}

#[test]
fn sixteen_streams() {
    let random = &mut Random(15);
    let targets = [8, 16].map(|receive| Target::rayleigh(random, &[1; 16], receive).send(random, 1.0));
    targets.chunks(1).for_each(|target| assert_exact::<f64>(target, f64::INFINITY));
}

/// The distance that zero forcing reaches, from the last stream to the first, or with the weakest left to last.
fn cancellation(target: &Target, is_sorted: bool) -> f64 {
    let dot =
        |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex64>();
    let (mut apart, mut order) = (target.columns.clone(), Vec::from_iter(0..target.widths.len()));
    for done in 0..order.len() {
        if is_sorted {
            let step = |stream: usize| 1.0 / f64::from((1 << target.widths[stream]) - 1);
            let size = |stream: usize| dot(&apart[stream], &apart[stream]).re * step(stream);
            order[done..].sort_by(|&a, &b| size(a).total_cmp(&size(b)));
        }
        let pivot = apart[order[done]].clone();
        for &stream in &order[done + 1..] {
            let share = dot(&pivot, &apart[stream]) / dot(&pivot, &pivot);
            apart[stream].iter_mut().zip(&pivot).for_each(|(sample, pivot)| *sample -= share * pivot);
        }
    }
    let mut rest = target.received.clone();
    for &stream in order.iter().rev() {
        let aim = dot(&apart[stream], &rest) / dot(&apart[stream], &apart[stream]);
        let alone = Target {
            widths: vec![target.widths[stream]],
            columns: vec![vec![Complex64::ONE]],
            received: vec![aim],
            variance: 1.0,
        };
        let symbol = alone.symbols(&alone.exhaustive().bits)[0];
        rest.iter_mut().zip(&target.columns[stream]).for_each(|(sample, gain)| *sample -= gain * symbol);
    }
    dot(&rest, &rest).re
}

#[test]
fn any_limit_on_nodes_is_no_worse_than_cancellation() {
    let random = &mut Random(16);
    for widths in [&[4, 6, 2][..], &[4; 4], &[2, 4, 6, 4, 2, 4]] {
        let targets: Vec<_> =
            (0..150).map(|_| Target::rayleigh(random, widths, widths.len()).send(random, 0.5)).collect();
        let within = |nodes| {
            detect::<f64>(&Detector::new(widths.len(), widths, f64::INFINITY, nodes).unwrap(), &targets, 1)
        };
        let (exact, mut proved) = (within(u64::MAX), Vec::new());
        for found in [1, 5, 40, 400, 1_000_000].map(within) {
            for ((target, found), exact) in targets.iter().zip(&found).zip(&exact) {
                let worst = cancellation(target, true).min(cancellation(target, false));
                assert!(target.distance_of(&target.symbols(&found.bits)) <= worst * (1.0 + 1e-9));
                assert!(
                    found
                        .llrs
                        .iter()
                        .zip(&found.bits)
                        .all(|(&llr, &bit)| llr.abs() < 1e4 && (llr == 0.0 || (llr < 0.0) == (bit == 1)))
                );
                assert!(!found.proved || found == exact);
            }
            proved.push(found.iter().filter(|found| found.proved).count());
        }
        assert!(proved.is_sorted() && proved[0] == 0 && proved[4] == targets.len(), "{proved:?}");
    }
}
