//! The flow between the faces of a [`Drawing`].
//!
//! A target may lie far outside the lattice's span, and then the residues are of any size. So they are sent in
//! units that halve. Each halving changes an edge by one unit at most, which leaves O(edges) units to send.

mod raster;

pub(crate) use raster::match_raster;

use core::ops::Range;

use super::dual::{Dual, balance, next_ceiling, words_for};
use crate::graph::{Drawing, Embedding, Network, along};
use crate::memory::{ALIGN, Scratch, Source, measure};
use crate::numeric::{Real, largest_magnitude};
use crate::parallel::Progress;

const UNMARKED: u32 = u32::MAX;

/// A face with a longer border absorbs at first.
const WIDE: usize = 64;

/// A drawn graph, and the difference that a target asks of each edge.
pub(crate) struct Problem<'a, T, D> {
    pub drawing: &'a D,
    pub ends: &'a [[u32; 2]],
    pub weights: &'a [T],
    pub lightest: T,
    pub offsets: &'a [T],
}

impl<'a, T: Real> Problem<'a, T, Embedding> {
    /// `None` if the sum of the offsets round a long face could overflow.
    fn new(drawing: &'a Embedding, network: Network<'a, T>, offsets: &'a [T]) -> Option<Self> {
        let Network { ends, weights, lightest, .. } = network;
        let total: u128 = offsets.iter().map(|offset| u128::from(offset.to_integer().unsigned_abs())).sum();
        (total < 1 << 60).then_some(Self { drawing, ends, weights, lightest, offsets })
    }
}

struct Arrays<'a, T> {
    /// What has been added to each edge's nearest integer.
    changes: &'a mut [T],
    residues: &'a mut [i64],
    marks: &'a mut [u32],
    potentials: &'a mut [f64],
    words: &'a mut [u32],
}

impl<'a, T: Real> Arrays<'a, T> {
    fn take(faces: usize, edges: usize, spare_words: usize, source: &mut impl Source<'a>) -> Self {
        let changes = source.take(edges);
        let residues = source.take(faces);
        let potentials = source.take(faces);
        let [marks, words] = source.parts([faces, words_for(0, faces) + spare_words]);
        Self { changes, residues, marks, potentials, words }
    }
}

pub(crate) fn scratch_bytes<T: Real>(faces: usize, edges: usize) -> usize {
    measure(|tally| Arrays::<T>::take(faces, edges, 0, tally))
}

struct Flow<'a, T, D> {
    problem: Problem<'a, T, D>,
    changes: &'a mut [T],
    /// That of the ground is never read, and may wrap.
    residues: &'a mut [i64],
    marks: &'a mut [u32],
    unit: i64,
    /// Heavier edges are rigid.
    ceiling: f64,
    /// Faces with a longer border absorb.
    widest: usize,
}

/// Finds the coordinates whose differences best match `offsets`, unless those are too large to be summed.
pub(crate) fn match_offsets<T: Real>(
    embedding: &Embedding,
    network: Network<'_, T>,
    offsets: &[T],
    coordinates: &mut [T],
    scratch: Scratch<'_>,
) -> Option<()> {
    let (flow, potentials, words) = Flow::new(Problem::new(embedding, network, offsets)?, scratch);
    flow.finish(potentials, words, coordinates);
    Some(())
}

/// Given the `mismatches` of a closest point, passes on the flow along each edge that certifies it: the edge's own
/// pull, plus the difference of the potentials on its two sides. Fails if one pass does not resolve every edge.
pub(crate) fn certify(
    embedding: &Embedding,
    network: Network<'_, f64>,
    mismatches: &[f64],
    mut carry: impl FnMut(usize, f64),
    scratch: Scratch<'_>,
) -> Option<()> {
    let (mut flow, potentials, words) = Flow::new(Problem::new(embedding, network, mismatches)?, scratch);
    flow.solve(potentials, words).is_none().then(|| {
        for (edge, arc) in embedding.edges().enumerate() {
            let rise = potentials[flow.tail(arc)] - potentials[flow.head(arc)];
            carry(edge, 2.0 * network.weights[edge] * mismatches[edge] + rise);
        }
    })
}

impl<'a, T: Real, D: Drawing> Flow<'a, T, D> {
    /// With every edge at its nearest integer. Returns the potentials and the words of the searches too.
    fn new<'s: 'a>(
        problem: Problem<'a, T, D>,
        mut scratch: Scratch<'s>,
    ) -> (Self, &'s mut [f64], &'s mut [u32]) {
        let Problem { drawing, offsets, .. } = problem;
        // A forest may queue every arc of a long face, so the queue gets all that is spare.
        let spare = (scratch.len() - scratch_bytes::<T>(drawing.faces(), offsets.len())) / ALIGN * ALIGN;
        let Arrays { changes, residues, marks, potentials, words } =
            Arrays::take(drawing.faces(), offsets.len(), spare / size_of::<u32>(), &mut scratch);
        changes.fill(T::ZERO);
        marks.fill(UNMARKED);
        for (face, residue) in residues.iter_mut().enumerate() {
            *residue = 0;
            if !drawing.is_ground(face) {
                for arc in drawing.border(face) {
                    *residue += along(offsets, drawing.label(arc)).to_integer();
                }
            }
        }
        let mut flow =
            Self { problem, changes, residues, marks, unit: 1, ceiling: f64::INFINITY, widest: WIDE };
        flow.begin(potentials);
        (flow, potentials, words)
    }

    /// Begins a pass, with a unit of which there are no more to send than there are edges.
    fn begin(&mut self, potentials: &mut [f64]) {
        let size = |(face, residue): (usize, &i64)| {
            if *residue == 0 || self.problem.drawing.is_ground(face) { 0 } else { residue.unsigned_abs() }
        };
        let total: u128 = self.residues.iter().enumerate().map(size).map(u128::from).sum();
        self.unit = (total / self.changes.len() as u128).next_power_of_two() as i64;
        potentials.fill(0.0);
    }

    /// Ends this pass, makes any others that the light edges need, and sums the integers along a tree.
    fn finish(mut self, potentials: &mut [f64], words: &mut [u32], coordinates: &mut [T]) {
        let Problem { drawing, ends, offsets, .. } = self.problem;
        while let Some(ceiling) = self.solve(potentials, words) {
            self.ceiling = ceiling;
            for arc in drawing.edges() {
                if self.weight(arc) <= ceiling {
                    self.shift(arc, along(self.changes, drawing.label(arc)).to_f64() as i64);
                }
            }
            self.begin(potentials);
        }
        for (tail, head, label) in drawing.tree(ends) {
            let above = coordinates.get(tail).map_or(T::ZERO, |&value| value);
            coordinates[head] = above - (along(offsets, label).nearest() + along(self.changes, label));
        }
    }

    /// One pass. Returns the ceiling of the next, if one is needed.
    fn solve(&mut self, potentials: &mut [f64], words: &mut [u32]) -> Option<f64> {
        let mut greatest = 0.0_f64;
        loop {
            for widest in [WIDE, usize::MAX] {
                self.widest = widest;
                balance(self, potentials, words, &mut Progress::default());
            }
            greatest = greatest.max(largest_magnitude(potentials));
            if self.unit == 1 {
                return next_ceiling(self.ceiling, self.problem.lightest.to_f64(), greatest);
            }
            self.unit /= 2;
            for arc in self.problem.drawing.edges() {
                let rise = potentials[self.head(arc)] - potentials[self.tail(arc)];
                let gains = |&sign: &f64| self.cost(arc, sign).is_some_and(|cost| cost < sign * rise);
                if let Some(sign) = [1.0, -1.0].into_iter().find(gains) {
                    self.send(arc, sign);
                }
            }
        }
    }

    #[inline(always)]
    fn weight(&self, arc: u32) -> f64 {
        self.problem.weights[self.problem.drawing.label(arc) as usize / 2].to_f64()
    }

    /// An arc's offset, less its integer.
    #[inline(always)]
    fn mismatch(&self, arc: u32) -> f64 {
        let label = self.problem.drawing.label(arc);
        let offset = along(self.problem.offsets, label);
        (offset - offset.nearest()).to_f64() - along(self.changes, label).to_f64()
    }

    /// Moves residue along an arc.
    #[inline]
    fn shift(&mut self, arc: u32, amount: i64) {
        let label = self.problem.drawing.label(arc);
        self.changes[label as usize / 2] -=
            T::of((if label.is_multiple_of(2) { amount } else { -amount }) as f64);
        let [tail, head] = [self.tail(arc), self.head(arc)];
        self.residues[tail] = self.residues[tail].wrapping_sub(amount);
        self.residues[head] = self.residues[head].wrapping_add(amount);
    }
}

impl<T: Real, D: Drawing> Dual for Flow<'_, T, D> {
    fn residue(&self, face: usize) -> i64 {
        self.residues[face]
    }

    #[inline]
    fn absorbs(&self, face: usize) -> bool {
        self.problem.drawing.is_ground(face) | (self.problem.drawing.border(face).len() > self.widest)
    }

    fn is_source(&self, face: usize) -> bool {
        self.residues[face].unsigned_abs() >= self.unit as u64 && !self.absorbs(face)
    }

    fn skip_quiet(&self, faces: Range<usize>) -> usize {
        let is_quiet = |residues: &[i64]| residues.iter().fold(0, |any, residue| any | residue) == 0;
        faces.start + 16 * self.residues[faces].chunks_exact(16).take_while(|run| is_quiet(run)).count()
    }

    #[inline(always)]
    fn for_each_arc(&mut self, face: usize, sign: f64, mut visit: impl FnMut(&mut Self, u32, usize, f64)) {
        for arc in self.problem.drawing.border(face) {
            let head = self.head(arc);
            if let Some(cost) = self.cost(arc, sign).filter(|_| !self.is_marked(head)) {
                visit(self, arc, head, cost);
            }
        }
    }

    fn unit(&self) -> i64 {
        self.unit
    }

    #[inline(always)]
    fn for_each_marked(&mut self, face: usize, mut visit: impl FnMut(&mut Self, u32, usize)) {
        for arc in self.problem.drawing.border(face) {
            if self.is_marked(self.head(arc)) {
                visit(self, arc, self.head(arc));
            }
        }
    }

    /// What sending a unit along an arc costs for each of its steps.
    #[inline]
    fn cost(&self, arc: u32, sign: f64) -> Option<f64> {
        let weight = self.weight(arc);
        (weight <= self.ceiling).then_some(weight * (self.unit as f64 + 2.0 * sign * self.mismatch(arc)))
    }

    fn tail(&self, arc: u32) -> usize {
        self.head(arc ^ 1)
    }

    fn reverse(&self, arc: u32, _: usize) -> u32 {
        arc ^ 1
    }

    fn head(&self, arc: u32) -> usize {
        self.problem.drawing.face_of(arc ^ 1)
    }

    fn send(&mut self, arc: u32, sign: f64) -> usize {
        self.shift(arc, sign as i64 * self.unit);
        self.head(arc ^ 1)
    }

    fn mark(&mut self, face: usize, arc: u32) {
        self.marks[face] = arc;
    }

    fn unmark(&mut self, face: usize) {
        self.marks[face] = UNMARKED;
    }

    fn is_marked(&self, face: usize) -> bool {
        self.marks[face] != UNMARKED
    }

    fn arc_out_of(&self, face: usize) -> u32 {
        self.marks[face]
    }

    fn arc_into(&self, face: usize) -> u32 {
        self.marks[face]
    }
}
