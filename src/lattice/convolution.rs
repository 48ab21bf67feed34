//! The lattice of a channel with intersymbol interference, in memory that does not grow with the block.
//!
//! Calls with bounds work on its band, at any length. The first call without bounds writes out its matrix, and makes a
//! general lattice of that.

use ndarray::ArrayView2;

use super::basis::check_norm;
use super::bounded::Parts;
use super::create::Options;
use super::definition::{Extras, Lattice};
use crate::error::{Error, Result, check_limit};
use crate::limits::{MAX_DENSE_DIMENSION, MAX_EDGES, MAX_GENERAL_DIMENSION, check_shape};
use crate::memory::flat;
use crate::numeric::{check_finite, dot};

/// Up to this dimension a convolution is reduced just to learn whether it has a superbasis.
const MAX_REDUCED_TO_ASK: usize = 16;

/// `n` and `m`, if they are within the limits.
pub(crate) fn shape(inputs: usize, length: usize, step: usize, symbols: usize) -> Result<[usize; 2]> {
    if [inputs, length, step, symbols].contains(&0) {
        return Err(Error::InvalidArgument(
            "a convolution needs at least one input, one tap, a step of 1 and one symbol",
        ));
    }
    let n = inputs.saturating_mul(symbols);
    let m = (symbols - 1).saturating_mul(step).saturating_add(length);
    check_limit("the dimension n, which is inputs times symbols,", n, MAX_EDGES)?;
    check_limit("the length m of the block", m, MAX_EDGES)?;
    check_limit("the step", step, MAX_EDGES)?;
    check_limit("the number of taps", inputs.saturating_mul(length), MAX_EDGES)?;
    if m < n { Err(Error::Dimension { n, m }) } else { Ok([n, m]) }
}

impl Options {
    /// [`Lattice::convolution`] with these options. The tolerance does not apply.
    pub fn convolution(self, taps: ArrayView2<'_, f64>, step: usize, symbols: usize) -> Result<Lattice> {
        let (inputs, length) = taps.dim();
        let [n, m] = shape(inputs, length, step, symbols)?;
        let simd = self.settings()?.simd;
        let taps = flat(taps)?;
        check_finite("row", &taps, length)?;
        for (index, row) in taps.chunks_exact(length).enumerate() {
            if row.iter().all(|&tap| tap == 0.0) {
                return Err(Error::Dependent { index });
            }
            check_norm(dot(simd, row, row), index)?;
        }
        let mut lattice = Lattice::without_decoder(n, m, simd)?;
        let parts = || Parts::of_convolution(simd, &taps, inputs, step, [n, m], self.limit());
        lattice.extras.insert(Extras::new(self.limit())).parts.get_or_make(parts)?;
        Ok(lattice)
    }
}

impl Lattice {
    /// The lattice of a channel, for a block of so many `symbols`. Vector `k * inputs + i` is row `i` of the `taps`, starting
    /// at entry `k * step`. So `n = inputs * symbols` and `m = (symbols - 1) * step + length`.
    ///
    /// A real channel has one row and a step of 1. A complex one has the rows `h` and `i h`, as interleaved pairs, and a step
    /// of 2. [`Lattice::decode_bounded`] and [`Lattice::decode_soft`] take time linear in `n` if the trellis is small. Most
    /// other calls are those of the [general](Lattice::general) lattice of the same vectors, and have its limits on `n`.
    ///
    /// ```
    /// use {ndarray::array, vfk::{Bounds, Lattice}};
    /// let channel = Lattice::convolution(array![[1.0, 0.5]].view(), 1, 3)?;
    /// let (received, bits) = (array![0.9, 0.6, 1.1, 0.4], Bounds { lower: &[0; 3], upper: &[1; 3] });
    /// assert_eq!(channel.decode_bounded(received.view(), bits)?.coefficients, array![1, 0, 1]);
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn convolution(taps: ArrayView2<'_, f64>, step: usize, symbols: usize) -> Result<Self> {
        Options::new().convolution(taps, step, symbols)
    }

    /// Whether it is a convolution that is not obtuse, and too long to look for another superbasis in.
    pub(super) fn is_plainly_searched(&self) -> Result<bool> {
        let parts = self.as_convolution().filter(|_| self.dimension() > MAX_REDUCED_TO_ASK);
        parts.map_or(Ok(false), |parts| Ok(!parts.is_obtuse()?))
    }

    /// Fails if the convolution with these `parts` is too long to be a general lattice.
    pub(super) fn check_writable(&self, parts: &Parts) -> Result<()> {
        let limit = if parts.is_obtuse()? { MAX_DENSE_DIMENSION } else { MAX_GENERAL_DIMENSION };
        let what = "only bounded decoding, LLRs and points take a convolution of any length; for this call n";
        check_limit(what, self.dimension(), limit)?;
        check_shape(self.dimension(), self.ambient_dimension())
    }
}
