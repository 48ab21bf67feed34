//! Integer least squares near facets, held against the judge.

use ndarray::Array2;
use num_bigint::BigInt;

use super::c;
use super::integers::{Judge, Target, adjugate, dot, finest_bit, in_units, rows_in_units};
use super::tally::{DEPENDENT, TOO_FAR, Tally};
use super::truth::narrowed;
use crate::support::random::Random;

/// An estimate is a multiple of two to this power.
const UNIT: i32 = -160;

pub fn check(covariance: &Array2<f64>, tally: &mut Tally, random: &mut Random) {
    let (n, unit) = (covariance.nrows(), finest_bit(covariance));
    let Some((inverse, determinant)) = adjugate(rows_in_units(covariance.view(), unit)) else { return };
    let gram = inverse.iter().map(|row| row.iter().map(|entry| entry << (-2 * UNIT)).collect()).collect();
    let judge = Judge::new(gram, determinant, 2 * UNIT - unit).unwrap();
    let exact = |estimate: &[f64]| {
        let entries: Vec<BigInt> = estimate.iter().map(|&entry| in_units(entry, UNIT)).collect();
        let pulls: Vec<_> = inverse.iter().map(|row| dot(row, &entries)).collect();
        Target {
            norm_sq: dot(&pulls, &entries),
            products: pulls.into_iter().map(|pull| pull << -UNIT).collect(),
        }
    };
    for k in [1, 1, 2, 70] {
        let mut estimate: Vec<_> = (0..n).map(|_| random.uniform(-2.0, 2.0)).collect();
        let best = judge.closest(&exact(&estimate), 2);
        if let (Some(first), Some(second)) = (narrowed(&best[0].1), narrowed(&best[1].1)) {
            let step: Vec<_> = second.iter().zip(&first).map(|(second, first)| second - first).collect();
            let aside = random.normal() * libm::pow(10.0, -random.uniform(6.0, 10.0));
            let along =
                (best[1].0 - best[0].0) / (2.0 * judge.distance_sq(&exact(&vec![0.0; n]), &step)) + aside;
            estimate.iter_mut().zip(step).for_each(|(entry, step)| *entry += along.min(1.0) * step as f64);
        }
        tally.note(0, || format!("covariance {:?}", covariance.as_slice().unwrap_or_default()));
        tally.note(1, || format!("estimate {estimate:?}"));
        tally.note(2, || format!("k = {k}"));
        let (target, mut found) = (exact(&estimate), vec![0; k * n]);
        let best = judge.closest(&target, k);
        let outcome = c::integer_least_squares(
            covariance.as_ptr(),
            estimate.as_ptr(),
            n,
            k,
            found.as_mut_ptr(),
            std::ptr::null_mut(),
        );
        let is_far = best.iter().flat_map(|point| &point.1).any(|value| value.bits() > 42);
        let is_mild = tally.is_mild;
        if tally
            .accept("integer_least_squares", outcome, |status| {
                status == DEPENDENT && !is_mild || status == TOO_FAR && is_far
            })
            .is_some()
        {
            for (point, (least, _)) in found.chunks(n).zip(best) {
                tally.expect_exact::<f64>("integer_least_squares", judge.distance_sq(&target, point), least);
            }
        }
    }
}
