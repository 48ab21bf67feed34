// A basis after fplll's LLL reduction, or BKZ too, as both enumerating peers use it.
#pragma once
#include <fplll.h>

#include "../workloads.hpp"

struct Reduced {
    static constexpr int SCALE_BITS = 44; // fplll takes integers.

    size_t n;
    fplll::ZZ_mat<mpz_t> scaled;
    Matrix back;    // Row i times the reduced coefficients is the caller's coefficient i.
    Matrix project; // Row i times a target is its component along Gram-Schmidt vector i, in units of that.
    Matrix shares;  // Row i holds the same component of each reduced vector.
    Vector heights_sq;

    Reduced(const Matrix &superbasis, bool by_blocks)
        : n(superbasis.columns), scaled(int(n), int(n)), back(n, n), project(n, n), shares(n, n),
          heights_sq(n) {
        fplll::ZZ_mat<mpz_t> change;
        change.gen_identity(int(n));
        for (size_t at = 0; at < n * n; at++)
            scaled(int(at / n), int(at % n)) = std::lround(std::ldexp(superbasis.entries[at], SCALE_BITS));
        if (by_blocks)
            fplll::bkz_reduction(scaled, change, std::min(int(n), 20));
        else
            fplll::lll_reduction(scaled, change, 0.99, 0.51, fplll::LM_FAST, fplll::FT_DOUBLE);
        Matrix basis(n, n);
        for (size_t i = 0; i < n; i++)
            for (size_t j = 0; j < n; j++)
                basis.add(i, back[j][i] = change(int(i), int(j)).get_d(), superbasis[j]);
        const Factors factors(basis, n);
        for (size_t i = 0; i < n; i++) {
            const double height = factors.lower[i][i];
            heights_sq[i] = height * height;
            project.add(i, 1 / height, factors.axes[i]);
            for (size_t j = i; j < n; j++) shares[i][j] = factors.lower[j][i] / height;
        }
    }

    void to_caller(const Vector &reduced, int64_t *coefficients) const {
        for (size_t i = 0; i < n; i++) coefficients[i] = int64_t(inner(back[i], reduced.data(), n));
    }
};
