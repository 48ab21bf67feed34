//! Lattices from any basis or Gram matrix, and the way back to the caller's vectors.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use super::arrays::{flat, rows};
use super::create::{Options, symmetric};
use super::definition::Lattice;
use crate::decode::Decoder;
use crate::decode::build::Settings;
use crate::decode::frames::{AnyFrame, Frame};
use crate::error::{Error, Result};
use crate::limits::check_shape;
use crate::memory::{Memory, copy, zeros};
use crate::numeric::Real;
use crate::numeric::kernels::{check_finite, dot};
use crate::numeric::matrix::Matrix;
use crate::reduce::change::Change;
use crate::reduce::independence::{check_independent, cholesky};
use crate::reduce::precise::Precise;
use crate::reduce::{noise, superbasis};

impl Options {
    /// [`Lattice::from_basis`] with these options.
    pub fn basis(self, basis: ArrayView2<'_, f64>) -> Result<Lattice> {
        let ((n, m), settings) = (basis.dim(), self.settings()?);
        check_shape(n, m)?;
        let given = flat(basis)?;
        check_finite("vector", &given, m)?;
        for (index, row) in given.chunks_exact(m).enumerate() {
            if row.iter().all(|&entry| entry == 0.0) {
                return Err(Error::Dependent { index });
            }
            check_norm(dot(settings.level, row, row), index)?;
        }
        let independent = |basis: &Precise| check_independent(basis, &given, false, settings.level);
        reduced(Precise::new(copy(&given)?, m)?, settings, independent)
    }

    /// [`Lattice::from_gram`] with these options.
    pub fn gram(self, gram: ArrayView2<'_, f64>) -> Result<Lattice> {
        let (n, settings) = (gram.nrows(), self.settings()?);
        check_shape(n, n)?;
        let given = symmetric(gram, settings.tolerance + noise::rounding::<f64>())?;
        (0..n).filter(|&i| gram[(i, i)] > 0.0).try_for_each(|i| check_norm(gram[(i, i)], i))?;
        let basis = cholesky(&given, n, settings.level)?;
        // A singular matrix leaves a pivot that is only rounding, which could pass for a short vector.
        check_independent(&basis, &given, true, settings.level)?;
        reduced(basis, settings, |_| Ok(()))
    }
}

fn reduced(
    basis: Precise,
    settings: Settings<f64>,
    independent: impl FnOnce(&Precise) -> Result<()>,
) -> Result<Lattice> {
    let build = |basis, change, tolerance| build(basis, change, Settings { tolerance, ..settings });
    Lattice::from_decoder(superbasis::find(basis, settings.tolerance, settings.level, independent, build)?)
}

/// The decoder of the superbasis that `basis` starts.
fn build(
    mut basis: Precise,
    change: Change<'static>,
    settings: Settings<f64>,
) -> Result<Decoder<'static, f64>> {
    let (n, m, heap) = (basis.count(), basis.m, &mut Memory::Heap);
    basis.complete()?;
    let mut decoder = Decoder::from_superbasis(&basis.high, m, settings, heap, &mut Memory::Heap)?;
    if let AnyFrame::Explicit(explicit) = &mut decoder.frame {
        explicit.change = change;
        if basis.low[..n * m].iter().any(|&low| low != 0.0) {
            explicit.low = Some(Matrix::from_fn(n, m, heap, |i, axis| basis.low[i * m + axis])?);
        }
    }
    Ok(decoder)
}

fn check_norm(norm_sq: f64, index: usize) -> Result<()> {
    if norm_sq.in_range() {
        Ok(())
    } else {
        Err(Error::Scale { what: "vector", index, precision: f64::NAME })
    }
}

impl Lattice {
    /// The lattice of `n` independent rows of length `m >= n`. Coefficients refer to these rows.
    ///
    /// A basis that is obtuse up to signs is taken at once, and any other is reduced. For `n <= 3` that
    /// always succeeds. For `n <= 12` it succeeds or fails with [`Error::NotFirstKind`]. Beyond that it is
    /// a search of a few seconds at most, which may fail with [`Error::NotFound`].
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
        let (m, values) = (self.ambient_dimension(), self.values(&flat(coefficients)?)?);
        let mut point = self.residual(&zeros(m)?, &values)?;
        point.iter_mut().for_each(|entry| *entry = 0.0 - *entry);
        Ok(point.into())
    }

    /// The `n` vectors that coefficients refer to. A lattice beyond the dense limits refuses.
    pub fn basis(&self) -> Result<Array2<f64>> {
        let (n, m) = (self.dimension(), self.ambient_dimension());
        check_shape(n, m)?;
        let (mut basis, mut unit) = (rows(zeros(n * m)?, m), Array1::from(zeros(n)?));
        if let Change::Matrix { .. } = self.decoder().frame.change() {
            for i in 0..n {
                unit[i] = 1;
                basis.row_mut(i).assign(&self.point(unit.view())?);
                unit[i] = 0;
            }
        } else {
            let (superbasis, change) = (self.superbasis()?, self.basis_change()?);
            (0..n).for_each(|i| basis.row_mut(i).scaled_add(change[(i, i)] as f64, &superbasis.row(i)));
        }
        Ok(basis)
    }

    /// The integer matrix, of determinant 1 or -1, whose product with [`Lattice::basis`] is the first `n`
    /// rows of [`Lattice::superbasis`]. A lattice beyond the dense limit refuses.
    pub fn basis_change(&self) -> Result<Array2<i64>> {
        let n = self.dimension();
        check_shape(n, n)?;
        let mut change = zeros(n * n)?;
        match self.decoder().frame.change() {
            Change::None => (0..n).for_each(|i| change[i * n + i] = 1),
            Change::Signs(signs) => (0..n).for_each(|i| change[i * n + i] = signs[i]),
            Change::Matrix { forward, .. } => change.copy_from_slice(forward),
        }
        Ok(rows(change, n))
    }
}
