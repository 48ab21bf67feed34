/* Decodes the files of tests/vectors/bounded/, whose format tests/suite/bounded/vectors.rs describes. Each is
 * decoded as a matrix in the caller's memory and, except in firmware, as a convolution.
 *
 *     vectors_bounded tests/vectors/bounded/real.txt ...
 */
#include "vector_file.h"

static unsigned char memory[64 * 1024], workspace[64 * 1024];

static struct {
    size_t inputs, length, step, symbols, n, m;
    double taps[MOST_ENTRIES * MOST_ENTRIES], basis[MOST_ENTRIES * MOST_ENTRIES];
    int64_t lower[MOST_ENTRIES], upper[MOST_ENTRIES];
} block;

static void read_integers(FILE *stream, const char *label, int64_t *integers) {
    double numbers[MOST_ENTRIES];
    read_numbers(stream, label, numbers, block.n);
    for (size_t i = 0; i < block.n; i++) integers[i] = (int64_t)numbers[i];
}

static void read_block(FILE *stream) {
    block.inputs = read_count(stream, "inputs", MOST_ENTRIES);
    block.length = read_count(stream, "length", MOST_ENTRIES);
    block.step = read_count(stream, "step", MOST_ENTRIES);
    block.symbols = read_count(stream, "symbols", MOST_ENTRIES);
    block.n = block.inputs * block.symbols, block.m = (block.symbols - 1) * block.step + block.length;
    EXPECT(block.n <= MOST_ENTRIES && block.m <= MOST_ENTRIES);
    read_numbers(stream, "taps", block.taps, block.inputs * block.length);
    read_integers(stream, "lower", block.lower);
    read_integers(stream, "upper", block.upper);
    memset(block.basis, 0, sizeof block.basis);
    for (size_t i = 0; i < block.n; i++)
        memcpy(&block.basis[i * block.m + i / block.inputs * block.step],
               &block.taps[i % block.inputs * block.length], block.length * sizeof(double));
}

/* With `room` 1 the lattice gets the memory that it asks for, and with 2 it can keep its factors. */
static void decode_in_place(const double *target, const int64_t *expected, double least, int single,
                            size_t room) {
    static float basis[MOST_ENTRIES * MOST_ENTRIES];
    float narrowed[MOST_ENTRIES], single_sq = 0;
    double distance_sq = 0;
    int64_t u[MOST_ENTRIES];
    size_t size, work;
    vfk_lattice *lattice;
    narrow(block.basis, basis, block.n * block.m);
    narrow(target, narrowed, block.m);
    TRY((single ? vfk_create_general_in_sizes_f32 : vfk_create_general_in_sizes)(block.n, block.m, &size,
                                                                                 &work));
    EXPECT(room * size <= sizeof memory);
    TRY(single ? vfk_create_general_in_f32(basis, block.n, block.m, NULL, memory, room * size, workspace,
                                           work, &lattice)
               : vfk_create_general_in(block.basis, block.n, block.m, NULL, memory, room * size, workspace,
                                       work, &lattice));
    TRY((single ? vfk_bounded_workspace_size_f32 : vfk_bounded_workspace_size)(lattice, &work));
    EXPECT(work <= sizeof workspace);
    TRY(single ? vfk_decode_bounded_with_workspace_f32(lattice, narrowed, block.lower, block.upper, u, NULL,
                                                       &single_sq, workspace, work)
               : vfk_decode_bounded_with_workspace(lattice, target, block.lower, block.upper, u, NULL,
                                                   &distance_sq, workspace, work));
    EXPECT(single ? is_close(single_sq, least, 1e-3)
                  : is_close(distance_sq, least, 1e-9) && !memcmp(u, expected, block.n * sizeof *u));
}

#ifndef FIRMWARE
static void decode_convolution(const double *target, const int64_t *expected, const double *llrs,
                               size_t bits) {
    int64_t u[MOST_ENTRIES];
    double found[4 * MOST_ENTRIES];
    vfk_lattice *lattice;
    TRY(vfk_create_convolution(block.taps, block.inputs, block.length, block.step, block.symbols, &lattice));
    TRY(vfk_decode_bounded(lattice, target, block.lower, block.upper, u, NULL, NULL));
    TRY(vfk_decode_soft(lattice, target, block.lower, block.upper, 0.5, found));
    EXPECT(!memcmp(u, expected, block.n * sizeof *u));
    for (size_t bit = 0; bit < bits; bit++)
        EXPECT(fabs(found[bit] - llrs[bit]) <= 1e-9 * (1 + fabs(llrs[bit])));
    vfk_free(lattice);
}
#endif

static void decode_file(const char *path) {
    FILE *stream = fopen(path, "r");
    EXPECT(stream != NULL && fscanf(stream, "#%*[^\n]") == 0);
    read_block(stream);
    const size_t bits = read_count(stream, "bits", 4 * MOST_ENTRIES),
                 count = read_count(stream, "cases", MOST_CASES);
    for (size_t k = 0; k < count; k++) {
        double target[MOST_ENTRIES], least, llrs[4 * MOST_ENTRIES];
        int64_t expected[MOST_ENTRIES];
        read_numbers(stream, "target", target, block.m);
        read_integers(stream, "coefficients", expected);
        read_numbers(stream, "distance_sq", &least, 1);
        read_numbers(stream, "llrs", llrs, bits);
        for (size_t way = 0; way < 4; way++)
            decode_in_place(target, expected, least, way % 2 == 1, 1 + way / 2);
#ifndef FIRMWARE
        decode_convolution(target, expected, llrs, bits);
#endif
    }
    fclose(stream);
    printf("%s: %u cases agree\n", path, (unsigned)count);
}

#ifdef FIRMWARE
/* A board has no arguments, so the file "bounded_paths" lists them. */
int main(void) {
    FILE *paths = fopen("bounded_paths", "r");
    char path[256];
    int count = 0;
    for (; paths && fscanf(paths, "%255s", path) == 1; count++) decode_file(path);
    return count == 0;
}
#else
int main(int argc, char **argv) {
    EXPECT(argc > 1);
    for (int k = 1; k < argc; k++) decode_file(argv[k]);
    return 0;
}
#endif
