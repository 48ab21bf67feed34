// Soft bits for two streams of 16-QAM, in single precision.
#include <vfk.hpp>

#include "example.h"

int main() {
    const vfk::detector detector(2, {4, 4}); // Two antennas, and the bits in each stream's symbol.
    const std::vector<uint8_t> sent{0, 1, 1, 0, 1, 1, 0, 1};
    const std::vector<std::complex<float>> x = detector.modulate<float>(sent);
    const std::vector<std::complex<float>> h{{1, 0.2f}, {0, 0.7f}, {0.9f, -0.4f}, {1.1f, 0}};
    const std::vector<std::complex<float>> y{h[0] * x[0] + h[2] * x[1], h[1] * x[0] + h[3] * x[1]};

    std::vector<uint8_t> bits(8);
    std::vector<float> llrs(8), variances{0.01f};
    const bool is_proved = detector.detect(h, y, variances, bits, llrs);
    EXPECT(is_proved && bits == sent && llrs[0] > 1 && llrs[1] < -1);

    // Two symbols on that channel, where the second is the negative of the first. The samples are in a plane
    // for each antenna.
    const std::vector<std::complex<float>> planes{y[0], -y[0], y[1], -y[1]};
    std::vector<int8_t> soft(2 * 8);
    vfk::grid grid;
    grid.shape = {2, 1, 1};
    grid.channels = {h, {0, 0, 0, 2, 1}};
    grid.received = {planes, {1, 0, 0, 2}};
    grid.noise_variances = {variances, {}};
    grid.llrs = {soft, {8, 0, 0, 0, 1}, 0.25};
    const vfk_status status = detector.detect(grid);
    EXPECT(status == VFK_OK && soft[0] > 4 && soft[8] == -soft[0] && soft[10] == soft[2]);
    return 0;
}
