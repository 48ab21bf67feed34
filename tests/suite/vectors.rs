//! Writes `tests/vectors/`, which the C programs read too, and decodes what is committed there.
//!
//! A file is a comment line and then words: `n`, `m`, `single` (1 if the case suits single precision),
//! `unique` (1 if no target is a tie), `superbasis` and `cases`, each followed by its numbers. Each case
//! is a `target`, its `coefficients` and its `distance_sq`. The superbases in `general/` are not obtuse.

use std::fmt::{Debug, Write};

use ndarray::{Array1, Array2, Axis};
use vfk::Lattice;

use crate::general::{Shape, any_basis, assert_closest};
use crate::support::lattices::{Family, Graph, Targets, basis, target};
use crate::support::packings::barnes_wall;
use crate::support::random::Random;
use crate::support::{assert_close, assert_current, in_project, oracle};

/// Name, family, n, m, decades of weights, scale, size of the coefficients, and targets.
type Recipe = (&'static str, Family, usize, usize, f64, f64, f64, Targets);

const RECIPES: [Recipe; 12] = [
    ("line", Family::Tree, 1, 2, 1.0, 1.0, 50.0, Targets::Uniform),
    ("dense_3", Family::Dense, 3, 3, 1.0, 1.0, 50.0, Targets::Uniform),
    ("dense_8_channel", Family::Dense, 8, 8, 1.0, 1.0, 50.0, Targets::Channel),
    ("dense_16", Family::Dense, 16, 16, 2.0, 1.0, 50.0, Targets::Uniform),
    ("sparse_32", Family::Sparse, 32, 32, 1.0, 1.0, 50.0, Targets::Uniform),
    ("cactus_12", Family::Cactus, 12, 14, 1.0, 1.0, 50.0, Targets::Uniform),
    ("ring_9_ties", Family::Ring, 9, 9, 0.0, 1.0, 3.0, Targets::Ties),
    ("simplex_7_ties", Family::Dense, 7, 8, 0.0, 1.0, 3.0, Targets::Ties),
    ("six_decades", Family::Dumbbell, 11, 11, 6.0, 1.0, 50.0, Targets::Uniform),
    ("far", Family::Dense, 6, 6, 2.0, 1.0, 1e7, Targets::Uniform),
    ("tiny", Family::Sparse, 12, 12, 1.0, 1e-100, 50.0, Targets::Uniform),
    ("huge", Family::Sparse, 12, 12, 1.0, 1e100, 50.0, Targets::Uniform),
];

const CASES: usize = 8;

pub fn line<T: Debug>(text: &mut String, word: &str, numbers: impl IntoIterator<Item = T>) {
    text.push_str(word);
    numbers.into_iter().for_each(|number| write!(text, " {number:?}").unwrap());
    text.push('\n');
}

fn write((name, family, n, m, decades, scale, reach, kind): Recipe) -> String {
    let random = &mut Random(name.bytes().map(u64::from).sum());
    let superbasis = Graph::new(family, n, decades, random).superbasis(m, random) * scale;
    let lattice = vfk::Options::new().portable(true).superbasis(superbasis.view()).unwrap();
    let single = u8::from(scale == 1.0 && reach < 1e3 && decades < 4.0);
    let closest = |target: &Array1<f64>| {
        lattice.decode_reference(target.view(), None).unwrap().pop().unwrap().coefficients
    };
    cases(&superbasis, single, (kind, reach), random, closest)
}

/// Name, basis, whether it suits single precision, and targets.
fn general_recipes() -> [(&'static str, Array2<f64>, u8, Targets); 6] {
    let shaped = |shape, n| any_basis(shape, n, &mut Random(n as u64));
    [
        ("gauss_10", shaped(Shape::Gaussian, 10), 1, Targets::Uniform),
        ("interference_14", shaped(Shape::Banded, 14), 1, Targets::Channel),
        ("knapsack_6", shaped(Shape::Knapsack, 6), 0, Targets::Uniform),
        ("parts_12", shaped(Shape::Parts, 12), 1, Targets::Uniform),
        ("e8_ties", Lattice::e8(1.0).unwrap().basis().unwrap(), 1, Targets::Ties),
        ("barnes_wall", barnes_wall(), 1, Targets::Uniform),
    ]
}

fn write_general(mut vectors: Array2<f64>, single: u8, kind: Targets) -> String {
    let lattice = vfk::Options::new().portable(true).general(vectors.view()).unwrap();
    vectors.push_row((-vectors.sum_axis(Axis(0))).view()).unwrap();
    cases(&vectors, single, (kind, 50.0), &mut Random(1), |target| {
        lattice.decode(target.view()).unwrap().coefficients
    })
}

fn cases(
    superbasis: &Array2<f64>,
    single: u8,
    (kind, reach): (Targets, f64),
    random: &mut Random,
    closest: impl Fn(&Array1<f64>) -> Array1<i64>,
) -> String {
    let (n, m) = basis(superbasis).dim();
    let unique = u8::from(!matches!(kind, Targets::Ties));
    let mut text =
        format!("# Written by tests/suite/vectors.rs, which describes the format.\nn {n}\nm {m}\n");
    writeln!(text, "single {single}\nunique {unique}\nsuperbasis").unwrap();
    superbasis.rows().into_iter().for_each(|row| line(&mut text, "", row));
    writeln!(text, "cases {CASES}").unwrap();
    for _ in 0..CASES {
        let target = target(basis(superbasis), kind, reach, random);
        let coefficients = closest(&target);
        let residual = oracle::residual(basis(superbasis), target.view(), coefficients.view());
        if n <= 16 {
            assert_closest(basis(superbasis), target.view(), coefficients.view(), 1e-12);
        } else {
            assert!(oracle::shortfall(basis(superbasis), residual.view()) <= 1e-12 * residual.dot(&residual));
        }
        line(&mut text, "target", &target);
        line(&mut text, "coefficients", &coefficients);
        line(&mut text, "distance_sq", [residual.dot(&residual)]);
    }
    text
}

fn decode(text: &str, create: fn(&Array2<f64>) -> vfk::Result<Lattice>) {
    let mut words = text.split_once('\n').unwrap().1.split_whitespace();
    let mut read = |word: &str, count: usize| -> Array1<f64> {
        assert_eq!(words.next(), Some(word));
        words.by_ref().take(count).map(|number| number.parse().unwrap()).collect()
    };
    let [n, m, single, unique] = ["n", "m", "single", "unique"].map(|word| read(word, 1)[0] as usize);
    let superbasis: Array2<f64> = read("superbasis", (n + 1) * m).into_shape_with_order((n + 1, m)).unwrap();
    let lattice = create(&superbasis).unwrap();
    assert_eq!(read("cases", 1)[0] as usize, CASES);
    for _ in 0..CASES {
        let (target, coefficients, distance_sq) =
            (read("target", m), read("coefficients", n), read("distance_sq", 1)[0]);
        let closest = lattice.decode(target.view()).unwrap();
        assert_close(closest.distance_sq, distance_sq, 1e-9);
        assert!(unique == 0 || closest.coefficients.mapv(|integer| integer as f64) == coefficients);
        if single == 1 {
            let narrow = lattice.decode(target.mapv(|entry| entry as f32).view()).unwrap();
            assert_close(narrow.distance_sq.into(), distance_sq, 1e-3);
        }
    }
}

#[test]
fn the_committed_vectors_are_current_and_decode() {
    for recipe in RECIPES {
        let path = format!("tests/vectors/{}.txt", recipe.0);
        assert_current(&path, &write(recipe));
        decode(&std::fs::read_to_string(in_project(&path)).unwrap(), |vectors| Lattice::new(vectors.view()));
    }
    assert_eq!(in_project("tests/vectors").read_dir().unwrap().count(), RECIPES.len() + 2);
}

#[test]
fn the_committed_general_vectors_are_current_and_decode() {
    for (name, vectors, single, kind) in general_recipes() {
        let path = format!("tests/vectors/general/{name}.txt");
        assert_current(&path, &write_general(vectors, single, kind));
        decode(&std::fs::read_to_string(in_project(&path)).unwrap(), |vectors| {
            Lattice::general(basis(vectors))
        });
    }
    assert_eq!(in_project("tests/vectors/general").read_dir().unwrap().count(), general_recipes().len());
}
