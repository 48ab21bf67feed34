/* Measures RAM and instructions on a Cortex-M4F, beside a peer, and holds n = 16 in single precision to 8
 * KiB. */
#include "measure.h"
#include "sphere.h"

enum { TARGETS = 200 };

static unsigned char memory[48 * 1024], workspace[32 * 1024];
static double basis[(MOST + 1) * MOST], target[MOST];
static float basis_f32[(MOST + 1) * MOST], target_f32[MOST];
static int64_t found[MOST];

/* Selling parameters that are uniform on (0.01, 1). Returns the length of the shortest of the vectors. */
static double make_dense(size_t n, uint64_t *seed) {
    static graph weights;
    double degrees[MOST + 1] = {0}, least = INFINITY;
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j <= n; j++) {
            weights[i][j] = 0.01 + 0.99 * random_unit(seed);
            degrees[i] += weights[i][j], degrees[j] += weights[i][j];
        }
    for (size_t i = 0; i <= n; i++) least = fmin(least, degrees[i]);
    factorise(weights, n, n, basis, basis_f32);
    return sqrt(least);
}

/* A lattice point with this noise on each axis; or, without noise, a point that is uniform among the cells.
 */
static void make_target(size_t n, double noise, uint64_t *seed) {
    for (size_t axis = 0; axis < n; axis++) target[axis] = noise * random_normal(seed);
    for (size_t i = 0; i < n; i++) {
        const double real = 8 * random_unit(seed) - 4, z = noise > 0 ? floor(real) : real;
        for (size_t axis = 0; axis < n; axis++) target[axis] += z * basis[i * n + axis];
    }
    for (size_t axis = 0; axis < n; axis++) target_f32[axis] = (float)target[axis];
}

static double distance_sq(size_t n, const int32_t *by_peer) {
    double total = 0;
    for (size_t axis = 0; axis < n; axis++) {
        double rest = target_f32[axis];
        for (size_t i = 0; i < n; i++) rest -= (by_peer ? by_peer[i] : found[i]) * basis[i * n + axis];
        total += rest * rest;
    }
    return total;
}

/* Prints a row, and returns the RAM. */
static size_t report_dense(size_t n) {
    uint64_t seed = n;
    size_t size, work;
    vfk_lattice *lattice;
    vfk_status status;
    tally create = {0}, ours[2] = {{0}}, theirs[2] = {{0}};
    const double shortest = make_dense(n, &seed);
    prepare_peer(basis, n);
    deepest = 0;
    TRY(vfk_create_in_sizes_f32(n, n, &size, &work));
    MEASURE(create,
            status = vfk_create_in_f32(basis_f32, n, n, 1e-6f, memory, size, workspace, work, &lattice));
    for (int trial = 0; trial < 2 * TARGETS; trial++) {
        int32_t by_peer[MOST];
        const int channel = trial % 2;
        TRY(status);
        make_target(n, channel * shortest / 8, &seed);
        MEASURE(theirs[channel], decode_by_peer((int)n, target_f32, by_peer));
        MEASURE(ours[channel], status = vfk_decode_with_workspace_f32(lattice, target_f32, found, NULL, NULL,
                                                                      workspace, work));
        EXPECT(is_close(distance_sq(n, NULL), distance_sq(n, by_peer), 1e-3));
    }
    printf("| %u | %u | %u | %u | %lu |", (unsigned)n, (unsigned)size, (unsigned)work,
           (unsigned)(size + work + deepest), create.total);
    for (int channel = 0; channel <= 1; channel++)
        printf(" %lu | %lu | %.2f |", mean(ours[channel]), mean(theirs[channel]),
               (double)theirs[channel].total / ours[channel].total);
    printf(" %lu |\n", ours[0].most > ours[1].most ? ours[0].most : ours[1].most);
    return size + work + deepest;
}

/* A dense lattice in double precision, or a general one with Gaussian entries in single. */
static void report_other(size_t n, int general) {
    uint64_t seed = n;
    size_t size, work;
    vfk_lattice *lattice;
    tally create = {0}, decode = {0};
    make_dense(n, &seed);
    for (size_t k = 0; general && k < n * n; k++) basis[k] = basis_f32[k] = (float)random_normal(&seed);
    deepest = 0;
    TRY((general ? vfk_create_general_in_sizes_f32 : vfk_create_in_sizes)(n, n, &size, &work));
    MEASURE(create, TRY(general ? vfk_create_general_in_f32(basis_f32, n, n, NULL, memory, size, workspace,
                                                            work, &lattice)
                                : vfk_create_in(basis, n, n, 1e-6, memory, size, workspace, work, &lattice)));
    for (int trial = 0; trial < TARGETS; trial++) {
        make_target(n, 0, &seed);
        MEASURE(decode, TRY(general ? vfk_decode_with_workspace_f32(lattice, target_f32, found, NULL, NULL,
                                                                    workspace, work)
                                    : vfk_decode_with_workspace(lattice, target, found, NULL, NULL, workspace,
                                                                work)));
    }
    printf("| %s | %u | %u | %lu | %lu | %lu |\n", general ? "General, f32" : "First kind, f64", (unsigned)n,
           (unsigned)(size + work + deepest), create.total, mean(decode), decode.most);
}

/* Rayleigh channels, with 20 dB of signal over noise at each antenna. */
static void report_detector(size_t streams, uint32_t width) {
    const uint32_t widths[4] = {width, width, width, width};
    const float variance = 0.01f * (float)streams;
    uint64_t seed = streams;
    size_t work;
    vfk_detector *detector;
    tally hard = {0}, soft = {0};
    deepest = 0;
    TRY(vfk_detector_create_in(streams, streams, widths, 20, 0, memory, VFK_DETECTOR_MEMORY_SIZE, &detector));
    TRY(vfk_detect_workspace_size_f32(detector, &work));
    for (int trial = 0; trial < TARGETS; trial++) {
        float h[4 * 4 * 2], x[4 * 2], y[4 * 2], llrs[4 * 6];
        uint8_t bits[4 * 6];
        for (size_t bit = 0; bit < streams * width; bit++) bits[bit] = random_bits(&seed) & 1;
        TRY(vfk_modulate_f32(detector, bits, 1, x));
        for (size_t k = 0; k < 2 * streams; k++) y[k] = (float)(sqrt(variance / 2) * random_normal(&seed));
        for (size_t k = 0; k < streams * streams; k++) {
            const float *sent = &x[k / streams * 2];
            const float re = h[2 * k] = (float)(sqrt(0.5) * random_normal(&seed));
            const float im = h[2 * k + 1] = (float)(sqrt(0.5) * random_normal(&seed));
            y[k % streams * 2] += re * sent[0] - im * sent[1],
                y[k % streams * 2 + 1] += re * sent[1] + im * sent[0];
        }
        MEASURE(hard, TRY(vfk_detect_with_workspace_f32(detector, h, y, NULL, 1, bits, NULL, NULL, workspace,
                                                        work)));
        MEASURE(soft, TRY(vfk_detect_with_workspace_f32(detector, h, y, &variance, 1, NULL, llrs, NULL,
                                                        workspace, work)));
    }
    printf("| %u x %u | %u-QAM | %u | %lu | %lu | %lu | %lu |\n", (unsigned)streams, (unsigned)streams,
           1u << width, (unsigned)(VFK_DETECTOR_MEMORY_SIZE + work + deepest), mean(hard), hard.most,
           mean(soft), soft.most);
}

int main(void) {
    static const size_t sizes[] = {2, 3, 4, 6, 8, 12, 16, 24, 32};
    start_counting();
    puts("| n | Lattice | Workspace | RAM | Create | Uniform | Peer | Speed-up | Channel | Peer | Speed-up | "
         "Slowest |");
    for (size_t k = 0; k < sizeof sizes / sizeof *sizes; k++)
        EXPECT(report_dense(sizes[k]) <= 8192 || sizes[k] > 16);
    puts("| | n | RAM | Create | Mean decode | Slowest |");
    report_other(16, 0);
    for (size_t n = 4; n <= 16; n *= 2) report_other(n, 1);
    puts("| Antennas | Symbols | RAM | Bits | Slowest | LLRs | Slowest |");
    for (size_t streams = 2; streams <= 4; streams += 2)
        for (uint32_t width = 2; width <= 6; width += 2) report_detector(streams, width);
    return 0;
}
