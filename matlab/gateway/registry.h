/* The lattices that are alive. The interpreter holds tokens, never pointers.
 *
 * A token is three numbers: two that stamp this loading of the gateway, and a serial number. So one that
 * has outlived `clear functions` is unknown, and cannot name another lattice. */
#ifndef VFK_MEX_REGISTRY_H
#define VFK_MEX_REGISTRY_H

#include <stdlib.h>
#include <time.h>

#include "arrays.h"

enum { TOKEN_LENGTH = 3 };

typedef struct entry {
    double token[TOKEN_LENGTH];
    vfk_lattice *lattice;
    struct entry *next;
} entry;

static entry *registry;
static double last_token[TOKEN_LENGTH];

/* The link to the token's entry, or the null link at the end. */
static entry **find(const mxArray *token) {
    const double *numbers = matrix(token, "the token", 1, TOKEN_LENGTH);
    entry **link = &registry;
    while (*link && memcmp((*link)->token, numbers, sizeof last_token) != 0) link = &(*link)->next;
    return link;
}

static void release(entry **link) {
    entry *gone = *link;
    if (!gone) return;
    *link = gone->next;
    vfk_free(gone->lattice);
    free(gone);
}

/* Runs before the gateway's code is unloaded. */
static void release_all(void) {
    while (registry) release(&registry);
    vfk_release_threads();
}

/* Takes over the lattice, and writes its token. */
static void enrol(vfk_lattice *lattice, double *token) {
    entry *fresh = malloc(sizeof *fresh);
    if (!fresh) {
        vfk_free(lattice);
        mexErrMsgIdAndTxt("vfk:outOfMemory", "out of memory");
        return;
    }
    if (last_token[2]++ == 0) last_token[0] = (double)time(NULL), last_token[1] = (double)clock();
    *fresh = (entry){{last_token[0], last_token[1], last_token[2]}, lattice, registry};
    registry = fresh;
    memcpy(token, last_token, sizeof last_token);
}

#endif
