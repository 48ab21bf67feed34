//! The steps of `detect`: packed arrays, with a new channel for every resource element.

use super::budget::Budget;
use super::cancellation::Samples;
use super::gram::{self, Stream};
use super::labels::{Clipping, WINDOW};
use super::layered::Trees;
use super::many_streams::{self, Search, needs_trees, take_tables};
use super::priors::Priors;
use super::scale::{self, faint};
use super::two_streams::{self, Pair, Received};
use super::{Configuration, Elements, hard};
use crate::error::{Error, Result};

use crate::memory::{ALIGN, Scratch, measure};
use crate::modulation::MAX_AXIS_BITS;
use crate::numeric::{
    Array, Complex, Isa, Portable, Real, Vector, dispatch, enabled, lanes_mut, take_records,
};

/// The bytes of the [`Trees`] of four streams. They are on the stack, since a workspace may be no larger than was
/// released.
const TREE_BYTES: usize = 10 << 10;

impl Configuration {
    /// Whether a resource element takes a search, and so a workspace.
    #[inline(always)]
    pub(super) fn searches(&self) -> bool {
        self.shape.transmit > 2
    }

    #[inline(always)]
    pub fn workspace_bytes<T: Real>(&self) -> usize {
        if !self.searches() {
            return 0;
        }
        ALIGN
            + measure(|tally| {
                take_records::<T::Vector<Portable>, Stream<T::Vector<Portable>>>(
                    Portable,
                    tally,
                    self.shape.transmit,
                );
                take_tables::<T::Vector<Portable>>(Portable, self, tally);
            })
    }

    /// Fails, naming the first bad resource element, unless all inputs can be used.
    pub fn check<T: Real>(&self, elements: &Elements<'_, T>) -> Result<()> {
        dispatch!(self.simd, |isa| elements.check(isa))
    }

    /// Detects resource elements that were checked, and returns whether all are proved.
    #[inline(never)]
    pub fn detect<T: Real>(&self, elements: &mut Elements<'_, T>, scratch: Scratch<'_>) -> bool {
        dispatch!(self.simd, |isa| self.detect_with(isa, elements, scratch))
    }

    /// Lanes that the processor does not have would only make the code larger.
    #[inline(always)]
    fn detect_with<T: Real, I: Isa>(
        &self,
        isa: I,
        elements: &mut Elements<'_, T>,
        scratch: Scratch<'_>,
    ) -> bool {
        if const { I::IS_NATIVE } {
            self.detect_in_lanes::<T::Vector<I>>(isa, elements, scratch)
        } else {
            self.detect_in_lanes::<Array<T, 1>>(Portable, elements, scratch)
        }
    }

    /// A whole call on this thread.
    #[inline(always)]
    pub fn check_and_detect<T: Real>(
        &self,
        elements: &mut Elements<'_, T>,
        scratch: Scratch<'_>,
    ) -> Result<()> {
        self.check(elements)?;
        self.detect(elements, scratch).then_some(()).ok_or(Error::NotProved)
    }

    #[inline(always)]
    fn detect_in_lanes<V: Vector<Scalar: Real>>(
        &self,
        isa: V::Isa,
        elements: &mut Elements<'_, V::Scalar>,
        mut scratch: Scratch<'_>,
    ) -> bool {
        if !self.searches() {
            while elements.count > 0 {
                self.detect_pair::<V>(isa, &mut elements.split_off(elements.count.min(V::LANES)));
            }
            return true;
        }
        let streams = take_records::<V, _>(isa, &mut scratch, self.shape.transmit);
        match (elements.outputs.llrs.is_some(), streams.len()) {
            (false, 4) if const { V::Isa::IS_NATIVE } => self.decide::<V, true>(streams, elements, scratch),
            (false, _) => self.decide::<V, false>(streams, elements, scratch),
            _ if const { V::Isa::IS_NATIVE } && needs_trees::<V>(&self.shape, self.llr_limit()) => {
                self.search_with_trees::<V>(streams, elements, scratch)
            }
            _ => self.search::<V>(streams, None, elements, scratch),
        }
    }

    #[inline(always)]
    fn detect_pair<V: Vector<Scalar: Real>>(&self, isa: V::Isa, group: &mut Elements<'_, V::Scalar>) {
        let mut scale = V::splat(isa, <V::Scalar>::ONE);
        let mut loaded = load_pair(group, scale);
        if let Some(better) = scale::rescue(group, loaded.2) {
            scale = better;
            loaded = reload_pair(group, scale);
        }
        let (pair, matched, _) = loaded;
        if group.outputs.bits.is_some() {
            let [first, second] = two_streams::decide(&pair, matched, false);
            group.write_bits(0, pair.halves[0] - first);
            if self.shape.transmit == 2 {
                group.write_bits(1, pair.halves[1] - second);
            }
        }
        if let Some(mut llrs) = group.take_llrs() {
            let variances = &[scale::variances(group, scale)];
            let received = Received { matched: &[matched], variances, limit: self.llr_limit() };
            let mut registers = [scale; 4 * MAX_AXIS_BITS];
            two_streams::write_llrs(
                &self.shape,
                &pair,
                &received,
                group.count == 1,
                lanes_mut(&mut registers),
            );
            for (bit, &register) in registers.iter().enumerate().take(self.shape.bits) {
                llrs.set_all(bit, register);
            }
        }
        group.write_proved(0);
    }

    /// Hard decisions alone, without the set-up of a [`Search`], which would be a fifth of their time.
    #[inline(never)]
    fn decide<V: Vector<Scalar: Real>, const FOUR: bool>(
        &self,
        streams: &mut [Stream<V>],
        elements: &mut Elements<'_, V::Scalar>,
        mut scratch: Scratch<'_>,
    ) -> bool {
        let isa = streams[0].energy.isa();
        enabled!(isa, {
            let count = if FOUR { 4 } else { streams.len() };
            let streams = &mut streams[..count];
            let layers = &mut take_tables::<V>(isa, self, &mut scratch).0[..count];
            let mut all_proved = true;
            while elements.count > 0 {
                let mut group = elements.split_off(elements.count.min(V::LANES));
                let scale = gram::load::<V, FOUR>(isa, &group, streams);
                let mut budget = Budget::new(isa, |_| self.node_limit);
                if const { V::Isa::IS_NATIVE } {
                    hard::decide_anew::<V, FOUR>(streams, layers, self.shape.is_mixed, &mut budget);
                } else {
                    hard::decide(streams, layers, false, &mut budget);
                }
                if budget.unproved() != 0 {
                    let at = &|lane, antenna, stream| group.sample(lane, antenna, stream, scale.lane(lane));
                    many_streams::improve(
                        &Samples { receive: self.shape.receive, at },
                        None,
                        streams,
                        layers,
                        &budget,
                    );
                    all_proved = false;
                }
                write_word(&mut group, streams, budget.unproved());
            }
            all_proved
        })
    }

    #[inline(never)]
    fn search_with_trees<V: Vector<Scalar: Real>>(
        &self,
        streams: &mut [Stream<V>],
        elements: &mut Elements<'_, V::Scalar>,
        scratch: Scratch<'_>,
    ) -> bool {
        let mut bytes = [0; TREE_BYTES];
        let mut trees =
            Trees::take(streams[0].energy.isa(), &self.shape, WINDOW, false, &mut Scratch::new(&mut bytes));
        self.search(streams, Some(&mut trees), elements, scratch)
    }

    #[inline(never)]
    fn search<V: Vector<Scalar: Real>>(
        &self,
        streams: &mut [Stream<V>],
        mut trees: Option<&mut Trees<'_, V>>,
        elements: &mut Elements<'_, V::Scalar>,
        mut scratch: Scratch<'_>,
    ) -> bool {
        let isa = streams[0].energy.isa();
        enabled!(isa, {
            let mut all_proved = true;
            while elements.count > 0 {
                let mut group = elements.split_off(elements.count.min(V::LANES));
                let scale = gram::load::<V, false>(isa, &group, streams);
                let mut llrs = None;
                if let Some(place) = group.take_llrs() {
                    let clipping = Clipping::new(scale::variances(&group, scale), self.llr_limit());
                    if const { V::Isa::IS_NATIVE }
                        && let Some(trees) = &mut trees
                    {
                        trees.factor(
                            &self.shape,
                            streams,
                            take_tables(isa, self, &mut scratch.rest()).0,
                            Some(clipping.variance),
                        );
                    }
                    llrs = Some((clipping, place));
                }
                let at = &|lane, antenna, stream| group.sample(lane, antenna, stream, scale.lane(lane));
                let mut search = Search {
                    configuration: self,
                    streams,
                    samples: Samples { receive: self.shape.receive, at },
                    lanes: V::ALL >> (V::LANES - group.count),
                    erased: 0,
                    wants_bits: group.outputs.bits.is_some(),
                    trees: trees.as_deref_mut(),
                    scratch: scratch.rest(),
                    is_factored: false,
                };
                let unproved = search.run::<false>(&mut Priors::default(), llrs);
                write_word(&mut group, streams, unproved);
                all_proved &= unproved == 0;
            }
            all_proved
        })
    }
}

#[inline(always)]
fn write_word<V: Vector<Scalar: Real>>(
    group: &mut Elements<'_, V::Scalar>,
    streams: &[Stream<V>],
    unproved: u32,
) {
    for (index, stream) in streams.iter().enumerate() {
        group.write_bits(index, stream.half - stream.symbol);
    }
    group.write_proved(unproved);
}

/// The Gram matrix, the matched filter's output and the energy of one or two streams, with every sample multiplied by
/// `scale`.
#[inline(always)]
fn load_pair<V: Vector<Scalar: Real>>(
    group: &Elements<'_, V::Scalar>,
    scale: V,
) -> (Pair<V>, [Complex<V>; 2], V) {
    let shape = group.shape;
    let isa = scale.isa();
    let zero = scale.constant(0.0);
    let (channels, received) = group.lanes(shape.transmit, shape.receive);
    let nothing = Complex::both(zero);
    let mut pair = Pair { energies: [zero; 2], halves: [nothing; 2], product: nothing, faint: zero };
    let mut matched = [nothing; 2];
    let mut energy = zero;
    for antenna in 0..shape.receive {
        let sample = received.at::<V>(isa, antenna).scale(scale);
        let first = channels.at::<V>(isa, antenna).scale(scale);
        energy = sample.dot_add(sample, energy);
        pair.energies[0] = first.dot_add(first, pair.energies[0]);
        matched[0] = matched[0].add_product(first.conj(), sample);
        if shape.transmit == 2 {
            let second = channels.at::<V>(isa, shape.receive + antenna).scale(scale);
            pair.energies[1] = second.dot_add(second, pair.energies[1]);
            matched[1] = matched[1].add_product(second.conj(), sample);
            pair.product = pair.product.add_product(second.conj(), first);
        }
    }
    energy = energy + pair.energies[0] + pair.energies[1];
    pair.faint = faint(energy);
    // The unit of each stream's symbols becomes the step of its grid.
    for stream in 0..2 {
        if stream < shape.transmit {
            let step = Complex::<V>::splat(isa, shape.qams[stream].step());
            pair.energies[stream] = pair.energies[stream] * step.norm_sq();
            pair.halves[stream] = Complex::splat(isa, shape.qams[stream].halves());
            pair.product = pair.product * if stream == 0 { step } else { step.conj() };
            matched[stream] = step.conj() * matched[stream];
        }
    }
    (pair, matched, energy)
}

#[inline(never)]
fn reload_pair<V: Vector<Scalar: Real>>(
    group: &Elements<'_, V::Scalar>,
    scale: V,
) -> (Pair<V>, [Complex<V>; 2], V) {
    enabled!(scale.isa(), load_pair(group, scale))
}

#[cfg(test)]
#[path = "../../tests/unit/mimo.rs"]
mod tests;
