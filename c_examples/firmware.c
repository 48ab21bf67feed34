/* Decoding without an allocator, in single precision. It runs on a desktop as it does on a Cortex-M4F. */
#include <vfk.h>

static unsigned char memory[4096], workspace[1024]; /* vfk_create_in_sizes_f32 tells how many are needed. */

int main(void) {
    static const float superbasis[3][2] = {{2, 0}, {-1, 2}, {-1, -2}}, target[2] = {4.6f, 2.3f};
    vfk_lattice *lattice;
    int64_t u[2];

    vfk_status status = vfk_create_in_f32(&superbasis[0][0], 2, 2, (float)VFK_DEFAULT_TOLERANCE, memory,
                                          sizeof memory, workspace, sizeof workspace, &lattice);
    if (status == VFK_OK)
        status = vfk_decode_with_workspace_f32(lattice, target, u, NULL, NULL, workspace, sizeof workspace);
    return status == VFK_OK && u[0] == 3 && u[1] == 1 ? 0 : 1;
}
