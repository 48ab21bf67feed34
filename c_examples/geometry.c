/* Asks A_3*, the body-centred cubic lattice, about its shape. */
#include "example.h"

static int count_one(void *count, const int64_t *coefficients, const double *point, double norm_sq) {
    (void)coefficients, (void)point, (void)norm_sq;
    ++*(int *)count;
    return 0;
}

int main(void) {
    vfk_lattice *lattice;
    double norm_sq, radius, volume, gain, moment, error;
    int facets = 0, inside;
    TRY(vfk_create_an_star(3, 1.0, &lattice));
    TRY(vfk_shortest_vector(lattice, NULL, NULL, &norm_sq));
    TRY(vfk_packing_radius(lattice, &radius));
    TRY(vfk_volume(lattice, &volume));
    TRY(vfk_coding_gain(lattice, &gain));
    TRY(vfk_relevant_vectors(lattice, count_one, &facets));
    TRY(vfk_second_moment(lattice, 20000, 1, &moment, &error));
    printf("least squared length %g, packing radius %g, volume %g, coding gain %.2f dB\n", norm_sq, radius,
           volume, 10 * log10(gain));
    printf("%d facets, normalised second moment %.5f +- %.5f\n", facets, moment, error);
    EXPECT(is_close(norm_sq, 0.75, 1e-12) && is_close(volume, 0.5, 1e-12) && facets == 14);
    EXPECT(fabs(moment - 0.078543) < 4 * error);

    /* Reduction modulo the lattice brings any point into the Voronoi cell. */
    double point[4] = {10.3, -4.1, 2.2, -8.4};
    TRY(vfk_in_voronoi_cell(lattice, point, &inside));
    EXPECT(!inside);
    TRY(vfk_modulo(lattice, point, point));
    TRY(vfk_in_voronoi_cell(lattice, point, &inside));
    EXPECT(inside);
    vfk_free(lattice);
    return 0;
}
