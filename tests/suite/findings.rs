//! Replays the inputs on which the fuzz target once failed, and some seeded ones.

#[path = "../../fuzz/check.rs"]
mod check;

use crate::support::in_project;
use crate::support::random::Random;

#[test]
fn the_findings_stay_fixed() {
    for file in in_project("fuzz/findings").read_dir().unwrap() {
        check::check(&std::fs::read(file.unwrap().path()).unwrap());
    }
}

#[test]
fn random_bytes_pass() {
    let random = &mut Random(1);
    let mut totals = [0; 3];
    for _ in 0..2000 {
        let counts = check::check(&(0..400).map(|_| random.below(242) as u8).collect::<Vec<_>>());
        (0..3).for_each(|kind| totals[kind] += counts[kind]);
    }
    let [decodes, boxes, lists] = totals;
    assert!(decodes > 4000 && boxes > 7000 && lists > 1000, "too much was refused: {totals:?}");
}
