// The published iteration on Boykov and Kolmogorov's max-flow library, which is under the GPL and is linked
// only into the benchmark. Its source is compiled in, so that it gets this machine's instructions.
#pragma once
#include <maxflow.h>

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuse-after-free" // It measures how far realloc has moved its arrays.
#include <maxflow/graph.cpp>
#pragma GCC diagnostic pop

#include "../workloads.hpp"

class GraphCut {
  public:
    explicit GraphCut(const Graph &selling)
        : graph(selling), cuts(int(graph.vertices), int(graph.weights.size())), values(graph.vertices),
          reals(values), terminals(values), asked(graph.weights.size()) {}

    void decode(const Matrix &dual, const double *target, int64_t *coefficients) {
        for (size_t i = 0; i + 1 < graph.vertices; i++) reals[i] = inner(dual[i], target, dual.columns);
        for (size_t i = 0; i < graph.vertices; i++) values[i] = std::floor(reals[i]);
        for (size_t e = 0; e < asked.size(); e++)
            asked[e] = reals[graph.ends[2 * e]] - reals[graph.ends[2 * e + 1]];
        match(asked, coefficients);
    }

    // Steps from the current values, at first zero, until their differences best match the offsets.
    void match(const Vector &offsets, int64_t *coefficients) {
        while (is_worth_a_step(offsets))
            for (size_t i = 0; i < graph.vertices; i++)
                values[i] += cuts.what_segment(int(i)) == maxflow::Graph_DDD::SOURCE;
        for (size_t i = 0; i + 1 < graph.vertices; i++) coefficients[i] = int64_t(values[i] - values.back());
    }

  private:
    // Each edge starts with as much of its own pull as it can carry, so few paths remain to be found.
    bool is_worth_a_step(const Vector &offsets) {
        cuts.reset();
        cuts.add_node(int(graph.vertices));
        terminals.assign(graph.vertices, 0);
        for (size_t e = 0; e < offsets.size(); e++) {
            const uint32_t from = graph.ends[2 * e], to = graph.ends[2 * e + 1];
            const double c = graph.weights[e], wanted = 2 * c * (offsets[e] - values[from] + values[to]);
            const double flow = std::min(c, std::max(-c, wanted));
            cuts.add_edge(int(from), int(to), c - flow, c + flow);
            terminals[from] += wanted - flow;
            terminals[to] -= wanted - flow;
        }
        double offered = 0;
        for (size_t i = 0; i < graph.vertices; i++) {
            const double excess = std::max(terminals[i], 0.0);
            cuts.add_tweights(int(i), excess, excess - terminals[i]);
            offered += excess;
        }
        return cuts.maxflow() < offered * (1 - 1e-11);
    }

    const Graph &graph;
    maxflow::Graph_DDD cuts;
    Vector values, reals, terminals, asked;
};
