/* What the examples share: checks that stop the program, and seeded random numbers. */
#ifndef VFK_EXAMPLE_H
#define VFK_EXAMPLE_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <vfk.h>

#define TURN 6.283185307179586

/* Stops unless the call succeeds. */
#define TRY(call) ((call) == VFK_OK ? (void)0 : stop(__FILE__, __LINE__, vfk_last_error()))

/* Stops unless the condition holds. */
#define EXPECT(condition) ((condition) ? (void)0 : stop(__FILE__, __LINE__, "expected " #condition))

static inline void stop(const char *file, int line, const char *why) {
    fprintf(stderr, "%s:%d: %s\n", file, line, why);
    exit(1);
}

static inline int is_close(double found, double expected, double relative) {
    return fabs(found - expected) <= relative * fabs(expected);
}

/* SplitMix64: any state is a good seed, and the stream is the same everywhere. */
static inline uint64_t random_bits(uint64_t *state) {
    uint64_t z = *state += 0x9e3779b97f4a7c15u;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9u;
    z = (z ^ z >> 27) * 0x94d049bb133111ebu;
    return z ^ z >> 31;
}

/* Uniform on [0, 1). */
static inline double random_unit(uint64_t *state) { return ldexp((double)(random_bits(state) >> 11), -53); }

static inline double random_normal(uint64_t *state) {
    const double radius = sqrt(-2 * log(1 - random_unit(state)));
    return radius * cos(TURN * random_unit(state));
}

#endif
