/* Block error rate of a coded 4 x 4 16-QAM link: exact LLRs with two turbo iterations and without, fixed
 * time, and linear MMSE.
 *
 * A word of the convolutional code is interleaved at random over 16 subcarriers and 2 symbols. Each
 * subcarrier has a Rayleigh channel of its own. The signal-to-noise ratio is that at each antenna.
 * simulation.h says how to run it. */
#include "convolutional.h"
#include "mimo.h"
#include "simulation.h"

enum { WIDTH = 4, BITS = N * WIDTH, SYMBOLS = 2, SUBCARRIERS = CODE_BITS / BITS / SYMBOLS, ITERATIONS = 2 };
enum { TURBO, EXACT, FIXED_TIME, MMSE };
static vfk_detector *detector, *demapper;

typedef struct {
    uint8_t message[MESSAGE_BITS];
    int places[CODE_BITS]; /* Where each code bit is sent. */
    double complex h[SUBCARRIERS][N][N];
    float complex y[SYMBOLS][SUBCARRIERS][N];
    double variance;
} block;

static void transmit(block *sent, uint64_t seed) {
    uint8_t code[CODE_BITS], bits[CODE_BITS];
    double complex x[SYMBOLS][SUBCARRIERS][N];
    for (int bit = 0; bit < MESSAGE_BITS; bit++) sent->message[bit] = random_bits(&seed) & 1;
    encode(sent->message, code);
    for (int bit = 0; bit < CODE_BITS; bit++) {
        const int other = (int)(random_bits(&seed) % (uint64_t)(bit + 1));
        sent->places[bit] = sent->places[other], sent->places[other] = bit;
    }
    for (int bit = 0; bit < CODE_BITS; bit++) bits[sent->places[bit]] = code[bit];
    TRY(vfk_modulate(detector, bits, SYMBOLS * SUBCARRIERS, (double *)x));
    for (int k = 0; k < SUBCARRIERS; k++)
        for (int r = 0; r < N; r++) {
            for (int s = 0; s < N; s++) sent->h[k][s][r] = random_gaussian(&seed);
            for (int l = 0; l < SYMBOLS; l++) {
                double complex sample = sqrt(sent->variance) * random_gaussian(&seed);
                for (int s = 0; s < N; s++) sample += sent->h[k][s][r] * x[l][k][s];
                sent->y[l][k][r] = (float complex)sample;
            }
        }
}

/* With priors, the LLRs take their place. */
static void detect(const block *sent, uint32_t flags, int has_priors, float llrs[CODE_BITS]) {
    const ptrdiff_t element = BITS * sizeof(float), symbol = SUBCARRIERS * element;
    vfk_grid grid = {.size = sizeof grid, .shape = {SYMBOLS, SUBCARRIERS, 1}, .flags = flags, .threads = 1};
    grid.channels = (vfk_input){
        sent->h, VFK_TYPE_F64, 1, {0, sizeof sent->h[0], 0, sizeof sent->h[0][0], sizeof(double complex)}};
    grid.received = (vfk_input){
        sent->y, VFK_TYPE_F32, 1, {sizeof sent->y[0], sizeof sent->y[0][0], 0, sizeof(float complex)}};
    grid.noise_variances = (vfk_input){&sent->variance, VFK_TYPE_F64, 1, {0}};
    grid.priors =
        (vfk_input){has_priors ? llrs : NULL, VFK_TYPE_F32, 1, {symbol, element, 0, 0, sizeof(float)}};
    grid.llrs = (vfk_output){llrs, VFK_TYPE_F32, 1, {symbol, element, 0, 0, sizeof(float)}};
    TRY(vfk_detect_grid(detector, &grid));
}

static void detect_linearly(block *sent, float llrs[CODE_BITS]) {
    for (int element = 0; element < SYMBOLS * SUBCARRIERS; element++) {
        double complex y[N], gains[N], filtered[N];
        double variances[N], found[BITS];
        for (int r = 0; r < N; r++) y[r] = sent->y[element / SUBCARRIERS][element % SUBCARRIERS][r];
        filter_linearly(sent->h[element % SUBCARRIERS], y, sent->variance, gains, filtered);
        for (int s = 0; s < N; s++) variances[s] = creal(gains[s]) * (1 - creal(gains[s]));
        TRY(vfk_detect(demapper, (double *)gains, (double *)filtered, variances, N, NULL, found, NULL, 1));
        for (int bit = 0; bit < BITS; bit++) llrs[element * BITS + bit] = (float)found[bit];
    }
}

/* Returns whether the message comes out wrong, and leaves the decoder's extrinsic LLRs. */
static int fails(const block *sent, float llrs[CODE_BITS]) {
    float in_order[CODE_BITS];
    uint8_t message[MESSAGE_BITS];
    for (int bit = 0; bit < CODE_BITS; bit++) in_order[bit] = llrs[sent->places[bit]];
    decode(in_order, message);
    for (int bit = 0; bit < CODE_BITS; bit++) llrs[sent->places[bit]] = in_order[bit];
    return memcmp(message, sent->message, MESSAGE_BITS) != 0;
}

static void send_word(double signal_to_noise, uint64_t seed, long *errors) {
    block sent = {.variance = N / signal_to_noise};
    float llrs[CODE_BITS];
    transmit(&sent, seed);
    detect_linearly(&sent, llrs);
    errors[MMSE] += fails(&sent, llrs);
    detect(&sent, VFK_FIXED_TIME, 0, llrs);
    errors[FIXED_TIME] += fails(&sent, llrs);
    detect(&sent, 0, 0, llrs);
    errors[EXACT] += fails(&sent, llrs);
    for (int iteration = 1; iteration <= ITERATIONS; iteration++) {
        detect(&sent, 0, 1, llrs);
        errors[TURBO] += fails(&sent, llrs) && iteration == ITERATIONS;
    }
}

int main(int argc, char **argv) {
    const uint32_t widths[N] = {WIDTH, WIDTH, WIDTH, WIDTH};
    TRY(vfk_detector_create(N, N, widths, 12, 0, &detector));
    TRY(vfk_detector_create(1, 1, widths, 12, 0, &demapper));
    simulate(&(simulation){{"exact_with_2_iterations", "exact", "fixed_time", "MMSE"}, 10, 19, 1, send_word},
             argc, argv);
    vfk_detector_free(detector);
    vfk_detector_free(demapper);
    return 0;
}
