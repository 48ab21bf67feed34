/* A plugin that holds the library itself, for unload.c. It exports the calls that the shared library would.
 */
#include <vfk.h>

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT
#endif

EXPORT vfk_status plugin_create_random(size_t n, uint64_t seed, vfk_lattice **out) {
    return vfk_create_random(n, seed, out);
}

EXPORT vfk_status plugin_decode_batch(const vfk_lattice *lattice, const double *targets, size_t count,
                                      int64_t *coefficients, double *points, double *distances_sq,
                                      size_t threads) {
    return vfk_decode_batch(lattice, targets, count, coefficients, points, distances_sq, threads);
}

EXPORT void plugin_free(vfk_lattice *lattice) { vfk_free(lattice); }

EXPORT void plugin_release_threads(void) { vfk_release_threads(); }
