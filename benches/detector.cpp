// Times the detector beside a sphere decoder and IT++, stops if an answer differs, and writes CSV in
// microseconds.
//
//     detector SEED COUNT ANTENNAS:WIDTH:OUTPUT...      such as 4:4:soft or 8:4:hard
#include <vfk.hpp>

#include "peers/itpp.hpp"
#include "timing.hpp"

// Rayleigh channels, with a signal-to-noise ratio at each antenna of 8 dB, and 3 dB more for each bit of a
// symbol.
struct Subcarriers {
    std::vector<Complex> channels, received;
    Vector variances;

    Subcarriers(size_t n, int width, size_t count, Dice &dice)
        : channels(count * n * n), received(count * n),
          variances(count, double(n) * std::pow(10, -0.8 - 0.3 * width)) {
        const Qam qam(width);
        for (auto *samples : {&channels, &received})
            for (Complex &sample : *samples) sample = Complex{dice.normal(), dice.normal()} * M_SQRT1_2;
        for (Complex &sample : received) sample *= std::sqrt(variances[0]);
        for (size_t column = 0; column < count * n; column++) {
            const int re = int(dice.below(qam.top + 1)), im = int(dice.below(qam.top + 1));
            for (size_t r = 0; r < n; r++)
                received[column / n * n + r] += channels[column * n + r] * qam.symbol(re, im);
        }
    }
};

// Each target's time is its least of three, which leaves out the machine's interruptions.
template <class Work> static double slowest_in_a_thousand(size_t count, const Work &work) {
    Vector times(count, INFINITY);
    for (size_t k = 0; k < 3 * count; k++)
        times[k % count] = std::min(times[k % count], microseconds([&] { work(k % count); }));
    std::sort(times.begin(), times.end());
    return times[count - 1 - count / 1000];
}

template <size_t N> static Vector compare(int width, bool soft, size_t count, Dice &dice) {
    enum { PEER, SINGLE, BATCH, THREADS, CLIPPED, ITPP, SLOTS };
    const double clip = 8;
    const Subcarriers all(N, width, count, dice);
    const size_t each = N * width,
                 itpp_count = soft && each <= 16 ? std::min<size_t>(count, 1 << (22 - each)) / 4 : 0;
    const vfk::detector exact(N, std::vector<uint32_t>(N, width), INFINITY, UINT64_MAX),
        clipped(N, std::vector<uint32_t>(N, width), clip, UINT64_MAX);
    std::vector bits(SLOTS, std::vector<uint8_t>(count * each));
    std::vector llrs(SLOTS, Vector(count * each));
    const std::vector<std::complex<float>> channels_f32(all.channels.begin(), all.channels.end()),
        received_f32(all.received.begin(), all.received.end());
    std::vector<float> variances_f32(all.variances.begin(), all.variances.end()), llrs_f32(count * each);
    MimoSphere<N> sphere(width);
    Itpp itpp(N, width);

    const auto theirs = [&](size_t t) {
        const Complex *h = &all.channels[t * N * N], *y = &all.received[t * N];
        soft ? sphere.weigh(h, y, all.variances[t], &llrs[PEER][t * each])
             : sphere.decide(h, y, &bits[PEER][t * each]);
    };
    const auto ours = [&](int slot, size_t t, size_t length) {
        const vfk_status status =
            vfk_detect((slot == CLIPPED ? clipped : exact).get(),
                       reinterpret_cast<const double *>(&all.channels[t * N * N]),
                       reinterpret_cast<const double *>(&all.received[t * N]), &all.variances[t], length,
                       soft ? nullptr : &bits[slot][t * each], soft ? &llrs[slot][t * each] : nullptr,
                       nullptr, slot == THREADS ? 2 : 1);
        insist(status == VFK_OK, "vfk_detect failed");
    };
    Vector times = race({
        [&] {
            for (size_t t = 0; t < count; t++) theirs(t);
        },
        [&] {
            for (size_t t = 0; t < count; t++) ours(SINGLE, t, 1);
        },
        [&] { ours(BATCH, 0, count); },
        [&] { ours(THREADS, 0, count); },
        [&] { ours(CLIPPED, 0, count); },
        [&] {
            for (size_t t = 0; t < itpp_count; t++)
                itpp.weigh(&all.channels[t * N * N], &all.received[t * N], all.variances[t],
                           &llrs[ITPP][t * each]);
        },
        [&] {
            soft ? exact.detect(channels_f32, received_f32, variances_f32, {}, llrs_f32)
                 : exact.detect(channels_f32, received_f32, {}, bits[ITPP]);
        },
    });
    for (size_t k = 0; k < times.size(); k++) times[k] /= double(k == ITPP ? itpp_count : count);
    times.push_back(slowest_in_a_thousand(count, theirs));
    times.push_back(slowest_in_a_thousand(count, [&](size_t t) { ours(SINGLE, t, 1); }));

    for (size_t at = 0; at < count * each; at++) {
        const double llr = llrs[PEER][at];
        for (const int slot : {SINGLE, BATCH, THREADS, CLIPPED}) {
            const double expected = slot == CLIPPED ? std::clamp(llr, -clip, clip) : llr;
            insist(bits[slot][at] == bits[PEER][at] &&
                       std::abs(llrs[slot][at] - expected) <= 1e-7 * (1 + std::abs(expected)),
                   "vfk and the sphere decoder differ");
        }
        insist(at >= itpp_count * each || std::abs(llr) > Itpp::CEILING ||
                   std::abs(llrs[ITPP][at] - llrs[BATCH][at]) <= 4 * Itpp::STEP,
               "vfk and IT++ differ");
    }
    return times;
}

int main(int argc, char **argv) {
    insist(argc > 3, "usage: detector SEED COUNT ANTENNAS:WIDTH:OUTPUT...");
    const size_t count = std::strtoul(argv[2], nullptr, 10);
    std::puts("antennas,width,output,sphere,single,batch,threads,clipped,itpp,f32,sphere_tail,single_tail");
    for (int k = 3; k < argc; k++) {
        int n, width;
        char output[5];
        insist(std::sscanf(argv[k], "%d:%d:%4s", &n, &width, output) == 3 && (n == 2 || n == 4 || n == 8) &&
                   width >= 2 && width <= 10 && width % 2 == 0 && count > 0,
               "a row has 2, 4 or 8 antennas, and an even width up to 10");
        Dice dice{std::mt19937_64(std::strtoull(argv[1], nullptr, 10) << 32 | unsigned(n))};
        const auto run = n == 2 ? compare<2> : n == 4 ? compare<4> : compare<8>;
        std::printf("%d,%d,%s", n, width, output);
        for (const double time : run(width, std::string(output) == "soft", count, dice))
            std::printf(",%.5g", time);
        std::puts("");
    }
}
