// Seeded lattices and targets. docs/performance.md describes the families.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <random>
#include <string>
#include <vector>

using Vector = std::vector<double>;
using Integers = std::vector<int64_t>;

inline double inner(const double *a, const double *b, size_t length) {
    double total = 0;
#pragma omp simd reduction(+ : total)
    for (size_t k = 0; k < length; k++) total += a[k] * b[k];
    return total;
}

// One vector in each row.
struct Matrix {
    size_t rows = 0, columns = 0;
    Vector entries;

    Matrix() = default;
    Matrix(size_t height, size_t width) : rows(height), columns(width), entries(height * width) {}
    double *operator[](size_t row) { return &entries[row * columns]; }
    const double *operator[](size_t row) const { return &entries[row * columns]; }
    void add(size_t row, double times, const double *other) {
        for (size_t k = 0; k < columns; k++) (*this)[row][k] += times * other[k];
    }
};

// The first n rows of a matrix as `lower` times `axes`, whose rows are orthonormal.
struct Factors {
    Matrix lower, axes;

    Factors(const Matrix &vectors, size_t n) : lower(n, n), axes(vectors) {
        for (size_t i = 0; i < n; i++) {
            for (size_t k = 0; k < 2 * i; k++) { // Twice over, which repairs cancellation.
                const double along = inner(axes[i], axes[k % i], n);
                axes.add(i, -along, axes[k % i]);
                lower[i][k % i] += along;
            }
            lower[i][i] = std::sqrt(inner(axes[i], axes[i], n));
            for (size_t k = 0; k < n; k++) axes[i][k] /= lower[i][i];
        }
    }

    // Row i times a target is its real coefficient i.
    Matrix dual() const {
        Matrix rows = axes;
        for (size_t i = lower.rows; i-- > 0;) {
            for (size_t later = i + 1; later < lower.rows; later++)
                rows.add(i, -lower[later][i], rows[later]);
            for (size_t k = 0; k < rows.columns; k++) rows[i][k] /= lower[i][i];
        }
        return rows;
    }
};

struct Dice {
    std::mt19937_64 engine;

    double uniform(double low, double high) {
        return low + (high - low) * std::ldexp(double(engine() >> 11), -53);
    }
    double normal() { return std::sqrt(-2 * std::log(1 - uniform(0, 1))) * std::cos(uniform(0, 2 * M_PI)); }
    size_t below(size_t count) { return engine() % count; }
};

struct Graph {
    size_t vertices;
    std::vector<uint32_t> ends;
    Vector weights;

    void join(size_t from, size_t to, double weight) {
        ends.insert(ends.end(), {uint32_t(from), uint32_t(to)});
        weights.push_back(weight);
    }
};

inline Graph make_graph(const std::string &family, size_t n, Dice &dice) {
    Graph graph{n + 1, {}, {}};
    const bool is_complete = family == "dense" || family == "spread";
    for (size_t to = 0; to <= n; to++) {
        for (size_t from = 0; is_complete && from < to; from++)
            graph.join(from, to,
                       family == "dense" ? dice.uniform(0.01, 1) : std::pow(10, dice.uniform(-4, 0)));
        if (!is_complete) graph.join(to, (to + 1) % (n + 1), dice.uniform(0.1, 1));
    }
    for (size_t chords = family == "sparse" ? 2 * n : 0; chords > 0; chords--)
        if (const size_t from = dice.below(n + 1), to = dice.below(n + 1); from != to)
            graph.join(from, to, dice.uniform(0.1, 1));
    return graph;
}

// An obtuse superbasis with this graph, in general position.
inline Matrix make_superbasis(const Graph &graph, Dice &dice) {
    const size_t n = graph.vertices - 1;
    Matrix weights(n + 1, n + 1), gaussian(n, n), superbasis(n + 1, n);
    for (size_t e = 0; e < graph.weights.size(); e++) {
        const auto [low, high] = std::minmax(graph.ends[2 * e], graph.ends[2 * e + 1]);
        weights[low][high] += graph.weights[e];
    }
    for (double &entry : gaussian.entries) entry = dice.normal();
    const Matrix axes = Factors(gaussian, n).axes;
    for (size_t k = 0; k < n; k++) { // Eliminating vertex k gives the components along axis k.
        double degree = 0;
        for (size_t j = k + 1; j <= n; j++) degree += weights[k][j];
        superbasis.add(k, std::sqrt(degree), axes[k]);
        for (size_t i = k + 1; i <= n; i++) {
            superbasis.add(i, -weights[k][i] / std::sqrt(degree), axes[k]);
            weights.add(i, weights[k][i] / degree, weights[k]);
        }
    }
    return superbasis;
}

// Coefficients from `low` to `high`. A channel target is a lattice point plus noise; any other is uniform.
inline Matrix make_targets(const Matrix &superbasis, bool channel, size_t count, Dice &dice, double low = -50,
                           double high = 50) {
    const size_t n = superbasis.columns;
    double least_sq = INFINITY;
    for (size_t i = 0; i <= n; i++) least_sq = std::min(least_sq, inner(superbasis[i], superbasis[i], n));
    Matrix targets(count, n);
    for (size_t t = 0; t < count; t++) {
        for (size_t i = 0; i < n; i++) {
            const double coefficient = dice.uniform(low, high);
            targets.add(t, channel ? std::round(coefficient) : coefficient, superbasis[i]);
            if (channel) targets[t][i] += std::sqrt(least_sq) / 8 * dice.normal();
        }
    }
    return targets;
}

// Independent Gaussian vectors, and minus their sum. They are seldom of the first kind.
inline Matrix make_gaussian(size_t n, Dice &dice) {
    Matrix vectors(n + 1, n);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < n; k++) vectors[i][k] = dice.normal();
        vectors.add(n, -1, vectors[i]);
    }
    return vectors;
}
