//! Lattices from any basis or Gram matrix, and the way back to the caller's vectors.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::create::{Options, symmetric};
use super::definition::Lattice;
use super::first_kind::Problem;
use crate::decode::Settings;
use crate::error::{Error, Result, check_length};
use crate::limits::check_shape;
use crate::memory::{Memory, copy, flat, rows, zeros};
use crate::numeric::{Real, Simd, check_exact, check_finite, dot};
use crate::reduce::{Change, Digits, Precise, Rule, check_independent, factor_gram};
use crate::superbasis::{check_reducible, obtuse_signs};

/// Up to this dimension a Cholesky factor in twice the precision is cheap.
const MAX_PRECISE_DIMENSION: usize = 256;

/// The caller's vectors, or those of a Gram matrix, checked but for their independence.
pub(super) struct Source {
    pub basis: Precise,
    pub digits: Digits,
    pub is_independent: bool,
}

/// Refuses a dimension in which only a basis that is obtuse up to signs can be taken.
type SizeCheck = fn(usize) -> Result<()>;

/// Of a basis that is too large, the first so many vectors are tested for obtuseness before all their products are.
const SAMPLE: usize = 512;

/// The rounding of a Cholesky factor changes no cosine by this much.
const FACTOR_ROUNDING: f64 = 1e-11;

/// Fails with `refusal` if no signs make `count` vectors obtuse within the `tolerance`. O(n²), given their `gram`
/// matrix.
fn refuse_unless_obtuse(refusal: Error, gram: &[f64], count: usize, tolerance: f64) -> Result<()> {
    let right_angle = tolerance + FACTOR_ROUNDING;
    let lenient = Rule { tolerance: 3.0 * right_angle, sum_error: tolerance };
    obtuse_signs(gram, count, right_angle, lenient)?.map(drop).ok_or(refusal)
}

impl Source {
    pub fn of_vectors(
        basis: ArrayView2<'_, f64>,
        simd: Simd,
        tolerance: f64,
        check_size: SizeCheck,
    ) -> Result<Self> {
        let (n, m) = basis.dim();
        check_shape(n, m)?;
        let given = flat(basis)?;
        check_finite("vector", &given, m)?;
        for (index, row) in given.chunks_exact(m).enumerate() {
            if row.iter().all(|&entry| entry == 0.0) {
                return Err(Error::Dependent { index });
            }
            check_norm(dot(simd, row, row), index)?;
        }
        if let Err(refusal) = check_size(n) {
            let sample = Precise::new(copy(&given[..SAMPLE * m])?, m)?;
            refuse_unless_obtuse(refusal, &sample.gram(simd)?, SAMPLE, tolerance)?;
        }
        Ok(Self { basis: Precise::new(copy(&given)?, m)?, digits: Digits::of(&given), is_independent: false })
    }

    pub fn of_gram(
        gram: ArrayView2<'_, f64>,
        settings: Settings<f64>,
        tolerance: f64,
        check_size: SizeCheck,
    ) -> Result<Self> {
        let n = gram.nrows();
        check_shape(n, n)?;
        let given = symmetric(gram, settings.rule.allowed())?;
        (0..n).filter(|&i| gram[(i, i)] > 0.0).try_for_each(|i| check_norm(gram[(i, i)], i))?;
        check_size(n).or_else(|refusal| refuse_unless_obtuse(refusal, &given, n, tolerance))?;
        // The factor of exact numbers is rounded.
        let digits = if Digits::of(&given) == Digits::Single { Digits::Single } else { Digits::Rounded };
        let basis = factor_gram(&given, n, settings.simd, n <= MAX_PRECISE_DIMENSION)?;
        Ok(Self { basis, digits, is_independent: true })
    }

    pub fn check_independent(&self, simd: Simd) -> Result<()> {
        if self.is_independent {
            Ok(())
        } else {
            check_independent(simd, &self.basis.high, self.basis.m, &mut Memory::Heap)
        }
    }

    fn first_kind(&self, settings: Settings<f64>) -> Result<Lattice> {
        let problem = Problem { basis: &self.basis, digits: self.digits, settings };
        Lattice::from_choice(problem.choose(|| self.check_independent(settings.simd))?)?
            .with_chain(&self.basis)
    }
}

impl Options {
    /// [`Lattice::from_basis`] with these options.
    pub fn basis(self, basis: ArrayView2<'_, f64>) -> Result<Lattice> {
        let settings = self.settings()?;
        Source::of_vectors(basis, settings.simd, settings.rule.tolerance, check_reducible)?
            .first_kind(settings)
    }

    /// [`Lattice::from_gram`] with these options.
    pub fn gram(self, gram: ArrayView2<'_, f64>) -> Result<Lattice> {
        let settings = self.settings()?;
        Source::of_gram(gram, settings, settings.rule.tolerance, check_reducible)?.first_kind(settings)
    }
}

pub(super) fn check_norm(norm_sq: f64, index: usize) -> Result<()> {
    if norm_sq.in_range() {
        Ok(())
    } else {
        Err(Error::Scale { what: "vector", index, precision: f64::NAME })
    }
}

impl Lattice {
    /// The lattice of `n` independent rows of length `m >= n`. Coefficients refer to these rows.
    ///
    /// A basis that is obtuse up to signs is taken at once, and any other is reduced. For `n <= 3` a superbasis
    /// is always found. For `n <= 12` it is found, or the error is [`Error::NotFirstKind`]. Beyond that it is a
    /// search, which may fail with [`Error::NotFound`]: within a second up to `n = 64`.
    ///
    /// At any `n`, three limits of double precision remain. [`Error::Dependent`]: the entries look rounded, and
    /// rounding could make the vectors dependent. [`Error::Unsupported`]: reducing the basis takes integers over
    /// 53 bits. [`Error::Scale`]: a reduced vector is out of range, or its height is lost in its rounding.
    ///
    /// ```
    /// use ndarray::array;
    /// let lattice = vfk::Lattice::from_basis(array![[2.0, 0.4], [0.4, 2.0]].view())?;
    /// assert_eq!(lattice.decode(array![4.0, 3.5].view())?.coefficients, array![2, 1]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn from_basis(basis: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().basis(basis)
    }

    /// [`Lattice::from_basis`] for the rows of the lower-triangular Cholesky factor of `gram`; `m = n`.
    pub fn from_gram(gram: ArrayView2<'_, f64>) -> Result<Self> {
        Options::new().gram(gram)
    }

    /// The lattice point with these coefficients.
    pub fn point(&self, coefficients: ArrayView1<'_, i64>) -> Result<Array1<f64>> {
        if let Some(parts) = self.as_convolution() {
            let coefficients = flat(coefficients)?;
            check_length("coefficients", coefficients.len(), self.dimension())?;
            coefficients.iter().try_for_each(|&coefficient| check_exact(&[coefficient as f64]))?;
            return parts.point(&coefficients);
        }
        let m = self.ambient_dimension();
        let values = self.values(&flat(coefficients)?)?;
        let mut point = self.residual(&zeros(m)?, &values)?;
        point.iter_mut().for_each(|entry| *entry = 0.0 - *entry);
        Ok(point.into())
    }

    /// The `n` vectors that coefficients refer to. A lattice beyond the dense limits refuses.
    pub fn basis(&self) -> Result<Array2<f64>> {
        let n = self.dimension();
        let m = self.ambient_dimension();
        check_shape(n, m)?;
        if let Some(given) = self.extras.as_ref().and_then(|extras| extras.basis.get()) {
            return Ok(rows(copy(&given.high)?, m));
        }
        if let Some(parts) = self.as_convolution() {
            return Ok(rows(parts.basis()?.high, m));
        }
        let mut basis = rows(zeros(n * m)?, m);
        let mut unit = Array1::from(zeros(n)?);
        if !self.has_superbasis() || matches!(self.change()?, Change::Matrix { .. }) {
            for i in 0..n {
                unit[i] = 1;
                basis.row_mut(i).assign(&self.point(unit.view())?);
                unit[i] = 0;
            }
        } else {
            let superbasis = self.superbasis()?;
            let change = self.basis_change()?;
            (0..n).for_each(|i| basis.row_mut(i).scaled_add(change[(i, i)] as f64, &superbasis.row(i)));
        }
        Ok(basis)
    }

    /// The integer matrix, of determinant 1 or -1, whose product with [`Lattice::basis`] is the first `n`
    /// rows of [`Lattice::superbasis`]. A lattice beyond the dense limit refuses.
    pub fn basis_change(&self) -> Result<Array2<i64>> {
        let n = self.dimension();
        self.check_superbasis()?;
        check_shape(n, n)?;
        let mut change = zeros(n * n)?;
        match self.change()? {
            Change::None => (0..n).for_each(|i| change[i * n + i] = 1),
            Change::Signs(signs) => (0..n).for_each(|i| change[i * n + i] = signs[i]),
            Change::Matrix { forward, .. } => change.copy_from_slice(forward),
        }
        Ok(rows(change, n))
    }
}
