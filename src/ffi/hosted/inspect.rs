//! Reading a lattice back.

use core::ffi::c_char;

use crate::error::Result;
use crate::ffi::{Out, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::lattice::Lattice;
use crate::search::Best;

/// Writes what `ask` returns to the one output of a call.
pub(super) fn query<T, A: IntoIterator<Item = T>>(
    lattice: Option<&vfk_lattice>,
    (name, out): (&'static str, Out<T>),
    ask: impl FnOnce(&Lattice) -> Result<A>,
) -> vfk_status {
    query_best(lattice, (name, out), |lattice| ask(lattice).map(Best::certain))
}

/// The same for an answer that a search may have left unproved.
pub(super) fn query_best<T, A: IntoIterator<Item = T>>(
    lattice: Option<&vfk_lattice>,
    (name, out): (&'static str, Out<T>),
    ask: impl FnOnce(&Lattice) -> Result<Best<A>>,
) -> vfk_status {
    guard(|| {
        let lattice = heap(lattice)?;
        let out = out.required(name)?;
        ask(lattice)?.map(|answer| out.write_all(answer)).proved()
    })
}

/// Writes the obtuse superbasis, `double superbasis[n + 1][m]`. A graph or named lattice beyond the dense
/// limits gives `VFK_TOO_LARGE` at once.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_superbasis(lattice: Option<&vfk_lattice>, superbasis: Out<f64>) -> vfk_status {
    query(lattice, ("superbasis", superbasis), Lattice::superbasis)
}

/// Writes the Selling parameters, `double q[n + 1][n + 1]`. Beyond the dense limit, use
/// `vfk_selling_edges`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_selling(lattice: Option<&vfk_lattice>, q: Out<f64>) -> vfk_status {
    query(lattice, ("q", q), Lattice::selling)
}

/// The number of edges in the Selling graph: pairs of vectors that are not at right angles.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_edge_count(lattice: Option<&vfk_lattice>, count: Out<size_t>) -> vfk_status {
    query(lattice, ("count", count), |lattice| lattice.check_superbasis().map(|()| [lattice.edge_count()]))
}

/// Writes the Selling graph in the form that `vfk_create_from_graph` takes: two `ends` and one weight,
/// minus their inner product, for each edge. Either output may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_selling_edges(
    lattice: Option<&vfk_lattice>,
    ends: Out<u32>,
    weights: Out<f64>,
) -> vfk_status {
    guard(|| {
        let edges = heap(lattice)?.selling_edges()?;
        ends.write_all(edges.iter().flat_map(|edge| edge.ends));
        weights.write_all(edges.iter().map(|edge| edge.weight));
        Ok(())
    })
}

/// The engine, as static text for logs: "search" if any part takes that, and otherwise that of the largest part.
/// It is "" for NULL or a lattice in the caller's memory. The choice may differ between releases.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_engine_name(lattice: Option<&vfk_lattice>) -> *const c_char {
    heap(lattice).map_or(c"", |lattice| lattice.engine().name()).as_ptr()
}
