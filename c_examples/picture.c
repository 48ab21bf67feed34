/* Draws docs/lattice.svg: a lattice, the Voronoi cell of the closest point, and the steps that reach it. */
#include "example.h"

enum { MOST = 16 };

typedef struct {
    int count;
    double at[MOST][2];
} points;

static double across(double x) { return 330 + 48 * x; }
static double down(double y) { return 240 - 48 * y; }

static int keep(void *context, const int64_t *coefficients, const double *point, double distance_sq) {
    points *kept = context;
    (void)coefficients, (void)distance_sq;
    kept->at[kept->count][0] = point[0];
    kept->at[kept->count][1] = point[1];
    return ++kept->count == MOST;
}

static int by_angle(const void *first, const void *second) {
    const double *a = first, *b = second;
    return atan2(a[1], a[0]) < atan2(b[1], b[0]) ? -1 : 1;
}

/* A corner of the cell is where the bisectors of two neighbouring relevant vectors meet. */
static void draw_cell(const points *relevant, const double *centre, const char *style) {
    printf("<polygon %s points=\"", style);
    for (int k = 0; k < relevant->count; k++) {
        const double *a = relevant->at[k], *b = relevant->at[(k + 1) % relevant->count];
        const double aa = a[0] * a[0] + a[1] * a[1], bb = b[0] * b[0] + b[1] * b[1];
        const double area = 2 * (a[0] * b[1] - a[1] * b[0]);
        printf(" %.1f,%.1f", across(centre[0] + (aa * b[1] - bb * a[1]) / area),
               down(centre[1] + (bb * a[0] - aa * b[0]) / area));
    }
    puts("\"/>");
}

static void draw_dot(const double *at, int radius, const char *colour, const char *label) {
    printf("<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%d\" fill=\"%s\"/>\n", across(at[0]), down(at[1]), radius,
           colour);
    if (label)
        printf("<text x=\"%.1f\" y=\"%.1f\" fill=\"%s\">%s</text>\n", across(at[0]) + 9, down(at[1]) + 14,
               colour, label);
}

int main(void) {
    const double basis[2][2] = {{2, 0.4}, {0.4, 2}}, target[2] = {4, 3.5};
    const int64_t start[2] = {-2, -1};
    points relevant = {0}, steps = {0};
    vfk_lattice *lattice;
    TRY(vfk_create_from_basis(&basis[0][0], 2, 2, &lattice));
    TRY(vfk_relevant_vectors(lattice, keep, &relevant));
    TRY(vfk_decode_reference(lattice, target, start, keep, &steps, NULL, NULL));
    qsort(relevant.at, (size_t)relevant.count, sizeof relevant.at[0], by_angle);
    const double *closest = steps.at[steps.count - 1];

    puts("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 700 420\" width=\"560\" "
         "font-family=\"sans-serif\" "
         "font-size=\"16\">\n<rect width=\"700\" height=\"420\" fill=\"white\"/>");
    for (int64_t k = 0; k < 11 * 9; k++) {
        const int64_t u[2] = {k % 11 - 5, k / 11 - 4};
        double point[2];
        TRY(vfk_point(lattice, u, point));
        if (fabs(point[0]) > 8.5 || fabs(point[1]) > 6) continue;
        draw_cell(&relevant, point, "fill=\"none\" stroke=\"#e2e2e2\"");
        draw_dot(point, 3, "#777", NULL);
    }
    draw_cell(&relevant, closest, "fill=\"#dcebf7\" stroke=\"#0b66b2\"");
    printf("<polyline fill=\"none\" stroke=\"#0b66b2\" stroke-width=\"2\" points=\"");
    for (int k = 0; k < steps.count; k++) printf(" %.1f,%.1f", across(steps.at[k][0]), down(steps.at[k][1]));
    puts("\"/>");
    for (int k = 0; k < steps.count; k++)
        draw_dot(steps.at[k], 5, "#0b66b2", k == 0 ? "start" : k == steps.count - 1 ? "closest" : NULL);
    draw_dot(target, 5, "#c2410c", "target");
    puts("</svg>");
    vfk_free(lattice);
    return 0;
}
