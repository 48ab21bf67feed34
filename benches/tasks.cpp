// Measures what has no peer, and writes the rows of a table.
#include <vfk.hpp>

#include "timing.hpp"
#include "workloads.hpp"

static Dice dice{std::mt19937_64(1)};

static Matrix random_superbasis(const char *family, size_t n) {
    return make_superbasis(make_graph(family, n, dice), dice);
}

static void creation() {
    const Matrix superbasis = random_superbasis("dense", 512);
    std::printf("| Create a dense lattice, n = 512 | %.0f ms |\n",
                race({[&] { vfk::lattice::from_superbasis(superbasis.entries, 512, 512); }})[0] / 1e3);
    for (const auto &[name, make] : {std::pair{"Z^n", vfk::lattice::zn},
                                     {"A_n", vfk::lattice::an},
                                     {"A_n*", vfk::lattice::an_star},
                                     {"D_n", vfk::lattice::dn}}) {
        const vfk::lattice lattice = make(1000000, 1);
        Vector target(lattice.ambient_dimension());
        Integers found(lattice.dimension());
        for (double &entry : target) entry = dice.uniform(-50, 50);
        std::printf("| Decode in %s, n = 1,000,000 | %.1f ms |\n", name,
                    race({[&] { lattice.decode(target, found); }})[0] / 1e3);
    }
}

static void long_block() {
    const size_t n = 1000000;
    const auto channel = vfk::lattice::convolution(Vector{0.227, 0.46, 0.688, 0.46, 0.227}, n);
    Integers lower(n), upper(n, 1), bits(n);
    for (int64_t &bit : bits) bit = int64_t(dice.below(2));
    Vector received = channel.point(bits);
    for (double &sample : received) sample += 0.1 * dice.normal();
    const Vector times = race({[&] { channel.decode_bounded(received, lower, upper, bits); },
                               [&] { channel.decode_soft(received, lower, upper, 0.01); }});
    std::printf("| A million symbols of 2-PAM through five taps | %.0f ms; with LLRs, %.0f ms |\n",
                times[0] / 1e3, times[1] / 1e3);
}

static void reduction(const char *family, size_t n) {
    enum { TRIALS = 100 };
    int found = 0;
    Vector times;
    for (int trial = 0; trial < TRIALS; trial++) {
        Matrix basis = random_superbasis(family, n);
        for (size_t k = 0; k < 6 * n; k++) {
            const size_t to = dice.below(n);
            basis.add(to, dice.below(2) ? 1 : -1, basis[(to + 1 + dice.below(n - 1)) % n]);
        }
        vfk_lattice *lattice;
        times.push_back(
            microseconds([&] { found += vfk_create_from_basis(basis[0], n, n, &lattice) == VFK_OK; }) / 1e3);
        vfk_free(lattice);
    }
    std::sort(times.begin(), times.end());
    std::printf("| Find the superbasis after 6n random row additions, %s, n = %zu | %d of %d; median %.3g "
                "ms, slowest %.3g ms |\n",
                family, n, found, TRIALS, times[TRIALS / 2], times.back());
}

static void bounds(bool channel) {
    const size_t n = 64, count = 500;
    const Matrix superbasis = random_superbasis("dense", n),
                 targets = make_targets(superbasis, channel, count, dice, -0.5, 3.5);
    const auto lattice = vfk::lattice::from_superbasis(superbasis.entries, n, n);
    Integers lower(n, 0), upper(n, 3), found(n);
    const Vector times = race({
        [&] {
            for (size_t t = 0; t < count; t++) lattice.decode(vfk::reals(targets[t], n), found);
        },
        [&] {
            for (size_t t = 0; t < count; t++)
                lattice.decode_bounded(vfk::reals(targets[t], n), lower, upper, found);
        },
    });
    std::printf("| 4-PAM over an unbounded decode, dense, n = 64, %s targets | %.2f times |\n",
                channel ? "channel" : "uniform", times[1] / times[0]);
}

// Two complete graphs, joined by two edges of this weight.
static double decode_clusters(double joint) {
    const size_t n = 64, count = 500;
    Graph graph{n + 1, {}, {}};
    for (size_t to = 0; to <= n; to++)
        for (size_t from = to % 2; from < to; from += 2) graph.join(from, to, dice.uniform(0.5, 1));
    for (const size_t from : {0, 2}) graph.join(from, from + 1, joint);
    const Matrix superbasis = make_superbasis(graph, dice),
                 targets = make_targets(superbasis, false, count, dice);
    const auto lattice = vfk::lattice::from_superbasis(superbasis.entries, n, n);
    Integers found(n * count);
    return race({[&] { lattice.decode_batch(targets.entries, found, {}, {}, 1); }})[0];
}

static void giving_up(size_t n, size_t m) {
    Matrix basis(n, m);
    for (double &entry : basis.entries) entry = dice.normal();
    vfk_lattice *lattice;
    const double time = microseconds(
        [&] { insist(vfk_create_from_basis(basis[0], n, m, &lattice) == VFK_NOT_FOUND, "it was found"); });
    std::printf("| Give up the search on a Gaussian basis, %zu x %zu | %.2f s |\n", n, m, time / 1e6);
}

static void general_creation(size_t n) {
    Vector times;
    while (times.size() < (n < 100 ? 21 : 3)) {
        const Matrix basis = make_gaussian(n, dice);
        times.push_back(race({[&] { vfk::lattice::general({basis[0], n * n}, n, n); }})[0] / 1e3);
    }
    std::sort(times.begin(), times.end());
    std::printf("| Create a general lattice, Gaussian, n = %zu | median %.3g ms, slowest %.3g ms |\n", n,
                times[times.size() / 2], times.back());
}

static void default_limit(size_t n) {
    const Matrix basis = make_gaussian(n, dice), target = make_targets(basis, false, 1, dice);
    const auto lattice = vfk::lattice::general({basis[0], n * n}, n, n);
    const double time = microseconds([&] {
        insist(vfk_decode(lattice.get(), target[0], nullptr, nullptr, nullptr) == VFK_NOT_PROVED,
               "it was proved");
    });
    std::printf("| Reach the default limit on nodes, Gaussian, n = %zu | %.1f s |\n", n, time / 1e6);
}

int main() {
    creation();
    long_block();
    for (const auto &[family, n] :
         {std::pair{"dense", 3}, {"sparse", 12}, {"ring", 12}, {"sparse", 32}, {"dense", 64}})
        reduction(family, size_t(n));
    giving_up(16, 4096);
    giving_up(64, 64);
    for (const bool channel : {true, false}) bounds(channel);
    std::printf("| Two clusters joined by weights of 1e-9, over the same joined by weights of 1, n = 64 | "
                "%.1f times |\n",
                decode_clusters(1e-9) / decode_clusters(1));
    for (const size_t n : {8, 9, 16, 32, 100}) general_creation(n);
    for (const size_t n : {64, 512}) default_limit(n);
}
