/* Word error rate of a 4 x 4 16-QAM Rayleigh link: exact detection, two limits on nodes, and linear MMSE.
 *
 * A word is one symbol of each stream, through a channel of its own. The signal-to-noise ratio is that at
 * each antenna. simulation.h says how to run it. */
#include "mimo.h"
#include "simulation.h"

enum { WIDTH = 4, BITS = N * WIDTH, SEARCHES = 3 };
static const uint32_t WIDTHS[N] = {WIDTH, WIDTH, WIDTH, WIDTH};
static const uint64_t NODE_LIMITS[SEARCHES] = {UINT64_MAX, 16, 4};
static vfk_detector *detectors[SEARCHES], *slicer;

static void send_word(double signal_to_noise, uint64_t seed, long *errors) {
    const double variance = N / signal_to_noise;
    uint8_t sent[BITS], bits[SEARCHES + 1][BITS];
    double complex h[N][N], x[N], y[N];
    for (int bit = 0; bit < BITS; bit++) sent[bit] = random_bits(&seed) & 1;
    TRY(vfk_modulate(detectors[0], sent, 1, (double *)x));
    for (int r = 0; r < N; r++) {
        y[r] = sqrt(variance) * random_gaussian(&seed);
        for (int s = 0; s < N; s++) y[r] += (h[s][r] = random_gaussian(&seed)) * x[s];
    }

    for (int k = 0; k < SEARCHES; k++) {
        const vfk_status status =
            vfk_detect(detectors[k], (double *)h, (double *)y, NULL, 1, bits[k], NULL, NULL, 1);
        EXPECT(status == VFK_OK || (k > 0 && status == VFK_NOT_PROVED));
    }
    double complex gains[N], filtered[N];
    filter_linearly(h, y, variance, gains, filtered);
    TRY(vfk_detect(slicer, (double *)gains, (double *)filtered, NULL, N, bits[SEARCHES], NULL, NULL, 1));
    for (int k = 0; k <= SEARCHES; k++) errors[k] += memcmp(bits[k], sent, BITS) != 0;
}

int main(int argc, char **argv) {
    for (int k = 0; k < SEARCHES; k++)
        TRY(vfk_detector_create(N, N, WIDTHS, INFINITY, NODE_LIMITS[k], &detectors[k]));
    TRY(vfk_detector_create(1, 1, WIDTHS, INFINITY, 0, &slicer));
    simulate(&(simulation){{"exact", "16_nodes", "4_nodes", "MMSE"}, 12, 30, 2, send_word}, argc, argv);
    for (int k = 0; k < SEARCHES; k++) vfk_detector_free(detectors[k]);
    vfk_detector_free(slicer);
    return 0;
}
