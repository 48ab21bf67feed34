/* Commands that decode. The first argument holds a target in each column. */
#ifndef VFK_MEX_DECODING_H
#define VFK_MEX_DECODING_H

#include "arrays.h"

static const double *targets(call c) { return matrix(c.in[0], "the array of targets", c.m, ANY); }

static void decode(call c) {
    const double *y = targets(c);
    const size_t size = mxGetN(c.in[0]), threads = count(c.in[1], "threads");
    check(note_proof(proof(c.out, 3),
                     vfk_decode_batch(c.lattice, y, size, output(c.out, 1, c.n, size),
                                      output(c.out, 0, c.m, size), output(c.out, 2, 1, size), threads)));
    integers_to_doubles(c.out, 1);
}

static void decode_bounded(call c) {
    const size_t size = mxGetN(c.in[0]);
    const double *y = targets(c);
    const int64_t *lower = integers(c.in[1], "lower", c.n, 1), *upper = integers(c.in[2], "upper", c.n, 1);
    double *x = output(c.out, 0, c.m, size), *distances = output(c.out, 2, 1, size);
    int64_t *u = output(c.out, 1, c.n, size);
    mxLogical *is_proved = proof(c.out, 3);
    for (size_t t = 0; t < size; t++) {
        const vfk_status status =
            vfk_decode_bounded(c.lattice, y + t * c.m, lower, upper, u ? u + t * c.n : NULL, x + t * c.m,
                               distances ? distances + t : NULL);
        check_column(note_proof(is_proved, status), t);
    }
    integers_to_doubles(c.out, 1);
}

/* [U, D2] */
static void decode_list(call c) {
    const double *y = matrix(c.in[0], "the target", c.m, 1);
    const size_t k =
        (size_t)whole(number(c.in[1], "k"), "k", 0, floor((double)VFK_MAX_DENSE_ENTRIES / (double)c.n));
    const int is_bounded = !mxIsEmpty(c.in[2]) || !mxIsEmpty(c.in[3]);
    const int64_t *lower = is_bounded ? integers(c.in[2], "lower", c.n, 1) : NULL;
    const int64_t *upper = is_bounded ? integers(c.in[3], "upper", c.n, 1) : NULL;
    size_t found;
    check(vfk_decode_list(c.lattice, y, k, lower, upper, output(c.out, 0, c.n, k), output(c.out, 1, 1, k),
                          &found));
    for (int index = 0; index < c.out.wanted; index++) mxSetN(c.out.arrays[index], (mwSize)found);
    integers_to_doubles(c.out, 0);
}

static void decode_soft(call c) {
    const double *y = targets(c), variance = number(c.in[3], "the noise variance");
    const int64_t *lower = integers(c.in[1], "lower", c.n, 1), *upper = integers(c.in[2], "upper", c.n, 1);
    size_t bits = 0;
    for (size_t i = 0; i < c.n; i++)
        for (uint64_t last = (uint64_t)upper[i] - (uint64_t)lower[i]; last; last /= 2) bits++;
    double none, *llrs = output(c.out, 0, bits, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++)
        check_column(
            vfk_decode_soft(c.lattice, y + t * c.m, lower, upper, variance, bits ? llrs + t * bits : &none),
            t);
}

/* [U, D2, isProved] = (covariance, estimate, k, nodeLimit) */
static void integer_least_squares(call c) {
    const size_t n = mxGetM(c.in[0]),
                 k = (size_t)whole(number(c.in[2], "k"), "k", 0, VFK_MAX_DENSE_ENTRIES / (n + 1));
    const double *covariance = matrix(c.in[0], "the covariance", n, n),
                 *estimate = matrix(c.in[1], "the estimate", n, 1);
    const vfk_search_options options = search_options(c.in[3]);
    const vfk_status status = vfk_integer_least_squares_with_options(
        covariance, estimate, n, k, &options, output(c.out, 0, n, k), output(c.out, 1, 1, k));
    check(note_proof(proof(c.out, 2), status));
    integers_to_doubles(c.out, 0);
}

/* [U, flow] */
static void certify(call c) {
    const size_t edges = edge_count(c);
    check(vfk_decode_certified(c.lattice, matrix(c.in[0], "the target", c.m, 1), output(c.out, 0, c.n, 1),
                               NULL, NULL, output(c.out, 1, edges, 1)));
    integers_to_doubles(c.out, 0);
}

static void verify(call c) {
    const size_t edges = edge_count(c);
    const vfk_status status =
        vfk_verify(c.lattice, matrix(c.in[0], "the target", c.m, 1), integers(c.in[1], "u", c.n, 1),
                   matrix(c.in[2], "the flow", edges, 1));
    if (status != VFK_BAD_CERTIFICATE) check(status);
    c.out.arrays[0] = mxCreateLogicalScalar(status == VFK_OK);
}

static void voronoi_encode(call c) {
    const int64_t *messages = integers(c.in[0], "the array of messages", c.n, ANY),
                  ratio = (int64_t)count(c.in[1], "the ratio");
    const double *offset = optional_column(c.in[2], "the offset", c.m);
    double *x = output(c.out, 0, c.m, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++)
        check_column(vfk_voronoi_encode(c.lattice, ratio, offset, messages + t * c.n, x + t * c.m), t);
}

static void voronoi_decode(call c) {
    const double *y = targets(c), *offset = optional_column(c.in[2], "the offset", c.m);
    const int64_t ratio = (int64_t)count(c.in[1], "the ratio");
    int64_t *messages = output(c.out, 0, c.n, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++)
        check_column(vfk_voronoi_decode(c.lattice, ratio, offset, y + t * c.m, messages + t * c.n), t);
    integers_to_doubles(c.out, 0);
}

static void modulo(call c) {
    const double *y = targets(c);
    double *residuals = output(c.out, 0, c.m, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++)
        check_column(vfk_modulo(c.lattice, y + t * c.m, residuals + t * c.m), t);
}

static void in_voronoi_cell(call c) {
    const double *y = targets(c);
    double *answers = output(c.out, 0, 1, mxGetN(c.in[0]));
    for (size_t t = 0; t < mxGetN(c.in[0]); t++) {
        int inside;
        check_column(vfk_in_voronoi_cell(c.lattice, y + t * c.m, &inside), t);
        answers[t] = inside;
    }
}

#endif
