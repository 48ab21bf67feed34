//! Calls on bases that need no handle: a lattice for each target, and reduction.

use crate::decode::Outputs;
use crate::error::{Error, Result, check_limit};
use crate::ffi::options::given;
use crate::ffi::{In, OVERLAP, Out, Span, entries, guard, size_t, vfk_status};
use crate::lattice::Options;
use crate::lattice::decorrelation::decorrelate;
use crate::lattice::each::{Job, Point};
use crate::lattice::reduction::{Reduction, check_generators, reduce_parts};
use crate::limits::MAX_GENERAL_DIMENSION;

/// Entries are complex and coefficients are Gaussian integers, each a pair with the real part first. Sizes count pairs.
pub const VFK_COMPLEX: u32 = 1;
/// `vfk_decode_each` only reduces, and rounds level by level. Its `VFK_OK` then claims no more.
pub const VFK_BABAI: u32 = 2;

/// `vfk_reduce` makes each Gram-Schmidt vector the shortest that it can be.
pub const VFK_HKZ: u32 = 4;

/// Choices for `vfk_decode_each`. NULL, or zero in a field, means the default.
#[repr(C)]
pub struct vfk_each_options {
    /// `sizeof(vfk_each_options)`, so that fields can be added.
    pub size: size_t,
    /// `VFK_COMPLEX` and `VFK_BABAI`.
    pub flags: u32,
    /// The nodes that the search for one target may visit, as in `vfk_search_options`.
    pub node_limit: u64,
    /// The most threads; 0 for one on each core.
    pub threads: size_t,
}

/// The real numbers in an entry. `flags` may also hold the `other` one.
fn parts(flags: u32, other: u32) -> Result<usize> {
    if flags & !(VFK_COMPLEX | other) != 0 {
        return Err(Error::InvalidArgument("a flag is unknown, or belongs to another call"));
    }
    Ok(if flags & VFK_COMPLEX == 0 { 1 } else { 2 })
}

/// A lattice for every few targets: `double bases[count][n][m]` and `targets[count][each][m]` give
/// `coefficients[count][each][n]` and `distances_sq[count][each]`. Either output may be NULL.
///
/// It is as exact as `vfk_decode`. n is at most 64, or 32 if complex. No result depends on the threads, or on the other
/// bases and targets. An unusable basis or target gets zeros and gives `VFK_ERASED`, and the rest are answered.
///
/// Once warm, a call on one thread does not allocate, except for a basis that is too skewed for `vfk_create_general_in`
/// or a search of over 64 n^3 nodes. `vfk_release_threads` frees its workspaces.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decode_each(
    bases: In<f64>,
    count: size_t,
    n: size_t,
    m: size_t,
    targets: In<f64>,
    each: size_t,
    options: In<vfk_each_options>,
    coefficients: Out<i64>,
    distances_sq: Out<f64>,
) -> vfk_status {
    guard(|| {
        super::platform::silence_panics();
        let &vfk_each_options { flags, node_limit, threads, .. } = given(options, |options| options.size)?
            .unwrap_or(&vfk_each_options { size: 0, flags: 0, node_limit: 0, threads: 0 });
        let point = if flags & VFK_BABAI == 0 { Point::Closest } else { Point::Babai };
        let job =
            Job::new(Options::new().node_limit(node_limit), [n, m], parts(flags, VFK_BABAI)?, each, point)?;
        let all = entries("count", count, each)?;
        let bases = bases.required("bases", entries("count", count, job.basis_length())?)?;
        let targets = targets.required("targets", entries("count times each", all, job.m)?)?;
        let spans =
            [coefficients.span(all * job.n), distances_sq.span(all), Span::of(bases), Span::of(targets)];
        if spans[0].overlaps_any(&spans[1..]) || spans[1].overlaps_any(&spans[2..]) {
            return Err(OVERLAP);
        }
        let outputs = Outputs {
            coefficients: coefficients.optional(all * job.n)?,
            points: None,
            distances_sq: distances_sq.optional(all)?,
        };
        job.run(bases, targets, outputs, threads)?
    })
}

/// A reduced basis of the lattice that `double vectors[count][m]` generate: the first `rank` rows of `basis[count][m]`, and
/// then zeros. basis = change * vectors, and `change[count][count]` is unimodular. Any output may be NULL, and `basis` may
/// be `vectors`.
///
/// `flags` are `VFK_COMPLEX` and `VFK_HKZ`. Without the second, it is LLL with the constants 0.99 and 0.51. HKZ takes exponential
/// time. At the default limit on nodes it gives `VFK_NOT_PROVED`, with a basis that is at least LLL-reduced.
///
/// count is at most 1024, or 512 if complex. Dependent vectors must be exact, as integers are; otherwise the status is
/// `VFK_DEPENDENT`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_reduce(
    vectors: In<f64>,
    count: size_t,
    m: size_t,
    flags: u32,
    basis: Out<f64>,
    change: Out<i64>,
    rank: Out<size_t>,
) -> vfk_status {
    guard(|| {
        super::platform::silence_panics();
        let parts = parts(flags, VFK_HKZ)?;
        check_generators(count, m, parts)?;
        let reduction = if flags & VFK_HKZ == 0 { Reduction::Lll } else { Reduction::Hkz };
        let found = reduce_parts(
            Options::new(),
            vectors.required("vectors", count * m * parts)?,
            m,
            parts,
            reduction,
        )?;
        basis.write_all(found.basis);
        change.write_all(found.change);
        rank.write(found.rank);
        found.status
    })
}

/// Decorrelates integer ambiguities, as the LAMBDA method does. The new ones are `change[n][n]` times the old, with the most
/// precise first. `variances[i]` is that of new ambiguity i, given those before it. Either output may be NULL.
///
/// `covariance` is read as by `vfk_integer_least_squares`.
#[unsafe(no_mangle)]
pub extern "C" fn vfk_decorrelate(
    covariance: In<f64>,
    n: size_t,
    change: Out<i64>,
    variances: Out<f64>,
) -> vfk_status {
    guard(|| {
        super::platform::silence_panics();
        check_limit("the dimension n", n, MAX_GENERAL_DIMENSION)?;
        let found = decorrelate(covariance.matrix("covariance", (n, n))?)?;
        change.write_all(found.change);
        variances.write_all(found.variances);
        Ok(())
    })
}
