//! Chooses the superbasis that a basis is decoded with.
//!
//! An exactly obtuse superbasis comes before one that needs the tolerance, because what the tolerance discards may be
//! real edges that are merely light. So the order is: the basis up to signs, exactly; then any superbasis that
//! passes; then, if that one needed the tolerance, a neighbour of it that does not.

use crate::decode::{AnyGenerator, Decoder, Generator, Settings};
use crate::error::{Error, Result};
use crate::memory::Memory;
use crate::numeric::{Matrix, Real};
use crate::reduce::{Digits, Precise, Rule};
use crate::superbasis::{
    Found, MAX_SEARCH_DIMENSION, Noise, Search, by_signs, check_reducible, full_effort,
    is_plainly_not_obtuse, signed_gram,
};

/// Where what was discarded looks like noise, an exact superbasis is still looked for, with this many times the n³
/// of creating a lattice.
const EXACT_SEARCH_PER_CUBE: usize = 500;

/// A decoder, and the noise that was discarded from its graph.
pub(super) type Candidate = (Decoder<'static, f64>, Noise<f64>);

/// Whether a candidate keeps the promised accuracy for every target, though it may have discarded some noise.
pub(super) fn is_exact((decoder, noise): &Candidate) -> bool {
    !decoder.is_uncertain() && noise.deviation * noise.unevenness.sqrt() <= f64::ERROR_BUDGET
}

pub(super) struct Choice {
    pub decoder: Decoder<'static, f64>,
    /// If the exact superbasis needed a reduction but the basis passes as it is: a decoder of that, for bounds.
    pub unreduced: Option<Decoder<'static, f64>>,
}

impl From<Candidate> for Choice {
    fn from((decoder, _): Candidate) -> Self {
        Self { decoder, unreduced: None }
    }
}

/// A basis, and what is known of it.
pub(super) struct Problem<'p> {
    pub basis: &'p Precise,
    pub digits: Digits,
    pub settings: Settings<f64>,
}

impl Problem<'_> {
    /// `independent` vouches for the vectors, and is asked only if they need reducing.
    pub fn choose(&self, independent: impl FnOnce() -> Result<()>) -> Result<Choice> {
        let n = self.basis.count();
        let simd = self.settings.simd;
        let rule = self.settings.rule.for_basis(self.digits);
        let (gram, floor) = signed_gram(self.basis, self.digits, simd)?;
        if let Some(exact) = self.try_build(by_signs(self.basis, &gram, floor, Rule::EXACT)?, Rule::EXACT)? {
            return Ok(exact.into());
        }
        if !Search::needs_no_tolerance(n)
            && let Some(signed) = self.try_build(by_signs(self.basis, &gram, rule.allowed(), rule)?, rule)?
        {
            return self.improve_unreduced(signed);
        }

        check_reducible(n)?;
        independent()?;
        let mut search = Search::new(self.basis, simd, full_effort(n))?;
        search.run(rule)?;
        let reduced = self.build(search.found()?, rule)?;
        let is_rounding = self.digits == Digits::Rounded && reduced.1.deviation <= search.rounding()?;
        if is_rounding || self.is_settled(reduced.1) {
            return Ok(reduced.into());
        }
        Ok(self.search_for_exact(&mut search, reduced.1)?.unwrap_or(reduced).into())
    }

    /// The basis up to signs, if that is exactly obtuse.
    pub fn by_exact_signs(&self) -> Result<Option<Candidate>> {
        if is_plainly_not_obtuse(self.basis, self.settings.simd) {
            return Ok(None);
        }
        let (gram, floor) = signed_gram(self.basis, self.digits, self.settings.simd)?;
        self.try_build(by_signs(self.basis, &gram, floor, Rule::EXACT)?, Rule::EXACT)
    }

    /// Replaces a decoder of the basis as it stands by an exact one, in other signs or after reduction.
    pub fn make_exact(&self, unsigned: Candidate) -> Result<Choice> {
        match self.by_exact_signs()? {
            Some(exact) => Ok(exact.into()),
            None => self.improve_unreduced(unsigned),
        }
    }

    /// Replaces a decoder of the basis up to signs by an exact one, if it is not exact and there is one.
    fn improve_unreduced(&self, (decoder, noise): Candidate) -> Result<Choice> {
        let n = self.basis.count();
        if !self.is_settled(noise) && n <= MAX_SEARCH_DIMENSION {
            let mut search = Search::new(self.basis, self.settings.simd, full_effort(n))?;
            search.take_signs(decoder.generator.change())?;
            if let Some((exact, _)) = self.search_for_exact(&mut search, noise)? {
                return Ok(Choice { decoder: exact, unreduced: noise.is_faithful.then_some(decoder) });
            }
        }
        Ok(Choice { decoder, unreduced: None })
    }

    /// Whether nothing was discarded, or only what the entries' own digits show to be rounding.
    fn is_settled(&self, noise: Noise<f64>) -> bool {
        noise.deviation == 0.0 || noise.is_faithful && self.digits == Digits::Single
    }

    fn search_for_exact(&self, search: &mut Search<'_>, first: Noise<f64>) -> Result<Option<Candidate>> {
        let is_noise = first.is_faithful && !search.wrong_signs_stand_out()?;
        let effort = if is_noise {
            EXACT_SEARCH_PER_CUBE.saturating_mul(self.basis.count().pow(3))
        } else {
            usize::MAX
        };
        match search.run_exactly(effort) {
            Ok(()) => self.try_build(Some(search.found()?), Rule::EXACT),
            Err(error @ Error::OutOfMemory { .. }) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// `None` if the vectors turn out not to be an obtuse superbasis.
    pub fn try_build(&self, found: Option<Found>, rule: Rule<f64>) -> Result<Option<Candidate>> {
        match found.map(|found| self.build(found, rule)).transpose() {
            Err(Error::NotObtuse { .. } | Error::Dependent { .. } | Error::Scale { .. }) => Ok(None),
            other => other,
        }
    }

    fn build(&self, Found { mut basis, change }: Found, rule: Rule<f64>) -> Result<Candidate> {
        let n = basis.count();
        let m = basis.m;
        let heap = &mut Memory::Heap;
        basis.complete(self.settings.simd)?;
        let is_rounded = basis.low[..n * m].iter().any(|&low| low != 0.0);
        let settings = Settings { rule, is_rounded, ..self.settings };
        let (mut decoder, noise) =
            Decoder::from_superbasis(&basis.high, m, settings, heap, &mut Memory::Heap)?;
        if let AnyGenerator::Explicit(explicit) = &mut decoder.generator {
            explicit.change = change;
            if is_rounded {
                explicit.low = Some(Matrix::from_fn(n, m, heap, &|i, axis| basis.low[i * m + axis])?);
            }
        }
        Ok((decoder, noise))
    }
}
