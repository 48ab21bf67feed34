//! From an obtuse superbasis to a [`Decoder`], in O(n² m) and without an allocator.
//!
//! The lattice is that of the first `n` vectors exactly as given. The last vector is only checked: in
//! the arithmetic its place is taken by minus the sum of the others.

use super::engines::dense;
use super::frame::Vectors;
use super::plan::{Choice, Plan};
use super::{Change, Decoder, Frame, work_bytes};
use crate::error::{Error, Result, check_limit};
use crate::graph::blocks::Blocks;
use crate::graph::triangle::Triangle;
use crate::graph::{Graph, noise};
use crate::memory::{ALIGN, Memory, bytes_for};
use crate::numeric::dual::{self, dualise};
use crate::numeric::kernels::{add_scaled, check_finite, dot, for_each_pair};
use crate::numeric::matrix::Matrix;
use crate::numeric::wide::Wide;
use crate::numeric::{Level, Real};
use crate::{MAX_DENSE_DIMENSION, MAX_DENSE_ENTRIES};

/// How to build a decoder.
#[derive(Clone, Copy)]
pub(crate) struct Settings<T> {
    /// The largest cosine that passes for a right angle.
    pub tolerance: T,
    pub level: Level,
    pub choice: Choice,
}

/// Beyond this a tolerance would hide real mistakes: it is an angle of almost six degrees.
const MAX_TOLERANCE: f64 = 0.1;

impl<T: Real> Settings<T> {
    pub fn new(tolerance: T, level: Level, choice: Choice) -> Result<Self> {
        if !(T::ZERO..=T::of(MAX_TOLERANCE)).contains(&tolerance) {
            return Err(Error::InvalidArgument("the tolerance must be from 0 to 0.1"));
        }
        Ok(Self { tolerance, level, choice })
    }
}

/// Checks that `n` explicit vectors of length `m` are within the limits.
pub(crate) fn check_shape(n: usize, m: usize) -> Result<()> {
    check_limit("the dimension n", n, MAX_DENSE_DIMENSION)?;
    if n == 0 || m < n {
        return Err(Error::Dimension { n, m });
    }
    check_limit("the length m, at this n,", m, MAX_DENSE_ENTRIES / (n + 1))
}

/// The bytes that a [`Choice::Compact`] decoder takes at most: to keep, and to be built or to decode.
pub(crate) const fn compact_bytes<T: Real>(n: usize, m: usize) -> (usize, usize) {
    const fn max(a: usize, b: usize) -> usize {
        if a > b { a } else { b }
    }
    let matrices = Matrix::<T>::bytes(n, m) + Matrix::<T>::bytes(m, n);
    let kept = matrices + Triangle::<T>::bytes(n + 1) + Blocks::bytes(n) + Plan::<T>::compact_bytes(n);
    let for_frame = bytes_for::<T>(n * m) + max(bytes_for::<T>(m + n), dual::temporary_bytes::<T>(n));
    let to_build = ALIGN + bytes_for::<T>(n + 1) + max(Blocks::temporary_bytes(n), for_frame);
    (kept, max(to_build, work_bytes::<T>(n, m, n, dense::scratch_bytes::<T>(n + 1))))
}

impl<'a, T: Real> Decoder<'a, T> {
    /// `superbasis` is `n + 1` vectors of length `m`, whose shape has been checked.
    pub fn from_superbasis(
        superbasis: &[T],
        m: usize,
        settings: Settings<T>,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<Self> {
        check_finite("vector", superbasis, m)?;
        let n = superbasis.len() / m - 1;
        let (mut graph, mut lengths) = (Triangle::zeroed(n + 1, memory)?, temporary.take::<T>(n + 1)?);
        let slack =
            selling_parameters(superbasis, settings, &mut graph, &mut lengths, &mut temporary.temporary())?;

        let mut blocks = Blocks::empty(n, memory)?;
        let deviation =
            noise::clean(&mut graph, &lengths, (settings.tolerance, slack), &mut blocks, temporary).map_err(
                |error| match error {
                    Error::Disconnected { vertex } => Error::Dependent { index: vertex },
                    other => other,
                },
            )?;
        let given = Given { basis: &superbasis[..n * m], lengths: &lengths, deviation, reweigh: true };
        Self::from_parts(given, graph, blocks, settings, memory, temporary)
    }

    /// Completes a decoder whose graph and blocks are known.
    pub fn from_parts(
        given: Given<'_, T>,
        mut graph: Triangle<'a, T>,
        blocks: Blocks<'a>,
        Settings { level, choice, .. }: Settings<T>,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<Self> {
        let n = given.lengths.len() - 1;
        let m = given.basis.len() / n;
        let mut rows = temporary.take::<T>(n * m)?;
        block_bases(given.basis, &blocks, &mut rows, &mut temporary.temporary())?;
        if given.reweigh && !blocks.is_single() {
            reweigh(level, &rows, &blocks, &mut graph, &mut temporary.temporary())?;
        }
        let frame = Frame::Vectors(vectors(level, &given, &blocks, &mut rows, memory, temporary)?);
        let plan = Plan::new(&graph, &blocks, choice, memory)?;
        let (graph, deviation) = (Graph::Triangle(graph), given.deviation);
        Ok(Self { n, m, level, frame, graph, blocks, plan, change: Change::None, deviation })
    }
}

/// The vectors of a lattice whose graph is known.
pub(crate) struct Given<'g, T> {
    /// The first `n` vectors.
    pub basis: &'g [T],
    /// The lengths of all `n + 1`.
    pub lengths: &'g [T],
    pub deviation: T,
    /// Whether the weights came from these vectors, and so can be improved from them.
    pub reweigh: bool,
}

/// Fills `graph` with `-b_i · b_j` and `lengths` with `|b_i|`, and checks the sum. Returns how
/// uncertain the last vector is, as a length.
fn selling_parameters<T: Real>(
    superbasis: &[T],
    Settings { tolerance, level, .. }: Settings<T>,
    graph: &mut Triangle<'_, T>,
    lengths: &mut [T],
    temporary: &mut Memory<'_>,
) -> Result<noise::Slack<T>> {
    let (n, m) = (lengths.len() - 1, superbasis.len() / lengths.len());
    let mut last = temporary.take::<T>(m)?;
    for (axis, entry) in last.iter_mut().enumerate() {
        let column = superbasis[axis..n * m].iter().step_by(m);
        *entry = column.fold(Wide::new(T::ZERO), |sum, &entry| sum - Wide::new(entry)).high;
    }
    let row = |i: usize| if i < n { &superbasis[i * m..][..m] } else { &last[..] };
    let mut total_sq = T::ZERO;
    for (index, length) in lengths.iter_mut().enumerate() {
        let norm_sq = dot(level, row(index), row(index));
        if !norm_sq.in_range() {
            let is_zero = row(index).iter().all(|&entry| entry == T::ZERO);
            let scale = Error::Scale { what: "vector", index, precision: T::NAME };
            return Err(if is_zero { Error::Dependent { index: index.min(n - 1) } } else { scale });
        }
        (*length, total_sq) = (norm_sq.sqrt(), total_sq + norm_sq);
    }

    let given = &superbasis[n * m..];
    let sum = last.iter().zip(given).fold(T::ZERO, |sum, (&a, &b)| sum + (a - b) * (a - b)).sqrt();
    let rounding = noise::rounding::<T>() * total_sq.sqrt();
    if sum > tolerance * total_sq.sqrt() + rounding {
        return Err(Error::NonzeroSum { length: sum.to_f64() });
    }
    for_each_pair(n + 1, |i, j| graph[(i, j)] = -dot(level, row(i), row(j)));
    Ok(noise::Slack { rounding, sum })
}

/// Fills `rows` with the basis of the coordinates: each member's vector plus all that hang below it.
/// What cancels there is another block's scale, so the sums are taken in twice the precision.
fn block_bases<T: Real>(
    basis: &[T],
    blocks: &Blocks<'_>,
    rows: &mut [T],
    temporary: &mut Memory<'_>,
) -> Result<()> {
    if blocks.is_single() {
        rows.copy_from_slice(basis);
        return Ok(());
    }
    let n = blocks.dimension();
    let (m, mut lows) = (basis.len() / n, temporary.take::<T>(n)?);
    for axis in 0..m {
        for coordinate in 0..n {
            (rows[coordinate * m + axis], lows[coordinate]) =
                (basis[blocks.link(coordinate).0 * m + axis], T::ZERO);
        }
        for coordinate in (0..n).rev() {
            let above = blocks.coordinate(blocks.link(coordinate).1);
            if above < n {
                let wide = |k: usize| Wide { high: rows[k * m + axis], low: lows[k] };
                Wide { high: rows[above * m + axis], low: lows[above] } = wide(above) + wide(coordinate);
            }
        }
    }
    Ok(())
}

/// Takes each edge's weight again from its own block's basis, free of the other blocks' rounding.
fn reweigh<T: Real>(
    level: Level,
    rows: &[T],
    blocks: &Blocks<'_>,
    graph: &mut Triangle<'_, T>,
    temporary: &mut Memory<'_>,
) -> Result<()> {
    let m = rows.len() / blocks.dimension();
    let (row, mut root_row) = (|k: usize| &rows[k * m..][..m], temporary.take::<T>(m)?);
    for range in blocks.ranges() {
        root_row.fill(T::ZERO);
        range.clone().for_each(|k| add_scaled(level, &mut root_row, -T::ONE, row(k)));
        for k in range.clone() {
            let (member, root) = blocks.link(k);
            let others = (range.start..k).map(|other| (blocks.link(other).0, row(other)));
            for (other, other_row) in others.chain([(root, &root_row[..])]) {
                let weight = &mut graph[(member, other)];
                if *weight > T::ZERO {
                    *weight =
                        Some(-dot(level, row(k), other_row)).filter(|&new| new > T::ZERO).unwrap_or(*weight);
                }
            }
        }
    }
    Ok(())
}

/// Builds the frame, turning `rows` from the basis of the coordinates into its dual.
fn vectors<'a, T: Real>(
    level: Level,
    given: &Given<'_, T>,
    blocks: &Blocks<'_>,
    rows: &mut [T],
    memory: &mut Memory<'a>,
    temporary: &mut Memory<'_>,
) -> Result<Vectors<'a, T>> {
    let n = blocks.dimension();
    let m = rows.len() / n;
    let length = |coordinate: usize| given.lengths[blocks.link(coordinate).0];
    let reach = rows.chunks_exact(m).fold(T::ZERO, |sum, row| sum + dot(level, row, row)).sqrt();

    // A height within the uncertainty of its vector could as well be zero.
    let uncertainty = noise::rounding::<T>() * T::from_count(n).sqrt()
        + given.deviation.lesser(T::of(crate::DEFAULT_TOLERANCE));
    dualise(level, rows, m, temporary, |k, height_sq| height_sq.sqrt() > uncertainty * length(k)).map_err(
        |error| match error {
            Error::Dependent { index } => Error::Dependent { index: blocks.link(index).0 },
            other => other,
        },
    )?;

    // A target with coordinates of size s has length about s·reach. Coordinate k is then off by about
    // EPSILON s reach |d_k|, which moves the target by that times |b_k|. The error counts against the
    // shortest vector, which is at least 1 / max |d_k|.
    let (mut skew_sq, mut sharpest) = (T::ZERO, T::ZERO);
    for (k, row) in rows.chunks_exact(m).enumerate() {
        let dual_length = dot(level, row, row).sqrt();
        skew_sq += (dual_length * length(k)) * (dual_length * length(k));
        sharpest = sharpest.greater(dual_length);
    }
    let amplification = (skew_sq / T::from_count(n)).sqrt() * reach * sharpest;
    Ok(Vectors {
        basis: Matrix::from_fn((n, m), memory, |i, axis| given.basis[i * m + axis])?,
        #[cfg(hosted)]
        low: None,
        dual: Matrix::from_fn((m, n), memory, |axis, k| rows[k * m + axis])?,
        longest: given.lengths[..n].iter().fold(T::ZERO, |longest, length| length.greater(longest)),
        near: super::frame::near(amplification),
        #[cfg(hosted)]
        amplification,
    })
}
