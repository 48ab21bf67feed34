//! From the turns between neighbours to the unwrapped phase, by filling each region run by run.

use core::f64::consts::TAU;

use super::grid::{Axis, Samples, stretches};
use crate::parallel::{Progress, STRETCH};

/// `steps(from, to, axis)` is by how many turns a sample exceeds the next along an axis. Each region's first
/// sample keeps its value, and a masked one gets NaN. With a mask, `stack` has an entry for each sample.
pub(super) fn fill(
    samples: &Samples<'_>,
    steps: impl Fn(usize, usize, usize) -> f64,
    unwrapped: &mut [f64],
    stack: &mut [u32],
    progress: &mut Progress<'_>,
) {
    if !samples.has_mask {
        return fill_whole(samples, steps, unwrapped, progress);
    }
    for stretch in unwrapped.chunks_mut(STRETCH) {
        stretch.fill(f64::NAN);
        progress.tick(STRETCH);
    }
    let mut flood = Flood { samples, steps, turns: unwrapped, stack, waiting: 0 };
    for first in 0..samples.grid.count {
        if flood.is_open(first) {
            flood.seed(first, 0.0);
            while flood.waiting > 0 {
                flood.waiting -= 1;
                flood.spread(flood.stack[flood.waiting] as usize, progress);
            }
        }
        // No run that is still to be filled touches this sample.
        flood.turns[first] = samples.phases[first] + TAU * flood.turns[first];
        if first % STRETCH == 0 {
            progress.tick(STRETCH);
        }
    }
}

/// Grows a line into a plane, and so on.
#[inline(always)]
fn fill_whole(
    samples: &Samples<'_>,
    steps: impl Fn(usize, usize, usize) -> f64,
    turns: &mut [f64],
    progress: &mut Progress<'_>,
) {
    turns[0] = 0.0;
    for (axis, &Axis { length, stride, .. }) in samples.grid.axes.iter().enumerate() {
        for stretch in stretches(stride..stride * length) {
            progress.tick(stretch.len());
            stretch.for_each(|sample| {
                turns[sample] = turns[sample - stride] - steps(sample - stride, sample, axis)
            });
        }
    }
    for (turns, phases) in turns.chunks_mut(STRETCH).zip(samples.phases.chunks(STRETCH)) {
        turns.iter_mut().zip(phases).for_each(|(turns, phase)| *turns = phase + TAU * *turns);
        progress.tick(STRETCH);
    }
}

struct Flood<'f, S> {
    samples: &'f Samples<'f>,
    steps: S,
    /// NaN until a sample is reached.
    turns: &'f mut [f64],
    stack: &'f mut [u32],
    waiting: usize,
}

impl<S: Fn(usize, usize, usize) -> f64> Flood<'_, S> {
    fn is_open(&self, sample: usize) -> bool {
        self.turns.get(sample).is_some_and(|turns| turns.is_nan()) && self.samples.at(sample).weight > 0.0
    }

    fn seed(&mut self, sample: usize, turns: f64) {
        (self.turns[sample], self.stack[self.waiting]) = (turns, sample as u32);
        self.waiting += 1;
    }

    /// The turns of the neighbour that is before `sample` on an axis, or after it.
    fn turns_of(&self, neighbour: usize, sample: usize, axis: usize, is_after: bool) -> f64 {
        match is_after {
            true => self.turns[sample] - (self.steps)(sample, neighbour, axis),
            false => self.turns[sample] + (self.steps)(neighbour, sample, axis),
        }
    }

    /// Fills a stretch of the run through `seed`, and seeds each run that touches that.
    fn spread(&mut self, seed: usize, progress: &mut Progress<'_>) {
        let grid = &self.samples.grid;
        let line = seed - grid.position(seed, 0);
        let mut low = seed;
        let mut high = seed;
        while low > line.max(seed.saturating_sub(STRETCH)) && self.is_open(low - 1) {
            self.turns[low - 1] = self.turns_of(low - 1, low, 0, false);
            low -= 1;
        }
        while high + 1 < (line + grid.axes[0].length).min(seed + STRETCH) && self.is_open(high + 1) {
            self.turns[high + 1] = self.turns_of(high + 1, high, 0, true);
            high += 1;
        }
        for (side, end) in [low, high].into_iter().enumerate() {
            self.seed_beside(end, grid.around(end, 0, end - line)[side], 1, 0, side == 1);
            for axis in 1..grid.rank {
                self.seed_beside(low, grid.neighbours(low, axis)[side], high + 1 - low, axis, side == 1);
            }
        }
        progress.tick(high + 1 - low);
    }

    /// Seeds the first of each open run among `len` neighbours.
    #[inline(always)]
    fn seed_beside(&mut self, sample: usize, neighbour: usize, len: usize, axis: usize, is_after: bool) {
        let mut was_open = false;
        for along in 0..len.min(self.turns.len() - neighbour) {
            let is_open = self.is_open(neighbour + along);
            if is_open && !was_open {
                let turns = self.turns_of(neighbour + along, sample + along, axis, is_after);
                self.seed(neighbour + along, turns);
            }
            was_open = is_open;
        }
    }
}
