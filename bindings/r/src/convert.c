/* R's vectors as the library's structs, and its bytes as R's vectors. R's accessors raise an error
 * on a wrong type, and all of this runs before the library is entered. */
#define _DEFAULT_SOURCE
#include <locale.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "glue.h"

#define NEW(type, count) \
    ((type *)memset(R_alloc((size_t)(count) + 1, sizeof(type)), 0, ((size_t)(count) + 1) * sizeof(type)))

/* The C locale has no accents, so R would write each such byte as <c3>; as it stands, it is nearly always UTF-8. */
static const char *string_at(SEXP strings, R_xlen_t k) {
    SEXP string = STRING_ELT(strings, k);
    const char *locale = setlocale(LC_CTYPE, NULL);
    int plain = locale && (!strcmp(locale, "C") || !strcmp(locale, "POSIX"));
    return plain && Rf_getCharCE(string) == CE_NATIVE ? CHAR(string) : Rf_translateCharUTF8(string);
}

const char *const *as_strings(SEXP strings) {
    if (Rf_isNull(strings)) {
        return NULL;
    }
    const char **texts = NEW(const char *, XLENGTH(strings));
    for (R_xlen_t k = 0; k < XLENGTH(strings); k++) {
        texts[k] = string_at(strings, k);
    }
    return texts;
}

/* Settings are name, value, name, value; neighbours are two indices from 0 for each pair. */
const pn_options *as_options(SEXP settings, SEXP neighbours) {
    R_xlen_t count = Rf_xlength(settings) / 2, ends = Rf_xlength(neighbours);
    pn_setting *pairs = NEW(pn_setting, count);
    int64_t *places = NEW(int64_t, ends);
    for (R_xlen_t k = 0; k < count; k++) {
        pairs[k] = (pn_setting){string_at(settings, 2 * k), string_at(settings, 2 * k + 1)};
    }
    for (R_xlen_t k = 0; k < ends; k++) {
        places[k] = INTEGER(neighbours)[k];
    }
    pn_options *options = NEW(pn_options, 1);
    *options = (pn_options){sizeof *options, pairs, count, Rf_isNull(neighbours) ? NULL : places, ends / 2};
    return options;
}

/* Each column is list(name, type, values, labels). */
const pn_column *as_columns(SEXP columns, R_xlen_t rows) {
    R_xlen_t count = Rf_xlength(columns);
    pn_column *all = NEW(pn_column, count + 3);
    for (R_xlen_t k = 0; k < count; k++) {
        SEXP column = VECTOR_ELT(columns, k), values = VECTOR_ELT(column, 2), labels = VECTOR_ELT(column, 3);
        pn_type type = Rf_asInteger(VECTOR_ELT(column, 1));
        if (Rf_xlength(values) != rows) {
            Rf_error("the columns differ in length");
        }
        const void *cells =
            type == PN_INT32 || type >= PN_TEXT ? (const void *)INTEGER_RO(values) : (const void *)REAL_RO(values);
        all[k] = (pn_column){string_at(VECTOR_ELT(column, 0), 0), cells, type, as_strings(labels), Rf_xlength(labels)};
    }
    return all;
}

static const pn_column *counted_columns(SEXP columns, R_xlen_t rows, int64_t *count) {
    *count = Rf_xlength(columns);
    return *count ? as_columns(columns, rows) : NULL;
}

/* `further` is list(groups, weights, effect_columns, endogenous, instruments, effects), the last as text. */
static void add_further(pn_data *data, SEXP further) {
    int64_t weight_count;
    data->groups = counted_columns(VECTOR_ELT(further, 0), data->rows, &data->group_count);
    data->weights = counted_columns(VECTOR_ELT(further, 1), data->rows, &weight_count);
    data->effect_columns = counted_columns(VECTOR_ELT(further, 2), data->rows, &data->effect_column_count);
    data->endogenous = counted_columns(VECTOR_ELT(further, 3), data->rows, &data->endogenous_count);
    data->instruments = counted_columns(VECTOR_ELT(further, 4), data->rows, &data->instrument_count);
    data->effects = as_strings(VECTOR_ELT(further, 5));
    data->effect_count = Rf_xlength(VECTOR_ELT(further, 5));
}

/* The columns are the unit, the time, the response, then the regressors. */
const pn_data *as_data(SEXP columns, SEXP further, SEXP row_numbers, SEXP row_noun) {
    R_xlen_t count = XLENGTH(columns), rows = Rf_xlength(VECTOR_ELT(VECTOR_ELT(columns, 0), 2));
    if (!Rf_isNull(row_numbers) && XLENGTH(row_numbers) != rows) {
        Rf_error("the columns differ in length");
    }
    const pn_column *all = as_columns(columns, rows);
    pn_data *data = NEW(pn_data, 1);
    *data = (pn_data){.size = sizeof *data, .rows = rows, .unit = all[0], .time = all[1], .response = all[2],
        .regressors = all + 3, .regressor_count = count - 3,
        .row_numbers = Rf_isNull(row_numbers) ? NULL : INTEGER_RO(row_numbers),
        .row_noun = Rf_isNull(row_noun) ? NULL : string_at(row_noun, 0)};
    if (!Rf_isNull(further)) {
        add_further(data, further);
    }
    return data;
}

const pn_matrix *as_matrix(SEXP values) {
    if (Rf_isNull(values)) {
        return NULL;
    }
    pn_matrix *matrix = NEW(pn_matrix, 1);
    *matrix = (pn_matrix){sizeof *matrix, REAL_RO(values), Rf_nrows(values), Rf_ncols(values), 1, 1, NULL, NULL};
    return matrix;
}

/* A fit is list(bytes, matrix). */
const pn_fitted *as_fitted(SEXP fit) {
    if (Rf_isNull(fit)) {
        return NULL;
    }
    pn_fitted *fitted = NEW(pn_fitted, 1);
    *fitted = (pn_fitted){
        sizeof *fitted, RAW(VECTOR_ELT(fit, 0)), XLENGTH(VECTOR_ELT(fit, 0)), as_matrix(VECTOR_ELT(fit, 1))};
    return fitted;
}

SEXP raw_to_text(SEXP bytes) {
    return Rf_ScalarString(Rf_mkCharLenCE((const char *)RAW(bytes), LENGTH(bytes) - 1, CE_UTF8));
}

/* First touching a long column in 4 KB pages costs more than filling it. Only a hint. */
static void request_large_pages(void *start, size_t size) {
#ifdef __linux__
    const uintptr_t page = 1 << 16, first = ((uintptr_t)start + page - 1) & -page;
    if (size >= 4 << 20) {
        (void)madvise((void *)first, ((uintptr_t)start + size - first) & -page, MADV_HUGEPAGE);
    }
#else
    (void)start, (void)size;
#endif
}

/* R has no 64-bit integers, so those become doubles; and what is missing becomes NA. */
SEXP raw_to_column(SEXP bytes, SEXP offset, SEXP rows, SEXP type) {
    R_xlen_t start = (R_xlen_t)Rf_asReal(offset), count = (R_xlen_t)Rf_asReal(rows);
    pn_type kind = Rf_asInteger(type);
    size_t size = (size_t)count * (kind == PN_INT32 ? sizeof(int) : sizeof(double));
    if (start < 0 || count < 0 || (size_t)start + size > (size_t)XLENGTH(bytes)) {
        Rf_error("a column lies outside its table");
    }
    SEXP column = Rf_allocVector(kind == PN_INT32 ? INTSXP : REALSXP, count);
    request_large_pages(kind == PN_INT32 ? (void *)INTEGER(column) : (void *)REAL(column), size);
    const void *source = RAW(bytes) + start;
    if (kind == PN_INT32) {
        memcpy(INTEGER(column), source, size);
        return column;
    }
    double *target = REAL(column);
    const double missing = NA_REAL;
    for (R_xlen_t k = 0; k < count; k++) {
        double value = kind == PN_INT64 ? (double)((const int64_t *)source)[k] : ((const double *)source)[k];
        target[k] = ISNAN(value) || (kind == PN_INT64 && ((const int64_t *)source)[k] == INT64_MIN) ? missing : value;
    }
    return column;
}
