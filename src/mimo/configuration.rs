//! What a detector knows before any channel, and the steps of a call.

use super::budget::Budget;
use super::gram::Stream;
use super::soft::{Choice, Decided};
use super::sorted_ldl::Layer;
use super::{Elements, Shape, gram, hard, scale, soft, two_streams};
use crate::error::{Error, Result, check_length, check_limit};
use crate::limits::{MAX_ANTENNAS, MAX_STREAMS};
use crate::memory::{ALIGN, Scratch, Source, measure};
use crate::modulation::{Qam, either};
use crate::numeric::{Array, Isa, Portable, Real, Simd, Vector, dispatch, enabled, take_records};

/// The nodes for a resource element, unless the caller says otherwise.
const DEFAULT_NODES: u64 = 100_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Configuration {
    pub shape: Shape,
    /// The limit on LLRs in each precision. Both are finite.
    llr_limits: (f64, f32),
    node_limit: u64,
    /// The most values on both axes of a symbol.
    choices: usize,
    pub simd: Simd,
}

/// The tables of a search.
struct Tables<'a, V> {
    streams: &'a mut [Stream<V>],
    layers: &'a mut [Layer<V>],
    choices: &'a mut [Choice<V>],
}

impl Configuration {
    pub fn new(receive: usize, bits_per_symbol: &[u32], llr_limit: f64, node_limit: u64) -> Result<Self> {
        check_sizes(bits_per_symbol.len(), receive)?;
        if llr_limit.is_nan() || llr_limit <= 0.0 {
            return Err(Error::InvalidArgument("the limit on LLRs must be positive; INFINITY means none"));
        }
        let (qams, first_bits) = ([Qam::BPSK; MAX_STREAMS], [0; MAX_STREAMS]);
        let is_mixed = bits_per_symbol.iter().any(|&bits| bits != bits_per_symbol[0]);
        let mut shape =
            Shape { transmit: bits_per_symbol.len(), receive, bits: 0, is_mixed, qams, first_bits };
        let mut choices = 0;
        for (stream, &bits) in bits_per_symbol.iter().enumerate() {
            let qam = Qam::new(bits).ok_or(Error::BadWidth { stream, bits })?;
            (shape.qams[stream], shape.first_bits[stream]) = (qam, shape.bits as u8);
            shape.bits += qam.bits_per_symbol();
            choices = choices.max(2 << qam.axis_bits()[0]);
        }
        let single = (llr_limit as f32).lesser(f32::MAX).greater(f32::MIN_POSITIVE);
        let llr_limits = (llr_limit.lesser(f64::MAX), single);
        let node_limit = if node_limit == 0 { DEFAULT_NODES } else { node_limit };
        Ok(Self { shape, llr_limits, node_limit, choices, simd: Simd::detect() })
    }

    fn llr_limit<T: Real>(&self) -> T {
        either(self.llr_limits.0, self.llr_limits.1)
    }

    /// Whether a resource element takes a search, and so a workspace.
    #[inline(always)]
    fn searches(&self) -> bool {
        self.shape.transmit > 2
    }

    #[inline(always)]
    fn tables<'a, V: Vector<Scalar: Real>>(
        &self,
        isa: V::Isa,
        source: &mut impl Source<'a>,
    ) -> Tables<'a, V> {
        Tables {
            streams: take_records::<V, _>(isa, source, self.shape.transmit),
            layers: take_records::<V, _>(isa, source, self.shape.transmit),
            choices: take_records::<V, _>(isa, source, self.choices),
        }
    }

    #[inline(always)]
    pub fn workspace_bytes<T: Real>(&self) -> usize {
        if self.searches() {
            ALIGN + measure(|tally| self.tables::<T::Vector<Portable>>(Portable, tally))
        } else {
            0
        }
    }

    /// Fails, naming the first bad resource element, unless all inputs can be used.
    pub fn check<T: Real>(&self, elements: &Elements<'_, T>) -> Result<()> {
        dispatch!(self.simd, |isa| elements.check(isa))
    }

    /// Detects resource elements that were checked, and returns whether all are proved.
    #[inline(never)]
    pub fn detect<T: Real>(&self, elements: &mut Elements<'_, T>, scratch: Scratch<'_>) -> bool {
        dispatch!(self.simd, |isa| self.detect_with(isa, elements, scratch))
    }

    /// Lanes that the processor does not have would only make the code larger.
    #[inline(always)]
    fn detect_with<T: Real, I: Isa>(
        &self,
        isa: I,
        elements: &mut Elements<'_, T>,
        scratch: Scratch<'_>,
    ) -> bool {
        if const { I::IS_NATIVE } {
            self.detect_in_lanes::<T::Vector<I>>(isa, elements, scratch)
        } else {
            self.detect_in_lanes::<Array<T, 1>>(Portable, elements, scratch)
        }
    }

    /// A whole call on this thread.
    #[inline(always)]
    pub fn check_and_detect<T: Real>(
        &self,
        elements: &mut Elements<'_, T>,
        scratch: Scratch<'_>,
    ) -> Result<()> {
        self.check(elements)?;
        self.detect(elements, scratch).then_some(()).ok_or(Error::NotProved)
    }

    #[inline(always)]
    fn detect_in_lanes<V: Vector<Scalar: Real>>(
        &self,
        isa: V::Isa,
        elements: &mut Elements<'_, V::Scalar>,
        mut scratch: Scratch<'_>,
    ) -> bool {
        if !self.searches() {
            while elements.count > 0 {
                let group = &mut elements.split_off(elements.count.min(V::LANES));
                two_streams::detect::<V>(isa, group, self.llr_limit());
            }
            return true;
        }
        let (mut tables, mut all_proved) = (self.tables::<V>(isa, &mut scratch), true);
        while elements.count > 0 {
            let mut group = elements.split_off(elements.count.min(V::LANES));
            let unproved = if const { V::Isa::IS_NATIVE } && self.shape.transmit == 4 {
                self.search_group::<V, true>(&mut tables, &mut group)
            } else {
                self.search_group::<V, false>(&mut tables, &mut group)
            };
            group.write_proved(unproved);
            all_proved &= unproved == 0;
        }
        all_proved
    }

    /// Returns a bit for each lane that ran out of nodes.
    #[inline(never)]
    fn search_group<V: Vector<Scalar: Real>, const FOUR: bool>(
        &self,
        tables: &mut Tables<'_, V>,
        group: &mut Elements<'_, V::Scalar>,
    ) -> u32 {
        let isa = tables.streams[0].energy.isa();
        enabled!(isa, {
            let transmit = if FOUR { 4 } else { self.shape.transmit.clamp(3, MAX_STREAMS) };
            let (streams, layers) = (&mut tables.streams[..transmit], &mut tables.layers[..transmit]);
            let scale = gram::load::<V, FOUR>(isa, group, streams);
            let mut budget = Budget::new(isa, |_| self.node_limit);
            hard::decide::<V, FOUR>(streams, layers, group.shape.is_mixed, &mut budget);
            for (index, stream) in streams.iter().enumerate() {
                group.write_bits(index, stream.half - stream.symbol);
            }
            if group.outputs.llrs.is_none() {
                return budget.unproved();
            }
            let (variances, limit) = (scale::variances(group, scale), V::splat(isa, self.llr_limit()));
            let decided = Decided { streams, variances, budget: &budget, limit };
            budget.unproved() | soft::write_llrs::<V, FOUR>(group, &decided, layers, tables.choices)
        })
    }

    /// Writes the `symbols` of whole resource elements' `bits`.
    pub fn modulate<T: Real>(&self, bits: &[u8], symbols: &mut [[T; 2]]) -> Result<()> {
        let Shape { transmit, qams, first_bits, .. } = self.shape;
        check_length("symbols", symbols.len(), bits.len() / self.shape.bits * transmit)?;
        check_length("bits", bits.len(), symbols.len() / transmit * self.shape.bits)?;
        if let Some(index) = bits.iter().position(|&bit| bit > 1) {
            return Err(Error::BadBit { index, bit: bits[index] });
        }
        for (bits, symbols) in bits.chunks_exact(self.shape.bits).zip(symbols.chunks_exact_mut(transmit)) {
            for (stream, symbol) in symbols.iter_mut().enumerate() {
                *symbol =
                    qams[stream].symbol(&bits[first_bits[stream].into()..][..qams[stream].bits_per_symbol()]);
            }
        }
        Ok(())
    }
}

pub(crate) fn check_sizes(transmit: usize, receive: usize) -> Result<()> {
    check_limit("the number of streams", transmit, MAX_STREAMS)?;
    check_limit("the number of receiving antennas", receive, MAX_ANTENNAS)?;
    if transmit == 0 || receive == 0 { Err(Error::EmptyLink { transmit, receive }) } else { Ok(()) }
}

#[cfg(test)]
#[path = "../../tests/unit/mimo.rs"]
mod tests;
