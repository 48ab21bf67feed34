//! Detection, in both precisions.

use core::ffi::c_void;

use bytemuck::{cast_slice, cast_slice_mut};

use super::detector::{Home, configuration, vfk_detector};
use super::placed::{VFK_STACK_WORKSPACE_SIZE, on_stack};
use super::{In, Loan, OVERLAP, Out, Span, entries, guard, size_t, vfk_status};
use crate::error::{Error, Result};
use crate::memory::Scratch;
use crate::mimo::{Detections, Elements, Shape};
use crate::numeric::Real;

/// The stack that a detector in the caller's memory takes. With vector registers its tables are 4 to 8 times as large
/// as in firmware: the first size holds four streams, and the second any number.
pub(super) const SMALL_STACK: usize = if cfg!(hosted) { 32 << 10 } else { VFK_STACK_WORKSPACE_SIZE };
pub(super) const LARGE_STACK: usize = 96 << 10;

struct Arrays<'a, T> {
    channels: In<'a, T>,
    received: In<'a, T>,
    noise_variances: In<'a, T>,
    count: usize,
    bits: Out<'a, u8>,
    llrs: Out<'a, T>,
    proved: Out<'a, u8>,
}

impl<'a, T: Real> Arrays<'a, T> {
    /// The resource elements, and the addresses of all their arrays.
    #[inline(always)]
    fn elements(self, shape: &'a Shape) -> Result<(Elements<'a, T>, [Span; 6])> {
        let Shape { transmit, receive, .. } = *shape;
        let count = self.count;
        entries("count", count, (2 * transmit * receive).max(shape.bits))?;
        let bits = count * shape.bits;
        let is_soft = !self.llrs.is_null();
        let channels = cast_slice(self.channels.required("channels", 2 * count * transmit * receive)?);
        let received = cast_slice(self.received.required("received", 2 * count * receive)?);
        let variances = if is_soft { self.noise_variances.required("noise_variances", count)? } else { &[] };
        let outputs = [self.bits.span(bits), self.llrs.span(bits), self.proved.span(count)];
        let spans =
            [outputs[0], outputs[1], outputs[2], Span::of(channels), Span::of(received), Span::of(variances)];
        for (index, output) in outputs.into_iter().enumerate() {
            if output.overlaps_any(&spans[index + 1..]) {
                return Err(OVERLAP);
            }
        }
        let llrs = self.llrs.optional(bits)?;
        let proved = self.proved.optional(count)?;
        let outputs = Detections { bits: self.bits.optional(bits)?, llrs, proved };
        Ok((Elements { shape, count, channels, received, variances, outputs }, spans))
    }
}

#[inline(always)]
fn detect<T: Real>(detector: Option<&vfk_detector>, arrays: Arrays<T>, threads: usize) -> Result<()> {
    let configuration = configuration(detector)?;
    let (mut elements, _) = arrays.elements(&configuration.shape)?;
    match (detector, configuration.workspace_bytes::<T>()) {
        (Some(vfk_detector(Home::Heap(detector))), _) => detector.detect_elements(elements, threads),
        (_, 0) => configuration.check_and_detect(&mut elements, Scratch::default()),
        (_, bytes) => {
            let work = |stack: &mut [u8]| {
                configuration.check_and_detect(&mut elements, Scratch::exactly(stack, bytes))
            };
            if bytes <= SMALL_STACK || !cfg!(hosted) {
                on_stack::<SMALL_STACK>(bytes, work)
            } else {
                on_stack::<LARGE_STACK>(bytes, work)
            }
        }
    }
}

#[inline(always)]
fn detect_in<T: Real>(detector: Option<&vfk_detector>, arrays: Arrays<T>, workspace: Loan<'_>) -> Result<()> {
    let configuration = configuration(detector)?;
    let (mut elements, spans) = arrays.elements(&configuration.shape)?;
    let scratch = match configuration.workspace_bytes::<T>() {
        0 => Scratch::default(),
        bytes => Scratch::checked("the workspace", workspace.bytes("workspace", &spans)?, bytes)?,
    };
    configuration.check_and_detect(&mut elements, scratch)
}

fn workspace_size<T: Real>(detector: Option<&vfk_detector>, size: Out<usize>) -> Result<()> {
    size.required("size")?.write(configuration(detector)?.workspace_bytes::<T>());
    Ok(())
}

fn modulate<T: Real>(
    detector: Option<&vfk_detector>,
    bits: In<u8>,
    count: usize,
    symbols: Out<T>,
) -> Result<()> {
    let configuration = configuration(detector)?;
    let bits = bits.required("bits", entries("count", count, 2 * configuration.shape.bits)? / 2)?;
    let len = 2 * count * configuration.shape.transmit;
    if symbols.span(len).overlaps(Span::of(bits)) {
        return Err(OVERLAP);
    }
    let symbols = symbols.optional(len)?.or((len == 0).then_some(&mut [])).ok_or(Error::Null("symbols"))?;
    configuration.modulate::<T>(bits, cast_slice_mut(symbols))
}

in_both_precisions! {
    /// Detects `count` resource elements, each with its own channel, on at most `threads` threads (0: one for each
    /// core).
    ///
    /// `channels` is [count][transmit][receive] and `received` is [count][receive]. Their entries are complex: a real
    /// part, then an imaginary one. `noise_variances` (count) are those of one complex sample, and are read only for
    /// `llrs`.
    ///
    /// `bits` gets the maximum-likelihood bits, and `llrs` their max-log LLRs, `(d1 - d0) / noise_variance`, which
    /// are positive for 0. Both are [count][all bits], stream by stream. `proved` (count) gets 0 for a resource element
    /// that reached the limit on nodes; the status is then VFK_NOT_PROVED. Each output may be NULL.
    ///
    /// The results do not depend on the batch or the threads. Once warm, a call on one thread does not allocate.
    fn vfk_detect(
        detector: Option<&vfk_detector>,
        channels: In<T>,
        received: In<T>,
        noise_variances: In<T>,
        count: size_t,
        bits: Out<u8>,
        llrs: Out<T>,
        proved: Out<u8>,
        threads: size_t,
    ) -> vfk_status {
        let arrays = Arrays { channels, received, noise_variances, count, bits, llrs, proved };
        guard(|| detect(detector, arrays, threads))
    }
    /// `vfk_detect`, computed in single precision.
    fn vfk_detect_f32;

    /// The bytes that `vfk_detect_with_workspace` needs, for any `count`. One or two streams need none.
    fn vfk_detect_workspace_size(
        detector: Option<&vfk_detector>,
        size: Out<size_t>,
    ) -> vfk_status {
        guard(|| workspace_size::<T>(detector, size))
    }
    /// The same for `vfk_detect_with_workspace_f32`.
    fn vfk_detect_workspace_size_f32;

    /// `vfk_detect` on this thread, in the caller's workspace of any alignment and contents. It never allocates and
    /// takes no lock.
    fn vfk_detect_with_workspace(
        detector: Option<&vfk_detector>,
        channels: In<T>,
        received: In<T>,
        noise_variances: In<T>,
        count: size_t,
        bits: Out<u8>,
        llrs: Out<T>,
        proved: Out<u8>,
        workspace: Out<c_void>,
        workspace_size: size_t,
    ) -> vfk_status {
        let arrays = Arrays { channels, received, noise_variances, count, bits, llrs, proved };
        guard(|| detect_in(detector, arrays, Loan { start: workspace, size: workspace_size }))
    }
    /// `vfk_detect_with_workspace` in single precision.
    fn vfk_detect_with_workspace_f32;

    /// Maps `bits`, [count][all bits] and each 0 or 1, to the complex `symbols`, [count][transmit], that carry them.
    fn vfk_modulate(
        detector: Option<&vfk_detector>,
        bits: In<u8>,
        count: size_t,
        symbols: Out<T>,
    ) -> vfk_status {
        guard(|| modulate(detector, bits, count, symbols))
    }
    /// `vfk_modulate` in single precision.
    fn vfk_modulate_f32;
}
