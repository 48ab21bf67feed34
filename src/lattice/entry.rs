//! Real and complex lattices. A complex one of dimension `n` is a real one of dimension `2 n`, whose vectors come in pairs
//! `b` and `i b`.

use num_complex::Complex;

/// A type that the entries of vectors may have: `f64`, or `Complex<f64>` with Gaussian integers for coefficients.
pub trait Entry: bytemuck::Pod + sealed::Sealed {
    /// The type of a coefficient.
    type Integer: bytemuck::Pod;
}

impl Entry for f64 {
    type Integer = i64;
}

impl Entry for Complex<f64> {
    type Integer = Complex<i64>;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for f64 {}
    impl Sealed for super::Complex<f64> {}
}

/// The real numbers in an entry.
pub(super) const fn parts<E: Entry>() -> usize {
    size_of::<E>() / size_of::<f64>()
}

/// Writes the `real` vectors for some `given` ones, each of `m` real numbers, whose entries have so many `parts`.
pub(super) fn write_real_vectors(given: &[f64], m: usize, parts: usize, real: &mut [f64]) {
    for (vector, rows) in given.chunks_exact(m).zip(real.chunks_exact_mut(parts * m)) {
        let (own, turned) = rows.split_at_mut(m);
        own.copy_from_slice(vector);
        for (turned, entry) in turned.chunks_exact_mut(2).zip(vector.chunks_exact(2)) {
            turned.copy_from_slice(&[0.0 - entry[1], entry[0]]);
        }
    }
}
