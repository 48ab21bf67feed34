/* A MEX file that times vfk_decode_batch itself, into memory that is warm: the baseline of mex_cost.m.
 *
 *     seconds = batch_from_c(superbasis, targets) */
#define _POSIX_C_SOURCE 200809L
#include <time.h>
#include <vfk.h>

#include "mex.h"

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    if (nlhs != 1 || nrhs != 2) mexErrMsgTxt("usage: seconds = batch_from_c(superbasis, targets)");
    const size_t n = mxGetM(prhs[0]), count = mxGetN(prhs[1]);
    const double *targets = mxGetPr(prhs[1]);
    int64_t *u = mxCalloc(count * n, sizeof *u);
    double *x = mxCalloc(count * n, sizeof *x), *distances = mxCalloc(count, sizeof *distances), seconds = 0;
    vfk_lattice *lattice;
    vfk_status status = vfk_create(mxGetPr(prhs[0]), n, n, &lattice);
    for (int pass = 0; pass < 2 && status == VFK_OK; pass++) {
        const double start = now();
        status = vfk_decode_batch(lattice, targets, count, u, x, distances, 1);
        seconds = now() - start;
    }
    vfk_free(lattice);
    if (status != VFK_OK) mexErrMsgTxt(vfk_last_error());
    plhs[0] = mxCreateDoubleScalar(seconds);
}
