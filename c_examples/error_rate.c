/* Word error rate against signal-to-noise ratio, for exact decoding and for rounding.
 *
 *     error_rate [WORDS [SEED]] > rates.csv
 *     mpirun -n 4 error_rate_mpi [WORDS [SEED]] > rates.csv
 *
 * Words of 16 4-PAM symbols pass through the channel 1 - 0.9 D and white noise. Rounding inverts the channel
 * by least squares, then rounds and clips. Each word has its own seed, so the counts are the same for any
 * number of ranks. Progress goes to the standard error. */
#include <string.h>

#include "example.h"
#ifdef WITH_MPI
#include <mpi.h>
#endif

enum { N = 16, M = N + 1, LEVELS = 4, LEAST_DB = 10, MOST_DB = 28, STEP_DB = 2 };
enum { EXACT, ROUNDING, DECODERS };
static const double ECHO = -0.9;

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

static void send_word(const vfk_lattice *lattice, double sigma, uint64_t seed, long errors[DECODERS]) {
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

/* The count, the rate, and Wilson's 95% interval, which stays honest when there are few errors. */
static void print_rate(long errors, long words) {
    const double z = 1.96, k = (double)errors, n = (double)words;
    const double centre = k + z * z / 2, reach = z * sqrt(k * (n - k) / n + z * z / 4);
    printf(",%ld,%.3e,%.3e,%.3e", errors, k / n, errors ? (centre - reach) / (n + z * z) : 0,
           (centre + reach) / (n + z * z));
}

static long argument(int argc, char **argv, int index, long otherwise) {
    char *end = NULL;
    const long value = index < argc ? strtol(argv[index], &end, 10) : otherwise;
    if (argc > 3 || value < 1 || (end && *end))
        stop(__FILE__, __LINE__, "usage: error_rate [WORDS [SEED]], both positive integers");
    return value;
}

int main(int argc, char **argv) {
    int rank = 0, ranks = 1;
#ifdef WITH_MPI
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
#endif
    const long words = argument(argc, argv, 1, 100000);
    uint64_t seed = (uint64_t)argument(argc, argv, 2, 1);

    static double channel[N][M];
    for (int i = 0; i < N; i++) channel[i][i] = 1, channel[i][i + 1] = ECHO;
    vfk_lattice *lattice;
    TRY(vfk_create_from_basis(&channel[0][0], N, M, &lattice));
    /* The received energy of a symbol, about the constellation's centre. */
    const double energy = (1 + ECHO * ECHO) * (LEVELS * LEVELS - 1) / 12;

    if (rank == 0)
        puts("snr_db,words,exact_errors,exact_rate,exact_low,exact_high,"
             "rounding_errors,rounding_rate,rounding_low,rounding_high");
    for (int db = LEAST_DB; db <= MOST_DB; db += STEP_DB) {
        const double sigma = sqrt(energy / pow(10, db / 10.0));
        const uint64_t first = random_bits(&seed);
        long errors[DECODERS] = {0};
        for (long word = rank; word < words; word += ranks) {
            uint64_t state = first + (uint64_t)word;
            send_word(lattice, sigma, random_bits(&state), errors);
        }
#ifdef WITH_MPI
        MPI_Allreduce(MPI_IN_PLACE, errors, DECODERS, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
#endif
        if (rank != 0) continue;
        printf("%d,%ld", db, words);
        for (int decoder = 0; decoder < DECODERS; decoder++) print_rate(errors[decoder], words);
        puts("");
        fprintf(stderr, "%d dB done: %d%%\n", db,
                100 * (db - LEAST_DB + STEP_DB) / (MOST_DB - LEAST_DB + STEP_DB));
    }
    vfk_free(lattice);
#ifdef WITH_MPI
    MPI_Finalize();
#endif
    return 0;
}
