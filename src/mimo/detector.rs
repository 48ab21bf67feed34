//! The [`Detector`]: a configuration, with workspaces and threads.

use core::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex;

use super::grid::Outcome;
use super::{Configuration, Detections, Elements, Grid};
use crate::error::{Error, Result, check_length};
use crate::memory::ALIGN;
use crate::numeric::{Real, Scalar};
use crate::parallel::{Chunk, Pool, for_each_chunk};

/// Exact MIMO detection, with a new channel for every resource element. It is immutable, and threads may share it.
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
    configuration: Configuration,
    pool: Pool,
}

impl Detector {
    /// A detector for `receive` antennas, and a stream for each entry of `bits_per_symbol`: 1, 2, 4, 6, 8 or 10.
    ///
    /// LLRs are clipped to `llr_limit`, which may be infinite. `node_limit` is for each resource element; 0 means 10^8.
    pub fn new(receive: usize, bits_per_symbol: &[u32], llr_limit: f64, node_limit: u64) -> Result<Self> {
        Ok(Self {
            configuration: Configuration::new(receive, bits_per_symbol, llr_limit, node_limit)?,
            pool: Pool::new()?,
        })
    }

    /// Writes the unit-energy `symbols` of whole resource elements' `bits`, as 3GPP TS 38.211 labels them.
    pub fn modulate<T: Scalar>(&self, bits: &[u8], symbols: &mut [Complex<T>]) -> Result<()> {
        self.configuration.modulate::<T>(bits, cast_slice_mut(symbols))
    }

    /// Detects resource elements on at most `threads` threads (0: one for each core).
    ///
    /// `channels` is `[count][transmit][receive]` and `received` is `[count][receive]`. `noise_variances` has
    /// that of one complex sample for each resource element, and is read only for LLRs. After [`Error::NotProved`] the
    /// outputs hold the best that was found. After any other error they are as they were.
    pub fn detect<T: Scalar>(
        &self,
        channels: &[Complex<T>],
        received: &[Complex<T>],
        noise_variances: &[T],
        outputs: Detections<'_, T>,
        threads: usize,
    ) -> Result<()> {
        let shape = &self.configuration.shape;
        let count = received.len() / shape.receive;
        check_length("received", received.len(), count * shape.receive)?;
        check_length("channels", channels.len(), received.len().saturating_mul(shape.transmit))?;
        let variances = if outputs.llrs.is_some() { noise_variances } else { &[] };
        let bits = count.saturating_mul(shape.bits);
        if let Some(llrs) = &outputs.llrs {
            check_length("llrs", llrs.len(), bits)?;
            check_length("noise_variances", variances.len(), count)?;
        }
        outputs.bits.as_ref().map_or(Ok(()), |output| check_length("bits", output.len(), bits))?;
        outputs.proved.as_ref().map_or(Ok(()), |output| check_length("proved", output.len(), count))?;
        let channels = cast_slice(channels);
        let received = cast_slice(received);
        self.detect_elements(Elements { shape, count, channels, received, variances, outputs }, threads)
    }

    #[inline(always)]
    pub(crate) fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    #[inline(always)]
    pub(crate) fn detect_elements<T: Real>(
        &self,
        mut elements: Elements<'_, T>,
        threads: usize,
    ) -> Result<()> {
        let bytes = self.configuration.workspace_bytes::<T>();
        if threads == 1 || elements.count <= T::LANES {
            return match bytes {
                0 => self.configuration.check_and_detect(&mut elements, Default::default()),
                _ => self
                    .pool
                    .with(bytes, |scratch| self.configuration.check_and_detect(&mut elements, scratch)),
            };
        }
        self.configuration.check(&elements)?;
        let all_proved = AtomicBool::new(true);
        for_each_chunk(elements, threads, &self.pool, bytes.max(ALIGN), &|mut piece, scratch| {
            all_proved.fetch_and(self.configuration.detect(&mut piece, scratch), Ordering::Relaxed);
            Ok(())
        })?;
        all_proved.into_inner().then_some(()).ok_or(Error::NotProved)
    }

    pub(crate) fn detect_grid(&self, grid: &Grid<'_>, threads: usize) -> Result<()> {
        let outcome = Mutex::new(Outcome::default());
        for_each_chunk(grid.tiles(), threads, &self.pool, grid.workspace_bytes(), &|tiles, scratch| {
            let own = grid.detect(tiles, scratch);
            let mut outcome = outcome.lock().unwrap_or_else(PoisonError::into_inner);
            *outcome = outcome.join(own);
            Ok(())
        })?;
        grid.conclude(outcome.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

impl core::fmt::Debug for Detector {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let shape = &self.configuration.shape;
        write!(f, "Detector({} streams, {} antennas, {} bits)", shape.transmit, shape.receive, shape.bits)
    }
}

impl<T: Real> Chunk for Elements<'_, T> {
    fn count(&self) -> usize {
        self.count
    }

    fn split_off(&mut self, count: usize) -> Self {
        Elements::split_off(self, count)
    }
}
