// Schnorr and Euchner's sphere decoder on a reduced basis. It keeps the partial sums of each centre, and
// redoes only those whose coefficients have changed (Ghasemmehdi and Agrell, 2011).
#pragma once
#include "reduced.hpp"

class Sphere {
  public:
    explicit Sphere(const Reduced &reduced)
        : basis(reduced), n(int(reduced.n)), sums(reduced.n, reduced.n + 1), levels(reduced.n + 1),
          trial(reduced.n), best(trial) {}

    // Returns false if it gives up, after so many nodes.
    bool decode(const double *target, int64_t *coefficients, long budget) {
        for (int k = 0; k < n; k++)
            sums[k][n] = inner(basis.project[k], target, n), levels[k].changed = n - 1;
        double least = INFINITY;
        int k = n - 1;
        start(k, sums[k][n]);
        for (; budget > 0; budget--) {
            const double miss = levels[k].centre - trial[k],
                         so_far = levels[k + 1].distance + basis.heights_sq[k] * miss * miss;
            if (so_far < least) {
                if (k > 0) {
                    levels[k].distance = so_far;
                    k--;
                    start(k, refresh(k));
                    continue;
                }
                least = so_far, best = trial;
            }
            if (++k == n) break;
            trial[k] += levels[k].swing;
            levels[k].swing = -levels[k].swing - std::copysign(1.0, levels[k].swing);
        }
        basis.to_caller(best, coefficients);
        return budget > 0;
    }

  private:
    struct Level {
        double centre = 0, swing = 0, distance = 0;
        int changed = 0; // The highest coefficient that has changed since this level's sums were made.
    };

    void start(int k, double centre) {
        trial[k] = std::nearbyint(centre);
        levels[k].centre = centre, levels[k].swing = std::copysign(1.0, centre - trial[k]);
    }

    double refresh(int k) {
        const int from = levels[k].changed;
        const double *shares = basis.shares[k];
        double *row = sums[k], centre = row[from + 1];
        for (int j = from; j > k; j--) row[j] = centre -= shares[j] * trial[j];
        if (k > 0) levels[k - 1].changed = std::max(levels[k - 1].changed, from);
        levels[k].changed = k + 1;
        return centre;
    }

    const Reduced &basis;
    int n;
    Matrix sums;
    std::vector<Level> levels;
    Vector trial, best;
};
