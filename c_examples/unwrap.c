/* Unwraps a noisy ramp of phase around a dead pixel. */
#include "example.h"

enum { ROWS = 40, COLUMNS = 60 };

static double truth[ROWS][COLUMNS], phase[ROWS][COLUMNS];

int main(void) {
    uint64_t seed = 1;
    for (int row = 0; row < ROWS; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            truth[row][column] = 0.4 * row + 0.7 * column + 0.4 * random_normal(&seed);
            phase[row][column] = remainder(truth[row][column], TURN);
        }
    }
    phase[20][30] = NAN;

    const size_t shape[2] = {ROWS, COLUMNS};
    TRY(vfk_unwrap_phase(&phase[0][0], NULL, shape, 2, &phase[0][0]));

    int right = 0;
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            right += fabs(phase[row][column] - truth[row][column]) < 1e-9;
    printf("%d of %d samples are right, and the dead one is %g\n", right, ROWS * COLUMNS, phase[20][30]);
    EXPECT(right == ROWS * COLUMNS - 1 && isnan(phase[20][30]));
    return 0;
}
