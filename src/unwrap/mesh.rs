//! A grid with `R` axes as a [`Topology`]. Every axis wraps around, by edges of no weight unless it is periodic.

use core::cell::{Cell, RefCell};

use super::grid::{Axis, Samples, offset};
use crate::error::Result;
use crate::flow::Topology;
use crate::memory::zeros;
use crate::numeric::Real;
use crate::parallel::Progress;

/// The watch hears of one turn of a loop in so many.
const TURNS_PER_TICK: usize = 256;

/// Edge `R v + axis` leads from sample `v` to the next along that axis.
pub(super) struct Mesh<'m, 'w, const R: usize> {
    pub samples: Samples<'m>,
    pub progress: RefCell<&'m mut Progress<'w>>,
    /// For each sample, two bits for each axis: whether it is the first, and whether the last.
    ends: Vec<u8>,
    /// What leads back and forward along each axis: within it, and from that end.
    jumps: [[[u32; 2]; 2]; R],
    /// The bits of `ends` at which there is no edge.
    borders: u8,
    first_excess: Cell<f64>,
}

impl<'m, 'w, const R: usize> Mesh<'m, 'w, R> {
    pub fn new(samples: Samples<'m>, progress: &'m mut Progress<'w>) -> Result<Self> {
        let mut ends = zeros::<u8>(samples.grid.count)?;
        let mut jumps = [[[0; 2]; 2]; R];
        let mut borders = 0;
        for (axis, &Axis { length, stride, is_periodic }) in samples.grid.axes[..R].iter().enumerate() {
            for (side, position) in [0, length - 1].into_iter().enumerate() {
                samples
                    .grid
                    .for_each_at(axis, position..=position, |sample| ends[sample] |= 1 << (2 * axis + side));
                progress.tick(ends.len());
            }
            let step = stride as u32;
            let span = ((length - 1) * stride) as u32;
            jumps[axis] = [[step.wrapping_neg(), span], [step, span.wrapping_neg()]];
            borders |= if is_periodic { 0 } else { 3 << (2 * axis) };
        }
        let progress = RefCell::new(progress);
        Ok(Self { samples, progress, ends, jumps, borders, first_excess: Cell::new(0.0) })
    }

    fn beside(&self, sample: usize, axis: usize, side: usize) -> u32 {
        (sample as u32)
            .wrapping_add(self.jumps[axis][side][usize::from(self.ends[sample] >> (2 * axis + side) & 1)])
    }

    /// The next sample along an axis, and the weight of the edge to it.
    pub fn edge(&self, from: usize, axis: usize) -> (usize, f64) {
        let to = self.beside(from, axis, 1) as usize;
        let is_cut = self.ends[from] & self.borders & 2 << (2 * axis) != 0;
        (to, if is_cut { 0.0 } else { self.samples.at(from).weight.lesser(self.samples.at(to).weight) })
    }

    pub fn offset(&self, from: usize, to: usize) -> f64 {
        offset(self.samples.at(from).phase, self.samples.at(to).phase)
    }
}

/// The arcs back and forward along each axis.
pub(super) struct Arcs<const R: usize>([[[u32; 2]; 2]; R]);

impl<const R: usize> AsRef<[[u32; 2]]> for Arcs<R> {
    fn as_ref(&self) -> &[[u32; 2]] {
        self.0.as_flattened()
    }
}

impl<const R: usize> Topology<f64> for &Mesh<'_, '_, R> {
    const HAS_FEW_ARCS: bool = true;
    type Arcs = Arcs<R>;

    fn all_edges(&self) -> impl ExactSizeIterator<Item = (usize, usize, f64)> {
        (0..R * self.ends.len()).map(|edge| {
            let (to, weight) = self.edge(edge / R, edge % R);
            (edge / R, to, weight)
        })
    }

    fn least_weight(&self) -> f64 {
        self.samples.lightest
    }

    #[inline(always)]
    fn arcs_from(&self, vertex: usize) -> Arcs<R> {
        let mut arcs = [[[0; 2]; 2]; R];
        for axis in 0..R {
            let before = self.beside(vertex, axis, 0);
            let label = |from: u32| 2 * (R as u32 * from + axis as u32);
            arcs[axis] = [[before, label(before) + 1], [self.beside(vertex, axis, 1), label(vertex as u32)]];
        }
        Arcs(arcs)
    }

    #[inline]
    fn tail(&self, label: u32) -> usize {
        let edge = label as usize / 2;
        if label.is_multiple_of(2) { edge / R } else { self.beside(edge / R, edge % R, 1) as usize }
    }

    fn is_stopped(&self, count: usize) -> bool {
        count.is_multiple_of(TURNS_PER_TICK) && {
            let mut progress = self.progress.borrow_mut();
            progress.tick(TURNS_PER_TICK);
            progress.is_stopped()
        }
    }

    #[inline]
    fn note(&self, excess: f64) {
        self.first_excess.set(self.first_excess.get().max(excess));
        self.progress.borrow_mut().note(1e3, 1e3 * excess / self.first_excess.get());
    }
}
