/* Fits a panel and runs two tests.
 *   cc example.c $(pkg-config --cflags --libs panelnative) -o example */
#include <stdio.h>
#include <stdlib.h>

#include <panelnative.h>

enum { UNITS = 40, PERIODS = 25, ROWS = UNITS * PERIODS };

/* Unlike rand(), the same numbers on every platform. */
static double noise(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 9007199254740992.0 - 0.5;
}

int main(void) {
    static int32_t firm[ROWS], year[ROWS];
    static double y[ROWS], x[ROWS], common_shock[PERIODS];
    for (int t = 0; t < PERIODS; t++) {
        common_shock[t] = noise();
    }
    for (int row = 0; row < ROWS; row++) {
        firm[row] = row / PERIODS;
        year[row] = 2000 + row % PERIODS;
        x[row] = noise();
        y[row] = 2 * x[row] + common_shock[row % PERIODS] + noise();
    }

    pn_column regressor = {.name = "x", .values = x, .type = PN_FLOAT64};
    pn_data data = {
        .size = sizeof data,
        .rows = ROWS,
        .unit = {.name = "firm", .values = firm, .type = PN_INT32},
        .time = {.name = "year", .values = year, .type = PN_INT32},
        .response = {.name = "y", .values = y, .type = PN_FLOAT64},
        .regressors = &regressor,
        .regressor_count = 1,
    };
    pn_context context = {.size = sizeof context};
    pn_buffer bytes = {.grow = pn_buffer_grow};
    pn_status status = pn_fit(&context, &data, NULL, &bytes);

    const char *ids[] = {"cd", "lm_split"};
    pn_result results[2];
    if (status == PN_OK) {
        pn_fitted fit = {.size = sizeof fit, .bytes = bytes.data, .length = bytes.length};
        status = pn_test(&context, &fit, ids, 2, NULL, results, NULL);
    }
    pn_buffer_free(&bytes);
    if (status != PN_OK) {
        fprintf(stderr, "%s\n", context.message);
        return 1;
    }
    for (int k = 0; k < 2; k++) {
        printf("%-8s statistic %7.3f  p-value %.3g\n", ids[k], results[k].statistic, results[k].pvalue);
    }
    return 0;
}
