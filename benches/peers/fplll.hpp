// fplll's enumeration in double precision. Its own closest_vector call redoes the Gram-Schmidt data in
// multiple precision for each target, so this uses the layer below, and prepares that data once.
#pragma once
#include "reduced.hpp"

class Fplll {
    using Integer = fplll::Z_NR<mpz_t>;
    using Real = fplll::FP_NR<double>;

  public:
    explicit Fplll(Reduced &reduced)
        : basis(reduced), gso(reduced.scaled, none, none, fplll::GSO_INT_GRAM), enumeration(gso, found),
          centre(basis.n), best(basis.n) {
        gso.update_gso();
        for (const double height_sq : basis.heights_sq)
            covering_sq += std::ldexp(height_sq, 2 * Reduced::SCALE_BITS) / 3.9;
    }

    void decode(const double *target, int64_t *coefficients) {
        for (size_t i = 0; i < basis.n; i++) centre[i] = inner(basis.project[i], target, basis.n);
        Real radius_sq = covering_sq;
        found.solutions.clear();
        enumeration.enumerate(0, int(basis.n), radius_sq, 0, centre);
        for (size_t i = 0; i < basis.n; i++) best[i] = found.begin()->second[i].get_d();
        basis.to_caller(best, coefficients);
    }

  private:
    const Reduced &basis;
    fplll::ZZ_mat<mpz_t> none;
    fplll::MatGSO<Integer, Real> gso;
    fplll::FastEvaluator<Real> found;
    fplll::Enumeration<Integer, Real> enumeration;
    std::vector<Real> centre;
    Vector best;
    double covering_sq = 0;
};
