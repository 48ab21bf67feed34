// IT++'s max-log demodulator, which tries every symbol vector. It is under the GPL, and only the benchmark
// links it.
#pragma once
#include <itpp/comm/modulator_nd.h>

#include "mimo.hpp"

class Itpp {
  public:
    // Its ratios are in fixed point, with these steps and a ceiling above this.
    static constexpr double STEP = 1.0 / 4096, CEILING = 1e4;

    Itpp(int antennas, int width) : n(antennas), modulator(n, 1 << width), priors(itpp::zeros_i(n * width)) {
        const Qam qam(width);
        itpp::cvec symbols(1 << width);
        itpp::ivec numbers(1 << width);
        for (int re = 0; re <= qam.top; re++)
            for (int im = 0; im <= qam.top; im++) {
                int code = 0;
                for (int bit = 0; bit < qam.axis_bits; bit++)
                    code |= ((qam.label(re) >> bit & 1) << 1 | (qam.label(im) >> bit & 1)) << 2 * bit;
                symbols[code] = qam.symbol(re, im), numbers[code] = code;
            }
        for (int s = 0; s < n; s++) modulator.set_constellation_points(s, symbols, numbers);
    }

    void weigh(const Complex *channel, const Complex *received, double variance, double *llrs) {
        modulator.demodulate_soft_bits(itpp::cvec(received, n), itpp::cmat(channel, n, n, false), variance,
                                       priors, found, itpp::Modulator_ND::FULL_ENUM_MAXLOG);
        for (int bit = 0; bit < found.size(); bit++) llrs[bit] = found[bit] * STEP;
    }

  private:
    int n;
    itpp::ND_UQAM modulator;
    itpp::QLLRvec priors, found;
};
