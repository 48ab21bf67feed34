//! One step of a trellis: add, compare, select.
//!
//! Going forward, the lanes of a register are the step's own levels, so the states that they come from are loaded as
//! broadcasts, and nothing is transposed. Two levels would waste lanes, so a register then holds several *pairs*. Only
//! the dropped levels' interference differs between the branches into a state, and the rest is added after the choice.
//!
//! Lanes past the last level hold nothing. They are stored too, and the next register overwrites them.

use super::passes::Table;
use super::plan::Shape;
use crate::memory::each_below;
use crate::numeric::{Array, Isa, Portable, Real, Vector, repays_copies};

/// Evaluates `$body` with the `$shape` of a run as a constant if it is one of the commonest, and otherwise `$general`. The
/// constant `$small` says that the metrics fit in a local array of [`SMALL`] numbers.
macro_rules! specialise {
    ($isa:ident, $t:ty, $tables:expr, |$shape:ident, $small:ident| $body:expr, otherwise = $general:expr) => {
        specialise!(@ $isa, $t, $tables, $shape, $small, $body, $general; 2 1, 2 2, 2 4, 2 8, 4 1, 4 4, 4 64; 2, 4)
    };
    (@ $isa:ident, $t:ty, $tables:expr, $shape:ident, $small:ident, $body:expr, $general:expr;
     $($levels:literal  $kept:literal),*; $($large:literal),*) => {{
        let is_worthwhile = $crate::numeric::repays_copies::<$t, _>($isa) && $tables.period() == 1;
        match $tables.shape(0) {
            $(Shape { dropped: $levels, kept: $kept, levels: $levels } if is_worthwhile => {
                const $small: bool = $levels * $kept < $crate::trellis::kernels::SMALL;
                let $shape = Shape { dropped: $levels, kept: $kept, levels: $levels };
                $body
            })*
            $(Shape { dropped: $large, kept, levels: $large } if is_worthwhile => {
                const $small: bool = false;
                let $shape = Shape { dropped: $large, kept, levels: $large };
                $body
            })*
            _ => $general,
        }
    }};
}
pub(super) use specialise;

/// Calls `step` with a `shape` whose digits are constants, if it is a step of QPSK or 16-QAM. The real part of a complex symbol
/// drops nothing from the state, and its imaginary part drops both parts of the oldest.
#[inline(always)]
pub(super) fn with_constants<T, I: Isa, R>(isa: I, shape: Shape, mut step: impl FnMut(Shape) -> R) -> R {
    match shape {
        _ if !repays_copies::<T, I>(isa) => step(shape),
        Shape { dropped: 1, kept: 4, levels: 2 } => step(Shape { dropped: 1, kept: 4, levels: 2 }),
        Shape { dropped: 4, kept: 2, levels: 2 } => step(Shape { dropped: 4, kept: 2, levels: 2 }),
        Shape { dropped: 1, kept: 16, levels: 2 } => step(Shape { dropped: 1, kept: 16, levels: 2 }),
        Shape { dropped: 4, kept: 8, levels: 2 } => step(Shape { dropped: 4, kept: 8, levels: 2 }),
        Shape { dropped: 1, kept: kept @ 4.., levels: 2 } => step(Shape { dropped: 1, kept, levels: 2 }),
        Shape { dropped: 4, kept: kept @ 4.., levels: 2 } => step(Shape { dropped: 4, kept, levels: 2 }),
        Shape { dropped: 1, kept, levels: 4 } => step(Shape { dropped: 1, kept, levels: 4 }),
        Shape { dropped: 16, kept, levels: 4 } => step(Shape { dropped: 16, kept, levels: 4 }),
        _ => step(shape),
    }
}

/// An array of this length holds the metrics of a small trellis. The compiler keeps a local one in registers, which halves the
/// latency of a step.
pub(super) const SMALL: usize = 20;

/// The first `count` of the `values`, in a local array.
#[inline(always)]
pub(super) fn to_local<T: Real>(values: &[T], count: usize) -> [T; SMALL] {
    let mut local = [T::ZERO; SMALL];
    local[..count].copy_from_slice(&values[..count]);
    local
}

impl<T: Real> Table<'_, T> {
    /// Its two arrays, for a small `shape`.
    #[inline(always)]
    pub fn to_local(self, shape: Shape) -> [[T; SMALL]; 2] {
        [to_local(self.dropped, shape.dropped), to_local(self.kept, shape.kept)]
    }
}

impl Shape {
    /// The lanes that its step uses of so many. Up to two pairs are faster as scalars.
    #[inline(always)]
    fn lanes(self, lanes: usize) -> usize {
        if self.kept <= 2 && self.levels == 2 { 1 } else { lanes }
    }

    #[inline(always)]
    fn has_pairs(self, lanes: usize) -> bool {
        self.levels == 2 && lanes > 2
    }

    #[inline(always)]
    fn registers(self, lanes: usize) -> usize {
        if self.has_pairs(lanes) {
            self.states().div_ceil(lanes)
        } else {
            self.levels.div_ceil(lanes) * self.kept
        }
    }

    /// The bytes from one mask to the next. A small trellis leaves gaps, or the compiler would pack its masks into a register.
    #[inline(always)]
    fn spacing(self) -> usize {
        if cfg!(hosted) && self.states() < SMALL { 2 } else { 1 }
    }

    /// Whether its metrics are one register, whose lanes are broadcast faster from memory.
    #[inline(always)]
    pub fn is_one_register(self) -> bool {
        self.kept == 1 && self.levels == 4
    }

    /// Whether a core without vectors has a kernel for it, which records each state's choice as a number.
    #[inline(always)]
    fn is_unrolled(self) -> bool {
        !cfg!(hosted) && matches!(self.dropped, 2 | 4)
    }

    /// Each register records a mask for each branch but the first: the lanes in which it beat all earlier ones.
    #[inline(always)]
    pub fn decision_bytes(self, lanes: usize) -> usize {
        self.registers(self.lanes(lanes))
            * if self.is_unrolled() { 1 } else { (self.dropped - 1) * self.spacing() }
    }

    /// The state that the best path into this `state` came from.
    #[inline(always)]
    pub fn predecessor(self, lanes: usize, state: usize, decisions: &[u8]) -> usize {
        let lanes = self.lanes(lanes);
        let kept = state / self.levels;
        if self.is_unrolled() {
            return usize::from(decisions[state]) * self.kept + kept;
        }
        if cfg!(hosted) && self.dropped == 2 && lanes == 1 {
            // Loads that do not depend on the state need not wait for it.
            let all = (0..self.states()).fold(0, |all, other| {
                all | usize::from(
                    decisions[(other % self.levels * self.kept + other / self.levels) * self.spacing()],
                ) << other
            });
            return (all >> state & 1) * self.kept + kept;
        }
        let level = state % self.levels;
        let (register, lane) = match () {
            () if self.registers(lanes) == 1 => (0, state),
            () if self.has_pairs(lanes) => (state / lanes, state % lanes),
            () => (level / lanes * self.kept + kept, level % lanes),
        };
        let length = (self.dropped - 1) * self.spacing();
        let masks = &decisions[register * length..][..length];
        let mut dropped = 0;
        for index in 0..self.dropped - 1 {
            let mask = masks[index * self.spacing()];
            dropped = core::hint::select_unpredictable(u32::from(mask) >> lane & 1 == 1, index + 1, dropped);
        }
        dropped * self.kept + kept
    }
}

/// Fills the `new` metrics from the `old`, given the matched filter's `output`, and the `decisions` if it `DECIDES`.
#[inline(always)]
pub(super) fn advance<T: Real, I: Isa, const DECIDES: bool>(
    isa: I,
    shape: Shape,
    table: Table<'_, T>,
    output: T,
    old: &[T],
    new: &mut [T],
    decisions: &mut [u8],
) {
    if shape.is_unrolled() && shape.dropped == 2 {
        advance_unrolled::<T, 2>(shape, table, output, old, new, decisions);
    } else if shape.is_unrolled() {
        advance_unrolled::<T, 4>(shape, table, output, old, new, decisions);
    } else if cfg!(hosted) && shape.lanes(T::LANES) == 1 {
        advance_as::<T, Array<T, 1>, DECIDES, false>(Portable, shape, table, output, old, new, decisions);
    } else if shape.has_pairs(T::LANES) {
        advance_as::<T, T::Vector<I>, DECIDES, true>(isa, shape, table, output, old, new, decisions);
    } else {
        advance_as::<T, T::Vector<I>, DECIDES, false>(isa, shape, table, output, old, new, decisions);
    }
}

#[inline(always)]
fn advance_as<T: Real, V: Vector<Scalar = T>, const DECIDES: bool, const PAIRS: bool>(
    isa: V::Isa,
    shape: Shape,
    table: Table<'_, T>,
    output: T,
    old: &[T],
    new: &mut [T],
    decisions: &mut [u8],
) {
    let Shape { dropped, kept, levels } = shape;
    let each = if PAIRS { (V::LANES / 2).max(1) } else { 1 };
    let groups = kept.div_ceil(each);
    let interference = &table.kept[..groups * each];
    let couplings = &table.dropped[..dropped];
    let old = &old[..(dropped - 1) * kept + groups * each];
    for register in (0..levels.div_ceil(V::LANES)).rev() {
        let first = register * V::LANES;
        let level = ramp::<T, V>(isa, PAIRS) + V::splat(isa, T::from_count(first));
        // Subtracting one state's metric from all keeps them small.
        let own = level * level.mul_add(V::splat(isa, table.energy), V::splat(isa, -T::TWO * output))
            - V::splat(isa, old[0]);
        for group in 0..groups {
            let k = group * each;
            let mut best = spread::<T, V, PAIRS>(isa, &old[k..]);
            for d in 1..dropped {
                let other = level
                    .mul_add(V::splat(isa, couplings[d]), spread::<T, V, PAIRS>(isa, &old[d * kept + k..]));
                if DECIDES {
                    decisions[((register * groups + group) * (dropped - 1) + d - 1) * shape.spacing()] =
                        other.less(best) as u8;
                }
                best = other.min(best);
            }
            let rest = level.mul_add(spread::<T, V, PAIRS>(isa, &interference[k..]), own);
            (best + rest).store(&mut new[k * levels + first..]);
        }
    }
}

/// [`advance`] on a core without vectors, in a third of the instructions. The costs of the `DROPPED` branches stay in
/// registers, and go from level to level by additions.
#[inline(always)]
fn advance_unrolled<T: Real, const DROPPED: usize>(
    Shape { kept, levels, .. }: Shape,
    table: Table<'_, T>,
    output: T,
    old: &[T],
    new: &mut [T],
    decisions: &mut [u8],
) {
    let mut couplings = [T::ZERO; DROPPED];
    let mut costs = [T::ZERO; DROPPED];
    each_below!(DROPPED, |d| couplings.as_mut_slice()[d] = table.dropped[d]);
    let mut states = new.iter_mut().zip(decisions);
    for (k, &interference) in table.kept[..kept].iter().enumerate() {
        each_below!(DROPPED, |d| costs.as_mut_slice()[d] = old[d * kept + k]);
        let mut own = -old[0];
        let mut slope = table.energy - T::TWO * output + interference;
        for _ in 0..levels {
            let Some((metric, decision)) = states.next() else { return };
            let mut best = costs[0];
            let mut choice = 0;
            each_below!(DROPPED, |d| if d > 0 {
                let cost = &mut costs.as_mut_slice()[d];
                if *cost < best {
                    best = *cost;
                    choice = d as u8;
                }
                *cost += couplings.as_slice()[d];
            });
            *metric = best + own;
            *decision = choice;
            own += slope;
            slope += T::TWO * table.energy;
        }
    }
}

/// 0, 1, 2 and so on; or for pairs 0, 1, 0, 1.
#[inline(always)]
fn ramp<T: Real, V: Vector<Scalar = T>>(isa: V::Isa, is_pairs: bool) -> V {
    Vector::from_fn(isa, |lane| T::from_count(if is_pairs { lane % 2 } else { lane }))
}

/// The first of the `values` in every lane, or one in each pair.
#[inline(always)]
fn spread<T: Real, V: Vector<Scalar = T>, const PAIRS: bool>(isa: V::Isa, values: &[T]) -> V {
    if PAIRS {
        let values = &values[..V::LANES.div_ceil(2)];
        Vector::from_fn(isa, |lane| values[lane / 2])
    } else {
        V::splat(isa, values[0])
    }
}

/// Turns the `metrics` of the rest of the block from those after a step into those before it. `spare` is as long.
#[cfg(hosted)]
#[inline(always)]
pub(super) fn retreat<T: Real, I: Isa>(
    isa: I,
    shape: Shape,
    table: Table<'_, T>,
    output: T,
    metrics: &mut [T],
    spare: &mut [T],
) {
    let Shape { dropped, kept, levels } = shape;
    let reference = metrics[0];
    let own = |level: usize| {
        let level = T::from_count(level);
        level * (level * table.energy - T::TWO * output) - reference
    };
    match kept {
        1 if dropped <= 2 => retreat_across::<T, Array<T, 1>>(Portable, shape, table, own, metrics, spare),
        1 => retreat_across::<T, T::Vector<I>>(isa, shape, table, own, metrics, spare),
        2 if levels == 2 => retreat_along::<T, Array<T, 1>>(Portable, shape, table, own, metrics, spare),
        _ => retreat_along::<T, T::Vector<I>>(isa, shape, table, own, metrics, spare),
    }
}

/// [`retreat`] with the kept levels in the lanes, so that the metrics are transposed first.
#[cfg(hosted)]
#[inline(always)]
fn retreat_along<T: Real, V: Vector<Scalar = T>>(
    isa: V::Isa,
    Shape { dropped, kept, levels }: Shape,
    table: Table<'_, T>,
    own: impl Fn(usize) -> T,
    metrics: &mut [T],
    spare: &mut [T],
) {
    for level in 0..levels {
        let own = V::splat(isa, own(level));
        for k in (0..kept.div_ceil(V::LANES)).map(|register| register * V::LANES) {
            let column = &metrics[k * levels + level..];
            let last = (kept - k - 1).min(V::LANES - 1);
            let after = V::from_fn(isa, |lane| column[lane.min(last) * levels]);
            let rest = V::load(isa, &table.kept[k..]).mul_add(V::splat(isa, T::from_count(level)), own);
            (after + rest).store(&mut spare[level * kept + k..]);
        }
    }
    for d in 0..dropped {
        let coupling = V::splat(isa, table.dropped[d]);
        for k in (0..kept.div_ceil(V::LANES)).map(|register| register * V::LANES) {
            let mut best = V::load(isa, &spare[k..]);
            for level in 1..levels {
                let after = V::load(isa, &spare[level * kept + k..]);
                best =
                    if d == 0 { after } else { coupling.mul_add(V::splat(isa, T::from_count(level)), after) }
                        .min(best);
            }
            best.store(&mut metrics[d * kept + k..]);
        }
    }
}

/// [`retreat`] for a step that keeps no level. The lanes are the dropped levels, and `own` is the cost of a level.
#[cfg(hosted)]
#[inline(always)]
fn retreat_across<T: Real, V: Vector<Scalar = T>>(
    isa: V::Isa,
    Shape { dropped, levels, .. }: Shape,
    table: Table<'_, T>,
    own: impl Fn(usize) -> T,
    metrics: &mut [T],
    spare: &mut [T],
) {
    spare[..levels].copy_from_slice(&metrics[..levels]);
    for d in (0..dropped.div_ceil(V::LANES)).map(|register| register * V::LANES) {
        let coupling = V::load(isa, &table.dropped[d..]);
        let mut best = V::splat(isa, spare[0] + own(0));
        for level in 1..levels {
            let branch = coupling.mul_add(V::splat(isa, T::from_count(level)), V::splat(isa, own(level)));
            best = (branch + V::splat(isa, spare[level])).min(best);
        }
        best.store(&mut metrics[d..]);
    }
}
