//! Bases of every kind of conditioning.

use ndarray::{Array2, Axis, s};

use crate::support::lattices::{FAMILIES, Graph, basis, orthonormal, product, scrambled};
use crate::support::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Gaussian,
    /// Gaussian vectors, whose lengths span the decades.
    Uneven,
    /// Gaussian vectors, with axes whose scales do.
    Graded,
    /// A rotated matrix whose singular values do.
    NearlySingular,
    /// Parts of different scales, which are orthogonal to within 1e-11 or better.
    NearlyOrthogonal,
    /// Lower triangular, with rows whose scales span the decades. The entries are short, so its Gram matrix is exact.
    Triangular,
    /// Upper triangular, with each entry at a scale of its own.
    WildTriangle,
    /// An identity beside a column of large numbers.
    Knapsack,
    /// Integers, of determinant 1 or -1.
    Unimodular,
    /// A Selling graph whose weights span twice the decades, with an axis for each edge.
    Incidence,
    /// The same in a random orientation.
    Obtuse,
    /// Heavy clusters with light edges between them, in a random orientation.
    Clusters,
    /// A lattice of the first kind, in a basis that is not obtuse.
    Scrambled,
}
use Family::*;

pub const ALL: [Family; 13] = [
    Gaussian,
    Uneven,
    Graded,
    NearlySingular,
    NearlyOrthogonal,
    Triangular,
    WildTriangle,
    Knapsack,
    Unimodular,
    Incidence,
    Obtuse,
    Clusters,
    Scrambled,
];

impl Family {
    /// Whether no rounding of its entries could make it dependent.
    pub fn is_plainly_independent(self) -> bool {
        !matches!(self, NearlySingular | Obtuse | Clusters | Scrambled | Incidence)
    }

    pub fn is_obtuse(self) -> bool {
        matches!(self, Incidence | Obtuse | Clusters)
    }
}

/// `n` vectors whose lengths or heights span so many `decades`, and their Selling graph if they were made from one.
pub fn draw(family: Family, n: usize, decades: f64, random: &mut Random) -> (Array2<f64>, Option<Graph>) {
    let m = n + random.below(3) / 2 * 2;
    let scale = |random: &mut Random| {
        libm::pow(10.0, decades * [0.0, 1.0, random.uniform(0.0, 1.0)][random.below(3)])
    };
    let rescaled = |mut matrix: Array2<f64>, axis: usize, random: &mut Random| {
        matrix.axis_iter_mut(Axis(axis)).for_each(|mut line| line *= scale(random));
        matrix
    };
    let vectors = match family {
        Gaussian => random.matrix(n, m),
        Uneven => rescaled(random.matrix(n, m), 0, random),
        Graded => rescaled(random.matrix(n, m), 1, random),
        NearlySingular => {
            product(rescaled(orthonormal(n, n, random), 1, random).view(), orthonormal(n, m, random).view())
        }
        NearlyOrthogonal => {
            let (cut, long, leak) =
                (random.below(n), libm::pow(10.0, decades), libm::pow(10.0, -random.uniform(11.0, 17.0)));
            let mut matrix = random.matrix(n, n);
            matrix.slice_mut(s![..cut, cut..]).fill(0.0);
            matrix.slice_mut(s![cut.., ..]).mapv_inplace(|entry| entry * long);
            matrix.slice_mut(s![cut.., ..cut]).mapv_inplace(|entry| entry * leak);
            if m > n { product(matrix.view(), orthonormal(n, m, random).view()) } else { matrix }
        }
        Triangular => {
            let units: Vec<_> =
                (0..n).map(|_| libm::exp2(libm::log2(scale(random)).round() - 20.0)).collect();
            let entry = |i: usize, j: usize, random: &mut Random| {
                if j < i { random.uniform(-5e5, 5e5) } else { random.uniform(3e5, 1e6) }
            };
            Array2::from_shape_fn(
                (n, n),
                |(i, j)| if j <= i { entry(i, j, random).round() * units[i] } else { 0.0 },
            )
        }
        WildTriangle => {
            Array2::from_shape_fn((n, n), |(i, j)| if j >= i { random.normal() * scale(random) } else { 0.0 })
        }
        Knapsack => Array2::from_shape_fn((n, n + 1), |(i, j)| {
            if j == n {
                (random.uniform(1.0, 2.0) * libm::pow(10.0, decades)).round()
            } else {
                f64::from(i == j)
            }
        }),
        Unimodular => {
            let mut matrix = Array2::eye(n);
            while n > 1
                && matrix.iter().all(|entry: &f64| entry.abs() < libm::pow(10.0, decades.min(12.0) / 2.0))
            {
                matrix = scrambled(matrix.view(), 1, random);
            }
            matrix
        }
        Incidence | Obtuse | Clusters | Scrambled => {
            let graph = match family {
                Clusters if n >= 3 => Graph::clusters(2, n, 2.0 * decades, random),
                _ => Graph::new(FAMILIES[random.below(FAMILIES.len())], n, 2.0 * decades, random),
            };
            let superbasis =
                if family == Incidence { graph.incidence() } else { graph.superbasis(m, random) };
            let additions = if family == Scrambled && n > 1 { n } else { 0 };
            return (scrambled(basis(&superbasis), additions, random), Some(graph));
        }
    };
    (vectors, None)
}
