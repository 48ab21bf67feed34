//! Many targets at once.

use crate::error::Result;
use crate::ffi::{In, Out, Placeable, Results, entries, guard, heap, size_t, vfk_lattice, vfk_status};
use crate::parallel::release_threads;

fn decode_batch<T: Placeable>(
    lattice: Option<&vfk_lattice>,
    targets: In<T>,
    count: usize,
    results: Results<T>,
    threads: usize,
) -> Result<()> {
    let lattice = heap(lattice)?;
    let targets = targets.required("targets", entries("count", count, lattice.ambient_dimension())?)?;
    lattice.decode_batch_into(targets, results.outputs(targets, count, lattice.dimension())?, threads)
}

in_both_precisions! {
    /// Decodes `count` targets, one after another, on at most `threads` threads (0: one for each core).
    ///
    /// The results are those of `vfk_decode`, bit for bit, whatever the number of threads. A small batch, or
    /// `threads` = 1, starts no thread. If any target fails, nothing is written and the error names it.
    fn vfk_decode_batch(
        lattice: Option<&vfk_lattice>,
        targets: In<T>,
        count: size_t,
        coefficients: Out<i64>,
        points: Out<T>,
        distances_sq: Out<T>,
        threads: size_t,
    ) -> vfk_status {
        guard(|| decode_batch(lattice, targets, count, Results(coefficients, points, distances_sq), threads))
    }
    /// `vfk_decode_batch` in single precision.
    fn vfk_decode_batch_f32;
}

/// Stops and joins the worker threads of batches, and frees the workspaces of `vfk_decode_each`. A later call makes them
/// again. A plug-in that links vfk statically calls this before it is unloaded.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_release_threads() {
    guard(|| {
        release_threads();
        Ok(())
    });
}
