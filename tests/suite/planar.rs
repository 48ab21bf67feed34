//! The planar engine: which graphs get it, and that its answers are certified.

use ndarray::Array1;
use vfk::{Bounds, Engine, Lattice};

use crate::support::assert_close;
use crate::support::random::Random;

type Ends = Vec<[u32; 2]>;

/// Splits a random face again and again. Each new vertex has its third edge with the chance `kept`.
fn triangulation(random: &mut Random, vertices: u32, kept: f64) -> Ends {
    let (mut faces, mut ends) = (vec![[0, 1, 2], [0, 2, 1]], vec![[0, 1], [1, 2], [2, 0]]);
    for vertex in 3..vertices {
        let [a, b, c] = faces.swap_remove(random.below(faces.len()));
        faces.extend([[a, b, vertex], [b, c, vertex], [c, a, vertex]]);
        ends.extend([[a, vertex], [vertex, b]]);
        ends.extend((random.uniform(0.0, 1.0) < kept).then_some([c, vertex]));
    }
    ends
}

fn grid(rows: u32, columns: u32, is_cylinder: bool) -> Ends {
    let across = (0..rows * columns).filter(|at| is_cylinder || (at + 1) % columns != 0);
    let across = across.map(|at| [at, at - at % columns + (at + 1) % columns]);
    across.chain((columns..rows * columns).map(|at| [at - columns, at])).collect()
}

fn planar(random: &mut Random, trial: usize) -> Ends {
    let size = 20 + random.below(150) as u32;
    let mut ends = match trial % 7 {
        0 => triangulation(random, size, 1.0),
        1 => triangulation(random, size, 0.3),
        2 => grid(2, size, false),
        3 => grid(2 + size % 3, size, true),
        4 => (0..size).flat_map(|at| [[at, size], [at, size + 1]]).collect(),
        5 => grid(14, 4 + size % 9, false)
            .into_iter()
            .flat_map(|edge| vec![edge; 1 + usize::from(edge[0] % 9 == 0)])
            .collect(),
        // Three blocks, and a bridge.
        _ => (0..3)
            .flat_map(|block| grid(5, 4, false).into_iter().map(move |edge| edge.map(|end| end + 19 * block)))
            .chain([[57, 58]])
            .collect(),
    };
    // The search for faces depends on the order of the vertices and of the edges.
    let mut names = Vec::from_iter(0..=*ends.as_flattened().iter().max().unwrap());
    (1..names.len()).for_each(|index| names.swap(index, random.below(index + 1)));
    (1..ends.len()).for_each(|index| ends.swap(index, random.below(index + 1)));
    ends.iter().map(|edge| edge.map(|end| names[end as usize])).collect()
}

fn lattice(ends: &Ends, weights: &[f64]) -> Lattice {
    Lattice::from_graph(*ends.as_flattened().iter().max().unwrap() as usize + 1, ends, weights).unwrap()
}

#[test]
fn planar_graphs_are_recognised_and_certified() {
    let random = &mut Random(1);
    for trial in 0..840 {
        let (ends, decades) = (planar(random, trial), [0.0, 2.0, 12.0, 24.0][trial % 4]);
        let weights: Vec<_> = ends.iter().map(|_| 10_f64.powf(random.uniform(-0.5, 0.5) * decades)).collect();
        let lattice = lattice(&ends, &weights);
        assert_eq!(lattice.engine(), Engine::Planar, "trial {trial}");
        // Near the span, far from it, and with ties.
        let spread = [0.3, 1.0, 30.0, 1e4, 0.0][trial % 5];
        let offset = |weight: &f64| {
            weight.sqrt() * if spread > 0.0 { spread * random.normal() } else { random.below(4) as f64 / 2.0 }
        };
        let target = Array1::from_iter(weights.iter().map(offset));
        let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
        assert_eq!(
            lattice.verify(target.view(), closest.coefficients.view(), flow.view()),
            Ok(()),
            "trial {trial}"
        );

        let single = lattice.decode(target.mapv(|entry| entry as f32).view()).unwrap();
        let miss = &target - &lattice.point(single.coefficients.view()).unwrap();
        assert_close(miss.dot(&miss), closest.distance_sq, 1e-3);
    }
}

#[test]
fn other_graphs_keep_the_sparse_flow() {
    let random = &mut Random(2);
    for trial in 0..200 {
        // A triangulation has no room for an edge more, and nor has a grid for one between distant inner vertices.
        let (mut ends, extra) = match trial % 2 {
            0 => (triangulation(random, 40, 1.0), [38, 39]),
            _ => (grid(8, 8, false), [9 + random.below(6) as u32, 33 + random.below(6) as u32]),
        };
        if !ends.contains(&extra) && !ends.contains(&[extra[1], extra[0]]) {
            ends.insert(random.below(ends.len()), extra);
            assert_eq!(lattice(&ends, &vec![1.0; ends.len()]).engine(), Engine::SparseFlow);
        }
    }
}

#[test]
fn a_circulation_round_a_long_face_is_certified() {
    let random = &mut Random(3);
    for (rows, columns, pull) in [(2, 3000, 1.3), (2, 500, -41.7), (9, 300, 0.4), (40, 70, 0.3)] {
        for noise in [0.0, 0.2] {
            let ends = grid(rows, columns, true);
            let lattice = lattice(&ends, &vec![1.0; ends.len()]);
            assert_eq!(lattice.engine(), Engine::Planar);
            let on_ring = |edge: usize| f64::from(edge < (rows * columns) as usize);
            let target =
                Array1::from_shape_fn(ends.len(), |edge| pull * on_ring(edge) + noise * random.normal());
            let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
            assert_eq!(lattice.verify(target.view(), closest.coefficients.view(), flow.view()), Ok(()));
        }
    }
}

#[test]
fn parts_of_a_grid_keep_their_blocks() {
    let random = &mut Random(4);
    let mut connected = 0;
    for _ in 0..200 {
        let mut ends = grid(6, 7, false);
        (0..random.below(16)).for_each(|_| _ = ends.remove(random.below(ends.len())));
        let weights: Vec<_> = ends.iter().map(|_| random.uniform(0.1, 1.0)).collect();
        let renamed: Ends = ends.iter().map(|edge| edge.map(|end| end * 11 % 42)).collect();
        match [&ends, &renamed].map(|ends| Lattice::from_graph(42, ends, &weights)) {
            [Ok(one), Ok(other)] => {
                let target = random.normals(ends.len());
                let [first, second] = [&one, &other].map(|lattice| lattice.decode(target.view()).unwrap());
                assert_close(first.distance_sq, second.distance_sq, 1e-12);
                assert_close(one.log_volume().unwrap(), other.log_volume().unwrap(), 1e-9);
                connected += 1;
            }
            outcomes => assert!(outcomes.iter().all(Result::is_err)),
        }
    }
    assert!((100..200).contains(&connected));
}

/// Reorders the edges, and turns half of them round.
fn scrambled(random: &mut Random, mut ends: Ends) -> Ends {
    (1..ends.len()).for_each(|index| ends.swap(index, random.below(index + 1)));
    ends.iter_mut().filter(|_| random.below(2) == 0).for_each(|edge| edge.reverse());
    ends
}

/// The same lattice, with its first two vertices swapped so that it is no raster.
fn disguised(ends: &Ends, weights: &[f64]) -> Lattice {
    lattice(&ends.iter().map(|edge| edge.map(|end| if end < 2 { 1 - end } else { end })).collect(), weights)
}

#[test]
fn a_raster_decodes_as_its_graph_does() {
    let random = &mut Random(5);
    for trial in 0..300 {
        let [rows, columns] = [2 + trial % 7, 8 + trial % 11].map(|length| length as u32);
        let ends = scrambled(
            random,
            if trial % 2 == 0 { grid(rows, columns, false) } else { grid(columns, rows, false) },
        );
        let decades = [0.0, 2.0, 12.0, 24.0][trial % 4];
        let weights: Vec<_> = ends.iter().map(|_| 10_f64.powf(random.uniform(-0.5, 0.5) * decades)).collect();
        let raster = lattice(&ends, &weights);
        let listed = disguised(&ends, &weights);
        assert_eq!(raster.engine(), Engine::Planar);
        assert_close(raster.log_volume().unwrap(), listed.log_volume().unwrap(), 1e-9);

        let spread = [0.3, 1.0, 30.0, 1e4, 1e9][trial % 5];
        let target = Array1::from_iter(weights.iter().map(|weight| weight.sqrt() * spread * random.normal()));
        let (closest, flow) = raster.decode_certified(target.view()).unwrap();
        assert_eq!(
            raster.verify(target.view(), closest.coefficients.view(), flow.view()),
            Ok(()),
            "trial {trial}"
        );
        if spread < 1e9 {
            let single = raster.decode(target.mapv(|entry| entry as f32).view()).unwrap();
            let miss = &target - &raster.point(single.coefficients.view()).unwrap();
            assert_close(miss.dot(&miss), closest.distance_sq, 1e-3);
        }

        let bounds = Bounds { lower: &vec![-1; raster.dimension()], upper: &vec![2; raster.dimension()] };
        let [one, other] =
            [&raster, &listed].map(|lattice| lattice.decode_bounded(target.view(), bounds).unwrap());
        assert_close(one.distance_sq, other.distance_sq, 1e-9);
    }
}

#[test]
fn a_graph_with_the_counts_of_a_raster_is_decoded_as_itself() {
    let random = &mut Random(6);
    // A second copy of an edge, one that joins two rows' ends, and one of another length.
    for stranger in [[8, 9], [8, 15], [6, 7], [8, 16], [3, 5]] {
        let mut ends = grid(6, 7, false);
        let replaced = ends.iter().position(|&edge| edge == [22, 23]).unwrap();
        ends[replaced] = stranger;
        let lattice = lattice(&ends, &vec![1.0; ends.len()]);
        for _ in 0..20 {
            let target = random.normals(ends.len());
            let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
            assert_eq!(lattice.verify(target.view(), closest.coefficients.view(), flow.view()), Ok(()));
        }
    }
}

/// These start from a coarse solution.
#[test]
fn a_raster_with_a_sea_of_noise_is_certified() {
    let random = &mut Random(7);
    for (decades, is_gradient) in [(0.0, true), (1.0, true), (6.0, true), (14.0, true), (1.0, false)] {
        let [rows, columns] = [90, 130];
        let ends = scrambled(random, grid(rows, columns, false));
        let weights: Vec<_> = ends.iter().map(|_| 10_f64.powf(-random.uniform(0.0, decades))).collect();
        let mut turns = |at: u32| {
            if at % columns < 60 { f64::from(at / columns) / 9.0 } else { random.uniform(0.0, 1.0) }
        };
        let turns = Vec::from_iter((0..rows * columns).map(&mut turns));
        let target = Array1::from_shape_fn(ends.len(), |edge| {
            let [from, to] = ends[edge].map(|end| turns[end as usize]);
            weights[edge].sqrt() * if is_gradient { to - from } else { random.normal() }
        });
        let lattice = lattice(&ends, &weights);
        let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
        assert_eq!(lattice.verify(target.view(), closest.coefficients.view(), flow.view()), Ok(()));
    }
}
