//! Blocks whose records do not fit, whose trellis is too large, or whose numbers are.

use vfk::{Error, Options, Outputs};

use super::channel::{Channel, Ranges, assert_agrees};
use crate::support::random::Random;

/// Known symbols cut a block into pieces, which must decode as they do alone. The whole takes several segments.
#[test]
fn a_long_block_decodes_as_its_pieces_do() {
    const TAPS: [f64; 5] = [0.227, 0.46, 0.688, 0.46, 0.227];
    let random = &mut Random(30);
    for (levels, piece, count) in [(2, 50_000, 20), (4, 5000, 20)] {
        let n = piece * count;
        let mut ranges = Ranges::pam(n, levels);
        (0..n).filter(|i| i % piece >= piece - 4).for_each(|i| ranges.upper[i] = 0);
        let channel = Channel::real(&TAPS, n);
        let target = channel.send(&ranges.draw(random), 0.15, random);
        let (whole, short) =
            (channel.lattice(Options::new()), Channel::real(&TAPS, piece).lattice(Options::new()));
        let word = whole.decode_bounded(target.view(), ranges.bounds()).unwrap().coefficients.to_vec();
        let llrs = whole.decode_soft(target.view(), ranges.bounds(), 0.5).unwrap().to_vec();
        let own = vfk::Bounds { lower: &ranges.lower[..piece], upper: &ranges.upper[..piece] };
        for (index, (word, llrs)) in
            word.chunks(piece).zip(llrs.chunks(llrs.len() / count)).enumerate().step_by(6)
        {
            let target = target.slice(ndarray::s![index * piece..(index + 1) * piece + 4]);
            assert_eq!(short.decode_bounded(target, own).unwrap().coefficients.to_vec(), word);
            let alone = short.decode_soft(target, own, 0.5).unwrap();
            assert!(alone.iter().zip(llrs).all(|(alone, llr)| (alone - llr).abs() < 1e-10));
        }
        assert!(whole.bounded_workspace_size::<f64>().unwrap() < 500 * n);
    }
}

/// A limit of one node rules the trellis out, and a search could prove nothing with it.
#[test]
fn an_obtuse_channel_takes_cuts() {
    let random = &mut Random(31);
    for taps in
        [&[1.0, -1.0][..], &[0.78, 0.62], &[1.0, -0.3, -0.4], &[1.0, 0.3, -0.4], &[1.0, 0.0, 0.0, 0.7]]
    {
        let (channel, mut ranges) = (Channel::real(taps, 300), Ranges::pam(300, 4));
        (0..300).step_by(23).for_each(|i| [ranges.lower[i], ranges.upper[i]] = [1, 2]);
        let target = channel.send(&ranges.draw(random), 0.5, random);
        let least = channel.least_by_level(&target, &ranges)[0].iter().copied().fold(f64::INFINITY, f64::min);
        let found = channel
            .lattice(Options::new().node_limit(1))
            .decode_bounded(target.view(), ranges.bounds())
            .unwrap();
        assert!(
            ranges.hold(found.coefficients.as_slice().unwrap())
                && (found.distance_sq / least - 1.0).abs() < 1e-9
        );
    }
}

/// The echo makes 4^30 states. It also makes 30 channels of two taps, each of every 30th symbol.
#[test]
fn a_late_echo_gives_the_llrs_of_its_interleaved_channels() {
    let random = &mut Random(32);
    let mut taps = [0.0; 31];
    [taps[0], taps[30]] = [1.0, 0.8];
    let (channel, ranges) = (Channel::real(&taps, 150), Ranges::pam(150, 4));
    let target = channel.send(&ranges.draw(random), 0.4, random);
    let own = |first: usize| target.slice(ndarray::s![first..;30]).to_owned();
    let alone: Vec<_> = (0..30)
        .map(|first| Channel::real(&[1.0, 0.8], 5).least_by_level(&own(first), &Ranges::pam(5, 4)))
        .collect();
    let best: Vec<_> =
        alone.iter().map(|least| least[0].iter().copied().fold(f64::INFINITY, f64::min)).collect();
    let total: f64 = best.iter().sum();
    let least: Vec<Vec<_>> = (0..150)
        .map(|i| alone[i % 30][i / 30].iter().map(|cost| cost + total - best[i % 30]).collect())
        .collect();
    assert_agrees(&channel.lattice(Options::new()), &channel, &target, &ranges, &least);
}

#[test]
fn wide_and_far_ranges_are_exact() {
    let random = &mut Random(33);
    for (taps, noise) in [(&[1.0, -0.6][..], 0.3), (&[1.0, 0.5, 0.3], 0.01)] {
        let channel = Channel::real(taps, 200);
        let lattice = channel.lattice(Options::new());
        let sent = Ranges::pam(200, 1 << 30).draw(random);
        let target = channel.send(&sent, noise, random);
        let near = Ranges {
            lower: sent.iter().map(|level| level - 2).collect(),
            upper: sent.iter().map(|level| level + 2).collect(),
        };
        let expected = lattice.decode_bounded(target.view(), near.bounds()).unwrap();
        for ranges in
            [Ranges::pam(200, 1 << 30), Ranges { lower: vec![i64::MIN; 200], upper: vec![i64::MAX; 200] }]
        {
            assert_eq!(lattice.decode_bounded(target.view(), ranges.bounds()).unwrap(), expected);
        }
    }
}

#[test]
fn a_channel_with_too_many_states_is_searched() {
    let random = &mut Random(34);
    let taps: Vec<_> = (0..24).map(|lag| 0.6_f64.powi(lag) * if lag % 3 == 2 { -1.0 } else { 1.0 }).collect();
    let (channel, ranges) = (Channel::real(&taps, 70), Ranges::pam(70, 2));
    let lattice = channel.lattice(Options::new());
    let general = vfk::Lattice::general(channel.matrix().view()).unwrap();
    // The second target is far outside the box.
    for gain in [1.0, 40.0] {
        let target = (channel.send(&ranges.draw(random), 0.1, random) - channel.point(&[1; 70]) / 2.0) * gain
            + channel.point(&[1; 70]) / 2.0;
        let [own, other] = [&lattice, &general]
            .map(|lattice| lattice.decode_bounded(target.view(), ranges.bounds()).unwrap());
        assert_eq!(own.coefficients, other.coefficients);
        let [own, other] = [&lattice, &general]
            .map(|lattice| lattice.decode_soft(target.view(), ranges.bounds(), 0.5).unwrap());
        assert!((own - other).iter().all(|gap| gap.abs() < 1e-8));
    }

    let (channel, ranges) = (Channel::real(&taps, 20_000), Ranges::pam(20_000, 4));
    let sent = ranges.draw(random);
    let target = channel.send(&sent, 0.08, random);
    let lattice = channel.lattice(Options::new().node_limit(100_000));
    let mut found = vec![0; 20_000];
    let outputs = Outputs { coefficients: Some(&mut found), ..Outputs::default() };
    assert_eq!(
        lattice.decode_bounded_into(target.as_slice().unwrap(), ranges.bounds(), outputs),
        Err(Error::NotProved)
    );
    assert_eq!(found, sent);
    assert_eq!(lattice.decode_soft(target.view(), ranges.bounds(), 0.5), Err(Error::NotProved));
}

#[test]
fn a_huge_sample_spoils_nothing_beyond_its_neighbours() {
    let random = &mut Random(35);
    let (channel, ranges) = (Channel::real(&[0.8, 0.5, 0.3], 400), Ranges::pam(400, 4));
    let lattice = channel.lattice(Options::new());
    let sent = ranges.draw(random);
    let mut target = channel.send(&sent, 0.02, random);
    target[200] = 1e30;
    let found = lattice.decode_bounded(target.view(), ranges.bounds()).unwrap().coefficients.to_vec();
    assert!(found[198..=200] == [3; 3] && found[..180] == sent[..180] && found[220..] == sent[220..]);
    target[200] = 1e200;
    assert_eq!(lattice.decode_bounded(target.view(), ranges.bounds()), Err(Error::TooFar { index: 0 }));
}

/// Such a target overflows the cost of some layers only, so every path through the layers above them is a dead end.
#[test]
fn a_search_whose_costs_overflow_ends() {
    let random = &mut Random(36);
    let vectors = random.matrix(40, 40);
    let ranges = Ranges::pam(40, 4);
    let lattice = Options::new().node_limit(20_000).general(vectors.view()).unwrap();
    for vector in vectors.rows() {
        let target = &vector * 1e160;
        assert_eq!(lattice.decode_bounded(target.view(), ranges.bounds()), Err(Error::TooFar { index: 0 }));
        assert_eq!(lattice.decode_soft(target.view(), ranges.bounds(), 0.5), Err(Error::TooFar { index: 0 }));
    }
}
