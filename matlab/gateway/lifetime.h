/* Commands that create and free lattices. */
#ifndef VFK_MEX_LIFETIME_H
#define VFK_MEX_LIFETIME_H

#include "registry.h"

static vfk_status create_from_graph(const mxArray *edges, const mxArray *weights, vfk_lattice **lattice) {
    const size_t size = mxGetN(edges);
    const double *numbers = matrix(edges, "the edge list", 2, size);
    uint32_t *ends = temporary(2 * size, sizeof *ends);
    size_t vertices = 0;
    for (size_t k = 0; k < 2 * size; k++) {
        ends[k] = (uint32_t)(whole(numbers[k], "a vertex", 1, UINT32_MAX) - 1);
        if (ends[k] >= vertices) vertices = (size_t)ends[k] + 1;
    }
    return vfk_create_from_graph(vertices, size, ends, matrix(weights, "the weights", size, 1), lattice);
}

static vfk_status create_from_matrix(const mxArray *kind, const mxArray *array, double tolerance,
                                     vfk_lattice **lattice) {
    const size_t m = mxGetM(array), k = mxGetN(array), n = k ? k - 1 : 0;
    const int is_square = is_text(kind, "gram") || is_text(kind, "selling");
    const double *entries = matrix(array, "the matrix", m, is_square ? m : k);
    if (is_text(kind, "superbasis")) return vfk_create_with_tolerance(entries, n, m, tolerance, lattice);
    if (is_text(kind, "basis"))
        return vfk_create_from_basis_with_tolerance(entries, k, m, tolerance, lattice);
    if (!is_square) mexErrMsgIdAndTxt("vfk:invalidArgument", "no such kind of lattice");
    if (is_text(kind, "gram")) return vfk_create_from_gram_with_tolerance(entries, k, tolerance, lattice);
    return vfk_create_from_selling_with_tolerance(entries, n, tolerance, lattice);
}

static vfk_status create_general(int is_gram, const mxArray *array, const mxArray *limit,
                                 vfk_lattice **lattice) {
    const size_t m = mxGetM(array), n = is_gram ? m : mxGetN(array);
    const double *entries = matrix(array, "the matrix", m, n);
    const vfk_search_options options = search_options(limit);
    return is_gram ? vfk_create_general_from_gram_with_options(entries, n, &options, lattice)
                   : vfk_create_general_with_options(entries, n, m, &options, lattice);
}

/* A column of taps for each input, and [symbols; step]. */
static vfk_status create_convolution(const mxArray *taps, const mxArray *block, vfk_lattice **lattice) {
    const size_t length = mxGetM(taps), inputs = mxGetN(taps);
    const double *counts = matrix(block, "the symbols and the step", 2, 1);
    const size_t symbols = (size_t)whole(counts[0], "the number of symbols", 1, UINT32_MAX);
    const size_t step = (size_t)whole(counts[1], "the step", 1, UINT32_MAX);
    return vfk_create_convolution(matrix(taps, "the taps", length, inputs), inputs, length, step, symbols,
                                  lattice);
}

/* [token, n, m] = create(kind, first, second) */
static void create(call c) {
    const mxArray *kind = c.in[0], *first = c.in[1], *second = c.in[2];
    double *token = output(c.out, 0, 1, TOKEN_LENGTH), *n = output(c.out, 1, 1, 1),
           *m = output(c.out, 2, 1, 1);
    vfk_lattice *made;
    check(
        is_text(kind, "graph")     ? create_from_graph(first, second, &made)
        : is_text(kind, "zn")      ? vfk_create_zn(count(first, "n"), number(second, "the scale"), &made)
        : is_text(kind, "an")      ? vfk_create_an(count(first, "n"), number(second, "the scale"), &made)
        : is_text(kind, "anStar")  ? vfk_create_an_star(count(first, "n"), number(second, "the scale"), &made)
        : is_text(kind, "dn")      ? vfk_create_dn(count(first, "n"), number(second, "the scale"), &made)
        : is_text(kind, "dnStar")  ? vfk_create_dn_star(count(first, "n"), number(second, "the scale"), &made)
        : is_text(kind, "e8")      ? vfk_create_e8(number(second, "the scale"), &made)
        : is_text(kind, "general") ? create_general(0, first, second, &made)
        : is_text(kind, "generalGram") ? create_general(1, first, second, &made)
        : is_text(kind, "convolution") ? create_convolution(first, second, &made)
        : is_text(kind, "random") ? vfk_create_random(count(first, "n"), count(second, "the seed"), &made)
                                  : create_from_matrix(kind, first, number(second, "the tolerance"), &made));
    if (n) *n = (double)vfk_dimension(made);
    if (m) *m = (double)vfk_ambient_dimension(made);
    enrol(made, token);
}

static void is_alive(call c) { c.out.arrays[0] = mxCreateLogicalScalar(*find(c.in[0]) != NULL); }

/* isReady(token, Y, threads): whether `decode` can take these arguments as they are. */
static void is_ready(call c) {
    const entry *found = *find(c.in[0]);
    c.out.arrays[0] = mxCreateLogicalScalar(found && is_plain(c.in[1]) && is_plain(c.in[2]) &&
                                            mxGetNumberOfDimensions(c.in[1]) == 2 &&
                                            mxGetM(c.in[1]) == vfk_ambient_dimension(found->lattice));
}

static void free_lattice(call c) { release(find(c.in[0])); }

#endif
