/* Prints each test's statistic and p-value exactly. Arguments: a file of Grunfeld's columns, a model, test ids. */
#include <stdio.h>
#include <stdlib.h>

#include <panelnative.h>

enum { MOST_ROWS = 1000 };

int main(int count, char **arguments) {
    static int32_t firm[MOST_ROWS], year[MOST_ROWS];
    static double inv[MOST_ROWS], value[MOST_ROWS], capital[MOST_ROWS];
    FILE *file = count > 3 ? fopen(arguments[1], "r") : NULL;
    int rows = 0;
    if (!file || fscanf(file, "%*s") != 0) {
        return 2;
    }
    while (rows < MOST_ROWS &&
           fscanf(file, "%d,%d,%lf,%lf,%lf", firm + rows, year + rows, inv + rows, value + rows, capital + rows) == 5) {
        rows++;
    }

    pn_column regressors[] = {{.name = "value", .values = value}, {.name = "capital", .values = capital}};
    pn_data data = {.size = sizeof data,
        .rows = rows,
        .regressors = regressors,
        .regressor_count = 2,
        .unit = {.name = "firm", .values = firm, .type = PN_INT32},
        .time = {.name = "year", .values = year, .type = PN_INT32},
        .response = {.name = "inv", .values = inv}};
    pn_setting model = {"model", arguments[2]},
               design[] = {{"design", "li_yao"}, {"tests", "cd_w"}, {"reps", "3"}, {"ar", "0.1"}};
    pn_context context = {.size = sizeof context};
    pn_buffer bytes = {.grow = pn_buffer_grow}, draws = {.grow = pn_buffer_grow};
    pn_status status = pn_fit(&context, &data, &(pn_options){sizeof(pn_options), &model, 1, NULL, 0}, &bytes);
    pn_fitted fit = {sizeof fit, bytes.data, bytes.length, NULL};
    for (int k = 3; k < count && status == PN_OK; k++) {
        pn_result result = {0};
        status = pn_test(&context, &fit, (const char *const *)arguments + k, 1, NULL, &result, NULL);
        printf("%a %a\n", result.statistic, result.pvalue);
    }
    if (status != PN_OK ||
        pn_simulate(&context, &(pn_options){sizeof(pn_options), design, 4, NULL, 0}, NULL, 2, 1, &draws) != PN_OK) {
        fprintf(stderr, "%s\n", context.message);
        return 1;
    }
    printf("%a %a\n", ((double *)draws.data)[0], ((double *)draws.data)[1]);
    return 0;
}
