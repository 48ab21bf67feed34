//! The exact decision, in O(4^n): is there an obtuse superbasis?
//!
//! In a lattice of the first kind, the vonorm of a class is the weight of a cut: the sum of the Selling
//! parameters `c_ij` over the edges where `u_i + u_j` is odd. So the Walsh-Hadamard transform of the
//! vonorms, the *conorms*, is `c_ij` at the parity check `u_i + u_j` and zero elsewhere. Conversely, if the
//! checks with positive conorms are the edges of a graph, the shortest vectors in the classes of its
//! vertices are the only candidates for a superbasis, up to signs. They must still span the lattice.

use alloc::vec::Vec;

use super::rows::Rows;
use super::vonorms::{Coefficients, shortest_in_class};
use super::{lll, realise, search, signs};
use crate::error::{Error, Result};
use crate::memory::{collect, with_capacity};

/// Makes the superbasis obtuse, or says why none is.
pub(super) fn decide(rows: &mut Rows, tolerance: f64) -> Result<()> {
    let (n, frame) = (rows.n, lll::reduce(rows)?);
    let shortest = collect((0..1 << n).map(|class| shortest_in_class(&frame, class)))?;
    let edges = edges(collect(shortest.iter().map(|(vonorm, _)| *vonorm))?, n, tolerance)?;
    let stars = realise::stars(&edges, n)?.ok_or(Error::NotFirstKind("its conorms do not form a graph"))?;
    change_basis(rows, &mut collect(stars.iter().map(|&class| shortest[class].1))?)?;

    let gram = rows.gram()?;
    let first = collect((0..n * n).map(|at| gram[at / n * (n + 1) + at % n]))?;
    for (i, sign) in signs::obtuse_signs(&first, n, tolerance)?.into_iter().flatten().enumerate() {
        if sign < 0 {
            rows.reflect(i, [n, n])?;
        }
    }
    match search::descend(rows, tolerance)? {
        true => Ok(()),
        false => Err(Error::NotFirstKind("the only vectors that could be its superbasis are not obtuse")),
    }
}

/// The parity checks whose conorms are positive.
fn edges(mut conorms: Vec<f64>, n: usize, tolerance: f64) -> Result<Vec<usize>> {
    let largest = conorms.iter().fold(0.0, |largest, vonorm| vonorm.max(largest));
    for bit in 0..n {
        for low in (0..1 << n).filter(|class| class >> bit & 1 == 0) {
            let (even, odd) = (conorms[low], conorms[low | 1 << bit]);
            (conorms[low], conorms[low | 1 << bit]) = (even + odd, even - odd);
        }
    }
    conorms.iter_mut().for_each(|conorm| *conorm /= -f64::from(1 << (n - 1)));

    let mut checks = collect(1..1_usize << n)?;
    checks.sort_unstable_by(|&a, &b| conorms[b].total_cmp(&conorms[a]));
    let wrong = -conorms[checks[checks.len() - 1]];
    if wrong > n as f64 * tolerance * largest {
        return Err(Error::NotFirstKind("one of its conorms is negative"));
    }

    // As with inner products, the worst wrong sign shows what is noise. A weaker edge counts only if the
    // graph would fall apart without it.
    let noise = (2.0 * wrong).max(64.0 * f64::EPSILON * largest);
    let (mut edges, mut echelon) = (with_capacity(checks.len())?, with_capacity::<usize>(n)?);
    for check in checks {
        let rest = echelon.iter().fold(check, |rest, &row| rest.min(rest ^ row));
        if rest != 0 {
            echelon.push(rest);
        }
        if rest != 0 || conorms[check] > noise {
            edges.push(check);
        }
    }
    Ok(edges)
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
