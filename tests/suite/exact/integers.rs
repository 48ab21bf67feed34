//! A judge in exact arithmetic. Every double is an integer times a power of two, so a lattice is an integer Gram matrix.
//!
//! It is reduced by the integral LLL (de Weger, 1987), and enumerated. All that cancels is computed in integers. Only
//! sums of positive terms are rounded, to 1e-15.

use ndarray::ArrayView2;
use num_bigint::BigInt;
use num_traits::{Float, One, Signed, ToPrimitive, Zero};

type Rows = Vec<Vec<BigInt>>;

/// A point must be closer by this fraction to be looked for.
const TIE: f64 = 1e-13;

/// The exponent of the last bit of the finest entry.
pub fn finest_bit<'a>(entries: impl IntoIterator<Item = &'a f64>) -> i32 {
    entries
        .into_iter()
        .filter(|&&entry| entry != 0.0)
        .map(|entry| entry.integer_decode().1.into())
        .min()
        .unwrap_or(0)
}

/// `value / 2^unit`, which must be whole.
pub fn in_units(value: f64, unit: i32) -> BigInt {
    let (mantissa, exponent, sign) = value.integer_decode();
    if mantissa == 0 {
        BigInt::zero()
    } else {
        (BigInt::from(mantissa) * sign) << u32::try_from(i32::from(exponent) - unit).unwrap()
    }
}

/// `top / bottom * 2^exponent`.
pub fn quotient(top: &BigInt, bottom: &BigInt, exponent: i32) -> f64 {
    let [top, bottom] = [top, bottom].map(|whole| {
        let dropped = whole.bits().saturating_sub(64);
        ((whole >> dropped).to_f64().unwrap(), dropped as i32)
    });
    libm::scalbn(top.0 / bottom.0, top.1 - bottom.1 + exponent)
}

pub fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn nearest(top: &BigInt, bottom: &BigInt) -> BigInt {
    (2 * top.abs() + bottom) / (2 * bottom) * top.signum()
}

pub fn rows_in_units(matrix: ArrayView2<f64>, unit: i32) -> Rows {
    matrix.rows().into_iter().map(|row| row.iter().map(|&entry| in_units(entry, unit)).collect()).collect()
}

/// The adjugate and the determinant, by fraction-free elimination, unless a leading minor is not positive.
pub fn adjugate(mut rows: Rows) -> Option<(Rows, BigInt)> {
    let (n, mut previous) = (rows.len(), BigInt::one());
    for (i, row) in rows.iter_mut().enumerate() {
        row.extend((0..n).map(|j| BigInt::from(u8::from(i == j))));
    }
    for k in 0..n {
        let pivots = rows[k].clone();
        for row in (0..n).filter(|&i| i != k) {
            let factor = rows[row][k].clone();
            rows[row]
                .iter_mut()
                .zip(&pivots)
                .for_each(|(entry, pivot)| *entry = (&*entry * &pivots[k] - &factor * pivot) / &previous);
        }
        previous = Some(pivots[k].clone()).filter(Signed::is_positive)?;
    }
    Some((rows.into_iter().map(|row| row[n..].to_vec()).collect(), previous))
}

/// A target, as its inner products with the given vectors and with itself.
pub struct Target {
    pub products: Vec<BigInt>,
    pub norm_sq: BigInt,
}

pub struct Judge {
    gram: Rows,
    /// A squared length is its integer over `divisor`, times `2^exponent`.
    divisor: BigInt,
    exponent: i32,
    /// The reduced vectors, in terms of the given ones.
    pub change: Rows,
    /// `minors[k]` is the determinant of the first `k` of them, and `lambda[i][j]` is `mu_ij minors[j + 1]`.
    minors: Vec<BigInt>,
    lambda: Rows,
}

impl Judge {
    /// `None` if the vectors are dependent.
    pub fn new(gram: Rows, divisor: BigInt, exponent: i32) -> Option<Self> {
        let n = gram.len();
        let change = (0..n).map(|i| (0..n).map(|j| BigInt::from(u8::from(i == j))).collect()).collect();
        let mut judge =
            Self { gram, divisor, exponent, change, minors: vec![BigInt::one()], lambda: Vec::new() };
        for k in 0..n {
            let mut row = judge.orthogonalise(&judge.gram[k][..k], &judge.gram[k][k]);
            judge.minors.push(row.pop().filter(Signed::is_positive)?);
            judge.lambda.push(row);
        }
        judge.reduce();
        Some(judge)
    }

    /// The row of `lambda` for a vector with these `products` with the first vectors, and then its minor.
    fn orthogonalise(&self, products: &[BigInt], norm_sq: &BigInt) -> Vec<BigInt> {
        let mut row = Vec::<BigInt>::new();
        for (j, product) in products.iter().chain([norm_sq]).enumerate() {
            let other = if j < products.len() { &self.lambda[j] } else { &row };
            let entry = (0..j).fold(product.clone(), |entry, i| {
                (entry * &self.minors[i + 1] - &row[i] * &other[i]) / &self.minors[i]
            });
            row.push(entry);
        }
        row
    }

    fn reduce(&mut self) {
        let (n, mut k) = (self.gram.len(), 1);
        let Self { change, minors, lambda, .. } = self;
        while k < n {
            for j in (0..k).rev() {
                let times = nearest(&lambda[k][j], &minors[j + 1]);
                if !times.is_zero() {
                    change[k] = (0..n).map(|i| &change[k][i] - &times * &change[j][i]).collect();
                    (0..j).for_each(|i| lambda[k][i] = &lambda[k][i] - &times * &lambda[j][i]);
                    lambda[k][j] -= times * &minors[j + 1];
                }
            }
            let own = lambda[k][k - 1].clone();
            let lowered = (&minors[k - 1] * &minors[k + 1] + &own * &own) / &minors[k];
            if 10 * &lowered >= 9 * &minors[k] {
                k += 1;
                continue;
            }
            change.swap(k - 1, k);
            lambda.swap(k - 1, k);
            lambda[k - 1].pop();
            lambda[k].push(own.clone());
            for row in &mut lambda[k + 1..] {
                let old = row[k].clone();
                row[k] = (&minors[k + 1] * &row[k - 1] - &own * &old) / &minors[k];
                row[k - 1] = (&lowered * old + &own * &row[k]) / &minors[k + 1];
            }
            minors[k] = lowered;
            k = (k - 1).max(1);
        }
    }

    /// The squared distance of the point with these coefficients, as an integer.
    pub fn whole_distance(&self, target: &Target, coefficients: &[i64]) -> BigInt {
        let term = |i: usize| {
            (self.gram[i].iter().zip(coefficients).map(|(entry, &u)| entry * u).sum::<BigInt>()
                - 2 * &target.products[i])
                * coefficients[i]
        };
        &target.norm_sq + (0..coefficients.len()).map(term).sum::<BigInt>()
    }

    pub fn real(&self, whole: &BigInt) -> f64 {
        quotient(whole, &self.divisor, self.exponent)
    }

    pub fn distance_sq(&self, target: &Target, coefficients: &[i64]) -> f64 {
        self.real(&self.whole_distance(target, coefficients))
    }

    /// The squared distances of the `k` closest points, nearest first, and their coefficients.
    pub fn closest(&self, target: &Target, k: usize) -> Vec<(f64, Vec<BigInt>)> {
        let n = self.gram.len();
        let products: Vec<_> = self.change.iter().map(|row| dot(row, &target.products)).collect();
        let mut centres = self.orthogonalise(&products, &target.norm_sq);
        let outside = quotient(&centres.pop().unwrap(), &(&self.minors[n] * &self.divisor), self.exponent);
        let mut best = Vec::new();
        self.enumerate(&centres, outside, &mut vec![BigInt::zero(); n], k, &mut best);
        let given = |integers: Vec<BigInt>| {
            (0..n).map(|j| (0..n).map(|i| &integers[i] * &self.change[i][j]).sum()).collect()
        };
        best.into_iter().map(|(distance_sq, integers)| (distance_sq, given(integers))).collect()
    }

    fn enumerate(
        &self,
        centres: &[BigInt],
        so_far: f64,
        integers: &mut Vec<BigInt>,
        k: usize,
        best: &mut Vec<(f64, Vec<BigInt>)>,
    ) {
        let Some((centre, lower)) = centres.split_last() else {
            best.insert(best.partition_point(|other| other.0 <= so_far), (so_far, integers.clone()));
            return best.truncate(k);
        };
        let (layer, unit) = (lower.len(), &self.minors[centres.len()]);
        let divisor = unit * &self.minors[layer] * &self.divisor;
        let mut integer = nearest(centre, unit);
        let mut stride: i64 = if *centre < &integer * unit { -1 } else { 1 };
        loop {
            let distance_sq = so_far + quotient(&(centre - &integer * unit).pow(2), &divisor, self.exponent);
            if best.len() == k && distance_sq >= best[k - 1].0 * (1.0 - TIE) {
                return;
            }
            let lower: Vec<_> = lower
                .iter()
                .zip(&self.lambda[layer])
                .map(|(centre, lambda)| centre - &integer * lambda)
                .collect();
            integers[layer] = integer.clone();
            self.enumerate(&lower, distance_sq, integers, k, best);
            integer += stride;
            stride = -stride - stride.signum();
        }
    }
}
