//! The two precisions of a lattice. The single one is rounded from the double one when first needed.

use super::Lattice;
use crate::decode::frame::{Vectors, near};
use crate::decode::plan::{Choice, Plan};
use crate::decode::{Decoder, Frame, Small};
use crate::error::{Error, Result};
use crate::graph::Graph;
use crate::graph::network::Network;
use crate::memory::{Memory, collect};
use crate::numeric::Real;
use crate::numeric::matrix::Matrix;

/// A type that targets may have, and that their decoding then computes in: `f64` or `f32`.
pub trait Scalar: Precision {}

impl Scalar for f64 {}
impl Scalar for f32 {}

/// Seals [`Scalar`].
pub trait Precision: Real {
    fn typed(lattice: &Lattice) -> Result<&Typed<Self>>;
}

pub struct Typed<T: Real> {
    pub(crate) decoder: Decoder<'static, T>,
    /// No target whose entries are below this can fail.
    pub(super) safe: T,
    pub(super) small: Option<Small<T>>,
}

impl<T: Real> Typed<T> {
    pub(super) fn new(decoder: Decoder<'static, T>) -> Self {
        Self { safe: super::batch::safe_magnitude(&decoder), small: Small::of(&decoder), decoder }
    }
}

impl Precision for f64 {
    #[inline(always)]
    fn typed(lattice: &Lattice) -> Result<&Typed<Self>> {
        Ok(&lattice.double)
    }
}

impl Precision for f32 {
    #[inline(always)]
    fn typed(lattice: &Lattice) -> Result<&Typed<Self>> {
        if let Some(single) = lattice.single.get() {
            return Ok(single);
        }
        let single = narrow(lattice.decoder())?;
        Ok(lattice.single.get_or_init(|| single))
    }
}

#[cold]
fn narrow(wide: &Decoder<'_, f64>) -> Result<Typed<f32>> {
    let (n, blocks, heap) = (wide.n, wide.blocks.try_clone()?, &mut Memory::Heap);
    let check =
        |weights: &[f64]| match weights.iter().filter(|&&c| c > 0.0).position(|&c| !(c as f32).in_range()) {
            Some(index) => Err(Error::Scale { what: "the weight of edge", index, precision: f32::NAME }),
            None => Ok(()),
        };
    let (plan, graph) = match &wide.graph {
        Graph::Triangle(triangle) => {
            check(triangle.weights())?;
            let triangle = triangle.map(f32::of)?;
            (Plan::new(&triangle, &blocks, Choice::Coordinates, heap)?, Graph::Triangle(triangle))
        }
        Graph::Edges(Network { edges, .. }) => {
            check(&edges.weights)?;
            let network = Network::new(edges.with_weights(rounded(&edges.weights)?)?)?;
            (Plan::for_offsets(&network, &blocks)?, Graph::Edges(network))
        }
        &Graph::Complete { vertices, weight } => {
            check(&[weight])?;
            (Plan::simplex(n)?, Graph::Complete { vertices, weight: weight as f32 })
        }
    };
    let frame = match &wide.frame {
        Frame::Vectors(vectors) => Frame::Vectors(narrow_vectors(vectors, n, wide.m)?),
        &Frame::Simplex { scale, .. } => Frame::Simplex { scale: scale as f32, low: lost(scale) },
        Frame::Edges { lengths, .. } => {
            Frame::Edges { lengths: rounded(lengths)?, lows: collect(lengths.iter().copied().map(lost))? }
        }
    };
    let (change, deviation) = (wide.change.try_clone()?, wide.deviation as f32);
    Ok(Typed::new(Decoder { n, m: wide.m, level: wide.level, frame, graph, blocks, plan, change, deviation }))
}

fn rounded(values: &[f64]) -> Result<alloc::vec::Vec<f32>> {
    collect(values.iter().map(|&value| value as f32))
}

/// What rounding takes from a number. Frames keep it, so that far targets still meet the same lattice.
fn lost(value: f64) -> f32 {
    (value - f64::from(value as f32)) as f32
}

fn narrow_vectors(wide: &Vectors<'_, f64>, n: usize, m: usize) -> Result<Vectors<'static, f32>> {
    let heap = &mut Memory::Heap;
    let low = |i, axis| lost(wide.basis.get(i, axis));
    Ok(Vectors {
        basis: Matrix::from_fn((n, m), heap, |i, axis| wide.basis.get(i, axis) as f32)?,
        low: Some(Matrix::from_fn((n, m), heap, low)?),
        dual: Matrix::from_fn((m, n), heap, |axis, k| wide.dual.get(axis, k) as f32)?,
        longest: wide.longest as f32,
        near: near(wide.amplification as f32),
        amplification: wide.amplification as f32,
    })
}
