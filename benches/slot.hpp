// The data symbols of one slot of a 100 MHz carrier, in a plane for each antenna.
#pragma once
#include <vfk.hpp>

#include "peers/mimo.hpp"

#ifdef __AVX512F__
constexpr int LANES = 16;
#else
constexpr int LANES = 8;
#endif

struct Slot {
    static constexpr int SUBCARRIERS = 3264, SYMBOLS = 12, ELEMENTS = SUBCARRIERS * SYMBOLS, TAPS = 24;
    static constexpr float LIMIT = 12, STEP = 0.1f; // Of the LLRs.
    int n;
    float variance;
    std::vector<std::complex<float>> channels, received;
    std::vector<uint8_t> sent;

    const std::complex<float> *gains(int stream, int antenna) const {
        return &channels[(stream * n + antenna) * SUBCARRIERS];
    }
    const std::complex<float> *samples(int antenna, int symbol) const {
        return &received[antenna * ELEMENTS + symbol * SUBCARRIERS];
    }

    // Subcarriers are 30 kHz apart. The taps are 60 ns apart, and their power decays with a time constant of
    // 300 ns. At both ends, neighbouring antennas have this `correlation`.
    Slot(int antennas, int width, double correlation, double decibels, Dice &dice)
        : n(antennas), variance(float(n * std::pow(10, -decibels / 10))), channels(n * n * SUBCARRIERS),
          received(n * ELEMENTS), sent(ELEMENTS * n * width) {
        const auto gaussian = [&] { return Complex{dice.normal(), dice.normal()} * M_SQRT1_2; };
        const double decay = std::exp(-60.0 / 300), fresh = std::sqrt(1 - correlation * correlation);
        for (int tap = 0; tap < TAPS; tap++) {
            std::vector<Complex> h(n * n);
            std::generate(h.begin(), h.end(), gaussian);
            for (const int along : {1, n})
                for (int k = 0; k < n * n; k++)
                    if (k / along % n > 0) h[k] = fresh * h[k] + correlation * h[k - along];
            const double size = std::sqrt(std::pow(decay, tap) * (1 - decay) / (1 - std::pow(decay, TAPS)));
            for (int k = 0; k < n * n * SUBCARRIERS; k++)
                channels[k] +=
                    std::complex<float>(h[k / SUBCARRIERS] *
                                        std::polar(size, -2 * M_PI * 30e3 * 60e-9 * tap * (k % SUBCARRIERS)));
        }
        for (uint8_t &bit : sent) bit = uint8_t(dice.below(2));
        const auto x = vfk::detector(1, std::vector<uint32_t>(n, width)).modulate<float>(sent);
        for (int k = 0; k < n * ELEMENTS; k++) {
            received[k] = std::complex<float>(gaussian()) * std::sqrt(variance);
            for (int s = 0; s < n; s++)
                received[k] += gains(s, k / ELEMENTS)[k % SUBCARRIERS] * x[k % ELEMENTS * n + s];
        }
    }

    // The generalised mutual information of a bit: the rate of a code that these LLRs could carry.
    double code_rate(const std::vector<int8_t> &llrs) const {
        std::array<double, 255> fractions{};
        for (size_t k = 0; k < llrs.size(); k++)
            fractions[127 + llrs[k] * (1 - 2 * sent[k])] += 1.0 / double(llrs.size());
        double best = 0;
        for (int percent = 30; percent <= 150; percent++) {
            double rate = 1;
            for (int llr = -127; llr <= 127; llr++)
                rate -= fractions[127 + llr] * std::log1p(std::exp(-0.01 * percent * STEP * llr)) / M_LN2;
            best = std::max(best, rate);
        }
        return best;
    }
};
