/* What the MIMO examples share: complex noise, and a linear MMSE filter for four streams and antennas. */
#ifndef VFK_EXAMPLE_MIMO_H
#define VFK_EXAMPLE_MIMO_H

#include <complex.h>

#include "example.h"

enum { N = 4 };

static inline double complex random_gaussian(uint64_t *seed) {
    const double re = random_normal(seed);
    return (re + random_normal(seed) * I) * sqrt(0.5);
}

/* Filters with inverse(H'H + variance I) H'. Each stream then has a real gain g, and noise of variance g (1 -
 * g). */
static inline void filter_linearly(double complex h[N][N], const double complex *y, double variance,
                                   double complex *gains, double complex *filtered) {
    double complex rows[N][2 * N + 1] = {{0}};
    for (int i = 0; i < N; i++) {
        rows[i][i] = variance, rows[i][N + i] = 1;
        for (int r = 0; r < N; r++) {
            for (int j = 0; j < N; j++) rows[i][j] += conj(h[i][r]) * h[j][r];
            rows[i][2 * N] += conj(h[i][r]) * y[r];
        }
    }
    for (int pivot = 0; pivot < N; pivot++)
        for (int i = 0; i < N; i++) {
            const double complex factor = i == pivot ? 0 : rows[i][pivot] / creal(rows[pivot][pivot]);
            for (int j = 0; j <= 2 * N; j++) rows[i][j] -= factor * rows[pivot][j];
        }
    for (int i = 0; i < N; i++) {
        gains[i] = 1 - variance * creal(rows[i][N + i]) / creal(rows[i][i]);
        filtered[i] = rows[i][2 * N] / creal(rows[i][i]);
    }
}

#endif
