// The sphere decoder of predictive control: Schnorr and Euchner's enumeration of a box, from the first switch
// position on.
#pragma once
#include "../workloads.hpp"

class BoxSphere {
    static constexpr int MOST = 48;

  public:
    // Coefficients are 0 to levels - 1.
    BoxSphere(const Matrix &basis, int count) : n(int(basis.rows)), levels(count), filters(basis) {
        const size_t m = basis.columns;
        for (int i = n - 1; i >= 0; i--) {
            for (int j = n - 1; j > i; j--) {
                mu[i][j] = inner(filters[i], filters[j], m);
                filters.add(i, -mu[i][j] * heights_sq[j], filters[j]);
            }
            heights_sq[i] = inner(filters[i], filters[i], m);
            for (size_t k = 0; k < m; k++) filters[i][k] /= heights_sq[i];
        }
    }

    void decode(const double *target, int64_t *coefficients) {
        for (int i = 0; i < n; i++) centres[0][i] = inner(filters[i], target, filters.columns);
        radius_sq = INFINITY, closest = coefficients;
        descend(0, centres[0][0], 0);
    }

  private:
    void descend(int depth, double centre, double so_far) {
        int up = int(std::clamp(centre + 1, 0.0, double(levels))), down = up - 1;
        while (down >= 0 || up < levels) {
            const bool goes_down = (up >= levels) | ((down >= 0) & (2 * centre < up + down));
            const int level = goes_down ? down : up;
            const double cost = so_far + heights_sq[depth] * (centre - level) * (centre - level);
            if (cost >= radius_sq) return;
            down -= goes_down, up += !goes_down, path[depth] = level;
            if (depth == n - 1) {
                radius_sq = cost;
                std::copy_n(path, n, closest);
                return;
            }
#pragma omp simd
            for (int k = (depth + 1) & ~3; k < ((n + 3) & ~3); k++)
                centres[depth + 1][k] = centres[depth][k] - level * mu[depth][k];
            descend(depth + 1, centres[depth][depth + 1] - level * mu[depth][depth + 1], cost);
        }
    }

    int n, levels;
    Matrix filters;
    double mu[MOST][MOST] = {}, centres[MOST][MOST] = {}, heights_sq[MOST], radius_sq;
    int64_t path[MOST], *closest;
};
