//! A caller's array of any strides and type of number, moved into and out of registers where it lies.
//!
//! The array has three outer axes, and rows of entries at each place on those. Its gaps may belong to other objects,
//! and threads write between each other's entries, so it cannot be a slice. Each method checks its [`Tile`] against
//! the shape instead.

#![allow(unsafe_code)]

use super::complex::Complex;
use super::vector::{Isa, Vector};
use crate::limits::MAX_STREAMS;
use crate::numeric::{Real, either, enabled};

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    F64,
    F32,
    /// The upper half of an `f32`.
    Bf16,
    I16,
    I8,
    U8,
}

impl Number {
    pub const fn size(self) -> usize {
        match self {
            Self::F64 => 8,
            Self::F32 => 4,
            Self::Bf16 | Self::I16 => 2,
            Self::I8 | Self::U8 => 1,
        }
    }

    /// The magnitude at which an output saturates.
    #[inline(always)]
    pub fn largest<T: Real>(self) -> T {
        match self {
            Self::F64 => T::MAX,
            Self::F32 => T::of(f32::MAX.into()),
            Self::Bf16 => T::of(f32::from_bits(0x7f7f_0000).into()),
            Self::I16 => T::of(32767.0),
            Self::I8 | Self::U8 => T::of(127.0),
        }
    }

    /// # Safety
    ///
    /// `at` can be read for `self.size()` bytes.
    #[inline(always)]
    unsafe fn read<T: Real>(self, at: *const u8) -> T {
        // SAFETY: each type has that size, and any bits are a value of it.
        let single = unsafe {
            match self {
                Self::F64 => return T::of(at.cast::<f64>().read_unaligned()),
                Self::F32 => at.cast::<f32>().read_unaligned(),
                Self::Bf16 => f32::from_bits(u32::from(at.cast::<u16>().read_unaligned()) << 16),
                Self::I16 => at.cast::<i16>().read_unaligned().into(),
                Self::I8 => at.cast::<i8>().read().into(),
                Self::U8 => at.read().into(),
            }
        };
        either(single.into(), single)
    }

    /// The bits of the nearest number, if that has at most 32 and the `value` is within its range.
    #[inline(always)]
    fn encode<T: Real>(self, value: T) -> u32 {
        let single = bytemuck::try_cast(value).unwrap_or(value.to_f64() as f32).to_bits();
        match self {
            Self::F64 | Self::F32 => single,
            Self::Bf16 => single.wrapping_add(0x7fff + (single >> 16 & 1)) >> 16,
            Self::I16 => value.to_integer() as u32 & 0xffff,
            Self::I8 | Self::U8 => value.to_integer() as u32 & 0xff,
        }
    }
}

/// A block of places on the outer axes: one for each lane along the last axis, repeated along the one before it.
/// Lanes beyond the block read its last place again, and write nothing.
#[derive(Clone, Copy)]
pub(crate) struct Tile {
    pub start: [usize; 3],
    pub repeats: usize,
    pub lanes: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Strided {
    data: *mut u8,
    pub number: Number,
    /// A value is this times what is stored. It is kept in both precisions.
    scale: (f64, f32),
    shape: [usize; 3],
    /// In bytes.
    strides: [isize; 3],
    rows: Rows,
}

/// The entries at one place.
#[derive(Clone, Copy)]
pub(crate) struct Rows {
    pub count: usize,
    /// The entries of each row. Rows past the last of these are as long as it is.
    pub lengths: [u16; MAX_STREAMS],
    /// From row to row, and from entry to entry.
    pub strides: [isize; 2],
    /// 2 if an entry is complex, and otherwise 1.
    pub parts: usize,
}

impl Rows {
    #[inline(always)]
    pub fn length(&self, row: usize) -> usize {
        self.lengths[row.min(MAX_STREAMS - 1)].into()
    }
}

// SAFETY: by the terms of `new` nothing else uses the entries, and its users give each thread its own tiles to write.
unsafe impl Sync for Strided {}

impl Strided {
    /// # Safety
    ///
    /// While the result or a copy of it is in use, every entry that the `shape`, `strides` and `rows` lead to from
    /// `data` can be read, and written if [`Strided::write`] is called. No two threads use an entry at once if one
    /// writes it.
    pub unsafe fn new(
        data: *mut u8,
        number: Number,
        scale: f64,
        shape: [usize; 3],
        strides: [isize; 3],
        rows: Rows,
    ) -> Self {
        Self { data, number, scale: (scale, scale as f32), shape, strides, rows }
    }

    #[inline(always)]
    pub fn scale<T: Real>(&self) -> T {
        either(self.scale.0, self.scale.1)
    }

    /// Whether all places along an `axis` hold the same entries.
    pub fn repeats_along(&self, axis: usize) -> bool {
        self.strides[axis] == 0
    }

    /// Whether the entries of neighbouring places along an `axis` are neighbours.
    #[inline(always)]
    pub fn is_dense_along(&self, axis: usize) -> bool {
        self.strides[axis] == (self.rows.parts * self.number.size()) as isize
    }

    /// Whether one stride walks through this `axis` and the next.
    pub fn can_merge(&self, axis: usize) -> bool {
        let span = self.strides[axis + 1].checked_mul(self.shape[axis + 1] as isize);
        self.shape[axis] == 1 || self.shape[axis + 1] == 1 || span == Some(self.strides[axis])
    }

    /// Makes the next axis stand for both.
    pub fn merge(&mut self, axis: usize) {
        assert!(self.can_merge(axis));
        if self.shape[axis + 1] == 1 {
            self.strides[axis + 1] = self.strides[axis];
        }
        self.shape[axis + 1] *= core::mem::replace(&mut self.shape[axis], 1);
    }

    pub fn swap_axes(&mut self, first: usize, second: usize) {
        self.shape.swap(first, second);
        self.strides.swap(first, second);
    }

    /// The first entry of a `tile`, which must lie within the array.
    #[inline(always)]
    fn locate(&self, &Tile { start, repeats, lanes }: &Tile) -> *mut u8 {
        let mut offset = 0;
        for (axis, extent) in [1, repeats, lanes].into_iter().enumerate() {
            assert!(extent.wrapping_sub(1) < self.shape[axis].saturating_sub(start[axis]));
            offset += start[axis] as isize * self.strides[axis];
        }
        self.data.wrapping_offset(offset)
    }

    /// Gives `visit` the first lane's entry of each row at each repeat, and the length of that row.
    #[inline(always)]
    fn for_each_row(&self, tile: &Tile, mut visit: impl FnMut(*mut u8, usize)) {
        let first = self.locate(tile);
        for repeat in 0..tile.repeats as isize {
            for row in 0..self.rows.count {
                let offset = repeat * self.strides[1] + row as isize * self.rows.strides[0];
                visit(first.wrapping_offset(offset), self.rows.length(row));
            }
        }
    }

    /// Fills `values` with the entries of a `tile`: repeat by repeat, row by row, and each complex one in two parts.
    #[inline(never)]
    pub fn read<V: Vector<Scalar: Real>>(&self, isa: V::Isa, tile: &Tile, values: &mut [V]) {
        let scale = V::splat(isa, self.scale());
        let mut values = values.iter_mut();
        let last = if self.repeats_along(2) { 0 } else { tile.lanes - 1 };
        let size = self.number.size();
        enabled!(
            isa,
            self.for_each_row(
                tile,
                #[inline(always)]
                |row, length| {
                    for entry in 0..length as isize {
                        for (part, value) in (0..self.rows.parts).zip(&mut values) {
                            let first =
                                row.wrapping_offset(entry * self.rows.strides[1]).wrapping_add(part * size);
                            *value = scale * self.gather(isa, first, last);
                        }
                    }
                }
            )
        )
    }

    /// The number at `first`, which is part of an entry, and those of the places up to `last` after it.
    #[inline(always)]
    fn gather<V: Vector<Scalar: Real>>(&self, isa: V::Isa, first: *const u8, last: usize) -> V {
        let mut lanes = [<V::Scalar>::ZERO; 8];
        for lane in 0..=last {
            // SAFETY: `locate` found these lanes within the array.
            lanes[lane % 8] = unsafe { self.number.read(first.offset(lane as isize * self.strides[2])) };
        }
        if last == 0 { V::splat(isa, lanes[0]) } else { V::from_fn(isa, |lane| lanes[lane.min(last)]) }
    }

    /// [`Strided::read`] for a complex array. The common types have kernels of their own.
    #[inline(never)]
    pub fn read_complex<V: Vector<Scalar: Real>>(&self, isa: V::Isa, tile: &Tile, values: &mut [Complex<V>]) {
        assert!(self.rows.parts == 2);
        let is_single = const { size_of::<V::Scalar>() == 4 };
        enabled!(
            isa,
            match self.number {
                _ if const { !V::Isa::IS_NATIVE } => self.read(isa, tile, Complex::parts_mut(values)),
                Number::F64 if !is_single => self.read_pairs(isa, Number::F64, tile, values),
                Number::F32 if is_single => self.read_pairs(isa, Number::F32, tile, values),
                Number::Bf16 if is_single => self.read_pairs(isa, Number::Bf16, tile, values),
                Number::I16 if is_single => self.read_pairs(isa, Number::I16, tile, values),
                _ => self.read(isa, tile, Complex::parts_mut(values)),
            }
        )
    }

    /// `number` is the array's own, as a constant.
    #[inline(always)]
    fn read_pairs<V: Vector<Scalar: Real>>(
        &self,
        isa: V::Isa,
        number: Number,
        tile: &Tile,
        values: &mut [Complex<V>],
    ) {
        let scale = V::splat(isa, self.scale());
        let mut values = values.iter_mut();
        let is_dense = tile.lanes == V::LANES && self.is_dense_along(2);
        let stride = self.strides[2];
        let last = tile.lanes - 1;
        let entry_stride = self.rows.strides[1];
        self.for_each_row(
            tile,
            #[inline(always)]
            |row, length| {
                for (entry, value) in (0..length as isize).zip(&mut values) {
                    let first = row.wrapping_offset(entry * entry_stride);
                    // SAFETY: `locate` found these lanes within the array, whose entries are pairs of this type.
                    let pairs: Complex<V> = unsafe {
                        if is_dense {
                            prefetch(first, stride.wrapping_mul(V::LANES as isize));
                            load_pairs(isa, number, |lane| first.add(2 * number.size() * lane))
                        } else {
                            load_pairs(isa, number, |lane| first.offset(lane.min(last) as isize * stride))
                        }
                    };
                    *value = pairs.scale(scale);
                }
            },
        );
    }

    /// Writes a `tile` of a real array. `values` has a register for each entry, in the order of [`Strided::read`].
    #[inline(never)]
    pub fn write<V: Vector<Scalar: Real>>(&self, isa: V::Isa, tile: &Tile, values: &[V::Scalar]) {
        assert!(self.rows.parts == 1 && tile.lanes <= V::LANES);
        enabled!(
            isa,
            match self.number {
                _ if const { !V::Isa::IS_NATIVE || cfg!(target_endian = "big") } =>
                    self.write_singly::<V>(tile, values),
                Number::I8 | Number::U8 if self.rows.strides[1] == 1 =>
                    self.write_words::<V, 4>(isa, Number::I8, tile, values),
                Number::I16 if self.rows.strides[1] == 2 =>
                    self.write_words::<V, 2>(isa, Number::I16, tile, values),
                Number::F32 => self.write_words::<V, 1>(isa, Number::F32, tile, values),
                _ => self.write_singly::<V>(tile, values),
            }
        )
    }

    #[inline(never)]
    fn write_singly<V: Vector<Scalar: Real>>(&self, tile: &Tile, values: &[V::Scalar]) {
        let factor = <V::Scalar>::ONE / self.scale();
        let largest = self.number.largest::<V::Scalar>();
        let mut registers = values.chunks_exact(V::LANES);
        self.for_each_row(tile, |row, length| {
            for (entry, lanes) in (0..length as isize).zip(&mut registers) {
                for (lane, &value) in lanes[..tile.lanes].iter().enumerate() {
                    let at =
                        row.wrapping_offset(entry * self.rows.strides[1] + lane as isize * self.strides[2]);
                    let stored = (value * factor).lesser(largest).greater(-largest);
                    // SAFETY: `locate` found this entry within the array, and it has the size of the type.
                    unsafe {
                        match self.number.size() {
                            8 => at.cast::<f64>().write_unaligned(stored.to_f64()),
                            size => store(at, self.number.encode(stored), size),
                        }
                    }
                }
            }
        });
    }

    /// Packs `COUNT` neighbouring entries of a row into 32 bits for each lane. `number` has the array's size and
    /// encoding.
    #[inline(always)]
    fn write_words<V: Vector<Scalar: Real>, const COUNT: usize>(
        &self,
        isa: V::Isa,
        number: Number,
        tile: &Tile,
        mut values: &[V::Scalar],
    ) {
        let factor = V::splat(isa, <V::Scalar>::ONE / self.scale());
        let largest = V::splat(isa, number.largest());
        let lanes = tile.lanes;
        let stride = self.strides[2];
        let word_stride = self.rows.strides[1].wrapping_mul(COUNT as isize);
        self.for_each_row(
            tile,
            #[inline(always)]
            |mut at, length| {
                let mut row =
                    values.split_off(..length * V::LANES).expect("there is a register for each entry");
                prefetch(at, stride.wrapping_mul(V::LANES as isize));
                while COUNT == 4
                    && lanes == V::LANES
                    && let Some(registers) = row.split_off(..8 * V::LANES)
                {
                    let (low, high) = registers.split_at(4 * V::LANES);
                    let low = pack::<V, 4>(number, factor, largest, low);
                    let high = pack::<V, 4>(number, factor, largest, high);
                    for lane in 0..V::LANES {
                        // SAFETY: `locate` found this lane within the array, and these are eight entries of this row.
                        unsafe {
                            at.offset(lane as isize * stride)
                                .cast::<[u32; 2]>()
                                .write_unaligned([low[lane], high[lane]])
                        };
                    }
                    at = at.wrapping_add(8);
                }
                for registers in row.chunks(COUNT * V::LANES) {
                    let words = pack::<V, COUNT>(number, factor, largest, registers);
                    let bytes = registers.len() / V::LANES * (4 / COUNT);
                    // SAFETY: `locate` found these lanes within the array, and the `bytes` are those of entries of this
                    // row.
                    unsafe {
                        if bytes < 4 || lanes < V::LANES {
                            (0..lanes).for_each(|lane| {
                                store(at.offset(lane as isize * stride), words[lane % 8], bytes)
                            });
                        } else if stride == 4 {
                            at.copy_from_nonoverlapping(words.as_ptr().cast(), 4 * V::LANES);
                        } else {
                            (0..V::LANES)
                                .for_each(|lane| store(at.offset(lane as isize * stride), words[lane], 4));
                        }
                    }
                    at = at.wrapping_offset(word_stride);
                }
            },
        );
    }
}

/// For each lane, 32 bits that hold up to `COUNT` `registers`, multiplied by `factor` and clipped.
#[inline(always)]
fn pack<V: Vector<Scalar: Real>, const COUNT: usize>(
    number: Number,
    factor: V,
    largest: V,
    registers: &[V::Scalar],
) -> [u32; 8] {
    let mut words = [0; 8];
    for (index, register) in registers.chunks_exact(V::LANES).take(COUNT).enumerate() {
        let stored = (V::load(factor.isa(), register) * factor).clamp(-largest, largest);
        for lane in 0..V::LANES {
            words[lane] |= number.encode(stored.lane(lane)) << (32 / COUNT * index);
        }
    }
    words
}

/// Asks for the entries two tiles on, which lie a `step` apart. A slot has too many planes for the processor to foresee
/// them.
#[inline(always)]
fn prefetch(at: *const u8, step: isize) {
    let _ahead = at.wrapping_offset(step.wrapping_mul(2));
    // SAFETY: a prefetch reads nothing, at any address, and every x86-64 processor has it.
    #[cfg(avx2)]
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_ahead.cast());
    }
}

/// # Safety
///
/// Two numbers of this type can be read at the `address` of each lane.
#[inline(always)]
unsafe fn load_pairs<V: Vector<Scalar: Real>>(
    isa: V::Isa,
    number: Number,
    address: impl Fn(usize) -> *mut u8,
) -> Complex<V> {
    // SAFETY: no more is read than that.
    unsafe {
        if number.size() == 2 {
            // A pair is one 32-bit lane, and shifts take it apart. Vector kernels are only for little-endian
            // processors.
            let word = |lane| address(lane).cast::<u32>().read_unaligned();
            let upper = |word: u32| match number {
                Number::Bf16 => <V::Scalar>::of(f32::from_bits(word & 0xffff_0000).into()),
                _ => <V::Scalar>::of(((word as i32 >> 16) as f32).into()),
            };
            Complex {
                re: V::from_fn(isa, |lane| upper(word(lane) << 16)),
                im: V::from_fn(isa, |lane| upper(word(lane))),
            }
        } else {
            let [re, im] = V::unzip(isa, |lane| address(lane).cast::<[V::Scalar; 2]>().read_unaligned());
            Complex { re, im }
        }
    }
}

/// Writes the lowest 1 to 4 `bytes` of a `word`.
///
/// # Safety
///
/// So many can be written at `at`.
#[inline(always)]
unsafe fn store(at: *mut u8, word: u32, bytes: usize) {
    // SAFETY: each arm writes that many.
    unsafe {
        match bytes {
            1 => at.write(word as u8),
            2 => at.cast::<u16>().write_unaligned(word as u16),
            3 => at.copy_from_nonoverlapping(word.to_le_bytes().as_ptr(), 3),
            _ => at.cast::<u32>().write_unaligned(word),
        }
    }
}
