//! Unit-energy symbols, labelled as in 3GPP TS 38.211, section 5.1.
//!
//! Even bits choose the real part and odd bits the imaginary. Along an axis, counted from its most positive
//! level, the labels are the Gray code with all bits but the first inverted. BPSK is one axis, along `1 + i`.

use crate::numeric::{Real, either};

/// The bits on an axis of 1024-QAM.
pub(crate) const MAX_AXIS_BITS: usize = 5;

/// The levels on that axis.
pub(crate) const MAX_LEVELS: usize = 1 << MAX_AXIS_BITS;

/// A number for each count of bits on an axis, in both precisions, so that `f32` never needs `f64`.
struct ByBits([f64; MAX_AXIS_BITS + 1], [f32; MAX_AXIS_BITS + 1]);

impl ByBits {
    const fn new(doubles @ [a, b, c, d, e, f]: [f64; MAX_AXIS_BITS + 1]) -> Self {
        Self(doubles, [a as f32, b as f32, c as f32, d as f32, e as f32, f as f32])
    }

    #[inline]
    fn at<T: Real>(&self, bits: usize) -> T {
        either(self.0[bits], self.1[bits])
    }
}

static HALVES: ByBits = ByBits::new([0.0, 0.5, 1.5, 3.5, 7.5, 15.5]);

/// The distance between neighbouring symbols, `sqrt(6 / (2^bits_per_symbol - 1))`, by half the bits per symbol. BPSK's
/// is along each axis.
static STEPS: ByBits = ByBits::new([
    core::f64::consts::SQRT_2,
    core::f64::consts::SQRT_2,
    0.632_455_532_033_675_9,
    0.308_606_699_924_183_8,
    0.153_392_997_769_474_1,
    0.076_583_958_106_748_35,
]);

/// The bits of each level of an axis with `b` bits, from entry `2^b`.
static LABELS: [[u8; MAX_AXIS_BITS]; 2 * MAX_LEVELS] = {
    let mut labels = [[0; MAX_AXIS_BITS]; 2 * MAX_LEVELS];
    let mut entry = 2;
    while entry < labels.len() {
        let bits = entry.ilog2() as usize;
        let level = entry - (1 << bits);
        let mut bit = 0;
        while bit < bits {
            labels[entry][bit] = ((level ^ (level >> 1)) >> (bits - 1 - bit) & 1) as u8 ^ (bit > 0) as u8;
            bit += 1;
        }
        entry += 1;
    }
    labels
};

/// One stream's constellation, by the bits in a symbol.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Qam(u8);

impl Qam {
    pub const BPSK: Self = Self(1);

    pub fn new(bits_per_symbol: u32) -> Option<Self> {
        matches!(bits_per_symbol, 1 | 2 | 4 | 6 | 8 | 10).then_some(Self(bits_per_symbol as u8))
    }

    pub fn bits_per_symbol(self) -> usize {
        self.0.into()
    }

    /// The bits on the real and on the imaginary axis.
    pub fn axis_bits(self) -> [usize; 2] {
        [self.bits_per_symbol().div_ceil(2), self.bits_per_symbol() / 2]
    }

    /// The largest real and imaginary part, in steps.
    #[inline]
    pub fn halves<T: Real>(self) -> [T; 2] {
        let [re, im] = self.axis_bits();
        [HALVES.at(re), HALVES.at(im)]
    }

    /// The complex number that one step along the real axis adds to a symbol.
    pub fn step<T: Real>(self) -> [T; 2] {
        let step = STEPS.at(self.bits_per_symbol() / 2);
        [step, if self.bits_per_symbol() == 1 { step } else { T::ZERO }]
    }

    /// The bits of a `level`, counted from the most positive, on an axis that has so many.
    pub fn label(bits: usize, level: usize) -> &'static [u8; MAX_AXIS_BITS] {
        &LABELS[((1 << bits) + level) % LABELS.len()]
    }

    /// Writes the bits of the symbol at these levels.
    #[inline(always)]
    pub fn write_bits(self, [re, im]: [usize; 2], bits: &mut [u8]) {
        #[inline(always)]
        fn interleave<const BITS: usize>(re: usize, im: usize, bits: &mut [u8]) {
            let re = Qam::label(BITS, re);
            let im = Qam::label(BITS, im);
            let bits = &mut bits[..2 * BITS];
            for bit in 0..BITS {
                (bits[2 * bit], bits[2 * bit + 1]) = (re[bit], im[bit]);
            }
        }
        match self.0 {
            1 => bits[0] = re as u8,
            2 => interleave::<1>(re, im, bits),
            4 => interleave::<2>(re, im, bits),
            6 => interleave::<3>(re, im, bits),
            8 => interleave::<4>(re, im, bits),
            _ => interleave::<5>(re, im, bits),
        }
    }

    /// The symbol of these `bits`, each 0 or 1.
    pub fn symbol<T: Real>(self, bits: &[u8]) -> [T; 2] {
        // Each bit, from the last, reflects the levels so far about the middle of twice as many.
        let part = |axis: usize| {
            let mut part = T::ZERO;
            let mut middle = T::HALF;
            for &bit in bits.iter().skip(axis).step_by(2).rev() {
                part = if bit == 0 { middle - part } else { part - middle };
                middle *= T::TWO;
            }
            part
        };
        let [along, across] = self.step::<T>();
        let re = part(0);
        let im = part(1);
        [along * re, along * im + across * re]
    }
}
