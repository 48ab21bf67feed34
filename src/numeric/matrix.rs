//! A matrix laid out for products with row vectors.
//!
//! The columns are cut into strips of a few registers, and each strip is stored whole, so a product
//! reads memory in order and keeps its sums in registers. Every entry of a product is summed in row
//! order however many vectors are multiplied at once: a batch gets the very bits of a single call.

use super::{Isa, Real, Simd, Vector, dispatch, enabled, padded, two_sum};
use crate::error::Result;
use crate::memory::{Buffer, Memory, each_below};

/// Registers in a strip. On bare metal a strip is one column.
const STRIP: usize = if cfg!(hosted) { 4 } else { 1 };

/// Vectors in a blocked product: `GROUP * STRIP` sums and their operands fill 16 registers.
pub(crate) const GROUP: usize = 3;

pub(crate) struct Matrix<'a, T> {
    rows: usize,
    /// Columns, padded with zeros to whole registers.
    width: usize,
    entries: Buffer<'a, T>,
}

impl<'a, T: Real> Matrix<'a, T> {
    pub fn zeroed(rows: usize, columns: usize, memory: &mut Memory<'a>) -> Result<Self> {
        let width = padded::<T>(columns);
        Ok(Self { rows, width, entries: memory.take(rows * width)? })
    }

    #[inline(never)]
    pub fn from_fn(
        rows: usize,
        columns: usize,
        memory: &mut Memory<'a>,
        entry: &dyn Fn(usize, usize) -> T,
    ) -> Result<Self> {
        let mut matrix = Self::zeroed(rows, columns, memory)?;
        matrix.fill(columns, entry);
        Ok(matrix)
    }

    /// The matrix of `rows` of so many `columns`, each `stride` after the last.
    #[cfg(hosted)]
    pub fn from_rows(rows: usize, columns: usize, stride: usize, entries: &[T]) -> Result<Self> {
        let mut matrix = Self::zeroed(rows, columns, &mut Memory::Heap)?;
        matrix.fill(columns, |row, column| entries[row * stride + column]);
        Ok(matrix)
    }

    /// Sets each entry of the first `columns` to `entry(row, column)`.
    pub fn fill(&mut self, columns: usize, entry: impl Fn(usize, usize) -> T) {
        for first in (0..columns).step_by(STRIP * T::LANES) {
            let width = (self.width - first).min(STRIP * T::LANES);
            let strip = &mut self.entries[first * self.rows..][..width * self.rows];
            for row in 0..self.rows {
                for (column, own) in (first..columns).zip(&mut strip[row * width..][..width]) {
                    *own = entry(row, column);
                }
            }
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    fn position(&self, row: usize, column: usize) -> usize {
        let first = column - column % (STRIP * T::LANES);
        first * self.rows + row * (self.width - first).min(STRIP * T::LANES) + (column - first)
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> T {
        self.entries[self.position(row, column)]
    }

    /// All entries, row after padded row if the matrix is no wider than one strip.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    /// Multiplies a vector by the matrix, into a padded row.
    #[inline(always)]
    pub fn multiply<I: Isa>(&self, isa: I, vector: &[T], products: &mut [T]) {
        if !cfg!(hosted) {
            multiply_scalars(&self.entries, &vector[..self.rows], &mut products[..self.width]);
        } else if const { I::IS_NATIVE } {
            self.multiply_strips::<1, I>(isa, vector, products);
        } else {
            self.multiply_many::<1, I>(isa, vector, products);
        }
    }

    /// The same for `G` consecutive vectors, into consecutive rows. It is out of line.
    #[inline(never)]
    pub fn multiply_many<const G: usize, I: Isa>(&self, isa: I, vectors: &[T], products: &mut [T]) {
        enabled!(isa, self.multiply_strips::<G, I>(isa, vectors, products));
    }

    #[inline(always)]
    pub fn multiply_strips<const G: usize, I: Isa>(&self, isa: I, vectors: &[T], products: &mut [T]) {
        let mut entries = &*self.entries;
        let mut first = 0;
        while first < self.width {
            let registers = ((self.width - first) / T::LANES).min(STRIP);
            let strip;
            (strip, entries) = entries.split_at(registers * T::LANES * self.rows);
            let products = &mut products[first..];
            match registers {
                1 => self.multiply_strip::<G, 1, I>(isa, strip, vectors, products),
                2 => self.multiply_strip::<G, 2, I>(isa, strip, vectors, products),
                3 => self.multiply_strip::<G, 3, I>(isa, strip, vectors, products),
                _ => self.multiply_strip::<G, STRIP, I>(isa, strip, vectors, products),
            }
            first += registers * T::LANES;
        }
    }

    #[inline(always)]
    fn multiply_strip<const G: usize, const R: usize, I: Isa>(
        &self,
        isa: I,
        strip: &[T],
        vectors: &[T],
        products: &mut [T],
    ) {
        let vectors: [&[T]; G] = core::array::from_fn(|g| &vectors[g * self.rows..][..self.rows]);
        let mut sums = [[isa.splat(T::ZERO); R]; G];
        for (row, entries) in (0..self.rows).zip(strip.chunks_exact(R * T::LANES)) {
            for g in 0..G {
                let factor = isa.splat(vectors[g][row]);
                for r in 0..R {
                    sums[g][r] = factor.mul_add(isa.load(&entries[r * T::LANES..]), sums[g][r]);
                }
            }
        }
        for g in 0..G {
            let products = &mut products[g * self.width..][..R * T::LANES];
            for r in 0..R {
                sums[g][r].store(&mut products[r * T::LANES..]);
            }
        }
    }

    /// Subtracts `vector` times the matrix from the padded row `from`, as if in twice the precision
    /// (Ogita, Rump and Oishi, 2005).
    pub fn subtract_accurately(&self, simd: Simd, vector: &[T], from: &mut [T]) {
        dispatch!(simd, |isa| self.subtract_strips(isa, vector, from));
    }

    #[inline(always)]
    fn subtract_strips<I: Isa>(&self, isa: I, vector: &[T], from: &mut [T]) {
        let strips = self.entries.chunks(STRIP * T::LANES * self.rows);
        for (strip, from) in strips.zip(from[..self.width].chunks_mut(STRIP * T::LANES)) {
            match (from.len() / T::LANES).min(STRIP) {
                1 => subtract_strip::<T, I, 1>(isa, strip, vector, from),
                2 => subtract_strip::<T, I, 2>(isa, strip, vector, from),
                3 => subtract_strip::<T, I, 3>(isa, strip, vector, from),
                _ => subtract_strip::<T, I, STRIP>(isa, strip, vector, from),
            }
        }
    }
}

/// The products of a `vector` with consecutive `columns`, without vector registers: four at a time, which share the loads and
/// the loop.
#[inline(never)]
pub(crate) fn multiply_scalars<T: Real>(mut columns: &[T], vector: &[T], products: &mut [T]) {
    let (fours, rest) = products.as_chunks_mut::<4>();
    for four in fours {
        *four = multiply_columns(&mut columns, vector);
    }
    match rest {
        [a, b, c] => [*a, *b, *c] = multiply_columns(&mut columns, vector),
        [a, b] => [*a, *b] = multiply_columns(&mut columns, vector),
        [a] => [*a] = multiply_columns(&mut columns, vector),
        _ => {}
    }
}

/// The products of `vector` with the first `C` of these consecutive columns, which it removes.
#[inline(always)]
fn multiply_columns<T: Real, const C: usize>(columns: &mut &[T], vector: &[T]) -> [T; C] {
    let mut own = [vector; C];
    let mut sums = [T::ZERO; C];
    each_below!(C, |c| (own[c], *columns) = columns.split_at(vector.len()));
    for (row, &factor) in vector.iter().enumerate() {
        each_below!(C, |c| sums[c] += factor * own[c][row]);
    }
    sums
}

#[inline(always)]
fn subtract_strip<T: Real, I: Isa, const R: usize>(isa: I, strip: &[T], vector: &[T], from: &mut [T]) {
    let mut sums = [isa.splat(T::ZERO); R];
    let mut errors = [isa.splat(T::ZERO); R];
    for r in 0..R {
        sums[r] = isa.load(&from[r * T::LANES..]);
    }
    for (entries, &factor) in strip.chunks_exact(R * T::LANES).zip(vector) {
        for r in 0..R {
            let factor = isa.splat(-factor);
            let entry = isa.load(&entries[r * T::LANES..]);
            let product = factor * entry;
            let lost;
            (sums[r], lost) = two_sum(sums[r], product);
            errors[r] = errors[r] + (lost + factor.product_error(entry, product));
        }
    }
    for r in 0..R {
        (sums[r] + errors[r]).store(&mut from[r * T::LANES..]);
    }
}
