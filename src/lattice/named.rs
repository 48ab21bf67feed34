//! Lattices by name. Z^n, A_n, D_n, their duals and E8 take O(n) memory, and no matrix.

use super::definition::{Extras, Lattice};
use super::single_precision::simplex_plan;
use crate::decode::{AnyGenerator, Cosets, Decoder, Engine, Plan, Simplex};
use crate::error::{Error, Result, check_limit};
use crate::graph::Edges;
use crate::limits::{MAX_EDGES, check_shape};
use crate::memory::{Memory, collect, rows, zeros};
use crate::numeric::{Random, Real, Simd};
use crate::search::NodeLimit;

fn check(n: usize, scale: f64) -> Result<()> {
    check_limit("the dimension n", n, MAX_EDGES - 1)?;
    if n == 0 {
        Err(Error::Dimension { n, m: 0 })
    } else if !(scale > 0.0 && scale.is_finite()) {
        Err(Error::InvalidArgument("the scale must be positive and finite"))
    } else if !(scale * scale).in_range() {
        Err(Error::Scale { what: "vector", index: 0, precision: f64::NAME })
    } else {
        Ok(())
    }
}

impl Lattice {
    /// Z^n, with the basis `scale e_i` and `m = n`. Decodes in O(n).
    pub fn zn(n: usize, scale: f64) -> Result<Self> {
        check(n, scale)?;
        Self::from_equal_edges(n, scale, (0..n).map(|i| [i, n]))
    }

    /// A_n, with the basis `scale (e_i - e_(i+1))` and `m = n + 1`. Decodes in O(n log n).
    pub fn an(n: usize, scale: f64) -> Result<Self> {
        check(n, scale)?;
        Self::from_equal_edges(n, scale, (0..n + 1).map(|i| [i, (i + n) % (n + 1)]))
    }

    /// A_n*, with the basis `scale (e_i - (1, …, 1) / (n + 1))` and `m = n + 1`. Decodes in O(n).
    pub fn an_star(n: usize, scale: f64) -> Result<Self> {
        check(n, scale)?;
        let simplex = Simplex { vertices: n + 1, scale, low: 0.0, weight: scale * scale / (n + 1) as f64 };
        let generator = AnyGenerator::Simplex(simplex);
        let plan = simplex_plan(n)?;
        Self::from_decoder(Decoder::single([n, n + 1], Simd::detect(), generator, plan))
    }

    /// D_n, the integer points with an even sum, times `scale`; `m = n`. Decodes in O(n).
    ///
    /// The basis is `2 e_0`, then `e_i - e_(i-1)`.
    pub fn dn(n: usize, scale: f64) -> Result<Self> {
        Self::from_cosets(Cosets { n, is_even: true, has_halves: false, scale, low: 0.0 })
    }

    /// The dual of D_n, times `scale`; `m = n`. Decodes in O(n).
    ///
    /// The basis is `e_0` to `e_(n-2)`, then `(1/2, …, 1/2)`.
    pub fn dn_star(n: usize, scale: f64) -> Result<Self> {
        Self::from_cosets(Cosets { n, is_even: false, has_halves: true, scale, low: 0.0 })
    }

    /// E8, times `scale`; `n = m = 8`. The basis is the first seven vectors of D_8's, then `(1/2, …, 1/2)`.
    ///
    /// ```
    /// let closest = vfk::Lattice::e8(1.0)?.decode(ndarray::Array1::from_elem(8, 0.4_f64).view())?;
    /// assert_eq!(closest.point, ndarray::Array1::from_elem(8, 0.5));
    /// # Ok::<(), vfk::Error>(())
    /// ```
    pub fn e8(scale: f64) -> Result<Self> {
        Self::from_cosets(Cosets { n: 8, is_even: true, has_halves: true, scale, low: 0.0 })
    }

    fn from_cosets(generator: Cosets<f64>) -> Result<Self> {
        let n = generator.n;
        check(n, generator.scale)?;
        let plan = Plan::without_table(Engine::Cosets, n, 0, &mut Memory::Heap)?;
        let decoder = Decoder::single([n, n], Simd::detect(), AnyGenerator::Cosets(generator), plan);
        let mut lattice = Self::from_decoder(decoder)?;
        lattice.extras = Some(Extras::new(NodeLimit(0)));
        Ok(lattice)
    }

    /// [`Lattice::from_selling`] for independent parameters `-q_ij`, uniform on (0, 1]. A seed gives the
    /// same parameters on every platform and in every release.
    pub fn random(n: usize, seed: u64) -> Result<Self> {
        check_shape(n, n)?;
        let mut random = Random::new(seed);
        let mut q = rows(zeros::<f64>((n + 1) * (n + 1))?, n + 1);
        for (i, j) in (0..=n).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let weight = 1.0 - random.unit();
            q[(i, j)] = -weight;
            q[(j, i)] = -weight;
            q[(i, i)] += weight;
            q[(j, j)] += weight;
        }
        Self::from_selling(q.view())
    }

    fn from_equal_edges(n: usize, scale: f64, ends: impl Iterator<Item = [usize; 2]>) -> Result<Self> {
        let ends = collect(ends.map(|ends| ends.map(|end| end as u32)))?;
        let weights = collect(ends.iter().map(|_| scale * scale))?;
        Self::from_edges(Edges { vertices: n + 1, ends, weights })
    }
}
