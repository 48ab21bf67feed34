/* A panic reaches the program's fault handler, by an undefined instruction. Only that ends this test well. */
#include <string.h>

#include "selling.h"

#ifdef __riscv
__attribute__((aligned(4))) static void fault(void) {
    enum { ILLEGAL_INSTRUCTION = 2 };
    unsigned cause;
    __asm__ volatile("csrr %0, mcause" : "=r"(cause));
    _Exit(cause != ILLEGAL_INSTRUCTION);
}
#else
/* The core has pushed eight registers. The seventh is the address of the instruction. */
__attribute__((used)) static void judge(const uint16_t *const *frame) {
    enum { UDF = 0xde };
    _Exit(*frame[6] >> 8 != UDF);
}

__attribute__((naked)) void fault(void) { __asm__("mov r0, sp\n bl judge"); }
#endif

int main(void) {
    enum { N = 19 };
    static graph weights;
    static double superbasis[(N + 1) * N];
    static float narrowed[(N + 1) * N], target[MOST];
    static size_t memory[4096], workspace[4096];
    int64_t u[MOST];
    vfk_lattice *lattice;
#ifdef __riscv
    __asm__ volatile("csrw mtvec, %0" : : "r"(fault));
#endif
    for (size_t i = 0; i < N; i++) weights[i][N] = weights[i][i + 1] = 1;
    factorise(weights, N, N, superbasis, narrowed);
    TRY(vfk_create_in_f32(narrowed, N, N, 1e-5f, memory, sizeof memory, workspace, sizeof workspace,
                          &lattice));

    /* A stand-in for a bug: the lattice's dimensions no longer fit its tables. */
    for (size_t word = 0; word < 32; word++) memory[word] += memory[word] == N;
    vfk_decode_with_workspace_f32(lattice, target, u, NULL, NULL, workspace, sizeof workspace);
    return 1;
}
