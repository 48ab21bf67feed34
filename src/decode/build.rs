//! From an obtuse superbasis to a [`Decoder`], in O(n² m) and without an allocator.
//!
//! The lattice is that of the first `n` vectors exactly as given. The last vector is only checked: in
//! the arithmetic its place is taken by minus the sum of the others.

use super::conditioning::mismatch;
use super::decoder::work_bytes;
use super::{Choice, Decoder, Engine, Explicit, Plan, Shape, near_limit, uncertainty};
use crate::error::{Error, HEIGHT, Result};
use crate::graph::{Blocks, Conditioning, Triangle};
use crate::memory::{ALIGN, Buffer, Memory};
use crate::numeric::{DoubleDouble, Matrix, Real, Simd, check_finite, dot, dualise, take_triangle};
use crate::reduce::{DEFAULT_TOLERANCE, Digits, Rule, noise};
use crate::superbasis::{Noise, Superbasis, selling_graph};

/// How to build a decoder.
#[derive(Clone, Copy)]
pub(crate) struct Settings<T> {
    pub rule: Rule<T>,
    pub simd: Simd,
    pub choice: Choice,
    /// Whether the vectors are only the roundings of the lattice's own.
    pub is_rounded: bool,
}

/// The arrays that a decoder keeps, apart from its plan.
pub(crate) struct Parts<'a, T> {
    pub graph: Triangle<'a, T>,
    pub blocks: Blocks<'a>,
    basis: Matrix<'a, T>,
    dual: Matrix<'a, T>,
}

impl<'a, T: Real> Parts<'a, T> {
    pub fn take(n: usize, m: usize, memory: &mut Memory<'a>) -> Result<Self> {
        Ok(Self {
            graph: Triangle::zeroed(n + 1, memory)?,
            blocks: Blocks::empty(n, memory)?,
            basis: Matrix::zeroed(n, m, memory)?,
            dual: Matrix::zeroed(m, n, memory)?,
        })
    }
}

/// One number for each vector of the superbasis, or one vector, or the rows of a basis.
fn take_reals<'t, T: Real>(count: usize, temporary: &mut Memory<'t>) -> Result<Buffer<'t, T>> {
    temporary.take(count)
}

/// The most that a [`Choice::Compact`] decoder takes, in bytes.
pub(crate) struct CompactBytes {
    pub kept: usize,
    /// To be built, or to decode.
    pub workspace: usize,
}

impl CompactBytes {
    pub fn new<T: Real>(n: usize, m: usize) -> Self {
        let parts = Memory::measure(|memory| Parts::<T>::take(n, m, memory).map(drop));
        let reals = |count| Memory::measure(|temporary| take_reals::<T>(count, temporary).map(drop));
        let for_dual = Memory::measure(|temporary| take_triangle::<T>(n, temporary).map(drop));
        let for_generator = reals(n * m) + reals(n).max(for_dual);
        let for_graph = Superbasis::<T>::temporary_bytes(m) + selling_graph::temporary_bytes::<T>(n);
        let to_build = ALIGN + reals(n + 1) + for_generator.max(for_graph);
        let engine = Engine::DenseFlow.scratch_bytes::<T>(Shape { dimension: n, edges: 0 });
        Self {
            kept: parts + Plan::<T>::compact_bytes(n),
            workspace: to_build.max(work_bytes::<T>(n, m, n, engine)),
        }
    }
}

impl<'a, T: Real> Decoder<'a, T> {
    /// `superbasis` is `n + 1` vectors of length `m`, whose shape has been checked.
    pub fn from_superbasis(
        superbasis: &[T],
        m: usize,
        settings: Settings<T>,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<(Self, Noise<T>)> {
        check_finite("vector", superbasis, m)?;
        let n = superbasis.len() / m - 1;
        let mut parts = Parts::take(n, m, memory)?;
        let mut lengths = take_reals(n + 1, temporary)?;
        let (noise, digits) = {
            let temporary = &mut temporary.temporary();
            let vectors = Superbasis::new(settings.simd, &superbasis[..n * m], m, temporary)?;
            vectors.measure(&mut lengths)?;
            let rule = vectors.check_sum(&superbasis[n * m..], &lengths, settings.rule)?;
            vectors.write_weights(&mut parts.graph);
            let Parts { graph, blocks, .. } = &mut parts;
            match selling_graph::read(graph, &lengths, &vectors, rule, blocks, temporary) {
                Err(Error::Disconnected { vertex }) => return Err(Error::Dependent { index: vertex }),
                other => (other?, vectors.digits),
            }
        };
        let is_independent = digits == Digits::Exact && noise.deviation == T::ZERO;
        let given = Given { basis: &superbasis[..n * m], lengths: &lengths, noise, is_independent };
        Ok((Self::from_parts(given, parts, settings, memory, temporary)?, noise))
    }

    /// Completes a decoder whose graph and blocks are known.
    #[inline(never)]
    pub fn from_parts(
        given: Given<'_, T>,
        Parts { graph, blocks, mut basis, mut dual }: Parts<'a, T>,
        Settings { simd, choice, is_rounded, .. }: Settings<T>,
        memory: &mut Memory<'a>,
        temporary: &mut Memory<'_>,
    ) -> Result<Self> {
        let n = given.lengths.len() - 1;
        let m = given.basis.len() / n;
        let mut rows = take_reals(n * m, temporary)?;
        block_bases(given.basis, &blocks, &mut rows, &mut temporary.temporary())?;
        let conditioning = given.noise.conditioning;
        let length = |rows: &[T], k: usize| dot(simd, &rows[k * m..][..m], &rows[k * m..][..m]).sqrt();
        // What the tolerance discarded is the caller's choice, and is reported as the deviation.
        let is_measured = conditioning == Conditioning::BeyondRange && given.noise.deviation == T::ZERO;
        let mut error = if is_measured { mismatch(simd, &graph, &blocks, &rows) } else { T::ZERO };
        for k in 0..if is_rounded { n } else { 0 } {
            error = (T::EPSILON * given.lengths[blocks.link(k).0] / length(&rows, k)).greater(error);
        }
        // A view below 1 cannot be moved any nearer.
        let near = near_limit(invert(simd, &given, &blocks, &mut rows, temporary)?).greater(T::ONE);
        let uncertainty = uncertainty(conditioning, &graph, &blocks, error, |k| length(&rows, k));
        basis.fill(m, |i, axis| given.basis[i * m + axis]);
        dual.fill(n, |axis, k| rows[k * m + axis]);
        let longest = given.lengths[..n].iter().fold(T::ZERO, |longest, length| length.greater(longest));
        let plan = Plan::new(&graph, &blocks, choice, memory)?;
        let generator = Explicit {
            basis,
            dual,
            graph,
            longest,
            near,
            uncertainty,
            #[cfg(hosted)]
            low: None,
            #[cfg(hosted)]
            change: crate::reduce::change::Change::None,
        };
        #[cfg(hosted)]
        let generator = super::generators::AnyGenerator::Explicit(generator);
        Ok(Self { n, m, simd, generator, blocks, plan, deviation: given.noise.deviation })
    }
}

/// The vectors of a lattice whose graph is known.
pub(crate) struct Given<'g, T> {
    /// The first `n` vectors.
    pub basis: &'g [T],
    /// The lengths of all `n + 1`.
    pub lengths: &'g [T],
    pub noise: Noise<T>,
    /// Whether the graph is beyond doubt. It is connected, so the vectors are then independent.
    pub is_independent: bool,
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
    let m = basis.len() / n;
    let mut lows = take_reals::<T>(n, temporary)?;
    for axis in 0..m {
        for coordinate in 0..n {
            rows[coordinate * m + axis] = basis[blocks.link(coordinate).0 * m + axis];
            lows[coordinate] = T::ZERO;
        }
        for coordinate in (0..n).rev() {
            let above = blocks.coordinate(blocks.link(coordinate).1);
            if above < n {
                let wide = |k: usize| DoubleDouble { high: rows[k * m + axis], low: lows[k] };
                let sum = wide(above) + wide(coordinate);
                rows[above * m + axis] = sum.high;
                lows[above] = sum.low;
            }
        }
    }
    Ok(())
}

/// Turns `rows` from the basis of the coordinates into its dual. Returns how that amplifies rounding.
fn invert<T: Real>(
    simd: Simd,
    given: &Given<'_, T>,
    blocks: &Blocks<'_>,
    rows: &mut [T],
    temporary: &mut Memory<'_>,
) -> Result<T> {
    let n = blocks.dimension();
    let m = rows.len() / n;
    let length = |coordinate: usize| given.lengths[blocks.link(coordinate).0];
    let reach = rows.chunks_exact(m).fold(T::ZERO, |sum, row| sum + dot(simd, row, row)).sqrt();

    // A height within the uncertainty of its vector could as well be zero.
    let uncertainty = noise::rounding::<T>() * T::from_count(n).sqrt()
        + given.noise.deviation.lesser(T::of(DEFAULT_TOLERANCE));
    dualise(simd, rows, m, &mut take_triangle(n, temporary)?, &|k, height_sq| {
        height_sq.sqrt() > uncertainty * length(k)
    })
    .map_err(|error| match error {
        Error::Dependent { index } if given.is_independent => {
            Error::Scale { what: HEIGHT, index: blocks.link(index).0, precision: T::NAME }
        }
        Error::Dependent { index } => Error::Dependent { index: blocks.link(index).0 },
        other => other,
    })?;

    // A target with coordinates of size s has length about s·reach. Coordinate k is then off by about
    // EPSILON s reach |d_k|, which moves the target by that times |b_k|. The error counts against the
    // shortest vector, which is at least 1 / max |d_k|.
    let mut skew_sq = T::ZERO;
    let mut sharpest = T::ZERO;
    for (k, row) in rows.chunks_exact(m).enumerate() {
        let dual_length = dot(simd, row, row).sqrt();
        skew_sq += (dual_length * length(k)) * (dual_length * length(k));
        sharpest = sharpest.greater(dual_length);
    }
    Ok((skew_sq / T::from_count(n)).sqrt() * reach * sharpest)
}
