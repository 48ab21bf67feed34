/* Decodes files of test vectors: plainly, in a workspace of the caller's, and in single precision.
 *
 *     vectors_shared tests/vectors/dense_3.txt ...
 */
#include "vector_file.h"

/* The files of tests/vectors/general/ need vfk_create_general, which reads only the first n vectors. */
#ifndef CREATE
#define CREATE vfk_create
#endif

static void decode_all(const vector_file *file) {
    vfk_lattice *lattice;
    size_t size;
    TRY(CREATE(file->superbasis, file->n, file->m, &lattice));
    TRY(vfk_workspace_size(lattice, &size));
    void *workspace = malloc(size);

    for (const vector_case *next = file->cases; next < file->cases + file->count; next++) {
        int64_t u[MOST_ENTRIES];
        double distance_sq;
        TRY(vfk_decode(lattice, next->target, u, NULL, &distance_sq));
        expect_case(file, next, u, distance_sq, 1e-9);

        /* This call never allocates and takes no lock, so it suits a real-time thread. */
        TRY(vfk_decode_with_workspace(lattice, next->target, u, NULL, &distance_sq, workspace, size));
        expect_case(file, next, u, distance_sq, 1e-9);

        if (file->single) {
            float target[MOST_ENTRIES], single_sq;
            narrow(next->target, target, file->m);
            TRY(vfk_decode_f32(lattice, target, u, NULL, &single_sq));
            expect_case(file, next, u, single_sq, 1e-3);
        }
    }
    free(workspace);
    vfk_free(lattice);
}

int main(int argc, char **argv) {
    static vector_file file;
    EXPECT(argc > 1);
    for (int k = 1; k < argc; k++) {
        read_vector_file(argv[k], &file);
        decode_all(&file);
        printf("%s: %zu cases agree\n", argv[k], file.count);
    }
    return 0;
}
