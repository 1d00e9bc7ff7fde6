/* The registered routines: one for each function of panelnative.h that R uses. */
#include <R_ext/Rdynload.h>

#include "glue.h"

#define FORWARD(invocation)      \
    native_call call;            \
    begin_call(&call, progress); \
    return end_call(&call, invocation)
/* For a function that writes 0 or 1 to `answer`. */
#define ASK(invocation)                   \
    int32_t answer = 0;                   \
    native_call call;                     \
    begin_call(&call, progress);          \
    pn_status status = invocation;        \
    SEXP reply = end_call(&call, status); \
    return status == PN_OK ? Rf_ScalarLogical(answer) : reply
#define CONTEXT (&call.context)
#define FIRST (&call.outputs[0])
#define SECOND (&call.outputs[1])
#define SETTINGS as_options(settings, R_NilValue)

static SEXP fit_data(SEXP progress, SEXP columns, SEXP further, SEXP row_numbers, SEXP row_noun, SEXP settings) {
    FORWARD(pn_fit(CONTEXT, as_data(columns, further, row_numbers, row_noun), SETTINGS, FIRST));
}

static SEXP lag_rows(SEXP progress, SEXP columns, SEXP row_numbers, SEXP row_noun, SEXP settings) {
    FORWARD(pn_lag_rows(CONTEXT, as_data(columns, R_NilValue, row_numbers, row_noun), SETTINGS, FIRST));
}

static SEXP predict(SEXP progress, SEXP fit, SEXP columns, SEXP further, SEXP settings) {
    FORWARD(pn_predict(
        CONTEXT, as_fitted(fit), as_data(columns, further, R_NilValue, R_NilValue), SETTINGS, FIRST, SECOND));
}

static SEXP lag_new_rows(SEXP progress, SEXP fit, SEXP columns, SEXP settings) {
    FORWARD(pn_lag_new_rows(
        CONTEXT, as_fitted(fit), as_data(columns, R_NilValue, R_NilValue, R_NilValue), SETTINGS, FIRST));
}

static SEXP update_formula(SEXP progress, SEXP change, SEXP settings) {
    FORWARD(pn_update_formula(CONTEXT, as_strings(change)[0], SETTINGS, FIRST));
}

static SEXP fit_matrix(SEXP progress, SEXP values, SEXP settings) {
    pn_matrix matrix = *as_matrix(values);
    SEXP names = Rf_getAttrib(values, R_DimNamesSymbol);
    if (!Rf_isNull(names)) {
        matrix.unit_labels = as_strings(VECTOR_ELT(names, 0));
        matrix.period_labels = as_strings(VECTOR_ELT(names, 1));
    }
    FORWARD(pn_fit_residuals(CONTEXT, &matrix, SETTINGS, FIRST));
}

static SEXP is_factor(SEXP progress, SEXP labels) {
    pn_column column = {"", NULL, PN_TEXT, as_strings(labels), Rf_xlength(labels)};
    ASK(pn_is_factor(CONTEXT, &column, &answer));
}

static SEXP choose_clock(SEXP progress, SEXP local, SEXP universal) {
    ASK(pn_choose_clock(CONTEXT, REAL_RO(local), REAL_RO(universal), XLENGTH(local), &answer));
}

static SEXP split_formula(SEXP progress, SEXP formula, SEXP settings) {
    FORWARD(pn_split_formula(CONTEXT, as_strings(formula)[0], SETTINGS, FIRST));
}

static SEXP check_limit(SEXP progress, SEXP kind, SEXP name, SEXP count) {
    FORWARD(pn_check_limit(CONTEXT, as_strings(kind)[0], as_strings(name)[0], Rf_asInteger(count)));
}

static SEXP explain_duplicates(SEXP progress, SEXP columns, SEXP in_file) {
    FORWARD(pn_explain_duplicates(CONTEXT, as_columns(columns, 2), XLENGTH(columns), Rf_asLogical(in_file), FIRST));
}

/* R keeps one copy of each string, so their addresses tell them apart without reading them. The same text in two
 * encodings gets two codes, which the library joins. */
static SEXP code_strings(SEXP progress, SEXP strings) {
    _Static_assert(sizeof(SEXP) == sizeof(int64_t), "addresses must have 64 bits");
    const void *addresses = STRING_PTR_RO(strings);
    FORWARD(pn_code_integers(CONTEXT, addresses, XLENGTH(strings), FIRST, SECOND));
}

static SEXP verify(SEXP progress, SEXP fit) { FORWARD(pn_verify(CONTEXT, as_fitted(fit))); }

static SEXP describe(SEXP progress, SEXP fit) { FORWARD(pn_describe(CONTEXT, as_fitted(fit), FIRST)); }

static SEXP fit_table(SEXP progress, SEXP fit, SEXP name) {
    FORWARD(pn_fit_table(CONTEXT, as_fitted(fit), as_strings(name)[0], FIRST, SECOND));
}

static SEXP test(SEXP progress, SEXP fit, SEXP ids, SEXP settings, SEXP neighbours) {
    FORWARD(pn_test(
        CONTEXT, as_fitted(fit), as_strings(ids), Rf_xlength(ids), as_options(settings, neighbours), NULL, FIRST));
}

static SEXP diagnose(SEXP progress, SEXP fit, SEXP ids, SEXP settings, SEXP neighbours) {
    FORWARD(pn_diagnose(
        CONTEXT, as_fitted(fit), as_strings(ids), Rf_xlength(ids), as_options(settings, neighbours), FIRST));
}

static SEXP estimates(SEXP progress, SEXP fit, SEXP settings) {
    FORWARD(pn_estimates(CONTEXT, as_fitted(fit), SETTINGS, FIRST));
}

static SEXP refit(SEXP progress, SEXP fit, SEXP settings) {
    FORWARD(pn_refit(CONTEXT, as_fitted(fit), SETTINGS, FIRST));
}

static SEXP compare(SEXP progress, SEXP reports, SEXP settings) {
    FORWARD(pn_compare(CONTEXT, as_strings(reports), Rf_xlength(reports), SETTINGS, FIRST));
}

static SEXP wald(SEXP progress, SEXP estimates, SEXP hypotheses) {
    FORWARD(pn_wald(CONTEXT, as_strings(estimates)[0], as_strings(hypotheses), Rf_xlength(hypotheses), FIRST));
}

static SEXP variables(SEXP progress, SEXP fit, SEXP settings) {
    FORWARD(pn_variables(CONTEXT, as_fitted(fit), SETTINGS, FIRST));
}

static SEXP correlations(SEXP progress, SEXP fit, SEXP settings) {
    FORWARD(pn_correlations(CONTEXT, as_fitted(fit), SETTINGS, FIRST, SECOND));
}

static SEXP moments(SEXP progress, SEXP fit) { FORWARD(pn_moments(CONTEXT, as_fitted(fit), FIRST)); }

static SEXP plot_data(SEXP progress, SEXP fit, SEXP settings) {
    FORWARD(pn_plot_data(CONTEXT, as_fitted(fit), SETTINGS, FIRST));
}

static SEXP format_report(SEXP progress, SEXP report, SEXP settings) {
    FORWARD(pn_format(CONTEXT, as_strings(report)[0], SETTINGS, FIRST));
}

static SEXP simulate(SEXP progress, SEXP settings, SEXP fit, SEXP first, SEXP count) {
    FORWARD(pn_simulate(CONTEXT, SETTINGS, as_fitted(fit), Rf_asInteger(first), Rf_asInteger(count), FIRST));
}

static SEXP simulate_summary(SEXP progress, SEXP settings, SEXP fit, SEXP draws) {
    FORWARD(pn_simulate_summary(
        CONTEXT, SETTINGS, as_fitted(fit), (const double *)(const void *)RAW(draws), XLENGTH(draws), FIRST));
}

static SEXP simulate_panel(SEXP progress, SEXP settings, SEXP draw) {
    FORWARD(pn_simulate_panel(CONTEXT, SETTINGS, Rf_asInteger(draw), FIRST, SECOND));
}

/* The source is a path, or the file's bytes. */
static SEXP read_csv(SEXP progress, SEXP source, SEXP settings) {
    int is_path = Rf_isString(source);
    FORWARD(pn_read_csv(CONTEXT, is_path ? as_strings(source)[0] : NULL, is_path ? NULL : RAW(source), XLENGTH(source),
        SETTINGS, FIRST, SECOND));
}

static SEXP catalogue(SEXP progress) { FORWARD(pn_catalogue(CONTEXT, FIRST)); }

static SEXP info(SEXP progress) { FORWARD(pn_info(CONTEXT, FIRST)); }

static SEXP set_threads(SEXP progress, SEXP threads) { FORWARD(pn_set_threads(CONTEXT, Rf_asInteger(threads))); }

#define ROUTINE(name, arguments) \
    { #name, (DL_FUNC)(void (*)(void))name, arguments }
static const R_CallMethodDef routines[] = {ROUTINE(fit_data, 6), ROUTINE(fit_matrix, 3), ROUTINE(describe, 2),
    ROUTINE(is_factor, 2), ROUTINE(estimates, 3), ROUTINE(refit, 3), ROUTINE(compare, 3), ROUTINE(wald, 3),
    ROUTINE(variables, 3), ROUTINE(correlations, 3), ROUTINE(lag_rows, 5),
    ROUTINE(predict, 5), ROUTINE(lag_new_rows, 4), ROUTINE(update_formula, 3),
    ROUTINE(choose_clock, 3), ROUTINE(split_formula, 3), ROUTINE(check_limit, 4), ROUTINE(explain_duplicates, 3),
    ROUTINE(verify, 2), ROUTINE(mark_verified, 2), ROUTINE(is_verified, 2),
    ROUTINE(fit_table, 3), ROUTINE(test, 5), ROUTINE(diagnose, 5), ROUTINE(moments, 2), ROUTINE(plot_data, 3),
    ROUTINE(format_report, 3), ROUTINE(simulate, 5), ROUTINE(simulate_summary, 4), ROUTINE(simulate_panel, 3),
    ROUTINE(read_csv, 3), ROUTINE(catalogue, 1), ROUTINE(info, 1), ROUTINE(set_threads, 2), ROUTINE(raw_to_text, 1),
    ROUTINE(raw_to_column, 4), ROUTINE(parse_json, 1), ROUTINE(code_strings, 2), {NULL, NULL, 0}};

void R_init_panelnative(DllInfo *library) {
    R_registerRoutines(library, NULL, routines, NULL, NULL);
    R_useDynamicSymbols(library, FALSE);
    R_forceSymbols(library, TRUE);
}
