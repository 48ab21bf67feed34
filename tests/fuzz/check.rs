//! Reads bytes as a lattice and targets. Any call may refuse, but none may panic or hang, and within the
//! stated precision every answer must have a certificate, or agree with a second kind of search.

use vfk::ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use vfk::{Bounds, Closest, Error, Lattice, Options, Point, Reduction, Result};

/// The documented range of weights within which answers are exact.
const WEIGHT_RANGE: f64 = 1e9;

/// Keeps each search to milliseconds.
const NODE_LIMIT: u64 = 20_000;

/// Inputs that start with a byte from this one on are of any kind.
const FIRST_GENERAL: u8 = 200;

/// Those from this one on are convolutions.
const FIRST_CONVOLUTION: u8 = 230;

/// Past its end, the input reads as zeros.
struct Input<'a>(&'a [u8]);

impl Input<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    fn below(&mut self, count: usize) -> usize {
        usize::from(self.byte()) % count
    }

    /// Mostly small fractions, which make ties and right angles; sometimes any bits at all.
    fn number(&mut self) -> f64 {
        match self.byte() {
            byte @ ..128 => f64::from((byte << 1) as i8) / 16.0,
            128..192 => f64::from(self.byte() as i8) / 3.0,
            192..240 => f64::from(self.byte() as i8) * 10_f64.powi(i32::from(self.byte() as i8) / 12),
            _ => f64::from_le_bytes(std::array::from_fn(|_| self.byte())),
        }
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> Array2<f64> {
        Array2::from_shape_simple_fn((rows, columns), || self.number())
    }

    /// A path through all the vertices, and some more edges.
    fn graph(&mut self, n: usize) -> Result<Lattice> {
        let mut ends: Vec<_> = (0..n as u32).map(|i| [i, i + 1]).collect();
        ends.extend(
            (0..self.below(60)).map(|_| [0, 1].map(|_| self.below(n + 1) as u32)).filter(|[i, j]| i != j),
        );
        let weights: Vec<_> = ends.iter().map(|_| 1.0 / (0.0625 + self.number().abs())).collect();
        Lattice::from_graph(n + 1, &ends, &weights)
    }

    fn general(&mut self) -> Result<Lattice> {
        let (kind, n, options) = (self.below(7), 1 + self.below(10), Options::new().node_limit(NODE_LIMIT));
        match kind {
            0 => Lattice::dn(n, self.number()),
            1 => Lattice::dn_star(n, self.number()),
            2 => Lattice::e8(self.number()),
            3 => {
                let half = self.matrix(n, n);
                let (gram, estimate) = (half.dot(&half.t()), self.matrix(1, n));
                if let Ok(best) = options.integer_least_squares(gram.view(), estimate.row(0), 3) {
                    assert!(best.distances_sq.iter().is_sorted() && best.distances_sq[0] >= 0.0);
                }
                options.general_from_gram(gram.view())
            }
            _ => {
                let basis = self.matrix(n, n + kind - 4);
                check_without_handle(options, basis.view());
                options.general(basis.view())
            }
        }
    }

    /// A convolution within some bounds agrees with its own LLRs, and with its matrix. `None` if a call was refused.
    fn check_convolution(&mut self) -> Option<()> {
        let (_, inputs, options) = (self.byte(), 1 + self.below(2), Options::new().node_limit(NODE_LIMIT));
        let (length, step, symbols) = (inputs + self.below(5), inputs + self.below(2), 1 + self.below(45));
        let lattice = options.convolution(self.matrix(inputs, length).view(), step, symbols).ok()?;
        let (n, pattern) =
            (lattice.dimension(), [0; 3].map(|_| [self.below(9) as i64 - 4, [1, 1, 3, 0][self.below(4)]]));
        let period = 1 + self.below(3);
        let lower: Vec<_> = (0..n).map(|i| pattern[i % period][0]).collect();
        let upper: Vec<_> = (0..n).map(|i| lower[i] + pattern[i % period][1]).collect();
        let (bounds, target) =
            (Bounds { lower: &lower, upper: &upper }, self.matrix(1, lattice.ambient_dimension()));
        let target = target.row(0).mapv(|entry| if entry.is_finite() { entry } else { 0.0 });
        let found = unless_refused(lattice.decode_bounded(target.view(), bounds))?;
        assert!((0..n).all(|i| (lower[i]..=upper[i]).contains(&found.coefficients[i])));
        let llrs = unless_refused(lattice.decode_soft(target.view(), bounds, 0.5))?;
        let levels =
            (0..n).flat_map(|i| (0..(upper[i] - lower[i]).count_ones()).rev().map(move |bit| (i, bit)));
        for ((i, bit), llr) in levels.zip(llrs) {
            let level = found.coefficients[i] - lower[i];
            assert!(
                llr * if (level ^ level >> 1) >> bit & 1 == 0 { -1.0 } else { 1.0 }
                    <= 1e-9 * found.distance_sq
            );
        }
        if n <= 24 {
            let other = unless_refused(
                options.general(lattice.basis().unwrap().view()).ok()?.decode_bounded(target.view(), bounds),
            )?;
            assert!(
                other.distance_sq == found.distance_sq
                    || (other.distance_sq / found.distance_sq - 1.0).abs() <= 2e-9,
                "{target} in {:?}",
                lattice.basis()
            );
        }
        Some(())
    }

    fn lattice(&mut self) -> Result<Lattice> {
        if self.0.first().is_some_and(|&byte| byte >= FIRST_GENERAL) {
            return self.general();
        }
        let (kind, n, small) = (self.below(9), 1 + self.below(24), 1 + self.below(6));
        match kind {
            0 => self.graph(n),
            1 => Lattice::from_selling(self.graph(n)?.selling()?.view()),
            2 => Lattice::new((self.graph(n)?.superbasis()? * self.number()).view()),
            3 => Lattice::new(self.matrix(small + 1, small + n % 2).view()),
            4 => Lattice::from_basis(self.matrix(small, small + n % 2).view()),
            5 => Lattice::from_gram(
                Some(self.matrix(small, small)).map(|half| &half + &half.t()).unwrap().view(),
            ),
            6 => {
                let mut basis = self.graph(small + n % 4)?.basis()?;
                for _ in 0..self.below(20) {
                    let (source, to) =
                        (basis.row(self.below(basis.nrows())).to_owned(), self.below(basis.nrows()));
                    basis.row_mut(to).scaled_add(f64::from(self.byte() as i8 / 16), &source);
                }
                Lattice::from_basis(basis.view())
            }
            7 => Lattice::an_star(n, self.number()),
            _ => Lattice::an(n, self.number()),
        }
    }
}

/// A lattice for each target agrees with a handle, and reduction keeps the rank. The transpose has dependent vectors.
fn check_without_handle(options: Options, basis: ArrayView2<f64>) {
    let targets = basis.mapv(|entry| entry.abs().sqrt() + entry / 2.0);
    let each = options
        .decode_each(basis.insert_axis(Axis(0)), targets.view().insert_axis(Axis(0)), Point::Closest, 1)
        .unwrap();
    if let Ok(expected) = options.general(basis).and_then(|lattice| lattice.decode_batch(targets.view(), 1))
        && each.status != Err(Error::NotProved)
    {
        assert_eq!(each.status, Ok(()), "{basis}");
        for ((found, least), target) in
            each.distances_sq.iter().zip(expected.distances_sq).zip(targets.rows())
        {
            assert!(
                (found - least).abs() <= 2e-9 * least + 1e-24 * target.dot(&target),
                "{found} for {least} in {basis}"
            );
        }
    }
    for vectors in [basis, basis.t()] {
        match options.reduce(vectors, Reduction::Hkz) {
            Ok(found) => assert!(found.basis.nrows() <= basis.nrows()),
            Err(error) => assert_ne!(error, Error::Internal),
        }
    }
}

/// The value, unless a call gave one of the refusals that a decodable target may still meet.
fn unless_refused<T>(outcome: Result<T>) -> Option<T> {
    match outcome {
        Err(
            Error::NotProved
            | Error::TooFar { .. }
            | Error::Imprecise { .. }
            | Error::Scale { .. }
            | Error::BasisNotObtuse,
        ) => None,
        other => Some(other.unwrap()),
    }
}

/// Returns how many decodes, bounded decodes, lists and convolutions it could check.
pub fn check(bytes: &[u8]) -> [usize; 4] {
    let mut input = Input(bytes);
    if bytes.first().is_some_and(|&byte| byte >= FIRST_CONVOLUTION) {
        return [0, 0, 0, input.check_convolution().is_some().into()];
    }
    let [mut decodes, mut boxes, mut lists] = [0; 3];
    let Ok(lattice) = input.lattice() else { return [0; 4] };
    let weights = || lattice.selling_edges().unwrap().into_iter().map(|edge| edge.weight);
    let precise = !lattice.has_superbasis()
        || weights().fold(0.0, f64::max) <= WEIGHT_RANGE * weights().fold(f64::INFINITY, f64::min);
    assert!(lattice.log_volume().unwrap().is_finite());

    let targets = input.matrix(5, lattice.ambient_dimension());
    let batch = lattice.decode_batch(targets.view(), 1);
    for (index, target) in targets.rows().into_iter().enumerate() {
        let narrow: Array1<f32> = target.mapv(|entry| entry as f32);
        assert!(lattice.decode(narrow.view()).map_or(true, |closest| !closest.distance_sq.is_nan()));
        let Ok(closest) = lattice.decode(target) else {
            assert!(batch.is_err());
            continue;
        };
        assert!(batch.as_ref().map_or(true, |batch| batch.coefficients.row(index) == closest.coefficients));
        decodes += 1;
        boxes += check_bounded(&lattice, &closest, target, precise);
        if !lattice.has_superbasis() {
            for other in unless_refused(lattice.decode_list(target, 2, None)).into_iter().flatten() {
                lists += 1;
                assert!(
                    other.distance_sq >= closest.distance_sq * (1.0 - 1e-9),
                    "{target} in {:?}",
                    lattice.basis()
                );
            }
            continue;
        }
        let certified = lattice.decode_certified(target);
        let verdict =
            certified.and_then(|(_, flow)| lattice.verify(target, closest.coefficients.view(), flow.view()));
        assert!(verdict.is_ok() || !precise, "{verdict:?} for {target} in {:?}", lattice.superbasis());
    }
    [decodes, boxes, lists, 0]
}

/// A box that holds the closest point has nothing closer, and one that leaves it out is obeyed. Returns how many it checked.
fn check_bounded(lattice: &Lattice, closest: &Closest, target: ArrayView1<f64>, precise: bool) -> usize {
    let mut count = 0;
    for shift in [-1, 5] {
        let side =
            |width: i64| closest.coefficients.mapv(|value| value.saturating_add(shift + width)).to_vec();
        let (lower, upper) = (side(0), side(3));
        let Some(found) =
            unless_refused(lattice.decode_bounded(target, Bounds { lower: &lower, upper: &upper }))
        else {
            continue;
        };
        count += 1;
        assert!((0..lower.len()).all(|i| (lower[i]..=upper[i]).contains(&found.coefficients[i])));
        let is_exact = precise && shift < 0 && lattice.deviation() == 0.0;
        assert!(!is_exact || found.distance_sq <= closest.distance_sq * (1.0 + 1e-9));
    }
    count
}
