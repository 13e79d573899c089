/* Nearest neighbour. Build it with: cc -O2 -o nearest nearest.c
   Usage: nearest INSTANCE SOLUTION SEED NOISE */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
    FILE *in, *out;
    if (argc != 5 || !(in = fopen(argv[1], "r")) || !(out = fopen(argv[2], "w"))) return 2;
    srand(atoi(argv[3]));
    double noise = atof(argv[4]), limit = INFINITY, sailed = 0;
    int n = 0, fleet = 1, tours = 1, here = 0;
    char line[99];
    while (fgets(line, sizeof line, in) && strncmp(line, "EDGE_WEIGHT_SECTION", 19)) {
        sscanf(line, "DIMENSION : %d", &n);
        sscanf(line, "VEHICLES : %d", &fleet);
        sscanf(line, "DISTANCE : %lf", &limit);
    }
    double (*d)[n] = malloc(sizeof(double[n][n]));
    char *called = calloc(n, 1);
    for (int i = 0; i < n * n; i++)
        if (fscanf(in, "%lf", &d[i / n][i % n]) != 1) return 3;
    fputs("Route #1:", out);
    for (int left = n - 1; left; left--) {
        int next = 0;
        double least = INFINITY;
        for (int port = 1; port < n; port++) {
            double cost = d[here][port] * (1 + noise * rand() / RAND_MAX);
            if (!called[port] && cost < least) least = cost, next = port;
        }
        if (here && tours < fleet && sailed + d[here][next] + d[next][0] > limit)
            fprintf(out, "\nRoute #%d:", ++tours), here = 0, sailed = 0;
        fprintf(out, " %d", next);
        sailed += d[here][next], called[here = next] = 1;
    }
    return fclose(out);
}
