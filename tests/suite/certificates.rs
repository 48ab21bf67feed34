//! Certificates: each decode has one, it means what it is said to, and no wrong point passes.

use ndarray::{Array1, array};
use vfk::{Error, Lattice};

use crate::support::lattices::{FAMILIES, Family, Graph, TARGETS, Targets, basis, target};
use crate::support::random::Random;

#[test]
fn every_decode_has_a_flow_that_fits_and_balances() {
    let random = &mut Random(30);
    for (family, n) in FAMILIES.into_iter().flat_map(|family| [1, 2, 4, 7, 18, 60].map(|n| (family, n))) {
        for (decades, reach) in [(0.0, 3.0), (6.0, 1e7)] {
            let graph = Graph::new(family, n, decades, random);
            for lattice in [graph.lattice(), Lattice::new(graph.superbasis(n + 2, random).view()).unwrap()] {
                let (vectors, edges) = (lattice.superbasis().unwrap(), lattice.selling_edges().unwrap());
                for kind in TARGETS {
                    let target = target(basis(&vectors), kind, reach, random);
                    let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
                    assert_eq!(closest, lattice.decode(target.view()).unwrap());
                    assert_eq!(
                        lattice.verify(target.view(), closest.coefficients.view(), flow.view()),
                        Ok(())
                    );

                    let mut imbalance = vectors.dot(&(&target - &closest.point)) * 2.0;
                    for (edge, &flow) in edges.iter().zip(&flow) {
                        assert!(flow.abs() <= edge.weight);
                        imbalance[edge.ends[0] as usize] -= flow;
                        imbalance[edge.ends[1] as usize] += flow;
                    }
                    assert!(imbalance.iter().all(|off| off.abs() < 1e-12 * reach * n as f64), "{imbalance}");
                }
            }
        }
    }
}

#[test]
fn a_wrong_point_or_a_wrong_flow_is_refused() {
    let random = &mut Random(31);
    let superbasis = Graph::new(Family::Sparse, 12, 1.0, random).superbasis(12, random);
    let (lattice, target) =
        (Lattice::new(superbasis.view()).unwrap(), target(basis(&superbasis), Targets::Uniform, 9.0, random));
    let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
    let verify = |coefficients: &Array1<i64>, flow: &Array1<f64>| {
        lattice.verify(target.view(), coefficients.view(), flow.view())
    };
    for index in 0..12 {
        let (mut moved, mut bent) = (closest.coefficients.clone(), flow.clone());
        moved[index] += 1;
        assert!(matches!(verify(&moved, &flow), Err(Error::Unbalanced { .. })));
        bent[index] -= 1e-6 * bent[index].signum();
        assert!(matches!(verify(&closest.coefficients, &bent), Err(Error::Unbalanced { .. })));
        bent[index] = 7.0;
        assert!(
            matches!(verify(&closest.coefficients, &bent), Err(Error::OverCapacity { edge, .. }) if edge == index)
        );
        bent[index] = f64::NAN;
        assert!(matches!(verify(&closest.coefficients, &bent), Err(Error::NotFinite { .. })));
    }
}

#[test]
fn a_small_part_cannot_hide_behind_a_large_one() {
    let lattice = Lattice::new(array![[1e12, 0.0], [0.0, 1.0], [-1e12, -1.0]].view()).unwrap();
    let target = array![3e11, 0.7];
    let (_, flow) = lattice.decode_certified(target.view()).unwrap();
    assert_eq!(lattice.verify(target.view(), array![0, 1].view(), flow.view()), Ok(()));
    assert!(matches!(
        lattice.verify(target.view(), array![0, 0].view(), flow.view()),
        Err(Error::Unbalanced { vertex: 1, .. })
    ));
}

#[test]
fn a_miss_that_many_small_steps_add_up_to_is_refused() {
    for size in [100, 10_000, 1_000_000] {
        let lattice = Lattice::an(size - 1, 1.0).unwrap();
        let signs = Array1::from_shape_fn(size, |axis| if 2 * axis < size { 1.0 } else { -1.0 });
        let target = &signs * (0.5 + size as f64 * 2.5e-11);
        let (closest, flow) = lattice.decode_certified(target.view()).unwrap();
        assert!(target.dot(&target) > closest.distance_sq * (1.0 + 1e-8));
        assert!(lattice.verify(target.view(), Array1::zeros(size - 1).view(), signs.view()).is_err());
        assert_eq!(lattice.verify(target.view(), closest.coefficients.view(), flow.view()), Ok(()));
    }
}

#[test]
fn a_light_cut_cannot_hide_behind_heavy_edges_or_their_flow() {
    let ends = [[0, 1], [0, 1], [2, 3], [0, 2], [1, 3]];
    let lattice = Lattice::from_graph(4, &ends, &[1e9, 1e9, 1e9, 1.0, 1.0]).unwrap();
    for circulation in [0.0, 0.3e9] {
        let flow = array![circulation, -circulation, 0.0, 1.0, 1.0];
        let verify = |offset| {
            lattice.verify(array![0.0, 0.0, 0.0, offset, offset].view(), array![0, 0, 0].view(), flow.view())
        };
        assert_eq!(verify(0.5), Ok(()));
        assert!(verify(0.5 + 1e-9).is_err() && verify(0.500003).is_err());
    }
}
