/* Prints the kernel, then every test of a file of Grunfeld's columns as JSON, a line for each model named. */
#include <stdio.h>

#include <panelnative.h>

enum { MOST_ROWS = 20000, MOST_TESTS = 200 };

int main(int count, char **arguments) {
    static int32_t firm[MOST_ROWS], year[MOST_ROWS];
    static double inv[MOST_ROWS], value[MOST_ROWS], capital[MOST_ROWS];
    static char names[MOST_TESTS][40];
    const char *ids[MOST_TESTS];
    FILE *file = count > 2 ? fopen(arguments[1], "r") : NULL;
    int rows = 0, tests = 0;
    if (!file || fscanf(file, "%*s") != 0) {
        return 2;
    }
    while (rows < MOST_ROWS &&
           fscanf(file, "%d,%d,%lf,%lf,%lf", firm + rows, year + rows, inv + rows, value + rows, capital + rows) == 5) {
        rows++;
    }
    for (; tests < MOST_TESTS && scanf("%39s", names[tests]) == 1; tests++) {
        ids[tests] = names[tests];
    }

    pn_column regressors[] = {{.name = "value", .values = value}, {.name = "capital", .values = capital}};
    pn_data data = {.size = sizeof data,
        .rows = rows,
        .regressors = regressors,
        .regressor_count = 2,
        .unit = {.name = "firm", .values = firm, .type = PN_INT32},
        .time = {.name = "year", .values = year, .type = PN_INT32},
        .response = {.name = "inv", .values = inv}};
    pn_context context = {.size = sizeof context};
    pn_buffer bytes = {.grow = pn_buffer_grow}, text = {.grow = pn_buffer_grow};
    int ok = pn_info(&context, &text) == PN_OK && puts(text.data) >= 0;
    for (int k = 2; k < count && ok; k++) {
        pn_setting model = {"model", arguments[k]}, options[] = {{"draws", "99"}, {"verdict", "true"}};
        ok = pn_fit(&context, &data, &(pn_options){sizeof(pn_options), &model, 1, NULL, 0}, &bytes) == PN_OK;
        pn_fitted fit = {sizeof fit, bytes.data, bytes.length, NULL};
        ok = ok &&
             pn_diagnose(&context, &fit, ids, tests, &(pn_options){sizeof(pn_options), options, 2, NULL, 0}, &text) == PN_OK &&
             puts(text.data) >= 0 && pn_estimates(&context, &fit, NULL, &text) == PN_OK && puts(text.data) >= 0;
    }
    fputs(context.message, stderr);
    return !ok;
}
