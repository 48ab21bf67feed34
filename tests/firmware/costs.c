/* Measures RAM and instructions for dense lattices, and holds n = 16 in single precision to 8 KiB.
 *
 * Under `-icount shift=0` an instruction takes 1 ns, so the 25 MHz SysTick counts one in 40. */
#include "../c/released_sizes.h"

enum { MOST = 32, TARGETS = 200, PAINT_BYTES = 8192, PAINT = 0xa5, PER_TICK = 40 };

static volatile uint32_t *const SYSTICK = (uint32_t *)0xe000e010; /* Control, reload value, count. */

static unsigned char memory[48 * 1024], workspace[16 * 1024];
static double superbasis[(MOST + 1) * MOST], target[MOST];
static float superbasis_f32[(MOST + 1) * MOST], target_f32[MOST];
static int64_t coefficients[MOST];
static size_t deepest;

/* Evaluates the call, sets `ticks`, and notes how far down it wrote on the stack. */
#define MEASURE(call, ticks)                                                                                 \
    do {                                                                                                     \
        volatile unsigned char *top, *at;                                                                    \
        __asm__ volatile("mov %0, sp" : "=r"(top));                                                          \
        for (at = top - PAINT_BYTES; at < top; at++) *at = PAINT;                                            \
        const uint32_t before = SYSTICK[2];                                                                  \
        const vfk_status status = (call);                                                                    \
        ticks = (before - SYSTICK[2]) & 0xffffff;                                                            \
        for (at = top - PAINT_BYTES; *at == PAINT;) at++;                                                    \
        if ((size_t)(top - at) > deepest) deepest = (size_t)(top - at);                                      \
        TRY(status);                                                                                         \
    } while (0)

/* The Cholesky factor of Selling parameters that are uniform on (0.01, 1). */
static void make_superbasis(size_t n, uint64_t *seed) {
    static double weights[MOST + 1][MOST + 1];
    for (size_t i = 0; i < n; i++)
        for (size_t j = i + 1; j <= n; j++) weights[i][j] = 0.01 + 0.99 * random_unit(seed);
    for (size_t k = 0; k < n; k++) {
        double pivot = 0;
        for (size_t j = k + 1; j <= n; j++) pivot += weights[k][j];
        for (size_t i = 0; i <= n; i++) {
            superbasis[i * n + k] = (i < k ? 0 : i == k ? pivot : -weights[k][i]) / sqrt(pivot);
            superbasis_f32[i * n + k] = (float)superbasis[i * n + k];
            for (size_t j = i + 1; i > k && j <= n; j++)
                weights[i][j] += weights[k][i] * weights[k][j] / pivot;
        }
    }
}

static size_t report(size_t n, int single) {
    uint64_t seed = n;
    size_t size, work;
    vfk_lattice *lattice;
    unsigned long ticks, total = 0, most = 0;
    deepest = 0;
    make_superbasis(n, &seed);
    TRY((single ? vfk_create_in_sizes_f32 : vfk_create_in_sizes)(n, n, &size, &work));
    MEASURE(single ? vfk_create_in_f32(superbasis_f32, n, n, 1e-6f, memory, size, workspace, work, &lattice)
                   : vfk_create_in(superbasis, n, n, 1e-6, memory, size, workspace, work, &lattice),
            ticks);
    const unsigned long to_create = ticks;
    for (int trial = 0; trial < TARGETS; trial++) {
        for (size_t axis = 0; axis < n; axis++)
            target_f32[axis] = (float)(target[axis] = 3 * random_normal(&seed));
        MEASURE(single
                    ? vfk_decode_with_workspace_f32(lattice, target_f32, coefficients, NULL, NULL, workspace,
                                                    work)
                    : vfk_decode_with_workspace(lattice, target, coefficients, NULL, NULL, workspace, work),
                ticks);
        total += ticks;
        if (ticks > most) most = ticks;
    }
    printf("| %s | %u | %u | %u | %u | %u | %lu | %lu | %lu |\n", single ? "f32" : "f64", (unsigned)n,
           (unsigned)size, (unsigned)work, (unsigned)deepest, (unsigned)(size + work + deepest),
           PER_TICK * to_create, PER_TICK * total / TARGETS, PER_TICK * most);
    return size + work + deepest;
}

int main(void) {
    SYSTICK[1] = 0xffffff, SYSTICK[2] = 0, SYSTICK[0] = 5; /* On, from the processor's clock. */
    expect_all_released_sizes_suffice(1);
    puts("| | n | lattice | workspace | stack | RAM | create | mean decode | slowest decode |");
    for (size_t n = 4; n <= MOST; n *= 2) EXPECT(report(n, 1) <= 8192 || n > 16);
    report(16, 0);
    return 0;
}
