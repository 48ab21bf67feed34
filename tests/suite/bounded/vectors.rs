//! Writes `tests/vectors/bounded/`, which a C program reads too.
//!
//! A file is a comment line and then words, each followed by its numbers: the `inputs`, `length`, `step`, `symbols` and `taps`
//! of a convolution, its `lower` and `upper` bounds, their `bits`, and `cases`. Each case is a `target`, its `coefficients`,
//! its `distance_sq`, and its `llrs` at a noise variance of 1/2. One symbol of many inputs is a dense basis.

use vfk::Options;

use super::channel::{Channel, Ranges, assert_agrees};
use crate::support::random::Random;
use crate::support::{assert_current, in_project};
use crate::vectors::line;

const CASES: usize = 4;

/// Name, channel, levels and noise.
fn recipes(random: &mut Random) -> [(&'static str, Channel, i64, f64); 6] {
    [
        ("real", Channel::real(&[0.407, 0.815, 0.407], 30), 4, 0.2),
        ("obtuse", Channel::real(&[0.78, 0.62], 30), 8, 0.3),
        ("complex", Channel::complex(2, 15, random), 2, 0.7),
        ("oversampled", Channel { taps: random.matrix(1, 6), step: 2, symbols: 16 }, 4, 0.8),
        ("dense", Channel { taps: random.matrix(7, 9), step: 9, symbols: 1 }, 4, 1.0),
        ("dense_far", Channel { taps: random.matrix(12, 14), step: 14, symbols: 1 }, 2, 50.0),
    ]
}

fn write(channel: &Channel, levels: i64, noise: f64, random: &mut Random) -> String {
    let mut ranges = Ranges::pam(channel.shape().0, levels);
    // A pilot, and a range that does not start at 0.
    [ranges.lower[4], ranges.upper[4], ranges.lower[5], ranges.upper[5]] = [1, 1, -1, 0];
    let mut text = String::from("# Written by tests/suite/bounded/vectors.rs, which describes the format.\n");
    let sizes = [channel.taps.nrows(), channel.taps.ncols(), channel.step, channel.symbols];
    ["inputs", "length", "step", "symbols"]
        .iter()
        .zip(sizes)
        .for_each(|(word, size)| line(&mut text, word, [size]));
    line(&mut text, "taps", &channel.taps);
    line(&mut text, "lower", &ranges.lower);
    line(&mut text, "upper", &ranges.upper);
    line(
        &mut text,
        "bits",
        [ranges
            .lower
            .iter()
            .zip(&ranges.upper)
            .map(|(lower, upper)| (upper - lower).count_ones())
            .sum::<u32>()],
    );
    line(&mut text, "cases", [CASES]);
    for _ in 0..CASES {
        let target = channel.send(&ranges.draw(random), noise, random);
        let least = channel.least_by_level(&target, &ranges);
        let word = assert_agrees(&channel.lattice(Options::new()), channel, &target, &ranges, &least);
        line(&mut text, "target", &target);
        line(&mut text, "coefficients", &word);
        line(&mut text, "distance_sq", [least[0][(word[0] - ranges.lower[0]) as usize]]);
        line(&mut text, "llrs", ranges.differences(&least));
    }
    text
}

#[test]
fn the_committed_bounded_vectors_are_current_and_decode() {
    let random = &mut Random(60);
    let recipes = recipes(random);
    for (name, channel, levels, noise) in &recipes {
        assert_current(
            &format!("tests/vectors/bounded/{name}.txt"),
            &write(channel, *levels, *noise, random),
        );
    }
    assert_eq!(in_project("tests/vectors/bounded").read_dir().unwrap().count(), recipes.len());
}
