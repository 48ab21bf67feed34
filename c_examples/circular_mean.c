/* The intrinsic mean of angles: the direction with the least sum of squared arcs to them.
 *
 * Unwrap the angles so that their variance is least, and take the plain mean. In turns, that unwrapping is
 * the closest point of A_n*. */
#include "example.h"

enum { COUNT = 5 };

int main(void) {
    const double degrees[COUNT] = {350, 10, 20, 340, 100};
    double turns[COUNT], mean = 0;
    for (int i = 0; i < COUNT; i++) turns[i] = degrees[i] / 360;

    vfk_lattice *lattice;
    int64_t wraps[COUNT] = {0}; /* The last angle stays where it is. */
    TRY(vfk_create_an_star(COUNT - 1, 1.0, &lattice));
    TRY(vfk_decode(lattice, turns, wraps, NULL, NULL));
    for (int i = 0; i < COUNT; i++) mean += 360 * (turns[i] - (double)wraps[i]) / COUNT;

    printf("the mean direction is %g degrees\n", remainder(mean, 360));
    EXPECT(is_close(remainder(mean, 360), 20, 1e-12));
    vfk_free(lattice);
    return 0;
}
