//! A channel with intersymbol interference, and a judge that shares nothing with the library's trellis.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2};
use vfk::{Bounds, Lattice, Options};

use crate::support::random::Random;

pub struct Channel {
    pub taps: Array2<f64>,
    pub step: usize,
    pub symbols: usize,
}

pub struct Ranges {
    pub lower: Vec<i64>,
    pub upper: Vec<i64>,
}

impl Ranges {
    pub fn pam(n: usize, levels: i64) -> Self {
        Self { lower: vec![0; n], upper: vec![levels - 1; n] }
    }

    pub fn bounds(&self) -> Bounds<'_> {
        Bounds { lower: &self.lower, upper: &self.upper }
    }

    pub fn hold(&self, word: &[i64]) -> bool {
        (0..word.len()).all(|i| (self.lower[i]..=self.upper[i]).contains(&word[i]))
    }

    pub fn draw(&self, random: &mut Random) -> Vec<i64> {
        self.lower
            .iter()
            .zip(&self.upper)
            .map(|(lower, upper)| lower + random.below((upper - lower + 1) as usize) as i64)
            .collect()
    }

    /// `d1 - d0` for each Gray bit, given the least squared distance with each level of each coefficient.
    pub fn differences(&self, least: &[Vec<f64>]) -> Vec<f64> {
        let of_bit = |least: &[f64], bit: u32, value: usize| {
            (0..least.len())
                .filter(|level| (level ^ level >> 1) >> bit & 1 == value)
                .map(|level| least[level])
                .fold(f64::INFINITY, f64::min)
        };
        least
            .iter()
            .flat_map(|least| {
                (0..least.len().ilog2()).rev().map(move |bit| of_bit(least, bit, 1) - of_bit(least, bit, 0))
            })
            .collect()
    }
}

/// What the symbols so far add to the samples to come is a function of the last few of them.
type Layer = BTreeMap<Vec<i64>, f64>;

impl Channel {
    pub fn real(taps: &[f64], symbols: usize) -> Self {
        Self { taps: Array2::from_shape_vec((1, taps.len()), taps.to_vec()).unwrap(), step: 1, symbols }
    }

    pub fn complex(count: usize, symbols: usize, random: &mut Random) -> Self {
        let h = random.matrix(count, 2);

        Self {
            taps: Array2::from_shape_fn((2, 2 * count), |(i, k)| {
                if i == 0 { h[(k / 2, k % 2)] } else { [-h[(k / 2, 1)], h[(k / 2, 0)]][k % 2] }
            }),
            step: 2,
            symbols,
        }
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.taps.nrows() * self.symbols, (self.symbols - 1) * self.step + self.taps.ncols())
    }

    pub fn lattice(&self, options: Options) -> Lattice {
        options.convolution(self.taps.view(), self.step, self.symbols).unwrap()
    }

    fn entry(&self, i: usize, axis: usize) -> f64 {
        let lag = axis.checked_sub(i / self.taps.nrows() * self.step);
        lag.and_then(|lag| self.taps.get((i % self.taps.nrows(), lag))).map_or(0.0, |&tap| tap)
    }

    pub fn matrix(&self) -> Array2<f64> {
        Array2::from_shape_fn(self.shape(), |(i, axis)| self.entry(i, axis))
    }

    pub fn point(&self, word: &[i64]) -> Array1<f64> {
        let mut point = Array1::zeros(self.shape().1);
        for (i, &level) in word.iter().enumerate() {
            let start = i / self.taps.nrows() * self.step;
            (start..start + self.taps.ncols())
                .for_each(|axis| point[axis] += level as f64 * self.entry(i, axis));
        }
        point
    }

    pub fn distance_sq(&self, target: &Array1<f64>, word: &[i64]) -> f64 {
        (target - self.point(word)).pow2().sum()
    }

    pub fn send(&self, word: &[i64], noise: f64, random: &mut Random) -> Array1<f64> {
        self.point(word) + random.normals(self.shape().1) * noise
    }

    /// The least squared distance with each level of each coefficient, by sums of squared misses over windows of symbols.
    pub fn least_by_level(&self, target: &Array1<f64>, ranges: &Ranges) -> Vec<Vec<f64>> {
        let ((n, m), inputs) = (self.shape(), self.taps.nrows());
        let memory = inputs * self.taps.ncols().div_ceil(self.step) - 1;
        // Coefficient `i` completes the samples up to the next symbol's.
        let branch = |i: usize, state: &[i64], level: i64| {
            let window = [state, &[level]].concat();
            let end = if i + 1 == n { m } else { (i + 1) / inputs * self.step };
            let miss = |axis| {
                target[axis]
                    - window
                        .iter()
                        .rev()
                        .enumerate()
                        .map(|(lag, &level)| level as f64 * self.entry(i - lag, axis))
                        .sum::<f64>()
            };
            let cost: f64 = (i / inputs * self.step..end).map(|axis| miss(axis) * miss(axis)).sum();
            (window[window.len().saturating_sub(memory)..].to_vec(), cost)
        };
        let lower = |layer: &mut Layer, state: Vec<i64>, cost: f64| {
            layer.entry(state).and_modify(|least| *least = least.min(cost)).or_insert(cost);
        };
        let mut forward = vec![Layer::from([(Vec::new(), 0.0)])];
        for i in 0..n {
            let mut next = Layer::new();
            for (state, before) in &forward[i] {
                for (after, cost) in (ranges.lower[i]..=ranges.upper[i]).map(|level| branch(i, state, level))
                {
                    lower(&mut next, after, before + cost);
                }
            }
            forward.push(next);
        }
        let mut backward: Layer = forward[n].keys().map(|state| (state.clone(), 0.0)).collect();
        let mut least = vec![Vec::new(); n];
        for i in (0..n).rev() {
            let mut earlier = Layer::new();
            for level in ranges.lower[i]..=ranges.upper[i] {
                let mut own = f64::INFINITY;
                for (state, before) in &forward[i] {
                    let (after, cost) = branch(i, state, level);
                    own = own.min(before + cost + backward[&after]);
                    lower(&mut earlier, state.clone(), cost + backward[&after]);
                }
                least[i].push(own);
            }
            backward = earlier;
        }
        least
    }
}

/// Holds the closest point, and the LLRs if there are any, to the `least` distances by level. Returns the point.
pub fn assert_agrees(
    lattice: &Lattice,
    channel: &Channel,
    target: &Array1<f64>,
    ranges: &Ranges,
    least: &[Vec<f64>],
) -> Vec<i64> {
    let best = least[0].iter().copied().fold(f64::INFINITY, f64::min);
    let closest = lattice.decode_bounded(target.view(), ranges.bounds()).unwrap();
    let word = closest.coefficients.to_vec();
    let found = channel.distance_sq(target, &word);
    assert!(ranges.hold(&word) && found <= best * (1.0 + 1e-9), "{found} for {best}, with {}", channel.taps);
    assert!((closest.distance_sq.sqrt() - found.sqrt()).abs() < 1e-9);
    assert!((closest.point - channel.point(&word)).iter().all(|miss| miss.abs() < 1e-8));
    if least.iter().all(|levels| levels.len().is_power_of_two()) {
        let (llrs, expected) =
            (lattice.decode_soft(target.view(), ranges.bounds(), 0.5).unwrap(), ranges.differences(least));
        assert_eq!(llrs.len(), expected.len());
        for (llr, expected) in llrs.iter().zip(expected) {
            assert!(
                (llr - expected).abs() <= 1e-9 * (best + expected.abs()),
                "{llr} for {expected}, with {}",
                channel.taps
            );
        }
    }
    word
}
