/* Equalises a burst of QPSK through a complex channel of three taps: the most likely sequence, and each bit's
 * LLR.
 *
 * A symbol is two coefficients of 0 or 1, sent as -1 or 1. The first and the last symbols are known. */
#include "example.h"

enum { SYMBOLS = 5000, KNOWN = 8, TAPS = 3, N = 2 * SYMBOLS, M = 2 * (SYMBOLS + TAPS - 1) };

static int64_t sent[N], lower[N], upper[N], ones[N], found[N];
static double received[M], offset[M], llrs[N];

int main(void) {
    /* The rows are h and i h, doubled because the levels are 2 apart. */
    const double h[TAPS][2] = {{0.5, 0.2}, {-0.3, 0.6}, {0.4, -0.3}}, variance = 0.1;
    double taps[2][2 * TAPS];
    for (int k = 0; k < TAPS; k++) {
        taps[0][2 * k] = taps[1][2 * k + 1] = 2 * h[k][0];
        taps[0][2 * k + 1] = 2 * h[k][1], taps[1][2 * k] = -2 * h[k][1];
    }
    vfk_lattice *channel;
    TRY(vfk_create_convolution(&taps[0][0], 2, 2 * TAPS, 2, SYMBOLS, &channel));

    uint64_t seed = 1;
    for (int i = 0; i < N; i++) {
        const int is_known = i < 2 * KNOWN || i >= N - 2 * KNOWN;
        sent[i] = (int64_t)(random_bits(&seed) & 1), ones[i] = 1;
        lower[i] = is_known ? sent[i] : 0, upper[i] = is_known ? sent[i] : 1;
    }
    /* What is on the air lies half the point of all ones below the lattice, so the receiver adds that back.
     */
    TRY(vfk_point(channel, ones, offset));
    TRY(vfk_point(channel, sent, received));
    for (int k = 0; k < M; k++) received[k] += sqrt(variance) * random_normal(&seed) - offset[k] / 2;
    for (int k = 0; k < M; k++) received[k] += offset[k] / 2;

    TRY(vfk_decode_bounded(channel, received, lower, upper, found, NULL, NULL));
    TRY(vfk_decode_soft(channel, received, lower, upper, variance, llrs));

    /* A known symbol has no LLRs. */
    int errors = 0;
    for (int i = 2 * KNOWN; i < N - 2 * KNOWN; i++) {
        EXPECT(found[i] == (llrs[i - 2 * KNOWN] < 0));
        errors += found[i] != sent[i];
    }
    printf("%d of %d bits are wrong\n", errors, N - 4 * KNOWN);
    EXPECT(errors < N / 100);
    vfk_free(channel);
    return 0;
}
