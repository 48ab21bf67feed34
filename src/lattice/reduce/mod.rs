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

mod conorms;
mod independence;
mod lll;
mod realise;
mod rows;
mod search;
mod selling;
mod signs;
mod vonorms;

pub(super) use independence::{check_independent, cholesky};
pub(super) use rows::Precise;
use rows::Rows;

use crate::decode::superbasis::Settings;
use crate::decode::{Change, Decoder, Frame};
use crate::error::{Error, Result};
use crate::graph::noise;
use crate::memory::Memory;
use crate::numeric::matrix::Matrix;

/// Up to this dimension the answer is a superbasis or a proof that there is none.
const MAX_DECIDED_DIMENSION: usize = 12;

/// Above this dimension a reduction would not end within its effort, so none is started.
const MAX_SEARCH_DIMENSION: usize = 512;

/// The decoder of the lattice of `basis`. `independent` vouches for the vectors, and is asked only if
/// they need reducing.
pub(super) fn decoder(
    basis: Precise,
    settings: Settings<f64>,
    independent: impl FnOnce(&Precise) -> Result<()>,
) -> Result<Decoder<'static, f64>> {
    let (n, level) = (basis.count(), settings.level);
    // Selling's reduction is exact, so where it applies no near miss is taken for obtuse.
    let tolerance = if n <= selling::MAX_DIMENSION { 0.0 } else { settings.tolerance };
    if let Some(signs) = signs::obtuse_signs(&basis.gram(level)?, n, tolerance + noise::rounding::<f64>())? {
        let mut signed = basis.try_clone()?;
        (0..n).filter(|&i| signs[i] < 0).for_each(|i| signed.negate(i));
        let change = if signs.contains(&-1) { Change::Signs(signs) } else { Change::None };
        match build(signed, change, Settings { tolerance, ..settings }) {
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
    build(basis, change, settings)
}

/// The decoder of the superbasis that `basis` starts.
fn build(mut basis: Precise, change: Change, settings: Settings<f64>) -> Result<Decoder<'static, f64>> {
    let (n, m, heap) = (basis.count(), basis.m, &mut Memory::Heap);
    basis.complete()?;
    let mut decoder = Decoder::from_superbasis(&basis.high, m, settings, heap, &mut Memory::Heap)?;
    if let Frame::Vectors(vectors) = &mut decoder.frame
        && basis.low[..n * m].iter().any(|&low| low != 0.0)
    {
        vectors.low = Some(Matrix::from_fn((n, m), heap, |i, axis| basis.low[i * m + axis])?);
    }
    Ok(Decoder { change, ..decoder })
}
