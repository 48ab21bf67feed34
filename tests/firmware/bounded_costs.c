/* Measures decoding within bounds on a Cortex-M4F, in single precision, beside the plain peers of each field.
 * They check nothing, and are given their tables. */
#include <string.h>

#include "measure.h"

enum { MOST = 64, AXES = 68, STATES = 16, TARGETS = 100 };

static unsigned char memory[128 * 1024], workspace[128 * 1024];
static float basis[MOST * AXES], target[AXES];
static int64_t lower[MOST], upper[MOST], found[MOST];
static int32_t by_peer[MOST];
static int n, m, levels;

/* The Gram-Schmidt factors, with the first coefficient at the root; and the state of a search. */
static float filters[MOST][AXES], mu[MOST][MOST], heights_sq[MOST], centres[MOST + 1][MOST], radius_sq;
static int32_t path[MOST];

static float inner(const float *a, const float *b) {
    float sum = 0;
    for (int k = 0; k < m; k++) sum += a[k] * b[k];
    return sum;
}

static void prepare_sphere(void) {
    for (int i = n - 1; i >= 0; i--) {
        memcpy(filters[i], &basis[i * m], m * sizeof(float));
        for (int j = n - 1; j > i; j--) {
            mu[i][j] = inner(filters[i], filters[j]);
            for (int k = 0; k < m; k++) filters[i][k] -= mu[i][j] * heights_sq[j] * filters[j][k];
        }
        heights_sq[i] = inner(filters[i], filters[i]);
        for (int k = 0; k < m; k++) filters[i][k] /= heights_sq[i];
    }
}

static void descend(int depth, float so_far) {
    const float centre = centres[depth][depth];
    int up = centre < 0 ? 0 : centre >= (float)(levels - 1) ? levels : (int)centre + 1, down = up - 1;
    while (down >= 0 || up < levels) {
        const int level = up >= levels || (down >= 0 && 2 * centre < (float)(up + down)) ? down-- : up++;
        const float miss = centre - (float)level, cost = so_far + heights_sq[depth] * miss * miss;
        if (cost >= radius_sq) return;
        path[depth] = level;
        if (depth == n - 1) {
            radius_sq = cost;
            memcpy(by_peer, path, n * sizeof *path);
            return;
        }
        for (int k = depth + 1; k < n; k++)
            centres[depth + 1][k] = centres[depth][k] - (float)level * mu[depth][k];
        descend(depth + 1, cost);
    }
}

__attribute__((noinline)) static void sphere(void) {
    for (int i = 0; i < n; i++) centres[0][i] = inner(filters[i], target);
    radius_sq = INFINITY;
    descend(0, 0);
}

/* A branch is a state and then a level, and the block starts and ends in state 0. */
static float samples[STATES * 4];
static int states, bits;

__attribute__((noinline)) static void viterbi(void) {
    static uint8_t oldest[AXES][STATES];
    float metrics[2][STATES];
    for (int state = 0; state < states; state++) metrics[0][state] = state ? INFINITY : 0;
    for (int t = 0; t < m; t++)
        for (int state = 0; state < states; state++) {
            float best = INFINITY;
            for (int level = 0; level < levels; level++) {
                const int branch = level * states + state;
                const float miss = target[t] - samples[branch],
                            cost = metrics[t & 1][branch >> bits] + miss * miss;
                if (cost < best) best = cost, oldest[t][state] = (uint8_t)level;
            }
            metrics[~t & 1][state] = best;
        }
    for (int t = m - 1, state = 0; t >= 0; t--) {
        if (t < n) by_peer[t] = state & (levels - 1);
        state = (oldest[t][state] * states + state) >> bits;
    }
}

static double distance_sq(int is_peer) {
    double total = 0;
    for (int axis = 0; axis < m; axis++) {
        double rest = target[axis];
        for (int i = 0; i < n; i++) rest -= (double)(is_peer ? by_peer[i] : found[i]) * basis[i * m + axis];
        total += rest * rest;
    }
    return total;
}

/* Targets are real points of the box if `noise` is 0, and otherwise lattice points with that noise. */
static void report(const char *name, void (*peer)(void), double noise) {
    tally theirs = {0}, ours[2] = {{0}};
    size_t size, work;
    TRY(vfk_create_general_in_sizes_f32(n, m, &size, &work));
    for (int i = 0; i < n; i++) upper[i] = levels - 1;
    for (int room = 1; room <= 2; room++) {
        uint64_t seed = 1;
        vfk_lattice *lattice;
        EXPECT(room * size <= sizeof memory);
        TRY(vfk_create_general_in_f32(basis, n, m, NULL, memory, room * size, workspace, sizeof workspace,
                                      &lattice));
        TRY(vfk_bounded_workspace_size_f32(lattice, &work));
        EXPECT(work <= sizeof workspace);
        deepest = 0;
        for (int trial = 0; trial < (room == 1 ? 5 : TARGETS); trial++) {
            for (int axis = 0; axis < m; axis++) target[axis] = (float)(noise * random_normal(&seed));
            for (int i = 0; i < n; i++) {
                const double real =
                    noise > 0 ? floor(levels * random_unit(&seed)) : (levels - 1) * random_unit(&seed);
                for (int axis = 0; axis < m; axis++) target[axis] += (float)real * basis[i * m + axis];
            }
            MEASURE(ours[room - 1], TRY(vfk_decode_bounded_with_workspace_f32(
                                        lattice, target, lower, upper, found, NULL, NULL, workspace, work)));
            const size_t own = deepest;
            if (room == 2) MEASURE(theirs, peer());
            deepest = own;
            EXPECT(room == 1 || is_close(distance_sq(0), distance_sq(1), 1e-3));
        }
    }
    printf("| %s | %d | %d | %u | %lu | %lu | %.2f | %lu | %lu |\n", name, n, levels,
           (unsigned)(2 * size + work + deepest), mean(ours[1]), mean(theirs),
           (double)theirs.total / ours[1].total, ours[1].most, mean(ours[0]));
}

/* The plant of c_examples/control.c. */
static void report_control(int horizon, int count) {
    n = horizon, m = 2 * horizon, levels = count;
    memset(basis, 0, sizeof basis);
    for (int i = 0; i < n; i++) {
        for (int k = i; k < n; k++) basis[i * m + k] = k == i ? 1 : 0.95f * basis[i * m + k - 1];
        basis[i * m + n + i] = 0.5f;
        if (i + 1 < n) basis[i * m + n + i + 1] = -0.5f;
    }
    prepare_sphere();
    report("Control", sphere, 0);
}

static void report_channel(const char *name, const float *taps, int length, int width) {
    n = MOST, m = n + length - 1, bits = width, levels = 1 << width, states = 1 << width * (length - 1);
    memset(basis, 0, sizeof basis);
    for (int i = 0; i < n; i++) memcpy(&basis[i * m + i], taps, length * sizeof *taps);
    for (int branch = 0; branch < states * levels; branch++) {
        samples[branch] = 0;
        for (int lag = 0; lag < length; lag++)
            samples[branch] += taps[lag] * (float)(branch >> lag * width & (levels - 1));
    }
    report(name, viterbi, 0.12);
}

int main(void) {
    start_counting();
    puts("| Problem | n | Levels | RAM | Mean | Peer | Speed-up | Slowest | Without the factors |");
    report_control(6, 3), report_control(12, 2), report_control(12, 3), report_control(24, 3);
    report_channel("Three taps", (const float[]){0.407f, 0.815f, 0.407f}, 3, 1);
    report_channel("Three taps", (const float[]){0.407f, 0.815f, 0.407f}, 3, 2);
    report_channel("Five taps", (const float[]){0.227f, 0.46f, 0.688f, 0.46f, 0.227f}, 5, 1);
    return 0;
}
