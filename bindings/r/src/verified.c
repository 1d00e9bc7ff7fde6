/* Which fits this session has made or verified, since R has no hook on readRDS.
 *
 * A fit holds a token: an external pointer, which loading makes anew. Its address stays NULL, so identical() cannot
 * tell a loaded fit from the original; the object itself is remembered here, weakly. A fit that loses its slot to
 * another is just verified again. */
#include "glue.h"

enum { SLOTS = 4093 };

static SEXP tokens;
static const void *bytes_of[SLOTS];

static R_xlen_t slot_of(SEXP token) { return (R_xlen_t)((uintptr_t)token % SLOTS); }

SEXP new_token(void) { return R_MakeExternalPtr(NULL, R_NilValue, R_NilValue); }

SEXP mark_verified(SEXP token, SEXP bytes) {
    if (!tokens) {
        tokens = Rf_allocVector(VECSXP, SLOTS);
        R_PreserveObject(tokens);
    }
    if (TYPEOF(token) == EXTPTRSXP) {
        SET_VECTOR_ELT(tokens, slot_of(token), R_MakeWeakRef(token, R_NilValue, R_NilValue, FALSE));
        bytes_of[slot_of(token)] = bytes;
    }
    return R_NilValue;
}

SEXP is_verified(SEXP token, SEXP bytes) {
    R_xlen_t slot = slot_of(token);
    int same_bytes = TYPEOF(token) == EXTPTRSXP && bytes_of[slot] == bytes;
    return Rf_ScalarLogical(same_bytes && R_WeakRefKey(VECTOR_ELT(tokens, slot)) == token);
}
