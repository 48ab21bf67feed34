//! Every constructor, call and precision, on every family of conditioning, with targets near facets, in exact arithmetic.
//!
//! A call must be exact or give a true reason. It may refuse for want of precision only in an ill-conditioned case, and
//! most calls of each kind must be accepted. `make soak` runs further cases for as long as it is asked, and
//! `VFK_CASE=number` runs one alone, and shows the input of each fault.

pub mod c;
mod calls;
mod each;
mod families;
pub mod integers;
mod least_squares;
mod tally;
mod truth;

use std::time::Instant;

use c::{Lattice, Outcome, Precision};
use calls::Trial;
use families::Family;
use ndarray::{Array2, Axis, concatenate};
use tally::{DEPENDENT, Tally};
use truth::Truth;

use crate::support::lattices::{Graph, product};
use crate::support::random::Random;

const SHORT_RUN: u64 = 2600;

/// Later cases that reach a rare path. The short run adds them.
const RARE: [u64; 16] = [
    9106,
    10_133,
    10_503,
    1_011_099,
    1_014_103,
    1_015_174,
    1_019_380,
    1_021_874,
    1_798_133_551_610,
    1_798_133_573_142,
    1_798_133_579_069,
    1_798_133_587_631,
    2_798_133_002_437,
    2_798_133_065_657,
    2_798_133_085_724,
    2_798_133_097_160,
];

/// The decades that lengths span. Weights span twice as many, so the first kind is promised up to 4.5, or 1.5 in `f32`.
const DECADES: [f64; 12] = [0.5, 1.5, 3.0, 4.0, 4.5, 6.0, 7.0, 9.0, 11.0, 13.0, 16.0, 30.0];

/// The statuses of a first-kind constructor for vectors that are not quite, or not at all, what it takes.
const NOT_OBTUSE: [c::Status; 4] = [5, 6, 16, 17];

struct Case<'c> {
    family: Family,
    decades: f64,
    tolerance: f64,
    tally: &'c mut Tally,
    random: Random,
}

/// The vectors, and minus their sum.
fn completed(basis: &Array2<f64>) -> Array2<f64> {
    let last = -basis.sum_axis(Axis(0)).insert_axis(Axis(0));
    concatenate![Axis(0), *basis, last].as_standard_layout().into_owned()
}

impl Case<'_> {
    fn set_precision<T: Precision>(&mut self) {
        let is_well_made = self.family == Family::Gaussian || self.family.is_obtuse();
        self.tally.is_mild = self.decades
            <= if T::DIGITS > 10.0 {
                4.5
            } else if is_well_made {
                1.5
            } else {
                0.0
            }
            && self.family != Family::WildTriangle;
    }

    fn create(&mut self, name: &'static str, outcome: Outcome<Lattice>) -> Option<Lattice> {
        self.tally.constructor = name;
        let is_general = name.contains("general");
        let may_be_dependent = !self.tally.is_mild
            && (!self.family.is_plainly_independent() || !is_general || name.contains("gram"));
        if outcome.as_ref().is_err_and(|status| NOT_OBTUSE.contains(status)) && !is_general {
            return None;
        }
        self.tally.accept(name, outcome, |status| status == DEPENDENT && may_be_dependent)
    }

    /// Without a `truth`, the lattice is that of the basis which it gives back.
    fn on_heap(
        &mut self,
        name: &'static str,
        truth: Option<&Truth>,
        create: impl FnOnce(*mut *mut std::ffi::c_void) -> Outcome<()>,
    ) {
        self.set_precision::<f64>();
        let Some(lattice) = self.create(name, Lattice::new(create)) else { return };
        let mut deviation = 0.0;
        c::deviation(lattice.handle, &raw mut deviation).unwrap();
        // What a tolerance has discarded is outside the promise.
        if self.tolerance > 0.0 && deviation > 0.0 {
            return;
        }
        let own = truth.is_none().then(|| {
            let mut basis = Array2::zeros(lattice.shape());
            c::basis(lattice.handle, basis.as_mut_ptr()).unwrap();
            Truth::new(basis).unwrap()
        });
        let truth = truth.or(own.as_ref()).unwrap();
        // A random basis now and then spans far more than it was drawn to.
        self.tally.is_mild &= truth.decades() <= 6.0;
        let mut trial = self.trial(&lattice, truth, false);
        trial.decode::<f64>();
        trial.query();
        self.set_precision::<f32>();
        self.trial(&lattice, truth, false).decode::<f32>();
    }

    fn trial<'t>(&'t mut self, lattice: &'t Lattice, truth: &'t Truth, is_placed: bool) -> Trial<'t> {
        Trial { lattice, truth, is_placed, tally: self.tally, random: &mut self.random }
    }

    fn in_place<T: Precision>(&mut self, basis: &Array2<f64>, names: [&'static str; 2]) {
        let ((n, m), rounded) = (basis.dim(), basis.mapv(|entry| T::of(entry).into()));
        let Some(truth) = Truth::new(rounded) else { return };
        let superbasis: Vec<_> = completed(&truth.basis).iter().map(|&entry| T::of(entry)).collect();
        self.set_precision::<T>();
        // A random basis is now and then nearly singular.
        self.tally.is_mild &= truth
            .judge
            .change
            .iter()
            .flatten()
            .all(|entry| entry.bits() <= if T::DIGITS > 10.0 { 35 } else { 3 });
        for (name, create) in names.into_iter().zip([T::place, T::place_general]) {
            if let Some(lattice) = self.create(name, create(&superbasis, n, m)) {
                self.trial(&lattice, &truth, true).decode::<T>();
            }
        }
    }

    fn of_vectors(&mut self, truth: &Truth) {
        let (basis, (n, m)) = (&truth.basis, truth.basis.dim());
        let tolerance = self.tolerance;
        let (superbasis, gram) = (completed(basis), product(basis.view(), basis.t()));
        self.on_heap("create_general", Some(truth), |out| {
            c::create_general_with_options(basis.as_ptr(), n, m, c::BRIEF, out)
        });
        self.on_heap("create", Some(truth), |out| {
            c::create_with_tolerance(superbasis.as_ptr(), n, m, tolerance, out)
        });
        self.on_heap("create_from_basis", Some(truth), |out| {
            c::create_from_basis_with_tolerance(basis.as_ptr(), n, m, tolerance, out)
        });
        if self.family == Family::Triangular {
            self.on_heap("create_general_from_gram", Some(truth), |out| {
                c::create_general_from_gram_with_options(gram.as_ptr(), n, c::BRIEF, out)
            });
            self.on_heap("create_from_gram", Some(truth), |out| {
                c::create_from_gram_with_tolerance(gram.as_ptr(), n, tolerance, out)
            });
        }
        self.in_place::<f64>(basis, ["create_in", "create_general_in"]);
        self.in_place::<f32>(basis, ["create_in_f32", "create_general_in_f32"]);
        self.set_precision::<f64>();
        self.tally.constructor = "decode_each";
        each::check(truth, self.tally, &mut Random(!self.random.0));
        self.set_precision::<f64>();
        self.tally.constructor = "a covariance";
        least_squares::check(&gram, self.tally, &mut self.random);
    }

    fn of_graph(&mut self, graph: &Graph) {
        let (n, edges, selling) = (graph.n, graph.ends.len(), graph.selling());
        self.on_heap("create_from_graph", None, |out| {
            c::create_from_graph(n + 1, edges, graph.ends.as_ptr(), graph.weights.as_ptr(), out)
        });
        self.on_heap("create_from_selling", None, |out| c::create_from_selling(selling.as_ptr(), n, out));
    }

    /// A real, complex or oversampled channel whose taps span the decades, and then the same vectors as a matrix.
    fn of_convolution(&mut self) {
        let (inputs, step) = [(1, 1), (1, 1), (2, 2), (1, 2)][self.random.below(4)];
        let (length, symbols) = (step * (1 + self.random.below(3)), 1 + self.random.below(10 / inputs));
        let mut taps = self.random.matrix(inputs, length);
        taps.mapv_inplace(|tap| {
            tap * libm::pow(10.0, -self.decades * [0.0, 0.0, 0.3, 1.0][self.random.below(4)] / 2.0)
        });
        let shape = (inputs * symbols, (symbols - 1) * step + length);
        let entry = |(i, axis): (usize, usize)| {
            axis.checked_sub(i / inputs * step)
                .and_then(|lag| taps.get((i % inputs, lag)))
                .map_or(0.0, |&tap| tap)
        };
        let Some(truth) = Truth::new(Array2::from_shape_fn(shape, entry)) else { return };
        self.on_heap("create_convolution", Some(&truth), |out| {
            c::create_convolution(taps.as_ptr(), inputs, length, step, symbols, out)
        });
        self.of_vectors(&truth);
    }

    fn by_name(&mut self, n: usize, seed: u64) {
        let scale = libm::pow(10.0, self.random.uniform(-3.0, 3.0));
        match self.random.below(7) {
            0 => self.on_heap("create_zn", None, |out| c::create_zn(n, scale, out)),
            1 => self.on_heap("create_an", None, |out| c::create_an(n, scale, out)),
            // Only these sizes and scales have a basis that doubles hold exactly.
            2 => self.on_heap("create_an_star", None, |out| c::create_an_star([1, 3, 7][n % 3], 0.25, out)),
            3 => self.on_heap("create_dn", None, |out| c::create_dn(n, scale, out)),
            4 => self.on_heap("create_dn_star", None, |out| c::create_dn_star(n, scale, out)),
            5 => self.on_heap("create_e8", None, |out| c::create_e8(scale, out)),
            _ => self.on_heap("create_random", None, |out| c::create_random(n, seed, out)),
        }
    }
}

fn run_case(number: u64, tally: &mut Tally) {
    let mut random = Random(number);
    let family = families::ALL[number as usize % families::ALL.len()];
    let decades = if family == Family::Gaussian { 0.0 } else { DECADES[random.below(DECADES.len())] };
    // Most are small, where the judge is quick. The larger ones reach the other engines.
    let n = if random.below(16) == 0 { 7 + random.below(6) } else { 1 + random.below(6) };
    tally.case = format!("case {number} ({family:?}, n = {n}, {decades} decades)");
    let (basis, graph) = families::draw(family, n, decades, &mut random);
    let mut case = Case {
        family,
        decades,
        tolerance: [0.0, 0.0, vfk::DEFAULT_TOLERANCE][random.below(3)],
        tally,
        random,
    };
    if let Some(truth) = Truth::new(basis.as_standard_layout().into_owned()) {
        case.of_vectors(&truth);
    }
    match graph {
        Some(graph) => case.of_graph(&graph),
        None if family == Family::Gaussian => case.by_name(n, number),
        None if family == Family::Uneven => case.of_convolution(),
        None => {}
    }
}

#[test]
fn every_call_is_exact_or_gives_a_true_reason() {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().unwrap());
    let (mut tally, start) = (Tally::default(), Instant::now());
    let cases = match (setting("VFK_CASE"), setting("VFK_SOAK_SECONDS")) {
        (Some(first), Some(_)) => first..u64::MAX,
        (Some(only), None) => {
            tally.input = Some(Default::default());
            only..only + 1
        }
        (None, _) => 0..SHORT_RUN,
    };
    let seconds = setting("VFK_SOAK_SECONDS").unwrap_or(u64::MAX);
    let count = cases
        .take_while(|_| start.elapsed().as_secs() < seconds)
        .map(|number| run_case(number, &mut tally))
        .count();
    if setting("VFK_CASE").is_none() {
        RARE.into_iter().for_each(|number| run_case(number, &mut tally));
    }

    println!("{count} cases; the worst misses, as fractions of the promise: {:?}", tally.worst);
    tally
        .counts
        .iter()
        .for_each(|(call, [accepted, made])| println!("{call}: {accepted} of {made} accepted"));
    assert!(tally.faults.is_empty(), "{} faults:\n{}", tally.faults.len(), tally.faults.join("\n"));
    if count as u64 >= SHORT_RUN {
        assert_eq!(tally.counts.len(), 42, "a constructor or a call was never reached");
        for (call, [accepted, made]) in tally.counts {
            assert!(2 * accepted > made, "{call} accepts only {accepted} of {made}");
        }
    }
}
