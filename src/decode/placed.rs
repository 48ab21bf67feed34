//! A lattice in the caller's memory, of the first kind or of any.
//!
//! Its constructor chooses the function that decodes it. So a program holds the code of only those kinds of
//! lattice that it creates.

use super::{Bounds, Decoder, NO_GRAPH, Outputs, PlacedGeneral};
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::numeric::Real;

type Decode<T> = fn(&Placed<T>, &[T], &mut Outputs<'_, T>, &mut [u8]) -> Result<()>;

pub(crate) struct Placed<T: 'static> {
    pub n: usize,
    pub m: usize,
    /// What [`Placed::decode`] needs, at any alignment.
    pub workspace_bytes: usize,
    decode_fn: Decode<T>,
    body: Body<T>,
}

#[cfg_attr(hosted, expect(clippy::large_enum_variant, reason = "it lies in the caller's memory, unmoved"))]
enum Body<T: 'static> {
    Cuts(Decoder<'static, T>),
    Search(PlacedGeneral<'static, T>),
}

impl<T: Real> Placed<T> {
    pub fn first_kind(decoder: Decoder<'static, T>) -> Self {
        #[cfg(hosted)]
        let decode_fn = Self::in_full;
        #[cfg(not(hosted))]
        let decode_fn = match decoder.n {
            _ if !decoder.has_low_dimension() => Self::in_full,
            n if !Self::HAS_REGISTERS || n != decoder.m => Self::low_dimension,
            2 => Self::in_registers::<2>,
            3 => Self::in_registers::<3>,
            4 => Self::in_registers::<4>,
            5 => Self::in_registers::<5>,
            6 => Self::in_registers::<6>,
            7 => Self::in_registers::<7>,
            _ => Self::low_dimension,
        };
        let n = decoder.n;
        let m = decoder.m;
        let workspace_bytes = decoder.workspace_bytes();
        Self { n, m, workspace_bytes, decode_fn, body: Body::Cuts(decoder) }
    }

    pub fn general(general: PlacedGeneral<'static, T>, n: usize, m: usize) -> Self {
        let workspace_bytes = PlacedGeneral::<T>::workspace_bytes(n, m);
        Self { n, m, workspace_bytes, decode_fn: Self::by_search, body: Body::Search(general) }
    }

    /// The decoder of a lattice of the first kind.
    #[inline(always)]
    pub fn decoder(&self) -> Result<&Decoder<'static, T>> {
        match &self.body {
            Body::Cuts(decoder) => Ok(decoder),
            Body::Search(_) => Err(NO_GRAPH),
        }
    }

    /// Decodes one target, in a `workspace` that is large enough.
    #[inline(always)]
    pub fn decode(&self, target: &[T], outputs: &mut Outputs<'_, T>, workspace: &mut [u8]) -> Result<()> {
        (self.decode_fn)(self, target, outputs, workspace)
    }

    /// What [`Placed::decode_bounded`] wants, at any alignment, and what it can do with.
    pub fn bounded_workspace_bytes(&self) -> Result<[usize; 2]> {
        match &self.body {
            Body::Cuts(decoder) => decoder.bounded_workspace_bytes().map(|bytes| [bytes; 2]),
            Body::Search(general) => Ok(general.bounded_workspace_bytes(self.n, self.m)),
        }
    }

    /// Decodes one target within `bounds`, in a `workspace` that has the `needed` bytes.
    pub fn decode_bounded(
        &self,
        target: &[T],
        bounds: Bounds<'_>,
        outputs: &mut Outputs<'_, T>,
        workspace: &mut [u8],
        needed: usize,
    ) -> Result<()> {
        match &self.body {
            Body::Cuts(decoder) => {
                decoder.decode_bounded(target, bounds, outputs, Scratch::exactly(workspace, needed))
            }
            Body::Search(general) => {
                general.decode_bounded(target, bounds, outputs, Scratch::exactly(workspace, workspace.len()))
            }
        }
    }

    fn by_search(&self, target: &[T], outputs: &mut Outputs<'_, T>, workspace: &mut [u8]) -> Result<()> {
        let Body::Search(general) = &self.body else { return Err(Error::Internal) };
        general.decode(target, outputs, Scratch::exactly(workspace, self.workspace_bytes))
    }

    fn in_full(&self, target: &[T], outputs: &mut Outputs<'_, T>, workspace: &mut [u8]) -> Result<()> {
        self.decoder()?.decode(target, outputs, Scratch::exactly(workspace, self.workspace_bytes))
    }
}

#[cfg(not(hosted))]
impl<T: Real> Placed<T> {
    /// Where arithmetic is in software, a function for each dimension would cost flash and save little.
    const HAS_REGISTERS: bool = size_of::<T>() == 4 && cfg!(any(target_abi = "eabihf", riscv_floats));

    #[inline(never)]
    fn low_dimension(&self, target: &[T], outputs: &mut Outputs<'_, T>, workspace: &mut [u8]) -> Result<()> {
        self.decoder()?.decode_low_dimension(target, outputs, Scratch::new(workspace))
    }

    fn in_registers<const N: usize>(
        &self,
        target: &[T],
        outputs: &mut Outputs<'_, T>,
        workspace: &mut [u8],
    ) -> Result<()> {
        if let Some(coefficients) = outputs.only_coefficients()
            && self.decoder()?.decode_in_registers::<N>(target, coefficients)
        {
            return Ok(());
        }
        self.low_dimension(target, outputs, workspace)
    }
}
