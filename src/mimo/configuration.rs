//! What a detector knows before any channel.

use super::Shape;
use crate::error::{Error, Result, check_length, check_limit};
use crate::limits::{MAX_ANTENNAS, MAX_STREAMS};
use crate::modulation::Qam;
use crate::numeric::{Real, Simd, either};

/// The nodes for a resource element, unless the caller says otherwise.
const DEFAULT_NODES: u64 = 100_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Configuration {
    pub shape: Shape,
    /// The limit on LLRs in each precision. Both are finite.
    llr_limits: (f64, f32),
    pub(super) node_limit: u64,
    pub simd: Simd,
}

impl Configuration {
    pub fn new(receive: usize, bits_per_symbol: &[u32], llr_limit: f64, node_limit: u64) -> Result<Self> {
        check_sizes(bits_per_symbol.len(), receive)?;
        if llr_limit.is_nan() || llr_limit <= 0.0 {
            return Err(Error::InvalidArgument("the limit on LLRs must be positive; INFINITY means none"));
        }
        let qams = [Qam::BPSK; MAX_STREAMS];
        let first_bits = [0; MAX_STREAMS];
        let is_mixed = bits_per_symbol.iter().any(|&bits| bits != bits_per_symbol[0]);
        let mut shape = Shape {
            transmit: bits_per_symbol.len(),
            receive,
            bits: 0,
            levels: 0,
            is_mixed,
            qams,
            first_bits,
        };

        for (stream, &bits) in bits_per_symbol.iter().enumerate() {
            let qam = Qam::new(bits).ok_or(Error::BadWidth { stream, bits })?;
            (shape.qams[stream], shape.first_bits[stream]) = (qam, shape.bits as u8);
            shape.bits += qam.bits_per_symbol();
            shape.levels = shape.levels.max(1 << qam.axis_bits()[0]);
        }
        let single = (llr_limit as f32).lesser(f32::MAX).greater(f32::MIN_POSITIVE);
        let llr_limits = (llr_limit.lesser(f64::MAX), single);
        let node_limit = if node_limit == 0 { DEFAULT_NODES } else { node_limit };
        Ok(Self { shape, llr_limits, node_limit, simd: Simd::detect() })
    }

    pub(super) fn llr_limit<T: Real>(&self) -> T {
        either(self.llr_limits.0, self.llr_limits.1)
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
