//! Lattices from an obtuse superbasis, from Selling parameters and from a graph.

use ndarray::ArrayView2;

use super::definition::Lattice;
use super::first_kind::Problem;
use crate::decode::{AnyGenerator, Choice, Decoder, Given, Incidence, Parts, Settings};
use crate::error::{Error, Result, check_length};
use crate::graph::{Adjacency, Edges, Triangle, eliminate, first_apart, pairs, position};
use crate::limits::{check_graph_shape, check_shape};
use crate::memory::{Memory, collect, copy, flat, with_capacity, zeros};
use crate::numeric::{Real, Simd, check_finite, dispatch};
use crate::reduce::{DEFAULT_TOLERANCE, Digits, Precise, Rule};
use crate::search::NodeLimit;
use crate::superbasis::{Products, selling_graph};

/// Choices for creating a lattice: how inexact its numbers may be, and how long a search may take.
///
/// ```
/// let typed = ndarray::array![[1.0, 0.0], [-0.5, 0.866], [-0.5, -0.8661]];
/// assert!(vfk::Lattice::new(typed.view()).is_err());
/// assert!(vfk::Options::new().tolerance(1e-3).superbasis(typed.view()).is_ok());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Options {
    tolerance: f64,
    portable: bool,
    node_limit: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// [`DEFAULT_TOLERANCE`], and the best vector instructions that the processor has.
    pub const fn new() -> Self {
        Self { tolerance: DEFAULT_TOLERANCE, portable: false, node_limit: 0 }
    }

    /// The largest cosine that passes for a right angle, and the largest relative error in a sum that
    /// should be zero or in the symmetry of a matrix. From 0 to 0.1.
    pub const fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Whether to leave out the kernels for AVX2 or NEON, and use those that serve every processor.
    pub const fn portable(self, portable: bool) -> Self {
        Self { portable, ..self }
    }

    /// The nodes that the search for one target may visit, on a general lattice or in integer least squares. At the
    /// limit the error is [`Error::NotProved`], except within [`keep_unproved`](crate::keep_unproved).
    /// 0 is the default, which takes about ten seconds at most.
    pub const fn node_limit(self, node_limit: u64) -> Self {
        Self { node_limit, ..self }
    }

    pub(crate) fn limit(self) -> NodeLimit {
        NodeLimit(self.node_limit)
    }

    pub(crate) fn settings(self) -> Result<Settings<f64>> {
        let simd = if self.portable { Simd::Portable } else { Simd::detect() };
        let rule = Rule::new(self.tolerance)?;
        Ok(Settings { rule, simd, choice: Choice::Any, is_rounded: false })
    }

    /// [`Lattice::new`] with these options.
    pub fn superbasis(self, superbasis: ArrayView2<'_, f64>) -> Result<Lattice> {
        let (vectors, m) = superbasis.dim();
        check_shape(vectors.saturating_sub(1), m)?;
        let given = flat(superbasis)?;
        let settings = self.settings()?;
        let (decoder, noise) =
            Decoder::from_superbasis(&given, m, settings, &mut Memory::Heap, &mut Memory::Heap)?;
        if noise.is_faithful {
            return Lattice::from_decoder(decoder);
        }
        // Each angle passes, but what was discarded is no noise: these vectors are not the lattice's superbasis.
        let given = &given[..(vectors - 1) * m];
        let problem = Problem { basis: &Precise::new(copy(given)?, m)?, digits: Digits::of(given), settings };
        Lattice::from_choice(problem.make_exact((decoder, noise))?)
    }

    /// [`Lattice::from_selling`] with these options.
    pub fn selling(self, selling: ArrayView2<'_, f64>) -> Result<Lattice> {
        let n = selling.nrows().saturating_sub(1);
        let settings = self.settings()?;
        check_shape(n, n)?;
        let allowed = settings.rule.allowed();
        let q = symmetric(selling, allowed)?;
        let memory = &mut Memory::Heap;
        let temporary = &mut Memory::Heap;

        let mut parts = Parts::take(n, n, memory)?;
        let Parts { graph, blocks, .. } = &mut parts;
        let mut lengths = zeros::<f64>(n + 1)?;
        for (i, row) in q.chunks_exact(n + 1).enumerate() {
            let size: f64 =
                row.iter().enumerate().filter(|&(j, _)| j != i).map(|(_, entry)| entry.abs()).sum();
            let sum: f64 = row.iter().sum();
            if sum.abs() > (allowed + n as f64 * f64::EPSILON) * size {
                return Err(Error::NonzeroRowSum { row: i, sum });
            }
            if !size.in_range() {
                let scale = Error::Scale { what: "row", index: i, precision: f64::NAME };
                return Err(if size == 0.0 { Error::Disconnected { vertex: i.min(n - 1) } } else { scale });
            }
            lengths[i] = size.sqrt();
            (0..i).for_each(|j| graph[(i, j)] = -row[j]);
        }
        let products = SellingMatrix { entries: &q, size: n + 1 };
        let noise = selling_graph::read(graph, &lengths, &products, settings.rule, blocks, temporary)?;
        let basis = cholesky(settings.simd, graph)?;
        let given = Given { basis: &basis, lengths: &lengths, noise, is_independent: noise.deviation == 0.0 };
        Lattice::from_decoder(Decoder::from_parts(given, parts, settings, memory, temporary)?)
    }
}

/// The `n` by `n` lower-triangular basis whose Selling graph this is.
fn cholesky(simd: Simd, graph: &Triangle<'_, f64>) -> Result<Vec<f64>> {
    // The vertices are numbered backwards, so that the first is removed first.
    let n = graph.vertices() - 1;
    let mut weights = zeros(pairs(n + 1))?;
    graph.for_each_edge(|i, j, weight| weights[position(n - i, n - j)] = weight);
    let mut factor = zeros(n * n)?;
    for column in 0..n {
        let (pivot, weights) = eliminate(simd, &mut weights, n - column);
        factor[column * n + column] = pivot.sqrt();
        (column + 1..n).for_each(|i| factor[i * n + column] = 0.0 - weights[n - i] / pivot.sqrt());
    }
    Ok(factor)
}

/// A matrix of Selling parameters, whose entries are what they are.
struct SellingMatrix<'q> {
    entries: &'q [f64],
    size: usize,
}

impl Products<f64> for SellingMatrix<'_> {
    fn precise(&self, i: usize, j: usize) -> f64 {
        -self.entries[i * self.size + j]
    }

    fn is_residue(&self, _: usize, _: usize, _: f64) -> bool {
        false
    }

    fn last_is_summed(&self) -> bool {
        false
    }
}

/// The symmetric part of a square matrix whose other part is within `tolerance` of its diagonal.
pub(crate) fn symmetric(matrix: ArrayView2<'_, f64>, tolerance: f64) -> Result<Vec<f64>> {
    let size = matrix.nrows();
    check_length("each row of the matrix", matrix.ncols(), size)?;
    let mut entries = matrix.as_slice().map_or_else(|| collect(matrix.iter().copied()), copy)?;
    check_finite("row", &entries, size)?;
    for j in 0..size {
        for i in 0..j {
            let ij = entries[i * size + j];
            let ji = entries[j * size + i];
            if ij == ji {
                continue;
            } else if (ij - ji).abs() > tolerance * matrix[(i, i)].abs().sqrt() * matrix[(j, j)].abs().sqrt()
            {
                return Err(Error::Asymmetric { i, j, ij, ji });
            }
            entries[i * size + j] = ij.midpoint(ji);
            entries[j * size + i] = ij.midpoint(ji);
        }
    }
    Ok(entries)
}

impl Lattice {
    /// The lattice of an obtuse superbasis: `n + 1` rows of length `m >= n` that sum to zero, with no
    /// positive inner product between two. Takes O(n² m).
    pub fn new(superbasis: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().superbasis(superbasis)
    }

    /// The lattice with these Selling parameters `q_ij = b_i · b_j`: a symmetric matrix of size `n + 1`
    /// with no positive entry off the diagonal, whose rows sum to zero.
    ///
    /// `m = n`, and the first `n` vectors are the rows of the lower-triangular Cholesky factor.
    pub fn from_selling(selling: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().selling(selling)
    }

    /// The lattice of a connected graph with positive weights, in memory linear in its edges.
    ///
    /// `n = vertices - 1` and `m` is the number of edges. Entry `e` of the point with coefficients `u` is
    /// `sqrt(weights[e]) (u[ends[e][0]] - u[ends[e][1]])`, where the last vertex has `u = 0`.
    pub fn from_graph(vertices: usize, ends: &[[u32; 2]], weights: &[f64]) -> Result<Self> {
        check_graph_shape(vertices, ends.len())?;
        check_length("weights", weights.len(), ends.len())?;
        Self::from_edges(Edges { vertices, ends: copy(ends)?, weights: copy(weights)? })
    }

    pub(crate) fn from_edges(edges: Edges<f64>) -> Result<Self> {
        let vertices = edges.vertices;
        let simd = Simd::detect();
        check_edges(simd, &edges)?;
        // Too few edges must be found out before anything is allocated for each vertex.
        if edges.len() + 1 < vertices {
            return Err(Error::Disconnected { vertex: first_apart(&edges.ends, vertices as u32 - 1)? });
        }
        let n = vertices - 1;
        let m = edges.weights.len();
        let mut lengths = with_capacity(m)?;
        lengths.extend(edges.weights.iter().map(|weight| weight.sqrt()));
        let (generator, blocks, plan) = Incidence::new(edges, [lengths, Vec::new()])?;
        let generator = AnyGenerator::Edges(generator);
        Self::from_decoder(Decoder { n, m, simd, generator, blocks, plan, deviation: 0.0 })
    }
}

fn check_edges(simd: Simd, edges: &Edges<f64>) -> Result<()> {
    let vertices = edges.vertices;
    // The usual graph passes in vector registers.
    if dispatch!(simd, |_isa| {
        let is_sound = |&[from, to]: &[u32; 2]| (from.max(to) < vertices as u32) & (from != to);
        edges.ends.iter().fold(true, |all, ends| all & is_sound(ends))
            & edges.weights.iter().fold(true, |all, weight| all & weight.in_range())
    }) {
        return Ok(());
    }
    for (edge, (from, to, weight)) in edges.iter().enumerate() {
        if from.max(to) >= vertices {
            return Err(Error::BadVertex { edge, vertex: from.max(to), vertices });
        } else if from == to {
            return Err(Error::Loop { edge, vertex: from });
        } else if !(weight > 0.0 && weight.is_finite()) {
            return Err(Error::BadWeight { index: edge, weight, rule: "positive and finite" });
        } else if !weight.in_range() {
            return Err(Error::Scale { what: "the weight of edge", index: edge, precision: f64::NAME });
        }
    }
    Ok(())
}
