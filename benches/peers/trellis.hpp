// Viterbi's algorithm and max-log BCJR as a modem would have them: compiled for one constellation and one
// channel length, with a table of each branch's samples, and loops that the compiler vectorises.
#pragma once
#include <array>

#include "../workloads.hpp"

// Symbols are 0 to LEVELS - 1, with zeros outside the block. A state is the last MEMORY of them, the newest
// in its lowest digit.
template <int LEVELS, int MEMORY, int STEP = 1> class Modem {
    static constexpr int power(int exponent) { return exponent == 0 ? 1 : LEVELS * power(exponent - 1); }
    static constexpr int STATES = power(MEMORY), OLDER = STATES / LEVELS;
    using Metrics = std::array<double, STATES>;

  public:
    // Each input has STEP (MEMORY + 1) taps. With two, as for QAM, a symbol's high and low digits are their
    // levels.
    explicit Modem(const Vector &taps) {
        const int length = STEP * (MEMORY + 1), inputs = int(taps.size()) / length,
                  each = inputs == 1 ? LEVELS : int(std::sqrt(LEVELS));
        for (int branch = 0; branch < LEVELS * STATES; branch++)
            for (int lag = 0, digits = branch; lag <= MEMORY; lag++, digits /= LEVELS)
                for (int k = 0; k < STEP; k++)
                    samples[k][branch / STATES][branch % STATES] +=
                        taps[(inputs - 1) * length + lag * STEP + k] * (digits % each) +
                        taps[lag * STEP + k] * (digits % LEVELS / each);
    }

    void viterbi(const double *received, size_t symbols, int64_t *found) {
        choices.resize(symbols + MEMORY);
        Metrics metrics = at_rest();
        for (size_t t = 0; t < choices.size(); t++)
            select<true>(received + t * STEP, metrics, choices[t].data());
        unsigned state = 0;
        for (size_t t = choices.size(); t-- > 0;) {
            if (t < symbols) found[t] = state % LEVELS;
            state = unsigned(choices[t][state]) * OLDER + state / LEVELS;
        }
    }

    void bcjr(const double *received, size_t symbols, double variance, double *llrs) {
        constexpr int BITS = __builtin_ctz(LEVELS);
        history.resize(symbols + MEMORY);
        Metrics metrics = at_rest(), rest = at_rest();
        for (size_t t = 0; t < history.size(); t++)
            select<false>(received + t * STEP, metrics, nullptr), history[t] = metrics;
        for (size_t t = history.size(); t-- > 0;) {
            double sums[STATES];
#pragma omp simd
            for (int state = 0; state < STATES; state++) sums[state] = history[t][state] + rest[state];
#pragma GCC unroll 8
            for (int half = STATES / 2; half >= LEVELS; half /= 2)
#pragma omp simd
                for (int state = 0; state < half; state++)
                    sums[state] = lesser(sums[state], sums[state + half]);
            double least[BITS][2];
#pragma GCC unroll 8
            for (int bit = 0; bit < BITS; bit++) {
                least[bit][0] = least[bit][1] = INFINITY;
#pragma GCC unroll 16
                for (int level = 0; level < LEVELS; level++) {
                    double &side = least[bit][(level ^ level >> 1) >> (BITS - 1 - bit) & 1];
                    side = lesser(side, sums[level]);
                }
            }
            for (int bit = 0; bit < BITS && t < symbols; bit++)
                llrs[t * BITS + bit] = (least[bit][1] - least[bit][0]) * (0.5 / variance);

            double onward[LEVELS * STATES];
            for (int oldest = 0; oldest < LEVELS; oldest++)
#pragma omp simd
                for (int state = 0; state < STATES; state++)
                    onward[oldest * STATES + state] = rest[state] + cost(received + t * STEP, oldest, state);
#pragma omp simd
            for (int state = 0; state < STATES; state++) {
                double best = onward[state * LEVELS];
#pragma GCC unroll 8
                for (int level = 1; level < LEVELS; level++)
                    best = lesser(best, onward[state * LEVELS + level]);
                rest[state] = best;
            }
        }
    }

  private:
    static double lesser(double a, double b) { return b < a ? b : a; }

    static Metrics at_rest() {
        Metrics metrics;
        for (int state = 0; state < STATES; state++) metrics[state] = state == 0 ? 0 : INFINITY;
        return metrics;
    }

    double cost(const double *received, int oldest, int state) const {
        double sum = 0;
        for (int k = 0; k < STEP; k++)
            sum += (received[k] - samples[k][oldest][state]) * (received[k] - samples[k][oldest][state]);
        return sum;
    }

    template <bool DECIDES> void select(const double *received, Metrics &metrics, int32_t *chosen) const {
        double from[LEVELS * STATES];
        for (int state = 0; state < STATES; state++)
            std::fill_n(&from[state * LEVELS], LEVELS, metrics[state]);
#pragma omp simd
        for (int state = 0; state < STATES; state++) {
            double best = from[state] + cost(received, 0, state), winner = 0;
#pragma GCC unroll 64
            for (int oldest = 1; oldest < LEVELS; oldest++) {
                const double other = from[oldest * STATES + state] + cost(received, oldest, state);
                winner = other < best ? oldest : winner;
                best = lesser(best, other);
            }
            metrics[state] = best;
            if (DECIDES) chosen[state] = int32_t(winner);
        }
    }

    double samples[STEP][LEVELS][STATES] = {};
    std::vector<std::array<int32_t, STATES>> choices;
    std::vector<Metrics> history;
};
