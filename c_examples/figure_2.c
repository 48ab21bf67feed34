/* The second figure of McKilliam, Grant and Clarkson (2014): their iteration, step by step. */
#include "example.h"

static int print_step(void *last, const int64_t *coefficients, const double *point, double distance_sq) {
    printf("u = (%2d, %2d)  x = (%4.1f, %4.1f)  squared distance %.2f\n", (int)coefficients[0],
           (int)coefficients[1], point[0], point[1], distance_sq);
    *(double *)last = distance_sq;
    return 0;
}

int main(void) {
    /* This basis is acute. The library finds an obtuse superbasis, and answers in the basis given. */
    const double basis[2][2] = {{2, 0.4}, {0.4, 2}}, target[2] = {4, 3.5};
    const int64_t start[2] = {-2, -1};
    vfk_lattice *lattice;
    TRY(vfk_create_from_basis(&basis[0][0], 2, 2, &lattice));

    int64_t u[2];
    size_t steps;
    double distance_sq;
    TRY(vfk_decode_reference(lattice, target, start, print_step, &distance_sq, u, &steps));
    EXPECT(steps == 6 && u[0] == 2 && u[1] == 1 && is_close(distance_sq, 0.65, 1e-12));

    /* The tuned engine goes straight there. */
    TRY(vfk_decode(lattice, target, u, NULL, NULL));
    EXPECT(u[0] == 2 && u[1] == 1);
    vfk_free(lattice);
    return 0;
}
