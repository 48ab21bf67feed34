/* 4-PAM through a channel with intersymbol interference: the best word, a list of words, and soft bits. */
#include "example.h"

enum { N = 4, M = N + 1, K = 3 };

int main(void) {
    /* Symbol i is heard as 1 at its own time and -0.5 at the next. Such a basis is obtuse. */
    double channel[N][M] = {{0}};
    for (int i = 0; i < N; i++) channel[i][i] = 1, channel[i][i + 1] = -0.5;
    vfk_lattice *lattice;
    TRY(vfk_create_from_basis(&channel[0][0], N, M, &lattice));

    /* The word (3, 0, 2, 1), with noise. */
    const double received[M] = {3.8, -1.3, 2.1, -0.1, -0.4};
    const int64_t lower[N] = {0, 0, 0, 0}, upper[N] = {3, 3, 3, 3};
    int64_t word[N];
    TRY(vfk_decode_bounded(lattice, received, lower, upper, word, NULL, NULL));
    EXPECT(word[0] == 3 && word[1] == 0 && word[2] == 2 && word[3] == 1);

    /* Clipping the closest point of the whole lattice would get the second symbol wrong. */
    TRY(vfk_decode(lattice, received, word, NULL, NULL));
    EXPECT(word[0] == 4 && word[1] == 1);

    int64_t list[K][N];
    double distances_sq[K];
    size_t found;
    TRY(vfk_decode_list(lattice, received, K, lower, upper, &list[0][0], distances_sq, &found));
    for (size_t k = 0; k < found; k++)
        printf("%d %d %d %d at %.2f\n", (int)list[k][0], (int)list[k][1], (int)list[k][2], (int)list[k][3],
               distances_sq[k]);
    EXPECT(found == K && is_close(distances_sq[0], 0.71, 1e-9));

    /* The levels 0, 1, 2, 3 have the labels 00, 01, 11, 10. A positive LLR favours 0. */
    double llrs[2 * N];
    TRY(vfk_decode_soft(lattice, received, lower, upper, 0.1, llrs));
    for (int bit = 0; bit < 2 * N; bit++) {
        printf("%+.1f%c", llrs[bit], bit < 2 * N - 1 ? ' ' : '\n');
        EXPECT((llrs[bit] < 0) == ("10001101"[bit] == '1'));
    }
    vfk_free(lattice);
    return 0;
}
