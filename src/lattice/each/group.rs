//! Decodes in one lattice for each lane.
//!
//! The factors of the given vectors only choose the change of basis. The reduced vectors are then summed and factored afresh,
//! so what rounding does to an answer follows from their lengths and their duals'.

use super::{Job, Lattices, Point, careful};
use crate::error::Result;
use crate::graph::members;
use crate::memory::{Scratch, Source, measure};
use crate::numeric::{Isa, Lane, Packed, Portable, Real, Vector, dispatch, enabled, take_records, two_sum};
use crate::parallel::Chunk;
use crate::reduce::lanes::{Factors, norm_sq};
use crate::search::lanes::Search;

const LANES: usize = f64::LANES;

/// The targets of a lattice go to [`careful`] in blocks of one word of bits.
const BLOCK: usize = 64;

/// If the squared lengths of a reduced basis span more, its short vectors could be lost in the rounding of a distance.
const MAX_RANGE: f64 = 1e6;

/// For each lane, as bits: the targets of a block that plain arithmetic is not sure of, and those with too large a tree.
#[derive(Clone, Copy, Default)]
pub(super) struct Doubts {
    pub imprecise: u64,
    pub unfinished: u64,
}

struct Group<'a, V, const PARTS: usize> {
    given: &'a mut [Packed<V, PARTS>],
    reduced: &'a mut [Packed<V, PARTS>],
    /// The reduced vectors in terms of the given ones.
    change: &'a mut [Packed<V, PARTS>],
    given_lengths_sq: &'a mut [V],
    factors: Factors<'a, V, PARTS>,
    target: &'a mut [Packed<V, PARTS>],
    coefficients: &'a mut [Packed<V, PARTS>],
    search: Search<'a, V, PARTS>,
}

pub(super) fn scratch_bytes(job: &Job) -> usize {
    type V = <Portable as Isa>::F64;
    match job.parts {
        1 => measure(|tally| Group::<V, 1>::take(Portable, job.n, job.m, tally)),
        _ => measure(|tally| Group::<V, 2>::take(Portable, job.n / 2, job.m / 2, tally)),
    }
}

pub(super) fn decode(mut lattices: Lattices<'_>, scratch: Scratch<'_>) -> Result<()> {
    let job = lattices.job;
    dispatch!(job.simd, |isa| decode_on(isa, &mut lattices, scratch))
}

#[inline(always)]
fn decode_on<I: Isa>(isa: I, lattices: &mut Lattices<'_>, scratch: Scratch<'_>) -> Result<()> {
    let Job { n, m, parts, .. } = *lattices.job;
    match parts {
        1 => Group::<I::F64, 1>::decode_all::<0>(isa, lattices, scratch),
        // With two users, the loops would cost more than their arithmetic.
        _ if I::IS_NATIVE && [n, m] == [4; 2] => Group::<I::F64, 2>::decode_all::<2>(isa, lattices, scratch),
        _ => Group::<I::F64, 2>::decode_all::<0>(isa, lattices, scratch),
    }
}

impl<'a, V: Vector<Scalar = f64>, const PARTS: usize> Group<'a, V, PARTS> {
    #[inline(always)]
    fn take(isa: V::Isa, n: usize, m: usize, source: &mut impl Source<'a>) -> Self {
        Self {
            given: take_records::<V, _>(isa, source, n * m),
            reduced: take_records::<V, _>(isa, source, n * m),
            change: take_records::<V, _>(isa, source, n * n),
            given_lengths_sq: take_records::<V, _>(isa, source, n),
            factors: Factors::take(isa, n, source),
            target: take_records::<V, _>(isa, source, m),
            coefficients: take_records::<V, _>(isa, source, n),
            search: Search::take(isa, n, source),
        }
    }

    /// Both dimensions are `SIZE`, unless that is 0.
    #[inline(never)]
    fn decode_all<const SIZE: usize>(
        isa: V::Isa,
        lattices: &mut Lattices<'_>,
        mut scratch: Scratch<'a>,
    ) -> Result<()> {
        enabled!(isa, {
            let job = lattices.job;
            let [n, m] = if SIZE > 0 { [SIZE; 2] } else { [job.n / PARTS, job.m / PARTS] };
            let mut group = Self::take(isa, n, m, &mut scratch);
            let count = lattices.count();
            for first in (0..count).step_by(LANES) {
                let used = LANES.min(count - first);
                // The last lattice also fills the lanes that are left over.
                let members: [usize; LANES] = core::array::from_fn(|lane| first + lane.min(used - 1));
                load(isa, lattices.bases, members, group.given);
                let farthest_sq = group.reduce(isa);
                for start in (0..job.each).step_by(BLOCK) {
                    let mut doubts = [Doubts::default(); LANES];
                    for target in start..job.each.min(start + BLOCK) {
                        let indices = members.map(|lattice| lattice * job.each + target);
                        load(isa, lattices.targets, indices, group.target);
                        group.solve::<SIZE>(job, farthest_sq, &mut doubts, 1 << (target - start));
                        group.write(lattices, indices);
                    }
                    for (lane, &doubts) in doubts[..used].iter().enumerate() {
                        if doubts.imprecise | doubts.unfinished != 0 {
                            careful::decode(lattices, first + lane, start, doubts, scratch.rest())?;
                        }
                    }
                }
            }
            Ok(())
        })
    }

    /// Reduces and factors the given vectors. Returns the squared length below which rounding cannot spoil a target's answer.
    #[inline(always)]
    fn reduce(&mut self, isa: V::Isa) -> V {
        let n = self.coefficients.len();
        let m = self.target.len();
        self.factors.factor(self.given, m);
        self.given_lengths_sq.copy_from_slice(self.factors.lengths_sq);
        let has_ended = self.factors.reduce(isa, self.change);
        for i in 0..n {
            combine(&self.change[i * n..][..n], self.given, &mut self.reduced[i * m..][..m]);
        }
        self.factors.factor(self.reduced, m);

        let zero = V::splat(isa, 0.0);
        let [mut total_sq, mut longest_sq, mut skew_sq, mut cancellation_sq] = [zero; 4];
        let mut lowest_sq = V::splat(isa, f64::INFINITY);
        for i in 0..n {
            let dual_sq = self.factors.dual_sq(i);
            let mut terms_sq = zero;
            for (times, &length_sq) in self.change[i * n..][..n].iter().zip(&*self.given_lengths_sq) {
                terms_sq = times.norm_sq().mul_add(length_sq, terms_sq);
            }
            cancellation_sq = terms_sq.mul_add(dual_sq, cancellation_sq);
            skew_sq = self.factors.lengths_sq[i].mul_add(dual_sq, skew_sq);
            total_sq = total_sq + self.factors.lengths_sq[i];
            longest_sq = longest_sq.max(self.given_lengths_sq[i]);
            lowest_sq = lowest_sq.min(self.factors.heights_sq[i]);
        }
        // Summing the reduced vectors moves a target by EPSILON times its length and the cancellation. Factoring their
        // inner products moves it by as much times the squared skew. Both count against the shortest vector.
        let gain_sq = skew_sq.mul_add(skew_sq, cancellation_sq);
        let farthest_sq =
            zero.constant((f64::ERROR_BUDGET / f64::EPSILON).powi(2)) * (lowest_sq / gain_sq) - total_sq;
        let is_usable = has_ended
            & total_sq.less(lowest_sq * zero.constant(MAX_RANGE))
            & longest_sq.less(zero.constant(f64::RANGE))
            & zero.constant(1.0 / f64::RANGE).less(lowest_sq);
        if is_usable == V::ALL {
            farthest_sq
        } else {
            zero.if_less(from_bits(isa, is_usable), farthest_sq, zero)
        }
    }

    /// Fills the coefficients of the targets, and adds the `bit` to the `doubts` where they are not final.
    #[inline(always)]
    fn solve<const SIZE: usize>(
        &mut self,
        job: &Job,
        farthest_sq: V,
        doubts: &mut [Doubts; LANES],
        bit: u64,
    ) {
        self.factors.project(self.reduced, self.target, self.search.centres());
        let room = farthest_sq - norm_sq(self.target);
        let near = room.constant(0.0).less(room);
        if near != V::ALL {
            members(0, (V::ALL & !near).into()).for_each(|lane| doubts[lane].imprecise |= bit);
        }
        let nodes = job.plain_nodes() as i64;
        // No lane takes more nodes than all do together. If those run out, each lane is given them alone.
        if !self.search.run::<SIZE>(&self.factors, room, nodes) && job.point == Point::Closest {
            for lane in members(0, near.into()) {
                if near == 1 << lane
                    || !self.search.run::<SIZE>(&self.factors, from_bits(room.isa(), 1 << lane), nodes)
                {
                    doubts[lane].unfinished |= bit;
                }
            }
        }
        combine(self.search.best, self.change, self.coefficients);
    }

    /// Writes the outputs of the targets with these `indices`.
    #[inline(always)]
    fn write(&self, lattices: &mut Lattices<'_>, indices: [usize; LANES]) {
        let n = self.coefficients.len();
        if let Some(all) = &mut lattices.outputs.coefficients {
            for (lane, index) in indices.into_iter().enumerate() {
                let row = &mut all[index * n * PARTS..][..n * PARTS];
                for (integers, coefficient) in row.chunks_exact_mut(PARTS).zip(&*self.coefficients) {
                    (0..PARTS).for_each(|part| integers[part] = coefficient.0[part].lane(lane).to_integer());
                }
            }
        }
        if let Some(all) = &mut lattices.outputs.distances_sq {
            let distances_sq = self.distances_sq();
            indices.into_iter().enumerate().for_each(|(lane, index)| all[index] = distances_sq.lane(lane));
        }
    }

    /// In twice the precision, since a target may be far nearer to its point than to the origin.
    #[inline(always)]
    fn distances_sq(&self) -> V {
        let m = self.target.len();
        let zero = self.given_lengths_sq[0].constant(0.0);
        let mut total = zero;
        for (axis, entry) in self.target.iter().enumerate() {
            for part in 0..PARTS {
                let mut high = entry.0[part];
                let mut low = zero;
                for (j, times) in self.coefficients.iter().enumerate() {
                    for turn in 0..PARTS {
                        let times = if turn > part { times.0[turn] } else { -times.0[turn] };
                        let other = self.given[j * m + axis].0[part ^ turn];
                        let (sum, lost) = two_sum(high, times * other);
                        high = sum;
                        low = low + (lost + times.product_error(other, times * other));
                    }
                }
                total = (high + low).mul_add(high + low, total);
            }
        }
        total
    }
}

/// 1 in the lanes of these `bits`, and 0 in the others.
#[inline(always)]
fn from_bits<V: Vector<Scalar = f64>>(isa: V::Isa, bits: u32) -> V {
    V::from_fn(isa, |lane| f64::from(bits >> lane & 1))
}

/// Fills each lane of the `entries` from the array with its index among `all`.
#[inline(always)]
fn load<V: Vector<Scalar = f64>, const PARTS: usize>(
    isa: V::Isa,
    all: &[f64],
    indices: [usize; LANES],
    entries: &mut [Packed<V, PARTS>],
) {
    let len = entries.len();
    let all = all.as_chunks::<PARTS>().0;
    let mut arrays = [&all[..len]; LANES];
    for lane in 0..LANES {
        arrays[lane] = &all[indices[lane] * len..][..len];
    }
    for at in 0..len {
        entries[at] = Packed::gather(
            isa,
            #[inline(always)]
            |lane| arrays[lane][at],
        );
    }
}

/// Writes the `sum` of so many `times` each of the `rows`.
#[inline(always)]
fn combine<V: Vector<Scalar = f64>, const PARTS: usize>(
    times: &[Packed<V, PARTS>],
    rows: &[Packed<V, PARTS>],
    sum: &mut [Packed<V, PARTS>],
) {
    let m = sum.len();
    sum.fill(Packed::real(times[0].0[0].isa(), 0.0));
    for (j, &times) in times.iter().enumerate() {
        for (entry, &other) in sum.iter_mut().zip(&rows[j * m..][..m]) {
            *entry = entry.add_product(times, other);
        }
    }
}
