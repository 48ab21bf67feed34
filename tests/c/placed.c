/* Lattices in the caller's memory stay within the stated sizes, at any alignment. Valgrind watches the ends.
 */
#include "fails.h"
#include "released_sizes.h"

enum { MOST = 20 };

/* A chain of triangles and bridges has the most blocks, and a complete graph the largest one. */
static void make_superbasis(size_t n, int complete, double *superbasis, uint64_t *seed) {
    static double q[(MOST + 1) * (MOST + 1)];
    vfk_lattice *lattice;
    memset(q, 0, sizeof q);
    for (size_t i = 0; i <= n; i++) {
        for (size_t j = 0; j < i; j++) {
            const int joined = complete || i == j + 1 || (i == j + 2 && j % 2 == 0);
            const double weight = joined ? 0.5 + random_unit(seed) : 0;
            q[i * (n + 1) + j] = q[j * (n + 1) + i] = -weight;
            q[i * (n + 2)] += weight;
            q[j * (n + 2)] += weight;
        }
    }
    TRY(vfk_create_from_selling(q, n, &lattice));
    TRY(vfk_superbasis(lattice, superbasis));
    vfk_free(lattice);
}

static void compare_bounded(const vfk_lattice *heap, const vfk_lattice *placed, const double *target,
                            size_t plain_size) {
    int64_t lower[MOST], upper[MOST], expected[MOST], found[MOST];
    size_t size;
    for (int i = 0; i < MOST; i++) lower[i] = -9, upper[i] = 6;
    TRY(vfk_bounded_workspace_size(placed, &size));
    EXPECT(size <= 2 * plain_size);
    void *work = malloc(size);
    TRY(vfk_decode_bounded(heap, target, lower, upper, expected, NULL, NULL));
    TRY(vfk_decode_bounded_with_workspace(placed, target, lower, upper, found, NULL, NULL, work, size));
    EXPECT(memcmp(found, expected, vfk_dimension(heap) * sizeof *found) == 0);
    if (vfk_dimension(heap) <= 16) TRY(vfk_decode_bounded(placed, target, lower, upper, found, NULL, NULL));
    free(work);
}

static void compare(size_t n, int complete, uint64_t *seed) {
    double superbasis[(MOST + 1) * MOST], target[MOST];
    int64_t expected[MOST], found[MOST];
    size_t size, work_size, offset = random_bits(seed) % 32;
    vfk_lattice *heap, *placed;
    make_superbasis(n, complete, superbasis, seed);
    TRY(vfk_create(superbasis, n, n, &heap));
    TRY(vfk_create_in_sizes(n, n, &size, &work_size));
    char *memory = malloc(offset + size), *work = malloc(offset + work_size);

    FAILS(vfk_create_in(superbasis, n, n, 0, memory, size - 1, work, work_size, &placed),
          VFK_BUFFER_TOO_SMALL, "the lattice's memory");
    FAILS(vfk_create_in(superbasis, n, n, 0, memory, size, work, work_size - 1, &placed),
          VFK_BUFFER_TOO_SMALL, "the workspace");
    TRY(vfk_create_in(superbasis, n, n, 0, memory + offset, size, work + offset, work_size, &placed));
    for (int trial = 0; trial < 5; trial++) {
        for (size_t axis = 0; axis < n; axis++) target[axis] = 20 * random_normal(seed);
        TRY(vfk_decode(heap, target, expected, NULL, NULL));
        TRY(vfk_decode_with_workspace(placed, target, found, NULL, NULL, work + offset, work_size));
        EXPECT(memcmp(found, expected, n * sizeof *found) == 0);
        if (n <= 16) TRY(vfk_decode(placed, target, found, NULL, NULL));
    }
    compare_bounded(heap, placed, target, work_size);
    FAILS(vfk_decode_batch(placed, target, 1, found, NULL, NULL, 1), VFK_UNSUPPORTED, "one target at a time");
    FAILS(vfk_workspace_size_f32(placed, &size), VFK_UNSUPPORTED, "other precision");
    vfk_free(placed);
    vfk_free(heap);
    free(memory);
    free(work);
}

int main(void) {
    uint64_t seed = 1;
    expect_all_released_sizes_suffice(0);
    for (size_t n = 1; n <= MOST; n++) {
        compare(n, 0, &seed);
        compare(n, 1, &seed);
    }
    return 0;
}
