/* Fixes carrier-phase ambiguities, and accepts the fix by the ratio test.
 *
 * The numbers are the example of de Jonge and Tiberius (1996), and then a better estimate of the same
 * integers. */
#include "example.h"

enum { N = 3 };

/* Returns whether the best integers are clearly better than the next. */
static int fix(const double covariance[N * N], const double estimate[N], int64_t best[2 * N]) {
    double distances_sq[2];
    TRY(vfk_integer_least_squares(covariance, estimate, N, 2, best, distances_sq));
    const int is_fixed = distances_sq[1] >= 3 * distances_sq[0];
    printf("(%d, %d, %d), with the ratio %.2f: %s\n", (int)best[0], (int)best[1], (int)best[2],
           distances_sq[1] / distances_sq[0], is_fixed ? "fixed" : "left to float");
    return is_fixed;
}

int main(void) {
    const double covariance[N * N] = {6.290, 5.978, 0.544, 5.978, 6.292, 2.340, 0.544, 2.340, 6.288};
    const double early[N] = {5.45, 3.10, 2.97}, later[N] = {5.11, 3.07, 3.92};
    int64_t best[2 * N];
    EXPECT(!fix(covariance, early, best));
    EXPECT(fix(covariance, later, best) && best[0] == 5 && best[1] == 3 && best[2] == 4);

    /* The success rate of rounding the decorrelated ambiguities in turn, for partial fixing. */
    int64_t change[N][N];
    double variances[N], success = 1;
    TRY(vfk_decorrelate(covariance, N, &change[0][0], variances));
    for (int i = 0; i < N; i++) {
        success *= erf(1 / sqrt(8 * variances[i]));
        printf("Fixing the first %d succeeds with a probability of %.3f\n", i + 1, success);
    }
    EXPECT(is_close(variances[0], 0.626, 1e-9) && success < 0.5);
    return 0;
}
