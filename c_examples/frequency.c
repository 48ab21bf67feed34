/* Estimates a tone's frequency by least-squares phase unwrapping (McKilliam, Quinn, Clarkson and Moran,
 * 2010).
 *
 * Add whole turns to the phases, so that they lie closest to a straight line. The slope is the frequency.
 * What a line leaves of the turns is a lattice, and the best turns are its closest point to the phases. */
#include "example.h"

enum { SAMPLES = 24, N = SAMPLES - 2 };

static double centred(int t) { return t - (SAMPLES - 1) / 2.0; }

int main(void) {
    /* Vector i is one turn at sample i + 2, less its own best line. Turns at the first two samples only move
     * the line by whole turns. */
    const double spread = SAMPLES * (SAMPLES * SAMPLES - 1) / 12.0;
    double basis[N * SAMPLES];
    for (int i = 0; i < N; i++)
        for (int t = 0; t < SAMPLES; t++)
            basis[i * SAMPLES + t] = (t == i + 2) - 1.0 / SAMPLES - centred(t) * centred(i + 2) / spread;
    vfk_lattice *lattice;
    TRY(vfk_create_general(basis, N, SAMPLES, &lattice));

    /* The tone is 10 dB above the noise. */
    enum { TRIALS = 200 };
    const double deviation = sqrt(0.1 / 2);
    double squared_error = 0;
    uint64_t seed = 1;
    for (int trial = 0; trial < TRIALS; trial++) {
        const double frequency = random_unit(&seed) - 0.5, phase = random_unit(&seed);
        double turns[SAMPLES], slope = 0;
        for (int t = 0; t < SAMPLES; t++) {
            const double angle = TURN * (phase + frequency * t);
            const double real = cos(angle) + deviation * random_normal(&seed);
            turns[t] = atan2(sin(angle) + deviation * random_normal(&seed), real) / TURN;
        }
        int64_t wraps[SAMPLES] = {0};
        TRY(vfk_decode(lattice, turns, wraps + 2, NULL, NULL));
        for (int t = 0; t < SAMPLES; t++) slope += centred(t) * (turns[t] - (double)wraps[t]) / spread;
        squared_error += pow(remainder(slope - frequency, 1), 2) / TRIALS;
    }

    const double bound = deviation / TURN / sqrt(spread);
    printf("the error is %.2g cycles a sample, and the Cramer-Rao bound %.2g\n", sqrt(squared_error), bound);
    EXPECT(is_close(sqrt(squared_error), bound, 0.2));
    vfk_free(lattice);
    return 0;
}
