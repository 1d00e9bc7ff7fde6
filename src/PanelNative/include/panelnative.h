/*
 * PanelNative: specification tests for panel-data regressions. MIT licence.
 *
 * Every function takes a context, which may be NULL, and returns a status. It keeps none of the
 * caller's pointers, never writes to its inputs and prints nothing. The caller owns all memory:
 * a fit is a block of bytes that can be copied, stored and used in another process.
 *
 * Calls are safe from many threads at once and in forked children. Text is UTF-8 and ends in a
 * zero byte. A struct that starts with `size` can grow in later versions: zero it, then set
 * `size` to sizeof the struct. The library takes the fields that an earlier header lacks as zero,
 * and touches nothing past `size`. It refuses a later header's fields unless they are zero.
 *
 * Limits, refused at once with PN_ERROR_LIMIT: 2,000,000,000 rows, matrix cells or neighbour
 * ends; 2,000 regressors, and as many groupings; 100,000 settings or test ids.
 */
#ifndef PANELNATIVE_H
#define PANELNATIVE_H

#include <stdint.h>

#if defined(_WIN32) && defined(PN_BUILDING)
#define PN_API __declspec(dllexport)
#elif defined(__GNUC__)
#define PN_API __attribute__((visibility("default")))
#else
#define PN_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef int32_t pn_status;
enum {
    PN_OK = 0,
    PN_ERROR_INPUT = 1,          /* the data or a setting cannot be used */
    PN_ERROR_NOT_APPLICABLE = 2, /* the test does not apply to this panel */
    PN_ERROR_ARGUMENT = 3,       /* a null pointer, a negative count or a wrong struct size */
    PN_ERROR_LIMIT = 4,
    PN_ERROR_BUFFER = 5,         /* an output is too short; its `length` says what it needs */
    PN_ERROR_MEMORY = 6,
    PN_ERROR_CANCELLED = 7,
    PN_ERROR_LOAD = 8,           /* the engine beside this library could not be started */
    PN_ERROR_INTERNAL = 9
};

/* ---- The call ---------------------------------------------------------------------------- */

#define PN_MESSAGE_SIZE 4096

/* One for each call in progress. */
typedef struct pn_context {
    int64_t size;
    /* Optional. Called on the caller's thread about every 50 ms of a long call; return nonzero to
     * cancel. It must return normally and must not call this library. */
    int32_t (*progress)(struct pn_context *context);
    void *user;                    /* the caller's own */
    char stage[64];                /* set before `progress`; empty when the share done is unknown */
    double done;                   /* the share of that stage, 0 to 1 */
    char message[PN_MESSAGE_SIZE]; /* after a failure, its cause */
    /* Optional: python, r, shell or c. Errors, and the warnings of pn_read_csv, then spell options as
     * that host's users write them. */
    const char *language;
    /* After a failure, what it concerns, so that nothing need be read from the message. */
    char code[32];      /* "duplicate_rows" (see pn_explain_duplicates), or empty */
    int64_t row_count;
    int64_t rows[8];    /* numbered as in the message: from 1, by `row_numbers`, or a file's lines */
    int64_t column_count;
    char columns[2048]; /* the names that fit, each with a zero byte after it */
} pn_context;

/* An output. `data` must be aligned to 8 bytes, as malloc's is. */
typedef struct pn_buffer {
    void *data;
    int64_t capacity; /* in bytes */
    int64_t length;   /* set by the library: the bytes written (text then has a zero byte), or needed */
    /* Optional. If `capacity` is too small this is called once, on the caller's thread, with
     * `length` set to the bytes needed. It replaces `data` and `capacity` and returns 0, or returns
     * nonzero if it cannot. Without it the call fails with PN_ERROR_BUFFER. */
    int32_t (*grow)(struct pn_buffer *buffer);
    void *user;
} pn_buffer;

/* A `grow` that uses the heap. Start from {NULL, 0, 0, pn_buffer_grow, NULL}; end with pn_buffer_free. */
PN_API int32_t pn_buffer_grow(pn_buffer *buffer);
PN_API void pn_buffer_free(pn_buffer *buffer);

/* Options by name. Numbers and flags are written as text; a name repeats to form a list. An
 * unknown name is an error that lists the valid ones. */
typedef struct pn_setting {
    const char *name;
    const char *value;
} pn_setting;

typedef struct pn_options {
    int64_t size;
    const pn_setting *settings;
    int64_t setting_count;
    /* For local tests: two indices into the fit's "units" table for each pair. NULL for all pairs. */
    const int64_t *neighbours;
    int64_t neighbour_count; /* pairs */
} pn_options;

/* ---- Data -------------------------------------------------------------------------------- */

typedef int32_t pn_type;
enum {
    PN_FLOAT64 = 0,  /* double; NaN is missing */
    PN_INT64 = 1,    /* int64_t; INT64_MIN is missing */
    PN_INT32 = 2,    /* int32_t; INT32_MIN is missing */
    PN_DATE = 3,     /* double, days since 1970-01-01; NaN is missing */
    PN_TEXT = 4,     /* int32_t indices into `labels`; a negative one is missing */
    PN_CATEGORY = 5, /* the same; periods of no known form follow the order of `labels` */
    PN_ORDERED = 6,  /* the same; periods always follow the order of `labels` */
    /* The same, as a regressor: a dummy for each label but the first, which names it. Dummies for the
     * periods are fitted as time effects where the model allows, and take no memory. */
    PN_DUMMIES = 7,
    /* As PN_CATEGORY, but units and groups follow the order of `labels`, and not the alphabet. It suits a
     * Stata file's labelled units, which pn_read_csv describes with `codes` beside their `labels`. */
    PN_LABELLED = 8
};

typedef struct pn_column {
    const char *name;
    const void *values; /* one for each row */
    pn_type type;
    const char *const *labels;
    int64_t label_count;
} pn_column;

/* A table in long form, with rows in any order. The response and regressors must be numeric. */
typedef struct pn_data {
    int64_t size;
    int64_t rows;
    pn_column unit, time, response;
    const pn_column *regressors;
    int64_t regressor_count;
    /* Optional, for messages: what to call each row, such as its line in a file. */
    const int32_t *row_numbers;
    const char *row_noun;
    /* Optional: columns of labels or numbers to keep with the fit as groupings, such as states. */
    const pn_column *groups;
    int64_t group_count;
    /* Optional: one column of weights, none negative. A row with a weight of 0 is left out. */
    const pn_column *weights;
    /* Optional: effects to absorb beside the model's own, written as after a formula's bar: "state",
     * "industry^year", "firm[year]", "firm[[year]]". They name the unit, the time or `effect_columns`.
     * With the model residuals, these and the weights describe the fit that made the residuals. */
    const char *const *effects;
    int64_t effect_count;
    const pn_column *effect_columns;
    int64_t effect_column_count;
    /* Optional, for two-stage least squares: further regressors, and their excluded instruments. */
    const pn_column *endogenous;
    int64_t endogenous_count;
    const pn_column *instruments;
    int64_t instrument_count;
} pn_data;

/* Residuals, a unit to a row and a period to a column, with NaN for gaps. */
typedef struct pn_matrix {
    int64_t size;
    const double *values;
    int64_t units, periods;
    int32_t column_major;
    int32_t first_index;              /* what unlabelled units and periods are numbered from */
    const char *const *unit_labels;   /* optional */
    const char *const *period_labels; /* optional */
} pn_matrix;

/* What pn_fit, pn_fit_matrix or pn_shard_finish wrote. */
typedef struct pn_fitted {
    int64_t size;
    const void *bytes;
    int64_t length;
    const pn_matrix *matrix; /* the unchanged matrix, if the fit came from pn_fit_matrix */
} pn_fitted;

/* ---- Fitting ----------------------------------------------------------------------------- */

/* Settings: model (within, twoways, pooled, heterogeneous, time, fd, random, cce, cce_pooled; or
 * residuals, to test the response as it is), dynamic, dates, intercept (false if a formula took it out), and for residuals
 * time_effects. With periods set to observed, and not calendar, each period that some row has follows
 * the one before, however far apart they are. Repeat shift for each lag that was asked of pn_lag_rows,
 * so that the rows which lag(x, k) cannot reach are told from missing data. Repeat term_order to name
 * terms in the order in which pn_format shows them; JSON keeps the columns'. The fit holds its own copy
 * of the data. */
PN_API pn_status pn_fit(pn_context *context, const pn_data *data, const pn_options *options,
    pn_buffer *fit);

/* For a formula: whether a column stands for dummies (1) or for numbers (0). Only its type and
 * labels are read. Text that is partly numbers counts as numbers, so that pn_fit names the fault. */
PN_API pn_status pn_is_factor(pn_context *context, const pn_column *column, int32_t *answer);

/* Makes a PN_TEXT column from `length` bytes of texts, each with a zero byte after it: an int32 code
 * for each text, and the distinct ones, written the same way, in order of first appearance. */
PN_API pn_status pn_code_texts(pn_context *context, const char *texts, int64_t length,
    pn_buffer *codes, pn_buffer *labels);

/* For a host whose rows share string objects, so that it reads each object once: an int32 code for
 * each of `count` integers, such as addresses, and the int32 row where each code first appears. */
PN_API pn_status pn_code_integers(pn_context *context, const int64_t *keys, int64_t count,
    pn_buffer *codes, pn_buffer *first_rows);

/* A complete matrix is not copied, so it must be passed again with the fit. */
PN_API pn_status pn_fit_matrix(pn_context *context, const pn_matrix *matrix, pn_buffer *fit);

/* The same with settings. time_effects (true or false) says whether the fit that made the residuals
 * removed them; without it, that is worked out from the residuals where it can be. With periods set
 * to observed, a column of NaN is no gap. */
PN_API pn_status pn_fit_residuals(pn_context *context, const pn_matrix *matrix,
    const pn_options *options, pn_buffer *fit);

/* For each row, as int32, the row (from 0) of the same unit `lag` periods earlier, or -1. A negative
 * lag is a lead. Settings: lag, and dates and periods as for pn_fit. The response may be any column;
 * it is not read. */
PN_API pn_status pn_lag_rows(pn_context *context, const pn_data *data, const pn_options *options,
    pn_buffer *rows);

/* Another model of a fit's data. The settings are model and absorb, which adds effects for one of
 * the fit's groups in each period, as in "industry^year". `refit` must not be the input. */
PN_API pn_status pn_refit(pn_context *context, const pn_fitted *fit, const pn_options *options,
    pn_buffer *refit);

/* Reads all of a fit or a shard's summary, and any matrix with it, and fails if it is damaged. Call
 * it once on bytes that were stored or sent: other functions do not read a large fit whole. Zeros may
 * follow the bytes. */
PN_API pn_status pn_verify(pn_context *context, const pn_fitted *fit);

/* The fit's shape, common coefficients and warnings, as a report. */
PN_API pn_status pn_describe(pn_context *context, const pn_fitted *fit, pn_buffer *report);

/* One of these tables. Those marked + have the rows as they were given, with NaN where left out.
 *   residuals +, fitted +, response +, leverages +, and weights + (no column if there are none)
 *   units, periods
 *   coefficients   one row, or one for each of "units"
 *   groups +       for each grouping, a code from 0, and -1 where left out
 *   goodness       one row: r_squared_overall, r_squared_within, adjusted_r_squared_overall,
 *                  adjusted_r_squared_within, sigma, deviance, log_likelihood, rows and df. A figure
 *                  with no meaning for the model is NaN
 *   effects        a row for each estimated intercept and slope: effect, estimate, and for each factor
 *                  "by " and its name, which is missing in the rows of effects without that factor
 *   design +       for each coefficient, its regressor without the effects
 *
 * A table is two outputs. `description` is JSON: {"rows", "warnings", "columns": [{"name", "type",
 * "offset", "labels"}]}, with type float64, int64, int32, date or text. `values` holds each
 * column's array at its offset; the first is at 0. */
PN_API pn_status pn_fit_table(pn_context *context, const pn_fitted *fit, const char *name,
    pn_buffer *description, pn_buffer *values);

/* The fit's values for new rows, as a table with the column "prediction". `data` has the fit's
 * regressors by name, in any order, and the `effect_columns` that its effects name. It has the unit
 * and the time where effects or lags need them, and the response if the model is dynamic; otherwise
 * those may be zeroed or named "". No other column is read. A row with a missing value gets NaN. So
 * does one that the fit cannot predict, such as one of an unseen unit, and the table's warnings say
 * why. The only setting is dates, as for the fit. */
PN_API pn_status pn_predict(pn_context *context, const pn_fitted *fit, const pn_data *data,
    const pn_options *options, pn_buffer *description, pn_buffer *values);

/* ---- For a host with formulas and data frames -------------------------------------------- */

/* Takes the effects off a formula such as "y ~ x | firm + industry^year | d ~ z".
 * Settings: unit, time (the columns' names), model, and column for each term that is a column even
 * if it is spelled like a keyword. JSON: {"response", "terms", "effects",
 * "model", "absorbed", "columns", "slopes", "endogenous", "instruments"}. The first two, and the last two if not
 * null, are text for the host to evaluate. The model, if not null, is pn_fit's; "absorbed" are the
 * `effects` of its pn_data, and "columns" names its `effect_columns`, of which "slopes" are numbers.
 * "misreading", if not null, is an error to raise unless each term is a column's name, as for a bare x^2.
 * Terms that multiply out past the limit of regressors are refused; a dot stands for the columns given. */
PN_API pn_status pn_split_formula(pn_context *context, const char *formula,
    const pn_options *options, pn_buffer *json);

/* A fit's formula after a `change` such as ". ~ . + z | . - year", where a dot stands for what that
 * part was. Settings, all of the fit: formula, unit, time, model, and absorbed for each further
 * effect. JSON: {"formula", "model"}, to fit with; the model is null if the formula implies it. */
PN_API pn_status pn_update_formula(pn_context *context, const char *change,
    const pn_options *options, pn_buffer *json);

/* As pn_lag_rows, for the rows of pn_predict: the fit's periods say how long a step is. Settings: lag
 * and dates. */
PN_API pn_status pn_lag_new_rows(pn_context *context, const pn_fitted *fit, const pn_data *data,
    const pn_options *options, pn_buffer *rows);

/* Makes a PN_DUMMIES column from words or categories: an int32 code for each row, and the labels,
 * each with a zero byte after it. The base is the first word in alphabetical order, or the first
 * category in use. Both lengths are 0 if pn_is_factor says no. */
PN_API pn_status pn_code_dummies(pn_context *context, const pn_column *column, int64_t rows,
    pn_buffer *codes, pn_buffer *labels);

/* For times with a zone, given by both clocks as PN_DATE values: whether the periods go by the local
 * clock (1), as daily data do, or by UTC (0), as hours do. */
PN_API pn_status pn_choose_clock(pn_context *context, const double *local, const double *universal,
    int64_t count, int32_t *is_local);

/* Fails with PN_ERROR_INPUT if the column `name` would have too many "rows" or "dummies", or a
 * matrix too many "cells". Ask before building it. */
PN_API pn_status pn_check_limit(pn_context *context, const char *kind, const char *name,
    int64_t count);

/* After the failure "duplicate_rows": given any columns with just those two rows, says how the rows
 * differ, as text to follow the message. It is empty if they do not. */
PN_API pn_status pn_explain_duplicates(pn_context *context, const pn_column *columns, int64_t count,
    int32_t in_file, pn_buffer *text);

/* ---- Testing ----------------------------------------------------------------------------- */

typedef struct pn_result {
    double statistic;
    double pvalue;  /* NaN for the descriptive rho and abs_rho */
    double df, df2; /* 0 where the null law has none */
    int64_t warning_count;
} pn_result;

/* Runs `count` tests, named as in pn_catalogue, and shares the work between them. All must apply.
 * Either output may be NULL: `results` has `count` elements, and `report` is JSON that adds the
 * warnings' text. With the setting balanced, a test that needs a balanced panel runs on the largest
 * balanced part, whose units and periods the report lists under "balanced_parts". */
PN_API pn_status pn_test(pn_context *context, const pn_fitted *fit, const char *const *ids,
    int64_t count, const pn_options *options, pn_result *results, pn_buffer *report);

/* As pn_test, but a test that does not apply is listed with the reason. With no ids: the verdict
 * and the usual tests. Further settings: verdict, level. */
PN_API pn_status pn_diagnose(pn_context *context, const pn_fitted *fit, const char *const *ids,
    int64_t count, const pn_options *options, pn_buffer *report);

/* The coefficients with standard errors, t ratios, p-values, intervals and their covariance, as a
 * report. Settings: se (auto, classical, unit, time, twoway, driscoll_kraay, cosine, cluster, cr2,
 * mean_group), cluster (once or twice: the unit, the time or one of the fit's groups), lags, cosines,
 * small_sample, level. */
PN_API pn_status pn_estimates(pn_context *context, const pn_fitted *fit, const pn_options *options,
    pn_buffer *report);

/* A joint test on a report of pn_estimates, as a report. Each of the `count` hypotheses is a term's
 * name, for a coefficient of 0, or a linear equation such as "x = 2*d". */
PN_API pn_status pn_wald(pn_context *context, const char *estimates, const char *const *hypotheses,
                         int64_t count, pn_buffer *report);

/* `count` reports of pn_estimates side by side, as a report. The setting name, once for each,
 * heads the columns. Further settings: digits, stars, intervals, keep, drop, and a rename and a
 * label for each name to replace. */
PN_API pn_status pn_compare(pn_context *context, const char *const *reports, int64_t count,
    const pn_options *options, pn_buffer *report);

/* cd, exponent and cips of the response and of each regressor, as a report. Settings: lags (a
 * number or auto), trend, truncated, draws, seed. */
PN_API pn_status pn_variables(pn_context *context, const pn_fitted *fit, const pn_options *options,
    pn_buffer *report);

/* The strongest pairs of units as a report, and the residuals' correlations as n x n doubles in the
 * order of the table "units", NaN where there is none. Settings: pairs, and matrix (false to leave
 * it empty, which is the only way beyond 16,000 units). */
PN_API pn_status pn_correlations(pn_context *context, const pn_fitted *fit,
    const pn_options *options, pn_buffer *report, pn_buffer *matrix);

/* The moments of the error and of the individual effect, as a report. */
PN_API pn_status pn_moments(pn_context *context, const pn_fitted *fit, pn_buffer *report);

/* The numbers behind a picture, as JSON. Settings: kind (correlations, heatmap, eigenvalues,
 * period_means, autocorrelations, intervals), seed. The last has a picture for each term, in parts. */
PN_API pn_status pn_plot_data(pn_context *context, const pn_fitted *fit, const pn_options *options,
    pn_buffer *json);

/* Writes any report as text. Settings: format (table, json, csv, markdown, latex, html), and test
 * to show one test alone, and language (python, r, shell, c) for the calls that it advises.
 * With full set to false, the table of a default diagnosis fits one screen.
 * The format data is JSON for a data frame: {"columns": [{"name", "type",
 * "values"}]}, with type text, number or flag.
 * The format warnings has a line for each warning that a CSV table has no place for.
 * The format plot is JSON for a plot of the coefficients of estimates or a comparison. Its
 * settings: keep, drop, rename, label, reference.
 * The format page is a whole HTML file; it takes a title, and an image (a
 * PNG in base64) and a caption for each picture. */
PN_API pn_status pn_format(pn_context *context, const char *report, const pn_options *options,
    pn_buffer *text);

/* ---- Shards ------------------------------------------------------------------------------ */

/* For a panel spread over machines, with each unit's rows in one shard:
 *   1. summarise each shard with `slopes` NULL, and merge the summaries;
 *   2. summarise each shard again with the merged summary as `slopes`, and merge those;
 *   3. repeat 2 until pn_shard_finish writes a fit.
 * That fit serves pn_describe, pn_test, pn_diagnose and pn_estimates. Its size depends on the periods,
 * not on the units. For a balanced panel without time effects, the merged second pass is a fit too,
 * with the published tests alone. Settings are as for pn_fit; the model is within, twoways, pooled,
 * time or heterogeneous. */
PN_API pn_status pn_shard_summarise(pn_context *context, const pn_data *data,
    const pn_options *options, const pn_fitted *slopes, pn_buffer *summary);

/* Associative and commutative, up to rounding. `merged` must not be one of the inputs. */
PN_API pn_status pn_shard_merge(pn_context *context, const pn_fitted *first,
    const pn_fitted *second, pn_buffer *merged);

/* Writes the fit from a pass's merged summary, or sets the length to 0 if another pass is needed. */
PN_API pn_status pn_shard_finish(pn_context *context, const pn_fitted *merged, pn_buffer *fit);

/* ---- Simulation -------------------------------------------------------------------------- */

/* Makes draws [first, first + count) as rows of doubles; a `count` of -1 means all the rest. A row
 * depends only on the settings and its index, so ranges can be made anywhere and joined in order.
 * Settings: design, tests, reps, seed, level and those in docs/simulation.md. With a `fit` in
 * place of a design, the panels have its regressors, gaps and error variances. */
PN_API pn_status pn_simulate(pn_context *context, const pn_options *options, const pn_fitted *fit,
    int64_t first, int64_t count, pn_buffer *draws);

/* Rejection rates from all the draws (`length` bytes), as a report. It gives the width of a row and
 * the columns of each test's statistic and p-value. */
PN_API pn_status pn_simulate_summary(pn_context *context, const pn_options *options,
    const pn_fitted *fit, const double *draws, int64_t length, pn_buffer *report);

/* One draw's panel, as a table. */
PN_API pn_status pn_simulate_panel(pn_context *context, const pn_options *options, int64_t draw,
    pn_buffer *description, pn_buffer *values);

/* ---- Files and the library --------------------------------------------------------------- */

/* Reads a table from `path` ("-" is standard input) or, if that is NULL, from `length` bytes of
 * `content`. The settings are in docs/files.md. */
PN_API pn_status pn_read_csv(pn_context *context, const char *path, const void *content,
    int64_t length, const pn_options *options, pn_buffer *description, pn_buffer *values);

/* Every test's id, hypotheses, assumptions, reference and options, as a report. */
PN_API pn_status pn_catalogue(pn_context *context, pn_buffer *report);

/* JSON: version, kernel, threads, format_version, models, designs. The kernel is the best of
 * avx512, avx2 and portable that the processor has and the variable PANELNATIVE_KERNEL allows. */
PN_API pn_status pn_info(pn_context *context, pn_buffer *json);

/* From 1 to 1,024, for the whole process. A forked child starts with 1. Results do not depend on it. */
PN_API pn_status pn_set_threads(pn_context *context, int64_t threads);

#ifdef __cplusplus
}
#endif

#endif
