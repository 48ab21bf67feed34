// A sphere decoder for square MIMO channels, unrolled for their size: a sorted factorisation of each channel,
// then Schnorr-Euchner enumeration. For ratios it puts each stream at the root in turn, and searches below
// each of its symbols within the radius that could still matter.
#pragma once
#include <array>
#include <complex>

#include "../workloads.hpp"

using Complex = std::complex<double>;

// The levels 0 to `top` on an axis of square QAM, from the most positive, with the labels of 3GPP TS 38.211.
struct Qam {
    int axis_bits, top;
    double step;

    explicit Qam(int width)
        : axis_bits(width / 2), top((1 << axis_bits) - 1), step(std::sqrt(6.0 / ((1 << width) - 1))) {}
    // The axis's first bit is the highest.
    int label(int level) const { return level ^ level >> 1 ^ top >> 1; }
    Complex symbol(int re, int im) const { return step * Complex(top / 2.0 - re, top / 2.0 - im); }
};

template <int N> class MimoSphere {
  public:
    explicit MimoSphere(int width) : qam(width) {}

    void decide(const Complex *channel, const Complex *received, uint8_t *bits) {
        find_closest(channel, received);
        for (int s = 0; s < N; s++)
            for (int bit = qam.axis_bits; bit-- > 0;)
                for (int axis = 0; axis < 2; axis++) *bits++ = labels[s][axis] >> bit & 1;
    }

    void weigh(const Complex *channel, const Complex *received, double variance, double *llrs) {
        const double least = find_closest(channel, received);
        for (int turn = 0, s = order[N - 1]; turn < N; turn++, s = (s + 1) % N) {
            if (turn > 0) factor(s);
            double *llr = llrs + 2 * s * qam.axis_bits;
            double rivals[2][5];
            find_rivals(labels[s], rivals);
            for (int bit = qam.axis_bits; bit-- > 0;)
                for (int axis = 0; axis < 2; axis++)
                    *llr++ = (labels[s][axis] >> bit & 1 ? -1 : 1) * (rivals[axis][bit] - least) / variance;
        }
    }

  private:
    // In levels, the distance is the sum over i of weights[i] |centres[i][i] - level|^2.
    double find_closest(const Complex *channel, const Complex *received) {
        Complex rest[N];
        for (int r = 0; r < N; r++) {
            Complex sum = 0;
            for (int s = 0; s < N; s++) sum += channel[s * N + r];
            rest[r] = sum * qam.symbol(0, 0) - received[r];
        }
        for (int i = 0; i < N; i++)
            for (int j = i; j <= N; j++) {
                const Complex *other = j < N ? channel + j * N : rest;
                Complex sum = 0;
                for (int r = 0; r < N; r++) sum += std::conj(channel[i * N + r]) * other[r];
                gram[i][j] = sum * (j < N ? qam.step * qam.step : qam.step);
                if (j < N) gram[j][i] = std::conj(gram[i][j]);
            }
        factor(-1);
        radius = INFINITY;
        descend<N - 1, true>(0);
        for (int i = 0; i < N; i++) labels[order[i]] = {qam.label(best[i][0]), qam.label(best[i][1])};
        return radius;
    }

    // Eliminates the weakest stream that is left, but `root` last.
    void factor(int root) {
        double left[N];
        Complex rows[N][N + 1];
        for (int s = 0; s < N; s++) order[s] = s, left[s] = gram[s][s].real();
        if (root >= 0) std::swap(order[root], order[N - 1]);
#pragma GCC unroll 8
        for (int i = 0; i < N; i++) {
            int weakest = i;
            for (int j = i + 1; j < N - (root >= 0); j++)
                weakest = left[order[j]] < left[order[weakest]] ? j : weakest;
            std::swap(order[i], order[weakest]);
            const int s = order[i];
            const double inverse = 1 / (weights[i] = left[s]);
            for (int j = i + 1; j <= N; j++) {
                const int other = j < N ? order[j] : N;
                Complex entry = gram[s][other];
                for (int k = 0; k < i; k++) entry -= std::conj(shares[k][s]) * rows[k][other];
                rows[i][other] = entry, shares[i][other] = entry * inverse;
                if (j < N) left[other] -= std::norm(entry) * inverse;
            }
            centres[N - 1][i] = shares[i][N];
        }
    }

    // Calls `visit` with each level and its squared error, nearest first, while it returns true.
    template <class Visit>
    __attribute__((always_inline)) void zigzag(double centre, const Visit &visit) const {
        for (int level = nearest(centre), down = level - 1, up = level + 1;
             visit(level, (centre - level) * (centre - level));) {
            if (down < 0 && up > qam.top) return;
            level = up > qam.top || (down >= 0 && 2 * centre < down + up) ? down-- : up++;
        }
    }
    int nearest(double centre) const { return int(std::min(std::max(centre + 0.5, 0.0), qam.top + 0.5)); }

    template <int I, bool KEEPS> void choose(int re, int im, double distance) {
        if (KEEPS) path[I] = {re, im};
        for (int k = 0; k < I; k++) centres[I - 1][k] = centres[I][k] - shares[k][order[I]] * Complex(re, im);
        descend<I - 1, KEEPS>(distance);
    }

    template <int I, bool KEEPS> void descend(double above) {
        const Complex centre = centres[I][I];
        if constexpr (I == 0) {
            const int re = nearest(centre.real()), im = nearest(centre.imag());
            const double distance = above + weights[0] * std::norm(centre - Complex(re, im));
            if (KEEPS && distance < radius) best = path, best[0] = {re, im};
            radius = std::min(radius, distance);
        } else {
            zigzag(centre.real(), [&](int re, double across) {
                bool is_open = false;
                zigzag(centre.imag(), [&](int im, double along) {
                    const double distance = above + weights[I] * (across + along);
                    if (distance >= radius) return false;
                    choose<I, KEEPS>(re, im, distance);
                    return is_open = true;
                });
                return is_open;
            });
        }
    }

    void find_rivals(std::array<int, 2> own, double (&rivals)[2][5]) {
        const auto widest = [&](int axis, int bits) {
            double most = 0;
            for (; bits; bits &= bits - 1) most = std::max(most, rivals[axis][__builtin_ctz(bits)]);
            return most;
        };
        std::fill_n(rivals[0], 5, INFINITY), std::fill_n(rivals[1], 5, INFINITY);
        const Complex centre = centres[N - 1][N - 1];
        zigzag(centre.real(), [&](int re, double across) {
            const int unlike_re = qam.label(re) ^ own[0];
            const double reach = std::max(widest(0, unlike_re), widest(1, qam.top));
            zigzag(centre.imag(), [&](int im, double along) {
                const int unlike[2] = {unlike_re, qam.label(im) ^ own[1]};
                const double distance = weights[N - 1] * (across + along);
                radius = std::max(widest(0, unlike[0]), widest(1, unlike[1]));
                if (distance >= radius) return distance < reach;
                choose<N - 1, false>(re, im, distance);
                for (int axis = 0; axis < 2; axis++)
                    for (int bits = unlike[axis]; bits; bits &= bits - 1) {
                        double &rival = rivals[axis][__builtin_ctz(bits)];
                        rival = std::min(rival, radius);
                    }
                return true;
            });
            return true;
        });
    }

    Qam qam;
    Complex gram[N][N + 1], shares[N][N + 1], centres[N][N];
    double weights[N], radius;
    int order[N];
    std::array<std::array<int, 2>, N> path{}, best{}, labels{};
};
