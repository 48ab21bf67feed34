/* What `vfk_create_in_sizes` asked for in version 1.0. Programs may have set aside just so many bytes. */
#include "example.h"

static size_t aligned(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }
static size_t larger(size_t a, size_t b) { return a > b ? a : b; }

/* `real` is the size of a number. Firmware aligns to 8 bytes, and has no vector registers to pad for. */
static void expect_released_sizes_suffice(size_t n, size_t m, size_t real, int is_firmware) {
    const size_t unit = is_firmware ? 8 : 32, lanes = is_firmware ? 1 : 32 / real, v = n + 1;
    const size_t handle = is_firmware ? 136 : 2720, step = is_firmware ? 24 : 32;
    const size_t pad_n = aligned(n, lanes), pad_m = aligned(m, lanes), pad_v = aligned(v, lanes);
#define BYTES(count, each) aligned((count) * (each), unit)
    const size_t memory = unit + handle + BYTES(n * pad_m, real) + BYTES(m * pad_n, real) +
                          BYTES(n * v / 2, real) + BYTES(n, 8) + BYTES(v, 4) + BYTES(v + 1, 4) +
                          BYTES(n / 2, step) + BYTES(v * v + (n + n / 2) * (lanes - 1), real);
    const size_t for_frame = BYTES(n * m, real) + larger(BYTES(m + n, real), BYTES(n * v / 2, real));
    const size_t to_build = BYTES(v, real) + larger(BYTES(v, 16) + BYTES(v, 4), for_frame);
    const size_t to_decode = BYTES(pad_n + 3 * pad_v + pad_m, real) + BYTES(2 * pad_v, real) +
                             BYTES(2 * v + 2, 4) + BYTES(v * pad_v, real) + BYTES(v, real) +
                             BYTES((v + 2) * ((v + 63) / 64), 8) + BYTES(2 * v, 4);
#undef BYTES
    size_t size, work;
    TRY((real == sizeof(float) ? vfk_create_in_sizes_f32 : vfk_create_in_sizes)(n, m, &size, &work));
    EXPECT(size <= memory && work <= unit + larger(to_build, to_decode));
}

static void expect_all_released_sizes_suffice(int is_firmware) {
    for (size_t n = 1; n <= 200; n++)
        for (size_t m = n; m <= 40 * n; m += 1 + m / 8)
            for (size_t real = 4; real <= 8; real += 4)
                expect_released_sizes_suffice(n, m, real, is_firmware);
}
