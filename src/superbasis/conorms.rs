//! The exact decision, in O(4^n): is there an obtuse superbasis?
//!
//! In a lattice of the first kind, the vonorm of a class is the weight of a cut: the sum of the Selling
//! parameters `c_ij` over the edges where `u_i + u_j` is odd. So the Walsh-Hadamard transform of the
//! vonorms, the *conorms*, is `c_ij` at the parity check `u_i + u_j` and zero elsewhere. Conversely, if the
//! checks with positive conorms are the edges of a graph, the shortest vectors in the classes of its
//! vertices are the only candidates for a superbasis, up to signs. They must still span the lattice.

use super::anneal::{self, Temperature};
use super::vonorms::{Coefficients, shortest_in_classes};
use super::{graph_realisation, signs};
use crate::error::{Error, Result};
use crate::memory::{collect, with_capacity};
use crate::numeric::sort_falling;
use crate::reduce::{Basis, Factored, Rows, Rule, rounding};

/// The worst wrong sign is only a sample of the noise. If the edges above it lead nowhere, the line between
/// edges and noise is moved by this factor at a time, as far as the tolerance allows.
const NOISE_STEP: f64 = 2.0;

/// The multiply-adds for looking among the nearly obtuse neighbours of a candidate: about a millisecond.
const NEIGHBOUR_EFFORT: usize = 8_000_000;

/// The conorms by parity check, and the checks in falling order of those.
struct Conorms {
    values: Vec<f64>,
    checks: Vec<usize>,
    largest_vonorm: f64,
}

/// Makes the superbasis obtuse, or says why none is.
pub(super) fn decide(rows: &mut Rows, rule: Rule<f64>) -> Result<()> {
    rows.reduce()?;
    let n = rows.n;
    let m = rows.width();
    let shortest = shortest_in_classes(&Factored::of_vectors(rows.simd, &rows.vectors.high[..n * m], m)?.0)?;
    let conorms = Conorms::new(collect(shortest.iter().map(|(vonorm, _)| *vonorm))?, n)?;
    // A vonorm is a sum of n inner products or so, each of which may be off by what the rule allows.
    let cap = n as f64 * rule.allowed() * conorms.largest_vonorm;
    let floor = 4.0 * rounding::<f64>() * conorms.largest_vonorm;
    let worst = -conorms.values[conorms.checks[conorms.checks.len() - 1]];
    if worst > cap {
        return Err(Error::NotFirstKind("one of its conorms is negative"));
    }

    let likeliest = Rule::noise(worst, floor, cap);
    let higher =
        core::iter::successors(Some(likeliest), |noise| Some(noise * NOISE_STEP).filter(|&next| next <= cap));
    let mut first_refusal = None;
    let mut tried = 0;
    for noise in higher.chain([likeliest / NOISE_STEP, floor]) {
        let edges = conorms.edges(noise, n)?;
        if core::mem::replace(&mut tried, edges.len()) == edges.len() {
            continue;
        }
        let mut candidate = rows.with_effort(rows.effort)?;
        match take_stars(&mut candidate, &edges, &shortest, rule) {
            Err(refusal @ Error::NotFirstKind(_)) => first_refusal = first_refusal.or(Some(refusal)),
            outcome => {
                *rows = candidate;
                return outcome;
            }
        }
    }
    Err(first_refusal.unwrap_or(Error::Internal))
}

/// Makes the superbasis that of the graph with these `edges`.
fn take_stars(
    rows: &mut Rows,
    edges: &[usize],
    shortest: &[(f64, Coefficients)],
    rule: Rule<f64>,
) -> Result<()> {
    let n = rows.n;
    let stars =
        graph_realisation::stars(edges, n)?.ok_or(Error::NotFirstKind("its conorms do not form a graph"))?;
    change_basis(rows, &mut collect(stars.iter().map(|&class| shortest[class].1))?)?;

    let gram = rows.gram()?;
    let first = collect((0..n * n).map(|at| gram[at / n * (n + 1) + at % n]))?;
    for (i, sign) in signs::obtuse_signs(&first, n, rule.allowed(), rule)?.into_iter().flatten().enumerate() {
        if sign < 0 {
            rows.reflect(i, [n, n])?;
        }
    }
    rows.effort = rows.effort.min(NEIGHBOUR_EFFORT);
    match anneal::anneal(rows, rule, Temperature::Gentle) {
        Err(Error::NotFound) => {
            Err(Error::NotFirstKind("the only vectors that could be its superbasis are not obtuse"))
        }
        other => other,
    }
}

impl Conorms {
    /// The Walsh-Hadamard transform of the vonorms.
    fn new(mut values: Vec<f64>, n: usize) -> Result<Self> {
        let largest_vonorm = values.iter().fold(0.0, |largest, vonorm| vonorm.max(largest));
        for bit in 0..n {
            for low in (0..1 << n).filter(|class| class >> bit & 1 == 0) {
                let even = values[low];
                let odd = values[low | 1 << bit];
                values[low] = even + odd;
                values[low | 1 << bit] = even - odd;
            }
        }
        for value in &mut values {
            *value /= -f64::from(1 << (n - 1));
        }
        let mut checks = collect((1..1 << n).map(|class| (values[class], class)))?;
        sort_falling(&mut checks);
        let checks = collect(checks.iter().map(|check| check.1))?;
        Ok(Self { values, checks, largest_vonorm })
    }

    /// The parity checks whose conorms are above the `noise`. A weaker one counts only if the graph would fall
    /// apart without it.
    fn edges(&self, noise: f64, n: usize) -> Result<Vec<usize>> {
        let mut edges = with_capacity(self.checks.len())?;
        let mut echelon = with_capacity::<usize>(n)?;
        for &check in &self.checks {
            let rest = echelon.iter().fold(check, |rest, &row| rest.min(rest ^ row));
            if rest != 0 {
                echelon.push(rest);
            }
            if rest != 0 || self.values[check] > noise {
                edges.push(check);
            }
        }
        Ok(edges)
    }
}

/// Makes the first `n` vectors those with the `wanted` coefficients, up to signs, by Euclid's algorithm.
/// That works exactly when their determinant is 1 or -1.
fn change_basis(rows: &mut Rows, wanted: &mut [Coefficients]) -> Result<()> {
    let n = rows.n;
    // Adding to one vector takes from another's coefficient.
    let mut clear = |wanted: &mut [Coefficients], k: usize, other: usize| {
        let times = if wanted[k][k] == 0.0 { 0.0 } else { (wanted[k][other] / wanted[k][k]).round() };
        wanted.iter_mut().for_each(|vector| vector[other] -= times * vector[k]);
        rows.transfer(other, times, k, n)?;
        if wanted[k][other] != 0.0 {
            wanted.iter_mut().for_each(|vector| vector.swap(k, other));
            rows.swap(k, other);
        }
        Ok(())
    };
    for k in 0..n {
        for other in (k + 1..n).chain(0..k) {
            if other < k && wanted[k][k].abs() != 1.0 {
                return Err(SUBLATTICE);
            }
            while wanted[k][other] != 0.0 {
                clear(wanted, k, other)?;
            }
        }
    }
    if wanted[0][0].abs() == 1.0 { Ok(()) } else { Err(SUBLATTICE) }
}

const SUBLATTICE: Error =
    Error::NotFirstKind("the only vectors that could be its superbasis span a sublattice");
