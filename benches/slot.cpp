// Times vfk_detect_grid on a slot beside linear MMSE and a layered detector, and writes CSV: nanoseconds a
// resource element, and the code rate of each one's LLRs. It stops if the exact LLRs are not a sphere
// decoder's.
//
//     slot SEED ANTENNAS:WIDTH:CORRELATION:DECIBELS...      such as 4:6:0.6:25
#include "peers/receivers.hpp"
#include "timing.hpp"

enum { LINEAR, LAYERED, FIXED_TIME, EXACT, RECEIVERS };

template <int N, int WIDTH>
static void check(const Slot &slot, const std::vector<std::vector<int8_t>> &llrs) {
    MimoSphere<N> sphere(WIDTH);
    for (int element = 0; element < Slot::ELEMENTS; element += 101) {
        Complex h[N * N], y[N];
        double exact[N * WIDTH];
        for (int k = 0; k < N * N; k++) h[k] = slot.gains(k / N, k % N)[element % Slot::SUBCARRIERS];
        for (int r = 0; r < N; r++) y[r] = slot.samples(r, 0)[element];
        sphere.weigh(h, y, slot.variance, exact);
        for (int bit = 0; bit < N * WIDTH; bit++)
            for (const int receiver : {EXACT, N == 2 ? LAYERED : EXACT})
                insist(std::abs(llrs[receiver][element * N * WIDTH + bit] -
                                std::clamp<double>(exact[bit], -Slot::LIMIT, Slot::LIMIT) / Slot::STEP) < 0.6,
                       "an exact LLR is not the sphere decoder's");
    }
}

template <int N, int WIDTH> static void compare(const Slot &slot) {
    constexpr ptrdiff_t PLANE = Slot::SUBCARRIERS, BITS = N * WIDTH;
    const vfk::detector detector(N, std::vector<uint32_t>(N, WIDTH), Slot::LIMIT);
    const std::array<float, 1> variance{slot.variance};
    std::vector llrs(RECEIVERS, std::vector<int8_t>(slot.sent.size()));
    const auto ours = [&](int receiver) {
        vfk::grid grid;
        grid.shape = {Slot::SYMBOLS, Slot::SUBCARRIERS, 1};
        grid.channels = {slot.channels, {0, 1, 0, N * PLANE, PLANE}};
        grid.received = {slot.received, {PLANE, 1, 0, Slot::ELEMENTS}};
        grid.noise_variances = {variance, {}};
        grid.llrs = {llrs[receiver], {PLANE * BITS, BITS, 0, 0, 1}, Slot::STEP};
        grid.flags = receiver == FIXED_TIME ? VFK_FIXED_TIME : 0;
        insist(detector.detect(grid) == VFK_OK, "vfk_detect_grid failed");
    };
    const auto times = race({[&] { detect_linearly<N, WIDTH>(slot, llrs[LINEAR].data()); },
                             [&] { detect_by_layers<N, WIDTH>(slot, llrs[LAYERED].data()); },
                             [&] { ours(FIXED_TIME); }, [&] { ours(EXACT); }});
    check<N, WIDTH>(slot, llrs);
    for (int receiver = 0; receiver < RECEIVERS; receiver++)
        std::printf(",%.4g,%.4f", 1000 * times[receiver] / Slot::ELEMENTS, slot.code_rate(llrs[receiver]));
    std::puts("");
}

template <int N> static void compare(int width, const Slot &slot) {
    (width == 2   ? compare<N, 2>
     : width == 4 ? compare<N, 4>
     : width == 6 ? compare<N, 6>
                  : compare<N, 8>)(slot);
}

int main(int argc, char **argv) {
    insist(argc > 2, "usage: slot SEED ANTENNAS:WIDTH:CORRELATION:DECIBELS...");
    std::puts("antennas,width,correlation,snr_db,linear,linear_rate,layered,layered_rate,fixed,fixed_rate,"
              "exact,exact_rate");
    for (int k = 2; k < argc; k++) {
        int n, width;
        double correlation, decibels;
        insist(std::sscanf(argv[k], "%d:%d:%lf:%lf", &n, &width, &correlation, &decibels) == 4 &&
                   (n == 2 || n == 4) && width >= 2 && width <= 8 && width % 2 == 0,
               "a row has 2 or 4 antennas, and an even width up to 8");
        Dice dice{std::mt19937_64(std::strtoull(argv[1], nullptr, 10))};
        const Slot slot(n, width, correlation, decibels, dice);
        std::printf("%d,%d,%g,%g", n, width, correlation, decibels);
        n == 2 ? compare<2>(width, slot) : compare<4>(width, slot);
    }
}
