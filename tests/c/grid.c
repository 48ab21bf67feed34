/* Grids of each type, against exhaustive search. Firmware and 32-bit ARM run this on the portable kernels,
 * and aarch64 on NEON's. */
#include "fails.h"

enum { MOST = 4, MOST_BITS = 10, SYMBOLS = 2, SUBCARRIERS = 5, COUNT = SYMBOLS * SUBCARRIERS, LIMIT = 15 };
static const ptrdiff_t SIZES[] = {0, 8, 4, 2, 2, 1};
static const double STEP = 1.0 / 16, VARIANCE = 0.25, LLR_STEP = 0.125;

typedef struct {
    size_t streams, bits;
    uint32_t widths[MOST];
} link;

/* In steps, so that every type holds them exactly. The subcarrier is the fastest axis. */
static int h[MOST][MOST][SUBCARRIERS][2], y[MOST][COUNT][2], priors[COUNT][MOST_BITS];
static unsigned char stored[3][sizeof h * 2], llrs[COUNT * MOST_BITS * 8], memory[VFK_DETECTOR_MEMORY_SIZE];
static unsigned char workspace[96 * 1024];

static void store(int type, const int *steps, size_t count, unsigned char *bytes) {
    for (size_t k = 0; k < count; k++) {
        const double wide = steps[k];
        const float single = (float)steps[k];
        uint32_t word;
        memcpy(&word, &single, sizeof word);
        const uint16_t half = (uint16_t)(type == VFK_TYPE_BF16 ? word >> 16 : (uint32_t)steps[k]);
        const int8_t byte = (int8_t)steps[k];
        const void *const values[] = {NULL, &wide, &single, &half, &half, &byte};
        memcpy(bytes + k * (size_t)SIZES[type], values[type], (size_t)SIZES[type]);
    }
}

static double llr_at(int type, size_t index) {
    union {
        double wide;
        float single;
        uint32_t word;
        uint16_t half;
        int16_t integer;
        int8_t byte;
    } value = {0};
    memcpy(&value, llrs + index * (size_t)SIZES[type], (size_t)SIZES[type]);
    if (type == VFK_TYPE_BF16) value.word = (uint32_t)value.half << 16;
    const double values[] = {0, value.wide, value.single, value.single, value.integer, value.byte};
    return LLR_STEP * values[type];
}

static void search(const vfk_detector *detector, link used, size_t element, int has_priors, double *exact) {
    double least[MOST_BITS][2];
    for (size_t bit = 0; bit < used.bits; bit++) least[bit][0] = least[bit][1] = INFINITY;
    for (unsigned code = 0; code >> used.bits == 0; code++) {
        uint8_t bits[MOST_BITS];
        double x[MOST][2], cost = 0;
        for (size_t bit = 0; bit < used.bits; bit++)
            cost += has_priors * priors[element][bit] * STEP * (bits[bit] = code >> bit & 1);
        TRY(vfk_modulate(detector, bits, 1, x[0]));
        for (size_t r = 0; r < used.streams; r++) {
            double re = y[r][element][0], im = y[r][element][1];
            for (size_t s = 0; s < used.streams; s++) {
                const int *gain = h[s][r][element % SUBCARRIERS];
                re -= gain[0] * x[s][0] - gain[1] * x[s][1], im -= gain[0] * x[s][1] + gain[1] * x[s][0];
            }
            cost += (re * re + im * im) * STEP * STEP / VARIANCE;
        }
        for (size_t bit = 0; bit < used.bits; bit++)
            least[bit][bits[bit]] = fmin(least[bit][bits[bit]], cost);
    }
    for (size_t bit = 0; bit < used.bits; bit++)
        exact[bit] = fmax(
            -LIMIT, fmin(LIMIT, least[bit][1] - least[bit][0] - has_priors * priors[element][bit] * STEP));
}

static void check(link used, int has_priors) {
    static double exact[COUNT][MOST_BITS];
    vfk_detector *detector;
    TRY(vfk_detector_create_in(used.streams, used.streams, used.widths, LIMIT, 0, memory, sizeof memory,
                               &detector));
    for (size_t element = 0; element < COUNT; element++)
        search(detector, used, element, has_priors, exact[element]);
    for (int type = VFK_TYPE_F64; type <= VFK_TYPE_I8; type++) {
        const ptrdiff_t size = SIZES[type], pair = 2 * size, row = MOST_BITS * size,
                        plane = SUBCARRIERS * pair;
        store(type, (const int *)h, sizeof h / sizeof(int), stored[0]);
        store(type, (const int *)y, sizeof y / sizeof(int), stored[1]);
        store(type, (const int *)priors, sizeof priors / sizeof(int), stored[2]);
        vfk_grid grid = {.size = sizeof grid, .shape = {SYMBOLS, 1, SUBCARRIERS}, .workspace = workspace + 1};
        grid.channels = (vfk_input){stored[0], type, STEP, {0, 0, pair, MOST * plane, plane}};
        grid.received = (vfk_input){stored[1], type, STEP, {plane, 0, pair, COUNT * pair}};
        grid.noise_variances = (vfk_input){&VARIANCE, VFK_TYPE_F64, 0, {0}};
        grid.priors =
            (vfk_input){has_priors ? stored[2] : NULL, type, STEP, {SUBCARRIERS * row, 0, row, 0, size}};
        grid.llrs = (vfk_output){llrs, type, LLR_STEP, {SUBCARRIERS * row, 0, row, 0, size}};
        for (grid.flags = 0; grid.flags <= VFK_FIXED_TIME; grid.flags++) {
            TRY(vfk_detect_grid_workspace_size(detector, &grid, &grid.workspace_size));
            EXPECT(grid.workspace_size < sizeof workspace);
            memset(workspace, 0xff, sizeof workspace);
            memset(llrs, 0x55, sizeof llrs);
            TRY(vfk_detect_grid(detector, &grid));
            size_t agreeing = 0;
            for (size_t element = 0; element < COUNT; element++)
                for (size_t bit = 0; bit < used.bits; bit++)
                    agreeing += fabs(llr_at(type, element * MOST_BITS + bit) - exact[element][bit]) <
                                (type < VFK_TYPE_BF16 ? 1e-3 : 0.064);
            /* On these random samples, fixed time still finds many of the counter-hypotheses. */
            EXPECT(grid.flags ? 4 * agreeing > COUNT * used.bits : agreeing == COUNT * used.bits);
        }
    }
}

static void erases_without_a_workspace(void) {
    const float gain[2] = {1, 0}, received[2][2] = {{NAN, 0}, {-1, -1}};
    uint8_t bits[2] = {7, 7};
    vfk_detector *detector;
    TRY(vfk_detector_create_in(1, 1, (uint32_t[]){1}, LIMIT, 0, memory, sizeof memory, &detector));
    vfk_grid grid = {.size = sizeof grid, .shape = {2, 1, 1}, .channels = {gain, VFK_TYPE_F32, 0, {0}}};
    grid.received = (vfk_input){received, VFK_TYPE_F32, 0, {sizeof received[0]}};
    grid.bits = (vfk_output){bits, VFK_TYPE_U8, 0, {1}};
    FAILS(vfk_detect_grid(detector, &grid), VFK_ERASED, "");
    EXPECT(bits[0] == 0 && bits[1] == 1);
    FAILS(vfk_detect_grid(detector, NULL), VFK_NULL_POINTER, "");
}

int main(void) {
    static const link LINKS[] = {{1, 6, {6}},          {2, 4, {2, 2}},    {2, 8, {4, 4}},
                                 {2, 10, {8, 2}},      {3, 9, {6, 1, 2}}, {4, 8, {2, 2, 2, 2}},
                                 {4, 10, {2, 4, 2, 2}}};
    int *const arrays[] = {(int *)h, (int *)y, (int *)priors};
    const size_t sizes[] = {sizeof h, sizeof y, sizeof priors};
    uint64_t seed = 1;
    for (int array = 0; array < 3; array++)
        for (size_t k = 0; k < sizes[array] / sizeof(int); k++)
            arrays[array][k] = (int)(random_bits(&seed) % 49) - 24;
    for (size_t k = 0; k < 2 * sizeof LINKS / sizeof *LINKS; k++) check(LINKS[k / 2], k % 2);
    erases_without_a_workspace();
    return 0;
}
