/* One slot of a receiver, from 16-bit planes to 8-bit LLRs: two streams of 64-QAM, heard by four antennas. */
#include "mimo.h"

enum { STREAMS = 2, ANTENNAS = 4, WIDTH = 6, BITS = STREAMS * WIDTH, SYMBOLS = 12, SUBCARRIERS = 600 };
static const double UNIT = 1.0 / 4096; /* What 1 in a plane stands for. */

static int16_t estimates[STREAMS][ANTENNAS][SUBCARRIERS][2], samples[ANTENNAS][SYMBOLS][SUBCARRIERS][2];
static const float variances[ANTENNAS] = {0.004f, 0.004f, 0.01f, 0.004f};
static int8_t llrs[SYMBOLS][SUBCARRIERS][BITS];
static uint8_t sent[SYMBOLS][SUBCARRIERS][BITS];

static void quantise(double complex value, int16_t pair[2]) {
    pair[0] = (int16_t)lround(creal(value) / UNIT), pair[1] = (int16_t)lround(cimag(value) / UNIT);
}

/* Stands in for the radio and the channel estimator. */
static void receive(const vfk_detector *detector) {
    uint64_t seed = 1;
    for (int k = 0; k < SUBCARRIERS; k++) {
        double complex h[STREAMS][ANTENNAS], x[STREAMS];
        for (int s = 0; s < STREAMS; s++)
            for (int r = 0; r < ANTENNAS; r++) quantise(h[s][r] = random_gaussian(&seed), estimates[s][r][k]);
        for (int l = 0; l < SYMBOLS; l++) {
            for (int bit = 0; bit < BITS; bit++) sent[l][k][bit] = random_bits(&seed) & 1;
            TRY(vfk_modulate(detector, sent[l][k], 1, (double *)x));
            for (int r = 0; r < ANTENNAS; r++)
                quantise(h[0][r] * x[0] + h[1][r] * x[1] + sqrt(variances[r]) * random_gaussian(&seed),
                         samples[r][l][k]);
        }
    }
}

static int wrong_signs(void) {
    int count = 0;
    for (int l = 0; l < SYMBOLS; l++)
        for (int k = 0; k < SUBCARRIERS; k++)
            for (int bit = 0; bit < BITS; bit++)
                count += sent[l][k][bit] ? llrs[l][k][bit] > 0 : llrs[l][k][bit] < 0;
    return count;
}

int main(void) {
    const uint32_t widths[STREAMS] = {WIDTH, WIDTH};
    vfk_detector *detector;
    TRY(vfk_detector_create(STREAMS, ANTENNAS, widths, 12, 0, &detector));
    receive(detector);

    /* Strides are in bytes: symbol, subcarrier, an unused axis, and then the array's own axes. */
    vfk_grid grid = {.size = sizeof grid, .shape = {SYMBOLS, SUBCARRIERS, 1}};
    grid.channels =
        (vfk_input){estimates, VFK_TYPE_I16, UNIT, {0, 4, 0, sizeof estimates[0], sizeof estimates[0][0]}};
    grid.received = (vfk_input){samples, VFK_TYPE_I16, UNIT, {sizeof samples[0][0], 4, 0, sizeof samples[0]}};
    grid.noise_variances = (vfk_input){variances, VFK_TYPE_F32, 1, {0, 0, 0, sizeof(float)}};
    grid.llrs = (vfk_output){llrs, VFK_TYPE_I8, 0.1, {sizeof llrs[0], BITS, 0, WIDTH, 1}};
    TRY(vfk_detect_grid(detector, &grid));
    printf("exact: %d of %d LLRs have the wrong sign\n", wrong_signs(), (int)sizeof llrs);
    EXPECT(wrong_signs() < 200 && (llrs[0][0][0] < 0) == sent[0][0][0] && llrs[0][0][0] != 0);

    /* For a deadline: a fixed time, on this thread, in memory that was set aside. */
    grid.flags = VFK_FIXED_TIME;
    TRY(vfk_detect_grid_workspace_size(detector, &grid, &grid.workspace_size));
    grid.workspace = malloc(grid.workspace_size);
    TRY(vfk_detect_grid(detector, &grid));
    printf("in fixed time: %d\n", wrong_signs());
    EXPECT(wrong_signs() < 200);
    free(grid.workspace);
    vfk_detector_free(detector);
    return 0;
}
