//! From any basis to an obtuse superbasis of the same lattice.
//!
//! | step | settles |
//! | --- | --- |
//! | [`signs`] | a basis that is obtuse already, up to signs |
//! | [`lll`], then [`selling`] | every lattice of dimension 3 or less |
//! | [`lll`], [`search`] without heat, then [`conorms`] | every lattice of dimension 12 or less |
//! | [`lll`], then [`search`] | most larger lattices of the first kind |
//!
//! Every step changes the vectors by the elementary operations of [`Rows`], so the result cannot be a
//! sublattice.

use super::change::Change;
use super::precise::Precise;
use super::rows::Rows;
use super::vonorms::MAX_DECIDED_DIMENSION;
use super::{conorms, lll, noise, search, selling, signs};
use crate::error::{Error, Result};
use crate::memory::Memory;
use crate::numeric::Level;

/// Above this dimension a reduction would not end within its effort, so none is started.
const MAX_SEARCH_DIMENSION: usize = 512;

/// Passes a superbasis of the lattice of `basis` to `build`, with a tolerance. `independent` vouches for the
/// vectors, and is asked only if they need reducing.
pub(crate) fn find<D>(
    basis: Precise,
    given_tolerance: f64,
    level: Level,
    independent: impl FnOnce(&Precise) -> Result<()>,
    build: impl Fn(Precise, Change<'static>, f64) -> Result<D>,
) -> Result<D> {
    let n = basis.count();
    // Selling's reduction is exact, so where it applies no near miss is taken for obtuse.
    let tolerance = if n <= selling::MAX_DIMENSION { 0.0 } else { given_tolerance };
    if let Some(signs) = signs::obtuse_signs(&basis.gram(level)?, n, tolerance + noise::rounding::<f64>())? {
        let mut signed = basis.try_clone()?;
        (0..n).filter(|&i| signs[i] < 0).for_each(|i| signed.negate(i));
        let change =
            if signs.contains(&-1) { Change::Signs(Memory::Heap.copy(&signs)?) } else { Change::None };
        match build(signed, change, tolerance) {
            Err(Error::NotObtuse { .. } | Error::Dependent { .. }) => {}
            other => return other,
        }
    }

    independent(&basis)?;
    if n > MAX_SEARCH_DIMENSION {
        return Err(Error::NotFound);
    }
    let mut rows = Rows::new(basis, level)?;
    lll::reduce(&mut rows)?;
    let tolerance = tolerance + noise::rounding::<f64>();
    if n <= selling::MAX_DIMENSION {
        selling::reduce(&mut rows)?;
    } else if n > MAX_DECIDED_DIMENSION {
        search::anneal(&mut rows, tolerance)?;
    } else if !search::descend(&mut rows, tolerance)? {
        conorms::decide(&mut rows, tolerance)?;
    }
    let (basis, change) = rows.finish()?;
    build(basis, change, given_tolerance)
}
