// Two receivers for a slot, written for its one layout and compiled for its size: linear MMSE, and layered
// detection (Siti and Fitz, 2006). Both have a subcarrier in each lane, factor its channel once, and write
// 8-bit LLRs.
#pragma once
#include <cstring>
#ifdef __AVX__
#include <immintrin.h>
#endif

#include "../slot.hpp"

using Lanes = float __attribute__((vector_size(4 * LANES)));
using Words = int32_t __attribute__((vector_size(4 * LANES)));

inline Lanes splat(float value) { return value - Lanes{}; }
#if defined(__AVX__) && !defined(__AVX512F__)
inline Lanes least(Lanes a, Lanes b) { return _mm256_min_ps(a, b); }
inline Lanes most(Lanes a, Lanes b) { return _mm256_max_ps(a, b); }
inline Lanes below(Lanes x) { return _mm256_floor_ps(x); }
#else
inline Lanes least(Lanes a, Lanes b) { return a < b ? a : b; }
inline Lanes most(Lanes a, Lanes b) { return a > b ? a : b; }
inline Lanes below(Lanes x) {
    for (int lane = 0; lane < LANES; lane++) x[lane] = std::floor(x[lane]);
    return x;
}
#endif

struct Phasor {
    Lanes re{}, im{};

    static Phasor from(const std::complex<float> *samples) {
        Lanes halves[2];
        Words even;
        std::memcpy(halves, samples, sizeof halves);
        for (int lane = 0; lane < LANES; lane++) even[lane] = 2 * lane;
        return {__builtin_shuffle(halves[0], halves[1], even),
                __builtin_shuffle(halves[0], halves[1], even + 1)};
    }
    Phasor operator~() const { return {re, -im}; }
    Phasor operator*(Lanes factor) const { return {re * factor, im * factor}; }
    Phasor plus(Phasor a, Phasor b) const {
        return {re + a.re * b.re - a.im * b.im, im + a.re * b.im + a.im * b.re};
    }
    Phasor minus(Phasor a, Phasor b) const {
        return {re - a.re * b.re + a.im * b.im, im - a.re * b.im - a.im * b.re};
    }
};

// Adding this leaves a number's nearest integer in the low bits.
constexpr float ROUNDER = 0x1.8p23f;

template <int BITS> void quantise(const Lanes (&llrs)[BITS], int8_t *out) {
    static_assert(BITS % 4 == 0);
    for (int bit = 0; bit < BITS; bit += 4) {
        Words word{};
#pragma GCC unroll 4
        for (int byte = 0; byte < 4; byte++) {
            const Lanes clipped = least(most(llrs[bit + byte], splat(-Slot::LIMIT)), splat(Slot::LIMIT));
            word |= (Words(clipped * (1 / Slot::STEP) + ROUNDER) & 0xff) << (8 * byte);
        }
        for (int lane = 0; lane < LANES; lane++)
            std::memcpy(out + lane * BITS + bit, reinterpret_cast<char *>(&word) + 4 * lane, 4);
    }
}

// The regularised Gram matrix, and the matched filter, in steps of the constellation's grid.
template <int N> struct Normal {
    Phasor gram[N][N], filter[N][N];

    Normal(const Slot &slot, int first, float step, float regularisation) {
        for (int s = 0; s < N; s++)
            for (int r = 0; r < N; r++) filter[s][r] = ~Phasor::from(slot.gains(s, r) + first) * splat(step);
        for (int s = 0; s < N; s++) {
            for (int t = 0; t <= s; t++) {
                Phasor sum;
                for (int r = 0; r < N; r++) sum = sum.plus(filter[s][r], ~filter[t][r]);
                gram[t][s] = ~sum, gram[s][t] = sum;
            }
            gram[s][s].re += regularisation;
        }
    }

    // Scales row `pivot` to a diagonal of 1, and clears its column in the rows from `first` on. Returns the
    // pivot.
    Lanes eliminate(int pivot, int first) {
        const Lanes weight = gram[pivot][pivot].re, inverse = 1 / weight;
        for (int k = 0; k < N; k++)
            gram[pivot][k] = gram[pivot][k] * inverse, filter[pivot][k] = filter[pivot][k] * inverse;
        for (int row = first; row < N; row++) {
            if (row == pivot) continue;
            const Phasor times = gram[row][pivot];
            for (int k = pivot; k < N; k++) gram[row][k] = gram[row][k].minus(times, gram[pivot][k]);
            for (int k = 0; k < N; k++) filter[row][k] = filter[row][k].minus(times, filter[pivot][k]);
        }
        return weight;
    }

    void exchange(int i, int j, Words where) {
        const auto swap = [&](Phasor &a, Phasor &b) {
            const Phasor old = a;
            a = {where ? b.re : a.re, where ? b.im : a.im},
            b = {where ? old.re : b.re, where ? old.im : b.im};
        };
        for (int k = 0; k < N; k++) swap(gram[i][k], gram[j][k]), swap(filter[i][k], filter[j][k]);
        for (int k = 0; k < N; k++) swap(gram[k][i], gram[k][j]);
    }

    Phasor apply(int row, const Phasor (&y)[N]) const {
        Phasor sum;
        for (int r = 0; r < N; r++) sum = sum.plus(filter[row][r], y[r]);
        return sum;
    }
};

// Each LLR is linear in the distance to the nearest boundary of its bit.
template <int N, int WIDTH> void detect_linearly(const Slot &slot, int8_t *out) {
    const float step = float(Qam(WIDTH).step), regularisation = slot.variance * step * step;
    for (int first = 0; first < Slot::SUBCARRIERS; first += LANES) {
        Normal<N> normal(slot, first, step, regularisation);
        for (int s = 0; s < N; s++) normal.eliminate(s, 0);
        Lanes slopes[N], inverse_gains[N];
        for (int s = 0; s < N; s++) {
            Phasor column[N];
            for (int r = 0; r < N; r++) column[r] = Phasor::from(slot.gains(s, r) + first) * splat(step);
            const Lanes gain = normal.apply(s, column).re;
            slopes[s] = 2 * step * step * gain / most(1 - gain, splat(1e-6f)), inverse_gains[s] = 1 / gain;
        }
        for (int symbol = 0; symbol < Slot::SYMBOLS; symbol++) {
            Phasor y[N];
            Lanes llrs[N * WIDTH];
            for (int r = 0; r < N; r++) y[r] = Phasor::from(slot.samples(r, symbol) + first);
            for (int s = 0; s < N; s++) {
                Phasor x = normal.apply(s, y) * inverse_gains[s];
                float middle = (1 << WIDTH / 2) / 4.0f;
                for (int bit = s * WIDTH; bit < (s + 1) * WIDTH; bit += 2, middle /= 2) {
                    llrs[bit] = slopes[s] * x.re, llrs[bit + 1] = slopes[s] * x.im;
                    x = {middle - most(x.re, -x.re), middle - most(x.im, -x.im)};
                }
            }
            quantise(llrs, out + (symbol * Slot::SUBCARRIERS + first) * N * WIDTH);
        }
    }
}

// A stream at the root, above the others sorted by strength.
template <int N, int WIDTH> struct Layered {
    static constexpr int LEVELS = 1 << WIDTH / 2, ROOT = N - 1, TOGETHER = LEVELS < 4 ? 2 : 4;
    static constexpr float HALF = (LEVELS - 1) / 2.0f;
    Normal<N> normal;
    Lanes weights[N];

    Layered(const Normal<N> &given, int root) : normal(given) {
        if (root != ROOT) normal.exchange(root, ROOT, Words{} - 1);
        for (int low = 0; low < N; low++) {
            for (int high = low + 1; high < ROOT; high++)
                normal.exchange(low, high, normal.gram[high][high].re < normal.gram[low][low].re);
            weights[low] = normal.eliminate(low, low + 1);
        }
    }

    static Lanes slice(Lanes centre) { return least(most(below(centre) + 0.5f, splat(-HALF)), splat(HALF)); }

    // The least distance at each level of each axis, over every symbol of the root.
    void sweep(const Phasor (&y)[N], float regularisation, Lanes (&found)[2][LEVELS]) const {
        Phasor top[N];
        Lanes own[2][LEVELS];
        for (int s = 0; s < N; s++) top[s] = normal.apply(s, y);
        for (int level = 0; level < LEVELS; level++) {
            const float x = HALF - float(level);
            own[0][level] = weights[ROOT] * (top[ROOT].re - x) * (top[ROOT].re - x) - regularisation * x * x;
            own[1][level] = weights[ROOT] * (top[ROOT].im - x) * (top[ROOT].im - x) - regularisation * x * x;
            found[1][level] = splat(INFINITY);
        }
        for (int row = 0; row < LEVELS; row++) {
            Lanes in_row = splat(INFINITY);
            for (int first = 0; first < LEVELS; first += TOGETHER) {
                Phasor centres[TOGETHER][N];
                Lanes distances[TOGETHER];
#pragma GCC unroll 4
                for (int k = 0; k < TOGETHER; k++) {
                    const Phasor x{splat(HALF - float(row)), splat(HALF - float(first + k))};
#pragma GCC unroll 4
                    for (int s = 0; s < ROOT; s++) centres[k][s] = top[s].minus(normal.gram[s][ROOT], x);
                    distances[k] = own[0][row] + own[1][first + k];
                }
#pragma GCC unroll 16
                for (int turn = 0; turn < ROOT * TOGETHER; turn++) {
                    const int s = ROOT - 1 - turn / TOGETHER, k = turn % TOGETHER;
                    const Phasor x{slice(centres[k][s].re), slice(centres[k][s].im)};
                    const Phasor error{centres[k][s].re - x.re, centres[k][s].im - x.im};
                    distances[k] += weights[s] * (error.re * error.re + error.im * error.im);
                    if (N > 2) distances[k] -= regularisation * (x.re * x.re + x.im * x.im);
#pragma GCC unroll 4
                    for (int t = 0; t < s; t++) centres[k][t] = centres[k][t].minus(normal.gram[t][s], x);
                }
#pragma GCC unroll 4
                for (int k = 0; k < TOGETHER; k++)
                    in_row = least(in_row, distances[k]),
                    found[1][first + k] = least(found[1][first + k], distances[k]);
            }
            found[0][row] = in_row;
        }
    }
};

template <int N, int WIDTH> void detect_by_layers(const Slot &slot, int8_t *out) {
    constexpr int LEVELS = 1 << WIDTH / 2;
    const float step = float(Qam(WIDTH).step), regularisation = N > 2 ? slot.variance * step * step : 0;
    std::vector<Layered<N, WIDTH>> trees;
    for (int first = 0; first < Slot::SUBCARRIERS; first += LANES) {
        const Normal<N> normal(slot, first, step, regularisation);
        trees.clear();
        for (int root = 0; root < N; root++) trees.emplace_back(normal, root);
        for (int symbol = 0; symbol < Slot::SYMBOLS; symbol++) {
            Phasor y[N];
            Lanes llrs[N * WIDTH], found[2][LEVELS];
            for (int r = 0; r < N; r++) y[r] = Phasor::from(slot.samples(r, symbol) + first);
            for (int root = 0; root < N; root++) {
                trees[root].sweep(y, regularisation, found);
#pragma GCC unroll 8
                for (int bit = 0; bit < WIDTH; bit++) {
                    Lanes with[2] = {splat(INFINITY), splat(INFINITY)};
#pragma GCC unroll 16
                    for (int level = 0; level < LEVELS; level++) {
                        Lanes &own =
                            with[(level ^ level >> 1 ^ (LEVELS - 1) >> 1) >> (WIDTH / 2 - 1 - bit / 2) & 1];
                        own = least(own, found[bit % 2][level]);
                    }
                    llrs[root * WIDTH + bit] = (with[1] - with[0]) * (1 / slot.variance);
                }
            }
            quantise(llrs, out + (symbol * Slot::SUBCARRIERS + first) * N * WIDTH);
        }
    }
}
