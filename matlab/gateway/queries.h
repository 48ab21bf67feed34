/* Commands that ask about a lattice. */
#ifndef VFK_MEX_QUERIES_H
#define VFK_MEX_QUERIES_H

#include "arrays.h"

static void point(call c) {
    const int64_t *u = integers(c.in[0], "the array of coefficients", c.n, ANY);
    double *x = output(c.out, 0, c.m, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++) check(vfk_point(c.lattice, u + t * c.n, x + t * c.m));
}

/* The limit is checked before the room is taken. */
static void *dense_output(call c, size_t rows, size_t columns) {
    if (c.n > VFK_MAX_DENSE_DIMENSION || rows > VFK_MAX_DENSE_ENTRIES / columns)
        mexErrMsgIdAndTxt("vfk:tooLarge", "the lattice is too large for a dense matrix");
    return output(c.out, 0, rows, columns);
}

static void read_matrix(call c) {
    if (is_text(c.in[0], "basis")) {
        check(vfk_basis(c.lattice, dense_output(c, c.m, c.n)));
    } else if (is_text(c.in[0], "superbasis")) {
        check(vfk_superbasis(c.lattice, dense_output(c, c.m, c.n + 1)));
    } else if (is_text(c.in[0], "selling")) {
        check(vfk_selling(c.lattice, dense_output(c, c.n + 1, c.n + 1)));
    } else {
        check(vfk_basis_change(c.lattice, dense_output(c, c.n, c.n)));
        integers_to_doubles(c.out, 0);
    }
}

static void read_number(call c) {
    check((is_text(c.in[0], "packingRadius")   ? vfk_packing_radius
           : is_text(c.in[0], "volume")        ? vfk_volume
           : is_text(c.in[0], "logVolume")     ? vfk_log_volume
           : is_text(c.in[0], "centreDensity") ? vfk_centre_density
           : is_text(c.in[0], "codingGain")    ? vfk_coding_gain
                                               : vfk_deviation)(c.lattice, output(c.out, 0, 1, 1)));
}

static void has_superbasis(call c) {
    c.out.arrays[0] = mxCreateLogicalScalar(vfk_has_superbasis(c.lattice) != 0);
}

/* [ends, weights], with an edge in each column of the ends. */
static void selling_edges(call c) {
    const size_t edges = edge_count(c);
    uint32_t *ends = temporary(2 * edges, sizeof *ends);
    double *numbers = output(c.out, 0, 2, edges);
    check(vfk_selling_edges(c.lattice, ends, output(c.out, 1, edges, 1)));
    for (size_t k = 0; k < 2 * edges; k++) numbers[k] = ends[k] + 1.0;
}

static void shortest_vector(call c) {
    check(vfk_shortest_vector(c.lattice, output(c.out, 1, c.n, 1), output(c.out, 0, c.m, 1),
                              output(c.out, 2, 1, 1)));
    integers_to_doubles(c.out, 1);
}

typedef struct {
    int64_t *coefficients;
    size_t n, count, most;
} collection;

/* No MEX call here: an error would jump through the library. */
static int collect(void *context, const int64_t *coefficients, const double *vector, double norm_sq) {
    collection *all = context;
    (void)vector, (void)norm_sq;
    if (all->count < all->most)
        memcpy(all->coefficients + all->n * all->count++, coefficients, all->n * sizeof *coefficients);
    return all->count == all->most;
}

static void relevant_vectors(call c) {
    const size_t most =
        (size_t)whole(number(c.in[0], "most"), "most", 0, floor((double)VFK_MAX_DENSE_ENTRIES / (double)c.n));
    collection all = {output(c.out, 0, c.n, most), c.n, 0, most};
    check(vfk_relevant_vectors(c.lattice, collect, &all));
    mxSetN(c.out.arrays[0], (mwSize)all.count);
    integers_to_doubles(c.out, 0);
}

static void second_moment(call c) {
    const size_t samples = count(c.in[0], "samples"), seed = count(c.in[1], "the seed");
    check(vfk_second_moment(c.lattice, samples, seed, output(c.out, 0, 1, 1), output(c.out, 1, 1, 1)));
}

#endif
