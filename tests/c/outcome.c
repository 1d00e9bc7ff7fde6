/* Fits y on x with a formula's effects, and prints the fit's JSON, or else the error's message, rows and columns.
 * Arguments: a file of the numbers firm, year, y and x, and the formula. */
#include <stdio.h>
#include <string.h>

#include <panelnative.h>

enum { MOST_ROWS = 1000 };

static int print_error(const pn_context *context) {
    printf("%s\n", context->message);
    for (int64_t k = 0; k < context->row_count; k++) {
        printf("row\t%lld\n", (long long)context->rows[k]);
    }
    const char *name = context->columns;
    for (int64_t k = 0; k < context->column_count; k++, name += strlen(name) + 1) {
        printf("column\t%s\n", name);
    }
    return 0;
}

int main(int count, char **arguments) {
    static double firm[MOST_ROWS], year[MOST_ROWS], y[MOST_ROWS], x[MOST_ROWS];
    FILE *file = count == 3 ? fopen(arguments[1], "r") : NULL;
    int rows = 0;
    if (!file) {
        return 2;
    }
    while (rows < MOST_ROWS && fscanf(file, "%lf,%lf,%lf,%lf", firm + rows, year + rows, y + rows, x + rows) == 4) {
        rows++;
    }

    pn_context context = {.size = sizeof context};
    pn_buffer text = {.grow = pn_buffer_grow}, bytes = {.grow = pn_buffer_grow};
    pn_setting keys[] = {{"unit", "firm"}, {"time", "year"}};
    pn_options options = {.size = sizeof options, .settings = keys, .setting_count = 2};
    if (pn_split_formula(&context, arguments[2], &options, &text) != PN_OK) {
        return print_error(&context);
    }
    char name[32];
    pn_setting model = {"model", name};
    options.settings = &model;
    options.setting_count = sscanf(strstr(text.data, "\"model\":"), "\"model\":\"%31[a-z]", name);

    char effect[32];
    const char *effects[] = {effect};
    int effect_count = sscanf(strstr(text.data, "\"absorbed\":"), "\"absorbed\":[\"%31[^\"]", effect);

    pn_column regressor = {.name = "x", .values = x};
    pn_data data = {.size = sizeof data,
        .rows = rows,
        .unit = {.name = "firm", .values = firm},
        .time = {.name = "year", .values = year},
        .response = {.name = "y", .values = y},
        .regressors = &regressor,
        .regressor_count = 1,
        .effects = effects,
        .effect_count = effect_count};
    if (pn_fit(&context, &data, &options, &bytes) != PN_OK) {
        return print_error(&context);
    }
    pn_fitted fit = {.size = sizeof fit, .bytes = bytes.data, .length = bytes.length};
    return pn_describe(&context, &fit, &text) != PN_OK || puts(text.data) < 0;
}
