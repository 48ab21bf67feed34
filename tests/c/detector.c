/* The detector's pointers, statuses and memory. Firmware runs this too, without the part that allocates. */
#include "fails.h"

enum { T = 4, R = 5, BITS = 13, COUNT = 19 };
static const uint32_t WIDTHS[T] = {4, 1, 6, 2};

static double h[COUNT][T][R][2], y[COUNT][R][2], x[COUNT][T][2], variances[COUNT], llrs[COUNT][BITS];
static float h_f32[COUNT * T * R * 2], y_f32[COUNT * R * 2], variances_f32[COUNT], llrs_f32[COUNT][BITS];
static uint8_t sent[COUNT][BITS], bits[COUNT][BITS], proved[COUNT];
static unsigned char memory[VFK_DETECTOR_MEMORY_SIZE + 1], workspace[32 * 1024];

#define INPUTS &h[0][0][0][0], &y[0][0][0], variances

static void transmit(const vfk_detector *detector) {
    uint64_t seed = 1;
    for (int t = 0; t < COUNT; t++)
        for (int bit = 0; bit < BITS; bit++) sent[t][bit] = random_bits(&seed) & 1;
    TRY(vfk_modulate(detector, &sent[0][0], COUNT, &x[0][0][0]));
    for (int t = 0, at = 0; t < COUNT; t++) {
        for (int s = 0; s < T; s++)
            for (int r = 0; r < R; r++) {
                const double re = h[t][s][r][0] = h_f32[at++] = (float)random_normal(&seed);
                const double im = h[t][s][r][1] = h_f32[at++] = (float)random_normal(&seed);
                y[t][r][0] += re * x[t][s][0] - im * x[t][s][1];
                y[t][r][1] += re * x[t][s][1] + im * x[t][s][0];
            }
        for (int k = 0; k < 2 * R; k++) y_f32[2 * R * t + k] = (float)y[t][k / 2][k % 2];
        variances[t] = variances_f32[t] = 0.25f;
    }
}

static void in_callers_memory(void) {
    vfk_detector *detector;
    size_t size;
    FAILS(vfk_detector_create_in(T, R, WIDTHS, 50, 0, memory, 16, &detector), VFK_BUFFER_TOO_SMALL, "");
    TRY(vfk_detector_create_in(T, R, WIDTHS, 50, 0, memory + 1, VFK_DETECTOR_MEMORY_SIZE, &detector));
    transmit(detector);
    TRY(vfk_detect_workspace_size(detector, &size));
    EXPECT(size < sizeof workspace);
    memset(workspace, 0xff, sizeof workspace);
    FAILS(vfk_detect_with_workspace(detector, INPUTS, COUNT, bits[0], NULL, NULL, workspace, size - 1),
          VFK_BUFFER_TOO_SMALL, "");
    FAILS(vfk_detect_with_workspace(detector, INPUTS, COUNT, workspace, NULL, NULL, workspace, size),
          VFK_INVALID_ARGUMENT, "");
    TRY(vfk_detect_with_workspace(detector, INPUTS, COUNT, bits[0], llrs[0], proved, workspace + 1, size));
    EXPECT(memcmp(bits, sent, sizeof sent) == 0 && !memchr(proved, 0, COUNT) && workspace[size + 1] == 0xff);
    TRY(vfk_detect_workspace_size_f32(detector, &size));
    TRY(vfk_detect_with_workspace_f32(detector, h_f32, y_f32, variances_f32, COUNT, NULL, llrs_f32[0], NULL,
                                      workspace + 3, size));
    for (int t = 0; t < COUNT; t++)
        for (int bit = 0; bit < BITS; bit++)
            EXPECT((llrs[t][bit] < 0) == sent[t][bit] && is_close(llrs_f32[t][bit], llrs[t][bit], 1e-3));

#ifndef FIRMWARE
    /* Without one, any number of streams works on the stack. */
    for (size_t streams = 3; streams <= 16; streams++) {
        static double identity[16 * 16][2], received[16][2];
        uint32_t widths[16];
        uint8_t found[16 * 10];
        memset(identity, 0, sizeof identity);
        for (size_t k = 0; k < streams; k++) widths[k] = 10, identity[k * streams + k][0] = 1;
        TRY(vfk_detector_create_in(streams, streams, widths, 50, 0, memory, sizeof memory, &detector));
        TRY(vfk_modulate(detector, sent[0], 1, received[0]));
        TRY(vfk_detect(detector, identity[0], received[0], NULL, 1, found, NULL, NULL, 1));
        EXPECT(memcmp(found, sent, streams * 10) == 0);
    }
#endif

    /* Two streams need no workspace. */
    TRY(vfk_detector_create_in(2, 1, WIDTHS, INFINITY, 0, memory, sizeof memory, &detector));
    TRY(vfk_detect_workspace_size(detector, &size));
    TRY(vfk_detect_with_workspace(detector, INPUTS, 1, bits[0], NULL, NULL, NULL, size));
    TRY(vfk_detect(detector, INPUTS, 1, bits[1], NULL, NULL, 0));
    EXPECT(size == 0 && memcmp(bits[0], bits[1], 5) == 0);
    vfk_detector_free(detector);
}

#ifndef FIRMWARE
static void on_the_heap(void) {
    static double again[COUNT][BITS];
    vfk_detector *detector = (vfk_detector *)memory;
    FAILS(vfk_detector_create(17, R, NULL, 50, 0, &detector), VFK_TOO_LARGE, "streams is 17");
    EXPECT(!detector);
    FAILS(vfk_detector_create(T, R, NULL, 50, 0, &detector), VFK_NULL_POINTER, "bits_per_symbol");
    FAILS(vfk_detect(NULL, INPUTS, 1, NULL, NULL, NULL, 1), VFK_NULL_POINTER, "detector");
    TRY(vfk_detector_create(T, R, WIDTHS, 50, 0, &detector));
    TRY(vfk_detect(detector, NULL, NULL, NULL, 0, NULL, NULL, NULL, 0));
    TRY(vfk_detect(detector, INPUTS, COUNT, NULL, again[0], NULL, 2));
    EXPECT(memcmp(again, llrs, sizeof llrs) == 0);
    FAILS(vfk_detect(detector, INPUTS, SIZE_MAX / 8, NULL, NULL, NULL, 1), VFK_TOO_LARGE, "count");
    FAILS(vfk_detect(detector, INPUTS, 1, NULL, variances, NULL, 1), VFK_INVALID_ARGUMENT, "overlaps");
    variances[18] = 0;
    FAILS(vfk_detect(detector, INPUTS, COUNT, NULL, again[0], NULL, 1), VFK_INVALID_ARGUMENT,
          "resource element 18");
    TRY(vfk_detect(detector, INPUTS, COUNT, bits[0], NULL, NULL, 1));
    vfk_detector_free(detector);

    TRY(vfk_detector_create(T, R, WIDTHS, INFINITY, 1, &detector));
    FAILS(vfk_detect(detector, INPUTS, 1, NULL, again[0], proved, 1), VFK_NOT_PROVED, "limit");
    EXPECT(proved[0] == 0 && isfinite(again[0][0]));
    vfk_detector_free(detector);
    vfk_detector_free(NULL);
    vfk_release_threads();
}
#endif

int main(void) {
    in_callers_memory();
#ifndef FIRMWARE
    on_the_heap();
#endif
    return 0;
}
