//! Reduction as a call of its own.

use ndarray::{Array2, ArrayView2};

use super::Options;
use super::basis::check_norm;
use super::entry::{Entry, parts, write_real_vectors};
use crate::error::{Error, Result, check_limit};
use crate::limits::{MAX_DENSE_ENTRIES, MAX_GENERAL_DIMENSION};
use crate::memory::{flat, rows, zeros};
use crate::numeric::{check_finite, dot};
use crate::reduce::reduced::on_rows;
use crate::reduce::{Precise, generators};
use crate::search::{Centre, hkz};

/// What [`reduce`] makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reduction {
    /// A basis that meets Lovász's condition with 0.99, and whose Gram-Schmidt coefficients have parts of at most 0.51.
    Lll,
    /// One that also has each Gram-Schmidt vector the shortest that it can be. That takes exponential time.
    Hkz,
}

/// A reduced basis, and the way to it from the given vectors.
#[derive(Clone, Debug, PartialEq)]
pub struct ReducedBasis<E: Entry> {
    /// One vector in each row. There are as many as the rank.
    pub basis: Array2<E>,
    /// It is unimodular. Its product with the given vectors is the basis, followed by zeros.
    pub change: Array2<E::Integer>,
    /// [`Error::NotProved`] if HKZ reached its limit on nodes. The basis is then at least LLL-reduced.
    pub status: Result<()>,
}

/// A reduced basis of the lattice that the rows of `vectors` generate. There are at most 1024 real ones, or 512 complex.
///
/// Dependent vectors must be exact, as integers are. Otherwise the error is [`Error::Inexact`].
///
/// ```
/// use ndarray::array;
/// // The multiples of (1, 2), modulo 5.
/// let generators = array![[1.0_f64, 2.0], [5.0, 0.0], [0.0, 5.0]];
/// let reduced = vfk::reduce(generators.view(), vfk::Reduction::Lll)?;
/// assert_eq!(reduced.basis.dot(&reduced.basis.t()), array![[5.0, 0.0], [0.0, 5.0]]);
/// # Ok::<(), vfk::Error>(())
/// ```
pub fn reduce<E: Entry>(vectors: ArrayView2<'_, E>, reduction: Reduction) -> Result<ReducedBasis<E>> {
    Options::new().reduce(vectors, reduction)
}

impl Options {
    /// [`reduce`] with this limit on the nodes of all its searches.
    pub fn reduce<E: Entry>(
        self,
        vectors: ArrayView2<'_, E>,
        reduction: Reduction,
    ) -> Result<ReducedBasis<E>> {
        let (count, m) = vectors.dim();
        check_generators(count, m, parts::<E>())?;
        let found = reduce_parts(self, bytemuck::cast_slice(&flat(vectors)?), m, parts::<E>(), reduction)?;
        let mut basis = zeros::<E>(found.rank * m)?;
        let mut change = zeros::<E::Integer>(count * count)?;
        basis.copy_from_slice(&bytemuck::cast_slice(&found.basis)[..found.rank * m]);
        change.copy_from_slice(bytemuck::cast_slice(&found.change));
        Ok(ReducedBasis { basis: rows(basis, m), change: rows(change, count), status: found.status })
    }
}

/// The same in real numbers, with the zero vectors.
pub(crate) struct Found {
    pub basis: Vec<f64>,
    pub change: Vec<i64>,
    pub rank: usize,
    pub status: Result<()>,
}

/// Checks that `count` vectors of `m` entries, each of so many `parts`, are within the limits.
pub(crate) fn check_generators(count: usize, m: usize, parts: usize) -> Result<()> {
    check_limit("the number of vectors", count, MAX_GENERAL_DIMENSION / parts)?;
    if count == 0 || m == 0 {
        return Err(Error::Dimension { n: count, m });
    }
    check_limit("the length m, at this count,", m, MAX_DENSE_ENTRIES / (parts * parts * (count + 1)))
}

/// For `vectors` of `m` entries that passed [`check_generators`].
pub(crate) fn reduce_parts(
    options: Options,
    vectors: &[f64],
    m: usize,
    parts: usize,
    reduction: Reduction,
) -> Result<Found> {
    let simd = options.settings()?.simd;
    let width = m * parts;
    let count = vectors.len() / width;
    check_finite("vector", vectors, width).map_err(|error| match error {
        Error::NotFinite { what, index, entry } => Error::NotFinite { what, index, entry: entry / parts },
        other => other,
    })?;
    for (index, row) in
        vectors.chunks_exact(width).enumerate().filter(|(_, row)| row.iter().any(|&entry| entry != 0.0))
    {
        check_norm(dot(simd, row, row), index)?;
    }
    let mut real = zeros(parts * vectors.len())?;
    write_real_vectors(vectors, width, parts, &mut real);
    let (mut reduced, rank) = generators::reduce(Precise::new(real, width)?, simd, parts)?;
    let mut nodes = options.limit().nodes(f64::node_cost(rank));
    if reduction == Reduction::Hkz && rank > 0 {
        let basis = reduced.vectors.select(0..rank)?;
        reduced.apply(0, &on_rows(&basis, simd, parts, |rows| hkz::reduce(rows, &mut nodes))?.1)?;
    }

    let mut basis = zeros(vectors.len())?;
    let mut change = zeros(count * count * parts)?;
    for (i, (vector, integers)) in
        basis.chunks_exact_mut(width).zip(change.chunks_exact_mut(count * parts)).enumerate()
    {
        vector.copy_from_slice(reduced.vectors.row(i * parts));
        integers
            .iter_mut()
            .zip(reduced.steps.forward_row(i * parts))
            .for_each(|(own, &entry)| *own = entry as i64);
    }
    Ok(Found {
        basis,
        change,
        rank: rank / parts,
        status: if nodes > 0 { Ok(()) } else { Err(Error::NotProved) },
    })
}
