// Times large graphs beside the best peer for each, stops if an answer differs, and writes CSV in
// milliseconds.
//
//     graphs SEED FAMILY:SIZE:KIND...      such as image:512:lake, grid:256:noisy or volume:64:scan
//
// A family whose name starts with `lone-` runs without a peer. So do the graphs of so many vertices: `ladder`
// and `hubs`, whose kind is ignored, and `prism`, `wheel` and `torus`, whose kind is `circulation` or
// `shortest`.
#include <sys/resource.h>

#include <vfk.hpp>

#include "peers/dual_flow.hpp"
#include "peers/graph_cut.hpp"
#include "scenes.hpp"
#include "timing.hpp"

struct Result {
    size_t samples;
    double peer = INFINITY, vfk, threads = INFINITY, bytes = INFINITY;
};

static double peak_bytes() {
    rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return 1024 * double(usage.ru_maxrss);
}

static Vector target_of(const Graph &graph, Vector offsets) {
    for (size_t e = 0; e < offsets.size(); e++) offsets[e] *= std::sqrt(graph.weights[e]);
    return offsets;
}

// A graph is decoded once, so creating and freeing count too.
static void decode(const Graph &graph, const Vector &target, Integers &turns) {
    vfk::lattice::from_graph(graph.vertices, graph.ends, graph.weights)
        .decode(target, {turns.data(), graph.vertices - 1});
}

static void unwrap(const Scene &scene, size_t threads, Vector &unwrapped) {
    const vfk_unwrap_options options{sizeof options, scene.periodic_axes, threads, nullptr, nullptr, 0};
    insist(vfk_unwrap_phase_with_options(scene.radians.data(), scene.weights.data(), scene.shape.data(), 3,
                                         &options, unwrapped.data()) == VFK_OK,
           "vfk could not unwrap");
}

static Result compare(const Scene &scene, bool as_graph) {
    const auto &[graph, offsets] = scene.graph();
    const Vector target = target_of(graph, offsets);
    Vector unwrapped(graph.vertices);
    Integers theirs(graph.vertices), ours(graph.vertices);
    const Vector times = race({
        [&, &graph = graph, &offsets = offsets] {
            scene.shape[0] == 1 ? DualFlow(scene.shape[1], graph.weights, offsets).unwrap(theirs.data())
                                : GraphCut(graph).match(offsets, theirs.data());
        },
        [&, &graph = graph] { as_graph ? decode(graph, target, ours) : unwrap(scene, 1, unwrapped); },
    });
    double costs[2] = {};
    for (size_t at = 0; at < ours.size() && !as_graph; at++)
        ours[at] = std::llround((unwrapped[at] - scene.radians[at]) / (2 * M_PI));
    for (size_t k = 0; k < 2 * offsets.size(); k++) {
        const Integers &turns = k % 2 ? ours : theirs;
        const size_t e = k / 2;
        costs[k % 2] +=
            graph.weights[e] *
            std::pow(offsets[e] - double(turns[graph.ends[2 * e]] - turns[graph.ends[2 * e + 1]]), 2);
    }
    insist(std::abs(costs[1] / costs[0] - 1) <= 1e-9, "the answers differ");
    return {graph.vertices, times[0], times[1]};
}

// The memory is right only for the first row of a run, whose peak is its own.
static Result alone(const Scene &scene) {
    Vector one(scene.radians.size()), two(one.size());
    const double before = peak_bytes(), first = microseconds([&] { unwrap(scene, 1, one); });
    Result result{one.size(), INFINITY, first, INFINITY, (peak_bytes() - before) / double(one.size())};
    if (first < 2e6) result.vfk = race({[&] { unwrap(scene, 1, one); }})[0];
    if (scene.shape[0] > 1)
        result.threads = race({[&] { unwrap(scene, 2, two); }})[0], insist(one == two, "the threads differ");
    return result;
}

static Result alone_as_graph(const Scene &scene) {
    const auto [graph, offsets] = scene.graph();
    const Vector target = target_of(graph, offsets);
    Integers turns(graph.vertices);
    return {graph.vertices, INFINITY, race({[&, &graph = graph] { decode(graph, target, turns); }})[0]};
}

// A ladder, or many paths of two edges between two hubs, with a Gaussian target.
static Result plain_graph(bool is_ladder, size_t vertices, Dice &dice) {
    Graph graph{vertices, {}, {}};
    for (size_t at = 2; at < vertices; at++) {
        graph.join(is_ladder ? at - 2 : 0, at, 1);
        if (!is_ladder || at % 2) graph.join(is_ladder ? at - 1 : 1, at, 1);
    }
    graph.join(0, 1, 1);
    Vector target(graph.weights.size());
    for (double &entry : target) entry = dice.normal();
    Integers turns(vertices);
    return {vertices, INFINITY, race({[&] { decode(graph, target, turns); }})[0]};
}

// A graph of equal weights that is alike all round: its shortest vector, or a target that runs round its
// rings.
static Result round_graph(const std::string &family, size_t vertices, bool is_shortest) {
    Graph graph{vertices, {}, {}};
    const size_t ring = family == "wheel"   ? vertices - 1
                        : family == "prism" ? vertices / 2
                                            : size_t(std::sqrt(vertices));
    const size_t on_rings = vertices / ring * ring;
    for (size_t at = 0; at < on_rings; at++) graph.join(at, at - at % ring + (at + 1) % ring, 1);
    for (size_t at = 0; at < (family == "torus" ? vertices : ring); at++)
        graph.join(at, family == "wheel" ? ring : (at + ring) % vertices, 1);
    Vector target(graph.weights.size());
    std::fill_n(target.begin(), on_rings, 1.3);
    Integers turns(vertices);
    const auto lattice = vfk::lattice::from_graph(vertices, graph.ends, graph.weights);
    return {vertices, INFINITY,
            race({[&] { is_shortest ? void(lattice.shortest_vector()) : decode(graph, target, turns); }})[0]};
}

int main(int argc, char **argv) {
    insist(argc > 2, "usage: graphs SEED FAMILY:SIZE:KIND...");
    std::puts("family,size,kind,samples,peer,vfk,threads,bytes");
    for (int k = 2; k < argc; k++) {
        char name[16], kind[16];
        size_t size;
        insist(std::sscanf(argv[k], "%15[^:]:%zu:%15s", name, &size, kind) == 3 && size >= 16,
               "a row is FAMILY:SIZE:KIND, from size 16");
        std::fprintf(stderr, "bench: %s\n", argv[k]);
        const bool is_lone = std::string(name).rfind("lone-", 0) == 0;
        const std::string family = name + (is_lone ? 5 : 0);
        Dice dice{std::mt19937_64(std::strtoull(argv[1], nullptr, 10) << 32 | size)};
        const auto scene = [&] { return Scene(family == "volume" ? size / 8 : 1, size, kind, dice); };
        const Result result = family == "ladder" || family == "hubs"
                                  ? plain_graph(family == "ladder", size, dice)
                              : family == "prism" || family == "wheel" || family == "torus"
                                  ? round_graph(family, size, kind == std::string("shortest"))
                              : is_lone ? (family == "grid" ? alone_as_graph : alone)(scene())
                                        : compare(scene(), family == "grid");
        std::printf("%s,%zu,%s,%zu,%.5g,%.5g,%.5g,%.4g\n", name, size, kind, result.samples,
                    result.peer / 1e3, result.vfk / 1e3, result.threads / 1e3, result.bytes);
    }
}
