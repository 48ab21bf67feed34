/* Lattices of the first kind from their Selling graphs, without a heap. */
#ifndef VFK_SELLING_H
#define VFK_SELLING_H

#include "example.h"

enum { MOST = 40 };

/* The weight between vertices i < j is [i][j]. */
typedef double graph[MOST + 1][MOST + 1];

/* Writes n + 1 vectors of length m >= n: a Cholesky factor, then zeros. It uses up the weights. */
static void factorise(graph weights, size_t n, size_t m, double *superbasis, float *narrowed) {
    for (size_t k = 0; k < m; k++) {
        double pivot = 0;
        for (size_t j = k + 1; j <= n; j++) pivot += weights[k][j];
        for (size_t i = 0; i <= n; i++) {
            superbasis[i * m + k] = i < k || k >= n ? 0 : (i == k ? pivot : -weights[k][i]) / sqrt(pivot);
            narrowed[i * m + k] = (float)superbasis[i * m + k];
            for (size_t j = i + 1; i > k && j <= n; j++)
                weights[i][j] += weights[k][i] * weights[k][j] / pivot;
        }
    }
}

#endif
