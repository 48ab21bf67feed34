//! Bounds, lists, soft output and Voronoi codes, against exhaustive search.

use std::collections::HashSet;

use ndarray::{Array1, Array2, array};
use vfk::{Bounds, Lattice, VoronoiCode};

use crate::bad_input::assert_says;
use crate::support::lattices::{FAMILIES, Family, Graph, TARGETS, basis, scrambled, target};
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

/// A lattice from each kind of constructor in turn, a box of up to four levels, and a target.
struct Case {
    lattice: Lattice,
    basis: Array2<f64>,
    lower: Vec<i64>,
    upper: Vec<i64>,
    target: Array1<f64>,
}

impl Case {
    fn new(trial: usize, n: usize, random: &mut Random) -> Self {
        let graph = Graph::new(FAMILIES[trial % 6], n, (trial % 7) as f64, random);
        let signs = Array2::from_shape_simple_fn((n, 1), || [1.0, -1.0][random.below(2)]);
        let superbasis = graph.superbasis(n + trial % 2, random);
        let lattice = match trial % 5 {
            0 => graph.lattice(),
            1 => Lattice::from_basis((&basis(&superbasis) * &signs).view()).unwrap(),
            2 if trial.is_multiple_of(4) => Lattice::an_star(n, 0.7).unwrap(),
            _ => Lattice::new(superbasis.view()).unwrap(),
        };
        let lower: Vec<_> = (0..n).map(|_| random.below(4) as i64 - 3).collect();
        let upper = lower.iter().map(|lower| lower + [0, 1, 3, 3][random.below(4)]).collect();
        let basis = lattice.basis().unwrap();
        let target = target(basis.view(), TARGETS[trial % 3], [2.0, 2.0, 8.0, 1e5][random.below(4)], random);
        Self { lattice, basis, lower, upper, target }
    }

    fn bounds(&self) -> Bounds<'_> {
        Bounds { lower: &self.lower, upper: &self.upper }
    }

    fn distance_sq(&self, coefficients: &Array1<i64>) -> f64 {
        oracle::distance_sq(self.basis.view(), self.target.view(), coefficients.view())
    }

    /// Every point of the box, nearest first.
    fn exhaustive(&self) -> Vec<(f64, Array1<i64>)> {
        let mut points: Vec<_> =
            box_points(self.bounds()).into_iter().map(|u| (self.distance_sq(&u), u)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points
    }
}

fn box_points(bounds: Bounds) -> Vec<Array1<i64>> {
    let extend = |points: Vec<Vec<i64>>, (&lower, &upper)| {
        (lower..=upper)
            .flat_map(|value| points.iter().map(move |start| [&start[..], &[value]].concat()))
            .collect()
    };
    bounds.lower.iter().zip(bounds.upper).fold(vec![vec![]], extend).into_iter().map(Array1::from).collect()
}

#[test]
fn bounded_decoding_is_exhaustive_search() {
    let random = &mut Random(1);
    for trial in 0..2100 {
        let case = Case::new(trial, 1 + random.below(7), random);
        let (points, found) =
            (case.exhaustive(), case.lattice.decode_bounded(case.target.view(), case.bounds()).unwrap());
        assert!(points.iter().any(|(_, u)| *u == found.coefficients));
        assert_close(case.distance_sq(&found.coefficients), points[0].0, 1e-9);
        assert_close(found.distance_sq, points[0].0, 1e-9);
        if trial % 7 < 3 {
            let narrow =
                case.lattice.decode_bounded(case.target.mapv(|entry| entry as f32).view(), case.bounds());
            assert_close(case.distance_sq(&narrow.unwrap().coefficients), points[0].0, 1e-3);
        }
    }
}

#[test]
fn the_two_flows_agree_on_larger_and_wider_boxes() {
    let random = &mut Random(2);
    for trial in 0..150 {
        let (n, width) = ([20, 70, 140][trial % 3], [1, 3, 1000, 1_000_000_000][trial % 4]);
        let graph = Graph::new(
            [Family::Sparse, Family::Cactus, Family::Ring, Family::Sparse, Family::Dense][trial % 5],
            n,
            2.0,
            random,
        );
        let (sparse, vectors) = (graph.lattice(), graph.incidence());
        let (lower, upper) = (vec![-width / 2; n], vec![width - width / 2; n]);
        let target = target(basis(&vectors), TARGETS[trial % 2], 0.7 * width as f64, random);
        let decode = |lattice: &Lattice| {
            lattice.decode_bounded(target.view(), Bounds { lower: &lower, upper: &upper }).unwrap()
        };
        let found = decode(&sparse);
        assert!(found.coefficients.iter().all(|value| (lower[0]..=upper[0]).contains(value)));
        if graph.ends.len() < 1000 {
            assert_close(decode(&Lattice::new(vectors.view()).unwrap()).distance_sq, found.distance_sq, 1e-9);
        }
        let open = Bounds { lower: &vec![i64::MIN; n], upper: &vec![i64::MAX; n] };
        let free = sparse.decode(target.view()).unwrap().distance_sq;
        assert_close(sparse.decode_bounded(target.view(), open).unwrap().distance_sq, free, 1e-9);
    }
}

#[test]
fn a_list_is_the_start_of_exhaustive_search() {
    let random = &mut Random(3);
    for trial in 0..300 {
        let (case, k) = (Case::new(trial, 1 + random.below(5), random), random.below(30));
        let bounded = case.exhaustive().iter().take(k).map(|point| point.0).collect();
        let free = oracle::least_distances(case.basis.view(), case.target.view(), k.max(1))[..k].to_vec();
        for (bounds, expected) in [(Some(case.bounds()), bounded), (None, free)] {
            let list = case.lattice.decode_list(case.target.view(), k, bounds).unwrap();
            assert_eq!(
                list.iter().map(|point| point.coefficients.to_vec()).collect::<HashSet<_>>().len(),
                expected.len()
            );
            assert!(list.is_sorted_by_key(|point| point.distance_sq) && list.len() == expected.len());
            for (point, expected) in list.iter().zip(expected) {
                assert_close(case.distance_sq(&point.coefficients), point.distance_sq, 1e-9);
                // The oracle loses digits on a far target.
                assert_close(point.distance_sq, expected, if bounds.is_some() { 1e-9 } else { 1e-6 });
            }
        }
    }
}

#[test]
fn soft_output_is_exhaustive_search() {
    let random = &mut Random(4);
    for trial in 0..400 {
        let mut case = Case::new(trial, 1 + random.below(5), random);
        case.upper[0] = case.lower[0] + [1, 7, 15][trial % 3];
        let (points, variance) = (case.exhaustive(), random.uniform(0.1, 2.0));
        let mut found =
            case.lattice.decode_soft(case.target.view(), case.bounds(), variance).unwrap().into_iter();
        for (i, (lower, upper)) in case.lower.iter().zip(&case.upper).enumerate() {
            for bit in (0..(upper - lower).count_ones()).rev() {
                let label = |u: &Array1<i64>| ((u[i] - lower) ^ (u[i] - lower) >> 1) >> bit & 1;
                let [zero, one] =
                    [0, 1].map(|value| points.iter().find(|(_, u)| label(u) == value).unwrap().0);
                assert!(
                    (found.next().unwrap() * 2.0 * variance - (one - zero)).abs() <= 1e-9 * zero.max(one)
                );
            }
        }
        assert_eq!(found.next(), None);
    }
}

#[test]
fn every_message_round_trips_from_within_the_cell() {
    let random = &mut Random(5);
    for trial in 0..60 {
        let (n, ratio) = (1 + trial % 4, 1 + trial as i64 % 5);
        let superbasis =
            Graph::new(FAMILIES[trial % 6], n, (trial / 30) as f64, random).superbasis(n, random);
        let lattice = Lattice::from_basis(scrambled(basis(&superbasis), trial % 7, random).view()).unwrap();
        let dither = random.normals(n) * 3.0;
        let code = VoronoiCode::new(&lattice, ratio, (trial % 3 == 0).then_some(dither.view())).unwrap();
        for message in box_points(Bounds { lower: &vec![0; n], upper: &vec![ratio - 1; n] }) {
            let point = code.encode(message.view()).unwrap();
            assert!(oracle::shortfall(basis(&superbasis), (&point / ratio as f64).view()) < 1e-12);
            assert_eq!(code.decode((point + random.normals(n) * 0.01).view()).unwrap(), message);
        }
    }
}

#[test]
fn the_largest_ratio_works_in_a_skewed_basis() {
    for skew in [1e6, 1e12] {
        let lattice = Lattice::from_basis(array![[1.0, 0.0], [skew, 1.0]].view()).unwrap();
        let code = VoronoiCode::new(&lattice, 1 << 31, None).unwrap();
        let message = array![5, (1 << 30) - 1];
        let point = code.encode(message.view()).unwrap();
        assert!(point.iter().all(|entry| entry.abs() <= f64::from(1 << 30)));
        assert_eq!(code.decode(point.view()).unwrap(), message);
    }
}

#[test]
fn bad_bounds_and_messages() {
    let (lattice, target) = (Lattice::zn(2, 1.0).unwrap(), array![0.0, 0.0]);
    let within = |upper| Bounds { lower: &[0, 0], upper };
    assert_says(lattice.decode_bounded(target.view(), within(&[3, -1])), "coefficient 1 has an empty range");
    assert_says(lattice.decode_bounded(target.view(), within(&[3])), "upper has length 1");
    assert_says(
        lattice.decode_bounded(target.view(), Bounds { lower: &[i64::MAX; 2], upper: &[i64::MAX; 2] }),
        "too far",
    );
    assert_says(lattice.decode_soft(target.view(), within(&[3, 2]), 1.0), "coefficient 1 ranges from 0 to 2");
    assert_says(lattice.decode_soft(target.view(), within(&[3, i64::MAX]), 1.0), "power of two");
    assert_says(lattice.decode_soft(target.view(), within(&[3, 3]), 0.0), "noise variance");
    assert_says(VoronoiCode::new(&lattice, 0, None), "ratio");
    assert_says(VoronoiCode::new(&lattice, 4, None).unwrap().encode(array![1, 4].view()), "digit 1 is 4");

    let reduced = Lattice::from_basis(array![[1.0, 0.0], [5.0, 1.0]].view()).unwrap();
    assert_says(reduced.decode_bounded(target.view(), within(&[3, 3])), "obtuse up to signs");
    let list = reduced.decode_list(array![0.1, 0.3].view(), 2, None).unwrap();
    assert_eq!(list[1].coefficients, array![-5, 1]);
}
