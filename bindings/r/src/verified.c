/* Which fits this session has made or verified, since R has no hook on readRDS.
 *
 * The address of a fit's bytes is not enough, as a loaded copy may lie where the original lay. So a witness is kept with
 * it: a short string of the fit, which loading makes anew. Holding the witness costs little, and keeps its address from
 * being used again. A fit that loses its slot to another is just verified again. */
#include "glue.h"

enum { SLOTS = 4093 };

static SEXP witnesses;
static const void *bytes_of[SLOTS];

static R_xlen_t slot_of(SEXP witness) { return (R_xlen_t)((uintptr_t)witness % SLOTS); }

SEXP mark_verified(SEXP witness, SEXP bytes) {
    if (!witnesses) {
        witnesses = Rf_allocVector(VECSXP, SLOTS);
        R_PreserveObject(witnesses);
    }
    if (TYPEOF(witness) == STRSXP) {
        SET_VECTOR_ELT(witnesses, slot_of(witness), witness);
        bytes_of[slot_of(witness)] = bytes;
    }
    return R_NilValue;
}

SEXP is_verified(SEXP witness, SEXP bytes) {
    R_xlen_t slot = slot_of(witness);
    return Rf_ScalarLogical(bytes_of[slot] == bytes && VECTOR_ELT(witnesses, slot) == witness);
}
