/* A dithered Voronoi code of 16 points in the hexagonal lattice. */
#include "example.h"

int main(void) {
    const double basis[2][2] = {{1, 0}, {-0.5, 0.8660254037844386}}, dither[2] = {0.21, -0.13};
    const int64_t ratio = 4;
    vfk_lattice *lattice;
    TRY(vfk_create_from_basis(&basis[0][0], 2, 2, &lattice));

    double energy = 0;
    for (int64_t k = 0; k < ratio * ratio; k++) {
        const int64_t message[2] = {k % ratio, k / ratio};
        int64_t decoded[2];
        double point[2];
        TRY(vfk_voronoi_encode(lattice, ratio, dither, message, point));
        energy += (point[0] * point[0] + point[1] * point[1]) / (double)(ratio * ratio);

        point[0] += 0.3; /* Noise within the packing radius does no harm. */
        TRY(vfk_voronoi_decode(lattice, ratio, dither, point, decoded));
        EXPECT(decoded[0] == message[0] && decoded[1] == message[1]);
    }
    printf("mean energy %.3f; 16-QAM with the same least distance takes 2.5\n", energy);
    EXPECT(energy < 2.3);
    vfk_free(lattice);
    return 0;
}
