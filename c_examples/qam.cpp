// A constellation within one fixed lattice, then a Voronoi code, phase unwrapping and a mean angle.
#include <array>
#include <vfk.hpp>

#include "example.h"

int main() {
    using namespace std::complex_literals;
    // Each complex symbol is two coefficients, whose vectors are a column of the channel and i times it.
    const std::complex<double> channel[] = {1.0, -0.3, 1i, -0.3i, -0.2, 1.0, -0.2i, 1i};
    const auto lattice = vfk::lattice::from_basis(channel, 4, 4);
    const std::array<int64_t, 4> lower{0, 0, 0, 0}, upper{3, 3, 3, 3};
    const std::vector<std::complex<double>> received{3.4 + 0.5i, -0.8 + 1.6i};

    const auto best = lattice.decode_bounded(received, lower, upper);
    const auto list = lattice.decode_list(received, 5, lower, upper);
    const std::vector<double> llrs = lattice.decode_soft(received, lower, upper, 0.05);
    EXPECT(best.coefficients == std::vector<int64_t>({3, 1, 0, 2}));
    EXPECT(list.size() == 5 && list[0].coefficients == best.coefficients);
    EXPECT(llrs.size() == 8 && llrs[0] < 0 && llrs[1] > 0);

    const std::vector<int64_t> message{7, 0, 5, 2};
    EXPECT(lattice.voronoi_decode(8, lattice.voronoi_encode(8, message)) == message);

    const std::vector<double> wrapped{2, 3, -3, -2};
    EXPECT(is_close(vfk::unwrap_phase(wrapped, {4})[3], TURN - 2, 1e-12));

    // Any entry of a residual in A_n* is that angle's arc from the mean, plus the mean of the entries.
    const std::vector<double> turns{0.9, 0.1, 0.3};
    EXPECT(is_close(turns[2] - (vfk::lattice::an_star(2).modulo(turns)[2] - 1.3 / 3), 0.1, 1e-12));
    return 0;
}
