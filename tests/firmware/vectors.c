/* Decodes the test vectors whose paths are in the file "paths", in both precisions, bounded and not.
 * Those of general/ are searched. */
#include "released_sizes.h"
#include "vector_file.h"

static unsigned char memory[48 * 1024], workspace[32 * 1024];
static vector_file file;

/* A box around the expected point does not change the distance. One beside it is obeyed. */
static void make_box(const vector_case *expected, int shift, int64_t *lower, int64_t *upper) {
    for (size_t i = 0; i < file.n; i++)
        lower[i] = (int64_t)expected->coefficients[i] + shift, upper[i] = lower[i] + 3;
}

static void decode_all(int single, int general) {
    static float narrowed[(MOST_ENTRIES + 1) * MOST_ENTRIES];
    size_t size, work;
    vfk_lattice *lattice;
    if (general)
        TRY((single ? vfk_create_general_in_sizes_f32 : vfk_create_general_in_sizes)(file.n, file.m, &size,
                                                                                     &work));
    else
        TRY((single ? vfk_create_in_sizes_f32 : vfk_create_in_sizes)(file.n, file.m, &size, &work));
    EXPECT(size <= sizeof memory && 2 * work <= sizeof workspace);
    if (single) narrow(file.superbasis, narrowed, (file.n + 1) * file.m);
    if (general) {
        TRY(single ? vfk_create_general_in_f32(narrowed, file.n, file.m, NULL, memory, size, workspace, work,
                                               &lattice)
                   : vfk_create_general_in(file.superbasis, file.n, file.m, NULL, memory, size, workspace,
                                           work, &lattice));
    } else if (single) {
        TRY(vfk_create_in_f32(narrowed, file.n, file.m, 1e-6f, memory, size, workspace, work, &lattice));
    } else {
        EXPECT(vfk_create_in(file.superbasis, file.n, file.m, 0, memory, size - 1, workspace, work,
                             &lattice) == VFK_BUFFER_TOO_SMALL);
        TRY(vfk_create_in(file.superbasis, file.n, file.m, 0, memory, size, workspace, work, &lattice));
    }

    for (const vector_case *next = file.cases; next < file.cases + file.count; next++) {
        for (int shift = -!general; shift <= !general; shift++) { /* 0 stands for no box. */
            int64_t u[MOST_ENTRIES], lower[MOST_ENTRIES], upper[MOST_ENTRIES];
            float target[MOST_ENTRIES], single_sq = 0;
            double distance_sq = 0;
            make_box(next, shift, lower, upper);
            if (single) narrow(next->target, target, file.m);
            if (single && shift)
                TRY(vfk_decode_bounded_with_workspace_f32(lattice, target, lower, upper, u, NULL, &single_sq,
                                                          workspace, 2 * work));
            else if (single)
                TRY(vfk_decode_with_workspace_f32(lattice, target, u, NULL, &single_sq, workspace, work));
            else if (shift)
                TRY(vfk_decode_bounded_with_workspace(lattice, next->target, lower, upper, u, NULL,
                                                      &distance_sq, workspace, 2 * work));
            else
                TRY(vfk_decode_with_workspace(lattice, next->target, u, NULL, &distance_sq, workspace, work));

            if (shift <= 0)
                expect_case(&file, next, u, single ? single_sq : distance_sq, single ? 1e-3 : 1e-9);
            for (size_t i = 0; shift && i < file.n; i++) EXPECT(lower[i] <= u[i] && u[i] <= upper[i]);
        }
    }
}

/* Sets the floating-point unit's modes, and returns those that it had. UNUSUAL is upward, and flushing to
 * zero. */
static unsigned swap_modes(unsigned modes) {
    unsigned before = 0;
#if defined __ARM_FP
#define UNUSUAL 0x01400000
    __asm__ volatile("vmrs %0, fpscr\n vmsr fpscr, %1" : "=&r"(before) : "r"(modes));
    return before & 0x03c00000;
#elif defined __riscv_flen
#define UNUSUAL 3
    __asm__ volatile("fsrm %0, %1" : "=r"(before) : "r"(modes));
    return before;
#else
#define UNUSUAL 0 /* Arithmetic in software has no modes. */
    return before | modes;
#endif
}

int main(void) {
    FILE *paths = fopen("paths", "r");
    char path[256];
    int count = 0;
    expect_all_released_sizes_suffice(1);
    for (; paths && fscanf(paths, "%255s", path) == 1; count++) {
        read_vector_file(path, &file);
        const unsigned modes = count % 2 ? UNUSUAL : 0;
        swap_modes(modes);
        for (int single = 0; single <= file.single; single++)
            decode_all(single, strstr(path, "general/") != NULL);
        EXPECT(swap_modes(0) == modes);
    }
    printf("firmware: %d files of test vectors agree\n", count);
    return count == 0;
}
