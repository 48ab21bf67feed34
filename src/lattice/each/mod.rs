//! A lattice for every few targets, as a precoder has for each subcarrier.
//!
//! [`group`] reduces and searches one basis in each lane, in plain arithmetic, and bounds what rounding can have done. A
//! target that it cannot be sure of goes to [`careful`].

mod careful;
mod group;

use std::sync::{Mutex, PoisonError};

use ndarray::{Array2, Array3, ArrayView3};

use super::Options;
use super::entry::{Entry, parts};
use crate::decode::Outputs;
use crate::error::{Error, Result, check_length, check_limit};
use crate::limits::{MAX_PLACED_GENERAL_DIMENSION, check_shape};
use crate::memory::{ALIGN, flat, zeros};
use crate::numeric::Simd;
use crate::parallel::{Chunk, Pool, for_each_chunk};

/// A call with fewer entries than this, in `count (n + each) n m`, is not even timed for a thread unless its trees may be large.
const SMALL_CALL: usize = 20_000;
const SMALL_DIMENSION: usize = 16;

/// Which point [`decode_each`] finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Point {
    /// The closest.
    Closest,
    /// The Babai point of an LLL-reduced basis, which takes no search.
    Babai,
}

/// A point for each target of each lattice.
#[derive(Clone, Debug, PartialEq)]
pub struct ClosestEach<I> {
    /// By lattice, target and vector.
    pub coefficients: Array3<I>,
    /// By lattice and target.
    pub distances_sq: Array2<f64>,
    /// [`Error::ErasedTarget`] if a basis or a target was unusable, and has zeros. Otherwise [`Error::NotProved`] if a search
    /// reached its limit, and has the best point that it found.
    pub status: Result<()>,
}

/// Decodes `targets[[k, t, ..]]` in the lattice whose vectors are the rows of `bases[[k, .., ..]]`, on at most `threads` threads (0: one for each core).
///
/// It is as exact as [`Lattice::general`](super::Lattice::general), and far faster when a lattice has few targets. A lattice
/// has at most 64 real dimensions. No result depends on the threads, or on the other bases and targets.
///
/// ```
/// use ndarray::array;
/// let bases = array![[[1.0, 0.0], [0.0, 1.0]], [[2.0, 0.4], [0.4, 2.0]]];
/// let targets = array![[[4.0, 3.4]], [[4.0, 3.5]]];
/// let found = vfk::decode_each(bases.view(), targets.view(), vfk::Point::Closest, 1)?;
/// found.status?;
/// assert_eq!(found.coefficients, array![[[4, 3]], [[2, 1]]]);
/// # Ok::<(), vfk::Error>(())
/// ```
pub fn decode_each<E: Entry>(
    bases: ArrayView3<'_, E>,
    targets: ArrayView3<'_, E>,
    point: Point,
    threads: usize,
) -> Result<ClosestEach<E::Integer>> {
    Options::new().decode_each(bases, targets, point, threads)
}

impl Options {
    /// [`decode_each`] with this limit on the nodes of each target.
    pub fn decode_each<E: Entry>(
        self,
        bases: ArrayView3<'_, E>,
        targets: ArrayView3<'_, E>,
        point: Point,
        threads: usize,
    ) -> Result<ClosestEach<E::Integer>> {
        let (count, n, m) = bases.dim();
        let each = targets.dim().1;
        check_length("the first axis of the targets", targets.dim().0, count)?;
        check_length("each target", targets.dim().2, m)?;
        let job = Job::new(self, [n, m], parts::<E>(), each, point)?;
        let mut coefficients = zeros::<E::Integer>(count * each * n)?;
        let mut distances_sq = zeros(count * each)?;
        let outputs = Outputs {
            coefficients: Some(bytemuck::cast_slice_mut(&mut coefficients)),
            points: None,
            distances_sq: Some(&mut distances_sq),
        };
        let status = job.run(
            bytemuck::cast_slice(&flat(bases)?),
            bytemuck::cast_slice(&flat(targets)?),
            outputs,
            threads,
        )?;
        Ok(ClosestEach {
            coefficients: Array3::from_shape_vec((count, each, n), coefficients)
                .map_err(|_| Error::Internal)?,
            distances_sq: Array2::from_shape_vec((count, each), distances_sq).map_err(|_| Error::Internal)?,
            status,
        })
    }
}

/// What all the lattices of a call have in common.
pub(crate) struct Job {
    options: Options,
    simd: Simd,
    /// In real dimensions.
    pub n: usize,
    pub m: usize,
    parts: usize,
    each: usize,
    point: Point,
}

/// Consecutive lattices of a call, with their targets and outputs.
struct Lattices<'l> {
    job: &'l Job,
    first: usize,
    bases: &'l [f64],
    targets: &'l [f64],
    outputs: Outputs<'l, f64>,
    verdict: &'l Mutex<Verdict>,
}

/// What has gone wrong so far.
#[derive(Default)]
struct Verdict {
    /// The first target that was erased, counted over the whole call, and why.
    erased: Option<(usize, &'static str)>,
    has_unproved: bool,
}

impl Job {
    /// For `n` vectors of `m` entries, each of so many `parts`.
    pub fn new(
        options: Options,
        [n, m]: [usize; 2],
        parts: usize,
        each: usize,
        point: Point,
    ) -> Result<Self> {
        check_limit("the dimension n", n, MAX_PLACED_GENERAL_DIMENSION / parts)?;
        check_shape(n, m)?;
        let [n, m] = [n, m].map(|size| size * parts);
        check_shape(n, m)?;
        Ok(Self { options, simd: options.settings()?.simd, n, m, parts, each, point })
    }

    /// The real numbers in one basis.
    pub fn basis_length(&self) -> usize {
        self.n / self.parts * self.m
    }

    /// The nodes that a plain search may take. Beyond them, making a whole [`super::Lattice`] is repaid.
    fn plain_nodes(&self) -> u64 {
        match (self.point, self.options.limit().0) {
            (Point::Babai, _) => 0,
            (_, 0) => careful::worthwhile_nodes(self.n),
            (_, limit) => limit.min(careful::worthwhile_nodes(self.n)),
        }
    }

    /// The arrays have the lengths that the job implies. The inner result is about single targets, and comes with all outputs.
    pub fn run(
        &self,
        bases: &[f64],
        targets: &[f64],
        outputs: Outputs<'_, f64>,
        threads: usize,
    ) -> Result<Result<()>> {
        if targets.is_empty() {
            return Ok(Ok(()));
        }
        let verdict = Mutex::default();
        let all = Lattices { job: self, first: 0, bases, targets, outputs, verdict: &verdict };
        let is_small =
            self.n < SMALL_DIMENSION && (bases.len() + targets.len()).saturating_mul(self.n) < SMALL_CALL;
        let bytes = ALIGN + group::scratch_bytes(self) + careful::scratch_bytes(self);
        for_each_chunk(all, if is_small { 1 } else { threads }, Pool::shared()?, bytes, &group::decode)?;
        let Verdict { erased, has_unproved } = verdict.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(match erased {
            Some((index, cause)) => {
                Err(Error::ErasedTarget { basis: index / self.each, target: index % self.each, cause })
            }
            None if has_unproved => Err(Error::NotProved),
            None => Ok(()),
        })
    }
}

impl Lattices<'_> {
    fn note_unproved(&self) {
        self.verdict.lock().unwrap_or_else(PoisonError::into_inner).has_unproved |=
            self.job.point == Point::Closest;
    }

    /// The outputs of a target, which is counted from the first of these lattices.
    fn outputs_of(&mut self, index: usize) -> Outputs<'_, f64> {
        let n = self.job.n;
        Outputs {
            coefficients: self.outputs.coefficients.as_deref_mut().map(|all| &mut all[index * n..][..n]),
            points: None,
            distances_sq: self.outputs.distances_sq.as_deref_mut().map(|all| &mut all[index..=index]),
        }
    }

    fn erase(&mut self, index: usize, cause: &'static str) {
        let outputs = self.outputs_of(index);
        outputs.coefficients.unwrap_or_default().fill(0);
        outputs.distances_sq.unwrap_or_default().fill(0.0);
        let own = (self.first * self.job.each + index, cause);
        let erased = &mut self.verdict.lock().unwrap_or_else(PoisonError::into_inner).erased;
        *erased = Some(erased.map_or(own, |other| other.min(own)));
    }
}

impl Chunk for Lattices<'_> {
    fn count(&self) -> usize {
        self.bases.len() / self.job.basis_length()
    }

    fn split_off(&mut self, count: usize) -> Self {
        let Job { n, m, each, .. } = *self.job;
        let (bases, targets);
        (bases, self.bases) = self.bases.split_at(count * self.job.basis_length());
        (targets, self.targets) = self.targets.split_at(count * each * m);
        self.first += count;
        Self {
            first: self.first - count,
            bases,
            targets,
            outputs: self.outputs.split_off(count * each, n, m),
            ..*self
        }
    }
}
