// Several threads decode complex samples with one lattice.
#include <iostream>
#include <thread>
#include <vfk.hpp>

int main() {
    const vfk::lattice lattice = vfk::lattice::random(32, 1);
    std::vector<int> right(4);
    std::vector<std::thread> threads;
    for (int &count : right) {
        threads.emplace_back([&lattice, &count] {
            std::vector<std::complex<double>> samples(16); // 16 complex samples are 32 real entries.
            std::vector<int64_t> sent(32), found(32);
            for (size_t word = 0; word < 100; word++) {
                sent[word % 32] += 1;
                const std::vector<double> x = lattice.point(sent);
                for (size_t k = 0; k < 16; k++) samples[k] = {x[2 * k] + 0.2, x[2 * k + 1] - 0.2};
                lattice.decode(samples, found);
                count += found == sent;
            }
        });
    }
    for (std::thread &thread : threads) thread.join();
    for (const int count : right) std::cout << count << " of 100 words are right\n";
    return right == std::vector<int>(4, 100) ? 0 : 1;
}
