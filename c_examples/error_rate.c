/* Word error rate against signal-to-noise ratio, for exact decoding and for rounding.
 *
 * Words of 16 4-PAM symbols pass through the channel 1 - 0.9 D and white noise. Rounding inverts the channel
 * by least squares, then rounds and clips. simulation.h says how to run it. */
#include "simulation.h"

enum { N = 16, M = N + 1, LEVELS = 4 };
enum { EXACT, ROUNDING, DECODERS };
static const double ECHO = -0.9;
static vfk_lattice *lattice;

/* Solves the normal equations, whose matrix is tridiagonal. */
static void round_and_clip(const double *received, int64_t *word) {
    double pivots[N], z[N];
    for (int i = 0; i < N; i++) {
        const double factor = i ? ECHO / pivots[i - 1] : 0;
        pivots[i] = 1 + ECHO * ECHO - factor * ECHO;
        z[i] = received[i] + ECHO * received[i + 1] - (i ? factor * z[i - 1] : 0);
    }
    for (int i = N - 1; i >= 0; i--) {
        z[i] = (z[i] - (i < N - 1 ? ECHO * z[i + 1] : 0)) / pivots[i];
        word[i] = (int64_t)fmin(fmax(round(z[i]), 0), LEVELS - 1);
    }
}

static void send_word(double signal_to_noise, uint64_t seed, long *errors) {
    /* The received energy of a symbol, about the constellation's centre. */
    const double energy = (1 + ECHO * ECHO) * (LEVELS * LEVELS - 1) / 12,
                 sigma = sqrt(energy / signal_to_noise);
    int64_t sent[N], lower[N], upper[N], words[DECODERS][N];
    double received[M];
    for (int i = 0; i < N; i++)
        sent[i] = (int64_t)(random_bits(&seed) % LEVELS), lower[i] = 0, upper[i] = LEVELS - 1;
    TRY(vfk_point(lattice, sent, received));
    for (int axis = 0; axis < M; axis++) received[axis] += sigma * random_normal(&seed);

    TRY(vfk_decode_bounded(lattice, received, lower, upper, words[EXACT], NULL, NULL));
    round_and_clip(received, words[ROUNDING]);
    for (int decoder = 0; decoder < DECODERS; decoder++)
        errors[decoder] += memcmp(words[decoder], sent, sizeof sent) != 0;
}

int main(int argc, char **argv) {
    static double channel[N][M];
    for (int i = 0; i < N; i++) channel[i][i] = 1, channel[i][i + 1] = ECHO;
    TRY(vfk_create_from_basis(&channel[0][0], N, M, &lattice));
    simulate(&(simulation){{"exact", "rounding"}, 10, 28, 2, send_word}, argc, argv);
    vfk_free(lattice);
    return 0;
}
