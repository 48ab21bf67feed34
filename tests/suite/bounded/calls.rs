//! A convolution's other calls, and its refusals.

use ndarray::{Array1, Array2, array};
use vfk::{Engine, Error, Lattice, Options};

use super::channel::{Channel, Ranges};
use crate::support::assert_close;
use crate::support::random::Random;

#[test]
fn a_short_convolution_is_the_lattice_of_its_matrix() {
    let random = &mut Random(40);
    for (channel, is_obtuse) in
        [(Channel::real(&[1.0, 0.7], 30), true), (Channel::real(&[0.5, 0.8, 0.4], 18), false)]
    {
        let (lattice, general) =
            (channel.lattice(Options::new()), Lattice::general(channel.matrix().view()).unwrap());
        let target = random.normals(channel.shape().1) * 5.0;
        assert_eq!(
            (lattice.engine(), lattice.has_superbasis(), lattice.deviation()),
            (Engine::Trellis, is_obtuse, 0.0)
        );
        assert_eq!(lattice.basis().unwrap(), channel.matrix());
        assert_eq!(lattice.decode(target.view()), general.decode(target.view()));
        assert_eq!(lattice.decode_list(target.view(), 3, None), general.decode_list(target.view(), 3, None));
        assert_eq!(lattice.shortest_vector(), general.shortest_vector());
        assert_close(lattice.volume().unwrap(), general.volume().unwrap(), 1e-12);
        assert_eq!(lattice.decode_certified(target.view()), general.decode_certified(target.view()));
        assert_eq!(lattice.edge_count(), general.edge_count());
    }
}

#[test]
fn a_long_convolution_says_which_calls_it_takes() {
    let channel = Channel::complex(3, 100_000, &mut Random(41));
    let (lattice, word) = (channel.lattice(Options::new()), Ranges::pam(200_000, 4).draw(&mut Random(42)));
    let point = lattice.point(Array1::from(word.clone()).view()).unwrap();
    assert!((&point - channel.point(&word)).iter().all(|gap| gap.abs() < 1e-12));
    let error = lattice.decode(point.view()).unwrap_err();
    assert!(
        matches!(error, Error::TooLarge { size: 200_000, limit: 1024, .. })
            && error.to_string().contains("bounded")
    );
    assert!(
        matches!(lattice.volume(), Err(Error::TooLarge { .. }))
            && matches!(lattice.basis(), Err(Error::TooLarge { .. }))
    );
    assert!(!lattice.has_superbasis() && matches!(lattice.selling_edges(), Err(Error::Unsupported(_))));
}

#[test]
fn bad_channels_and_targets_are_named() {
    let create = |taps: Array2<f64>, step, symbols| {
        Lattice::convolution(taps.view(), step, symbols).map(drop).unwrap_err()
    };
    assert!(matches!(create(array![[1.0, 0.5]], 0, 9), Error::InvalidArgument(_)));
    assert!(matches!(create(array![[1.0, 0.5]], 1, 0), Error::InvalidArgument(_)));
    assert!(matches!(create(array![[1.0, 0.5]], usize::MAX, 9), Error::TooLarge { .. }));
    assert!(matches!(create(Array2::ones((1, 3000)), 1, 9000), Error::TooLarge { limit: 1024, .. }));
    assert_eq!(create(array![[1.0, f64::NAN]], 1, 9), Error::NotFinite { what: "row", index: 0, entry: 1 });
    assert_eq!(create(array![[1.0, 2.0], [0.0, 0.0]], 2, 9), Error::Dependent { index: 1 });
    assert_eq!(create(array![[1.0, 2.0], [3.0, 1.0]], 1, 9), Error::Dimension { n: 18, m: 10 });
    assert!(matches!(create(array![[1e200, 1.0]], 1, 9), Error::Scale { .. }));
    // The second input is the first, one symbol later.
    assert!(matches!(
        create(array![[1.0, 2.0, 0.0, 0.0], [0.0, 0.0, 1.0, 2.0]], 2, 900),
        Error::Dependent { .. }
    ));
    // A null of high order is no dependence.
    assert!(
        Lattice::convolution(array![[1.0, 8.0, 28.0, 56.0, 70.0, 56.0, 28.0, 8.0, 1.0]].view(), 1, 9000)
            .is_ok()
    );

    let (lattice, mut ranges) =
        (Channel::real(&[1.0, 0.5], 100).lattice(Options::new()), Ranges::pam(100, 4));
    let mut target = Array1::zeros(101);
    target[70] = f64::INFINITY;
    assert_eq!(
        lattice.decode_bounded(target.view(), ranges.bounds()),
        Err(Error::NotFinite { what: "target", index: 0, entry: 70 })
    );
    target[70] = 0.0;
    ranges.upper[40] = 2;
    assert_eq!(
        lattice.decode_soft(target.view(), ranges.bounds(), 1.0),
        Err(Error::NotPam { index: 40, lower: 0, upper: 2 })
    );
    ranges.upper[40] = -1;
    assert_eq!(
        lattice.decode_bounded(target.view(), ranges.bounds()),
        Err(Error::EmptyRange { index: 40, lower: 0, upper: -1 })
    );
    [ranges.lower[40], ranges.upper[40]] = [1 << 60; 2];
    assert_eq!(lattice.decode_bounded(target.view(), ranges.bounds()), Err(Error::TooFar { index: 0 }));
}
