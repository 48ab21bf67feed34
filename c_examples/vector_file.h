/* Reads a file of tests/vectors/, whose format tests/suite/vectors.rs describes. It uses no heap itself. */
#ifndef VFK_VECTOR_FILE_H
#define VFK_VECTOR_FILE_H

#include <string.h>

#include "example.h"

enum { MOST_ENTRIES = 40, MOST_CASES = 8 };

typedef struct {
    double target[MOST_ENTRIES], coefficients[MOST_ENTRIES], distance_sq;
} vector_case;

typedef struct {
    size_t n, m, count;
    int single; /* It suits single precision. */
    int unique; /* No target is a tie. */
    double superbasis[(MOST_ENTRIES + 1) * MOST_ENTRIES];
    vector_case cases[MOST_CASES];
} vector_file;

static inline void read_numbers(FILE *stream, const char *label, double *numbers, size_t count) {
    char word[32];
    EXPECT(fscanf(stream, "%31s", word) == 1 && strcmp(word, label) == 0);
    for (size_t k = 0; k < count; k++) EXPECT(fscanf(stream, "%lf", &numbers[k]) == 1);
}

static inline size_t read_count(FILE *stream, const char *label, size_t most) {
    double count;
    read_numbers(stream, label, &count, 1);
    EXPECT(count >= 0 && count <= (double)most);
    return (size_t)count;
}

static inline void read_vector_file(const char *path, vector_file *file) {
    FILE *stream = fopen(path, "r");
    EXPECT(stream != NULL && fscanf(stream, "#%*[^\n]") == 0);
    file->n = read_count(stream, "n", MOST_ENTRIES);
    file->m = read_count(stream, "m", MOST_ENTRIES);
    file->single = (int)read_count(stream, "single", 1);
    file->unique = (int)read_count(stream, "unique", 1);
    read_numbers(stream, "superbasis", file->superbasis, (file->n + 1) * file->m);
    file->count = read_count(stream, "cases", MOST_CASES);
    for (vector_case *next = file->cases; next < file->cases + file->count; next++) {
        read_numbers(stream, "target", next->target, file->m);
        read_numbers(stream, "coefficients", next->coefficients, file->n);
        read_numbers(stream, "distance_sq", &next->distance_sq, 1);
    }
    fclose(stream);
}

/* Stops unless a decode agrees with the case, to the accuracy of its precision. Within that accuracy
 * another point may do, so the coefficients are judged by their distance. */
static inline void expect_case(const vector_file *file, const vector_case *expected,
                               const int64_t *coefficients, double distance_sq, double accuracy) {
    EXPECT(is_close(distance_sq, expected->distance_sq, accuracy));
    double loss = 0;
    for (size_t i = 0; file->unique && accuracy < 1e-6 && i < file->n; i++)
        EXPECT((double)coefficients[i] == expected->coefficients[i]);
    for (size_t axis = 0; axis < file->m; axis++) {
        double residual = expected->target[axis], moved = 0;
        for (size_t i = 0; i < file->n; i++) {
            residual -= expected->coefficients[i] * file->superbasis[i * file->m + axis];
            moved +=
                ((double)coefficients[i] - expected->coefficients[i]) * file->superbasis[i * file->m + axis];
        }
        loss += moved * (moved - 2 * residual);
    }
    EXPECT(loss <= accuracy * expected->distance_sq);
}

static inline void narrow(const double *from, float *to, size_t count) {
    for (size_t k = 0; k < count; k++) to[k] = (float)from[k];
}

#endif
