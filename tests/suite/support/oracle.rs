//! The judge of every engine. It shares no code with the library.
//!
//! Up to dimension 12 it enumerates the lattice, which assumes nothing. Beyond that it relies on the
//! theorem that a point is closest if no subset of an obtuse superbasis brings it closer.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

/// `target - coefficients · basis`, summed with compensation so that cancellation loses nothing.
pub fn residual(
    basis: ArrayView2<f64>,
    target: ArrayView1<f64>,
    coefficients: ArrayView1<i64>,
) -> Array1<f64> {
    Array1::from_shape_fn(target.len(), |axis| {
        let (mut sum, mut lost) = (target[axis], 0.0);
        for (&u, &entry) in coefficients.iter().zip(basis.column(axis)) {
            let term = -(u as f64) * entry;
            let next = sum + term;
            lost += if sum.abs() > term.abs() { sum - next + term } else { term - next + sum };
            lost += (-(u as f64)).mul_add(entry, -term);
            sum = next;
        }
        sum + lost
    })
}

pub fn distance_sq(basis: ArrayView2<f64>, target: ArrayView1<f64>, coefficients: ArrayView1<i64>) -> f64 {
    residual(basis, target, coefficients).iter().map(|entry| entry * entry).sum()
}

/// By how much another lattice point is closer than the one that left this residual.
pub fn shortfall(basis: ArrayView2<f64>, residual: ArrayView1<f64>) -> f64 {
    if basis.nrows() > 12 {
        return best_subset_gain(basis, residual);
    }
    residual.dot(&residual) - least_distances(basis, residual, 1)[0]
}

/// The `k` least squared distances from `target`, by Schnorr and Euchner's enumeration.
pub fn least_distances(basis: ArrayView2<f64>, target: ArrayView1<f64>, k: usize) -> Vec<f64> {
    let basis = reduced(basis);
    let (directions, mut found) = (orthogonalised(&basis), Vec::new());
    let mut outside = target.to_owned();
    for direction in directions.rows() {
        let along = outside.dot(&direction) / direction.dot(&direction);
        outside.scaled_add(-along, &direction);
    }
    enumerate((&basis, &directions), basis.nrows(), target.to_owned(), outside.dot(&outside), k, &mut found);
    found
}

fn enumerate(
    frame: (&Array2<f64>, &Array2<f64>),
    levels: usize,
    rest: Array1<f64>,
    so_far: f64,
    k: usize,
    found: &mut Vec<f64>,
) {
    let Some(level) = levels.checked_sub(1) else {
        found.insert(found.partition_point(|&other| other <= so_far), so_far);
        return found.truncate(k);
    };
    let (vector, direction) = (frame.0.row(level), frame.1.row(level));
    let height_sq = direction.dot(&direction);
    let centre = rest.dot(&direction) / height_sq;
    for attempt in 0_i32.. {
        let swing = f64::from((attempt + 1) / 2 * if attempt % 2 == 1 { 1 } else { -1 });
        let integer = centre.round() + swing * (centre - centre.round()).signum();
        let distance = so_far + (centre - integer).powi(2) * height_sq;
        if found.len() == k && distance >= found[k - 1] * (1.0 - 1e-13) {
            return;
        }
        enumerate(frame, level, &rest - &(&vector * integer), distance, k, found);
    }
}

pub fn volume(basis: ArrayView2<f64>) -> f64 {
    orthogonalised(&basis.to_owned()).rows().into_iter().map(|row| row.dot(&row).sqrt()).product()
}

pub fn orthogonalised(basis: &Array2<f64>) -> Array2<f64> {
    let mut rows = basis.clone();
    for i in 0..rows.nrows() {
        for j in (0..i).chain(0..i) {
            let earlier = rows.row(j).to_owned();
            let along = rows.row(i).dot(&earlier) / earlier.dot(&earlier);
            rows.row_mut(i).scaled_add(-along, &earlier);
        }
    }
    rows
}

/// The textbook LLL reduction. Each vector is summed afresh from the given ones, so no error builds up.
pub fn reduced(given: ArrayView2<f64>) -> Array2<f64> {
    let (mut basis, mut change, mut k) = (given.to_owned(), Array2::<i64>::eye(given.nrows()), 1);
    let origin = Array1::zeros(given.ncols());
    while k < basis.nrows() {
        let directions = orthogonalised(&basis);
        let norm_sq = |i: usize| directions.row(i).dot(&directions.row(i));
        for j in (0..k).rev() {
            let (times, other) =
                ((basis.row(k).dot(&directions.row(j)) / norm_sq(j)).round(), change.row(j).to_owned());
            change.row_mut(k).scaled_add(-(times as i64), &other);
            basis.row_mut(k).assign(&-residual(given, origin.view(), change.row(k)));
        }
        let mu = basis.row(k).dot(&directions.row(k - 1)) / norm_sq(k - 1);
        if norm_sq(k) >= (0.75 - mu * mu) * norm_sq(k - 1) {
            k += 1;
        } else {
            (0..basis.ncols()).for_each(|axis| basis.swap((k, axis), (k - 1, axis)));
            (0..change.ncols()).for_each(|axis| change.swap((k, axis), (k - 1, axis)));
            k = (k - 1).max(1);
        }
    }
    basis
}

/// What a maximum flow cannot carry, which is the gain of the best subset. By push and relabel.
pub fn best_subset_gain(basis: ArrayView2<f64>, residual: ArrayView1<f64>) -> f64 {
    let mut vectors = basis.to_owned();
    vectors.push_row((-basis.sum_axis(Axis(0))).view()).unwrap();
    let mut room = vectors.dot(&vectors.t()).mapv(|product| (-product).max(0.0));
    let (mut excess, size) = (vectors.dot(&residual) * 2.0, vectors.nrows());
    let mut height = vec![0; size];
    while let Some(i) = (0..size).filter(|&i| excess[i] > 0.0 && height[i] < size).min_by_key(|&i| height[i])
    {
        for j in 0..size {
            if height[j] < height[i] {
                let amount = excess[i].min(room[(i, j)]);
                (excess[i], excess[j]) = (excess[i] - amount, excess[j] + amount);
                (room[(i, j)], room[(j, i)]) = (room[(i, j)] - amount, room[(j, i)] + amount);
            }
        }
        height[i] += usize::from(excess[i] > 0.0);
    }
    excess.iter().map(|excess| excess.max(0.0)).sum()
}

#[test]
fn both_methods_fault_a_point_that_is_not_closest() {
    let basis = ndarray::array![[2.0, 0.0], [-1.0, 2.0]];
    // From the origin, (1.2, 1.1) is at 2.65; from (1, 2) it is at 0.85.
    let residual = ndarray::array![1.2, 1.1];
    super::assert_close(shortfall(basis.view(), residual.view()), 1.8, 1e-12);
    super::assert_close(best_subset_gain(basis.view(), residual.view()), 1.8, 1e-12);
}
