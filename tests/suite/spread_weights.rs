//! Weights far beyond the promised range: every call ends, and a graph's light parts are still right.

use std::f64::consts::TAU;

use ndarray::{Array1, Array2};
use vfk::{Bounds, Lattice, unwrap_phase};

use crate::support::lattices::{FAMILIES, Graph, basis};
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

/// Fails if moving any of these sets by one step, either way, gains on the edges that it cuts.
fn assert_no_set_gains(
    graph: &Graph,
    offsets: &[f64],
    values: &[f64],
    sets: &[&dyn Fn(usize) -> bool],
    accuracy: f64,
) {
    for (number, has) in sets.iter().enumerate() {
        let (mut pull, mut cut, mut size) = (0.0, 0.0, 0.0);
        for ((ends, weight), offset) in graph.ends.iter().zip(&graph.weights).zip(offsets) {
            let [from, to] = ends.map(|end| end as usize);
            let crossing = f64::from(has(from)) - f64::from(has(to));
            let term = 2.0 * weight * crossing * (offset - (values[from] - values[to]));
            (pull, cut, size) = (pull + term, cut + weight * crossing.abs(), size + term.abs());
        }
        assert!(
            pull.abs() - cut <= accuracy * size,
            "set {number} gains {:e} on a cut of {cut:e}",
            pull.abs() - cut
        );
    }
}

#[test]
fn light_cuts_of_a_graph_are_right_at_their_own_scale() {
    let random = &mut Random(1);
    for (single, decades) in
        [(false, 12.0), (false, 26.0), (false, 200.0), (true, 6.0), (true, 18.0), (true, 27.0)]
    {
        for n in [9, 30] {
            let graph = Graph::clusters(3, n, decades, random);
            let (lattice, lengths) = (graph.lattice(), Array1::from(graph.weights.clone()).sqrt());
            for _ in 0..30 {
                let offsets = random.normals(lengths.len()) * [1.0, 30.0][random.below(2)];
                let target = &offsets * &lengths;
                let coefficients = match single {
                    true => lattice.decode(target.mapv(|entry| entry as f32).view()).unwrap().coefficients,
                    false => lattice.decode(target.view()).unwrap().coefficients,
                };
                let values: Vec<_> = coefficients.iter().map(|&value| value as f64).chain([0.0]).collect();
                let sets: [&dyn Fn(usize) -> bool; 4] =
                    [&|v| v % 3 == 0, &|v| v % 3 == 1, &|v| v % 3 == 2, &|v| v == 4];
                assert_no_set_gains(
                    &graph,
                    offsets.as_slice().unwrap(),
                    &values,
                    &sets,
                    if single { 1e-3 } else { 1e-9 },
                );
            }
        }
    }
}

#[test]
fn every_engine_ends_and_stays_within_its_accuracy() {
    let random = &mut Random(2);
    let mut refusals = 0;
    for (n, decades) in
        [3, 8, 16, 30, 70].into_iter().flat_map(|n| [12.0, 18.0, 24.0].map(|decades| (n, decades)))
    {
        // Over 24 decades, the rounding of the vectors alone changes the least distance by more than the accuracy. Over 18
        // it may, in one lattice of the ten.
        let mut assert_exact_or_refused = |outcome: vfk::Result<vfk::Closest>, least| match outcome {
            Err(vfk::Error::Imprecise { .. }) if decades > 12.0 => refusals += usize::from(decades < 24.0),
            outcome => assert_close(outcome.unwrap().distance_sq, least, 1e-9),
        };
        let scattered = Graph::new(FAMILIES[random.below(6)], n, decades, random);
        for graph in [Graph::clusters(2, n, decades, random), scattered] {
            let lattice = Lattice::from_selling(graph.selling().view()).unwrap();
            let (vectors, by_edges, incidence) =
                (lattice.basis().unwrap(), graph.lattice(), graph.incidence());
            let (lower, upper) = (vec![-2; n], vec![2; n]);
            for _ in 0..5 {
                let reals = Array1::from_shape_simple_fn(n, || random.uniform(-1.0, 1.0));
                let (target, same) = (reals.dot(&vectors), reals.dot(&basis(&incidence)));
                let least = by_edges.decode(same.view()).unwrap().distance_sq;
                assert_exact_or_refused(lattice.decode(target.view()), least);
                let bounds = Bounds { lower: &lower, upper: &upper };
                let least = by_edges.decode_bounded(same.view(), bounds).unwrap().distance_sq;
                assert_exact_or_refused(lattice.decode_bounded(target.view(), bounds), least);
                // Single precision cannot hold such a lattice's coordinates, and may only have to end.
                let narrow = lattice.decode(target.mapv(|entry| entry as f32).view());
                assert!(narrow.is_err() || narrow.is_ok_and(|closest| closest.distance_sq.is_finite()));
            }
        }
    }
    assert!(refusals <= 10, "{refusals} of 100 decodes over 18 decades are refused");
}

#[test]
fn a_graph_with_scattered_weights_has_its_certificate() {
    let random = &mut Random(3);
    for (family, decades) in
        FAMILIES.into_iter().flat_map(|family| [16.0, 60.0, 250.0].map(|decades| (family, decades)))
    {
        let graph = Graph::new(family, 40, decades, random);
        let (lattice, vectors) = (graph.lattice(), graph.incidence());
        let target = random.normals(graph.ends.len()) * Array1::from(graph.weights.clone()).sqrt();
        let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
        assert_eq!(lattice.verify(target.view(), closest.coefficients.view(), flow.view()), Ok(()));
        let residual = oracle::residual(basis(&vectors), target.view(), closest.coefficients.view());
        assert!(oracle::best_subset_gain(basis(&vectors), residual.view()) <= 1e-9 * closest.distance_sq);
    }
}

#[test]
fn faint_columns_and_a_gaussian_window_unwrap() {
    let random = &mut Random(4);
    let columns = Array2::from_shape_fn((32, 32), |(_, column)| if column / 2 == 8 { 1e-30 } else { 1.0 });
    let radius_sq =
        |(row, column): (usize, usize)| (row as f64 - 15.5).powi(2) + (column as f64 - 15.5).powi(2);
    let window = Array2::from_shape_fn((32, 32), |at| (-radius_sq(at)).exp());
    for weights in [columns, window] {
        for _ in 0..10 {
            let noise = Array2::from_shape_simple_fn((32, 32), || random.uniform(-3.0, 3.0));
            let turns = unwrap_phase(noise.view(), Some(weights.view())).unwrap() / TAU;
            // No sample gains from a turn, at the scale of its own edges.
            for ((row, column), own) in turns.indexed_iter() {
                let around = [
                    (row.wrapping_sub(1), column),
                    (row + 1, column),
                    (row, column.wrapping_sub(1)),
                    (row, column + 1),
                ];
                let (mut pull, mut cut) = (0.0, 0.0);
                for other in around.into_iter().filter(|&other| turns.get(other).is_some()) {
                    let weight: f64 = weights[other].min(weights[(row, column)]);
                    (pull, cut) = (pull + 2.0 * weight * (turns[other] - own), cut + weight);
                }
                assert!(
                    f64::abs(pull) <= cut * (1.0 + 1e-4),
                    "sample {row}, {column}: {pull:e} against {cut:e}"
                );
            }
        }
    }
}
