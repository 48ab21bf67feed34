//! `vfk_detect_grid`, on arrays of any type and layout.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::ptr::null_mut;

use crate::exact::c::last_error;
use crate::support::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    F64 = 1,
    F32,
    Bf16,
    I16,
    I8,
    U8,
}
use Type::*;

impl Type {
    pub fn size(self) -> usize {
        [8, 4, 2, 2, 1, 1][self as usize - 1]
    }

    fn encode(self, value: f64) -> Vec<u8> {
        match self {
            F64 => value.to_ne_bytes().into(),
            F32 => (value as f32).to_ne_bytes().into(),
            Bf16 => (((value as f32).to_bits() >> 16) as u16).to_ne_bytes().into(),
            I16 => (value.round() as i16).to_ne_bytes().into(),
            I8 | U8 => vec![value.round() as i8 as u8],
        }
    }

    fn decode(self, bytes: &[u8]) -> f64 {
        match self {
            F64 => f64::from_ne_bytes(*bytes.first_chunk().unwrap()),
            F32 => f32::from_ne_bytes(*bytes.first_chunk().unwrap()).into(),
            Bf16 => f32::from_bits(u32::from(u16::from_ne_bytes(*bytes.first_chunk().unwrap())) << 16).into(),
            I16 => i16::from_ne_bytes(*bytes.first_chunk().unwrap()).into(),
            I8 | U8 => (bytes[0] as i8).into(),
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Described {
    pub data: *mut u8,
    pub kind: i32,
    pub scale: f64,
    pub strides: [isize; 5],
}

pub const ABSENT: Described = Described { data: null_mut(), kind: 0, scale: 0.0, strides: [0; 5] };

/// The arrays of a `vfk_grid`, by their place in it.
pub const CHANNELS: usize = 0;
pub const RECEIVED: usize = 1;
pub const VARIANCES: usize = 2;
pub const COVARIANCES: usize = 3;
pub const PRIORS: usize = 4;
pub const BITS: usize = 5;
pub const LLRS: usize = 6;
pub const PROVED: usize = 7;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Grid {
    pub size: usize,
    pub shape: [usize; 3],
    pub arrays: [Described; 8],
    pub flags: u32,
    pub threads: usize,
    pub workspace: *mut u8,
    pub workspace_size: usize,
}

/// What fills the bytes that are no entry, and outputs before they are written.
pub const GAP: u8 = 0xa5;

/// Bytes, with entries at some strides.
#[derive(Clone)]
pub struct Array {
    pub bytes: Vec<u8>,
    origin: isize,
    pub kind: Type,
    pub scale: f64,
    pub strides: [isize; 5],
}

impl Array {
    /// An axis of extent 0 is repeated. With `random`, the axes come in any order and direction, and may have gaps.
    pub fn new(
        kind: Type,
        scale: f64,
        parts: usize,
        extents: [usize; 5],
        mut random: Option<&mut Random>,
    ) -> Self {
        let mut below = |count: usize| random.as_mut().map_or(0, |random| random.below(count));
        let (mut axes, mut strides) = (vec![4, 3, 2, 1, 0], [0; 5]);
        let (mut origin, mut span) = (below(3), parts * kind.size());
        let offset = origin;
        while !axes.is_empty() {
            let axis = axes.remove(below(axes.len()));
            if extents[axis] > 0 {
                span += below(4) / 3 * (1 + below(5));
                let is_reversed = below(4) == 3;
                strides[axis] = if is_reversed { -(span as isize) } else { span as isize };
                origin += if is_reversed { span * (extents[axis] - 1) } else { 0 };
                span *= extents[axis];
            }
        }
        Self { bytes: vec![GAP; offset + span], origin: origin as isize, kind, scale, strides }
    }

    pub fn offset(&self, index: [usize; 5], part: usize) -> usize {
        let steps = index.iter().zip(self.strides).map(|(&index, stride)| index as isize * stride);
        (self.origin + steps.sum::<isize>()) as usize + part * self.kind.size()
    }

    pub fn get(&self, index: [usize; 5], part: usize) -> f64 {
        self.scale * self.kind.decode(&self.bytes[self.offset(index, part)..])
    }

    pub fn set(&mut self, index: [usize; 5], part: usize, value: f64) {
        let start = self.offset(index, part);
        self.bytes[start..][..self.kind.size()].copy_from_slice(&self.kind.encode(value / self.scale));
    }

    pub fn describe(&mut self) -> Described {
        let data = self.bytes.as_mut_ptr().wrapping_offset(self.origin);
        Described { data, kind: self.kind as i32, scale: self.scale, strides: self.strides }
    }
}

unsafe extern "C" {
    fn vfk_detector_create(
        transmit: usize,
        receive: usize,
        bits: *const u32,
        limit: f64,
        nodes: u64,
        out: *mut *mut c_void,
    ) -> i32;
    fn vfk_detector_free(detector: *mut c_void);
    fn vfk_detect_grid(detector: *mut c_void, grid: *const Grid) -> i32;
    fn vfk_detect_grid_workspace_size(detector: *mut c_void, grid: *const Grid, size: *mut usize) -> i32;

}

pub struct Detector(*mut c_void);

impl Detector {
    pub fn new(widths: &[u32], receive: usize, limit: f64, nodes: u64) -> Self {
        let mut handle = null_mut();
        // SAFETY: there is a width for each stream.
        let status = unsafe {
            vfk_detector_create(widths.len(), receive, widths.as_ptr(), limit, nodes, &raw mut handle)
        };
        assert_eq!(status, 0);
        Self(handle)
    }

    pub fn detect(&self, grid: &Grid) -> Result<(), (i32, String)> {
        // SAFETY: the tests describe arrays that they hold, or ones that are refused before they are read.
        unsafe {
            match vfk_detect_grid(self.0, grid) {
                0 => Ok(()),
                status => Err((status, last_error())),
            }
        }
    }

    pub fn workspace_size(&self, grid: &Grid) -> usize {
        let mut size = 0;
        // SAFETY: it reads only the struct.
        assert_eq!(unsafe { vfk_detect_grid_workspace_size(self.0, grid, &raw mut size) }, 0);
        size
    }
}

impl Drop for Detector {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { vfk_detector_free(self.0) }
    }
}
