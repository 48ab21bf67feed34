#include <inttypes.h>
#include <stdio.h>
#include <vfk.h>

int main(void) {
    /* An obtuse superbasis: three vectors that sum to zero, with no acute angle between them. */
    const double superbasis[3][2] = {{2, 0}, {-1, 2}, {-1, -2}}, target[2] = {4.6, 2.3};
    vfk_lattice *lattice;
    int64_t u[2];
    double x[2], distance_sq;

    if (vfk_create(&superbasis[0][0], 2, 2, &lattice) != VFK_OK ||
        vfk_decode(lattice, target, u, x, &distance_sq) != VFK_OK) {
        fprintf(stderr, "%s\n", vfk_last_error());
        return 1;
    }
    printf("%" PRId64 " b0 + %" PRId64 " b1 = (%g, %g), at %g\n", u[0], u[1], x[0], x[1], distance_sq);
    vfk_free(lattice); /* Printed: 3 b0 + 1 b1 = (5, 2), at 0.25 */
    return 0;
}
