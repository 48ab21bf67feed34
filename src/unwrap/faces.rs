//! The faces of an image, as a [`Dual`] that stores no graph.
//!
//! A face is the square of four samples, and has the number of its first. Beyond the ends of an axis that is not
//! periodic, samples count as masked; the face before its start is the ground. An edge to a masked sample weighs
//! nothing, and one between two masked samples is not there. So the faces along the border of a hole form a *ring*
//! that costs nothing to go round, and the inside of the hole costs no time.

use core::ops::Range;

use super::grid::{Sample, Samples, offset};
use crate::error::{Error, Result};
use crate::flow::{Dual, Sheet, Torus};
use crate::memory::zeros;
use crate::numeric::{Real, dispatch};
use crate::parallel::{Progress, STRETCH};

/// A face's word holds the side that a search came in by, these flags, and its residue.
const MARKED: i32 = 4;
const ABSORBS: i32 = 8;
const GROUND: i32 = 16;
const UNIT: i32 = 32;

/// An arc is four times its tail, plus the side that it leaves by. Sides 0 and 1 lead back along those axes, and
/// sides 2 and 3 forward.
const SIDES: usize = 4;

/// Whether a walk round a face follows the edge on each side, or runs against it.
const SENSES: [f64; SIDES] = [-1.0, 1.0, 1.0, -1.0];

pub(super) struct Faces<'a> {
    samples: Samples<'a>,
    words: Vec<i32>,
    /// What has been added to the nearest integer of the edge from each sample along each axis.
    changes: Vec<[i32; 2]>,
    /// Heavier edges are rigid.
    ceiling: f64,
}

/// One side of a face.
#[derive(Clone, Copy)]
struct Side {
    beyond: usize,
    /// The sample that its edge starts at.
    start: usize,
    ends: [Sample; 2],
}

impl Side {
    fn weight(&self) -> f64 {
        self.ends[0].weight.lesser(self.ends[1].weight)
    }

    fn exists(&self) -> bool {
        self.ends[0].weight + self.ends[1].weight > 0.0
    }

    fn offset(&self) -> f64 {
        offset(self.ends[0].phase, self.ends[1].phase)
    }
}

impl<'a> Faces<'a> {
    /// With every edge at its nearest integer.
    pub fn new(samples: Samples<'a>, stack: &mut [u32], progress: &mut Progress<'_>) -> Result<Self> {
        let count = samples.grid.count;
        let width = samples.grid.axes[0].length;
        let mut faces =
            Self { samples, words: zeros(count + 1)?, changes: zeros(count + 1)?, ceiling: f64::INFINITY };
        let mut residues = [0.0; STRETCH / 8];
        for first in (0..(count - width).saturating_sub(1)).step_by(residues.len()) {
            let len = residues.len().min(count - width - 1 - first);
            let [a, b, c, d] =
                [0, 1, width, width + 1].map(|corner| &samples.phases[first + corner..][..len]);
            let is_quiet = dispatch!(samples.simd, |_isa| {
                let (turns, mut any) = (|from, to| offset(from, to).nearest(), false);
                for at in 0..len {
                    residues[at] = (turns(a[at], b[at]) + turns(b[at], d[at]))
                        - (turns(a[at], c[at]) + turns(c[at], d[at]));
                    any |= residues[at] != 0.0;
                }
                !any
            });
            // Pages that are never written cost no memory. A masked corner gives any number, which is replaced.
            for (word, residue) in
                faces.words[first..][..if is_quiet { 0 } else { len }].iter_mut().zip(&residues)
            {
                *word = (residue.to_integer() as i32).wrapping_mul(UNIT);
            }
            progress.tick(len);
        }
        faces.words[count] = ABSORBS | GROUND;
        faces.open_rings(progress);
        faces.find_ground(stack, progress);
        Ok(faces)
    }

    /// The faces before and after this one along each axis.
    #[inline(always)]
    fn neighbours(&self, face: usize) -> ([usize; 2], [usize; 2], usize) {
        let grid = &self.samples.grid;
        let width = grid.axes[0].length as u32;
        let column = (face as u32 % width) as usize;
        let row = (face as u32 / width) as usize;
        let along = grid.around(face, 0, column);
        let across = grid.around(face, 1, row);
        let is_cut = along[1] == grid.count || across[1] == grid.count;
        (along, across, if is_cut { grid.count } else { along[1] + across[1] - face })
    }

    #[inline(always)]
    fn sides(&self, face: usize) -> [Side; SIDES] {
        let ([left, right], [up, down], opposite) = self.neighbours(face);
        let at = |sample| self.samples.at(sample);
        let a = at(face);
        let b = at(right);
        let c = at(down);
        let d = at(opposite);
        [
            Side { beyond: left, start: face, ends: [a, c] },
            Side { beyond: up, start: face, ends: [a, b] },
            Side { beyond: right, start: right, ends: [b, d] },
            Side { beyond: down, start: down, ends: [c, d] },
        ]
    }

    #[inline(always)]
    fn beyond(&self, face: usize, side: usize) -> usize {
        let ([left, right], [up, down], _) = self.neighbours(face);
        [left, up, right, down][side]
    }

    /// By how many turns a sample exceeds the next along an axis.
    pub fn steps(&self, from: usize, to: usize, axis: usize) -> f64 {
        offset(self.samples.phases[from], self.samples.phases[to]).nearest()
            + f64::from(self.changes[from][axis % 2])
    }

    /// The integer on the edge at one side of a face. A masked sample counts as 0 radians.
    fn steps_beside(&self, face: usize, index: usize) -> i64 {
        let side = self.sides(face)[index];
        side.offset().to_integer() + i64::from(self.changes[side.start][1 - index % 2])
    }

    /// How many more units must cross the seam of each axis of a torus, for the integers to cancel along the other.
    pub fn lacking(&self) -> [i64; 2] {
        let grid = &self.samples.grid;
        [0, 1].map(|axis| {
            let mut sum = 0;
            grid.for_each_at(axis, 0..1, |face| sum -= SENSES[axis] as i64 * self.steps_beside(face, axis));
            sum
        })
    }

    /// Lets each face absorb that has a masked corner, and counts the residue of those across a periodic seam.
    fn open_rings(&mut self, progress: &mut Progress<'_>) {
        let count = self.samples.grid.count;
        let width = self.samples.grid.axes[0].length;
        let seams = (width - 1..count - width).step_by(width).chain(count - width..count);
        for face in seams {
            let is_whole = self.sides(face).iter().all(|side| side.weight() > 0.0);
            self.words[face] = self.words[face] & GROUND
                | if is_whole { self.circulation(face) as i32 * UNIT } else { ABSORBS };
            progress.tick(1);
        }
        for sample in 0..if self.samples.has_mask { count } else { 0 } {
            if self.samples.at(sample).weight == 0.0 {
                let left = self.beyond(sample, 0);
                let up = self.beyond(sample, 1);
                for face in [sample, left, up, if left < count { self.beyond(left, 1) } else { count }] {
                    self.words[face] = self.words[face] & GROUND | ABSORBS;
                }
            }
            progress.tick(1);
        }
    }

    /// Visits the faces that `seed` leads to across the sides that `passes`, while `enter` takes them.
    fn flood(
        &mut self,
        seed: usize,
        passes: impl Fn(&Side) -> bool,
        mut enter: impl FnMut(&mut Self, usize) -> bool,
        stack: &mut [u32],
    ) {
        stack[0] = seed as u32;
        let mut waiting = usize::from(enter(self, seed));
        while waiting > 0 {
            waiting -= 1;
            for side in self.sides(stack[waiting] as usize) {
                if passes(&side) && enter(self, side.beyond) {
                    stack[waiting] = side.beyond as u32;
                    waiting += 1;
                }
            }
        }
    }

    /// Adds to the ground all that no edge of any weight parts from it.
    fn find_ground(&mut self, stack: &mut [u32], progress: &mut Progress<'_>) {
        let count = self.samples.grid.count;
        let width = self.samples.grid.axes[0].length;
        for face in (0..width).chain((0..count).step_by(width)) {
            if self.sides(face)[..2].iter().any(|side| side.beyond == count && side.weight() == 0.0) {
                let enter = |faces: &mut Self, face: usize| {
                    progress.tick(1);
                    core::mem::replace(&mut faces.words[face], ABSORBS | GROUND) & GROUND == 0
                };
                self.flood(face, |side| side.weight() == 0.0, enter, stack);
            }
            progress.tick(1);
        }
    }

    /// Ends the absorbing of every ring but the ground's, and gives its first face the residue of the whole. On a torus each
    /// face keeps its own, since the way that a unit takes round a ring may cross a seam.
    pub fn close_rings(&mut self, stack: &mut [u32], progress: &mut Progress<'_>) -> Result<()> {
        let is_planar = self.samples.grid.is_planar();
        let is_open = |word: i32| word & (ABSORBS | GROUND) == ABSORBS;
        for first in 0..self.samples.grid.count {
            if is_open(self.words[first]) {
                let mut residue = 0;
                let enter = |faces: &mut Self, face: usize| {
                    let was_open = is_open(faces.words[face]);
                    if was_open {
                        residue += faces.circulation(face);
                        faces.words[face] = 0;
                        progress.tick(1);
                    }
                    was_open
                };
                self.flood(first, |side| is_planar && side.exists() && side.weight() == 0.0, enter, stack);
                self.words[first] = (residue * i64::from(UNIT)).try_into().map_err(|_| Error::Internal)?;
            }
            progress.tick(1);
        }
        Ok(())
    }

    /// Holds the edges above `ceiling` rigid, and puts the others back at their nearest integers.
    pub fn restart(&mut self, ceiling: f64, progress: &mut Progress<'_>) {
        self.ceiling = ceiling;
        for sample in 0..self.samples.grid.count {
            for axis in 0..2 {
                let change = self.changes[sample][axis];
                if change != 0
                    && (f64::MIN_POSITIVE..=ceiling).contains(&self.sides(sample)[1 - axis].weight())
                {
                    self.shift(sample, 1 - axis, change * SENSES[1 - axis] as i32);
                }
            }
            progress.tick(1);
        }
        self.open_rings(progress);
    }

    #[inline(always)]
    fn cost_across(&self, side: &Side, index: usize, sign: f64) -> Option<f64> {
        (side.exists() && side.weight() <= self.ceiling).then(|| {
            let rest =
                side.offset() - side.offset().nearest() - f64::from(self.changes[side.start][1 - index % 2]);
            side.weight() * (1.0 + 2.0 * sign * SENSES[index] * rest)
        })
    }

    /// Moves residue out of a face across one side.
    #[inline(always)]
    fn shift(&mut self, face: usize, side: usize, amount: i32) {
        let head = self.beyond(face, side);
        let change = &mut self.changes[if side < 2 { face } else { head }][1 - side % 2];
        *change = change.wrapping_sub(amount * SENSES[side] as i32);
        // Only the residue of an absorbing face can wrap, and that is never read.
        self.words[face] = self.words[face].wrapping_sub(amount.wrapping_mul(UNIT));
        self.words[head] = self.words[head].wrapping_add(amount.wrapping_mul(UNIT));
    }
}

impl Dual for Faces<'_> {
    fn residue(&self, face: usize) -> i64 {
        self.words[face].div_euclid(UNIT).into()
    }

    fn absorbs(&self, face: usize) -> bool {
        self.words[face] & ABSORBS != 0
    }

    fn is_source(&self, face: usize) -> bool {
        (self.words[face] & -UNIT != 0) & !self.absorbs(face)
    }

    fn skip_quiet(&self, faces: Range<usize>) -> usize {
        let is_quiet = |words: &[i32]| words.iter().fold(0, |any, word| any | word) & -UNIT == 0;
        faces.start + 16 * self.words[faces].chunks_exact(16).take_while(|words| is_quiet(words)).count()
    }

    #[inline(always)]
    fn for_each_arc(&mut self, face: usize, sign: f64, mut visit: impl FnMut(&mut Self, u32, usize, f64)) {
        let sides = self.sides(face);
        for index in 0..SIDES {
            let side = &sides[index];
            if !self.is_marked(side.beyond)
                && let Some(cost) = self.cost_across(side, index, sign)
            {
                visit(self, (SIDES * face + index) as u32, side.beyond, cost);
            }
        }
    }

    #[inline(always)]
    fn for_each_marked(&mut self, face: usize, mut visit: impl FnMut(&mut Self, u32, usize)) {
        for (arc, head) in self.arcs_from(face) {
            if self.is_marked(head) {
                visit(self, arc, head);
            }
        }
    }

    #[inline(always)]
    fn cost(&self, arc: u32, sign: f64) -> Option<f64> {
        let index = arc as usize % SIDES;
        self.cost_across(&self.sides(self.tail(arc))[index], index, sign)
    }

    fn tail(&self, arc: u32) -> usize {
        arc as usize / SIDES
    }

    fn reverse(&self, arc: u32, head: usize) -> u32 {
        (SIDES * head + ((arc as usize % SIDES) ^ 2)) as u32
    }

    fn head(&self, arc: u32) -> usize {
        self.beyond(arc as usize / SIDES, arc as usize % SIDES)
    }

    fn send(&mut self, arc: u32, sign: f64) -> usize {
        self.shift(arc as usize / SIDES, arc as usize % SIDES, sign as i32);
        arc as usize / SIDES
    }

    fn mark(&mut self, face: usize, arc: u32) {
        self.words[face] |= MARKED | (arc % SIDES as u32) as i32;
    }

    fn unmark(&mut self, face: usize) {
        self.words[face] &= -ABSORBS;
    }

    fn is_marked(&self, face: usize) -> bool {
        self.words[face] & MARKED != 0
    }

    fn arc_out_of(&self, face: usize) -> u32 {
        (SIDES * face + self.words[face] as usize % SIDES) as u32
    }

    fn arc_into(&self, face: usize) -> u32 {
        let side = self.words[face] as usize % SIDES;
        (SIDES * self.beyond(face, side ^ 2) + side) as u32
    }
}

impl Sheet for Faces<'_> {
    fn lengths(&self) -> [usize; 2] {
        [0, 1].map(|axis| self.samples.grid.axes[axis].length)
    }

    fn is_periodic(&self, axis: usize) -> bool {
        self.samples.grid.axes[axis].is_periodic
    }

    fn weight_range(&self) -> [f64; 2] {
        [if self.samples.has_mask { 0.0 } else { self.samples.lightest }, self.samples.heaviest]
    }

    /// The sum of the integers around a face.
    fn circulation(&self, face: usize) -> i64 {
        (0..SIDES).map(|index| SENSES[index] as i64 * self.steps_beside(face, index)).sum()
    }

    #[inline(always)]
    fn first_edges(&self, face: usize) -> [(usize, f64); 2] {
        let [one, other, ..] = self.sides(face);
        [(one.beyond, one.weight()), (other.beyond, other.weight())]
    }

    fn is_ground(&self, face: usize) -> bool {
        self.words[face] & GROUND != 0
    }

    fn follow(&mut self, potentials: &[f64], progress: &mut Progress<'_>) {
        for face in 0..self.samples.grid.count {
            for (index, side) in
                self.sides(face)[..2].iter().enumerate().filter(|(_, side)| side.weight() > 0.0)
            {
                let rest = SENSES[index] * (side.offset() - side.offset().nearest());
                let amount =
                    ((potentials[side.beyond] - potentials[face]) / (2.0 * side.weight()) - rest).nearest();
                if amount != 0.0 {
                    self.shift(face, index, amount as i32);
                }
            }
            progress.tick(1);
        }
    }
}

impl Torus for Faces<'_> {
    #[inline(always)]
    fn arcs_from(&self, face: usize) -> [(u32, usize); SIDES] {
        let ([left, right], [up, down], _) = self.neighbours(face);
        let first = (SIDES * face) as u32;
        [(first, left), (first + 1, up), (first + 2, right), (first + 3, down)]
    }

    #[inline(always)]
    fn crossing(&self, arc: u32, head: usize) -> [i32; 2] {
        let side = arc as usize % SIDES;
        let sign =
            if side < 2 { -i32::from(head > self.tail(arc)) } else { i32::from(head < self.tail(arc)) };
        if side.is_multiple_of(2) { [sign, 0] } else { [0, sign] }
    }
}
