/* Starts a program on an emulated Cortex-M. Its files, output and exit status go through semihosting. */
#include <stdint.h>
#include <stdlib.h>

extern void initialise_monitor_handles(void);
extern int main(void);
extern char stack_top[];

void _fini(void) {}

#ifndef NO_VECTOR_TABLE
static void reset(void) {
#ifdef __ARM_FP
    *(volatile uint32_t *)0xe000ed88 |= 0xfu << 20; /* Turns the floating-point unit on. */
    __asm__ volatile("dsb; isb");
#endif
    initialise_monitor_handles();
    exit(main());
}

__attribute__((weak)) void fault(void) { _Exit(99); }

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*handlers[3])(void);
} vector_table = {stack_top, {reset, fault, fault}};
#endif
