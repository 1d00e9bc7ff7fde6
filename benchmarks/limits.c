/* Prints what two threads of this machine can do: GFLOP/s of multiply-adds in registers, and GB/s read from memory. */
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#ifdef __AVX512F__
enum { WIDTH = 8 };
#else
enum { WIDTH = 4 };
#endif
enum { CHAINS = 12, STEPS = 20000000, HALF_BYTES = 200 << 20 };
typedef double lanes __attribute__((vector_size(8 * WIDTH)));

static volatile double sink;

static void *multiply(void *unused) {
    lanes chains[CHAINS], factor = {0};
    factor += sink * 0 + 0.5;
    for (int k = 0; k < CHAINS; k++) {
        chains[k] = factor * (double)k;
    }
    for (int step = 0; step < STEPS; step++) {
#pragma GCC unroll 12
        for (int k = 0; k < CHAINS; k++) {
            chains[k] = chains[k] * factor + factor;
        }
    }
    for (int k = 0; k < CHAINS; k++) {
        for (int lane = 0; lane < WIDTH; lane++) {
            sink += chains[k][lane];
        }
    }
    return unused;
}

static void *stream(void *memory) {
    lanes sums[2] = {{0}}, *values = memory;
    for (size_t k = 0; k < HALF_BYTES / sizeof(lanes); k += 2) {
        sums[0] += values[k];
        sums[1] += values[k + 1];
    }
    for (int lane = 0; lane < WIDTH; lane++) {
        sink += sums[0][lane] + sums[1][lane];
    }
    return NULL;
}

static double fastest(void *(*work)(void *), char *memory) {
    double best = 1e9;
    for (int round = 0; round < 9; round++) {
        struct timespec start, end;
        pthread_t other;
        clock_gettime(CLOCK_MONOTONIC, &start);
        if (pthread_create(&other, NULL, work, memory + HALF_BYTES) != 0) {
            exit(1);
        }
        work(memory);
        pthread_join(other, NULL);
        clock_gettime(CLOCK_MONOTONIC, &end);
        double seconds = (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
        best = seconds < best ? seconds : best;
    }
    return best;
}

int main(void) {
    char *memory = aligned_alloc(64, 2 * (size_t)HALF_BYTES);
    if (!memory) {
        return 1;
    }
    memset(memory, 63, 2 * (size_t)HALF_BYTES);
    printf("%f %f\n", 4e-9 * WIDTH * CHAINS * STEPS / fastest(multiply, memory),
        2e-9 * HALF_BYTES / fastest(stream, memory));
    return 0;
}
