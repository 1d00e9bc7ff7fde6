#ifndef GLUE_H
#define GLUE_H

#define R_NO_REMAP
#include <R.h>
#include <Rinternals.h>

#include "panelnative.h"

/* One call into the library, with up to two outputs held in R's own memory. */
typedef struct {
    pn_context context;
    pn_buffer outputs[2];
    SEXP held; /* the outputs' vectors, R's pending jump, and the function that shows progress */
    int jumping;
} native_call;

/* Leaves one object on the protection stack; end_call takes it off. */
void begin_call(native_call *call, SEXP progress);

/* Resumes any interrupt or error that arose meanwhile. Otherwise returns the outputs as raw
 * vectors, or a named list: the failure's message, status, code, rows and columns. */
SEXP end_call(native_call *call, pn_status status);

/* These allocate with R_alloc, so the results last until the .Call returns. NULL gives NULL. */
const char *const *as_strings(SEXP strings);
const pn_options *as_options(SEXP settings, SEXP neighbours);
const pn_column *as_columns(SEXP columns, R_xlen_t rows);
const pn_data *as_data(SEXP columns, SEXP further, SEXP row_numbers, SEXP row_noun);
const pn_matrix *as_matrix(SEXP matrix);
const pn_fitted *as_fitted(SEXP fit);

SEXP raw_to_text(SEXP bytes);
SEXP raw_to_column(SEXP bytes, SEXP offset, SEXP rows, SEXP type);
SEXP parse_json(SEXP text);

SEXP mark_verified(SEXP witness, SEXP bytes);
SEXP is_verified(SEXP witness, SEXP bytes);

#endif
