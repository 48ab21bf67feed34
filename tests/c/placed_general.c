/* A general lattice in the caller's memory agrees with one on the heap, and refuses what it cannot decode. */
#include "fails.h"

enum { MOST = 64 };

static double basis[MOST * (MOST + 2)], target[MOST + 2];
static float basis_f32[MOST * (MOST + 2)], target_f32[MOST + 2];
static char *memory, *workspace;

/* In blocks of just the stated sizes, whose ends valgrind watches. */
static vfk_status place(size_t n, size_t m, int single, uint64_t node_limit, vfk_lattice **out) {
    const vfk_search_options options = {sizeof options, node_limit};
    size_t size, work;
    TRY((single ? vfk_create_general_in_sizes_f32 : vfk_create_general_in_sizes)(n, m, &size, &work));
    memory = realloc(memory, size + 1), workspace = realloc(workspace, work + 3);
    for (size_t k = 0; k < n * m; k++) basis_f32[k] = (float)basis[k];
    if (single)
        return vfk_create_general_in_f32(basis_f32, n, m, &options, memory + 1, size, workspace + 3, work,
                                         out);
    return vfk_create_general_in(basis, n, m, &options, memory + 1, size, workspace + 3, work, out);
}

/* Gaussian entries on a grid, then so many exact changes of basis. */
static void make_basis(size_t n, size_t m, size_t changes, uint64_t *seed) {
    for (size_t k = 0; k < n * m; k++) basis[k] = floor(256 * random_normal(seed)) / 256 + (k % (m + 1) == 0);
    for (size_t k = 0; n > 1 && k < changes; k++) {
        const size_t to = random_bits(seed) % n, from = (to + 1 + random_bits(seed) % (n - 1)) % n;
        const double times = random_bits(seed) % 2 ? 1 : -1;
        for (size_t axis = 0; axis < m; axis++) basis[to * m + axis] += times * basis[from * m + axis];
    }
}

static double distance_sq_of(const int64_t *u, size_t n, size_t m) {
    double total = 0;
    for (size_t axis = 0; axis < m; axis++) {
        double point = 0; /* It is exact, on the grid. */
        for (size_t i = 0; i < n; i++) point += (double)u[i] * basis[i * m + axis];
        total += (target[axis] - point) * (target[axis] - point);
    }
    return total;
}

static void compare(size_t n, size_t m, int single, uint64_t *seed) {
    const double accuracy = single ? 1e-3 : 1e-9;
    vfk_lattice *heap, *placed;
    make_basis(n, m, (single ? 2 : 6) * n, seed);
    for (size_t k = 0; n <= 24 && n % 2 && k < n * m; k++) /* Axes of very different scales. */
        basis[k] = ldexp(basis[k], (int)(k % m % 3) * (single ? 3 : 7));
    TRY(vfk_create_general(basis, n, m, &heap));
    TRY(place(n, m, single, 0, &placed));
    for (int trial = 0; trial < 6; trial++) {
        int64_t u[MOST];
        double least, reported, points[2][MOST + 2];
        float reported_f32;
        for (size_t axis = 0; axis < m; axis++)
            target[axis] = (n > 24 ? 0.1 : trial < 4 ? 3 : single ? 10 : 1e5) * random_normal(seed);
        if (trial % 2 && n <= 24) { /* Just off the wall between this answer and another's. */
            TRY(vfk_decode(heap, target, NULL, points[0], NULL));
            for (size_t axis = 0; axis < m; axis++) target[axis] += random_normal(seed);
            TRY(vfk_decode(heap, target, NULL, points[1], NULL));
            for (size_t axis = 0; axis < m; axis++)
                target[axis] = (points[0][axis] + points[1][axis]) / 2 + 10 * accuracy * random_normal(seed);
        }
        for (size_t axis = 0; single && axis < m; axis++)
            target[axis] = target_f32[axis] = (float)target[axis];
        TRY(vfk_decode(heap, target, u, NULL, NULL));
        least = distance_sq_of(u, n, m);
        if (single)
            TRY(vfk_decode_with_workspace_f32(placed, target_f32, u, NULL, &reported_f32, (char[32768]){0},
                                              32768));
        else
            TRY(vfk_decode_with_workspace(placed, target, u, points[0], &reported, (char[32768]){0}, 32768));
        EXPECT(is_close(distance_sq_of(u, n, m), least, accuracy));
        EXPECT(is_close(single ? reported_f32 : reported, least, accuracy));
    }
    vfk_free(heap);
}

/* Narrow and wide boxes, near the target and far from it, in a workspace of just the stated size. */
static void compare_in_bounds(size_t n, int is_banded, uint64_t *seed) {
    const size_t m = n + 2;
    vfk_lattice *heap, *placed;
    size_t work;
    make_basis(n, m, 0, seed);
    for (size_t k = 0; is_banded && k < n * m; k++)
        if (k % m < k / m || k % m > k / m + 2) basis[k] = 0;
    TRY(vfk_create_general(basis, n, m, &heap));
    TRY(place(n, m, 0, 0, &placed));
    TRY(vfk_bounded_workspace_size(placed, &work));
    workspace = realloc(workspace, work + 3);
    for (int trial = 0; trial < (is_banded ? 2 : 4); trial++) {
        int64_t lower[MOST], upper[MOST], u[MOST];
        double least, reported;
        for (size_t i = 0; i < n; i++) lower[i] = -trial, upper[i] = trial < 2 ? 2 : 65535;
        for (size_t axis = 0; axis < m; axis++) target[axis] = (trial % 2 ? 300 : 2) * random_normal(seed);
        TRY(vfk_decode_bounded(heap, target, lower, upper, NULL, NULL, &least));
        TRY(vfk_decode_bounded_with_workspace(placed, target, lower, upper, u, NULL, &reported, workspace + 3,
                                              work));
        EXPECT(is_close(reported, least, 1e-9) && is_close(distance_sq_of(u, n, m), least, 1e-9));
        for (size_t i = 0; i < n; i++) EXPECT(lower[i] <= u[i] && u[i] <= upper[i]);
        target[1] = NAN;
        FAILS(vfk_decode_bounded_with_workspace(placed, target, lower, upper, u, NULL, NULL, workspace + 3,
                                                work),
              VFK_NOT_FINITE, "entry 1");
    }
    vfk_free(heap);
}

static void refusals(uint64_t *seed) {
    const int64_t zeros[20] = {0};
    int64_t u[20] = {0};
    double best, rough;
    vfk_lattice *lattice;
    FAILS(vfk_create_general_in_sizes(65, 65, NULL, NULL), VFK_TOO_LARGE, "65");
    make_basis(20, 20, 0, seed);
    for (size_t axis = 0; axis < 20; axis++) target[axis] = 9 * random_normal(seed);
    TRY(place(20, 20, 0, 0, &lattice));
    TRY(vfk_decode(lattice, target, NULL, NULL, &best));
    FAILS(vfk_decode_bounded(lattice, target, zeros, zeros, u, NULL, NULL), VFK_BUFFER_TOO_SMALL, "stack");
    FAILS(vfk_decode_bounded_with_workspace(lattice, target, (int64_t[20]){[3] = 1}, zeros, u, NULL, NULL,
                                            (char[32768]){0}, 32768),
          VFK_EMPTY_RANGE, "3");
    TRY(place(20, 20, 0, 1, &lattice));
    FAILS(vfk_decode(lattice, target, u, NULL, &rough), VFK_NOT_PROVED, "limit");
    EXPECT(rough >= best && is_close(rough, distance_sq_of(u, 20, 20), 1e-9));
    target[3] = 1e300;
    FAILS(vfk_decode(lattice, target, u, NULL, NULL), VFK_TOO_FAR, "");
    target[3] = NAN;
    FAILS(vfk_decode(lattice, target, u, NULL, NULL), VFK_NOT_FINITE, "target");

    for (int single = 0; single <= 1; single++) {
        for (size_t axis = 0; axis < 20; axis++) basis[7 * 20 + axis] = 3 * basis[axis] - basis[40 + axis];
        FAILS(place(20, 20, single, 0, &lattice), VFK_DEPENDENT, "7");
        for (size_t axis = 0; axis < 20; axis++)
            basis[7 * 20 + axis] = basis[axis] / 3 - basis[40 + axis] / 7;
        FAILS(place(20, 20, single, 0, &lattice), VFK_DEPENDENT, "7");
    }
    memcpy(basis, (double[]){1, 0, 0, 1e6}, sizeof(double[4]));
    FAILS(place(2, 2, 1, 0, &lattice), VFK_UNSUPPORTED, "too skewed or uneven");
    basis[0] = INFINITY;
    FAILS(place(20, 20, 0, 0, &lattice), VFK_NOT_FINITE, "vector");
}

int main(void) {
    uint64_t seed = 1;
    for (size_t n = 1; n <= MOST; n = n < 24 ? n + 1 : n < 40 ? 40 : n + 24)
        for (int single = 0; single <= (n <= 40); single++) compare(n, n + n % 3, single, &seed);
    for (size_t n = 1; n <= 16; n++) compare_in_bounds(n, 0, &seed), compare_in_bounds(4 * n, 1, &seed);
    refusals(&seed);
    free(memory);
    free(workspace);
    return 0;
}
