//! Whitens the noise of a tile's channel, and scales the channel into range.
//!
//! The covariance is `L D L'`, and samples are multiplied by the inverse of `L` and then by a weight for each antenna.
//! Independent antennas have no `L`. The weights also bring the largest gain to 1, so the noise is left with some
//! variance.

use super::{Arrays, Cause, Mode};
use crate::memory::Source;
use crate::mimo::Shape;
use crate::numeric::{Complex, Real, Strided, Tile, Vector, enabled, take_records};

/// A pivot of a covariance must pass so many roundings of its diagonal entry, for each antenna.
const PIVOT_ROUNDINGS: f64 = 2.0;

/// The energy of a received vector is kept below this over `EPSILON`. Far beyond the constellation the distance is
/// linear in the symbols, so scaling such a vector and its noise variance together changes no result by more than
/// rounding.
const ENERGY_LIMIT: f64 = 100.0;

/// It is scaled by 1/16 at a time. So many steps take any finite number to 0.
const MAX_SCALINGS: usize = 540;

pub(super) struct Whitener<'a, V> {
    /// The whitened channel, stream by stream, in steps of each one's grid.
    pub columns: &'a mut [Complex<V>],
    /// Its energy before those steps.
    pub energy: V,
    /// What is left of the noise. It may have overflowed or underflowed.
    pub variance: V,
    /// A bit for each lane that is unusable, and why. Those have a channel of zeros.
    pub erased: [(u32, Cause); 2],
    /// They are 0 for an antenna that is left out.
    weights: &'a mut [V],
    /// `L`, below the diagonal. It is empty without covariances.
    factor: &'a mut [Complex<V>],
}

/// 0 where both parts are finite, and NaN elsewhere, added to `sum`.
#[inline(always)]
fn note_infinite<V: Vector>(sample: Complex<V>, sum: V) -> V {
    sample.dot_add(Complex::both(sum.constant(0.0)), sum)
}

/// A bit for each lane of such a sum that is NaN.
#[inline(always)]
fn flagged<V: Vector>(sum: V) -> u32 {
    V::ALL & !sum.less(sum.constant(1.0))
}

/// Scales the `samples` so that the largest part is 1, and returns the factor.
#[inline(always)]
fn normalise<V: Vector<Scalar: Real>>(isa: V::Isa, samples: &mut [Complex<V>]) -> V {
    let mut largest = V::splat(isa, <V::Scalar>::ZERO);
    for sample in &*samples {
        largest = sample.re.abs().max(sample.im.abs()).max(largest);
    }
    let zero = largest.constant(0.0);
    let one = largest.constant(1.0);
    let factor = zero.if_less(largest, one / largest.max(V::splat(isa, <V::Scalar>::MIN_POSITIVE)), one);
    for sample in samples {
        *sample = sample.scale(factor);
    }
    factor
}

impl<'a, V: Vector<Scalar: Real>> Whitener<'a, V> {
    #[inline(always)]
    pub fn take(isa: V::Isa, shape: &Shape, mode: Mode, source: &mut impl Source<'a>) -> Self {
        let zero = V::splat(isa, <V::Scalar>::ZERO);
        Self {
            columns: take_records::<V, _>(isa, source, shape.transmit * shape.receive),
            energy: zero,
            variance: zero,
            erased: [(0, Cause::Variance), (0, Cause::Channel)],
            weights: take_records::<V, _>(isa, source, shape.receive),
            factor: take_records::<V, _>(
                isa,
                source,
                if mode.has_covariances { shape.receive.pow(2) } else { 0 },
            ),
        }
    }

    /// Reads the channel and the noise of a `tile`.
    #[inline(never)]
    pub fn load(&mut self, shape: &Shape, arrays: &Arrays, tile: &Tile) {
        let isa = self.energy.isa();
        let tile = &Tile { repeats: 1, ..*tile };
        enabled!(isa, {
            let zero = self.energy.constant(0.0);
            let bad_noise = self.load_noise(arrays, tile);
            arrays.channels.read_complex(isa, tile, self.columns);
            let mut bad_channel = zero;
            for column in self.columns.chunks_exact_mut(shape.receive) {
                bad_channel = leave_out(self.weights, column, bad_channel);
            }
            self.erased = [(flagged(bad_noise), self.erased[0].1), (flagged(bad_channel), Cause::Channel)];
            let bad = bad_noise + bad_channel;
            if flagged(bad) != 0 {
                for sample in self.columns.iter_mut().chain(&mut *self.factor) {
                    *sample = Complex::if_less(bad, zero.constant(1.0), *sample, Complex::both(zero));
                }
                for weight in &mut *self.weights {
                    *weight = bad.if_less(zero.constant(1.0), *weight, zero);
                }
            }

            // Gains and weights may each be near the end of the range, so there are two steps.
            let first = normalise(isa, self.columns);
            for column in self.columns.chunks_exact_mut(shape.receive) {
                whiten(self.factor, self.weights, column);
            }
            let second = normalise(isa, self.columns);
            for weight in &mut *self.weights {
                *weight = (*weight * second * first).min(V::splat(isa, <V::Scalar>::MAX));
            }
            self.variance = (first * second) * (first * second);
            self.energy = zero;
            for (column, qam) in self.columns.chunks_exact_mut(shape.receive).zip(&shape.qams) {
                for sample in column {
                    self.energy = sample.dot_add(*sample, self.energy);
                    *sample = *sample * Complex::splat(isa, qam.step());
                }
            }
        })
    }

    /// Sets the weights that whiten, and the factor. Returns NaN in the lanes whose noise is unusable, and otherwise 0.
    #[inline(always)]
    fn load_noise(&mut self, arrays: &Arrays, tile: &Tile) -> V {
        let isa = self.energy.isa();
        let zero = self.energy.constant(0.0);
        let mut bad = zero;
        if let Some(variances) = &arrays.variances {
            variances.read(isa, tile, self.weights);
        } else if let Some(covariances) = &arrays.covariances {
            covariances.read_complex(isa, tile, self.factor);
            self.erased[0].1 = Cause::Covariance;
            bad = self.factor_covariance();
        } else {
            self.weights.fill(zero.constant(1.0));
        }
        for weight in &mut *self.weights {
            bad = zero.if_less(*weight, bad, zero.constant(f64::NAN));
            *weight = zero.constant(1.0) / weight.sqrt();
        }
        bad
    }

    /// Factors the Hermitian part, and puts the pivots in the weights. One that is lost in rounding becomes 0.
    #[inline(never)]
    fn factor_covariance(&mut self) -> V {
        enabled!(self.energy.isa(), {
            let count = self.weights.len();
            let zero = self.energy.constant(0.0);
            let rounding =
                <V::Scalar>::of(PIVOT_ROUNDINGS) * <V::Scalar>::from_count(count) * <V::Scalar>::EPSILON;
            let mut bad = zero;
            let half = zero.constant(0.5);
            for &entry in &*self.factor {
                bad = note_infinite(entry, bad);
            }
            for i in 0..count {
                for j in 0..=i {
                    let given = self.factor[i * count + j].scale(half)
                        + self.factor[j * count + i].conj().scale(half);
                    let mut entry = given;
                    for k in 0..j {
                        entry = entry.sub_product(
                            self.factor[i * count + k].scale(self.weights[k]),
                            self.factor[j * count + k].conj(),
                        );
                    }
                    if j < i {
                        self.factor[i * count + j] =
                            Complex { re: entry.re / self.weights[j], im: entry.im / self.weights[j] };
                    } else {
                        self.weights[i] = (given.re.abs() * V::splat(zero.isa(), rounding))
                            .if_less(entry.re, entry.re, zero);
                    }
                }
            }
            bad
        })
    }

    /// Whitens one received vector, and returns its energy.
    #[inline(always)]
    pub fn whiten(&self, samples: &mut [Complex<V>]) -> V {
        whiten(self.factor, &self.weights[..samples.len()], samples)
    }

    #[inline(always)]
    pub fn energy_limit(&self) -> V {
        V::splat(self.energy.isa(), <V::Scalar>::of(ENERGY_LIMIT) / <V::Scalar>::EPSILON)
    }

    /// Reads and whitens again a vector whose energy was beyond that limit, or NaN. Returns its energy, what it was
    /// scaled by, and a bit for each lane that is unusable. The other lanes come out as they did before.
    #[cold]
    #[inline(never)]
    pub fn rescue(&self, received: &Strided, tile: &Tile, samples: &mut [Complex<V>]) -> (V, V, u32) {
        enabled!(self.energy.isa(), {
            let zero = self.energy.constant(0.0);
            let one = self.energy.constant(1.0);
            let mut energy = zero;
            let mut scale = one;
            let mut bad = zero;
            for _ in 0..MAX_SCALINGS {
                received.read_complex(zero.isa(), tile, samples);
                bad = leave_out(self.weights, samples, zero);
                for sample in &mut *samples {
                    *sample = Complex::if_less(bad, one, sample.scale(scale), Complex::both(zero));
                }
                energy = self.whiten(samples);
                if energy.less(self.energy_limit()) == V::ALL {
                    break;
                }
                scale = energy.if_less(self.energy_limit(), scale, scale * one.constant(1.0 / 16.0));
            }
            (energy, scale, flagged(bad))
        })
    }
}

/// Sets the `samples` of antennas without weight to 0, whatever they hold. Notes in `bad` where another is not finite.
#[inline(always)]
fn leave_out<V: Vector>(weights: &[V], samples: &mut [Complex<V>], mut bad: V) -> V {
    let zero = bad.constant(0.0);
    for (sample, &weight) in samples.iter_mut().zip(weights) {
        *sample = Complex::if_less(zero, weight, *sample, Complex::both(zero));
        bad = note_infinite(*sample, bad);
    }
    bad
}

#[inline(always)]
fn whiten<V: Vector>(factor: &[Complex<V>], weights: &[V], samples: &mut [Complex<V>]) -> V {
    if !factor.is_empty() {
        for (antenna, row) in factor.chunks_exact(samples.len()).enumerate() {
            for earlier in 0..antenna {
                samples[antenna] = samples[antenna].sub_product(row[earlier], samples[earlier]);
            }
        }
    }
    let mut energy = weights[0].constant(0.0);
    for (sample, &weight) in samples.iter_mut().zip(weights) {
        *sample = sample.scale(weight);
        energy = sample.dot_add(*sample, energy);
    }
    energy
}
