//! What allocates, and what happens when allocation fails. A program of its own, for its allocator.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use ndarray::{Array1, Array2};
use vfk::{Bounds, Error, Lattice, Outputs, Result, Scalar};

thread_local! {
    static COUNT: Cell<usize> = const { Cell::new(0) };
    /// The value of `COUNT` from which this thread's allocations fail.
    static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Counting;

// SAFETY: every block comes from the system's allocator, and goes back to it.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if COUNT.replace(COUNT.get() + 1) >= LIMIT.get() {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's terms are passed on unchanged.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations(call: impl FnOnce()) -> usize {
    let before = COUNT.get();
    call();
    COUNT.get() - before
}

/// A ring of `n + 1` vertices with `chords` more edges at each.
fn graph(n: u32, chords: u32) -> (Vec<[u32; 2]>, Vec<f64>) {
    let ends: Vec<_> =
        (0..=n).flat_map(|i| (0..=chords).map(move |k| [i, (i + 1 + k * 3 % n) % (n + 1)])).collect();
    let weights = (0..ends.len()).map(|edge| 1.5 + (edge as f64).sin()).collect();
    (ends, weights)
}

fn scattered(len: usize) -> Array1<f64> {
    Array1::from_shape_fn(len, |index| 40.0 * (index as f64 * 1.7 + 0.3).sin())
}

fn assert_no_allocation<T: Scalar>(lattice: &Lattice, target: &[T]) {
    let (mut coefficients, mut point, mut distance) =
        (vec![0; lattice.dimension()], target.to_vec(), [target[0]]);
    let mut workspace = vec![0xa5; lattice.workspace_size::<T>().unwrap() + 1];
    let mut decode = |workspace: Option<&mut [u8]>| {
        let outputs = Outputs {
            coefficients: Some(&mut coefficients),
            points: Some(&mut point),
            distances_sq: Some(&mut distance),
        };
        match workspace {
            Some(workspace) => lattice.decode_with_workspace(target, outputs, workspace).unwrap(),
            None => lattice.decode_into(target, outputs).unwrap(),
        }
        distance[0]
    };
    let mut results = [target[0]; 2];
    assert_eq!(allocations(|| results[0] = decode(Some(&mut workspace[1..]))), 0, "{lattice:?}");
    decode(None);
    assert_eq!(allocations(|| results[1] = decode(None)), 0, "{lattice:?}");
    assert_eq!(results[0], results[1]);
}

#[test]
fn decoding_does_not_allocate() {
    assert_eq!(allocations(|| drop(std::hint::black_box(vec![1]))), 1);
    for (n, chords) in [(3, 2), (8, 3), (30, 0), (30, 12), (200, 1)] {
        let (ends, weights) = graph(n, chords);
        let sparse = Lattice::from_graph(n as usize + 1, &ends, &weights).unwrap();
        for lattice in [&Lattice::from_selling(sparse.selling().unwrap().view()).unwrap(), &sparse] {
            let target = scattered(lattice.ambient_dimension());
            assert_no_allocation(lattice, target.as_slice().unwrap());
            assert_no_allocation(lattice, (&target * 1e8).as_slice().unwrap());
            assert_no_allocation(lattice, target.mapv(|entry| entry as f32).as_slice().unwrap());
        }
    }
}

/// Its noise is wide enough for a coarse start.
#[test]
fn nor_does_decoding_in_a_raster() {
    let side = 90;
    let along = (0..side * side).filter(|at| at % side > 0).map(|at| [at - 1, at]);
    let ends = Vec::from_iter(along.chain((side..side * side).map(|at| [at - side, at])));
    let lattice = Lattice::from_graph((side * side) as usize, &ends, &vec![1.0; ends.len()]).unwrap();
    let target = scattered(ends.len()).mapv(|entry| (1e3 * entry).fract()).to_vec();
    assert_no_allocation(&lattice, &target);

    let bounds = Bounds { lower: &vec![0; lattice.dimension()], upper: &vec![1; lattice.dimension()] };
    let workspace = &mut vec![0; 1 << 21];
    let bounded =
        || lattice.decode_bounded_with_workspace(&target, bounds, Outputs::default(), workspace).unwrap();
    assert_eq!(allocations(bounded), 0);
}

/// Lets each allocation of `call` be the first to fail, in turn.
fn assert_survives(call: impl Fn() -> Result<()>) {
    let total = allocations(|| call().unwrap());
    assert!(total > 0);
    for allowed in 0..total {
        LIMIT.set(COUNT.get() + allowed);
        let outcome = call();
        LIMIT.set(usize::MAX);
        assert!(
            matches!(outcome, Err(Error::OutOfMemory { .. })),
            "allocation {allowed} of {total}: {outcome:?}"
        );
    }
}

#[test]
fn a_failed_allocation_is_an_error() {
    let (ends, weights) = graph(14, 2);
    let sparse = Lattice::from_graph(15, &ends, &weights).unwrap();
    let (q, superbasis, target) = (sparse.selling().unwrap(), sparse.superbasis().unwrap(), scattered(45));
    let (narrow, batch) = (target.mapv(|entry| entry as f32), Array2::<f64>::ones((5, 45)));
    assert_survives(|| Lattice::from_selling(q.view())?.superbasis().map(drop));
    assert_survives(|| Lattice::new(superbasis.view())?.decode_reference(target.view(), None).map(drop));
    for from_graph in [false, true] {
        assert_survives(|| {
            let lattice = if from_graph {
                Lattice::from_graph(15, &ends, &weights)
            } else {
                Lattice::new(superbasis.view())
            }?;
            lattice.decode(narrow.view())?;
            lattice.decode_batch(batch.view(), 1)?;
            let (closest, flow) = lattice.decode_certified(target.view())?;
            lattice.verify(target.view(), closest.coefficients.view(), flow.view())
        });
    }
}

#[test]
fn a_failed_allocation_in_reduction_or_geometry_is_an_error() {
    let (ends, weights) = graph(5, 1);
    let mut basis = Lattice::from_graph(6, &ends, &weights).unwrap().basis().unwrap();
    let sum = &basis.row(0) * 3.0 + basis.row(1);
    basis.row_mut(1).assign(&sum);
    let (gram, point) = (basis.dot(&basis.t()), scattered(5));
    assert_survives(|| Lattice::from_basis(basis.view())?.basis().map(drop));
    assert_survives(|| {
        let lattice = Lattice::from_gram(gram.view())?;
        lattice.coding_gain()?;
        lattice.modulo(point.view())?;
        lattice.second_moment(2, 0)?;
        lattice.relevant_vectors()?.try_for_each(|vector| vector.map(drop))
    });
    let d4 = ndarray::array![[2., -1., 0., 0.], [-1., 2., -1., -1.], [0., -1., 2., 0.], [0., -1., 0., 2.]];
    assert_survives(|| match Lattice::from_gram(d4.view()) {
        Err(Error::NotFirstKind(_)) => Lattice::an(4, 1.0).and(Lattice::random(4, 1)).map(drop),
        other => other.map(drop),
    });
}

#[test]
fn bounded_decoding_does_not_allocate_and_the_rest_survives_failure() {
    let (ends, weights) = graph(4, 1);
    let sparse = Lattice::from_graph(5, &ends, &weights).unwrap();
    let (superbasis, target) = (sparse.superbasis().unwrap(), scattered(10));
    let (pam, mut found) = (vfk::Bounds { lower: &[0; 4], upper: &[3; 4] }, [0; 4]);
    for lattice in [&Lattice::new(superbasis.view()).unwrap(), &sparse] {
        let mut workspace = vec![0xa5; lattice.bounded_workspace_size::<f64>().unwrap()];
        let outputs = Outputs { coefficients: Some(&mut found), ..Outputs::default() };
        let entries = target.as_slice().unwrap();
        assert_eq!(
            allocations(|| lattice
                .decode_bounded_with_workspace(entries, pam, outputs, &mut workspace)
                .unwrap()),
            0
        );
        assert_eq!(lattice.decode_bounded(target.view(), pam).unwrap().coefficients.to_vec(), found);
        assert_eq!(allocations(|| lattice.decode_bounded_into(entries, pam, Outputs::default()).unwrap()), 0);
    }
    let (message, image) =
        (ndarray::array![1, 0, 2, 1], scattered(12).into_shape_with_order((3, 4)).unwrap());
    assert_survives(|| {
        let lattice = Lattice::new(superbasis.view())?;
        lattice.decode_list(target.view(), 3, Some(pam))?;
        lattice.decode_soft(target.view(), pam, 1.0)?;
        let code = vfk::VoronoiCode::new(&lattice, 3, None)?;
        code.decode(code.encode(message.view())?.view())?;
        vfk::unwrap_phase(image.t(), None).map(drop)
    });
}

/// Two orthogonal parts: one to search, and one of the first kind.
#[test]
fn a_warm_detector_does_not_allocate_and_a_cold_one_survives_failure() {
    let samples: Vec<_> =
        scattered(50 * 20).iter().map(|&x| vfk::num_complex::Complex64::new(x, x.cos())).collect();
    let detect = |detector: &vfk::Detector| {
        let outputs = vfk::Detections { llrs: Some(&mut [0.0; 50 * 16]), ..Default::default() };
        detector.detect(&samples[200..], &samples[..200], &[1.0; 50], outputs, 1)
    };
    let create = || vfk::Detector::new(4, &[4; 4], 20.0, 0);
    assert_survives(|| detect(&create()?));
    let detector = create().unwrap();
    detect(&detector).unwrap();
    assert_eq!(allocations(|| detect(&detector).unwrap()), 0);
}

fn general_basis(n: usize) -> Array2<f64> {
    Array2::from_shape_fn((n + 2, n + 2), |(i, j)| {
        if (i < n) == (j < n) { ((i * i * 7 + j * j * j + i * j) as f64).sin() } else { 0.0 }
    })
}

#[test]
fn a_warm_search_does_not_allocate() {
    let searched = [5, 12, 24].map(|n| Lattice::general(general_basis(n).view()).unwrap());
    for lattice in searched.iter().chain(&[Lattice::e8(1.0).unwrap(), Lattice::dn_star(70, 1.0).unwrap()]) {
        let (n, target) = (lattice.dimension(), scattered(lattice.dimension()));
        assert_no_allocation(lattice, target.as_slice().unwrap());
        assert_no_allocation(lattice, (&target * 1e8).as_slice().unwrap());
        assert_no_allocation(lattice, target.mapv(|entry| entry as f32).as_slice().unwrap());
        let (near, bits) = (target / 999.0, vfk::Bounds { lower: &[0; 70][..n], upper: &[1; 70][..n] });
        let decode =
            || lattice.decode_bounded_into(near.as_slice().unwrap(), bits, Outputs::default()).unwrap();
        decode();
        assert_eq!(allocations(decode), 0, "{lattice:?}");
    }
}

#[test]
fn a_convolution_decodes_in_its_workspace_and_survives_failure() {
    // A trellis, minimum cuts, a search in the band, and a search of a short block.
    for (taps, n, top) in [
        ([0.4, 0.8, 0.4], 300, 3),
        ([1.0, -0.3, -0.4], 300, 99),
        ([1.0, 0.3, 0.2], 70, 99),
        ([1.0, 0.3, 0.2], 9, 99),
    ] {
        let create = || Lattice::convolution(ndarray::aview2(&[taps]), 1, n);
        let (lattice, upper) = (create().unwrap(), vec![top; n]);
        let bounds = vfk::Bounds { lower: &[0; 300][..n], upper: &upper };
        let target = lattice.point(Array1::from_elem(n, 2).view()).unwrap() + scattered(n + 2) / 999.0;
        let mut workspace = vec![0xa5; lattice.bounded_workspace_size::<f64>().unwrap()];
        let entries = target.as_slice().unwrap();
        let lent = || {
            lattice
                .decode_bounded_with_workspace(entries, bounds, Outputs::default(), &mut workspace)
                .unwrap()
        };
        assert_eq!(allocations(lent), 0);
        let decode = || lattice.decode_bounded_into(entries, bounds, Outputs::default()).unwrap();
        decode();
        assert_eq!(allocations(decode), 0);
        assert_survives(|| create()?.decode_bounded(target.view(), bounds).map(drop));
    }
}

#[test]
fn a_failed_allocation_in_a_search_is_an_error() {
    let (basis, target) = (general_basis(5), scattered(7));
    let (narrow, pam) = (target.mapv(|entry| entry as f32), vfk::Bounds { lower: &[0; 7], upper: &[3; 7] });
    assert_survives(|| {
        let lattice = Lattice::general(basis.view())?;
        lattice.decode(narrow.view())?;
        lattice.decode_list(target.view(), 3, None)?;
        lattice.decode_list(target.view(), 3, Some(pam))?;
        lattice.decode_soft(target.view(), pam, 1.0)?;
        lattice.coding_gain().map(drop)
    });
    let (larger, covariance) = (general_basis(9), basis.dot(&basis.t()));
    assert_survives(|| Lattice::general(larger.view()).map(drop));
    assert_survives(|| vfk::integer_least_squares(covariance.view(), target.view(), 2).map(drop));
    let (correlated, estimate) = (ndarray::array![[1.0, 1.0], [1.0, 1.0 + 1e-12]], scattered(2));
    assert_survives(|| vfk::integer_least_squares(correlated.view(), estimate.view(), 2).map(drop));
}

#[test]
fn a_lattice_for_each_target_allocates_only_its_results() {
    let mut bases = ndarray::Array3::from_shape_fn((6, 7, 7), |(k, i, j)| {
        ((k + i * i * 7 + j * j * j + i * j) as f64).sin()
    });
    let nearly = &bases.slice(ndarray::s![2, 0, ..]) + scattered(7) * 1e-9;
    bases.slice_mut(ndarray::s![2, 1, ..]).assign(&nearly);
    bases[(4, 0, 0)] = f64::NAN;
    let targets = scattered(6 * 3 * 7).into_shape_with_order((6, 3, 7)).unwrap();
    let decode = || vfk::decode_each(bases.view(), targets.view(), vfk::Point::Closest, 1);
    assert!(matches!(decode().unwrap().status, Err(Error::ErasedTarget { basis: 4, .. })));
    assert_eq!(allocations(|| drop(decode())), 2);

    let generators = (general_basis(5) * 9.0).round().slice_move(ndarray::s![.., ..4]);
    assert_survives(|| vfk::reduce(generators.view(), vfk::Reduction::Hkz).map(drop));
    assert_survives(|| vfk::decorrelate(ndarray::aview2(&[[4.0, 3.9], [3.9, 4.0]])).map(drop));
    assert_survives(|| Lattice::dn(4, 1.0)?.relevant_vectors()?.try_for_each(|vector| vector.map(drop)));
}
