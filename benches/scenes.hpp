// Seeded arrays of wrapped phase. docs/unwrapping.md describes the kinds.
#pragma once
#include "workloads.hpp"

struct Scene {
    std::vector<size_t> shape;
    Vector radians, weights;
    uint32_t periodic_axes = 0;

    Scene(size_t slices, size_t side, const std::string &kind, Dice &dice) : shape{slices, side, side} {
        radians.reserve(slices * side * side), weights.reserve(slices * side * side);
        const bool is_scan = kind == "scan", is_lake = kind == "lake", is_vortex = kind == "vortex",
                   is_white = kind == "white", is_torus = kind == "torus", is_helix = kind == "helix",
                   is_wound = kind == "wound" || is_helix, is_weighted = kind == "weighted",
                   is_coast = kind == "coast" || is_weighted, is_cylinder = kind == "cylinder" || is_wound;
        periodic_axes = is_torus || is_wound ? 6 : is_cylinder ? 4 : 0;
        const double noise = kind == "noisy" || is_torus ? 0.17 : is_scan ? 0.04 : 0.08;
        for (size_t line = 0; line < slices * side; line++)
            for (size_t column = 0; column < side; column++) {
                const double y = (double(line % side) + 0.5) / double(side) - 0.5,
                             x = (double(column) + 0.5) / double(side) - 0.5;
                const bool is_water = is_lake && std::hypot(y - 0.15, x - 0.2) < 0.25;
                const bool is_air =
                    is_white || (is_coast && x > 0) || (is_scan && std::hypot(y / 0.48, x / 0.4) > 1);
                const double hill = double(side) / 24 * std::exp(-12 * y * y - 24 * x * x) +
                                    double(line / side) * (0.45 + y / 10);
                const double windings = x * double(side / 50) + (is_helix ? y * double(side / 80) : 0);
                const double land = is_coast ? y * double(side) / 20 : is_cylinder ? windings : hill;
                const double turns = is_vortex            ? std::atan2(y, x) / (2 * M_PI)
                                     : is_water || is_air ? dice.uniform(0, 1)
                                                          : land + noise * dice.normal();
                radians.push_back(2 * M_PI * (turns - std::round(turns)));
                const auto uneven = [&] { return std::max(0.0, dice.uniform(-0.002, 0.1)); };
                weights.push_back(is_weighted && is_air ? uneven()
                                  : is_scan || is_vortex || is_coast || is_cylinder
                                      ? 1
                                      : dice.uniform(0.5, 1) / (is_water ? 15 : 1));
            }
    }

    // The graph of neighbours, one axis after another, and the difference in turns that each edge asks for.
    std::pair<Graph, Vector> graph() const {
        std::pair<Graph, Vector> both{{radians.size(), {}, {}}, {}};
        for (size_t axis = 3, stride = 1; axis-- > 0; stride *= shape[axis])
            for (size_t from = 0; from < radians.size(); from++)
                if (from / stride % shape[axis] + 1 < shape[axis]) {
                    both.first.join(from, from + stride, std::min(weights[from], weights[from + stride]));
                    both.second.push_back((radians[from + stride] - radians[from]) / (2 * M_PI));
                }
        return both;
    }
};
