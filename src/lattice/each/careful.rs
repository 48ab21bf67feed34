//! The targets that plain arithmetic leaves in doubt.
//!
//! A lattice in the workspace takes a nearly singular basis or a far target, in twice the precision and without allocating. What
//! that refuses, or would search for too long, goes to a whole general lattice.

use ndarray::ArrayView2;

use super::group::Doubts;
use super::{Job, Lattices, Point};
use crate::decode::PlacedGeneral;
use crate::error::{Error, Result};
use crate::graph::members;
use crate::lattice::entry::write_real_vectors;
use crate::memory::{Memory, Scratch, Source, measure};

/// The nodes of a plain search. They take longer than making a general lattice, which allocates and so is a last resort.
pub(super) fn worthwhile_nodes(n: usize) -> u64 {
    (64 * n * n * n).max(1 << 16) as u64
}

/// The real vectors, the lattice, and room to create it and then to decode.
fn take_arrays<'a>(
    &Job { n, m, .. }: &Job,
    source: &mut impl Source<'a>,
) -> (&'a mut [f64], [&'a mut [u8]; 2]) {
    let work = PlacedGeneral::<f64>::temporary_bytes(n, m).max(PlacedGeneral::<f64>::workspace_bytes(n, m));
    (source.take(n * m), [source.take(PlacedGeneral::<f64>::kept_bytes(n, m)), source.take(work)])
}

pub(super) fn scratch_bytes(job: &Job) -> usize {
    measure(|tally| take_arrays(job, tally))
}

/// Settles the `doubts` about a block of targets from `start`, in one of the `lattices`.
#[cold]
pub(super) fn decode(
    lattices: &mut Lattices<'_>,
    lattice: usize,
    start: usize,
    Doubts { imprecise, mut unfinished }: Doubts,
    mut scratch: Scratch<'_>,
) -> Result<()> {
    let job @ &Job { n, m, .. } = lattices.job;
    let (vectors, [kept, work]) = take_arrays(job, &mut scratch);
    write_real_vectors(
        &lattices.bases[lattice * job.basis_length()..][..job.basis_length()],
        m,
        job.parts,
        vectors,
    );
    let first = lattice * job.each + start;
    let targets = &lattices.targets[first * m..];
    let nodes = job.plain_nodes();
    let mut refused = 0;
    if imprecise != 0 {
        let kept = &mut Memory::Arena(Scratch::new(kept));
        let placed =
            PlacedGeneral::new(vectors, m, nodes, false, kept, &mut Memory::Arena(Scratch::new(work)));
        for bit in members(0, imprecise) {
            let outputs = &mut lattices.outputs_of(first + bit);
            let target = &targets[bit * m..][..m];
            let outcome = placed.as_ref().map_err(|&error| error);
            match outcome.and_then(|placed| placed.decode(target, outputs, Scratch::new(work))) {
                Ok(()) => {}
                Err(Error::NotProved) => unfinished |= 1 << bit,
                Err(error @ (Error::NotFinite { .. } | Error::Dependent { .. })) => {
                    lattices.erase(first + bit, cause(error)?)
                }
                Err(_) => refused |= 1 << bit,
            }
        }
    }

    // A limit that the caller set is shared with the plain search.
    let limit = job.options.limit().0;
    if unfinished != 0 && (job.point == Point::Babai || limit == nodes) {
        lattices.note_unproved();
        unfinished = 0;
    }
    let rest = limit.saturating_sub(nodes);
    for (bits, limit) in [(refused, limit), (unfinished, rest)].into_iter().filter(|(bits, _)| *bits != 0) {
        let basis = ArrayView2::from_shape((n, m), &*vectors).map_err(|_| Error::Internal)?;
        let whole = job.options.node_limit(if job.point == Point::Babai { 1 } else { limit }).general(basis);
        for bit in members(0, bits) {
            let outputs = lattices.outputs_of(first + bit);
            let outcome = whole.as_ref().map_err(|&error| error);
            match outcome.and_then(|whole| whole.decode_into(&targets[bit * m..][..m], outputs)) {
                Ok(()) => {}
                Err(Error::NotProved) => lattices.note_unproved(),
                Err(error) => lattices.erase(first + bit, cause(error)?),
            }
        }
    }
    Ok(())
}

/// Why a target is erased, unless the `error` ends the whole call.
fn cause(error: Error) -> Result<&'static str> {
    Ok(match error {
        Error::NotFinite { what: "target", .. } => "it has an entry that is NaN or infinite",
        Error::NotFinite { .. } => "the basis has an entry that is NaN or infinite",
        Error::Dependent { .. } => "the vectors of the basis are linearly dependent, to within rounding",
        Error::Scale { .. } => "a length in the basis is too large or too small for double precision",
        Error::TooFar { .. } => "it is too far out for exact coefficients, or as many steps outside the span",
        Error::Imprecise { reason, .. } | Error::Unsupported(reason) => reason,
        other => return Err(other),
    })
}
