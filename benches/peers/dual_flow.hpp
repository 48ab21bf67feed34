// Unwraps a square image by successive shortest paths between its faces (Costantini, 1998). It takes the
// faces in a scattered order, which keeps the last searches short.
#pragma once
#include <queue>

#include "../workloads.hpp"

class DualFlow {
  public:
    // The edges are all those along the rows, and then all those down the columns.
    DualFlow(size_t length, const Vector &edge_weights, const Vector &edge_offsets)
        : side(int(length)), weights(edge_weights), offsets(edge_offsets), steps(offsets.size()),
          surpluses(length * length), faces(length * length), came_by(length * length) {}

    void unwrap(int64_t *turns) {
        for (size_t e = 0; e < steps.size(); e++) steps[e] = int(std::lrint(offsets[e]));
        std::vector<int> sources;
        for (int row = 0; row + 1 < side; row++)
            for (int face = row * side; face + 1 < (row + 1) * side; face++) {
                int sum = 0;
                for (int way = 0; way < 4; way++) sum += SENSES[way] * steps[edge(face, row, way)];
                if (sum) surpluses[face] = sum, sources.push_back(face);
            }
        for (size_t first = 0; first < 16; first++)
            for (size_t k = first * 7 % 16; k < sources.size(); k += 16)
                while (surpluses[sources[k]]) send_from(sources[k]);

        turns[0] = 0;
        for (int at = 1; at < side; at++) turns[at] = turns[at - 1] - steps[at - 1];
        for (int at = side; at < side * side; at++)
            turns[at] = turns[at - side] - steps[side * (side - 2) + at];
    }

  private:
    // A face has the number of its first corner. Those in the last row and column stand for the outside.
    struct Face {
        double potential = 0, distance = INFINITY;
    };
    static constexpr int SENSES[4] = {1, -1, -1, 1}; // Up, left, down and right.

    int edge(int face, int row, int way) const {
        return way % 2 ? side * (side - 1) + face + way / 2 : face - row + way / 2 * (side - 1);
    }
    int across(int face, int way) const {
        const int next = face + (way % 2 ? 1 : side) * (way < 2 ? -1 : 1);
        return next < 0 ? next + side * side : next;
    }

    void send_from(int source) {
        const int sign = surpluses[source] > 0 ? 1 : -1;
        int face = source;
        seen.assign(1, source), faces[source].distance = 0;
        for (int row = face / side;
             row + 1 < side && face + 1 < (row + 1) * side && sign * surpluses[face] >= 0;
             row = face / side) {
            for (int way = 0; way < 4; way++) {
                const int e = edge(face, row, way), next = across(face, way);
                const double cost = weights[e] * (1 + 2 * sign * SENSES[way] * (offsets[e] - steps[e]));
                const double distance =
                    faces[face].distance +
                    std::max(cost + sign * (faces[face].potential - faces[next].potential), 0.0);
                if (distance >= faces[next].distance) continue;
                if (std::isinf(faces[next].distance)) seen.push_back(next);
                faces[next].distance = distance, came_by[next] = uint8_t(way),
                waiting.emplace(-distance, next);
            }
            while (-waiting.top().first > faces[waiting.top().second].distance) waiting.pop();
            face = waiting.top().second, waiting.pop();
        }
        const double length = faces[face].distance;
        surpluses[source] -= sign, surpluses[face] += sign;
        while (face != source) {
            const int way = came_by[face];
            face = across(face, way ^ 2) % (side * side);
            steps[edge(face, face / side, way)] -= sign * SENSES[way];
        }
        for (const int at : seen)
            faces[at] = {faces[at].potential - sign * std::max(length - faces[at].distance, 0.0), INFINITY};
        waiting.clear();
    }

    struct Heap : std::priority_queue<std::pair<double, int>> {
        void clear() { c.clear(); }
    } waiting;
    int side;
    const Vector &weights, &offsets;
    std::vector<int> steps, surpluses, seen;
    std::vector<Face> faces;
    std::vector<uint8_t> came_by;
};
