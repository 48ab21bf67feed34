//! How the caller's basis relates to the first `n` vectors of the superbasis.

#[cfg(hosted)]
use alloc::vec::Vec;

use crate::error::Result;
use crate::memory::Scratch;
use crate::numeric::Real;
#[cfg(hosted)]
use crate::{
    error::Error,
    memory::{bytes_for, collect, copy, zeros},
};

pub(crate) enum Change {
    None,
    /// Vector `i` of the superbasis is `signs[i]` times the caller's.
    #[cfg(hosted)]
    Signs(Vec<i64>),
    /// Row `i` of the `n` by `n` matrix `forward` gives vector `i` of the superbasis in the caller's basis.
    #[cfg(hosted)]
    Matrix {
        forward: Vec<i64>,
        inverse: Vec<i64>,
    },
}

impl Change {
    #[inline(always)]
    pub fn scratch_bytes(&self, _n: usize) -> usize {
        match self {
            #[cfg(hosted)]
            Self::Matrix { .. } => bytes_for::<i128>(_n),
            _ => 0,
        }
    }

    /// What vector `index` of the superbasis is, as a multiple of the caller's.
    pub fn sign(&self, _index: usize) -> Result<i64> {
        match self {
            Self::None => Ok(1),
            #[cfg(hosted)]
            Self::Signs(signs) => Ok(signs[_index]),
            #[cfg(hosted)]
            Self::Matrix { .. } => Err(Error::BasisNotObtuse),
        }
    }

    /// Writes the caller's coefficients for the integers at the vertices, or nothing if one would overflow.
    #[inline(always)]
    pub fn apply<T: Real>(
        &self,
        values: &[T],
        coefficients: &mut [i64],
        _scratch: Scratch<'_>,
    ) -> Result<()> {
        let integers = values.iter().map(|value| value.to_integer());
        match self {
            Self::None => coefficients.iter_mut().zip(integers).for_each(|(to, value)| *to = value),
            #[cfg(hosted)]
            Self::Signs(signs) => {
                coefficients
                    .iter_mut()
                    .zip(integers)
                    .zip(signs)
                    .for_each(|((to, value), sign)| *to = value * sign);
            }
            #[cfg(hosted)]
            Self::Matrix { forward, .. } => {
                let mut scratch = _scratch;
                return transform(forward, integers, coefficients, scratch.take(coefficients.len()));
            }
        }
        Ok(())
    }
}

#[cfg(hosted)]
impl Change {
    /// The integers at the `n + 1` vertices of the point with the caller's `coefficients`.
    pub fn invert(&self, coefficients: &[i64]) -> Result<Vec<f64>> {
        let mut integers = copy(coefficients)?;
        match self {
            Self::None => {}
            Self::Signs(signs) => {
                integers.iter_mut().zip(signs).for_each(|(to, &sign)| *to = to.saturating_mul(sign))
            }
            Self::Matrix { inverse, .. } => {
                transform(
                    inverse,
                    coefficients.iter().copied(),
                    &mut integers,
                    &mut zeros(coefficients.len())?,
                )
                .map_err(|_| TOO_LARGE)?;
            }
        }
        let values = collect(integers.iter().map(|&integer| integer as f64).chain([0.0]))?;
        super::solve::check_exact(&values).map_err(|_| TOO_LARGE)?;
        Ok(values)
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(match self {
            Self::None => Self::None,
            Self::Signs(signs) => Self::Signs(copy(signs)?),
            Self::Matrix { forward, inverse } => {
                Self::Matrix { forward: copy(forward)?, inverse: copy(inverse)? }
            }
        })
    }
}

#[cfg(hosted)]
const TOO_LARGE: Error = Error::InvalidArgument("the coefficients are too large to be exact");

/// A skewed basis makes large terms that cancel, so the sums are taken in 128 bits.
#[cfg(hosted)]
#[inline(never)]
fn transform(
    matrix: &[i64],
    from: impl Iterator<Item = i64>,
    to: &mut [i64],
    sums: &mut [i128],
) -> Result<()> {
    sums.fill(0);
    for (row, value) in matrix.chunks_exact(sums.len()).zip(from) {
        sums.iter_mut().zip(row).for_each(|(sum, &entry)| *sum += i128::from(value) * i128::from(entry));
    }
    if sums.iter().any(|&sum| i64::try_from(sum).is_err()) {
        return Err(Error::TooFar { index: 0 });
    }
    to.iter_mut().zip(sums).for_each(|(to, sum)| *to = *sum as i64);
    Ok(())
}
