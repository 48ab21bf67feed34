#pragma once
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <vector>

inline void insist(bool holds, const char *what) {
    if (holds) return;
    std::fprintf(stderr, "bench: %s\n", what);
    std::exit(1);
}

template <class Work> double microseconds(const Work &work) {
    const auto before = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - before).count();
}

// The least time of each rival over five turns, taken in rotation. One that takes seconds has one turn.
inline std::vector<double> race(const std::vector<std::function<void()>> &rivals) {
    std::vector<double> least(rivals.size(), INFINITY);
    for (int turn = 0; turn < 5; turn++)
        for (size_t k = 0; k < rivals.size(); k++)
            if (turn == 0 || least[k] < 2e6) least[k] = std::fmin(least[k], microseconds(rivals[k]));
    return least;
}
