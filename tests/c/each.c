/* The pointers, sizes and statuses of the calls on bases that need no handle. */
#include "fails.h"

static const double BASES[3][2][2] = {{{2, 0}, {-1, 2}}, {{1, 2}, {2, 4}}, {{1, 0}, {0, 1}}};
static const double TARGETS[3][2] = {{4.6, 2.3}, {1, 1}, {0.25, -1}};

static void decode_each(void) {
    const double *bases = &BASES[0][0][0], *targets = &TARGETS[0][0];
    int64_t u[6] = {9, 9, 9, 9, 9, 9};
    double distances_sq[3] = {9, 9, 9};
    vfk_each_options options = {sizeof options, VFK_HKZ, 0, 0};
    FAILS(vfk_decode_each(bases, 3, 2, 2, targets, 1, &options, u, NULL), VFK_INVALID_ARGUMENT, "flag");
    options.flags = VFK_COMPLEX;
    FAILS(vfk_decode_each(bases, 3, 33, 33, targets, 1, &options, u, NULL), VFK_TOO_LARGE, "limit of 32");
    FAILS(vfk_decode_each(bases, 3, 2, SIZE_MAX, targets, 1, &options, u, NULL), VFK_TOO_LARGE, "length m");
    options.size = 4;
    FAILS(vfk_decode_each(bases, 3, 2, 2, targets, 1, &options, u, NULL), VFK_INVALID_ARGUMENT, "size");
    FAILS(vfk_decode_each(NULL, 3, 2, 2, targets, 1, NULL, u, NULL), VFK_NULL_POINTER, "bases");
    FAILS(vfk_decode_each(bases, 3, 2, 2, NULL, 1, NULL, u, NULL), VFK_NULL_POINTER, "targets");
    FAILS(vfk_decode_each(bases, 3, 2, 1, targets, 1, NULL, u, NULL), VFK_BAD_DIMENSION, "m = 1");
    FAILS(vfk_decode_each(bases, SIZE_MAX / 16, 2, 2, targets, 1, NULL, u, NULL), VFK_TOO_LARGE, "count");
    FAILS(vfk_decode_each(bases, 3, 2, 2, targets, SIZE_MAX / 2, NULL, u, NULL), VFK_TOO_LARGE, "count");
    FAILS(vfk_decode_each(bases, 1, 2, 2, distances_sq, 1, NULL, u, distances_sq + 1), VFK_INVALID_ARGUMENT,
          "overlaps");
    TRY(vfk_decode_each(NULL, 0, 2, 2, NULL, 1, NULL, u, distances_sq));
    TRY(vfk_decode_each(bases, 3, 2, 2, NULL, 0, NULL, u, distances_sq));
    TRY(vfk_decode_each(bases, 1, 2, 2, targets, 3, NULL, NULL, NULL));
    EXPECT(u[0] == 9 && distances_sq[0] == 9);

    FAILS(vfk_decode_each(bases, 3, 2, 2, targets, 1, NULL, u, distances_sq), VFK_ERASED,
          "target 0 of basis 1");
    EXPECT(strstr(vfk_last_error(), "dependent"));
    EXPECT(memcmp(u, (const int64_t[]){3, 1, 0, 0, 0, -1}, sizeof u) == 0);
    EXPECT(is_close(distances_sq[0], 0.25, 1e-12) && distances_sq[1] == 0 && distances_sq[2] == 0.0625);
}

static void reduce(void) {
    double vectors[3][2] = {{1, 2}, {5, 0}, {0, 5}}, *all = &vectors[0][0];
    int64_t change[9] = {7};
    size_t rank = 7;
    FAILS(vfk_reduce(NULL, 3, 2, 0, NULL, change, &rank), VFK_NULL_POINTER, "vectors");
    FAILS(vfk_reduce(all, 3, 2, VFK_BABAI, NULL, change, &rank), VFK_INVALID_ARGUMENT, "flag");
    FAILS(vfk_reduce(all, 0, 2, 0, NULL, change, &rank), VFK_BAD_DIMENSION, "n = 0");
    FAILS(vfk_reduce(all, 1025, 2, 0, NULL, change, &rank), VFK_TOO_LARGE, "number of vectors");
    FAILS(vfk_reduce(all, 3, SIZE_MAX, VFK_COMPLEX, NULL, change, &rank), VFK_TOO_LARGE, "length m");
    FAILS(vfk_reduce((const double[]){0.1, 0.3}, 2, 1, 0, NULL, change, &rank), VFK_DEPENDENT, "rounded");
    FAILS(vfk_reduce((const double[]){1, 2, 3, NAN}, 1, 2, VFK_COMPLEX, NULL, change, &rank), VFK_NOT_FINITE,
          "entry 1");
    EXPECT(rank == 7 && change[0] == 7);
    TRY(vfk_reduce(all, 3, 2, VFK_HKZ, all, NULL, &rank));
    EXPECT(rank == 2 && all[0] * all[2] + all[1] * all[3] == 0 && all[4] == 0 && all[5] == 0);

    FAILS(vfk_decorrelate(NULL, 2, change, NULL), VFK_NULL_POINTER, "covariance");
    FAILS(vfk_decorrelate(all, 0, change, NULL), VFK_BAD_DIMENSION, "n = 0");
    FAILS(vfk_decorrelate(all, SIZE_MAX, change, NULL), VFK_TOO_LARGE, "dimension");
    FAILS(vfk_decorrelate(&BASES[0][0][0], 2, change, NULL), VFK_ASYMMETRIC, "asymmetric");
    FAILS(vfk_decorrelate(&BASES[1][0][0], 2, change, NULL), VFK_DEPENDENT, "positive definite");
}

int main(void) {
    decode_each();
    vfk_release_threads();
    decode_each();
    reduce();
    return 0;
}
