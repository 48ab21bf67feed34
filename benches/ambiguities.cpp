// Times integer least squares beside RTKLIB's `lambda`, stops if an answer differs, and writes CSV.
//
//     ambiguities SEED N...      for even N
#include <vfk.h>

#include "timing.hpp"
#include "workloads.hpp"

extern "C" int lambda(int n, int k, const double *estimate, const double *covariance, double *integers,
                      double *distances_sq);

// One epoch on a short baseline: the double differences of two frequencies, under a random sky. Code fixes
// the ranges, to 0.3 m at the zenith, and phase has a deviation of 3 mm there.
struct Epoch {
    Matrix covariance;
    Vector estimate;

    Epoch(size_t n, Dice &dice) : covariance(n, n), estimate(n) {
        const size_t pairs = n / 2, satellites = pairs + 1, sources = 4 + 2 * satellites;
        // Weighted rows of the design, over a square matrix whose first four rows are its columns.
        Matrix design(satellites, satellites);
        Vector deviations(satellites);
        for (size_t s = 0; s < satellites; s++) {
            const double elevation = std::asin(dice.uniform(0.2, 1)), azimuth = dice.uniform(0, 2 * M_PI);
            deviations[s] = std::sqrt(2 / std::sin(elevation));
            const double row[] = {1, std::sin(elevation), std::cos(elevation) * std::sin(azimuth),
                                  std::cos(elevation) * std::cos(azimuth)};
            for (size_t k = 0; k < satellites; k++)
                design[k][s] = k < 4 ? row[k] / deviations[s] : dice.normal();
        }
        const Matrix fitted = Factors(design, satellites).axes;

        // What each independent source of error does to each ambiguity, in cycles.
        Matrix effects(n, sources);
        Vector errors(sources);
        for (double &error : errors) error = dice.normal();
        for (size_t i = 0; i < n; i++) {
            const size_t band = i / pairs, s = 1 + i % pairs;
            const double cycles = band == 0 ? 1 / 0.190294 : 1 / 0.244210;
            for (size_t k = 0; k < 4; k++)
                effects[i][k] =
                    cycles * 0.3 * M_SQRT1_2 * (deviations[s] * fitted[k][s] - deviations[0] * fitted[k][0]);
            effects[i][4 + band * satellites + s] = cycles * 0.003 * deviations[s];
            effects[i][4 + band * satellites] = -cycles * 0.003 * deviations[0];
            estimate[i] = double(dice.below(20000)) + inner(effects[i], errors.data(), sources);
            for (size_t j = 0; j <= i; j++)
                covariance[i][j] = covariance[j][i] = inner(effects[i], effects[j], sources);
        }
    }
};

int main(int argc, char **argv) {
    insist(argc > 2, "usage: ambiguities SEED N...");
    std::puts("size,rtklib,vfk");
    for (int argument = 2; argument < argc; argument++) {
        const size_t n = std::strtoul(argv[argument], nullptr, 10), count = 500;
        insist(n >= 6 && n % 2 == 0, "N is even, and at least 6");
        Dice dice{std::mt19937_64(std::strtoull(argv[1], nullptr, 10) << 32 | n)};
        std::vector<Epoch> epochs;
        while (epochs.size() < count) epochs.emplace_back(n, dice);

        Matrix theirs(count, 2 * n), their_distances(count, 2), distances(count, 2);
        Integers ours(count * 2 * n);
        std::vector<bool> gave_up(count);
        const Vector times = race({
            [&] {
                for (size_t t = 0; t < count; t++)
                    gave_up[t] = lambda(int(n), 2, epochs[t].estimate.data(), epochs[t].covariance[0],
                                        theirs[t], their_distances[t]) != 0;
            },
            [&] {
                for (size_t t = 0; t < count; t++)
                    insist(vfk_integer_least_squares(epochs[t].covariance[0], epochs[t].estimate.data(), n, 2,
                                                     &ours[t * 2 * n], distances[t]) == VFK_OK,
                           "vfk gave up");
            },
        });
        insist(size_t(std::count(gave_up.begin(), gave_up.end(), true)) < count / 10,
               "RTKLIB gave up too often");
        for (size_t at = 0; at < ours.size(); at++)
            insist(gave_up[at / (2 * n)] ||
                       (ours[at] == std::llround(theirs.entries[at]) &&
                        std::abs(distances.entries[at / n] / their_distances.entries[at / n] - 1) < 1e-5),
                   "the answers differ");
        std::printf("%zu,%.5g,%.5g\n", n, times[0] / count, times[1] / count);
    }
}
