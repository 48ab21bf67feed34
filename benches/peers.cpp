// Times vfk beside its peers on the same targets, stops if an answer differs, and writes CSV.
//
//     peers SEED FAMILY:SIZE:TARGETS...      such as dense:64:uniform or sparse:16:channel
#include <vfk.h>

#include <climits>
#include <numeric>

#include "peers/fplll.hpp"
#include "peers/graph_cut.hpp"
#include "peers/sphere.hpp"
#include "timing.hpp"

static void ok(vfk_status status) { insist(status == VFK_OK, vfk_last_error()); }

static double distance_sq(const Matrix &superbasis, const double *target, const int64_t *coefficients) {
    Matrix residual(1, superbasis.columns);
    residual.add(0, 1, target);
    for (size_t i = 0; i < superbasis.columns; i++) residual.add(0, -double(coefficients[i]), superbasis[i]);
    return inner(residual[0], residual[0], superbasis.columns);
}

// The worst target's time over the mean. Targets are timed one by one in the order of a pass, and each time
// is the least of three passes, which leaves out interruptions. What reading the clock takes is subtracted.
static double slowest_over_mean(const vfk_lattice *lattice, const Matrix &targets, Integers &found) {
    Vector times(targets.rows, INFINITY);
    double clock = INFINITY;
    for (size_t k = 0; k < 3 * targets.rows; k++) {
        const size_t t = k % targets.rows;
        times[t] = std::min(times[t], microseconds([&] {
                                ok(vfk_decode(lattice, targets[t], found.data(), nullptr, nullptr));
                            }));
        clock = std::min(clock, microseconds([] {}));
    }
    const double mean = std::accumulate(times.begin(), times.end(), 0.0) / double(times.size());
    return (*std::max_element(times.begin(), times.end()) - clock) / (mean - clock);
}

// The least that a decode does: the target times the dual basis, and the result times the Selling matrix.
static double two_products(const Matrix &dual, const Matrix &targets) {
    const size_t n = dual.columns;
    Matrix other = dual, products(2, n);
    const auto multiply = [n](const Matrix &matrix, const double *vector, double *product) {
        constexpr size_t STRIP = 32;
        const size_t whole = n - n % STRIP;
        for (size_t first = 0; first < whole; first += STRIP) {
            double sums[STRIP] = {};
            for (size_t i = 0; i < n; i++)
#pragma omp simd
                for (size_t k = 0; k < STRIP; k++) sums[k] += vector[i] * matrix[i][first + k];
            std::copy_n(sums, STRIP, product + first);
        }
        for (size_t i = whole; i < n; i++) product[i] = inner(matrix[i], vector, n);
        asm volatile("" : : "r"(product) : "memory");
    };
    return race({[&] {
               for (size_t t = 0; t < targets.rows; t++) {
                   multiply(dual, targets[t], products[0]);
                   multiply(other, products[0], products[1]);
               }
           }})[0] /
           double(targets.rows);
}

static Vector compare_vectors(const std::string &family, size_t n, bool channel, Dice &dice) {
    const bool is_general = family == "gauss" || family == "gauss-bkz";
    const Graph graph = is_general ? Graph{n + 1, {}, {}} : make_graph(family, n, dice);
    const Matrix superbasis = is_general ? make_gaussian(n, dice) : make_superbasis(graph, dice),
                 dual = Factors(superbasis, n).dual();
    const size_t count = std::clamp<size_t>(1000000 / (n * n) / (is_general && n > 24 ? 16 : 1), 8, 40000);
    const Matrix targets = make_targets(superbasis, channel, count, dice);
    const std::vector<float> narrow(targets.entries.begin(), targets.entries.end());
    vfk_lattice *lattice;
    ok((is_general ? vfk_create_general : vfk_create)(superbasis[0], n, n, &lattice));
    Reduced reduced(superbasis, family == "gauss-bkz");
    GraphCut graph_cut(graph);
    Sphere sphere(reduced);
    Fplll fplll(reduced);

    enum { CUT, SPHERE, FPLLL, SINGLE, BATCH, THREADS, SINGLE_F32, BATCH_F32, RIVALS };
    std::vector<Integers> found(RIVALS, Integers(count * n));
    const long budget = is_general ? LONG_MAX : std::max<long>(2000000, long(200 * n * n));
    bool ends = true; // fplll has no budget, so it runs only where the sphere decoder ends.
    const auto each = [&](int rival, auto decode) {
        return [&, rival, decode] {
            for (size_t t = 0; t < count; t++) decode(targets[t], &found[rival][t * n]);
        };
    };
    const auto batch = [&](int rival, size_t threads) {
        return [&, rival, threads] {
            ok(vfk_decode_batch(lattice, targets[0], count, found[rival].data(), nullptr, nullptr, threads));
        };
    };
    Vector times = race({
        each(CUT,
             [&](const double *y, int64_t *u) {
                 if (!is_general) graph_cut.decode(dual, y, u);
             }),
        each(SPHERE, [&](const double *y, int64_t *u) { ends = ends && sphere.decode(y, u, budget); }),
        each(FPLLL,
             [&](const double *y, int64_t *u) {
                 if (ends && n < FPLLL_MAX_ENUM_DIM) fplll.decode(y, u);
             }),
        each(SINGLE, [&](const double *y, int64_t *u) { ok(vfk_decode(lattice, y, u, nullptr, nullptr)); }),
        batch(BATCH, 1),
        batch(THREADS, 2),
        [&] {
            for (size_t t = 0; t < count; t++)
                ok(vfk_decode_f32(lattice, &narrow[t * n], &found[SINGLE_F32][t * n], nullptr, nullptr));
        },
        [&] {
            ok(vfk_decode_batch_f32(lattice, narrow.data(), count, found[BATCH_F32].data(), nullptr, nullptr,
                                    1));
        },
    });
    if (is_general) times[CUT] = INFINITY;
    if (!ends) times[SPHERE] = INFINITY;
    if (!ends || n >= FPLLL_MAX_ENUM_DIM) times[FPLLL] = INFINITY;

    for (size_t t = 0; t < count; t++) {
        const auto distance = [&](int rival) {
            return distance_sq(superbasis, targets[t], &found[rival][t * n]);
        };
        for (int rival = SPHERE; rival < RIVALS; rival++)
            insist(std::isinf(times[rival]) ||
                       std::abs(distance(rival) / distance(is_general ? SPHERE : CUT) - 1) <=
                           (rival >= SINGLE_F32 ? 1e-3 : 1e-9),
                   "the answers differ");
    }
    for (double &time : times) time /= double(count);
    times.push_back(slowest_over_mean(lattice, targets, found[SINGLE]));
    times.push_back(two_products(dual, targets));
    vfk_free(lattice);
    return times;
}

int main(int argc, char **argv) {
    insist(argc > 2, "usage: peers SEED FAMILY:SIZE:TARGETS...");
    std::puts("family,size,targets,graph_cut,sphere,fplll,single,batch,threads,single_f32,batch_f32,slowest,"
              "products");
    for (int k = 2; k < argc; k++) {
        char words[2][16];
        size_t size;
        insist(std::sscanf(argv[k], "%15[^:]:%zu:%15s", words[0], &size, words[1]) == 3 && size > 1,
               "a row is FAMILY:SIZE:TARGETS");
        const std::string family = words[0], kind = words[1];
        insist(family == "dense" || family == "spread" || family == "sparse" || family == "ring" ||
                   family == "gauss" || family == "gauss-bkz",
               "no such family");
        insist(kind == "uniform" || kind == "channel", "no such targets");
        std::fprintf(stderr, "bench: %s\n", argv[k]);
        Dice dice{std::mt19937_64(std::strtoull(argv[1], nullptr, 10) << 32 | size)};
        const Vector times = compare_vectors(family, size, kind == "channel", dice);
        std::printf("%s,%zu,%s", words[0], size, words[1]);
        for (const double time : times) std::printf(",%.5g", time);
        std::puts("");
    }
}
