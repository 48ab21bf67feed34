/* Unwraps a scan with two echoes, whose last axis runs round a circle, and reports its progress. */
#include "example.h"

enum { ECHOES = 2, SLICES = 8, RADII = 24, ANGLES = 32, COUNT = ECHOES * SLICES * RADII * ANGLES };

static int report(void *stream, double done) { return fprintf(stream, "%.0f%%\n", 100 * done) < 0; }

int main(void) {
    static double truth[COUNT], phase[COUNT], weights[COUNT];
    uint64_t seed = 1;
    for (int at = 0; at < COUNT; at++) {
        const int angle = at % ANGLES, radius = at / ANGLES % RADII, slice = at / ANGLES / RADII % SLICES;
        truth[at] = (0.2 * radius * cos(TURN * angle / ANGLES) + 0.5 * slice) * (at < COUNT / 2 ? 1 : 1.1) +
                    0.3 * random_normal(&seed);
        phase[at] = remainder(truth[at], TURN);
    }

    const size_t shape[4] = {ECHOES, SLICES, RADII, ANGLES};
    const vfk_unwrap_options options = {
        .size = sizeof options, .periodic_axes = 1 << 3, .progress = report, .context = stdout};
    TRY(vfk_phase_weights(phase, shape, 4, weights));
    TRY(vfk_unwrap_phase_with_options(phase, weights, shape, 4, &options, phase));

    for (int at = 0; at < COUNT; at++) EXPECT(fabs(phase[at] - truth[at]) < 1e-9);
    vfk_release_threads();
    return 0;
}
