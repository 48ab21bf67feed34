/* The peer: Schnorr and Euchner's sphere decoder in single precision, as a firmware engineer would write it.
 *
 * It checks nothing, takes its triangular factor ready-made, and keeps the partial sums of each centre. */
#include "selling.h"

static struct {
    float view[MOST]
              [MOST]; /* Takes a target to the centre of each level, with all later coefficients zero. */
    float shift[MOST][MOST]; /* How far a later coefficient moves that centre. */
    float height_sq[MOST];
} peer;

/* The basis is lower triangular. A general one would make `view` dense, so it is applied in full. */
static void prepare_peer(const double *basis, size_t n) {
    for (size_t level = 0; level < n; level++) {
        const double height = basis[level * n + level];
        peer.height_sq[level] = (float)(height * height);
        for (size_t k = 0; k < n; k++) {
            peer.view[level][k] = k == level ? (float)(1 / height) : 0;
            peer.shift[level][k] = (float)(basis[k * n + level] / height);
        }
    }
}

__attribute__((noinline)) static void decode_by_peer(int n, const float *target, int32_t *closest) {
    static float centres[MOST][MOST + 1]; /* [level][k] is moved by the coefficients from k on. */
    static struct level {
        float value, stride, above;
        int changed; /* The last coefficient that its centres may not follow. */
    } levels[MOST];
    const float rounder = 0x1.8p23f;
    float radius_sq = INFINITY, so_far = 0;
    for (int level = 0; level < n; level++) {
        float sum = 0;
        for (int k = 0; k < n; k++) sum += peer.view[level][k] * target[k];
        centres[level][n] = sum, levels[level].changed = n - 1;
    }

    for (int level = n - 1;; level--) {
        struct level *own = &levels[level];
        const int changed = own->changed;
        float centre = centres[level][changed + 1];
        for (int k = changed; k > level; k--)
            centres[level][k] = centre -= peer.shift[level][k] * levels[k].value;
        if (level > 0 && own[-1].changed < changed) own[-1].changed = changed;
        own->changed = level + 1;

        float value = (centre + rounder) - rounder, gap = centre - value;
        own->value = value, own->stride = gap < 0 ? -1 : 1, own->above = so_far;
        so_far += peer.height_sq[level] * gap * gap;
        if (level == 0 && so_far < radius_sq) {
            radius_sq = so_far;
            for (int k = 0; k < n; k++) closest[k] = (int32_t)levels[k].value;
        }
        while (so_far >= radius_sq) {
            if (++level == n) return;
            own++;
            own->value += own->stride;
            own->stride = (own->stride < 0 ? 1 : -1) - own->stride;
            gap = centres[level][level + 1] - own->value;
            so_far = own->above + peer.height_sq[level] * gap * gap;
        }
    }
}
