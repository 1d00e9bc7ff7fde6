/* What panelnative.h promises about wrong calls, short buffers, cancelling, shards, forks and memory. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <panelnative.h>

enum { UNITS = 3000, PERIODS = 12, ROWS = UNITS * PERIODS };

static int passed, failed;
static pn_context context = {.size = sizeof context};
static int32_t unit[ROWS], period[ROWS];
static double y[ROWS], x[ROWS];
static const char *ids[] = {"cd", "pet"};

static void check(int holds, const char *claim, int line) {
    passed += holds;
    failed += !holds;
    if (!holds) {
        printf("line %d: %s (%s)\n", line, claim, context.message);
    }
}

#define CHECK(claim) check(claim, #claim, __LINE__)
#define FAILS(status, call) check((call) == (status) && context.message[0], #call, __LINE__)

static pn_data rows(int first_unit, int units, pn_column *regressor) {
    int at = first_unit * PERIODS;
    *regressor = (pn_column){.name = "x", .values = x + at};
    return (pn_data){.size = sizeof(pn_data),
        .rows = units * PERIODS,
        .regressors = regressor,
        .regressor_count = 1,
        .unit = {.name = "i", .values = unit + at, .type = PN_INT32},
        .time = {.name = "t", .values = period + at, .type = PN_INT32},
        .response = {.name = "y", .values = y + at}};
}

static pn_fitted fitted(const pn_buffer *bytes) {
    return (pn_fitted){sizeof(pn_fitted), bytes->data, bytes->length, NULL};
}

static double pet(const pn_buffer *bytes) {
    pn_fitted fit = fitted(bytes);
    pn_result results[2];
    return pn_test(&context, &fit, ids, 2, NULL, results, NULL) == PN_OK ? results[1].statistic : NAN;
}

static int32_t refuse(pn_buffer *buffer) { return buffer != NULL; }

static int32_t cancel(pn_context *own) { return ++*(int *)own->user >= 2; }

static void wrong_data(pn_data good, pn_buffer *out) {
    pn_data data;
#define WITH(change, status) (data = good, data.change, FAILS(status, pn_fit(&context, &data, NULL, out)))
    WITH(size = 8, PN_ERROR_ARGUMENT);
    WITH(rows = -1, PN_ERROR_ARGUMENT);
    WITH(rows = INT64_MAX, PN_ERROR_LIMIT);
    WITH(rows = 0, PN_ERROR_INPUT);
    WITH(response.values = NULL, PN_ERROR_ARGUMENT);
    WITH(unit.name = NULL, PN_ERROR_ARGUMENT);
    WITH(unit.type = 99, PN_ERROR_ARGUMENT);
    WITH(unit.type = PN_TEXT, PN_ERROR_INPUT);
    WITH(regressors = NULL, PN_ERROR_ARGUMENT);
    WITH(regressor_count = -1, PN_ERROR_ARGUMENT);
    WITH(regressor_count = 2001, PN_ERROR_LIMIT);

    const int64_t shapes[][3] = {{-1, 5, PN_ERROR_ARGUMENT}, {INT64_MAX, INT64_MAX, PN_ERROR_LIMIT},
        {1 << 30, 1 << 30, PN_ERROR_LIMIT}, {0, 1 << 30, PN_ERROR_INPUT}};
    for (int k = 0; k < 4; k++) {
        pn_matrix matrix = {.size = sizeof matrix, .values = y, .units = shapes[k][0], .periods = shapes[k][1]};
        FAILS(shapes[k][2], pn_fit_matrix(&context, &matrix, out));
    }
}

static void wrong_calls(const pn_fitted *fit, const pn_data *data, pn_buffer *out) {
    const char *no_id[] = {NULL}, *unknown[] = {"nope"};
    const int64_t outside[] = {0, UNITS};
    pn_setting nameless = {NULL, "1"};
    pn_options bad_setting = {sizeof bad_setting, &nameless, 1, NULL, 0},
               bad_pair = {sizeof bad_pair, NULL, 0, outside, 1};
    pn_fitted cut = *fit;
    cut.length = 100;
    FAILS(PN_ERROR_ARGUMENT, pn_fit(&context, NULL, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_fit(&context, data, NULL, NULL));
    FAILS(PN_ERROR_ARGUMENT, pn_fit(&context, data, &bad_setting, out));
    FAILS(PN_ERROR_ARGUMENT, pn_fit_matrix(&context, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_describe(&context, NULL, out));
    FAILS(PN_ERROR_INPUT, pn_describe(&context, &cut, out));
    FAILS(PN_ERROR_ARGUMENT, pn_fit_table(&context, fit, NULL, out, out));
    FAILS(PN_ERROR_ARGUMENT, pn_test(&context, fit, NULL, 1, NULL, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_test(&context, fit, no_id, 1, NULL, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_test(&context, fit, ids, -1, NULL, NULL, out));
    FAILS(PN_ERROR_LIMIT, pn_test(&context, fit, ids, INT64_MAX, NULL, NULL, out));
    FAILS(PN_ERROR_INPUT, pn_test(&context, fit, unknown, 1, NULL, NULL, out));
    FAILS(PN_ERROR_INPUT, pn_test(&context, fit, ids, 1, &bad_pair, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_diagnose(&context, fit, NULL, 0, NULL, NULL));
    FAILS(PN_ERROR_ARGUMENT, pn_moments(&context, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_plot_data(&context, NULL, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_format(&context, NULL, NULL, out));
    FAILS(PN_ERROR_INPUT, pn_format(&context, "{", NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_shard_summarise(&context, NULL, NULL, NULL, out));
    FAILS(PN_ERROR_ARGUMENT, pn_shard_merge(&context, NULL, NULL, out));
    FAILS(PN_ERROR_INPUT, pn_shard_merge(&context, fit, fit, out));
    FAILS(PN_ERROR_ARGUMENT, pn_simulate(&context, NULL, fit, -1, 1, out));
    FAILS(PN_ERROR_ARGUMENT, pn_simulate_summary(&context, NULL, fit, NULL, 64, out));
    FAILS(PN_ERROR_INPUT, pn_simulate_panel(&context, NULL, 0, out, out));
    FAILS(PN_ERROR_ARGUMENT, pn_read_csv(&context, NULL, NULL, 5, NULL, out, out));
    FAILS(PN_ERROR_ARGUMENT, pn_catalogue(&context, NULL));
    FAILS(PN_ERROR_ARGUMENT, pn_info(&context, &(pn_buffer){.capacity = 64}));
    FAILS(PN_ERROR_INPUT, pn_set_threads(&context, -1));
    CHECK(pn_info(NULL, NULL) == PN_ERROR_ARGUMENT);
    CHECK(pn_info(&(pn_context){.size = 4}, out) == PN_ERROR_ARGUMENT);
}

static void buffers_and_cancelling(const pn_data *data, const pn_fitted *fit, pn_buffer *out) {
    int64_t guarded[3] = {7, 7, 7};
    pn_buffer fixed = {.data = guarded, .capacity = 16};
    FAILS(PN_ERROR_BUFFER, pn_fit(&context, data, NULL, &fixed));
    CHECK(guarded[2] == 7 && fixed.length > 16);
    fixed.data = malloc((size_t)(fixed.capacity = fixed.length));
    CHECK(pn_fit(&context, data, NULL, &fixed) == PN_OK && fixed.length == fit->length &&
          !memcmp(fixed.data, fit->bytes, (size_t)fit->length));
    free(fixed.data);
    FAILS(PN_ERROR_MEMORY, pn_fit(&context, data, NULL, &(pn_buffer){.grow = refuse}));

    pn_setting huge[] = {{"design", "custom"}, {"n", "1000000"}, {"T", "1900"}, {"k", "100"}},
               many = {"reps", "1000000"};
    FAILS(
        PN_ERROR_MEMORY, pn_simulate(&context, &(pn_options){sizeof(pn_options), huge, 4, NULL, 0}, NULL, 0, -1, out));
    int reports = 0;
    context.progress = cancel;
    context.user = &reports;
    FAILS(PN_ERROR_CANCELLED,
        pn_simulate(&context, &(pn_options){sizeof(pn_options), &many, 1, NULL, 0}, fit, 0, -1, out));
    context.progress = NULL;
    CHECK(reports == 2);
}

static void shards(double expected) {
    pn_buffer parts[2] = {{.grow = pn_buffer_grow}, {.grow = pn_buffer_grow}},
              merged[2] = {{.grow = pn_buffer_grow}, {.grow = pn_buffer_grow}};
    for (int pass = 0; pass < 2; pass++) {
        pn_fitted slopes = fitted(&merged[0]), halves[2];
        for (int k = 0; k < 2; k++) {
            pn_column regressor;
            pn_data data = rows(k * 1000, k ? UNITS - 1000 : 1000, &regressor);
            CHECK(pn_shard_summarise(&context, &data, NULL, pass ? &slopes : NULL, &parts[k]) == PN_OK);
            halves[k] = fitted(&parts[k]);
        }
        CHECK(pn_shard_merge(&context, &halves[0], &halves[1], &merged[pass]) == PN_OK);
        CHECK(pass ? fabs(pet(&merged[1]) - expected) < 1e-9 : isnan(pet(&merged[0])));
        CHECK(isnan(pet(&parts[0])) && strstr(context.message, pass ? "a shard is missing" : "first pass"));
    }
    for (int k = 0; k < 2; k++) {
        pn_buffer_free(&parts[k]);
        pn_buffer_free(&merged[k]);
    }
}

static long resident_pages(void) {
    long size = 0, resident = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%ld %ld", &size, &resident) == 2 && fclose(file) == 0);
    return resident;
}

static void host(const pn_buffer *bytes, double expected, pn_buffer *out) {
    struct sigaction broken_pipe;
    CHECK(sigaction(SIGPIPE, NULL, &broken_pipe) == 0 && broken_pipe.sa_handler == SIG_DFL);
    int healthy = 0;
    for (int k = 0, status; k < 200; k++) {
        fflush(stdout);
        if (fork() == 0) {
            exit(pet(bytes) != expected);
        }
        healthy += wait(&status) > 0 && status == 0;
    }
    CHECK(healthy == 200);

    pn_column regressor;
    pn_data small = rows(0, 10, &regressor);
    long before = 0, successes = 0;
    for (int k = 0; k < 60000; k++) {
        before = k == 10000 ? resident_pages() : before;
        successes += pn_fit(&context, &small, NULL, out) == PN_OK && !isnan(pet(out));
    }
    long grown = resident_pages() - before;
    printf("100,000 calls grew memory by %ld pages\n", grown);
    CHECK(successes == 60000 && grown < 256);
}

int main(void) {
    signal(SIGPIPE, SIG_DFL);
    for (int row = 0; row < ROWS; row++) {
        unit[row] = row / PERIODS;
        period[row] = row % PERIODS;
        x[row] = rand() % 1000;
        y[row] = x[row] + rand() % 1000;
    }
    pn_column regressor;
    pn_data data = rows(0, UNITS, &regressor);
    pn_buffer bytes = {.grow = pn_buffer_grow}, out = {.grow = pn_buffer_grow};
    CHECK(pn_fit(&context, &data, NULL, &bytes) == PN_OK);
    pn_fitted fit = fitted(&bytes);
    double expected = pet(&bytes);
    wrong_data(data, &out);
    wrong_calls(&fit, &data, &out);
    buffers_and_cancelling(&data, &fit, &out);
    shards(expected);
    host(&bytes, expected, &out);
    printf("%d passed, %d failed\n", passed, failed);
    return failed > 0;
}
