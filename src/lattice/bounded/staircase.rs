//! Vectors that are each zero outside a range of axes. Those of a convolution repeat, and take memory only for one period.

use core::ops::Range;

use crate::error::Result;
use crate::memory::{collect, push, with_capacity, zeros};
use crate::numeric::{DoubleDouble, Real, Simd, dispatch, dot};
use crate::reduce::Precise;

/// A plain sum that cancels by more than this is made again in twice the precision.
const CANCELLATION: f64 = 1e4;

/// The matched filter works on so many outputs at a time, which stay in the first cache from tap to tap.
const BLOCK: usize = 512;

#[derive(Clone)]
struct Row {
    first_axis: usize,
    entries: Range<usize>,
}

/// From vector `head` on, vector `i + period` is vector `i`, moved by `step` axes.
#[derive(Clone, Copy)]
pub(crate) struct Repeat {
    pub head: usize,
    pub period: usize,
    pub step: usize,
}

pub(crate) struct Staircase {
    pub n: usize,
    pub m: usize,
    pub repeat: Option<Repeat>,
    rows: Vec<Row>,
    /// The entries, and what rounding took from them.
    high: Vec<f64>,
    low: Vec<f64>,
    /// Past the last axis of these rows.
    end: usize,
    /// Unless they repeat: for each axis, the range of the vectors that reach it.
    columns: Vec<Range<u32>>,
}

impl Staircase {
    fn empty(n: usize, m: usize, repeat: Option<Repeat>) -> Self {
        Self {
            n,
            m,
            repeat,
            rows: Vec::new(),
            high: Vec::new(),
            low: Vec::new(),
            end: 0,
            columns: Vec::new(),
        }
    }

    /// Adds a vector that has these `axes`, less the zeros at their ends.
    fn push(&mut self, axes: Range<usize>, entry: impl Fn(usize) -> DoubleDouble<f64>) -> Result<()> {
        let is_used = |&axis: &usize| entry(axis).high != 0.0;
        let first_axis = axes.clone().find(is_used).unwrap_or(0);
        let end = axes.clone().rfind(is_used).map_or(0, |last| last + 1);
        let start = self.high.len();
        for axis in first_axis..end {
            push(&mut self.high, entry(axis).high)?;
            push(&mut self.low, entry(axis).low)?;
        }
        self.end = self.end.max(end);
        push(&mut self.rows, Row { first_axis, entries: start..self.high.len() })
    }

    /// `first` are the vectors of the head and of one period, each from axis 0.
    pub fn repeating<'v>(
        n: usize,
        m: usize,
        repeat: Repeat,
        first: impl IntoIterator<Item = &'v [f64]>,
    ) -> Result<Self> {
        let mut this = Self::empty(n, m, Some(repeat));
        for vector in first {
            this.push(0..vector.len(), |axis| DoubleDouble::new(vector[axis]))?;
        }
        Ok(this)
    }

    pub fn from_fn(n: usize, m: usize, entry: &dyn Fn(usize, usize) -> DoubleDouble<f64>) -> Result<Self> {
        let mut this = Self { columns: collect((0..m).map(|_| 0..0))?, ..Self::empty(n, m, None) };
        for i in 0..n {
            this.push(0..m, |axis| entry(i, axis))?;
            let Row { first_axis, entries } = &this.rows[i];
            for column in &mut this.columns[*first_axis..][..entries.len()] {
                *column = if column.end == 0 { i as u32 } else { column.start }..i as u32 + 1;
            }
        }
        Ok(this)
    }

    fn locate(&self, i: usize) -> Row {
        match self.repeat {
            Some(Repeat { head, period, step }) if i >= head => {
                let Row { first_axis, entries } = self.rows[head + (i - head) % period].clone();
                Row { first_axis: first_axis + (i - head) / period * step, entries }
            }
            _ => self.rows[i].clone(),
        }
    }

    /// The first axis of vector `i`, and its entries from there.
    pub fn row(&self, i: usize) -> (usize, &[f64]) {
        let Row { first_axis, entries } = self.locate(i);
        (first_axis, &self.high[entries])
    }

    pub fn get(&self, i: usize, axis: usize) -> DoubleDouble<f64> {
        let Row { first_axis, mut entries } = self.locate(i);
        let at = axis.checked_sub(first_axis).and_then(|offset| entries.nth(offset));
        at.map_or(DoubleDouble::new(0.0), |at| [self.high[at], self.low[at]].into())
    }

    /// The entries of two vectors on the axes that they share.
    pub fn overlap(&self, i: usize, j: usize) -> [&[f64]; 2] {
        let rows = [self.row(i), self.row(j)];
        let start = rows[0].0.max(rows[1].0);
        let end = (rows[0].0 + rows[0].1.len()).min(rows[1].0 + rows[1].1.len());
        rows.map(
            |(first_axis, entries)| {
                if start < end { &entries[start - first_axis..end - first_axis] } else { &[] }
            },
        )
    }

    pub fn product(&self, simd: Simd, i: usize, j: usize) -> f64 {
        let [a, b] = self.overlap(i, j);
        dot(simd, a, b)
    }

    /// The first `count` vectors, on the axes that they reach if those are not all.
    pub fn to_precise(&self, count: usize) -> Result<Precise> {
        let ends = (0..count).map(|i| self.row(i)).map(|(first_axis, entries)| first_axis + entries.len());
        let m = if count == self.n { self.m } else { ends.fold(count, usize::max) };
        let mut basis = Precise::new(zeros(count.saturating_mul(m))?, m)?;
        for i in 0..count {
            let Row { first_axis, entries } = self.locate(i);
            basis.high[i * m + first_axis..][..entries.len()].copy_from_slice(&self.high[entries.clone()]);
            basis.low[i * m + first_axis..][..entries.len()].copy_from_slice(&self.low[entries]);
        }
        Ok(basis)
    }

    /// The matched filter: the product of each vector with the `target`.
    pub fn correlate(&self, simd: Simd, target: &[f64], outputs: &mut [f64]) {
        let product =
            |first_axis: usize, entries: &[f64]| dot(simd, entries, &target[first_axis..][..entries.len()]);
        let head = self.repeat.map_or(self.n, |repeat| repeat.head);
        let (own, outputs) = outputs.split_at_mut(head);
        for (output, Row { first_axis, entries }) in own.iter_mut().zip(&self.rows) {
            *output = product(*first_axis, &self.high[entries.clone()]);
        }
        let Some(Repeat { period, step, .. }) = self.repeat else { return };
        for (phase, Row { first_axis, entries }) in self.rows[head..].iter().enumerate() {
            let taps = &self.high[entries.clone()];
            if (period, step) == (1, 1) {
                return filter(simd, taps, &target[(*first_axis).min(target.len())..], outputs);
            }
            for (symbol, output) in outputs[phase..].iter_mut().step_by(period).enumerate() {
                let samples = &target[first_axis + symbol * step..];
                *output = taps.iter().zip(samples).map(|(tap, sample)| tap * sample).sum();
            }
        }
    }

    /// Calls `visit` with each vector that reaches an `axis`, and where its entry is stored.
    #[inline(always)]
    fn for_each_at(&self, axis: usize, mut visit: impl FnMut(usize, usize)) {
        let mut try_row = |i: usize, row: &Row, shift: usize| {
            let offset = axis.wrapping_sub(row.first_axis + shift);
            if offset < row.entries.len() {
                visit(i, row.entries.start + offset);
            }
        };
        let Some(Repeat { head, period, step }) = self.repeat else {
            return self.columns[axis].clone().for_each(|i| try_row(i as usize, &self.rows[i as usize], 0));
        };
        (0..head).for_each(|i| try_row(i, &self.rows[i], 0));
        let symbols = (self.n - head) / period;
        for symbol in (axis + 1).saturating_sub(self.end).div_ceil(step)..symbols.min(axis / step + 1) {
            for (phase, row) in self.rows[head..].iter().enumerate() {
                try_row(head + symbol * period + phase, row, symbol * step);
            }
        }
    }

    /// An entry of the point with these `coefficients`, in twice the precision.
    pub fn entry(&self, coefficients: &dyn Fn(usize) -> f64, axis: usize) -> DoubleDouble<f64> {
        let mut sum = DoubleDouble::new(0.0);
        self.for_each_at(axis, |i, at| {
            sum = sum + DoubleDouble::new(coefficients(i)) * [self.high[at], self.low[at]].into();
        });
        sum
    }

    /// The same rounded, and what it misses the `wanted` entry by.
    pub fn entry_and_miss(&self, coefficients: &[i64], axis: usize, wanted: f64) -> [f64; 2] {
        let mut sum = 0.0;
        let mut terms = 0.0;
        self.for_each_at(axis, |i, at| {
            sum += coefficients[i] as f64 * self.high[at];
            terms += (coefficients[i] as f64 * self.high[at]).abs();
        });
        if self.repeat.is_some() && terms <= CANCELLATION * sum.abs().lesser((wanted - sum).abs()) {
            return [sum, wanted - sum];
        }
        let entry = self.entry(&|i| coefficients[i] as f64, axis);
        [entry.high, (DoubleDouble::new(wanted) - entry).high]
    }

    /// The axes on which any of these vectors is not zero.
    pub fn axes_of(&self, members: &[u32]) -> Result<Vec<u32>> {
        let mut is_used = zeros::<bool>(self.m)?;
        for (first_axis, entries) in members.iter().map(|&i| self.row(i as usize)) {
            is_used[first_axis..]
                .iter_mut()
                .zip(entries)
                .for_each(|(is_used, &entry)| *is_used |= entry != 0.0);
        }
        let mut axes = with_capacity(is_used.iter().filter(|&&is_used| is_used).count())?;
        axes.extend((0..self.m as u32).filter(|&axis| is_used[axis as usize]));
        Ok(axes)
    }
}

fn filter(simd: Simd, taps: &[f64], samples: &[f64], outputs: &mut [f64]) {
    dispatch!(simd, |_isa| for (index, outputs) in outputs.chunks_mut(BLOCK).enumerate() {
        let samples = &samples[index * BLOCK..];
        outputs.iter_mut().zip(samples).for_each(|(output, sample)| *output = taps[0] * sample);
        for (lag, &tap) in taps.iter().enumerate().skip(1).filter(|&(_, &tap)| tap != 0.0) {
            outputs.iter_mut().zip(&samples[lag..]).for_each(|(output, sample)| *output += tap * sample);
        }
    });
}
