/* Counts word errors over a range of signal-to-noise ratios, and prints them as CSV.
 *
 *     PROGRAM [WORDS [SEED]] > rates.csv
 *     mpirun -n 4 PROGRAM_mpi [WORDS [SEED]] > rates.csv
 *
 * Each word has its own seed, so the counts are the same for any number of ranks. Progress goes to the
 * standard error. */
#ifndef VFK_SIMULATION_H
#define VFK_SIMULATION_H

#include <string.h>

#include "example.h"
#ifdef WITH_MPI
#include <mpi.h>
#endif

enum { MOST_DECODERS = 4 };

typedef struct {
    const char *decoders[MOST_DECODERS + 1]; /* Their names, up to a NULL. */
    int least_db, most_db, step_db;
    /* Sends one word, and adds 1 for each decoder that gets it wrong. */
    void (*send_word)(double signal_to_noise, uint64_t seed, long *errors);
} simulation;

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
        stop(__FILE__, __LINE__, "the arguments are [WORDS [SEED]], both positive integers");
    return value;
}

static void simulate(const simulation *link, int argc, char **argv) {
    int rank = 0, ranks = 1;
#ifdef WITH_MPI
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
#endif
    const long words = argument(argc, argv, 1, 100000);
    uint64_t seed = (uint64_t)argument(argc, argv, 2, 1);
    if (rank == 0) {
        printf("snr_db,words");
        for (const char *const *name = link->decoders; *name; name++)
            printf(",%s_errors,%s_rate,%s_low,%s_high", *name, *name, *name, *name);
        puts("");
    }
    for (int db = link->least_db; db <= link->most_db; db += link->step_db) {
        const uint64_t first = random_bits(&seed);
        long errors[MOST_DECODERS] = {0};
        for (long word = rank; word < words; word += ranks) {
            uint64_t state = first + (uint64_t)word;
            link->send_word(pow(10, db / 10.0), random_bits(&state), errors);
        }
#ifdef WITH_MPI
        MPI_Allreduce(MPI_IN_PLACE, errors, MOST_DECODERS, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
#endif
        if (rank != 0) continue;
        printf("%d,%ld", db, words);
        for (int decoder = 0; link->decoders[decoder]; decoder++) print_rate(errors[decoder], words);
        puts("");
        fprintf(stderr, "%d dB of %d done\n", db, link->most_db);
    }
#ifdef WITH_MPI
    MPI_Finalize();
#endif
}

#endif
