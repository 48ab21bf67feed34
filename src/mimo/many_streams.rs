//! Exact detection of three streams or more, from their Gram matrix: which searches run, and in what order.

use super::budget::Budget;
use super::cancellation::{self, Samples};
use super::elements::{Llrs, MAX_LANES};
use super::gram::{self, Stream};
use super::labels::Clipping;
use super::layered::{Trees, is_exhaustive};
use super::priors::Priors;
use super::soft::{self, Choice, Decided};
use super::sorted_ldl::Layer;
use super::{Configuration, Shape, breadth_first, hard};
use crate::memory::{Scratch, Source};
use crate::numeric::{Complex, Isa, Real, Vector, enabled, take_records};

/// Up to this limit on LLRs, fixed radii are tight enough for the breadth-first search to win.
const MAX_BREADTH_FIRST_LIMIT: f64 = 64.0;

/// Whether exact LLRs up to this `limit`, without priors, start from [`Trees`]. The breadth-first search needs lanes to
/// pack.
#[inline(always)]
pub(super) fn needs_trees<V: Vector<Scalar: Real>>(shape: &Shape, limit: V::Scalar) -> bool {
    is_exhaustive::<V>(shape)
        || V::Isa::IS_NATIVE && shape.transmit <= 4 && limit <= <V::Scalar>::of(MAX_BREADTH_FIRST_LIMIT)
}

/// The tables of the depth-first searches. The breadth-first one takes the same bytes in its turn, and needs fewer.
#[inline(always)]
pub(super) fn take_tables<'a, V: Vector<Scalar: Real>>(
    isa: V::Isa,
    configuration: &Configuration,
    source: &mut impl Source<'a>,
) -> (&'a mut [Layer<V>], &'a mut [Choice<V>]) {
    let shape = &configuration.shape;
    (take_records::<V, _>(isa, source, shape.transmit), take_records::<V, _>(isa, source, 2 * shape.levels))
}

/// One received vector in each lane, whose matched filter's output is in the `streams`.
pub(super) struct Search<'s, 't, V: Vector> {
    pub configuration: &'s Configuration,
    pub streams: &'s mut [Stream<V>],
    pub samples: Samples<'s, V::Scalar>,
    /// A bit for each lane that holds a resource element, and for each whose element was erased.
    pub lanes: u32,
    pub erased: u32,
    pub wants_bits: bool,
    /// Factored for this channel. They are needed for priors and for the breadth-first search.
    pub trees: Option<&'s mut Trees<'t, V>>,
    /// Room for [`take_tables`], and whether that still holds the factors of this channel.
    pub scratch: Scratch<'s>,
    pub is_factored: bool,
}

impl<V: Vector<Scalar: Real>> Search<'_, '_, V> {
    /// Writes the `llrs`, and leaves the best word in the streams if it wants bits. Returns a bit for each lane that
    /// ran out of nodes.
    #[inline(never)]
    pub fn run<const PRIORS: bool>(
        &mut self,
        priors: &mut Priors<'_, V>,
        mut llrs: Option<(Clipping<V>, Llrs<'_, V::Scalar>)>,
    ) -> u32 {
        let isa = self.streams[0].energy.isa();
        let configuration = self.configuration;
        let shape = &configuration.shape;
        let limit = configuration.node_limit;
        enabled!(isa, {
            let lanes = self.lanes & !self.erased;
            let mut pending = lanes;
            let mut spent = 0;
            if const { PRIORS || V::Isa::IS_NATIVE }
                && let Some(trees) = &mut self.trees
            {
                match llrs.as_mut().filter(|_| !PRIORS) {
                    Some((clipping, llrs)) if trees.is_exhaustive => {
                        for (bit, llr) in trees.try_all(self.streams, *clipping).into_iter().enumerate() {
                            llrs.set_all(bit, llr);
                        }
                        pending = 0;
                    }
                    Some((clipping, llrs)) => {
                        let distance = trees.sweep::<false>(shape, self.streams, priors);
                        let near = lanes & distance.less(hard::far(self.streams));
                        let swept = breadth_first::Swept {
                            shape,
                            streams: self.streams,
                            distance,
                            clipping: *clipping,
                            lanes: near,
                        };
                        let stopped =
                            breadth_first::write_llrs(&swept, trees, limit, self.scratch.rest(), llrs);
                        pending = lanes & !near | stopped;
                        spent = if limit <= breadth_first::MAX_NODES { stopped } else { 0 };
                        self.is_factored = false;
                    }
                    None => _ = trees.sweep::<PRIORS>(shape, self.streams, priors),
                }
                self.streams
                    .iter_mut()
                    .zip(&*trees.word)
                    .for_each(|(stream, &symbol)| stream.previous = symbol);
            }
            if pending == 0 && !self.wants_bits {
                return 0;
            }

            let mut scratch = self.scratch.rest();
            let (layers, choices) = take_tables::<V>(isa, configuration, &mut scratch);
            let mut budget = Budget::new(isa, |lane| if self.erased >> lane & 1 == 0 { limit } else { 0 });
            if PRIORS {
                hard::decide_with(priors, self.streams, layers, &mut budget);
            } else {
                self.is_factored = hard::decide(self.streams, layers, self.is_factored, &mut budget);
            }
            let mut unproved = budget.unproved() & if self.wants_bits { lanes } else { pending };
            if !PRIORS && unproved != 0 {
                improve(&self.samples, self.trees.as_deref(), self.streams, layers, &budget);
                self.is_factored = false;
            }
            if let Some((clipping, mut llrs)) = llrs.filter(|_| pending != 0) {
                // What the hard decision left of the nodes is shared equally among the streams.
                let mut nodes = [0; MAX_LANES];
                for lane in (0..V::LANES).filter(|lane| spent >> lane & 1 == 0) {
                    nodes[lane] = budget.left(lane) / shape.transmit as u64;
                }
                let decided = Decided { shape, streams: self.streams, clipping, lanes: pending, nodes };
                unproved |=
                    spent | soft::write_llrs::<V, PRIORS>(&decided, priors, layers, choices, &mut llrs);
                self.is_factored = false;
            }
            unproved
        })
    }
}

/// Where the `budget` ran out, takes the word of layered detection or of zero-forcing SIC if one is nearer.
#[inline(never)]
pub(super) fn improve<V: Vector<Scalar: Real>>(
    samples: &Samples<'_, V::Scalar>,
    trees: Option<&Trees<'_, V>>,
    streams: &mut [Stream<V>],
    layers: &mut [Layer<V>],
    budget: &Budget<V>,
) {
    enabled!(streams[0].energy.isa(), {
        let zero = streams[0].energy.constant(0.0);
        let stopped = budget.bound(zero);
        if let Some(trees) = trees {
            for (stream, &symbol) in streams.iter_mut().zip(&*trees.word) {
                stream.previous = Complex::if_less(stopped, zero, symbol, stream.symbol);
            }
            gram::keep_nearer(streams);
        }
        cancellation::try_both_orders(samples, streams, layers, stopped);
    })
}
