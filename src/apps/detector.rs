//! The [`Detector`]: a link, with workspaces and threads.

use core::sync::atomic::{AtomicBool, Ordering};

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use crate::detect::link::Link;
use crate::detect::targets::{Detections, Targets};
use crate::error::{Error, Result, check_length};
use crate::lattice::Scalar;
use crate::lattice::pool::Pool;
use crate::lattice::share::{Piece, share_out};
use crate::memory::ALIGN;
use crate::numeric::Real;

/// Exact MIMO detection, with a new channel for every target. It is immutable, and threads may share it.
///
/// ```
/// use vfk::num_complex::Complex64;
/// use vfk::{Detections, Detector};
///
/// // Two streams of QPSK, heard by two antennas.
/// let detector = Detector::new(2, &[2, 2], f64::INFINITY, 0)?;
/// let (sent, mut symbols) = ([0, 1, 1, 1], [Complex64::ZERO; 2]);
/// detector.modulate(&sent, &mut symbols)?;
/// let channel = [Complex64::ONE, Complex64::I, Complex64::new(0.5, 0.5), Complex64::ONE];
/// let received = [0, 1].map(|antenna| channel[antenna] * symbols[0] + channel[2 + antenna] * symbols[1]);
///
/// let mut llrs = [0.0; 4];
/// let outputs = Detections { llrs: Some(&mut llrs), ..Detections::default() };
/// detector.detect(&channel, &received, &[0.1], outputs, 1)?;
/// assert_eq!(llrs.map(|llr| u8::from(llr < 0.0)), sent);
/// # Ok::<(), vfk::Error>(())
/// ```
pub struct Detector {
    link: Link,
    pool: Pool,
}

impl Detector {
    /// A detector for `receive` antennas, and a stream for each entry of `bits_per_symbol`: 1, 2, 4, 6, 8 or 10.
    ///
    /// Ratios are clipped to `llr_limit`, which may be infinite. `node_limit` is for each target; 0 means 10^8.
    pub fn new(receive: usize, bits_per_symbol: &[u32], llr_limit: f64, node_limit: u64) -> Result<Self> {
        Ok(Self { link: Link::new(receive, bits_per_symbol, llr_limit, node_limit)?, pool: Pool::new()? })
    }

    /// Writes the unit-energy `symbols` of whole targets' `bits`, as 3GPP TS 38.211 labels them.
    pub fn modulate<T: Scalar>(&self, bits: &[u8], symbols: &mut [Complex<T>]) -> Result<()> {
        self.link.modulate::<T>(bits, cast_slice_mut(symbols))
    }

    /// Detects targets on at most `threads` threads (0: one for each core).
    ///
    /// `channels` is `[count][transmit][receive]` and `received` is `[count][receive]`. `noise_variances` has
    /// that of one complex sample for each target, and is read only for ratios. After [`Error::NotProved`] the
    /// outputs hold the best that was found. After any other error they are as they were.
    pub fn detect<T: Scalar>(
        &self,
        channels: &[Complex<T>],
        received: &[Complex<T>],
        noise_variances: &[T],
        outputs: Detections<'_, T>,
        threads: usize,
    ) -> Result<()> {
        let shape = &self.link.shape;
        let count = received.len() / shape.receive;
        check_length("received", received.len(), count * shape.receive)?;
        check_length("channels", channels.len(), received.len().saturating_mul(shape.transmit))?;
        let (variances, bits) =
            (if outputs.llrs.is_some() { noise_variances } else { &[] }, count.saturating_mul(shape.bits));
        if let Some(llrs) = &outputs.llrs {
            check_length("llrs", llrs.len(), bits)?;
            check_length("noise_variances", variances.len(), count)?;
        }
        outputs.bits.as_ref().map_or(Ok(()), |output| check_length("bits", output.len(), bits))?;
        outputs.proved.as_ref().map_or(Ok(()), |output| check_length("proved", output.len(), count))?;
        let (channels, received) = (cast_slice(channels), cast_slice(received));
        self.detect_targets(Targets { shape, count, channels, received, variances, outputs }, threads)
    }

    #[inline(always)]
    pub(crate) fn link(&self) -> &Link {
        &self.link
    }

    #[inline(always)]
    pub(crate) fn detect_targets<T: Real>(&self, mut targets: Targets<'_, T>, threads: usize) -> Result<()> {
        let bytes = self.link.workspace_bytes::<T>();
        if threads == 1 || targets.count <= T::LANES {
            return match bytes {
                0 => self.link.check_and_detect(&mut targets, Default::default()),
                _ => self.pool.with(bytes, |scratch| self.link.check_and_detect(&mut targets, scratch)),
            };
        }
        self.link.check(&targets)?;
        let all_proved = AtomicBool::new(true);
        share_out(targets, threads, &self.pool, bytes.max(ALIGN), |mut piece, scratch| {
            all_proved.fetch_and(self.link.detect(&mut piece, scratch), Ordering::Relaxed);
            Ok(())
        })?;
        all_proved.into_inner().then_some(()).ok_or(Error::NotProved)
    }
}

impl core::fmt::Debug for Detector {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let shape = &self.link.shape;
        write!(f, "Detector({} streams, {} antennas, {} bits)", shape.transmit, shape.receive, shape.bits)
    }
}

impl<T: Real> Piece for Targets<'_, T> {
    fn count(&self) -> usize {
        self.count
    }

    fn split_off(&mut self, count: usize) -> Self {
        Targets::split_off(self, count)
    }
}
