/* Soft bits for one subcarrier of a 2 x 2 link. */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <vfk.h>

int main(void) {
    const uint32_t widths[2] = {4, 2}; /* 16-QAM and QPSK. */
    const uint8_t sent[6] = {0, 1, 1, 0, 1, 1};
    const double complex h[2][2] = {{1 + 0.2 * I, 0.7 * I}, {0.9 - 0.4 * I, 1.1}}; /* [stream][antenna] */
    double complex x[2], y[2];
    double llrs[6], variance = 0.05;
    vfk_detector *detector;

    if (vfk_detector_create(2, 2, widths, INFINITY, 0, &detector) ||
        vfk_modulate(detector, sent, 1, (double *)x))
        return puts(vfk_last_error()), 1;
    for (int r = 0; r < 2; r++)
        y[r] = h[0][r] * x[0] + h[1][r] * x[1] + 0.1; /* The channel, and some noise. */
    if (vfk_detect(detector, (const double *)h, (double *)y, &variance, 1, NULL, llrs, NULL, 1))
        return puts(vfk_last_error()), 1;
    for (int bit = 0; bit < 6; bit++) printf("%.0f ", llrs[bit]); /* 23 -15 -15 10 -18 -23 */
    vfk_detector_free(detector);
    return 0;
}
