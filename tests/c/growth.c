/* What panelnative.h promises to callers whose structs are shorter or longer than the library's. */
#include <stddef.h>
#include <stdio.h>
#include <string.h>

#include <panelnative.h>

enum { UNTOUCHED = 0x5A };

static int passed, failed;

static void check(int holds, const char *claim, int line) {
    passed += holds;
    failed += !holds;
    if (!holds) {
        printf("line %d: %s\n", line, claim);
    }
}

#define CHECK(claim) check(claim, #claim, __LINE__)

static const int32_t firm[] = {1, 1, 1, 2, 2, 2}, year[] = {1, 2, 3, 1, 2, 3}, year_twice[] = {1, 2, 3, 1, 3, 3};
static const double y[] = {1, 0, 5, 3, 1, 11};
static pn_context context = {.size = sizeof context};
static pn_buffer out = {.grow = pn_buffer_grow};

static pn_data panel(const int32_t *periods) {
    return (pn_data){.size = sizeof(pn_data),
        .rows = 6,
        .unit = {.name = "firm", .values = firm, .type = PN_INT32},
        .time = {.name = "year", .values = periods, .type = PN_INT32},
        .response = {.name = "y", .values = y}};
}

static void shorter_structs(void) {
    const size_t first_context = offsetof(pn_context, language), first_data = offsetof(pn_data, groups);
    pn_context early;
    memset(&early, UNTOUCHED, sizeof early);
    memset(&early, 0, first_context);
    early.size = (int64_t)first_context;

    pn_data data, whole = panel(year);
    memset(&data, UNTOUCHED, sizeof data);
    memcpy(&data, &whole, first_data);
    data.size = (int64_t)first_data;
    CHECK(pn_fit(&early, &data, NULL, &out) == PN_OK);
    data.time.values = year_twice;
    CHECK(pn_fit(&early, &data, NULL, &out) == PN_ERROR_INPUT && strstr(early.message, "rows 5 and 6"));

    size_t changed = 0;
    for (size_t k = first_context; k < sizeof early; k++) {
        changed += ((unsigned char *)&early)[k] != UNTOUCHED;
    }
    CHECK(changed == 0);

    const int64_t wrong_sizes[] = {0, -8, (int64_t)first_data - 8, (int64_t)first_data + 4, INT64_MAX - 7};
    for (int k = 0; k < 5; k++) {
        whole.size = wrong_sizes[k];
        CHECK(pn_fit(&context, &whole, NULL, &out) == PN_ERROR_ARGUMENT && strstr(context.message, "sizeof(pn_data)"));
    }
}

/* A later header's struct works until its new field is set. `call` uses `later.known`. */
#define LONGER(type, value, call, told)                                                                    \
    do {                                                                                                   \
        struct {                                                                                           \
            type known;                                                                                    \
            int64_t newer[2];                                                                              \
        } later = {value, {0, 0}};                                                                         \
        later.known.size = sizeof later;                                                                   \
        CHECK(call == PN_OK && later.newer[0] == 0 && later.newer[1] == 0);                                \
        later.newer[1] = 1;                                                                                \
        CHECK(call == PN_ERROR_ARGUMENT && strstr(told.message, #type) && strstr(told.message, "Upgrade")); \
    } while (0)

static void longer_structs(void) {
    pn_data data = panel(year);
    pn_buffer bytes = {.grow = pn_buffer_grow};
    CHECK(pn_fit(&context, &data, NULL, &bytes) == PN_OK);
    pn_fitted fit = {.bytes = bytes.data, .length = bytes.length};
    pn_matrix matrix = {.values = y, .units = 2, .periods = 3};
    pn_options options = {0};
    LONGER(pn_data, data, pn_fit(&context, &later.known, NULL, &out), context);
    LONGER(pn_options, options, pn_fit(&context, &data, &later.known, &out), context);
    LONGER(pn_matrix, matrix, pn_fit_matrix(&context, &later.known, &out), context);
    LONGER(pn_fitted, fit, pn_describe(&context, &later.known, &out), context);
    LONGER(pn_context, context, pn_info(&later.known, &out), later.known);
    pn_buffer_free(&bytes);
}

static void faults(void) {
    pn_data data = panel(year_twice);
    CHECK(pn_fit(&context, &data, NULL, &out) == PN_ERROR_INPUT && !strcmp(context.code, "duplicate_rows"));
    CHECK(context.row_count == 2 && context.rows[0] == 5 && context.rows[1] == 6);
    CHECK(context.column_count == 2 && !memcmp(context.columns, "firm\0year", 10));
    CHECK(pn_info(&context, &out) == PN_OK && !context.code[0] && !context.row_count && !context.column_count);

    static char too_long[sizeof context.columns + 1];
    data.unit.name = memset(too_long, 'a', sizeof too_long - 1);
    CHECK(pn_fit(&context, &data, NULL, &out) == PN_ERROR_INPUT);
    CHECK(context.column_count == 1 && !strcmp(context.columns, "year"));

    CHECK(pn_split_formula(&context, NULL, NULL, &out) == PN_ERROR_ARGUMENT);
    CHECK(pn_code_dummies(&context, NULL, 2, &out, &out) == PN_ERROR_ARGUMENT);
    CHECK(pn_choose_clock(&context, y, y, 6, NULL) == PN_ERROR_ARGUMENT);
    CHECK(pn_explain_duplicates(&context, NULL, 1, 0, &out) == PN_ERROR_ARGUMENT);
    CHECK(pn_check_limit(&context, "dummies", "g", 2000) == PN_OK);
    CHECK(pn_check_limit(&context, "dummies", "g", 2001) == PN_ERROR_INPUT);
    context.language = "cobol";
    CHECK(pn_info(&context, &out) == PN_ERROR_INPUT && strstr(context.message, "Unknown language"));
}

static void groups_and_damage(void) {
    const int32_t side[] = {7, 7, 9, 7, 9, INT32_MIN}, codes[] = {0, 0, 1, 0, 1, -1};
    pn_column group = {.name = "side", .values = side, .type = PN_INT32};
    pn_data data = panel(year);
    data.group_count = 1;
    pn_buffer bytes = {.grow = pn_buffer_grow}, values = {.grow = pn_buffer_grow};
    CHECK(pn_fit(&context, &data, NULL, &bytes) == PN_ERROR_ARGUMENT);
    data.groups = &group;
    CHECK(pn_fit(&context, &data, NULL, &bytes) == PN_OK);
    pn_fitted fit = {.size = sizeof fit, .bytes = bytes.data, .length = bytes.length};
    CHECK(pn_describe(&context, &fit, &out) == PN_OK && strstr(out.data, "\"groups\":[\"side\"]"));
    CHECK(pn_fit_table(&context, &fit, "groups", &out, &values) == PN_OK && !memcmp(values.data, codes, sizeof codes));
    CHECK(pn_verify(&context, &fit) == PN_OK && pn_verify(&context, NULL) == PN_ERROR_ARGUMENT);
    ((char *)bytes.data)[64] ^= 1;
    CHECK(pn_verify(&context, &fit) == PN_ERROR_INPUT && strstr(context.message, "damaged"));
    pn_buffer_free(&bytes);
    pn_buffer_free(&values);
}

int main(void) {
    shorter_structs();
    longer_structs();
    groups_and_damage();
    faults();
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}
