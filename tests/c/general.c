/* Lattices of any kind from C: bad input, and what each call leaves at the limit on nodes. */
#include "fails.h"

enum { N = 30 };

static void bad_input(void) {
    const double unit[] = {1, 0, 0, 1}, flat[] = {1, 2, 2, 4};
    const vfk_search_options short_options = {1, 0}, zeroed = {0, 0};
    vfk_lattice *lattice;
    int64_t best[2] = {7, 7};
    FAILS(vfk_create_general(NULL, 2, 2, &lattice), VFK_NULL_POINTER, "basis is NULL");
    FAILS(vfk_create_general(flat, 2, 2, &lattice), VFK_DEPENDENT, "vector");
    FAILS(vfk_create_general_with_options(unit, 2, 2, &short_options, &lattice), VFK_INVALID_ARGUMENT,
          "size");
    FAILS(vfk_create_general_from_gram(unit, SIZE_MAX, &lattice), VFK_TOO_LARGE, "dimension");
    FAILS(vfk_create_dn(0, 1, &lattice), VFK_BAD_DIMENSION, "n = 0");
    EXPECT(lattice == NULL && !vfk_has_superbasis(NULL));
    FAILS(vfk_integer_least_squares(unit, NULL, 2, 1, best, NULL), VFK_NULL_POINTER, "estimate is NULL");
    FAILS(vfk_integer_least_squares(unit, unit, 2, SIZE_MAX, best, NULL), VFK_TOO_LARGE, "k");
    FAILS(vfk_integer_least_squares(flat, unit, 2, 1, best, NULL), VFK_DEPENDENT, "positive definite");
    EXPECT(best[0] == 7 && best[1] == 7);
    TRY(vfk_integer_least_squares_with_options(unit, unit, 2, 1, &zeroed, best, NULL));
    EXPECT(best[0] == 1 && best[1] == 0);
}

/* The call gives up, and has filled `*filled` all the same. */
#define GIVES_UP(call, filled)                                                                               \
    (*(filled) = NAN, FAILS(call, VFK_NOT_PROVED, "limit"), EXPECT(isfinite(*(filled))))

static void at_the_limit(void) {
    const vfk_search_options hasty = {sizeof hasty, 3};
    double basis[N * N], target[N], inside[N] = {0}, out[2 * N], error;
    int64_t lower[N], upper[N], message[N];
    uint64_t seed = 1;
    for (int i = 0; i < N; i++) {
        const double share = 3 * random_unit(&seed);
        for (int k = 0; k < N; k++) inside[k] += share * (basis[i * N + k] = random_normal(&seed));
        target[i] = 9 * random_normal(&seed);
        lower[i] = 0, upper[i] = 3, message[i] = (int64_t)(random_bits(&seed) % 8);
    }
    vfk_lattice *lattice;
    size_t found;
    TRY(vfk_create_general_with_options(basis, N, N, &hasty, &lattice));
    EXPECT(strcmp(vfk_engine_name(lattice), "search") == 0);
    GIVES_UP(vfk_decode(lattice, target, NULL, out, NULL), out);
    GIVES_UP(vfk_decode_batch(lattice, target, 1, NULL, NULL, out, 1), out);
    GIVES_UP(vfk_decode_bounded(lattice, inside, lower, upper, NULL, NULL, out), out);
    GIVES_UP(vfk_decode_list(lattice, target, 2, NULL, NULL, NULL, out, &found), out + 1);
    GIVES_UP(vfk_decode_soft(lattice, inside, lower, upper, 1, out), out + 2 * N - 1);
    GIVES_UP(vfk_voronoi_encode(lattice, 8, NULL, message, out), out);
    GIVES_UP(vfk_modulo(lattice, target, out), out);
    GIVES_UP(vfk_shortest_vector(lattice, NULL, NULL, out), out);
    GIVES_UP(vfk_packing_radius(lattice, out), out);
    GIVES_UP(vfk_centre_density(lattice, out), out);
    GIVES_UP(vfk_coding_gain(lattice, out), out);
    GIVES_UP(vfk_second_moment(lattice, 4, 1, out, &error), out);
    vfk_free(lattice);
}

int main(void) {
    bad_input();
    at_the_limit();
    return 0;
}
