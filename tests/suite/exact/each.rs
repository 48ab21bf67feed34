//! A lattice for each target, real and complex, held against the judge.

use ndarray::{Array2, s};

use super::c;
use super::tally::Tally;
use super::truth::Truth;
use crate::support::lattices::with_turned;
use crate::support::random::Random;

const ERASED: c::Status = 25;

/// A larger complex lattice would take the judge too long.
const MAX_COMPLEX: usize = 4;

pub fn check(truth: &Truth, tally: &mut Tally, random: &mut Random) {
    tally.is_mild &= truth.decades() <= 6.0;
    check_one("decode_each", truth, &truth.basis, tally, random);

    // Each axis turns by an angle of its own, and each vector gains 3 i / 8 of the one before. That keeps the conditioning.
    let (n, m) = truth.basis.dim();
    let angles = random.matrix(m, 2).mapv(|part| (part * 8.0).round() + 0.5);
    let pairs = Array2::from_shape_fn((n, 2 * m), |(i, axis)| {
        let entry = truth.basis[(i, axis / 2)];
        entry * angles[(axis / 2, axis % 2)]
            + if i > 0 {
                truth.basis[(i - 1, axis / 2)] * angles[(axis / 2, 1 - axis % 2)] * [-0.375, 0.375][axis % 2]
            } else {
                0.0
            }
    });
    if n <= MAX_COMPLEX
        && let Some(complex) = Truth::new(with_turned(pairs.view()))
    {
        tally.is_mild &= complex.decades() <= 6.0;
        check_one(
            "decode_each, complex",
            &complex,
            &complex.basis.slice(s![..;2, ..]).to_owned(),
            tally,
            random,
        );
    }
}

fn check_one(call: &str, truth: &Truth, given: &Array2<f64>, tally: &mut Tally, random: &mut Random) {
    let given = given.as_standard_layout();
    let (n, parts) = (given.nrows(), truth.basis.nrows() / given.nrows());
    let options = c::EachOptions {
        size: size_of::<c::EachOptions>(),
        flags: parts as u32 - 1,
        node_limit: 0,
        threads: 1,
    };
    for _ in 0..4 {
        let mut target = truth.near_facet(15.0, random);
        truth.coarsen(&mut target);
        tally.note(0, || format!("basis {given:?}"));
        tally.note(1, || format!("target {target:?}"));
        let (mut found, mut reported, m) = (vec![0; n * parts], 0.0, target.len() / parts);
        let outcome = c::decode_each(
            given.as_ptr(),
            1,
            n,
            m,
            target.as_ptr(),
            1,
            &options,
            found.as_mut_ptr(),
            &raw mut reported,
        );
        // It may erase only what a lattice of its own refuses too.
        let is_refused = |status| {
            let own = vfk::Lattice::general(truth.basis.view());
            status == ERASED && own.and_then(|own| own.decode(ndarray::aview1(&target))).is_err()
        };
        if tally.accept(call, outcome, is_refused).is_some() {
            let exact = truth.target(&[&target]);
            let own = truth.judge.distance_sq(&exact, &found);
            tally.expect_exact::<f64>(call, own, truth.judge.closest(&exact, 1)[0].0);
            let shortest_sq = truth.point(&truth.judge.change[0]).pow2().sum();
            let holds = (reported - own).abs() <= 1e-9 * own + 1e-12 * shortest_sq;
            tally.expect(holds || !tally.is_mild, || format!("{call} reports {reported:e} for {own:e}"));
        }
    }
}
