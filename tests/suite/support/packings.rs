//! Dense packings, built from codes as in Conway and Sloane's *Sphere Packings, Lattices and Groups*.

use ndarray::Array2;

/// A triangular basis of the lattice that integer vectors generate, with `modulus` times every unit vector.
fn spanned(generators: impl IntoIterator<Item = Vec<i64>>, size: usize, modulus: i64) -> Array2<f64> {
    let mut rows: Vec<Vec<i64>> =
        (0..size).map(|i| (0..size).map(|j| modulus * i64::from(i == j)).collect()).collect();
    for mut vector in generators {
        for i in 0..size {
            while vector[i] != 0 {
                let times = rows[i][i] / vector[i];
                for j in i..size {
                    rows[i][j] -= times * vector[j];
                }
                std::mem::swap(&mut rows[i], &mut vector);
            }
            for entry in rows[i][i + 1..].iter_mut().chain(&mut vector) {
                *entry = entry.rem_euclid(modulus);
            }
        }
    }
    Array2::from_shape_fn((size, size), |(i, j)| rows[i][j] as f64)
}

/// `scale (e_0 + e_i)` for each `i`.
fn pair_sums(size: usize, scale: i64) -> impl Iterator<Item = Vec<i64>> {
    (0..size).map(move |i| (0..size).map(|j| scale * (i64::from(j == 0) + i64::from(j == i))).collect())
}

/// The Leech lattice times √8, from the extended Golay code. Its least squared length is 32.
pub fn leech() -> Array2<f64> {
    const GENERATOR: u32 = 0b1100_0111_0101;
    let word =
        |shift: u32| (0..24).map(|bit| 2 * i64::from((GENERATOR << shift | 1 << 23) >> bit & 1)).collect();
    let odd = (0..24).map(|axis| if axis == 0 { -3 } else { 1 }).collect();
    spanned((0..12).map(word).chain(pair_sums(24, 4)).chain([odd]), 24, 8)
}

/// The Barnes-Wall lattice, from the Reed-Muller code of length 16. Its least squared length is 8.
pub fn barnes_wall() -> Array2<f64> {
    let word = |bit: u32| (0..16).map(|axis| (axis | 16) >> bit & 1).collect();
    spanned((0..5).map(word).chain(pair_sums(16, 2)), 16, 4)
}
