/* Every floating-point environment gives the same answers, and is left as it was. */
#include <fenv.h>

#include "fails.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

enum { N = 6, COUNT = 40000 };

typedef struct results {
    int64_t alone[N], narrow[N], batch[N * COUNT];
    double superbasis[(N + 1) * N], distances_sq[COUNT], unwrapped[64], volume;
} results;

static double targets[N * COUNT];
static float narrow_target[N];
static results expected, found;

static int check_mode(void *mode, const int64_t *coefficients, const double *point, double norm_sq) {
    (void)coefficients, (void)point, (void)norm_sq;
    EXPECT(fegetround() == *(int *)mode);
    return 0;
}

static void run(results *out) {
    const size_t shape[2] = {8, 8};
    int mode = fegetround();
    vfk_lattice *lattice;
    memset(out, 0, sizeof *out);
    TRY(vfk_create_random(N, 1, &lattice));
    TRY(vfk_superbasis(lattice, out->superbasis));
    TRY(vfk_volume(lattice, &out->volume));
    TRY(vfk_decode(lattice, targets, out->alone, NULL, NULL));
    TRY(vfk_decode_f32(lattice, narrow_target, out->narrow, NULL, NULL));
    TRY(vfk_decode_batch(lattice, targets, COUNT, out->batch, NULL, out->distances_sq, 2));
    TRY(vfk_unwrap_phase(targets, NULL, shape, 2, out->unwrapped));
    TRY(vfk_relevant_vectors(lattice, check_mode, &mode));
    EXPECT(vfk_decode(lattice, NULL, NULL, NULL, NULL) == VFK_NULL_POINTER && fegetround() == mode);
    vfk_free(lattice);
}

static void expect_the_same(void) {
    run(&found);
    EXPECT(memcmp(&found, &expected, sizeof found) == 0);
}

int main(void) {
    const int modes[] = {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO};
    uint64_t seed = 1;
    for (int k = 0; k < N * COUNT; k++) targets[k] = 10 * random_normal(&seed);
    for (int k = 0; k < N; k++) narrow_target[k] = (float)targets[k];
    run(&expected);

    for (int k = 0; k < 3; k++) {
        vfk_release_threads(); /* So the workers start under this mode, and then serve the default one. */
        EXPECT(fesetround(modes[k]) == 0);
        expect_the_same();
        fesetround(FE_TONEAREST);
        expect_the_same();
    }
#ifdef __SSE2__
    const unsigned before = _mm_getcsr(), flush_and_trap_everything = 0x8040;
    vfk_release_threads();
    _mm_setcsr(flush_and_trap_everything);
    expect_the_same();
    EXPECT(_mm_getcsr() == flush_and_trap_everything);
    _mm_setcsr(before);
#elif defined __aarch64__ && defined __GNUC__
    const uint64_t flush_to_zero = 1 << 24;
    uint64_t after;
    __asm__ volatile("msr fpcr, %0" : : "r"(flush_to_zero));
    expect_the_same();
    __asm__ volatile("mrs %0, fpcr" : "=r"(after));
    EXPECT(after == flush_to_zero);
#endif
    return 0;
}
