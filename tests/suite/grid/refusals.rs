//! A grid that is described wrongly is refused with the cause, before anything is written.

use super::c::*;
use super::slot::{Setting, Slot};

fn assert_refused(status: i32, cause: &str, spoil: impl Fn(&mut Grid)) {
    let mut slot = Slot::new(&Setting { priors: 1.0, ..Setting::new(&[4, 2, 2], 3) }, 1, None);
    let mut grid = slot.describe();
    spoil(&mut grid);
    let refusal = slot.detector().detect(&grid).unwrap_err();
    assert!(refusal.0 == status && refusal.1.contains(cause), "{refusal:?}, for {cause}");
    assert!(slot.arrays[BITS..].iter().flatten().all(|array| array.bytes.iter().all(|&byte| byte == GAP)));
}

#[test]
fn bad_types_scales_and_flags() {
    for kind in [0, 6, 7, -1] {
        for (which, name) in [
            (CHANNELS, "channels"),
            (RECEIVED, "received"),
            (VARIANCES, "noise_variances"),
            (PRIORS, "priors"),
            (LLRS, "llrs"),
        ] {
            assert_refused(14, &format!("{name}: the type"), |grid| grid.arrays[which].kind = kind);
        }
    }
    assert_refused(14, "bits: the type must be VFK_TYPE_U8", |grid| grid.arrays[BITS].kind = 5);
    assert_refused(14, "proved: the type", |grid| grid.arrays[PROVED].kind = 2);
    for scale in [f64::NAN, f64::INFINITY, 1e60, 1e-60] {
        assert_refused(14, "llrs: the scale", |grid| grid.arrays[LLRS].scale = scale);
    }
    assert_refused(14, "flag", |grid| grid.flags = 2);
    assert_refused(14, "sizeof", |grid| grid.size = 8);
}

#[test]
fn missing_arrays() {
    assert_refused(1, "channels is NULL", |grid| grid.arrays[CHANNELS] = ABSENT);
    assert_refused(1, "received is NULL", |grid| grid.arrays[RECEIVED] = ABSENT);
    assert_refused(1, "noise_variances", |grid| grid.arrays[VARIANCES] = ABSENT);
    assert_refused(14, "not both", |grid| grid.arrays[COVARIANCES] = grid.arrays[CHANNELS]);
}

#[test]
fn sizes_that_overflow() {
    assert_refused(3, "the number of resource elements", |grid| grid.shape = [1 << 22; 3]);
    assert_refused(3, "an axis", |grid| grid.shape = [1, 1, 1 << 40]);
    for stride in [isize::MAX, isize::MIN, -(1 << 60)] {
        assert_refused(3, "the span", |grid| grid.arrays[RECEIVED].strides[2] = stride);
        assert_refused(3, "the span", |grid| grid.arrays[LLRS].strides[4] = stride);
    }
}

#[test]
fn outputs_that_overlap() {
    assert_refused(14, "llrs: the strides make", |grid| grid.arrays[LLRS].strides[0] = 0);
    assert_refused(14, "bits: the strides make", |grid| grid.arrays[BITS].strides[2] = 2);
    assert_refused(14, "overlaps another", |grid| grid.arrays[PROVED].data = grid.arrays[RECEIVED].data);
    assert_refused(14, "overlaps another", |grid| {
        grid.workspace = grid.arrays[CHANNELS].data;
        grid.workspace_size = 1 << 20;
    });
}

#[test]
fn a_small_workspace_is_refused_and_an_empty_grid_is_not() {
    let mut workspace = [0; 100];
    let start = workspace.as_mut_ptr();
    assert_refused(13, "the workspace has 100 bytes", |grid| {
        *grid = Grid { workspace: start, workspace_size: 100, ..*grid }
    });
    let mut slot = Slot::new(&Setting::new(&[2], 1), 1, None);
    assert_eq!(
        slot.detector().detect(&Grid { shape: [4, 0, 4], arrays: [ABSENT; 8], ..slot.describe() }),
        Ok(())
    );
}
