/* Predictive control of a converter, as firmware would run it: in single precision, with no heap.
 *
 * A three-level leg drives a current through a coil. Every 50 microseconds the controller plans the next
 * switch positions, each -1, 0 or 1, and applies the first. A plan costs its current's squared error, plus a
 * price on each change. */
#include "example.h"

enum { HORIZON = 8, M = 2 * HORIZON, STEPS_PER_PERIOD = 400 };

/* In one step the current decays by this factor, and a switch position adds so many amperes. */
static const float DECAY = 0.95f, GAIN = 1.0f, PRICE = 0.5f;

static unsigned char memory[8192], workspace[8192];

static float reference(int step) { return 15 * (float)sin(TURN * step / STEPS_PER_PERIOD); }

int main(void) {
    /* Vector i is what position i does to the currents, and then to the changes. */
    float basis[HORIZON][M] = {{0}};
    int64_t lower[HORIZON], upper[HORIZON], plan[HORIZON] = {0};
    for (int i = 0; i < HORIZON; i++) {
        for (int k = i; k < HORIZON; k++) basis[i][k] = k == i ? GAIN : DECAY * basis[i][k - 1];
        basis[i][HORIZON + i] = PRICE;
        if (i + 1 < HORIZON) basis[i][HORIZON + i + 1] = -PRICE;
        lower[i] = -1, upper[i] = 1;
    }
    const vfk_search_options deadline = {sizeof deadline, 500};
    vfk_lattice *plans;
    TRY(vfk_create_general_in_f32(&basis[0][0], HORIZON, M, &deadline, memory, sizeof memory, workspace,
                                  sizeof workspace, &plans));

    float current = 0, squared_error = 0;
    for (int step = 0; step < STEPS_PER_PERIOD; step++) {
        float target[M] = {0}, unforced = current;
        for (int k = 0; k < HORIZON; k++) target[k] = reference(step + k + 1) - (unforced *= DECAY);
        target[HORIZON] = PRICE * (float)plan[0];

        const vfk_status status = vfk_decode_bounded_with_workspace_f32(
            plans, target, lower, upper, plan, NULL, NULL, workspace, sizeof workspace);
        EXPECT(status == VFK_OK ||
               status == VFK_NOT_PROVED); /* At the deadline, the best plan so far will do. */

        current = DECAY * current + GAIN * (float)plan[0];
        squared_error += (current - reference(step + 1)) * (current - reference(step + 1)) / STEPS_PER_PERIOD;
    }
    printf("the current is off by %.2f A rms, of 15 A peak\n", sqrt(squared_error));
    EXPECT(squared_error < 0.25f);
    return 0;
}
