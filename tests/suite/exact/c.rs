//! The C interface, which is the only one with lattices in the caller's memory.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr::null_mut;

pub type Status = i32;
pub type Outcome<T> = Result<T, Status>;
type Handle = *mut c_void;

#[repr(C)]
pub struct SearchOptions {
    size: usize,
    node_limit: u64,
}

#[repr(C)]
pub struct EachOptions {
    pub size: usize,
    pub flags: u32,
    pub node_limit: u64,
    pub threads: usize,
}

/// Ends a search of a wide box in a skewed basis within milliseconds.
pub const BRIEF: &SearchOptions = &SearchOptions { size: size_of::<SearchOptions>(), node_limit: 1_000_000 };

/// Declares each function, and a safe one of the same name without `vfk_`. Its callers pass whole arrays.
macro_rules! declare {
    ($($name:ident($($argument:ident: $kind:ty),*);)*) => {$(
        #[allow(clippy::too_many_arguments, reason = "they are the header's")]
        pub fn $name($($argument: $kind),*) -> Outcome<()> {
            unsafe extern "C" {
                #[link_name = concat!("vfk_", stringify!($name))]
                fn call($($argument: $kind),*) -> Status;
            }
            // SAFETY: the signature is the header's, and the tests pass live handles and arrays of the stated lengths.
            match unsafe { call($($argument),*) } {
                0 => Ok(()),
                status => Err(status),
            }
        }
    )*};
}

declare! {
    create_with_tolerance(superbasis: *const f64, n: usize, m: usize, tolerance: f64, out: *mut Handle);
    create_from_selling(selling: *const f64, n: usize, out: *mut Handle);
    create_from_basis_with_tolerance(basis: *const f64, n: usize, m: usize, tolerance: f64, out: *mut Handle);
    create_from_gram_with_tolerance(gram: *const f64, n: usize, tolerance: f64, out: *mut Handle);
    create_from_graph(vertices: usize, edges: usize, ends: *const [u32; 2], weights: *const f64, out: *mut Handle);
    create_general_with_options(basis: *const f64, n: usize, m: usize, options: *const SearchOptions, out: *mut Handle);
    create_general_from_gram_with_options(gram: *const f64, n: usize, options: *const SearchOptions, out: *mut Handle);
    create_convolution(taps: *const f64, inputs: usize, length: usize, step: usize, symbols: usize, out: *mut Handle);
    create_random(n: usize, seed: u64, out: *mut Handle);
    create_zn(n: usize, scale: f64, out: *mut Handle);
    create_an(n: usize, scale: f64, out: *mut Handle);
    create_an_star(n: usize, scale: f64, out: *mut Handle);
    create_dn(n: usize, scale: f64, out: *mut Handle);
    create_dn_star(n: usize, scale: f64, out: *mut Handle);
    create_e8(scale: f64, out: *mut Handle);
    create_in(superbasis: *const f64, n: usize, m: usize, tolerance: f64, memory: *mut u8, size: usize, workspace: *mut u8, room: usize, out: *mut Handle);
    create_in_f32(superbasis: *const f32, n: usize, m: usize, tolerance: f32, memory: *mut u8, size: usize, workspace: *mut u8, room: usize, out: *mut Handle);
    create_general_in(basis: *const f64, n: usize, m: usize, options: *const SearchOptions, memory: *mut u8, size: usize, workspace: *mut u8, room: usize, out: *mut Handle);
    create_general_in_f32(basis: *const f32, n: usize, m: usize, options: *const SearchOptions, memory: *mut u8, size: usize, workspace: *mut u8, room: usize, out: *mut Handle);
    deviation(lattice: Handle, deviation: *mut f64);
    basis(lattice: Handle, basis: *mut f64);
    decode(lattice: Handle, target: *const f64, coefficients: *mut i64, point: *mut f64, distance_sq: *mut f64);
    decode_f32(lattice: Handle, target: *const f32, coefficients: *mut i64, point: *mut f32, distance_sq: *mut f32);
    decode_with_workspace(lattice: Handle, target: *const f64, coefficients: *mut i64, point: *mut f64, distance_sq: *mut f64, workspace: *mut u8, size: usize);
    decode_with_workspace_f32(lattice: Handle, target: *const f32, coefficients: *mut i64, point: *mut f32, distance_sq: *mut f32, workspace: *mut u8, size: usize);
    decode_batch(lattice: Handle, targets: *const f64, count: usize, coefficients: *mut i64, points: *mut f64, distances_sq: *mut f64, threads: usize);
    decode_batch_f32(lattice: Handle, targets: *const f32, count: usize, coefficients: *mut i64, points: *mut f32, distances_sq: *mut f32, threads: usize);
    decode_bounded(lattice: Handle, target: *const f64, lower: *const i64, upper: *const i64, coefficients: *mut i64, point: *mut f64, distance_sq: *mut f64);
    decode_bounded_f32(lattice: Handle, target: *const f32, lower: *const i64, upper: *const i64, coefficients: *mut i64, point: *mut f32, distance_sq: *mut f32);
    decode_bounded_with_workspace(lattice: Handle, target: *const f64, lower: *const i64, upper: *const i64, coefficients: *mut i64, point: *mut f64, distance_sq: *mut f64, workspace: *mut u8, size: usize);
    decode_bounded_with_workspace_f32(lattice: Handle, target: *const f32, lower: *const i64, upper: *const i64, coefficients: *mut i64, point: *mut f32, distance_sq: *mut f32, workspace: *mut u8, size: usize);
    decode_each(bases: *const f64, count: usize, n: usize, m: usize, targets: *const f64, each: usize, options: *const EachOptions, coefficients: *mut i64, distances_sq: *mut f64);
    decode_list(lattice: Handle, target: *const f64, k: usize, lower: *const i64, upper: *const i64, coefficients: *mut i64, distances_sq: *mut f64, found: *mut usize);
    decode_soft(lattice: Handle, target: *const f64, lower: *const i64, upper: *const i64, variance: f64, llrs: *mut f64);
    decode_certified(lattice: Handle, target: *const f64, coefficients: *mut i64, point: *mut f64, distance_sq: *mut f64, flow: *mut f64);
    decode_reference(lattice: Handle, target: *const f64, start: *const i64, visitor: *const u8, context: *mut u8, coefficients: *mut i64, steps: *mut usize);
    verify(lattice: Handle, target: *const f64, coefficients: *const i64, flow: *const f64);
    shortest_vector(lattice: Handle, coefficients: *mut i64, point: *mut f64, norm_sq: *mut f64);
    modulo(lattice: Handle, point: *const f64, residual: *mut f64);
    in_voronoi_cell(lattice: Handle, point: *const f64, inside: *mut c_int);
    voronoi_encode(lattice: Handle, ratio: i64, offset: *const f64, message: *const i64, point: *mut f64);
    voronoi_decode(lattice: Handle, ratio: i64, offset: *const f64, received: *const f64, message: *mut i64);
    integer_least_squares(covariance: *const f64, estimate: *const f64, n: usize, k: usize, integers: *mut i64, distances_sq: *mut f64);
}

unsafe extern "C" {
    safe fn vfk_last_error() -> *const c_char;
    safe fn vfk_has_superbasis(lattice: Handle) -> c_int;
    safe fn vfk_ambient_dimension(lattice: Handle) -> usize;
    safe fn vfk_dimension(lattice: Handle) -> usize;
    fn vfk_free(lattice: Handle);
}

pub fn last_error() -> String {
    // SAFETY: it is never NULL, and lasts until this thread's next failure.
    unsafe { CStr::from_ptr(vfk_last_error()) }.to_string_lossy().into_owned()
}

/// Enough for any lattice of these tests, or for its workspace.
pub const BYTES: usize = 1 << 18;

pub struct Lattice {
    pub handle: Handle,
    /// That of a lattice in the caller's memory.
    _memory: Vec<u8>,
}

impl Lattice {
    pub fn new(create: impl FnOnce(*mut Handle) -> Outcome<()>) -> Outcome<Self> {
        let mut handle = null_mut();
        create(&raw mut handle).map(|()| Self { handle, _memory: Vec::new() })
    }

    /// `create` is given the memory and the workspace.
    pub fn placed(create: impl FnOnce(*mut u8, *mut u8, *mut Handle) -> Outcome<()>) -> Outcome<Self> {
        let (mut memory, mut handle) = (vec![0; BYTES], null_mut());
        create(memory.as_mut_ptr(), vec![0; BYTES].as_mut_ptr(), &raw mut handle)
            .map(|()| Self { handle, _memory: memory })
    }

    pub fn shape(&self) -> (usize, usize) {
        (vfk_dimension(self.handle), vfk_ambient_dimension(self.handle))
    }

    pub fn has_superbasis(&self) -> bool {
        vfk_has_superbasis(self.handle) == 1
    }
}

impl Drop for Lattice {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and this is its last use.
        unsafe { vfk_free(self.handle) }
    }
}

/// The calls that come in both precisions.
pub trait Precision: Copy + Default + Into<f64> {
    const NAME: &str;
    const ACCURACY: f64;
    const DIGITS: f64;
    const COEFFICIENT_LIMIT: f64;
    fn of(value: f64) -> Self;
    /// The coefficients and the squared distance. `bounds` are lower and upper.
    fn decode(
        lattice: &Lattice,
        target: &[Self],
        bounds: Option<[&[i64]; 2]>,
        has_workspace: bool,
    ) -> Outcome<(Vec<i64>, f64)>;
    fn decode_batch(lattice: &Lattice, targets: &[Self]) -> Outcome<Vec<i64>>;
    fn place(superbasis: &[Self], n: usize, m: usize) -> Outcome<Lattice>;
    fn place_general(basis: &[Self], n: usize, m: usize) -> Outcome<Lattice>;
}

macro_rules! precision {
    ($t:ident, $accuracy:literal, $bits:literal: $decode:ident $lent:ident $bounded:ident $bounded_lent:ident $batch:ident $place:ident $general:ident) => {
        impl Precision for $t {
            const NAME: &str = stringify!($t);
            const ACCURACY: f64 = $accuracy;
            const DIGITS: f64 = $t::DIGITS as f64;
            const COEFFICIENT_LIMIT: f64 = (1_u64 << $bits) as f64;

            fn of(value: f64) -> Self {
                value as $t
            }

            fn decode(
                lattice: &Lattice,
                target: &[Self],
                bounds: Option<[&[i64]; 2]>,
                has_workspace: bool,
            ) -> Outcome<(Vec<i64>, f64)> {
                let (mut found, mut distance_sq) = (vec![0; lattice.shape().0], 0.0);
                let (handle, y, u, d) =
                    (lattice.handle, target.as_ptr(), found.as_mut_ptr(), &raw mut distance_sq);
                match bounds {
                    Some([lower, upper]) if has_workspace => $bounded_lent(
                        handle,
                        y,
                        lower.as_ptr(),
                        upper.as_ptr(),
                        u,
                        null_mut(),
                        d,
                        vec![0xff; BYTES].as_mut_ptr(),
                        BYTES,
                    ),
                    Some([lower, upper]) => {
                        $bounded(handle, y, lower.as_ptr(), upper.as_ptr(), u, null_mut(), d)
                    }
                    None if has_workspace => {
                        $lent(handle, y, u, null_mut(), d, vec![0xff; BYTES].as_mut_ptr(), BYTES)
                    }
                    None => $decode(handle, y, u, null_mut(), d),
                }?;
                Ok((found, distance_sq.into()))
            }

            fn decode_batch(lattice: &Lattice, targets: &[Self]) -> Outcome<Vec<i64>> {
                let (n, m) = lattice.shape();
                let mut found = vec![0; targets.len() / m * n];
                $batch(
                    lattice.handle,
                    targets.as_ptr(),
                    targets.len() / m,
                    found.as_mut_ptr(),
                    null_mut(),
                    null_mut(),
                    1,
                )
                .map(|()| found)
            }

            fn place(superbasis: &[Self], n: usize, m: usize) -> Outcome<Lattice> {
                Lattice::placed(|memory, workspace, out| {
                    $place(superbasis.as_ptr(), n, m, 0.0, memory, BYTES, workspace, BYTES, out)
                })
            }

            fn place_general(basis: &[Self], n: usize, m: usize) -> Outcome<Lattice> {
                Lattice::placed(|memory, workspace, out| {
                    $general(basis.as_ptr(), n, m, BRIEF, memory, BYTES, workspace, BYTES, out)
                })
            }
        }
    };
}
precision!(f64, 1e-9, 48: decode decode_with_workspace decode_bounded decode_bounded_with_workspace decode_batch create_in create_general_in);
precision!(f32, 1e-3, 19: decode_f32 decode_with_workspace_f32 decode_bounded_f32 decode_bounded_with_workspace_f32 decode_batch_f32 create_in_f32 create_general_in_f32);
