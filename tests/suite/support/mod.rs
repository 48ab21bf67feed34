//! What the tests share: seeded lattices, an independent oracle, and committed files that are generated.

pub mod lattices;
pub mod links;
pub mod oracle;
pub mod packings;
pub mod random;

use std::path::{Path, PathBuf};

use ndarray::{ArrayView1, ArrayView2};
use vfk::Lattice;

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Fails unless the committed file holds `contents`. `make generate` rewrites it instead.
pub fn assert_current(path: &str, contents: &str) {
    if std::env::var_os("VFK_GENERATE").is_some() {
        std::fs::write(in_project(path), contents).unwrap();
    }
    let committed = std::fs::read_to_string(in_project(path)).unwrap_or_default();
    assert!(committed == contents, "{path} is stale: run `make generate`");
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "found {found:e}, expected {expected:e}");
}

/// Decodes `target`, and holds every output against the oracle. `basis` is what the coefficients refer to.
#[track_caller]
pub fn assert_exact(lattice: &Lattice, basis: ArrayView2<f64>, target: ArrayView1<f64>) {
    let closest = lattice.decode(target).unwrap();
    let residual = oracle::residual(basis, target, closest.coefficients.view());
    let distance_sq = residual.dot(&residual);
    assert_close(closest.distance_sq, distance_sq, 1e-9);
    let (error, size) = (&target - &closest.point - &residual, target.dot(&target) + distance_sq);
    assert!(error.dot(&error) <= 1e-20 * size, "the point does not have these coefficients");
    let gain = oracle::shortfall(basis, residual.view());
    assert!(gain <= 1e-9 * distance_sq, "{lattice:?}: {distance_sq:e} can be improved by {gain:e}");
}
