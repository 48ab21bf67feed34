//! Detection on a resource grid, against exhaustive search.

mod c;
mod refusals;
mod slot;

use c::Type::*;
use c::*;
use slot::{Found, Noise, Setting, Slot, at};
use vfk::num_complex::Complex64;

use crate::support::random::Random;

const FIXED_TIME: u32 = 1;

/// Widths and antennas that reach every detector.
const LINKS: &[(&[u32], usize)] = &[
    (&[1], 1),
    (&[8], 2),
    (&[2, 2], 2),
    (&[4, 4], 3),
    (&[1, 1], 2),
    (&[6, 6], 2),
    (&[1, 10], 2),
    (&[8, 2], 1),
    (&[4, 4, 2], 3),
    (&[1, 8, 1], 2),
    (&[2, 2, 2, 2], 4),
    (&[2, 1, 6, 2], 5),
    (&[1, 2, 1, 4, 1], 4),
];

/// Any setting for a link.
fn draw((widths, receive): (&'static [u32], usize), random: &mut Random) -> Setting {
    let shape = [[1, 1, 9], [3, 1, 5], [2, 3, 2], [9, 2, 1], [1, 1, 1]][random.below(5)];
    Setting {
        shape,
        shared: [0; 3].map(|_| random.below(2) == 0),
        noise: [Noise::Common, Noise::ByAntenna, Noise::Interference][random.below(3)],
        deviation: 10_f64.powf(random.uniform(-1.7, 0.3)),
        priors: [0.0, 0.0, 0.0, 1.0, 5.0][random.below(5)],
        samples: [F64, F32, Bf16, I16, I8][random.below(5)],
        llrs: [F64, F32, Bf16, I16, I8][random.below(5)],
        limit: [3.0, 12.0, 50.0, f64::INFINITY][random.below(4)],
        ..Setting::new(widths, receive)
    }
}

/// Detects slots that `change` has altered, on every link. All must be exact.
fn on_every_link(rounds: u64, change: impl Fn(&mut Setting), alter: impl Fn(&mut Slot, &mut Random)) {
    let random = &mut Random(rounds);
    for (seed, &link) in (0..rounds).flat_map(|_| LINKS).enumerate() {
        let mut setting = draw(link, random);
        change(&mut setting);
        let mut slot = Slot::new(&setting, seed as u64, Some(random));
        alter(&mut slot, random);
        assert_eq!(slot.detect(), Ok(()), "{setting:?}");
        assert_eq!(slot.assert_exact(), slot.sent.len(), "{setting:?}");
    }
}

fn in_floats(setting: &mut Setting) {
    setting.samples = if setting.samples == F64 { F64 } else { F32 };
    setting.llrs = setting.samples;
}

#[test]
fn every_type_layout_and_noise_is_exact() {
    on_every_link(30, |_| {}, |_, _| {});
}

#[test]
fn certain_bits_lose_no_precision() {
    let with_priors = |setting: &mut Setting| {
        in_floats(setting);
        setting.priors = 2.0;
    };
    on_every_link(4, with_priors, |slot, random| {
        for (place, index) in slot
            .setting
            .places()
            .flat_map(|place| slot.setting.bits().map(move |index| (place, index)))
            .collect::<Vec<_>>()
        {
            if let Some(&size) = [1e3, 1e20, f64::INFINITY].get(random.below(8)) {
                slot.array(PRIORS).set(at(place, index), 0, size * random.normal().signum());
            }
        }
    });
}

#[test]
fn dead_faint_and_equal_streams() {
    on_every_link(6, in_floats, |slot, random| {
        let streams = slot.setting.widths.len();
        let (one, other) = (random.below(streams), random.below(streams));
        let (factor, given) =
            ([0.0, 1e-20, 1e-9, 1e-4, 1.0, -1.0][random.below(6)], slot.array(CHANNELS).clone());
        for place in slot.setting.places() {
            for (antenna, part) in (0..slot.setting.receive).flat_map(|antenna| [(antenna, 0), (antenna, 1)])
            {
                slot.array(CHANNELS).set(
                    at(place, [one, antenna]),
                    part,
                    factor * given.get(at(place, [other, antenna]), part),
                );
            }
        }
    });
}

#[test]
fn any_scale_of_gains_samples_and_noise() {
    on_every_link(8, in_floats, |slot, random| {
        let range = if slot.setting.samples == F64 { 140.0 } else { 16.0 };
        let common = 10_f64.powf(random.uniform(-range, range));
        // A fade, samples far outside the constellation, or noise that is said to be much less than it is.
        let [gains, samples, noise] =
            [[1.0; 3], [1e-7, 1.0, 1.0], [1e-14, 1.0, 1.0], [1.0, 1e6, 1.0], [1.0, 1.0, 0.01]]
                [random.below(5)];
        for (which, factor) in [
            (CHANNELS, gains * common),
            (RECEIVED, samples * common),
            (VARIANCES, noise * common * common),
            (COVARIANCES, noise * common * common),
        ] {
            slot.arrays[which].iter_mut().for_each(|array| array.scale *= factor);
        }
    });
}

#[test]
fn an_antenna_of_infinite_variance_is_left_out_whatever_it_holds() {
    for &(widths, receive) in LINKS {
        let setting = Setting { noise: Noise::ByAntenna, ..Setting::new(widths, receive) };
        let mut slot = Slot::new(&setting, 3, None);
        setting.places().for_each(|place| slot.array(VARIANCES).set(at(place, [0, 0]), 0, f64::INFINITY));
        let mut spoilt = slot.clone();
        for place in setting.places() {
            [CHANNELS, RECEIVED]
                .into_iter()
                .for_each(|which| spoilt.set(which, at(place, [0, 0]), f64::NAN.into()));
        }
        assert_eq!((slot.detect(), spoilt.detect()), (Ok(()), Ok(())));
        assert_eq!(slot.found(), spoilt.found());
        // With one antenna nothing is left, and no energy to measure errors against.
        assert!(
            receive == 1 && slot.found().iter().all(|found| found.llrs.iter().all(|llr| llr.abs() < 1e-20))
                || slot.assert_exact() == slot.sent.len()
        );
    }
}

/// The same slot with a copy of the channel and the noise for each resource element.
fn unshared(slot: &Slot, random: &mut Random) -> Slot {
    let mut copy = Slot::new(&Setting { shared: [false; 3], ..slot.setting.clone() }, 0, Some(random));
    let (streams, receive, widest) = (
        slot.setting.widths.len(),
        slot.setting.receive,
        *slot.setting.widths.iter().max().unwrap() as usize,
    );
    for (which, [rows, columns, parts]) in
        [[streams, receive, 2], [receive, 1, 2], [receive, 1, 1], [receive, receive, 2], [streams, widest, 1]]
            .into_iter()
            .enumerate()
    {
        let Some(from) = &slot.arrays[which] else { continue };
        for place in slot.setting.places() {
            for entry in 0..rows * columns * parts {
                let index = at(place, [entry / parts / columns, entry / parts % columns]);
                copy.array(which).set(index, entry % parts, from.get(index, entry % parts));
            }
        }
    }
    copy
}

#[test]
fn results_depend_on_neither_the_layout_nor_the_threads() {
    let random = &mut Random(5);
    let larger: &[(&[u32], usize)] = &[(&[8, 8], 2), (&[6; 4], 4), (&[8; 3], 3), (&[2; 8], 8)];
    for (seed, &link) in (0..5).flat_map(|_| LINKS.iter().chain(larger)).enumerate() {
        let mut setting = Setting {
            shape: [5, 3, 19],
            nodes: [0, 0, 3, 150][random.below(4)],
            flags: random.below(3) as u32 / 2,
            ..draw(link, random)
        };
        setting.deviation = setting.deviation.min(if larger.contains(&link) { 0.08 } else { 1.0 });
        let mut plain = Slot::new(&setting, seed as u64, None);
        let outcome = plain.detect();
        assert_eq!(outcome.is_ok(), setting.flags != 0 || plain.found().iter().all(|found| found.is_proved));
        let mut others = [Slot::new(&setting, seed as u64, Some(random)), unshared(&plain, random)];
        for (index, other) in others.iter_mut().enumerate() {
            let (detector, mut grid) = (other.detector(), Grid { threads: 0, ..other.describe() });
            let mut workspace = vec![0xff; detector.workspace_size(&grid) + 1];
            if index == seed % 2 {
                grid = Grid {
                    workspace: workspace[1..].as_mut_ptr(),
                    workspace_size: workspace.len() - 1,
                    ..grid
                };
            }
            assert_eq!(detector.detect(&grid), outcome);
            for (element, (found, expected)) in other.found().iter().zip(plain.found()).enumerate() {
                assert_eq!(*found, expected, "{setting:?}: element {element} of layout {index}");
            }
        }
    }
}

#[test]
fn what_is_proved_within_a_limit_or_in_fixed_time_is_exact() {
    let (random, mut proved, mut all) = (&mut Random(6), [0; 2], [0; 2]);
    for (seed, &link) in (0..10).flat_map(|_| LINKS).enumerate() {
        let flags = random.below(2);
        let mut slot = Slot::new(
            &Setting { nodes: 1 << random.below(8), flags: flags as u32, ..draw(link, random) },
            seed as u64,
            None,
        );
        let outcome = slot.detect();
        let count = slot.assert_exact();
        assert_eq!(outcome.err().map(|error| error.0), (count < slot.sent.len() && flags == 0).then_some(24));
        assert!(slot.found().iter().all(|found| found.llrs.iter().all(|llr| llr.abs() < 1e6)));
        proved[flags] += count;
        all[flags] += slot.sent.len();
    }
    assert!(
        (0..2).all(|flags| proved[flags] > all[flags] / 5 && proved[flags] < all[flags]),
        "{proved:?} of {all:?}"
    );
}

/// The information in a bit's LLR, at the best scale.
fn rate(slot: &Slot) -> f64 {
    let signed = |(found, sent): (Found, &Vec<u8>)| {
        found.llrs.into_iter().zip(sent.clone()).map(|(llr, bit)| if bit == 0 { llr } else { -llr })
    };
    let llrs: Vec<_> = slot.found().into_iter().zip(&slot.sent).flat_map(signed).collect();
    let loss =
        |tenths| llrs.iter().map(|llr| (1.0 + (-llr * f64::from(tenths) / 10.0).exp()).log2()).sum::<f64>();
    1.0 - (5..13).map(loss).fold(f64::INFINITY, f64::min) / llrs.len() as f64
}

#[test]
fn fixed_time_and_few_nodes_keep_nearly_all_the_information() {
    for (widths, deviation) in [
        (&[6; 2][..], 0.12),
        (&[8; 2], 0.065),
        (&[2; 4], 0.8),
        (&[4; 4], 0.33),
        (&[8; 4], 0.08),
        (&[4, 6, 2], 0.25),
        (&[2; 6], 0.9),
    ] {
        for priors in [0.0, 1.5] {
            let setting =
                Setting { shape: [2, 1, 1000], deviation, priors, ..Setting::new(widths, widths.len()) };
            let [exact, fixed, few] = [(0, 0), (FIXED_TIME, 0), (0, 32)].map(|(flags, nodes)| {
                let mut slot = Slot::new(&Setting { flags, nodes, ..setting.clone() }, 7, None);
                assert!(slot.detect().is_ok() || nodes == 32);
                rate(&slot)
            });
            assert!(
                (0.7..0.92).contains(&exact) && fixed.min(few) > 0.97 * exact,
                "{setting:?}: {exact}, {fixed}, {few}"
            );
        }
    }
}

#[test]
fn a_bad_element_is_erased_and_the_rest_are_kept() {
    let random = &mut Random(8);
    let causes = ["its channel", "a received sample", "a noise variance", "its noise covariance", "a prior"];
    for (seed, &link) in (0..12).flat_map(|_| LINKS).enumerate() {
        let mut setting = Setting {
            shape: [3, 2, 13],
            shared: [seed % 2 == 0, false, false],
            flags: random.below(2) as u32,
            nodes: [0, 5][random.below(2)],
            ..draw(link, random)
        };
        in_floats(&mut setting);
        let mut sound = Slot::new(&setting, seed as u64, Some(random));
        let (mut slot, which) = (
            sound.clone(),
            (0..).map(|_| random.below(5)).find(|&which| sound.arrays[which].is_some()).unwrap(),
        );
        let values: &[f64] = [
            &[f64::NAN, f64::INFINITY][..],
            &[f64::NAN, f64::NEG_INFINITY],
            &[f64::NAN, 0.0, -1.0],
            &[f64::NAN, 0.0, -1.0, f64::INFINITY],
            &[f64::NAN],
        ][which];
        let bad = [0; 2].map(|_| setting.shape.map(|extent| random.below(extent)));
        bad.iter().for_each(|&place| {
            slot.array(which).set(at(place, [0, 0]), 0, values[random.below(values.len())])
        });
        let is_shared = setting.shared[0] && ![RECEIVED, PRIORS].contains(&which);
        let is_bad = |place: [usize; 3]| {
            bad.iter().any(|bad| bad[1..] == place[1..] && (is_shared || bad[0] == place[0]))
        };

        let (index, place) = setting.places().enumerate().find(|&(_, place)| is_bad(place)).unwrap();
        let (status, message) = slot.detector().detect(&Grid { threads: 0, ..slot.describe() }).unwrap_err();
        let expected = format!(
            "resource element {index}, at {place:?}, is the first that was erased: {}",
            causes[which]
        );
        assert!(status == 25 && message.starts_with(&expected), "{message}, for {expected}");
        assert!(sound.detect().is_ok() || setting.nodes == 5);
        for ((place, found), kept) in setting.places().zip(slot.found()).zip(sound.found()) {
            let erased =
                Found { bits: vec![0; kept.bits.len()], llrs: vec![0.0; kept.bits.len()], is_proved: false };
            assert_eq!(found, if is_bad(place) { erased } else { kept }, "{setting:?} at {place:?}");
        }
    }
}

#[test]
fn a_singular_covariance_is_erased() {
    let mut slot = Slot::new(
        &Setting { noise: Noise::Interference, shape: [1; 3], ..Setting::new(&[2, 2], 2) },
        0,
        None,
    );
    let source = [Complex64::new(0.3, 0.7), Complex64::new(-1.1, 0.2)];
    (0..4).for_each(|entry| {
        slot.set(COVARIANCES, [0, 0, 0, entry / 2, entry % 2], source[entry / 2] * source[entry % 2].conj())
    });
    assert_eq!(slot.detect().unwrap_err().0, 25);
}

#[test]
fn llrs_may_replace_the_priors_and_streams_may_follow_each_other() {
    let setting = Setting { priors: 2.0, llrs: I8, ..Setting::new(&[4, 1, 6], 3) };
    let mut slot = Slot::new(&setting, 9, None);
    let mut packed = Array::new(I8, slot.array(PRIORS).scale, 1, at(setting.shape, [0, 11]), None);
    for place in setting.places() {
        setting.bits().enumerate().for_each(|(bit, index)| {
            packed.set(at(place, [0, bit]), 0, slot.array(PRIORS).get(at(place, index), 0))
        });
    }
    slot.detect().unwrap();
    let mut grid = slot.describe();
    grid.arrays[PRIORS] = packed.describe();
    grid.arrays[LLRS] = grid.arrays[PRIORS];
    slot.detector().detect(&grid).unwrap();
    for (place, found) in setting.places().zip(slot.found()) {
        assert_eq!(found.llrs, (0..11).map(|bit| packed.get(at(place, [0, bit]), 0)).collect::<Vec<_>>());
    }
}

#[test]
fn bits_alone_need_no_noise() {
    for (&(widths, receive), flags) in LINKS
        .iter()
        .flat_map(|link| [(link, 0), (link, FIXED_TIME)])
        .filter(|((widths, receive), _)| widths.len() <= *receive)
    {
        let mut slot =
            Slot::new(&Setting { deviation: 1e-4, flags, ..Setting::new(widths, receive) }, 10, None);
        slot.detect().unwrap();
        slot.array(BITS).bytes.fill(GAP);
        let mut grid = slot.describe();
        grid.arrays[VARIANCES] = ABSENT;
        grid.arrays[LLRS] = ABSENT;
        slot.detector().detect(&grid).unwrap();
        assert!(slot.found().iter().map(|found| &found.bits).eq(&slot.sent), "{widths:?} with flags {flags}");
    }
}
