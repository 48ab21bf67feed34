//! The [`Lattice`] type, and its plain decoding calls.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::bounded::{Chain, Parts};
use super::far_targets::Hint;
use super::first_kind::Choice;
use super::precision::Precisions;
use super::unproved::excuse;
use super::{batch, widened};
use crate::decode::{Decoder, Engine, Generator, Outputs};
use crate::error::{Error, Result, check_length};
use crate::memory::{Once, Scratch, boxed, copy, flat, rows, zeros};
use crate::numeric::{Scalar, Simd};
use crate::parallel::Pool;
use crate::reduce::{Change, Precise};
use crate::search::{Best, NodeLimit};

/// Up to this dimension a basis that is obtuse only within the tolerance takes bounds by a search, which is exact.
const MAX_SEARCHED_FOR_BOUNDS: usize = 12;

/// A lattice of dimension `n` in a space of dimension `m`.
///
/// It is immutable, and any number of threads may decode with it at once. Matrices hold one vector in
/// each row. Coefficients refer to the vectors that the lattice was created from.
pub struct Lattice {
    n: usize,
    m: usize,
    pub(super) simd: Simd,
    /// A convolution has none, and borrows those of its `extras.general`.
    precisions: Option<Precisions>,
    /// If the basis is obtuse only within the tolerance, and was reduced to an exact superbasis: the basis as it
    /// is. Only that takes bounds by minimum cuts, and it may need less workspace.
    unreduced: Option<Box<[Lattice; 1]>>,
    /// If it came from a constructor that allows searches, and needs any.
    pub(super) extras: Option<Extras>,
    pub(super) chain: Option<Box<[Chain; 1]>>,
    pub(super) pool: Pool,
}

/// What a lattice keeps for the searches that its decoder cannot make. Each is made on first use.
pub(super) struct Extras {
    pub limit: NodeLimit,
    /// The caller's vectors.
    pub basis: Once<Precise>,
    pub parts: Once<Parts>,
    /// For a named lattice or a convolution: the general lattice of its basis.
    pub general: Once<Lattice>,
}

impl Extras {
    pub fn new(limit: NodeLimit) -> Self {
        Self { limit, basis: Once::new(), parts: Once::new(), general: Once::new() }
    }
}

/// The closest lattice point to a target.
#[derive(Clone, Debug, PartialEq)]
pub struct Closest<T = f64> {
    /// The point's `n` integer coefficients.
    pub coefficients: Array1<i64>,
    /// The point's `m` entries.
    pub point: Array1<T>,
    /// The squared distance, including the part of the target outside the lattice's span.
    pub distance_sq: T,
}

/// The closest lattice points to a batch of targets, one in each row. See [`Closest`].
#[derive(Clone, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct ClosestBatch<T = f64> {
    pub coefficients: Array2<i64>,
    pub points: Array2<T>,
    pub distances_sq: Array1<T>,
}

impl Lattice {
    pub(super) fn from_decoder(decoder: Decoder<'static, f64>) -> Result<Self> {
        let Decoder { n, m, simd, .. } = decoder;
        Ok(Self { precisions: Some(Precisions::new(decoder)), ..Self::without_decoder(n, m, simd)? })
    }

    pub(super) fn without_decoder(n: usize, m: usize, simd: Simd) -> Result<Self> {
        Ok(Self {
            n,
            m,
            simd,
            precisions: None,
            unreduced: None,
            extras: None,
            chain: None,
            pool: Pool::new()?,
        })
    }

    /// The vectors of a convolution.
    pub(super) fn as_convolution(&self) -> Option<&Parts> {
        self.extras.as_ref().filter(|_| self.precisions.is_none())?.parts.get()
    }

    #[inline(always)]
    fn precisions(&self) -> Result<&Precisions> {
        match &self.precisions {
            Some(own) => Ok(own),
            None => self.as_general()?.precisions.as_ref().ok_or(Error::Internal),
        }
    }

    /// The decoder, unless it would have to be borrowed.
    #[inline(always)]
    pub(super) fn own_decoder<T: Scalar>(&self) -> Result<Option<&Decoder<'static, T>>> {
        self.precisions.as_ref().map(|own| Ok(&own.typed::<T>()?.decoder)).transpose()
    }

    pub(super) fn from_choice(Choice { decoder, unreduced }: Choice) -> Result<Self> {
        let unreduced = unreduced.map(|decoder| boxed(Self::from_decoder(decoder)?)).transpose()?;
        let is_searched = unreduced.is_some() && decoder.n <= MAX_SEARCHED_FOR_BOUNDS;
        let extras = is_searched.then(|| Extras::new(NodeLimit(u64::MAX)));
        Ok(Self { unreduced, extras, ..Self::from_decoder(decoder)? })
    }

    /// The lattice that serves calls with bounds.
    pub(crate) fn for_bounds(&self) -> &Self {
        self.unreduced.as_deref().map_or(self, |[unreduced]| unreduced)
    }

    pub(crate) fn decoder(&self) -> Result<&Decoder<'static, f64>> {
        self.decoder_in()
    }

    pub(crate) fn decoder_in<T: Scalar>(&self) -> Result<&Decoder<'static, T>> {
        Ok(&self.precisions()?.typed::<T>()?.decoder)
    }

    /// How the caller's basis relates to the decoder's.
    pub(crate) fn change(&self) -> Result<&Change<'static>> {
        Ok(self.decoder()?.generator.change())
    }

    /// `n`, the number of coefficients.
    pub fn dimension(&self) -> usize {
        self.n
    }

    /// `m`, the length of a target.
    pub fn ambient_dimension(&self) -> usize {
        self.m
    }

    /// Whether an obtuse superbasis is known, so that minimum cuts decode the whole lattice in polynomial time.
    /// If not, the calls that need a Selling graph fail with [`Error::Unsupported`].
    pub fn has_superbasis(&self) -> bool {
        self.check_superbasis().is_ok()
    }

    /// [`Engine::Search`] if any part takes that, and otherwise the engine of the largest orthogonal part. For a
    /// convolution it is [`Engine::Trellis`].
    pub fn engine(&self) -> Engine {
        self.precisions.as_ref().map_or(Engine::Trellis, |own| own.double.decoder.plan.engine())
    }

    /// How far the vectors were from an obtuse superbasis: the largest cosine that was taken for a
    /// right angle, or 0 if none was more than rounding. Decoding is exact for the Selling parameters
    /// with those angles made right.
    ///
    /// If the weights span so many decades that rounding alone passes the promised accuracy, it is that error. A
    /// target that is too near a tie for such a lattice is refused.
    pub fn deviation(&self) -> f64 {
        let for_bounds = if self.extras.is_some() { self } else { self.for_bounds() };
        let of = |lattice: &Self| {
            lattice.precisions.as_ref().map_or(0.0, |own| own.double.decoder.reported_deviation())
        };
        of(self).max(of(for_bounds))
    }

    /// The closest point to `target`, to the accuracy of the target's precision.
    pub fn decode<T: Scalar>(&self, target: ArrayView1<'_, T>) -> Result<Closest<T>> {
        self.closest(|outputs| self.decode_into(&flat(target)?, outputs))
    }

    /// Like [`Lattice::decode`], into the caller's arrays. Once warm it does not allocate. If a search reaches its
    /// limit, the error is [`Error::NotProved`] and the arrays hold the best point found.
    #[inline(always)]
    pub fn decode_into<T: Scalar>(&self, target: &[T], mut outputs: Outputs<'_, T>) -> Result<()> {
        let precisions = self.precisions()?;
        let typed = precisions.typed::<T>()?;
        if let Some(coefficients) = outputs.only_coefficients()
            && (coefficients.len(), target.len()) == (typed.decoder.n, typed.decoder.m)
            && match (&typed.small, &precisions.small_search) {
                (Some(small), _) => small.decode(target, coefficients),
                (_, Some(small)) => typed.lets_double_answer(target) && small.decode(target, coefficients),
                _ => false,
            }
        {
            return Ok(());
        }
        let decoder = self.checked(target, &outputs)?;
        let double = &precisions.double;
        let hint = typed.far.hint(decoder, target);
        let bytes = if hint == Hint::Near { 0 } else { widened::bytes(double) };
        self.pool.with(
            bytes.max(typed.workspace_bytes),
            #[inline(always)]
            |mut scratch| {
                if hint.decode_if_near(decoder, target, &mut outputs, scratch.rest())? {
                    return Ok(());
                }
                widened::decode(double, target, outputs, scratch)
            },
        )
    }

    /// The bytes of workspace that [`Lattice::decode_with_workspace`] needs for targets of type `T`.
    pub fn workspace_size<T: Scalar>(&self) -> Result<usize> {
        Ok(self.precisions()?.typed::<T>()?.workspace_bytes)
    }

    /// Like [`Lattice::decode_into`], in a workspace of any alignment and contents. After
    /// [`Lattice::workspace_size`] it never allocates and takes no lock.
    pub fn decode_with_workspace<T: Scalar>(
        &self,
        target: &[T],
        mut outputs: Outputs<'_, T>,
        workspace: &mut [u8],
    ) -> Result<()> {
        let decoder = self.checked(target, &outputs)?;
        let needed = self.workspace_size::<T>()?;
        if workspace.len() < needed
            && let Some([unreduced]) = self.unreduced.as_deref()
        {
            return unreduced.decode_with_workspace(target, outputs, workspace);
        }
        let precisions = self.precisions()?;
        let scratch = Scratch::checked("the workspace", workspace, needed)?;
        let hint = precisions.typed()?.far.hint(decoder, target);
        if hint.decode_if_near(decoder, target, &mut outputs, scratch)? {
            return Ok(());
        }
        widened::decode_within(decoder, &precisions.double, target, outputs, workspace)
    }

    /// The closest point to each row of `targets`, on at most `threads` threads (0: one for each core).
    /// The results are those of [`Lattice::decode`], whatever the number of threads.
    pub fn decode_batch<T: Scalar>(
        &self,
        targets: ArrayView2<'_, T>,
        threads: usize,
    ) -> Result<ClosestBatch<T>> {
        let count = targets.nrows();
        let n = self.dimension();
        let m = self.ambient_dimension();
        check_length("each target", targets.ncols(), m)?;
        let mut coefficients = zeros(count * n)?;
        let mut points = zeros(count * m)?;
        let mut distances_sq = zeros(count)?;
        let outputs = Outputs::all(&mut coefficients, &mut points, &mut distances_sq);
        excuse(self.decode_batch_into(&flat(targets)?, outputs, threads))?;
        let coefficients = rows(coefficients, n);
        let points = rows(points, m);
        Ok(ClosestBatch { coefficients, points, distances_sq: distances_sq.into() })
    }

    /// Like [`Lattice::decode_batch`], into the caller's arrays. If any target fails, none is written.
    pub fn decode_batch_into<T: Scalar>(
        &self,
        targets: &[T],
        outputs: Outputs<'_, T>,
        threads: usize,
    ) -> Result<()> {
        batch::decode(self.precisions()?, &self.pool, targets, outputs, threads)
    }

    /// The decoder for a target and outputs whose lengths are right.
    #[inline(always)]
    pub(super) fn checked<T: Scalar>(
        &self,
        target: &[T],
        outputs: &Outputs<'_, T>,
    ) -> Result<&Decoder<'static, T>> {
        let decoder = &self.precisions()?.typed::<T>()?.decoder;
        check_length("the target", target.len(), decoder.m)?;
        outputs.check(1, decoder.n, decoder.m)?;
        Ok(decoder)
    }

    /// The integers at the `n + 1` vertices of the closest point. `nodes` counts those that searches
    /// visit, so that the decodes of one call can share a limit.
    pub(crate) fn solve(&self, target: &[f64], nodes: &mut u64) -> Result<Best<Vec<f64>>> {
        let decoder = self.decoder()?;
        check_length("the target", target.len(), decoder.m)?;
        self.pool.with(decoder.workspace_bytes(), |scratch| {
            let work = &mut decoder.work(scratch);
            work.nodes = *nodes;
            let value = copy(decoder.solve(target, work)?)?;
            *nodes = work.nodes;
            Ok(Best { value, is_proved: work.is_proved })
        })
    }

    /// The integers at the `n + 1` vertices of the point with the caller's coefficients.
    pub(crate) fn values(&self, coefficients: &[i64]) -> Result<Vec<f64>> {
        check_length("coefficients", coefficients.len(), self.dimension())?;
        let mut values = zeros(coefficients.len() + 1)?;
        self.change()?.invert(coefficients, &mut values, &mut zeros(coefficients.len())?)?;
        Ok(values)
    }

    /// `target` minus the point with `values` at the vertices, to full precision.
    pub(crate) fn residual(&self, target: &[f64], values: &[f64]) -> Result<Vec<f64>> {
        self.cuts()?.residual(target, values)
    }

    /// A size of entries whose rounding cannot pass for a step of the lattice.
    pub(super) fn safe_magnitude(&self) -> Result<f64> {
        Ok(self.precisions()?.double.safe)
    }

    /// The point with `values` at the vertices, and its distance from `target`.
    pub(crate) fn describe(&self, target: &[f64], values: &[f64]) -> Result<Closest> {
        self.closest(|mut outputs| self.emit(target, values, &mut outputs))
    }

    pub(super) fn emit(&self, target: &[f64], values: &[f64], outputs: &mut Outputs<'_, f64>) -> Result<()> {
        let decoder = self.decoder()?;
        self.pool.with(decoder.workspace_bytes(), |scratch| {
            let work = decoder.work(scratch);
            decoder.emit(target, values, outputs, work.residual, work.engine)
        })
    }

    /// Collects all that `decode` outputs for one target.
    pub(crate) fn closest<T: Scalar>(
        &self,
        decode: impl FnOnce(Outputs<'_, T>) -> Result<()>,
    ) -> Result<Closest<T>> {
        let mut coefficients = zeros(self.dimension())?;
        let mut point = zeros(self.ambient_dimension())?;
        let mut distance_sq = [T::ZERO];
        excuse(decode(Outputs::all(&mut coefficients, &mut point, &mut distance_sq)))?;
        Ok(Closest { coefficients: coefficients.into(), point: point.into(), distance_sq: distance_sq[0] })
    }
}

impl core::fmt::Debug for Lattice {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let n = self.dimension();
        let m = self.ambient_dimension();
        let engine = self.engine();
        let mut fields = f.debug_struct("Lattice");
        fields.field("n", &n).field("m", &m).field("engine", &engine).finish_non_exhaustive()
    }
}
