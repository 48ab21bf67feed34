//! How the caller's basis relates to the vectors that a decoder works with.

use crate::error::{Error, Result};
use crate::memory::{Buffer, Memory, Scratch, Source, measure};
use crate::numeric::{Real, check_exact, largest_magnitude};

pub(crate) enum Change<'a> {
    None,
    /// Vector `i` of the decoder is `signs[i]` times the caller's.
    Signs(Buffer<'a, i64>),
    /// Row `i` of the `n` by `n` matrix `forward` gives vector `i` of the decoder in the caller's basis.
    Matrix {
        forward: Buffer<'a, i64>,
        inverse: Buffer<'a, i64>,
    },
}

const TOO_LARGE: Error = Error::InvalidArgument("the coefficients are too large to be exact");

/// A skewed basis makes large terms that cancel, so the sums are taken in 128 bits.
fn take_sums<'a>(n: usize, source: &mut impl Source<'a>) -> &'a mut [i128] {
    source.take(n)
}

impl Change<'_> {
    pub fn scratch_bytes(&self, n: usize) -> usize {
        if let Self::Matrix { .. } = self { measure(|tally| take_sums(n, tally)) } else { 0 }
    }

    /// What each vector of the decoder is, as a multiple of the caller's.
    #[inline(always)]
    pub fn signs(&self) -> Result<impl Fn(usize) -> i64> {
        let signs: &[i64] = match self {
            Self::None => &[],
            Self::Signs(signs) => signs,
            Self::Matrix { .. } => return Err(Error::BasisNotObtuse),
        };
        Ok(|index| signs.get(index).copied().unwrap_or(1))
    }

    /// Writes the caller's coefficients for the decoder's `values`, or nothing if one would overflow.
    #[inline(always)]
    pub fn apply<T: Real>(&self, values: &[T], coefficients: &mut [i64], scratch: Scratch<'_>) -> Result<()> {
        let integers = values.iter().map(|value| value.to_integer());
        match self {
            Self::None => coefficients.iter_mut().zip(integers).for_each(|(out, integer)| *out = integer),
            Self::Signs(signs) => {
                for ((coefficient, integer), sign) in coefficients.iter_mut().zip(integers).zip(&**signs) {
                    *coefficient = integer * sign;
                }
            }
            Self::Matrix { forward, .. } => return apply_matrix(forward, values, coefficients, scratch),
        }
        Ok(())
    }

    /// Writes the decoder's `values` for the caller's `coefficients`. `sums` is as long as those.
    pub fn invert(&self, coefficients: &[i64], values: &mut [f64], sums: &mut [i128]) -> Result<()> {
        self.invert_exactly(coefficients, sums);
        for (value, &sum) in values.iter_mut().zip(&*sums) {
            *value = sum as f64;
        }
        check_exact(values).map_err(|_| TOO_LARGE)
    }

    /// The decoder's integers for the caller's `coefficients`, of any size.
    pub fn invert_exactly(&self, coefficients: &[i64], sums: &mut [i128]) {
        self.transform(true, coefficients.iter().copied(), sums);
    }

    /// The caller's coefficients for the decoder's `values`, of any size.
    pub fn apply_exactly(&self, values: &[f64], sums: &mut [i128]) {
        self.transform(false, values.iter().map(|value| value.to_integer()), sums);
    }

    fn transform(&self, is_inverse: bool, integers: impl Iterator<Item = i64>, sums: &mut [i128]) {
        if let Self::Matrix { forward, inverse } = self {
            multiply(if is_inverse { inverse } else { forward }, integers, sums);
        } else if let Ok(sign) = self.signs() {
            for (index, (sum, integer)) in sums.iter_mut().zip(integers).enumerate() {
                *sum = i128::from(integer) * i128::from(sign(index));
            }
        }
    }

    pub fn copy_to<'c>(&self, memory: &mut Memory<'c>) -> Result<Change<'c>> {
        Ok(match self {
            Self::None => Change::None,
            Self::Signs(signs) => Change::Signs(memory.copy(signs)?),
            Self::Matrix { forward, inverse } => {
                Change::Matrix { forward: memory.copy(forward)?, inverse: memory.copy(inverse)? }
            }
        })
    }
}

/// Why a target could not be decoded, given its real `coordinates` in a reduced basis to within `error`. The caller's
/// own coefficients may be small all the same: `change(i, j)` is that of the caller's vector `j` in reduced vector `i`.
#[cold]
pub(crate) fn blame_range<T: Real>(coordinates: &[T], error: T, change: impl Fn(usize, usize) -> T) -> Error {
    let error = error + T::of(8.0) * T::ERROR_BUDGET * largest_magnitude(coordinates);
    let may_be_in_range = |j: usize| {
        let terms = coordinates.iter().enumerate().map(|(i, &coordinate)| (coordinate, change(i, j)));
        let (sum, gain) = terms
            .fold((T::ZERO, T::ZERO), |(sum, gain), (real, times)| (sum + real * times, gain + times.abs()));
        sum.abs() - error * gain <= T::COEFFICIENT_LIMIT
    };
    if (0..coordinates.len()).all(may_be_in_range) {
        Error::Imprecise {
            index: 0,
            reason: "the basis is so skewed or uneven that its working coordinates are out of range",
        }
    } else {
        Error::TooFar { index: 0 }
    }
}

#[inline(never)]
fn apply_matrix<T: Real>(
    matrix: &[i64],
    values: &[T],
    out: &mut [i64],
    mut scratch: Scratch<'_>,
) -> Result<()> {
    let sums = take_sums(out.len(), &mut scratch);
    multiply(matrix, values.iter().map(|value| value.to_integer()), sums);
    if sums.iter().any(|&sum| i64::try_from(sum).is_err()) {
        return Err(Error::TooFar { index: 0 });
    }
    out.iter_mut().zip(&*sums).for_each(|(coefficient, &sum)| *coefficient = sum as i64);
    Ok(())
}

/// Entries are below 2^54 and there are at most 2^9 rows, so no sum overflows.
fn multiply(matrix: &[i64], vector: impl Iterator<Item = i64>, sums: &mut [i128]) {
    sums.fill(0);
    for (row, value) in matrix.chunks_exact(sums.len()).zip(vector) {
        for (sum, &entry) in sums.iter_mut().zip(row) {
            *sum += i128::from(value) * i128::from(entry);
        }
    }
}
