//! A lattice for each target. `exact` has the ill-conditioned bases and the targets near facets.

use ndarray::{Array2, Array3, ArrayView3, Axis, s};
use vfk::{ClosestEach, Error, Lattice, Options, Point};

use crate::support::lattices::{Family, Graph, as_complex, basis, scrambled, with_turned};
use crate::support::random::Random;
use crate::support::{assert_close, oracle};

/// `count` pages of Gaussian entries.
fn pages(count: usize, rows: usize, columns: usize, random: &mut Random) -> Array3<f64> {
    Array3::from_shape_simple_fn((count, rows, columns), || random.normal())
}

/// With two `parts`, the last axes hold interleaved pairs.
fn decode(
    options: Options,
    parts: usize,
    bases: ArrayView3<f64>,
    targets: ArrayView3<f64>,
    point: Point,
    threads: usize,
) -> ClosestEach<i64> {
    if parts == 1 {
        return options.decode_each(bases, targets, point, threads).unwrap();
    }
    let complex = |array: ArrayView3<f64>| {
        let (count, rows, columns) = array.dim();
        let all = array.to_shape((count * rows, columns)).unwrap();
        as_complex(all.view()).into_shape_with_order((count, rows, columns / 2)).unwrap()
    };
    let found = options.decode_each(complex(bases).view(), complex(targets).view(), point, threads).unwrap();
    let (count, each, n) = found.coefficients.dim();
    let integers = found.coefficients.iter().flat_map(|integer| [integer.re, integer.im]).collect();
    let coefficients = Array3::from_shape_vec((count, each, 2 * n), integers).unwrap();
    ClosestEach { coefficients, distances_sq: found.distances_sq, status: found.status }
}

fn real_basis(bases: &Array3<f64>, index: usize, parts: usize) -> Array2<f64> {
    let page = bases.index_axis(Axis(0), index);
    if parts == 1 { page.to_owned() } else { with_turned(page) }
}

#[test]
fn every_shape_agrees_with_a_lattice_of_its_own() {
    let random = &mut Random(1);
    let small = (1..=9).flat_map(|n| [(n, 0, 1, 7), (n, 2, 1, 2), (n, 0, 2, 6), (n, 1, 2, 3)]);
    for (n, spare, parts, count) in
        small.chain([(30, 0, 1, 2), (15, 0, 2, 2), (64, 150, 1, 1), (32, 80, 2, 1)])
    {
        let m = (n + spare) * parts;
        let bases = pages(count, n, m, random);
        let mut targets =
            pages(count, if n == 2 { 70 } else { 5 }, m, random) * if n > 30 { 1.0 } else { 9.0 };
        targets.slice_mut(s![.., 0, ..]).scaled_add(7.0, &bases.slice(s![.., 0, ..]));
        for options in [Options::new(), Options::new().portable(true)] {
            let [found, rounded] = [Point::Closest, Point::Babai]
                .map(|point| decode(options, parts, bases.view(), targets.view(), point, 1));
            assert_eq!([found.status, rounded.status], [Ok(()); 2]);
            for k in 0..count {
                let basis = real_basis(&bases, k, parts);
                let expected = Lattice::general(basis.view())
                    .unwrap()
                    .decode_batch(targets.index_axis(Axis(0), k), 1)
                    .unwrap();
                assert_eq!(
                    found.coefficients.index_axis(Axis(0), k),
                    expected.coefficients,
                    "n = {n}, {parts} parts"
                );
                for (t, &least) in expected.distances_sq.iter().enumerate() {
                    assert_close(found.distances_sq[(k, t)], least, 1e-9);
                    let own = oracle::distance_sq(
                        basis.view(),
                        targets.slice(s![k, t, ..]),
                        rounded.coefficients.slice(s![k, t, ..]),
                    );
                    assert_close(rounded.distances_sq[(k, t)], own, 1e-9);
                    assert!(own >= least * (1.0 - 1e-9));
                }
            }
        }
    }
}

/// Rounding in the given bases would leave several times the least distance.
#[test]
fn babai_points_are_those_of_reduced_bases() {
    let random = &mut Random(2);
    for parts in [1, 2] {
        let mut bases = pages(200, 8 / parts, 8, random);
        for mut page in bases.outer_iter_mut() {
            let mixed = scrambled(page.view(), 20, random);
            page.assign(&mixed);
        }
        let targets = pages(200, 2, 8, random) * 50.0;
        let [least, rounded] = [Point::Closest, Point::Babai].map(|point| {
            decode(Options::new(), parts, bases.view(), targets.view(), point, 1).distances_sq.sum()
        });
        assert!(rounded > 1.01 * least && rounded < 1.25 * least, "{rounded} beside {least}");
    }
}

/// Integer bases and targets of halves make ties, which any difference in the arithmetic would settle otherwise.
#[test]
fn no_result_depends_on_its_neighbours_or_the_threads() {
    let random = &mut Random(3);
    for (n, parts, limit) in [(2, 2, 0), (5, 1, 0), (4, 2, 0), (12, 1, 25), (6, 2, 12)] {
        let options = Options::new().node_limit(limit);
        let mut bases = (pages(600, n, n * parts, random) * 2.0).round() / 3.0;
        bases.slice_mut(s![..;7, 0, ..]).mapv_inplace(|entry| entry * 1e7);
        let targets = (pages(600, 3, n * parts, random) * 9.0).round() / 6.0;
        let all = decode(options, parts, bases.view(), targets.view(), Point::Closest, 1);
        assert_eq!(all, decode(options, parts, bases.view(), targets.view(), Point::Closest, 3));
        let mut unproved = 0;
        for k in 0..200 {
            let t = k % 3;
            let alone = decode(
                options,
                parts,
                bases.slice(s![k..=k, .., ..]),
                targets.slice(s![k..=k, t..=t, ..]),
                Point::Closest,
                1,
            );
            assert_eq!(
                alone.coefficients.slice(s![0, 0, ..]),
                all.coefficients.slice(s![k, t, ..]),
                "n = {n}, basis {k}"
            );
            assert_eq!(alone.distances_sq[(0, 0)], all.distances_sq[(k, t)]);
            unproved += usize::from(alone.status == Err(Error::NotProved));
        }
        assert!(
            if limit == 0 { unproved == 0 } else { (20..180).contains(&unproved) },
            "{unproved} unproved"
        );
    }
}

#[test]
fn only_what_is_unusable_is_erased() {
    type Spoil = fn(&mut Array3<f64>, &mut Array3<f64>);
    let spoilers: [(Spoil, bool, &str); 6] = [
        (|bases, _| bases[(5, 1, 2)] = f64::NAN, true, "basis has an entry"),
        (|bases, _| bases.slice_mut(s![5, 2, ..]).fill(0.0), true, "dependent"),
        (|bases, _| bases.slice_mut(s![5, ..2, ..]).fill(0.3), true, "dependent"),
        (|bases, _| bases[(5, 0, 0)] = 1e200, true, "too large or too small"),
        (|_, targets| targets[(5, 66, 0)] = f64::INFINITY, false, "it has an entry"),
        (|_, targets| targets[(5, 66, 0)] = 1e30, false, "too far"),
    ];
    for parts in [1, 2] {
        let random = &mut Random(4);
        let (bases, targets) = (pages(9, 3, 3 * parts, random), pages(9, 70, 3 * parts, random) * 9.0);
        let sound = decode(Options::new(), parts, bases.view(), targets.view(), Point::Closest, 1);
        for (spoil, is_whole, reason) in spoilers {
            let (mut bases, mut targets, mut expected) = (bases.clone(), targets.clone(), sound.clone());
            spoil(&mut bases, &mut targets);
            targets[(8, 0, 0)] = f64::NAN;
            let erased = if is_whole { 0..70 } else { 66..67 };
            for (k, range) in [(5, erased.clone()), (8, 0..1)] {
                expected.coefficients.slice_mut(s![k, range.clone(), ..]).fill(0);
                expected.distances_sq.slice_mut(s![k, range]).fill(0.0);
            }
            let found = decode(Options::new(), parts, bases.view(), targets.view(), Point::Closest, 2);
            let Err(Error::ErasedTarget { basis: 5, target, cause }) = found.status else {
                panic!("{:?}", found.status)
            };
            assert!(target == erased.start && cause.contains(reason), "{cause}");
            assert_eq!(
                (found.coefficients, found.distances_sq),
                (expected.coefficients, expected.distances_sq)
            );
        }
    }
}

/// No search of these ends, but minimum cuts do.
#[test]
fn a_large_lattice_of_the_first_kind_is_still_exact() {
    let random = &mut Random(5);
    let superbasis = Graph::new(Family::Ring, 64, 0.0, random).superbasis(64, random);
    let (bases, targets) = (basis(&superbasis).insert_axis(Axis(0)), pages(1, 1, 64, random) * 9.0);
    let found = vfk::decode_each(bases, targets.view(), Point::Closest, 1).unwrap();
    let expected = Lattice::new(superbasis.view()).unwrap().decode(targets.slice(s![0, 0, ..])).unwrap();
    assert_eq!(
        (found.status, found.coefficients.slice(s![0, 0, ..])),
        (Ok(()), expected.coefficients.view())
    );
}

#[test]
fn shapes_must_match() {
    let shaped = |bases, targets| {
        vfk::decode_each(Array3::<f64>::ones(bases).view(), Array3::ones(targets).view(), Point::Closest, 1)
    };
    assert!(matches!(shaped((2, 2, 2), (3, 1, 2)), Err(Error::Length { .. })));
    assert!(matches!(shaped((2, 2, 2), (2, 1, 3)), Err(Error::Length { .. })));
    assert!(matches!(shaped((1, 65, 65), (1, 1, 65)), Err(Error::TooLarge { .. })));
    assert_eq!(shaped((2, 2, 2), (2, 0, 2)).unwrap().coefficients.dim(), (2, 0, 2));
}
