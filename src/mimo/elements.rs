//! The arrays of one call of `detect`, and their way into and out of the lanes.

use crate::error::{Error, Result};
use crate::limits::MAX_STREAMS;
use crate::modulation::Qam;
use crate::numeric::{Complex, Isa, Lane, Real, Vector};

/// The most lanes in a register.
pub(super) const MAX_LANES: usize = f32::LANES;

/// Where the results of a detection go. Each output is optional, and costs nothing if it is left out.
#[derive(Debug)]
pub struct Detections<'a, T> {
    /// The maximum-likelihood bits, 0 or 1: resource element by resource element, and within a resource element stream
    /// by stream.
    pub bits: Option<&'a mut [u8]>,
    /// The max-log LLR of each of those bits, which is positive for 0.
    pub llrs: Option<&'a mut [T]>,
    /// For each resource element, 1 if its results are exact and 0 if it reached the limit on nodes.
    pub proved: Option<&'a mut [u8]>,
}

impl<T> Default for Detections<'_, T> {
    fn default() -> Self {
        Self { bits: None, llrs: None, proved: None }
    }
}

/// The sizes of one resource element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    pub transmit: usize,
    pub receive: usize,
    /// The bits of all streams.
    pub bits: usize,
    /// The most levels on an axis.
    pub(super) levels: usize,
    /// Whether the streams differ in bits per symbol.
    pub is_mixed: bool,
    pub qams: [Qam; MAX_STREAMS],
    /// Where each stream's bits start.
    pub(super) first_bits: [u8; MAX_STREAMS],
}

impl Shape {
    #[inline(always)]
    pub(super) fn first_bit(&self, stream: usize) -> usize {
        self.first_bits[stream].into()
    }
}

/// Where a search puts the LLRs of a group.
pub(super) struct Llrs<'a, T> {
    pub entries: &'a mut [T],
    /// The lanes that have a place there.
    pub lanes: usize,
    pub lane_stride: usize,
    pub bit_stride: usize,
}

impl<T: Real> Llrs<'_, T> {
    #[inline(always)]
    pub fn set(&mut self, lane: usize, bit: usize, llr: T) {
        self.entries[lane * self.lane_stride + bit * self.bit_stride] = llr;
    }

    #[inline(always)]
    pub fn set_all<V: Vector<Scalar = T>>(&mut self, bit: usize, llrs: V) {
        if self.lane_stride == 1 && self.lanes == V::LANES {
            llrs.store(&mut self.entries[bit * self.bit_stride..]);
        } else {
            (0..self.lanes.min(V::LANES)).for_each(|lane| self.set(lane, bit, llrs.lane(lane)));
        }
    }
}

/// Consecutive resource elements, with their outputs.
pub(crate) struct Elements<'a, T> {
    pub shape: &'a Shape,
    pub count: usize,
    pub channels: &'a [[T; 2]],
    pub received: &'a [[T; 2]],
    /// Empty unless LLRs are wanted.
    pub variances: &'a [T],
    pub outputs: Detections<'a, T>,
}

impl<T: Real> Elements<'_, T> {
    /// Removes and returns the first `count` resource elements.
    #[inline(always)]
    pub fn split_off(&mut self, count: usize) -> Self {
        #[inline(always)]
        fn front<'a, S>(output: &mut Option<&'a mut [S]>, len: usize) -> Option<&'a mut [S]> {
            output.as_mut()?.split_off_mut(..len)
        }
        let shape = self.shape;
        let outputs = &mut self.outputs;
        let (channels, received);
        (channels, self.channels) = self.channels.split_at(count * shape.transmit * shape.receive);
        (received, self.received) = self.received.split_at(count * shape.receive);
        self.count -= count;
        let outputs = Detections {
            bits: front(&mut outputs.bits, count * shape.bits),
            llrs: front(&mut outputs.llrs, count * shape.bits),
            proved: front(&mut outputs.proved, count),
        };
        let variances = self.variances.split_off(..count).unwrap_or_default();
        Self { shape, count, channels, received, variances, outputs }
    }

    /// Fails, naming the first bad resource element, unless all inputs can be used.
    #[inline(always)]
    pub(super) fn check(&self, isa: impl Isa) -> Result<()> {
        let is_usable = self.variances.iter().fold(true, |all, &variance| all & is_variance(variance));
        if is_usable & all_finite(isa, self.channels) & all_finite(isa, self.received) {
            Ok(())
        } else {
            Err(self.fault())
        }
    }

    #[cold]
    fn fault(&self) -> Error {
        let Shape { transmit, receive, .. } = *self.shape;
        let fault_of = |index: usize| {
            let arrays = [
                ("the channel of resource element", self.channels, transmit * receive),
                ("the received samples of resource element", self.received, receive),
            ];
            for (what, samples, len) in arrays {
                if let Some(entry) =
                    samples[index * len..][..len].iter().position(|[re, im]| !(re.finite() && im.finite()))
                {
                    return Some(Error::NotFinite { what, index, entry });
                }
            }
            let variance = self.variances.get(index).filter(|&&variance| !is_variance(variance))?;
            let not_finite =
                Error::NotFinite { what: "the noise variance of resource element", index, entry: 0 };
            Some(if variance.finite() { Error::BadVariance { index } } else { not_finite })
        };
        (0..self.count).find_map(fault_of).unwrap_or(Error::Internal)
    }
}

#[inline(always)]
fn all_finite<T: Real>(isa: impl Isa, samples: &[[T; 2]]) -> bool {
    let registers = samples.as_flattened().chunks_exact(T::LANES);
    let mut lanes = u32::MAX;
    let is_rest_finite = registers.remainder().iter().all(|part| part.finite());
    for parts in registers {
        lanes &= isa.load(parts).abs().less(isa.splat(T::INFINITY));
    }
    is_rest_finite & (!lanes % (1 << T::LANES) == 0)
}

fn is_variance<T: Real>(variance: T) -> bool {
    (variance > T::ZERO) & (variance < T::INFINITY)
}

/// One run of samples for each lane.
pub(super) struct Samples<'a, T>([&'a [[T; 2]]; MAX_LANES]);

impl<T: Real> Samples<'_, T> {
    #[inline(always)]
    pub fn at<V: Vector<Scalar = T>>(&self, isa: V::Isa, index: usize) -> Complex<V> {
        let [re, im] = V::unzip(
            isa,
            #[inline(always)]
            |lane| self.0[lane][index],
        );
        Complex { re, im }
    }
}

/// These are for a group: at most one resource element for each lane. Lanes beyond the last resource element repeat it.
impl<'a, T: Real> Elements<'a, T> {
    #[inline(always)]
    fn runs(&self, samples: &'a [[T; 2]], len: usize) -> Samples<'a, T> {
        let mut runs = [&samples[..len]; MAX_LANES];
        if self.count > 1 {
            for lane in 1..T::LANES {
                runs[lane] = &samples[lane.min(self.count - 1) * len..][..len];
            }
        }
        Samples(runs)
    }

    /// The channels and the received samples. The sizes are the shape's, from a caller that may know them.
    #[inline(always)]
    pub(super) fn lanes(&self, transmit: usize, receive: usize) -> (Samples<'a, T>, Samples<'a, T>) {
        (self.runs(self.channels, transmit * receive), self.runs(self.received, receive))
    }

    #[inline(always)]
    pub(super) fn variance_lanes<V: Vector<Scalar = T>>(&self, isa: V::Isa) -> V {
        V::from_fn(isa, |lane| self.variances[lane.min(self.count - 1)])
    }

    /// Writes the bits of one stream's symbols.
    #[inline(always)]
    pub(super) fn write_bits<V: Vector<Scalar = T>>(&mut self, stream: usize, levels: Complex<V>) {
        let Some(bits) = &mut self.outputs.bits else { return };
        let qam = self.shape.qams[stream];
        let first = self.shape.first_bit(stream);
        for lane in 0..self.count.min(V::LANES) {
            let levels =
                [levels.re.lane(lane).to_integer() as usize, levels.im.lane(lane).to_integer() as usize];
            qam.write_bits(levels, &mut bits[lane * self.shape.bits + first..]);
        }
    }

    /// The place for the LLRs, if they are wanted.
    #[inline(always)]
    pub(super) fn take_llrs(&mut self) -> Option<Llrs<'a, T>> {
        let entries = self.outputs.llrs.take()?;
        Some(Llrs { entries, lanes: self.count, lane_stride: self.shape.bits, bit_stride: 1 })
    }

    /// A gain, in steps of its stream's grid. After the last stream come the received samples.
    pub(super) fn sample(&self, lane: usize, antenna: usize, stream: usize, scale: T) -> [T; 2] {
        let Shape { transmit, receive, qams, .. } = self.shape;
        let element = lane.min(self.count - 1);
        if stream == *transmit {
            return self.received[element * receive + antenna].map(|part| part * scale);
        }
        let [re, im] =
            self.channels[(element * transmit + stream) * receive + antenna].map(|part| part * scale);
        let [along, across] = qams[stream].step::<T>();
        [re * along - im * across, im * along + re * across]
    }

    /// Writes which resource elements are proved. `unproved` has a bit for each lane.
    #[inline(always)]
    pub(super) fn write_proved(&mut self, unproved: u32) {
        for (lane, proved) in self.outputs.proved.iter_mut().flat_map(|proved| proved.iter_mut()).enumerate()
        {
            *proved = u8::from(unproved >> lane & 1 == 0);
        }
    }
}
