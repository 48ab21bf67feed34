/* A program that links vfk and another Rust library, both statically. */
#include <stdbool.h>
#include <vfk.h>

bool other_unwinds(void);

int main(void) {
    const double target[2] = {0.9, -2.2};
    int64_t u[2];
    vfk_lattice *lattice;
    if (vfk_create_zn(2, 1, &lattice) != VFK_OK || vfk_decode(lattice, target, u, NULL, NULL) != VFK_OK)
        return 1;
    vfk_free(lattice);
    return u[0] == 1 && u[1] == -2 && other_unwinds() ? 0 : 1;
}
