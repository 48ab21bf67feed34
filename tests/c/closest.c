/* A lattice in the caller's memory gives a closest point: for every n up to MOST, many graphs, and targets
 * on and near the boundaries between answers. Firmware runs this too, since its engines are its own.
 *
 * The judge is a plain maximum flow in doubles. A point is closest if no subset of the basis leads closer. */
#include <string.h>

#include "selling.h"

#ifndef SEEDS
#define SEEDS 1
#endif

enum { DENSE, EQUAL, SPREAD, SPARSE, RING, TRIANGLES, FAMILIES };
enum { UNIFORM, NEAR_POINT, NEAR_FACET, NEAR_VERTEX, AT_VERTEX, FAR, PLACES };
enum { MOST_GENERAL = 20, SOURCE = MOST + 1, NODES };

static size_t n, m;
static int single;
static double superbasis[(MOST + 1) * (MOST + 1)], target[MOST + 1];
static float superbasis_f32[(MOST + 1) * (MOST + 1)], target_f32[MOST + 1];
static graph weights;
static unsigned char memory[2][64 * 1024], workspace[64 * 1024];

static double weight(int family, size_t i, size_t j, uint64_t *seed) {
    const double unit = random_unit(seed);
    switch (family) {
    case DENSE:
        return 0.01 + unit;
    case EQUAL:
        return 1;
    case SPREAD:
        return pow(single ? 1e-3 : 1e-5, unit);
    case SPARSE:
        return j == i + 1 || random_bits(seed) % n < 2 ? 0.1 + unit : 0;
    case RING:
        return j == i + 1 || j == i + n ? 0.1 + unit : 0;
    default:
        return j == i + 1 || (j == i + 2 && i % 3 == 0) ? 0.1 + unit : 0;
    }
}

/* Leaves in `weights` those of the vectors as they were rounded, both ways round. */
static void make_lattice(int family, uint64_t *seed) {
    for (size_t j = 0; j <= n; j++)
        for (size_t i = 0; i < j; i++) weights[i][j] = weight(family, i, j, seed);
    factorise(weights, n, m, superbasis, superbasis_f32);
    for (size_t k = 0; single && k < (n + 1) * m; k++) superbasis[k] = superbasis_f32[k];
    for (size_t j = 0; j <= n; j++)
        for (size_t i = 0; i <= j; i++) {
            double product = 0;
            for (size_t axis = 0; axis < m; axis++)
                product += superbasis[i * m + axis] * superbasis[j * m + axis];
            weights[i][j] = weights[j][i] = fmax(-product, 0);
        }
}

static void make_target(int place, uint64_t *seed) {
    const double accuracy = single ? 1e-2 : 1e-7;
    memset(target, 0, sizeof target);
    for (size_t i = 0; i < n; i++) {
        const double jitter = random_unit(seed) - 0.5;
        double z = (double)(random_bits(seed) % (place == FAR ? 2001 : 9)) - 4;
        switch (place) {
        case NEAR_POINT:
            z += 0.6 * jitter;
            break;
        case NEAR_FACET:
            z += 0.5 * (i == 0 || random_bits(seed) % 2) + accuracy * jitter;
            break;
        case NEAR_VERTEX:
            z += ((double)i + 1 + 0.3 * jitter) / ((double)n + 1);
            break;
        case AT_VERTEX:
            z += ((double)i + 1) / ((double)n + 1);
            break;
        default:
            z += jitter;
        }
        for (size_t axis = 0; axis < m; axis++) target[axis] += z * superbasis[i * m + axis];
    }
    if (m > n) target[n] = 0.01;
    for (size_t axis = 0; single && axis < m; axis++) target[axis] = target_f32[axis] = (float)target[axis];
}

/* Sends all that it can from SOURCE to vertex n, and returns what could not leave SOURCE. */
static double stranded(double room[NODES][NODES]) {
    for (;;) {
        size_t queue[NODES] = {SOURCE}, parent[NODES], count = 1;
        char seen[NODES] = {0};
        for (size_t next = 0; next < count && !seen[n]; next++)
            for (size_t head = 0; head <= n; head++)
                if (!seen[head] && room[queue[next]][head] > 0)
                    seen[head] = 1, parent[head] = queue[next], queue[count++] = head;
        double amount = seen[n] ? INFINITY : 0;
        for (size_t i = 0; !seen[n] && i < n; i++) amount += room[SOURCE][i];
        if (!seen[n]) return amount;
        for (size_t at = n; at != SOURCE; at = parent[at]) amount = fmin(amount, room[parent[at]][at]);
        for (size_t at = n; at != SOURCE; at = parent[at])
            room[parent[at]][at] -= amount, room[at][parent[at]] += amount;
    }
}

/* Stops unless `u` is closest among the coefficients of size `limit` at most. Returns its squared distance.
 */
static double expect_closest(const int64_t *u, int64_t limit) {
    static double room[NODES][NODES];
    double residual[MOST + 1], distance_sq = 0;
    for (size_t axis = 0; axis < m; axis++) {
        residual[axis] = target[axis];
        for (size_t i = 0; i < n; i++) residual[axis] -= (double)u[i] * superbasis[i * m + axis];
        distance_sq += residual[axis] * residual[axis];
    }
    for (int step = -1; step <= 1; step += 2) {
        for (size_t i = 0; i <= n; i++) memcpy(room[i], weights[i], sizeof weights[i]);
        room[SOURCE][n] = 0;
        for (size_t i = 0; i < n; i++) {
            double pull = 0;
            for (size_t axis = 0; axis < m; axis++)
                pull += 2 * step * residual[axis] * superbasis[i * m + axis];
            EXPECT(step * u[i] <= limit);
            room[SOURCE][i] = fmax(pull, 0);
            room[i][n] += step * u[i] == limit ? INFINITY : fmax(-pull, 0);
        }
        EXPECT(stranded(room) <= (single ? 1e-3 : 1e-9) * distance_sq);
    }
    return distance_sq;
}

/* The coefficients alone take a shorter course, so both are tried. */
static void check_decodes(const vfk_lattice *lattice) {
    int64_t alone[MOST], u[MOST];
    double distance_sq;
    float distance_sq_f32;
    size_t size;
    TRY((single ? vfk_workspace_size_f32 : vfk_workspace_size)(lattice, &size));
    memset(workspace, 0xff, size);
    if (single) {
        TRY(vfk_decode_with_workspace_f32(lattice, target_f32, alone, NULL, NULL, workspace + 1, size));
        TRY(vfk_decode_with_workspace_f32(lattice, target_f32, u, NULL, &distance_sq_f32, workspace, size));
        distance_sq = distance_sq_f32;
    } else {
        TRY(vfk_decode_with_workspace(lattice, target, alone, NULL, NULL, workspace + 1, size));
        TRY(vfk_decode_with_workspace(lattice, target, u, NULL, &distance_sq, workspace, size));
    }
    EXPECT(is_close(distance_sq, expect_closest(u, INT32_MAX), single ? 1e-3 : 1e-9));
    if (memcmp(alone, u, n * sizeof *u) != 0) expect_closest(alone, INT32_MAX);
}

static void check_bounded(const vfk_lattice *lattice, int64_t limit) {
    int64_t lower[MOST], upper[MOST], u[MOST];
    size_t size;
    for (size_t i = 0; i < n; i++) lower[i] = -limit, upper[i] = limit;
    TRY((single ? vfk_bounded_workspace_size_f32 : vfk_bounded_workspace_size)(lattice, &size));
    TRY(single ? vfk_decode_bounded_with_workspace_f32(lattice, target_f32, lower, upper, u, NULL, NULL,
                                                       workspace, size)
               : vfk_decode_bounded_with_workspace(lattice, target, lower, upper, u, NULL, NULL, workspace,
                                                   size));
    expect_closest(u, limit);
}

static void check_lattice(int family, uint64_t *seed) {
    vfk_lattice *by_cuts, *by_search = NULL;
    const size_t size = sizeof *memory, work = sizeof workspace;
    make_lattice(family, seed);
    TRY(single ? vfk_create_in_f32(superbasis_f32, n, m, 1e-5f, memory[0], size, workspace, work, &by_cuts)
               : vfk_create_in(superbasis, n, m, 1e-9, memory[0], size, workspace, work, &by_cuts));
    if (n <= MOST_GENERAL && (family == DENSE || n <= 12))
        TRY(single ? vfk_create_general_in_f32(superbasis_f32, n, m, NULL, memory[1], size, workspace, work,
                                               &by_search)
                   : vfk_create_general_in(superbasis, n, m, NULL, memory[1], size, workspace, work,
                                           &by_search));
    for (int place = 0; place < PLACES; place++) {
        make_target(place, seed);
        check_decodes(by_cuts);
        if (by_search) check_decodes(by_search);
        if (place % 2) check_bounded(by_cuts, place == FAR ? 900 : place);
    }
}

int main(void) {
    uint64_t seed = 1;
    for (int round = 0; round < SEEDS; round++)
        for (n = 1; n <= MOST; n += n < 20 ? 1 : 5)
            for (single = 0; single <= 1; single++)
                for (int family = 0; family < FAMILIES; family++) {
                    m = n + (random_bits(&seed) % 4 == 0);
                    check_lattice(family, &seed);
                }
    return 0;
}
