/* Detection on a resource grid. Every array is subcarriers by symbols by its own two axes. */
#ifndef VFK_MEX_GRID_H
#define VFK_MEX_GRID_H

#include "detection.h"

/* What an array of the grid must be. Its first `repeatable` axes may have length 1 instead. */
typedef struct {
    const char *name, *sizes;
    size_t lengths[4], repeatable;
    int is_complex;
} grid_array;

static size_t length_of(const mxArray *array, size_t axis) {
    return axis < (size_t)mxGetNumberOfDimensions(array) ? (size_t)mxGetDimensions(array)[axis] : 1;
}

/* The strides are those of the axes in order: two of the grid, an unused one, and the array's own. */
static vfk_input grid_input(const mxArray *array, grid_array form) {
    const mxClassID type = mxIsSingle(array) ? mxSINGLE_CLASS : mxDOUBLE_CLASS;
    const size_t size = mxGetNumberOfElements(array);
    vfk_input input = {NULL, type == mxSINGLE_CLASS ? VFK_TYPE_F32 : VFK_TYPE_F64, 1, {0}};
    if (!form.is_complex && mxIsComplex(array)) mexErrMsgIdAndTxt("vfk:type", "%s must be real", form.name);
    input.data = (form.is_complex ? pairs_of : numbers_of)(array, form.name, type, size);
    size_t stride = mxGetElementSize(array) * (form.is_complex ? 2 : 1);
    for (size_t axis = 0; axis < 4; axis++) {
        const size_t length = length_of(array, axis);
        if (mxGetNumberOfDimensions(array) > 4 ||
            (length != form.lengths[axis] && (length != 1 || axis >= form.repeatable)))
            mexErrMsgIdAndTxt("vfk:size", "%s must be %s", form.name, form.sizes);
        input.strides[axis + (axis > 1)] = length == 1 ? 0 : (ptrdiff_t)stride;
        stride *= length;
    }
    return input;
}

static vfk_input optional_input(const mxArray *array, grid_array form) {
    return mxIsEmpty(array) ? (vfk_input){0} : grid_input(array, form);
}

/* An output with so many `planes`, which are the bits of one stream after another. */
static vfk_output grid_output(outputs out, int index, mxClassID type, const vfk_grid *grid, size_t planes) {
    if (index >= out.wanted) return (vfk_output){0};
    const mwSize lengths[3] = {(mwSize)grid->shape[0], (mwSize)grid->shape[1], (mwSize)planes};
    mxArray *array = out.arrays[index] = mxCreateNumericArray(3, lengths, type, mxREAL);
    const ptrdiff_t size = (ptrdiff_t)mxGetElementSize(array), column = size * (ptrdiff_t)grid->shape[0];
    return (vfk_output){mxIsEmpty(array) ? NULL : mxGetData(array),
                        type == mxUINT8_CLASS ? VFK_TYPE_U8 : grid->received.type,
                        1,
                        {size, column, 0, 0, column * (ptrdiff_t)grid->shape[1]}};
}

/* [bits, llrs, proved] = detectGrid(H, Y, variances, covariances, priors, bitsPerSymbol, llrLimit, nodeLimit,
 * threads, fixedTime) */
static void detect_grid(call c) {
    const streams all = read_streams(c.in[5]);
    const size_t k = length_of(c.in[1], 0), l = length_of(c.in[1], 1), r = length_of(c.in[1], 2);
    vfk_grid grid = {.size = sizeof grid, .shape = {k, l, 1}, .threads = count(c.in[8], "threads")};
    grid.flags = whole(number(c.in[9], "FixedTime"), "FixedTime", 0, 1) ? VFK_FIXED_TIME : 0;
    grid.received = grid_input(c.in[1], (grid_array){"Y", "K-by-L-by-receive", {k, l, r, 1}, 0, 1});
    grid.channels = grid_input(
        c.in[0], (grid_array){"H",
                              "K-by-L-by-receive-by-transmit, with an entry of bitsPerSymbol for each stream",
                              {k, l, r, all.transmit},
                              2,
                              1});
    grid.noise_variances =
        optional_input(c.in[2], (grid_array){"NoiseVariance", "K-by-L-by-receive", {k, l, r, 1}, 3, 0});
    grid.noise_covariances = optional_input(
        c.in[3], (grid_array){"NoiseCovariance", "K-by-L-by-receive-by-receive", {k, l, r, r}, 2, 1});
    grid.priors =
        optional_input(c.in[4], (grid_array){"Priors", "K-by-L-by-bits", {k, l, all.bits, 1}, 2, 0});
    /* The library has the streams before the antennas, and the bits after the streams. */
    const ptrdiff_t antenna = grid.channels.strides[3];
    grid.channels.strides[3] = grid.channels.strides[4], grid.channels.strides[4] = antenna;
    grid.priors.strides[4] = grid.priors.strides[3], grid.priors.strides[3] = 0;

    const int has_noise = grid.noise_variances.data || grid.noise_covariances.data || k * l == 0;
    grid.bits = grid_output(c.out, 0, mxUINT8_CLASS, &grid, all.bits);
    grid.llrs = grid_output(c.out, 1, mxGetClassID(c.in[1]), &grid, has_noise ? all.bits : 0);
    grid.proved = grid_output(c.out, 2, mxUINT8_CLASS, &grid, 1);

    vfk_detector *detector = make_detector(all, r, c.in[6], c.in[7]);
    const vfk_status status = vfk_detect_grid(detector, &grid);
    vfk_detector_free(detector);
    if (c.out.wanted < 3 || (status != VFK_NOT_PROVED && status != VFK_ERASED)) check(status);
}

#endif
