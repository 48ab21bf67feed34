/* Decodes random targets in a dense lattice of dimension 128, and proves an answer closest. */
#include <time.h>

#include "example.h"

enum { N = 128, TARGETS = 200 };

static double selling[N + 1][N + 1], targets[TARGETS][N], distances_sq[TARGETS], flow[N * (N + 1) / 2];
static int64_t coefficients[TARGETS][N];

int main(void) {
    uint64_t seed = 1;

    /* Any weights on the pairs of n + 1 vectors make a lattice of the first kind. */
    for (int i = 0; i <= N; i++) {
        for (int j = 0; j < i; j++) {
            const double weight = random_unit(&seed);
            selling[i][j] = selling[j][i] = -weight;
            selling[i][i] += weight;
            selling[j][j] += weight;
        }
    }
    vfk_lattice *lattice;
    TRY(vfk_create_from_selling(&selling[0][0], N, &lattice));

    for (int t = 0; t < TARGETS; t++)
        for (int axis = 0; axis < N; axis++) targets[t][axis] = 1000 * random_normal(&seed);
    const clock_t start = clock();
    TRY(vfk_decode_batch(lattice, &targets[0][0], TARGETS, &coefficients[0][0], NULL, distances_sq, 1));
    const double seconds = (double)(clock() - start) / CLOCKS_PER_SEC;
    printf("vfk %s decoded %d targets of dimension %d, in %.0f microseconds each.\n", vfk_version(), TARGETS,
           N, 1e6 * seconds / TARGETS);

    /* The flow proves that no lattice point is closer. Checking it needs no decoder. */
    TRY(vfk_decode_certified(lattice, targets[0], NULL, NULL, NULL, flow));
    TRY(vfk_verify(lattice, targets[0], coefficients[0], flow));
    printf("The first is at squared distance %.3f, and its certificate holds.\n", distances_sq[0]);

    coefficients[0][5] += 1;
    EXPECT(vfk_verify(lattice, targets[0], coefficients[0], flow) == VFK_BAD_CERTIFICATE);
    printf("One step away it is %s.\n", vfk_last_error());

    vfk_free(lattice);
    return 0;
}
