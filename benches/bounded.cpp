// Times decoding within bounds beside the decoder of each field, stops if an answer differs, and writes CSV
// in nanoseconds.
//
//     bounded SEED SYMBOLS
#include <vfk.hpp>

#include <memory>

#include "peers/box_sphere.hpp"
#include "peers/trellis.hpp"
#include "timing.hpp"

static Dice dice;
static size_t symbols;

// A block of PAM through a channel, and its bounds.
struct Block {
    vfk::lattice lattice;
    Integers lower, upper, ours, theirs;
    Vector received;

    Block(const Vector &taps, size_t step, size_t count, int levels, double noise, size_t inputs = 1)
        : lattice(vfk::lattice::convolution(taps, inputs, taps.size() / inputs, step, count)),
          lower(count * inputs), upper(count * inputs, levels - 1), ours(lower), theirs(count) {
        for (int64_t &level : ours) level = int64_t(dice.below(levels));
        received = lattice.point(ours);
        for (double &sample : received) sample += noise * dice.normal();
    }

    void decode() { lattice.decode_bounded(received, lower, upper, ours); }
};

static void report(const char *table, const std::string &name, const Vector &times, size_t count) {
    std::printf("%s,\"%s\",%.5g,%.5g,%.5g\n", table, name.c_str(), 1e3 * times[0] / count,
                1e3 * times[1] / count, times.size() > 2 ? 1e3 * times[2] / count : INFINITY);
}

static std::string describe(int levels, int taps) {
    return std::to_string(levels) + "-PAM, " + std::to_string(taps) + " taps";
}

// The three and five taps are Proakis's channels B and C.
template <int LEVELS, int MEMORY> static void equalise() {
    const Vector taps = MEMORY == 1   ? Vector{0.8, 0.6}
                        : MEMORY == 2 ? Vector{0.407, 0.815, 0.407}
                                      : Vector{0.227, 0.46, 0.688, 0.46, 0.227};
    const double noise = 0.12;
    Block block(taps, 1, symbols, LEVELS, noise);
    Modem<LEVELS, MEMORY> modem(taps);
    const Vector hard = race({[&] { modem.viterbi(block.received.data(), symbols, block.theirs.data()); },
                              [&] { block.decode(); }});
    insist(block.ours == block.theirs, "the sequences differ");
    report("equalisers", describe(LEVELS, MEMORY + 1) + ", Viterbi", hard, symbols);

    Vector ours(symbols * __builtin_ctz(LEVELS)), theirs(ours);
    const Vector soft = race({
        [&] { modem.bcjr(block.received.data(), symbols, noise * noise, theirs.data()); },
        [&] {
            vfk_decode_soft(block.lattice.get(), block.received.data(), block.lower.data(),
                            block.upper.data(), noise * noise, ours.data());
        },
    });
    for (size_t bit = 0; bit < ours.size(); bit++)
        insist(std::abs(ours[bit] - theirs[bit]) < 1e-6, "the LLRs differ");
    report("equalisers", describe(LEVELS, MEMORY + 1) + ", BCJR", soft, symbols);
}

// Square QAM through Gaussian complex taps.
template <int SIDE, int MEMORY> static void equalise_complex() {
    const size_t length = 2 * MEMORY + 2;
    Vector taps(2 * length);
    for (size_t k = 0; k < length; k += 2) {
        taps[k] = taps[length + k + 1] = dice.normal(), taps[k + 1] = dice.normal();
        taps[length + k] = -taps[k + 1];
    }
    Block block(taps, 2, symbols, SIDE, 0.3, 2);
    Modem<SIDE * SIDE, MEMORY, 2> modem(taps);
    const Vector times = race({[&] { modem.viterbi(block.received.data(), symbols, block.theirs.data()); },
                               [&] { block.decode(); }});
    for (size_t t = 0; t < symbols; t++)
        insist(block.theirs[t] == block.ours[2 * t] * SIDE + block.ours[2 * t + 1], "the sequences differ");
    report("equalisers",
           std::to_string(SIDE * SIDE) + "-QAM, " + std::to_string(MEMORY + 1) + " taps, Viterbi", times,
           symbols);
}

// Two samples a symbol: its difference from the last symbol, and from the one MEMORY before. Each is an edge
// of a graph, so the channel is obtuse, and the same samples are a target for that graph's minimum cuts.
template <int LEVELS, int MEMORY> static void cross() {
    const size_t n = symbols / 5;
    Vector taps(2 * MEMORY + 2), offsets;
    taps[0] = taps[1] = 1, taps[2] = taps[2 * MEMORY + 1] = -1;
    Block block(taps, 2, n, LEVELS, 0.3);
    std::vector<uint32_t> ends;
    for (size_t axis = 0; axis < block.received.size(); axis++) {
        const size_t now = axis / 2, then = now - (axis % 2 ? MEMORY : 1);
        if (now >= n && then >= n) continue;
        ends.insert(ends.end(), {uint32_t(std::min(now, n)), uint32_t(std::min(then, n))});
        offsets.push_back(block.received[axis]);
    }
    const auto graph = vfk::lattice::from_graph(n + 1, ends, Vector(offsets.size(), 1));
    const auto modem = std::make_unique<Modem<LEVELS, MEMORY, 2>>(taps);
    Integers by_cuts(n);
    const Vector times = race({
        [&] { modem->viterbi(block.received.data(), n, block.theirs.data()); },
        [&] { block.decode(); },
        [&] { graph.decode_bounded(offsets, block.lower, block.upper, by_cuts); },
    });
    insist(block.ours == block.theirs && by_cuts == block.theirs, "the sequences differ");
    report("crossover",
           describe(LEVELS, MEMORY + 1) + ", " + std::to_string(std::lround(std::pow(LEVELS, MEMORY + 1))),
           times, n);
}

// A three-phase inverter drives a sine of current through coils, in a closed loop. A step sets three
// switches. Its cost is the current's squared error on two axes, plus a price on each change of a switch.
static void control(size_t horizon, int levels) {
    const size_t n = 3 * horizon, m = 5 * horizon, count = 1000;
    const double decay = 0.97, gain = 1.0 / (levels - 1), price = 0.3 * gain;
    const auto drive = [&](size_t phase, size_t axis) {
        return gain * std::cos(M_PI * (2.0 * phase / 3 - axis / 2.0));
    };
    Matrix basis(n, m), targets(count, m);
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 2 * (i / 3); k < 2 * horizon; k++)
            basis[i][k] = drive(i % 3, k % 2) * std::pow(decay, double(k / 2 - i / 3));
        basis[i][2 * horizon + i] = price;
        if (i + 3 < n) basis[i][2 * horizon + i + 3] = -price;
    }
    BoxSphere sphere(basis, levels);
    Integers lower(n), upper(n, levels - 1), plan(n), ours(count * n), theirs(ours);
    const double start = dice.uniform(0, 2 * M_PI);
    const auto wanted = [&](size_t step, size_t axis) {
        return 12 * std::cos(start + M_PI * (step / 200.0 - axis / 2.0));
    };
    double currents[2] = {wanted(0, 0), wanted(0, 1)};
    for (size_t t = 0; t < count; t++) {
        for (size_t k = 0; k < 2 * horizon; k++)
            targets[t][k] =
                wanted(t + 1 + k / 2, k % 2) - currents[k % 2] * std::pow(decay, double(1 + k / 2));
        for (size_t phase = 0; phase < 3; phase++)
            targets[t][2 * horizon + phase] = price * double(plan[phase]);
        sphere.decode(targets[t], plan.data());
        for (size_t axis = 0; axis < 2; axis++)
            currents[axis] = decay * currents[axis] + drive(0, axis) * plan[0] + drive(1, axis) * plan[1] +
                             drive(2, axis) * plan[2];
    }
    const auto lattice = vfk::lattice::general(basis.entries, n, m);
    const Vector times = race({
        [&] {
            for (size_t t = 0; t < count; t++) sphere.decode(targets[t], &theirs[t * n]);
        },
        [&] {
            for (size_t t = 0; t < count; t++)
                vfk_decode_bounded(lattice.get(), targets[t], lower.data(), upper.data(), &ours[t * n],
                                   nullptr, nullptr);
        },
    });
    for (size_t t = 0; t < count; t++) {
        const auto cost = [&](const Integers &plans) {
            Matrix rest(1, m);
            rest.add(0, 1, targets[t]);
            for (size_t i = 0; i < n; i++) rest.add(0, -double(plans[t * n + i]), basis[i]);
            return inner(rest[0], rest[0], m);
        };
        insist(std::abs(cost(ours) / cost(theirs) - 1) < 1e-9, "the plans differ");
    }
    report("control", std::to_string(levels) + " levels, n = " + std::to_string(n), times, count);
}

int main(int argc, char **argv) {
    insist(argc == 3, "usage: bounded SEED SYMBOLS");
    dice.engine.seed(std::strtoull(argv[1], nullptr, 10));
    symbols = std::strtoul(argv[2], nullptr, 10);
    std::puts("table,name,peer,vfk,cuts");
    equalise<2, 1>(), equalise<2, 2>(), equalise<2, 4>(), equalise<4, 1>(), equalise<4, 2>(),
        equalise<4, 4>(), equalise<8, 2>();
    equalise_complex<2, 2>(), equalise_complex<2, 4>(), equalise_complex<4, 2>();
    cross<2, 3>(), cross<2, 5>(), cross<2, 7>(), cross<2, 9>(), cross<2, 11>();
    cross<4, 2>(), cross<4, 3>(), cross<4, 4>(), cross<4, 5>(), cross<16, 1>(), cross<32, 1>(),
        cross<64, 1>();
    control(2, 2), control(4, 2), control(7, 2), control(10, 2), control(5, 3);
}
