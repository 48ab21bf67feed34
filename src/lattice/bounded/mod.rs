//! Decoding within bounds on the coefficients.
//!
//! | file | job |
//! | --- | --- |
//! | [`cuts`] | a basis that is obtuse up to signs |
//! | [`parts`], [`part`] | any other basis: its orthogonal parts, and the method for each |
//! | [`banded`], [`dense`], [`long`] | the methods: a trellis; a search; and for a long block, cuts or a search in its band |
//! | [`staircase`], [`request`] | the vectors, and a target as one part sees it |
//! | [`prepare`] | what each kind of lattice keeps for all that |
//! | [`soft`], [`list`] | LLRs, and the `k` closest points |

mod banded;
pub(super) mod cuts;
mod dense;
mod list;
mod long;
mod part;
mod parts;
mod prepare;
mod request;
mod soft;
mod staircase;

pub(super) use parts::Parts;
pub(super) use prepare::Chain;

use ndarray::ArrayView1;

use super::definition::{Closest, Lattice};
use crate::decode::{Bounds, Outputs};
use crate::error::{Result, check_length};
use crate::memory::{ALIGN, Scratch, flat};
use crate::numeric::{Real, Scalar, Simd, check_finite, dispatch};
use cuts::Cuts;
use parts::Call;
use request::Room;

impl Lattice {
    /// The closest point whose coefficients are within `bounds`, as in a PAM or QAM constellation.
    ///
    /// A basis that is obtuse up to signs, as the first `n` vectors of a superbasis are, takes minimum cuts. Any
    /// other takes a search if the lattice is [general](Lattice::general), a [convolution](Lattice::convolution) or named,
    /// and is refused if not. Where a banded basis has few states, a trellis replaces either.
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
        outputs.check(1, self.dimension(), self.ambient_dimension())?;
        if let Some(parts) = self.parts()? {
            return self.by_parts(parts, target, bounds, &mut outputs, Room::of_pool(&self.pool));
        }
        let decoder = self.for_bounds().checked(target, &outputs)?;
        if self.by_chain(target, bounds, &mut outputs, Room::of_pool(&self.pool))? {
            return Ok(());
        }
        let bytes = decoder.bounded_workspace_bytes()?;
        self.pool.with(bytes, |scratch| decoder.decode_bounded(target, bounds, &mut outputs, scratch))
    }

    /// The bytes of workspace that [`Lattice::decode_bounded_with_workspace`] needs. With more, it can take a larger trellis.
    pub fn bounded_workspace_size<T: Scalar>(&self) -> Result<usize> {
        match self.parts()? {
            Some(parts) => {
                let unbounded =
                    self.own_decoder::<T>()?.map_or(0, |decoder| decoder.workspace_bytes() - ALIGN);
                Ok(ALIGN + parts.scratch_bytes(unbounded)?)
            }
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
        outputs.check(1, self.dimension(), self.ambient_dimension())?;
        let needed = self.bounded_workspace_size::<T>()?;
        if workspace.len() < needed && !core::ptr::eq(self, self.for_bounds()) {
            return self.for_bounds().decode_bounded_with_workspace(target, bounds, outputs, workspace);
        }
        Scratch::checked("the workspace", workspace, needed)?;
        let room = Room { scratch: Scratch::exactly(workspace, workspace.len()), pool: None };
        if let Some(parts) = self.parts()? {
            return self.by_parts(parts, target, bounds, &mut outputs, room);
        }
        let decoder = self.for_bounds().checked(target, &outputs)?;
        if self.by_chain(target, bounds, &mut outputs, room)? {
            return Ok(());
        }
        decoder.decode_bounded(target, bounds, &mut outputs, Scratch::exactly(workspace, needed))
    }

    #[inline(always)]
    fn by_parts<T: Scalar>(
        &self,
        parts: &Parts,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        mut room: Room<'_>,
    ) -> Result<()> {
        check_length("the target", target.len(), self.ambient_dimension())?;
        self.check_bounds(bounds)?;
        let mut budget = parts.budget;
        if parts.decode_small(target, bounds, outputs, &mut budget, &mut room)? {
            return Ok(());
        }
        parts.decode(self.call(target, bounds)?, outputs, budget, room)
    }

    /// Decodes on the trellis of an obtuse banded basis, if there is one and it beats the cuts. Returns whether it did.
    #[inline(always)]
    fn by_chain<T: Scalar>(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        room: Room<'_>,
    ) -> Result<bool> {
        self.check_bounds(bounds)?;
        let Some([chain]) = self.chain.as_deref() else { return Ok(false) };
        chain.decode(self.call(target, bounds)?, outputs, room)
    }

    #[inline]
    pub(super) fn check_bounds(&self, bounds: Bounds<'_>) -> Result<()> {
        check_length("lower", bounds.lower.len(), self.dimension())?;
        check_length("upper", bounds.upper.len(), self.dimension())
    }

    /// Checks a target and its bounds.
    fn call<'c, T: Scalar>(&'c self, target: &'c [T], bounds: Bounds<'c>) -> Result<Call<'c, T>> {
        check_length("the target", target.len(), self.ambient_dimension())?;
        self.check_bounds(bounds)?;
        if !is_sound(self.simd, target, bounds) {
            bounds.check_not_empty()?;
            check_finite("target", target, target.len())?;
        }
        Ok(Call { target, bounds, decoder: self.own_decoder()? })
    }

    /// The lattice's own decoder, which must have a superbasis to take bounds.
    pub(super) fn cuts(&self) -> Result<Cuts<'_>> {
        Ok(Cuts { decoder: self.decoder()?, pool: &self.pool })
    }
}

/// Whether the target is finite and no range is empty. It is the quick form of the checks that name the fault.
#[inline]
fn is_sound<T: Real>(simd: Simd, target: &[T], Bounds { lower, upper }: Bounds<'_>) -> bool {
    dispatch!(simd, |_isa| target.iter().fold(true, |all, entry| all & entry.finite())
        & lower.iter().zip(upper).fold(true, |all, (lower, upper)| all & (lower <= upper)))
}
