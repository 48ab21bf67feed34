/* The convolutional code of rate 1/2 with the generators 7 and 5, and its max-log BCJR decoder. */
#ifndef VFK_EXAMPLE_CONVOLUTIONAL_H
#define VFK_EXAMPLE_CONVOLUTIONAL_H

#include <math.h>
#include <stdint.h>

/* A message ends in two zeros, which bring the encoder back to state 0. */
enum { STATES = 4, STEPS = 256, MESSAGE_BITS = STEPS - 2, CODE_BITS = 2 * STEPS };

/* A branch is three message bits, the newest lowest. It leads from the state of the older two to that of the
 * newer two. */
static int code_bit(int branch, int which) {
    return (branch ^ branch >> 2 ^ (which == 0 ? branch >> 1 : 0)) & 1;
}

static void encode(const uint8_t message[MESSAGE_BITS], uint8_t code[CODE_BITS]) {
    for (int step = 0, branch = 0; step < STEPS; step++) {
        branch = 2 * (branch % STATES) + (step < MESSAGE_BITS && message[step]);
        for (int which = 0; which < 2; which++) code[2 * step + which] = (uint8_t)code_bit(branch, which);
    }
}

static float branch_cost(const float llrs[2], int branch) {
    return (code_bit(branch, 0) ? llrs[0] : 0) + (code_bit(branch, 1) ? llrs[1] : 0);
}

static void lower(float *least, float cost) { *least = cost < *least ? cost : *least; }

/* Writes the likeliest message, and replaces the LLRs by extrinsic ones. */
static void decode(float llrs[CODE_BITS], uint8_t message[MESSAGE_BITS]) {
    float before[STEPS + 1][STATES] = {{0, INFINITY, INFINITY, INFINITY}},
                         after[STATES] = {0, INFINITY, INFINITY, INFINITY};
    for (int step = 0; step < STEPS; step++) {
        for (int state = 0; state < STATES; state++) before[step + 1][state] = INFINITY;
        for (int branch = 0; branch < 2 * STATES; branch++)
            lower(&before[step + 1][branch % STATES],
                  before[step][branch / 2] + branch_cost(&llrs[2 * step], branch));
    }
    for (int step = STEPS - 1; step >= 0; step--) {
        /* The least cost with each value of the two code bits, and of the message bit. */
        float least[3][2] = {{INFINITY, INFINITY}, {INFINITY, INFINITY}, {INFINITY, INFINITY}};
        float earlier[STATES] = {INFINITY, INFINITY, INFINITY, INFINITY};
        for (int branch = 0; branch < 2 * STATES; branch++) {
            const float rest = branch_cost(&llrs[2 * step], branch) + after[branch % STATES];
            lower(&earlier[branch / 2], rest);
            for (int which = 0; which < 3; which++)
                lower(&least[which][which < 2 ? code_bit(branch, which) : branch % 2],
                      before[step][branch / 2] + rest);
        }
        for (int state = 0; state < STATES; state++) after[state] = earlier[state];
        for (int which = 0; which < 2; which++)
            llrs[2 * step + which] = least[which][1] - least[which][0] - llrs[2 * step + which];
        if (step < MESSAGE_BITS) message[step] = least[2][1] < least[2][0];
    }
}

#endif
