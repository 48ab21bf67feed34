//! Seeded slots in a caller's arrays, and the exact results for what those arrays hold.

use vfk::num_complex::Complex64;

use super::c::Type::*;
use super::c::*;
use crate::support::links::{Target, gaussian};
use crate::support::random::Random;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    Common,
    ByAntenna,
    Interference,
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub widths: &'static [u32],
    pub receive: usize,
    pub shape: [usize; 3],
    /// The axes along which the channel and the noise stay the same.
    pub shared: [bool; 3],
    pub noise: Noise,
    pub deviation: f64,
    /// The size of the priors, or 0 for none.
    pub priors: f64,
    pub samples: Type,
    pub llrs: Type,
    pub limit: f64,
    pub nodes: u64,
    pub flags: u32,
}

impl Setting {
    pub fn new(widths: &'static [u32], receive: usize) -> Self {
        let (shape, shared) = ([3, 1, 11], [true, false, false]);
        Self {
            widths,
            receive,
            shape,
            shared,
            noise: Noise::Common,
            deviation: 0.3,
            priors: 0.0,
            samples: F32,
            llrs: F32,
            limit: 12.0,
            nodes: 0,
            flags: 0,
        }
    }

    pub fn places(&self) -> impl Iterator<Item = [usize; 3]> + use<> {
        let [first, second, third] = self.shape;
        (0..first * second * third)
            .map(move |index| [index / third / second, index / third % second, index % third])
    }

    /// The stream of each bit, and its place in that.
    pub fn bits(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        self.widths
            .iter()
            .enumerate()
            .flat_map(|(stream, &width)| (0..width as usize).map(move |bit| [stream, bit]))
    }
}

pub fn at([a, b, c]: [usize; 3], [d, e]: [usize; 2]) -> [usize; 5] {
    [a, b, c, d, e]
}

/// The outputs of one resource element.
#[derive(Clone, Debug, PartialEq)]
pub struct Found {
    pub bits: Vec<u8>,
    pub llrs: Vec<f64>,
    pub is_proved: bool,
}

#[derive(Clone)]
pub struct Slot {
    pub setting: Setting,
    pub arrays: [Option<Array>; 8],
    pub sent: Vec<Vec<u8>>,
}

impl Slot {
    /// Row-major arrays, or with `layout` any others. That does not change what they hold.
    pub fn new(setting: &Setting, seed: u64, mut layout: Option<&mut Random>) -> Self {
        let Setting { widths, receive, shape, samples, .. } = *setting;
        let widest = *widths.iter().max().unwrap() as usize;
        let shared = [0, 1, 2].map(|axis| if setting.shared[axis] { 0 } else { shape[axis] });
        let mut array = |kind, scale, parts, outer, inner| {
            Some(Array::new(kind, scale, parts, at(outer, inner), layout.as_deref_mut()))
        };
        let step = |kind| match kind {
            I16 => 1.0 / 2048.0,
            I8 => 1.0 / 12.0,
            _ => 1.0,
        };
        let (real, by_bit) = (if samples == F64 { F64 } else { F32 }, [widths.len(), widest]);
        let arrays = [
            array(samples, step(samples), 2, shared, [widths.len(), receive]),
            array(samples, step(samples), 2, shape, [receive, 0]),
            array(real, 1.0, 1, shared, [if setting.noise == Noise::Common { 0 } else { receive }, 0])
                .filter(|_| setting.noise != Noise::Interference),
            array(real, 0.5, 2, shared, [receive; 2]).filter(|_| setting.noise == Noise::Interference),
            array(setting.llrs, -step(setting.llrs), 1, shape, by_bit).filter(|_| setting.priors > 0.0),
            array(U8, 1.0, 1, shape, by_bit),
            array(setting.llrs, -step(setting.llrs), 1, shape, by_bit),
            array(U8, 1.0, 1, shape, [0, 0]),
        ];
        let mut slot = Self { setting: setting.clone(), arrays, sent: Vec::new() };
        let random = &mut Random(seed);
        setting.places().for_each(|place| slot.draw_channel(place, random));
        setting.places().for_each(|place| slot.send(place, random));
        slot
    }

    pub fn array(&mut self, which: usize) -> &mut Array {
        self.arrays[which].as_mut().unwrap()
    }

    pub fn set(&mut self, which: usize, index: [usize; 5], value: Complex64) {
        self.array(which).set(index, 0, value.re);
        self.array(which).set(index, 1, value.im);
    }

    fn get(&self, which: usize, index: [usize; 5]) -> Complex64 {
        let array = self.arrays[which].as_ref().unwrap();
        Complex64::new(array.get(index, 0), array.get(index, 1))
    }

    fn draw_channel(&mut self, place: [usize; 3], random: &mut Random) {
        let Setting { widths, receive, noise, deviation, .. } = self.setting;
        let interferer: Vec<_> = (0..receive).map(|_| gaussian(random) * 2.0).collect();
        for antenna in 0..receive {
            (0..widths.len())
                .for_each(|stream| self.set(CHANNELS, at(place, [stream, antenna]), gaussian(random)));
            if noise != Noise::Interference {
                let variance = deviation * deviation * random.uniform(0.5, 2.0);
                self.array(VARIANCES).set(at(place, [antenna, 0]), 0, variance);
                continue;
            }
            for other in 0..receive {
                let entry = interferer[antenna] * interferer[other].conj() + f64::from(antenna == other);
                self.set(COVARIANCES, at(place, [antenna, other]), entry * deviation * deviation);
            }
        }
    }

    /// The rows of the Cholesky factor of the noise.
    fn noise_factor(&self, place: [usize; 3]) -> Vec<Vec<Complex64>> {
        let mut rows: Vec<Vec<Complex64>> = Vec::new();
        for i in 0..self.setting.receive {
            rows.push(Vec::new());
            for j in 0..=i {
                let entry = match &self.arrays[VARIANCES] {
                    Some(variances) if i == j => variances.get(at(place, [i, 0]), 0).min(1e300).into(),
                    Some(_) => Complex64::ZERO,
                    None => self.get(COVARIANCES, at(place, [i, j])),
                };
                let left = (0..j).fold(entry, |left, k| left - rows[i][k] * rows[j][k].conj());
                let entry = if i == j { left.re.sqrt().into() } else { left / rows[j][j].re };
                rows[i].push(entry);
            }
        }
        rows
    }

    fn target(&self, place: [usize; 3]) -> Target {
        let vector = |which, index: &dyn Fn(usize) -> [usize; 2]| {
            (0..self.setting.receive).map(|antenna| self.get(which, at(place, index(antenna)))).collect()
        };
        let columns = (0..self.setting.widths.len())
            .map(|stream| vector(CHANNELS, &|antenna| [stream, antenna]))
            .collect();
        Target {
            widths: self.setting.widths.to_vec(),
            columns,
            received: vector(RECEIVED, &|antenna| [antenna, 0]),
            variance: 1.0,
        }
    }

    fn send(&mut self, place: [usize; 3], random: &mut Random) {
        let (target, bits) =
            (self.target(place), self.setting.bits().map(|_| random.below(2) as u8).collect::<Vec<_>>());
        let (symbols, white) =
            (target.symbols(&bits), (0..self.setting.receive).map(|_| gaussian(random)).collect::<Vec<_>>());
        for (antenna, row) in self.noise_factor(place).iter().enumerate() {
            let noise: Complex64 = row.iter().zip(&white).map(|(entry, sample)| entry * sample).sum();
            self.set(RECEIVED, at(place, [antenna, 0]), target.through(&symbols, antenna) + noise);
        }
        for (index, &bit) in self.setting.bits().zip(&bits) {
            let prior = self.setting.priors * (random.normal() + 1.0 - 2.0 * f64::from(bit));
            self.arrays[PRIORS].iter_mut().for_each(|priors| priors.set(at(place, index), 0, prior));
        }
        self.sent.push(bits);
    }

    /// The resource element with white noise of variance 1, and its priors.
    pub fn whitened(&self, place: [usize; 3]) -> (Target, Vec<f64>) {
        let (mut target, factor) = (self.target(place), self.noise_factor(place));
        for vector in target.columns.iter_mut().chain([&mut target.received]) {
            for (i, row) in factor.iter().enumerate() {
                vector[i] = (0..i).fold(vector[i], |left, k| left - row[k] * vector[k]) / row[i].re;
            }
        }
        let prior = |index| Some(self.arrays[PRIORS].as_ref()?.get(at(place, index), 0));
        (target, self.setting.bits().filter_map(prior).collect())
    }

    pub fn describe(&mut self) -> Grid {
        let arrays = self.arrays.each_mut().map(|array| array.as_mut().map_or(ABSENT, Array::describe));
        let Setting { shape, flags, .. } = self.setting;
        Grid {
            size: size_of::<Grid>(),
            shape,
            arrays,
            flags,
            threads: 1,
            workspace: std::ptr::null_mut(),
            workspace_size: 0,
        }
    }

    pub fn detector(&self) -> Detector {
        Detector::new(self.setting.widths, self.setting.receive, self.setting.limit, self.setting.nodes)
    }

    pub fn detect(&mut self) -> Result<(), (i32, String)> {
        self.detector().detect(&self.describe())
    }

    /// The outputs. It checks that nothing was written between them.
    pub fn found(&self) -> Vec<Found> {
        let mut untouched = self.arrays.clone();
        let mut read = |which: usize, index| {
            let (array, copy) = (self.arrays[which].as_ref().unwrap(), untouched[which].as_mut().unwrap());
            copy.bytes[array.offset(index, 0)..][..array.kind.size()].fill(GAP);
            array.get(index, 0)
        };
        let found = |place| Found {
            bits: self.setting.bits().map(|index| read(BITS, at(place, index)) as u8).collect(),
            llrs: self.setting.bits().map(|index| read(LLRS, at(place, index))).collect(),
            is_proved: read(PROVED, at(place, [0, 0])) == 1.0,
        };
        let found = self.setting.places().map(found).collect();
        assert!(untouched[BITS..].iter().flatten().all(|array| array.bytes.iter().all(|&byte| byte == GAP)));
        found
    }

    /// Holds the outputs that are proved to exhaustive search, and returns their number.
    pub fn assert_exact(&self) -> usize {
        let Setting { limit, samples, .. } = self.setting;
        let llrs = self.arrays[LLRS].as_ref().unwrap();
        let (largest, rounding) = match llrs.kind {
            I16 => (-32767.0 * llrs.scale, -0.5 * llrs.scale),
            I8 => (-127.0 * llrs.scale, -0.5 * llrs.scale),
            _ => (f64::INFINITY, 0.0),
        };
        let relative = [0.0, 1e-7, 0.004, 0.0, 0.0][llrs.kind as usize - 1];
        let mut count = 0;
        for (place, found) in self.setting.places().zip(self.found()).filter(|(_, found)| found.is_proved) {
            let (target, priors) = self.whitened(place);
            let (truth, slack) = (
                target.exhaustive_with(&priors),
                target.energy() * if samples == F64 { 1e-13 } else { 1e-5 },
            );
            assert!(
                target.cost_of(&found.bits, &priors) <= truth.distance + slack,
                "{:?} at {place:?}",
                self.setting
            );
            for (llr, exact) in found.llrs.iter().zip(truth.llrs) {
                let clipped = exact.clamp(-limit, limit).clamp(-largest, largest);
                let allowed = slack + rounding + relative * clipped.abs();
                assert!(
                    (llr - clipped).abs() <= allowed && llr.abs() <= limit * (1.0 + relative) + rounding,
                    "{llr} for {exact}: {:?} at {place:?}",
                    self.setting
                );
            }
            count += 1;
        }
        count
    }
}
