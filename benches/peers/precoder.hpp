// A plain vector-perturbation precoder for K users: sorted Gram-Schmidt, complex LLL on its factors, and
// Schnorr-Euchner enumeration, all unrolled for K. It checks nothing.
#pragma once
#include <algorithm>
#include <array>
#include <complex>
#include <cstdint>

using Complex = std::complex<double>;

template <int K> class Precoder {
    using Row = std::array<Complex, K>;
    static constexpr double DELTA = 0.8;

    // The Gram-Schmidt vectors, and each reduced vector in terms of those and of the given ones.
    Row directions[K], mu[K], change[K], path, best;
    double heights_sq[K], radius_sq;

    static Complex rounded(Complex z) { return {std::rint(z.real()), std::rint(z.imag())}; }
    static Complex product(const Complex *a, const Row &b) {
        Complex sum;
        for (int i = 0; i < K; i++) sum += a[i] * std::conj(b[i]);
        return sum;
    }
    static void subtract(Row &row, Complex times, const Row &other) {
        for (int i = 0; i < K; i++) row[i] -= times * other[i];
    }

    void orthogonalise() {
        for (int k = 0; k < K; k++) {
            const int lowest = int(std::min_element(heights_sq + k, heights_sq + K) - heights_sq);
            std::swap(directions[k], directions[lowest]), std::swap(mu[k], mu[lowest]),
                std::swap(change[k], change[lowest]);
            heights_sq[lowest] = heights_sq[k];
            heights_sq[k] = product(directions[k].data(), directions[k]).real();
            for (int i = k + 1; i < K; i++) {
                mu[i][k] = product(directions[i].data(), directions[k]) * (1 / heights_sq[k]);
                subtract(directions[i], mu[i][k], directions[k]);
                heights_sq[i] -= std::norm(mu[i][k]) * heights_sq[k];
            }
        }
    }

    // Swaps vector k with the one before it, if that lowers the latter enough.
    bool improve(int k) {
        const Complex times = rounded(mu[k][k - 1]), rest = mu[k][k - 1] - times;
        const double lowered = heights_sq[k] + std::norm(rest) * heights_sq[k - 1];
        if (lowered >= DELTA * heights_sq[k - 1]) return false;
        const double growth = heights_sq[k - 1] / lowered;
        const Complex back = std::conj(rest) * growth;
        subtract(mu[k], times, mu[k - 1]), subtract(change[k], times, change[k - 1]);
        subtract(directions[k], -rest, directions[k - 1]), subtract(directions[k - 1], back, directions[k]);
        std::swap(directions[k], directions[k - 1]), std::swap(mu[k], mu[k - 1]),
            std::swap(change[k], change[k - 1]);
        mu[k - 1][k - 1] = 0, mu[k][k - 1] = back;
        heights_sq[k - 1] = lowered, heights_sq[k] *= growth;
        for (int i = k + 1; i < K; i++) {
            const Complex kept = mu[i][k - 1] - rest * mu[i][k];
            mu[i][k - 1] = mu[i][k] + back * kept, mu[i][k] = kept;
        }
        return true;
    }

    // Axis 2k + 1 is the real part of coefficient k, and axis 2k its imaginary part.
    template <int AXIS> void descend(const Complex *centres, double so_far) {
        constexpr int k = AXIS / 2;
        const double centre = AXIS % 2 ? centres[k].real() : centres[k].imag();
        double integer = std::rint(centre), step = std::copysign(1.0, centre - integer);
        for (double cost;
             (cost = so_far + heights_sq[k] * (centre - integer) * (centre - integer)) < radius_sq;) {
            if constexpr (AXIS % 2) {
                path[k].real(integer);
                descend<AXIS - 1>(centres, cost);
            } else if constexpr (AXIS > 0) {
                path[k].imag(integer);
                Complex lower[k];
                for (int j = 0; j < k; j++) lower[j] = centres[j] - path[k] * mu[k][j];
                descend<AXIS - 1>(lower, cost);
            } else {
                path[0].imag(integer);
                best = path, radius_sq = cost;
                return;
            }
            integer += step, step = -step - std::copysign(1.0, step);
        }
    }

  public:
    void reduce(const Complex *basis) {
        for (int i = 0; i < K; i++) {
            std::copy_n(basis + i * K, K, directions[i].begin());
            heights_sq[i] = product(basis + i * K, directions[i]).real();
            mu[i] = change[i] = {}, change[i][i] = 1;
        }
        orthogonalise();
        for (int k = 1; k < K;) k = improve(k) ? std::max(k - 1, 1) : k + 1;
    }

    void decode(const Complex *target, int64_t *coefficients) {
        Row centres, sum{};
        for (int k = 0; k < K; k++) centres[k] = product(target, directions[k]) * (1 / heights_sq[k]);
        radius_sq = INFINITY;
        descend<2 * K - 1>(centres.data(), 0);
        for (int k = 0; k < K; k++) subtract(sum, -best[k], change[k]);
        for (int k = 0; k < K; k++)
            coefficients[2 * k] = int64_t(sum[k].real()), coefficients[2 * k + 1] = int64_t(sum[k].imag());
    }
};
