//! Seeded Selling graphs, their superbases, and targets.

use ndarray::{Array1, Array2, ArrayView2, s};
use vfk::Lattice;
use vfk::num_complex::Complex64;

use super::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Tree,
    Ring,
    /// Two complete graphs, joined by one edge.
    Dumbbell,
    /// A tree with a few more edges: many blocks of many kinds.
    Cactus,
    Sparse,
    Dense,
}

pub const FAMILIES: [Family; 6] =
    [Family::Tree, Family::Ring, Family::Dumbbell, Family::Cactus, Family::Sparse, Family::Dense];

#[derive(Clone, Debug)]
pub struct Graph {
    pub n: usize,
    pub ends: Vec<[u32; 2]>,
    pub weights: Vec<f64>,
}

impl Graph {
    /// Weights are spread over `decades`; with none they are all 1. The vertices are shuffled.
    pub fn new(family: Family, n: usize, decades: f64, random: &mut Random) -> Self {
        let pairs = (0..=n).flat_map(|j| (0..j).map(move |i| [i, j]));
        let mut ends: Vec<[usize; 2]> = match family {
            Family::Tree => (1..=n).map(|j| [random.below(j), j]).collect(),
            Family::Cactus => (1..=n).map(|j| [j - 1 - random.below(j.min(2)), j]).collect(),
            Family::Ring | Family::Sparse => (0..=n).map(|i| [i, (i + 1) % (n + 1)]).collect(),
            Family::Dumbbell => pairs.filter(|&[i, j]| j <= n / 2 || i > n / 2 || j == i + 1).collect(),
            Family::Dense => pairs.collect(),
        };
        let chords =
            if family == Family::Sparse { 2 * n } else { usize::from(family == Family::Cactus) * n / 2 };
        for _ in 0..chords {
            let (i, reach) = (random.below(n + 1), if family == Family::Sparse { n } else { n.min(3) });
            ends.push([
                i,
                if family == Family::Sparse {
                    (i + 1 + random.below(reach)) % (n + 1)
                } else {
                    i.abs_diff(reach)
                },
            ]);
        }
        let mut names: Vec<u32> = (0..=n as u32).collect();
        (1..=n).for_each(|i| names.swap(i, random.below(i + 1)));
        let ends: Vec<_> =
            ends.iter().filter(|[i, j]| i != j).map(|pair| pair.map(|end| names[end])).collect();
        let weights = ends.iter().map(|_| libm::pow(10.0, -random.uniform(0.0, decades))).collect();
        Self { n, ends, weights }
    }

    /// Complete graphs in a ring, each joined to the next by one or two edges that are `decades` lighter. Vertex
    /// `i` is in cluster `i % count`.
    pub fn clusters(count: usize, n: usize, decades: f64, random: &mut Random) -> Self {
        let pairs = (0..=n).flat_map(|j| (0..j).map(move |i| [i, j]));
        let mut ends: Vec<_> = pairs.filter(|[i, j]| i % count == j % count).collect();
        let mut weights: Vec<_> = ends.iter().map(|_| random.uniform(0.5, 1.0)).collect();
        for i in (0..count).chain([n - 1]) {
            ends.push([i, if i < n { i + 1 } else { 0 }]);
            weights.push(random.uniform(1.0, 2.0) * libm::pow(10.0, -decades));
        }
        Self { n, ends: ends.iter().map(|pair| pair.map(|end| end as u32)).collect(), weights }
    }

    pub fn lattice(&self) -> Lattice {
        Lattice::from_graph(self.n + 1, &self.ends, &self.weights).unwrap()
    }

    /// The superbasis with one axis for each edge.
    pub fn incidence(&self) -> Array2<f64> {
        let mut vectors = Array2::zeros((self.n + 1, self.ends.len()));
        for (axis, (&[i, j], weight)) in self.ends.iter().zip(&self.weights).enumerate() {
            (vectors[(i as usize, axis)], vectors[(j as usize, axis)]) = (weight.sqrt(), -weight.sqrt());
        }
        vectors
    }

    pub fn selling(&self) -> Array2<f64> {
        let mut q = Array2::zeros((self.n + 1, self.n + 1));
        for (&[i, j], weight) in self.ends.iter().zip(&self.weights) {
            for (a, b) in [(i as usize, j as usize), (j as usize, i as usize)] {
                q[(a, a)] += weight;
                q[(a, b)] -= weight;
            }
        }
        q
    }

    /// A superbasis in `m` dimensions, turned so that no entry is zero.
    pub fn superbasis(&self, m: usize, random: &mut Random) -> Array2<f64> {
        // Each step of this Cholesky factorisation leaves a Selling matrix, whose diagonal is summed
        // afresh so that nothing cancels.
        let (n, mut q, mut factor) = (self.n, self.selling(), Array2::zeros((self.n + 1, self.n)));
        for k in 0..n {
            let root = (k + 1..=n).map(|j| -q[(k, j)]).sum::<f64>().sqrt();
            factor[(k, k)] = root;
            (k + 1..=n).for_each(|i| factor[(i, k)] = q[(i, k)] / root);
            for i in k + 1..=n {
                (k + 1..=n).for_each(|j| q[(i, j)] -= factor[(i, k)] * factor[(j, k)]);
            }
        }
        product(factor.view(), orthonormal(n, m, random).view())
    }
}

/// A matrix product whose rounding does not depend on the processor.
pub fn product(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((a.nrows(), b.ncols()), |(i, j)| {
        a.row(i).iter().zip(b.column(j)).map(|(a, b)| a * b).sum()
    })
}

pub fn orthonormal(rows: usize, columns: usize, random: &mut Random) -> Array2<f64> {
    let mut vectors = random.matrix(rows, columns);
    for i in 0..rows {
        for j in (0..i).chain(0..i) {
            let (earlier, along) = (vectors.row(j).to_owned(), vectors.row(i).dot(&vectors.row(j)));
            vectors.row_mut(i).scaled_add(-along, &earlier);
        }
        let length = vectors.row(i).dot(&vectors.row(i)).sqrt();
        vectors.row_mut(i).mapv_inplace(|entry| entry / length);
    }
    vectors
}

/// The same lattice after random additions and subtractions of one row to another.
pub fn scrambled(basis: ArrayView2<f64>, additions: usize, random: &mut Random) -> Array2<f64> {
    let (n, mut change) = (basis.nrows(), Array2::<f64>::eye(basis.nrows()));
    for _ in 0..if n > 1 { additions } else { 0 } {
        let to = random.below(n);
        let source = change.row((to + 1 + random.below(n - 1)) % n).to_owned();
        change.row_mut(to).scaled_add([1.0, -1.0][random.below(2)], &source);
    }
    product(change.view(), basis)
}

/// The first `n` rows of a superbasis.
pub fn basis(superbasis: &Array2<f64>) -> ArrayView2<'_, f64> {
    superbasis.slice(s![..-1, ..])
}

#[derive(Clone, Copy, Debug)]
pub enum Targets {
    /// Uniform modulo the lattice, and off its span.
    Uniform,
    /// A lattice point plus noise.
    Channel,
    /// Coefficients that are halves and thirds, where many points are equally close.
    Ties,
}

pub const TARGETS: [Targets; 3] = [Targets::Uniform, Targets::Channel, Targets::Ties];

/// A target whose coefficients are up to `reach`.
pub fn target(basis: ArrayView2<f64>, kind: Targets, reach: f64, random: &mut Random) -> Array1<f64> {
    let shortest = basis.rows().into_iter().map(|row| row.dot(&row).sqrt()).fold(f64::INFINITY, f64::min);
    let (noise, parts) = match kind {
        Targets::Uniform => (0.05, 1e6),
        Targets::Channel => (random.uniform(0.05, 0.4), 1.0),
        Targets::Ties => (0.0, (2 + random.below(2)) as f64),
    };
    let mut target = random.normals(basis.ncols()) * (noise * shortest);
    for (index, row) in basis.rows().into_iter().enumerate() {
        let coefficient = (random.uniform(-reach, reach) * parts).round() / parts;
        // A tie is kept off the lattice itself, where no relative accuracy could be asked for.
        target.scaled_add(
            if index == 0 && noise == 0.0 { coefficient.floor() + 1.0 / parts } else { coefficient },
            &row,
        );
    }
    target
}

pub fn targets(basis: ArrayView2<f64>, count: usize, random: &mut Random) -> Array2<f64> {
    let entries = (0..count).flat_map(|index| target(basis, TARGETS[index % 3], 50.0, random)).collect();
    Array2::from_shape_vec((count, basis.ncols()), entries).unwrap()
}

/// The real vectors `b` and `i b` for each row of interleaved pairs.
pub fn with_turned(vectors: ArrayView2<f64>) -> Array2<f64> {
    Array2::from_shape_fn((2 * vectors.nrows(), vectors.ncols()), |(i, axis)| match (i % 2, axis % 2) {
        (0, _) => vectors[(i / 2, axis)],
        (_, 0) => 0.0 - vectors[(i / 2, axis + 1)],
        _ => vectors[(i / 2, axis - 1)],
    })
}

/// Rows of interleaved pairs, as complex numbers.
pub fn as_complex(pairs: ArrayView2<f64>) -> Array2<Complex64> {
    Array2::from_shape_fn((pairs.nrows(), pairs.ncols() / 2), |(i, j)| {
        Complex64::new(pairs[(i, 2 * j)], pairs[(i, 2 * j + 1)])
    })
}
