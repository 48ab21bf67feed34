//! Every shape of trellis, as a convolution and as a matrix, beside the judge.

use ndarray::Array1;
use vfk::{Lattice, Options, Outputs};

use super::channel::{Channel, Ranges, assert_agrees};
use crate::support::lattices::{orthonormal, product};
use crate::support::random::Random;

fn any_channel(trial: usize, random: &mut Random) -> Channel {
    let symbols = [1, 2, 3, 7, 24, 45, 80][random.below(7)];
    let count = 1 + random.below(3);
    let mut channel = match trial % 5 {
        0 | 1 => Channel::real(random.normals(count + trial % 3).as_slice().unwrap(), symbols),
        2 => Channel::complex(count.min(2), symbols, random),
        3 => Channel { taps: random.matrix(1, 2 * count + 1), step: 2 + random.below(2), symbols },
        _ => Channel { taps: random.matrix(3, 4 + count), step: 4, symbols: symbols.min(24) },
    };
    if channel.taps.ncols() > 3 && random.below(3) == 0 {
        let column = random.below(channel.taps.ncols());
        channel.taps.column_mut(column).fill(0.0);
    }
    channel
}

/// One constellation, or a different one for each input, or for each coefficient; perhaps with pilots, and far from 0.
fn any_ranges(channel: &Channel, random: &mut Random) -> Ranges {
    let (n, inputs) = (channel.shape().0, channel.taps.nrows());
    let memory = inputs * channel.taps.ncols().div_ceil(channel.step) - 1;
    let choices = &[2, 4, 3, 8, 5][..[5, 5, 3, 3, 2].get(memory).map_or(1, |&count| count)];
    let drawn: Vec<i64> = (0..n).map(|_| choices[random.below(choices.len())]).collect();
    let (period, pilots) =
        ([1, 1, inputs, n][random.below(4)], [usize::MAX, usize::MAX, 37, 5][random.below(4)]);
    let offset = [0, 0, -3, 10_000][random.below(4)];
    let lower: Vec<i64> = (0..n).map(|i| offset + i64::from(i % pilots == 2)).collect();
    let upper = (0..n).map(|i| lower[i] + if i % pilots == 2 { 0 } else { drawn[i % period] - 1 }).collect();
    Ranges { lower, upper }
}

/// Moves the target to just beside the bisector of the closest word and the best that differs from it in one place.
fn beside_a_boundary(channel: &Channel, target: &mut Array1<f64>, ranges: &mut Ranges, random: &mut Random) {
    let lattice = channel.lattice(Options::new());
    let best = lattice.decode_bounded(target.view(), ranges.bounds()).unwrap();
    let i = random.below(ranges.lower.len());
    let (lower, upper) = (ranges.lower[i], ranges.upper[i]);
    [ranges.lower[i], ranges.upper[i]] = [if best.coefficients[i] == lower { upper } else { lower }; 2];
    let other = lattice.decode_bounded(target.view(), ranges.bounds()).unwrap();
    [ranges.lower[i], ranges.upper[i]] = [lower, upper];
    let step = other.point - best.point;
    if upper > lower {
        let gap = other.distance_sq - best.distance_sq + 1e-7 * best.distance_sq * random.normal();
        target.scaled_add(gap / (2.0 * step.dot(&step)), &step);
    }
}

#[test]
fn every_shape_of_trellis_is_exact() {
    let random = &mut Random(20);
    for trial in 0..400 {
        let channel = any_channel(trial, random);
        let mut ranges = any_ranges(&channel, random);
        let mut target = channel.send(&ranges.draw(random), [0.05, 0.5, 30.0][random.below(3)], random);
        beside_a_boundary(&channel, &mut target, &mut ranges, random);
        let least = channel.least_by_level(&target, &ranges);
        let options = Options::new().portable(trial % 7 == 0);
        let lattice = channel.lattice(options);
        let word = assert_agrees(&lattice, &channel, &target, &ranges, &least);

        let mut workspace = vec![0xff; lattice.bounded_workspace_size::<f64>().unwrap() + 1];
        let mut again = vec![0; word.len()];
        let outputs = Outputs { coefficients: Some(&mut again), ..Outputs::default() };
        lattice
            .decode_bounded_with_workspace(
                target.as_slice().unwrap(),
                ranges.bounds(),
                outputs,
                &mut workspace[1..],
            )
            .unwrap();
        assert_eq!(again, word);
        if word.len() <= 48 {
            assert_agrees(
                &options.general(channel.matrix().view()).unwrap(),
                &channel,
                &target,
                &ranges,
                &least,
            );
        }
    }
}

/// So few nodes would prove nothing by a search.
#[test]
fn a_banded_matrix_takes_the_trellis_in_any_axes() {
    let random = &mut Random(21);
    let (channel, ranges) = (Channel::real(&[0.407, 0.815, 0.407], 120), Ranges::pam(120, 4));
    let target = channel.send(&ranges.draw(random), 0.3, random);
    let expected = channel.lattice(Options::new()).decode_bounded(target.view(), ranges.bounds()).unwrap();
    let (rotation, options) = (orthonormal(122, 122, random), Options::new().node_limit(1000));
    let rotated = options.general(product(channel.matrix().view(), rotation.view()).view()).unwrap();
    assert_eq!(
        rotated.decode_bounded(target.dot(&rotation).view(), ranges.bounds()).unwrap().coefficients,
        expected.coefficients
    );
    let narrow = options
        .general(channel.matrix().view())
        .unwrap()
        .decode_bounded(target.mapv(|entry| entry as f32).view(), ranges.bounds());
    assert_eq!(narrow.unwrap().coefficients, expected.coefficients);
}

#[test]
fn an_obtuse_band_gives_the_same_by_its_trellis_and_by_cuts() {
    let random = &mut Random(22);
    let (channel, ranges) = (Channel::real(&[0.78, 0.62], 40), Ranges::pam(40, 8));
    let target = channel.send(&ranges.draw(random), 0.4, random);
    let least = channel.least_by_level(&target, &ranges);
    let lattice = Lattice::from_basis(channel.matrix().view()).unwrap();
    assert_agrees(&lattice, &channel, &target, &ranges, &least);
    assert_agrees(&Lattice::general(channel.matrix().view()).unwrap(), &channel, &target, &ranges, &least);
}

#[test]
fn d_n_is_a_chain_at_any_length() {
    let random = &mut Random(23);
    for n in [1, 2, 9, 160, 5000] {
        // With its first coefficient held at 0, it is the channel (-1, 1).
        let (channel, mut ranges) = (Channel::real(&[-1.0, 1.0], n), Ranges::pam(n, 4));
        let target = channel.send(&ranges.draw(random), 0.4, random);
        let expected = ranges.differences(&channel.least_by_level(&target, &ranges));
        ranges.lower.insert(0, 0);
        ranges.upper.insert(0, 0);
        let llrs = Lattice::dn(n + 1, 1.0).unwrap().decode_soft(target.view(), ranges.bounds(), 0.5).unwrap();
        assert!(
            llrs.len() == 2 * n
                && llrs.iter().zip(expected).all(|(llr, expected)| (llr - expected).abs() < 1e-9)
        );
    }
}

#[test]
fn a_list_on_a_trellis_is_that_of_a_search() {
    let random = &mut Random(24);
    let (channel, ranges) = (Channel::real(&[0.5, 0.8, 0.3], 14), Ranges::pam(14, 3));
    let target = channel.send(&ranges.draw(random), 0.3, random);
    let list = |options: Options| {
        channel.lattice(options).decode_list(target.view(), 20, Some(ranges.bounds())).unwrap()
    };
    // The limit is too low for 580 passes over the trellis.
    assert_eq!(list(Options::new()), list(Options::new().node_limit(100_000)));

    let (channel, ranges) = (Channel::real(&[0.407, 0.815, 0.407], 300), Ranges::pam(300, 4));
    let target = channel.send(&ranges.draw(random), 0.2, random);
    let mut costs = channel.least_by_level(&target, &ranges).concat();
    costs.sort_by(f64::total_cmp);
    let list = channel.lattice(Options::new()).decode_list(target.view(), 2, Some(ranges.bounds())).unwrap();
    assert!((list[0].distance_sq - costs[0]).abs() < 1e-9 && (list[1].distance_sq - costs[300]).abs() < 1e-9);
}
