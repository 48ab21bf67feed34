//! Seeded MIMO targets, and detection by trying every symbol vector.

use vfk::num_complex::{Complex, Complex64};
use vfk::{Detections, Detector, Error};

use super::random::Random;

/// The formulas of 3GPP TS 38.211, section 5.1.
pub fn symbol(bits: &[u8]) -> Complex64 {
    let sign = |bit: usize| 1.0 - 2.0 * f64::from(bits[bit]);
    if bits.len() == 1 {
        return Complex64::new(sign(0), sign(0)) / 2_f64.sqrt();
    }
    let levels = bits.len() / 2;
    let part = |axis| {
        (0..levels)
            .rev()
            .fold(0.0, |inner, k| sign(2 * k + axis) * (f64::from(1 << (levels - 1 - k)) - inner))
    };
    Complex64::new(part(0), part(1)) / (f64::from((1 << bits.len()) - 1) * 2.0 / 3.0).sqrt()
}

#[derive(Clone, Debug)]
pub struct Target {
    pub widths: Vec<u32>,
    /// One column for each stream.
    pub columns: Vec<Vec<Complex64>>,
    pub received: Vec<Complex64>,
    pub variance: f64,
}

pub fn gaussian(random: &mut Random) -> Complex64 {
    Complex64::new(random.normal(), random.normal()) / 2_f64.sqrt()
}

impl Target {
    /// A Rayleigh channel that has received nothing yet.
    pub fn rayleigh(random: &mut Random, widths: &[u32], receive: usize) -> Self {
        let columns = widths.iter().map(|_| (0..receive).map(|_| gaussian(random)).collect()).collect();
        Self { widths: widths.to_vec(), columns, received: vec![Complex64::ZERO; receive], variance: 1.0 }
    }

    pub fn bit_count(&self) -> usize {
        self.widths.iter().sum::<u32>() as usize
    }

    pub fn symbols(&self, mut bits: &[u8]) -> Vec<Complex64> {
        self.widths.iter().map(|&width| symbol(bits.split_off(..width as usize).unwrap())).collect()
    }

    pub fn through(&self, symbols: &[Complex64], antenna: usize) -> Complex64 {
        self.columns.iter().zip(symbols).map(|(column, symbol)| column[antenna] * symbol).sum()
    }

    /// Sends random symbols, through noise of this deviation.
    pub fn send(mut self, random: &mut Random, noise: f64) -> Self {
        let symbols = self.symbols(&(0..self.bit_count()).map(|_| random.below(2) as u8).collect::<Vec<_>>());
        for antenna in 0..self.received.len() {
            self.received[antenna] = self.through(&symbols, antenna) + gaussian(random) * noise;
        }
        Self { variance: noise * noise, ..self }
    }

    /// Moves the samples to just beside the boundary between the best answer and another.
    pub fn beside_a_boundary(mut self, random: &mut Random, margin: f64) -> Self {
        let mut bits = self.exhaustive().bits;
        let best = self.symbols(&bits);
        let last = self.widths[0] as usize - 1;
        bits[last.saturating_sub(random.below(2))] ^= 1;
        let (other, share) = (self.symbols(&bits), 0.5 + margin * random.uniform(-1.0, 1.0));
        for antenna in 0..self.received.len() {
            self.received[antenna] =
                self.through(&best, antenna) * share + self.through(&other, antenna) * (1.0 - share);
        }
        self
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.columns.iter_mut().flatten().chain(&mut self.received).for_each(|sample| *sample *= factor);
        Self { variance: self.variance * factor * factor, ..self }
    }

    /// With every number one that `T` holds.
    pub fn rounded<T: Precision>(mut self) -> Self {
        let round = |number| T::of(number).into();
        for sample in self.columns.iter_mut().flatten().chain(&mut self.received) {
            *sample = Complex64::new(round(sample.re), round(sample.im));
        }
        Self { variance: round(self.variance), ..self }
    }

    pub fn energy(&self) -> f64 {
        self.columns.iter().flatten().chain(&self.received).map(Complex64::norm_sqr).sum()
    }

    pub fn distance_of(&self, symbols: &[Complex64]) -> f64 {
        (0..self.received.len())
            .map(|antenna| (self.received[antenna] - self.through(symbols, antenna)).norm_sqr())
            .sum()
    }

    /// What a word of `bits` pays for going against the `priors`, but for that of the bit `except`.
    fn penalty(bits: &[u8], priors: &[f64], except: Option<usize>) -> f64 {
        let against = |(index, prior): (usize, &f64)| {
            if Some(index) != except && (*prior < 0.0) != (bits[index] == 1) { prior.abs() } else { 0.0 }
        };
        priors.iter().enumerate().map(against).sum()
    }

    pub fn cost_of(&self, bits: &[u8], priors: &[f64]) -> f64 {
        self.distance_of(&self.symbols(bits)) + Self::penalty(bits, priors, None)
    }

    pub fn exhaustive(&self) -> Exhaustive {
        self.exhaustive_with(&[])
    }

    /// The `priors` are in the units of the distances, and the LLRs are extrinsic.
    pub fn exhaustive_with(&self, priors: &[f64]) -> Exhaustive {
        let bits_of =
            |code: usize| (0..self.bit_count()).map(|bit| (code >> bit & 1) as u8).collect::<Vec<_>>();
        let (mut least, mut best) = (vec![[f64::INFINITY; 2]; self.bit_count()], (f64::INFINITY, 0));
        for code in 0..1 << self.bit_count() {
            let bits = bits_of(code);
            let distance = self.distance_of(&self.symbols(&bits));
            for (bit, least) in least.iter_mut().enumerate() {
                least[code >> bit & 1] =
                    (distance + Self::penalty(&bits, priors, Some(bit))).min(least[code >> bit & 1]);
            }
            let cost = distance + Self::penalty(&bits, priors, None);
            best = if cost < best.0 { (cost, code) } else { best };
        }
        let llrs = least.iter().map(|[zero, one]| (one - zero) / self.variance).collect();
        Exhaustive { distance: best.0, bits: bits_of(best.1), llrs }
    }
}

pub struct Exhaustive {
    pub distance: f64,
    pub bits: Vec<u8>,
    pub llrs: Vec<f64>,
}

pub trait Precision: vfk::Scalar + Into<f64> + Default {
    /// The error in a distance that the docs allow, as a share of the target's energy.
    const ACCURACY: f64;
}

impl Precision for f64 {
    const ACCURACY: f64 = 1e-13;
}

impl Precision for f32 {
    const ACCURACY: f64 = 1e-5;
}

#[derive(Debug, Default, PartialEq)]
pub struct Detected {
    pub bits: Vec<u8>,
    pub llrs: Vec<f64>,
    pub proved: bool,
}

/// Detects the targets in one call.
pub fn detect<T: Precision>(detector: &Detector, targets: &[Target], threads: usize) -> Vec<Detected> {
    let narrow = |sample: &Complex64| Complex::new(T::of(sample.re), T::of(sample.im));
    let channels: Vec<_> =
        targets.iter().flat_map(|target| target.columns.iter().flatten()).map(narrow).collect();
    let received: Vec<_> = targets.iter().flat_map(|target| &target.received).map(narrow).collect();
    let variances: Vec<_> = targets.iter().map(|target| T::of(target.variance)).collect();
    let (count, each) = (targets.len(), targets[0].bit_count());
    let (mut bits, mut llrs, mut proved) =
        (vec![9; count * each], vec![T::of(f64::NAN); count * each], vec![9; count]);
    let outputs = Detections { bits: Some(&mut bits), llrs: Some(&mut llrs), proved: Some(&mut proved) };
    let status = detector.detect(&channels, &received, &variances, outputs, threads);
    assert_eq!(status, if proved.contains(&0) { Err(Error::NotProved) } else { Ok(()) });
    assert!(bits.iter().chain(&proved).all(|&bit| bit < 2) && llrs.iter().all(|&llr| llr.into().is_finite()));
    let detected = |target: usize| Detected {
        bits: bits[target * each..][..each].to_vec(),
        llrs: llrs[target * each..][..each].iter().map(|&llr| llr.into()).collect(),
        proved: proved[target] == 1,
    };
    (0..count).map(detected).collect()
}
