//! The integer decorrelation of a covariance, as in the LAMBDA method (Teunissen, 1995): LLL on its Cholesky factor.

use ndarray::{Array1, Array2, ArrayView2};

use super::Options;
use super::create::symmetric;
use crate::error::{Error, Result, check_limit};
use crate::limits::{MAX_GENERAL_DIMENSION, check_shape};
use crate::memory::{collect, rows};
use crate::numeric::{Real, Simd};
use crate::reduce::{Factored, Reduced, Steps, factor_gram};

/// New ambiguities that are nearly uncorrelated.
#[derive(Clone, Debug, PartialEq)]
pub struct Decorrelated {
    /// It is unimodular. The new ambiguities are its product with the old, with the most precise first.
    pub change: Array2<i64>,
    /// The variance of each new ambiguity, given those before it.
    pub variances: Array1<f64>,
}

/// Decorrelates ambiguities with this `covariance`, which is read as by [`integer_least_squares`](crate::integer_least_squares).
///
/// ```
/// let new = vfk::decorrelate(ndarray::array![[4.0, 3.9], [3.9, 4.0]].view())?;
/// assert_eq!(new.change.row(0).mapv(i64::abs), ndarray::array![1, 1]);
/// assert!((new.variances[0] - 0.2).abs() < 1e-12);
/// # Ok::<(), vfk::Error>(())
/// ```
pub fn decorrelate(covariance: ArrayView2<'_, f64>) -> Result<Decorrelated> {
    let n = covariance.nrows();
    check_limit("the dimension n", n, MAX_GENERAL_DIMENSION)?;
    check_shape(n, n)?;
    let settings = Options::new().settings()?;
    let (factored, steps) =
        reduce_precisely(settings.simd, &symmetric(covariance, settings.rule.allowed())?, n)?;
    let change = collect((0..n * n).map(|at| steps.forward_row(at / n)[at % n] as i64))?;
    Ok(Decorrelated { change: rows(change, n), variances: factored.heights_sq.into() })
}

/// The factors of a symmetric `covariance` once it is decorrelated in twice the precision, and the steps to them. Names what is wrong with
/// it, if anything is.
pub(super) fn reduce_precisely(simd: Simd, covariance: &[f64], n: usize) -> Result<(Factored, Steps)> {
    if let Some(index) = (0..n).find(|&i| covariance[i * n + i] > 0.0 && !covariance[i * n + i].in_range()) {
        return Err(Error::Scale { what: "variance", index, precision: f64::NAME });
    }
    let factor = match factor_gram(covariance, n, simd, true) {
        Err(Error::Dependent { index }) => Err(Error::NotPositiveDefinite { index }),
        other => other,
    }?;
    let Reduced { vectors, steps, .. } = Reduced::new(&factor, simd, || Ok(()))?;
    let factored = Factored::of_vectors(simd, &vectors.high, n)?.0;
    if let Some(index) = factored.heights_sq.iter().position(|height_sq| !height_sq.in_range()) {
        return Err(Error::Scale { what: "the conditional variance", index, precision: f64::NAME });
    }
    for (i, variance) in factored.heights_sq.iter().enumerate() {
        let terms: f64 = (0..n).map(|j| steps.forward_row(i)[j].abs() * covariance[j * n + j].sqrt()).sum();
        if (f64::EPSILON * terms).powi(2) > 4.0 * f64::ERROR_BUDGET * variance {
            return Err(Error::Unsupported(
                "the covariance is too ill-conditioned even for twice the precision",
            ));
        }
    }
    Ok((factored, steps))
}
