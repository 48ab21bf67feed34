//! Lattices of any kind in memory that the caller provides.

use core::ffi::c_void;

use super::handle::create;
use super::options::{node_limit, vfk_search_options};
use super::placed::{place, report, with_handle};
use super::{In, Loan, Out, Placeable, guard, size_t, vfk_lattice, vfk_status};
use crate::decode::{CompactBytes, GivenFactors, Placed, PlacedGeneral};
use crate::error::{Result, check_limit};
use crate::limits::{MAX_PLACED_GENERAL_DIMENSION, check_shape};

/// Of the order of ten seconds, on a core at 100 MHz.
const DEFAULT_NODES: u64 = 10_000_000;

fn sizes<T: Placeable>(n: usize, m: usize) -> Result<CompactBytes> {
    check_limit("the dimension n", n, MAX_PLACED_GENERAL_DIMENSION)?;
    check_shape(n, m)?;
    let workspace = PlacedGeneral::<T>::temporary_bytes(n, m).max(PlacedGeneral::<T>::workspace_bytes(n, m));
    Ok(CompactBytes { kept: PlacedGeneral::<T>::kept_bytes(n, m), workspace })
}

fn general<T: Placeable>(
    basis: In<T>,
    n: usize,
    m: usize,
    options: In<vfk_search_options>,
    loans: [Loan<'_>; 2],
) -> Result<*mut vfk_lattice> {
    let mut needed = sizes::<T>(n, m)?;
    let roomy = needed.kept + GivenFactors::<T>::bytes(n, m);
    let has_room = loans[0].size >= with_handle(roomy);
    if has_room {
        needed.kept = roomy;
    }
    let nodes = match node_limit(options)? {
        0 => DEFAULT_NODES,
        nodes => nodes,
    };
    let basis = basis.required("basis", n * m)?;
    place(basis, needed, loans, |memory, temporary| {
        Ok(Placed::general(PlacedGeneral::new(basis, m, nodes, has_room, memory, temporary)?, n, m))
    })
}

in_both_precisions! {
    /// `vfk_create_in_sizes` for `vfk_create_general_in`. Decoding needs less workspace: see `vfk_workspace_size`.
    fn vfk_create_general_in_sizes(
        n: size_t,
        m: size_t,
        memory_size: Out<size_t>,
        workspace_size: Out<size_t>,
    ) -> vfk_status {
        guard(|| report(sizes::<T>(n, m), memory_size, workspace_size))
    }
    /// The same for `vfk_create_general_in_f32`.
    fn vfk_create_general_in_sizes_f32;

    /// `vfk_create_general_with_options` without an allocator, for n up to 64. The memory is as for `vfk_create_in`.
    ///
    /// Such a lattice decodes one target at a time, in double precision, by a search. The default limit is 10^7 nodes. A basis
    /// that is too skewed for the precision, even reduced, is `VFK_UNSUPPORTED`.
    ///
    /// It takes bounds too, and a banded basis then takes a trellis. For bounds, give it twice the `memory_size` that is
    /// asked for. It then keeps the factors that each bounded decode would otherwise make again.
    fn vfk_create_general_in(
        basis: In<T>,
        n: size_t,
        m: size_t,
        options: In<vfk_search_options>,
        memory: Out<c_void>,
        memory_size: size_t,
        workspace: Out<c_void>,
        workspace_size: size_t,
        out: Out<*mut vfk_lattice>,
    ) -> vfk_status {
        let loans = [Loan { start: memory, size: memory_size }, Loan { start: workspace, size: workspace_size }];
        create(out, || general(basis, n, m, options, loans))
    }
    /// `vfk_create_general_in` for a lattice that is reduced, held and decoded in single precision only.
    fn vfk_create_general_in_f32;
}
