// Times a lattice for each subcarrier beside a plain precoder, stops if an answer differs, and writes CSV.
//
//     precoding SEED SUBCARRIERS
#include <vfk.hpp>

#include "peers/precoder.hpp"
#include "timing.hpp"
#include "workloads.hpp"

// The vectors are 8 times the inverse of a Rayleigh channel. A target is minus a word of 16-QAM through that
// inverse.
struct Downlink {
    std::vector<Complex> bases, targets;

    Downlink(size_t users, size_t count, size_t each, Dice &dice) : targets(count * each * users) {
        const size_t n = 2 * users;
        for (size_t subcarrier = 0; subcarrier < count; subcarrier++) {
            // In real terms the channel's rows come in pairs, and the inverse's are their duals.
            Matrix channel(n, n);
            for (size_t i = 0; i < n; i += 2)
                for (size_t j = 0; j < n; j += 2) {
                    channel[i][j] = channel[i + 1][j + 1] = dice.normal() * M_SQRT1_2;
                    channel[i + 1][j] = -(channel[i][j + 1] = dice.normal() * M_SQRT1_2);
                }
            const Matrix dual = Factors(channel, n).dual();
            for (size_t i = 0; i < n; i += 2)
                for (size_t j = 0; j < n; j += 2) bases.emplace_back(8 * dual[i][j], 8 * dual[i][j + 1]);
            for (size_t word = subcarrier * each; word < (subcarrier + 1) * each; word++)
                for (size_t user = 0; user < users; user++) {
                    const double re = 2.0 * double(dice.below(4)) - 3;
                    const Complex symbol(re, 2.0 * double(dice.below(4)) - 3);
                    for (size_t j = 0; j < users; j++)
                        targets[word * users + j] -=
                            symbol / 8.0 * bases[(subcarrier * users + user) * users + j];
                }
        }
    }
};

template <size_t K> void compare(uint64_t seed, size_t count, size_t each) {
    Dice dice{std::mt19937_64(seed << 32 | K)};
    const Downlink link(K, count, each, dice);
    const size_t words = each * K;
    std::vector<Integers> found(5, Integers(2 * count * words));
    const auto at_once = [&](size_t slot, uint32_t flags, size_t threads) {
        return [&, slot, flags, threads] {
            insist(vfk::decode_each(link.bases, K, K, link.targets, found[slot], {}, flags, threads) ==
                       VFK_OK,
                   "vfk gave up");
        };
    };
    const Vector times = race({
        [&] {
            Precoder<K> peer;
            for (size_t k = 0; k < count; k++) {
                peer.reduce(&link.bases[k * K * K]);
                for (size_t at = k * words; at < (k + 1) * words; at += K)
                    peer.decode(&link.targets[at], &found[0][2 * at]);
            }
        },
        [&] {
            for (size_t k = 0; k < count; k++) {
                Complex vectors[2 * K * K];
                for (size_t at = 0; at < K * K; at++) {
                    const Complex entry = link.bases[k * K * K + at];
                    vectors[at + at / K * K] = entry,
                                          vectors[at + at / K * K + K] = {-entry.imag(), entry.real()};
                }
                const vfk::reals targets(reinterpret_cast<const double *>(&link.targets[k * words]),
                                         2 * words);
                vfk::lattice::general(vectors, 2 * K, 2 * K)
                    .decode_batch(targets, {&found[1][2 * k * words], 2 * words}, {}, {}, 1);
            }
        },
        at_once(2, 0, 1),
        at_once(3, 0, 2),
        at_once(4, VFK_BABAI, 1),
    });
    insist(found[1] == found[0] && found[2] == found[0] && found[3] == found[0], "the answers differ");
    std::printf("%zu,%zu", K, each);
    for (const double time : times) std::printf(",%.5g", time / double(count));
    std::puts("");
}

int main(int argc, char **argv) {
    insist(argc == 3, "usage: precoding SEED SUBCARRIERS");
    const uint64_t seed = std::strtoull(argv[1], nullptr, 10);
    const size_t count = std::strtoul(argv[2], nullptr, 10);
    std::puts("users,each,peer,handles,vfk,threads,babai");
    for (const size_t each : {1, 14}) {
        compare<2>(seed, count, each);
        compare<4>(seed, count, each);
        compare<6>(seed, count, each);
        compare<8>(seed, count, each);
    }
}
