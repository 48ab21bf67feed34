//! Decoding within bounds on the coefficients.

use ndarray::ArrayView1;

use super::definition::{Closest, Lattice};
use crate::decode::{Bounds, Decoder, Outputs};
use crate::error::{Result, check_length};
use crate::memory::{Scratch, collect, copy, flat, zeros};
use crate::numeric::{Real, Scalar, padded};
use crate::parallel::Pool;

/// The least and the greatest integer at each of the `n + 1` vertices.
pub(crate) type Ranges = Vec<[f64; 2]>;

impl Lattice {
    /// The closest point whose coefficients are within `bounds`, as in a PAM or QAM constellation.
    ///
    /// A basis that is obtuse up to signs, as the first `n` vectors of a superbasis are, takes minimum cuts. Any
    /// other takes a search if the lattice is [general](Lattice::general) or named, and is refused if not.
    ///
    /// ```
    /// use {ndarray::array, vfk::{Bounds, Lattice}};
    /// let lattice = Lattice::from_basis(array![[2.0, 0.0], [-1.0, 2.0]].view())?;
    /// let (target, pam) = (array![5.0, 12.0], Bounds { lower: &[0, 0], upper: &[3, 3] });
    /// assert_eq!(lattice.decode_bounded(target.view(), pam)?.coefficients, array![3, 3]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn decode_bounded<T: Scalar>(
        &self,
        target: ArrayView1<'_, T>,
        bounds: Bounds<'_>,
    ) -> Result<Closest<T>> {
        self.closest(|outputs| self.decode_bounded_into(&flat(target)?, bounds, outputs))
    }

    /// Like [`Lattice::decode_bounded`], into the caller's arrays. Once warm it does not allocate.
    pub fn decode_bounded_into<T: Scalar>(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        mut outputs: Outputs<'_, T>,
    ) -> Result<()> {
        let decoder = self.for_bounds().checked(target, &outputs)?;
        self.check_bounds(bounds)?;
        if let Some(search) = self.bounded_search()? {
            return self.pool.with(search.workspace_bytes::<T>()?, |scratch| {
                search.decode(target, bounds, &mut outputs, scratch)
            });
        }
        let bytes = decoder.bounded_workspace_bytes()?;
        self.pool.with(bytes, |scratch| decoder.decode_bounded(target, bounds, &mut outputs, scratch))
    }

    /// The bytes of workspace that [`Lattice::decode_bounded_with_workspace`] needs.
    pub fn bounded_workspace_size<T: Scalar>(&self) -> Result<usize> {
        match self.bounded_search()? {
            Some(search) => search.workspace_bytes::<T>(),
            None => self.for_bounds().decoder_in::<T>()?.bounded_workspace_bytes(),
        }
    }

    /// Like [`Lattice::decode_with_workspace`], within `bounds`.
    pub fn decode_bounded_with_workspace<T: Scalar>(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        mut outputs: Outputs<'_, T>,
        workspace: &mut [u8],
    ) -> Result<()> {
        let decoder = self.for_bounds().checked(target, &outputs)?;
        self.check_bounds(bounds)?;
        let needed = self.bounded_workspace_size::<T>()?;
        if workspace.len() < needed && !core::ptr::eq(self, self.for_bounds()) {
            return self.for_bounds().decode_bounded_with_workspace(target, bounds, outputs, workspace);
        }
        let scratch = Scratch::checked("the workspace", workspace, needed)?;
        match self.bounded_search()? {
            Some(search) => search.decode(target, bounds, &mut outputs, scratch),
            None => decoder.decode_bounded(target, bounds, &mut outputs, scratch),
        }
    }

    pub(super) fn check_bounds(&self, bounds: Bounds<'_>) -> Result<()> {
        check_length("lower", bounds.lower.len(), self.dimension())?;
        check_length("upper", bounds.upper.len(), self.dimension())
    }

    /// The lattice's own decoder, which must have a superbasis to take bounds.
    pub(super) fn cuts(&self) -> Cuts<'_> {
        Cuts { decoder: self.decoder(), pool: &self.pool }
    }
}

/// Bounded decodes by minimum cuts, for the calls that make many.
#[derive(Clone, Copy)]
pub(super) struct Cuts<'l> {
    pub decoder: &'l Decoder<'static, f64>,
    pub pool: &'l Pool,
}

impl Cuts<'_> {
    /// `target` minus the point with `values` at the vertices, to full precision.
    pub fn residual(&self, target: &[f64], values: &[f64]) -> Result<Vec<f64>> {
        let mut residual = zeros(padded::<f64>(target.len()))?;
        self.decoder.residual(target, values, &mut residual);
        residual.truncate(target.len());
        Ok(residual)
    }

    /// The ranges that `bounds` set, or ranges beyond every exact integer.
    pub(crate) fn vertex_bounds(&self, bounds: Option<Bounds<'_>>) -> Result<Ranges> {
        let n = self.decoder.n;
        let far = 2.0 * f64::COEFFICIENT_LIMIT;
        let Some(bounds) = bounds else { return collect((0..n).map(|_| [-far, far]).chain([[0.0; 2]])) };
        let mut ranges = zeros(n + 1)?;
        self.decoder.vertex_bounds(bounds, &mut ranges)?;
        Ok(ranges)
    }

    /// The integers at the `n + 1` vertices of the closest point within `ranges`.
    pub(crate) fn solve_within(&self, target: &[f64], ranges: &Ranges) -> Result<Vec<f64>> {
        let decoder = self.decoder;
        check_length("the target", target.len(), decoder.m)?;
        self.pool.with(decoder.bounded_workspace_bytes()?, |scratch| {
            let mut work = decoder.work(scratch);
            decoder.solve_within(target, ranges, &mut work)?;
            copy(&work.vertices[..=decoder.n])
        })
    }

    /// How much farther from the target the closest point within `ranges` is than the `best` of a larger box,
    /// which left `residual`. Their common part, however large, does not blur the difference.
    pub(crate) fn excess_within(
        &self,
        target: &[f64],
        ranges: &Ranges,
        best: &[f64],
        residual: &[f64],
    ) -> Result<f64> {
        let mut steps = self.solve_within(target, ranges)?;
        steps.iter_mut().zip(best).for_each(|(step, from)| *step -= from);
        let change = self.residual(&zeros(residual.len())?, &steps)?;
        let excess: f64 =
            change.iter().zip(residual).map(|(change, residual)| change * (change + 2.0 * residual)).sum();
        Ok(excess.max(0.0))
    }
}
