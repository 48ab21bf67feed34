//! Relevant vectors without a superbasis.

use std::collections::BTreeSet;

use ndarray::{Array2, s};
use vfk::{Error, Lattice};

use crate::support::lattices::{orthonormal, product, scrambled};
use crate::support::oracle;
use crate::support::random::Random;

fn count(lattice: &Lattice) -> usize {
    let all: Vec<_> = lattice.relevant_vectors().unwrap().map(Result::unwrap).collect();
    for pair in all.chunks(2) {
        assert_eq!(pair[0].coefficients, -&pair[1].coefficients);
        let error = &pair[0].point - lattice.point(pair[0].coefficients.view()).unwrap();
        assert!(error.dot(&error) <= 1e-24 * pair[0].norm_sq);
    }
    assert_eq!(
        all.iter().map(|vector| vector.coefficients.to_vec()).collect::<BTreeSet<_>>().len(),
        all.len()
    );
    all.len()
}

/// The counts are from Conway and Sloane, chapter 21. Rounding must not break the ties of the other classes.
#[test]
fn named_lattices_have_their_facets_in_any_basis() {
    let random = &mut Random(1);
    let roots = [1, 2, 3, 4, 5, 12].map(|n| (Lattice::dn(n, 0.7), (2 * n * (n - 1)).max(2)));
    let duals = [3, 4, 5, 9].map(|n| (Lattice::dn_star(n, 3.0), 2 * n + (1 << n)));
    for (lattice, facets) in roots.into_iter().chain(duals).chain([(Lattice::e8(1.0), 240)]) {
        let (lattice, n) = (lattice.as_ref().unwrap(), lattice.as_ref().unwrap().dimension());
        let turned = product(lattice.basis().unwrap().view(), orthonormal(n, n + 1, random).view());
        let hidden = Lattice::general(scrambled(turned.view(), 2 * n, random).view()).unwrap();
        assert_eq!([count(lattice), count(&hidden)], [facets; 2], "{lattice:?}");
    }
}

#[test]
fn a_generic_lattice_has_a_facet_for_each_class() {
    let random = &mut Random(2);
    for n in 4..=8 {
        let basis = random.matrix(n, n);
        let lattice = Lattice::general(basis.view()).unwrap();
        assert_eq!(count(&lattice), (2 << n) - 2);
        for vector in lattice.relevant_vectors().unwrap().take(60).map(Result::unwrap) {
            let least = oracle::least_distances(basis.view(), (&vector.point / 2.0).view(), 1)[0];
            assert!(4.0 * least >= vector.norm_sq * (1.0 - 1e-12));
        }
    }
}

#[test]
fn the_limit_is_on_each_orthogonal_part() {
    let mut blocks = Array2::zeros((32, 32));
    for (k, scale) in [1.0, 1e-9, 5.0, 1e9].into_iter().enumerate() {
        let own = 8 * k..8 * k + 8;
        blocks.slice_mut(s![own.clone(), own]).assign(&Lattice::e8(scale).unwrap().basis().unwrap());
    }
    assert_eq!(count(&Lattice::general(blocks.view()).unwrap()), 4 * 240);
    let gaussian = Lattice::general(Random(3).matrix(21, 21).view());
    for lattice in [gaussian, Lattice::dn(21, 1.0), Lattice::dn(1_000_000, 1.0)] {
        assert!(matches!(lattice.unwrap().relevant_vectors().err(), Some(Error::TooLarge { limit: 20, .. })));
    }
}
