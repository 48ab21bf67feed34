/* The transmit power of three precoders, for four users of 16-QAM.
 *
 * Zero forcing sends inverse(H) s. Vector perturbation (Hochwald, Peel and Swindlehurst, 2005) first adds to
 * s the multiples of 8 that make that shortest, which each user takes off modulo 8. So it is a closest point
 * in the lattice of 8 inverse(H), and every subcarrier has its own. */
#include "mimo.h"

enum { SUBCARRIERS = 1000, SYMBOLS = 4, WORDS = SUBCARRIERS * SYMBOLS };

static double complex bases[SUBCARRIERS][N][N], targets[SUBCARRIERS][SYMBOLS][N];
static int64_t perturbations[SUBCARRIERS][SYMBOLS][N][2];
static double powers[WORDS];

/* Gauss-Jordan elimination on a random channel. Each row of the `basis` then reaches one user alone, as an 8.
 */
static void draw_basis(double complex basis[N][N], uint64_t *seed) {
    double complex h[N][N];
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) h[i][j] = random_gaussian(seed), basis[i][j] = i == j ? 8 : 0;
    for (int pivot = 0; pivot < N; pivot++) {
        const double complex inverse = 1 / h[pivot][pivot];
        for (int j = 0; j < N; j++) h[pivot][j] *= inverse, basis[pivot][j] *= inverse;
        for (int i = 0; i < N; i++) {
            const double complex factor = i == pivot ? 0 : h[i][pivot];
            for (int j = 0; j < N; j++)
                h[i][j] -= factor * h[pivot][j], basis[i][j] -= factor * basis[pivot][j];
        }
    }
}

static double report(const char *name) {
    double total = 0;
    for (int word = 0; word < WORDS; word++) total += powers[word];
    printf("%-20s %5.2f dB\n", name, 10 * log10(total / WORDS));
    return total;
}

static void perturb(uint32_t flags) {
    const vfk_each_options options = {sizeof options, VFK_COMPLEX | flags, 0, 1};
    TRY(vfk_decode_each((const double *)bases, SUBCARRIERS, N, N, (const double *)targets, SYMBOLS, &options,
                        &perturbations[0][0][0][0], powers));
}

int main(void) {
    uint64_t seed = 1;
    for (int k = 0; k < SUBCARRIERS; k++) {
        draw_basis(bases[k], &seed);
        for (int t = 0; t < SYMBOLS; t++) {
            /* The target is minus what zero forcing sends. The precoder sends its closest point less the
             * target. */
            for (int user = 0; user < N; user++) {
                const uint64_t bits = random_bits(&seed);
                const double complex symbol = 2.0 * (bits & 3) - 3 + (2.0 * (bits >> 2 & 3) - 3) * I;
                for (int a = 0; a < N; a++) targets[k][t][a] -= bases[k][user][a] * symbol / 8;
            }
            for (int a = 0; a < N; a++)
                powers[k * SYMBOLS + t] += creal(targets[k][t][a] * conj(targets[k][t][a]));
        }
    }
    const double plain = report("Zero forcing");
    perturb(VFK_BABAI);
    const double rounded = report("Babai point");
    perturb(0);
    const double least = report("Closest point");
    EXPECT(least < rounded && 3 * rounded < plain);
    return 0;
}
