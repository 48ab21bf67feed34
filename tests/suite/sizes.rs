//! Programs may have set aside the bytes that version 1.0 asked for. No size may grow past those.

use vfk::Lattice;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Path,
    Ring,
    Chords,
    Dense,
}
use Kind::*;

/// As a graph and as a Selling matrix: the workspace in f64 and f32, then the bounded one in each.
const RELEASED: [(Kind, u32, [[usize; 4]; 2]); 10] = [
    (Ring, 3, [[288, 256, 672, 576], [192, 192, 864, 800]]),
    (Ring, 12, [[1024, 608, 2176, 1312], [960, 608, 5280, 2912]]),
    (Dense, 2, [[288, 256, 672, 576], [192, 192, 768, 704]]),
    (Dense, 4, [[1024, 736, 1184, 800], [288, 192, 1568, 960]]),
    (Dense, 7, [[1728, 1184, 1952, 1248], [352, 192, 2144, 1216]]),
    (Dense, 12, [[4448, 2848, 4672, 2976], [21856, 11360, 22080, 11488]]),
    (Dense, 40, [[38656, 24800, 39328, 25152], [18272, 10432, 19968, 11328]]),
    (Chords, 12, [[1984, 1280, 2464, 1440], [21856, 11360, 22080, 11488]]),
    (Chords, 100, [[14656, 9376, 17600, 10208], [14656, 9408, 182112, 92800]]),
    (Path, 9, [[512, 352, 1696, 1216], [512, 352, 3424, 2368]]),
];

#[test]
fn no_workspace_has_grown() {
    for (kind, n, released) in RELEASED {
        let is_edge = |&[i, j]: &[u32; 2]| {
            kind == Dense || j == i + 1 || kind != Path && [i, j] == [0, n] || kind == Chords && j == i + 3
        };
        let ends: Vec<_> = (0..=n).flat_map(|j| (0..j).map(move |i| [i, j])).filter(is_edge).collect();
        let weights: Vec<_> = (0..ends.len()).map(|edge| 1.0 + (edge % 5) as f64 / 4.0).collect();
        let graph = Lattice::from_graph(n as usize + 1, &ends, &weights).unwrap();
        let matrix = Lattice::from_selling(graph.selling().unwrap().view()).unwrap();
        for (lattice, released) in [graph, matrix].iter().zip(released) {
            let sizes = [
                lattice.workspace_size::<f64>(),
                lattice.workspace_size::<f32>(),
                lattice.bounded_workspace_size::<f64>(),
                lattice.bounded_workspace_size::<f32>(),
            ];
            let sizes = sizes.map(Result::unwrap);
            assert!((0..4).all(|k| sizes[k] <= released[k]), "{kind:?} {n}: {sizes:?} for {released:?}");
        }
    }
}
