//! Every call on one lattice, held against the judge.

use std::ptr::{null, null_mut};

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

use super::c::{self, Lattice, Precision, Status};
use super::integers::Target;
use super::tally::{BASIS_NOT_OBTUSE, NOT_PROVED, TOO_FAR, Tally, UNSUPPORTED};
use super::truth::{Truth, narrowed};
use crate::support::random::Random;

const TARGETS: usize = 5;

/// A batch repeats its targets so often, to fill the lanes.
const REPEATS: usize = 6;

/// A box has two levels for at most so many coefficients, and one for the rest.
const FREE_COEFFICIENTS: usize = 5;

pub struct Trial<'t> {
    pub lattice: &'t Lattice,
    pub truth: &'t Truth,
    pub is_placed: bool,
    pub tally: &'t mut Tally,
    pub random: &'t mut Random,
}

/// A target, and its two closest points.
struct Problem<T> {
    entries: Vec<T>,
    exact: Target,
    best: Vec<(f64, Vec<BigInt>)>,
    /// Whether a coefficient is near the limit, or the target about as many steps outside the span.
    is_far: bool,
}

/// Bounds, and all the points within them, nearest first.
struct Cube {
    lower: Vec<i64>,
    upper: Vec<i64>,
    points: Vec<(f64, Vec<i64>)>,
}

impl<T> Problem<T> {
    fn is_true(&self) -> impl Fn(Status) -> bool + use<T> {
        let is_far = self.is_far;
        move |status| matches!(status, TOO_FAR | UNSUPPORTED) && is_far
    }
}

impl Trial<'_> {
    fn problem<T: Precision>(&mut self) -> Problem<T> {
        let mut wide: Vec<f64> =
            self.truth.near_facet(T::DIGITS, self.random).iter().map(|&entry| T::of(entry).into()).collect();
        self.truth.coarsen(&mut wide);
        self.tally.note(0, || format!("basis {:?}", self.truth.basis.as_slice().unwrap_or_default()));
        self.tally.note(1, || format!("target {wide:?}"));
        let exact = self.truth.target(&[&wide]);
        let best = self.truth.judge.closest(&exact, 2);
        let largest = best[0].1.iter().map(|value| value.abs().to_f64().unwrap()).fold(0.0, f64::max);
        // A step is a shortest vector or, in a graph lattice, the lightest edge.
        let shortest = self.truth.point(&self.truth.judge.change[0]);
        let edges = self
            .truth
            .basis
            .iter()
            .filter(|&&entry| entry != 0.0 && self.tally.constructor == "create_from_graph");
        let step_sq = edges.fold(shortest.dot(&shortest), |least, entry| least.min(entry * entry));
        let is_far = largest.max((best[0].0 / step_sq).sqrt()) > T::COEFFICIENT_LIMIT / 64.0;
        Problem { entries: wide.into_iter().map(T::of).collect(), exact, best, is_far }
    }

    /// A box at the two closest points, or one that is moved away from them.
    fn cube<T>(&mut self, problem: &Problem<T>) -> Option<Cube> {
        let (first, second) = (narrowed(&problem.best[0].1)?, narrowed(&problem.best[1].1)?);
        let (n, shift) = (first.len(), [0, 0, 3][self.random.below(3)]);
        let start = self.random.below(n);
        let free: Vec<_> = (0..n.min(FREE_COEFFICIENTS)).map(|k| (start + k) % n).collect();
        let lower: Vec<_> =
            (0..n).map(|i| first[i] - i64::from(second[i] < first[i] && free.contains(&i)) + shift).collect();
        let corner = |bits: usize| {
            let mut point = lower.clone();
            free.iter().enumerate().for_each(|(bit, &i)| point[i] += (bits >> bit & 1) as i64);
            (self.truth.judge.distance_sq(&problem.exact, &point), point)
        };
        let mut points: Vec<_> = (0..1 << free.len()).map(corner).collect();
        let upper = points.last()?.1.clone();
        self.tally.note(2, || format!("bounds {lower:?} to {upper:?}"));
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Some(Cube { lower, upper, points })
    }

    /// The calls that come in both precisions.
    pub fn decode<T: Precision>(&mut self) {
        let (lattice, judge) = (self.lattice, &self.truth.judge);
        let (mut targets, mut answers) = (Vec::new(), Vec::new());
        for index in 0..TARGETS {
            let (problem, has_workspace) = (self.problem::<T>(), index % 2 == 1);
            let call = format!("decode{} {}", if has_workspace { "_with_workspace" } else { "" }, T::NAME);
            if let Some((found, distance_sq)) = self.tally.accept(
                &call,
                T::decode(lattice, &problem.entries, None, has_workspace),
                problem.is_true(),
            ) {
                let exact = judge.distance_sq(&problem.exact, &found);
                self.tally.expect_exact::<T>(&call, exact, problem.best[0].0);
                self.expect_reported::<T>(&call, distance_sq, exact, &problem);
                targets.extend_from_slice(&problem.entries);
                answers.extend(found);
            }
            if index < 2 {
                self.decode_bounded(&problem, has_workspace);
            } else if index == 2 {
                self.decode_in_wide_box(&problem);
            }
        }
        let call = format!("decode_batch {}", T::NAME);
        if !self.is_placed && !answers.is_empty() {
            let batch =
                self.tally.accept(&call, T::decode_batch(lattice, &targets.repeat(REPEATS)), |_| false);
            self.tally.expect(batch == Some(answers.repeat(REPEATS)), || {
                format!("{call} differs from single calls")
            });
        }
    }

    /// A reported distance has the promised accuracy, but for what twice the precision loses of the target. In an
    /// ill-conditioned lattice, a distance below the shortest vector has the accuracy of that one.
    fn expect_reported<T: Precision>(&mut self, call: &str, reported: f64, exact: f64, problem: &Problem<T>) {
        let longest = self.truth.basis.iter().fold(0.0, |longest, entry| entry.abs().max(longest));
        let terms = problem.best[0]
            .1
            .iter()
            .map(|times| (times.abs().to_f64().unwrap() + 4.0) * longest)
            .sum::<f64>();
        let shortest = self.truth.point(&self.truth.judge.change[0]);
        let scale = if self.tally.is_mild { exact } else { exact.max(shortest.dot(&shortest)) };
        let holds = (reported.sqrt() - exact.sqrt()).abs()
            <= T::ACCURACY * scale.sqrt() + terms * libm::pow(10.0, -2.0 * T::DIGITS);
        self.tally.expect(holds, || format!("{call} reports {reported:e} for {exact:e}"));
    }

    fn decode_bounded<T: Precision>(&mut self, problem: &Problem<T>, has_workspace: bool) {
        let Some(Cube { lower, upper, points }) = self.cube(problem) else { return };
        let call = format!("decode_bounded {}", T::NAME);
        let outcome = T::decode(self.lattice, &problem.entries, Some([&lower, &upper]), has_workspace);
        if outcome != Err(BASIS_NOT_OBTUSE)
            && let Some((found, _)) = self.tally.accept(&call, outcome, problem.is_true())
        {
            let own = points.iter().find(|point| point.1 == found).map_or(f64::NAN, |point| point.0);
            self.tally.expect_exact::<T>(&call, own, points[0].0);
        }
    }

    /// A wide box that leaves out the closest point, but holds the second, has nothing closer than that.
    fn decode_in_wide_box<T: Precision>(&mut self, problem: &Problem<T>) {
        let [Some(first), Some(second)] = [0, 1].map(|rank| narrowed(&problem.best[rank].1)) else { return };
        let (reach, call) =
            ([1, 20, 40_000][self.random.below(3)], format!("decode_bounded, wide, {}", T::NAME));
        let [mut lower, mut upper] = [-reach, reach]
            .map(|step| second.iter().map(|value| value.saturating_add(step)).collect::<Vec<_>>());
        let apart = (0..first.len()).find(|&i| first[i] != second[i]).unwrap();
        (if first[apart] < second[apart] { &mut lower } else { &mut upper })[apart] = second[apart];
        self.tally.note(2, || format!("bounds {lower:?} to {upper:?}"));
        let outcome = T::decode(self.lattice, &problem.entries, Some([&lower, &upper]), false);
        // Such a box may be a hard problem. In the caller's memory, a skewed basis has only the working precision.
        let is_skewed = self.is_placed && self.truth.skew() > if T::DIGITS > 10.0 { 2e4 } else { 50.0 };
        let is_true = problem.is_true();
        let is_box_far = second.iter().any(|value| value.unsigned_abs() as f64 > T::COEFFICIENT_LIMIT);
        if outcome != Err(BASIS_NOT_OBTUSE)
            && let Some((found, _)) = self.tally.accept(&call, outcome, |status| {
                is_true(status)
                    || status == TOO_FAR && is_box_far
                    || status == NOT_PROVED
                    || status == UNSUPPORTED && is_skewed
            })
        {
            self.tally.expect((0..found.len()).all(|i| (lower[i]..=upper[i]).contains(&found[i])), || {
                format!("{call} leaves its box")
            });
            self.tally.expect_exact::<T>(
                &call,
                self.truth.judge.distance_sq(&problem.exact, &found),
                problem.best[1].0,
            );
        }
    }

    /// The calls that need the heap and double precision.
    pub fn query(&mut self) {
        let problem = self.problem::<f64>();
        let k = [2, 5, 5, 80][self.random.below(4)];
        let least: Vec<_> = self.truth.judge.closest(&problem.exact, k).iter().map(|point| point.0).collect();
        self.list("decode_list", &problem, [null(); 2], &least);
        if let Some(cube) = self.cube(&problem) {
            let least: Vec<_> = cube.points.iter().take(k).map(|point| point.0).collect();
            self.list("decode_list in bounds", &problem, [cube.lower.as_ptr(), cube.upper.as_ptr()], &least);
            self.soft(&problem, &cube);
        }
        self.geometry(&problem);
        self.voronoi_code();
        if self.lattice.has_superbasis() {
            self.proofs(&problem);
        }
    }

    fn list(&mut self, call: &str, problem: &Problem<f64>, [lower, upper]: [*const i64; 2], least: &[f64]) {
        let (n, k) = (self.lattice.shape().0, least.len());
        let (mut found, mut count) = (vec![0; k * n], 0);
        let outcome = c::decode_list(
            self.lattice.handle,
            problem.entries.as_ptr(),
            k,
            lower,
            upper,
            found.as_mut_ptr(),
            null_mut(),
            &raw mut count,
        );
        if outcome != Err(BASIS_NOT_OBTUSE) && self.tally.accept(call, outcome, problem.is_true()).is_some() {
            let distinct: std::collections::BTreeSet<_> = found.chunks(n).collect();
            self.tally.expect(count == k && distinct.len() == k, || {
                format!("{call} repeats or leaves out a point")
            });
            for (point, &least) in found.chunks(n).zip(least) {
                self.tally.expect_exact::<f64>(
                    call,
                    self.truth.judge.distance_sq(&problem.exact, point),
                    least,
                );
            }
        }
    }

    fn soft(&mut self, problem: &Problem<f64>, Cube { lower, upper, points }: &Cube) {
        let mut llrs = vec![0.0; lower.len()];
        let outcome = c::decode_soft(
            self.lattice.handle,
            problem.entries.as_ptr(),
            lower.as_ptr(),
            upper.as_ptr(),
            0.5,
            llrs.as_mut_ptr(),
        );
        if outcome != Err(BASIS_NOT_OBTUSE)
            && self.tally.accept("decode_soft", outcome, problem.is_true()).is_some()
        {
            for (i, llr) in (0..lower.len()).filter(|&i| lower[i] < upper[i]).zip(llrs) {
                let [zero, one] = [lower[i], upper[i]]
                    .map(|level| points.iter().find(|point| point.1[i] == level).unwrap().0);
                self.tally.expect_exact::<f64>("decode_soft", zero.min(one) + llr.abs(), zero.max(one));
                self.tally.expect((llr - (one - zero)).abs() <= 2e-9 * zero.max(one), || {
                    "an LLR has the wrong sign".into()
                });
            }
        }
    }

    fn geometry(&mut self, problem: &Problem<f64>) {
        let (handle, (n, m), judge) = (self.lattice.handle, self.lattice.shape(), &self.truth.judge);
        let (mut found, mut residual, mut inside) = (vec![0; n], vec![0.0; m], 0);
        let origin = self.truth.target(&[]);
        let shortest = &judge.closest(&origin, 2)[1];
        let outcome = c::shortest_vector(handle, found.as_mut_ptr(), null_mut(), null_mut());
        if self
            .tally
            .accept("shortest_vector", outcome, |status| status == TOO_FAR && narrowed(&shortest.1).is_none())
            .is_some()
        {
            self.tally.expect_exact::<f64>("shortest_vector", judge.distance_sq(&origin, &found), shortest.0);
        }
        let outcome = c::modulo(handle, problem.entries.as_ptr(), residual.as_mut_ptr());
        if self.tally.accept("modulo", outcome, problem.is_true()).is_some() {
            self.expect_reported(
                "modulo",
                residual.iter().map(|entry| entry * entry).sum(),
                problem.best[0].0,
                problem,
            );
        }
        // A residual lies near a facet of the origin's cell, and a little more of it may lie beyond.
        let stretch = [1.0 - 1e-6, 1.0 + 1e-6, 1.1][self.random.below(3)];
        residual.iter_mut().for_each(|entry| *entry *= stretch);
        self.truth.coarsen(&mut residual);
        let exact = self.truth.target(&[&residual]);
        let (own, best) = (judge.distance_sq(&exact, &vec![0; n]), judge.closest(&exact, 2));
        if self
            .tally
            .accept("in_voronoi_cell", c::in_voronoi_cell(handle, residual.as_ptr(), &raw mut inside), |_| {
                false
            })
            .is_some()
        {
            let holds =
                if inside == 1 { own <= best[0].0 * (1.0 + 1e-8) } else { own >= best[1].0 * (1.0 - 1e-9) };
            self.tally.expect(holds, || {
                format!("in_voronoi_cell gives {inside}: {own:e} beside {:e} and {:e}", best[0].0, best[1].0)
            });
        }
    }

    fn voronoi_code(&mut self) {
        let (handle, (n, m)) = (self.lattice.handle, self.lattice.shape());
        let ratio: i64 = if self.tally.is_mild { 16 } else { [2, 1000, 1 << 31][self.random.below(3)] };
        let message: Vec<_> = (0..n).map(|_| self.random.below(ratio as usize) as i64).collect();
        let is_mild = self.tally.is_mild;
        let dither = self.problem::<f64>();
        let (offset, mut point, mut back) = (dither.entries.as_ptr(), vec![0.0; m], vec![0; n]);
        let outcome = c::voronoi_encode(handle, ratio, offset, message.as_ptr(), point.as_mut_ptr())
            .and_then(|()| c::voronoi_decode(handle, ratio, offset, point.as_ptr(), back.as_mut_ptr()));
        if self
            .tally
            .accept("voronoi_encode", outcome, |status| status == TOO_FAR && (!is_mild || dither.is_far))
            .is_some()
        {
            self.tally.expect(back == message, || format!("the message {message:?} comes back as {back:?}"));
        }

        // The dither lies near a facet, and so does its sum with a lattice point, which a double cannot hold.
        let mut received =
            self.truth.point(&message.iter().map(|&digit| BigInt::from(digit)).collect::<Vec<_>>()).to_vec();
        self.truth.coarsen(&mut received);
        let exact = self.truth.target(&[&received, &dither.entries]);
        let best = self.truth.judge.closest(&exact, 2);
        let outcome = c::voronoi_decode(handle, ratio, offset, received.as_ptr(), back.as_mut_ptr());
        if self
            .tally
            .accept("voronoi_decode", outcome, |status| {
                matches!(status, TOO_FAR | UNSUPPORTED) && (ratio > 16 || dither.is_far)
            })
            .is_some()
        {
            let is_right =
                best[0].1.iter().zip(&back).all(|(value, &digit)| (value - digit) % ratio == BigInt::ZERO);
            self.tally.expect(is_right || best[1].0 <= best[0].0 * (1.0 + 1e-9), || {
                "voronoi_decode gives another message".into()
            });
        }
    }

    fn proofs(&mut self, problem: &Problem<f64>) {
        let (handle, (n, m), target) = (self.lattice.handle, self.lattice.shape(), problem.entries.as_ptr());
        let (mut found, mut flow) = (vec![0; n], vec![0.0; m + n * n]);
        let outcome = c::decode_certified(
            handle,
            target,
            found.as_mut_ptr(),
            null_mut(),
            null_mut(),
            flow.as_mut_ptr(),
        );
        if self.tally.accept("decode_certified", outcome, problem.is_true()).is_some() {
            // Whatever passes must be exact, be it the answer or the point beyond the facet.
            for point in [Some(found.clone()), narrowed(&problem.best[1].1)].into_iter().flatten() {
                if c::verify(handle, target, point.as_ptr(), flow.as_ptr()).is_ok() || point == found {
                    self.tally.expect_exact::<f64>(
                        "decode_certified",
                        self.truth.judge.distance_sq(&problem.exact, &point),
                        problem.best[0].0,
                    );
                }
            }
        }
        let outcome =
            c::decode_reference(handle, target, null(), null(), null_mut(), found.as_mut_ptr(), null_mut());
        if (outcome.is_ok() || !c::last_error().contains("graph lattice"))
            && self.tally.accept("decode_reference", outcome, problem.is_true()).is_some()
        {
            self.tally.expect_exact::<f64>(
                "decode_reference",
                self.truth.judge.distance_sq(&problem.exact, &found),
                problem.best[0].0,
            );
        }
    }
}
