//! The published iteration: its start, its steps and its bound.

use ndarray::Array1;
use vfk::{Error, Lattice};

use crate::support::assert_close;
use crate::support::lattices::{FAMILIES, Family, Graph, TARGETS, basis, target};
use crate::support::random::Random;

#[test]
fn at_most_n_steps_lead_to_the_closest_point() {
    let (random, mut most) = (&mut Random(20), 0);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [1, 2, 3, 5, 9, 24].map(|n| (family, n))) {
        for (decades, reach) in [(0.0, 3.0), (4.0, 1e7)] {
            let superbasis = Graph::new(family, n, decades, random).superbasis(n + 1, random);
            let lattice = Lattice::new(superbasis.view()).unwrap();
            for kind in TARGETS.into_iter().cycle().take(12) {
                let target = target(basis(&superbasis), kind, reach, random);
                let path = lattice.decode_reference(target.view(), None).unwrap();
                assert!(path.len() <= n + 1, "{family:?}: {} steps at n = {n}", path.len() - 1);
                assert!(path.windows(2).all(|pair| pair[1].distance_sq < pair[0].distance_sq * (1.0 + 1e-9)));
                assert_close(
                    path[path.len() - 1].distance_sq,
                    lattice.decode(target.view()).unwrap().distance_sq,
                    1e-9,
                );
                most = most.max(path.len() - 1);
            }
        }
    }
    assert!(most > 2, "no case took several steps");
}

#[test]
fn it_starts_at_the_floor_and_adds_one_subset_a_step() {
    let random = &mut Random(21);
    let superbasis = Graph::new(Family::Cactus, 15, 1.0, random).superbasis(15, random);
    let z = Array1::from_shape_simple_fn(15, || random.uniform(-9.0, 9.0));
    let lattice = Lattice::new(superbasis.view()).unwrap();
    let path = lattice.decode_reference(z.dot(&basis(&superbasis)).view(), None).unwrap();
    assert_eq!(path[0].coefficients, z.mapv(|real| real.floor() as i64));
    for pair in path.windows(2) {
        let step = &pair[1].coefficients - &pair[0].coefficients;
        assert!(
            step.iter().all(|entry| [0, 1].contains(entry))
                || step.iter().all(|entry| [0, -1].contains(entry))
        );
    }
}

#[test]
fn it_refuses_what_would_take_too_long() {
    let graph = Graph::new(Family::Dense, 2, 1.0, &mut Random(22));
    let (lattice, target) = (Lattice::new(graph.incidence().view()).unwrap(), Array1::zeros(3));
    let start = ndarray::array![1 << 40, 0];
    assert!(matches!(
        lattice.decode_reference(target.view(), Some(start.view())),
        Err(Error::InvalidArgument(_))
    ));
    assert!(matches!(graph.lattice().decode_reference(target.view(), None), Err(Error::Unsupported(_))));
}
