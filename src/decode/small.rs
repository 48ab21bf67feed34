//! One block of dimension 2 to 4, decoded in registers: a lone target without a workspace, and a batch
//! with one target in each lane.

use super::batch::Tally;
use super::engines::lanes;
use super::{Decoder, Engine, Generator, Outputs, Work};
use crate::error::Result;
use crate::numeric::{Isa, ROOM, Real, Simd, Vector, dispatch, lanes_of};
use crate::reduce::Change;

/// A copy of all that such a decode reads, in arrays that need no bounds checks.
pub(crate) struct Small<T> {
    /// The rows of the dual, a register each.
    dual: [T; MAX_LENGTH * ROOM],
    tables: [T; (2 + lanes::MAX_DIMENSION) * ROOM],
    /// See [`Generator::near`].
    near: T,
    simd: Simd,
    /// Whether the caller's coefficients are those in the superbasis.
    is_direct: bool,
}

/// The greatest `m`.
const MAX_LENGTH: usize = 8;

impl<T: Real> Small<T> {
    pub fn of(decoder: &Decoder<'_, T>) -> Option<Self> {
        let vectors = decoder.generator.vectors()?;
        // In an ill-conditioned lattice rounding can fake a gain, so a batch could change a target's answer.
        let fits = decoder.blocks.is_single()
            && decoder.plan.engine() == Engine::Lanes
            && decoder.m <= MAX_LENGTH
            && vectors.uncertainty == 0.0;
        let padded = |entries: &[T], at: usize| entries.get(at).copied().unwrap_or(T::ZERO);
        fits.then(|| Self {
            dual: core::array::from_fn(|at| padded(vectors.dual.entries(), at)),
            tables: core::array::from_fn(|at| padded(decoder.plan.tables(), at)),
            near: vectors.near,
            simd: decoder.simd,
            is_direct: matches!(decoder.generator.change(), Change::None),
        })
    }

    /// Writes the closest point's coefficients and returns true, unless they need a change of basis or the target is
    /// far.
    #[inline(always)]
    pub fn decode(&self, target: &[T], coefficients: &mut [i64]) -> bool {
        match coefficients.len() {
            _ if !self.is_direct => false,
            2 => dispatch!(self.simd, |isa| self.alone::<_, 2>(isa, target, coefficients), otherwise = false),
            3 => dispatch!(self.simd, |isa| self.alone::<_, 3>(isa, target, coefficients), otherwise = false),
            _ => dispatch!(self.simd, |isa| self.alone::<_, 4>(isa, target, coefficients), otherwise = false),
        }
    }

    #[inline(always)]
    fn alone<I: Isa, const N: usize>(&self, isa: I, target: &[T], coefficients: &mut [i64]) -> bool {
        let mut reals = isa.splat(T::ZERO);
        let target = &target[..target.len().max(N)];
        for axis in 0..MAX_LENGTH {
            let Some(&entry) = target.get(axis) else { break };
            reals = isa.splat(entry).mul_add(isa.load(&self.dual[axis * T::LANES..]), reals);
        }
        let Some(integers) = lanes::closest_alone::<T, I, N>(isa, &self.tables, reals, self.near) else {
            return false;
        };
        coefficients[..N].copy_from_slice(&lanes_of(integers).map(T::to_integer)[..N]);
        true
    }

    /// The closest points to a `group` of targets of length `m`, as columns, unless one is far.
    #[inline(always)]
    fn together<I: Isa, const N: usize>(&self, isa: I, group: &[T], m: usize) -> Option<[[T; ROOM]; N]> {
        let mut reals = [isa.splat(T::ZERO); N];
        let group = &group[..T::LANES * m];
        for axis in 0..m {
            let entries = T::Vector::from_fn(isa, |lane| group[lane * m + axis]);
            for i in 0..N {
                reals[i] = entries.mul_add(isa.splat(self.dual[axis * T::LANES + i]), reals[i]);
            }
        }
        let integers = lanes::closest(isa, &self.tables, reals, self.near)?;
        let mut columns = [[T::ZERO; ROOM]; N];
        for i in 0..N {
            columns[i] = lanes_of(integers[i]);
        }
        Some(columns)
    }

    /// The commonest batch, in a tight loop: `m = n`, and only coefficients. Returns how many targets it did.
    fn square_batch<const N: usize>(&self, targets: &[T], coefficients: &mut [i64]) -> usize {
        dispatch!(
            self.simd,
            |isa| {
                // Outside the kernel this would be no constant, and each entry would have its bounds checked.
                let size = T::LANES * N;
                let mut done = 0;
                for (group, coefficients) in
                    targets.chunks_exact(size).zip(coefficients.chunks_exact_mut(size))
                {
                    let Some(columns) = self.together::<_, N>(isa, group, N) else { break };
                    // Two short loops, since CMake's build unrolls none of over eight turns.
                    for lane in 0..T::LANES {
                        (0..N).for_each(|i| coefficients[lane * N + i] = columns[i][lane].to_integer());
                    }
                    done += T::LANES;
                }
                done
            },
            otherwise = 0
        )
    }
}

impl<T: Real> Decoder<'_, T> {
    /// Decodes one target in each vector lane. Returns the targets left over.
    pub(super) fn decode_lanes<'t, const N: usize>(
        &self,
        small: &Small<T>,
        mut targets: &'t [T],
        outputs: &mut Outputs<'_, T>,
        work: &mut Work<'_, T>,
        progress: &mut Tally<'_>,
    ) -> Result<&'t [T]> {
        let m = self.m;
        if let (true, Some(coefficients)) = (small.is_direct && m == N, outputs.only_coefficients()) {
            progress.done = small.square_batch::<N>(targets, coefficients);
            targets = &targets[progress.done * N..];
            outputs.split_off(progress.done, N, N);
        }
        let mut groups = targets.chunks_exact(T::LANES * m);
        for group in &mut groups {
            let mut outputs = outputs.split_off(T::LANES, N, m);
            let columns: Option<[_; N]> =
                dispatch!(self.simd, |isa| small.together::<_, N>(isa, group, m), otherwise = None);
            for (lane, target) in group.chunks_exact(m).enumerate() {
                let outputs = &mut outputs.split_off(1, N, m);
                match columns.as_ref().map(|columns| columns.each_ref().map(|column| column[lane])) {
                    Some(values) => {
                        progress.note(self.emit(target, &values, outputs, work.residual, work.engine.rest()))
                    }
                    None => self.decode_next(target, outputs, work, progress),
                }?;
            }
        }
        Ok(groups.remainder())
    }
}
