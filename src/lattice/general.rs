//! Lattices of any kind: cuts where they apply, and a search where they do not.
//!
//! The basis is reduced, and split into orthogonal parts. Unless the first kind is quickly ruled out, a part gets a brief
//! look for an obtuse superbasis. A part with a large tree gets a harder reduction. Nothing is taken for a right angle but rounding.

use ndarray::ArrayView2;

use super::basis::Source;
use super::bounded::Chain;
use super::create::Options;
use super::definition::{Extras, Lattice};
use super::first_kind::{Problem, is_exact};
use super::reduced_decoder::{self, Span};
use crate::decode::{Decoder, Settings};
use crate::error::{Error, Result, check_limit};
use crate::limits::MAX_GENERAL_DIMENSION;
use crate::memory::{boxed, collect, with_capacity};
use crate::reduce::{Change, Digits, Factored, Precise, RIGHT_ANGLE, Reduced, Rule, Steps};
use crate::search::NodeLimit;
use crate::search::bkz;
use crate::superbasis::{Found, Look, MAX_SEARCH_DIMENSION, Search};

/// The range of squared heights within which the cuts keep their accuracy. A search has no such limit.
const CUTS_RANGE: f64 = 1e9;

/// Above this dimension a search is seldom feasible, so an obtuse basis gets the cuts whatever its range.
const SEARCHABLE_DIMENSION: usize = 64;

/// The look for a superbasis takes this many multiply-adds for each n³, up to the most: 10 ms at n = 32, and a
/// fifth of a second from n = 80.
const EFFORT_PER_CUBE: usize = 1000;
const LEAST_EFFORT: usize = 1_000_000;
const MOST_EFFORT: usize = 500_000_000;

impl Options {
    /// [`Lattice::general`] with these options. The tolerance does not apply.
    pub fn general(self, basis: ArrayView2<'_, f64>) -> Result<Lattice> {
        let settings = self.settings()?;
        general(Source::of_vectors(basis, settings.simd, 0.0, check_searchable)?, settings, self.limit())
    }

    /// [`Lattice::general_from_gram`] with these options. The tolerance applies only to the symmetry.
    pub fn general_from_gram(self, gram: ArrayView2<'_, f64>) -> Result<Lattice> {
        let settings = self.settings()?;
        general(Source::of_gram(gram, settings, 0.0, check_searchable)?, settings, self.limit())
    }
}

impl Lattice {
    /// The lattice of any `n` independent rows of length `m >= n`. Coefficients refer to these rows.
    ///
    /// Each orthogonal part gets minimum cuts if it is plainly of the first kind, and otherwise an exact search.
    /// That takes exponential time, up to [`Options::node_limit`].
    ///
    /// ```
    /// use ndarray::array;
    /// let d4 = array![[2., 0., 0., 0.], [-1., 1., 0., 0.], [0., -1., 1., 0.], [0., 0., -1., 1.]];
    /// let lattice = vfk::Lattice::general(d4.view())?;
    /// assert_eq!(lattice.decode(array![0.6, 0.1, 0.2, 0.1].view())?.point, array![0., 0., 0., 0.]);
    /// assert!(!lattice.has_superbasis());
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn general(basis: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().general(basis)
    }

    /// [`Lattice::general`] for the rows of the lower-triangular Cholesky factor of `gram`; `m = n`.
    pub fn general_from_gram(gram: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().general_from_gram(gram)
    }
}

impl Lattice {
    /// The caller's vectors, of a lattice that allows searches.
    pub(super) fn given_basis(&self) -> Result<&Precise> {
        check_limit("the dimension n, for a search,", self.dimension(), MAX_GENERAL_DIMENSION)?;
        let make = || Precise::new(collect(self.basis()?)?, self.ambient_dimension());
        self.extras.as_ref().ok_or(Error::Internal)?.basis.get_or_make(make)
    }

    /// A named lattice or a convolution, as the general lattice of its basis.
    #[cold]
    pub(super) fn as_general(&self) -> Result<&Self> {
        let extras = self.extras.as_ref().ok_or(Error::Internal)?;
        extras.general.get_or_make(|| {
            let basis = match self.as_convolution() {
                Some(parts) => self.check_writable(parts).and_then(|()| parts.basis())?,
                None => self.given_basis()?.try_clone()?,
            };
            let source =
                Source { digits: Digits::Rounded, basis, is_independent: self.as_convolution().is_none() };
            general(source, Settings { simd: self.simd, ..Options::new().settings()? }, extras.limit)
        })
    }

    /// Adds a trellis, if minimum cuts take bounds in this `basis` and its band is narrow.
    pub(super) fn with_chain(mut self, basis: &Precise) -> Result<Self> {
        if self.extras.is_none() && self.change()?.signs().is_ok() && self.deviation() == 0.0 {
            self.chain = Chain::new(self.simd, basis)?.map(boxed).transpose()?;
        }
        Ok(self)
    }
}

fn check_searchable(n: usize) -> Result<()> {
    check_limit("the dimension n, of a basis that is not obtuse,", n, MAX_GENERAL_DIMENSION)
}

pub(super) fn general(source: Source, settings: Settings<f64>, limit: NodeLimit) -> Result<Lattice> {
    let n = source.basis.count();
    let simd = settings.simd;
    let settings = Settings { rule: Rule::new(RIGHT_ANGLE)?, ..settings };
    let problem = Problem { basis: &source.basis, digits: source.digits, settings };
    if let Some(candidate) = problem.by_exact_signs()?
        && (n > SEARCHABLE_DIMENSION
            || is_exact(&candidate) && candidate.1.unevenness <= n as f64 * CUTS_RANGE)
    {
        return Lattice::from_decoder(candidate.0)?.with_chain(&source.basis);
    }

    check_searchable(n)?;
    let mut reduced = Reduced::new(&source.basis, simd, || source.check_independent(simd))?;
    let ranges = reduced.split()?;
    let mut spans: Vec<Span> = with_capacity(ranges.len())?;
    let mut lowest = f64::INFINITY;
    let mut highest = 0.0_f64;
    // The factors of the whole basis, for as long as it stays as it is.
    let mut whole = None;
    for range in ranges {
        let part = reduced.vectors.select(range.clone())?;
        let (factored, orthogonal) = Factored::of_vectors(simd, &part.high, part.m)?;
        let [low, high] = factored.height_range();
        lowest = lowest.min(low);
        highest = highest.max(high);
        let found = if high <= CUTS_RANGE * low { decode_by_cuts(&part, &factored, settings)? } else { None };
        let (superbasis, cuts) = found.unzip();
        let steps = match superbasis {
            None => match bkz::worthwhile_effort(&factored) {
                0 => {
                    whole = (range.len() == n).then_some((factored, orthogonal));
                    None
                }
                effort => bkz::reduce(simd, factored, effort)?,
            },
            steps => steps,
        };
        if let Some(steps) = steps {
            reduced.apply(range.start, &steps)?;
        }
        spans.push(Span { range, cuts });
    }

    // Orthogonal obtuse bases make one.
    let by_cuts = if spans.iter().all(|span| span.cuts.is_some()) && highest <= CUTS_RANGE * lowest {
        let found = Found { basis: reduced.vectors.try_clone()?, change: reduced.steps.to_change()? };
        problem
            .try_build(Some(found), settings.rule)?
            .filter(|candidate| n > SEARCHABLE_DIMENSION || is_exact(candidate))
    } else {
        None
    };
    let mut lattice = Lattice::from_decoder(match by_cuts {
        Some((decoder, _)) => decoder,
        None => reduced_decoder::decoder(&reduced, whole, spans, limit)?,
    })?;
    lattice.extras.insert(Extras::new(limit)).basis.get_or_make(|| Ok(source.basis))?;
    Ok(lattice)
}

/// The steps from a reduced basis to an obtuse one, if they are cheap to find, and a decoder that keeps the accuracy.
fn decode_by_cuts(
    part: &Precise,
    factored: &Factored,
    settings: Settings<f64>,
) -> Result<Option<(Steps, Decoder<'static, f64>)>> {
    let n = part.count();
    if n > MAX_SEARCH_DIMENSION {
        return Ok(None);
    }
    let Some(look) = Look::choose(part, factored, settings.simd)? else { return Ok(None) };
    let effort = EFFORT_PER_CUBE.saturating_mul(n * n * n).clamp(LEAST_EFFORT, MOST_EFFORT);
    let mut search = Search::new(part, settings.simd, effort)?;
    if !search.try_briefly(look, settings.rule)? {
        return Ok(None);
    }
    // The decoder works in the axes of the Gram-Schmidt vectors, as the search does.
    let basis = search.found()?.basis.compressed(settings.simd)?;
    let problem = Problem { basis: &basis, digits: Digits::Rounded, settings };
    let candidate =
        problem.try_build(Some(Found { basis: basis.try_clone()?, change: Change::None }), settings.rule)?;
    let candidate = candidate.filter(|candidate| n > SEARCHABLE_DIMENSION || is_exact(candidate));
    candidate.map(|(decoder, _)| Ok((search.steps()?, decoder))).transpose()
}
