//! The banded Gram matrix of some vectors, and decoding on its trellis.

use super::request::{Local, Room};
use super::staircase::{Repeat, Staircase};
use crate::decode::Bounds;
use crate::error::Result;
use crate::memory::{Memory, Scratch, Source, collect, measure, zeros};
use crate::numeric::{Real, Simd, all_below, dispatch, dot};
use crate::search::bounded::Factors;
use crate::trellis::{Band, Output, Plan, Trellis};

/// A matrix with a wider band gets no trellis.
const MAX_MATRIX_WIDTH: usize = 64;

/// A product within so many roundings of the two lengths is taken for 0.
const ROUNDINGS: f64 = 4.0;

/// The heights of a convolution's vectors fall towards a limit, and are near it so many vectors past the band's width.
const SETTLING: usize = 64;

/// Lower bounds up to this size are subtracted from the matched filter's output, and larger ones from the target.
const SMALL_OFFSET: u64 = 64;

/// Within this size, a target's products with any vectors neither overflow nor have squares that do.
pub(super) const LARGEST_ENTRY: f64 = 1e132;

pub(super) struct Banded {
    pub band: Band<'static, f64>,
    /// The least squared height, in the given order. No vector of the lattice is shorter.
    pub lowest_sq: f64,
}

impl Banded {
    /// `None` if the band is too wide.
    pub fn of_matrix(simd: Simd, rows: &Staircase) -> Result<Option<Self>> {
        let n = rows.n;
        let lengths = collect((0..n).map(|i| rows.product(simd, i, i).sqrt()))?;
        let is_rounding = |i: usize, j: usize, product: f64| {
            product.abs() <= ROUNDINGS * f64::EPSILON * lengths[i] * lengths[j]
        };
        let mut width = 0;
        let mut neglected = 0.0_f64;
        for i in 0..n {
            let products = (0..i).map(|j| (j, rows.product(simd, i, j)));
            let small = products.take_while(|&(j, product)| is_rounding(i, j, product));
            let (count, sum_sq) = small.fold((0, 0.0), |(count, sum), (j, product)| {
                (count + 1, sum + (product / lengths[j]).powi(2))
            });
            width = width.max(i - count);
            neglected = neglected.max(f64::sqrt(sum_sq) * lengths[i]);
            if width > MAX_MATRIX_WIDTH {
                return Ok(None);
            }
        }
        let mut band = Band::zeroed(n, width, &mut Memory::Heap)?;
        band.fill(|i, j| {
            Some(rows.product(simd, i, j)).filter(|&product| !is_rounding(i, j, product)).unwrap_or(0.0)
        });
        band.row_sum += neglected / f64::EPSILON;
        Self::new(simd, band, n).map(Some)
    }

    /// Vectors that are more than `reach` apart share no axis.
    pub fn of_repeating(
        simd: Simd,
        rows: &Staircase,
        Repeat { head, period, .. }: Repeat,
        reach: usize,
    ) -> Result<Self> {
        let product = |i: usize, j: usize| {
            let product = rows.product(simd, i, j);
            let [a, b] = rows.overlap(i, j).map(|entries| dot(simd, entries, entries).sqrt());
            if product.abs() > ROUNDINGS * f64::EPSILON * a * b { product } else { 0.0 }
        };
        // The products of each vector of one period, far from the head, with those before it.
        let first = head + reach.next_multiple_of(period);
        let steady =
            collect((first..first + period).flat_map(|i| (0..=reach).map(move |lag| product(i, i - lag))))?;
        let entry = |i: usize, j: usize| {
            if j < head { product(i, j) } else { steady[(i - head) % period * (reach + 1) + i - j] }
        };
        let is_coupled = |&lag: &usize| (0..head + period).any(|j| entry(j + lag, j) != 0.0);
        let width = (0..=reach).rfind(is_coupled).unwrap_or(0);

        let count = Band::<f64>::rows_to_repeat(head, period, width);
        let mut band = Band::zeroed(count.min(rows.n), width, &mut Memory::Heap)?;
        band.fill(entry);
        if count < rows.n {
            band.repeat(period, rows.n);
        }
        Self::new(simd, band, rows.n.min(count + SETTLING))
    }

    /// The heights are those of the first `count` vectors.
    fn new(simd: Simd, band: Band<'static, f64>, count: usize) -> Result<Self> {
        let mut this = Self { band, lowest_sq: 0.0 };
        if let Some(entries) = this.cholesky(simd, count, 0.0)? {
            let factors = this.factors(count, &entries);
            this.lowest_sq = (0..count).map(|j| factors.height_sq(j)).fold(f64::INFINITY, f64::min);
        }
        Ok(this)
    }

    pub fn factors<'f>(&self, count: usize, entries: &'f [f64]) -> Factors<'f, f64> {
        Factors { n: count, entries, width: Some(self.band.width.max(2)) }
    }

    /// The entries of the [`Factors`] of the first `count` vectors, with a `shift` of the diagonal. `None` if that is not
    /// positive definite.
    pub fn cholesky(&self, simd: Simd, count: usize, shift: f64) -> Result<Option<Vec<f64>>> {
        let width = self.factors(count, &[]).width;
        let mut entries = zeros::<f64>(Factors::<f64>::length(count, width))?;
        let mut scaled = zeros::<f64>(self.band.width + 1)?;
        let start = |j: usize| Factors::<f64>::start(width, j);
        for j in 0..count {
            let first = j.saturating_sub(self.band.width);
            let products = self.band.row(j);
            for k in first..=j {
                let rest = products[j - k]
                    - dot(simd, &scaled[..k - first], &entries[start(k) + first..start(k) + k]);
                scaled[k - first] = rest;
                entries[start(j) + k] = if k < j { rest / entries[start(k) + k] } else { rest + shift };
            }
            if entries[start(j) + j] <= 0.0 {
                return Ok(None);
            }
        }
        Ok(Some(entries))
    }

    /// Whether the band is narrow enough for a trellis to come before a search.
    pub fn is_narrow(&self) -> bool {
        4 * self.band.width < self.band.n
    }
}

/// A trellis that is small enough, and what it is to decode.
pub(super) struct Route<'r> {
    pub plan: Plan,
    trellis: Trellis<'r, f64>,
    rows: &'r Staircase,
    lowest_sq: f64,
    target: &'r [f64],
    /// The greatest magnitude of a lower bound, within a factor of 2.
    offset: u64,
}

fn take_arrays<'a>(n: usize, residual: usize, source: &mut impl Source<'a>) -> [&'a mut [f64]; 2] {
    source.parts([n, residual])
}

impl<'r> Route<'r> {
    /// `None` if the trellis has over `most` branches, or the numbers are out of its range.
    pub fn new(
        simd: Simd,
        rows: &'r Staircase,
        banded: &'r Banded,
        local: Local<'r>,
        most: u64,
    ) -> Option<Self> {
        let Local { target, bounds: Bounds { lower, upper } } = local;
        let trellis = Trellis { simd, band: &banded.band, lower, upper };
        let plan = trellis.plan().filter(|plan| plan.branches <= most)?;
        let offset = dispatch!(simd, |_isa| lower.iter().fold(0, |any, bound| any | bound.unsigned_abs()));
        let is_in_range =
            offset < f64::COEFFICIENT_LIMIT as u64 / 2 && all_below(simd, target, LARGEST_ENTRY);
        is_in_range.then_some(Self { plan, trellis, rows, lowest_sq: banded.lowest_sq, target, offset })
    }

    /// The bytes that any route within this `plan` can do with.
    pub fn bytes_for(rows: &Staircase, plan: &Plan) -> usize {
        measure(|tally| take_arrays(rows.n, rows.m, tally)) + plan.scratch_bytes::<f64>(Output::Point)[1]
    }

    fn resolves(&self, least_sq: f64) -> bool {
        let offset = if self.offset > SMALL_OFFSET { 0 } else { self.offset };
        self.plan.resolves(self.trellis.band, offset as f64, least_sq)
    }

    /// Runs `work` on the matched filter's outputs. Returns false if there is no room.
    fn run(
        &self,
        output: Output,
        room: &mut Room<'_>,
        work: impl FnOnce(&[f64], Scratch<'_>),
    ) -> Result<bool> {
        let Self { rows, trellis, target, .. } = *self;
        let length = if self.offset > SMALL_OFFSET { rows.m } else { 0 };
        let own = measure(|tally| take_arrays(rows.n, length, tally));
        let outcome = room.with_best(
            self.plan.scratch_bytes::<f64>(output).map(|bytes| own + bytes),
            |mut scratch| {
                let [outputs, residual] = take_arrays(rows.n, length, &mut scratch);
                for (axis, miss) in residual.iter_mut().enumerate() {
                    *miss = rows.entry_and_miss(trellis.lower, axis, target[axis])[1];
                }
                rows.correlate(trellis.simd, if length > 0 { residual } else { target }, outputs);
                if (1..=SMALL_OFFSET).contains(&self.offset) {
                    trellis.band.subtract(|i| trellis.lower[i] as f64, outputs);
                }
                work(outputs, scratch);
                Ok(())
            },
        )?;
        Ok(outcome.is_some())
    }

    /// Writes the `coefficients` of the closest point. Returns false if there is no room, or rounding may have spoilt them.
    pub fn closest(&self, coefficients: &mut [i64], room: &mut Room<'_>) -> Result<bool> {
        let work = |outputs: &[f64], scratch: Scratch<'_>| {
            self.trellis.closest(&self.plan, outputs, coefficients, scratch)
        };
        Ok(self.run(Output::Point, room, work)? && self.is_sure(coefficients, true))
    }

    /// The same for `d1 - d0` of each bit.
    pub fn differences(&self, differences: &mut [f64], room: &mut Room<'_>) -> Result<bool> {
        if !self.resolves(self.lowest_sq / 4.0) {
            let mut coefficients = zeros(self.rows.n)?;
            if !(self.closest(&mut coefficients, room)? && self.is_sure(&coefficients, false)) {
                return Ok(false);
            }
        }
        self.run(Output::Llrs, room, |outputs, scratch| {
            self.trellis.differences(&self.plan, outputs, differences, scratch)
        })
    }

    /// Whether rounding is negligible beside any wrong point's distance, which is at least half the shortest vector, or
    /// beside that of these `coefficients`. Where `is_point`, a distance far below the shortest vector is a proof too, if
    /// that length is more than rounding.
    fn is_sure(&self, coefficients: &[i64], is_point: bool) -> bool {
        let mut distance_sq = 0.0;
        self.resolves(self.lowest_sq / 4.0)
            || self.target.iter().enumerate().any(|(axis, &wanted)| {
                distance_sq += self.rows.entry_and_miss(coefficients, axis, wanted)[1].powi(2);
                self.resolves(distance_sq)
            })
            || is_point
                && 64.0 * distance_sq < self.lowest_sq
                && self.resolves(self.lowest_sq / (64.0 * f64::ERROR_BUDGET))
    }
}
