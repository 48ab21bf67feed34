/* Counts instructions and stack on a Cortex-M4F.
 *
 * Under `-icount shift=0` an instruction takes 1 ns, so the 25 MHz SysTick counts one in 40. */
#include "example.h"

enum { PAINT_BYTES = 8192, PAINT = 0xa5, PER_TICK = 40 };

static volatile uint32_t *const SYSTICK = (uint32_t *)0xe000e010; /* Control, reload value, count. */

static size_t deepest;

typedef struct {
    unsigned long total, most, count;
} tally;

static unsigned long mean(tally counts) { return counts.total / counts.count; }

/* Runs the statement, adds its instructions to `counts`, and notes how far down it wrote on the stack. */
#define MEASURE(counts, statement)                                                                           \
    do {                                                                                                     \
        volatile unsigned char *top, *at;                                                                    \
        __asm__ volatile("mov %0, sp" : "=r"(top));                                                          \
        for (at = top - PAINT_BYTES; at < top; at++) *at = PAINT;                                            \
        const uint32_t before = SYSTICK[2];                                                                  \
        statement;                                                                                           \
        const unsigned long taken = ((before - SYSTICK[2]) & 0xffffff) * PER_TICK;                           \
        for (at = top - PAINT_BYTES; *at == PAINT;) at++;                                                    \
        if ((size_t)(top - at) > deepest) deepest = (size_t)(top - at);                                      \
        (counts).total += taken, (counts).count++;                                                           \
        if (taken > (counts).most) (counts).most = taken;                                                    \
    } while (0)

static void start_counting(void) {
    SYSTICK[1] = 0xffffff, SYSTICK[2] = 0, SYSTICK[0] = 5; /* On, from the processor's clock. */
}
